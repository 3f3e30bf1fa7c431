"""Whether a well-formed plan keeps to what the user's equipment allows."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Message, Named
from ringcode_engine.model.group import Group
from ringcode_engine.model.options import Limits
from ringcode_engine.model.plan import Lightpath, PlanData
from ringcode_engine.verify.delivery import delivered
from ringcode_engine.verify.form import named
from ringcode_engine.verify.light import beams


def broken_limits(plan: PlanData, limits: Limits) -> dict[str, str]:
    """How the plan breaks each limit that it does break, by the limit's name."""
    faults = {name: _CHECKS[name](plan, value) for name, value in limits.in_force.items()}
    return {name: fault for name, fault in faults.items() if fault}


def _beyond(fact: str, limit: str, most: float) -> Message:
    return Message(f"{fact}, but ", Named(limit), f" is {most:g}.")


def _too_many_hops(plan: PlanData, most: int) -> str | None:
    hops = delivered(plan).hops
    return _beyond(f"The plan takes {hops} hops", "max_hops", most) if hops > most else None


def _too_many_wavelengths(plan: PlanData, most: int) -> str | None:
    used = len({lightpath.wavelength for lightpath in plan.lightpaths})
    return _beyond(f"The plan uses {used} wavelengths", "max_wavelengths", most) if used > most else None


def _cuts_a_client(plan: PlanData, _: bool) -> str | None:
    cut = next(cut_clients(plan), None)
    return cut and Message(f"{cut}, but ", Named("whole_clients"), " forbids that.")


def _too_many_taps(plan: PlanData, most: int) -> str | None:
    taps = [len(lightpath.receivers) for lightpath in plan.lightpaths]
    if (largest := max(taps, default=0)) <= most:
        return None
    return _beyond(f"{named(plan, taps.index(largest))} has {largest} taps", "max_taps", most)


def _other_relays(plan: PlanData, allowed: tuple[str, ...]) -> str | None:
    if not (barred := [site for site in relaying_sites(plan) if site not in allowed]):
        return None
    end = f". In all, {len(barred)} sites break this." if len(barred) > 1 else "."
    return Message(f"Site {shown(barred[0])} passes on others' data but is not among ", Named("relays"), end)


def relaying_sites(plan: PlanData) -> list[str]:
    """The sites that send anything that they did not produce."""
    return list(
        dict.fromkeys(
            source
            for source, _, _, slots in plan.lightpaths
            if any(sender != source for slot in slots for sender, _, _ in slot.terms)
        )
    )


def _too_far(plan: PlanData, max_km: float) -> str | None:
    if plan.instance.km is None:
        return Message("The plan has ", Named("max_km"), ", but its instance has no lengths.")
    beam = max(beams(plan), key=lambda beam: beam.km or 0, default=None)
    if beam is None or (beam.km or 0) <= max_km:
        return None
    start = named(plan, beam.lightpath)
    return _beyond(f"{start} runs {beam.km:g} km {beam.fibre} to {shown(beam.tap)}", "max_km", max_km)


def _too_full(plan: PlanData, percent: float) -> str | None:
    groups = {group.name: group for group in plan.instance.groups}
    for number, path in enumerate(plan.lightpaths):
        slots, load = plan.line_of(number).slots, len(path.slots)
        if 100 * (slots - load) < round(percent * slots, 6) and is_groomed(path, groups):
            return _beyond(f"{named(plan, number)} has {load} of its {slots} slots in use", "headroom", percent)
    return None


def fullest_groomed(plan: PlanData) -> float:
    """The largest share of its slots that several clients fill on any one lightpath."""
    groups, paths = {group.name: group for group in plan.instance.groups}, enumerate(plan.lightpaths)
    return max((len(path.slots) / plan.line_of(n).slots for n, path in paths if is_groomed(path, groups)), default=0)


def is_groomed(path: Lightpath, groups: Mapping[str, Group]) -> bool:
    """Whether several clients share it."""
    terms = ((groups[slot.group], sender, unit) for slot in path.slots for sender, unit, _ in slot.terms)
    clients = ((group.name, sender, unit // group.client_size) for group, sender, unit in terms)
    first = next(clients, None)
    return any(client != first for client in clients)


def cut_clients(plan: PlanData) -> Iterator[str]:
    """Wherever a lightpath carries only part of a client. A client larger than a wavelength counts `g` at a time."""
    g = plan.instance.g
    groups = {group.name: group for group in plan.instance.groups}
    for number, lightpath in enumerate(plan.lightpaths):
        units: dict[tuple[str, str, int, int], set[int]] = defaultdict(set)
        places: dict[tuple[str, str, int, int], set[int]] = defaultdict(set)
        for place, slot in enumerate(lightpath.slots):
            group = groups[slot.group]
            for sender, unit, _ in slot.terms:
                rate = group.senders[sender]
                size = group.client_rate or rate
                first = unit - unit % size % g
                client = (slot.group, sender, first, min(g, size - first % size, rate - first))
                units[client].add(unit)
                places[client].add(place)
        for client, carried in units.items():
            name, sender, _, size = client
            if min(len(carried), len(places[client])) < size:
                yield f"{named(plan, number)} cuts the client of {shown(sender)} in group {shown(name)}"


_CHECKS: dict[str, Callable[[PlanData, Any], str | None]] = {
    "max_hops": _too_many_hops,
    "max_wavelengths": _too_many_wavelengths,
    "whole_clients": _cuts_a_client,
    "max_taps": _too_many_taps,
    "max_km": _too_far,
    "relays": _other_relays,
    "headroom": _too_full,
}
"""One for each field of `Limits`. A limit that is missing here raises as soon as it is set."""
