"""Checking a document with pydantic, and telling each problem with its place and its fix.

>>> class Ring(TypedDict):
...     g: Annotated[int, Whole(1)]
...     sites: NotRequired[list[String]]
>>> print(*document_problems(Ring, {"g": 0, "site": ["A"]}, "ring.json"), sep="\\n")
ring.json: unknown key 'site'. Did you mean 'sites'?
ring.json: g is 0, but must be a whole number of at least 1.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Annotated, Any, NotRequired, get_args, get_type_hints

from pydantic_core import ErrorDetails, ValidationError
from typing_extensions import TypedDict, is_typeddict

from ringcode_engine.base.errors import shown, suggestion
from ringcode_engine.base.forms import Flag, Form, Passing, Whole
from ringcode_engine.base.messages import Message, Named

Boolean = Annotated[bool, Flag()]
Integer = Annotated[int, Whole()]
String = Annotated[str, Passing("text", lambda value: isinstance(value, str))]
List = Annotated[Sequence[Any], Passing("a list in [ ]", lambda value: isinstance(value, list | tuple))]

Steps = Sequence[str | int]
"""The keys and indices that lead to a value."""


def shaped(form: Form) -> Any:
    """The annotation for a value of this form."""
    return Annotated[Any, form]


def table(needed: Mapping[str, Any], optional: Mapping[str, Any]) -> Any:
    """The `TypedDict` for a document whose keys come from declarations."""
    make: Any = TypedDict
    return make("Table", {**needed, **{key: NotRequired[kind] for key, kind in optional.items() if key not in needed}})


def document_problems(shape: Any, document: object, place: str, entries: Mapping[str, str] | None = None) -> list[str]:
    """An unknown key is a problem, since ignoring a misspelt one would silently change the result.

    `entries` has what some lists call an entry. Any other is named by its index, as in `groups[3]`.
    """
    try:
        _adapter(shape).validate_python(document, extra="forbid")
    except ValidationError as error:
        details = sorted(error.errors(include_url=False), key=lambda one: (bool(one["loc"][1:]), not _is_unknown(one)))
        return [_told(shape, detail, entries or {}, place) for detail in details]
    return []


@cache
def _adapter(shape: Any) -> Any:
    from pydantic import TypeAdapter  # a table of services is read without it

    return TypeAdapter(shape)


def _is_unknown(detail: ErrorDetails) -> bool:
    return detail["type"] in ("extra_forbidden", "invalid_key")


def _told(shape: Any, detail: ErrorDetails, entries: Mapping[str, str], place: str) -> Message:
    steps, value, kind = detail["loc"], detail["input"], detail["type"]
    *outer, name = _names(steps, entries) or ["it"]
    where = ", ".join(filter(None, [place, *outer]))
    if _is_unknown(detail):
        hint = suggestion(steps[-1], _keys(shape, steps[:-1]))
        return Message(f"unknown key {shown(steps[-1])}. {hint}", place=where)
    if kind == "missing":
        return Message(f"the key {shown(name)} is missing. Add it.", place=where)
    form: Form = Passing("a list in [ ]")
    if kind == "value_error":
        form = detail["ctx"]["error"].form
    elif kind == "dict_type":
        keys = _keys(shape, steps)
        form = Passing(f"a table with the keys {', '.join(keys)}" if 0 < len(keys) < 10 else "a table in { }")
    return form.complaint(Named(name, is_key=True), value).at(where)


def _names(steps: Steps, entries: Mapping[str, str]) -> list[str]:
    names: list[str] = []
    for step in steps:
        if isinstance(step, int) and names:
            names[-1] = f"{entries[names[-1]]} {step}" if names[-1] in entries else f"{names[-1]}[{step}]"
        else:
            names.append(str(step))
    return names


def _keys(shape: Any, steps: Steps) -> list[str]:
    """The keys that the table at the end of these steps may have."""
    if is_typeddict(shape):
        hints = get_type_hints(shape)
        return _keys(hints[str(steps[0])], steps[1:]) if steps else list(hints)
    inner = [one for one in get_args(shape) if one is not type(None)]
    is_optional = len(inner) < len(get_args(shape))
    if not inner or not (steps or is_optional):
        return []
    return _keys(inner[-1], steps if is_optional else steps[1:])
