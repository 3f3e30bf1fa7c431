"""The one accumulator of statistics: sums, cross-products and tallies of series that share their instances."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringcode_batch.analysis.tally import Tally
from ringcode_batch.analysis.walk import Block, Series


class Query(NamedTuple):
    """What to gather beyond the sum of each series. Both kinds take time, so each is asked for."""

    measure: str | None
    """The one to read, or `None` for every figure of the rows."""
    crossed: Collection[str] = ()
    """The measures whose series get the cross-products that an interval needs."""
    tallied: Callable[[Block], Mapping[Any, NDArray[Any]]] | None = None
    """From some trials' series, the values to count, each under a key of its own."""
    also: Collection[str] = ()
    """Further columns to read."""
    derived: Callable[[Block], Block] | None = None
    """From some trials' series, those to gather in their place."""


@dataclass
class Stratum:
    """The trials that have exactly the same series. A finished sweep has one; a partial one has a few."""

    trials: int
    columns: dict[Series, int]
    sums: Any
    products: Any


@dataclass
class Statistics:
    """The summary counts whole numbers, whose sums are exact, so any split of its trials gives the same."""

    strata: list[Stratum] = field(default_factory=list)
    totals: dict[Series, list[Any]] = field(default_factory=dict)
    """The trials and the sum of each series."""
    tallies: dict[Any, Tally] = field(default_factory=lambda: defaultdict(Tally))
    damaged: list[str] = field(default_factory=list)

    @cached_property
    def as_floats(self) -> list[Stratum]:
        return [Stratum(s.trials, s.columns, s.sums.astype(float), s.products.astype(float)) for s in self.strata]

    def add(self, first_trial: int, whole_block: Block, query: Query) -> None:
        for trials, block in _without_gaps(first_trial, whole_block):
            for series, values in block.items():
                self._count(series, len(values), values.sum().item())
            if crossed := sorted(series for series in block if series.figure in query.crossed):
                table = np.array([block[series] for series in crossed], np.float64)
                sums, products = table.sum(axis=1), table @ table.T
                if all(block[series].dtype.kind != "f" for series in crossed):
                    # A block's sums are exact in floats, and Python's integers cannot overflow.
                    sums, products = (one.astype(np.int64).astype(object) for one in (sums, products))
                self._cross(Stratum(len(trials), {series: i for i, series in enumerate(crossed)}, sums, products))
            for key, values in (query.tallied(block) if query.tallied else {}).items():
                self.tallies[key].add(values, trials)

    def merge(self, other: Statistics) -> None:
        """Add those of other trials."""
        for series, total in other.totals.items():
            self._count(series, *total)
        for stratum in other.strata:
            self._cross(stratum)
        for key, tally in other.tallies.items():
            self.tallies[key].merge(tally)
        self.damaged += other.damaged

    def _count(self, series: Series, trials: int, total: float) -> None:
        before = self.totals.get(series, [0, 0])
        self.totals[series] = [before[0] + trials, before[1] + total]

    def _cross(self, more: Stratum) -> None:
        stratum = next((stratum for stratum in self.strata if stratum.columns == more.columns), None)
        if stratum is None:
            self.strata.append(stratum := Stratum(0, more.columns, 0, 0))
        stratum.trials += more.trials
        stratum.sums = stratum.sums + more.sums
        stratum.products = stratum.products + more.products

    def deviation(self, series: Series) -> float:
        """The standard deviation over the trials, or NaN for a single one."""
        trials, total = self.totals.get(series, (0, 0))
        squares = sum(s.products[s.columns[series], s.columns[series]] for s in self.strata if series in s.columns)
        return math.sqrt(max(trials * squares - total**2, 0) / (trials * (trials - 1))) if trials > 1 else math.nan

    def to_document(self) -> dict[str, Any]:
        """For those whose tallies are of the differences between pairs of series."""
        number = {series: index for index, series in enumerate(self.totals)}
        return {
            "series": [[*series, *total] for series, total in self.totals.items()],
            "strata": [
                [s.trials, [number[series] for series in s.columns], s.sums.tolist(), s.products.tolist()]
                for s in self.strata
            ],
            "differences": [[number[a], number[b], tally.entries] for (a, b), tally in self.tallies.items()],
        }

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Statistics:
        series = [Series(*entry[:4]) for entry in document["series"]]
        found = cls(totals={one: entry[4:] for one, entry in zip(series, document["series"], strict=True)})
        for trials, own, *sums in document["strata"]:
            columns = {series[number]: place for place, number in enumerate(own)}
            found.strata.append(Stratum(trials, columns, *(np.array(one, object) for one in sums)))
        for first, second, entries in document["differences"]:
            found.tallies[series[first], series[second]] = Tally(entries)
        return found


def _without_gaps(first_trial: int, block: Block) -> Iterator[tuple[NDArray[np.int64], Block]]:
    """A measure may not apply to some trials. Each part of the block has the trials that lack the same series."""
    trials = first_trial + np.arange(len(next(iter(block.values()))))
    gaps = {s: gap for s, values in block.items() if values.dtype.kind == "f" and (gap := np.isnan(values)).any()}
    if not gaps:
        yield trials, block
        return
    patterns, which = np.unique(np.array(list(gaps.values())).T, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        lacking, own = set(itertools.compress(gaps, pattern)), which.ravel() == number
        yield trials[own], {series: values[own] for series, values in block.items() if series not in lacking}
