"""Rates as people type them, such as `2`, `2x10GbE` or `3.7 Gbit/s`, in units."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.base.messages import Give, Message
from ringcode_engine.base.values import plain
from ringcode_engine.model.lines import MEGABITS, Line, is_client
from ringcode_engine.model.signals import spelling

ROUND_UP = "units"
"""In place of a bit rate's prefix: the numbers are units already, but may have decimals."""

_NUMBER = r"(?:\d{1,18}(?:[.,]\d{0,20})?|[.,]\d{1,20})(?:[eE][+-]?\d{1,2})?"
_GROUPED = r"[1-9]\d{0,2}([ ,.'\u202f])\d{3}(?:\1\d{3}){0,4}(?:(?!\1)[.,]\d{1,20})?"
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_TIMES = r"\s*[xX*\u00d7]\s*"
_FOR_A_FRACTION = Message(
    "If it is a bit rate, ", Give("line"), " and ", Give("unit", "Gbit/s"), ". To round it up as it is, ",
    Give("unit", "units"), ".",
)  # fmt: skip


class Amount(NamedTuple):
    clients: int
    each: int
    """The units of one client."""
    client: str | None = None
    rounded: bool = False

    @property
    def units(self) -> int:
        return self.clients * self.each


def whole_number(what: str, value: object) -> int:
    """`2`, `2.0` and `2,0` alike."""
    value = plain(value)
    if type(value) is int:
        return value
    text = value.strip() if isinstance(value, str) else shown(value)
    if value is None or not text:
        raise InputError(f"{what} is missing. Give a whole number.")
    if (number := decimal_number(what, text)) is None or number.denominator > 1:
        raise InputError(f"{what} {shown(value)} is not a whole number. Give one, such as 2.")
    return int(number)


def decimal_number(what: str, text: str, marks: str = "") -> Fraction | None:
    """`None` if the text is no number. `marks` holds the signs that are known to be decimal marks."""
    sign, digits = -1 if text.startswith("-") else 1, text[text.startswith(("+", "-")) :]
    if found := _EITHER_MARK.fullmatch(digits):
        if found[1] not in marks:
            raise InputError(
                f"{what} {shown(text)} could hold a decimal mark or a thousands mark. Write it with neither."
            )
    elif found := re.fullmatch(_GROUPED, digits):
        digits = digits.replace(found[1], "")
    return sign * Fraction(digits.replace(",", ".")) if re.fullmatch(_NUMBER, digits) else None


def decimal_marks(texts: Iterable[str]) -> str:
    """The sign that these numbers show to be their decimal mark, as `0,125` and `1.5` do, and `1.250` does not."""
    plain_ones = (text for text in texts if re.fullmatch(r"\d+[.,]\d+", text) and not _EITHER_MARK.fullmatch(text))
    marks = {"," if "," in text else "." for text in plain_ones}
    return marks.pop() if len(marks) == 1 else ""


@lru_cache(maxsize=4096)
def is_zero(text: str) -> bool:
    return bool(re.fullmatch(r"0+([.,]0*)?([eE][+-]?0+)?\s*([kMGT](bps|b/s|bit/s)?|units?)?", text, re.IGNORECASE))


def names_a_signal(text: str) -> bool:
    """Whether this is a client or a bit rate, or a number of them."""
    name = _count_and_client(text)[1]
    return is_client(name) or bool(_bit_rate(name))


def amount(value: object, line: Line | None, prefix: str = "", marks: str = "") -> Amount:
    """`prefix` is that of the bit rate that a bare number stands for, such as `G`. Without one, it counts units."""
    value = plain(value)
    if isinstance(value, str | float):
        return _typed_amount(str(value).strip(), line, prefix, marks)
    return Amount(1, whole_number("the rate", value))


@lru_cache(maxsize=4096)
def _typed_amount(text: str, line: Line | None, prefix: str, marks: str) -> Amount:
    count, name = _count_and_client(text)
    if in_units := re.fullmatch(r"(.*\d) ?(units?|slots?)", name, re.IGNORECASE):
        name, prefix = in_units[1], ""
    if (number := decimal_number("the rate", name, _marks_for(prefix, marks) if prefix else "")) is not None:
        if line and prefix in MEGABITS and number > 0:
            return _by_bit_rate(count, number, prefix, line, f"{float(number):.15g}{prefix}")
        if number.denominator > 1 and not prefix:
            raise InputError.of(f"the rate {shown(text)} is not a whole number. ", _FOR_A_FRACTION)
        return Amount(count, math.ceil(number), rounded=number.denominator > 1)
    bit_rate = _bit_rate(name)
    if line is None and (bit_rate or is_client(name)):
        raise InputError.of(
            f"the rate {shown(text)} is a client signal, so it needs a line in place of g. ",
            Give("line", "OTU4"),
            " or another line.",
        )
    if line is None or not name:
        return Amount(count, whole_number("the rate", name))
    if bit_rate and (number := decimal_number("the rate", bit_rate[0], _marks_for(bit_rate[1], marks))) is not None:
        return _by_bit_rate(count, number, bit_rate[1], line, name)
    if units := line.client_units(name):
        return Amount(count, units, name)
    if is_client(name):
        raise InputError(f"the rate {shown(text)} cannot ride {line.name}. Choose another line, or give a bit rate.")
    raise InputError(
        f"the rate {shown(text)} is not a number, nor a client of {line.name}. {suggestion(name, line.clients)} "
        "Or give its bit rate, such as 3.7G."
    )


def _marks_for(prefix: str, marks: str) -> str:
    """Nobody writes 1,250 Gbit/s as `1.250`."""
    return marks or ("." if prefix in ("G", "T") else "")


def _count_and_client(text: str) -> tuple[int, str]:
    if found := re.fullmatch(rf"(\d{{1,9}}){_TIMES}(\S.*)", text):
        return int(found[1]), found[2]
    if found := re.fullmatch(rf"(.{{0,40}}?\S){_TIMES}(\d{{1,9}})", text):
        return int(found[2]), found[1]
    return 1, text


def _bit_rate(name: str) -> tuple[str, str] | None:
    """The number and the prefix."""
    found = re.fullmatch(r"([\d.,][\d.,' \u202f]{0,30}?) ?([kmgt].{0,6})", name, re.IGNORECASE)
    prefix = {known.lower(): known for known in MEGABITS}.get(spelling(found[2])) if found else None
    return (found[1], prefix) if found and prefix else None


def _by_bit_rate(count: int, number: Fraction, prefix: str, line: Line, name: str) -> Amount:
    megabits = number * MEGABITS[prefix]
    units = line.bit_rate_units(megabits)
    return Amount(count, units, name, rounded=not line.client_units(name) and units * line.unit_megabits > megabits)


def as_clients(rate: object, client: str | None, client_rate: object, line: Line | None) -> str | None:
    """The text, such as `2x10GbE`, that means exactly this rate of this client on the line, if there is one."""
    each = client_rate or rate
    if not (line and client and type(rate) is int and type(each) is int and each > 0 and rate % each == 0):
        return None
    try:
        fits = amount(client, line)[:3] == (1, each, client)
    except InputError:
        return None
    return (client if rate == each else f"{rate // each}x{client}") if fits else None
