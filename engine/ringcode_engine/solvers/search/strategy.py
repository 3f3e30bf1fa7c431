"""How a problem's work is spent on its hop limits, and on a limit on wavelengths."""

import contextlib
from dataclasses import replace
from functools import lru_cache

from ringcode_engine.base.seeds import stream_key
from ringcode_engine.model.options import Limits, Options
from ringcode_engine.solvers.search import tunings
from ringcode_engine.solvers.search.anneal import Found, Runs
from ringcode_engine.solvers.search.problem import OutOfTime, Problem, Routing, ports_of, watch_clock
from ringcode_engine.solvers.search.stage import Accept, Stage, is_scarce
from ringcode_engine.solvers.search.traffic import MOST_REMEMBERED_DELIVERIES

SHARE_OF_HOP_LIMIT: dict[int | None, float] = {1: 0.3, 2: 0.3, 3: 0.35, None: 0.35}
"""Of a small ring's work, for the stage with each limit."""
SHARE_FOR_TIES, MOST_WORK_FOR_TIES = 0.08, 10_000_000
SHARE_WITHOUT_LINKS = 0.25  # under a wavelength limit, for a start that ignores it
LINK_LOADS_TRIED = 3


def cut_for(problem: Problem, work: float) -> Problem:
    """Where work is scarce, fewer and larger pieces get further, since every move is quicker."""
    relayed = problem.is_small or not (problem.single_source or problem.too_large)
    if relayed and is_scarce(work, problem.traffic):
        return replace(problem, traffic=problem.traffic.coarse)
    return problem


def search(problem: Problem, work: float, options: Options) -> Found | None:
    """The best routing found, or `None` if the rules leave some receiver without a route."""
    options = replace(options, limits=Limits())  # the problem has them, so that like problems share their stages
    best = _by_hops(problem, work, options) if problem.is_small else _stage(problem, work, 1, options)
    if best is None:
        watch_clock(options)
    return best


def _by_hops(problem: Problem, work: float, options: Options) -> Found | None:
    """A small ring is searched within two hops, then three, and then without a limit, and also within one.

    A search with a low limit is thus a part of any looser search, and cannot end up cheaper. A higher limit
    has a stage of its own only if the plan without a limit breaks it.
    """

    def within(hops: int | None, before: Found | None) -> Found | None:
        share = SHARE_OF_HOP_LIMIT.get(hops, SHARE_OF_HOP_LIMIT[None])
        return _stage(problem.with_rules(max_hops=hops), work, share, options, before)

    most, best = problem.rules.max_hops, None
    for hops in (2, 3):
        best = within(hops, best) if hops <= (most or hops) else best
    if most not in (1, 2, 3):
        free = within(None, best)
        best = free if not free or problem.allows(free.routing) else within(most, best)
    if best and best.rank.cost < problem.one_hop_bound:
        return best
    return min(filter(None, (best, within(1, None))), default=None)


def _stage(problem: Problem, work: float, share: float, options: Options, before: Found | None = None) -> Found | None:
    """A small ring recurs with other hop limits, and a lone group of one size and rate recurs in other rings."""
    recurs = problem.is_small or len(problem.traffic.demands) == 1
    run = _remembered if recurs and problem.traffic.deliveries <= MOST_REMEMBERED_DELIVERIES else _searched
    return run(problem, work, share, options, before)


def _searched(problem: Problem, work: float, share: float, options: Options, before: Found | None) -> Found | None:
    stage = Stage(problem, options, before)
    ties = min(SHARE_FOR_TIES * work, MOST_WORK_FOR_TIES * options.effort)
    with contextlib.suppress(OutOfTime):
        stage.find_cheapest(share * (work - ties))
        if stage.best is not before:
            stage.break_ties(share * ties)
    return stage.best


_remembered = lru_cache(maxsize=1024)(_searched)


def search_within_links(problem: Problem, most: int, work: float, options: Options, fits: Accept) -> Routing | None:
    """The best routing whose lightpaths fit this many wavelengths, or else the one that comes nearest.

    The search keeps each link's load within the limit. That may not be enough, because three lightpaths can clash
    in pairs without any link carrying all three, so `fits` has the last word and lower loads are tried too.
    """
    free, found, refused = search(problem, SHARE_WITHOUT_LINKS * work, options), [], None
    for load in range(most, max(0, most - LINK_LOADS_TRIED), -1):
        stage = Stage(problem.with_rules(link_load=load), options, fits=fits, given=[free.routing] if free else [])
        with contextlib.suppress(OutOfTime):
            stage.find_cheapest(work)
        found += [stage.best] if stage.best else []
        refused = refused or stage.refused
        if not stage.refused or (stage.best and stage.best.rank[:2] <= (0, stage.refused.rank.cost)):
            break
    nearest = min(found, default=refused)
    return nearest.routing if nearest else None


def improved(problem: Problem, start: Routing, work: float, options: Options, fits: Accept) -> Routing:
    """The cheapest routing that fits, of those met on the way from one that does."""
    if not problem.has_tables_for(start):
        return start
    run = Runs(problem, options.coding).begin(start, stream_key(options.seed, 0))
    found = run.anneal(work, options, tunings.DENSE_RUN._replace(focus=1), lambda found: fits(found.routing))
    return min(start, found.routing, key=ports_of) if found else start
