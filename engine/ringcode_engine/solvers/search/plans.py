"""The search as a whole: an instance goes in, and lightpaths come out."""

import contextlib
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ringcode_engine.base.progress import phase
from ringcode_engine.base.values import ceil_div
from ringcode_engine.bounds.cheap import cheap_bound
from ringcode_engine.fibre.growth import InUse
from ringcode_engine.fibre.lay import lay
from ringcode_engine.kit.builder import PlanBuilder
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options
from ringcode_engine.model.plan import Lightpath, Slot
from ringcode_engine.recipes import relay
from ringcode_engine.solvers.search.full import Unlit, full_lightpaths, full_units
from ringcode_engine.solvers.search.hop_by_hop import hop_by_hop
from ringcode_engine.solvers.search.parts import Part, Share, hub_of, levelled, part_of, split
from ringcode_engine.solvers.search.problem import InService, OutOfTime, Problem, Routing, watch_clock
from ringcode_engine.solvers.search.slots import Filled, fill_lightpaths
from ringcode_engine.solvers.search.strategy import cut_for, improved, search, search_within_links

TIGHT_WORK = 4


def searched_plan(instance: Instance, options: Options, *, full_first: bool = True) -> Plan | None:
    """The search's plan within every limit but that on wavelengths, or `None` if the limits leave no route.

    Without `full_first`, even whole wavelengths are left to the search. Raises `OutOfTime` if the deadline passes
    before there is a plan.
    """
    lit, shares = _light_full(instance, options, full_first)
    parts = [part for part in split(instance, shares, options) if watch_clock(options)]
    wanted = sum(part.work for part in parts)
    builder = _builder(instance, options, lit)
    with phase("searching") as progress:
        for done, part in enumerate(parts):
            progress.done = done / len(parts) if len(parts) > 1 else None
            problem = _beside(part, lit, _ring_bound(instance, part, options)) if len(parts) == 1 else part.problem
            work = round(options.effort * levelled(wanted) * part.work / wanted)  # so that like parts share a search
            if not _light_part(builder, instance, part._replace(problem=problem), work, options):
                return None
    return builder.build()


def _ring_bound(instance: Instance, part: Part, options: Options) -> int:
    """A small ring's stages serve every hop limit, so their bound may not rest on one."""
    if part.problem.is_small:
        options = replace(options, limits=replace(options.limits, max_hops=None))
    return cheap_bound(instance, options)


def plans_within_wavelengths(instance: Instance, options: Options) -> Iterator[Plan]:
    """The cheapest plans found that also have few enough wavelengths, or else those that come nearest.

    Whole wavelengths are first lit directly, as ever. Where that is too crowded, they too are left to the search.
    """
    lit, shares = _light_full(instance, options)
    if shares and (plan := _within_wavelengths(instance, options, lit, shares)):
        yield plan
    everything = [Share.of(group, instance.g, options) for group in instance.groups]
    if lit and (plan := _within_wavelengths(instance, options, [], everything)):
        yield plan


def _within_wavelengths(instance: Instance, options: Options, lit: list[Unlit], shares: list[Share]) -> Plan | None:
    part = part_of(instance, shares, options, {site for path in lit for site in (path.source, *path.receivers)})
    if part.problem.too_large:
        return None
    problem, most = _beside(part, lit, cheap_bound(instance, options)), options.limits.max_wavelengths or 0
    with phase("searching for fewer wavelengths"):
        routing = search_within_links(
            problem, most, _tight_work(part, options), options, _fits(instance, options, lit, part)
        )
    return None if routing is None else _plan_of(instance, options, lit, part, routing)


def last_resort(instance: Instance, options: Options) -> Plan | None:
    """A plan that needs no search and so no time, for limits that nothing else has met."""
    part = part_of(instance, [Share.of(group, instance.g, options) for group in instance.groups], options)
    routing = _last_resort(part, options, _fits(instance, options, [], part))
    return None if routing is None else _plan_of(instance, options, [], part, routing)


def _last_resort(part: Part, options: Options, fits: Callable[[Routing], bool]) -> Routing | None:
    problem = part.problem.with_rules(link_load=options.limits.max_wavelengths)
    start = None if problem.too_large else hop_by_hop(problem)
    if start is not None and options.seconds_left and fits(start):
        return improved(problem, start, _tight_work(part, options), options, fits)
    return start


def _tight_work(part: Part, options: Options) -> float:
    """A limit on wavelengths makes a small ring much harder, and its work is still brief."""
    return options.effort * max(levelled(part.work), min(TIGHT_WORK * part.work, 6e7))


def _plan_of(instance: Instance, options: Options, lit: list[Unlit], part: Part, routing: Routing) -> Plan:
    return _builder(instance, options, [*lit, *_unlit(part, routing, options)]).build()


def _fits(instance: Instance, options: Options, lit: list[Unlit], part: Part) -> Callable[[Routing], bool]:
    most, refused = options.limits.max_wavelengths or math.inf, set()

    def fits(routing: Routing) -> bool:
        taps = np.unique(routing[:, 1:], axis=0).tobytes()
        if taps in refused or lay(_plan_of(instance, options, lit, part, routing), options).wavelengths > most:
            refused.add(taps)
        return taps not in refused

    return fits


def extension(instance: Instance, options: Options, in_use: InUse) -> list[Lightpath] | None:
    """The search as a carrier for a growing plan. Spare slots and ports in service are free."""
    part = _beside_in_use(instance, options, in_use)
    # The lightpaths in service give each piece more routes to choose from than the new groups alone would.
    work = levelled(part.work + 100_000 * (len(in_use.lightpaths) + part.problem.traffic.deliveries))
    with contextlib.suppress(OutOfTime):
        if found := search(part.problem, options.effort * work, options):
            return _extended(instance, part, in_use.lightpaths, found.routing)
    return None


