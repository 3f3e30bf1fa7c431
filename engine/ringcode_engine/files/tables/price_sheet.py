"""A price list as a table, with one row for each line card, client port and switch."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ringcode_engine.base.errors import InputError, collecting, refuse, shown
from ringcode_engine.base.messages import Give, Message
from ringcode_engine.base.values import first_few, in_a_sentence
from ringcode_engine.files import money, spans, units
from ringcode_engine.files.cells import NOTHING, Number, quantity, stored
from ringcode_engine.files.draft import Use
from ringcode_engine.files.overrides import NO_FILE
from ringcode_engine.files.rates import decimal_marks, is_bare, names_a_signal, size_of, whole_number
from ringcode_engine.files.sheets import HEADER_ROWS, MOST_NAMED, Row, Sheet, rows_named
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.model.lines import find_line, is_client, is_line, slots_at
from ringcode_engine.model.prices import REACH, SLOTS, Prices
from ringcode_engine.model.signals import is_bit_rate, signal_key

HOW_TO_LIST = "It needs the headers item, rate and price, and rows such as: line card, 100G, 6000."
LINE, CLIENT, PROTECTION, RELAY = "line card", "client port", "protection switch", "relay switch"
_KINDS = {
    PROTECTION: r"\bolp\b|protection( (switch|module|unit|card)|$)|optical (line )?(switch|protection)",
    RELAY: r"relay|fabric|(otn|odu|electrical|grooming)[ -]?switch|cross-? ?connect",
    CLIENT: r"client|tributary",
    LINE: r"\bline\b(?! protection| switch)|ponder|coherent|wavelength",
}
_OPTICS = r"\b(q?sfp|xfp|cfp|optic|transceiver|module|port)"
_SIGNAL = re.compile(
    r"(?i)(?<![\w.])(\d+ ?[x\u00d7] ?)?(\d+(\.\d+)? ?[gtm](b\w*(/s)?|e)?([ -]?(fc|sdi))?(?![\w-])|[\w.-]+)"
)
_ITEM = (
    "item",
    "items",
    "equipment",
    "type",
    "kind",
    "category",
    "name",
    "description",
    "component",
    "product",
    "part",
)
_ROLES: headers.Roles = {
    "price": ("unitprice", "unitcost", "priceeach", "price", "prices", "cost", "netprice", "listprice"),
    "rate": ("rate", "linerate", "signal", "speed", "bitrate", "line", "client", "interface"),
    "reach": tuple(f"{most}reach{unit}" for most in ("", "max", "maximum") for unit in ("", "km", "inkm")),
    "slots": ("slots",),
    "currency": ("currency",),
}


class Header(NamedTuple):
    row: Row
    columns: dict[str, int]
    describing: list[int]
    """The columns that say what an item is."""


class Entry(NamedTuple):
    row: Row
    kind: str
    name: str
    item: str
    values: dict[str, Any]


def is_named_prices(sheet: Sheet) -> bool:
    return headers.word(sheet.name or "") in ("prices", "price", "pricelist", "pricing", "pricebook")


def find_header(sheet: Sheet) -> Header | None:
    for row in sheet.rows[:HEADER_ROWS]:
        names = [money.without_currency(cell) for cell in row.cells]
        columns = {role: found[0] for role, found in headers.assigned(names, {}, _ROLES).items()}
        describing = [column for column, name in enumerate(names) if headers.word(name) in _ITEM]
        if "price" in columns and (describing or "rate" in columns):
            return Header(row, columns, describing)
    return None


def read_price_sheet(account: Account) -> None:
    sheet, draft = account.sheet, account.draft
    header = find_header(sheet)
    rows = [row for row in sheet.rows if header and row.number > header.row.number and row.cells != header.row.cells]
    kinds = {row.number: _kind(header, row) for row in rows if header}
    if not header or not any(_signal(header, row) for row in rows if kinds[row.number]):
        _pass_over(account)
        return
    account.head(header.row)
    account.body = [row for row in rows if kinds[row.number]]
    meanings = dict.fromkeys(header.describing, "item") | {column: role for role, column in header.columns.items()}
    account.take(Use.PRICE, account.body, meanings.keys())
    draft.unreadable += sheet.faults(account.body, meanings.keys())
    _doubt(account, header, [row for row in rows if not kinds[row.number]])
    entries, currency = _entries(account, header, kinds)
    with collecting(draft.unreadable):
        draft.prices = None if draft.unreadable else Prices.of(_document(sheet, entries, currency), sheet.place)
    account.list_columns(meanings, lambda column: ())
    for column in sorted(account.columns_left()):
        account.leave_column(Use.NOTE, column)
    account.leave_rows(Use.NOTE, account.rest())


def _pass_over(account: Account) -> None:
    """A sheet that names no rate is most likely about something else."""
    sheet, found = account.sheet, f"it is not read as a price list. {HOW_TO_LIST}"
    if any(_signals(cell) for row in sheet.rows[:HEADER_ROWS] for cell in row.filled):
        account.draft.warn(sheet.place, f"{found} ", Give("prices", NO_FILE), " if it is not meant as one.")
        account.leave_sheet(Use.NOTHING)
    else:
        account.draft.note(sheet.place, found)
        account.leave_sheet(Use.NOTE)


def _signals(text: str) -> list[str]:
    return [name for found in _SIGNAL.finditer(text[:200]) if names_a_signal(name := found[0]) or is_line(name)]


def _item(header: Header, row: Row) -> str:
    return " ".join(dict.fromkeys(filter(None, map(row.at, header.describing))))


def _signal(header: Header, row: Row) -> str:
    """From the column of rates, or else the fastest that the item's words name."""
    if (own := quantity(row.at(column := header.columns.get("rate")))) not in NOTHING:
        return (
            f"{own}{(units.rate_unit(header.row.at(column)) or 'G')[0]}"
            if is_bare(own) and "slots" not in header.columns
            else own
        )
    return max(_signals(_item(header, row)), key=_gigabits, default="")


