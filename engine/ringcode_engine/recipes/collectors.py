"""The paper's schemes on an un-hubbed ring: `multi-hub`, `one-hub`, `hsm` and `hsm-printed`."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ringcode_engine.kit.builder import PlanBuilder
from ringcode_engine.kit.codes import chain_code, data
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options
from ringcode_engine.model.plan import Slot
from ringcode_engine.model.trials import Counts, Ints, Trials
from ringcode_engine.recipes.hub_sharing import share_hubs
from ringcode_engine.recipes.layouts import Kind, Layout, cheapest_layout, light_full_wavelengths


@dataclass(frozen=True)
class Collectors:
    """Each group takes the cheapest of some layouts, and groups may then share a collector."""

    kinds: tuple[Kind, ...]
    sharing: bool = False

    def count(self, trials: Trials, options: Options) -> Counts:
        return self._decide(trials, options)[0]

    def plan(self, instance: Instance, options: Options) -> Plan:
        meeting_sites = self._decide(Trials.of(instance, options.topology), options)[1][0].tolist()
        builder = PlanBuilder(instance, options)
        merged: dict[str, list[tuple[Group, list[Slot]]]] = defaultdict(list)
        for group, site in zip(instance.groups, meeting_sites, strict=True):
            if units := light_full_wavelengths(builder, group, instance.g):
                layout = self._layout(len(group.members), group.rate, instance.g, options)
                collector = instance.ring[site] if site >= 0 else instance.in_ring_order(group.members)[0]
                last = _light_all_but_last(builder, instance, group, units, layout, collector)
                if site >= 0:
                    merged[collector].append((group, last))
                else:
                    builder.light(collector, group.members, last)
        for collector, offers in merged.items():
            receivers = [site for group, _ in offers for site in group.members]
            builder.light(collector, receivers, [slot for _, slots in offers for slot in slots])
        return builder.build()

    def _layout(self, n: int, r: int, g: int, options: Options) -> Layout:
        return cheapest_layout(n, r % g, g, tuple(kind for kind in self.kinds if options.coding or kind != "coded"))

    def _decide(self, trials: Trials, options: Options) -> tuple[Counts, Ints]:
        ports, hops, offers = trials.per_group(lambda n, r: self._layout(n, r, trials.g, options)[1:4])
        ports = (ports + trials.n**2 * (trials.r // trials.g)).sum(axis=1)
        meeting_sites, saved = share_hubs(trials, offers) if self.sharing else (np.full_like(offers, -1), 0)
        return Counts(ports - saved, hops.max(axis=1)), meeting_sites


def _light_all_but_last(
    builder: PlanBuilder, instance: Instance, group: Group, units: range, layout: Layout, collector: str
) -> list[Slot]:
    """Light the group's layout so that `collector` has its last broadcast, and return that one's slots."""
    if layout.kind == "coded":
        for member in group.members:
            builder.light(member, [collector], data(group, member, units))
        slots = chain_code(group, units)
        whole = len(slots) - layout.offer
        builder.light(collector, group.members, slots[:whole])
        return slots[whole:]
    # Going against the light puts each collector just after the members that it collects from.
    members = instance.in_ring_order(group.members)[::-1]
    turn = members.index(collector) - layout.broadcasts[-1][0][0]
    for pieces in layout.broadcasts:
        senders = [members[(place + turn) % len(members)] for place, _ in pieces]
        slots = []
        for sender, (_, piece) in zip(senders, pieces, strict=True):
            sent = data(group, sender, units[piece.start : piece.stop])
            builder.light(sender, senders[:1], sent)
            slots += sent
        if pieces is not layout.broadcasts[-1]:
            builder.light(senders[0], members, slots)
    return slots


MULTI_HUB = Collectors(("whole", "split"))
ONE_HUB = Collectors(("coded",))
HSM = Collectors(("whole", "split", "coded"), sharing=True)


def floor(trials: Trials, options: Options) -> int:
    """No scheme here has fewer ports on a single trial: sharing saves at most the taps that a site has twice."""
    unshared = Collectors(HSM.kinds).count(trials, options).ports[0]
    return int(unshared - len(trials.members.site) + len(np.unique(trials.members.site)))


def count_printed(trials: Trials, options: Options) -> Counts:
    """The paper's section IV.D: the cheaper of whole plans in which every group has the same kind of layout."""
    counts = [scheme.count(trials, options) for scheme in _printed(options)]
    ports, hops = np.array([[own.ports, own.hops] for own in counts]).transpose(1, 0, 2)
    return Counts(ports.min(axis=0), hops[ports.argmin(axis=0), np.arange(ports.shape[1])])


def plan_printed(instance: Instance, options: Options) -> Plan:
    trials = Trials.of(instance, options.topology)
    return min(_printed(options), key=lambda scheme: scheme.count(trials, options).ports[0]).plan(instance, options)


def _printed(options: Options) -> list[Collectors]:
    kinds: tuple[Kind, ...] = ("coded",) if options.coding else ("whole", "split")
    return [Collectors((kind,), sharing=True) for kind in kinds]
