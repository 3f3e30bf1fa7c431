"""One `[[study]]` of an experiment: its schemes, and a scenario for every combination of its settings."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ringcode_batch.experiments.feasibility import file_problems, scenario_problems
from ringcode_batch.experiments.own_traffic import InstanceFile, OwnTraffic, open_traffic
from ringcode_batch.experiments.recording import ASKABLE_MEASURES, BOTH_CODINGS, Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.settings import LATER, PLANNING
from ringcode_engine.base import caps, schema
from ringcode_engine.base.errors import collecting, refuse
from ringcode_engine.base.values import plain
from ringcode_engine.model.names import name_problem, site_name
from ringcode_engine.model.options import TOPOLOGIES, topology_problems
from ringcode_engine.planning.schemes import Scheme, find_scheme, topology_problem
from ringcode_engine.samples.traffic_kinds import TRAFFIC_KEYS

_ALWAYS_MEASURED = ("ports", "downstream", "hops", "gap", "optimal", "saving")
_DRAWING = (*TRAFFIC_KEYS, "n")
_SPANNING = (*_DRAWING, "g", "max_hops", "effort", *PLANNING)
_LISTS = tuple(key for key, setting in PLANNING.items() if setting.kind is list)
# TOML has no null, so a word stands for no limit. "No relays" would say the opposite.
_NO_LIMIT = {key: "none" for key in ("max_hops", *PLANNING) if key not in PLANNING or PLANNING[key].default is None}
_NO_LIMIT |= dict.fromkeys(_LISTS, "any")

_GIVEN = schema.checked_by(lambda name, value: [f"{name} is None. Give a value."] * (value is None))
_SITES = schema.must_be(
    'a list of sites such as ["S1", "S2"], or "any"',
    lambda sites: sites is None or (isinstance(sites, list | tuple) and all(map(schema.is_name, sites))),
)
# The traffic and `Request.of` check the values of their own settings, as they do for `draw` and `plan`.
_RULES: dict[str, schema.Rule] = dict.fromkeys(_SPANNING, schema.one_or_more(_GIVEN)) | {
    "name": schema.checked_by(lambda _, name: list(filter(None, [name_problem(site_name(name))]))),
    "topology": schema.checked_by(lambda _, topology: topology_problems(topology)),
    "schemes": schema.one_or_more(schema.ANYTHING),
    "g": schema.one_or_more(schema.whole(1, caps.G)),
    "effort": schema.one_or_more(schema.positive(caps.EFFORT)),
    "ring_size": schema.one_or_more(schema.ANYTHING),
    **dict.fromkeys(_NO_LIMIT, schema.one_or_more(schema.ANYTHING)),
    **dict.fromkeys(_LISTS, schema.one_or_more(_SITES)),
    "max_hops": schema.one_or_more(schema.or_null(schema.whole(1, caps.SITES))),
    "coding": schema.one_or_more(schema.FLAG),
    "measures": schema.list_of(schema.one_of(ASKABLE_MEASURES + _ALWAYS_MEASURED), "measure"),
    "generator": schema.ANYTHING,
    "instances": schema.ANYTHING,
    "params": schema.table_of(schema.one_or_more(schema.ANYTHING)),
}


class Study(NamedTuple):
    schemes: list[Scheme]
    scenarios: list[Scenario]
    recording: Recording
    own_traffic: OwnTraffic | None
    record: dict[str, Any]
    """As it was written, with names in place of functions."""


def read_study(written: Mapping[str, Any], place: str, folder: Path, room: int) -> Study:
    """Files are looked for in the folder. `room` is the most scenarios that the study may have."""
    study = {key: _values(key, value) if key in (*_SPANNING, "measures") else value for key, value in written.items()}
    own = [key for key in ("generator", "instances") if key in study]
    needed = {key: _RULES[key] for key in _needed(study, own)}
    problems = schema.problems(schema.table(needed, _RULES), study, place)
    found = list(_conflicts(study, own))
    schemes, traffic, scenarios = [], None, []
    for reference in schema.listed(study.get("schemes", [])):
        with collecting(found):
            schemes.append(find_scheme(reference, folder, portable=True))
    if isinstance(topology := study.get("topology"), str) and topology in TOPOLOGIES:
        found += filter(None, (topology_problem(scheme, topology) for scheme in schemes))
    if len(own) == 1:
        with collecting(found):
            traffic = open_traffic(own[0], study[own[0]], folder)
    if not problems and bool(own) == bool(traffic):
        for settings in _combinations(study, room, found):
            with collecting(found):
                scenarios.append(Scenario.checked(settings | {"generator": traffic and traffic.name}))
        found += _unfit(schemes, scenarios, _recording(study), traffic)
    refuse([*problems, *(f"{place}: {problem}" for problem in found)])
    names = list(dict.fromkeys(scheme.name for scheme in schemes))
    record = {**written, "schemes": names} | dict.fromkeys(own, traffic and traffic.name)
    return Study(schemes, scenarios, _recording(study), traffic, json.loads(json.dumps(record, default=jsonable)))


def _values(key: str, value: Any) -> list[Any]:
    """A setting's values as a list, with `None` for no limit."""
    values = _listed(value)
    if key in _LISTS and isinstance(value, list | tuple) and all(map(schema.is_name, values)):
        return [values]
    return [None if isinstance(each, str) and each == _NO_LIMIT.get(key) else each for each in values]


def _needed(study: Mapping[str, Any], own: Sequence[str]) -> list[str]:
    sized = "n" in study or all(isinstance(kind, str) and kind == "circuits" for kind in study.get("traffic", [None]))
    return ["name", "topology", "schemes"] + ["g", "r_max", *["n_max"] * (not sized)] * (not own)


def _conflicts(study: Mapping[str, Any], own: Sequence[str]) -> Iterator[str]:
    if len(own) > 1:
        yield "it has both a generator and instances. Keep one."
    if own:
        yield from (
            f"{key} does not apply with {own[0]}. Drop it, or put it in params." for key in _DRAWING if key in study
        )
    if "params" in study and "generator" not in study:
        yield "params must be a table, such as { skew = [1, 2] }, beside a generator."


def _recording(study: Mapping[str, Any]) -> Recording:
    return Recording(
        tuple(coding for coding in BOTH_CODINGS if coding in _listed(study.get("coding", BOTH_CODINGS))),
        any(measure in ASKABLE_MEASURES for measure in study.get("measures", ())),
        tuple(key for key in LATER if key in study),
    )


def _unfit(
    schemes: Sequence[Scheme], scenarios: Sequence[Scenario], recording: Recording, traffic: OwnTraffic | None
) -> Iterator[str]:
    if recording.codings == (False,):
        always = (scheme.name for scheme in schemes if False not in scheme.codings)
        yield from (f"{name} always codes, but coding is false. Drop one of them." for name in always)
    for scenario in scenarios:
        yield from scenario_problems(scenario, schemes)
    if isinstance(traffic, InstanceFile):
        yield from file_problems(traffic, scenarios, schemes)


def _combinations(study: Mapping[str, Any], room: int, problems: list[str]) -> Iterator[dict[str, Any]]:
    spans = {key: study[key] for key in _SPANNING if key in study}
    for key in spans.keys() & _LISTS:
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
    """A whole float stays a float, since a generator may tell the two apart."""
    return [entry if isinstance(entry, float) else plain(entry) for entry in schema.listed(value)]


def jsonable(value: Any) -> Any:
    return list(value) if isinstance(value, range) else value.tolist() if hasattr(value, "tolist") else str(value)
