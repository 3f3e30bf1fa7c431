"""A price list and the links in service as rows of text for an editor, and those rows read back."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ringcode_engine.files.draft import DraftLink
from ringcode_engine.files.instance_files import price_table
from ringcode_engine.files.service_rows import TextRows
from ringcode_engine.files.sheets import Row, Sheet, numbered_rows
from ringcode_engine.files.side_files import sheet_links, sheet_prices
from ringcode_engine.model.lines import named_megabits, slots_at
from ringcode_engine.model.prices import Prices
from ringcode_engine.model.signals import is_bit_rate


def price_rows(prices: Prices | None) -> TextRows:
    """Nothing stands twice, so that one cell changes a line's rate, and one the currency."""
    rows = price_table(prices)
    for row in rows:
        if is_bit_rate(rate := row.get("rate", "")) and row.get("slots") == slots_at(named_megabits(rate)):
            del row["slots"]
    return [_texts(row | ({"currency": None} if number else {})) for number, row in enumerate(rows)]


def listed_rows(links: Iterable[DraftLink]) -> TextRows:
    """A file's mistakes stay as they are, to be corrected."""
    rows = []
    for _, entry, route in links:
        own = dict(entry) if isinstance(entry, Mapping) else {}
        ends = own["ends"] if isinstance(own.get("ends"), list | tuple) else ()
        row = dict(zip(("A end", "Z end"), ends, strict=False))
        row |= {key: own.get(key) for key in ("line", "protection", "way", "channel")}
        rows.append(_texts(row | ({"way": route} if route else {})))
    return rows


def typed_prices(rows: TextRows, notes: list[str]) -> Prices | None:
    has_slots = any(row.get("slots", "").strip() for row in rows)
    columns = ["item", "rate", "price", "currency", "reach (km)", *(["slots"] if has_slots else [])]
    sheet = _sheet("the table of prices", columns, rows)
    return sheet_prices(sheet, notes) if sheet.rows[1:] else None


def typed_links(rows: TextRows, notes: list[str]) -> list[DraftLink]:
    columns = ["A end", "Z end", "line", "protection", "way", "channel"]
    sheet = _sheet("the table of links", columns, rows)
    return sheet_links(sheet, notes) if sheet.rows[1:] else []


def _texts(row: Mapping[str, Any]) -> dict[str, str]:
    return {column: str(cell) for column, cell in row.items() if cell is not None}


def _sheet(name: str, columns: Sequence[str], rows: TextRows) -> Sheet:
    body = numbered_rows([[row.get(column, "") for column in columns] for row in rows])
    return Sheet(name, None, [Row(0, list(columns)), *body])
