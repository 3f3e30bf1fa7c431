"""A case in words: its answer, its table and its assumptions, the same on a terminal, a page and a workbook."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from ringcode_engine.base.declarations import only
from ringcode_engine.base.messages import Named, Wording, warnings_first
from ringcode_engine.base.values import Rows, ceil_div, counted, in_a_sentence
from ringcode_engine.cases.case import CODING, ORDINARY, PROVED, SPLITTERS, Case
from ringcode_engine.cases.designs import IN_SERVICE, PAIRS, Design
from ringcode_engine.cases.figures import CARDS, cost_key
from ringcode_engine.model.options import Protection
from ringcode_engine.orders.bill import NOT_INCLUDED, delay_assumption, warnings
from ringcode_engine.orders.equipment import PLURALS, Costing
from ringcode_engine.orders.listed import listed_assumptions, listed_sentences
from ringcode_engine.planning.price import money

Row = Mapping[str, Any]
_SAVES = {SPLITTERS: "Splitters save", CODING: "Coding saves"}
_BELOW = {SPLITTERS: "ordinary equipment", CODING: "splitters alone"}
_OTHER = {
    PAIRS: "a wavelength for each pair of sites",
    ORDINARY: "the best design from scratch on ordinary equipment",
    SPLITTERS: "the best design from scratch with splitters",
    CODING: "the best design from scratch with coding",
}
_TERMS = (
    "Ordinary equipment has only links, each of two cards that face each other, and sites may pass clients on. With a "
    "wavelength for each pair, no site does. Splitters let one card's light reach several sites. Coding also mixes "
    "several sites' data in one slot. Cards cost the same at every level."
)
_BASES = (
    "A saving is proved if both designs are proved to be the cheapest. Otherwise it lies between two searched "
    "designs, and a longer search could make it larger or smaller."
)


class Told(NamedTuple):
    answer: str
    findings: list[str]
    table: Rows
    """One row for each figure, and one column of text for each design."""
    assumptions: list[str]
    warnings: list[str]


def told(case: Case, wording: Wording) -> Told:
    plans = case.plans
    doubts = [*warnings_first(plans[ORDINARY].instance.messages)[0], *warnings(plans[ORDINARY])]
    findings = [sentence for design in _in_telling_order(case) for sentence in _findings(case, design, wording)]
    return Told(
        _answer(case), findings, _table(case), list(_assumptions(case, wording)), [*map(wording.sentence, doubts)]
    )


def in_blocks(table: Rows, most: int) -> Iterator[Rows]:
    """The table in parts of at most so many designs."""
    label, *names = table[0]
    size = ceil_div(len(names), ceil_div(len(names), most))
    for first in range(0, len(names), size):
        yield [only([label, *names[first : first + size]], row) for row in table]


def _amount(cost: float, unit: str | None) -> str:
    return counted(int(cost), "card") if unit == CARDS else money(cost, unit)


def _in_telling_order(case: Case) -> list[Design]:
    """A wavelength for each pair is what ordinary equipment is held against, so it comes after that."""
    pairs, ordinary, *others = case.designs
    return [ordinary, pairs, *others]


def _answer(case: Case) -> str:
    rows = [case.by_name[name] for name in _SAVES if name in case.by_name]
    subject = "splitters and coding" if rows[1:] else "splitters"
    if any(row["saving"] is None for row in rows):
        return f"What {subject} would save is not known, because a design misses a need or a limit."
    is_proved = all(row["saving_basis"] == PROVED for row in rows)
    basis = "This is proved." if is_proved else "This is what the search found, and it is not proved."
    if not any(row["saving"] for row in rows):
        return f"{subject.capitalize()} save nothing on this ring. {basis}"
    first, *more = (_saved(row) if row["saving"] else "nothing" for row in rows)
    coding = f", and coding saves {more[0]}{' more' if rows[0]['saving'] else ''}" if more else ""
    pairs = case.by_name[PAIRS]
    is_undercut = not pairs["breaks"] and pairs["cost"] < rows[-1]["cost"]  # since that design alone has no hub
    hub = " Without the hub, a wavelength for each pair of sites costs less still." if is_undercut else ""
    return f"On this ring, splitters save {first}{coding}. {basis}{hub}"


def _saved(row: Row) -> str:
    share = f" ({abs(row['saving_percent']):.1f}%)" if row["saving_percent"] else ""
    return _amount(abs(row["saving"]), row["unit"]) + share


def _findings(case: Case, design: Design, wording: Wording) -> Iterator[str]:
    row, name = case.by_name[design.name], design.name
    cost = _amount(row["cost"], row["unit"])
    costs = f"{'needs' if row['unit'] == CARDS else 'costs'} {cost}"
    basis = " (proved)" if row["saving_basis"] == PROVED else " (searched, not proved)"
    subject = _OTHER[name].replace(" from scratch", "").capitalize() if name in _OTHER else f'"{name}"'
    if design.breaks:
        subject = subject.replace("best", "nearest")
        fault = wording(next(iter(design.breaks.values()))).partition(". Service ")[0].rstrip(".")
        yield f"{subject} {costs}, but cannot be ordered. {fault}."
    elif name in _SAVES and row["saving"] is not None:
        found = f"{_SAVES[name]} {_saved(row) if row['saving'] else 'nothing'} against {_BELOW[name]}{basis}."
        yield f"{found} {_break_even(case, row)}" if name == CODING else found
    elif name != PAIRS:
        subject = "The design around what is in service" if name == IN_SERVICE else subject
        difference = ""
        if row["saving"] is not None:
            than = f"{_saved(row)} {'less' if row['saving'] > 0 else 'more'} than" if row["saving"] else "the same as"
            hub = ", without the hub" if row["against"] == PAIRS and design.plan.topology == "hub" else ""
            difference = f" That is {than} {_OTHER[row['against']]}{hub}{basis}."
        yield " ".join(filter(None, [f"{subject} {costs}.{difference}", design.remark, *_purchase(design)]))


def _purchase(design: Design) -> list[str]:
    plan, costing = design.plan, Costing(design.plan, design.price)
    if plan.instance.links:
        return listed_sentences(plan, costing)
    return [f"To buy: {costing.to_buy()}."] if plan.kept else []


def _break_even(case: Case, row: Row) -> str:
    even = case.break_even
    if not even or not row["saving"]:
        return "So a card that can code is worth no more than one that cannot."
    each, every = (
        f"{even[key]:.0%}" if row["unit"] == CARDS else money(even[key], row["unit"])
        for key in ("per_coding_card", "per_card")
    )
    coding = counted(even["coding_cards"], "card")
    found = f"The saving is gone if each of the {coding} that code or decode costs {each} more"
    return found + (
        "." if even["coding_cards"] == row["cards"] else f", or if all {row['cards']:,} cards cost {every} more."
    )


def _table(case: Case) -> Rows:
    rows = case.rows()
    units = {row["unit"] for row in rows}
    shared = next(iter(units)) if len(units) == 1 else None

    def cash(key: str) -> Callable[[Row], str | None]:
        return lambda row: None if row[key] is None else money(row[key], None if shared else row["unit"])

    def saving(row: Row) -> str | None:
        share = f" ({row['saving_percent']:.1f}%)" if row["saving_percent"] else ""
        return row["saving_basis"] and (f"{cash('saving')(row)}{share}" if row["saving"] else "nothing")

    def ms(key: str) -> Callable[[Row], str | None]:
        return lambda row: None if row[key] is None else f"{row[key]:.3f}"

    def when(condition: object, cell: Callable[[Row], str | None]) -> Callable[[Row], str | None]:
        return cell if condition else lambda row: None

    cells: dict[str, Callable[[Row], str | None]] = {
        f"Cost ({shared})" if shared else "Cost": cash("cost"),
        **{f"of which {kind}": cash(cost_key(kind)) for kind in PLURALS.values()},
        "To buy": when(any(row["cost_to_buy"] != row["cost"] for row in rows), cash("cost_to_buy")),
        "No design costs less than": cash("cost_bound"),
        "Saving": saving,
        "Saving is against": lambda row: row["saving_basis"] and row["against"],
        "Proved or searched": lambda row: row["saving_basis"],
        "Cards": lambda row: f"{row['cards']:,}",
        "Wavelengths": lambda row: f"{row['wavelengths']:,}",
        "Longest delay (ms)": ms("delay_ms"),
        "Longest delay after a cut (ms)": ms("delay_after_a_cut_ms"),
        "Spare capacity": lambda row: f"{row['spare_capacity']:.0%}",
        "Services lost to the worst cut": lambda row: f"{row['lost_to_worst_cut']:,} of {row['services']:,}",
        "Services lost with one site": lambda row: f"{row['lost_to_worst_site']:,} ({row['worst_site']})",
        "Every need is met": lambda row: "yes" if row["needs_met"] else "no",
        "Can be ordered": when(any(row["breaks"] for row in rows), lambda row: "no" if row["breaks"] else "yes"),
    }
    table = [{"": label} | {row["name"]: cell(row) or "" for row in rows} for label, cell in cells.items()]
    return [line for line in table if any(line[row["name"]] for row in rows)]


def _assumptions(case: Case, wording: Wording) -> Iterator[str]:
    design = next(one for one in case.designs if one.name == ORDINARY)
    plan, instance = design.plan, design.plan.instance
    length = f", on {sum(filter(None, instance.km)):,.10g} km of fibre" if instance.km else ""
    asked = plan.chosen_limits | ({"protection": str(plan.protection)} if plan.protection != Protection.NONE else {})
    asked |= {"hub": instance.hub} if plan.topology == "hub" else {}
    named = [
        wording.joined([Named(name, ",".join(value) or "none" if isinstance(value, tuple) else value)], "")
        for name, value in asked.items()
    ]
    size = f"{counted(len(instance.groups), 'service')} between {counted(len(instance.ring), 'site')}"
    yield f"The ring has {size}{length}." + (f" It is designed with {in_a_sentence(named)}." if named else "")
    yield f"{_prices(design)} {NOT_INCLUDED}"
    yield _TERMS
    short = " The time limit cut a search short." if any(one.plan.cut_short for one in case.designs) else ""
    yield f"{_BASES} The search had seed {plan.seed} and effort {plan.effort:g}.{short}"
    spare = "Spare capacity is the free share of the cards' slots. The lost site is the one that takes down most."
    after = "The delay after a cut counts the services that survive it."
    yield f"{spare} {delay_assumption(plan)} {after}" if instance.km else f"{spare} Delays need the span lengths."
    if IN_SERVICE in case.by_name:
        yield from listed_assumptions(case.plans[IN_SERVICE])[:1]


def _prices(design: Design) -> str:
    if not (prices := design.plan.instance.prices):
        return f"Only cards are priced, at {design.price}." if design.price else "Without prices, cards are counted."
    items = [
        *((f"{line.name} card", line.price) for line in prices.lines),
        *((f"{signal} port", price) for signal, price in prices.clients),
        ("protection switch", prices.protection_switch),
        ("relay switch", prices.relay_site),
    ]
    currency = f" in {prices.currency}" if prices.currency else ""
    return f"The prices{currency} are: {'; '.join(f'{name} {money(price)}' for name, price in items)}."
