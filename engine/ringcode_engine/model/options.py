"""What a scheme is asked for. These declarations are the options of `plan`, `compare`, a study and the Planner."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Self

from ringcode_engine.base import caps
from ringcode_engine.base.declarations import check_options, only, option, options_of, values_of
from ringcode_engine.base.errors import InputError, collecting, refuse
from ringcode_engine.base.forms import Flag, Number, OneOf, Positive, Whole
from ringcode_engine.base.messages import Drop, Give, Named
from ringcode_engine.model.names import Sites


class Choice(StrEnum):
    """One of a few named values. It compares, prints and dumps as its name."""

    __repr__ = str.__repr__

    @classmethod
    def of(cls, name: object) -> Self:
        refuse(OneOf(list(cls), cls.__name__.lower()).problems("", name))
        return cls(str(name))


class Topology(Choice):
    """Who may send to whom."""

    HUB = "hub"
    UNHUBBED = "unhubbed"


class Protection(Choice):
    """How a plan survives a cut of the fibre."""

    NONE = "none"
    SWITCHED = "switched"
    DUPLICATED = "duplicated"

    @property
    def copies(self) -> int:
        """How many times each lightpath, and so each port, exists."""
        return 2 if self is Protection.DUPLICATED else 1

    @property
    def strength(self) -> int:
        """Each kind survives all that a weaker one does."""
        return _PROTECTION_ORDER.index(self)


_PROTECTION_ORDER = tuple(Protection)


class Equipment(Choice):
    """What a plan may be built from. Each allows all that the one before does."""

    ORDINARY = "ordinary"
    SPLITTERS = "splitters"
    CODING = "coding"


class Objective(Choice):
    """What a search makes as few of as it can."""

    PORTS = "ports"
    TRANSCEIVERS = "transceivers"


SPACINGS = (100, 50)  # GHz between neighbouring channels; the first is the default
RELAY_MS = 0.05
TOPOLOGIES = tuple(Topology)


_COUNT = Whole(1, 10**9)
_TOPOLOGIES = {Topology.HUB: "With a hub", Topology.UNHUBBED: "Without a hub"}
_PROTECTIONS = {
    Protection.NONE: "None",
    Protection.SWITCHED: "Switched: light goes both ways",
    Protection.DUPLICATED: "Duplicated: every port twice",
}
_EQUIPMENT = {
    Equipment.ORDINARY: "Ordinary: paired cards",
    Equipment.SPLITTERS: "With splitters",
    Equipment.CODING: "With splitters and coding",
}
_OBJECTIVES = {Objective.PORTS: "Ports", Objective.TRANSCEIVERS: "Duplex transceivers"}
LIMITS_SINCE = dict.fromkeys(("max_hops", "max_wavelengths", "whole_clients"), 1)
LIMITS_SINCE |= dict.fromkeys(("max_taps", "max_km", "relays"), 2)
"""The released format of plan files that first held each limit. Any other limit needs the newest."""


@dataclass(frozen=True)
class Limits:
    """What the equipment allows. `None` is no limit."""

    max_hops: int | None = option(
        None, _COUNT, "Most hops", "The most lightpaths that data may take in turn. With 1, no site relays.",
        axis="Hop limit",
    )  # fmt: skip
    max_wavelengths: int | None = option(
        None, _COUNT, "Most wavelengths", "The wavelengths that the fibre has.", axis="Wavelength limit"
    )
    whole_clients: bool = option(
        False, Flag(), "Keep clients whole", "Never cut a client signal, such as a 10GbE, between two lightpaths.",
        axis="Whole clients",
    )  # fmt: skip
    max_taps: int | None = option(
        None, _COUNT, "Most taps", "The most receivers that may tap one lightpath. Each tap weakens the light.",
        axis="Tap limit (receivers on a lightpath)",
    )  # fmt: skip
    max_km: float | None = option(
        None, Positive(), "Longest reach (km)",
        "How far light may travel from its source to a tap. It needs the span lengths.", axis="Length limit (km)",
    )  # fmt: skip
    relays: tuple[str, ...] | None = option(
        None, Sites("Only some sites may relay"), "Sites that may relay",
        "The only sites that may receive others' data and send it on.", axis="Relays",
    )  # fmt: skip
    headroom: float | None = option(
        None, Number(0, 99), "Headroom (%)",
        "The percentage of each link's slots to leave free for growth, unless the link carries only one client.",
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_options(self)

    @property
    def in_force(self) -> dict[str, Any]:
        """The limits that are set."""
        return {name: value for name, value in vars(self).items() if value is not None and value is not False}

    def room(self, slots: int) -> int:
        """How many of a lightpath's slots several clients may fill."""
        return int(round(slots * (100 - (self.headroom or 0)) / 100, 6))

    def to_dict(self) -> dict[str, Any]:
        """As a plan file has them. The limits that format 1 does not know are left out unless they are set."""
        held = {name: value for name, value in vars(self).items() if LIMITS_SINCE.get(name) == 1} | self.in_force
        return {name: list(value) if isinstance(value, tuple) else value for name, value in held.items()}


