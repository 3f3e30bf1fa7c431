"""How a problem's work is spent: on which starts, on how many runs, and on breaking ties."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache

from ringcode_engine.base.seeds import stream_key
from ringcode_engine.model.options import Options
from ringcode_engine.solvers.search import anneal, starts
from ringcode_engine.solvers.search.anneal import Found, Rank, Run, network_for
from ringcode_engine.solvers.search.problem import FEW_SITES, OutOfTime, Problem, Routing, ports_of, watch_clock
from ringcode_engine.solvers.search.schedule import Tuning
from ringcode_engine.solvers.search.state import Network

# Shares of the work.
TIES = 0.08
START = 0.05  # for grooming a start
PROBE = 0.06  # for each start of a large problem, to choose between them
FIRST_RUNS = 0.5  # for all the runs of a small problem that begin at a start
SHARING = 0.45  # of what is left, for the taps of a crowded star
GROOMING = 0.8  # of the work on a star's taps; the rest polishes the whole network
SINGLE_SOURCE = 0.7  # where nothing is relayed there is less to find
HOP_STAGES: list[tuple[int | None, float]] = [(1, 0.1), (2, 0.3), (3, 0.27), (None, 0.33)]

RUN_WORK, LEAST_RUN_WORK = 3000, 150_000  # for each delivery times the deliveries to a port, and at least
MOST_RUNS, MOST_FOR_TIES = 12, 10_000_000
TUNINGS = (
    anneal.TUNING._replace(patience=20, overflow_price=11, tightening=2),
    anneal.TUNING._replace(hot=0.17),
    anneal.TUNING._replace(hot=0.18, patience=100, overflow_price=8, tightening=2.5),
)
"""Runs take these in turn, since no one of them suits every ring."""
POLISHING = anneal.TUNING._replace(hot=0.12, patience=20)
CROWDED_TUNING = anneal.TUNING._replace(
    hot=0.35, cold=0.06, overflow_price=32, load_price=0.6, tightening=1.8, chaining=40
)
HOPELESS = 2.6  # a start with this many times the ports of the cheapest is not run
CROWDED_TAP = 16
WIDE_GROUP = 0.2  # of the sites
COLOURING_TRIES = 3

Accept = Callable[[Routing], bool]


@lru_cache(maxsize=256)  # disjoint groups of one size and rate recur
def search(problem: Problem, work: float, options: Options) -> Found | None:
    """The best routing found, or `None` if the rules leave some receiver without a route."""
    best = None
    for hops, share in _hop_stages(problem):
        stage = _Search(problem.with_rules(max_hops=hops), options, start=best)
        ties = share * min(TIES * work, MOST_FOR_TIES * options.effort)
        with contextlib.suppress(OutOfTime):
            stage.find_cheapest(share * work - ties)
            if stage.best is not best:
                stage.break_ties(ties)
        if stage.best and (hops or stage.problem == problem or problem.allows(stage.best.routing)):
            best = stage.best
            if hops is None:
                break
    if best is None:
        watch_clock(options)
    return best


def _hop_stages(problem: Problem) -> list[tuple[int | None, float]]:
    """A small ring is searched within one hop, then two, then three, and then without a limit.

    A search with a low limit is thus the beginning of any looser search, and cannot end up cheaper. A higher limit
    has a stage of its own only if the plan without a limit breaks it.
    """
    most = problem.rules.max_hops
    if problem.traffic.sites > FEW_SITES or problem.traffic.hub is not None or problem.in_service:
        return [(most, 1)]
    return [*HOP_STAGES, (most, HOP_STAGES[-1][1])] if most and most >= len(HOP_STAGES) else HOP_STAGES[:most]


def search_within_links(problem: Problem, most: int, work: float, options: Options, fits: Accept) -> Routing | None:
    """The best routing whose lightpaths fit this many wavelengths, or else the one that comes nearest.

    The search keeps each link's load within the limit. That may not be enough, because three lightpaths can clash
    in pairs without any link carrying all three, so `fits` has the last word and lower loads are tried too.
    """
    free, found, refused = search(problem, work / 4, options), [], None
    for load in range(most, max(0, most - COLOURING_TRIES), -1):
        state = _Search(problem.with_rules(link_load=load), options, fits, starts=[free.routing] if free else [])
        with contextlib.suppress(OutOfTime):
            state.find_cheapest(work)
        found += [state.best] if state.best else []
        refused = refused or state.refused
        if not state.refused or (state.best and state.best.rank[:2] <= (0, state.refused.rank.cost)):
            break
    nearest = min(found, default=refused)
    return nearest.routing if nearest else None


def improved(problem: Problem, start: Routing, work: float, options: Options, fits: Accept) -> Routing:
    """The cheapest routing that fits, of those met on the way from one that does."""
    if not problem.has_tables_for(start):
        return start
    run = Run(problem, network_for(problem, options.coding), start, stream_key(options.seed, 0))
    found = run.anneal(work, options, TUNINGS[0], lambda found: fits(found.routing))
    return min(start, found.routing, key=ports_of) if found else start


class _Search:
    def __init__(
        self, problem: Problem, options: Options, fits: Accept | None = None, *, start: Found | None = None,
        starts: Sequence[Routing] = (),
    ) -> None:  # fmt: skip
        self.problem, self.options, self.fits = problem, options, fits
        self.best, self._given = start, [*starts, *([start.routing] if start else [])]
        self.refused: Found | None = None
        self._runs = 1000 * (problem.rules.max_hops or 0)  # numbers the runs' seeds, apart for each hop limit

    @cached_property
    def _network(self) -> Network:
        return network_for(self.problem, self.options.coding)

    @property
    def finished(self) -> bool:
        return self.best is not None and self.best.rank[:2] <= (0, self.problem.stop_at)

    def find_cheapest(self, work: float) -> None:
        problem = self.problem
        if self.finished:
            return
        if problem.too_large:
            if (start := next(self._starts(work), None)) is not None and watch_clock(self.options):
                self._keep(_as_it_is(start))
            return
        run_work = max(LEAST_RUN_WORK, RUN_WORK * problem.traffic.deliveries**2 / problem.traffic.bound)
        runs = min(MOST_RUNS, int(FIRST_RUNS * work / run_work))
        if problem.single_source and self._may_groom:
            for _ in range(1 + runs // 3):
                self._groom_and_polish(SINGLE_SOURCE * work / (1 + runs // 3))
            return
        routings = [*self._starts(START * work), *self._given]
        if self._may_groom:
            fewest = min(map(ports_of, routings), default=0)
            routings = [start for start in routings if ports_of(start) <= HOPELESS * fewest]
        if runs > len(routings) > 0:
            self._compete(routings, runs, (1 - START) * work)
        elif routings:
            self._follow_the_leader(routings, (1 - START) * work)

    def _compete(self, routings: list[Routing], runs: int, work: float) -> None:
        """Many runs from the starts; then the best quarter of their results run again; and then the best one."""
        field = list(itertools.islice(itertools.cycle(routings), runs))
        for share in (FIRST_RUNS, 0.6 * (1 - FIRST_RUNS), 0.4 * (1 - FIRST_RUNS)):
            each = share * work / len(field)
            found = [
                self._run(start, each, TUNINGS[(number // len(routings) + len(field)) % len(TUNINGS)])
                for number, start in enumerate(field)
            ]
            field = [own.routing for own in sorted(filter(None, found))[: math.ceil(len(field) / 4)]] or field

    def _follow_the_leader(self, routings: list[Routing], work: float) -> None:
        """A short run from each start, and then a long one from the winner."""
        crowded = self.problem.traffic.deliveries > CROWDED_TAP * self.problem.traffic.bound and self._may_groom
        tuning = CROWDED_TUNING if crowded and not self._has_wide_groups() else TUNINGS[0]
        probes = [self._run(start, PROBE * work, tuning) for start in routings if len(routings) > 1 or crowded]
        leader, left = min(filter(None, probes), default=None), work * (1 - PROBE * len(probes))
        # Where a tap serves so many pieces that no move can find room for them all at once, and relays have gained
        # little on the star, it pays to go on sharing the star's taps.
        if crowded and leader and leader.rank.ports >= 0.97 * ports_of(routings[0]):
            if self._has_wide_groups():
                self._groom_and_polish(left, tries=3)
                return
            leader = min(leader, self._groom_and_polish(SHARING * left) or leader)
            left *= 1 - SHARING
        self._run(leader.routing if leader else routings[0], left, tuning)

    def break_ties(self, work: float) -> None:
        """Look for an equally cheap routing with fewer hops, and then with fewer lightpaths on the busiest link."""
        if self.best is None or not self.problem.has_tables_for(self.best.routing):
            return
        for aim in ("hops", "busiest_link"):
            left = work / 2
            while left > 0 and (aim != "hops" or self.best.rank.hops > 1 + (self.problem.traffic.hub is not None)):
                watch_clock(self.options)
                run = Run(self.problem, self._network, self.best.routing, self._seed(), aim == "busiest_link")
                found = run.tighten(aim, left, self.options)
                left -= run.net.work + self.problem.traffic.deliveries * 50
                if found is None:
                    break
                self.best = found

    def _groom_and_polish(self, work: float, tries: int = 1) -> Found | None:
        groomed = (next(self._starts(GROOMING * work / tries), None) for _ in range(0 if self.finished else tries))
        start = min((start for start in groomed if start is not None), key=ports_of, default=None)
        return None if start is None else self._run(start, (1 - GROOMING) * work, POLISHING)

    def _run(self, start: Routing, work: float, tuning: Tuning) -> Found | None:
        if self.finished:
            return None
        if self.best:
            watch_clock(self.options)
        if not self.problem.has_tables_for(start):
            return None if self.fits else self._keep(_as_it_is(start))
        run = Run(self.problem, self._network, start, self._seed())
        return self._keep(run.anneal(work, self.options, tuning, self._accepts if self.fits else None))

    def _keep(self, found: Found | None) -> Found | None:
        self.best = min(filter(None, (self.best, found)), default=None)
        return found

    def _accepts(self, found: Found) -> bool:
        """A routing whose links are still crowded is kept untested, as the nearest so far."""
        if found.rank.crowding or (self.fits and self.fits(found.routing)):
            return True
        self.refused = min(found, self.refused or found)
        return False

    def _seed(self) -> int:
        self._runs += 1
        return stream_key(self.options.seed, self._runs) % 2**63

    @property
    def _may_groom(self) -> bool:
        return self.problem.rules.link_load is None and not self.problem.in_service

    def _has_wide_groups(self) -> bool:
        """Whether the groups span so much of the ring that no part of it has traffic of its own to relay."""
        demands = self.problem.traffic.demands
        return sum(len(demand.sites) for demand in demands) > WIDE_GROUP * self.problem.traffic.sites * len(demands)

    def _starts(self, work: float) -> Iterator[Routing]:
        """Those that the rules allow, the likeliest first."""
        allowed = 0
        for start in self._candidates(work):
            if self.problem.allows(start):
                allowed += 1
                yield start
        if (not allowed or self.problem.in_service) and (plain := starts.fewest_hops(self.problem)) is not None:
            yield plain

    def _candidates(self, work: float) -> Iterator[Routing]:
        problem, options, rules = self.problem, self.options, self.problem.rules
        paper = problem.traffic.is_papers_kind
        unlimited = problem.rules.are_free and not problem.in_service
        watch_clock(options)
        needs = sum(problem.traffic.site_bounds).tolist()
        centres = [site for site in range(problem.traffic.sites) if problem.may_relay(site) and rules.max_hops != 1]
        if centres and (problem.traffic.dense or not paper or not unlimited or problem.traffic.hub is not None):
            yield starts.star(problem, max(centres, key=needs.__getitem__), work, self._seed(), options)
        if problem.traffic.hub is not None:
            return
        watch_clock(options)
        pairs = problem.traffic.talking_pairs
        if (
            pairs < (HOPELESS + 1) * problem.traffic.bound * problem.traffic.dense
            or not unlimited
            or problem.traffic.sites <= FEW_SITES
        ):
            yield starts.direct(problem, work if problem.single_source else work / 8, self._seed(), options)
        if problem.single_source:
            return
        watch_clock(options)
        if paper and (not problem.traffic.dense or pairs < 2 * (HOPELESS + 1) * problem.traffic.bound):
            yield starts.relays(problem, options.coding and problem.traffic.grain is not None)
        # One cycle needs every lightpath at every site, so it suits only light traffic or scarce wavelengths.
        if rules.link_load or problem.traffic.pieces.size.sum() <= 3 * problem.traffic.g:
            yield starts.cycle(problem)


def _as_it_is(routing: Routing) -> Found:
    return Found(Rank(0, ports_of(routing), ports_of(routing), 0, 0), routing)
