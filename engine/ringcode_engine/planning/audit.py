"""Holds every figure that a plan states against the checker's own counts, and against the proved bounds."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from ringcode_engine.base.errors import CheckError, InputError, shown
from ringcode_engine.kit.plan import Plan
from ringcode_engine.planning.audit_bounds import Unconfirmed, on_bounds
from ringcode_engine.planning.bill import FIBRE_WORDS, NEEDS_NO_CODING, NO_CLIENT_CUT, Price
from ringcode_engine.planning.order.change import IN_USE_AGAIN
from ringcode_engine.planning.order.failures import cut_table, site_loss_table
from ringcode_engine.planning.order.tables import change_document
from ringcode_engine.verify.figures import Figures
from ringcode_engine.verify.limits import cut_clients

ROUNDING = 0.001  # of a km, a ms or a THz
_COUNTS = ("ports", "downstream", "transceivers", "wavelengths", "hops")


def verified(plan: Plan, *, within_limits: bool = True) -> Plan:
    """The same plan, or a `CheckError` with all its faults."""
    findings = plan.findings
    found = [*findings.faults, *(findings.broken_limits.values() if within_limits else ())]
    if found := found + [remark for remark in _remarks(plan) if not isinstance(remark, Unconfirmed)]:
        raise CheckError(*found)
    return plan


def unconfirmed(plan: Plan) -> list[str]:
    """What a plan file states that `check` can neither confirm nor refute, one sentence each."""
    return [str(remark) for remark in _remarks(plan) if isinstance(remark, Unconfirmed)]


def _remarks(plan: Plan) -> Iterator[str]:
    if (figures := plan.findings.figures) is None:
        return
    for name in _COUNTS:
        for claimed in dict.fromkeys((getattr(plan, name), plan.stated.get(name))):
            if claimed is not None and claimed != getattr(figures, name):
                yield f"The plan states {name} {shown(claimed)}, but its lightpaths give {getattr(figures, name)}."
    if {site: (sent, tapped) for site, sent, tapped in plan.bill} != figures.bill:
        yield "The plan's bill differs from the ports of its lightpaths."
    yield from _on_distances(plan)
    yield from _on_money(plan, figures)
    if not plan.findings.faults:
        yield from _on_failures(plan)
    if plan.stated or not plan.findings.faults:  # a plan that does not work may well lie below the bound
        yield from on_bounds(plan, figures)
    assumed = plan.stated.get("assumptions") or ()
    if NEEDS_NO_CODING in assumed and figures.codes:
        yield "The plan states that it needs no coding, but it has a coded slot."
    for (fibres, protection), words in FIBRE_WORDS.items():
        if (fibres, protection) != (plan.fibres, plan.protection) and any(
            str(text).startswith(words) for text in assumed
        ):
            yield f"The plan assumes {shown(words)}, but has fibres {plan.fibres} and protection {plan.protection}."
    if NO_CLIENT_CUT in assumed and (cut := next(cut_clients(plan), None)):
        yield f"The plan states that it cuts no client. {cut}."


def _on_distances(plan: Plan) -> Iterator[str]:
    stated = plan.stated
    claims = [(name, stated[name], getattr(plan, name)) for name in ("longest_km", "delay_ms") if name in stated]
    for group, delay in (stated.get("delays_ms") or {}).items():
        claims.append((f"for group {shown(group)} the delay", delay, plan.delays_ms.get(group)))
    for number, own in stated.get("lightpaths", {}).items():
        counted = plan.lightpath_figures(number)
        claims += ((f"for lightpath {number} {name}", value, counted.get(name)) for name, value in own.items())
    for name, claimed, found in claims:
        if claimed is not None and (found is None or abs(claimed - found) > ROUNDING):
            given = "none" if found is None else f"{found:g}"
            yield f"The plan states {name} {shown(claimed)}, but its instance and lightpaths give {given}."


def _on_failures(plan: Plan) -> Iterator[str]:
    for name, table in (("cuts", cut_table), ("site_losses", site_loss_table)):
        if plan.stated.get(name) is not None:
            yield from _differences(name, plan.stated[name], table(plan))


def _on_change(plan: Plan, claimed: Mapping[str, Any], price: Price | None) -> Iterator[str]:
    if plan.kept is None:
        yield Unconfirmed("The change order is not confirmed, because the kept plan is not in the file. Add --keep.")
    elif not plan.findings.faults:
        found = change_document(plan, price)
        if plan.predates_wiring_record:  # its order has no such rows, which move nothing
            found["port_changes"] = [row for row in found["port_changes"] if row["change"] != IN_USE_AGAIN]
        for name, value in claimed.items():
            if name in found:
                yield from _differences(f"change.{name}", value, found[name])
            else:
                yield Unconfirmed(f"The change order's {shown(name)} is not confirmed: the two plans do not show it.")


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
            yield from (f"The plan's price cannot be used: {problem}" for problem in error.problems)
    rows: dict[str, dict[str, float]] = {}
    for site, (transmitters, receivers) in figures.bill.items():
        row = rows[site] = {"transmitters": transmitters, "receivers": receivers}
        row["transceivers"] = max(transmitters, receivers)
        row |= {"switches": receivers} if plan.protection == "switched" else {}
        if price:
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
        yield Unconfirmed(f"The bill's {shown(key)} is not confirmed, because {why}.")
