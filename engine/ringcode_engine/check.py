"""The checker. It sees only a plan, and shares no logic with any scheme."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ringcode_engine.errors import CheckError, shown
from ringcode_engine.instance import Instance
from ringcode_engine.options import Limits
from ringcode_engine.plan import Lightpath, Plan
from ringcode_engine.values import counted


def faults(plan: Plan) -> list[str]:
    """Everything wrong with the plan, each naming the lightpath or site at fault."""
    if malformed := list(_malformed(plan)):
        return malformed  # the other checks need real sites and units
    found = [*_against_rules(plan), *_clashes(plan), *_undelivered(plan)]
    return [*found, *broken_limits(plan, plan.limits).values(), *_false_claims(plan)]


def verified(plan: Plan) -> Plan:
    """The same plan, or a `CheckError` with all its faults."""
    if found := faults(plan):
        raise CheckError(*found)
    return plan


def unconfirmed_bound(plan: Plan) -> str | None:
    """A plan from elsewhere may state a stronger bound than the one known here, which is no fault."""
    if (stated := plan.stated.get("lower_bound", 0)) <= plan.lower_bound:
        return None
    return f"The stated lower_bound {stated}, and any status resting on it, is not confirmed. {plan.lower_bound} is."


def broken_limits(plan: Plan, limits: Limits) -> dict[str, str]:
    """How a well-formed plan breaks each limit that it does break, by the limit's name."""
    broken = {}
    if limits.max_hops is not None and plan.hops > limits.max_hops:
        broken["max_hops"] = f"The plan takes {plan.hops} hops, but --max-hops is {limits.max_hops}."
    if limits.max_wavelengths is not None and plan.wavelengths > limits.max_wavelengths:
        broken["max_wavelengths"] = (
            f"The plan uses {plan.wavelengths} wavelengths, but --max-wavelengths is {limits.max_wavelengths}."
        )
    if limits.whole_clients and (cut := next(cut_clients(plan), None)):
        broken["whole_clients"] = f"{cut}, but --whole-clients forbids that."
    return broken


