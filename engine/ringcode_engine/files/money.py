"""Prices as people type them, such as `6000`, `£6,000`, `6 000 EUR` or `6.5k`."""

import re
from typing import NamedTuple

from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.values import plain
from ringcode_engine.files.rates import decimal_number
from ringcode_engine.model.prices import MONEY

_CODES = {"\u00a3": "GBP", "\u20ac": "EUR", "\u20b9": "INR", "US$": "USD"}
_CURRENCY = re.compile(r"US\$|[$\u00a3\u20ac\u00a5\u20b9]|(?<![A-Z])(?!VAT|NET)[A-Z]{3}(?![A-Za-z])")
_THOUSANDS = re.compile(r"(?i)(?<![a-z])(k|thousands?|'?000s?)(?![a-z\d])")


class Money(NamedTuple):
    amount: float
    currency: str


def currency_in(text: str) -> str:
    return _CODES.get(found[0], found[0]) if (found := _CURRENCY.search(text)) else ""


def without_currency(header: str) -> str:
    """`Price` for `Price GBP` and `Price in k€`."""
    bare = re.sub(r"(?i)\s+(in\s*)?k?\s*$", "", _CURRENCY.sub(" ", header))
    return bare if bare.strip() else header


def is_one_currency(one: str, other: str) -> bool:
    """Several countries write their own as `$` or `¥`."""
    return one == other or (
        1 in (len(one), len(other)) and max(len(one), len(other)) == 3 and not {one, other} & {"GBP", "EUR"}
    )


def in_thousands(header: str) -> bool:
    """As in `Price (k€)`."""
    return bool(_THOUSANDS.search(_CURRENCY.sub(" ", header)))


def digits_of(text: str) -> str:
    return (
        re.sub(r"(?i)k$|[.,]-$", "", _CURRENCY.sub("", text).strip()).replace("\u2212", "-").replace("- ", "-").strip()
    )


def price(text: str, marks: str, factor: int = 1) -> Money:
    """`marks` is the decimal mark that the other prices show. Otherwise a comma before three digits groups them."""
    digits = digits_of(text)
    if not text:
        raise InputError("the price is missing. Give one, or 0 if the item is free, or delete the row.")
    number = decimal_number("the price", digits, marks, guessing="," in digits or marks == ",")
    if number is None:
        raise InputError(f"the price {shown(text)} is not a number. Give one, such as 6000, or delete the row.")
    amount = plain(float(number * (1000 if re.search(r"(?i)\d ?k(?![a-z]{2})", _CURRENCY.sub("", text)) else factor)))
    if not MONEY.fits(amount):
        fix = "Give what the item costs after any discount." if amount < 0 else "Give it in a larger currency."
        raise InputError(f"the price is {shown(text)}, but must be {MONEY.wanted}. {fix}")
    return Money(amount, currency_in(text))
