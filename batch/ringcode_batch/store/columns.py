"""Arrow columns from NumPy arrays and single values.

`pyarrow.array` and `pyarrow.scalar` import pandas, which would slow the start of every worker.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike


def numbers(values: ArrayLike, kind: Any) -> Any:
    """The kind is Arrow's `int64`, `float64` or `bool_`. NaN becomes null."""
    if kind == pa.bool_():
        return numbers(values, pa.int64()).cast(kind)
    cells = np.asarray(values)
    if kind == pa.int64() and cells.dtype.kind != "f":
        cells = cells.astype(np.int64, order="C", casting="safe")
        return pa.Array.from_buffers(kind, len(cells), [None, pa.py_buffer(cells)])
    cells = cells.astype(np.float64, order="C")
    valid = np.packbits(~np.isnan(cells), bitorder="little")
    return pa.Array.from_buffers(pa.float64(), len(cells), [pa.py_buffer(valid), pa.py_buffer(cells)]).cast(kind)


def texts(values: Sequence[str]) -> Any:
    encoded = [value.encode() for value in values]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.Array.from_buffers(pa.string(), len(values), [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))])


def repeated(value: Any, kind: Any, rows: int) -> Any:
    if value is None:
        return pa.nulls(rows, kind)
    return pa.repeat(_scalar(value, kind), rows)


@lru_cache(maxsize=1024)
def _scalar(value: Any, kind: Any) -> Any:
    return (texts([value]) if kind == pa.string() else numbers([value], kind))[0]
