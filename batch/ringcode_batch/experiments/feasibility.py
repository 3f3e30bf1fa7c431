"""Whether a study's schemes and limits fit its traffic. What cannot run is refused before any work starts."""

import contextlib
import json
from collections.abc import Iterator, Sequence

from ringcode_batch.experiments.own_traffic import InstanceFile, stored_instance
from ringcode_batch.experiments.recording import Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.messages import Give, Message, Named
from ringcode_engine.model.options import Equipment
from ringcode_engine.planning.schemes import SCHEMES, Scheme, traffic_problem
from ringcode_engine.samples.draw import Traffic


def _needing_km(scenario: Scenario, recording: Recording) -> Iterator[Message]:
    wanting: list[str | Named] = [Named("max_km")] if scenario.settings["max_km"] is not None else []
    for part in (*wanting, *(["the measure delay_ms"] if "delay_ms" in recording.measures else [])):
        if scenario.span_km is None:
            yield Message(part, " needs the lengths of the spans")


def scenario_problems(scenario: Scenario, schemes: Sequence[Scheme], recording: Recording) -> Iterator[str]:
    if scenario.topology == "hub" and scenario.max_hops == 1:
        yield Message(Named("max_hops"), " is 1, but data that passes a hub takes 2 hops. Raise it.")
    for scheme in (scheme for scheme in schemes if scheme.plan is None):
        for key, _ in scenario.planning:
            fault = f"{scheme.name} builds no plan, so "
            yield Message(fault, Named(key), " cannot apply to it. Drop it from this study.")
    if scenario.settings["equipment"] in (Equipment.ORDINARY, Equipment.SPLITTERS):
        for scheme in (scheme for scheme in schemes if False not in scheme.codings):
            equipment = Named("equipment", str(scenario.settings["equipment"]))
            yield Message(f"{scheme.name} always codes, which ", equipment, " cannot. Give it a study of its own.")
    if scenario.traffic:
        yield from _drawn_problems(scenario, scenario.traffic, schemes)
        fix = Message(", and drawn rings have none. ", Give("span_km", 20), " or another length.")
        yield from (Message(fault, fix) for fault in _needing_km(scenario, recording))


def _drawn_problems(scenario: Scenario, traffic: Traffic, schemes: Sequence[Scheme]) -> Iterator[str]:
    for scheme in schemes:
        if traffic.groups > (scheme.most_groups or traffic.groups):
            most = scheme.most_groups
            yield f"{scheme.name} takes at most {most} groups, not {traffic.groups}. Drop it from this study."
        if not (scheme.any_traffic or traffic.all_to_all):
            able = ", ".join(s.name for s in SCHEMES.values() if s.any_traffic and scenario.topology in s.topologies)
            yield (
                f"{scheme.name} cannot carry this {traffic.kind} traffic. It is defined only for groups whose members "
                f"all send at one rate and all receive. Choose from {able}."
            )
    if relays := json.loads(scenario.settings["relays"] or "[]"):
        fewest = traffic.ring_size or traffic.groups * traffic.sizes[0]
        sites = {f"S{number + 1}" for number in range(fewest)} | ({"Hub"} if scenario.topology == "hub" else set())
        yield from (
            f"the relay {shown(site)} is not on every ring that is drawn. Choose from S1 to S{fewest}."
            for site in relays
            if site not in sites
        )


def file_problems(
    file: InstanceFile, scenarios: Sequence[Scenario], schemes: Sequence[Scheme], recording: Recording
) -> Iterator[str]:
    """The problems of the first line that has any. Lines that cannot be read are named when the sweep stores them."""
    narrow = [scheme for scheme in schemes if not scheme.any_traffic]
    needs_km = list(dict.fromkeys(fault for scenario in scenarios for fault in _needing_km(scenario, recording)))
    for number, line in file.lines if scenarios else ():
        if (needs_km and '"km"' not in line) or (narrow and ('"senders"' in line or "\\u" in line)):
            found: list[str | None] = []
            with contextlib.suppress(InputError):
                instance = stored_instance(line, scenarios[0])
                found += (traffic_problem(scheme, instance) for scheme in narrow)
                if instance.km is None:
                    found += (
                        Message(fault, ". Add km, or give the study ", Named("span_km"), ".") for fault in needs_km
                    )
            if any(found):
                yield from (Message(problem, place=f"{file.name}, line {number}") for problem in found if problem)
                return
