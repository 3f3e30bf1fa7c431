"""The plan. Every figure is counted from its lightpaths."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from ringcode_engine import __version__
from ringcode_engine.bounds import lower_bound
from ringcode_engine.delivery import Delivery, deliver
from ringcode_engine.instance import Instance
from ringcode_engine.options import Limits, Topology

PLAN_FORMAT = 1
STATUSES = ("feasible", "scheme-optimal", "optimal")

Term = tuple[str, int, int]
"""A member, one of its units, and a coefficient in GF(256)."""


class Slot(NamedTuple):
    """One unit of a lightpath: a linear combination of one group's units."""

    group: str
    terms: tuple[Term, ...]

    @property
    def coded(self) -> bool:
        """Whether this is anything but a single unit as it was produced."""
        return len(self.terms) != 1 or self.terms[0][2] != 1

    @property
    def code_word(self) -> str:
        """The combination as text, such as `A[0] + 29*B[0]`."""
        return " + ".join(
            f"{member}[{unit}]" if factor == 1 else f"{factor}*{member}[{unit}]" for member, unit, factor in self.terms
        )


class Lightpath(NamedTuple):
    """Light from one source on one wavelength, tapped by its receivers."""

    source: str
    receivers: tuple[str, ...]
    wavelength: int
    slots: tuple[Slot, ...]

    @property
    def ports(self) -> int:
        """One transmitter, and a receiver at each tap."""
        return 1 + len(self.receivers)


class SiteBill(NamedTuple):
    """The ports that one site has to buy."""

    site: str
    transmitters: int
    receivers: int

    @property
    def transceivers(self) -> int:
        """Duplex units, each of which has one transmitter and one receiver."""
        return max(self.transmitters, self.receivers)


@dataclass(frozen=True)
class Plan:
    """Lightpaths that give every member of every group the data of all the others."""

    instance: Instance = field(repr=False)
    topology: Topology
    lightpaths: tuple[Lightpath, ...] = field(repr=False)
    scheme: str = "custom"
    coding: bool = True
    """Whether coding was allowed. `codes` tells whether it was used."""
    limits: Limits = field(default_factory=Limits)
    seed: int | None = None
    effort: float | None = None
    search_finished: bool = False
    """`exact` proved that no sharing of remainders is cheaper."""
    cut_short: bool = False
    """The time limit ended the search, so another run may give another plan."""
    uncoded_ports: int | None = None
    """For a plan that codes: the ports of the cheapest uncoded plan found within the same limits."""
    version: str | None = __version__
    stated: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """The figures that a plan file claimed, for the checker to verify."""

    # Drawing belongs to a layer above the engine, so `import ringcode` supplies it.
    draw: ClassVar[Callable[[Plan], str] | None] = None

    @cached_property
    def ports(self) -> int:
        """The cost: all transmitters and receivers."""
        return sum(lightpath.ports for lightpath in self.lightpaths)

    @property
    def downstream(self) -> int | None:
        """The ports of the lightpaths that leave the hub; `None` on an un-hubbed ring."""
        if self.topology != "hub":
            return None
        return sum(path.ports for path in self.lightpaths if path.source == self.instance.hub)

    @cached_property
    def lower_bound(self) -> int:
        """No plan of this topology has fewer ports. A plan with this many need not exist."""
        return lower_bound(self.instance, self.topology)

    @property
    def gap(self) -> float:
        """How far the ports lie above the lower bound, as a fraction of it."""
        return self.ports / self.lower_bound - 1

    @property
    def status(self) -> str:
        """`optimal` at the lower bound, `scheme-optimal` if `exact` finished, else `feasible`."""
        return STATUSES[2 if self.ports == self.lower_bound else self.search_finished]

    @cached_property
    def delivery(self) -> Delivery:
        """What came of pushing random bytes through the slots."""
        return deliver(self.instance, self.lightpaths)

    @property
    def hops(self) -> int:
        """The rounds until every member has everything."""
        return self.delivery.hops

    @property
    def wavelengths(self) -> int:
        """The number of different wavelengths in use."""
        return len({lightpath.wavelength for lightpath in self.lightpaths})

    @cached_property
    def codes(self) -> bool:
        """Whether any slot is coded."""
        return any(slot.coded for lightpath in self.lightpaths for slot in lightpath.slots)

    @property
    def bill(self) -> tuple[SiteBill, ...]:
        """Each site's ports, in ring order."""
        sending = Counter(lightpath.source for lightpath in self.lightpaths)
        tapping = Counter(site for lightpath in self.lightpaths for site in lightpath.receivers)
        return tuple(SiteBill(site, sending[site], tapping[site]) for site in self.instance.ring)

    def figures(self) -> dict[str, Any]:
        """The plan file without its instance and lightpaths."""
        names = (
            "topology", "scheme", "coding", "ports", "downstream", "lower_bound", "status", "hops",
            "wavelengths", "uncoded_ports", "cut_short", "version", "seed", "effort",
        )  # fmt: skip
        return {name: getattr(self, name) for name in names} | {"limits": asdict(self.limits)}

    def to_dict(self) -> dict[str, Any]:
        """The content of a plan file."""
        lightpaths = [
            {
                "source": path.source,
                "receivers": list(path.receivers),
                "wavelength": path.wavelength,
                "slots": [{"group": slot.group, "terms": list(map(list, slot.terms))} for slot in path.slots],
            }
            for path in self.lightpaths
        ]
        head = {"format": PLAN_FORMAT, "instance": self.instance.to_dict()}
        return head | self.figures() | {"lightpaths": lightpaths}

    def _repr_svg_(self) -> str | None:
        return Plan.draw(self) if Plan.draw else None
