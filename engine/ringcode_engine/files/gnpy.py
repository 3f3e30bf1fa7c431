"""A design as the input of GNPy's `gnpy-path-request`. docs/gnpy.md says what is assumed."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ringcode_engine.base.errors import refuse
from ringcode_engine.base.messages import Give, Message, warning
from ringcode_engine.files.documents import to_json
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.lines import LINES, PRICED
from ringcode_engine.model.options import Equipment
from ringcode_engine.model.prices import LineCard
from ringcode_engine.verify.cards import facing
from ringcode_engine.verify.light import Beam, beams

GNPY_FILES = ("network.json", "services.json")
FIBRE, LOSS_DB_PER_KM, TRANSPONDER = "SSMF", 0.2, "Voyager"
# GNPy would split a fibre this long and rename its pieces, and a request could then no longer name it.
SPLIT_FROM_KM, PIECE_KM = 150, 100
LEAST_KM = 0.001


class Mode(NamedTuple):
    """One of the transponder's, as GNPy's own equipment library has them."""

    name: str
    gigabits: int
    least_ghz: float


MODES = (Mode("mode 1", 100, 37.5), Mode("mode 4", 200, 75), Mode("mode 3", 300, 62.5), Mode("mode 2", 400, 75))


def refuse_for_gnpy(instance: Instance, equipment: str | None) -> None:
    problems = []
    if instance.km is None:
        problems.append(Message("GNPy needs the length of each span. ", Give("km"), " with the ring."))
    if equipment != Equipment.ORDINARY:
        fault = "GNPy follows light from one card to one other, but this plan may split it with splitters. "
        problems.append(Message(fault, Give("equipment", "ordinary"), "."))
    refuse(problems)


def gnpy_files(plan: Plan) -> dict[str, str]:
    refuse_for_gnpy(plan.instance, plan.equipment)
    return dict(zip(GNPY_FILES, map(to_json, (_network(plan.instance), _services(plan))), strict=True))


def gnpy_warnings(plan: Plan) -> Iterator[str]:
    for line in dict.fromkeys(map(plan.line_of, range(len(plan.lightpaths)))):
        mode = _mode(gigabits := _gigabits(plan.instance, line))
        if mode.gigabits != gigabits:
            yield warning(
                f"GNPy's library has no transponder for the line {line.name}, so one of {mode.gigabits}G stands in."
            )
        if mode.least_ghz > plan.spacing:
            yield warning(f"GNPy gives the line {line.name} {mode.least_ghz:g} GHz, which is more than its channel.")


def _gigabits(instance: Instance, line: LineCard) -> float:
    """A ring that has only `g` says nothing of its rate."""
    if instance.prices:
        return float(line.slots * PRICED.unit_megabits / 1000)
    return float(LINES[instance.line].megabits / 1000) if instance.line in LINES else 0


def _mode(gigabits: float) -> Mode:
    return next((mode for mode in MODES if mode.gigabits >= gigabits), MODES[-1])


def _pieces(instance: Instance, span: int, *, is_forward: bool) -> list[tuple[str, float]]:
    """The names and lengths of one fibre of a span, in the order in which its light passes them."""
    ends = [instance.ring[span], instance.ring[(span + 1) % len(instance.ring)]][:: 1 if is_forward else -1]
    km, name = max((instance.km or ())[span] or 0, LEAST_KM), f"fiber {span + 1} from {ends[0]} to {ends[1]}"
    count = math.ceil(km / PIECE_KM) if km >= SPLIT_FROM_KM else 1
    return [(f"{name}, part {part + 1}" if count > 1 else name, round(km / count, 6)) for part in range(count)]


def _network(instance: Instance) -> dict[str, Any]:
    elements, chains, ring = list[dict[str, Any]](), list[list[str]](), instance.ring
    for site in ring:
        place = {"metadata": {"location": {"city": site, "region": "", "latitude": 0, "longitude": 0}}}
        elements += (
            {"uid": f"trx {site}", "type": "Transceiver"} | place,
            {"uid": f"roadm {site}", "type": "Roadm"} | place,
        )
        chains.append([f"trx {site}", f"roadm {site}", f"trx {site}"])
    for span, is_forward in itertools.product(range(len(ring)), (True, False)):
        if span != instance.open_span:
            pieces = _pieces(instance, span, is_forward=is_forward)
            start, end = [ring[span], ring[(span + 1) % len(ring)]][:: 1 if is_forward else -1]
            chains.append([f"roadm {start}", *(name for name, _ in pieces), f"roadm {end}"])
            elements += (
                {"uid": name, "type": "Fiber", "type_variety": FIBRE}
                | {"params": {"length": km, "length_units": "km", "loss_coef": LOSS_DB_PER_KM}}
                for name, km in pieces
            )
    connections = [{"from_node": start, "to_node": end} for chain in chains for start, end in itertools.pairwise(chain)]
    return {"elements": elements, "connections": connections}


def _services(plan: Plan) -> dict[str, Any]:
    """A link's light is checked in both directions, on each way round the ring that it takes."""
    outgoing, requests, seen = {out for out, _ in plan.once(facing)}, [], Counter[object]()
    lit = sorted(
        (beam for beam in beams(plan) if beam.lightpath in outgoing),
        key=lambda one: (plan.links[one.lightpath], one.km),
    )
    for link, ways in itertools.groupby(lit, lambda beam: plan.links[beam.lightpath]):
        for role, beam in zip(("working", "protection"), ways, strict=False):
            hops, mode = _hops(plan.instance, beam), _mode(_gigabits(plan.instance, plan.line_of(beam.lightpath)))
            # GNPy answers requests that are alike as one, so those of parallel links repeat a hop.
            repeats = seen[tuple(hops), mode]
            seen[tuple(hops), mode] += 1
            requests.append(_request(plan, beam, f"L{link} {role}", [*hops, *hops[-1:] * repeats], mode))
    return {"path-request": requests}


def _hops(instance: Instance, beam: Beam) -> list[str]:
    """The fibres and the sites between a link's ends. Sites alone would not tell the way between two neighbours."""
    sites, is_forward, hops = len(instance.ring), beam.fibre == "forward", list[str]()
    for span in [(beam.first + step) % sites for step in range(beam.spans)][:: 1 if is_forward else -1]:
        hops += (name for name, _ in _pieces(instance, span, is_forward=is_forward))
        hops.append(f"roadm {instance.ring[(span + is_forward) % sites]}")
    return hops[:-1]


def _request(plan: Plan, beam: Beam, name: str, hops: list[str], mode: Mode) -> dict[str, Any]:
    source, destination = f"trx {plan.lightpaths[beam.lightpath].source}", f"trx {beam.tap}"
    bandwidth = {"technology": "flexi-grid", "trx_type": TRANSPONDER, "trx_mode": mode.name}
    bandwidth_hz = {"spacing": max(plan.spacing, mode.least_ghz) * 1e9, "path_bandwidth": mode.gigabits * 1e9}
    route = [
        {"index": index, "explicit-route-usage": "route-include-ero"}
        | {"num-unnum-hop": {"node-id": hop, "link-tp-id": "link-tp-id is not used", "hop-type": "STRICT"}}
        for index, hop in enumerate(hops)
    ]
    return {
        "request-id": name,
        "source": source,
        "destination": destination,
        "src-tp-id": source,
        "dst-tp-id": destination,
        "bidirectional": len(plan.instance.ring) > 2,  # or GNPy may come back by the other span between the two
        "path-constraints": {"te-bandwidth": bandwidth | bandwidth_hz},
        "explicit-route-objects": {"route-object-include-exclude": route},
    }
