"""The rows below a header: telling services from totals and notes, and keeping those that the user asks for."""

import difflib
import math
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

_SIGN_OFF = ("source", "date", "version", "revision", "author", "signed", "signature")


def is_signature(label: str, *, has_amount: bool) -> bool:
    """Whether a row that starts like this is about the file. A site may be called Source, but not `Checked by`."""
    if label.endswith((":", " by", " By")):
        return True
    return not has_amount and (headers.word(label) in _SIGN_OFF or headers.is_remark(label))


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


def _entry(table: HeadedTable, row: Row, roles: list[str]) -> totals.Entry:
    cells = [cell for role in roles if (cell := table.sites_cell(row, role)) and type(cell) is not Continued]
    sites = list(dict.fromkeys(site for cell in cells for site in split_sites(cell, at_commas=False)))
    name = table.cell(row, "group")
    is_whole = len(sites) > 1 or (
        bool(table.cell(row, "members") and sites) and not (sites == [name] and totals.says_total(name))
    )
    return totals.Entry(name or ("" if sites else _label(row)), sites, is_whole)


def _label(row: Row) -> str:
    return next((cell for cell in row.filled if not is_amount(quantity(cell))), "")


def _without_notes(table: HeadedTable, account: Account, rows: list[Row]) -> list[tuple[Row, totals.Entry]]:
    """Notes stay in the account, to be judged with its leftovers. A row with a rate is none, unless it is signed."""
    roles = [role for role in SITE_ROLES if role in table.columns]
    entries = [(row, _entry(table, row, roles)) for row in rows]
    rated = {
        row.number: entry
        for row, entry in entries
        if table.has_rate(row) and not is_signature(next(filter(None, row.cells)), has_amount=True)
    }
    known = account.ring | {name for entry in rated.values() for name in (entry.name, *entry.sites) if name}
    last = max(rated, default=math.inf)
    is_signed = any(is_signature(row.filled[0], has_amount=False) for row in rows if row.number > last)
    notes, doubted, is_detached = set(), [], False
    for (row, entry), above in zip(entries, [table.header, *rows], strict=False):
        if row.number in rated:
            continue
        is_detached = row.number > last and (is_detached or row.number > above.number + 1)
        is_note, is_sure = _is_note(table, row, entry, known, row.number > last, is_detached)
        if is_note:
            notes.add(row.number)
            is_detached = row.number > last
            doubted += [] if is_sure or (is_signed and is_detached) else [row]
    account.body = [row for row in rows if row.number not in notes]
    for row in doubted[:MOST_WARNINGS]:
        found = f"{shown(', '.join(row.filled))} has no rate and no known site, so it is taken for a note."
        account.doubt_row(row, found)
    return [(row, entry) for row, entry in entries if row.number not in notes]


def _is_note(
    table: HeadedTable, row: Row, entry: totals.Entry, known: set[str], is_below: bool, is_detached: bool
) -> tuple[bool, bool]:
    """Whether it is one, and whether that is sure. Below the last rate, a gap or a note detaches what follows."""
    label, is_alone = row.filled[0], len(row.filled) == 1
    is_strange = known.isdisjoint([entry.name, *entry.sites])
    if any(fault(cell, "") for cell in row.cells if not isinstance(cell, Date)):
        return False, True
    if is_signature(label, has_amount=table.has_rate(row)):
        return is_strange or (is_below and not table.has_rate(row) and label not in known), True
    if label[0] == "#":
        is_comment = is_alone or not entry.sites or label[1:2] in "# "
        return is_comment and not table.rate_cell(row) and label not in known, True
    if is_alone and is_below:
        is_first_cell = len(row.cells) == 1 and table.columns.get("group", [0])[0] == 0
        return is_first_cell or (is_detached and label not in known), True
    is_heading = is_alone and " " in label and not entry.is_whole
    return is_strange and (is_detached or is_heading), is_below and not entry.is_whole


def _drop_totals(table: HeadedTable, account: Account, kept: list[tuple[Row, totals.Entry]]) -> None:
    if not kept:
        return
    rows, entries = zip(*kept, strict=True)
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
        account.take(Use.TRAFFIC, table.rows if merged and not spreads else (), merged)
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
