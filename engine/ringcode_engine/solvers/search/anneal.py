"""Simulated annealing over a whole network: which lightpaths and taps there are, and how each piece travels."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ringcode_engine.model.options import Options
from ringcode_engine.solvers.compiled.chance import below, seeded
from ringcode_engine.solvers.compiled.entries import entry, inline
from ringcode_engine.solvers.search.journal import has_room, settle, take_back
from ringcode_engine.solvers.search.loading import keep_if_best, load, prepare, unload
from ringcode_engine.solvers.search.moves import MOVES, make_move, weights
from ringcode_engine.solvers.search.nearby import nearby_menu
from ringcode_engine.solvers.search.objective import aim_lower, apply_rules, is_finished, put_in_service
from ringcode_engine.solvers.search.problem import PATH, Problem, Routing, lightpaths_of
from ringcode_engine.solvers.search.routing import connect
from ringcode_engine.solvers.search.schedule import Tuning, adjust_surcharge, allowance, next_step, stretches
from ringcode_engine.solvers.search.state import NEVER, NONE, Network, any_of, blank_network, empty_network, receives

SPARE_LIGHTPATHS = 8
TURN_WORK = 300  # a move is tried again and again until it has had this much


class Rank(NamedTuple):
    """What makes one routing better than another, most important first."""

    crowding: int
    """Lightpaths beyond the allowed load, summed over the links."""
    cost: int
    """Ports, or transceivers."""
    ports: int
    hops: int
    busiest_link: int
    """0 where the links were not counted."""


NO_RANK = Rank(NEVER, 0, 0, 0, 0)


@dataclass(frozen=True, eq=False)
class Found:
    rank: Rank
    routing: Routing

    def __lt__(self, other: "Found") -> bool:
        return self.rank < other.rank


class Runs:
    """The runs on one problem, one after another. They share its tables."""

    def __init__(self, problem: Problem, coding: bool) -> None:
        self._problem, self._blank = problem, blank_network(problem.traffic, coding)
        self._blank.fill(turns=len(MOVES), nearby=nearby_menu())
        apply_rules(self._blank, problem)
        self._last: Network | None = None

    def begin(self, start: Routing, seed: int, counts_links: bool = False) -> "Run":
        """This ends the run before it."""
        problem, net = self._problem, self._last
        lit = lightpaths_of(start) + len(problem.in_service)
        room = lit + lit // 4 + SPARE_LIGHTPATHS
        # Unloading does not restore the links' aim, or count the links of lightpaths in service.
        if net and not (problem.in_service or net.counts_links) and room <= len(net.lightpaths) <= room + lit // 2:
            unload(net)
            net.counts_links = counts_links
        else:
            net = self._last = None  # so that two large networks are never held at once
            net = self._last = empty_network(self._blank, room, problem.traffic.deliveries)
            put_in_service(net, problem)
            net.counts_links |= counts_links
            prepare(net)
        net.fill(random=seeded(seed), start=start, numbers=max(0, start[:, PATH].max()) + 1, bound=problem.stop_at)
        load(net)
        return Run(net)


class Run:
    """One network, from its start onwards."""

    def __init__(self, net: Network) -> None:
        self.net = net

    def anneal(
        self, work: float, options: Options, tuning: Tuning, accepts: Callable[[Found], bool] | None = None
    ) -> Found | None:
        """The best routing without overflow that was met on the way and that is accepted, if there was one."""
        accepted, bound = None, self.net.bound
        if accepts:  # a routing at the bound may be refused, and then the next should not be its near twin
            self.net.bound = -1
        for until in self._stretches(tuning, work, options, by_step=accepts is not None):
            advance(self.net, until)
            if accepts and self.rank < (accepted.rank if accepted else NO_RANK) and (found := self.found()):
                accepted = found if accepts(found) else accepted
                self.net.fill(best=accepted.rank if accepted else NO_RANK)
            if self.rank[:2] <= (0, bound):
                break
        return accepted if accepts else self.found()

    def tighten(self, work: float, options: Options, tuning: Tuning, fewest_hops: int) -> Found | None:
        """A routing that is better than the start. If the links are counted it spares the busiest, and else hops."""
        net, start = self.net, self.rank
        net.bound, before = start.cost, None
        while (best := self.rank) != before and net.work < work and (net.counts_links or best.hops > fewest_hops):
            aim_lower(net, best.hops - (not net.counts_links), best.busiest_link - 1 if net.counts_links else None)
            for until in self._stretches(tuning, work - net.work, options):
                advance(net, until)
            before = best
        return self.found() if self.rank < start else None

    def _stretches(self, tuning: Tuning, work: float, options: Options, by_step: bool = False) -> Iterator[int]:
        self.net.turns.cells["weight"] = weights(tuning)
        return stretches(self.net, tuning, work, options, by_step)

    @property
    def rank(self) -> Rank:
        return Rank(*self.net.best.as_tuple())

    def found(self) -> Found | None:
        rank = self.rank
        return None if rank.crowding == NEVER else Found(rank, self.net.kept.cells[: self.net.kept_rows].copy())


@entry
def advance(net: Network, until: int) -> None:
    """Make moves until this much work is done in all."""
    while net.work < until and not is_finished(net):
        if net.work >= net.step_end:
            next_step(net)
            if not net.breaks_ties:
                net.aim_price = 0.2 + 5 * net.progress * net.progress
        _try_move(net)
        net.moves += 1
        if net.moves >= net.tuning.patience * len(net.lightpaths):
            net.moves = 0
            for path in range(len(net.lightpaths)):
                adjust_surcharge(net, net.lightpaths[path])


@inline
def _try_move(net: Network) -> None:
    """Make the move whose turn it is, reconnect what it cut off, and keep the result or take it back."""
    net.cost, net.new_tap_price, net.may_build, net.hopeless = 0.0, 0.0, False, False
    net.allowed, net.tie_break = allowance(net), below(net, 1 << 30)
    if net.work >= net.turn_end:
        net.turn_end = net.work + TURN_WORK
        for other in range(len(net.turns)):
            if net.turns[other].had < net.turns[net.turn].had:
                net.turn = other
    turn, before = net.turn, net.work
    path, site = _pick_tap(net)
    make_move(turn, net, _pick_piece(net, path, site), path, site)
    if not net.hopeless and _mend(net):
        keep_if_best(net)
    else:
        take_back(net)
    settle(net)
    net.work += 10
    net.turns[turn].had += (net.work - before) / net.turns[turn].weight


def _pick_tap(net: Network) -> tuple[int, int]:
    """Often a tap of an overfull lightpath; otherwise the less used of two."""
    count = len(net.lightpaths)
    for _ in range(count if net.overflow and below(net, 3) else 0):
        path = below(net, count)
        if net.lightpaths[path].load > net.g:
            site = any_of(net, net.receivers, path)
            if net.taps[path, site].users:
                return path, site
    path, site, found = NONE, NONE, 0
    while found < 2:
        other = net.seat_site[below(net, len(net.seat_site))] if below(net, 2) else below(net, len(net.sites))
        other_path = any_of(net, net.incoming, other)
        if other_path == NONE or not net.taps[other_path, other].users:
            continue
        if _has_ports_to_spare(net, net.lightpaths[other_path].source, other) or not below(net, net.tuning.focus):
            if not found or net.taps[other_path, other].users < net.taps[path, site].users:
                path, site = other_path, other
            found += 1
    return path, site


@inline
def _has_ports_to_spare(net: Network, source: int, site: int) -> bool:
    sending, tapping = net.sites[source], net.sites[site]
    return sending.transmitters > sending.fewest_transmitters or tapping.receivers > tapping.fewest_receivers


@inline
def _pick_piece(net: Network, path: int, site: int) -> int:
    tap = net.taps[path, site]
    for _ in range(1 + below(net, 3)):
        tap.head = net.holds[tap.head, site].next
    return tap.head


def _mend(net: Network) -> bool:
    """Reconnect the receivers that were cut off, giving up as soon as the move is too dear."""
    cuts = net.written
    first = below(net, cuts) if cuts else 0
    for step in range(cuts):
        lost = net.journal[first - step if step <= first else first - step + cuts]
        piece, site = lost.piece, lost.site
        if piece == NONE or net.holds[piece, site].via != NONE or not receives(net, piece, site):
            continue
        budget = net.allowed - net.cost + net.new_tap_price
        if not (has_room(net) and connect(net, piece, site, budget) and net.cost <= net.allowed):
            return False
    return net.cost <= net.allowed
