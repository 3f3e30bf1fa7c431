"""A table with named columns: finding its header, and telling its data from titles, totals and footnotes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ringcode_engine.base.errors import shown
from ringcode_engine.base.values import first_few
from ringcode_engine.files.cells import Continued, fault, quantity
from ringcode_engine.files.draft import Draft, Overrides, Rate
from ringcode_engine.files.rates import names_a_signal
from ringcode_engine.files.sheets import Row, Sheet, letter, named
from ringcode_engine.files.tables import headers

HEADER_ROWS = 100
ROLES = {
    "group": headers.GROUP + headers.LABEL,
    "members": headers.MEMBER_LIST + headers.MEMBER,
    "from": headers.FROM,
    "to": headers.TO,
    "A end": headers.A_END,
    "Z end": headers.Z_END,
    "rate": headers.RATE + headers.OTHER_RATE,
    "signal": ("signal", "clientsignal", "client"),
    "units per client": ("unitsperclient",),
    "unit": ("unit", "rateunit", "units"),
    "quantity": ("quantity", "qty", "numberofclients", "numberofcircuits"),
    "direction": ("direction", "duplex", "bidirectional", "bidir", "bothways", "twoway"),
    "role": ("role",),
}
SITE_ROLES = ("members", "from", "to", "A end", "Z end")
_FORMS = (
    ("group", "members", "rate"), ("from", "to", "rate"), ("A end", "Z end", "rate"), ("from", "members", "rate"),
)  # fmt: skip
_BETWEEN_RATES = re.compile(r"[;|\n]")
_KNOWN_WORDS = frozenset(word for words in ROLES.values() for word in words)


@dataclass
class HeadedTable:
    sheet: Sheet
    header: Row
    columns: dict[str, list[int]]
    """By role. A merged header gives a role several."""
    rows: list[Row] = field(default_factory=list)
    prefix: str = ""

    def word(self, role: str) -> str:
        return headers.word(self.cell(self.header, role))

    def cell(self, row: Row, role: str) -> str:
        columns = self.columns.get(role)
        return row.cells[columns[0]] if columns and columns[0] < len(row.cells) else ""

    def is_filled(self, role: str) -> bool:
        return role in self.columns and any(self.cell(row, role) for row in self.rows)

    def sites_cell(self, row: Row, role: str) -> str:
        """Under a merged header, each site may have a cell of its own."""
        if len(self.columns.get(role, ())) < 2:
            return self.cell(row, role)
        first, *others = map(row.at, self.columns[role])
        return ";".join(filter(None, [first, *(cell for cell in others if not isinstance(cell, Continued))]))

    def rates(self, row: Row) -> list[Rate]:
        """Several, if the cell lists one for each sender."""
        unit, text = self.cell(row, "unit"), quantity(self.cell(row, "rate")) or self.signal(row) or ""
        prefix = _prefix(unit) if unit else self.prefix
        place, count = self.sheet.where(row), quantity(self.cell(row, "quantity"))
        return [Rate(place, part.strip(), prefix, count) for part in _BETWEEN_RATES.split(text)]

    def signal(self, row: Row) -> str | None:
        """A column headed `client` may well name customers."""
        text = self.cell(row, "signal")
        return text if text and (self.word("signal") != "client" or names_a_signal(text)) else None

    @property
    def lacking(self) -> list[str]:
        """The columns that the nearest form needs."""
        optional = {"group"} if self.word("members") in headers.MEMBER_LIST else set()
        return min(([role for role in form if role not in {*self.columns, *optional}] for form in _FORMS), key=len)


def candidates(sheet: Sheet) -> Iterator[HeadedTable]:
    """Each of the first rows that has the name of a column in it, taken as the header."""
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        if _KNOWN_WORDS.isdisjoint(map(headers.word, row.cells)):
            continue
        columns: dict[str, list[int]] = {}
        free = [
            _unless_signals(cell, column, sheet.rows[index + 1 : index + 4]) for column, cell in enumerate(row.cells)
        ]
        for role, words in ROLES.items():
            if found := headers.columns(free, words):
                columns[role] = found
                free = ["" if column in found else cell for column, cell in enumerate(free)]
        yield HeadedTable(sheet, row, columns)


def _unless_signals(cell: str, column: int, below: list[Row]) -> str:
    """A column `service` or `type` that holds names such as 10GbE is a column of signals."""
    vague = headers.word(cell) in ("service", "servicetype", "type", "interface")
    return "signal" if vague and any(names_a_signal(row.at(column)) for row in below) else cell


def find_table(sheet: Sheet) -> HeadedTable | None:
    return next((table for table in candidates(sheet) if not table.lacking), None)


def _prefix(text: str) -> str:
    return headers.bit_rate_prefix(text) or headers.bit_rate_prefix(f"({text})")


def titled_prefix(sheet: Sheet, header: Row) -> str:
    """The unit that the titles above a table state, or else the sheet's name."""
    titles = [cell for row in sheet.rows[:HEADER_ROWS] if row.number < header.number for cell in row.cells]
    if any(map(headers.says_units, titles)) and not any(re.search(r"(?i)units? ?[:=]", title) for title in titles):
        return ""
    stated = set(map(headers.bit_rate_prefix, titles)) - {""}
    return stated.pop() if len(stated) == 1 else headers.bit_rate_prefix(sheet.name or "")


