"""Finding a demand matrix, which has sites down the side and along the top, and telling which way it is to be read."""

import itertools
import re
from typing import NamedTuple

from ringcode_engine.files import units
from ringcode_engine.files.cells import NOTHING, quantity
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import is_amount, is_bare, is_zero, size_of
from ringcode_engine.files.sheets import HEADER_ROWS, Row, Sheet
from ringcode_engine.files.tables import choices, headers, totals
from ringcode_engine.files.tables.marks import YES, names_rate

FILLERS = YES | {"n/a", "na", "nan", "none"}
"""What people put on the diagonal, or in a triangle that they do not use."""
_LABEL_COLUMNS = 3
_COLUMNS_SEND = re.compile(r"(?i)from (the |each )?column|columns? (sends?|(are|=) (the )?(source|from))")


class Matrix(NamedTuple):
    header: Row
    label: int | None
    """The column that names the rows. This is `None` for a block of numbers without any names."""
    top: dict[int, str]
    body: list[Row]
    titles: list[Row]

    @property
    def corner(self) -> str:
        cornerless = self.label == 0 and len(self.header.cells) in self.top and self.header.at(0) == self.top.get(1)
        return "" if cornerless else self.header.at(self.label)

    @property
    def is_pivot(self) -> bool:
        """A pivot table has only the rows and the columns that hold something."""
        heads = [self.corner, *(cell for row in self.titles[-1:] for cell in row.cells)]
        has_totals = any(map(totals.says_total, self.top.values())) and bool(headers.end_in(self.corner))
        return (has_totals or any(map(headers.is_of_a_pivot, heads))) and not any(map(headers.is_known, self.sites))

    @property
    def sites(self) -> set[str]:
        return {name for name in self.top.values() if not totals.says_total(name)}

    @property
    def may_lack_names(self) -> bool:
        """Whether its names are numbers that could as well be its first row and column of traffic."""
        names, rows = list(self.top.values()), self.body[: len(self.top)]
        diagonal = [row.at(column) for row, column in zip(rows, self.top, strict=False)]
        if self.corner or any(diagonal) or not all(map(str.isdecimal, names)):
            return False
        numbers = list(map(int, names))
        cells = [cell for row in rows for column in self.top if (cell := row.at(column))]
        steps = {later - earlier for earlier, later in itertools.pairwise(numbers)}
        are_numbered = steps == {1} or (len(steps) == 1 and len(names) > 2)
        are_as_large = any(min(numbers) <= (size_of(cell) or 0) for cell in cells)
        return not are_numbered and are_as_large and all(map(is_bare, cells))

    def is_doubtful(self) -> bool:
        """Numbers as names may be a row of data, or groups that are numbered as the sites are."""
        if self.label is None:
            return True
        if not any(name[0].isdigit() or name.casefold() in NOTHING | YES for name in self.top.values()):
            return False
        rows = {row.at(self.label): row for row in self.body if len(row.cells) > 1 or row.at(0) in self.top.values()}
        if {name for name in rows if not totals.says_total(name) and not headers.is_remark(name)} != self.sites:
            return True
        diagonal = (quantity(rows[name].at(column)) for column, name in self.top.items() if name in self.sites)
        return (
            headers.word(self.corner) in ("group", "groups")
            or not all(cell in NOTHING or is_zero(cell) for cell in diagonal)
            or any(len(row.filled) > len(self.top) for row in self.titles)
        )

    def other_content(self, sheet: Sheet) -> tuple[str, bool]:
        """What it holds if that is not traffic, such as `km`, and whether that is sure. The nearest text decides."""
        for text in (self.corner, *(cell for row in self.titles[::-1] for cell in row.filled), sheet.name or ""):
            is_of_traffic = bool(re.search(r"(?i)traffic|demand|circuit", text))
            if units.of_label(text) is not None:
                break
            if unit := units.other_unit(text):
                return unit, text == self.corner or not is_of_traffic
            if is_of_traffic:
                break
            if word := units.other_quantity(text):
                return word, headers.word(text) == word.casefold()
        return "", False

    def columns_send(self) -> tuple[bool, bool]:
        """Whether each column sends to the rows, and whether that is certain."""
        label = self.label or 0
        above = [cell for row in self.titles[-1:] for cell in row.cells[label + 1 :] if cell]
        beside = [cell for row in self.body[:HEADER_ROWS] for cell in row.cells[: label + (len(row.filled) == 1)]]
        beside = [cell for cell in beside if cell not in self.top.values()]
        is_a_unit = units.of_label(self.corner) or units.strange_unit(self.corner)
        parts = [] if is_a_unit else re.split(r"[/\\]", self.corner)
        across = re.findall(r"(?i)([a-z]+)\W{0,2}[\u2192\u25ba]\W*[a-z]+\W{0,2}[\u2193\u25bc]", self.corner)
        for cells, are_columns in ((across, True), (above, True), (beside, False), (parts[1:], True)):
            if len(ends := {*map(headers.end_in, cells)} - {""}) == 1:
                return (ends == {"from"}) == are_columns, True
        texts = [cell for row in (*self.titles, *self.body[-HEADER_ROWS:]) for cell in row.filled[:2]]
        if headers.end_in(self.corner) == "to":
            return True, "from" in map(headers.end_in, texts)
        if any(map(_COLUMNS_SEND.search, texts)):
            return True, False
        # Two words that label its two sides must say which way it runs, in words that are not known.
        sides = {*map(headers.word, parts if len(parts) > 1 else [*parts, *above[:1]])} - {""}
        is_understood = any(map(headers.is_known, sides)) or any(map(headers.is_of_a_pivot, [*parts, *above]))
        return False, len(sides) < 2 or is_understood


