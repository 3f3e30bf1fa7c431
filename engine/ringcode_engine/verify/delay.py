"""How long each group's data takes, when each slot leaves as soon as its source can compute it."""

import heapq
from collections import defaultdict
from collections.abc import Callable

from ringcode_engine.base.gf256 import Span
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.light import beams
from ringcode_engine.verify.shapes import Shape, shapes

MS_PER_KM = 0.0049
Flights = list[dict[str, float]]
"""For each lightpath, the milliseconds that its light takes to each tap."""


def delays(plan: PlanData, *, longer_way: bool = False) -> dict[str, float]:
    """The milliseconds until each group's last receiver has everything. The plan must have lengths.

    Protected light arrives by two ways. `longer_way` takes the longer everywhere, which no single cut can exceed.
    """
    flights = _flights(plan, max if longer_way else min)
    return {
        group.name: round(max(_last_arrival(plan, shape, flights, set(group.receivers)) for shape in found), 4)
        for group, found in shapes(plan)
    }


def _flights(plan: PlanData, either: Callable[[float, float], float]) -> Flights:
    first_copy: dict[object, int] = {}
    copies = [
        first_copy.setdefault((path.source, path.slots) if plan.protection == "duplicated" else number, number)
        for number, path in enumerate(plan.lightpaths)
    ]
    flights: Flights = [{} for _ in plan.lightpaths]
    for beam in beams(plan):
        taps, ms = flights[copies[beam.lightpath]], (beam.km or 0) * MS_PER_KM
        taps[beam.tap] = either(taps.get(beam.tap, ms), ms)
    return [flights[first] for first in copies]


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
