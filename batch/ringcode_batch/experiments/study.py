"""One `[[study]]` of an experiment: its schemes, and a scenario for every combination of its settings."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from ringcode_batch.experiments.feasibility import file_problems, scenario_problems
from ringcode_batch.experiments.measures import MEASURES, OTHER_NAMES
from ringcode_batch.experiments.own_measures import add_measure, open_measure
from ringcode_batch.experiments.own_traffic import InstanceFile, OwnTraffic, open_traffic
from ringcode_batch.experiments.recording import BOTH_CODINGS, Recording
from ringcode_batch.experiments.scenario import Scenario, planning_keywords
from ringcode_batch.experiments.settings import LATER_SETTINGS, LISTS, STUDY_OPTIONS
from ringcode_batch.experiments.trial_sets import TrialSet, TrialsForm
from ringcode_batch.experiments.usage import Used, used_schemes
from ringcode_engine.base import caps
from ringcode_engine.base.declarations import only, options_of
from ringcode_engine.base.errors import collecting, refuse
from ringcode_engine.base.forms import OneOf, Passing
from ringcode_engine.base.messages import Message, Named
from ringcode_engine.base.validation import List, document_problems, shaped, table
from ringcode_engine.base.values import as_list, plain, scalar
from ringcode_engine.model.names import is_name, name_problem, site_name
from ringcode_engine.model.options import Limits, Options, with_implied
from ringcode_engine.planning.request import PLAN_OPTIONS
from ringcode_engine.planning.schemes import SCHEMES, Scheme, topology_problem
from ringcode_engine.planning.user_code import UserCode, names_own_code
from ringcode_engine.samples.traffic_kinds import TRAFFIC_OPTIONS

_SPANNING = {name: own for name, own in STUDY_OPTIONS.items() if name not in ("topology", "coding")}
"""Each of these takes a value or a list, and every combination is a scenario."""
_Values = Annotated[list[Any], Passing("a value, or a list of at least one", len)]
_KEYS: dict[str, Any] = {
    **dict.fromkeys((*_SPANNING, "schemes", "coding"), _Values),
    **dict.fromkeys(("topology", "generator", "instances", *PLAN_OPTIONS.keys() - STUDY_OPTIONS.keys()), Any),
    "name": shaped(Passing("a short line of text", lambda name: not name_problem(site_name(name)))),
    "measures": List,
    "trials": shaped(TrialsForm()),
    "params": dict[Any, Annotated[Any, Passing("a value, or a list of them", lambda values: len(as_list(values)))]],
}
_SITES = Passing(
    'a list of sites such as ["S1", "S2"], or "any"',
    lambda sites: isinstance(sites, list | tuple) and all(map(is_name, sites)),
)
_TOPOLOGY = STUDY_OPTIONS["topology"]


class Study(NamedTuple):
    schemes: list[Used]
    measures: dict[str, UserCode]
    """The user's own, by name."""
    trials: TrialSet | None
    scenarios: list[Scenario]
    recording: Recording
    own_traffic: OwnTraffic | None
    record: dict[str, Any]
    """As it was written, with names in place of functions."""


def read_study(written: Mapping[str, Any], place: str, folder: Path, room: int) -> Study:
    """Files are looked for in the folder. `room` is the most scenarios that the study may have."""
    study = {
        key: _values(key, value) if key in (*_SPANNING, "schemes", "coding", "measures") else value
        for key, value in written.items()
    }
    own = [key for key in ("generator", "instances") if key in study]
    problems = document_problems(_shape(_needed(study, own)), study, place)
    problems += (Message.of(problem).with_keys().at(place) for problem in _value_problems(study))
    found = list(_conflicts(study, own))
    used, traffic, scenarios = list[Used](), None, []
    for entry in study.get("schemes", []):
        with collecting(found):
            used += used_schemes(entry, folder)
    schemes = [one.scheme if one.code else SCHEMES[one.usage.use] for one in used]
    measures, own_measures = _measures(study.get("measures", []), folder, found)
    if _TOPOLOGY.form.fits(study.get("topology")):
        unfit = (topology_problem(scheme, written["topology"]) for scheme in schemes)
        found += (Message.of(problem).with_keys() for problem in unfit if problem)
    if len(own) == 1:
        with collecting(found):
            traffic = open_traffic(own[0], study[own[0]], folder)
    if isinstance(traffic, UserCode) and not problems:
        found += traffic.call_problems(["rng"], list(study.get("params", {})))
    if not problems and bool(own) == bool(traffic):
        for settings in _combinations(study, room, found):
            with collecting(found):
                Options.of(with_implied(planning_keywords(settings)))  # some values exclude each other
            with collecting(found):
                scenarios.append(Scenario.of(settings | {"generator": traffic and traffic.name}))
        found += _unfit(schemes, scenarios, _recording(study, measures), traffic)
    refuse([*problems, *(Message.of(problem).with_keys().at(place) for problem in found)])
    trials = TrialSet.of(study["trials"]) if "trials" in study else None
    names: dict[str, Any] = {"schemes": list(dict.fromkeys(one.scheme.name for one in used)), "measures": measures}
    names |= {"trials": trials and trials.written} | dict.fromkeys(("generator", "instances"), traffic and traffic.name)
    record = json.loads(json.dumps({key: names.get(key, value) for key, value in written.items()}, default=jsonable))
    return Study(used, own_measures, trials, scenarios, _recording(study, measures), traffic, record)


