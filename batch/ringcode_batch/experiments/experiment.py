"""Reading an experiment file."""

import itertools
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ringcode_batch.experiments.own_measures import add_measure
from ringcode_batch.experiments.own_traffic import InstanceFile, OwnTraffic
from ringcode_batch.experiments.recording import Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.study import Study, jsonable, read_study
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS
from ringcode_batch.experiments.trial_sets import TrialSet
from ringcode_batch.experiments.usage import Used
from ringcode_batch.experiments.views import views_of
from ringcode_engine.base import caps
from ringcode_engine.base.disk import PathLike, read_bytes
from ringcode_engine.base.errors import InputError, collecting, refuse, shown, suggestion
from ringcode_engine.base.forms import Passing
from ringcode_engine.base.messages import Message
from ringcode_engine.base.validation import document_problems, shaped, table
from ringcode_engine.base.values import as_list, counted, plain
from ringcode_engine.files.documents import parse_toml, refuse_newer
from ringcode_engine.planning.schemes import Scheme
from ringcode_engine.planning.user_code import UserCode, names_own_code

EXPERIMENT_FORMAT = 3
_BUNDLED_FOLDER = Path(__file__).parent / "bundled"
BUNDLED = {name: _BUNDLED_FOLDER / f"{name}.toml" for name in ("paper", "beyond", "traffic", "optima", "break-even")}
DEFAULT_TRIALS = 500
MOST_SHARING = 200  # the summary keeps a cross-product for every two series with the same instances
Wanted = dict[Scenario, dict[str, TrialSet]]
"""The trials of each scenario, by the label of each scheme."""


def _are_tables(entries: object) -> bool:
    return isinstance(entries, list) and all(isinstance(entry, Mapping) for entry in entries)


def _tables(name: str, least: int = 0) -> Any:
    wanted = f"tables that each start with [[{name}]], in double brackets"
    return shaped(Passing(wanted, lambda entries: _are_tables(entries) and len(entries) >= least))


_DOCUMENT = table(
    {"study": _tables("study", 1)},
    {"format": Any, "figure": _tables("figure"), "table": _tables("table")}
    | {name: shaped(SWEEP_OPTIONS[name].form) for name in ("seed", "trials")},
)


@dataclass
class Experiment:
    name: str
    seed: int
    trials: TrialSet
    """Of the studies that have none of their own."""
    studies: list[dict[str, Any]] = field(default_factory=list)
    """As they were written, for the record."""
    scenarios: dict[Scenario, list[Scheme]] = field(default_factory=dict)
    """Each scheme has its label as its name."""
    wanted: Wanted = field(default_factory=dict)
    used: dict[str, Used] = field(default_factory=dict)
    """By label."""
    recording: dict[Scenario, Recording] = field(default_factory=dict)
    own_traffic: dict[str, OwnTraffic] = field(default_factory=dict)
    own_measures: dict[str, UserCode] = field(default_factory=dict)
    figures: list[dict[str, Any]] = field(default_factory=list)
    tables: list[dict[str, Any]] = field(default_factory=list)
    """These two describe what a report shows. They have no part in what is computed."""

    @property
    def record(self) -> dict[str, Any]:
        """What the manifest keeps of it."""
        described = {key: listed for key, listed in (("figure", self.figures), ("table", self.tables)) if listed}
        return {"name": self.name, "trials": self.trials.written, "study": self.studies} | described

    @property
    def own_files(self) -> list[OwnTraffic]:
        """The user's code and instances."""
        schemes = (one.code for one in self.used.values() if one.code)
        return [*schemes, *self.own_measures.values(), *self.own_traffic.values()]

    def add(self, study: Study, trials: TrialSet) -> None:
        """Studies of one name that have a scenario in common pool their schemes for it."""
        revisions: dict[str, str] = {}
        refuse(
            f"two different schemes are named {usage.name}. Rename one."
            for scheme, usage, _ in (*self.used.values(), *study.schemes)
            if revisions.setdefault(usage.name, scheme.revision) != scheme.revision
        )
        if (own := study.own_traffic) and self.own_traffic.setdefault(own.name, own).digest != own.digest:
            raise InputError(f"two different generators are named {own.name}. Rename one.")
        if isinstance(own, InstanceFile) and not (trials := trials.below(len(own.lines))):
            raise InputError(f"{own.name} has only {counted(len(own.lines), 'ring')}. Ask for earlier trials.")
        self.used |= {one.scheme.name: one for one in study.schemes}
        for code in study.measures.values():
            add_measure(self.own_measures, code)
        refuse(
            f"{name} is both a parameter and a measure. Rename one."
            for name in self.own_measures
            if any(name in one.usage.parameters for one in self.used.values())
        )
        for scenario in study.scenarios:
            wanted = self.wanted.setdefault(scenario, {})
            wanted |= {scheme.name: wanted.get(scheme.name, trials) | trials for scheme, _, _ in study.schemes}
            self.scenarios[scenario] = [self.used[label].scheme for label in wanted]
            self.recording[scenario] = self.recording.get(scenario, study.recording) | study.recording
        self.studies.append(study.record)


