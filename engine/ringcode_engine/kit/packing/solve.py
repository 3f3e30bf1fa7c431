"""The packing solvers for a single problem."""

from collections.abc import Sequence

import numpy as np

from ringcode_engine.base.errors import refuse
from ringcode_engine.base.forms import Whole
from ringcode_engine.base.values import plain
from ringcode_engine.kit.packing import local_search, subsets
from ringcode_engine.kit.packing.first_fit import first_fit
from ringcode_engine.kit.packing.streams import Packing, Stream, packing_bound, receiver_sets
from ringcode_engine.model.options import Options
from ringcode_engine.model.trials import Ints

QUICK_SUBSETS = 10


def pack_first_fit(streams: Sequence[Stream], g: int) -> Packing:
    """First fit decreasing, which looks at sizes alone."""
    return Packing.labelled(streams, first_fit(_sizes(streams, g), g)[0].tolist())


def pack_quickly(streams: Sequence[Stream], g: int) -> Packing:
    """The cheapest packing of up to 10 streams, and a greedy one of more."""
    if _sizes(streams, g).sum() <= g:
        return Packing.of(streams, [range(len(streams))], proved=True)
    if len(streams) <= QUICK_SUBSETS:
        return _by_subsets(streams, g)
    return min(local_search.greedy(streams, g), pack_first_fit(streams, g), key=lambda packing: packing.ports)


def pack_exact(streams: Sequence[Stream], g: int, options: Options | None = None) -> Packing:
    """The cheapest packing if the effort and the time allow a proof; otherwise the best one found."""
    sizes = _sizes(streams, g)[0]
    # A stream that cannot share even with the smallest is a part of its own.
    alone = sizes + sizes.min(initial=g) > g
    sharing = np.flatnonzero(~alone).tolist()
    core = _pack_core([streams[index] for index in sharing], g, options or Options())
    lightpaths = [[sharing[index] for index in shared] for shared in core.lightpaths]
    return Packing.of(streams, lightpaths + np.argwhere(alone).tolist(), core.proved)


def _pack_core(streams: Sequence[Stream], g: int, options: Options) -> Packing:
    if not streams:
        return Packing([], 0, proved=True)
    if len(streams) <= subsets.MOST_STREAMS:
        return _by_subsets(streams, g)
    bound = packing_bound(streams, g)
    packing = local_search.improve(streams, g, pack_quickly(streams, g), bound, options)
    if packing.ports <= bound:
        return packing._replace(proved=True)
    from ringcode_engine.kit.packing import programmes  # PuLP and HiGHS are slow to import

    return programmes.beat(streams, g, packing, bound, options)


def _by_subsets(streams: Sequence[Stream], g: int) -> Packing:
    return Packing.of(streams, subsets.cheapest_lightpaths(_sizes(streams, g), receiver_sets(streams), g), True)


def _sizes(streams: Sequence[Stream], g: int) -> Ints:
    refuse(problem for stream in streams for problem in Whole(1, g).problems("A stream's size", plain(stream.size)))
    return np.array([[stream.size for stream in streams]], np.int64)
