"""A table with named columns: finding its header, and reading a cell by its column's role."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ringcode_engine.files import units
from ringcode_engine.files.cells import Continued, quantity, rate_text, stored
from ringcode_engine.files.draft import Rate
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import is_amount, names_a_signal
from ringcode_engine.files.sheets import HEADER_ROWS, Row, Sheet
from ringcode_engine.files.tables import choices, headers
from ringcode_engine.model.lines import is_client

END_ROLES = ("A end", "Z end")
SITE_ROLES = ("members", "from", "to", *END_ROLES)
_FORMS = (
    ("group", "members", "rate"), ("A end", "Z end", "rate"), ("from", "to", "rate"), ("from", "members", "rate"),
)  # fmt: skip
_BETWEEN_RATES = re.compile(r"[;|\n]")
ROUTE = re.compile(r" (?:[-\u2013\u2014/]|to) |<-?>|\u2194")
_SAMPLE = 20


@dataclass
class HeadedTable:
    sheet: Sheet
    header: Row
    names: list[str]
    """What each column is taken to be headed: its own header, unless the user or another tool's custom says more."""
    columns: dict[str, list[int]]
    """By role. A merged header gives a role several."""
    first_row: int | None = None
    """Where the header starts, if it takes two rows."""
    guessed_rate: bool = False
    """Whether only its unit or its cells show which column holds the rates."""
    holds_routes: bool = False
    """Whether the members may be written as `Leeds - York`. Only a column that the user has named may be."""
    rows: list[Row] = field(default_factory=list)
    unit: str = units.WHOLE

    def word(self, role: str) -> str:
        return headers.word(self.names[self.columns[role][0]]) if role in self.columns else ""

    def cell(self, row: Row, role: str) -> str:
        if role not in self.columns:
            return ""
        try:
            return row.cells[self.columns[role][0]]
        except IndexError:  # a row ends with its last filled cell
            return ""

    def is_filled(self, role: str) -> bool:
        return role in self.columns and any(self.cell(row, role) for row in self.rows)

    def sites_cell(self, row: Row, role: str) -> str:
        """Under a merged header, each site may have a cell of its own."""
        first, *others = self.columns[role]
        if others:
            cells = (cell for column in others if not isinstance(cell := row.at(column), Continued))
            return ";".join(filter(None, [row.at(first), *cells]))
        return ROUTE.sub(";", row.at(first)) if self.holds_routes and role == "members" else row.at(first)

    @property
    def counts_clients(self) -> bool:
        """Whether it has a column for each kind of client, as `1GbE` and `10GbE`, with how many there are."""
        columns = self.columns.get("rate", [])
        return len(columns) > 1 and all(is_client(self.names[column]) for column in columns)

    def rate_cell(self, row: Row) -> str:
        if len(self.columns["rate"]) > 1 and self.counts_clients:
            return next(filter(None, map(row.at, self.columns["rate"])), "")
        return self.cell(row, "rate") or self.signal(row) or ""

    def has_rate(self, row: Row) -> bool:
        text = rate_text(self.rate_cell(row), self.unit)
        return is_amount(text) or is_amount(_BETWEEN_RATES.split(text)[0].strip())

    def rates(self, row: Row) -> list[Rate]:
        """Several, if the cell lists one for each sender."""
        own = self.cell(row, "unit")
        unit = unit_in(own) if own else self.unit
        place, count = self.sheet.where(row), stored(self.cell(row, "quantity")) if "quantity" in self.columns else ""
        parts = _BETWEEN_RATES.split(rate_text(self.rate_cell(row), unit))
        return [Rate(place, part.strip(), unit, count) for part in parts]

    def signal(self, row: Row) -> str | None:
        """A column headed `client` may well name customers."""
        text = self.cell(row, "signal")
        return text if text and (names_a_signal(text) or self.word("signal") != "client") else None

    @property
    def lacking(self) -> list[str]:
        """The columns that the nearest form needs."""
        optional = {"group"} if self.word("members") in headers.MEMBER_LIST else set()
        forms = [form for form in _FORMS if self.columns.keys() & {*form} & {*SITE_ROLES}] or _FORMS[1:2]
        return min(([role for role in form if role not in {*self.columns, *optional}] for form in forms), key=len)


