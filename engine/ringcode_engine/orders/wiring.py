"""What an installer connects at each site, and the route that this gives each service."""

import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ringcode_engine.base.values import Rows
from ringcode_engine.fibre.cross_connects import CLIENT, CODER, Connection, Copies, End, connections, wired_takers
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.channels import channel_name, terahertz
from ringcode_engine.model.plan import PlanData, Slot
from ringcode_engine.orders.cell_text import fibre_of, from_to, listed
from ringcode_engine.verify.cards import cards
from ringcode_engine.verify.light import beams

Port = tuple[int, str]
"""A lightpath, and a site that sends or taps it."""
SPARE = "(spare)"
_ACTIONS: dict[tuple[object, object], str] = {
    (CLIENT, None): "add", (None, CLIENT): "drop", (CODER, None): "encode", (None, CODER): "decode",
    (None, None): "pass on",
}  # fmt: skip


class ClientConnection(NamedTuple):
    """All the slots that one client has in a cross-connect. A coder's are of no one client."""

    site: str
    group: str
    sender: str | None
    client: int | None
    """Its number among those of its sender, from 1."""
    inlet: Copies | str
    outlet: Copies | str
    inlet_slots: list[int]
    outlet_slots: list[int]

    @property
    def ends(self) -> tuple[tuple[Copies | str, list[int]], ...]:
        return (self.inlet, self.inlet_slots), (self.outlet, self.outlet_slots)