def _gigabits(name: str) -> float:
    """A line of SONET or SDH has other slots than a price list's."""
    is_otn = is_line(name) and find_line(name).name.startswith("OTU")
    return float(find_line(name).megabits / 1000) if is_otn else 0 if is_line(name) else size_of(name) or 0


def _named_kinds(item: str) -> list[str]:
    """In the order of their words. What is in brackets only describes the item, unless nothing else does."""
    for text in (re.sub(r"[(\[].*?[)\]]", " ", item), item):
        if found := {kind: match.start() for kind, words in _KINDS.items() if (match := re.search(words, text))}:
            return sorted(found, key=found.__getitem__)
    return [LINE] if re.search(r"\bcards?\b", item) else []


def _kind(header: Header, row: Row) -> str:
    """Without a word for it, `100G` is a line and `100GbE` a client. A row with neither rate nor price is a title."""
    item, signal = _item(header, row).casefold(), _signal(header, row)
    kind, *others = _named_kinds(item) or [""]
    if kind in (PROTECTION, RELAY) and LINE in others and signal:
        return LINE
    is_only_a_signal = not re.sub(r"\bports?|\W", "", item.replace(signal.casefold(), ""))
    if not kind and signal and (is_only_a_signal or (re.search(_OPTICS, item) and not is_bit_rate(signal))):
        is_a_line = is_bit_rate(signal) or signal.upper().startswith("OTU")
        kind = LINE if is_a_line and item in ("", signal.casefold()) else CLIENT if is_client(signal) else ""
    is_a_title = not signal and len(row.filled) == 1 and kind not in (PROTECTION, RELAY)
    return "" if is_a_title else kind


def _doubt(account: Account, header: Header, others: list[Row]) -> None:
    sheet, draft = account.sheet, account.draft
    if priced := [row for row in others if re.search(r"\d", row.at(header.columns["price"]))]:
        names = in_a_sentence(first_few([shown(_item(header, row) or row.filled[0]) for row in priced], MOST_NAMED))
        found = f"{names} {'are' if priced[1:] else 'is'} not priced into the design. "
        advice = f"If an item is a {LINE}, {CLIENT}, {PROTECTION} or {RELAY}, call it that."
        draft.warn(f"{sheet.place}, {rows_named(priced)}", found, advice)
        account.leave_rows(Use.NOTHING, priced)
    for row in [
        row for row in (header.row, *account.body) if re.search(r"(?i)\bpairs?\b|per link", " ".join(row.cells))
    ][:1]:
        draft.warn(sheet.where(row), "it speaks of pairs, but each price is taken for one item. A link has two cards.")
    for row in (row for row in account.body if len(_named_kinds(_item(header, row).casefold())) > 1):
        found = f"{shown(_item(header, row))} is taken for a {_kind(header, row)}, but could be another item."
        draft.warn(sheet.where(row), f"{found} Call it just one of them, and put the rest in brackets.")
    struck = {number for number, column in sheet.struck if column in (header.columns["price"], *header.describing)}
    for row in [row for row in account.body if row.number in struck or row.number in sheet.hidden_rows][:1]:
        draft.warn(sheet.where(row), "it is hidden or struck out, and still used. Delete it if it is not on offer.")


