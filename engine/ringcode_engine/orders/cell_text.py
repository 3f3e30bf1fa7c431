"""How the tables write lists, ranges and fibres."""

from collections.abc import Sequence

from ringcode_engine.base.values import runs
from ringcode_engine.model.plan import PlanData

CELL = 4_000  # characters, far below what a spreadsheet's cell holds


def listed(names: Sequence[str], total: int | None = None) -> str:
    """As many as a cell can hold, of `total` in all."""
    room, shown = CELL, 0
    while shown < len(names) and (room > len(names[shown]) or not shown):
        room -= len(names[shown]) + 2
        shown += 1
    more = (total or len(names)) - shown
    return "; ".join([*(name[:CELL] for name in names[:shown]), *([f"and {more:,} more"] if more > 0 else [])])


def from_to(numbers: range) -> str:
    """A spreadsheet would read 1-8 as a date."""
    return str(numbers[0]) if len(numbers) == 1 else f"{numbers[0]} to {numbers[-1]}"


def fibre_of(plan: PlanData, number: int, tap: str | None = None) -> str:
    """The fibres that a lightpath feeds, or that one of its taps listens to."""
    forward, backward = (bool(taps) if tap is None else tap in taps for taps in plan.directions_of(number))
    return "both" if forward and backward else "forward" if forward else "backward"


def runs_of(numbers: Sequence[int]) -> str:
    """As in `0 to 3, 8`."""
    return ", ".join(map(from_to, runs(numbers)))
