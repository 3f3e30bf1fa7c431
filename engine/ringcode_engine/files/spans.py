"""The lengths of the ring's spans."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, cast

from ringcode_engine.base.errors import InputError, refuse
from ringcode_engine.base.forms import Number
from ringcode_engine.base.values import plain
from ringcode_engine.files.rates import decimal_number
from ringcode_engine.files.units import KILOMETRES, length_unit
from ringcode_engine.model.instance import LONGEST_SPAN_KM

OPEN = "open"


def length(what: str, text: str, marks: str = ".", unit: str = "km") -> float | None:
    """From a cell such as `12`, `12,5`, `12 km` or `open`. `unit` is that of a bare number."""
    if not text:
        raise InputError(
            f"{what} is missing. Give the km from this site to the next, or from the last to the first. "
            f"Write {OPEN} if there is no fibre."
        )
    if text.casefold() == OPEN:
        return None
    digits = without_unit(text)
    number, factor = decimal_number(what, digits, marks), KILOMETRES[length_unit(text[len(digits) :]) or unit]
    value: Any = text if number is None else plain(float(number) if factor == 1 else round(number * factor, 3))
    refuse(Number(0, LONGEST_SPAN_KM).problems(what, value))
    return cast(float, value)


def without_unit(text: str) -> str:
    found = re.fullmatch(r"(.*\d) ?([a-zA-Z]+)", text)
    return found[1] if found and length_unit(found[2]) else text


def lengths(text: str, unit: str = "km") -> list[float | None]:
    parts = re.split("[;|\n]" if re.search("[;|\n]", text) else ",", text.strip())
    return [
        length(f"The length of span {number}", part.strip(), unit=unit) for number, part in enumerate(parts, start=1)
    ]


def listed(km: Iterable[Any]) -> list[float | None]:
    return [None if isinstance(own, str) and own.casefold() == OPEN else plain(own) for own in km]


def carried_over(ring: Sequence[str], km: Sequence[float | None], new_ring: Sequence[str]) -> list[float | None] | None:
    """The spans of the same fibre, for sites that start elsewhere, run backwards or are fewer. Otherwise `None`."""
    for sites, spans in ((list(ring), list(km)), ([ring[0], *ring[:0:-1]], list(km)[::-1])):
        place = {site: index for index, site in enumerate(sites)}
        if not new_ring or not all(site in place for site in new_ring):
            return None
        stops = [place[site] for site in new_ring]
        steps = [(after - stop) % len(sites) for stop, after in zip(stops, [*stops[1:], stops[0]], strict=True)]
        if sum(steps) == len(sites):
            joined = [(spans * 2)[stop : stop + step] for stop, step in zip(stops, steps, strict=True)]
            return [None if None in parts else round(sum(filter(None, parts)), 9) for parts in joined]
    return None
