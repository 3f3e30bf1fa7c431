"""Random traffic beyond the paper's. Each kind draws its sites and rates as the paper does, then gives out roles."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass
from typing import Any, ClassVar

import numpy as np

from ringcode_engine.base import caps
from ringcode_engine.base.declarations import REQUIRED, Option, option, options_of
from ringcode_engine.base.errors import refuse
from ringcode_engine.base.forms import Flag, Number, OneOf, Positive, Whole
from ringcode_engine.base.messages import Drop, Message, Named, all_named
from ringcode_engine.base.seeds import stream_key
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import G_MEANING, LONGEST_SPAN_KM, Instance, amended
from ringcode_engine.model.trials import Ints
from ringcode_engine.samples.draw import Traffic, below


class _Dice:
    """A trial's random choices, from raw Philox output, which is the same in every version of NumPy."""

    def __init__(self, traffic: Traffic, seed: int, trial: int) -> None:
        self._philox = np.random.Philox(key=stream_key(seed, traffic.kind, astuple(traffic), trial))

    def noise(self, count: int) -> Ints:
        """Numbers of 40 random bits each."""
        return (self._philox.random_raw(count) >> np.uint64(24)).view(np.int64)

    def split(self, group: Group, count: int) -> tuple[list[str], list[str]]:
        """So many members picked at random, and the others, each in ring order."""
        picked = set(np.argsort(self.noise(len(group.members)), kind="stable")[:count].tolist())
        places = list(enumerate(group.members))
        return [site for at, site in places if at in picked], [site for at, site in places if at not in picked]


@dataclass(frozen=True, kw_only=True)
class Unequal(Traffic):
    """Groups of `n` sites that send and receive at rates of their own, with listeners that only receive."""

    kind: ClassVar[str] = "unequal"

    inequality: float = option(
        1, Number(0, 1), "Inequality",
        "For unequal traffic, the chance that a sender draws a rate of its own. The mean rate stays the same.",
        axis="Inequality (chance of a rate of its own)",
    )  # fmt: skip
    listeners: int = option(
        0, Whole(0, caps.SITES), "Listeners", "For unequal traffic, the further sites of each group that only receive.",
        axis="Listeners (in each group)",
    )  # fmt: skip

    @property
    def all_to_all(self) -> bool:
        return not self.listeners and (not self.inequality or self.r_min == self.r_max)

    @property
    def sizes(self) -> range:
        return range(self.n_min + self.listeners, self.n_max + self.listeners + 1)

    def with_roles(self, groups: list[Group], seed: int, trial: int) -> list[Group]:
        dice = _Dice(self, seed, trial)
        return [self._unequal(group, dice) for group in groups]

    def _unequal(self, group: Group, dice: _Dice) -> Group:
        _, senders = dice.split(group, self.listeners)
        own = self.r_min + below(dice.noise(len(senders)), self.r_max - self.r_min + 1)
        rates = np.where(dice.noise(len(senders)) < self.inequality * 2.0**40, own, group.rate)
        return Group(group.name, senders=dict(zip(senders, rates.tolist(), strict=True)), receivers=group.members)


@dataclass(frozen=True, kw_only=True)
class OneToMany(Traffic):
    """Groups of `n` sites, of which a few only send, at the group's rate, and the others only receive."""

    kind: ClassVar[str] = "multicast"

    senders: int = option(
        1, Whole(1, caps.SITES), "Senders", "For multicast, the members of each group that send. The others receive.",
        axis="Senders (in each group)",
    )  # fmt: skip

    def own_problems(self) -> Iterator[str]:
        if self.senders >= self.n_min:
            fault = f" is {self.senders}, which leaves no receiver in a group of {self.n_min}. Raise "
            yield Message(Named("senders"), fault, Named("n_min"), ".")

    @property
    def all_to_all(self) -> bool:
        return False

    @property
    def most_flows(self) -> int:
        return self.senders * (self.n_max - self.senders)

    def with_roles(self, groups: list[Group], seed: int, trial: int) -> list[Group]:
        dice = _Dice(self, seed, trial)
        return [_one_way(group, *dice.split(group, self.senders)) for group in groups]


