"""Reading a part one row group at a time, so that memory does not grow with its size.

Every row group holds consecutive trials, with all their codings.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

Source = bytes | Path
Columns = dict[bool, dict[str, NDArray[Any]]]
"""Some figures for each coding, in order of trial."""


def tables(source: Source, names: Sequence[str] | None = None, first_trial: int = 0) -> Iterator[tuple[range, Any]]:
    """From the row group that has this trial on: its trials, and those of the named columns that the file has."""
    metadata = pq.read_metadata(_opened(source))
    known = metadata.schema.names
    columns = None if names is None else [name for name in ("coding", *names) if name in known]
    for group in range(metadata.num_row_groups):
        span = metadata.row_group(group).column(known.index("trial")).statistics
        if span.max >= first_trial:
            # A summary reads hundreds of parts in step, which is more files than may be open at once.
            with pq.ParquetFile(_opened(source), metadata=metadata) as file:
                table = file.read_row_group(group, columns, use_threads=False)
            yield range(span.min, span.max + 1), table


def by_coding(table: Any, figures: Mapping[str, NDArray[Any]]) -> Columns:
    coded = table["coding"].to_numpy()
    rows = {False: ~coded, True: coded}
    return {
        coding: {name: values[own] for name, values in figures.items()} for coding, own in rows.items() if own.any()
    }


def _opened(source: Source) -> Any:
    return pa.BufferReader(source) if isinstance(source, bytes) else source
