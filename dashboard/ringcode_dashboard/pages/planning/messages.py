"""Problems and notes on the Planner, where an option is known by its control."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.wording.control_names import ControlNames
from ringcode_engine.base.declarations import options_of
from ringcode_engine.base.errors import RingcodeError
from ringcode_engine.base.messages import Kind, warnings_first
from ringcode_engine.base.values import in_a_sentence
from ringcode_engine.files.overrides import NO_FILE, ROWS, Overrides
from ringcode_engine.planning.price import Price
from ringcode_engine.planning.request import PLAN_OPTIONS

OPTIONS = options_of(Overrides, Price) | PLAN_OPTIONS
LABELS = {name: option.label for name, option in OPTIONS.items()} | {
    "direction": "Circuits run",
    "needs": "Services' needs",
}
SITES = "Sites, spans and hub"
_DIRECTIONS = {"both_ways": "one_way", "one_way": "both_ways"}
"""These two options share a control. Each is listed with the other."""


def rows_label(key: str) -> str:
    """The control for this entry of the option `only`."""
    sheet, _, name = key.rpartition("!")
    if name != ROWS:
        return f"Keep rows by {key}"
    return f"Rows of {sheet} to read" if sheet else "Rows to read"


class _PlannerWording(ControlNames):
    advice: ClassVar[Mapping[Kind, str]] = {
        Kind.NO_TRAFFIC: 'Choose "Blank" or "Example" to start without a file.',
        Kind.NOT_A_PLAN: 'Upload a file that "Plan (JSON)" gave you.',
    }

    def named(self, option: str, value: Any) -> str:
        if option == "only" and value:
            ((key, values),) = value.items()
            return f'"{rows_label(key)}" = {", ".join(values)}'
        return super().named(option, value)

    def give(self, option: str, value: Any) -> str:
        if option in _DIRECTIONS:
            return f'set "{LABELS["direction"]}" to "{LABELS[option]}"'
        if option == "column" and value:
            return "set " + in_a_sentence(f'"{key}" to "{meaning}"' for key, meaning in value.items())
        if option == "only" and value:
            ((key, values),) = value.items()
            return f'set "{rows_label(key)}" to {", ".join(values)}'
        if option == "links" and value != NO_FILE:
            return f'upload the file under "{LABELS[option]}" too'
        if option in ("prices", "links"):
            return "rename the sheet"
        if option in ("column", "only"):
            return 'use "Columns and rows"'
        if option in ("ring", "km"):
            return f'{super().give(option, value)} under "{SITES}"'
        return super().give(option, "; ".join(value) if option == "sheet" and value else value)

    def drop(self, option: str, value: Any) -> str:
        if option in _DIRECTIONS:
            return self.give(_DIRECTIONS[option], True)
        return super().drop(option, True if option == "keep" else value)  # a box beside the plan in service


WORDING = _PlannerWording(OPTIONS)


def problems(error: RingcodeError, heading: str) -> None:
    widgets.problems(error, heading, WORDING)


def notes(texts: Sequence[str]) -> None:
    """Warnings stand out, and the rest make one paragraph."""
    warnings, others = warnings_first(texts)
    for text in warnings:
        widgets.notice(WORDING.sentence(text))
    if others:
        widgets.small(" ".join(map(WORDING, others)))
