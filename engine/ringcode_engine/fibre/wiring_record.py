"""Writing a plan's wiring into the plan, so that a later change order starts from what was really connected."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ringcode_engine.fibre.cross_connects import wired_takers
from ringcode_engine.fibre.takers import older_groups, possible_takers
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.plan import PlanData, Slot, Takers


class Choice(NamedTuple):
    """A site hears data on one lightpath, and takes it from another."""

    site: str
    group: str
    taken: int
    passed_over: int


def recorded(plan: Plan) -> Plan:
    """The plan with the takers of every slot. Where no site has a choice, they need no record."""
    if plan.takers:
        return plan
    takers = plan.once(wired_takers)
    heard = list(map(plan.takers_of, range(len(plan.lightpaths))))
    return replace(plan, takers=takers, stated={}) if any(_choices(plan, heard, takers)) else plan


def unrecorded_choices(plan: PlanData) -> list[Choice]:
    """What a grown plan of format 2 leaves open: orders before its own made these choices, and it does not say how."""
    older = set() if plan.takers else older_groups(plan)
    found = _choices(plan, possible_takers(plan), plan.once(wired_takers)) if older else ()
    return list({choice[:2]: choice for choice in found if choice.group in older}.values())


def _choices(plan: PlanData, offered: Sequence[Takers], takers: Sequence[Takers]) -> Iterator[Choice]:
    coded = {slot.group for path in plan.lightpaths for slot in path.slots if slot.coded}

    def data(slot: Slot) -> object:
        """A coder has a use for every slot of its group."""
        return slot.group if slot.group in coded else slot

    def slots() -> Iterator[tuple[int, Slot, tuple[str, ...], tuple[str, ...]]]:
        for number, path in enumerate(plan.lightpaths):
            yield from ((number, *row) for row in zip(path.slots, offered[number], takers[number], strict=True))

    taken = {(site, data(slot)): number for number, slot, _, sites in slots() for site in sites}
    for number, slot, taps, sites in slots():
        for site in sorted(set(taps).difference(sites)):
            if (site, data(slot)) in taken:
                yield Choice(site, slot.group, taken[site, data(slot)], number)
