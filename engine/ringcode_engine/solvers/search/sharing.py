"""Lightpaths for the streams of some sources, each of which is groomed on a board of its own."""

from typing import NamedTuple

import numpy as np

from ringcode_engine.base.values import ceil_div
from ringcode_engine.model.options import Options
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.search.arrays import numbered
from ringcode_engine.solvers.search.grooming import groom, new_board
from ringcode_engine.solvers.search.problem import TABLE_CELLS, Problem, watch_clock


class Streams(NamedTuple):
    """A stream is slots of one source that fit a lightpath. Each delivery takes some of one stream to one site."""

    source: Ints
    group: Ints
    size: Ints
    stream: Ints
    """This and the rest are by delivery."""
    site: Ints
    slots: Ints


def shared_lightpaths(problem: Problem, streams: Streams, work: float, seed: int, options: Options) -> Ints:
    """A lightpath for each delivery, so that few ports are needed."""
    g, sites, count = problem.traffic.g, problem.traffic.sites, len(streams.size)
    most_taps = problem.rules.max_taps or sites
    keys, leg = numbered((_boards(streams, g, sites) * count + streams.stream) * sites + streams.site)
    board, stream, site = keys // (count * sites), keys // sites % count, keys % sites
    alone = np.bincount(leg, streams.slots).astype(np.int64)
    begins = np.diff(keys // sites, prepend=-1) > 0  # the first leg of each stream on each board
    first_legs = np.flatnonzero(np.diff(board, prepend=-1))
    ends = [*first_legs[1:].tolist(), len(keys)]
    slots = np.add.reduceat(streams.size[stream] * begins, first_legs).tolist()
    paths, lit = np.zeros_like(keys), 0
    for first, end, load in zip(first_legs.tolist(), ends, slots, strict=True):
        own = slice(first, end)
        if load <= g and (not problem.rules.max_taps or len(np.unique(site[own])) <= most_taps):
            paths[own], lit = lit, lit + 1
            continue
        if first:
            watch_clock(options)
        mine = stream[own][begins[own]]
        groomed = new_board(
            streams.group[mine], streams.size[mine], begins[own].cumsum() - 1, site[own], alone[own], g, most_taps, seed
        )
        paths[own] = lit + groom(groomed, problem.traffic.shares_taps, work * (end - first) / len(keys), options)
        lit += len(groomed.lightpaths)
    return paths[leg]


def _boards(streams: Streams, g: int, sites: int) -> Ints:
    """Where a source's tables would be too large, its receivers are groomed in blocks, each on its own lightpaths."""
    source = streams.source[streams.stream]
    board, most = source * sites, TABLE_CELLS // 4
    if len(streams.size) * (sites + streams.size.sum() // g) <= most:
        return board
    counts, slots = np.bincount(streams.source), np.bincount(streams.source, streams.size)
    for large in np.flatnonzero(counts * (sites + slots // g) > most):
        own = np.flatnonzero(source == large)
        stream, site = streams.stream[own], streams.site[own]
        widths = np.bincount(np.unique(stream * sites + site) // sites)
        widest_first = site[np.lexsort((stream, -widths[stream]))]
        receivers, seen_at = np.unique(widest_first, return_index=True)
        blocks = ceil_div(int(counts[large] * (len(receivers) + slots[large] // g)), most)
        place = seen_at.argsort().argsort()[np.searchsorted(receivers, site)]
        board[own] += place * min(blocks, len(receivers)) // len(receivers)
    return board
