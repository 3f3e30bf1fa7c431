"""A start for the paper's kind of group: each group is laid out alone, and then each site's streams share."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ringcode_engine.base.values import ceil_div
from ringcode_engine.kit.packing.local_search import greedy
from ringcode_engine.kit.packing.streams import Stream
from ringcode_engine.model.options import Options
from ringcode_engine.model.trials import Ints
from ringcode_engine.recipes.relay import last_stage_shares, taps
from ringcode_engine.solvers.search.arrays import numbered
from ringcode_engine.solvers.search.problem import Problem, Routing, Rules, routing_of, watch_clock
from ringcode_engine.solvers.search.traffic import MOST_REMEMBERED_DELIVERIES, Demand, Traffic

RING_ADVANTAGE = 1.12  # the search gains about so much more from a relay ring than from a collector
MOST_SEARCHED_DELIVERIES = 800

Search = Callable[[Problem], Routing]


class _Layout(NamedTuple):
    """The members are numbered from a first one, in ring order, and the pieces member by member."""

    deliveries: Ints
    """Each row has a piece, the stream that carries it, and the member that takes it."""
    streams: list[tuple[int, int, list[int]]]
    """Each has a source, its slots and its taps, and fits a lightpath."""

    @property
    def ports(self) -> int:
        return sum(1 + len(tapping) for _, _, tapping in self.streams)


def group_by_group(problem: Problem, options: Options, search: Search | None = None) -> Routing:
    """With `search`, a group may also take the layout that it finds for a ring with only that group."""
    traffic, max_hops, blocks = problem.traffic, problem.rules.max_hops, []
    sources: list[int] = []
    streams: dict[int, dict[int, Stream]] = defaultdict(dict)  # by source and number
    groups_at, sizes = np.bincount(traffic.seats.site).tolist(), traffic.pieces.size.tolist()
    first_piece = first_seat = 0
    for demand, pieces in zip(traffic.demands, traffic.pieces_of_groups.tolist(), strict=True):
        members, n = demand.receivers, len(demand.receivers)
        own = tuple(sizes[first_piece : first_piece + pieces // n])
        busiest = members.index(max(members, key=groups_at.__getitem__))
        cheapest = _remembered if n * pieces <= MOST_REMEMBERED_DELIVERIES else _cheapest
        layout = cheapest(n, own, traffic.g, options.coding, max_hops, busiest if max_hops else 0)
        if search and layout.ports > 2 * n and n * pieces <= MOST_SEARCHED_DELIVERIES and watch_clock(options):
            searched = _searched(search, n, sum(own), traffic.g, traffic.grain, max_hops)
            layout = min(layout, searched, key=lambda one: one.ports)
        blocks.append(np.add(layout.deliveries, (first_piece, len(sources), first_seat)))
        for source, slots, tapping in layout.streams:
            streams[members[source]][len(sources)] = Stream(slots, frozenset(map(members.__getitem__, tapping)))
            sources.append(members[source])
        first_piece, first_seat = first_piece + pieces, first_seat + n
    paths = list(range(len(sources)))
    for own_streams in (own for own in streams.values() if len(own) > 1):
        numbers = list(own_streams)
        for shared in greedy(list(own_streams.values()), traffic.g).lightpaths:
            for index in shared:
                paths[numbers[index]] = numbers[shared[0]]
    piece, stream, seat = np.concatenate(blocks).T
    return routing_of(piece, np.array(sources)[stream], np.array(paths)[stream], traffic.seats.site[seat])


def _cheapest(n: int, sizes: tuple[int, ...], g: int, coding: bool, max_hops: int | None, busiest: int) -> _Layout:
    ring = _relay_ring(n, sizes, g, coding, max_hops)
    if not max_hops or max_hops == 1:
        return ring
    collected = _collected(n, sizes, g, coding, busiest)
    return collected if collected.ports * RING_ADVANTAGE < ring.ports else ring


_remembered = lru_cache(maxsize=1024)(_cheapest)


@lru_cache(maxsize=1024)
def _searched(search: Search, n: int, rate: int, g: int, grain: int | None, max_hops: int | None) -> _Layout:
    """It is uncoded, which is where the two formulas leave most to gain."""
    members = tuple(range(n))
    traffic = Traffic(g, n, (Demand(tuple((member, range(rate)) for member in members), members),), grain)
    piece, source, path, member = search(Problem(traffic, Rules(max_hops=max_hops))).T.astype(np.int64)
    paths, stream = numbered(path)
    streams = [
        (int(source[own][0]), int(traffic.pieces.size[np.unique(piece[own])].sum()), np.unique(member[own]).tolist())
        for own in (path == one for one in paths)
    ]
    return _Layout(np.column_stack([piece, stream, member]), streams)


def _relay_ring(n: int, sizes: tuple[int, ...], g: int, coding: bool, max_hops: int | None) -> _Layout:
    """Each member sends one stream, which the next few tap and pass on."""
    parts, rate, coding = len(sizes), sum(sizes), coding and len(set(sizes)) == 1

    def slots(width: int) -> int:
        return int(ceil_div((n - 1) * parts, width) * sizes[0] if coding else ceil_div(n - 1, width) * rate)

    width = next(width for width in range(taps(n, rate, g, coding, max_hops), n) if slots(width) <= g)
    feeds = [(behind, part, (behind - 1) % width + 1) for behind in range(1, n) for part in range(parts)]
    if coding:
        shares = enumerate(last_stage_shares(n, parts, width), start=1)
        feeds[(n - 1) // width * width * parts :] = [(*unit, tap) for tap, share in shares for unit in share]
    behind, part, tap = np.repeat(feeds, n, axis=0).T
    place = np.arange(len(tap)) % n
    deliveries = np.column_stack([(place - behind) % n * parts + part, (place - tap) % n, place])
    streams = [(source, slots(width), [(source + tap) % n for tap in range(1, width + 1)]) for source in range(n)]
    return _Layout(deliveries, streams)


def _collected(n: int, sizes: tuple[int, ...], g: int, coding: bool, collector: int) -> _Layout:
    """The members send to one of them, which broadcasts it all."""
    parts, others = len(sizes), [member for member in range(n) if member != collector]
    streams = [(member, sum(sizes), [collector]) for member in others]
    rows = [(member * parts + part, number, collector) for number, member in enumerate(others) for part in range(parts)]
    # With coding, each receiver takes its first missing piece from the same slots, then its second, and so on.
    room = 0
    for column in range((n - coding) * parts):
        size = sizes[column % parts]
        if size > room:
            streams.append((collector, 0, []))
            room = g
        room -= size
        tapping = set(streams[-1][2])
        for member in others:
            piece = column + parts * (coding and column >= member * parts)
            if piece // parts != member:
                rows.append((piece, len(streams) - 1, member))
                tapping.add(member)
        streams[-1] = (collector, g - room, sorted(tapping))
    return _Layout(np.array(rows), streams)
