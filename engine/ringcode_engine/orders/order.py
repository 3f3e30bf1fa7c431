"""The whole order: every table of a plan, and the plan file."""

from typing import Any, NamedTuple

from ringcode_engine.base.messages import PYTHON, Wording, warnings_first
from ringcode_engine.base.values import Rows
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
from ringcode_engine.orders.failures import cut_table, site_loss_table
from ringcode_engine.orders.wiring import cross_connect_table, port_table, service_table
from ringcode_engine.planning.price import Price

CHANGE_TABLES = ("buy", "freed", "port changes", "cross-connect changes")
_OLD_NAMES = "Those rows name ports as the plan in service does."
TITLES = {
    "summary": ("Summary", ""),
    "buy": ("To buy", "Order either the transmitters and receivers, or the duplex transceivers."),
    "freed": ("Freed", "This equipment is in service now, and the new plan does not need it."),
    "port changes": ("Port changes", f"Disconnect first. {_OLD_NAMES}"),
    "cross-connect changes": ("Cross-connect changes", f"Remove first. {_OLD_NAMES}"),
    "order": ("Order", "The equipment of the whole ring."),
    "bill": ("Bill by site", "A site needs as many duplex transceivers as the larger of its other two counts."),
    "ports": (
        "Ports",
        "Tx 3 is the transmitter of lightpath 3, and each Rx 3 is a receiver that taps it. The forward fibre runs in "
        "the ring's order. Where a port uses both fibres, km is the longer way.",
    ),
    "cross-connects": (
        "Cross-connects",
        "Slots and units count from 0. A client is the site's own equipment for the service. A coder has its client's "
        "data and the slots that it reads; it computes the slots that it sends, and decodes for the client. "
        "Where two ports are named, send on both, and receive from whichever works.",
    ),
    "services": (
        "Services",
        "Each sender has its units in brackets. A route lists each leg with its lightpath's number. "
        "The delay is the time until the last receiver has everything.",
    ),
    "lightpaths": ("Lightpaths", "The load is the number of slots in use."),
    "cuts": ("What a cut takes down", "A cut takes the span out of every fibre."),
    "site losses": (
        "What the loss of a site takes down",
        "A site that is down loses its own services. The list has those whose other members lose each other's data, "
        "because the site relays it. Light is assumed to pass a site that is down.",
    ),
    "slots": ("Slots", "A[0] is unit 0 of sender A. A sum is taken over GF(256), where adding is XOR."),
}  # fmt: skip
"""The title of each table, and how to read it."""


class Order(NamedTuple):
    """What the files of a plan are made from."""

    plan: Plan
    price: Price | None = None
    wording: Wording = PYTHON
    """For its notes and warnings, which name options as whoever asked for the plan knows them."""

    @property
    def notes(self) -> list[str]:
        return list(map(self.wording, self.plan.instance.messages))


def summary_table(order: Order) -> Rows:
    plan, price, wording = order
    limits = [
        name if value is True else f"{name} {(', '.join(value) or 'none') if isinstance(value, tuple) else value}"
        for name, value in plan.limits.in_force.items()
    ]
    items = {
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
    """The tables of a change order are there only if the plan grew from another."""
    plan, price, _ = order
    return {
        "summary": summary_table(order),
        **change_tables(plan, price),
        "order": order_table(plan, price),
        "bill": bill_table(plan, price),
        "ports": port_table(plan),
        "cross-connects": cross_connect_table(plan),
        "services": service_table(plan),
        "lightpaths": lightpath_table(plan),
        "cuts": cut_table(plan),
        "site losses": site_loss_table(plan),
        "slots": slot_table(plan),
    }


def change_document(plan: Plan, price: Price | None) -> dict[str, Any]:
    tables = {name.replace(" ", "_").replace("-", "_"): rows for name, rows in change_tables(plan, price).items()}
    return change_figures(plan, price) | tables


def failure_document(plan: Plan) -> dict[str, Rows]:
    return {"cuts": cut_table(plan), "site_losses": site_loss_table(plan)}


def plan_document(order: Order, *, failures: bool = False) -> dict[str, Any]:
    """The plan file, with the bill ahead of the lightpaths."""
    plan, price, _ = order
    document = plan.to_dict()
    lightpaths = document.pop("lightpaths")
    if price:
        currency = {"currency": price.currency} if price.currency else {}
        document["price"] = {"amount": price.amount, "per": price.unit, "total": price.of_plan(plan)} | currency
    document |= {"assumptions": assumptions(plan), "notes": order.notes, "bill": bill_table(plan, price)}
    if plan.kept:
        document["change"] = change_document(plan, price)
    if failures:
        document |= {"format": max(2, plan.format)} | failure_document(plan)
    return document | {"lightpaths": lightpaths}
