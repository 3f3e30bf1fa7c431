"""An option is declared once, as a field of the class that holds its value.

Its flag, its Python argument, its key in a study, its control on a page and its place in a link are made from that.
"""

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from typing import Any

from ringcode_engine.base.errors import refuse
from ringcode_engine.base.forms import Form
from ringcode_engine.base.messages import Named

REQUIRED: Any = MISSING


@dataclass(frozen=True)
class Option:
    default: Any
    """If this is `None`, the option may be left empty."""
    form: Form
    label: str
    """The name of its control."""
    help: str
    name: str = ""
    """By default, that of its field."""
    axis: str = ""
    """What a figure calls it. By default, that is its label."""
    also: tuple[str, ...] = ()
    """Other spellings of its name."""
    opposite: str = ""
    """For a flag that is on by default, what it is called to turn it off. By default, that is `no_NAME`."""
    inherited: bool = False
    """Whether the plan in service, if there is one, stands in for the default."""
    not_in_studies: str = ""
    """Why a study cannot have it."""

    def problems(self, value: object) -> list[str]:
        return [] if value is None and self.default is None else self.form.problems(Named(self.name), value)


Declared = Mapping[str, Option]
"""Options by name."""


def option(default: Any, form: Form, label: str, help: str, **more: Any) -> Any:
    """A field of a dataclass that users can set. `more` has any other fields of `Option`."""
    metadata = {Option: Option(default, form, label, help, **more)}
    if isinstance(default, dict):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


@cache
def _by_field(holder: Any) -> dict[str, Option]:
    found = ((one.name, one.metadata.get(Option)) for one in fields(holder))
    return {name: replace(own, name=own.name or name) for name, own in found if own}


def options_of(*holders: Any) -> dict[str, Option]:
    return {own.name: own for holder in holders for own in _by_field(holder).values()}


def values_of(holder: Any) -> dict[str, Any]:
    """What an object holds for each of its options."""
    return {own.name: getattr(holder, name) for name, own in _by_field(holder.__class__).items()}


def only(names: Iterable[str], values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: values[name] for name in names if name in values}


def check_options(holder: Any) -> None:
    """For `__post_init__`: refuse all the values that do not fit, and tidy the others."""
    values, declared = vars(holder), _by_field(holder.__class__)
    given = {name: own for name, own in declared.items() if values[name] is not own.default}
    refuse(problem for name, own in given.items() for problem in own.problems(values[name]))
    values.update({name: own.form.tidy(values[name]) for name, own in given.items()})
