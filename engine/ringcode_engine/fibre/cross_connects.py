"""The cross-connects that a checked plan needs: at each site, which slots come from where and go where."""

import heapq
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from ringcode_engine.fibre.changes import copies
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.fibre.takers import possible_takers
from ringcode_engine.model.group import Group
from ringcode_engine.model.plan import PlanData, Slot, Takers
from ringcode_engine.verify.delay import MS_PER_KM

Copies = tuple[int, ...]
"""The number of a lightpath, and of its copy if it has one."""
Taps = tuple[str, ...]
Carried = tuple[Copies, int, Slot, Taps]
"""A slot's lightpath, its position there, the slot, and the receivers that may take it."""
CLIENT, CODER = "client", "coder"


class End(NamedTuple):
    """Slots of a lightpath, or else the site's client or coder."""

    at: Copies | str
    first: int = 0

    def after(self, slots: int) -> "End":
        return self if isinstance(self.at, str) else End(self.at, self.first + slots)


class Connection(NamedTuple):
    site: str
    group: str
    sender: str | None
    """`None` for slots that a coder reads or writes."""
    first_unit: int
    size: int
    inlet: End
    outlet: End


def connections(plan: PlanData, only: Container[str] | None = None) -> list[Connection]:
    """Group by group and sender by sender, in the order in which the data travels."""
    bundles = copies(plan)
    carried, lengths = _carried(plan, bundles), _lengths(plan, bundles)
    found: list[Connection] = []
    for group in plan.instance.groups:
        if only is None or group.name in only:
            own = carried[group.name]
            found += _joined(_through_coders(plan, group, own) if _codes(own) else _uncoded(plan, group, own, lengths))
    return found


def wired_takers(plan: PlanData) -> tuple[Takers, ...]:
    """For each lightpath and slot, the sites at which a cross-connect takes it.

    Most groups bring each unit to a site only once. Their takers are plain without working out the connections.
    """
    bundles, sites = copies(plan), dict[tuple[Copies | str, int], Taps]()
    carried, with_a_choice = _carried(plan, bundles), set()
    for group in plan.instance.groups:
        own = carried[group.name]
        if (plain := _takers_without_choice(plan, group, own)) is None:
            with_a_choice.add(group.name)
        else:
            sites.update(zip((entry[:2] for entry in own), plain, strict=True))
    for one in connections(plan, with_a_choice) if with_a_choice else ():
        for position in range(one.inlet.first, one.inlet.first + one.size):
            place = one.inlet.at, position
            sites[place] = plan.instance.in_ring_order({*sites.get(place, ()), one.site})
    takers = {
        number: tuple(sites.get((bundle, at), ()) for at in plan.positions_of(number))
        for bundle in bundles
        for number in bundle
    }
    return tuple(takers[number] for number in range(len(plan.lightpaths)))


def _takers_without_choice(plan: PlanData, group: Group, carried: list[Carried]) -> list[Taps] | None:
    """A site takes each unit that it receives or sends on. `None` if the group codes, or a site has a choice."""
    if _codes(carried):
        return None
    waiting = {slot: set(group.receivers) for _, _, slot, _ in carried}
    for bundle, _, slot, _ in carried:
        waiting[slot].add(plan.lightpaths[bundle[0]].source)
    served, takers = {slot: set[str]() for slot in waiting}, []
    for _, _, slot, taps in carried:
        own = waiting[slot].intersection(taps) - {slot.terms[0][0]}
        if not served[slot].isdisjoint(own):
            return None
        served[slot] |= own
        takers.append(plan.instance.in_ring_order(own))
    return takers


def _carried(plan: PlanData, bundles: Sequence[Copies]) -> dict[str, list[Carried]]:
    carried: dict[str, list[Carried]] = defaultdict(list)
    takers = possible_takers(plan)
    for bundle in bundles:
        number = bundle[0]
        for at, slot, taps in zip(
            plan.positions_of(number), plan.lightpaths[number].slots, takers[number], strict=True
        ):
            carried[slot.group].append((bundle, at, slot, taps))
    return carried


def _codes(carried: list[Carried]) -> bool:
    return any(slot.coded for _, _, slot, _ in carried)


