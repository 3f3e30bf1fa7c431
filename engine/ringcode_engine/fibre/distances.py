"""The two ways round the ring: how long each is, and which spans of which fibre it takes."""

import itertools
import math

from ringcode_engine.kit.wavelengths import Arc, arc_mask
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options, Protection
from ringcode_engine.model.plan import Directions, PlanData


class Distances:
    """Distances round a ring. Without lengths, every span counts as 1. No way leads across an open span."""

    def __init__(self, instance: Instance) -> None:
        self.sites = len(instance.ring)
        self._position = instance.position
        self._from_first = [0, *itertools.accumulate(km or 0 for km in instance.km or [1] * self.sites)]
        self._open = instance.open_span

    def spans(self, source: str, tap: str) -> int:
        """The spans from the source forward to the tap."""
        return (self._position[tap] - self._position[source]) % self.sites

    def forward(self, source: str, tap: str) -> float:
        start, end = self._position[source], self._position[tap]
        if self._open is not None and (self._open - start) % self.sites < (end - start) % self.sites:
            return math.inf
        return round(self._from_first[end] - self._from_first[start] + (self._from_first[-1] if end < start else 0), 6)

    def backward(self, source: str, tap: str) -> float:
        return self.forward(tap, source)

    def reach(self, source: str, tap: str, options: Options) -> float:
        """The km that `max_km` is held against. Protected light must also arrive by the longer way."""
        if options.fibres == 1:
            return self.forward(source, tap)
        either = min if options.protection == Protection.NONE else max
        return either(self.forward(source, tap), self.backward(source, tap))

    def is_cut(self, plan: PlanData, number: int) -> bool:
        """Whether this lightpath of a plan in service would cross the open span."""
        ways = zip((self.forward, self.backward), plan.directions_of(number), strict=True)
        return any(way(plan.lightpaths[number].source, tap) == math.inf for way, taps in ways for tap in taps)

    def arcs(self, source: str, directions: Directions) -> tuple[Arc, Arc]:
        """The first span and the number of spans that a lightpath takes on the forward and the backward fibre."""
        ahead = max((self.spans(source, tap) for tap in directions.forward), default=0)
        behind = max((self.spans(tap, source) for tap in directions.backward), default=0)
        start = self._position[source]
        return (start, ahead), ((start - behind) % self.sites, behind)

    def mask(self, source: str, directions: Directions) -> int:
        """One bit for each span of each fibre that a lightpath takes."""
        ahead, behind = self.arcs(source, directions)
        return arc_mask(ahead, self.sites) | arc_mask(behind, self.sites) << self.sites
