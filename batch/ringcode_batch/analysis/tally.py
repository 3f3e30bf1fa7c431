"""How many trials have each value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_VALUES, MOST_WAITING = 20_000, 200_000


class Tally:
    """Sorting many trials at once is much faster than block by block, so they wait until `settled` is called."""

    def __init__(self) -> None:
        self.values: NDArray[Any] = np.zeros(0, np.int64)
        """In rising order."""
        self.counts: NDArray[np.int64] = np.zeros(0, np.int64)
        self._waiting: list[NDArray[Any]] = []

    def add(self, trials: NDArray[Any]) -> None:
        self._waiting.append(trials)
        if sum(map(len, self._waiting)) > MOST_WAITING:
            self.settled()

    def settled(self) -> "Tally":
        if self._waiting:
            self._merge(*np.unique(np.concatenate(self._waiting), return_counts=True))
            self._waiting = []
        return self

    def merge(self, other: "Tally") -> None:
        self._merge(other.values, other.counts)

    def _merge(self, values: NDArray[Any], counts: NDArray[Any]) -> None:
        """Run times are all different, so past a size the values are rounded, which keeps the memory flat."""
        values, counts = np.concatenate([self.values, values]), np.concatenate([self.counts, counts])
        if len(values) > MOST_VALUES and values.dtype.kind == "f":
            mantissas, exponents = np.frexp(values)
            values = np.ldexp(np.round(mantissas * 2048) / 2048, exponents)
        order = np.argsort(values, kind="stable")  # which only has to merge two sorted runs
        starts = np.flatnonzero(np.diff(values[order], prepend=-np.inf))
        self.values, self.counts = values[order][starts], np.add.reduceat(counts[order], starts)

    @property
    def trials(self) -> int:
        return int(self.counts.sum())

    def quantile(self, share: float) -> float:
        """The least value that this share of the trials does not exceed."""
        return float(self.values[np.searchsorted(self.counts.cumsum(), share * self.trials)])
