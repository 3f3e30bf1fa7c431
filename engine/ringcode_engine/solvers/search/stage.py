"""The search within one set of rules: which starts it takes, and how many runs."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ringcode_engine.base.seeds import stream_key
from ringcode_engine.model.options import Options
from ringcode_engine.solvers.search import starts, tunings
from ringcode_engine.solvers.search.anneal import Found, Rank, Runs
from ringcode_engine.solvers.search.layouts import group_by_group
from ringcode_engine.solvers.search.problem import Problem, Routing, ports_of, watch_clock
from ringcode_engine.solvers.search.schedule import Tuning
from ringcode_engine.solvers.search.traffic import Traffic

SHARE_FOR_GROOMING_A_START = 0.07
SHARE_FOR_TRYING_A_START = 0.06  # for each start of a large problem, to choose between them
SHARES_OF_ROUNDS = (0.5, 0.3, 0.2)  # of a small problem: for all its runs, for the best quarter, and for the best
SHARE_FOR_A_CROWDED_STAR = 0.45
SHARE_USED_WITHOUT_RELAYS = 0.7  # there is less to find
SHARE_FOR_GROOMING_IF_DENSE, SHARE_FOR_GROOMING_IF_SPARSE = 0.8, 0.5  # of the work on a star; the rest finishes it

RUN_WORK_PER_DELIVERY = 3000  # for each of a port's deliveries
LEAST_RUN_WORK = 150_000
FEWEST_COMPETING_RUNS, MOST_COMPETING_RUNS = 4, 12
DEAREST_START = 2.6  # a start with more times the ports of the cheapest is not run
OVERLAP_FOR_A_STAR, OVERLAP_OF_A_DENSE_RUN = 1.8, 4  # in groups for each site
CROWDED_DELIVERIES_PER_PORT = 16
LEAST_GAIN_OF_RELAYS = 0.03  # on a crowded star, or the work goes to sharing its taps
WIDE_GROUP_SHARE_OF_SITES = 0.2
MOST_WAVELENGTHS_OF_A_CYCLE = 3

Accept = Callable[[Routing], bool]


def _competing_runs(traffic: Traffic, work: float) -> int:
    """How many runs this work pays for, each long enough for the traffic."""
    run_work = max(LEAST_RUN_WORK, RUN_WORK_PER_DELIVERY * traffic.deliveries**2 / traffic.bound)
    return min(MOST_COMPETING_RUNS, int(SHARES_OF_ROUNDS[0] * work / run_work))


class Stage:
    def __init__(
        self, problem: Problem, options: Options, before: Found | None = None, *, fits: Accept | None = None,
        starts: Sequence[Routing] = (),
    ) -> None:  # fmt: skip
        """`before` is the best routing under tighter rules, from which this stage goes on."""
        self.problem, self.traffic, self.options, self.fits = problem, problem.traffic, options, fits
        self.best, self._given = before, [*starts, *([before.routing] if before else [])]
        self.refused: Found | None = None
        self._seeds = 1000 * (problem.rules.max_hops or 0)  # numbers the runs' seeds, apart for each hop limit

    @property
    def finished(self) -> bool:
        return self.best is not None and self.best.rank[:2] <= (0, self.problem.stop_at)

    def find_cheapest(self, work: float) -> None:
        if self.finished:
            return
        if self.problem.too_large:
            if (start := next(self._starts(work), None)) is not None and watch_clock(self.options):
                self._keep(_as_it_is(start))
            return
        runs = _competing_runs(self.traffic, work)
        if self.problem.single_source and self._may_groom:
            tries = 1 + runs // 3
            for _ in range(tries):
                self._groom_and_finish(SHARE_USED_WITHOUT_RELAYS * work / tries)
        elif runs < FEWEST_COMPETING_RUNS and self.best:
            self._follow_the_leader(self._given, work)
        elif routings := self._likely_starts(SHARE_FOR_GROOMING_A_START * work):
            if runs >= FEWEST_COMPETING_RUNS:
                self._compete(routings, max(runs, len(routings)), (1 - SHARE_FOR_GROOMING_A_START) * work)
            else:
                self._follow_the_leader(routings, (1 - SHARE_FOR_GROOMING_A_START) * work)

    def _compete(self, routings: list[Routing], runs: int, work: float) -> None:
        """Many runs from the starts; then the best quarter of their results run again; and then the best one."""
        field, kinds = list(itertools.islice(itertools.cycle(routings), runs)), tunings.COMPETING_RUNS
        for share in SHARES_OF_ROUNDS:
            each = share * work / len(field)
            found = [
                self._run(start, each, kinds[(number // len(routings) + len(field)) % len(kinds)])
                for number, start in enumerate(field)
            ]
            field = [own.routing for own in sorted(filter(None, found))[: math.ceil(len(field) / 4)]] or field

    def _follow_the_leader(self, routings: list[Routing], work: float) -> None:
        """A short run from each start, and then a long one from the winner."""
        crowded = self.traffic.deliveries > CROWDED_DELIVERIES_PER_PORT * self.traffic.bound and self._may_groom
        dense = self.problem.is_small or self.traffic.overlap > OVERLAP_OF_A_DENSE_RUN
        tuning = tunings.LONG_DENSE_RUN if dense else tunings.LONG_RUN
        if self.fits:
            tuning = tunings.WITHIN_WAVELENGTHS
        elif crowded and not self._has_wide_groups():
            tuning = tunings.CROWDED_RUN
        tried = routings if len(routings) > 1 or crowded else []
        leader = min(
            filter(None, [self._run(start, SHARE_FOR_TRYING_A_START * work, tuning) for start in tried]), default=None
        )
        left = work * (1 - SHARE_FOR_TRYING_A_START * len(tried))
        # Where a tap serves so many pieces that no move can find room for them all at once, and relays have gained
        # little on the star, it pays to go on sharing the star's taps.
        if crowded and leader and leader.rank.ports >= (1 - LEAST_GAIN_OF_RELAYS) * ports_of(routings[0]):
            if self._has_wide_groups():
                self._groom_and_finish(left, tries=3)
                return
            leader = min(leader, self._groom_and_finish(SHARE_FOR_A_CROWDED_STAR * left) or leader)
            left *= 1 - SHARE_FOR_A_CROWDED_STAR
        self._run(leader.routing if leader else routings[0], left, tuning)

    def break_ties(self, work: float) -> None:
        """Look for an equally cheap routing with fewer hops, and then with fewer lightpaths on the busiest link."""
        if self.best is None or not self.problem.has_tables_for(self.best.routing):
            return
        fewest_hops = 1 if self.traffic.hub is None else 2
        for by_hops in (True, False) if self.best.rank.hops > fewest_hops else (False,):
            watch_clock(self.options)
            run = self._runs.begin(self.best.routing, self._seed(), counts_links=not by_hops)
            self.best = run.tighten(work / 2, self.options, tunings.BREAKING_TIES, fewest_hops) or self.best

    def _groom_and_finish(self, work: float, tries: int = 1) -> Found | None:
        share = SHARE_FOR_GROOMING_IF_DENSE if self.traffic.dense else SHARE_FOR_GROOMING_IF_SPARSE
        groomed = [next(self._starts(share * work / tries), None) for _ in range(0 if self.finished else tries)]
        if not groomed or groomed[0] is None:
            return None
        start = min((start for start in groomed if start is not None), key=ports_of) if tries > 1 else groomed[0]
        return self._run(start, (1 - share) * work, tunings.FINISHING)

    def _run(self, start: Routing, work: float, tuning: Tuning) -> Found | None:
        if self.finished:
            return None
        if self.best:
            watch_clock(self.options)
        if not self.problem.has_tables_for(start):
            return None if self.fits else self._keep(_as_it_is(start))
        run = self._runs.begin(start, self._seed())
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
        self._seeds += 1
        return stream_key(self.options.seed, self._seeds)

    @cached_property
    def _runs(self) -> Runs:
        return Runs(self.problem, self.options.coding)

    @property
    def _may_groom(self) -> bool:
        return self.problem.rules.link_load is None and not self.problem.in_service

    def _has_wide_groups(self) -> bool:
        """Whether the groups span so much of the ring that no part of it has traffic of its own to relay."""
        traffic = self.traffic
        return traffic.memberships > WIDE_GROUP_SHARE_OF_SITES * traffic.sites * len(traffic.demands)

    def _likely_starts(self, work: float) -> list[Routing]:
        routings = [*self._starts(work), *self._given]
        if not self._may_groom or len(routings) < 2:
            return routings
        ports = list(map(ports_of, routings))
        return [start for start, own in zip(routings, ports, strict=True) if own <= DEAREST_START * min(ports)]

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
        problem, traffic, options = self.problem, self.traffic, self.options
        # The other starts break most limits, and take no notice of lightpaths in service.
        hemmed_in = not replace(problem.rules, max_hops=None).are_free or bool(problem.in_service)
        alone = traffic.is_papers_kind and not traffic.dense and traffic.overlap <= OVERLAP_FOR_A_STAR
        centres = [site for site in range(traffic.sites) if problem.may_relay(site) and problem.rules.max_hops != 1]
        watch_clock(options)
        if centres and (hemmed_in or problem.single_source or not alone):
            needs = np.add(*traffic.site_bounds).tolist()
            yield starts.star(problem, max(centres, key=needs.__getitem__), work, self._seed(), options)
        if traffic.hub is not None:
            return
        watch_clock(options)
        taps = traffic.talking_pairs / traffic.bound if traffic.dense else math.inf
        if hemmed_in or problem.single_source or problem.is_small or taps < DEAREST_START + 1:
            yield starts.direct(problem, work, self._seed(), options)
        if problem.single_source:
            return
        watch_clock(options)
        if traffic.is_papers_kind and (not traffic.dense or taps < 2 * (DEAREST_START + 1)):
            yield group_by_group(problem, options.coding)
        # One cycle needs every lightpath at every site, so it suits only light traffic or scarce wavelengths.
        if problem.rules.link_load or traffic.pieces.size.sum() <= MOST_WAVELENGTHS_OF_A_CYCLE * traffic.g:
            yield starts.cycle(problem)


def _as_it_is(routing: Routing) -> Found:
    return Found(Rank(0, ports_of(routing), ports_of(routing), 0, 0), routing)
