"""Whether a plan's lightpaths name real sites, groups and units. The other checks rely on that."""

from collections import Counter
from collections.abc import Iterator, Mapping

from ringcode_engine.base.errors import shown
from ringcode_engine.model.plan import Lightpath, PlanData


def named(plan: PlanData, number: int) -> str:
    return f"Lightpath {plan.label_of(number)} (from {shown(plan.lightpaths[number].source)})"


def malformed(plan: PlanData) -> Iterator[str]:
    instance = plan.instance
    if plan.topology == "hub" and instance.hub is None:
        yield "The topology is hub, but the instance names no hub."
    for protection in sorted({plan.protection, *plan.protections} - {"none"}) if plan.fibres != 2 else ():
        yield f"The protection is {protection}, but the plan has one fibre."
    if plan.equipment and (plan.fibres != 2 or len(plan.lines) != len(plan.lightpaths)):
        yield f"The equipment is {plan.equipment}, so the plan must have two fibres, and each lightpath its line."
        return
    for name in sorted(name for name in set(plan.lines) if not instance.price_list.line(name)):
        yield f"A lightpath has the line {shown(name)}, which the instance does not have."
    for key, values in (("link", plan.links), ("protection", plan.protections)):
        if len(values) not in (0, len(plan.lightpaths)):
            yield f"Some lightpaths have a {key}, and some do not. Give it for all of them, or for none."
            return
    if len(plan.directions) != (len(plan.lightpaths) if plan.fibres == 2 else 0):
        yield "Each lightpath must have forward and backward on two fibres, and none may have them on one."
        return
    if len(plan.positions) not in (0, len(plan.lightpaths)):
        yield "The plan has the positions of slots for some lightpaths only."
        return
    if plan.labels and not len(plan.lightpaths) == len(plan.labels) == len({n for n in plan.labels if n >= 0}):
        yield "Each lightpath must have a number of its own, from 0."
        return
    if plan.takers and list(map(len, plan.takers)) != [len(lightpath.slots) for lightpath in plan.lightpaths]:
        yield "Some slots have taken_by, and some do not. Give it for all of them, or for none."
        return
    sites = set(instance.ring)
    groups = {group.name: group.senders for group in instance.groups}
    for number, lightpath in enumerate(plan.lightpaths):
        for fault in (*_bad_ends(sites, lightpath), *_bad_slots(groups, lightpath), *_badly_laid(plan, number)):
            yield f"{named(plan, number)} {fault}."


def _bad_ends(sites: set[str], lightpath: Lightpath) -> Iterator[str]:
    for site in (lightpath.source, *lightpath.receivers):
        if site not in sites:
            yield f"names {shown(site)}, which is not on the ring"
    if not lightpath.receivers:
        yield "has no receivers"
    if lightpath.source in lightpath.receivers:
        yield "has its source among its receivers"
    if len(set(lightpath.receivers)) < len(lightpath.receivers):
        repeated = ((site, times) for site, times in Counter(lightpath.receivers).items() if times > 1)
        yield from (f"lists the receiver {shown(site)} {times} times" for site, times in repeated)
    if type(lightpath.wavelength) is not int or lightpath.wavelength < 0:
        yield f"has the wavelength {shown(lightpath.wavelength)}, which is not a whole number from 0"


def _badly_laid(plan: PlanData, number: int) -> Iterator[str]:
    lightpath = plan.lightpaths[number]
    if plan.directions:
        forward, backward = plan.directions[number]
        for site in sorted({*forward, *backward} ^ set(lightpath.receivers)):
            yield f"must list {shown(site)} both among its receivers and under forward or backward"
        if len(set(forward)) + len(set(backward)) < len(forward) + len(backward):
            yield "lists a receiver twice on one fibre"
    if plan.positions:
        positions, g = list(plan.positions[number]), plan.line_of(number).slots
        if len(positions) != len(lightpath.slots) or positions != sorted({at for at in positions if 0 <= at < g}):
            yield f"must have one position for each slot, rising from 0 to at most {g - 1}"
    if plan.takers:
        for site in sorted(set().union(*plan.takers[number]).difference(lightpath.receivers)):
            yield f"has a slot that is taken by {shown(site)}, which is not among its receivers"


def _bad_slots(groups: Mapping[str, Mapping[str, int]], lightpath: Lightpath) -> Iterator[str]:
    for place, slot in enumerate(lightpath.slots):
        if slot.group not in groups:
            yield f"has in slot {place} the unknown group {shown(slot.group)}"
            continue
        senders = groups[slot.group]
        if not slot.terms:
            yield f"has no terms in slot {place}"
        for member, unit, factor in slot.terms:
            if member not in senders:
                yield f"has in slot {place} {shown(member)}, which is not in group {shown(slot.group)} as a sender"
            elif type(unit) is not int or not 0 <= unit < senders[member]:
                yield f"has in slot {place} the unit {shown(unit)}, outside 0 to {senders[member] - 1}"
            if type(factor) is not int or not 0 <= factor < 256:
                yield f"has in slot {place} the coefficient {shown(factor)}, outside GF(256)"
