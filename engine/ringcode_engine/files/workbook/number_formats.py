"""Numbers as a spreadsheet displays them: with leading zeros, decimals, grouping, and text such as a unit."""

import itertools
import operator
import re
from functools import lru_cache

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+\.?\d*)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = ("0", "#", "?")


def in_full(number: float) -> str:
    return str(int(number)) if number % 1 == 0 else f"{number:.15g}"


@lru_cache(maxsize=4096)
def displayed(number: float, code: str) -> str:
    """A negative number, a fraction or a power of ten is left in full."""
    tokens = _section(number, code)
    tokens = [in_full(number).join('""') if token.lower() in ("general", "@") else token for token in tokens]
    places = [index for index, token in enumerate(tokens) if token in _DIGITS]
    if number < 0 or (places and {"/", "+"} & set(tokens[places[0] : places[-1]])):
        return in_full(number)
    if not places:
        return "".join(map(_literal, tokens)).strip() or in_full(number)
    end = places[-1] + 1
    number /= 1000 ** _scaling(tokens)
    del tokens[end : end + _scaling(tokens)]
    point = tokens.index(".") if "." in tokens[:end] else end
    decimals = [token for token in tokens[point:end] if token in _DIGITS]
    whole, _, fraction = f"{number * 100 ** tokens.count('%') * (1 + 1e-15):.{len(decimals)}f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals.count("0"), "0")
    after = "".join(map(_literal, tokens[end:]))
    return (_filled(tokens[:point], whole) + (f".{fraction}" if fraction else "") + after).strip()


def _section(number: float, code: str) -> list[str]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    if number == 0 and len(sections) > 2 and not _CONDITION.search(code):
        return sections[2]
    for section in sections:
        conditions = filter(None, map(_CONDITION.fullmatch, section))
        if all(_COMPARE[found[1]](number, float(found[2])) for found in conditions):
            return section
    return []


def _filled(tokens: list[str], whole: str) -> str:
    """The digits go into their places from the right, and the first place takes all that are left."""
    places = [index for index, token in enumerate(tokens) if token in _DIGITS]
    texts = ["" if token in _DIGITS else _literal(token) for token in tokens]
    digits = whole.lstrip("0").zfill(tokens.count("0"))
    if not places:
        return "".join(texts) + digits
    if "," in tokens[places[0] : places[-1]]:
        return "".join([*texts[: places[0]], f"{int(whole):,}", *texts[places[-1] + 1 :]])
    for place in reversed(places):
        texts[place], digits = (digits, "") if place == places[0] else (digits[-1:], digits[:-1])
    return "".join(texts)


def _literal(token: str) -> str:
    return token[1:-1] if token[0] == '"' else token[1:] if token[0] == "\\" else token if len(token) == 1 else ""


@lru_cache(maxsize=4096)
def unrounded(text: str, number: float, code: str = "") -> tuple[str, bool]:
    """The number in full with the unit that is displayed, and whether that unit is a multiple of the number's own.

    >>> unrounded("2.5G", 2540, '0.0,"G"')
    ('2.54G', True)
    """
    found = re.search(r"\d+(?:[.,\s]\d+)*", text)
    if found and re.search(r"[^\W\d]", text) and not re.fullmatch(r"[-\d.,]+(E[+-]\d+| ?[kK])|.*%.*", text):
        parts = re.split(r"\D", found[0])
        readings = float("".join(parts)), float(f"{''.join(parts[:-1])}.{parts[-1]}")
        # Without the format's code, which an ods file does not give, the display has to show how it was scaled.
        for thousands in [_scaling(_section(number, code))] if code else range(5):
            scaled = abs(number) / 1000**thousands
            if any(abs(reading - scaled) <= 0.5 for reading in readings):
                return text[: found.start()] + in_full(scaled) + text[found.end() :], thousands > 0
    return unmistakable(number), False


@lru_cache(maxsize=4096)
def unmistakable(number: float) -> str:
    """In full. A further zero shows that the dot of 1.125 is no thousands mark."""
    return re.sub(r"^([1-9]\d{0,2}\.\d{3})$", r"\g<1>0", in_full(number))


def _scaling(tokens: list[str]) -> int:
    """Each comma after the digits divides by a thousand."""
    end = max((index + 1 for index, token in enumerate(tokens) if token in _DIGITS), default=len(tokens))
    return sum(1 for _ in itertools.takewhile(",".__eq__, tokens[end:]))
