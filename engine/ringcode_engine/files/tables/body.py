"""The rows below a header: telling services from totals and notes, and keeping those that the user asks for."""

import difflib
import math
import re
from collections.abc import Callable

import numpy as np

from ringcode_engine.base.errors import shown, suggestion
from ringcode_engine.base.messages import Named
from ringcode_engine.files.cells import Continued, Date, fault, quantity, rate_text, split_sites, stored
from ringcode_engine.files.draft import Use
from ringcode_engine.files.overrides import BLANK
from ringcode_engine.files.rates import is_amount, is_bare
from ringcode_engine.files.sheets import HEADER_ROWS, Row, letter
from ringcode_engine.files.suspicions import MOST_WARNINGS
from ringcode_engine.files.tables import choices, headers, totals
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import SITE_ROLES, HeadedTable, unit_in

_SIGNATURE = re.compile(r"(?i).*(:| by)")
_SIGN_OFF = ("source", "date", "version", "revision", "author", "signed", "signature")


def is_signature(label: str, *, has_amount: bool) -> bool:
    """Whether a row that starts like this is about the file. A site may be called Source, but not `Checked by`."""
    is_word = headers.word(label) in _SIGN_OFF or headers.is_remark(label)
    return bool(_SIGNATURE.fullmatch(label)) or (is_word and not has_amount)


def select_rows(table: HeadedTable, account: Account) -> None:
    """Give the table its rows and the unit of its bare numbers."""
    account.head(table.header, table.first_row)
    used = [column for columns in table.columns.values() for column in columns]
    below = [row for row in account.rest() if row.number > table.header.number and any(map(row.at, used))]
    if account.wanted is None:
        _drop_totals(table, account, _without_notes(table, account, _filled_down(table, account, below)))
    else:
        account.body = [row for row in _filled_down(table, account, below) if row.number in account.wanted]
    table.rows = account.body
    _settle_unit(table, account)
    if "signal" in table.columns and not any(map(table.signal, table.rows)):
        del table.columns["signal"]


def _filled_down(table: HeadedTable, account: Account, rows: list[Row]) -> list[Row]:
    """A pivot table names a site only in the first of its rows."""
    role = next((role for role in ("A end", "from") if role in table.columns), None)
    heads = (cell for row in table.sheet.rows[:HEADER_ROWS] if row.number <= table.header.number for cell in row.cells)
    if role is None or not any(map(headers.is_of_a_pivot, heads)):
        return rows
    return fill_down(table, rows, role, lambda row: bool(table.cell(row, "Z end") or table.cell(row, "to")))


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


def _entry(table: HeadedTable, row: Row) -> totals.Entry:
    cells = {
        role: cell
        for role in SITE_ROLES
        if role in table.columns and (cell := table.sites_cell(row, role)) and not isinstance(cell, Continued)
    }
    sites = list(dict.fromkeys(site for cell in cells.values() for site in split_sites(cell, at_commas=False)))
    name = table.cell(row, "group")
    is_whole = len(sites) > 1 or ("members" in cells and not (sites == [name] and totals.says_total(name)))
    return totals.Entry(name or ("" if sites else _label(row)), sites, is_whole)


def _label(row: Row) -> str:
    return next((cell for cell in row.filled if not is_amount(quantity(cell))), "")


def _without_notes(table: HeadedTable, account: Account, rows: list[Row]) -> dict[int, tuple[Row, totals.Entry]]:
    """The rows that are left, by their numbers. The others stay in the account, to be judged with its leftovers."""
    entries = {row.number: (row, _entry(table, row)) for row in rows}
    rated = {row.number for row in rows if table.has_rate(row)}
    signed = {row.number for row in rows if is_signature(row.filled[0], has_amount=row.number in rated)}
    known = account.ring | {
        name for number in rated - signed for name in (entries[number][1].name, *entries[number][1].sites)
    } - {""}
    last, previous, is_detached = max(rated - signed, default=math.inf), table.header.number, False
    kept, doubted = {}, []
    for number, (row, entry) in entries.items():
        is_detached, previous = number > last and (is_detached or number > previous + 1), number
        label, is_alone = row.filled[0], len(row.filled) == 1
        is_strange = known.isdisjoint([entry.name, *entry.sites])
        if number in rated - signed or any(fault(cell, "") for cell in row.cells if not isinstance(cell, Date)):
            is_note = False
        elif number in signed and (is_strange or number > last):
            is_note = is_strange or not entry.is_whole or known.isdisjoint(entry.sites[1:])
        elif label[0] == "#":
            is_note = (
                not table.rate_cell(row) and label not in known and (is_alone or not entry.sites or label[1:2] in "# ")
            )
        elif is_alone and number > last:
            is_note = (
                label not in known if is_detached else len(row.cells) == 1 and table.columns.get("group", [0])[0] == 0
            )
        else:
            is_note = is_strange and (is_detached or (is_alone and " " in label and not entry.is_whole))
            doubted += [row] * (is_note and (number < last or (entry.is_whole and not signed)))
        if is_note:
            is_detached = number > last
        else:
            kept[number] = row, entry
    account.body = [row for row, _ in kept.values()]
    for row in doubted[:MOST_WARNINGS]:
        account.doubt_row(
            row, f"{shown(', '.join(row.filled))} has no rate and no known site, so it is taken for a note."
        )
    return kept


