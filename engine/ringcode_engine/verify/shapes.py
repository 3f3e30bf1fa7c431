"""A group's slots, reduced to the few different ways in which its units travel.

Most of a sender's units ride the same lightpaths. Delays and failures are worked out once for each such way.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ringcode_engine.base.gf256 import scale
from ringcode_engine.model.group import Group
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.delivery import Placed, blocks, slots_by_group


class Shape(NamedTuple):
    """Some units that no slot mixes with others, and the slots that hold them."""

    senders: tuple[str, ...]
    """Who produces each unit."""
    slots: tuple[tuple[int, tuple[str, ...], int], ...]
    """Each slot's lightpath, the receivers that take it, and its coefficients with one byte for each unit."""


def shapes(plan: PlanData, only: Collection[str] | None = None) -> Iterator[tuple[Group, list[Shape]]]:
    slots_of = slots_by_group(plan.lightpaths, plan.takers)
    for group in plan.instance.groups:
        if only is None or group.name in only:
            yield group, list(dict.fromkeys(_shape(*block) for block in blocks(group, slots_of[group.name])))


def _shape(units: list[tuple[str, int]], slots: list[Placed]) -> Shape:
    vector = {unit: 1 << 8 * column for column, unit in enumerate(units)}
    words = []
    for number, _, lightpath, slot in slots:
        word = 0
        for sender, unit, factor in slot.terms:
            word ^= scale(vector[sender, unit], factor)
        if word:
            words.append((number, tuple(lightpath.receivers), word))
    return Shape(tuple(sender for sender, _ in units), tuple(words))
