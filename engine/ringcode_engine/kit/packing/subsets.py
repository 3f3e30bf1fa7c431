"""The cheapest packing of a few streams, by dynamic programming over subsets, for many trials at once.

Tables have a row for each subset and a column for each trial, so every step runs along trials.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.model.trials import Ints, SiteSets, population

MOST_STREAMS = 14
TABLE_CELLS = 1 << 18  # keeps a block of trials in the processor's cache

BySubset = NDArray[np.signedinteger[Any]]
Taps = Callable[[Ints, SiteSets, type], Iterator[BySubset]]
"""Gives, for one block of trials after another, the receivers charged to each subset."""


def true_taps(sizes: Ints, receivers: SiteSets, dtype: type) -> Iterator[BySubset]:
    """The size of each subset's union."""
    streams = sizes.shape[1]
    patterns = receivers.per_site(receivers.spread((sizes > 0) << np.arange(streams)))
    for block in _blocks(patterns, streams):
        cells = (block * len(block) + np.arange(len(block))[:, None]).ravel()
        within: BySubset = np.bincount(cells, minlength=len(block) << streams).astype(dtype)
        for stream in range(streams):
            halves = within.reshape(-1, 2, len(block) << stream)
            halves[:, 1] += halves[:, 0]
        # A site is outside the union if all its streams lie within the complement.
        within = within.reshape(-1, len(block))
        yield within[-1] - within[::-1]


def pairwise_taps(sizes: Ints, receivers: SiteSets, dtype: type) -> Iterator[BySubset]:
    """The paper's printed count: all members, less those shared by each pair of groups."""
    streams = sizes.shape[1]
    for block in _blocks(receivers.bits * (sizes > 0)[:, :, None], streams):
        shared: BySubset = population(block[:, :, None] & block[:, None]).astype(dtype).transpose(1, 2, 0)
        taps: BySubset = np.zeros((1, len(block)), dtype)
        for stream in range(streams):
            taps = np.concatenate([taps, taps + shared[stream, stream] - _subset_sums(shared[stream, :stream])])
        yield taps


def fewest_ports(sizes: Ints, receivers: SiteSets, g: int, taps: Taps = true_taps) -> Ints:
    """Each trial's minimum. Streams of size zero cost nothing."""
    # The last stream rides with some subset of the others, and the rest are packed at their best.
    minima = [(cost[len(best) :] + best[::-1]).min(axis=0) for cost, best in _tables(sizes, receivers, g, taps)]
    return np.concatenate(minima).astype(np.int64)


def cheapest_lightpaths(sizes: Ints, receivers: SiteSets, g: int) -> list[list[int]]:
    """A packing that attains `fewest_ports`, for a single trial."""
    cost, best = (table[:, 0] for table in next(_tables(sizes, receivers, g, true_taps)))
    lightpaths = []
    left = len(cost) - 1
    while left:
        last = 1 << (left.bit_length() - 1)
        company = np.flatnonzero((np.arange(last) & ~left) == 0)
        shared = last | int(company[(cost[last | company] + best[left ^ last ^ company]).argmin()])
        lightpaths.append([stream for stream in range(sizes.shape[1]) if shared >> stream & 1])
        left ^= shared
    return lightpaths


def _tables(sizes: Ints, receivers: SiteSets, g: int, taps: Taps) -> Iterator[tuple[BySubset, BySubset]]:
    """Each subset's cost as one lightpath, and its cheapest packing if it lacks the last stream."""
    streams = sizes.shape[1]
    largest = max(streams * (int(receivers.sizes.sum(axis=1).max()) + 1), streams * g, receivers.sites)
    dtype = np.int16 if largest < 2**13 else np.int32
    too_full = dtype(np.iinfo(dtype).max // 2)
    for block, block_taps in zip(_blocks(sizes, streams), taps(sizes, receivers, dtype), strict=True):
        load = _subset_sums(block.T.astype(dtype))
        cost: Any = block_taps + (load > 0) + (load > g) * too_full
        best = np.zeros((len(cost) // 2, len(block)), dtype)
        for stream in range(streams - 1):
            for subsets, shared, rest in _splits(stream):
                options = cost.take(shared, axis=0)
                options += best.take(rest, axis=0)
                best[subsets] = options.min(axis=0)
        yield cost, best


@cache
def _splits(last: int) -> list[tuple[Ints, Ints, Ints]]:
    """For the subsets whose highest stream is `last`, by size: every lightpath for it, and what that leaves."""
    below = np.arange(1 << last)
    splits = []
    for size in range(last + 1):
        others = below[np.bitwise_count(below) == size]
        members = np.nonzero(others[:, None] >> np.arange(last) & 1)[1].reshape(len(others), size)
        company = _subset_sums(1 << members.T)
        splits.append((others | 1 << last, company | 1 << last, others ^ company))
    return splits


def _subset_sums(values: BySubset) -> BySubset:
    sums = np.zeros((1 << len(values), values.shape[1]), values.dtype)
    for index, value in enumerate(values):
        np.add(sums[: 1 << index], np.ascontiguousarray(value), out=sums[1 << index : 2 << index])
    return sums


def _blocks(by_trial: NDArray[Any], streams: int) -> Iterator[NDArray[Any]]:
    step = TABLE_CELLS >> max(streams, 8)
    return (by_trial[first : first + step] for first in range(0, len(by_trial), step))
