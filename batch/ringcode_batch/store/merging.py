"""Joining results folders, such as those of machines that shared out the trials."""

import itertools
import shutil
import uuid
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple

from ringcode_batch.experiments.trial_sets import TrialSet
from ringcode_batch.store import own_files
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.own_parts import OwnParts, disagree
from ringcode_batch.store.parts import Key, Part, listing
from ringcode_batch.store.writer import from_trial, write_manifest
from ringcode_engine.base.declarations import only
from ringcode_engine.base.disk import write_whole
from ringcode_engine.base.errors import InputError, RunError, refuse
from ringcode_engine.base.messages import Message, Named

Warn = Callable[[str], None]


class _Input(NamedTuple):
    folder: Path
    manifest: Manifest
    listed: dict[Key, list[Part]]


def merge(folders: Sequence[Path], out: Path, warn: Warn) -> None:
    """The inputs are only read, and `out` appears whole or not at all."""
    refuse(_place_problems(folders, out))
    # The listing comes first, since a running sweep writes its manifest before its parts.
    inputs = [_Input(folder, listed=listing(folder)[0], manifest=Manifest.read(folder)) for folder in folders]
    refuse(
        f"{one.folder} and {other.folder} cannot be merged, because {difference}"
        for one, other in itertools.combinations(inputs, 2)
        for difference in _differences(one.manifest, other.manifest)
    )
    hidden = out.resolve().with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        write_manifest(hidden, _joined([one.manifest for one in inputs]))
        for path in (path for one in inputs for path in own_files.listed(one.folder)):
            write_whole(hidden / own_files.FOLDER / path.name, path.read_bytes())
        _copy_parts(inputs, hidden, warn)
        hidden.replace(out.resolve())
    except OSError as error:
        raise RunError.of(f"cannot be written ({error.strerror}). Choose another place.", place=str(out)) from None
    finally:
        shutil.rmtree(hidden, ignore_errors=True)


def _place_problems(folders: Sequence[Path], out: Path) -> Iterator[str]:
    if not folders:
        yield "No folder is named. Name the results folders to merge."
    fix = Message("Choose a new folder for ", Named("out"), ".")
    if inside := [folder for folder in folders if out.resolve().is_relative_to(folder.resolve())]:
        yield Message(f"would change {inside[0]}, which is one of the folders to merge. ", fix, place=str(out))
    elif out.exists() and (not out.is_dir() or any(out.iterdir())):
        yield Message("already holds something. ", fix, place=str(out))


def _differences(one: Manifest, other: Manifest) -> Iterator[str]:
    again = "Sweep one of them again"
    if one.seed != other.seed:
        yield f"they have the seeds {one.seed} and {other.seed}. {again}, into a new folder, with the other's seed."
    for name in sorted({*one.parameters, *other.parameters} & {*one.own_measures, *other.own_measures}):
        yield f"{name} is a parameter in one and a measure in the other. {again} with another name for it."
    ours, theirs = _revisions(one), _revisions(other)
    for name in (name for name in ours if ours[name] != theirs.get(name, ours[name])):
        both = f"{ours[name][:8]} and {theirs[name][:8]}"
        yield f"their {name} has the revisions {both}. {again} with the other's version."
    for scenario in (scenario for scenario in one.recording if scenario in other.recording):
        first, second = one.recording[scenario], other.recording[scenario]
        if lacking := first.lacks(second) or second.lacks(first):
            yield f"only one has {lacking} in study {scenario.study}. {again} with the other's experiment."


def _revisions(manifest: Manifest) -> dict[str, str]:
    """Of all that decides its rows."""
    labels = (label for labels in manifest.wanted.values() for label in labels)
    generators = {scenario.generator for scenario in manifest.wanted}
    return (
        {f"scheme {manifest.usage(label).name}": manifest.revisions.get(label, "") for label in labels}
        | {f"measure {name}": manifest.measures[name]["digest"] for name in manifest.own_measures}
        | {f"traffic {name}": digest for name, digest in manifest.sources.items() if name in generators}
        | {"lower bound": "/".join(manifest.bounds)}
    )


def _joined(manifests: Sequence[Manifest]) -> Manifest:
    whole = deepcopy(manifests[0])
    for other in manifests[1:]:
        whole.runs += (run for run in other.runs if run not in whole.runs)
        whole.measures |= {name: other.measures[name] for name in other.own_measures}
        for scenario, labels in other.wanted.items():
            wanted = whole.wanted.setdefault(scenario, {})
            wanted |= {label: wanted.get(label, trials) | trials for label, trials in labels.items()}
            whole.recording[scenario] = (
                whole.recording.get(scenario, other.recording[scenario]) | other.recording[scenario]
            )
            whole.revisions |= only(labels, other.revisions)
            whole.usages |= {label: other.usage(label) for label in labels}
            whole.sources |= only([str(scenario.generator)], other.sources)
        for key in ("study", "figure", "table"):
            if new := [entry for entry in other.experiment.get(key, ()) if entry not in whole.experiment.get(key, ())]:
                whole.experiment.setdefault(key, []).extend(new)
        if "trials" in whole.experiment.keys() & other.experiment:
            both = TrialSet.of(whole.experiment["trials"]) | TrialSet.of(other.experiment["trials"])
            whole.experiment["trials"] = both.written
    return whole


def _copy_parts(inputs: Sequence[_Input], out: Path, warn: Warn) -> None:
    by_key: dict[Key, list[tuple[Path, Part]]] = defaultdict(list)
    for folder, manifest, listed in inputs:
        own = OwnParts.of(folder, manifest, listed)
        for complaint in dict.fromkeys(own.complaints(folder).values()):
            warn(f"{complaint} Such parts are left out.")
        for part in (part for parts in own.parts.values() for part in parts):
            if part.source(folder) is None:
                warn(f"{folder / part.path} is damaged, and is left out.")
            else:
                by_key[part.key].append((folder, part))
    for found in by_key.values():
        found.sort(key=lambda entry: (entry[1].start, -entry[1].stop))
        if disagree(found):
            raise InputError.of(
                "and another folder give different results for the same trials, so some code does not repeat. "
                "Seed its random choices from options.seed, or merge folders that have no trial in common.",
                place=str(found[0][0] / found[0][1].path),
            )
        reached = 0
        for folder, part in found:
            if part.stop > reached:
                content, companion = from_trial(folder, part, reached)
                new = Part(part.key, max(part.start, reached), part.stop, zlib.crc32(content))
                write_whole(out / new.path, content)
                if companion is not None:
                    write_whole(out / new.companion, companion)
                reached = part.stop
