"""Whether a well-formed plan has the protection that it states."""

from collections import Counter
from collections.abc import Iterator

from ringcode_engine.base.errors import shown
from ringcode_engine.base.values import counted
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.failures import Loss, lost_to_cuts, lost_to_ports
from ringcode_engine.verify.form import named


def miswired(plan: PlanData) -> Iterator[str]:
    """Where the taps do not listen to the fibres as this kind of protection has them do."""
    for number, (forward, backward) in enumerate(plan.directions):
        both, protection = set(forward) & set(backward), plan.protection_of(number)
        for tap in plan.lightpaths[number].receivers:
            if protection == "switched" and tap not in both:
                yield f"{named(plan, number)} reaches {shown(tap)} on one fibre only, but protection is switched."
            elif protection != "switched" and tap in both:
                yield f"{named(plan, number)} reaches {shown(tap)} on both fibres, but that tap has no switch."
        if protection == "duplicated" and forward and backward:
            yield f"{named(plan, number)} feeds both fibres, but a duplicated lightpath is on one."
    contents = {
        number: (source, frozenset(taps), slots, tuple(plan.positions_of(number)), takers, plan.line_of(number))
        for number, (source, taps, _, slots) in enumerate(plan.lightpaths)
        if plan.protection_of(number) == "duplicated"
        for takers in [tuple(map(frozenset, plan.takers[number])) if plan.takers else None]
    }
    surplus: Counter[object] = Counter()
    for number, content in contents.items():
        surplus[content] += 1 if plan.directions[number].forward else -1
    for number, content in contents.items():
        if surplus.pop(content, 0):
            yield f"{named(plan, number)} has no copy on the other fibre."


def unprotected(plan: PlanData) -> Iterator[str]:
    """The cuts, and for a duplicated plan the failures of a port, after which some receiver lacks something."""
    if plan.protection == "none" or plan.protections:  # which differ, as its services' needs do
        return
    ring = plan.instance.ring
    for span, loss in enumerate(lost_to_cuts(plan)):
        if loss.groups:
            yield f"A cut between {shown(ring[span])} and {shown(ring[(span + 1) % len(ring)])} {_told(loss)}."
    if plan.protection == "duplicated":
        for (number, site), loss in lost_to_ports(plan).items():
            if loss.groups:
                yield f"A failure of the port of lightpath {plan.label_of(number)} at {shown(site)} {_told(loss)}."


def _told(loss: Loss) -> str:
    return f"takes down {counted(loss.groups, 'group')}, such as {shown(loss.names[0])}"
