"""The last resort under tight limits: a routing that spares wavelengths, whatever it costs in ports.

Each piece rides spare slots where it can, and otherwise the shortest new lightpaths. Lightpaths of one span never
clash unless that span is overloaded, so such a routing fits where longer and cheaper ones do not.
"""

import heapq
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ringcode_engine.model.options import Protection
from ringcode_engine.solvers.search.problem import Problem, Routing

ROUNDS, MOST_STEPS = 12, 1_000_000
RIDE_PRICE, LIGHTPATH_PRICE, OVERLOAD_PRICE = 0.05, 1, 1000  # beside 1 for a span

Span = tuple[int, int]
"""A fibre's direction, 1 or -1, and the site at which the light enters the span."""


@dataclass
class _Lightpath:
    source: int
    room: int
    spans: list[Span]
    may_tap: set[int]
    taps: set[int] = field(default_factory=set)
    pieces: set[int] = field(default_factory=set)
    number: int | None = None
    """`None` until it is lit."""


def hop_by_hop(problem: Problem) -> Routing | None:
    """The least crowded of a few rounds, each of which avoids the spans that the earlier ones overloaded."""
    history: Counter[Span] = Counter()
    found, steps = [], itertools.count()
    for _ in range(ROUNDS):
        router = _Router(problem, history, steps)
        if (routing := router.route()) is None:
            break
        found.append((router.overloads.total(), routing))
        if not router.overloads or (problem.rules.forward_taps is None and not problem.in_service):
            break  # the second case has only one way round
        history.update(router.overloads.keys())
    return min(found, key=lambda pair: pair[0])[1] if found else None


class _Router:
    def __init__(self, problem: Problem, history: Counter[Span], steps: Iterator[int]) -> None:
        self._problem, self._history, self._steps = problem, history, steps
        self._groups, self._senders, _, self._sizes = (column.tolist() for column in problem.traffic.pieces)
        self._loads: Counter[Span] = Counter()
        self._leaving: dict[int, list[_Lightpath]] = defaultdict(list)
        self._numbers = itertools.count()
        for index, old in enumerate(problem.in_service):
            spans = [
                span
                for step, count in zip((1, -1), old.spans, strict=True)
                for span in self._run(old.source, step, count)
            ]
            passed = {site for site in map(self._end, spans) if old.may_tap >> site & 1}
            self._light(_Lightpath(old.source, problem.traffic.g - old.load, spans, passed, set(old.taps)), -1 - index)

    @property
    def overloads(self) -> Counter[Span]:
        most = self._problem.rules.link_load
        return Counter({span: load - most for span, load in self._loads.items() if most and load > most})

    def route(self) -> Routing | None:
        problem, routing = self._problem, []
        for index, size in sorted(enumerate(self._sizes), key=lambda numbered: -numbered[1]):
            hops = {self._senders[index]: 0}
            while wanting := set(problem.traffic.demands[self._groups[index]].receivers) - hops.keys():
                if (route := self._cheapest(index, hops, wanting)) is None:
                    return None
                for path, site in route:
                    number = self._light(path, next(self._numbers)) if path.number is None else path.number
                    path.room -= 0 if index in path.pieces else size
                    path.pieces.add(index)
                    path.taps.add(site)
                    hops[site] = hops[path.source] + 1
                    routing.append((index, path.source, number, site))
        return np.array(routing, np.int32)

    def _light(self, path: _Lightpath, number: int) -> int:
        path.number = number
        self._loads.update(path.spans)
        self._leaving[path.source].append(path)
        return number

    def _cheapest(self, piece: int, hops: dict[int, int], wanting: set[int]) -> list[tuple[_Lightpath, int]] | None:
        """The lightpaths and taps from any site that holds the piece to the nearest that wants it."""
        rules, sender = self._problem.rules, self._senders[piece]
        queue: list[tuple[float, int, int, int, list[tuple[_Lightpath, int]]]]
        queue = sorted((0, depth, next(self._steps), site, []) for site, depth in hops.items())
        fewest: dict[int, int] = {}
        while queue and next(self._steps) < MOST_STEPS:
            cost, depth, _, site, route = heapq.heappop(queue)
            if site in wanting:
                return route
            if site in fewest and (not rules.max_hops or fewest[site] <= depth):  # a dearer way may save hops
                continue
            fewest[site] = depth
            if depth != rules.max_hops and (site == sender or self._problem.may_relay(site)):
                for price, path, tap in self._onward(piece, site):
                    if tap not in hops and self._problem.may_link(site, tap):
                        heapq.heappush(queue, (cost + price, depth + 1, next(self._steps), tap, [*route, (path, tap)]))
        return None

    def _onward(self, piece: int, source: int) -> Iterator[tuple[float, _Lightpath, int]]:
        problem, rules = self._problem, self._problem.rules
        for path in self._leaving[source]:
            if piece in path.pieces or path.room >= self._sizes[piece]:
                taps = path.taps if len(path.taps) == rules.max_taps else path.taps | path.may_tap
                yield from ((RIDE_PRICE * (1 if tap in path.taps else 2), path, tap) for tap in sorted(taps))
        for step in (1,) if rules.forward_taps is None else (1, -1):
            spans: list[Span] = []
            price: float = LIGHTPATH_PRICE
            for span in self._run(source, step, problem.traffic.sites - 1):
                spans, price, tap = [*spans, span], price + self._price(span), self._end(span)
                yield price, _Lightpath(source, problem.traffic.g, spans, set(map(self._end, spans))), tap
                short_is_best = rules.link_load and not rules.max_hops and rules.protection == Protection.NONE
                if short_is_best and self._problem.may_relay(tap):
                    break

    def _price(self, span: Span) -> float:
        most = self._problem.rules.link_load
        return (1 + self._history[span] ** 2) * (OVERLOAD_PRICE if self._loads[span] >= most else 1) if most else 0

    def _run(self, source: int, step: int, count: int) -> Iterator[Span]:
        return ((step, (source + step * offset) % self._problem.traffic.sites) for offset in range(count))

    def _end(self, span: Span) -> int:
        return sum(span) % self._problem.traffic.sites
