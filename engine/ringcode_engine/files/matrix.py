"""A matrix of marks, with sites down the side and groups along the top, or the other way round."""

import re
from typing import NamedTuple

from ringcode_engine.errors import shown
from ringcode_engine.files import headers
from ringcode_engine.files.draft import Draft, DraftGroup
from ringcode_engine.files.group_table import HEADER_ROWS
from ringcode_engine.files.sheets import Date, Row, Sheet

_YES = frozenset(("x", "y", "yes", "true", "*", "\u00d7", "\u2713", "\u2714", "\u2022", "\u25cf"))
_NO = frozenset(("", "0", "0.0", "0,0", "-", "n", "no", "false", "\u2013", "\u2014"))


class Matrix(NamedTuple):
    header: Row
    body: list[Row]
    label: int
    """The column that names the rows."""


def _is_mark(cell: str) -> bool:
    return cell.casefold() in _YES or (cell not in _NO and bool(re.fullmatch(r"\d+([.,]0)?", cell)))


def find_matrix(sheet: Sheet) -> Matrix | None:
    """The first row with an empty or known corner, above a block that is mostly marks and blanks."""
    for index, header in enumerate(sheet.rows[:HEADER_ROWS]):
        body = [row for row in sheet.rows[index + 1 :] if row.cells != header.cells]
        if not body:
            break
        label = next(column for column, cell in enumerate(body[0].cells) if cell)
        corner = headers.word(re.split(r"[/\\]", header.at(label))[0])
        if corner not in ("", *headers.GROUP, *headers.MEMBER, *headers.MEMBER_LIST):
            continue
        # A table of groups that lacks a column is not a matrix.
        if len(header.cells) <= label + 1 or headers.columns(header.cells[label + 1 :], _NOT_NAMES):
            continue
        named = [c for c in range(label + 1, len(header.cells)) if headers.word(header.cells[c]) not in headers.RATE]
        sample = [row for row in body[:HEADER_ROWS] if headers.word(row.at(label)) not in headers.RATE]
        cells = [row.at(column) for row in sample for column in named if row.at(column).casefold() not in _NO]
        if 2 * sum(map(_is_mark, cells)) > max(len(cells), 2):
            return Matrix(header, body, label)
    return None


_NOT_NAMES = (*headers.MEMBER_LIST, "site", "member", "node", "group")


def read_matrix(sheet: Sheet, matrix: Matrix, draft: Draft) -> None:
    header, body, label = matrix
    width = max(len(row.cells) for row in (header, *body))
    # Each line is a name and its cells; each cell has its text and its place.
    across = [
        (row.at(label), [(row.at(column), row, column) for column in range(label + 1, width)])
        for row in body
        if len(row.cells) > label + 1 or len(row.at(label).split()) < 4  # a lone sentence is a footnote
    ]
    tops = [header.at(column) for column in range(label + 1, width)]
    corner = headers.word(re.split(r"[/\\]", header.at(label))[0])
    rate_row = any(headers.word(name) in headers.RATE and len(name) > 1 for name, _ in across)
    rate_column = any(headers.word(name) in headers.RATE and len(name) > 1 for name in tops)
    if rate_column or (not rate_row and corner in ("group", "groups", "groupname")):
        groups, sites = across, tops
    else:
        groups = [(name, [cells[index] for _, cells in across]) for index, name in enumerate(tops)]
        sites = [name for name, _ in across]
    draft.problems += (
        f"{sheet.place}: the spreadsheet holds {shown(name)} as a date. Format the cell as text and type it again."
        for name in (*sites, *(name for name, _ in groups))
        if isinstance(name, Date)
    )
    rates = [index for index, name in enumerate(sites) if headers.word(name) in headers.RATE and len(name) > 1]
    draft.rate_unit = headers.bit_rate_unit(sites[rates[0]]) if rates else ""
    crossing = {index: [cells[index][0] for _, cells in groups] for index in range(len(sites)) if index not in rates}
    kept = [index for index, cells in crossing.items() if _holds_marks(sheet, sites[index], cells, draft)]
    draft.site_order = [sites[index] for index in kept]
    for name, cells in groups:
        if _holds_marks(sheet, name, [cells[index][0] for index in kept], draft):
            own = [(sites[index], *cells[index]) for index in kept]
            draft.groups.append(_group(sheet, name, own, [cells[index] for index in rates], draft))
    if not rates:
        draft.notes.append(f"{sheet.place} has no rate row, so a number in a cell is the rate, and any other mark is 1.")


def _holds_marks(sheet: Sheet, name: str, cells: list[str], draft: Draft) -> bool:
    if headers.word(name) not in headers.TOTAL and any(map(_is_mark, cells)):
        return True
    if name:
        draft.notes.append(f"{sheet.place}: {shown(name)} holds no memberships, so it is not used.")
    return False


def _group(
    sheet: Sheet, name: str, cells: list[tuple[str, str, Row, int]], rates: list[tuple[str, Row, int]], draft: Draft
) -> DraftGroup:
    def place(row: Row, column: int) -> str:
        return f"{sheet.place}, row {row.number}, column {headers.letter(column)}: "

    marked = [(site, text, place(row, column)) for site, text, row, column in cells if text.casefold() not in _NO]
    draft.problems += (
        f"{where}{shown(text)} is not a mark. Write x for a member, and leave the cell empty otherwise."
        for _, text, where in marked
        if not _is_mark(text)
    )
    given = [(place(row, column), text) for text, row, column in rates]
    numbers = [(where, text) for _, text, where in marked if text[0].isdigit() and _is_mark(text)]
    given += [(where, text) for where, text in numbers if not rates or text not in ("1", "1.0", "1,0")]
    first = marked[0][2]
    return DraftGroup(first, name, [site for site, _, _ in marked], given or [(first, "1")], [m[2] for m in marked])
