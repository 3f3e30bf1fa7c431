"""Arrays that hold several runs of entries, one run after another."""

import numpy as np

from ringcode_engine.model.trials import Ints


def firsts(counts: Ints) -> Ints:
    """Where each run begins, from their lengths."""
    return counts.cumsum() - counts


def counting(counts: Ints) -> Ints:
    """Each entry's place in its own run."""
    return np.arange(counts.sum()) - firsts(counts).repeat(counts)


def numbered(keys: Ints) -> tuple[Ints, Ints]:
    """The different keys in rising order, and for each entry the number of its key."""
    return np.unique(keys, return_inverse=True)
