"""What a port or a transceiver costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ringcode_engine.base.declarations import check_options, option, options_of
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.forms import OneOf, Positive, Typed
from ringcode_engine.base.messages import Give, Named, warning
from ringcode_engine.base.values import counted
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.names import name_problem
from ringcode_engine.model.plan import PlanData

PriceUnit = Literal["port", "transceiver"]


_MEANINGS = {"port": "port (one transmitter or one receiver)", "transceiver": "duplex transceiver"}


@dataclass(frozen=True)
class Price:
    """What one unit costs, in any currency."""

    amount: float = option(
        None, Positive(most=1e12), "Price", "What one port, or one transceiver, costs.", name="port_price"
    )
    unit: PriceUnit = option(
        "port", OneOf({"port": "One port", "transceiver": "One transceiver"}, "unit of a price"), "The price is for",
        "What the price buys. A transceiver is a transmitter with a receiver.", name="price_per",
    )  # fmt: skip
    currency: str | None = option(
        None, Typed("a short name, such as EUR", lambda name: not name_problem(name)), "Currency",
        "The price's currency, such as EUR.",
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_options(self)
        if self.amount is None:
            raise InputError.of("A currency needs a price. ", Give("port_price"), ".")

    @classmethod
    def of(cls, **given: Any) -> "Price | None":
        """From any of its options, by name. Without an amount and a currency there is no price."""
        amount, unit, currency = (given.get(name, own.default) for name, own in options_of(cls).items())
        return None if amount is None and currency is None else cls(amount, unit, currency)

    @property
    def items(self) -> tuple[str, ...]:
        """The columns of a bill that this price is paid for."""
        return ("transmitters", "receivers") if self.unit == "port" else ("transceivers",)

    def of_counts(self, counts: Mapping[str, Any]) -> float:
        return round(self.amount * sum(int(counts[item]) for item in self.items), 2)

    @property
    def of_a_card(self) -> float:
        return self.amount * len(self.items)

    def of_plan(self, plan: Plan) -> float:
        if plan.equipment:
            return round(self.of_a_card * plan.cards, 2)
        return round(sum(self.of_counts(site.counts) for site in plan.bill), 2)

    def money(self, amount: float) -> str:
        return money(amount, self.currency)

    def __str__(self) -> str:
        return f"{self.money(self.amount)} per {_MEANINGS[self.unit]}"


def money(amount: float, currency: str | None = None) -> str:
    return f"{amount:,.2f}".removesuffix(".00") + (f" {currency}" if currency else "")


def cost_text(plan: PlanData, cost: float) -> str:
    """A design's cost, which is a number of cards unless there is a price list."""
    return money(cost, prices.currency) if (prices := plan.instance.prices) else counted(int(cost), "card")


def unused_price(plan: PlanData, price: Price | None) -> list[str]:
    """A warning if there is a price list too, since that wins."""
    told = warning("The costs are those of the price list, so ", Named("port_price"), " is not used.")
    return [told] if price and plan.instance.prices else []
