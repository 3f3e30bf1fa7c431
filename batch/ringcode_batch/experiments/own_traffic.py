"""A user's own instances. They are drawn or read once, and kept in the results folder as lines of JSON.

Every scheme then meets the very same instances, and opening the folder never runs the user's code.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ringcode_batch.experiments.scenario import Scenario
from ringcode_engine.base import caps
from ringcode_engine.base.disk import read_bytes
from ringcode_engine.base.errors import CheckError, InputError, collecting, refuse, shown
from ringcode_engine.base.seeds import stream_key
from ringcode_engine.files.documents import decode, parse_json
from ringcode_engine.files.instance_document import document_draft
from ringcode_engine.files.interpret import finish
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.planning.user_code import UserCode, find_file


@dataclass(frozen=True)
class InstanceFile:
    name: str
    content: bytes = field(repr=False)
    lines: list[tuple[int, str]] = field(repr=False)
    """The number and text of each line that is not blank."""

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def read(self, scenario: Scenario, trials: range) -> bytes:
        problems: list[str] = []
        lines = []
        for number, line in self.lines[trials.start : trials.stop]:
            with collecting(problems):
                where = f"{self.name}, line {number}"
                lines.append(_line(parse_json(line, where, one_line=True), where, scenario))
        refuse(problems)
        return "".join(lines).encode()


OwnTraffic = UserCode | InstanceFile


def open_traffic(key: str, reference: Any, folder: Path) -> OwnTraffic:
    if isinstance(reference, Mapping) and reference.keys() == {"use", "name"} and isinstance(reference["name"], str):
        # The name decides the random draws, so a file that has moved needs its old one.
        return replace(open_traffic(key, reference["use"], folder), name=reference["name"])
    if key == "generator" and (isinstance(reference, str) or callable(reference)):
        return UserCode.of(reference, folder)
    if key == "generator" or not isinstance(reference, str | Path):
        raise InputError(f'{key} is {shown(reference)}, but must be text such as "my.py:function" or "rings.jsonl".')
    content = read_bytes(find_file(str(reference), folder), caps.PLAN_BYTES)
    lines = [entry for entry in enumerate(decode(content, str(reference)).split("\n"), start=1) if entry[1].strip()]
    if not lines:
        raise InputError(f"{reference} is empty. Write one instance on each line.")
    return InstanceFile(str(reference), content, lines)


def generate(code: UserCode, scenario: Scenario, seed: int, trials: range) -> bytes:
    lines = []
    for trial in trials:
        where = f"What {code.name} returned for trial {trial}"
        random = np.random.Generator(np.random.Philox(key=stream_key(seed, scenario.source, trial)))
        try:
            lines.append(_line(_as_document(code(random, **scenario.keywords)), where, scenario))
        except (CheckError, InputError) as error:
            raise CheckError(f"Drawing trial {trial} of scenario {scenario} failed.", *error.messages) from None
    return "".join(lines).encode()


def stored_instance(line: str, scenario: Scenario) -> Instance:
    where = f"The stored instance of scenario {scenario.id}"
    return scenario.ring(finish(document_draft(parse_json(line, where), where), Overrides(g=scenario.g)))


def _as_document(made: Any) -> Any:
    if isinstance(made, Instance):
        return made.to_dict()
    if isinstance(made, Sequence) and all(isinstance(group, Group) for group in made):
        return {"groups": [group.to_dict() for group in made]}
    return made if isinstance(made, Mapping) else {"groups": made}


def _line(document: Any, where: str, scenario: Scenario) -> str:
    """Scenarios with other values of `g` share the line, so it keeps only a `g` of its own."""
    draft = document_draft(document, where)
    has_own = draft.g is not None or draft.line is not None or bool(draft.prices and draft.prices.lines)
    if not has_own and scenario.g is None:
        raise InputError.of("g is missing. Give it there, or in the study.", place=where)
    stored = finish(draft, Overrides(g=None if has_own else scenario.g)).to_dict()
    return json.dumps({key: value for key, value in stored.items() if has_own or key != "g"}) + "\n"
