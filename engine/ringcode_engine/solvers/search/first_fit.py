"""First fit, largest first, for many separate sets of lightpaths at once."""

import numpy as np

from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.compiled.entries import entry
from ringcode_engine.solvers.compiled.records import Record, Table


class _Packing(Record):
    order: Table[int]
    labels: Table[int]
    sizes: Table[int]
    paths: Table[int]
    loads: Table[int]


def first_fit(labels: Ints, sizes: Ints, g: int) -> Ints:
    """A lightpath for each item, which only items of its label share. Their numbers rise with the labels, from 0."""
    order = np.lexsort((-sizes, labels))
    packing = _Packing(order=order, labels=labels, sizes=sizes, paths=len(order), loads=len(order))
    _pack(packing, g)
    return packing.paths.cells


@entry
def _pack(packing: _Packing, g: int) -> None:
    first_open = lit = 0
    for place in range(len(packing.order)):
        item = packing.order[place]
        if place and packing.labels[item] != packing.labels[packing.order[place - 1]]:
            first_open = lit
        while packing.loads[first_open] == g:
            first_open += 1
        path = first_open
        while path < lit and packing.loads[path] + packing.sizes[item] > g:
            path += 1
        packing.loads[path] += packing.sizes[item]
        packing.paths[item], lit = path, max(lit, path + 1)
