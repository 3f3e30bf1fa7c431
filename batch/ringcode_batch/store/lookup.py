"""One stored row."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ringcode_batch.store.parts import Key, Part, slug
from ringcode_engine.base.errors import InputError


def trial_row(
    folder: Path, parts: Mapping[Key, Sequence[Part]], scenario: str, scheme: str, coding: bool, trial: int
) -> dict[str, Any]:
    """Its columns that have a value."""
    for part in parts.get((scenario, slug(scheme)), ()):
        if part.start <= trial < part.stop and (content := part.read(folder)):
            table = pq.read_table(pa.BufferReader(content), filters=[("trial", "=", trial), ("coding", "=", coding)])
            for row in table.to_pylist():
                return {key: value for key, value in row.items() if value is not None}
    kind = "coded" if coding else "uncoded"
    raise InputError.of(
        f"holds no {kind} row of {scheme} for trial {trial}. Choose another, or run its sweep again.", place=str(folder)
    )