def last_resort_extension(instance: Instance, options: Options, in_use: InUse) -> list[Lightpath] | None:
    part = _beside_in_use(instance, options, in_use)
    extended = partial(_extended, instance, part, in_use.lightpaths)
    routing = _last_resort(part, options, lambda routing: in_use.fits(extended(routing)))
    return None if routing is None else extended(routing)


def _beside_in_use(instance: Instance, options: Options, in_use: InUse) -> Part:
    shares = [Share.of(group, instance.g, options) for group in instance.groups]
    part, place = part_of(instance, shares, options, instance.ring), instance.position
    kept = tuple(
        InService(place[source], frozenset(map(place.__getitem__, taps)), len(slots), may_tap, spans)
        for (source, taps, _, slots), may_tap, spans in zip(
            in_use.lightpaths, in_use.may_tap, in_use.spans, strict=True
        )
    )
    rules = replace(part.problem.rules, link_load=options.limits.max_wavelengths)
    return part._replace(problem=replace(part.problem, rules=rules, in_service=kept))


def _extended(instance: Instance, part: Part, in_service: Sequence[Lightpath], routing: Routing) -> list[Lightpath]:
    lightpaths = list(in_service)
    for source, path, receivers, slots in _filled(part, routing):
        taps = instance.in_ring_order(part.sites[site] for site in receivers)
        if path >= 0:
            lightpaths.append(Lightpath(part.sites[source], taps, 0, tuple(slots)))
        else:
            old = in_service[-1 - path]
            lightpaths[-1 - path] = old._replace(
                receivers=instance.in_ring_order({*old.receivers, *taps}), slots=(*old.slots, *slots)
            )
    return lightpaths


def _builder(instance: Instance, options: Options, lightpaths: Iterable[Unlit]) -> PlanBuilder:
    builder = PlanBuilder(instance, options)
    for lightpath in lightpaths:
        builder.light(*lightpath)
    return builder


def _light_full(instance: Instance, options: Options, wanted: bool = True) -> tuple[list[Unlit], list[Share]]:
    """The lightpaths that whole wavelengths fill, and what they leave of the groups."""
    g, hub = instance.g, hub_of(instance, options)
    lit: list[Unlit] = []
    shares = []
    for group in instance.groups:
        watch_clock(options)
        full = full_units(group, g, options) if wanted else None
        lit += full_lightpaths(group, g, hub, options) if full and group.rate >= g else ()
        if (share := Share.of(group, g, options, full)).runs:
            shares.append(share)
    return lit, shares


def _beside(part: Part, lit: Sequence[Unlit], ring_bound: int) -> Problem:
    """The part's problem, knowing of the lightpaths lit before it, and of what the ring's bound leaves for it."""
    sending, tapping = Counter(path.source for path in lit), Counter(site for path in lit for site in path.receivers)
    spent = (sending | tapping if part.problem.rules.fewest_transceivers else sending + tapping).total()
    number = {site: index for index, site in enumerate(part.sites)}
    inside = (path for path in lit if number.keys() >= {path.source, *path.receivers})
    beside = tuple((number[path.source], tuple(number[site] for site in path.receivers)) for path in inside)
    return replace(part.problem, beside=beside, known_bound=max(0, ring_bound - spent))


def _light_part(builder: PlanBuilder, instance: Instance, part: Part, work: float, options: Options) -> bool:
    relay_ports, quick = _relay_rings(part.problem, options)
    if relay_ports != part.problem.traffic.bound or not quick:
        part = part._replace(problem=cut_for(part.problem, work))
        found = search(part.problem, work, options)
        if found and (relay_ports is None or found.rank.ports <= relay_ports):
            for lightpath in _unlit(part, found.routing, options):
                builder.light(*lightpath)
            return True
    if relay_ports is not None:
        for group, runs in part.shares:
            relay.light_ring(builder, instance, group, runs[0][1], options)
    return relay_ports is not None


def _relay_rings(problem: Problem, options: Options) -> tuple[int | None, bool]:
    """What a relay ring for each group costs, where that is sure to be allowed, and whether it has the fewest hops."""
    rules = problem.rules
    paper = all(
        demand.common_rate and len({units for _, units in demand.runs}) == 1 for demand in problem.traffic.demands
    )
    limited = rules.max_taps or rules.relays is not None or rules.out_of_reach or options.limits.whole_clients
    if problem.traffic.hub is not None or rules.fewest_transceivers or limited or not paper:
        return None, False
    rings = [
        (
            n := len(demand.receivers),
            relay.taps(n, len(demand.runs[0][1]), problem.traffic.g, options.coding, rules.max_hops),
        )
        for demand in problem.traffic.demands
    ]
    quick = len(rings) == 1 and all(taps == 1 or ceil_div(n - 1, taps) <= 2 for n, taps in rings)
    return sum(n * (1 + taps) for n, taps in rings), quick


def _filled(part: Part, routing: Routing) -> list[Filled]:
    return fill_lightpaths(part.problem, routing, [share.group.name for share in part.shares], part.sites)


def _unlit(part: Part, routing: Routing, options: Options) -> list[Unlit]:
    """Lightpaths with the same ends are joined and cut afresh, which can save one, unless clients must stay whole."""
    apart = itertools.count() if options.limits.whole_clients else itertools.repeat(0)
    joined: dict[tuple[int, frozenset[int], int], list[Slot]] = defaultdict(list)
    for source, _, receivers, slots in _filled(part, routing):
        joined[source, receivers, next(apart)] += slots
    return [
        Unlit(part.sites[source], [part.sites[site] for site in receivers], slots)
        for (source, receivers, _), slots in joined.items()
    ]
