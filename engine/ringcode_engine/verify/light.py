"""Where the light of a well-formed plan goes: the spans that it crosses on its way to each tap."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from ringcode_engine.model.plan import PlanData


class Beam(NamedTuple):
    """The light of one lightpath that reaches one tap on one fibre."""

    lightpath: int
    tap: str
    fibre: str
    first: int
    """It crosses `spans` spans from this one on, counted in the ring's order whichever way the light runs."""
    spans: int
    km: float | None

    def crossed(self, sites: int) -> int:
        """One bit for each of its spans."""
        bits = ((1 << self.spans) - 1) << self.first
        return (bits | bits >> sites) & (1 << sites) - 1


def beams(plan: PlanData) -> Iterator[Beam]:
    ring, lengths = plan.instance.ring, plan.instance.km
    place = {site: index for index, site in enumerate(ring)}
    twice_round = [0, *itertools.accumulate(km or 0 for km in 2 * lengths)] if lengths else None
    for number, lightpath in enumerate(plan.lightpaths):
        source = place[lightpath.source]
        for fibre, taps in zip(("forward", "backward"), plan.directions_of(number), strict=True):
            for tap in taps:
                first, last = (source, place[tap]) if fibre == "forward" else (place[tap], source)
                spans = (last - first) % len(ring)
                km = round(twice_round[first + spans] - twice_round[first], 6) if twice_round else None
                yield Beam(number, tap, fibre, first, spans, km)