def _lengths(plan: PlanData, bundles: Sequence[Copies]) -> dict[Copies, dict[str, float]]:
    """What each tap adds to a route: its delay, or one hop where there are no lengths or hops are limited."""
    distances, by_delay = Distances(plan.instance), plan.instance.km and not plan.limits.max_hops
    lengths: dict[Copies, dict[str, float]] = {bundle: {} for bundle in bundles}
    for bundle, taps in lengths.items():
        source = plan.lightpaths[bundle[0]].source
        for directions in map(plan.directions_of, bundle):
            for way, sites in zip((distances.forward, distances.backward), directions, strict=True):
                for site in sites:
                    length = way(source, site) * MS_PER_KM + plan.relay_ms if by_delay else 1
                    taps[site] = min(length, taps.get(site, length))
    return lengths


def _uncoded(
    plan: PlanData, group: Group, carried: list[Carried], lengths: Mapping[Copies, Mapping[str, float]]
) -> Iterator[Connection]:
    places: dict[tuple[str, int], dict[Copies, tuple[int, Taps]]] = defaultdict(dict)
    for bundle, position, slot, taps in carried:
        places[slot.terms[0][:2]].setdefault(bundle, (position, taps))
    for sender, rate in group.senders.items():
        first = 0
        for unit in range(1, rate + 1):
            start = places[sender, first]
            in_step = {bundle: (at + unit - first, taps) for bundle, (at, taps) in start.items()}
            if unit < rate and places[sender, unit] == in_step:
                continue
            for site, inlet, outlet in _tree(plan, group, sender, start, lengths):
                yield Connection(site, group.name, sender, first, unit - first, inlet, outlet)
            first = unit


def _tree(
    plan: PlanData,
    group: Group,
    sender: str,
    places: Mapping[Copies, tuple[int, Taps]],
    lengths: Mapping[Copies, Mapping[str, float]],
) -> Iterator[tuple[str, End, End]]:
    """Where a site may take a unit from several lightpaths, it takes it from the one that brings it first.

    The file formats define a plan without a record of its takers by this rule, so it must never change.
    """
    leaving = defaultdict(list)
    for bundle in places:
        leaving[plan.lightpaths[bundle[0]].source].append(bundle)
    receivers, reached = set(group.receivers) - {sender}, set()
    arrivals: list[tuple[float, Copies, str]] = [(0, (), sender)]
    while arrivals:
        length, bundle, site = heapq.heappop(arrivals)
        if site in reached:
            continue
        reached.add(site)
        inlet = End(bundle, places[bundle][0]) if bundle else End(CLIENT)
        if site in receivers:
            yield site, inlet, End(CLIENT)
        for onward in leaving.get(site, ()):
            position, taps = places[onward]
            yield site, inlet, End(onward, position)
            for tap in taps:
                if tap in receivers or tap in leaving:
                    heapq.heappush(arrivals, (length + lengths[onward][tap], onward, tap))


def _through_coders(plan: PlanData, group: Group, carried: list[Carried]) -> Iterator[Connection]:
    """A site's coder for the group has its client's data and every slot that it may take, and computes all the rest."""
    relays = set()
    for bundle, position, slot, _ in carried:
        source, (sender, unit, _) = plan.lightpaths[bundle[0]].source, slot.terms[0]
        if sender == source and not slot.coded:
            yield Connection(source, group.name, sender, unit, 1, End(CLIENT), End(bundle, position))
        else:
            relays.add(source)
            yield Connection(source, group.name, None, 0, 1, End(CODER), End(bundle, position))
    coders = relays.union(group.receivers)
    for bundle, position, _, taps in carried:
        for tap in taps:
            if tap in coders:
                yield Connection(tap, group.name, None, 0, 1, End(bundle, position), End(CODER))


def _joined(found: Iterator[Connection]) -> list[Connection]:
    """Connections of neighbouring slots become one."""
    joined: list[Connection] = []
    awaited: dict[object, int] = {}
    for one in found:
        index = awaited.pop((one.site, one.sender, one.first_unit, one.inlet, one.outlet), len(joined))
        if index == len(joined):
            joined.append(one)
        else:
            joined[index] = joined[index]._replace(size=joined[index].size + one.size)
        next_unit = one.first_unit + one.size if one.sender else 0
        awaited[one.site, one.sender, next_unit, one.inlet.after(one.size), one.outlet.after(one.size)] = index
    return joined
