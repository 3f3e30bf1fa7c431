"""Typed state that Python and machine code share: records of numbers, and tables of them.

Run as plain Python, every index is checked, and so is every number that goes into a narrow field.
"""

from functools import cache
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Short = Annotated[int, "i2"]
Int = Annotated[int, "i4"]
Cell = TypeVar("Cell")

HEADER = np.dtype([("address", "i8"), ("rows", "i8"), ("columns", "i8")])


class Table(Generic[Cell]):
    """Rows, or rows and columns. `cells` is the same memory as a NumPy array, which machine code does not have."""

    def __init__(self, kind: Any, cells: NDArray[Any]) -> None:
        self._kind, self.cells = kind, cells

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def columns(self) -> int:
        return int(self.cells.shape[-1])

    def __getitem__(self, index: int | tuple[int, int]) -> Cell:
        return _value_of(self._kind, self.cells[self._checked(index)])  # type: ignore[no-any-return]

    def __setitem__(self, index: int | tuple[int, int], value: Cell) -> None:
        self.cells[self._checked(index)] = value

    def _checked(self, index: int | tuple[int, int]) -> tuple[int, ...]:
        """NumPy would count a negative index from the end, and machine code would read outside the table."""
        places = index if isinstance(index, tuple) else (index,)
        if len(places) != self.cells.ndim or min(places) < 0:
            raise IndexError(f"index {index} is out of bounds for a table of shape {self.cells.shape}")
        return tuple(map(int, places))


class Record:
    """A subclass lists its fields as annotations. Each starts as zero. A named tuple is a field that never changes."""

    __slots__ = ("_memory", "_row", "_tables", "address")
    _layout: ClassVar[np.dtype[Any]]
    _memory: NDArray[np.uint8]
    _row: Any
    _tables: dict[str, Table[Any]]

    def __init_subclass__(cls) -> None:
        own: Any = cls
        cls._layout = layout_of(own)
        for name, kind in fields_of(own).items():
            setattr(cls, name, _table_field(name, get_args(kind)[0]) if is_table(kind) else _field(name, kind))

    def __init__(self, **fields: Any) -> None:
        memory = np.zeros(1, self._layout)
        self._row, self._tables, self.address = memory[0], {}, memory.ctypes.data
        self._memory = memory.view(np.uint8)
        self.fill(**fields)

    def copy(self) -> Self:
        """It shares this one's tables."""
        other = type(self)()
        other._memory[:], other._tables = self._memory, self._tables.copy()
        return other

    def as_tuple(self) -> tuple[Any, ...]:
        return tuple(self._row.item())

    def fill(self, **fields: Any) -> None:
        """A table is given as an array, which it shares if the type fits, or as its shape, to be filled with zeros."""
        for name, value in fields.items():
            setattr(self, name, value)


def _field(name: str, kind: Any) -> property:
    def write(record: Record, value: Any) -> None:
        record._row[name] = value

    return property(lambda record: _value_of(kind, record._row[name]), write)


def _table_field(name: str, kind: Any) -> property:
    layout = layout_of(kind)

    def write(record: Record, given: Any) -> None:
        cells = np.ascontiguousarray(given, layout) if isinstance(given, np.ndarray) else np.zeros(given, layout)
        record._tables[name], record._row[name] = Table(kind, cells), (cells.ctypes.data, len(cells), cells.shape[-1])

    return property(lambda record: record._tables[name], write)


def _value_of(kind: Any, stored: Any) -> Any:
    if not isinstance(stored, np.void):
        return stored.item()
    if issubclass(kind, tuple):
        return kind(*stored.item())
    view = object.__new__(kind)
    view._row = stored
    return view


def is_table(kind: Any) -> bool:
    return get_origin(kind) is Table


@cache
def fields_of(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind, include_extras=True)
    return {name: own for name, own in hints.items() if not name.startswith("_")}


@cache
def layout_of(kind: Any) -> np.dtype[Any]:
    if is_table(kind):
        return HEADER
    if get_origin(kind) is Annotated:
        return np.dtype(get_args(kind)[1])  # type: ignore[no-any-return]
    if issubclass(kind, Record | tuple):
        return np.dtype([(name, layout_of(own)) for name, own in fields_of(kind).items()], align=True)
    return np.dtype({int: "i8", float: "f8", bool: "?"}[kind])