@dataclass(frozen=True)
class Options:
    """The second argument of every scheme."""

    topology: Topology = option(
        Topology.UNHUBBED, OneOf(_TOPOLOGIES, "topology"), "Kind of ring",
        "Whether all traffic passes through one site, the hub. By default it does if a hub is named.",
        axis="Topology", inherited=True,
    )  # fmt: skip
    coding: bool = option(
        True, Flag(), "Allow coding",
        "With network coding, a site may send the XOR of several sites' data. Most equipment cannot do that, "
        "so a design never does unless its equipment has coding.",
    )  # fmt: skip
    limits: Limits = field(default_factory=Limits)
    effort: float = option(
        1, Positive(most=caps.EFFORT), "Effort", "Twice the effort is twice the work, and may find a cheaper plan."
    )
    seed: int = option(
        1, Whole(0, caps.SEED), "Search seed", "The same seed gives the same plan.",
        not_in_studies="the experiment has one seed for all its studies",
    )  # fmt: skip
    deadline: float | None = None
    """The reading of `time.monotonic` at which a search gives up."""
    fibres: int = option(
        1, OneOf({1: "One", 2: "Two, one each way"}), "Fibres", "A second fibre runs the other way round the ring.",
        also=("fibers",), inherited=True,
    )  # fmt: skip
    protection: Protection = option(
        Protection.NONE, OneOf(_PROTECTIONS, "protection"), "Protection",
        "Both kinds survive any one cut, and use two fibres. Switched needs an optical switch at each tap. "
        "Duplicated doubles the ports, and survives a failed port too. A service may state its own.", inherited=True,
    )  # fmt: skip
    minimise: Objective = option(
        Objective.PORTS, OneOf(_OBJECTIVES, "objective"), "Minimise",
        "What to use few of. A duplex transceiver is one transmitter and one receiver that are bought as a unit.",
        also=("minimize",), inherited=True,
    )  # fmt: skip
    prove: bool = option(
        False, Flag(), "Prove it",
        "A solver tries to prove that no plan is cheaper, or to find one that is. It can take a minute.",
        axis="Proof attempted",
    )  # fmt: skip
    spacing: int = option(
        SPACINGS[0], OneOf({ghz: f"{ghz} GHz" for ghz in SPACINGS}), "Channel spacing",
        "The GHz between neighbouring wavelengths.", inherited=True,
    )  # fmt: skip
    relay_ms: float = option(
        RELAY_MS, Number(0, 1000), "Delay of a relay (ms)", "The milliseconds that a site takes to pass data on.",
        inherited=True,
    )  # fmt: skip
    equipment: Equipment | None = option(
        None, OneOf(_EQUIPMENT, "equipment"), "Equipment",
        "Design in cards, and in money if there are prices. Ordinary equipment has only links, each of two cards that "
        "face each other. With a price list, that is the default.", inherited=True,
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_options(self)
        for name in _needing_two_fibres(self.values) if self.fibres == 1 else ():
            fault = f"The {name} {self.values[name]} needs two fibres. "
            raise InputError.of(fault, Give("fibres", 2), ", or ", Drop(name), ".")
        if self.equipment:
            coding = self.coding and self.equipment == Equipment.CODING
            vars(self).update(coding=coding, limits=replace(self.limits, whole_clients=True))

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """From the values of any of its options and limits, by name."""
        problems, limits = list[str](), Limits()
        with collecting(problems):
            limits = Limits(**only(options_of(Limits), values))
        with collecting(problems):
            options = cls(limits=limits, **only(options_of(cls), values))
        refuse(problems)
        return options

    @property
    def values(self) -> dict[str, Any]:
        """The value of each option and limit, by name."""
        return values_of(self) | values_of(self.limits)

    @property
    def to_allow_coding(self) -> Named:
        """The advice for options that allow none."""
        return Drop("coding", False) if self.equipment in (None, Equipment.CODING) else Give("equipment", "coding")

    @property
    def seconds_left(self) -> float:
        """The time until the deadline: zero once it has passed, and infinite without one."""
        return float("inf") if self.deadline is None else max(0.0, self.deadline - time.monotonic())


def with_implied(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, and those that follow from them."""
    return {"fibres": 2, **given} if _needing_two_fibres(given) else dict(given)


def _needing_two_fibres(values: Mapping[str, Any]) -> list[str]:
    return [
        name for name in ("protection", "equipment", "headroom") if values.get(name) not in (None, 0, Protection.NONE)
    ]
