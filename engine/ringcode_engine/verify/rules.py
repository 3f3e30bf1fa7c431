"""The rules that every plan obeys: a wavelength's capacity, the topology, and no clash on the fibre."""

from collections import defaultdict
from collections.abc import Iterator

from ringcode_engine.base.errors import shown
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.delivery import is_plain
from ringcode_engine.verify.form import named
from ringcode_engine.verify.light import Beam, beams


def against_rules(plan: PlanData) -> Iterator[str]:
    hub = plan.instance.hub
    if (plan.lines or plan.instance.prices) and not plan.equipment:
        yield "The plan has lines or prices, but states no equipment."
    for number, lightpath in enumerate(plan.lightpaths):
        if len(lightpath.slots) > (g := plan.line_of(number).slots):
            yield f"{named(plan, number)} has {len(lightpath.slots)} slots, but a wavelength holds {g}."
        if plan.topology == "hub" and lightpath.source != hub and tuple(lightpath.receivers) != (hub,):
            yield f"{named(plan, number)} bypasses the hub: members may send only to {shown(hub)}."
        if not plan.coding and not all(map(is_plain, lightpath.slots)):
            yield f"{named(plan, number)} has a coded slot, but coding is false."
    ring, opened = plan.instance.ring, plan.instance.open_span
    if opened is not None:
        for beam in (beam for beam in beams(plan) if beam.crossed(len(ring)) >> opened & 1):
            yield f"{named(plan, beam.lightpath)} crosses the open span after {shown(ring[opened])}."


def clashes(plan: PlanData) -> Iterator[str]:
    ring = plan.instance.ring
    farthest: dict[tuple[int, str], Beam] = {}
    for beam in beams(plan):
        if beam.spans >= farthest.get((beam.lightpath, beam.fibre), beam).spans:
            farthest[beam.lightpath, beam.fibre] = beam
    arcs_on: dict[tuple[int, str], list[tuple[int, int, int]]] = defaultdict(list)
    for (number, fibre), beam in farthest.items():
        arcs_on[plan.lightpaths[number].wavelength, fibre].append((beam.first, number, beam.spans))
    for (wavelength, fibre), arcs in arcs_on.items():
        arcs.sort()
        # On a circle, an arc that meets any other also meets the next one to start.
        for (start, number, reach), (next_start, other, _) in zip(arcs, [*arcs[1:], arcs[0]], strict=True):
            if number != other and (next_start - start) % len(ring) < reach:
                link = "link" if plan.fibres == 1 else f"{fibre} fibre's link"
                leaves = ring[(next_start + 1 if fibre == "backward" else next_start) % len(ring)]
                yield (
                    f"{named(plan, number)} and lightpath {plan.label_of(other)} clash on wavelength "
                    f"{wavelength}, on the {link} that leaves {shown(leaves)}."
                )