def _measures(listed: Sequence[Any], folder: Path, problems: list[str]) -> tuple[list[str], dict[str, UserCode]]:
    """The names of all, and the code of the user's own."""
    names, own = [], dict[str, UserCode]()
    for entry in listed:
        with collecting(problems):
            if names_own_code(entry):
                code = open_measure(entry, folder)
                add_measure(own, code)
                names.append(code.function_name)
            else:
                name = OTHER_NAMES.get(entry, entry) if isinstance(entry, str) else entry
                unknown = OneOf(list(MEASURES), "measure").problems("measures", name)
                refuse(Message(problem, " Your own is named as my.py:function.") for problem in unknown)
                names.append(name)
    return names, own


def _values(key: str, value: Any) -> list[Any]:
    """A setting's values as a list, with `None` for no limit."""
    if key in ("schemes", "measures"):
        return as_list(value)
    values = _listed(value)
    if key in LISTS and isinstance(value, list | tuple) and all(map(is_name, values)):
        return [values]
    # TOML has no null, so a word stands for no limit. "No relays" would say the opposite.
    no_limit = ("any" if key in LISTS else "none") if key in (*options_of(Limits), "equipment") else None
    return [None if isinstance(each, str) and each == no_limit else each for each in values]


@cache
def _shape(needed: tuple[str, ...]) -> Any:
    return table(only(needed, _KEYS), _KEYS)


def _value_problems(study: Mapping[str, Any]) -> Iterator[str]:
    for key, values in study.items():
        if key in LISTS:
            yield from (problem for each in values if each is not None for problem in _SITES.problems(Named(key), each))
        elif key in STUDY_OPTIONS:
            for each in [values] if key == "topology" else values:
                yield from STUDY_OPTIONS[key].problems(each)
        elif key in PLAN_OPTIONS:
            yield Message(Named(key), f" cannot be part of a study, because {PLAN_OPTIONS[key].not_in_studies}.")


def _needed(study: Mapping[str, Any], own: Sequence[str]) -> tuple[str, ...]:
    always = ("name", "topology", "schemes")
    sized = "n" in study or all(isinstance(kind, str) and kind == "circuits" for kind in study.get("traffic", [None]))
    return always if own else (*always, "g", "r_max") if sized else (*always, "g", "r_max", "n_max")


def _conflicts(study: Mapping[str, Any], own: Sequence[str]) -> Iterator[str]:
    if len(own) > 1:
        yield "it has both a generator and instances. Keep one."
    if own:
        yield from (
            f"{key} does not apply with {own[0]}. Drop it, or put it in params."
            for key in TRAFFIC_OPTIONS
            if key in study
        )
    if "params" in study and "generator" not in study:
        yield "params must be a table, such as { skew = [1, 2] }, beside a generator."


def _recording(study: Mapping[str, Any], measures: Sequence[str]) -> Recording:
    return Recording.of(
        tuple(coding for coding in BOTH_CODINGS if coding in study.get("coding", BOTH_CODINGS)),
        [*measures, *(["cost"] if any(study.get("equipment", ())) else [])],
        tuple(key for key in LATER_SETTINGS if key in study),
    )


def _unfit(
    schemes: Sequence[Scheme], scenarios: Sequence[Scenario], recording: Recording, traffic: OwnTraffic | None
) -> Iterator[str]:
    if recording.codings == (False,):
        always = (scheme.name for scheme in schemes if False not in scheme.codings)
        yield from (f"{name} always codes, but coding is false. Drop one of them." for name in always)
    for scenario in scenarios:
        yield from scenario_problems(scenario, schemes, recording)
    if isinstance(traffic, InstanceFile):
        yield from file_problems(traffic, scenarios, schemes, recording)


def _combinations(study: Mapping[str, Any], room: int, problems: list[str]) -> Iterator[dict[str, Any]]:
    spans = {key: study[key] for key in _SPANNING if key in study}
    for key in spans.keys() & LISTS:
        spans[key] = [None if sites is None else json.dumps(list(map(str, sites))) for sites in spans[key]]
    params = {key: _listed(value) for key, value in study.get("params", {}).items()}
    if (count := math.prod(map(len, (*spans.values(), *params.values())))) > room:
        problems.append(f"its {count:,} scenarios pass the limit of {caps.SCENARIOS:,} in all. Shorten its lists.")
        return
    for values, arguments in itertools.product(itertools.product(*spans.values()), itertools.product(*params.values())):
        text = json.dumps(dict(zip(params, arguments, strict=True)), sort_keys=True, default=jsonable)
        head = {"study": site_name(study["name"]), "topology": study["topology"], "params": text if params else None}
        yield head | dict(zip(spans, map(plain, values), strict=True))


def _listed(value: Any) -> list[Any]:
    return list(map(scalar, as_list(value)))


def jsonable(value: Any) -> Any:
    return list(value) if isinstance(value, range) else value.tolist() if hasattr(value, "tolist") else str(value)
