"""Reading a list, which is a table with named columns, from its header to what each column was taken for."""

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.values import in_a_sentence
from ringcode_engine.files.cells import Continued, rate_text
from ringcode_engine.files.draft import Use
from ringcode_engine.files.rates import is_bare
from ringcode_engine.files.sheets import letter
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.body import keep_chosen, select_rows
from ringcode_engine.files.tables.headed import END_ROLES, SITE_ROLES, HeadedTable, unit_in
from ringcode_engine.files.tables.memberships import continue_groups, holds_memberships, read_memberships
from ringcode_engine.files.tables.need_columns import explain_needs
from ringcode_engine.files.tables.services import read_services
from ringcode_engine.files.tables.stated_units import settle_unit


def read_list(table: HeadedTable, account: Account) -> None:
    select_rows(table, account)
    _settle_rates(table, account)
    if are_memberships := holds_memberships(table):
        continue_groups(table, account.draft)
    every_row = table.rows
    keep_chosen(table, account)
    if are_memberships:
        read_memberships(table, account)
    elif len(table.rows) > caps.GROUPS:
        found = f"has {len(table.rows):,} groups, and the limit is {caps.GROUPS:,}. Split it."
        raise InputError.of(found, place=table.sheet.place)
    else:
        read_services(table, account)
    explain_needs(table, account)
    meanings = _take_columns(table, account, {"group": "name", "members": "site" if are_memberships else "members"})
    account.list_columns(meanings, lambda column: headers.MEANINGS, every_row)
    for row in table.rows if table.sheet.name is None and table.header.cells else ():
        if (last := len(row.cells) - 1) >= len(table.header.cells) and last not in account.said:
            found = f"{shown(row.cells[-1])} lies beyond the last header. Put quotes round a list of members or a "
            advice = "decimal comma, or ", account.meaning(last, headers.IGNORE), " or another meaning."
            account.draft.problem(table.sheet.where(row), found, *advice)


def _settle_rates(table: HeadedTable, account: Account) -> None:
    """Find the unit of bare numbers, and give up a column of units or of signals that holds none."""
    column = table.columns["rate"][0]
    label = headers.translated([table.header.at(each) for each in range(len(table.names))])[column]
    table.unit = settle_unit(account, label, account.said.get(column, ""))
    if account.given.unit and "unit" in table.columns:
        account.leave_column(Use.LEFT_OUT, table.columns.pop("unit")[0])
    if not any(unit_in(table.cell(row, "unit")) for row in table.rows):
        table.columns.pop("unit", None)
    if not any(map(table.signal, table.rows)):
        table.columns.pop("signal", None)
    bare = (row for row in table.rows if is_bare(rate_text(table.rate_cell(row), table.unit)))
    if not table.counts_clients and any(not table.cell(row, "unit") for row in bare):
        account.unit = table.unit


def _take_columns(table: HeadedTable, account: Account, names: dict[str, str]) -> dict[int, str]:
    """Gives the meaning of each that is used. `names` renames any roles."""
    header, meanings = table.header, dict[int, str]()
    for role, (first, *others) in table.columns.items():
        spreads = role in SITE_ROLES or (role == "rate" and table.counts_clients)
        meaning = names.get(role, role)
        meanings |= dict.fromkeys([first, *(others if spreads else ())], meaning)
        merged = [column for column in others if isinstance(header.at(column), Continued)]
        account.take(Use.TRAFFIC, table.rows if merged and not spreads else (), merged)
        is_meant = spreads and role not in END_ROLES and (first in account.said or role == "rate")
        if twins := [column for column in others if column not in merged and not is_meant]:
            found = f"columns {in_a_sentence(map(letter, [first, *twins]))} could each be the {shown(meaning)}. "
            is_said = first in account.said
            choice = account.meaning(twins[0], headers.IGNORE) if is_said else account.meaning(first, meaning)
            account.draft.problem(table.sheet.where(header), found, choice, ", or choose another.")
    account.use(Use.TRAFFIC, table.rows, meanings.keys())
    for column in meanings.keys() & table.columns["rate"]:
        unit = table.names[column] if table.counts_clients else account.unit
        meanings[column] += f" ({unit})" if unit else ""
    return meanings
