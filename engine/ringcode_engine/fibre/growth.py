"""Plan a changed instance around a plan in service, moving nothing that carries an unchanged group."""

import copy
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import and_
from typing import NamedTuple

from ringcode_engine.fibre.assembly import assembled, in_order
from ringcode_engine.fibre.changes import copies, group_changes, origins, renamed, same_ends, successors
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.fibre.occupancy import Placed, Spectrum
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options
from ringcode_engine.model.plan import Directions, Lightpath, PlanData, Slot
from ringcode_engine.verify.limits import broken_limits, cut_clients


class InUse(NamedTuple):
    """The lightpaths in service, as whatever carries the new traffic sees them. Two copies count as one."""

    lightpaths: Sequence[Lightpath]
    may_tap: Sequence[int]
    """The sites that may tap each of them, with one bit for each place on the ring."""
    spans: Sequence[tuple[int, int]]
    """How far each of them runs on the forward fibre and on the backward one."""
    fits: Callable[[Sequence[Lightpath]], bool]
    """Whether what a carrier returns would stay within the limit on wavelengths."""


Carrier = Callable[[Instance, Options, InUse], Sequence[Lightpath] | None]
"""From the groups still to be carried to the lightpaths in service, with any new taps and slots at their ends, and
then the new ones. It returns `None` if it cannot carry those groups."""


class Rank(NamedTuple):
    """What makes one grown plan better than another, most important first."""

    codes_unasked: bool
    broken_limits: int
    surplus_wavelengths: int
    cost: int
    cut_clients: int

    @classmethod
    def of(cls, plan: Plan, options: Options) -> "Rank":
        return cls(
            plan.codes and not options.coding,
            len(broken_limits(plan, options.limits)),
            max(0, plan.wavelengths - (options.limits.max_wavelengths or plan.wavelengths)),
            getattr(plan, options.minimise),
            len(list(cut_clients(plan))),
        )


def grow(kept: Plan, instance: Instance, options: Options, carriers: Sequence[Carrier]) -> Plan:
    """The cheapest plan of the first carrier that meets the limits, or else the nearest. One must give a plan.

    A group with the same ends as before, or with those of one that has ceased, keeps the slots that there are,
    unless routing it afresh is cheaper or keeps a client whole.
    """
    start = renamed(kept, {old: group.name for old, group in successors(kept.instance, instance).items()})
    before = {group.name: group for group in start.instance.groups}
    alike = {group.name for group in instance.groups if group.name in before and same_ends(before[group.name], group)}
    unchanged = set(group_changes(kept.instance, instance).unchanged)
    growths = [
        _Growth(start, instance, options, names) for names in ([alike, unchanged] if alike != unchanged else [alike])
    ]
    # A lightpath that has been emptied is paid for, but may be in the way of those that are needed.
    rounds = [growths, [growth.without_emptied() for growth in growths if growth.emptied]]
    ranked: list[tuple[Rank, Plan]] = []
    for carry, attempts in itertools.product(carriers, rounds):
        ranked += [(Rank.of(plan, options), plan) for growth in attempts if (plan := growth.carried_by(carry))]
        if any(not rank.broken_limits for rank, _ in ranked):
            break
    return replace(min(ranked, key=lambda pair: pair[0])[1], kept=kept)


