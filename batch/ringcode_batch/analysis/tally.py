"""How many trials have each value."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_VALUES, MOST_WAITING = 20_000, 200_000
MOST_SPAN = 1_000_000  # between whole numbers that are counted without sorting them


class Tally:
    def __init__(self, entries: Sequence[Sequence[int]] = ()) -> None:
        """From what `entries` gave."""
        self._values: NDArray[Any] = np.array([entry[0] for entry in entries], np.int64)
        self._counts: NDArray[np.int64] = np.array([entry[1] for entry in entries], np.int64)
        self._waiting: list[NDArray[Any]] = []
        self.first_trial = {value: trial for value, _, trial in entries}
        """The first that has each value, for whole numbers that lie near each other."""

    def add(self, values: NDArray[Any], trials: NDArray[np.int64]) -> None:
        """Of trials that come after all those before."""
        if values.dtype.kind == "f" or np.ptp(values) > MOST_SPAN:
            self._waiting.append(values)  # sorting many trials at once is much faster than block by block
            if sum(map(len, self._waiting)) > MOST_WAITING:
                self.settle()
            return
        least = int(values.min())
        counts = np.bincount(values - least)
        seen = np.flatnonzero(counts)
        for value in {*(seen + least).tolist()} - self.first_trial.keys():
            self.first_trial[value] = int(trials[(values == value).argmax()])
        self._merge(seen + least, counts[seen])

    def merge(self, other: "Tally") -> None:
        self._merge(other.values, other.counts)
        for value, trial in other.first_trial.items():
            self.first_trial[value] = min(trial, self.first_trial.get(value, trial))

    def negated(self) -> "Tally":
        return Tally([[-value, count, trial] for value, count, trial in reversed(self.entries)])

    @property
    def values(self) -> NDArray[Any]:
        """In rising order."""
        self.settle()
        return self._values

    @property
    def counts(self) -> NDArray[np.int64]:
        self.settle()
        return self._counts

    @property
    def entries(self) -> list[list[int]]:
        """Each value with its count, and with its first trial or else -1."""
        pairs = zip(self.values.tolist(), self.counts.tolist(), strict=True)
        return [[value, count, self.first_trial.get(value, -1)] for value, count in pairs]

    @property
    def trials(self) -> int:
        return int(self.counts.sum())

    def quantile(self, share: float) -> float:
        """The least value that this share of the trials does not exceed."""
        return float(self.values[np.searchsorted(self.counts.cumsum(), share * self.trials)])

    def settle(self) -> None:
        if self._waiting:
            waiting, self._waiting = np.concatenate(self._waiting), []
            self._merge(*np.unique(waiting, return_counts=True))

    def _merge(self, values: NDArray[Any], counts: NDArray[Any]) -> None:
        """Run times are all different, so past a size the values are rounded, which keeps the memory flat."""
        if not len(values):
            return
        if not len(self._values) and len(values) <= MOST_VALUES:
            self._values, self._counts = values, counts
            return
        values, counts = np.concatenate([self._values, values]), np.concatenate([self._counts, counts])
        if len(values) > MOST_VALUES and values.dtype.kind == "f":
            mantissas, exponents = np.frexp(values)
            values = np.ldexp(np.round(mantissas * 2048) / 2048, exponents)
        order = np.argsort(values, kind="stable")  # which only has to merge two sorted runs
        starts = np.flatnonzero(np.diff(values[order], prepend=-np.inf))
        self._values, self._counts = values[order][starts], np.add.reduceat(counts[order], starts)
