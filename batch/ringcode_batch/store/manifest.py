"""`manifest.json`: what a folder's rows mean, and what was last asked of it."""

import contextlib
import json
import platform
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any, NotRequired, Self, TypeAlias

from typing_extensions import TypedDict

from ringcode_batch.experiments.experiment import Wanted
from ringcode_batch.experiments.recording import Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.settings import FORMAT_1_SETTINGS, FORMAT_2_SETTINGS, KINDS
from ringcode_batch.experiments.trial_sets import TrialSet, TrialsForm
from ringcode_batch.experiments.usage import Usage
from ringcode_batch.experiments.views import View, views_of
from ringcode_engine import __version__
from ringcode_engine.base.declarations import only
from ringcode_engine.base.disk import read_bytes, write_whole
from ringcode_engine.base.errors import InputError, refuse, shown
from ringcode_engine.base.forms import Number, Whole
from ringcode_engine.base.messages import KEYS
from ringcode_engine.base.validation import Boolean, String, document_problems, shaped, table
from ringcode_engine.base.values import is_before_1_2
from ringcode_engine.files.documents import decode, parse_json, refuse_newer
from ringcode_engine.planning.schemes import SCHEMES

RESULTS_FORMAT = 3
FILE = "manifest.json"
DIGEST_LENGTH = 64
LIBRARIES = ("numpy", "numba", "pulp", "highspy", "pyarrow")

_KEPT = ("experiment", "versions", "runs", "revisions", "sources", "bounds")
_Count = Annotated[int, Whole(0)]
_Trials = Annotated[Any, TrialsForm()]
_BY_KIND = {str: String, int: _Count, bool: Boolean, float: shaped(Number())}


class _Recording(TypedDict):
    codings: list[Boolean]
    measured: Boolean
    named: list[String]
    further: NotRequired[list[String]]
    own: NotRequired[list[String]]


class _Usage(TypedDict):
    name: String
    use: String
    digest: NotRequired[String]
    coding: NotRequired[Boolean]
    parameters: dict[str, Any]


class OwnMeasure(TypedDict):
    use: String
    digest: String


class _Experiment(TypedDict, total=False):
    name: String
    trials: _Trials
    study: list[dict[str, Any]]
    figure: list[dict[str, Any]]
    table: list[dict[str, Any]]


_Scenario: TypeAlias = table(  # type: ignore[valid-type]
    {"study": String, "topology": String, "trials": dict[str, _Trials]},
    {name: _BY_KIND[kind] for name, kind in KINDS.items()} | {"contents": _Recording},
)


class _Document(TypedDict):
    format: NotRequired[Any]
    seed: _Count
    experiment: _Experiment
    scenarios: dict[str, _Scenario]
    versions: dict[str, String]
    revisions: dict[str, String]
    sources: dict[str, String]
    runs: NotRequired[list[dict[str, String]]]
    bounds: NotRequired[list[String]]
    schemes: NotRequired[dict[str, _Usage]]
    measures: NotRequired[dict[str, OwnMeasure]]