def select_rows(table: HeadedTable, given: Overrides, draft: Draft) -> None:
    """Keep the rows below the header, less those that plainly are not data, which the notes name."""
    sheet, header = table.sheet, table.header
    below = [row for row in sheet.rows if row.number > header.number and row.cells != header.cells]
    stated = table.cell(header, "rate")
    if below and _is_units_row(table, below[0]):
        stated += f" ({table.cell(below.pop(0), 'rate').strip('()[]')})"
    implied = "G" if table.word("rate") == "pathbandwidth" else titled_prefix(sheet, header)  # as GNPy has it
    table.prefix = given.prefix(headers.bit_rate_prefix(stated) or ("" if headers.says_units(stated) else implied))
    if given.unit or "unit" not in table.columns or not any(_prefix(table.cell(row, "unit")) for row in below):
        table.columns.pop("unit", None)
    if "signal" in table.columns and not any(map(table.signal, below)):
        del table.columns["signal"]
    last_full = max((row.number for row in below if sum(map(bool, row.cells)) > 1), default=0)
    used = sorted(column for columns in table.columns.values() for column in columns)
    groups = {table.cell(row, "group") for row in below if table.cell(row, "rate")}
    skipped = []
    for row in below:
        if any(map(row.at, used)) and not _is_aside(table, row, groups, row.number > last_full):
            table.rows.append(row)
        else:
            skipped.append(row.number)
    if skipped:
        draft.note(sheet.place, f"no group was taken from {named('row', skipped)}.")


def _is_units_row(table: HeadedTable, row: Row) -> bool:
    unit = table.cell(row, "rate")
    if re.search(r"\d", unit) or fault(unit, ""):
        return False
    labels = [table.cell(row, role) in ("", table.cell(table.header, role)) for role in ("group", *SITE_ROLES)]
    return bool(unit) and bool(all(labels) or _prefix(unit) or headers.says_units(unit))


def _is_aside(table: HeadedTable, row: Row, groups: set[str], at_the_end: bool) -> bool:
    """Whether the row is a comment, a total or a footnote."""
    label = next(cell for cell in row.cells if cell)
    if len(row.cells) > 1 and label[0] != "#" and headers.word(label) not in headers.TOTAL:
        return False
    if fault(label, ""):
        return False
    sites = [cell for role in SITE_ROLES if (cell := table.cell(row, role))]
    first_column = table.columns.get("group", [0])[0] == 0
    if at_the_end and len(row.cells) == 1 and first_column:
        return True
    alone = sum(map(bool, row.cells)) == 1
    if label[0] == "#":
        return not table.cell(row, "rate") and label not in groups and (alone or not sites or label[1:2] in "# ")
    paired = "members" not in table.columns
    only_label = all(isinstance(cell, Continued) or (cell == label and (alone or paired)) for cell in sites)
    return headers.word(label) in headers.TOTAL and only_label


def report(table: HeadedTable, draft: Draft) -> None:
    """Tell of whatever in the table cannot be read, or was not used. Call it once the columns are settled."""
    sheet, header, rows = table.sheet, table.header, table.rows
    used = set()
    for role, (first, *others) in table.columns.items():
        used |= {first, *(others if role in SITE_ROLES else ())}
        if twins := [column for column in others if not isinstance(header.cells[column], Continued)]:
            draft.problem(
                sheet.where(header),
                f"columns {' and '.join(map(letter, [first, *twins]))} are both headed "
                f"{shown(header.cells[first])}. Rename or delete one.",
            )
    draft.unreadable += sheet.faults(rows, used)
    draft.notes += sheet.warnings(rows, used)
    for row in rows:
        if sheet.name is None and len(row.cells) > len(header.cells):
            draft.problem(
                sheet.where(row),
                f"{shown(row.cells[-1])} lies beyond the last header. Put quotes round a list "
                "of members or a decimal comma, or give the column a header.",
            )
    filled = {column for row in rows for column, cell in enumerate(row.cells) if cell and column not in used}
    if names := [shown(header.at(column) or letter(column)) for column in sorted(filled)]:
        draft.note(sheet.place, f"these columns are not used: {', '.join(first_few(names, 10))}.")
