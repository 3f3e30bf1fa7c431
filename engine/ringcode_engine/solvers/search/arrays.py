"""Arrays that hold several runs of entries, one run after another."""

import itertools
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.model.trials import Ints

Item = TypeVar("Item")


def firsts(counts: Ints) -> Ints:
    """Where each run begins, from their lengths."""
    begins: Ints = counts.cumsum() - counts
    return begins


def counting(counts: Ints) -> Ints:
    """Each entry's place in its own run."""
    return np.arange(counts.sum()) - firsts(counts).repeat(counts)


def parted(items: list[Item], counts: NDArray[Any]) -> list[list[Item]]:
    """The runs themselves."""
    return [items[first:end] for first, end in itertools.pairwise([0, *counts.astype(int).cumsum().tolist()])]


def numbered(keys: Ints) -> tuple[Ints, Ints]:
    """The different keys in rising order, and for each entry the number of its key."""
    return np.unique(keys, return_inverse=True)
