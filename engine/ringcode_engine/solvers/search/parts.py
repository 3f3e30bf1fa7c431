"""From an instance to the search's problems: which groups are searched together, on which sites, by which rules."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ringcode_engine.base.components import components
from ringcode_engine.base.values import ceil_div
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Objective, Options, Protection, Topology
from ringcode_engine.solvers.search.problem import FEW_SITES, Problem, Rules, watch_clock
from ringcode_engine.solvers.search.traffic import Demand, Traffic, remembered

PIECES_PER_WAVELENGTH = 16


class Share(NamedTuple):
    """The units of a group that are left to the search."""

    group: Group
    runs: list[tuple[str, range]]

    @classmethod
    def of(cls, group: Group, g: int, options: Options, lit: dict[str, int] | None = None) -> "Share":
        """`lit` is how many of each sender's first units have lightpaths already."""
        runs = []
        for sender, rate in group.senders.items():
            first = lit[sender] if lit else 0
            if options.limits.whole_clients:
                runs += [(sender, units) for units in group.clients(sender, g) if units.start >= first]
            else:
                runs += [(sender, range(unit, min(unit + g, rate))) for unit in range(first, rate, g)]
        return cls(group, runs)

    @property
    def sites(self) -> set[str]:
        return {*self.group.receivers, *(sender for sender, _ in self.runs)}


class Part(NamedTuple):
    """A problem, with the groups and sites that its numbers stand for."""

    shares: Sequence[Share]
    sites: Sequence[str]
    problem: Problem

    @property
    def work(self) -> float:
        """What it deserves at effort 1. Sites that are in many groups make a ring much harder to search."""
        traffic = self.problem.traffic
        work = float(42_000 * traffic.deliveries**0.7 * traffic.overlap**1.4)
        # On a small ring the optimum is within reach, and worth a third of a second.
        small = traffic.sites <= FEW_SITES and len(self.shares) > 1
        return max(work, min(3e7, 250_000 * traffic.deliveries) * small)


def levelled(work: float) -> float:
    """The work that a whole ring gets. Above a second's worth it grows more slowly, so that no ring takes a minute."""
    return min(work, math.sqrt(work * 1e8), 4e8)


def hub_of(instance: Instance, options: Options) -> str | None:
    return instance.hub if options.topology == Topology.HUB else None


def split(instance: Instance, shares: Sequence[Share], options: Options) -> Iterator[Part]:
    """Groups that no site links cannot help each other, unless they share a hub or the sites that may relay."""
    limits = options.limits
    linked = options.topology == Topology.HUB or limits.relays or limits.max_km or is_small_ring(instance, options)
    for indices in components([[""] if linked else share.sites for share in shares]):
        yield from _small_enough(instance, [shares[index] for index in indices], options)


def is_small_ring(instance: Instance, options: Options) -> bool:
    """On such a ring, a site outside a group is tried as its relay too, or naming it as one could save ports."""
    return options.topology != Topology.HUB and len(instance.ring) <= FEW_SITES


def _small_enough(instance: Instance, shares: list[Share], options: Options) -> Iterator[Part]:
    watch_clock(options)
    part = part_of(instance, shares, options)
    problem = part.problem
    watch_clock(options)
    if len(shares) == 1 or not problem.too_large or problem.traffic.dense or problem.single_source:
        yield part
        return
    # A large sparse ring is searched in halves. Groups that share their busiest site stay together.
    need = {
        site: (own, index)
        for index, (site, own) in enumerate(zip(part.sites, problem.traffic.site_bounds[1].tolist(), strict=True))
    }
    shares = sorted(shares, key=lambda share: max(map(need.__getitem__, share.sites)))
    for half in (shares[: len(shares) // 2], shares[len(shares) // 2 :]):
        yield from _small_enough(instance, half, options)


def part_of(instance: Instance, shares: Sequence[Share], options: Options, more_sites: Collection[str] = ()) -> Part:
    limits, hub = options.limits, hub_of(instance, options)
    # Where reach is short, a site that is in no group may be needed to send the light on.
    everyone = limits.max_km or is_small_ring(instance, options)
    helpers = instance.ring if everyone else [*more_sites, *(limits.relays or ()), *filter(None, [hub])]
    sites = instance.in_ring_order({site for share in shares for site in share.sites} | set(helpers))
    number = {site: index for index, site in enumerate(sites)}
    demands = tuple(
        Demand(
            tuple(sorted(((number[sender], units) for sender, units in runs), key=lambda run: run[0])),
            tuple(sorted(number[site] for site in group.receivers)),
        )
        for group, runs in shares
    )
    rules = Rules(
        fewest_transceivers=options.minimise == Objective.TRANSCEIVERS,
        max_hops=None if hub else limits.max_hops,
        max_taps=limits.max_taps,
        relays=None if limits.relays is None else frozenset(number[site] for site in limits.relays),
        **_fibre_rules(instance, sites, options),  # type: ignore[arg-type]
    )
    grain = None if limits.whole_clients else ceil_div(instance.g, PIECES_PER_WAVELENGTH)
    traffic = Traffic(instance.g, len(sites), demands, grain, None if hub is None else number[hub])
    return Part(shares, sites, Problem(remembered(traffic), rules))


def _fibre_rules(instance: Instance, sites: Sequence[str], options: Options) -> dict[str, object]:
    rules: dict[str, object] = {"protection": options.protection}
    if options.limits.max_km is None and options.fibres == 1:
        return rules
    ways, numbered = Distances(instance), list(enumerate(sites))
    if (max_km := options.limits.max_km) is not None:
        rules["out_of_reach"] = frozenset(
            (one, other)
            for one, source in numbered
            for other, tap in numbered
            if ways.reach(source, tap, options) > max_km
        )
    if options.fibres == 2 and options.protection == Protection.NONE:
        rules["forward_taps"] = tuple(
            sum(ways.forward(source, tap) <= ways.backward(source, tap) for tap in sites if tap != source)
            for source in sites
        )
    return rules
