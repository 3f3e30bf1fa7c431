"""Checks on single values, shared by every constructor and reader."""

import math
import numbers
from typing import Any

from ringcode_engine.base.errors import shown


def plain(value: Any) -> Any:
    """NumPy's scalars, and whole floats, as Python's own values. Anything else is left for the checks."""
    if type(value) in (int, str):
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return int(float(value)) if float(value).is_integer() else float(value)
    return value.item() if getattr(value, "ndim", None) == 0 else value


def whole_problems(name: str, value: object, least: int, most: float = math.inf) -> list[str]:
    """Nothing if the value is a whole number in the range; otherwise what to tell the user."""
    if type(value) is int and least <= value <= most:
        return []
    span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
    return [f"{name} is {shown(value)}, but must be a whole number {span}{_unquoted(value)}."]


def positive_problems(name: str, value: object, most: float = 1e9) -> list[str]:
    """Nothing if the value is a number above zero and at most `most`."""
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 < value <= most:
        return []
    return [f"{name} is {shown(value)}, but must be a number above 0 and at most {most:,.0f}{_unquoted(value)}."]


def number_problems(name: str, value: object, least: float = 0, most: float = 1e9) -> list[str]:
    if isinstance(value, int | float) and not isinstance(value, bool) and least <= value <= most:
        return []
    return [f"{name} is {shown(value)}, but must be a number from {least:g} to {most:,.0f}{_unquoted(value)}."]


def _unquoted(value: object) -> str:
    return ", without quotes" if isinstance(value, str) and value.replace(".", "", 1).isdecimal() else ""


def flag_problems(name: str, value: object) -> list[str]:
    return [] if isinstance(value, bool) else [f"{name} is {shown(value)}, but must be true or false."]


def ceil_div(units: Any, room: Any) -> Any:
    """Division rounded up, for integers and integer arrays alike."""
    return -(-units // room)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def is_before_1_2(version: object) -> bool:
    """Whether this version of ringcode is older than the first to record a plan's wiring and to stamp its parts."""
    return str(version).startswith(("0.", "1.0.", "1.1."))
