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
from ringcode_engine.files import units
from ringcode_engine.files.units import MEGABITS, WHOLE
from ringcode_engine.model.lines import Line, client_megabits, is_client

_NUMBER = r"(?:\d{1,18}(?:[.,]\d{0,20})?|[.,]\d{1,20})(?:[eE][+-]?\d{1,2})?"
_GROUPED = r"[1-9]\d{0,2}([ ,.'\u202f])\d{3}(?:\1\d{3}){0,4}(?:(?!\1)[.,]\d{1,20})?"
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_TIMES = r"\s*[xX*\u00d7]\s*"
_FIBRE_CHANNEL: dict[float, str] = {100 * speed: f"{speed}GFC" for speed in (1, 2, 4, 8, 16, 32, 64)} | {1200: "10GFC"}
"""Fibre Channel is quoted in MB/s."""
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


def decimal_number(what: str, text: str, marks: str = "", *, guessing: bool = False) -> Fraction | None:
    """`None` if the text is no number. `marks` holds the signs that are known to be decimal marks.

    A number such as `1,000` is otherwise refused or, when `guessing`, taken to have a thousands mark.
    """
    sign, digits = -1 if text.startswith("-") else 1, text[text.startswith(("+", "-")) :]
    if found := _EITHER_MARK.fullmatch(digits):
        if found[1] not in marks and guessing:
            digits = digits.replace(found[1], "")
        elif found[1] not in marks:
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
    found = re.fullmatch(r"0+(?:[.,]0*)?(?:[eE][+-]?0+)?\s*(\D*)", text)
    return bool(found and (found[1].lower() in ("", "unit", "units") or units.unit_named(found[1])))


@lru_cache(maxsize=4096)
def size_of(text: str) -> float | None:
    """What a cell adds to a total: a bare number as it is, and a signal in Gbit/s. It is `None` for any other text."""
    count, name = _count_and_client(text)
    digits, unit = _bit_rate(name) or (_without_units(name), WHOLE)
    if (number := decimal_number("", digits, ".", guessing=True)) is not None:
        return float(count * number * (MEGABITS[unit] / 1000 if unit else 1))
    return count * (client_megabits(name) or 0) / 1000 if is_client(name) else None


def is_amount(text: str) -> bool:
    return size_of(text) is not None


def is_bare(text: str) -> bool:
    """Whether this is a number that does not say its unit."""
    return decimal_number("", _count_and_client(text)[1], guessing=True) is not None


def names_a_signal(text: str) -> bool:
    """Whether this is a client or a bit rate, or a number of them."""
    name = _count_and_client(text)[1]
    return is_client(name) or bool(_bit_rate(name))


def amount(value: object, line: Line | None, unit: str = WHOLE, marks: str = "") -> Amount:
    """`unit` is that of a bare number."""
    value = plain(value)
    if isinstance(value, str | float):
        return _typed_amount(str(value).strip(), line, unit, marks)
    return Amount(1, whole_number("the rate", value))


@lru_cache(maxsize=4096)
def _typed_amount(text: str, line: Line | None, unit: str, marks: str) -> Amount:
    count, name = _count_and_client(text)
    if name != _without_units(name):
        name, unit = _without_units(name), WHOLE
    if (number := decimal_number("the rate", name, _marks_for(unit, marks) if unit else "")) is not None:
        if line and is_client(unit):
            return _typed_amount(unit, line, WHOLE, "")._replace(
                clients=count * whole_number(f"the number of {unit}", name)
            )
        if line and unit in MEGABITS and number > 0:
            return _by_bit_rate(count, number, unit, line)
        if number.denominator > 1 and not unit:
            raise InputError.of(f"the rate {shown(text)} is not a whole number. ", _FOR_A_FRACTION)
        return Amount(count, math.ceil(number), rounded=number.denominator > 1)
    bit_rate = _bit_rate(name)
    if bit_rate and units.may_be_bytes(name) and unit.endswith("B/s"):
        bit_rate = bit_rate[0], bit_rate[1].replace("bit", "B")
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
    if size := line.client_units(name):
        return Amount(count, size, name)
    if is_client(name):
        raise InputError(f"the rate {shown(text)} cannot ride {line.name}. Choose another line, or give a bit rate.")
    raise InputError(
        f"the rate {shown(text)} is not a number, nor a client of {line.name}. {suggestion(name, line.clients)} "
        "Or give its bit rate, such as 3.7G."
    )


def _marks_for(unit: str, marks: str) -> str:
    """Nobody writes 1,250 Gbit/s as `1.250`."""
    return marks or ("." if unit.startswith(("G", "T")) else "")


def _without_units(text: str) -> str:
    return re.sub(r"(?i)(?<=\d) ?(units?|slots?)$", "", text)


def _count_and_client(text: str) -> tuple[int, str]:
    if found := re.fullmatch(rf"(\d{{1,9}}){_TIMES}(\S.*)", text):
        return int(found[1]), found[2]
    if found := re.fullmatch(rf"(.{{0,40}}?\S){_TIMES}(\d{{1,9}})", text):
        return int(found[2]), found[1]
    return 1, text


def _bit_rate(name: str) -> tuple[str, str] | None:
    """The number and its unit."""
    found = re.fullmatch(r"([\d.,][\d.,' \u202f]{0,30}?)[ -]?([a-zA-Z].{0,24})", name)
    return (found[1], unit) if found and (unit := units.unit_named(found[2])) else None


def _by_bit_rate(count: int, number: Fraction, unit: str, line: Line, name: str = "") -> Amount:
    """The client is named in bits, so that nobody who reads the order can take bytes for them."""
    megabits = number * MEGABITS[unit]
    if unit.endswith("B/s") and (size := line.client_units(client := _FIBRE_CHANNEL.get(float(megabits / 8), ""))):
        return Amount(count, size, client)
    if unit[1:] != "bit/s":
        number, unit, name = (megabits, "M", "") if megabits < 1000 else (megabits / 1000, "G", "")
    size = line.bit_rate_units(megabits)
    rounded = not line.is_standard(megabits) and size * line.unit_megabits > megabits
    return Amount(count, size, name or f"{float(number):.15g}{unit[0]}", rounded)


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
