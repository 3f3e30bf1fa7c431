"""Reading an experiment file."""

import itertools
import json
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ringcode_batch.experiments.own_traffic import InstanceFile, OwnTraffic
from ringcode_batch.experiments.recording import Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.study import Study, jsonable, read_study
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS
from ringcode_engine.base import caps
from ringcode_engine.base.disk import PathLike, read_bytes
from ringcode_engine.base.errors import InputError, collecting, refuse, shown, suggestion
from ringcode_engine.base.forms import Passing
from ringcode_engine.base.messages import Message
from ringcode_engine.base.validation import document_problems, shaped, table
from ringcode_engine.base.values import as_list, plain
from ringcode_engine.files.documents import parse_toml, refuse_newer
from ringcode_engine.planning.schemes import Scheme

EXPERIMENT_FORMAT = 3
_BUNDLED_FOLDER = Path(__file__).parent / "bundled"
BUNDLED = {name: _BUNDLED_FOLDER / f"{name}.toml" for name in ("paper", "beyond", "traffic")}
DEFAULT_TRIALS = 500
MOST_SHARING = 200  # the summary keeps a cross-product for every two series with the same instances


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
    trials: int
    studies: list[dict[str, Any]] = field(default_factory=list)
    """As they were written, for the record."""
    scenarios: dict[Scenario, list[Scheme]] = field(default_factory=dict)
    recording: dict[Scenario, Recording] = field(default_factory=dict)
    own_traffic: dict[str, OwnTraffic] = field(default_factory=dict)
    figures: list[dict[str, Any]] = field(default_factory=list)
    tables: list[dict[str, Any]] = field(default_factory=list)
    """These two describe what a report shows. They have no part in what is computed."""

    @property
    def record(self) -> dict[str, Any]:
        """What the manifest keeps of it."""
        described = {key: listed for key, listed in (("figure", self.figures), ("table", self.tables)) if listed}
        return {"name": self.name, "trials": self.trials, "study": self.studies} | described

    def trials_of(self, scenario: Scenario) -> int:
        source = self.own_traffic.get(scenario.generator or "")
        return min(self.trials, len(source.lines)) if isinstance(source, InstanceFile) else self.trials

    def add(self, study: Study) -> None:
        """Studies of one name that have a scenario in common pool their schemes for it."""
        revisions: dict[str, str] = {}
        refuse(
            f"two different schemes are named {scheme.name}. Rename one."
            for scheme in itertools.chain(*self.scenarios.values(), study.schemes)
            if revisions.setdefault(scheme.name, scheme.revision) != scheme.revision
        )
        if (own := study.own_traffic) and self.own_traffic.setdefault(own.name, own).digest != own.digest:
            raise InputError(f"two different generators are named {own.name}. Rename one.")
        for scenario in study.scenarios:
            together = {scheme.name: scheme for scheme in (*self.scenarios.get(scenario, []), *study.schemes)}
            self.scenarios[scenario] = list(together.values())
            self.recording[scenario] = self.recording.get(scenario, study.recording) | study.recording
        self.studies.append(study.record)


def load_experiment(
    source: PathLike | Mapping[str, Any], trials: int | None = None, seed: int | None = None
) -> Experiment:
    """From a bundled name, a file, or what a file would hold. The arguments win over it."""
    if isinstance(source, Mapping):
        return _experiment(dict(source), "the experiment", Path("experiment"), trials, seed)
    place, path = str(source), BUNDLED.get(str(source), Path(source))
    if not path.suffix and not path.is_file():
        raise InputError(f"There is no experiment {shown(place)}. {suggestion(place, BUNDLED)} Or name a TOML file.")
    return _experiment(parse_toml(read_bytes(path), place), place, path, trials, seed)


def load_upload(content: bytes, name: str) -> Experiment:
    """From a file that may be anyone's. No code is run and no other file is read, so only built-ins may be named."""
    document = parse_toml(content, name)
    refuse_newer(document, name, EXPERIMENT_FORMAT)
    refuse(document_problems(_DOCUMENT, document, name))
    for study in document["study"]:
        named = [study[key] for key in ("generator", "instances") if key in study]
        named += (scheme for scheme in as_list(study.get("schemes", [])) if re.search(r":|\.py", str(scheme)))
        why = "and an uploaded experiment may not open files or run code. Run it with `ringcode sweep`."
        refuse(Message(f"names the file in {shown(reference)}, {why}", place=name) for reference in named)
    return _experiment(document, name, Path(Path(name).name), None, None)


def _experiment(document: dict[str, Any], place: str, path: Path, trials: int | None, seed: int | None) -> Experiment:
    refuse_newer(document, place, EXPERIMENT_FORMAT)
    document |= {key: value for key, value in (("trials", trials), ("seed", seed)) if value is not None}
    problems = document_problems(_DOCUMENT, document, place)
    experiment = Experiment(path.stem, plain(document.get("seed", 1)), plain(document.get("trials", DEFAULT_TRIALS)))
    studies = document["study"] if _are_tables(document.get("study")) else []
    for number, written in enumerate(studies, start=1):
        where = f"{place}, study {shown(written.get('name', number))}"
        with collecting(problems):
            study = read_study(written, where, path.parent, caps.SCENARIOS - len(experiment.scenarios))
            with collecting(problems, where):
                experiment.add(study)
    sharing = Counter((scenario.source, scenario.topology) for scenario in experiment.scenarios)
    if (most := max(sharing.values(), default=0)) > MOST_SHARING:
        fault = f"{most} scenarios share their instances, and the limit is {MOST_SHARING}. Split it."
        problems.append(Message(fault, place=place))
    refuse(problems)
    listed = [[dict(entry) for entry in document.get(key, [])] for key in ("figure", "table")]
    experiment.figures, experiment.tables = json.loads(json.dumps(listed, default=jsonable))
    files = [own for own in experiment.own_traffic.values() if isinstance(own, InstanceFile)]
    if "trials" not in document and all("instances" in study for study in studies):
        experiment.trials = max(len(file.lines) for file in files)
    return experiment
