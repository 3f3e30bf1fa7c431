"""The experiment that gives a folder's rows again, with the files that it names.

It is worked out from the rows that are there, since a folder may hold those of several runs and experiments.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import tomli_w

from ringcode_batch.experiments.recording import BOTH_CODINGS
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.settings import LISTS, STUDY_OPTIONS
from ringcode_batch.experiments.usage import Usage
from ringcode_batch.store import own_files
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.parts import Key, Part, held, slug
from ringcode_engine.base.declarations import only, options_of
from ringcode_engine.base.errors import InputError
from ringcode_engine.planning.user_code import PICKLED
from ringcode_engine.samples.traffic_kinds import TRAFFIC_KEYS

Grid = dict[str, list[Any]]
"""Stands for every combination of its keys' values."""


class Repetition(NamedTuple):
    experiment: str
    """As TOML."""
    files: dict[PurePosixPath, Path]
    """The stored files that it names, by their paths from the experiment."""


def repetition(folder: Path, manifest: Manifest, parts: Mapping[Key, Sequence[Part]]) -> Repetition:
    files, alike = _Files(folder), defaultdict[str, list[Grid]](list)
    for scenario, labels in manifest.wanted.items():
        by_trials: dict[int | str, list[Usage]] = defaultdict(list)
        for label in labels:
            if trials := held(parts.get((scenario.id, slug(label)), ())):
                by_trials[trials.written].append(manifest.usage(label))
        for written, usages in by_trials.items():
            head: dict[str, Any] = {"name": scenario.study, "topology": scenario.topology, "trials": written}
            head |= {"schemes": list(_schemes(usages, files))} | _recorded(manifest, scenario, files)
            alike[json.dumps(head)].append(_grid(scenario, manifest.recording[scenario].named))
    studies = [json.loads(head) | _keys(grid) for head, grids in alike.items() for grid in _factored(grids)]
    document: dict[str, Any] = {"seed": manifest.seed}
    if len({study["trials"] for study in studies}) == 1:
        for study in studies:
            document["trials"] = study.pop("trials")
    try:
        text = tomli_w.dumps(document | {"study": studies} | only(("figure", "table"), manifest.experiment))
    except TypeError:
        fault = "has an experiment with the value None, which a file cannot hold. Sweep it again without."
        raise InputError.of(fault, place=str(folder)) from None
    return Repetition(text, files.by_path)


class _Files:
    def __init__(self, folder: Path) -> None:
        self._folder, self._stored = folder, dict[str, Path]()
        self.by_path: dict[PurePosixPath, Path] = {}

    def reference(self, use: str, digest: str) -> str:
        """What names the copy of this code or file. A folder may be anyone's, so its names never lead elsewhere."""
        if digest not in self._stored:
            self._stored[digest] = own_files.stored(self._folder, use, digest)
        stored = self._stored[digest]
        file, _, function = use.rpartition(":") if stored.suffix == ".py" else (use, "", "")
        stem = re.sub(r"[^\w-]", "_", PurePosixPath(file.replace("\\", "/")).stem)[:60] or "own"
        name = stem + (stored.suffix if stored.suffix in (".py", PICKLED) else ".jsonl")
        path = PurePosixPath(own_files.FOLDER, name)
        if self.by_path.setdefault(path, stored) != stored:
            self.by_path[path := PurePosixPath(own_files.FOLDER, digest[:8], name)] = stored
        return f"{path}:{function}" if function else str(path)


def _schemes(usages: Sequence[Usage], files: _Files) -> Iterator[Any]:
    by_name: dict[str, list[Usage]] = defaultdict(list)
    for usage in usages:
        by_name[usage.name].append(usage)
    for name, (first, *others) in by_name.items():
        table: dict[str, Any] = {"use": files.reference(first.use, first.digest) if first.digest else first.use}
        table |= {"name": name} | ({} if first.coding is None else {"coding": first.coding})
        grids = [{key: [value] for key, value in usage.parameters.items()} for usage in (first, *others)]
        yield from (name if table["use"] == name else table | _shortened(grid) for grid in _factored(grids))


def _recorded(manifest: Manifest, scenario: Scenario, files: _Files) -> dict[str, Any]:
    recording = manifest.recording[scenario]
    keys: dict[str, Any] = {} if recording.codings == BOTH_CODINGS else {"coding": recording.codings[0]}
    if recording.measured:
        own = {name: files.reference(**manifest.measures[name]) for name in recording.own}
        keys["measures"] = [own.get(name, name) for name in recording.measures]
    if name := scenario.generator:
        use = files.reference(name, manifest.sources.get(name, ""))
        keys["instances" if use.endswith(".jsonl") else "generator"] = {"use": use, "name": name}
    return keys


def _grid(scenario: Scenario, named: Sequence[str]) -> Grid:
    """A setting that the study named is a column of the rows, and so is named again even at its default."""
    settings = {key: scenario.settings[key] for key in (*scenario.stated, *named) if key in STUDY_OPTIONS}
    del settings["topology"]
    for key in TRAFFIC_KEYS if scenario.traffic else ():
        if key != "traffic" and key not in options_of(type(scenario.traffic)):
            settings.pop(key, None)
    for key, value in settings.items():
        if key in LISTS:
            settings[key] = "any" if value is None else json.loads(value)
        elif value is None:
            settings[key] = "none"
    params = {f"params.{key}": value for key, value in scenario.keywords.items()}
    return {key: [value] for key, value in (settings | params).items()}


def _factored(grids: list[Grid]) -> list[Grid]:
    """The same combinations in few grids. Those that differ in only one key are joined."""
    for key in dict.fromkeys(key for grid in grids for key in grid):
        joined: dict[str, Grid] = {}
        for grid in grids:
            first = joined.setdefault(json.dumps(grid | only([key], dict.fromkeys(grid)), sort_keys=True), grid)
            if first is not grid:
                first[key] += grid[key]
        grids = list(joined.values())
    return grids


def _keys(grid: Grid) -> dict[str, Any]:
    keys = _shortened(grid)
    params = {key.removeprefix("params."): keys.pop(key) for key in grid if key.startswith("params.")}
    return keys | ({"params": params} if params else {})


def _shortened(grid: Grid) -> dict[str, Any]:
    return {key: own if own[1:] or isinstance(own[0], list) else own[0] for key, own in grid.items()}
