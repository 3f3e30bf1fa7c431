"""The baselines without splitters: `unicast`, `star`, `opaque`, and the cycle that `best` falls back on."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

from ringcode_engine.bounds.sites import site_bounds
from ringcode_engine.kit.builder import PlanBuilder
from ringcode_engine.kit.codes import data
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options
from ringcode_engine.model.plan import Slot
from ringcode_engine.model.trials import Ints, Trials


def plan_unicast(instance: Instance, options: Options) -> Plan:
    between: dict[tuple[str, str], list[Slot]] = defaultdict(list)
    for group in instance.groups:
        for sender in group.senders:
            produced = data(group, sender)
            for receiver in group.receivers:
                if receiver != sender:
                    between[sender, receiver] += produced
    return _plan(instance, options, between)


def plan_star(instance: Instance, options: Options) -> Plan:
    centre = str(instance.hub) if options.topology == "hub" else busiest_site(instance)
    between: dict[tuple[str, str], list[Slot]] = defaultdict(list)
    for group in instance.groups:
        for sender in group.senders:
            produced = data(group, sender)
            between[sender, centre] += produced
            for receiver in group.receivers:
                if receiver != sender:
                    between[centre, receiver] += produced
    return _plan(instance, options, between)


def plan_cycle(instance: Instance, options: Options) -> Plan:
    """As `opaque`, but light passes the sites that are in no group. No plan needs fewer wavelengths."""
    sites = instance.in_ring_order({site for group in instance.groups for site in group.members})
    return _passed_round(instance, options, sites)


def plan_opaque(instance: Instance, options: Options) -> Plan:
    """Every site receives all that reaches it, and passes on to the next what is still needed."""
    return _passed_round(instance, options, instance.ring)


def opaque_slots(instance: Instance) -> int:
    return sum(group.senders[sender] * len(steps) for group, sender, steps in _journeys(instance, instance.ring))


def _passed_round(instance: Instance, options: Options, sites: Sequence[str]) -> Plan:
    links = list(itertools.pairwise((*sites, *sites)))
    between: dict[tuple[str, str], list[Slot]] = defaultdict(list)
    for group, sender, steps in _journeys(instance, sites):
        produced = data(group, sender)
        for step in steps:
            between[links[step]] += produced
    return _plan(instance, options, between)


def _journeys(instance: Instance, sites: Sequence[str]) -> Iterator[tuple[Group, str, range]]:
    """The places that each sender's data leaves on its way to the farthest receiver, counted on past the last site."""
    place = {site: index for index, site in enumerate(sites)}
    for group in instance.groups:
        receivers = sorted(place[site] for site in group.receivers)
        for sender in group.senders:
            start = place[sender]
            farthest = receivers[bisect.bisect_left(receivers, start) - 1]
            yield group, sender, range(start, start + (farthest - start) % len(sites))


def busiest_site(instance: Instance) -> str:
    """The cheapest centre: the site with the most lightpaths to spare by being the centre itself."""
    return instance.ring[int(_spokes(Trials.of(instance, "unhubbed")).argmax())]


def star_floor(trials: Trials) -> int:
    """No star has fewer ports."""
    spokes = _spokes(trials)
    return int(2 * (spokes.sum() - spokes.max()))


def unicast_floor(instance: Instance) -> int:
    """No unicast plan has fewer ports: two for each lightpath into a site, and one of those from each sender."""
    senders = dict.fromkeys(instance.ring, 0)
    for group in instance.groups:
        for site in group.receivers:
            senders[site] = max(senders[site], len(group.senders) - (site in group.senders))
    return 2 * sum(senders.values())


def _spokes(trials: Trials) -> Ints:
    """The lightpaths between each site and a centre elsewhere."""
    transmitters, receivers = site_bounds(trials)
    return transmitters + receivers


def _plan(instance: Instance, options: Options, between: dict[tuple[str, str], list[Slot]]) -> Plan:
    builder = PlanBuilder(instance, options)
    for (source, receiver), slots in between.items():
        builder.light(source, [receiver], slots)
    return builder.build()
