"""The forms that a single value can have. Each is a pydantic schema that can say what it wants.

>>> Whole(1, 10).problems("g", "4")
["g is '4', but must be a whole number from 1 to 10, without quotes."]

They use only pydantic's compiled core, which loads in a fifth of the time, because every worker checks options.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar

from pydantic_core import CoreSchema, SchemaValidator, ValidationError, core_schema

from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.base.messages import Message, Named
from ringcode_engine.base.values import plain


class UnfitError(ValueError):
    """pydantic hands this back with the place of the value."""

    def __init__(self, form: "Form") -> None:
        self.form = form


@dataclass(frozen=True)
class Form:
    @property
    def value_type(self) -> type:
        """What a flag's text becomes, and what a column holds."""
        return str

    @property
    def wanted(self) -> str:
        """It completes the sentence "x is 3, but must be ..."."""
        raise NotImplementedError

    def schema(self) -> CoreSchema:
        raise NotImplementedError

    def tidy(self, value: Any) -> Any:
        """A value that fits, as it is stored."""
        return plain(value)

    def fits(self, value: object) -> bool:
        return _validator(self).isinstance_python(plain(value))

    def problems(self, name: str | Named, value: object) -> list[str]:
        return [] if self.fits(value) else [self.complaint(name, plain(value))]

    def complaint(self, name: str | Named, value: object) -> Message:
        return Message(name, f" is {shown(value)}, but must be {self.wanted}.")

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        """This lets a document's field be `Annotated[int, Whole(1)]`."""

        def checked(value: Any, check: Callable[[Any], Any]) -> Any:
            try:
                return check(plain(value))
            except ValidationError:
                raise UnfitError(self) from None

        return core_schema.no_info_wrap_validator_function(checked, self.schema())


@lru_cache(maxsize=256)
def _validator(form: Form) -> SchemaValidator:
    return SchemaValidator(form.schema())


@dataclass(frozen=True)
class Number(Form):
    least: float = 0
    most: float = 1e9
    value_type: ClassVar[type] = float

    @property
    def wanted(self) -> str:
        return f"a number from {self.least:g} to {self.most:,.0f}"

    def schema(self) -> CoreSchema:
        return core_schema.float_schema(strict=True, allow_inf_nan=False, ge=self.least, le=self.most)

    def complaint(self, name: str | Named, value: object) -> Message:
        quoted = isinstance(value, str) and value.replace(".", "", 1).isdecimal()
        return Message(name, f" is {shown(value)}, but must be {self.wanted}", ", without quotes." if quoted else ".")


@dataclass(frozen=True)
class Positive(Number):
    @property
    def wanted(self) -> str:
        return f"a number above 0 and at most {self.most:,.0f}"

    def schema(self) -> CoreSchema:
        return core_schema.float_schema(strict=True, allow_inf_nan=False, gt=0, le=self.most)


@dataclass(frozen=True)
class Whole(Number):
    least: float = -math.inf
    most: float = math.inf
    value_type: ClassVar[type] = int

    @property
    def wanted(self) -> str:
        if self.most < math.inf:
            return f"a whole number from {self.least} to {self.most:,}"
        return f"a whole number of at least {self.least}" if self.least > -math.inf else "a whole number"

    def schema(self) -> CoreSchema:
        least, most = (None if math.isinf(end) else int(end) for end in (self.least, self.most))
        return core_schema.int_schema(strict=True, ge=least, le=most)


@dataclass(frozen=True)
class Flag(Form):
    value_type, wanted = bool, "true or false"

    def schema(self) -> CoreSchema:
        return core_schema.bool_schema(strict=True)


@dataclass(frozen=True)
class Passing(Form):
    """Any value that passes a test."""

    wanted: str = field(default="anything")
    accepts: Callable[[Any], object] = lambda value: True

    def schema(self) -> CoreSchema:
        def checked(value: Any) -> Any:
            if not self.accepts(value):
                raise ValueError
            return value

        return core_schema.no_info_plain_validator_function(checked)


@dataclass(frozen=True)
class Typed(Passing):
    """Typed as text. Unless it is given a test, whoever reads the text judges it."""

    example: str = field(default="NAME", kw_only=True)
    """What stands for it in a command's help."""
    value_type: type = field(default=str, kw_only=True)
    repeats: bool = field(default=False, kw_only=True)
    """Whether several may be given."""

    def tidy(self, value: Any) -> Any:
        return value


@dataclass(frozen=True, init=False)
class OneOf(Form):
    choices: tuple[Any, ...]
    labels: tuple[str, ...]
    noun: str
    """What a choice is called, if the choices are names."""

    def __init__(self, choices: Mapping[Any, str] | Collection[Any], noun: str = "") -> None:
        labels: Iterable[str] = choices.values() if isinstance(choices, Mapping) else map(str, choices)
        vars(self).update(choices=tuple(choices), labels=tuple(labels), noun=noun)

    @property
    def value_type(self) -> type:
        return int if type(self.choices[0]) is int else str

    @property
    def wanted(self) -> str:
        return " or ".join(map(str, self.choices))

    def schema(self) -> CoreSchema:
        return Passing(
            accepts=lambda value: (type(value) is int or isinstance(value, str)) and value in self.choices
        ).schema()

    def tidy(self, value: Any) -> Any:
        return self.choices[self.choices.index(value)]

    def complaint(self, name: str | Named, value: object) -> Message:
        if not self.noun:
            return super().complaint(name, value)
        return Message(f"There is no {self.noun} {shown(value)}. {suggestion(value, self.choices)}")


def assignments(option: str, texts: Iterable[str], form: str = "NAME=VALUE") -> dict[str, str]:
    """From texts such as `g=8`. `g=8` and `g=16` together mean `g=8,16`."""
    values: dict[str, list[str]] = {}
    for text in texts:
        name, sign, value = text.partition("=")
        if not sign:
            raise InputError.of(Named(option), f" is {shown(text)}, but must have the form {form}.")
        values.setdefault(name.strip(), []).append(value)
    return {name: ",".join(own) for name, own in values.items()}
