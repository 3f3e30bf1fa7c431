"""A plan as the tables that one orders from."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ringcode_engine.base.messages import Drop, Give, Named, joined, warning
from ringcode_engine.base.values import Rows
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.channels import WIDE_MEGABITS, channel_name, channels_in_band
from ringcode_engine.model.lines import LINES, PRICED
from ringcode_engine.model.options import Equipment, Limits, Protection
from ringcode_engine.model.plan import Lightpath
from ringcode_engine.model.signals import signal_text
from ringcode_engine.orders.cell_text import fibre_of, listed
from ringcode_engine.orders.equipment import Costing
from ringcode_engine.orders.listed import listed_assumptions
from ringcode_engine.planning.optimality import optimality_text
from ringcode_engine.planning.price import Price
from ringcode_engine.verify.cards import switched_taps
from ringcode_engine.verify.limits import broken_limits, cut_clients

FIBRE_WORDS = {
    (1, Protection.NONE): "A one-way ring, unprotected.",
    (2, Protection.NONE): "Two fibres, unprotected.",
    (2, Protection.SWITCHED): "Two fibres, protected against any one cut by an optical switch at each tap.",
    (2, Protection.DUPLICATED): "Two fibres, protected against any one cut or failed port by a copy of each lightpath.",
}
EACH_ITS_OWN = "Two fibres. Each lightpath has the protection that its services need."
_BUILT_FROM = {
    True: "Every link is two cards that face each other on one channel, over two fibres. Every client stays whole.",
    False: "Light may be split to several sites, and the two halves of a card may face different sites, on different "
    "channels. Every client stays whole.",
}
NOT_INCLUDED = "Shelves, filters, amplifiers, splitters, licences, spares and the optical budget are not included."
NEEDS_NO_CODING = "Needs no coding."
NO_CLIENT_CUT = "Cuts no client between lightpaths."


def assumptions(plan: Plan) -> list[str]:
    """What the bill takes for granted."""
    uncoded = f" The best uncoded plan found has {plan.uncoded_ports} ports." if plan.uncoded_ports else ""
    delay = delay_assumption(plan)
    if plan.equipment:
        return [*_of_a_design(plan), *([delay] if plan.instance.km else [])]
    fibre = EACH_ITS_OWN if plan.protections else FIBRE_WORDS[plan.fibres, plan.protection]
    return [
        f"{fibre} Client cards, splitters and the optical budget are not included.",
        f"Needs coding: equipment that computes on payloads.{uncoded}" if plan.codes else NEEDS_NO_CODING,
        "Cuts clients between lightpaths: needs equipment that can, as with virtual concatenation."
        if any(cut_clients(plan))
        else NO_CLIENT_CUT,
        "A duplex transceiver's transmitter and receiver can be tuned to different channels.",
        *([delay] if plan.instance.km else []),
    ]


def delay_assumption(plan: Plan) -> str:
    return (
        f"Delays count 4.9 microseconds a km, and {plan.relay_ms:g} ms at each relay. "
        "The equipment at a service's two ends adds its own."
    )


def _of_a_design(plan: Plan) -> Iterator[str]:
    yield _BUILT_FROM[plan.equipment == Equipment.ORDINARY]
    if plan.codes:
        yield "Needs coding: equipment that computes on payloads."
    yield from listed_assumptions(plan)
    yield NOT_INCLUDED


def warnings(plan: Plan) -> list[str]:
    """What may keep a valid plan from being built, or from being what was meant."""
    found = list(_channel_warnings(plan))
    if plan.kept:
        lifted = {name: value for name, value in plan.kept.limits.in_force.items() if name not in plan.limits.in_force}
        lifted.pop("headroom", None)  # which was left for this very growth
        dropped = [Named(name) for name in broken_limits(plan, Limits(**lifted))]
        if plan.codes and not plan.kept.coding:
            dropped.append(Named("coding", False))
        if dropped:
            made_with = joined(" and ", dropped)
            found.append(
                warning("The kept plan was made with ", made_with, ", which this plan breaks. Set that again.")
            )
    return found


def _channel_warnings(plan: Plan) -> Iterator[str]:
    line, name = LINES.get(plan.instance.line or ""), plan.instance.line
    megabits = line.megabits if line else 0
    if plan.instance.prices:
        fastest = max(map(plan.line_of, range(len(plan.lightpaths))), key=lambda card: card.slots)
        megabits, name = fastest.slots * PRICED.unit_megabits, fastest.name
    is_wide = megabits >= WIDE_MEGABITS
    if is_wide and plan.spacing == 50:
        fault = f"The line {name} is, as a rule, too wide for channels of 50 GHz. "
        yield warning(fault, Drop("spacing"), ".")
    needed = max(path.wavelength for path in plan.lightpaths) + 1
    if needed > (room := channels_in_band(plan.spacing)):
        fixes: list[str | Named] = [Give("max_wavelengths", room)]
        if needed <= channels_in_band(50) and not is_wide:
            fixes.insert(0, Give("spacing", 50))
        if any(other.megabits > megabits for other in LINES.values()):
            fixes.append("try a faster line")
        fault = f"The plan needs {needed:,} channels, but the C band holds {room} at a spacing of {plan.spacing} GHz. "
        yield warning(fault, joined(", or ", fixes), ".")


def status_text(plan: Plan) -> str:
    return f"{plan.cost_status or plan.status}. {optimality_text(plan)}".removesuffix(".")


def bill_table(plan: Plan, price: Price | None = None) -> Rows:
    if plan.equipment:
        return Costing(plan, price).site_rows()
    switches = switched_taps(plan)
    has_switches = switches or plan.protection == Protection.SWITCHED
    rows = [
        site._asdict()
        | {"transceivers": site.transceivers}
        | ({"switches": switches[site.site]} if has_switches else {})
        for site in plan.bill
    ]
    return [row | {"cost": price.of_counts(row)} for row in rows] if price else rows


def with_total(rows: Rows) -> Rows:
    """Rows of sites and numbers, followed by their sums."""

    def total(name: str) -> float | None:
        return None if name in ("item", "unit_price") else round(sum(row[name] for row in rows), 2)

    return [*rows, {name: "Total" if name == "site" else total(name) for name in rows[0]}] if rows else []


def order_table(plan: Plan, price: Price | None = None) -> Rows:
    """What the whole ring needs, in the unit that the price is for."""
    if plan.equipment:
        return Costing(plan, price).order_rows()
    totals = with_total(bill_table(plan))[-1]
    unit = price.unit if price else plan.minimise.removesuffix("s")
    line = plan.instance.line or f"g = {plan.instance.g}"
    items = ("transmitters", "receivers") if unit == "port" else ("transceivers",)
    rows: Rows = [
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
    columns = ["item", "quantity", "unit_price", "cost"] if price else ["item", "quantity"]
    currency = {"currency": price.currency} if price and price.currency else {}
    return [{name: row.get(name) for name in columns} | currency for row in rows]


def lightpath_table(plan: Plan) -> Rows:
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
            **({"line": plan.line_of(number).name} if plan.equipment else {}),
            **({"protection": str(plan.protection_of(number))} if plan.protections else {}),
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


def slot_table(plan: Plan, only: int | None = None) -> Rows:
    clients = {group.name: group.client for group in plan.instance.groups if group.client}
    return [
        {"lightpath": plan.label_of(number), "slot": place, "group": slot.group}
        | ({"signal": clients.get(slot.group)} if clients else {})
        | {"coded": slot.coded, "code_word": slot.code_word}
        for number, path in enumerate(plan.lightpaths)
        if only in (None, number)
        for place, slot in zip(plan.positions_of(number), path.slots, strict=True)
    ]