def _entries(account: Account, header: Header, kinds: dict[int, str]) -> tuple[list[Entry], str]:
    column, entries = header.columns["price"], []
    marks = decimal_marks(money.digits_of(stored(row.at(column))) for row in account.body)
    currency, factor = (
        money.currency_in(header.row.at(column)),
        1000 if money.in_thousands(header.row.at(column)) else 1,
    )
    for row in account.body:
        with collecting(account.draft.unreadable, account.sheet.where(row)):
            cell = row.at(column)
            amount, own = money.price(stored(cell), "." if isinstance(cell, Number) else marks, factor)
            own = row.at(header.columns.get("currency")) or own or money.currency_in(cell)
            if own and currency and not money.is_one_currency(own := money.currency_in(own) or own, currency):
                raise InputError(f"this price is in {own}, and others are in {currency}. Give all in one currency.")
            currency = currency or money.currency_in(own) or own
            entries.append(_entry(header, row, kinds[row.number], amount))
    return entries, currency


def _entry(header: Header, row: Row, kind: str, price: float) -> Entry:
    name, item = _signal(header, row), _item(header, row)
    if kind in (PROTECTION, RELAY):
        return Entry(row, kind, kind, item, {"price": price})
    slots, reach = (stored(row.at(header.columns.get(role))) for role in ("slots", "reach"))
    if not (name or (kind == LINE and slots)) or (kind == LINE and not slots and not slots_at(1000 * _gigabits(name))):
        fault, example = (
            f"the rate {shown(name)} is not that of a" if name else "there is no rate for this",
            "100G" if kind == LINE else "10GbE",
        )
        raise InputError(f"{fault} {kind}. Give one such as {example}.")
    values: dict[str, Any] = {"price": price}
    if kind == LINE:
        values["slots"] = whole_number("slots", slots) if slots else slots_at(1000 * _gigabits(name))
        refuse(SLOTS.problems("The number of slots", values["slots"]))
    if kind == LINE and reach not in NOTHING:
        unit = units.length_unit(header.row.at(header.columns["reach"])) or "km"
        values["reach_km"] = spans.length("the reach", reach, "", unit)
        refuse(REACH.problems("the reach", values["reach_km"]))
    return Entry(row, kind, name or item, item, values)


def _document(sheet: Sheet, entries: list[Entry], currency: str) -> dict[str, Any]:
    """As an instance file has it. Two lines of one rate are told apart by their items' words."""
    times = Counter(entry.name for entry in entries if entry.kind == LINE)
    entries = [
        entry._replace(name=entry.item if entry.name in entry.item else f"{entry.name} {entry.item}".strip())
        if entry.kind == LINE and times[entry.name] > 1
        else entry
        for entry in entries
    ]
    refuse(_repeats(sheet, entries))
    prices = {entry.kind: entry.values["price"] for entry in entries}
    return {
        "currency": currency or None,
        "lines": [{"name": entry.name} | entry.values for entry in entries if entry.kind == LINE],
        "clients": {entry.name: entry.values["price"] for entry in entries if entry.kind == CLIENT},
        "protection_switch": prices.get(PROTECTION),
        "relay_site": prices.get(RELAY),
    }


def _repeats(sheet: Sheet, entries: list[Entry]) -> Iterator[str]:
    first: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        key = entry.kind, signal_key(entry.name) if entry.kind == CLIENT else entry.name
        if (earlier := first.setdefault(key, entry)) is not entry:
            fault = f"{shown(entry.name)} has a price in row {earlier.row.number} too. Keep one of the two."
            yield Message(fault, place=sheet.where(entry.row))