def load_experiment(source: PathLike | Mapping[str, Any], trials: Any = None, seed: int | None = None) -> Experiment:
    """From a bundled name, a file, or what a file would hold. The arguments win over it."""
    if isinstance(source, Mapping):
        return _experiment(dict(source), "the experiment", Path("experiment"), trials, seed)
    place, path = str(source), BUNDLED.get(str(source), Path(source))
    if not path.suffix and not path.is_file():
        raise InputError(f"There is no experiment {shown(place)}. {suggestion(place, BUNDLED)} Or name a TOML file.")
    return _experiment(parse_toml(read_bytes(path), place), place, path, trials, seed)


def load_upload(content: bytes, name: str, trials: int | None = None) -> Experiment:
    """From a file that may be anyone's. No code is run and no other file is read, so only built-ins may be named."""
    document = parse_toml(content, name)
    refuse_newer(document, name, EXPERIMENT_FORMAT)
    refuse(document_problems(_DOCUMENT, document, name))
    for study in document["study"]:
        named = [study[key] for key in ("generator", "instances") if key in study]
        schemes = (one.get("use") if isinstance(one, Mapping) else one for one in as_list(study.get("schemes", [])))
        named += filter(names_own_code, (*schemes, *as_list(study.get("measures", []))))
        why = "and an uploaded experiment may not open files or run code. Run it with `ringcode sweep`."
        refuse(Message(f"names the file in {shown(reference)}, {why}", place=name) for reference in named)
    return _experiment(document, name, Path(Path(name).name), trials, None)


def _experiment(document: dict[str, Any], place: str, path: Path, trials: Any, seed: int | None) -> Experiment:
    refuse_newer(document, place, EXPERIMENT_FORMAT)
    document |= {key: value for key, value in (("trials", trials), ("seed", seed)) if value is not None}
    problems, studies = document_problems(_DOCUMENT, document, place), list[tuple[str, Study]]()
    scenarios: set[Scenario] = set()
    for number, written in enumerate(document["study"] if _are_tables(document.get("study")) else [], start=1):
        where = f"{place}, study {shown(written.get('name', number))}"
        with collecting(problems):
            study = read_study(written, where, path.parent, caps.SCENARIOS - len(scenarios))
            studies.append((where, study))
            scenarios.update(study.scenarios)
    usual = _usual_trials(document, [study for _, study in studies])
    experiment = Experiment(path.stem, plain(document.get("seed", 1)), usual)
    for where, study in studies:
        with collecting(problems, where):
            experiment.add(study, (trials is None and study.trials) or usual)
    refuse([*problems, *(Message(fault, place=place) for fault in _crowding(experiment))])
    listed = [[dict(entry) for entry in document.get(key, [])] for key in ("figure", "table")]
    experiment.figures, experiment.tables = json.loads(json.dumps(listed, default=jsonable))
    return experiment


def _usual_trials(document: Mapping[str, Any], studies: list[Study]) -> TrialSet:
    if SWEEP_OPTIONS["trials"].form.fits(document.get("trials")):
        return TrialSet.of(document["trials"])
    files = [study.own_traffic for study in studies if isinstance(study.own_traffic, InstanceFile)]
    return TrialSet.of(max(len(file.lines) for file in files) if len(files) == len(studies) > 0 else DEFAULT_TRIALS)


def _crowding(experiment: Experiment) -> Iterator[str]:
    sharing = Counter[object]()
    for scenario, labels in experiment.wanted.items():
        views = views_of(scenario, (experiment.used[label].usage for label in labels))
        sharing[scenario.source, scenario.topology] += sum(1 for _ in itertools.islice(views, caps.SCENARIOS))
    if (most := max(sharing.values(), default=0)) > MOST_SHARING:
        has_parameters = any(one.usage.parameters for one in experiment.used.values())
        counting = ", counting each combination of the schemes' parameters" if has_parameters else ""
        yield f"{most} scenarios share their instances{counting}, and the limit is {MOST_SHARING}. Split it."