def cut_clients(plan: Plan) -> Iterator[str]:
    """Wherever a lightpath carries only part of a client: a member's units, `g` at a time."""
    g = plan.instance.g
    rates = {group.name: group.rate for group in plan.instance.groups}
    for number, lightpath in enumerate(plan.lightpaths):
        units: dict[tuple[str, str, int], set[int]] = defaultdict(set)
        places: dict[tuple[str, str, int], set[int]] = defaultdict(set)
        for place, slot in enumerate(lightpath.slots):
            for member, unit, _ in slot.terms:
                units[slot.group, member, unit // g].add(unit)
                places[slot.group, member, unit // g].add(place)
        for (group, member, client), carried in units.items():
            if min(len(carried), len(places[group, member, client])) < min(g, rates[group] - client * g):
                yield f"{_name(number, lightpath)} cuts the client of {shown(member)} in group {shown(group)}"


def _name(number: int, lightpath: Lightpath) -> str:
    return f"Lightpath {number} (from {shown(lightpath.source)})"


def _malformed(plan: Plan) -> Iterator[str]:
    instance = plan.instance
    if plan.topology == "hub" and instance.hub is None:
        yield "The topology is hub, but the instance names no hub."
    groups = {group.name: (set(group.members), group.rate) for group in instance.groups}
    for number, lightpath in enumerate(plan.lightpaths):
        for fault in (*_bad_ends(instance, lightpath), *_bad_slots(groups, lightpath)):
            yield f"{_name(number, lightpath)} {fault}."


def _bad_ends(instance: Instance, lightpath: Lightpath) -> Iterator[str]:
    for site in (lightpath.source, *lightpath.receivers):
        if site not in instance.position:
            yield f"names {shown(site)}, which is not on the ring"
    if not lightpath.receivers:
        yield "has no receivers"
    if lightpath.source in lightpath.receivers:
        yield "has its source among its receivers"
    for site, times in Counter(lightpath.receivers).items():
        if times > 1:
            yield f"lists the receiver {shown(site)} {times} times"
    if type(lightpath.wavelength) is not int or lightpath.wavelength < 0:
        yield f"has the wavelength {shown(lightpath.wavelength)}, which is not a whole number from 0"


def _bad_slots(groups: dict[str, tuple[set[str], int]], lightpath: Lightpath) -> Iterator[str]:
    for place, slot in enumerate(lightpath.slots):
        if slot.group not in groups:
            yield f"has in slot {place} the unknown group {shown(slot.group)}"
            continue
        members, rate = groups[slot.group]
        if not slot.terms:
            yield f"has no terms in slot {place}"
        for member, unit, factor in slot.terms:
            if member not in members:
                yield f"has in slot {place} {shown(member)}, which is not in group {shown(slot.group)}"
            if type(unit) is not int or not 0 <= unit < rate:
                yield f"has in slot {place} the unit {shown(unit)}, outside 0 to {rate - 1}"
            if type(factor) is not int or not 0 <= factor < 256:
                yield f"has in slot {place} the coefficient {shown(factor)}, outside GF(256)"


def _against_rules(plan: Plan) -> Iterator[str]:
    g, hub = plan.instance.g, plan.instance.hub
    for number, lightpath in enumerate(plan.lightpaths):
        if len(lightpath.slots) > g:
            yield f"{_name(number, lightpath)} has {len(lightpath.slots)} slots, but a wavelength holds {g}."
        if plan.topology == "hub" and lightpath.source != hub and tuple(lightpath.receivers) != (hub,):
            yield f"{_name(number, lightpath)} bypasses the hub: members may send only to {shown(hub)}."
        if not plan.coding and any(slot.coded for slot in lightpath.slots):
            yield f"{_name(number, lightpath)} has a coded slot, but coding is false."


def _clashes(plan: Plan) -> Iterator[str]:
    ring, position = plan.instance.ring, plan.instance.position
    starts: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for number, lightpath in enumerate(plan.lightpaths):
        starts[lightpath.wavelength].append((position[lightpath.source], number))
    for wavelength, arcs in starts.items():
        arcs.sort()
        # On a circle, an arc that meets any other also meets the next one to start.
        for (start, number), (next_start, other) in zip(arcs, [*arcs[1:], arcs[0]], strict=True):
            lightpath = plan.lightpaths[number]
            reach = plan.instance.span(lightpath.source, lightpath.receivers)
            if number != other and (next_start - start) % len(ring) < reach:
                yield (
                    f"{_name(number, lightpath)} and lightpath {other} clash on wavelength {wavelength}, "
                    f"on the link that leaves {shown(ring[next_start])}."
                )


def _undelivered(plan: Plan) -> Iterator[str]:
    for number, place in sorted(plan.delivery.unsent):
        lightpath = plan.lightpaths[number]
        word = shown(lightpath.slots[place].code_word)
        yield f"{_name(number, lightpath)} has in slot {place} {word}, which its source can never compute."
    lacks: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
    for site, group, unit in plan.delivery.missing:
        lacks[site, group].append(unit)
    for (site, group), units in lacks.items():
        member, index = min(units)
        yield (
            f"Site {shown(site)} cannot decode {counted(len(units), 'unit')} of group {shown(group)}, "
            f"such as unit {index} of {shown(member)}."
        )


def _false_claims(plan: Plan) -> Iterator[str]:
    stated = plan.stated
    for name in ("ports", "downstream", "wavelengths", "hops"):
        if stated.get(name) is not None and stated[name] != getattr(plan, name):
            yield f"The plan states {name} {shown(stated[name])}, but its lightpaths give {getattr(plan, name)}."
    for line, site in zip(stated.get("bill") or (), plan.bill, strict=False):
        if not isinstance(line, dict) or any(line.get(key) != value for key, value in site._asdict().items()):
            yield f"The plan's bill has {shown(line)} where its lightpaths give {shown(tuple(site))}."
    bound = stated.get("lower_bound", plan.lower_bound)
    if bound > plan.ports:
        yield f"The plan states lower_bound {shown(bound)}, above its own {plan.ports} ports."
    if stated.get("status") == "optimal" and bound != plan.ports:
        yield f"The plan states status optimal, but its {plan.ports} ports are not its lower_bound {bound}."
    if stated.get("status") == "scheme-optimal" and plan.scheme != "exact":
        yield f"The plan states status scheme-optimal, which only exact can prove, not {shown(plan.scheme)}."
