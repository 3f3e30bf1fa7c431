"""The rows below a header: telling services from totals and notes, and keeping those that the user asks for."""

import difflib
from collections.abc import Callable

import numpy as np

from ringcode_engine.base.errors import shown, suggestion
from ringcode_engine.base.messages import Named
from ringcode_engine.files.cells import Continued, quantity, rate_text, split_sites, stored
from ringcode_engine.files.draft import Use
from ringcode_engine.files.overrides import BLANK
from ringcode_engine.files.rates import is_amount
from ringcode_engine.files.sheets import HEADER_ROWS, Row
from ringcode_engine.files.tables import choices, headers, totals
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import SITE_ROLES, HeadedTable
from ringcode_engine.files.tables.notes import find_notes


def select_rows(table: HeadedTable, account: Account) -> None:
    """Give the table its rows."""
    account.head(table.header, table.first_row)
    used = [column for columns in table.columns.values() for column in columns]
    below = [row for row in account.rest() if row.number > table.header.number and any(map(row.at, used))]
    rows = account.body = list(filter(account.wants, _as_a_pivot(table, below)))
    if account.wanted is None and rows:
        roles = [role for role in SITE_ROLES if role in table.columns]
        entries = [_entry(table, row, roles) for row in rows]
        notes = find_notes(table, account, rows, entries)
        _drop_totals(
            table, account, [entry for row, entry in zip(rows, entries, strict=True) if row.number not in notes]
        )
    table.rows = account.body


def _as_a_pivot(table: HeadedTable, rows: list[Row]) -> list[Row]:
    """A pivot table names a site only in the first of its rows. Its head, or a row `Leeds Total`, shows it."""
    first, second = ("A end", "Z end") if "A end" in table.columns else ("from", "to")
    heads = (cell for row in table.sheet.rows[:HEADER_ROWS] if row.number <= table.header.number for cell in row.cells)
    names = {table.cell(row, first) for row in rows}
    if first in table.columns and (
        any(map(headers.is_of_a_pivot, heads)) or any(f"{name} Total" in names for name in names)
    ):
        return fill_down(table, rows, first, lambda row: bool(table.cell(row, second)))
    return rows


def _entry(table: HeadedTable, row: Row, roles: list[str]) -> totals.Entry:
    cells = [cell for role in roles if (cell := table.sites_cell(row, role)) and type(cell) is not Continued]
    sites = list(dict.fromkeys(split_sites(";".join(cells), at_commas=False)))
    name = table.cell(row, "group")
    if not name and not sites:
        name = next((cell for cell in row.filled if not is_amount(quantity(cell))), "")
    if len(sites) != 1:
        return totals.Entry(name, sites, is_whole=bool(sites))
    is_merged_total = sites == [name] and totals.says_total(name)
    return totals.Entry(name, sites, is_whole=bool(table.cell(row, "members")) and not is_merged_total)


def _drop_totals(table: HeadedTable, account: Account, entries: list[totals.Entry]) -> None:
    if rows := account.body:
        figures = totals.sizes(
            (rate_text(table.rate_cell(row), ""), stored(table.cell(row, "quantity"))) for row in rows
        )
        figures = np.column_stack([figures, figures.prod(axis=1)])
        verdicts = totals.in_list(entries, figures, account.ring, are_circuits="members" not in table.columns)
        account.drop_totals({rows[index].number: verdict for index, verdict in verdicts.items()}, "a service")


def fill_down(table: HeadedTable, rows: list[Row], role: str, continues: Callable[[Row], bool] = bool) -> list[Row]:
    """The rows, with an empty cell of this role taking the value above it."""
    column, above, filled = table.columns[role][0], "", []
    for row in rows:
        if not row.at(column) and continues(row):
            row = Row(
                row.number,
                [above if index == column else row.at(index) for index in range(max(len(row.cells), column + 1))],
            )
        above = row.at(column)
        filled.append(row)
    return filled


def keep_chosen(table: HeadedTable, account: Account) -> None:
    """Apply `only`."""
    rows, given = table.rows, account.given
    for column, key in choices.named_columns(given.only, table.sheet, table.header).items():
        account.draft.applied.add(key)
        account.chooses.add(column)
        values = {choices.folded(row.at(column) or BLANK): row.at(column) or BLANK for row in rows}
        wanted = {choices.folded(value): value for value in given.only[key]}
        others = [text for value, text in values.items() if value not in wanted]
        for text in (text for value, text in wanted.items() if value not in values):
            found = f"no row has {shown(text)}, which ", Named("only"), f" asks for. {suggestion(text, others)}"
            is_a_slip = difflib.get_close_matches(text, others, cutoff=0.7) and not text.isdigit()
            if is_a_slip or wanted.keys().isdisjoint(values):
                account.doubt_column(column, *found)
            else:
                account.draft.note(table.sheet.place, f"no row has {shown(text)} in {account.column_name(column)}.")
        table.rows = [row for row in table.rows if choices.folded(row.at(column) or BLANK) in wanted]
    account.body, kept = table.rows, {row.number for row in table.rows}
    if dropped := [row for row in rows if row.number not in kept]:
        account.leave_rows(Use.LEFT_OUT, dropped)