def _drop_totals(table: HeadedTable, account: Account, kept: dict[int, tuple[Row, totals.Entry]]) -> None:
    if not kept:
        return
    rows, entries = zip(*kept.values(), strict=True)
    figures = totals.sizes((rate_text(table.rate_cell(row), ""), stored(table.cell(row, "quantity"))) for row in rows)
    figures = np.column_stack([figures, figures.prod(axis=1)])
    verdicts = totals.in_list(entries, figures, account.ring, are_services="members" not in table.columns)
    account.drop_totals({rows[index].number: verdict for index, verdict in verdicts.items()}, "a service")


def _settle_unit(table: HeadedTable, account: Account) -> None:
    column, given = table.columns["rate"][0], account.given
    label = headers.translated([table.header.at(each) for each in range(len(table.names))])[column]
    table.unit = account.settle_unit(label, account.said.get(column, ""))
    if given.unit or not any(unit_in(table.cell(row, "unit")) for row in table.rows):
        if given.unit and "unit" in table.columns:
            account.leave_column(Use.LEFT_OUT, table.columns["unit"][0])
        table.columns.pop("unit", None)
    if not table.counts_clients and any(
        is_bare(rate_text(table.rate_cell(row), table.unit)) and not table.cell(row, "unit") for row in table.rows
    ):
        account.unit = table.unit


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
            if wanted.keys().isdisjoint(values):
                account.draft.problem(f"{table.sheet.place}, {account.column_name(column)}", *found)
            elif difflib.get_close_matches(text, others, cutoff=0.7) and not text.isdigit():
                account.doubt_column(column, *found)
        table.rows = [row for row in table.rows if choices.folded(row.at(column) or BLANK) in wanted]
    account.body, kept = table.rows, {row.number for row in table.rows}
    if dropped := [row for row in rows if row.number not in kept]:
        account.leave_rows(Use.LEFT_OUT, dropped)


def take_columns(table: HeadedTable, account: Account, rows: list[Row], names: dict[str, str]) -> None:
    """Call this once the columns are settled. `rows` are those before `only`, and `names` renames any roles."""
    sheet, header, meanings = table.sheet, table.header, dict[int, str]()
    for role, (first, *others) in table.columns.items():
        spreads = role in SITE_ROLES or (role == "rate" and table.counts_clients)
        meanings |= dict.fromkeys([first, *(others if spreads else ())], names.get(role, role))
        merged = [column for column in others if isinstance(header.at(column), Continued)]
        account.take(Use.TRAFFIC, table.rows, () if spreads else merged)
        is_meant = spreads and (first in account.said or role == "rate")
        if twins := [column for column in others if column not in merged and not is_meant]:
            account.draft.problem(
                sheet.where(header),
                f"columns {' and '.join(map(letter, [first, *twins]))} are both taken for {shown(role)}. ",
                account.meaning(twins[0], headers.IGNORE), ", or another meaning.",
            )  # fmt: skip
    account.use(Use.TRAFFIC, table.rows, meanings.keys())
    for column in table.columns.get("rate", []):
        unit = table.names[column] if table.counts_clients else account.unit
        meanings |= {column: f"rate ({unit})"} if unit and column in meanings else {}
    account.list_columns(meanings, lambda column: headers.MEANINGS, rows)
    for row in table.rows if sheet.name is None and header.cells else ():
        if len(row.cells) > len(header.cells) and len(row.cells) - 1 not in account.said:
            account.draft.problem(
                sheet.where(row),
                f"{shown(row.cells[-1])} lies beyond the last header. Put quotes round a list of members or a decimal "
                "comma, or ", account.meaning(len(row.cells) - 1, headers.IGNORE), ".",
            )  # fmt: skip
