"""How long each group's data takes, when each slot leaves as soon as its source can compute it."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from ringcode_engine.base.gf256 import Span
from ringcode_engine.model.group import Group
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.light import Beam, beams
from ringcode_engine.verify.shapes import Shape, shapes

MS_PER_KM = 0.0049
Ways = dict[str, list[Beam]]
"""For each tap of a lightpath, the light that reaches it: by two ways, if it is protected."""
Flights = list[dict[str, float]] | dict[int, dict[str, float]]
"""For each lightpath, the milliseconds that its light takes to each tap."""


def delays(plan: PlanData, *, longer_way: bool = False) -> dict[str, float]:
    """The milliseconds until each group's last receiver has everything. The plan must have lengths.

    Protected light arrives by two ways. `longer_way` takes the longer everywhere, which no single cut can exceed.
    """
    flights = [{tap: _flight(own, max if longer_way else min) for tap, own in taps.items()} for taps in _ways(plan)]
    return {group.name: _delay(plan, group, found, flights) for group, found in shapes(plan)}


def delays_after_cuts(plan: PlanData, fatal: Mapping[str, int], names: set[str]) -> dict[str, float]:
    """Each of these groups' delay after the worst cut that it survives. `fatal` has the cuts that each does not."""
    ways, sites, worst = _ways(plan), len(plan.instance.ring), {}
    for group, found in shapes(plan, names):
        own = {number: ways[number] for shape in found for number, _, _ in shape.slots}
        # What a cut darkens changes only where a beam starts or ends.
        every = (beam for taps in own.values() for choice in taps.values() for beam in choice)
        spans = {(beam.first + step) % sites for beam in every for step in (0, beam.spans)}
        if cuts := [1 << span for span in spans if not fatal.get(group.name, 0) >> span & 1]:
            worst[group.name] = max(_delay(plan, group, found, _after_cut(own, cut, sites)) for cut in cuts)
    return worst


def _ways(plan: PlanData) -> list[Ways]:
    first_copy: dict[object, int] = {}
    copies = [
        first_copy.setdefault((source, slots) if plan.protection_of(number) == "duplicated" else number, number)
        for number, (source, _, _, slots) in enumerate(plan.lightpaths)
    ]
    ways: list[Ways] = [defaultdict(list) for _ in plan.lightpaths]
    for beam in beams(plan):
        ways[copies[beam.lightpath]][beam.tap].append(beam)
    return [ways[first] for first in copies]


def _flight(choice: Iterable[Beam], either: Callable[..., float] = min) -> float:
    return either(((beam.km or 0) * MS_PER_KM for beam in choice), default=math.inf)


def _after_cut(ways: Mapping[int, Ways], cut: int, sites: int) -> Flights:
    return {
        number: {tap: _flight(beam for beam in own if not beam.crossed(sites) & cut) for tap, own in taps.items()}
        for number, taps in ways.items()
    }


def _delay(plan: PlanData, group: Group, found: list[Shape], flights: Flights) -> float:
    return round(max(_last_arrival(plan, shape, flights, set(group.receivers)) for shape in found), 4)


def _last_arrival(plan: PlanData, shape: Shape, flights: Flights, receivers: set[str]) -> float:
    """Follow the slots in the order of their arrival. The last that is news to a receiver completes the data."""
    waiting: dict[str, list[tuple[int, tuple[str, ...], int]]] = defaultdict(list)
    for slot in shape.slots:
        waiting[plan.lightpaths[slot[0]].source].append(slot)
    knows: dict[str, Span] = defaultdict(Span)
    # A site's own units come before time 0, and so leave without the wait of a relay.
    arrivals = [(-plan.relay_ms, 0, sender, 1 << 8 * column) for column, sender in enumerate(shape.senders)]
    heapq.heapify(arrivals)
    last = 0.0
    while arrivals:
        time, _, site, word = heapq.heappop(arrivals)
        if knows[site].rank == len(shape.senders) or not knows[site].learn(word):
            continue
        if site in receivers:
            last = max(last, time)
        for number, takers, sent in waiting.pop(site, ()):
            if knows[site].compute(sent) is None:
                waiting[site].append((number, takers, sent))
                continue
            for tap in takers:
                if tap in receivers or tap in waiting:
                    heapq.heappush(arrivals, (time + plan.relay_ms + flights[number][tap], 1, tap, sent))
    return last
