"""Whether a well-formed plan can be built from the equipment that it states."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Message, Named
from ringcode_engine.model.options import Equipment
from ringcode_engine.model.plan import PlanData, Slot
from ringcode_engine.verify.cards import facing
from ringcode_engine.verify.delivery import is_plain
from ringcode_engine.verify.form import named
from ringcode_engine.verify.light import beams
from ringcode_engine.verify.limits import cut_clients


def beyond_equipment(plan: PlanData) -> str | None:
    """The first thing that its equipment cannot do."""
    if plan.equipment is None:
        return None
    checks = [_out_of_reach, cut_clients]
    checks += [_coded] if plan.equipment != Equipment.CODING else []
    checks += [_unpaired, _uneven] if plan.equipment == Equipment.ORDINARY else []
    fault = next((fault for check in checks for fault in check(plan)), None)
    return fault and Message(f"{fault}, which ", Named("equipment", str(plan.equipment)), " does not allow.")


def _out_of_reach(plan: PlanData) -> Iterator[str]:
    for beam in beams(plan):
        line = plan.line_of(beam.lightpath)
        if beam.km and line.reach_km and beam.km > line.reach_km:
            yield f"{named(plan, beam.lightpath)} runs {beam.km:g} km on {line.name}, past its {line.reach_km:g} km"


def _coded(plan: PlanData) -> Iterator[str]:
    for number, path in enumerate(plan.lightpaths):
        if not all(map(is_plain, path.slots)):
            yield f"{named(plan, number)} has a coded slot"


def _unpaired(plan: PlanData) -> Iterator[str]:
    pairs = plan.once(facing)
    for number in sorted(set(range(len(plan.lightpaths))).difference(*pairs)):
        several = plan.lightpaths[number].receivers[1:]
        yield f"{named(plan, number)} " + ("has several taps" if several else "faces no card on its line and channel")
    numbers = Counter(plan.links)
    for one, other in pairs:
        if not plan.links or plan.links[one] != plan.links[other] or numbers[plan.links[one]] != 2:
            yield f"{named(plan, one)} does not share a link's number with just the lightpath that faces it"


def _uneven(plan: PlanData) -> Iterator[str]:
    """Each client takes one tree of links, and a two-way client takes the same links both ways."""
    two_way = {group.name for group in plan.instance.groups if group.is_two_way}
    for pair in plan.once(facing):
        out, back = ({(slot.group, slot.terms[0][1]) for slot in plan.lightpaths[number].slots} for number in pair)
        for name in sorted({name for name, _ in out ^ back} & two_way):
            yield f"Service {shown(name)} takes link {plan.links[pair[0]]} in one direction only"
    arrivals: dict[str, Counter[Slot]] = defaultdict(Counter)
    for number, (_, taps, _, carried) in enumerate(plan.lightpaths):
        is_copy = plan.protection_of(number) == "duplicated" and plan.directions[number].backward
        arrivals[taps[0]].update(() if is_copy else carried)
    for site, slots in arrivals.items():
        for (name, terms), times in slots.items():
            if times > 1 or terms[0][0] == site:
                yield f"A client of service {shown(name)} reaches {shown(site)} twice"