def unit_in(cell: str) -> str:
    """From a column of units."""
    return units.unit_named(cell) or units.rate_unit(cell)


def find_table(sheet: Sheet, given: Overrides) -> HeadedTable | None:
    """A header that names its rate comes before one whose rate has to be guessed."""
    guessed = None
    for table in candidates(sheet, given):
        if not table.lacking and not table.guessed_rate:
            return table
        guessed = guessed or (None if table.lacking else table)
    return guessed


def candidates(sheet: Sheet, given: Overrides) -> Iterator[HeadedTable]:
    """Each of the first rows that has the name of a column in it, taken as the header. Then the likeliest of all."""
    for index in choices.header_places(sheet, given):
        row, *below = sheet.rows[index : index + _SAMPLE]
        if both := below and below[0].number == row.number + 1 and headers.joined(row.cells, below[0].cells):
            yield _table(sheet, Row(row.number + 1, both), below[1:], given, row.number)
        if any(map(headers.is_known, row.cells)) or choices.named_columns(given.column, sheet, row, letters=False):
            yield _table(sheet, row, below, given)
    if given.column and sheet.rows:
        yield likeliest(sheet, given)


def likeliest(sheet: Sheet, given: Overrides) -> HeadedTable:
    """The table by its shape alone. If its first row is like the next, it has no header."""
    rows = sheet.rows[:HEADER_ROWS]
    widest = max(len(row.filled) for row in rows)
    index = next(index for index, row in enumerate(rows) if len(row.filled) >= 0.7 * widest)
    first, *below = sheet.rows[index : index + _SAMPLE]
    amounts = [cell for cell in map(quantity, first.cells) if is_amount(cell) and not headers.is_year(cell)]
    is_named = any(map(headers.is_known, first.cells)) or choices.named_columns(
        given.column, sheet, first, letters=False
    )
    if amounts and not is_named:
        return _table(sheet, Row(first.number - 1, []), [first, *below], given)
    return _table(sheet, first, below, given)


def _table(sheet: Sheet, header: Row, below: list[Row], given: Overrides, first_row: int | None = None) -> HeadedTable:
    said = choices.said_of(sheet, header, given)
    said |= {column: "rate" for column, text in said.items() if units.of_label(text) and not headers.is_known(text)}
    cells = [*headers.translated(header.cells), *[""] * (max(said, default=0) + 1 - len(header.cells))]
    cells = [headers.by_content(cell, [row.at(column) for row in below]) for column, cell in enumerate(cells)]
    names = [said.get(column, cell) for column, cell in enumerate(cells)]
    table = HeadedTable(sheet, header, names, headers.assigned(cells, said, headers.ROLES), first_row)
    table.holds_routes = table.word("members") == "members" and table.columns["members"] in (
        [column] for column in said
    )
    if "members" in table.columns and table.word("quantity") in headers.COUNT:
        del table.columns["quantity"]
    if table.lacking == ["rate"] and (columns := _unnamed_rates(table, below, said)):
        table.columns["rate"], table.guessed_rate = columns, True
    return table


def _unnamed_rates(table: HeadedTable, below: list[Row], said: dict[int, str]) -> list[int]:
    """The columns that each count a client, or else the only one that has a rate's unit or holds signals."""
    used = {*said, *(column for columns in table.columns.values() for column in columns)}
    free = {column: name for column, name in enumerate(table.names) if column not in used}
    with_unit = [column for column, name in free.items() if units.of_label(name)]
    signals = [column for column in free if 2 * sum(names_a_signal(row.at(column)) for row in below) > len(below)]
    counts = [column for column, name in free.items() if is_client(name)]
    return counts or next((columns for columns in (with_unit, signals) if len(columns) == 1), [])
