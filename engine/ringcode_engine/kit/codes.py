"""What goes into slots: plain data, the chain code, and codes for receivers that want different things."""

import itertools
import random
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from ringcode_engine.base.components import components
from ringcode_engine.base.gf256 import Span
from ringcode_engine.model.group import Group
from ringcode_engine.model.names import site_name
from ringcode_engine.model.plan import Slot

Item = TypeVar("Item", bound=Hashable)


def data(group: Group, member: str, units: Iterable[int] | None = None) -> list[Slot]:
    """A member's units, uncoded: all of them, or those given. A member that only listens has none."""
    member = site_name(member)
    chosen = range(group.senders.get(member, 0)) if units is None else map(int, units)
    return [Slot(group.name, ((member, unit, 1),)) for unit in chosen]


def chain_code(
    group: Group, units: Iterable[int] | None = None, *, receivers: Iterable[str] | None = None
) -> list[Slot]:
    """Slots from which each receiver decodes all the other senders, and only as many as the largest need.

    A unit that every receiver produces itself goes as `x1+x2, x2+x3, ...`, which saves one slot. The
    other units go uncoded. `receivers` narrows the code to some of the group's, which can shorten it.
    """
    chosen = range(group.rate) if units is None else list(map(int, units))
    served = group.receivers if receivers is None else map(site_name, receivers)
    shared = min((group.senders.get(site, 0) for site in served), default=0)
    linked = [site for site in group.receivers if group.senders.get(site, 0) >= shared]
    chain = [
        Slot(group.name, ((first, unit, 1), (second, unit, 1)))
        for first, second in itertools.pairwise(linked)
        for unit in chosen
        if unit < shared
    ]
    first_plain = dict.fromkeys(linked, shared)
    return chain + [
        Slot(group.name, ((sender, unit, 1),))
        for sender, rate in group.senders.items()
        if first_plain.get(sender, 0) < rate
        for unit in chosen
        if first_plain.get(sender, 0) <= unit < rate
    ]


def mixtures(wants: Iterable[Sequence[Item]]) -> list[list[Item]]:
    """One slot's items for each place: the first that each receiver wants, then the second, and so on."""
    return [
        list(dict.fromkeys(item for item in column if item is not None)) for column in itertools.zip_longest(*wants)
    ]


def coefficients(
    mixed: Sequence[Sequence[Item]], views: Iterable[Sequence[tuple[int, Mapping[Item, Hashable]]]]
) -> list[dict[Item, int]]:
    """A coefficient for each item of each mixture, such that every receiver can decode.

    A receiver's view has an equation for each of its unknowns: the index of a mixture, and which
    unknown each of its items stands for. The items that it leaves out are known already.
    XOR is tried first; mixtures that leave a receiver short of rank are drawn again.
    """
    chosen = [dict.fromkeys(items, 1) for items in mixed]
    systems = [
        [view[index] for index in linked]
        for view in views
        for linked in components([unknowns.values() for _, unknowns in view])
        if len(linked) > 1
    ]
    noise = random.Random(0)
    while short := [system for system in systems if not _solvable(system, chosen)]:
        for index in sorted({index for system in short for index, _ in system}):
            if len(mixed[index]) > 1:
                chosen[index] = {item: 1 + int(255 * noise.random()) for item in mixed[index]}
    return chosen


def _solvable(system: Sequence[tuple[int, Mapping[Item, Hashable]]], chosen: list[dict[Item, int]]) -> bool:
    column: dict[Hashable, int] = {}
    span = Span()
    return all(
        span.learn(
            sum(
                chosen[index][item] << 8 * column.setdefault(unknown, len(column)) for item, unknown in unknowns.items()
            )
        )
        for index, unknowns in system
    )
