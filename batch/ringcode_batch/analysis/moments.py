"""Integer sums, cross-products and histograms of the scenarios that share their instances."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ringcode_batch.analysis.walk import ALL_TRIALS, Series, walk
from ringcode_batch.store import rows
from ringcode_batch.store.parts import Key, Part
from ringcode_batch.store.row_groups import Columns
from ringcode_engine.model.trials import Ints

MEASURES = ("ports", "downstream")


@dataclass
class Stratum:
    """The trials that have exactly the same series. A finished sweep has one; a partial one has a few."""

    trials: int
    columns: dict[Series, int]
    sums: Any
    products: Any


@dataclass
class Moments:
    strata: list[Stratum] = field(default_factory=list)
    totals: dict[Series, list[int]] = field(default_factory=dict)
    """The trials and the sum of every series, measured or not."""
    differences: dict[tuple[Series, Series], dict[int, list[int]]] = field(default_factory=dict)
    """For two series of one scenario: how many trials have each difference, and the first that does."""
    damaged: list[str] = field(default_factory=list)

    @cached_property
    def as_floats(self) -> list[Stratum]:
        return [Stratum(s.trials, s.columns, s.sums.astype(float), s.products.astype(float)) for s in self.strata]

    def add(self, first_trial: int, block: Mapping[Series, Ints]) -> None:
        for series, values in block.items():
            self._count(series, len(values), int(values.sum(dtype=np.int64)))
        measured = sorted(series for series in block if series.figure in MEASURES)
        table = np.array([block[series] for series in measured], np.float64)
        stratum = self._stratum(measured)
        stratum.trials += table.shape[1]
        # A block's sums are exact in floats, and Python's integers cannot overflow.
        stratum.sums += table.sum(axis=1).astype(np.int64).astype(object)
        stratum.products += (table @ table.T).astype(np.int64).astype(object)
        for _, own in itertools.groupby(measured, key=lambda series: series.scenario):
            for first, second in itertools.combinations(list(own), 2):
                if first.figure == second.figure:
                    _tally(self.differences.setdefault((first, second), {}), block[first] - block[second], first_trial)

    def merge(self, other: Moments) -> None:
        """Add the sums of other trials."""
        for series, total in other.totals.items():
            self._count(series, *total)
        for theirs in other.strata:
            stratum = self._stratum(list(theirs.columns))
            stratum.trials += theirs.trials
            stratum.sums += theirs.sums
            stratum.products += theirs.products
        for pair, tally in other.differences.items():
            for value, (count, first) in tally.items():
                seen = self.differences.setdefault(pair, {}).setdefault(value, [0, first])
                seen[:] = seen[0] + count, min(seen[1], first)
        self.damaged += other.damaged

    def _count(self, series: Series, trials: int, total: int) -> None:
        before = self.totals.get(series, [0, 0])
        self.totals[series] = [before[0] + trials, before[1] + total]

    def _stratum(self, measured: list[Series]) -> Stratum:
        stratum = next((stratum for stratum in self.strata if list(stratum.columns) == measured), None)
        if stratum is None:
            self.strata.append(stratum := Stratum(0, {series: i for i, series in enumerate(measured)}, 0, 0))
        return stratum

    def deviation(self, series: Series) -> float:
        """The standard deviation over the trials, or NaN for a single one."""
        trials, total = self.totals.get(series, (0, 0))
        squares = sum(s.products[s.columns[series], s.columns[series]] for s in self.strata if series in s.columns)
        return math.sqrt(max(trials * squares - total**2, 0) / (trials * (trials - 1))) if trials > 1 else math.nan

    def to_document(self) -> dict[str, Any]:
        number = {series: index for index, series in enumerate(self.totals)}
        return {
            "series": [[*series, *total] for series, total in self.totals.items()],
            "strata": [
                [s.trials, [number[series] for series in s.columns], s.sums.tolist(), s.products.tolist()]
                for s in self.strata
            ],
            "differences": [
                [number[first], number[second], sorted([value, *seen] for value, seen in tally.items())]
                for (first, second), tally in self.differences.items()
            ],
        }

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Moments:
        series = [Series(*entry[:4]) for entry in document["series"]]
        return cls(
            [
                Stratum(
                    trials,
                    {series[n]: i for i, n in enumerate(own)},
                    np.array(sums, object),
                    np.array(products, object),
                )
                for trials, own, sums, products in document["strata"]
            ],
            {one: entry[4:] for one, entry in zip(series, document["series"], strict=True)},
            {
                (series[first], series[second]): {value: seen for value, *seen in tally}
                for first, second, tally in document["differences"]
            },
        )


def _tally(tally: dict[int, list[int]], differences: Ints, first_trial: int) -> None:
    least = int(differences.min())
    counts = np.bincount(differences - least)
    for offset in np.flatnonzero(counts).tolist():
        if least + offset not in tally:
            tally[least + offset] = [0, first_trial + int((differences == least + offset).argmax())]
        tally[least + offset][0] += int(counts[offset])


def gather(
    folder: Path,
    wanted: Iterable[tuple[str, str]],
    parts: Mapping[Key, Sequence[Part]],
    trials: range = ALL_TRIALS,
    brought: Mapping[Part, bytes | None] | None = None,
) -> Moments:
    """The sums for pairs of a scenario's id and a scheme. `brought` has the parts, for a worker without them."""
    moments = Moments()

    def load(part: Part, first_trial: int) -> Iterator[tuple[range, Columns]]:
        source = part.source(folder) if brought is None else brought[part]
        moments.damaged += [str(folder / part.path)] * (not source)
        return rows.figures(source, first_trial) if source else iter(())

    for first, block in walk(wanted, parts, load, trials):
        moments.add(first, block)
    return moments
