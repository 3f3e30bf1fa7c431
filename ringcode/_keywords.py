"""From declared options to the keyword arguments of a public function."""

import inspect
import textwrap
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from ringcode_engine.base.declarations import REQUIRED, Declared, Option
from ringcode_engine.base.forms import OneOf

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def takes(
    options: Declared, *, checks_names: bool = False
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Name and explain each option in the signature and the help of a function that has `**keywords`.

    Any other keyword is a `TypeError`, as usual, unless the function `checks_names` itself.
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        own = inspect.signature(function)
        named = {name: one for name, one in own.parameters.items() if one.kind is not one.VAR_KEYWORD}
        added = [option for option in options.values() if option.name not in named]
        signature = own.replace(parameters=[*named.values(), *map(_parameter, added)])

        @wraps(function)
        def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            if not checks_names and (unknown := keywords.keys() - signature.parameters.keys()):
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}")
            return function(*arguments, **keywords)

        vars(call)["__signature__"] = signature
        call.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *map(_explained, added)])
        return call

    return decorate


def _parameter(option: Option) -> inspect.Parameter:
    default = None if option.inherited or option.default is REQUIRED else option.default
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=default)


def _explained(option: Option) -> str:
    choices = f" It is {' or '.join(map(repr, option.form.choices))}." if isinstance(option.form, OneOf) else ""
    return textwrap.fill(f"- `{option.name}`: {option.help}{choices}", 110, subsequent_indent="  ")
