"""Whether a plan that delivers everything gives each service its protection, its delay and its diversity."""

from collections.abc import Iterator
from typing import NamedTuple

from ringcode_engine.base.errors import shown
from ringcode_engine.model.group import Group
from ringcode_engine.model.options import Protection
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.cards import cards
from ringcode_engine.verify.delay import delays
from ringcode_engine.verify.failures import fatal_cards, fatal_cuts, fatal_sites


class Exposure(NamedTuple):
    """The single failures that take a service down, with one bit for each."""

    spans: int = 0
    cards: int = 0
    relays: int = 0
    """The sites without which its other members lose each other's data."""

    @property
    def protection(self) -> Protection:
        """What it has in effect."""
        return Protection.NONE if self.spans else Protection.SWITCHED if self.cards else Protection.DUPLICATED


class Unmet(NamedTuple):
    service: str
    need: str
    """One of `NEEDS`."""
    fault: str


def exposures(plan: PlanData) -> dict[str, Exposure]:
    """From cutting each span, and failing each card and each site."""
    fatal = [plan.once(failing) for failing in (fatal_cuts, fatal_cards, fatal_sites)]
    return {group.name: Exposure(*(own.get(group.name, 0) for own in fatal)) for group in plan.instance.groups}


def unmet_needs(plan: PlanData) -> list[Unmet]:
    if not plan.instance.has_needs and not plan.protections:
        return []  # the plan's own protection is checked for all its groups at once
    groups, weakest = {group.name: group for group in plan.instance.groups}, _weakest_links(plan)
    return [
        Unmet(name, need, f"Service {shown(name)} {fault}.")
        for name, group in groups.items()
        for need, faults in (
            ("protection", _unprotected(plan, group, weakest.get(name, Protection.DUPLICATED))),
            ("max_delay_ms", _late(plan, group)),
            ("diverse_from", _together(plan, group, groups[group.diverse_from]) if group.diverse_from else iter(())),
        )
        if (fault := next(faults, None))
    ]


def _weakest_links(plan: PlanData) -> dict[str, Protection]:
    numbers = sorted(range(len(plan.lightpaths)), key=lambda number: -plan.protection_of(number).strength)
    return {slot.group: plan.protection_of(number) for number in numbers for slot in plan.lightpaths[number].slots}


def _unprotected(plan: PlanData, group: Group, weakest: Protection) -> Iterator[str]:
    if (required := plan.required_of(group)) == Protection.NONE:
        return
    exposure = plan.once(exposures)[group.name]
    if exposure.protection.strength < required.strength:
        yield f"must have {required} protection, but {_failure(plan, exposure._replace(relays=0))} takes it down"
    if weakest.strength < required.strength:
        yield f"must have {required} protection, but rides a lightpath whose protection is {weakest}"


def _late(plan: PlanData, group: Group) -> Iterator[str]:
    if group.max_delay_ms and (delay := plan.once(delays)[group.name]) > round(group.max_delay_ms, 4):
        yield f"may take at most {group.max_delay_ms:g} ms, but takes {delay:g} ms"


def _together(plan: PlanData, group: Group, other: Group) -> Iterator[str]:
    """A site at which both end is no relay site, since no plan could save them from its loss."""
    mine, theirs = (plan.once(exposures)[one.name] for one in (group, other))
    ends = [sum(1 << plan.instance.position[site] for site in one.members) for one in (group, other)]
    sites = (mine.relays | ends[0] & ~ends[1]) & (theirs.relays | ends[1] & ~ends[0])
    if any(shared := Exposure(mine.spans & theirs.spans, mine.cards & theirs.cards, sites)):
        yield f"must be diverse from {shown(other.name)}, but {_failure(plan, shared)} takes down both"


def _failure(plan: PlanData, exposure: Exposure) -> str:
    """One of them, in words."""
    ring, (span, card, site) = plan.instance.ring, (bits.bit_length() - 1 for bits in exposure)
    if exposure.spans:
        return f"a cut between {shown(ring[span])} and {shown(ring[(span + 1) % len(ring)])}"
    if exposure.cards:
        return f"a failed {'card' if plan.equipment else 'port'} at {shown(plan.once(cards)[card].site)}"
    return f"the loss of {shown(ring[site])}"