class Wiring:
    """The ports and cross-connects of a checked plan. A port has its lightpath's number, as in `Tx 3` and `Rx 3`."""

    def __init__(self, plan: PlanData) -> None:
        self.plan = plan

    @cached_property
    def connections(self) -> list[Connection]:
        return connections(self.plan)

    @cached_property
    def by_client(self) -> list[ClientConnection]:
        found: dict[object, ClientConnection] = {}
        for client, one in self._split(self.connections):
            key = one.site, one.group, one.sender, client, one.inlet.at, one.outlet.at
            own = found.setdefault(key, ClientConnection(*key, [], []))
            for end, slots in ((one.inlet, own.inlet_slots), (one.outlet, own.outlet_slots)):
                slots += () if isinstance(end.at, str) else range(end.first, end.first + one.size)
        return list(found.values())

    def _split(self, whole: Iterable[Connection]) -> Iterator[tuple[int | None, Connection]]:
        """Cut wherever another client begins. Each part comes with its client's number."""
        numbers: dict[tuple[str, str | None, int], int] = {
            (group.name, sender, unit): number
            for group in self.plan.instance.groups
            for sender in group.senders
            for number, units in enumerate(group.clients(sender, self.plan.instance.g), start=1)
            for unit in units
        }
        for one in whole:
            start, units = 0, range(one.first_unit, one.first_unit + one.size)
            for client, size in Counter(numbers.get((one.group, one.sender, unit)) for unit in units).items():
                ends = one.inlet.after(start), one.outlet.after(start)
                yield client, Connection(one.site, one.group, one.sender, units[start], size, *ends)
                start += size

    @cached_property
    def _cards(self) -> dict[Port, str]:
        """The card that each port is a half of."""
        names, count = dict[Port, str](), Counter[str]()
        for site, *halves in self.plan.once(cards):
            count[site] += 1
            names |= {(number, site): f"{site} card {count[site]}" for number in halves if number is not None}
        return names

    @cached_property
    def ports(self) -> dict[Port, dict[str, Any]]:
        """The row of each port by its lightpath and site, site by site with the transmitters first."""
        plan = self.plan
        services: dict[Port, set[str]] = defaultdict(set)
        order = {group.name: index for index, group in enumerate(plan.instance.groups)}
        for number, (path, takers) in enumerate(zip(plan.lightpaths, plan.once(wired_takers), strict=True)):
            for slot, sites in zip(path.slots, takers, strict=True):
                for site in (path.source, *sites):
                    services[number, site].add(slot.group)
        km: dict[Port, float] = defaultdict(float)
        for beam in beams(plan):
            for site in (beam.tap, plan.lightpaths[beam.lightpath].source):
                km[beam.lightpath, site] = max(km[beam.lightpath, site], beam.km or 0)
        ends = sorted(
            (plan.instance.position[site], site != path.source, number, site)
            for number, path in enumerate(plan.lightpaths)
            for site in (path.source, *path.receivers)
        )
        return {
            (number, site): self._port(number, site)
            | ({"km": km[number, site]} if plan.instance.km else {})
            | {"services": listed(sorted(services[number, site], key=order.__getitem__)) or SPARE}
            for _, _, number, site in ends
        }

    def _port(self, number: int, site: str) -> dict[str, Any]:
        plan, path = self.plan, self.plan.lightpaths[number]
        sends, fibre = site == path.source, fibre_of(plan, number, None if site == path.source else site)
        far_ends = list(path.receivers) if sends else [path.source]
        if sends and fibre == "both" and plan.protection_of(number) == "none":
            far_ends = [f"{tap} ({fibre_of(plan, number, tap)})" for tap in far_ends]
        return {
            "site": site,
            "port": f"{'Tx' if sends else 'Rx'} {plan.label_of(number)}",
            **({"card": self._cards[number, site], "line": plan.line_of(number).name} if plan.equipment else {}),
            "fibre": fibre if fibre != "both" else "both, by a splitter" if sends else "both, by a switch",
            "channel": channel_name(path.wavelength, plan.spacing),
            "thz": terahertz(path.wavelength, plan.spacing),
            "far_ends": listed(far_ends),
        }

    def slots(self, one: Connection) -> Sequence[Slot]:
        """What passes through a cross-connect."""
        at, first = one.outlet if isinstance(one.inlet.at, str) else one.inlet
        assert not isinstance(at, str)
        start = bisect.bisect_left(self.plan.positions_of(at[0]), first)
        return self.plan.lightpaths[at[0]].slots[start : start + one.size]

    def cross_connects(self, only: Sequence[Connection] | None = None) -> Rows:
        position, clients = (
            self.plan.instance.position,
            {group.name: group.client for group in self.plan.instance.groups},
        )
        signal, whole = any(clients.values()), self.connections if only is None else only
        if self.plan.equipment:
            whole = [part for _, part in self._split(whole)]
        return [
            {
                "site": one.site,
                "action": _ACTIONS[_equipment(one.inlet), _equipment(one.outlet)],
                "service": one.group,
                **({"signal": clients[one.group]} if signal else {}),
                "sender": one.sender,
                "units": from_to(range(one.first_unit, one.first_unit + one.size)) if one.sender else None,
                **self._end("from", "Rx", one.inlet, one.size),
                **self._end("to", "Tx", one.outlet, one.size),
            }
            for one in sorted(whole, key=lambda one: position[one.site])
        ]

    def _end(self, column: str, kind: str, end: End, size: int) -> dict[str, str | None]:
        if isinstance(end.at, str):
            return {column: end.at, f"{column}_slots": None}
        ports = (" or " if kind == "Rx" else " and ").join(f"{kind} {self.plan.label_of(number)}" for number in end.at)
        return {column: ports, f"{column}_slots": from_to(range(end.first, end.first + size))}

    def routes(self) -> dict[str, dict[Copies, list[str]]]:
        """For each group, the lightpaths that it rides in order, each with the taps that it uses."""
        legs: dict[str, dict[Copies, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
        for one in self.connections:
            if not isinstance(one.inlet.at, str):
                legs[one.group][one.inlet.at][one.site] = None
        return {group: {bundle: list(taps) for bundle, taps in own.items()} for group, own in legs.items()}


def _equipment(end: End) -> str | None:
    return end.at if isinstance(end.at, str) else None


def port_table(plan: Plan) -> Rows:
    return list(map(dict, plan.once(Wiring).ports.values()))