@dataclass
class Manifest:
    seed: int
    experiment: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    """Of the libraries, in the last run that added rows."""
    runs: list[dict[str, str]] = field(default_factory=list)
    """The same for every run that added rows, oldest first."""
    revisions: dict[str, str] = field(default_factory=dict)
    """Each scheme's revision, by its label. For a user's own, it follows from the SHA-256 of its file."""
    usages: dict[str, Usage] = field(default_factory=dict)
    """By label. Those that are plain are not kept in the file."""
    measures: dict[str, OwnMeasure] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each generator's file, and of each file of instances."""
    wanted: Wanted = field(default_factory=dict)
    """The trials last asked for."""
    recording: dict[Scenario, Recording] = field(default_factory=dict)
    bounds: list[str] = field(default_factory=lambda: ["1"])
    """The revision of the lower bound in the rows. While a run is raising the stored bounds, there are two."""

    @property
    def figures(self) -> list[dict[str, Any]]:
        """The `[[figure]]` entries of the experiment that last ran."""
        return list(self.experiment.get("figure", []))

    @property
    def tables(self) -> list[dict[str, Any]]:
        """Its `[[table]]` entries."""
        return list(self.experiment.get("table", []))

    @property
    def mixed_bounds(self) -> bool:
        return len(self.bounds) > 1

    @property
    def has_unstamped_runs(self) -> bool:
        """Whether a version that did not stamp its parts has added rows."""
        return any(is_before_1_2(run.get("ringcode", "0.")) for run in self.runs)

    @property
    def setting_names(self) -> tuple[str, ...]:
        """The settings that are columns of this folder's rows."""
        used = {name for scenario, recording in self.recording.items() for name in (*scenario.stated, *recording.named)}
        return tuple(name for name in KINDS if name in FORMAT_1_SETTINGS or name in used)

    @property
    def own_measures(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for recording in self.recording.values() for name in recording.own))

    @property
    def parameters(self) -> dict[str, list[Any]]:
        """The values of each parameter of the folder's schemes."""
        found: dict[str, list[Any]] = {}
        for label in dict.fromkeys(label for labels in self.wanted.values() for label in labels):
            for key, value in self.usage(label).settings.items():
                found.setdefault(key, []).append(value)
        return found

    def usage(self, label: str) -> Usage:
        revision = self.revisions.get(label, "")
        is_built_in = label in SCHEMES and len(revision) < DIGEST_LENGTH
        return self.usages.get(label) or Usage(label, label, None if is_built_in else revision)

    def views(self) -> list[View]:
        return [
            view for scenario, labels in self.wanted.items() for view in views_of(scenario, map(self.usage, labels))
        ]

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / FILE
        if not path.is_file():
            raise InputError.of(f"holds no results, for it has no {FILE}. A sweep makes them.", place=str(folder))
        content = read_bytes(path)
        try:
            document = parse_json(decode(content, FILE), FILE)
        except InputError:
            raise _damaged(path, "it is cut short, or is not JSON" if content else "it is empty") from None
        refuse_newer(document, str(path), RESULTS_FORMAT)
        try:
            refuse(document_problems(_Document, document, ""))
            return cls._of(document)
        except InputError as error:
            raise _damaged(path, KEYS(error.messages[0]).rstrip(".")) from None

    @classmethod
    def _of(cls, document: dict[str, Any]) -> Self:
        told: dict[str, Any] = {"runs": [document["versions"]]}
        told |= {key: document[key] for key in _KEPT if key in document}
        manifest = cls(int(document["seed"]), measures=document.get("measures", {}), **told)
        manifest.usages = {label: Usage(**entry) for label, entry in document.get("schemes", {}).items()}
        for name, entry in document["scenarios"].items():
            scenario = Scenario.of({key: entry[key] for key in KINDS if key in entry})
            if scenario.id != name:
                raise InputError(f"the settings of {shown(name)} were changed")
            manifest.wanted[scenario] = {scheme: TrialSet.of(trials) for scheme, trials in entry["trials"].items()}
            held = entry.get("contents", Recording().to_dict())
            lists: dict[str, Any] = {key: tuple(names) for key, names in held.items() if key != "measured"}
            manifest.recording[scenario] = Recording(measured=held["measured"], **lists)
        if unknown := {*manifest.own_measures} - manifest.measures.keys():
            raise InputError(f"it does not say what the measure {shown(min(unknown))} is")
        return manifest

    def record_run(self) -> None:
        """A run calls this before it adds its first row. A run like the one before it adds no entry."""
        self.versions = library_versions()
        if self.runs[-1:] != [self.versions]:
            self.runs.append(self.versions)

    def write(self, folder: Path) -> None:
        scenarios = {
            scenario.id: scenario.stated
            | {"trials": {label: own.written for label, own in trials.items()}}
            | ({} if self.recording[scenario] == Recording() else {"contents": self.recording[scenario].to_dict()})
            for scenario, trials in self.wanted.items()
        }
        named = (name for recording in self.recording.values() for name in (*recording.named, *recording.further))
        keys = {*named, *(key for entry in scenarios.values() for key in entry)} - {*FORMAT_1_SETTINGS, "trials"}
        oldest = 1 if not keys else 2 if keys <= {*FORMAT_2_SETTINGS, "contents"} else RESULTS_FORMAT
        usages = {label: usage for label, usage in self.usages.items() if not usage.is_plain}
        newest = {
            "schemes": {label: _stated(usage) for label, usage in usages.items()},
            "measures": only(self.own_measures, self.measures),
        }
        counts = (self.experiment.get("trials"), *(one for own in scenarios.values() for one in own["trials"].values()))
        if any(newest.values()) or any(isinstance(count, str) for count in counts):
            oldest = RESULTS_FORMAT
        head = {"format": oldest, "seed": self.seed}
        told = {key: getattr(self, key) for key in _KEPT} | {key: value for key, value in newest.items() if value}
        write_whole(folder / FILE, json.dumps(head | told | {"scenarios": scenarios}, indent=1))


def _stated(usage: Usage) -> dict[str, Any]:
    return {key: value for key, value in vars(usage).items() if value is not None}


def library_versions() -> dict[str, str]:
    versions = {"ringcode": __version__, "python": platform.python_version()}
    for name in LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _damaged(path: Path, reason: str) -> InputError:
    return InputError.of(
        f"is damaged ({reason}). Restore it from a backup, or sweep into a new folder. "
        "pandas can still read the trials.",
        place=str(path),
    )
