"""Circular-arc colouring: give arcs that share a link different wavelengths."""

import bisect
import heapq
from collections.abc import Sequence

import numpy as np

from ringcode_engine.trials import Ints

Arc = tuple[int, int]
"""The place of a lightpath's source, and the number of links that it crosses."""

ARC_VISITS = 20_000  # the work spent on trying further cuts of the ring


def link_loads(arcs: Sequence[Arc], sites: int) -> Ints:
    """The arcs on each link. No colouring can use fewer wavelengths than the largest."""
    starts, spans = np.array(arcs, np.int64).reshape(-1, 2).T
    changes = np.bincount(starts, minlength=2 * sites) - np.bincount(starts + spans, minlength=2 * sites)
    loads: Ints = changes.cumsum().reshape(2, sites).sum(axis=0)
    return loads


def colour(arcs: Sequence[Arc], sites: int) -> list[int]:
    """A wavelength for each arc. Where no arc passes through some site, as at a hub, the fewest possible."""
    if not arcs:
        return []
    loads = link_loads(arcs, sites)
    starting = np.bincount([start for start, _ in arcs], minlength=sites)
    cuts = [site for site in np.argsort(loads - starting, kind="stable").tolist() if starting[site]]
    best = list(range(len(arcs)))
    for cut in cuts[: 1 + ARC_VISITS // len(arcs)]:
        best = min(_colour_from(cut, arcs, sites), best, key=max)
        if max(best) < loads.max():
            break
    return best


def _colour_from(cut: int, arcs: Sequence[Arc], sites: int) -> list[int]:
    """Open the ring at one site and sweep round it. An arc through that site leaves its wavelength a window."""
    intervals = [((start - cut) % sites, (start - cut) % sites + span) for start, span in arcs]
    colours = [0] * len(arcs)
    busy: list[tuple[int, int, int]] = []  # when the wavelength is free again, until when, and which it is
    for index, (start, end) in enumerate(intervals):
        if end > sites:
            colours[index] = len(busy)
            heapq.heappush(busy, (end - sites, start, len(busy)))
    used = len(busy)
    free: list[tuple[int, int]] = []
    inside = (index for index, (_, end) in enumerate(intervals) if end <= sites)
    for index in sorted(inside, key=lambda index: (intervals[index][0], -intervals[index][1])):
        start, end = intervals[index]
        while busy and busy[0][0] <= start:
            bisect.insort(free, heapq.heappop(busy)[1:])
        tightest = bisect.bisect_left(free, (end, 0))
        if tightest < len(free):
            until, colours[index] = free.pop(tightest)
        else:
            until, colours[index], used = sites, used, used + 1
        heapq.heappush(busy, (end, until, colours[index]))
    return colours
