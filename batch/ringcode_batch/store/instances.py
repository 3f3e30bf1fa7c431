"""Recovering the instances that a folder's trials used."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from ringcode_batch.experiments.own_traffic import stored_instance
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.own_parts import OwnParts
from ringcode_batch.store.parts import INSTANCES, Part, listing
from ringcode_engine.base.errors import InputError, refuse, shown, suggestion
from ringcode_engine.base.forms import Whole
from ringcode_engine.base.values import plain
from ringcode_engine.model.instance import Instance


def trial_instance(folder: Path, name: str, trial: int) -> tuple[Scenario, Instance]:
    manifest = Manifest.read(folder)
    scenarios = {scenario.id: scenario for scenario in manifest.wanted}
    if name not in scenarios:
        raise InputError.of(f"has no scenario {shown(name)}. {suggestion(name, scenarios)}", place=str(folder))
    scenario, trial = scenarios[name], plain(trial)
    refuse(Whole(0).problems("trial", trial))
    if scenario.traffic and scenario.g:
        return scenario, scenario.ring(scenario.traffic.instance(scenario.g, manifest.seed, trial))
    key = (scenario.source, INSTANCES)
    parts = OwnParts.of(folder, manifest, {key: listing(folder)[0].get(key, [])}).parts[key]
    return scenario, stored_instance(stored_lines(folder, parts, range(trial, trial + 1))[0], scenario)


def stored_lines(folder: Path, parts: Sequence[Part], trials: range) -> list[str]:
    lines: list[str] = []
    for part in sorted(part for part in parts if part.start < trials.stop and trials.start < part.stop):
        if part.start <= (following := trials.start + len(lines)):
            lines += _lines(folder, part)[following - part.start : trials.stop - part.start]
    if len(lines) < len(trials):
        raise InputError.of(
            f"holds no instance for trial {trials.start}. Choose a trial that was run.", place=str(folder)
        )
    return lines


@lru_cache(maxsize=16)
def _lines(folder: Path, part: Part) -> list[str]:
    if (content := part.read(folder)) is None:
        raise InputError.of("is damaged. Run the sweep again to mend it.", place=str(folder / part.path))
    return content.decode().splitlines()
