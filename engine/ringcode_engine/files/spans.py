"""The lengths of the ring's spans."""

import re
from collections.abc import Sequence

from ringcode_engine.base.errors import InputError, refuse
from ringcode_engine.base.forms import Number
from ringcode_engine.base.values import plain
from ringcode_engine.files.rates import decimal_number
from ringcode_engine.model.instance import LONGEST_SPAN_KM


def length(what: str, text: str, marks: str = ".") -> float:
    """From a cell such as `12`, `12,5` or `12 km`."""
    if not text:
        raise InputError(f"{what} is missing. Give the km from this site to the next, or from the last to the first.")
    number = decimal_number(what, re.sub(r"(?i) ?km$", "", text), marks)
    value: float = text if number is None else plain(float(number))  # type: ignore[assignment]
    refuse(Number(0, LONGEST_SPAN_KM).problems(what, value))
    return value


def lengths(text: str) -> list[float]:
    parts = re.split("[;|\n]" if re.search("[;|\n]", text) else ",", text.strip())
    return [length(f"The length of span {number}", part.strip()) for number, part in enumerate(parts, start=1)]


def carried_over(ring: Sequence[str], km: Sequence[float], new_ring: Sequence[str]) -> list[float] | None:
    """The spans of the same fibre, for sites that start elsewhere, run backwards or are fewer. Otherwise `None`."""
    for sites, spans in ((list(ring), list(km)), ([ring[0], *ring[:0:-1]], list(km)[::-1])):
        place = {site: index for index, site in enumerate(sites)}
        if not new_ring or not all(site in place for site in new_ring):
            return None
        stops = [place[site] for site in new_ring]
        steps = [(after - stop) % len(sites) for stop, after in zip(stops, [*stops[1:], stops[0]], strict=True)]
        if sum(steps) == len(sites):
            twice = spans * 2
            return [round(sum(twice[stop : stop + step]), 9) for stop, step in zip(stops, steps, strict=True)]
    return None
