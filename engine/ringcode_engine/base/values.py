"""Small helpers for plain values, and for putting them into a sentence."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any

Rows = list[dict[str, Any]]
"""A table as plain data. Each row has a value for each column, by the column's name."""


def plain(value: Any) -> Any:
    """NumPy's scalars, and whole floats, as Python's own values. Anything else is left for the checks."""
    if type(value) in (int, str):
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return int(float(value)) if float(value).is_integer() else float(value)
    return value.item() if getattr(value, "ndim", None) == 0 else value


def scalar(value: Any) -> Any:
    """As `plain`, but a whole float stays a float, since a user's function may tell the two apart."""
    return float(value) if isinstance(value, float) else plain(value)


def is_simple(value: Any) -> bool:
    """Whether it is text, true or false, or a number that a column can hold."""
    return isinstance(value, str) or (isinstance(value, int | float) and abs(value) < 2**63)


def ceil_div(units: Any, room: Any) -> Any:
    """Division rounded up, for integers and integer arrays alike."""
    return -(-units // room)


def runs(numbers: Iterable[int]) -> list[range]:
    """The stretches in which each number is one more than the last."""
    found: list[range] = []
    for number in numbers:
        first = found.pop().start if found and found[-1].stop == number else number
        found.append(range(first, number + 1))
    return found


def counted(number: int, noun: str) -> str:
    return f"{number:,} {plural(noun, number)}"


def plural(noun: str, number: int) -> str:
    return noun if number == 1 else f"{noun}s"


def is_before_1_2(version: object) -> bool:
    """Whether this version of ringcode is older than the first to record a plan's wiring and to stamp its parts."""
    return str(version).startswith(("0.", "1.0.", "1.1."))


def as_list(value: Any) -> list[Any]:
    """The entries of a list, a range or an array, or else the one value."""
    return list(value) if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0 else [value]


def in_a_sentence(words: Iterable[str]) -> str:
    """As in `a, b and c`."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def first_few(names: Sequence[str], most: int) -> list[str]:
    """At most so many, with dots for any others."""
    return list(names) if len(names) <= most else [*names[:most], "..."]
