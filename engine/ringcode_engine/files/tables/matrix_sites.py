"""Which rows and columns of a demand matrix are sites, and whether its two sides agree."""

import re

from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.messages import Give, Named
from ringcode_engine.base.values import first_few
from ringcode_engine.files.cells import NOTHING, fault, quantity
from ringcode_engine.files.draft import Use
from ringcode_engine.files.rates import is_amount
from ringcode_engine.files.sheets import Row, named
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.margins import drop_totals
from ringcode_engine.files.tables.matrices import FILLERS, Matrix
from ringcode_engine.files.tables.notes import signs_off


def sites_of(matrix: Matrix, account: Account) -> tuple[dict[int, str], dict[int, str]]:
    """The site of each row, by its number, and of each column."""
    return _names_given(matrix, account) if matrix.label is None else _names(matrix, account)


def _names_given(matrix: Matrix, account: Account) -> tuple[dict[int, str], dict[int, str]]:
    """From the ring that the user gave."""
    sites, account.body = list(map(str, account.given.sites)), matrix.body
    if len(sites) != len(matrix.top):
        raise InputError.of(
            f"this matrix of {len(matrix.top)} rows has only numbers, and no names for its sites. ", Give("ring"),
            " with their names in the order of its rows, or write the names along the top and down the side.",
            place=account.sheet.place,
        )  # fmt: skip
    return dict(zip((row.number for row in matrix.body), sites, strict=True)), dict(zip(matrix.top, sites, strict=True))


def _names(matrix: Matrix, account: Account) -> tuple[dict[int, str], dict[int, str]]:
    """From its labels, without totals, notes and what the user has left out."""
    ignored = account.ignored
    account.body = _site_rows(matrix, account)
    left_out = {matrix.top.get(column) for column in ignored}
    if rows := [row for row in account.body if row.at(matrix.label) in left_out]:
        account.leave_rows(Use.LEFT_OUT, rows)
        account.body = [row for row in account.body if row.at(matrix.label) not in left_out]
    down = {row.at(matrix.label) for row in account.body}
    top = {
        column: name
        for column, name in (matrix.top | _unnamed_columns(matrix, account)).items()
        if column not in ignored and (name in down or not _holds_only_text(account.body, column))
    }
    top = drop_totals(account, matrix.label, top)
    side = {row.number: row.at(matrix.label) for row in account.body}
    _check_names(matrix, side, top, account)
    return side, {column: name for column, name in top.items() if name}


def _site_rows(matrix: Matrix, account: Account) -> list[Row]:
    """They end where another matrix starts."""
    names, rows = set(matrix.top.values()), dict[int, Row]()
    seen, is_new_page = set[str](), False
    for row in matrix.body:
        name = row.at(matrix.label)
        if all(row.at(column) == matrix.header.at(column) for column in matrix.top) and name not in names - {
            matrix.corner
        }:
            is_new_page = True
            continue
        if account.wanted is None and is_new_page and name in seen:
            break
        is_filled = any(is_amount(quantity(cell := row.at(column))) or re.match("[#=]", cell) for column in matrix.top)
        is_site = name in names or fault(name, "") or (is_filled and not signs_off(name))
        if is_site and account.wants(row):
            rows[row.number], is_new_page = row, False
            seen.add(name)
    return list(rows.values())


def _unnamed_columns(matrix: Matrix, account: Account) -> dict[int, str]:
    """The one that follows the sites may hold totals, or the second halves of numbers with a decimal comma."""
    columns = range(min(matrix.top), max(matrix.top) + 2)
    free = (column for column in columns if column not in (*matrix.top, matrix.label) and not matrix.header.at(column))
    return {column: "" for column in free if any(row.at(column) for row in account.body)}


def _holds_only_text(rows: list[Row], column: int) -> bool:
    cells = [cell for row in rows if (cell := quantity(row.at(column))).casefold() not in NOTHING | FILLERS]
    return bool(cells) and not any(is_amount(cell) or re.match("[#=]", cell) for cell in cells)


def _check_names(matrix: Matrix, side: dict[int, str], top: dict[int, str], account: Account) -> None:
    sheet, draft, rows = account.sheet, account.draft, account.body
    for column in (column for column, name in top.items() if not name):
        for row in [row for row in rows if row.at(column)][:1]:
            found = f"{shown(row.at(column))} has no site above it. Name the column, or "
            draft.problem(sheet.where(row, column), found, account.meaning(column, headers.IGNORE), ".")
    down, along = list(side.values()), list(filter(None, top.values()))
    for names, places in ((down, list(map(sheet.where, rows))), (along, [sheet.where(matrix.header)] * len(along))):
        seen = set()
        for name, place in zip(names, places, strict=True):
            if not name or name in seen:
                what = f"the site {shown(name)} is listed twice" if name else "the row has no site"
                draft.problem(place, f"{what}. Give each site one row and one column.")
            seen.add(name)
    one_sided = set(down) ^ set(along)
    is_sparse = matrix.is_pivot or down[1:] == along[:-1] or down[:-1] == along[1:]
    slips = [(row, name) for row, name in zip(rows, along, strict=False) if {side[row.number], name} <= one_sided]
    if slips and len(down) == len(along) and not is_sparse:
        for row, name in slips:
            found = f"the site is {shown(side[row.number])} here, but {shown(name)} along the top."
            draft.problem(sheet.where(row), f"{found} Spell them alike.")
    elif not is_sparse and (
        lone := [shown(name) for name in (*down, *along) if name in one_sided and name not in account.ring]
    ):
        found = f"only one side of the matrix has the {named('site', lone)}. "
        draft.warn(
            sheet.place,
            found,
            Give("ring"),
            " to confirm the sites, or ",
            Give("only"),
            " or ",
            Named("column"),
            " to leave some out.",
        )
    elif matrix.may_lack_names and not account.ring:
        found = f"the numbers {', '.join(first_few(along, 3))} are taken for the sites' names, and not for traffic. "
        draft.warn(sheet.where(matrix.header), found, Give("ring"), " to confirm them, or to name the sites.")
