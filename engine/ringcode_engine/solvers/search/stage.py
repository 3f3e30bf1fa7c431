"""The search within one set of rules: which starts it takes, and how many runs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice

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
SHARE_FOR_A_CROWDED_STAR = 0.45
SHARE_USED_WITHOUT_RELAYS = 0.7  # there is less to find
SHARE_FOR_GROOMING, SHARE_FOR_GROOMING_SHARED_TAPS = 0.5, 0.8  # of the work on a star; the rest finishes it

SCARCE_WORK_PER_DELIVERY = 10_000
GROOMING_WORK_PER_DELIVERY = 18_000  # times the deliveries of a port. With more work, the grooming is tried afresh
WORK_PER_DELIVERY_OF_A_LONE_GROUP, MOST_KINDS_OF_GROUP = 1500, 64  # together at most about half a second
LEAST_GROOMING_WORK, MOST_GROOMINGS = 900_000, 5
DEAREST_START = 2.6  # a start with more times the ports of the cheapest is not run
OVERLAP_FOR_A_STAR, OVERLAP_OF_A_DENSE_RUN = 1.8, 4  # in groups for each site
CROWDED_DELIVERIES_PER_PORT = 16
HEAVY_PORTS_PER_SITE = 8
LEAST_GAIN_OF_RELAYS = 0.03  # on a crowded star, or the work goes to sharing its taps
WIDE_GROUP_SHARE_OF_SITES = 0.2
MOST_WAVELENGTHS_OF_A_CYCLE = 3

Accept = Callable[[Routing], bool]


def is_scarce(work: float, traffic: Traffic) -> bool:
    return work < SCARCE_WORK_PER_DELIVERY * traffic.deliveries


class Stage:
    def __init__(
        self, problem: Problem, options: Options, before: Found | None = None, *, fits: Accept | None = None,
        given: Sequence[Routing] = (),
    ) -> None:  # fmt: skip
        """`before` is the best routing under tighter rules, from which this stage goes on."""
        self.problem, self.traffic, self.options, self.fits = problem, problem.traffic, options, fits
        self.best, self._given = before, [*given, *([before.routing] if before else [])]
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
        elif self.problem.single_source and self._may_groom:
            enough = GROOMING_WORK_PER_DELIVERY * self.traffic.deliveries**2 / self.traffic.bound
            tries = min(MOST_GROOMINGS, 1 + int(work / max(LEAST_GROOMING_WORK, enough)))
            for _ in range(tries):
                self._groom_and_finish(SHARE_USED_WITHOUT_RELAYS * work / tries)
        elif self.best and is_scarce(work, self.traffic):
            self._follow_the_leader(self._given, work)
        elif routings := self._likely_starts(SHARE_FOR_GROOMING_A_START * work):
            self._follow_the_leader(routings, (1 - SHARE_FOR_GROOMING_A_START) * work)

    def _follow_the_leader(self, routings: list[Routing], work: float) -> None:
        """A short run from each start, and then a long one from the winner."""
        crowded, tuning = self._is_crowded, self._tuning(work)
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
        share = SHARE_FOR_GROOMING_SHARED_TAPS if self.traffic.shares_taps else SHARE_FOR_GROOMING
        groomed = [
            start for _ in range(tries) if not self.finished for start in islice(self._starts(share * work / tries), 1)
        ]
        return self._run(min(groomed, key=ports_of), (1 - share) * work, tunings.FINISHING) if groomed else None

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

    @property
    def _is_crowded(self) -> bool:
        return self.traffic.deliveries > CROWDED_DELIVERIES_PER_PORT * self.traffic.bound and self._may_groom

    def _tuning(self, work: float) -> Tuning:
        if self._is_crowded and not self._has_wide_groups():
            return tunings.CROWDED_RUN
        if self.problem.is_small:
            heavy = self.traffic.bound > HEAVY_PORTS_PER_SITE * self.traffic.sites
            pays = heavy and not is_scarce(work, self.traffic) and not self.problem.rules.fewest_transceivers
            tuning = tunings.HEAVY_SMALL_RUN if pays else tunings.SMALL_RUN
        else:
            tuning = tunings.DENSE_RUN if self.traffic.overlap > OVERLAP_OF_A_DENSE_RUN else tunings.SPARSE_RUN
        # Any tap may crowd a link, and the bounds of the sites take no notice of ports in service.
        return tuning if self._may_groom else tuning._replace(focus=1)

    def _has_wide_groups(self) -> bool:
        """Whether the groups span so much of the ring that no part of it has traffic of its own to relay."""
        traffic = self.traffic
        return traffic.memberships > WIDE_GROUP_SHARE_OF_SITES * traffic.sites * len(traffic.demands)

    @property
    def _gains_from_lone_groups(self) -> bool:
        """Where groups overlap little, most of a good routing is what each of them would have on its own.

        With coding and any number of hops, that is a relay ring, which needs no search.
        """
        traffic, rules = self.traffic, self.problem.rules
        sparse = len(traffic.demands) > 1 and traffic.overlap <= OVERLAP_FOR_A_STAR and not self.problem.is_small
        plain = replace(rules, max_hops=None).are_free and not rules.fewest_transceivers
        few = len({(len(demand.receivers), demand.common_rate) for demand in traffic.demands}) <= MOST_KINDS_OF_GROUP
        return sparse and plain and few and bool(rules.max_hops or not self.options.coding)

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
            yield group_by_group(problem, options, _search_alone if self._gains_from_lone_groups else None)
        # One cycle needs every lightpath at every site, so it suits only light traffic or scarce wavelengths.
        if problem.rules.link_load or traffic.pieces.size.sum() <= MOST_WAVELENGTHS_OF_A_CYCLE * traffic.g:
            yield starts.cycle(problem)


def _search_alone(problem: Problem) -> Routing:
    """The result serves every ring that has such a group, so it depends on no seed or effort."""
    stage = Stage(problem, Options(coding=False))
    stage.find_cheapest(WORK_PER_DELIVERY_OF_A_LONE_GROUP * problem.traffic.deliveries)
    assert stage.best is not None, "a relay ring keeps to any hop limit"
    return stage.best.routing


def _as_it_is(routing: Routing) -> Found:
    ports = ports_of(routing)
    return Found(Rank(0, ports, ports, 0, 0), routing)
