"""Reading a folder's rows into statistics, one piece of each part at a time."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ringcode_batch.analysis.statistics import Query, Statistics
from ringcode_batch.analysis.walk import ALL_TRIALS, Block, Series, walk
from ringcode_batch.experiments.measures import BOUND, SUMMARISED, measure_of
from ringcode_batch.store import rows
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.parts import Key, Part
from ringcode_batch.store.row_groups import Columns
from ringcode_batch.store.times import read_seconds


def _differences(block: Block) -> dict[tuple[Series, Series], NDArray[Any]]:
    """Between every two series of one scenario and measure."""
    series = sorted(one for one in block if one.figure in SUMMARISED)
    return {
        (first, second): block[first] - block[second]
        for _, own in itertools.groupby(series, key=lambda one: one.scenario)
        for first, second in itertools.combinations(list(own), 2)
        if first.figure == second.figure
    }


SUMMARY = Query(None, SUMMARISED, _differences)
"""What is worked out once for a folder, and kept in it."""


def summary_query(manifest: Manifest) -> Query:
    return SUMMARY._replace(also=manifest.own_measures)


def gather(
    folder: Path,
    wanted: Iterable[tuple[str, str]],
    parts: Mapping[Key, Sequence[Part]],
    trials: range = ALL_TRIALS,
    brought: Mapping[Part, bytes | None] | None = None,
    query: Query = SUMMARY,
) -> Statistics:
    """For pairs of a scenario's id and a scheme. `brought` has the parts, for a worker without them."""
    found, measure = Statistics(), measure_of(query.measure) if query.measure else None
    needs_bounds = measure and (measure.of_bound or measure.name == "ports")  # the bound is a series of ports
    columns = ("ports", BOUND) if needs_bounds else (measure.name,) if measure else rows.FIGURES

    def load(part: Part, first_trial: int) -> Iterator[tuple[range, Columns]]:
        if not (source := part.source(folder) if brought is None else brought[part]):
            found.damaged.append(str(folder / part.path))
            return iter(())
        if measure and measure.is_timed:
            return read_seconds(folder, part, first_trial)
        return rows.figures(source, (*columns, *query.also), first_trial)

    for first, block in walk(wanted, parts, load, trials):
        if needs_bounds:
            block = _with_bounds(block)
        if measure and measure.of_bound:
            block = {
                series._replace(figure=measure.name): measure.of_bound(ports, block[_bound_of(series)])
                for series, ports in block.items()
                if series.scheme != BOUND
            }
        if block := query.derived(block) if query.derived else block:
            found.add(first, block, query)
    return found


def _bound_of(series: Series) -> Series:
    return Series(series.scenario, BOUND, False, "ports")


def _with_bounds(read: Block) -> Block:
    """The lower bound as a series of its own. A proof can raise it in some rows, so it is their highest."""
    block = {series: values for series, values in read.items() if series.figure != BOUND}
    for series in read.keys() - block.keys():
        block[_bound_of(series)] = np.maximum(read[series], block.get(_bound_of(series), 1))
    return block
