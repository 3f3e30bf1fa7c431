"""A matrix of marks, with sites down the side and groups along the top, or the other way round."""

import re
from typing import NamedTuple

from ringcode_engine.base.errors import shown
from ringcode_engine.files.cells import fault, quantity, rate_text
from ringcode_engine.files.draft import Draft, DraftGroup, Rate, Use
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import is_bare
from ringcode_engine.files.sheets import HEADER_ROWS, Row, Sheet
from ringcode_engine.files.tables import choices, headers, totals
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.margins import drop_totals
from ringcode_engine.files.tables.notes import signs_off
from ringcode_engine.files.tables.stated_units import settle_unit

YES = frozenset(("x", "y", "yes", "true", "*", "\u00d7", "\u2713", "\u2714", "\u2022", "\u25cf"))
_NO = frozenset(("", "0", "0.0", "0,0", "-", "n", "no", "false", "\u2013", "\u2014"))
_ONE = ("1", "1.0", "1,0")
_CORNERS = ("", *headers.GROUP, *headers.MEMBER, *headers.MEMBER_LIST)
_NOT_NAMES = (*headers.MEMBER_LIST, "site", "member", "node", "group")


class Marks(NamedTuple):
    header: Row
    body: list[Row]
    label: int
    """The column that names the rows."""

    @property
    def has_marks(self) -> bool:
        return any(cell.casefold() in YES for row in self.body for cell in row.cells)

    @property
    def has_rates(self) -> bool:
        return any(map(names_rate, [*self.header.cells, *(row.at(self.label) for row in self.body)]))


def _is_mark(cell: str) -> bool:
    text = quantity(cell)
    return text.casefold() in YES or (
        text not in _NO and bool(re.fullmatch(r"\d+([.,]0)?( ?[GM][bitps/]*| ?units?)?", text))
    )


def _is_blank(cell: str) -> bool:
    return quantity(cell).casefold() in _NO


def names_rate(name: str) -> bool:
    return len(name) > 1 and headers.word(name) in headers.RATE  # `R` alone is more likely a site


def _corner(header: Row, label: int) -> str:
    return headers.word(re.split(r"[/\\]", header.at(label))[0])


def find_marks(sheet: Sheet, given: Overrides) -> Marks | None:
    """The first row with an empty or known corner, above a block that is mostly marks and blanks."""
    for index in choices.header_places(sheet, given):
        header = sheet.rows[index]
        sample = [row for row in sheet.rows[index + 1 : index + HEADER_ROWS] if row.cells != header.cells]
        first = next((column for row in sample for column, cell in enumerate(row.cells) if cell), 0)
        label = next(iter(headers.columns(header.cells, _NOT_NAMES)), first)
        if _corner(header, label) not in _CORNERS:
            continue
        named = [column for column, name in enumerate(header.cells) if column != label and not names_rate(name)]
        if _is_a_table(header, label, named, sample):
            return None
        cells = [row.at(column) for row in sample if not names_rate(row.at(label)) for column in named]
        filled = [cell for cell in cells if not _is_blank(cell) and not fault(cell, "")]
        if 2 * sum(map(_is_mark, filled)) > max(len(filled), 2):
            return Marks(header, [row for row in sheet.rows[index + 1 :] if row.cells != header.cells], label)
    return None


def _is_a_table(header: Row, label: int, named: list[int], sample: list[Row]) -> bool:
    """Whether this heads a table that lacks a column. That is never tried as a matrix."""
    corner, words = _corner(header, label), {headers.word(header.at(column)) for column in named}
    if not corner:
        return False
    labels = [row.at(label) for row in sample if row.at(label)]
    roles = (headers.FROM, headers.TO, headers.A_END, headers.Z_END)
    ends = [column for role in roles for column in headers.columns(header.cells, role)]
    # Columns such as `Site A` and `Site B` hold the ends of circuits, unless they hold only marks or have a third.
    cells = [row.at(column) for row in sample if not names_rate(row.at(label)) for column in ends]
    holds_ends = len(ends) > 1 and not all(_is_blank(cell) or cell.casefold() in (*YES, *_ONE) for cell in cells)
    has_marks = any(cell.casefold() in YES for row in sample for cell in row.cells)
    return (
        not words.isdisjoint(_NOT_NAMES)
        or (corner in headers.MEMBER_LIST and any(re.search("[;|\n]", name) for name in labels) and not has_marks)
        or (corner in headers.GROUP and len(named) == 1 < len(header.cells) - 1)
        or (holds_ends and words.isdisjoint(("sitec", "nodec")))
        or (not has_marks and 2 * len(set(labels)) <= len(labels) > 0)
    )


class _Cell(NamedTuple):
    text: str
    row: Row
    column: int


