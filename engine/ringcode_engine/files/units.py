"""The units that a cell, a header or a title may name: of a rate, of a length, or of something else.

The unit of a table's bare numbers is a key of `MEGABITS`, a client such as `10GbE`, `ROUND_UP` or `WHOLE`.

>>> [rate_unit(text) for text in ("Rate (Mbps)", "in MB/s", "a 100 Gbit/s ring")]
['Mbit/s', 'MB/s', '']
"""

import re
from fractions import Fraction
from functools import lru_cache

from ringcode_engine.model.lines import is_client, is_line

WHOLE = ""
"""The numbers are units of g."""
ROUND_UP = "units"
"""The same, but they may have decimals."""

_PREFIXES = ("", "k", "M", "G", "T")
MEGABITS = {
    f"{prefix}{kind}/s": Fraction(bits * base**power, 10**6)
    for kind, bits, base in (("bit", 1, 1000), ("B", 8, 1000), ("iB", 8, 1024))
    for power, prefix in enumerate(_PREFIXES)
}
KILOMETRES = {"km": 1.0, "miles": 1.609344, "metres": 0.001}
USUAL = ("Gbit/s", "Mbit/s", "kbit/s", "bit/s", "GB/s", "MB/s", ROUND_UP, "1GbE", "10GbE", "100GbE")

_SIZE, _TIME = "(?P<size>kilo|mega|giga|tera|[kmgt])", " ?(?:/|p|per) ?s(?:ec(?:ond)?)?"
_RATE = re.compile(rf"(?:{_SIZE} ?)?(?P<kind>bits?|bytes?|i?b|o(?=/))(?P<time>{_TIME})?(?![a-z])", re.IGNORECASE)
_LENGTHS = {"km": r"(?i:kms?|kilomet(?:re|er)s?)", "miles": r"mi|(?i:miles?)", "metres": r"m|(?i:met(?:re|er)s?)"}
_OTHER = r"ms|[u\u00b5\u03bc]s|dBm?|%|[$\u00a3\u20ac]|USD|EUR|GBP|(?i:(?:milli|micro)seconds?|hops)"
_NOT_TRAFFIC = r"(?i:distances?|lengths?|latency|latencies|delays?|costs?|prices?|loss(?:es)?|attenuation)"
_AFTER_A_NUMBER = re.compile(r"(?<![\d.,])(?!(?:19|20)\d\d )[\d.,]*\d[ -]?$")  # a year is no such number
_STRANGE = r"(?i)/(s|h|day|month|year|\u0441)\b|\d ?[kmgt](b|\b)|\b([et]1|erlangs?|lambdas?|wave(length)?s?)\b"
_COUNTING = r"(?i:\b(?:number|no\.|count|quantity|qty)\b|^\W*[x\u00d7#] ?\d)"


@lru_cache(maxsize=4096)
def unit_named(text: str) -> str:
    """The rate's unit that this is, in any spelling. After a number, even `G` or `Gb` is one."""
    if re.fullmatch(_SIZE, text, re.IGNORECASE):
        text += "bit"
    if not (found := _RATE.fullmatch(text)) or not (found["size"] or found["time"]):
        return ""
    kind = found["kind"].lower()
    is_bytes = kind.startswith(("byte", "o")) or (found["kind"] == "B" and (found["time"] or "").islower())
    prefix = next(prefix for prefix in _PREFIXES if prefix.lower() == (found["size"] or "")[:1].lower())
    return f"{prefix}{'iB' if kind == 'ib' else 'B' if is_bytes else 'bit'}/s"


@lru_cache(maxsize=4096)
def may_be_bytes(text: str) -> bool:
    """`MB/s` is bytes, but `10GB` and `MB/S` are as often bits."""
    return bool(re.search(r"(?<![A-Za-z])[KkMGT]B(/S)?(?![A-Za-z/])", text))


def rate_unit(text: str) -> str:
    """The first that the text names. A unit with its number, as in `a 100 Gbit/s ring`, says nothing of others."""
    for found in _RATE.finditer(text := text[:500]):
        before = text[: found.start()]
        is_plain = found["time"] or (found["size"] and len(found["kind"]) > 2)
        stands_alone = not before[-1:].isalpha() or (found["size"] and found["time"])
        if is_plain and stands_alone and not _AFTER_A_NUMBER.search(before[-20:]):
            return unit_named(found[0])
    bracketed = re.search(r"[(\[]([GgM]|(?i:[gm]b))[)\]]", text)
    return unit_named(bracketed[1]) if bracketed else ""


def counted_client(text: str) -> str:
    """The client that the numbers under this text may count, as in `10GbE` or `Number of 10G circuits`."""
    for name in re.findall(r"[\w.-]+", text[:500]):
        name = re.sub(r"^x(?=\d)", "", name)
        may_be_the_ring = is_line(name) or name[-1] in "GgMm"
        if re.search(r"\d", name) and is_client(name) and (not may_be_the_ring or re.search(_COUNTING, text)):
            return name
    return ""


def says_units(text: str) -> bool:
    return bool(re.search(r"(?i)(?<![a-z])(units|slots)(?![a-z])(?! ?[:=]| in | are )", text))


def of_label(text: str) -> str | None:
    """The unit that a column's header or a matrix's corner gives its numbers, if it gives one."""
    return rate_unit(text) or (WHOLE if says_units(text) else counted_client(text) or None)


def strange_unit(label: str) -> str:
    """What looks like a unit in a header or a corner, as in `Volume (TB/month)` or `Bandwidth (10G)`."""
    bracketed = re.search(r"[(\[](.*?)[)\]]", label[:500])
    text = bracketed[1] if bracketed else label[:500]
    return text if re.search(_STRANGE, text) or other_unit(text) or is_client(text) else ""


def is_statement(text: str) -> bool:
    """Whether a sentence states a unit, as `All rates in Gbit/s` does, and does not merely mention one."""
    return bool(re.search(rf"(?i)(^|\bin|\bare|[:=(\[])\W*{_RATE.pattern}", text[:500]))


def length_unit(text: str) -> str:
    """A key of `KILOMETRES`, if the text names one."""
    return next((unit for unit, pattern in _LENGTHS.items() if _mention(pattern, text)), "")


def other_unit(text: str) -> str:
    """A unit that no traffic has, such as `km` or `ms`, if the text names one."""
    return length_unit(text) or _mention(_OTHER, text)


def other_quantity(text: str) -> str:
    """The same for a word, such as `distances`."""
    return _mention(_NOT_TRAFFIC, text)


def without_unit(text: str) -> str:
    """`Rate` for `Rate in Gbit/s` and for `rate_units`."""
    unit = rf"units|slots|{_SIZE}[\W_]?(bits?|bytes?|b(?=\W?p?s))({_TIME}|\W?s)?|(?<![a-z])b(its?)?{_TIME}"
    return re.sub(rf"(?i)(?<=\w)[\W_]*((?<![a-z])in[\W_]+|(?-i:In))?({unit})\W*$", "", text)


def _mention(pattern: str, text: str) -> str:
    text = text[:500]
    found = re.finditer(rf"(?<![^\W_])(?<!['/])(?:{pattern})(?![\w/])", text)
    return next((each[0] for each in found if not _AFTER_A_NUMBER.search(text[: each.start()][-20:])), "")
