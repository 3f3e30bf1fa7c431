"""A design on ordinary equipment as an operator builds it: its links, and each client's way over their cards."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from ringcode_engine.base.values import Rows
from ringcode_engine.fibre.cross_connects import CLIENT, Copies
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.model.channels import channel_name, terahertz
from ringcode_engine.model.options import Protection
from ringcode_engine.model.plan import PlanData
from ringcode_engine.orders.cell_text import listed, runs_of
from ringcode_engine.orders.wiring import ClientConnection, Wiring
from ringcode_engine.verify.cards import facing, listed_lightpaths

MOST_ON_A_ROUTE = 12
CLIENT_PORT = "client port"
_BOTH_WAYS = {"add": "add and drop", "drop": "add and drop", "pass on": "pass on"}


def card_name(site: str, link: int) -> str:
    return f"{site} L{link}"


def link_table(plan: PlanData) -> Rows:
    order = {group.name: index for index, group in enumerate(plan.instance.groups)}
    distances, rows = Distances(plan.instance), []
    owned = {number for own in plan.once(listed_lightpaths) for number in own}
    for link, out, back in sorted((plan.links[out], out, back) for out, back in plan.once(facing) if plan.links):
        there, home, line = plan.lightpaths[out], plan.lightpaths[back], plan.line_of(out)
        services = {slot.group for slot in (*there.slots, *home.slots)}
        rows.append(
            {"link": link, "a_end": there.source, "z_end": home.source}
            | {"a_card": card_name(there.source, link), "z_card": card_name(home.source, link), "line": line.name}
            | {
                "channel": channel_name(there.wavelength, plan.spacing),
                "thz": terahertz(there.wavelength, plan.spacing),
            }
            | {"protection": str(plan.protection_of(out))}
            | ({"status": "in service" if out in owned else "new"} if plan.instance.links else {})
            | _routes(plan, out, distances)
            | {"slots_used": max(len(there.slots), len(home.slots)), "slots": line.slots}
            | {"used_a_to_z": len(there.slots), "used_z_to_a": len(home.slots)}
            | {"services": listed(sorted(services, key=order.__getitem__))}
        )
    return rows


def _routes(plan: PlanData, out: int, distances: Distances) -> dict[str, Any]:
    """Protected light works on the shorter way. The other way of a duplicated link is that of its twin."""
    ring, (source, (tap,), _, _) = plan.instance.ring, plan.lightpaths[out]
    start, protection = plan.instance.position[source], plan.protection_of(out)
    ways = [
        (
            distances.forward(source, tap),
            [ring[(start + step) % len(ring)] for step in range(distances.spans(source, tap) + 1)],
        ),
        (distances.backward(source, tap), [ring[start - step] for step in range(distances.spans(tap, source) + 1)]),
    ]
    if protection == Protection.SWITCHED:
        ways.sort(key=lambda way: way[0])
    elif not plan.directions_of(out).forward:
        ways.reverse()
    columns: dict[str, Any] = {}
    for name, (km, sites) in zip(("working", "protection"), ways, strict=True):
        is_lit = name == "working" or protection != Protection.NONE
        columns[f"{name}_route"] = _route_text(sites) if is_lit else None
        columns |= {f"{name}_km": km if is_lit else None} if plan.instance.km else {}
    return columns


def _route_text(sites: Sequence[str]) -> str:
    half = MOST_ON_A_ROUTE // 2
    return " - ".join(sites if len(sites) <= MOST_ON_A_ROUTE else [*sites[:half], "...", *sites[-half:]])


def client_table(plan: PlanData) -> Rows:
    """One cross-connect for each client at each site. That of a two-way client serves both directions."""
    groups = {group.name: group for group in plan.instance.groups}
    rows: dict[object, dict[str, Any]] = {}
    for one in plan.once(Wiring).by_client:
        group = groups[one.group]
        inlet, outlet = ((_card(plan, one.site, at), runs_of(slots) or None) for at, slots in one.ends)
        if group.is_two_way and (twin := rows.get((one.site, one.group, one.client, outlet, inlet))):
            twin |= {"direction": "both ways", "sender": None, "action": _BOTH_WAYS[twin["action"]]}
            if twin["to"] == CLIENT_PORT:
                twin |= {"from": CLIENT_PORT, "from_slots": None, "to": twin["from"], "to_slots": twin["from_slots"]}
            continue
        action = "add" if one.inlet == CLIENT else "drop" if one.outlet == CLIENT else "pass on"
        identity = one.client if group.is_two_way else (one.sender, one.client)
        rows[one.site, one.group, identity, inlet, outlet] = (
            {"site": one.site, "action": action, "service": one.group, "signal": group.signal, "client": one.client}
            | {"direction": "one way", "sender": one.sender}
            | dict(zip(("from", "from_slots", "to", "to_slots"), (*inlet, *outlet), strict=True))
        )
    return sorted(rows.values(), key=lambda row: plan.instance.position[row["site"]])


def _card(plan: PlanData, site: str, at: Copies | str) -> str:
    return CLIENT_PORT if isinstance(at, str) else " and ".join(card_name(site, link) for link in _links(plan, at))


def _links(plan: PlanData, at: Copies) -> list[int]:
    return sorted(plan.links[number] for number in at)


def link_routes(plan: PlanData) -> dict[str, str]:
    """For each service, the links that its clients take."""
    groups = {group.name: group for group in plan.instance.groups}
    legs: dict[tuple[str, str | None, int | None], list[ClientConnection]] = defaultdict(list)
    for one in plan.once(Wiring).by_client:
        if not isinstance(one.outlet, str) and (
            not groups[one.group].is_two_way or one.sender == groups[one.group].members[0]
        ):
            legs[one.group, one.sender, one.client].append(one)
    routes: dict[str, dict[str, None]] = defaultdict(dict)
    for (name, _, _), own in legs.items():
        routes[name][_legs_text(plan, own)] = None
    return {name: listed(list(own)) for name, own in routes.items()}


def _legs_text(plan: PlanData, legs: Iterable[ClientConnection]) -> str:
    def leg(site: str, at: Copies) -> str:
        links = " and ".join(f"L{link}" for link in _links(plan, at))
        return f"{site} to {plan.lightpaths[at[0]].receivers[0]} on {links}"

    return ", ".join(leg(one.site, one.outlet) for one in legs if not isinstance(one.outlet, str))