@dataclass(frozen=True, kw_only=True)
class Circuits(Traffic):
    """Each group is a circuit between two sites."""

    kind: ClassVar[str] = "circuits"

    n_max: int = option(2, Whole(2, caps.SITES), "Largest group (sites)", "A circuit has two sites.")
    two_way: bool = option(
        True, Flag(), "Both ends send", "Both ends of a circuit send.", axis="Two-way", opposite="one_way"
    )

    def own_problems(self) -> Iterator[str]:
        if (self.n_min, self.n_max) != (2, 2):
            yield Message("a circuit always has two sites. ", Drop("n"), ", ", all_named("n_min", "n_max"), ".")

    @property
    def all_to_all(self) -> bool:
        return self.two_way

    def with_roles(self, groups: list[Group], seed: int, trial: int) -> list[Group]:
        dice = _Dice(self, seed, trial)
        return groups if self.two_way else [_one_way(group, *dice.split(group, 1)) for group in groups]


def _one_way(group: Group, senders: list[str], receivers: list[str]) -> Group:
    return Group(group.name, senders=dict.fromkeys(senders, group.rate), receivers=receivers)


TRAFFIC_KINDS = {kind.kind: kind for kind in (Traffic, Unequal, OneToMany, Circuits)}
_KINDS = {
    Traffic.kind: "Every member to every other",
    Unequal.kind: "Unequal rates, and listeners",
    OneToMany.kind: "A few senders to the rest",
    Circuits.kind: "Circuits between two sites",
}
_KIND = Option(
    Traffic.kind, OneOf(_KINDS, "traffic"), "Traffic", "Who sends to whom in a group.", "traffic", "Kind of traffic"
)
_SIZE = Option(
    None, Whole(2, caps.SITES), "Size of every group", "The number of sites in every group.", "n", "Group size (sites)"
)
TRAFFIC_OPTIONS = {"traffic": _KIND, **options_of(*TRAFFIC_KINDS.values()), **options_of(Traffic), "n": _SIZE}
_G = Option(REQUIRED, Whole(1, caps.G), "Units on a wavelength (g)", G_MEANING, "g", "g (units per wavelength)")
SPAN_KM = Option(
    None, Positive(most=LONGEST_SPAN_KM), "Length of each span (km)",
    "The km of fibre between neighbouring sites, from which a plan's delay follows.", "span_km", "Span length (km)",
)  # fmt: skip
DRAW_OPTIONS = TRAFFIC_OPTIONS | {"g": _G, "span_km": SPAN_KM}
TRAFFIC_KEYS = tuple(name for name in TRAFFIC_OPTIONS if name != "n")
"""The options that a `Traffic` has a value for."""


def with_spans(instance: Instance, span_km: float | None) -> Instance:
    """A ring without lengths gets this one for every span."""
    refuse(SPAN_KM.problems(span_km))
    return instance if span_km is None or instance.km else amended(instance, km=[span_km] * len(instance.ring))


def traffic_of(settings: Mapping[str, Any]) -> Traffic:
    """From the keys of a study, or the arguments of `draw`. `None` stands for a default."""
    given = {key: value for key, value in settings.items() if value is not None}
    name = given.pop("traffic", Traffic.kind)
    refuse(_KIND.problems(name))
    kind = TRAFFIC_KINDS[name]
    if "n" in given:
        twice = [Named(key) for key in ("n_min", "n_max") if key in given]
        refuse(Message(Named("n"), " sets ", key, " too. Keep one of them.") for key in twice)
        refuse(_SIZE.problems(given["n"]))
        given |= dict.fromkeys(("n_min", "n_max"), given.pop("n"))
    if kind is not Traffic:
        given.setdefault("overlap", "ring_size" in given)
    owners, own = {key: other.kind for other in TRAFFIC_KINDS.values() for key in options_of(other)}, options_of(kind)
    foreign = [
        Message(Named(key), f' applies only to the traffic "{owners[key]}". Drop it, or choose that traffic.')
        for key in given
        if key not in own
    ]
    lacking = (key for key, declared in own.items() if declared.default is REQUIRED and key not in given)
    refuse([*foreign, *(Message(Named(key), " is missing. Give it.") for key in lacking)])
    return kind(**given)
