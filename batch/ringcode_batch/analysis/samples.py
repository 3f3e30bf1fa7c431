"""Statistics that a folder does not keep. They are gathered when a figure asks, one column at a time."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ringcode_batch.analysis.gathering import gather
from ringcode_batch.analysis.intervals import Pair
from ringcode_batch.analysis.statistics import Query, Statistics
from ringcode_batch.analysis.tally import Tally
from ringcode_batch.analysis.walk import Block, Series
from ringcode_batch.experiments.views import View
from ringcode_batch.store.parts import Key, Part

THREADS = 4  # reading Parquet and sorting both release Python's lock
Asked = tuple[tuple[str, ...], Query]
"""Some scenarios that share their instances, and what to gather of them."""


class Samples:
    """Whatever has been gathered is kept, so that a second figure of the same measure costs nothing."""

    def __init__(self, folder: Path, views: Collection[View], parts: Mapping[Key, Sequence[Part]]) -> None:
        self._folder, self._parts = folder, parts
        self._schemes = {view.id: list(view.schemes) for view in views}
        families: dict[tuple[str, str], list[str]] = {}
        for view in views:
            families.setdefault((view.scenario.source, view.scenario.topology), []).append(view.id)
        self._family = {name: tuple(family) for family in families.values() for name in family}
        self._known: dict[Asked, Statistics] = {}

    def statistics(self, series: Sequence[Series]) -> list[Statistics]:
        """For each series, the cross-products of its measure over the scenarios that share its instances."""
        return self._gathered([(self._family[one.scenario], Query(one.figure, (one.figure,))) for one in series])

    def queried(self, scenarios: Sequence[str], query: Query) -> list[Statistics]:
        """For each scenario, the answer over all that share its instances."""
        return self._gathered([(self._family[name], query) for name in scenarios])

    def tally(self, series: Sequence[Series]) -> Tally:
        """The values of these series, all together."""
        found = self._gathered([((one.scenario,), Query(one.figure, tallied=dict)) for one in series])
        return _together(own.tallies[one] for one, own in zip(series, found, strict=True))

    def differences(self, pairs: Sequence[Pair]) -> Tally:
        """The first series of each pair less the second, trial by trial."""
        asked = [((pair[0].scenario,), Query(pair[0].figure, tallied=_Difference(*pair))) for pair in pairs]
        return _together(found.tallies[None] for found in self._gathered(asked))

    def ratios(self, scenarios: Sequence[str], variants: Sequence[tuple[str, bool]], measure: str) -> list[Tally]:
        """For each variant, its factor over the least of them, in the trials that all have."""
        ratios = {name: _Ratios(tuple(Series(name, *variant, measure) for variant in variants)) for name in scenarios}
        found = self._gathered([((name,), Query(measure, tallied=own)) for name, own in ratios.items()])
        return [_together(own.tallies[place] for own in found) for place in range(len(variants))]

    def _gathered(self, asked: Sequence[Asked]) -> list[Statistics]:
        if missing := [one for one in dict.fromkeys(asked) if one not in self._known]:
            with ThreadPoolExecutor(THREADS) as pool:
                self._known.update(zip(missing, pool.map(self._gather, missing), strict=True))
        return [self._known[one] for one in asked]

    def _gather(self, asked: Asked) -> Statistics:
        wanted = ((name, scheme) for name in asked[0] for scheme in self._schemes[name])
        found = gather(self._folder, wanted, self._parts, query=asked[1])
        for tally in found.tallies.values():
            tally.settle()
        return found


@dataclass(frozen=True)
class _Difference:
    first: Series
    second: Series

    def __call__(self, block: Block) -> dict[None, NDArray[Any]]:
        return {None: block[self.first] - block[self.second]} if {self.first, self.second} <= block.keys() else {}


@dataclass(frozen=True)
class _Ratios:
    series: tuple[Series, ...]

    def __call__(self, block: Block) -> dict[int, NDArray[Any]]:
        if not block.keys() >= {*self.series}:
            return {}
        table = np.array([block[one] for one in self.series])
        least = table.min(axis=0)
        return dict(enumerate(table / least if least.min() > 0 else table[:, least > 0] / least[least > 0]))


def _together(tallies: Iterable[Tally]) -> Tally:
    whole = Tally()
    for tally in tallies:
        whole.merge(tally)
    return whole
