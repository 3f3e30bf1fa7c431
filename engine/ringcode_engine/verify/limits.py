"""Whether a well-formed plan keeps to what the user's equipment allows."""

from collections import defaultdict
from collections.abc import Iterator

from ringcode_engine.base.errors import shown
from ringcode_engine.model.options import Limits
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.delivery import deliver
from ringcode_engine.verify.form import named
from ringcode_engine.verify.light import beams


def broken_limits(plan: PlanData, limits: Limits, hops: int | None = None) -> dict[str, str]:
    """How the plan breaks each limit that it does break, by the limit's name. `hops` spares decoding it again."""
    broken = {}
    if limits.max_hops is not None:
        hops = hops or deliver(plan.instance, plan.lightpaths, plan.takers).hops
        if hops > limits.max_hops:
            broken["max_hops"] = f"The plan takes {hops} hops, but --max-hops is {limits.max_hops}."
    wavelengths = len({lightpath.wavelength for lightpath in plan.lightpaths})
    if limits.max_wavelengths is not None and wavelengths > limits.max_wavelengths:
        broken["max_wavelengths"] = (
            f"The plan uses {wavelengths} wavelengths, but --max-wavelengths is {limits.max_wavelengths}."
        )
    if limits.whole_clients and (cut := next(cut_clients(plan), None)):
        broken["whole_clients"] = f"{cut}, but --whole-clients forbids that."
    if limits.max_taps is not None and plan.lightpaths:
        number, lightpath = max(enumerate(plan.lightpaths), key=lambda numbered: len(numbered[1].receivers))
        if (taps := len(lightpath.receivers)) > limits.max_taps:
            broken["max_taps"] = f"{named(plan, number)} has {taps} taps, but --max-taps is {limits.max_taps}."
    if limits.max_km is not None and (too_far := _too_far(plan, limits.max_km)):
        broken["max_km"] = too_far
    if limits.relays is not None and (barred := [site for site in relaying_sites(plan) if site not in limits.relays]):
        others = f" In all, {len(barred)} sites break this." * (len(barred) > 1)
        broken["relays"] = f"Site {shown(barred[0])} passes on others' data but is not among --relays.{others}"
    return broken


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
        return "The plan has --max-km, but its instance has no lengths."
    beam = max(beams(plan), key=lambda beam: beam.km or 0, default=None)
    if beam is None or (beam.km or 0) <= max_km:
        return None
    start = named(plan, beam.lightpath)
    return f"{start} runs {beam.km:g} km {beam.fibre} to {shown(beam.tap)}, but --max-km is {max_km:g}."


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
