"""What a page needs in order to compose an experiment: its file, and its likely duration."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ringcode_batch.experiments.experiment import Experiment
from ringcode_batch.running.jobs import trial_seconds

START_SECONDS = 4


def experiment_toml(document: Mapping[str, Any]) -> str:
    """The file for what `load_experiment` takes as a dict. Keys whose value is `None` are left out."""
    lists = {key: document[key] for key in ("study", "figure", "table") if key in document}
    blocks = [_lines({key: value for key, value in document.items() if key not in lists})]
    blocks += (f"[[{key}]]\n{_lines(entry)}" for key, entries in lists.items() for entry in entries)
    return "\n".join(filter(None, blocks))


def _lines(table: Mapping[str, Any]) -> str:
    return "".join(f"{_pair(key, value)}\n" for key, value in table.items() if value is not None)


def _pair(key: str, value: Any) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _inline(key)} = {_inline(value)}"


def _inline(value: Any) -> str:
    """Lists and tables stay on one line, as people write them in a study. JSON's other values are valid TOML."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pair(*entry) for entry in value.items()) + " }"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps("none" if value is None else value, ensure_ascii=False).replace("\x7f", "\\u007f")


def estimated_seconds(experiment: Experiment, workers: int) -> float:
    """A rough time for the whole experiment in an empty folder, from each scheme's stated cost."""
    work = sum(
        experiment.trials_of(scenario) * trial_seconds(scenario, scheme, experiment.recording[scenario])
        for scenario, schemes in experiment.scenarios.items()
        for scheme in schemes
    )
    return START_SECONDS + work / workers
