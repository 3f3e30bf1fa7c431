"""The plan on its ring, with one service's route, with what one link carries, or with what one failure takes down."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache, partial, reduce
from operator import or_
from typing import Any

import streamlit as st

from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.layout import PICK
from ringcode_dashboard.figures.plans.comparisons import ring_for_page
from ringcode_dashboard.figures.plans.links import links_figure
from ringcode_dashboard.figures.plans.ring import matching, ring_figure
from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.link import Link
from ringcode_engine.base.values import counted, in_a_sentence
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders.links import link_table
from ringcode_engine.orders.services import service_table
from ringcode_engine.verify.failures import lost_to_cuts, lost_to_sites
from ringcode_engine.verify.light import beams

MOST_NAMED = 12
_PROTECTED = {
    "switched": "Each tap whose light is cut switches to the other fibre.",
    "duplicated": "Each lightpath that is cut has a copy on the other fibre.",
}


def show(link: Link, plan: Plan) -> list[int]:
    """Returns the lightpaths that the choices leave in view."""
    ring = plan.instance.ring
    failures = {f"span:{site}": f"Cut: {site} to {ring[(place + 1) % len(ring)]}" for place, site in enumerate(ring)}
    if plan.instance.open_span is not None:
        del failures[f"span:{ring[plan.instance.open_span]}"]
    failures |= {f"site:{site}": f"Site down: {site}" for site in ring}
    # No name is empty, so the empty one can stand for no choice.
    services = {"": "Every service"} | {group.name: group.name for group in plan.instance.groups}
    with st.container(gap="xsmall", key="picture"):
        with st.container(horizontal=True, gap="xsmall", key="choices"):
            group = link.choice("Show the route of", "group", services)
            carrier, site = (_chosen_link(link, plan), "") if plan.links else ("", chosen_site(link, plan))
            failure = link.choice("Try a failure", "failure", {"": "No failure"} | failures)
        numbers = matching(plan, group or None, site or None)
        kind, _, where = failure.partition(":")
        place = plan.instance.position[where] + (0.5 if kind == "span" else 0) if failure else None
        with st.container(gap="xsmall", key="picked"):
            if group:
                widgets.told(_route(plan, group))
            if carrier:
                widgets.told(_carried(plan, int(carrier)))
                own = [number for number, one in enumerate(plan.links) if one == int(carrier)]
                numbers = sorted({*own, *(numbers if group else ())})
            if place is not None:
                widgets.notice(_loss(plan, place))
            if not numbers:
                widgets.told("No lightpath matches these choices.")
        if plan.links:
            widgets.show_figure(_links(plan, tuple(numbers), place), on_pick=partial(_pick_link, link))
        elif numbers:
            widgets.show_figure(_figure(plan, tuple(numbers), place))
    return numbers


def chosen_site(link: Link, plan: Plan, **keywords: Any) -> str:
    sites = {"": "Every site"} | {name: name for name in plan.instance.ring}
    return link.choice("Show the ports of", "site", sites, **keywords)


def _chosen_link(link: Link, plan: Plan) -> str:
    links = {str(row["link"]): f"L{row['link']} {row['a_end']} - {row['z_end']}" for row in plan.once(link_table)}
    return link.choice("Show what a link carries", "link", {"": "Every link"} | links)


def _pick_link(link: Link, picked: dict[str, str]) -> None:
    link.touch()
    link.set("link", str(picked["link"]))
    link.set("group", "")


@lru_cache(maxsize=8)
def _links(plan: Plan, numbers: tuple[int, ...], failed: float | None) -> Figure:
    """Every link stays in sight, and those in question are drawn strong."""
    lit = set(numbers) if failed is None else _struck(plan, failed).intersection(numbers)
    figure = links_figure(plan, lit, failed, pick=PICK)
    struck = "" if failed is None else " The cross marks the failure, and the links that it strikes are drawn strong."
    title = f"The {counted(len(plan.links) // 2, 'link')}. Click one to see what it carries"
    return replace(figure, title=title, caption=figure.caption + struck)


def _carried(plan: Plan, number: int) -> str:
    row = next(row for row in plan.once(link_table) if row["link"] == number)
    slots = (
        Counter(slot.group for slot in path.slots)
        for path, own in zip(plan.lightpaths, plan.links, strict=True)
        if own == number
    )
    services = [f"{name} ({counted(count, 'slot')})" for name, count in reduce(or_, slots).items()]
    protection = "no protection" if row["protection"] == "none" else f"{row['protection']} protection"
    return (
        f"L{number} is a {row['line']} link on channel {row['channel']}, with {protection}. "
        f"Its light passes {row['working_route']}. It uses {row['slots_used']} of its {row['slots']} slots, "
        f"for {_some(services, len(services))}."
    )


@lru_cache(maxsize=8)
def _figure(plan: Plan, numbers: tuple[int, ...], failed: float | None) -> Figure:
    lit = None if failed is None else _struck(plan, failed)
    figure = ring_figure(plan, numbers, lit, failed=failed)
    struck = " The cross marks the failure, and the lightpaths that it strikes are drawn strong."
    title = f"The {plan.ports} ports, and the numbered lightpaths that join them"
    return replace(ring_for_page(figure, plan, "" if failed is None else struck), title=title)


def _struck(plan: Plan, place: float) -> set[int]:
    """A whole place is a site, and one between two is a span."""
    ring = plan.instance.ring
    if place == int(place):
        return set(matching(plan, site=ring[int(place)]))
    return {beam.lightpath for beam in beams(plan) if (int(place) - beam.first) % len(ring) < beam.spans}


@lru_cache(maxsize=8)
def _route(plan: Plan, group: str) -> str:
    row = next(row for row in service_table(plan) if row["service"] == group)
    delay = f" Its longest delay is {row['delay_ms']:.2f} ms." if "delay_ms" in row else ""
    return (
        f"{group} takes this route, with each {'link' if plan.links else 'lightpath'}'s number: {row['route']}.{delay}"
    )


@lru_cache(maxsize=8)
def _loss(plan: Plan, place: float) -> str:
    ring, groups, index = plan.instance.ring, plan.instance.groups, int(place)
    if place != index:
        count, names = lost_to_cuts(plan)[index]
        cut = f"A cut between {ring[index]} and {ring[(index + 1) % len(ring)]} takes down"
        if not count:
            return f"{cut} nothing. {_PROTECTED.get(plan.protection, '')}".strip()
        return f"{cut} {count:,} of {counted(len(groups), 'service')}: {_some(names, count)}."
    site, (count, names) = ring[index], lost_to_sites(plan)[index]
    own = [group.name for group in groups if site in group.members]
    first = f"If {site} goes down, it drops out of {_some(own, len(own))}." if own else f"{site} has no service."
    if not count:
        return f"{first} No other site depends on it."
    return f"{first} It relays data, so without it other sites lose each other's data in {_some(names, count)}."


def _some(names: list[str], count: int) -> str:
    more = [f"{count - MOST_NAMED:,} more"] if count > MOST_NAMED else []
    return in_a_sentence([*names[:MOST_NAMED], *more])
