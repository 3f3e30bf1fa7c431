"""Circular-arc colouring: give arcs that share a link different wavelengths."""

import bisect
import functools
import heapq
import itertools
import operator
import random
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ringcode_engine.model.trials import Ints

Arc = tuple[int, int]
"""The place of a lightpath's source, and the number of links that it crosses."""

ARC_VISITS, FITS = 5_000, 100_000  # the work spent on further cuts of the ring, and then on regrouping
EJECTION_WORK, EJECTION_WORK_EACH = 200_000, 60  # at most, and for each pair of lightpaths
FIRST_FITS = 5_000_000  # past this much work, first fit looks only at the newest wavelengths


def link_loads(arcs: Sequence[Arc], sites: int) -> Ints:
    """The arcs on each link. No colouring can use fewer wavelengths than the largest."""
    starts, spans = np.array(arcs, np.int64).reshape(-1, 2).T
    changes = np.bincount(starts, minlength=2 * sites) - np.bincount(starts + spans, minlength=2 * sites)
    loads: Ints = changes.cumsum().reshape(2, sites).sum(axis=0)
    return loads


def colour(arcs: Sequence[Arc], sites: int, effort: float = 1) -> list[int]:
    """A wavelength for each arc. Where no arc passes through some site, as at a hub, the fewest possible."""
    if not arcs:
        return []
    loads = link_loads(arcs, sites)
    starting = np.bincount([start for start, _ in arcs], minlength=sites)
    cuts = [site for site in np.argsort(loads - starting, kind="stable").tolist() if starting[site]]
    best = list(range(len(arcs)))
    for cut in cuts[: 1 + int(effort * ARC_VISITS) // len(arcs)]:
        best = min(_colour_from(cut, arcs, sites), best, key=max)
        if max(best) < loads.max():
            return best
    return regroup(best, [arc_mask(arc, sites) for arc in arcs], int(loads.max()), effort)


def arc_mask(arc: Arc, sites: int) -> int:
    """One bit for each link of the arc."""
    start, span = arc
    mask = ((1 << span) - 1) << start
    return (mask | mask >> sites) & ((1 << sites) - 1)


def longest_first(masks: Sequence[int], in_use: Mapping[int, int]) -> list[int]:
    """First fit around the links that each wavelength has in use."""
    order = sorted(range(len(masks)), key=lambda index: -masks[index].bit_count())
    return first_fit(masks, order, [in_use.get(own, 0) for own in range(max(in_use, default=-1) + 1)])


def first_fit(masks: Sequence[int], order: Iterable[int], in_use: Sequence[int] = ()) -> list[int]:
    """In this order, give each set of links the first wavelength that has them free."""
    colours, taken = [0] * len(masks), list(in_use)
    window = 1 + FIRST_FITS // max(1, len(masks))
    last_fit: dict[int, int] = {}  # wavelengths only fill up, so the same links never fit an earlier one
    for index in order:
        mask = masks[index]
        for own in range(max(last_fit.get(mask, 0), len(taken) - window), len(taken)):
            if not taken[own] & mask:
                break
        else:
            own = len(taken)
            taken.append(0)
        taken[own] |= mask
        colours[index] = last_fit[mask] = own
    return colours


def regroup(colours: list[int], masks: Sequence[int], enough: int, effort: float = 1) -> list[int]:
    """First fit again and again, one old wavelength after another, which never needs more (iterated greedy)."""
    noise = random.Random(0)
    for _ in range(int(effort * FITS) // (len(masks) * (max(colours) + 1))):
        if max(colours) < enough:
            break
        turn = [noise.random() for _ in range(max(colours) + 1)]
        colours = first_fit(masks, sorted(range(len(masks)), key=[turn[own] for own in colours].__getitem__))
    return colours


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


def fit_within(choices: Sequence[Sequence[int]], taken: Sequence[int]) -> list[tuple[int, int]] | None:
    """For each lightpath, one of its sets of links and one of these part-taken wavelengths, if a short search finds it.

    A lightpath that finds no room throws out those in its way. The more often one was thrown out, the harder it is
    to throw out again, so that the search does not run in circles.
    """
    if sum(min(map(int.bit_count, masks)) for masks in choices) > _free_links(choices, taken):
        return None
    placed: list[dict[int, int]] = [{} for _ in taken]  # by wavelength: each lightpath's links
    found, weight = [(0, 0)] * len(choices), [1] * len(choices)
    waiting = sorted(range(len(choices)), key=lambda index: choices[index][0].bit_count())
    noise, work = random.Random(0), 0
    while waiting and work < min(EJECTION_WORK, EJECTION_WORK_EACH * len(choices) ** 2):
        index = waiting.pop()
        places = [
            (sum(weight[other] for other, links in placed[own].items() if links & mask), mask.bit_count(), way, own)
            for way, mask in enumerate(choices[index])
            for own, fixed in enumerate(taken)
            if not fixed & mask
        ]
        if not places:
            return None
        least = min(places)[:2]
        *_, way, own = noise.choice([place for place in places if place[:2] == least])
        for other in [other for other, links in placed[own].items() if links & choices[index][way]]:
            del placed[own][other]
            weight[other] += 1
            waiting.append(other)
        placed[own][index], found[index] = choices[index][way], (way, own)
        work += len(choices[index]) * (len(choices) + len(taken))
    return None if waiting else found


def _free_links(choices: Sequence[Sequence[int]], taken: Sequence[int]) -> int:
    wanted = functools.reduce(operator.or_, itertools.chain(*choices), 0)
    return sum((wanted & ~fixed).bit_count() for fixed in taken)
