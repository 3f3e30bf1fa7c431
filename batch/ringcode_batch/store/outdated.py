"""Which of a folder's rows an experiment can no longer use, because new rows must not mix with them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ringcode_batch.experiments.experiment import Experiment
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.store import stamps
from ringcode_batch.store.manifest import Manifest, OwnMeasure
from ringcode_batch.store.parts import INSTANCES, Key, Part, slug
from ringcode_engine import bounds
from ringcode_engine.base.errors import refuse
from ringcode_engine.base.messages import Message, Named


class Verdict(NamedTuple):
    """Why a file is set aside, and in which folder of `set-aside/`."""

    destination: str
    reason: str


def refuse_mismatch(folder: Path, manifest: Manifest, experiment: Experiment) -> None:
    """Rows of another seed are other trials, and rows of a later release are not this one's to replace."""
    built_in = (one.scheme for one in experiment.used.values() if one.usage.is_plain and not one.code)
    revisions = {(scheme.name, manifest.revisions.get(scheme.name, ""), scheme.revision) for scheme in built_in}
    revisions |= {("lower bound", revision, bounds.REVISION) for revision in manifest.bounds}
    differences = [
        f"its {name} is revision {theirs}, and this ringcode's is only {ours}"
        for name, theirs, ours in sorted(revisions)
        if theirs.isdecimal() and (len(theirs), theirs) > (len(ours), ours)
    ]
    if manifest.seed != experiment.seed:
        differences.append(f"it has seed {manifest.seed}, and this run has seed {experiment.seed}")
    parameters = {*manifest.parameters, *(key for one in experiment.used.values() for key in one.usage.parameters)}
    for name in sorted(parameters & {*manifest.own_measures, *experiment.own_measures}):
        differences.append(f"its column {name} would be both a parameter and a measure")
    fix = Message("It still opens for reading. Choose another ", Named("out"), ".")
    refuse(Message(f"cannot take these rows, because {why}. ", fix, place=str(folder)) for why in differences)


def outdated(manifest: Manifest, experiment: Experiment) -> dict[Key, Verdict]:
    """Also updates the manifest: of the rows that go, it still expects only those that the experiment asks for."""
    verdicts: dict[Key, Verdict] = {}
    sources = {name: traffic.digest for name, traffic in experiment.own_traffic.items()}
    changed = dict(_changed_schemes(manifest, experiment))
    measures = {name: OwnMeasure(use=code.name, digest=code.digest) for name, code in experiment.own_measures.items()}
    efforts = {replace(scenario, effort=1) for scenario in experiment.scenarios}
    for scenario, held in list(manifest.wanted.items()):
        going = {name: changed[name] for name in held if name in changed}
        source = str(scenario.generator)
        if source in sources and (before := manifest.sources.get(source, sources[source])) != sources[source]:
            verdicts[scenario.source, INSTANCES] = _changed(source, before)
            going = dict.fromkeys(held, _changed(source, before))
        elif going and scenario not in experiment.scenarios and replace(scenario, effort=1) in efforts:
            # Its other schemes would otherwise count twice, once at each effort.
            reason = "Scenarios that held such rows at another effort than is now asked for are replaced whole."
            going = dict.fromkeys(held, Verdict("other-effort", reason)) | going
        for name in measures.keys() & manifest.recording[scenario].own:
            if (before := manifest.measures[name]["digest"]) != measures[name]["digest"]:
                going = dict.fromkeys(held, _changed(name, before)) | going
        going = dict(_lacking(manifest, experiment, scenario)) | going
        verdicts |= {(scenario.id, slug(name)): verdict for name, verdict in going.items()}
        asked = {scheme.name for scheme in experiment.scenarios.get(scenario, ())}
        _forget(manifest, scenario, going.keys() - asked)
    manifest.revisions |= {label: one.scheme.revision for label, one in experiment.used.items()}
    manifest.usages |= {label: one.usage for label, one in experiment.used.items()}
    manifest.measures |= measures
    manifest.sources |= sources
    for scenario, recording in experiment.recording.items():
        if manifest.recording.setdefault(scenario, recording).lacks(recording):
            manifest.recording[scenario] |= recording
    return verdicts


def laid_less_well(folder: Path, experiment: Experiment, listed: Mapping[Key, Sequence[Part]]) -> dict[Path, Verdict]:
    """Version 1.2, the first to stamp its parts, fits more plans of every scheme within a limit on two fibres."""
    reason = "More plans now fit a limit on wavelengths on two fibres, so the rows with that limit are computed again."
    concerned = (
        (scenario.id, slug(scheme.name))
        for scenario, schemes in experiment.scenarios.items()
        if (own := scenario.settings)["max_wavelengths"] and (own["fibres"], own["protection"]) == (2, "none")
        for scheme in schemes
    )
    parts = (part for key in concerned for part in listed.get(key, ()))
    return {part.path: Verdict("two-fibres", reason) for part in parts if not stamps.read(folder, part)}


def _changed_schemes(manifest: Manifest, experiment: Experiment) -> Iterator[tuple[str, Verdict]]:
    """By label. An edit also outdates the rows of the parameters that are no longer asked for."""
    now = {one.usage.name: one.scheme for one in experiment.used.values()}
    for label, before in manifest.revisions.items():
        name = manifest.usage(label).name
        if name in now and before != now[name].revision:
            is_numbered = before.isdecimal() and now[name].revision.isdecimal()
            yield (
                label,
                _changed(name, before, f" from revision {before} to {now[name].revision}" if is_numbered else ""),
            )


def _changed(name: str, before: str, told: str = "") -> Verdict:
    label = before if before.isdecimal() and len(before) < 10 else slug(before[:64])
    return Verdict(f"{slug(name)}-{label}", f"{name} has changed{told}, so its rows are computed again.")


def _lacking(manifest: Manifest, experiment: Experiment, scenario: Scenario) -> Iterator[tuple[str, Verdict]]:
    """All the rows of a scenario hold the same things, so asking for more has them all computed again."""
    asked = experiment.recording.get(scenario)
    if asked and (lacking := manifest.recording[scenario].lacks(asked)):
        reason = f"The rows of study {scenario.study} lack {lacking}, so they are computed again."
        yield from ((name, Verdict("incomplete", reason)) for name in manifest.wanted[scenario])


def _forget(manifest: Manifest, scenario: Scenario, names: set[str]) -> None:
    manifest.wanted[scenario] = {
        name: trials for name, trials in manifest.wanted[scenario].items() if name not in names
    }
    if not manifest.wanted[scenario]:
        del manifest.wanted[scenario], manifest.recording[scenario]
