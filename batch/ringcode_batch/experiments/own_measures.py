"""A user's function of a plan, as a measure."""

from collections.abc import Callable
from functools import partial, update_wrapper
from pathlib import Path
from typing import Any

from ringcode_batch.experiments.taken_names import name_problems
from ringcode_engine.base.errors import CheckError, InputError, refuse, shown
from ringcode_engine.base.values import plain
from ringcode_engine.kit.plan import Plan
from ringcode_engine.planning.user_code import UserCode


class MeasureError(CheckError):
    """The fault lies with a measure, and not with the scheme whose plan it was given."""


def open_measure(reference: str | Callable[..., Any], folder: Path) -> UserCode:
    """Its column is named like its function."""
    if isinstance(reference, partial) and not hasattr(reference, "__name__"):
        reference = update_wrapper(partial(reference), reference.func, updated=())
    code = UserCode.of(reference, folder)
    refuse([*name_problems("measure", code.function_name), *code.call_problems(["plan"])])
    return code


def add_measure(known: dict[str, UserCode], code: UserCode) -> None:
    if known.setdefault(code.function_name, code).digest != code.digest:
        raise InputError(f"two different measures are named {code.function_name}. Rename one.")


def measured(code: UserCode, plan: Plan) -> float:
    try:
        value = plain(code(plan))
    except CheckError as error:
        raise MeasureError(*error.messages) from error
    if not (isinstance(value, int | float) and abs(value) < 1e150):  # its square must fit
        raise MeasureError(f"The measure {code.name} returned {shown(value)}. Have it return one finite number.")
    return float(value)
