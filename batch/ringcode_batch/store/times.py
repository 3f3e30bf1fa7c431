"""Run times. They differ from run to run, so they are kept apart from the rows, in files named as their parts."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.store.parts import Part
from ringcode_batch.store.row_groups import Columns, by_coding, tables
from ringcode_batch.store.rows import Encoder

SCHEMA = pa.schema(
    {
        "scenario": pa.string(), "trial": pa.int64(), "scheme": pa.string(), "coding": pa.bool_(),
        "seconds": pa.float64(), "batched": pa.bool_(),
    }
)  # fmt: skip


def encoder(scenario: Scenario, label: str, batched: bool) -> Encoder:
    """A batched time is that of counting many trials at once, divided by their number."""
    return Encoder(SCHEMA, {"scenario": scenario.id, "scheme": label, "batched": batched})


def read_seconds(folder: Path, part: Part, first_trial: int = 0) -> Iterator[tuple[range, Columns]]:
    """A part's run times, piece by piece. There are none if their file is missing or damaged."""
    with contextlib.suppress(OSError, KeyError, ValueError, pa.ArrowException):
        for trials, table in tables(folder / part.companion, ["seconds"], first_trial):
            yield trials, by_coding(table, {"seconds": table["seconds"].to_numpy()})
