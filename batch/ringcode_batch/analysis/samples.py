"""Measures that the stored sums lack. They are read from the rows when a figure asks, one column at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ringcode_batch.analysis.intervals import Pair
from ringcode_batch.analysis.moments import Moments, Stratum
from ringcode_batch.analysis.tally import Tally
from ringcode_batch.analysis.walk import Block, Series, walk
from ringcode_batch.experiments.figure_description import BOUND
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.store.parts import Key, Part
from ringcode_batch.store.row_groups import Columns, by_coding, tables
from ringcode_batch.store.times import read_seconds

Item = TypeVar("Item")
Found = TypeVar("Found")
THREADS = 4
_COLUMNS = {"ports": ["ports", BOUND], "optimal": ["status"]}


class Samples:
    """Whatever has been read is kept, so that a second figure of the same measure costs nothing."""

    def __init__(
        self, folder: Path, wanted: Mapping[Scenario, Iterable[str]], parts: Mapping[Key, Sequence[Part]]
    ) -> None:
        self._folder, self._parts = folder, parts
        self._schemes = {scenario.id: list(schemes) for scenario, schemes in wanted.items()}
        families: dict[tuple[str, str], list[str]] = {}
        for scenario in wanted:
            families.setdefault((scenario.source, scenario.topology), []).append(scenario.id)
        self._family = {name: tuple(family) for family in families.values() for name in family}
        self._moments: dict[tuple[tuple[str, ...], str], Moments] = {}
        self._differences: dict[Pair, Tally] = {}
        self._tallies: dict[tuple[str, str], dict[Series, Tally]] = {}

    def moments(self, series: Sequence[Series]) -> list[Moments]:
        """For each series, the sums of its measure over the scenarios that share its instances."""
        keys = [(self._family[one.scenario], one.figure) for one in series]
        _fill(self._moments, keys, lambda key: self._sum(*key))
        return [self._moments[key] for key in keys]

    def tally(self, series: Sequence[Series]) -> Tally:
        """The values of these series, all together."""
        _fill(self._tallies, [(one.scenario, one.figure) for one in series], lambda key: self._count(*key))
        together = Tally()
        for one in series:
            together.merge(self._tallies[one.scenario, one.figure].get(one, Tally()))
        return together

    def differences(self, pair: Pair) -> Tally:
        """The first series less the second, trial by trial."""
        if pair not in self._differences:
            tally = Tally()
            for block in self._blocks([pair[0].scenario], pair[0].figure):
                if pair[0] in block and pair[1] in block:
                    tally.add(block[pair[0]] - block[pair[1]])
            self._differences[pair] = tally.settled()
        return self._differences[pair]

    def ratios(self, scenarios: Sequence[str], variants: Sequence[tuple[str, bool]], measure: str) -> list[Tally]:
        """For each variant, its factor over the least of them, in the trials that all have."""

        def of_scenario(name: str) -> list[Tally]:
            series, tallies = [Series(name, *variant, measure) for variant in variants], [Tally() for _ in variants]
            for block in self._blocks([name], measure):
                if all(one in block for one in series):
                    table = np.array([block[one] for one in series])
                    least = table.min(axis=0)
                    factors = table / least if least.all() else table[:, least > 0] / least[least > 0]
                    for place, tally in enumerate(tallies):
                        tally.add(factors[place])
            return [tally.settled() for tally in tallies]

        together = [Tally() for _ in variants]
        for tallies in _in_threads(of_scenario, scenarios):
            for whole, tally in zip(together, tallies, strict=True):
                whole.merge(tally)
        return together

    def _sum(self, scenarios: Sequence[str], measure: str) -> Moments:
        strata: dict[tuple[Series, ...], Stratum] = {}
        for block in self._blocks(scenarios, measure):
            stratum = strata.setdefault(tuple(block), Stratum(0, {one: i for i, one in enumerate(block)}, 0, 0))
            table = np.array(list(block.values()), np.float64)
            stratum.trials += table.shape[1]
            stratum.sums += table.sum(axis=1)
            stratum.products += table @ table.T
        return Moments(list(strata.values()))

    def _count(self, scenario: str, measure: str) -> dict[Series, Tally]:
        tallies: dict[Series, Tally] = {}
        for block in self._blocks([scenario], measure):
            for series, values in block.items():
                tallies.setdefault(series, Tally()).add(values)
        return {series: tally.settled() for series, tally in tallies.items()}

    def _blocks(self, scenarios: Sequence[str], measure: str) -> Iterator[Block]:
        """The lower bound is a series of its own. A proof can raise it in some rows, so it is their highest."""
        wanted = ((name, scheme) for name in scenarios for scheme in self._schemes[name])
        for _, read in walk(wanted, self._parts, partial(self._load, "ports" if measure == "gap" else measure)):
            block: Block = {}
            for series, values in read.items():
                bound = Series(series.scenario, BOUND, False, "ports")
                block |= (
                    {bound: np.maximum(values, block.get(bound, 1))} if series.figure == BOUND else {series: values}
                )
            yield _gaps(block) if measure == "gap" else block

    def _load(self, measure: str, part: Part, first_trial: int) -> Iterator[tuple[range, Columns]]:
        if (source := part.source(self._folder)) is None:
            return
        if measure == "seconds":
            yield from read_seconds(self._folder, part, first_trial)
            return
        names = _COLUMNS.get(measure, [measure])
        for trials, table in tables(source, names, first_trial):
            if any(name not in table.column_names or table[name].null_count for name in names):
                return
            figures = {name: table[name].to_numpy() for name in names if name != "status"}
            if measure == "optimal":
                figures = {measure: 100 * _equal(table["status"], "optimal")}
            yield trials, by_coding(table, figures)


def _gaps(ports: Block) -> Block:
    return {
        series._replace(figure="gap"): 100 * (values / ports[Series(series.scenario, BOUND, False, "ports")] - 1)
        for series, values in ports.items()
        if series.scheme != BOUND
    }


def _equal(column: Any, word: str) -> Any:
    """Each row's word is a place in a short dictionary, so only that has to be compared."""
    matches = ((np.array(chunk.dictionary.to_pylist()) == word)[chunk.indices.to_numpy()] for chunk in column.chunks)
    return np.concatenate(list(matches))


def _fill(known: dict[Item, Found], keys: Iterable[Item], find: Callable[[Item], Found]) -> None:
    if missing := [key for key in dict.fromkeys(keys) if key not in known]:
        known.update(zip(missing, _in_threads(find, missing), strict=True))


def _in_threads(find: Callable[[Item], Found], items: Sequence[Item]) -> Iterator[Found]:
    """Reading Parquet and sorting both release Python's lock."""
    with ThreadPoolExecutor(THREADS) as pool:
        yield from pool.map(find, items)