def read_marks(matrix: Marks, account: Account) -> None:
    sheet, draft, (header, _, label) = account.sheet, account.draft, matrix
    account.head(header)
    rows, columns = _used_lines(matrix, account)
    draft.unreadable += sheet.faults([header], {label, *columns})
    side, top = [row.at(label) for row in rows], [header.at(column) for column in columns]
    grid = [[_Cell(rate_text(row.at(column), ""), row, column) for column in columns] for row in rows]
    by_group = _corner(header, label) in ("group", "groups", "groupname") and not any(map(names_rate, side))
    if by_group or any(map(names_rate, top)):
        groups, sites = side, top
    else:
        groups, sites, grid = top, side, [list(column) for column in zip(*grid, strict=True)]
    draft.site_order += [site for site in sites if not names_rate(site)]
    rate_name = next(filter(names_rate, sites), "")
    if not rate_name:
        draft.note(sheet.place, "there is no rate row, so a number in a cell is the rate, and any other mark is 1.")
    unit = settle_unit(account, rate_name or header.at(label))
    account.use(Use.LABEL, rows, [label])
    account.use(Use.TRAFFIC, rows, columns)
    kinds = ("site", "group") if groups is top else ("group", "site")
    meanings = {column: "rate" if names_rate(header.at(column)) else kinds[1] for column in columns}
    account.list_columns(
        meanings | {label: kinds[0]}, lambda column: () if column == label else headers.MATRIX_MEANINGS
    )
    lines = ((name, list(zip(sites, cells, strict=True))) for name, cells in zip(groups, grid, strict=False) if cells)
    found = [_group(sheet, name, cells, unit, draft) for name, cells in lines]
    if any(rate.unit == unit and is_bare(rate.value) for group in found for rate in group.rates):
        account.unit = unit
    unequal = any(len({rate.value for rate in group.rates} - {""}) > 1 for group in found)
    if unequal and not rate_name and not _corner(header, label):
        draft.problem(
            sheet.where(header),
            "these numbers could be demands between sites, or the rates of groups' members. For "
            "demands, list the same sites along the top and down the side. For groups, write 'site' in the corner.",
        )
    draft.groups += found


def _used_lines(matrix: Marks, account: Account) -> tuple[list[Row], list[int]]:
    """The rows and columns that hold marks or rates."""
    header, body, label = matrix
    rows = [
        row for row in body
        if account.wants(row) and not headers.is_remark(row.at(label))
        and (any(map(_is_mark, row.cells)) or not signs_off(row.at(label)))
    ]  # fmt: skip
    wanted = {
        column
        for column in range(max(len(row.cells) for row in (header, *body)))
        if not headers.is_remark(header.at(column))
    } - account.ignored
    # A column of dates, with no mark in it, is no group. A column of errors may well be one.
    account.draft.unreadable += account.sheet.faults([header, *rows], wanted & {*range(len(header.cells))}, dates=False)
    rates = [row for row in rows if names_rate(row.at(label))]
    marked = {column for row in rows if row not in rates for column, cell in enumerate(row.cells) if _is_mark(cell)}
    top = {
        column: header.at(column) for column in sorted(marked & wanted - {label}) if not names_rate(header.at(column))
    }
    account.body = [row for row in rows if row not in rates and not all(_is_blank(row.at(column)) for column in top)]
    top = _without_totals(account, label, top)
    columns = sorted({*top, *(column for column in wanted - {label} if names_rate(header.at(column)))})
    kept = {row.number for row in (*account.body, *rates)}
    account.body = [row for row in rows if row.number in kept]
    return account.body, columns


def _without_totals(account: Account, label: int, top: dict[int, str]) -> dict[int, str]:
    """A line of numbers that counts marks is a total. Among other numbers, it may be a site or a group."""
    marked = [
        (row.at(label), name)
        for row in account.body
        for column, name in top.items()
        if row.at(column).casefold() in YES
    ]
    names = {name for pair in marked for name in pair}
    if not marked:  # only a last row that adds up several groups is evidence enough
        lines = [*top.values(), *(row.at(label) for row in account.body[: -1 if len(top) > 1 else None])]
        names = {name for name in lines if not totals.says_total(name)}
    lone = totals.CERTAIN if marked else totals.POSSIBLE
    return drop_totals(account, label, top, lambda cell: "1" if cell.casefold() in YES else cell, names, lone)


def _group(sheet: Sheet, name: str, cells: list[tuple[str, _Cell]], unit: str, draft: Draft) -> DraftGroup:
    def rate_in(cell: _Cell) -> Rate:
        return Rate(sheet.where(cell.row, cell.column), cell.text, unit)

    members = [(site, rate_in(cell)) for site, cell in cells if not _is_blank(cell.text) and not names_rate(site)]
    for _, rate in members:
        if not _is_mark(rate.value) and not fault(rate.value, ""):
            draft.problem(
                rate.place,
                f"{shown(rate.value)} is not a mark. Write x for a member, and leave the cell empty otherwise.",
            )
    place = members[0][1].place if members else rate_in(cells[0][1]).place
    common = next((rate_in(cell) for site, cell in cells if names_rate(site)), None)
    # A number is that member's own rate. Beside a rate row, 1 is only a mark.
    own = [
        rate if rate.value[0].isdigit() and _is_mark(rate.value) and not (common and rate.value in _ONE) else None
        for _, rate in members
    ]
    rates = [rate or common or Rate(place, "") for rate in own] if any(own) else [common or Rate(place, "1")]
    places = [(site, rate.place) for site, rate in members]
    return DraftGroup(place, name, [site for site, _ in members], rates, site_places=places)
