"""The smallest un-hubbed ring on which coding provably saves a port, by trying every ring in order of size."""

import itertools
import string
from collections.abc import Iterator
from dataclasses import dataclass

from ringcode_engine.base.declarations import check_options, option, options_of
from ringcode_engine.base.forms import Whole
from ringcode_engine.base.values import counted, in_a_sentence
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.planning.planner import make_plan
from ringcode_engine.planning.request import Request
from ringcode_engine.planning.schemes import SCHEMES

EFFORTS = (0.02, 1)  # nearly every ring is settled at the first
Shape = tuple[tuple[tuple[int, ...], int], ...]
"""Each group's members, as numbers, and its rate."""


@dataclass(frozen=True)
class Extent:
    max_sites: int = option(4, Whole(2, 6), "Most sites", "The largest ring to try.")
    max_groups: int = option(3, Whole(1, 4), "Most groups", "The most groups on a ring.")
    max_g: int = option(4, Whole(1, 16), "Largest g", "The most units that a wavelength may carry.")
    max_rate: int = option(3, Whole(1, 8), "Highest rate", "The most units that a member may send in one group.")

    def __post_init__(self) -> None:
        check_options(self)


SMALLEST_OPTIONS = options_of(Extent)


@dataclass(frozen=True)
class Smallest:
    """What the search for the smallest ring found."""

    extent: Extent
    plans: tuple[Plan, Plan] | None
    """The ring's coded plan, and its cheapest uncoded one. `None` if no ring within the limits has a saving."""
    without_saving: int
    """The smaller rings on which coding is proved to save nothing."""
    undecided: tuple[Instance, ...]
    """Those on which the proofs did not settle it."""

    @property
    def verdict(self) -> str:
        """The answer, in sentences."""
        rings = counted(self.without_saving, "smaller ring" if self.plans else "ring")
        others = f"Coding is proved to save nothing on {rings}, and {len(self.undecided) or 'none'} stayed undecided."
        if not self.plans:
            return f"No ring within the limits has a proved saving. {others}"
        coded, uncoded = self.plans
        ring = coded.instance
        groups = in_a_sentence(f"a group of {len(one.members)} sites at rate {one.rate}" for one in ring.groups)
        return (
            f"The smallest has {len(ring.ring)} sites, g = {ring.g} and {groups}. It needs {coded.ports} ports with "
            f"coding, and no plan without coding has fewer than {uncoded.uncoded_bound}. {others}"
        )

    @property
    def method(self) -> str:
        """What was searched, in sentences."""
        extent = self.extent
        return (
            f"The search takes every ring of up to {extent.max_sites} sites and {counted(extent.max_groups, 'group')}, "
            f"with g up to {extent.max_g} and rates up to {extent.max_rate}, in which each member of a group sends to "
            "all the others. A ring is smaller if it has fewer sites, then fewer groups, then a lower g, and then less "
            "traffic."
        )


def smallest_ring(extent: Extent) -> Smallest:
    without, undecided = 0, list[Instance]()
    for ring in rings(extent):
        coded, uncoded = _settled(ring)
        if coded.ports < uncoded.uncoded_bound:
            return Smallest(extent, (coded, uncoded), without, tuple(undecided))
        if uncoded.ports <= coded.lower_bound:
            without += 1
        else:
            undecided.append(ring)
    return Smallest(extent, None, without, tuple(undecided))


def _settled(ring: Instance) -> tuple[Plan, Plan]:
    for effort in EFFORTS:
        uncoded = make_plan(Request.of(ring, coding=False, prove=True, effort=effort), SCHEMES["best"])
        if uncoded.ports <= uncoded.lower_bound:
            return uncoded, uncoded
        coded = make_plan(Request.of(ring, prove=True, effort=effort), SCHEMES["best"])
        if uncoded.ports <= coded.lower_bound:
            break
    return coded, uncoded


def rings(extent: Extent) -> Iterator[Instance]:
    """In order of size. Ports do not depend on the order of the sites, so one ring stands for all its renamings."""
    for sites, groups in itertools.product(range(2, extent.max_sites + 1), range(1, extent.max_groups + 1)):
        shapes = sorted(_shapes(sites, groups, extent.max_rate), key=lambda own: sum(len(m) * rate for m, rate in own))
        names = string.ascii_uppercase[:sites]
        for g, shape in itertools.product(range(1, extent.max_g + 1), shapes):
            own = [Group(f"G{n}", [names[at] for at in members], rate) for n, (members, rate) in enumerate(shape, 1)]
            yield Instance(g, own, list(names))


def _shapes(sites: int, groups: int, most_rate: int) -> Iterator[Shape]:
    """Those that use every site, and that come first among their renamings."""
    sets = (members for size in range(2, sites + 1) for members in itertools.combinations(range(sites), size))
    kinds = sorted(itertools.product(sets, range(1, most_rate + 1)))
    for shape in itertools.combinations_with_replacement(kinds, groups):
        renamings = (_renamed(shape, order) for order in itertools.permutations(range(sites)))
        if len({site for members, _ in shape for site in members}) == sites and all(shape <= one for one in renamings):
            yield shape


def _renamed(shape: Shape, order: tuple[int, ...]) -> Shape:
    return tuple(sorted((tuple(sorted(order[site] for site in members)), rate) for members, rate in shape))
