"""Branch and bound on a hub ring, over counts that are whole in every plan."""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.network import HUB, Network, TapSet
from ringcode_engine.solvers.exact.programme import whole
from ringcode_engine.solvers.exact.relaxation import Ranges, Relaxation, Row
from ringcode_engine.solvers.exact.tap_sets import Design, cheapest

FRACTION = 1e-4
HUB_PRIORITY = 3  # the number of lightpaths bears on every node
PATIENCE = 0.5  # after this share of the work, the ceiling may well be what is wrong
DESIGN_SHARE = 0.25  # of the work goes to looking for cheaper plans


def branch_and_price(
    network: Network, known: int, ceiling: int, budget: Budget, offer: Callable[[Design | None], int]
) -> int:
    """A bound from `known` up to the ceiling.

    `offer` takes a cheaper design, or `None` to search for one by its own means, and answers with the new ceiling.
    """
    relaxation, order = Relaxation(network, budget), itertools.count()
    # The lowest bound comes first, and among equals the newest branch, which dives towards a plan.
    waiting: list[tuple[int, int, Ranges]] = [(known, 0, {})]
    tried: set[tuple[TapSet, ...]] = set()
    stuck, designing = math.inf, 0.0
    searched = False
    while waiting and waiting[0][0] < ceiling and budget.left:
        if relaxation.separable and waiting[0][0] >= stuck:
            break
        if not searched and budget.used > PATIENCE:
            searched, ceiling = True, offer(None)
        bound, _, ranges = heapq.heappop(waiting)
        bound, value = relaxation.solve(ranges, bound, ceiling)
        if bound >= ceiling:
            continue
        split = _fractional_taps(relaxation)
        kinds = tuple(relaxation.kinds())
        if kinds not in tried and whole(value) < ceiling and (not split or designing <= DESIGN_SHARE * budget.spent):
            tried.add(kinds)
            designing -= budget.spent
            for design in cheapest(network, kinds, ceiling, budget, share=0.005)[1][:1]:
                ceiling = offer(design)
            designing += budget.spent
        if not (split := split or (None if relaxation.separable else _fractional_contents(relaxation))):
            stuck = min(stuck, bound)
            continue
        row, count = split
        low, high = ranges.get(row, (0, math.inf))
        sides = [(math.ceil(count), high), (low, math.floor(count))]
        for side in sides if count % 1 < 0.5 else reversed(sides):
            heapq.heappush(waiting, (bound, -1 - next(order), {**ranges, row: side}))
    return int(min(ceiling, stuck, *(bound for bound, _, _ in waiting)))


def _fractional_taps(relaxation: Relaxation) -> tuple[int, float] | None:
    """The row of the hub's lightpaths, or of a node's taps, that is furthest from whole, by the ports at stake."""
    counts = relaxation.activity[: len(relaxation.weights)]
    fraction = abs(counts - np.rint(counts))
    priority = np.where(np.arange(len(counts)) == HUB, HUB_PRIORITY, relaxation.weights)
    row = int(np.argmax(fraction * priority))
    return (row, counts[row]) if fraction[row] > FRACTION else None


def _fractional_contents(relaxation: Relaxation) -> tuple[int, float] | None:
    """A row that counts the lightpaths with a commodity, or failing that with either of two."""
    slots, amounts = relaxation.lit()
    absent = (slots == 0).astype(float)
    counts = amounts.sum() - (absent.T * amounts) @ absent
    fraction = abs(counts - np.rint(counts))
    for candidates in (np.diag(fraction.diagonal()), fraction):
        if candidates.max() > FRACTION:
            pair = np.unravel_index(candidates.argmax(), counts.shape)
            return relaxation.row(Row(HUB, tuple(sorted(set(map(int, pair)))), 1)), counts[pair]
    return None
