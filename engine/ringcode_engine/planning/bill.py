"""A plan as the tables that one orders from."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ringcode_engine.base.errors import refuse, shown, suggestion
from ringcode_engine.base.values import plain, positive_problems
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.channels import WIDE_MEGABITS, channel_name, channels_in_band
from ringcode_engine.model.lines import LINES
from ringcode_engine.model.names import name_problem
from ringcode_engine.model.options import Limits, Protection
from ringcode_engine.model.plan import Lightpath
from ringcode_engine.model.signals import signal_text
from ringcode_engine.planning.nearness import nearness
from ringcode_engine.planning.order.words import fibre_of, listed
from ringcode_engine.verify.limits import broken_limits, cut_clients

Table = list[dict[str, Any]]
PriceUnit = Literal["port", "transceiver"]
PRICE_UNITS: dict[PriceUnit, str] = {
    "port": "port (one transmitter or one receiver)",
    "transceiver": "duplex transceiver",
}
FIBRE_WORDS = {
    (1, Protection.NONE): "A one-way ring, unprotected.",
    (2, Protection.NONE): "Two fibres, unprotected.",
    (2, Protection.SWITCHED): "Two fibres, protected against any one cut by an optical switch at each tap.",
    (2, Protection.DUPLICATED): "Two fibres, protected against any one cut or failed port by a copy of each lightpath.",
}
NEEDS_NO_CODING = "Needs no coding."
NO_CLIENT_CUT = "Cuts no client between lightpaths."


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
        return round(sum(row["cost"] for row in bill_table(plan, self)), 2)

    def money(self, amount: float) -> str:
        return f"{money(amount)} {self.currency}" if self.currency else money(amount)

    def __str__(self) -> str:
        return f"{self.money(self.amount)} per {PRICE_UNITS[self.unit]}"


def money(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00")


def assumptions(plan: Plan) -> list[str]:
    """What the bill takes for granted."""
    uncoded = f" The best uncoded plan found has {plan.uncoded_ports} ports." if plan.uncoded_ports else ""
    delay = (
        f"Delays count 4.9 microseconds a km, and {plan.relay_ms:g} ms at each relay. "
        "The equipment at a service's two ends adds its own."
    )
    return [
        f"{FIBRE_WORDS[plan.fibres, plan.protection]} Client cards, splitters and the optical budget are not included.",
        f"Needs coding: equipment that computes on payloads.{uncoded}" if plan.codes else NEEDS_NO_CODING,
        "Cuts clients between lightpaths: needs equipment that can, as with virtual concatenation."
        if any(cut_clients(plan))
        else NO_CLIENT_CUT,
        "A duplex transceiver's transmitter and receiver can be tuned to different channels.",
        *[delay] * bool(plan.instance.km),
    ]


def warnings(plan: Plan) -> list[str]:
    """What may keep a valid plan from being built, or from being what was meant."""
    found = list(_channel_warnings(plan))
    if plan.kept:
        limits = {
            name: value for name, value in vars(plan.kept.limits).items() if vars(plan.limits)[name] in (None, False)
        }
        broken = [f"--{name.replace('_', '-')}" for name in broken_limits(plan, Limits(**limits))]
        if dropped := broken + ["--no-coding"] * (plan.codes and not plan.kept.coding):
            found.append(
                f"The kept plan was made with {' and '.join(dropped)}, which this plan breaks. Give that again."
            )
    return found


def _channel_warnings(plan: Plan) -> Iterator[str]:
    line = LINES.get(plan.instance.line or "")
    megabits = line.megabits if line else 0
    is_wide = megabits >= WIDE_MEGABITS
    if is_wide and plan.spacing == 50:
        yield f"The line {plan.instance.line} is, as a rule, too wide for channels of 50 GHz. Drop --spacing."
    needed = max(path.wavelength for path in plan.lightpaths) + 1
    if needed > (room := channels_in_band(plan.spacing)):
        closer = "Use --spacing 50, or try" if needed <= channels_in_band(50) and not is_wide else "Try"
        faster = " or a faster line" if any(other.megabits > megabits for other in LINES.values()) else ""
        yield (
            f"The plan needs {needed:,} channels, but the C band holds {room} at a spacing of {plan.spacing} GHz. "
            f"{closer} --max-wavelengths {room}{faster}."
        )


def status_text(plan: Plan) -> str:
    return f"{plan.status}. {nearness(plan)}".removesuffix(".")


def bill_table(plan: Plan, price: Price | None = None) -> Table:
    rows = [
        site._asdict()
        | {"transceivers": site.transceivers}
        | ({"switches": site.receivers} if plan.protection == Protection.SWITCHED else {})
        for site in plan.bill
    ]
    return [row | {"cost": price.of_counts(row)} for row in rows] if price else rows


def with_total(rows: Table) -> Table:
    """Rows of sites and numbers, followed by their sums."""
    sums = {name: round(sum(row[name] for row in rows), 2) for name in rows[0] if name != "site"} if rows else {}
    return [*rows, {"site": "Total"} | sums] if rows else []


def order_table(plan: Plan, price: Price | None = None) -> Table:
    """What the whole ring needs, in the unit that the price is for."""
    totals = with_total(bill_table(plan))[-1]
    unit = price.unit if price else plan.minimise.removesuffix("s")
    line = plan.instance.line or f"g = {plan.instance.g}"
    items = ("transmitters", "receivers") if unit == "port" else ("transceivers",)
    rows: Table = [
        {
            "item": f"{name.replace('transceivers', 'duplex transceivers').capitalize()} ({line})",
            "quantity": totals[name],
        }
        | ({"unit_price": price.amount, "cost": round(price.amount * totals[name], 2)} if price else {})
        for name in items
    ]
    if "switches" in totals:
        rows.append({"item": "Optical switches, one for each tap (not priced)", "quantity": totals["switches"]})
    if price:
        rows.append({"item": "Total", "cost": price.of_plan(plan)})
    columns = ["item", "quantity", *["unit_price", "cost"] * bool(price)]
    currency = {"currency": price.currency} if price and price.currency else {}
    return [{name: row.get(name) for name in columns} | currency for row in rows]


def lightpath_table(plan: Plan) -> Table:
    groups = {group.name: group for group in plan.instance.groups}

    def contents(path: Lightpath) -> str:
        units = Counter((slot.group, None if slot.coded else slot.terms[0][0]) for slot in path.slots)
        senders: dict[str, list[str]] = defaultdict(list)
        for (name, sender), count in units.items():
            what = f"{name}, {signal_text(groups[name], count)}" if groups[name].client else name
            senders[what].append(sender or "Coded")
        return listed([f"{', '.join(whose)}: {what}" for what, whose in senders.items()])

    return [
        {
            "lightpath": plan.label_of(number),
            "source": path.source,
            "tapped_by": "; ".join(path.receivers),
            "wavelength": path.wavelength,
            "load": len(path.slots),
            "ports": path.ports,
            "carries": "; ".join(dict.fromkeys(slot.group for slot in path.slots)),
            **({"fibre": fibre_of(plan, number)} if plan.fibres == 2 else {}),
            "channel": channel_name(path.wavelength, plan.spacing),
            **plan.lightpath_figures(number),
            "contents": contents(path),
        }
        for number, path in enumerate(plan.lightpaths)
    ]


def slot_table(plan: Plan, only: int | None = None) -> Table:
    clients = {group.name: group.client for group in plan.instance.groups if group.client}
    return [
        {"lightpath": plan.label_of(number), "slot": place, "group": slot.group}
        | ({"signal": clients.get(slot.group)} if clients else {})
        | {"coded": slot.coded, "code_word": slot.code_word}
        for number, path in enumerate(plan.lightpaths)
        if only in (None, number)
        for place, slot in zip(plan.positions_of(number), path.slots, strict=True)
    ]
