"""The paper's random traffic. A trial's instance never depends on which others are drawn with it."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import ClassVar

import numpy as np

from ringcode_engine.base import caps
from ringcode_engine.base.declarations import REQUIRED, Option, check_options, option
from ringcode_engine.base.errors import refuse
from ringcode_engine.base.forms import Flag, Whole
from ringcode_engine.base.messages import Give, Message, Named
from ringcode_engine.base.seeds import stream_key
from ringcode_engine.base.values import plain
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.trials import Ints, SiteSets, Trials

TRIAL_OPTIONS = {
    "seed": Option(1, Whole(0, caps.SEED), "Seed", "The same seed draws the same random rings.", "seed"),
    "trial": Option(0, Whole(0, caps.TRIALS), "Trial", "Which of the seed's rings to draw.", "trial"),
}


@dataclass(frozen=True)
class Traffic:
    """Groups whose sizes and rates are uniform on the given ranges."""

    kind: ClassVar[str] = "all-to-all"

    n_max: int = option(
        REQUIRED, Whole(2, caps.SITES), "Largest group (sites)",
        "A group is a set of sites that exchange data. Each has a random size up to this.",
    )  # fmt: skip
    r_max: int = option(
        REQUIRED, Whole(1, caps.SLOTS), "Highest rate (units)",
        "Each group has a random rate up to this: the units that each member sends.",
    )  # fmt: skip
    groups: int = option(10, Whole(1, caps.GROUPS), "Groups", "The number of groups.", axis="Number of groups")
    n_min: int = option(2, Whole(2, caps.SITES), "Smallest group (sites)", "The fewest members of a group.")
    r_min: int = option(1, Whole(1, caps.SLOTS), "Lowest rate (units)", "The lowest rate of a group.")
    overlap: bool = option(
        False, Flag(), "Groups may share sites", "Let a site be in several groups.", axis="Overlapping groups"
    )
    ring_size: int | None = option(
        None, Whole(2, caps.SITES - 1), "Sites on the ring",
        "The sites that overlapping groups pick from. By default, as many as the groups have members in all.",
        axis="Ring size (sites)",
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_options(self)
        refuse(self.own_problems())
        refuse(self._conflicts())

    def _conflicts(self) -> Iterator[str]:
        for low, high in (("n_min", "n_max"), ("r_min", "r_max")):
            if (least := getattr(self, low)) > (most := getattr(self, high)):
                yield Message(Named(low), f" is {least}, above ", Named(high), f" {most}. Lower it.")
        if self.ring_size and not self.overlap:
            yield Message(Named("ring_size"), " applies only with overlap. ", Give("overlap", True), ", or drop it.")
        if self.sites < self.largest:
            yield Message(Named("ring_size"), f" is {self.ring_size}, too few for a group of {self.largest}. Raise it.")
        if self.sites >= caps.SITES:
            yield f"A ring could have {self.sites:,} sites, and the limit is {caps.SITES:,}."
        if (slots := self.groups * self.most_flows * self.r_max) > caps.SLOTS:
            yield f"A trial could have {slots:,} slots, and the limit is {caps.SLOTS:,}."

    def own_problems(self) -> Iterator[str]:
        """What is wrong with the settings that another kind of traffic adds."""
        return iter(())

    @property
    def all_to_all(self) -> bool:
        """Whether every group is of the paper's kind. Only then does `draw` alone describe the instances."""
        return True

    @property
    def sizes(self) -> range:
        """How many sites a group may have."""
        return range(self.n_min, self.n_max + 1)

    @property
    def largest(self) -> int:
        return self.sizes.stop - 1

    @property
    def most_flows(self) -> int:
        """The most pairs of a sender and a receiver in one group."""
        return self.n_max * (self.largest - 1)

    @property
    def sites(self) -> int:
        """The most sites that a ring can have."""
        return self.ring_size or self.groups * self.largest

    def draw(self, g: int, seed: int, numbers: range) -> Trials:
        # Raw Philox output is stable across NumPy versions, which Generator's methods are not.
        # Each trial owns a fixed run of the counter, at four words a step.
        words = self.groups * (2 + self.largest * self.overlap)
        steps = -(-words // 4)
        philox = np.random.Philox(key=stream_key(seed, astuple(self)), counter=numbers.start * steps)
        raw = philox.random_raw(len(numbers) * steps * 4).reshape(len(numbers), -1)[:, :words]
        noise = (raw >> np.uint64(24)).view(np.int64).reshape(len(numbers), -1, self.groups).transpose(1, 0, 2)
        n = self.sizes[0] + below(noise[0], len(self.sizes))
        r = self.r_min + below(noise[1], self.r_max - self.r_min + 1)
        trial, group, place = np.nonzero(np.arange(self.largest) < n[:, :, None])
        if self.overlap:
            site = self._pick_members(noise[2:], n)[place, trial, group]
        else:
            site = (n.cumsum(axis=1) - n)[trial, group] + place
        return Trials.all_to_all(g, n, r, SiteSets((len(numbers), self.groups), self.sites, trial, group, site))

    def _pick_members(self, noise: Ints, n: Ints) -> Ints:
        """Floyd's sampling without replacement, as (place, trial, group)."""
        ring = self.ring_size or n.sum(axis=1, keepdims=True)
        picks = np.empty(noise.shape, np.int16)
        for place in range(self.largest):
            newest = ring - n + place
            pick = below(noise[place], newest + 1).astype(np.int16)
            picks[place] = np.where((picks[:place] == pick).any(axis=0), newest, pick)
        return picks.astype(np.int64)

    def instance(self, g: int, seed: int, trial: int) -> Instance:
        g, seed, trial = plain(g), plain(seed), plain(trial)
        refuse(TRIAL_OPTIONS["seed"].problems(seed) + TRIAL_OPTIONS["trial"].problems(trial))
        drawn = self.draw(g, seed, range(trial, trial + 1))
        ring = [f"S{number + 1}" for number in range(self.ring_size or int(drawn.n.sum()))]
        groups = [
            Group(f"G{index + 1}", [ring[site] for site in sorted(sites)], drawn.r[0, index])
            for index, sites in enumerate(drawn.members.of_trial(0))
        ]
        return Instance(g, self.with_roles(groups, seed, trial), ring)

    def with_roles(self, groups: list[Group], seed: int, trial: int) -> list[Group]:
        """Another kind of traffic says here who sends and who receives."""
        return groups


def below(noise: Ints, bound: Ints | int) -> Ints:
    """Integers under the bound, from 40 random bits each."""
    return noise * bound >> 40
