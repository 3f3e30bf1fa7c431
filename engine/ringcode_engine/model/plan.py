"""A plan as plain data: lightpaths, their slots, and a record of how they were made."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, TypeVar

from ringcode_engine import __version__
from ringcode_engine.base.values import is_before_1_2
from ringcode_engine.model.bound import Bound
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import RELAY_MS, SPACINGS, Equipment, Limits, Objective, Protection, Topology
from ringcode_engine.model.prices import LineCard

Result = TypeVar("Result")
PLAN_FORMAT = 3  # the newest that can be read
STATUSES = ("feasible", "scheme-optimal", "optimal")

Term = tuple[str, int, int]
"""A member, one of its units, and a coefficient in GF(256)."""
Takers = tuple[tuple[str, ...], ...]
"""For each slot of a lightpath, the receivers that take it from that lightpath."""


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


class Directions(NamedTuple):
    """The receivers of one lightpath that each fibre serves. The forward fibre runs in the ring's order."""

    forward: tuple[str, ...]
    backward: tuple[str, ...]


class SiteBill(NamedTuple):
    """The ports that one site has to buy."""

    site: str
    transmitters: int
    receivers: int

    @property
    def transceivers(self) -> int:
        """Duplex units, each of which has one transmitter and one receiver."""
        return max(self.transmitters, self.receivers)

    @property
    def counts(self) -> dict[str, int]:
        """The three counts by name."""
        return {"transmitters": self.transmitters, "receivers": self.receivers, "transceivers": self.transceivers}


@dataclass(frozen=True)
class PlanData:
    """All that a plan is. The checker reads only this, and `Plan` adds the figures that follow from it."""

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
    fibres: int = 1
    protection: Protection = Protection.NONE
    """That of the services that state none."""
    directions: tuple[Directions, ...] = field(default=(), repr=False)
    """On two fibres, one for each lightpath."""
    positions: tuple[tuple[int, ...], ...] = field(default=(), repr=False)
    """Where each lightpath's slots lie in its wavelength. Empty unless growth has left gaps between them."""
    minimise: Objective = Objective.PORTS
    spacing: int = SPACINGS[0]
    relay_ms: float = RELAY_MS
    kept: "PlanData | None" = field(default=None, compare=False, repr=False)
    """The plan in service that this one grew from."""
    from_scratch: "PlanData | None" = field(default=None, compare=False, repr=False)
    """For a plan that grew: what the same scheme gives with nothing kept, if that meets the limits."""
    proofs: tuple[Bound, ...] = field(default=(), repr=False)
    """The bounds that a solver proved, or that a plan file says it proved, before any protection."""
    proofs_checked: bool = field(default=False, compare=False, repr=False)
    """`proofs` does not come from the file, but from running the solver again."""
    labels: tuple[int, ...] = field(default=(), repr=False)
    """The number on each lightpath's ports. Empty unless growth has left gaps, so that they are not 0, 1, 2."""
    takers: tuple[Takers, ...] = field(default=(), repr=False)
    """One for each lightpath. Empty unless the plan grew, and a site could take some data from more than one tap."""
    equipment: Equipment | None = None
    lines: tuple[str, ...] = field(default=(), repr=False)
    """With `equipment`, the name of each lightpath's card."""
    links: tuple[int, ...] = field(default=(), repr=False)
    """On ordinary equipment, the number that each lightpath shares with the one that faces it."""
    protections: tuple[Protection, ...] = field(default=(), repr=False)
    """One for each lightpath. Empty unless some lightpath has another than `protection`."""
    solver_cost_bound: float = field(default=0, repr=False)
    """The cost that a solver proved that no plan goes below, or that a plan file says it proved."""

    def __post_init__(self) -> None:
        vars(self).update(
            topology=Topology.of(self.topology),
            protection=Protection.of(self.protection),
            minimise=Objective.of(self.minimise),
            equipment=self.equipment and Equipment.of(self.equipment),
        )

    @property
    def predates_wiring_record(self) -> bool:
        """Whether it was written before version 1.2, the first to record `takers`."""
        return is_before_1_2(self.version)

    def directions_of(self, number: int) -> Directions:
        """The receivers of this lightpath on each fibre."""
        return self.directions[number] if self.directions else Directions(self.lightpaths[number].receivers, ())

    def positions_of(self, number: int) -> Sequence[int]:
        """Where each slot of this lightpath lies in its wavelength, from 0 to `g - 1`."""
        return self.positions[number] if self.positions else range(len(self.lightpaths[number].slots))

    def protection_of(self, number: int) -> Protection:
        """How this lightpath survives a cut."""
        return self.protections[number] if self.protections else self.protection

    def required_of(self, group: Group) -> Protection:
        """The protection that this group must have."""
        return group.protection or self.protection

    def line_of(self, number: int) -> LineCard:
        """The card that sends this lightpath."""
        prices = self.instance.price_list
        return (prices.line(self.lines[number]) if self.lines else None) or prices.lines[0]

    def label_of(self, number: int) -> int:
        """What orders and pictures call the lightpath at this place in `lightpaths`, as in `Tx 3`."""
        return self.labels[number] if self.labels else number

    def takers_of(self, number: int) -> Takers:
        """For each slot of this lightpath, the receivers that may take it. Without a record, all of them may."""
        lightpath = self.lightpaths[number]
        return self.takers[number] if self.takers else (lightpath.receivers,) * len(lightpath.slots)

    def once(self, work: Callable[[Self], Result], *, of_slots: bool = False) -> Result:
        """What this function makes of the plan. A plan never changes, so it is worked out only the first time.

        `of_slots` says that the function reads nothing of the plan's record, so its `relabelled` copies share it.
        """
        results: dict[object, Result] = vars(self).setdefault("_of_slots" if of_slots else "_results", {})
        if work not in results:
            results[work] = work(self)
        return results[work]


Planned = TypeVar("Planned", bound=PlanData)


def relabelled(plan: Planned, **record: Any) -> Planned:
    """A copy with other entries in its record. It shares what was worked out from the same slots."""
    copy = replace(plan, **record)
    if (copy.lightpaths, copy.takers, copy.instance) == (plan.lightpaths, plan.takers, plan.instance):
        vars(copy)["_of_slots"] = vars(plan).setdefault("_of_slots", {})
    return copy
