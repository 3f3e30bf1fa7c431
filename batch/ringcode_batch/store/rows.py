"""The rows of a part, to and from Parquet."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ringcode_batch.experiments.measures import BOUND, IN_EVERY_ROW, MEASURES, ON_REQUEST
from ringcode_batch.experiments.recording import Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.settings import FORMAT_1_SETTINGS, KINDS, LATER_SETTINGS
from ringcode_batch.experiments.usage import Usage
from ringcode_batch.store.columns import numbers, repeated, texts
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.row_groups import Columns, Source, by_coding, tables
from ringcode_batch.store.stamps import Stamp, stamped
from ringcode_engine.model.plan import STATUSES

_TYPES = {str: pa.string(), int: pa.int64(), bool: pa.bool_(), float: pa.float64()}
_ALWAYS = {"study": str, "scenario": str} | FORMAT_1_SETTINGS
_ALWAYS |= {"trial": int, "scheme": str, "coding": bool, "ports": int, "downstream": int, "lower_bound": int}
_ALWAYS |= {"status": str, "hops": int}
_OPTIONAL = {name: KINDS[name] for name in LATER_SETTINGS}
_OPTIONAL |= {name: int if MEASURES[name].is_count else float for name in ON_REQUEST}
_OPTIONAL |= {"uncoded_bound": int, "within_limits": bool}
_STATUSES = texts(STATUSES)

FIGURES = (*IN_EVERY_ROW, BOUND, *ON_REQUEST, "uncoded_bound", "within_limits")
GROUP_ROWS = 50_000

Block = dict[str, Any]
"""Consecutive trials under one coding: an array for each figure that applies. `status` indexes `STATUSES`."""


def optional_columns(scenario: Scenario, recording: Recording) -> set[str]:
    later = {*recording.named, *(name for name in scenario.stated if name in LATER_SETTINGS)}
    limits = ["within_limits"] if scenario.limited else []
    proofs = ["uncoded_bound"] if scenario.settings["prove"] else []
    return {*later, *recording.measures, *limits, *proofs}


def schema(optional: Collection[str], parameters: Mapping[str, Iterable[Any]]) -> Any:
    """An optional column that is not built in is a user's measure. The parameters come with all their values."""
    columns = _ALWAYS | {name: kind for name, kind in _OPTIONAL.items() if name in optional}
    columns |= {name: common_type(values) for name, values in parameters.items()}
    columns |= dict.fromkeys(sorted({*optional} - _OPTIONAL.keys()), float)
    return pa.schema({name: _TYPES[kind] for name, kind in columns.items()})


def common_type(values: Iterable[Any]) -> type:
    kinds = set(map(type, values))
    return kinds.pop() if len(kinds) == 1 else float if kinds == {int, float} else str


def schema_part(manifest: Manifest) -> bytes:
    """A part without rows. Readers take the columns from it, and fill those that another part lacks with nulls."""
    sink = pa.BufferOutputStream()
    optional = {name for entry in manifest.recording.items() for name in optional_columns(*entry)}
    parquet_writer(sink, schema(optional, manifest.parameters)).close()
    return bytes(sink.getvalue())


def parquet_writer(sink: Any, columns: Any) -> Any:
    repetitive = [name for name in columns.names if name != "trial"]
    return pq.ParquetWriter(
        sink, columns, compression="zstd", use_dictionary=repetitive, column_encoding={"trial": "DELTA_BINARY_PACKED"}
    )


class Encoder:
    """Builds a Parquet file from blocks of trials, so that only the compressed rows stay in memory."""

    def __init__(self, columns: Any, constants: Mapping[str, Any]) -> None:
        self._columns, self._constants = columns, constants
        self._sink = pa.BufferOutputStream()
        self._writer = parquet_writer(self._sink, columns)

    def add(self, trials: range, blocks: Mapping[bool, Block]) -> None:
        coded = []
        for coding, block in blocks.items():
            varying = block | {"trial": np.arange(trials.start, trials.stop)}
            constants = {**self._constants, "coding": coding}
            arrays = [
                _array(column, varying[column.name])
                if column.name in varying
                else repeated(constants.get(column.name), column.type, len(trials))
                for column in self._columns
            ]
            coded.append(pa.Table.from_arrays(arrays, schema=self._columns))
        self._writer.write_table(pa.concat_tables(coded))

    def finish(self) -> bytes:
        self._writer.close()
        return bytes(self._sink.getvalue())


def _array(column: Any, values: Any) -> Any:
    if column.name == "status":
        return _STATUSES.take(numbers(values, pa.int64()))
    return numbers(values, column.type)


def encoder(scenario: Scenario, usage: Usage, recording: Recording, stamp: Stamp | None) -> Encoder:
    constants = scenario.settings | usage.settings | {"scenario": scenario.id, "scheme": usage.name}
    columns = schema(optional_columns(scenario, recording), {key: [value] for key, value in usage.settings.items()})
    return Encoder(stamped(columns, stamp), constants)


def figures(source: Source, names: Sequence[str], first_trial: int = 0) -> Iterator[tuple[range, Columns]]:
    """Those of these figures that the part has, piece by piece. NaN stands where one does not apply."""
    for trials, table in tables(source, names, first_trial):
        filled = (name for name in table.column_names[1:] if table[name].null_count < len(table))
        found = {name: table[name].to_numpy() for name in filled}
        yield (
            trials,
            by_coding(table, {name: own.astype(np.int64) if own.dtype == bool else own for name, own in found.items()}),
        )


def ports_in(source: Source, trials: range) -> bytes:
    """The ports in these trials, in a form that does not depend on how the part is cut into pieces."""
    table = pa.concat_tables(table for _, table in tables(source, ["trial", "ports"], trials.start))
    trial, coding, ports = (table[name].to_numpy() for name in ("trial", "coding", "ports"))
    order = np.lexsort((coding, trial))
    return bytes(ports[order][(trials.start <= trial[order]) & (trial[order] < trials.stop)].tobytes())


def from_trial(source: Source, first_trial: int) -> bytes:
    """A file of rows, or of run times, without its earlier trials."""
    sink, writer = pa.BufferOutputStream(), None
    for _, table in tables(source, first_trial=first_trial):
        writer = writer or parquet_writer(sink, table.schema)
        writer.write_table(table.filter(numbers(table["trial"].to_numpy() >= first_trial, pa.bool_())))
    if writer:
        writer.close()
    return bytes(sink.getvalue())