def find_matrix(sheet: Sheet, given: Overrides) -> Matrix | None:
    unnamed = _numbers_alone(sheet)
    for index in choices.header_places(sheet, given):
        header = sheet.rows[index]
        if len(header.filled) < 2 or (index > 1 and _is_like_the_rows_above(sheet.rows[index - 2 : index + 1])):
            continue
        sample = sheet.rows[index + 1 : index + 1 + len(header.cells) + HEADER_ROWS]
        titles = _titles(sheet, index, given)
        first = min((next(i for i, cell in enumerate(row.cells) if cell) for row in sample[:3]), default=0)
        for label in (*range(first, first + _LABEL_COLUMNS), len(header.cells) - 1):
            if top := _sites_on_top(header, label, sample, titles):
                matrix = Matrix(header, label, top, sheet.rows[index + 1 :], titles)
                return unnamed if unnamed and not _has_names(matrix, given) else matrix
    return unnamed


def _is_like_the_rows_above(rows: list[Row]) -> bool:
    """Then it is a row of data, and no header."""
    shapes = {tuple(is_amount(cell) if cell else None for cell in row.cells) for row in rows}
    return len(shapes) == 1 and {True, False} <= {*shapes.pop()}


def _titles(sheet: Sheet, index: int, given: Overrides) -> list[Row]:
    """Where the user has chosen one matrix among several, those above it have titles of their own."""
    above = sheet.rows[:index][-HEADER_ROWS:]
    if choices.rows_key(sheet, given):
        return list(itertools.takewhile(lambda row: not any(map(is_amount, row.filled)), above[::-1]))[::-1]
    return above


