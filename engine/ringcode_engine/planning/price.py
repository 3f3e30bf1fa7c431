"""What a port or a transceiver costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ringcode_engine.base.errors import refuse, shown, suggestion
from ringcode_engine.base.values import plain, positive_problems
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.names import name_problem

PriceUnit = Literal["port", "transceiver"]


PRICE_UNITS: dict[PriceUnit, str] = {
    "port": "port (one transmitter or one receiver)",
    "transceiver": "duplex transceiver",
}


@dataclass(frozen=True)
class Price:
    """What one unit costs, in any currency."""

    amount: float
    unit: PriceUnit = "port"
    currency: str | None = None

    def __post_init__(self) -> None:
        vars(self)["amount"] = plain(self.amount)
        unknown = f"A price cannot be per {shown(self.unit)}. {suggestion(self.unit, PRICE_UNITS)}"
        problems = positive_problems("port_price", self.amount, 1e12) + [unknown] * (
            self.unit not in tuple(PRICE_UNITS)
        )
        if self.currency is not None and (problem := name_problem(self.currency)):
            problems.append(f"currency: {problem}")
        refuse(problems)

    @classmethod
    def of(cls, amount: float | None, unit: PriceUnit = "port", currency: str | None = None) -> "Price | None":
        refuse(["A currency needs a price. Add --port-price."] * (amount is None and currency is not None))
        return None if amount is None else cls(amount, unit, currency)

    @property
    def items(self) -> tuple[str, ...]:
        """The columns of a bill that this price is paid for."""
        return ("transmitters", "receivers") if self.unit == "port" else ("transceivers",)

    def of_counts(self, counts: Mapping[str, Any]) -> float:
        return round(self.amount * sum(int(counts[item]) for item in self.items), 2)

    def of_plan(self, plan: Plan) -> float:
        return round(sum(self.of_counts(site.counts) for site in plan.bill), 2)

    def money(self, amount: float) -> str:
        return f"{money(amount)} {self.currency}" if self.currency else money(amount)

    def __str__(self) -> str:
        return f"{self.money(self.amount)} per {PRICE_UNITS[self.unit]}"


def money(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00")
