"""The whole order: every table of a plan, and the plan file."""

from typing import Any, NamedTuple

from ringcode_engine.base.messages import PYTHON, Wording, warnings_first
from ringcode_engine.base.values import Rows, counted, plain
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders.bill import (
    assumptions,
    bill_table,
    lightpath_table,
    order_table,
    slot_table,
    status_text,
    warnings,
)
from ringcode_engine.orders.change import change_figures, change_sentences, change_tables
from ringcode_engine.orders.equipment import Costing, cards_by_line
from ringcode_engine.orders.failures import cut_table, site_loss_table, worst_site_sentence
from ringcode_engine.orders.links import link_table
from ringcode_engine.orders.listed import listed_sentences, listed_table
from ringcode_engine.orders.services import cross_connect_table, has_needs_on_record, needs_sentence, service_table
from ringcode_engine.orders.wiring import port_table
from ringcode_engine.planning.optimality import optimality_text
from ringcode_engine.planning.price import Price
from ringcode_engine.verify.cards import cost_of

CHANGE_TABLES = ("buy", "freed", "links in service", "link changes", "port changes", "cross-connect changes")


class Order(NamedTuple):
    """What the files of a plan are made from."""

    plan: Plan
    price: Price | None = None
    wording: Wording = PYTHON
    """For its notes and warnings, which name options as whoever asked for the plan knows them."""

    @property
    def notes(self) -> list[str]:
        return list(map(self.wording, self.plan.instance.messages))


def headline(plan: Plan, price: Price | None) -> list[str]:
    """Of a design: its cost, its cards, whether every need is met, its worst loss of a site, and its bound."""
    costing, prices = Costing(plan, price), plan.instance.prices
    cards = counted(plan.cards, "card") + (f" ({cards_by_line(plan)})" if prices or plan.instance.line else "")
    links = f" in {counted(len(plan.links) // 2, 'link')}," if plan.links else ""
    start = f"The design costs {costing.money(costing.total)}. It has" if costing.is_priced else "The design has"
    return [
        f"{start} {cards}{links} on {counted(plan.wavelengths, 'channel')}.",
        *(listed_sentences(plan, costing) if plan.instance.links else ()),
        needs_sentence(plan),
        worst_site_sentence(plan),
        optimality_text(plan),
    ]


def _design_items(plan: Plan, price: Price | None) -> dict[str, Any]:
    costing = Costing(plan, price)
    return {
        "cost": plain(cost_of(costing.total)) if costing.is_priced else None,
        "currency": costing.currency,
        "in service": " ".join(listed_sentences(plan, costing)) if plan.instance.links else None,
        "cards": plan.cards,
        "links": len(plan.links) // 2 or None,
        "channels": plan.wavelengths,
        "needs": needs_sentence(plan),
        "worst loss": worst_site_sentence(plan),
        "status": status_text(plan),
        "equipment": plan.equipment,
        "scheme": plan.scheme,
        "hub": plan.instance.hub if plan.topology == "hub" else None,
    }


def _port_items(plan: Plan, price: Price | None) -> dict[str, Any]:
    return {
        "scheme": plan.scheme,
        "topology": plan.topology,
        "hub": plan.instance.hub if plan.topology == "hub" else None,
        "line": plan.instance.line,
        "g": plan.instance.g,
        "fibres": plan.fibres,
        "protection": plan.protection,
        "ports": plan.ports,
        "downstream ports": plan.downstream,
        "duplex transceivers": plan.transceivers,
        "cost": price.of_plan(plan) if price else None,
        "currency": price.currency if price else None,
        "price": str(price) if price else None,
        **{key.replace("_", " "): value for key, value in plan.bound_figures().items()},
        "status": status_text(plan),
        "hops": plan.hops,
        "wavelengths": plan.wavelengths,
        "needs": needs_sentence(plan) if has_needs_on_record(plan) else None,
    }


def summary_table(order: Order) -> Rows:
    plan, price, wording = order
    limits = [
        name if value is True else f"{name} {(', '.join(value) or 'none') if isinstance(value, tuple) else value}"
        for name, value in plan.chosen_limits.items()
    ]
    items = (_design_items if plan.equipment else _port_items)(plan, price) | {
        "longest km": plan.longest_km,
        "delay ms": plan.delay_ms,
        "limits": ", ".join(limits) or None,
        "seed": plan.seed,
        "effort": plan.effort,
        "ringcode": plan.version,
    }
    doubts, notes = warnings_first(plan.instance.messages)
    pairs = [
        *(("warning", wording.sentence(text)) for text in doubts),
        *(("change", text) for text in change_sentences(plan, price)),
        *(("warning", wording.sentence(text)) for text in warnings(plan)),
        *items.items(),
        *(("assumes", text) for text in assumptions(plan)),
        *(("note", wording(text)) for text in notes),
    ]
    return [{"item": item, "value": value} for item, value in pairs if value is not None]


def plan_tables(order: Order) -> dict[str, Rows]:
    """The tables of a change order are there only if something is in service."""
    plan, price, _ = order
    return {
        "summary": summary_table(order),
        **change_tables(plan, price),
        "order": order_table(plan, price),
        "bill": bill_table(plan, price),
        **({"items": (own := Costing(plan, price)).item_rows(own.sites)} if plan.equipment else {}),
        **({"links": link_table(plan)} if plan.links else {"ports": port_table(plan)}),
        "cross-connects": cross_connect_table(plan),
        "services": service_table(plan),
        **({} if plan.links else {"lightpaths": lightpath_table(plan)}),
        "cuts": cut_table(plan),
        "site losses": site_loss_table(plan),
        **({"slots": slot_table(plan)} if plan.codes or not plan.equipment else {}),
    }


def change_document(plan: Plan, price: Price | None) -> dict[str, Any]:
    tables = {name.replace(" ", "_").replace("-", "_"): rows for name, rows in change_tables(plan, price).items()}
    return change_figures(plan, price) | tables


def bill_document(plan: Plan, price: Price | None) -> Rows:
    """A design's bill has each site's ports too, as that of every plan file does."""
    return [
        {"site": site.site} | site.counts | row for site, row in zip(plan.bill, bill_table(plan, price), strict=True)
    ]


def failure_document(plan: Plan) -> dict[str, Rows]:
    return {"cuts": cut_table(plan), "site_losses": site_loss_table(plan)}


def plan_document(order: Order, *, failures: bool = False) -> dict[str, Any]:
    """The plan file, with the bill ahead of the lightpaths."""
    plan, price, _ = order
    document = plan.to_dict()
    lightpaths = document.pop("lightpaths")
    if price and not plan.instance.prices:
        currency = {"currency": price.currency} if price.currency else {}
        document["price"] = {"amount": price.amount, "per": price.unit, "total": price.of_plan(plan)} | currency
    document |= {"assumptions": assumptions(plan), "notes": order.notes, "bill": bill_document(plan, price)}
    if plan.kept:
        document["change"] = change_document(plan, price)
    if plan.instance.links:
        document["links_in_service"] = listed_table(plan)
    if failures:
        document |= {"format": max(2, plan.format)} | failure_document(plan)
    return document | {"lightpaths": lightpaths}
