"""Holds what a plan file states about its order, such as its bill and its change order, against the plan."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from ringcode_engine.base.errors import CheckError, InputError, shown
from ringcode_engine.base.messages import PYTHON, Give, Kind, Message, Named, kind_of
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders.bill import FIBRE_WORDS, NEEDS_NO_CODING, NO_CLIENT_CUT
from ringcode_engine.orders.change import IN_USE_AGAIN
from ringcode_engine.orders.equipment import Costing
from ringcode_engine.orders.failures import cut_table, site_loss_table
from ringcode_engine.orders.listed import listed_table
from ringcode_engine.orders.order import change_document
from ringcode_engine.planning.audit import on_figures, verified
from ringcode_engine.planning.audit_bounds import unproved
from ringcode_engine.planning.price import Price
from ringcode_engine.verify.cards import switched_taps
from ringcode_engine.verify.figures import Figures
from ringcode_engine.verify.limits import cut_clients


def checked(plan: Plan, *, within_limits: bool = True) -> Plan:
    """The same plan, or a `CheckError` with all its faults and false statements."""
    return verified(plan, within_limits=within_limits, claims=_claims)


def checked_for_keeping(plan: Plan) -> Plan:
    """A plan in service has to work, but the limits that it was made with are the new request's business."""
    try:
        return checked(plan, within_limits=False)
    except CheckError as error:
        fix = Message("The plan given for ", Named("keep"), " fails its check. Use the file as it was written.")
        raise InputError(fix, *error.messages) from None


def unconfirmed(plan: Plan) -> list[str]:
    """What a plan file states that `check` can neither confirm nor refute, one sentence each."""
    return list(map(PYTHON, doubts(plan)))


def doubts(plan: Plan) -> list[str]:
    return [remark for remark in _claims(plan) if kind_of(remark) is Kind.UNCONFIRMED]


def _claims(plan: Plan) -> Iterator[str]:
    yield from on_figures(plan)
    if (figures := plan.findings.figures) is None:
        return
    yield from _on_money(plan, figures)
    if not plan.findings.faults:
        yield from _on_tables(plan)
    yield from _on_assumptions(plan, figures)


def _on_assumptions(plan: Plan, figures: Figures) -> Iterator[str]:
    assumed = plan.stated.get("assumptions") or ()
    if NEEDS_NO_CODING in assumed and figures.codes:
        yield "The plan states that it needs no coding, but it has a coded slot."
    for (fibres, protection), words in FIBRE_WORDS.items():
        if ((fibres, protection) != (plan.fibres, plan.protection) or plan.protections) and any(
            str(text).startswith(words) for text in assumed
        ):
            yield f"The plan assumes {shown(words)}, but has fibres {plan.fibres} and protection {plan.protection}."
    if NO_CLIENT_CUT in assumed and (cut := next(cut_clients(plan), None)):
        yield f"The plan states that it cuts no client. {cut}."


def _on_tables(plan: Plan) -> Iterator[str]:
    for name, table in (("cuts", cut_table), ("site_losses", site_loss_table), ("links_in_service", listed_table)):
        if plan.stated.get(name) is not None:
            yield from _differences(name, plan.stated[name], table(plan))


def _on_change(plan: Plan, claimed: Mapping[str, Any], price: Price | None) -> Iterator[str]:
    if plan.kept is None:
        yield unproved(
            "The change order is not confirmed, because the kept plan is not in the file. ", Give("keep"), "."
        )
    elif not plan.findings.faults:
        found = change_document(plan, price)
        if plan.predates_wiring_record and not plan.equipment:  # its order has no such rows, which move nothing
            found["port_changes"] = [row for row in found["port_changes"] if row["change"] != IN_USE_AGAIN]
        for name, value in claimed.items():
            if name in found:
                yield from _differences(f"change.{name}", value, found[name])
            else:
                yield unproved(f"The change order's {shown(name)} is not confirmed: the two plans do not show it.")


def _differences(name: str, claimed: Any, found: Any) -> Iterator[str]:
    """The first place where a statement differs from what was found."""
    if claimed != found and isinstance(claimed, list) and isinstance(found, list) and len(claimed) == len(found):
        index = next(index for index, row in enumerate(found) if claimed[index] != row)
        yield from _differences(f"{name}[{index}]", claimed[index], found[index])
    elif claimed != found and isinstance(claimed, dict) and isinstance(found, dict) and claimed.keys() == found.keys():
        key = next(key for key, value in found.items() if claimed[key] != value)
        yield from _differences(f"{name}.{key}", claimed[key], found[key])
    elif claimed != found:
        yield f"The plan states {name} {shown(claimed)}, but it must be {shown(found)}."


def _on_money(plan: Plan, figures: Figures) -> Iterator[str]:
    stated = plan.stated
    price, terms = None, stated.get("price")
    if terms is not None:
        try:
            price = Price(terms.get("amount"), terms.get("per", "port"), terms.get("currency"))
        except InputError as error:
            yield from (Message("The plan's price cannot be used: ", problem.with_keys()) for problem in error.messages)
    rows: dict[str, dict[str, float]] = {}
    switches, items = switched_taps(plan), Costing(plan, price).site_rows() if plan.equipment else []
    for index, (site, (transmitters, receivers)) in enumerate(figures.bill.items()):
        row = rows[site] = {"transmitters": transmitters, "receivers": receivers}
        row["transceivers"] = max(transmitters, receivers)
        row |= {"switches": switches[site]} if switches and not items else {}
        if items:
            row |= {key: value for key, value in items[index].items() if key != "site"}
        elif price:
            bought = transmitters + receivers if price.unit == "port" else row["transceivers"]
            row["cost"] = round(price.amount * bought, 2)
    if price and terms and "total" in terms:
        total = round(sum(row["cost"] for row in rows.values()), 2)
        if terms["total"] != total:
            yield f"The plan states the total cost {shown(terms['total'])}, but its ports cost {total}."
    if stated.get("bill") is not None:
        yield from _on_bill(stated["bill"], rows)
    if stated.get("change") is not None:
        yield from _on_change(plan, stated["change"], price)


def _on_bill(lines: list[Any], rows: Mapping[str, Mapping[str, float]]) -> Iterator[str]:
    listed: Counter[str] = Counter()
    unknown: dict[str, None] = {}
    for line in lines:
        if not isinstance(line, dict) or (site := str(line.get("site"))) not in rows:
            yield f"The plan's bill has {shown(line)}, which is not the row of a site on the ring."
            continue
        listed[site] += 1
        unknown |= dict.fromkeys(key for key in line if key != "site" and key not in rows[site])
        for key, value in rows[site].items():
            if (key in line or key in ("transmitters", "receivers")) and line.get(key) != value:
                yield f"The plan's bill has {key} {shown(line.get(key))} for {shown(site)}, but it must be {value}."
    for site in rows:
        if listed[site] != 1:
            yield f"The plan's bill has {listed[site] or 'no'} rows for {shown(site)}, but must have one."
    for key in unknown:
        why = "the file states no price" if key == "cost" else "ringcode does not know that column"
        yield unproved(f"The bill's {shown(key)} is not confirmed, because {why}.")
