"""How a study uses a scheme: under which name, and with which parameters.

Each combination of a scheme's parameters is run and stored as a scheme of its own, under a label such as
`Greedy(theta=0.1)`. So a scheme that lacks a parameter runs only once.
"""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ringcode_batch.experiments.measures import BOUND
from ringcode_batch.experiments.taken_names import TAKEN, name_problems
from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, refuse, shown
from ringcode_engine.base.values import as_list, is_simple, scalar
from ringcode_engine.model.names import name_problem, site_name
from ringcode_engine.planning.schemes import SCHEMES, Scheme, built_in_scheme, own_scheme
from ringcode_engine.planning.user_code import UserCode, names_own_code, taken_apart, with_parameters

_KEYS = ("use", "name", "coding")
"""Any other key of a scheme's table is a parameter."""
EXAMPLE = '{ use = "my.py:greedy", name = "Greedy", theta = [0.1, 0.3] }'


@dataclass(frozen=True)
class Usage:
    """Plain data, which a results folder keeps."""

    name: str
    """That of its rows."""
    use: str
    """A built-in scheme, `my.py:function`, or the name of a function that was given in Python."""
    digest: str | None = None
    """The SHA-256 of a user's own code."""
    coding: bool | None = None
    """If the study says that it never codes, or always."""
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return with_parameters(self.name, self.parameters)

    @property
    def is_plain(self) -> bool:
        """Whether its name and revision say all of it, as in the formats that have no usages."""
        return (self.name, self.coding, self.parameters) == (self.use, None, {})

    @property
    def settings(self) -> dict[str, Any]:
        """Its parameters as columns hold them."""
        return {key: value if is_simple(value) else json.dumps(value) for key, value in self.parameters.items()}

    def scheme(self, code: UserCode | None) -> Scheme:
        """Under its label."""
        if code is None:
            scheme = SCHEMES[self.use]
            revision = scheme.revision if self.name == self.use else _hashed(self.use, scheme.revision)
        else:
            scheme = own_scheme(self.label, partial(code, **self.parameters), code.function)
            # One file can hold several functions, so a name that does not say which must.
            function = "" if code.path is None or self.name.endswith(f":{code.function_name}") else code.function_name
            revision = (
                _hashed(code.digest, function, self.coding) if function or self.coding is not None else code.digest
            )
        codings = scheme.codings if self.coding is None else (self.coding,)
        return replace(scheme, name=self.label, revision=revision, codings=codings)


class Used(NamedTuple):
    scheme: Scheme
    usage: Usage
    code: UserCode | None


def used_schemes(entry: object, folder: Path) -> list[Used]:
    """One entry of a study's `schemes`, for each combination of its parameters."""
    table: dict[str, Any] = dict(entry) if isinstance(entry, Mapping) else {"use": entry}
    if "use" not in table:
        raise InputError(f"a scheme's table has no key 'use'. Write it as {EXAMPLE}.")
    reference, code = table["use"], None
    lists = {key: list(map(scalar, as_list(value))) for key, value in table.items() if key not in _KEYS}
    if callable(reference):
        reference, bound = taken_apart(reference, keep=(*TAKEN, *_KEYS))
        lists = {key: [value] for key, value in bound.items()} | lists
    if names_own_code(reference):
        code = UserCode.of(reference, folder)
    use, digest = (code.name, code.digest) if code else (built_in_scheme(reference).name, None)
    refuse([*_table_problems(table, use, code), *_parameter_problems(lists, use, code)])
    named = Usage(site_name(table["name"]) if "name" in table else use, use, digest, table.get("coding"))
    combinations = (dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values()))
    usages = (replace(named, parameters=json.loads(json.dumps(parameters))) for parameters in combinations)
    return [Used(usage.scheme(code), usage, code) for usage in usages]


def _table_problems(table: Mapping[str, Any], use: str, code: UserCode | None) -> Iterator[str]:
    name = table.get("name", use)
    if "name" in table and (not isinstance(name, str) or name_problem(site_name(name))):
        yield f"the name of {use} is {shown(name)}, but must be a short line of text."
    elif "name" in table and site_name(name) != use and site_name(name) in (*SCHEMES, BOUND):
        yield f"the name {shown(name)} of {use} is that of a built-in scheme. Choose another."
    elif name != use and name.endswith((":coded", ":uncoded")) and ".py:" not in name:
        yield f"the name {shown(name)} would be read as a scheme and its coding. Drop its colon."
    if "coding" in table and not code:
        yield f"{use} knows whether it codes. Drop coding from its table, or set it for the whole study."
    elif not isinstance(table.get("coding", False), bool):
        yield f"coding of {use} is {shown(table['coding'])}, but must be false, for a scheme that never codes, or true."


def _parameter_problems(lists: Mapping[str, list[Any]], use: str, code: UserCode | None) -> Iterator[str]:
    if not code:
        for key in lists:
            yield f"{use} takes no parameter {shown(key)}. Drop it, or if it is a setting, set it for the whole study."
        return
    if unfit := [problem for key in lists for problem in name_problems("parameter", key)]:
        yield from unfit
        return
    yield from code.call_problems(["instance", "options"], list(lists))
    for key, values in lists.items():
        if not (values and all(map(_can_be_kept, values))):
            yield (
                f"the parameter {key} of {use} is {shown(values)}, but must be a finite number, text, true or false, "
                "or a list of those to try. In Python, functools.partial can bind any other value."
            )
        elif len({isinstance(value, bool) for value in values if value in (0, 1)}) > 1:
            yield f"the parameter {key} of {use} has both true or false and 1 or 0, which are alike. Keep one kind."
    if (count := math.prod(map(len, lists.values()))) > caps.SCENARIOS:
        yield f"the parameters of {use} have {count:,} combinations. Shorten their lists."


def _can_be_kept(value: Any) -> bool:
    if isinstance(value, dict):
        return all(isinstance(key, str) for key in value) and _can_be_kept(list(value.values()))
    return all(map(_can_be_kept, value)) if isinstance(value, list | tuple) else is_simple(value)


def _hashed(*content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