class _Growth:
    """The plan in service with only some of its groups staying, and the traffic that is left to carry."""

    def __init__(self, kept: PlanData, instance: Instance, options: Options, staying: set[str]) -> None:
        self._kept, self._instance, self._options = kept, instance, options
        self._groups = {group.name: group for group in instance.groups}
        self._carried = {group.name: group.senders for group in kept.instance.groups if group.name in staying}
        rates = {name: self._groups[name].senders for name in staying}
        whole = {name for name in staying if rates[name] == self._carried[name]}
        self._lit = [in_service(kept, number, rates, whole) for number in range(len(kept.lightpaths))]
        self._bundles = copies(kept)
        self._spectrum = Spectrum(instance, options, self._lit)
        self._reach = list(map(self._spectrum.reach, self._lit))
        self.emptied = {number for number, one in enumerate(self._lit) if not one.slots}

    def without_emptied(self) -> "_Growth":
        other = copy.copy(self)
        other._bundles = [bundle for bundle in self._bundles if bundle[0] not in self.emptied]
        return other

    def carried_by(self, carry: Carrier) -> Plan | None:
        in_use = self._in_use()
        rest = tuple(_still_to_carry(self._instance, self._carried))
        found = carry(replace(self._instance, groups=rest), self._options, in_use) if rest else in_use.lightpaths
        return None if found is None else self._labelled(self._laid(found))

    def _in_use(self) -> InUse:
        distances = Distances(self._instance)

        def spans(bundle: Sequence[int]) -> tuple[int, int]:
            arcs = [distances.arcs(self._lit[number].source, self._lit[number].directions) for number in bundle]
            return arcs[0][0][1], arcs[-1][1][1]

        def fits(found: Sequence[Lightpath]) -> bool:
            return len({one.wavelength for one in self._laid(found)}) <= (
                self._options.limits.max_wavelengths or math.inf
            )

        return InUse(
            [self._lit[bundle[0]].lightpath() for bundle in self._bundles],
            [
                reduce(and_, (self._reach[n].forward | self._reach[n].backward for n in bundle))
                for bundle in self._bundles
            ],
            list(map(spans, self._bundles)),
            fits,
        )

    def _laid(self, found: Sequence[Lightpath]) -> list[Placed]:
        """What a carrier returned, on the fibre. Lightpaths that carry nothing are left out."""
        instance, placed = self._instance, {}
        for bundle, after in zip(self._bundles, found, strict=False):
            for number in bundle:
                one = placed[number] = replace(self._lit[number], slots=dict(self._lit[number].slots))
                one.fill(_renumbered(after.slots[len(one.slots) :], self._carried), instance.g)
                new_taps = set(after.receivers).difference(one.taps)
                _add_taps(one, [self._spectrum.way_to(one, self._reach[number], tap) for tap in new_taps], instance)
        _free_idle_taps([placed[number] for number in self.emptied & placed.keys()], self._groups, found)
        old = [one for one in placed.values() if one.slots]
        new = [path._replace(slots=_renumbered(path.slots, self._carried)) for path in found[len(self._bundles) :]]
        return old + Spectrum(instance, self._options, old).light(new)

    def _labelled(self, placed: list[Placed]) -> Plan:
        """A transmitter that stays keeps its number, and each new one takes the lowest that is free."""
        staying = {one.label for one in placed}
        for number, old in origins(self._kept, in_order(self._instance, self._options, placed)).items():
            if placed[number].label is None and self._kept.label_of(old) not in staying:
                placed[number].label = self._kept.label_of(old)
        return replace(assembled(self._instance, self._options, placed), cut_short=not self._options.seconds_left)


def in_service(kept: PlanData, number: int, rates: Mapping[str, Mapping[str, int]], whole: set[str]) -> Placed:
    """The lightpath without the groups and units that have gone. Leaving a unit out of every sum keeps a code valid."""
    placed, left = Placed.of(kept, number), {}
    for position, slot in placed.slots.items():
        group, terms = slot
        if group in whole:
            left[position] = slot
        elif group in rates and (staying := tuple(term for term in terms if term[1] < rates[group][term[0]])):
            left[position] = Slot(group, staying)
    return replace(placed, slots=left)


def _still_to_carry(instance: Instance, carried: Mapping[str, Mapping[str, int]]) -> Iterator[Group]:
    """The new groups, and the further units of those that have grown."""
    for group in instance.groups:
        if (before := carried.get(group.name)) is None:
            yield group
        elif more := {site: rate - before[site] for site, rate in group.senders.items() if rate > before[site]}:
            yield Group(group.name, senders=more, receivers=group.receivers, client_rate=group.client_rate)


def _renumbered(slots: Sequence[Slot], carried: Mapping[str, Mapping[str, int]]) -> tuple[Slot, ...]:
    """A grown group's further units follow those that were carried already."""
    return tuple(
        Slot(slot.group, tuple((site, unit + before[site], factor) for site, unit, factor in slot.terms))
        if (before := carried.get(slot.group))
        else slot
        for slot in slots
    )


def _add_taps(placed: Placed, new: Sequence[Directions], instance: Instance) -> None:
    if new:
        fibres = zip(placed.directions, *new, strict=True)
        placed.directions = Directions(*(instance.in_ring_order(sum(taps, ())) for taps in fibres))
        placed.taps = instance.in_ring_order({*placed.directions.forward, *placed.directions.backward})


def _free_idle_taps(reused: list[Placed], groups: Mapping[str, Group], lightpaths: Sequence[Lightpath]) -> None:
    """A lightpath that carries only new groups needs no tap that served only the old ones."""
    sending = {(path.source, slot.group) for path in lightpaths for slot in path.slots}
    for placed in reused:
        names = {slot.group for slot in placed.slots.values()}
        needed = {
            tap for tap in placed.taps for name in names if tap in groups[name].receivers or (tap, name) in sending
        }
        if needed:
            placed.taps = tuple(tap for tap in placed.taps if tap in needed)
            placed.directions = Directions(*(tuple(tap for tap in taps if tap in needed) for taps in placed.directions))
