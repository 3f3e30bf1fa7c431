"""A case as data: its designs, their figures, and the saving of each."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ringcode_engine.base.values import Rows, plain
from ringcode_engine.cases.designs import LEVELS, Design, WhatIf, designs_of
from ringcode_engine.cases.figures import design_figures
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.options import Equipment
from ringcode_engine.model.prices import DECIMALS

if TYPE_CHECKING:
    import pandas as pd

PROVED, SEARCHED = "proved", "searched"
ORDINARY, SPLITTERS, CODING = (LEVELS[level] for level in Equipment)


@dataclass(frozen=True)
class Case:
    """Several designs of one ring side by side, as `case` found them."""

    designs: tuple[Design, ...]

    @property
    def plans(self) -> dict[str, Plan]:
        """Each design's checked plan, by its name. Its row says whether it `breaks` a need or a limit."""
        return {design.name: design.plan for design in self.designs}

    @cached_property
    def by_name(self) -> dict[str, dict[str, Any]]:
        """Each design's row."""
        rows = {design.name: design_figures(design) for design in self.designs}
        return {one.name: rows[one.name] | _saving(rows[one.name], rows.get(one.against or "")) for one in self.designs}

    def rows(self) -> Rows:
        """One for each design. A `saving` is counted from the design `against`, and is `proved` or `searched`."""
        return [dict(row) for row in self.by_name.values()]

    @property
    def break_even(self) -> dict[str, Any] | None:
        """How much more a card that codes may cost before coding saves nothing. `None` if no saving is known."""
        row = self.by_name.get(CODING)
        if row is None or row["saving"] is None:
            return None
        saving, coding = max(row["saving"], 0), row["coding_cards"]
        return {
            "coding_cards": coding,
            "per_coding_card": _rounded_down(saving / coding) if coding else 0,
            "per_card": _rounded_down(saving / row["cards"]),
        }

    def to_dict(self) -> dict[str, Any]:
        """The case as a JSON document."""
        notes = list(self.plans[ORDINARY].instance.notes)
        return {"format": 1, "designs": self.rows(), "break_even": self.break_even, "notes": notes}

    def to_frame(self) -> pd.DataFrame:
        """The rows as a data frame."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def _repr_html_(self) -> str:
        return self.to_frame().set_index("name").T.to_html()


def case_for(base: WhatIf) -> Case:
    return Case(tuple(designs_of(base)))


def _saving(row: Mapping[str, Any], other: Mapping[str, Any] | None) -> dict[str, Any]:
    """There is none between costs in different units, nor with a design that cannot be ordered."""
    found = dict.fromkeys(("saving", "saving_percent", "saving_basis"))
    if other and other["unit"] == row["unit"] and not (other["breaks"] or row["breaks"]):
        saving = plain(round(other["cost"] - row["cost"], DECIMALS))
        found = {
            "saving": saving,
            "saving_percent": round(100 * saving / other["cost"], 2) if other["cost"] else None,
            "saving_basis": PROVED if row["cost_status"] == other["cost_status"] == "optimal" else SEARCHED,
        }
    return {"against": other and other["name"]} | found


def _rounded_down(amount: float) -> float:
    rounded: float = plain(math.floor(round(100 * amount, 6)) / 100)
    return rounded