def _sites_on_top(header: Row, label: int, sample: list[Row], titles: list[Row]) -> dict[int, str]:
    """By column, if they are mostly the sites down the side, with amounts where the two meet."""
    side = {row.at(label).casefold(): row for row in sample if row.at(label)}
    cornerless = label == 0 and header.at(0).casefold() in side and len(sample[0].cells) > len(header.cells)
    on_the_right, spelt = label == len(header.cells) - 1 and not cornerless, {row.at(label) for row in sample}
    top = {
        column: name if name in spelt or name.casefold() not in side else side[name.casefold()].at(label)
        for column, name in enumerate(header.cells, start=cornerless)
        if (column > label or (on_the_right and column < label)) and name and not headers.is_remark(name)
    }
    gap = next((column for column in range(min(top, default=0), len(header.cells)) if not header.at(column)), None)
    if gap and not {name for column, name in top.items() if column < gap}.isdisjoint(header.cells[gap:]):
        top = {column: name for column, name in top.items() if column < gap}  # another matrix stands beside it
    names = [name.casefold() for name in top.values() if not totals.says_total(name)]
    rows = [name for name in side if not totals.says_total(name)]
    shared = {name.casefold() for name in top.values() if not totals.is_just_total(name)} & {*side}
    is_square = len(shared) > 1 and 2 * len(shared) >= min(len(names), len(rows))
    is_triangle = len(names) > 1 and (rows[1 : len(names)] == names[:-1] or rows[: len(names) - 1] == names[1:])
    heads_marks = headers.word(header.at(label)) in (*headers.GROUP, *headers.MEMBER, *headers.MEMBER_LIST)
    is_triangle = is_triangle and not heads_marks and not any(map(is_bare, names))
    is_pivot = not (is_square or on_the_right) and Matrix(header, label, top, sample, titles).is_pivot
    if not (names and rows and (is_square or is_triangle or is_pivot)) or any(map(names_rate, [*side, *top.values()])):
        return {}
    cells = [
        (name.casefold() == site, cell)
        for site, row in list(side.items())[:HEADER_ROWS]
        for column, name in top.items()
        if (cell := row.at(column).casefold()) not in NOTHING
    ]
    numbers = sum(bool(re.search(r"\d|#|=", cell)) for _, cell in cells)
    # Groups and sites may both be numbered from 1. Marks on the diagonal and off it then show memberships.
    memberships = not numbers and {diagonal for diagonal, cell in cells if cell in YES} == {True, False}
    amounts = numbers + sum(cell in FILLERS for _, cell in cells)
    is_filled = 2 * amounts >= len(cells) if is_square else numbers and amounts == len(cells)
    return top if is_filled and not memberships else {}


def _numbers_alone(sheet: Sheet) -> Matrix | None:
    """A square block that holds nothing but amounts."""

    def is_numbers(row: Row) -> bool:
        return all(is_amount(quantity(cell)) or cell.casefold() in NOTHING | FILLERS for cell in row.cells)

    start = next((index for index, row in enumerate(sheet.rows[:HEADER_ROWS]) if len(row.filled) > 1), len(sheet.rows))
    width = max((len(row.cells) for row in sheet.rows[start : start + 2]), default=0)
    rows = list(itertools.takewhile(is_numbers, sheet.rows[start : start + width + 1]))
    first = min((row.cells.index(row.filled[0]) for row in rows), default=0)
    with_amounts = {column for row in rows[:HEADER_ROWS] for column, cell in enumerate(row.cells) if is_amount(cell)}
    is_headed = start > 0 and sheet.rows[start - 1].at(width - 1) and width - first == 2
    if len(with_amounts) < 2 or len(rows) != width - first or is_headed:
        return None
    return Matrix(Row(rows[0].number - 1, []), None, dict.fromkeys(range(first, width), ""), rows, sheet.rows[:start])


def _has_names(matrix: Matrix, given: Overrides) -> bool:
    """Whether the numbers along the top of a block are sites, and not its first row of traffic."""
    names = list(matrix.top.values())
    if given.sites and {*names} <= {*given.sites}:
        return True
    if matrix.corner or len({*names}) < len(names) or not all(map(str.isdecimal, names)):
        return False
    inside = {row.at(column) for row in matrix.body for column in matrix.top}
    return not (matrix.may_lack_names and inside.issuperset(names))
