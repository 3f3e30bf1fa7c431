"""The plan in detail, one view at a time."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from ringcode_dashboard.figures.plans.comparisons import (
    entry_label,
    hop_limit_figure,
    schemes_figure,
    with_named_scheme,
)
from ringcode_dashboard.figures.plans.ring import wavelength_figure
from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.planning import messages, picture, searching
from ringcode_dashboard.reports.order_page import titled
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.wording import words
from ringcode_engine.base.values import Rows, in_a_sentence
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders import bill
from ringcode_engine.orders.change import change_sentences, change_tables
from ringcode_engine.orders.failures import cut_table, site_loss_table
from ringcode_engine.orders.links import link_table
from ringcode_engine.orders.services import cross_connect_table, service_table
from ringcode_engine.orders.wiring import port_table
from ringcode_engine.planning.comparison import compare_schemes, free_hop_curve, not_applicable
from ringcode_engine.planning.planner import Entry
from ringcode_engine.planning.price import Price, cost_text
from ringcode_engine.planning.request import Request

MOST_PLAIN_ROWS = 150
"""A longer table is a grid, which draws only the rows in sight."""


class Shown(NamedTuple):
    link: Link
    request: Request
    entry: Entry
    price: Price | None
    numbers: list[int]
    """The lightpaths that the picture shows."""

    @property
    def plan(self) -> Plan:
        return self.entry.plan

    def table(self, name: str, rows: Rows) -> None:
        table = titled(self.plan, name, rows, self.price)
        widgets.sentence(table.title, "strong", recorded=False)
        if table.remark:
            widgets.sentence(table.remark, "small", recorded=False)
        if len(rows) <= MOST_PLAIN_ROWS:
            widgets.plain_table(table)
        else:
            widgets.record(table)
            widgets.show_frame(pd.DataFrame(rows))


def show(shown: Shown) -> None:
    link = shown.link
    st.subheader("The plan in detail", anchor=False)
    if link.peek("view") == "ring":  # older links name the picture, which is now always shown
        link.set("view", "bill")
    names = {name: title for name, (title, _) in _VIEWS.items() if _is_offered(name, shown)}
    names |= {"change": "What to buy"} if shown.plan.instance.links else {}
    names |= {"slots": "Links"} if shown.plan.links else {}
    view = link.choice("View", "view", names, "bill", buttons=True, label_visibility="collapsed")
    with st.container(key=f"view-{view}", gap="xsmall"):
        if shown.entry.breaks and view not in ("schemes", "hops", "wavelengths"):
            widgets.told('There is no order for a plan that breaks the limits. "Schemes" and "Hop limit" may help.')
        else:
            _VIEWS[view][1](shown)


def _is_offered(view: str, shown: Shown) -> bool:
    if view in ("schemes", "hops") and shown.plan.equipment and not shown.entry.breaks:
        return bool(shown.link.peek("schemes")) or shown.link.peek("view") == view
    return view != "change" or bool(shown.request.keep or shown.plan.instance.links)


@lru_cache(maxsize=8)
def _rows(make: Callable[[Plan], Rows], plan: Plan) -> Rows:
    return make(plan)


def _change(shown: Shown) -> None:
    if shown.plan.kept:
        widgets.sentence(" ".join(change_sentences(shown.plan, shown.price)))
    for name, rows in change_tables(shown.plan, shown.price).items():
        if rows:
            shown.table(name, bill.with_total(rows) if name in ("buy", "freed") else rows)


def _bill(shown: Shown) -> None:
    plan, price = shown.plan, shown.price
    left, right = st.columns(2, gap="large")
    with left, st.container(gap="xsmall"):
        shown.table("order", bill.order_table(plan, price))
        widgets.sentence("What this takes for granted", "strong")
        for text in bill.assumptions(plan):
            widgets.small(text)
    with right, st.container(gap="xsmall"):
        shown.table("bill", bill.with_total(bill.bill_table(plan, price)))


def _services(shown: Shown) -> None:
    shown.table("services", _rows(service_table, shown.plan))


def _wiring(shown: Shown) -> None:
    site = picture.chosen_site(shown.link, shown.plan, width=260) if shown.plan.links else shown.link.peek("site")
    ports = {} if shown.plan.links else {"ports": port_table}
    for name, make in (*ports.items(), ("cross-connects", cross_connect_table)):
        shown.table(name, [row for row in _rows(make, shown.plan) if not site or row["site"] == site])


def _failures(shown: Shown) -> None:
    shown.table("cuts", _rows(cut_table, shown.plan))
    shown.table("site losses", _rows(site_loss_table, shown.plan))


def _wavelengths(shown: Shown) -> None:
    if shown.numbers:
        widgets.show_figure(with_named_scheme(wavelength_figure(shown.plan, shown.numbers), shown.plan))


def _lightpaths(shown: Shown) -> None:
    if links := shown.plan.links:
        wanted = {links[number] for number in shown.numbers}
        if wanted:
            shown.table("links", [row for row in _rows(link_table, shown.plan) if row["link"] in wanted])
        return
    every = _rows(bill.lightpath_table, shown.plan)
    rows = [{key: cell for key, cell in every[number].items() if key != "carries"} for number in shown.numbers]
    if rows:
        shown.table("lightpaths", rows)
        labelled = {str(shown.plan.label_of(number)): number for number in shown.numbers}
        options = {label: f"Lightpath {label}" for label in labelled}
        if shown.plan.equipment and not shown.plan.codes:
            return
        label = shown.link.choice("Show the slots of", "lightpath", options, width=220, help="A slot holds one unit.")
        slots = bill.slot_table(shown.plan, labelled[label])
        shown.table("slots", [row | {"coded": "yes" if row["coded"] else "no"} for row in slots])


def _schemes(shown: Shown) -> None:
    request, price = shown.request, shown.price
    entries = searching.found(
        shown.link, "schemes", request, partial(compare_schemes, request), "Planning each scheme."
    )
    if entries is None:
        return
    broken = any(breaks for _, breaks in entries)
    frame = pd.DataFrame(
        {"Scheme": entry_label(entry), "Ports": plan.ports}
        | ({"Transceivers": plan.transceivers} if plan.minimise == "transceivers" else {})
        | ({"Cost": price.money(price.of_plan(plan))} if price else {})
        | ({"Cards": plan.cards} if plan.equipment else {"Above the bound": f"{plan.gap:.1%}"})
        | ({"Cost": cost_text(plan, plan.objective)} if plan.instance.prices else {})
        | {"Hops": plan.hops, "Wavelengths": plan.wavelengths}
        | ({"Breaks": ", ".join(messages.LABELS[name] for name in entry.breaks)} if broken else {})
        for entry in entries
        for plan in [entry.plan]
    )
    widgets.sentence(
        "A scheme is a way of making a plan. Each of these plans passed the checker, which sends real bytes through "
        'it. To see one, choose it under "Scheme".'
    )
    table, chart = st.columns([1.25, 1], gap="large")
    with table:
        widgets.plain_table(TitledTable("schemes", "Every scheme", frame))
        if unable := not_applicable(request):
            widgets.small(
                f"{in_a_sentence(map(words.scheme_name, unable))} cannot carry this traffic. They need services whose "
                "members all send at one rate and all receive."
            )
    with chart:
        widgets.show_figure(schemes_figure(entries))


def _hop_limit(shown: Shown) -> None:
    """The curve sets the hop limit itself, so it leaves out that of the page."""
    options, (plan, breaks) = shown.request.options, shown.entry
    free = replace(shown.request, options=replace(options, prove=False, limits=replace(options.limits, max_hops=None)))
    found = searching.found(shown.link, "hops", free, partial(free_hop_curve, free), "Searching at each hop limit.")
    if found is None:
        return
    curve = dict(found)
    if breaks.keys() <= {"max_hops"} and not plan.instance.links:  # the plan above may be the cheaper
        for limit in (limit for limit in curve if limit >= plan.hops):
            curve[limit] = min(filter(None, (curve[limit], plan)), key=lambda one: one.objective)
    widgets.sentence("Each hop after the first is a site that passes data on. That adds delay, but can save ports.")
    widgets.show_figure(hop_limit_figure(curve, plan))


_VIEWS: dict[str, tuple[str, Callable[[Shown], None]]] = {
    "change": ("Change order", _change),
    "bill": ("Bill", _bill),
    "services": ("Services", _services),
    "wavelengths": ("Wavelengths", _wavelengths),
    "slots": ("Lightpaths", _lightpaths),
    "wiring": ("Wiring", _wiring),
    "failures": ("Failures", _failures),
    "schemes": ("Schemes", _schemes),
    "hops": ("Hop limit", _hop_limit),
}
