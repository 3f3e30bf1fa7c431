"""A demand matrix: the same sites down the side and along the top. The row sends to the column."""

import re
from typing import NamedTuple

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.messages import Drop, Give, Named
from ringcode_engine.files.cells import fault, quantity
from ringcode_engine.files.draft import Draft, DraftGroup, Overrides, Rate
from ringcode_engine.files.rates import is_zero
from ringcode_engine.files.sheets import Row, Sheet, named
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.headed import HEADER_ROWS, titled_prefix
from ringcode_engine.files.tables.marks import YES, names_rate
from ringcode_engine.files.tables.services import make_two_way, name_services

_NOTHING = frozenset(("", "-", "--", "---", "\u2013", "\u2014", "\u2212", ".", "/", "\\"))
_ON_DIAGONAL = YES | {"n/a", "na", "nan", "none"}
_LABEL_COLUMNS = 3


class Demands(NamedTuple):
    header: Row
    label: int
    """The column that names the rows."""
    top: dict[int, str]
    body: list[Row]

    def is_doubtful(self, sheet: Sheet) -> bool:
        """Numbers as names may be a row of data, or groups that are numbered as the sites are."""
        if not any(name[0].isdigit() or name.casefold() in _NOTHING | YES for name in self.top.values()):
            return False
        rows = {row.at(self.label): row for row in self.body if len(row.cells) > 1 or row.at(0) in self.top.values()}
        if {name for name in rows if headers.word(name) not in headers.ASIDE} != set(self.top.values()):
            return True
        diagonal = (quantity(rows[name].at(column)) for column, name in self.top.items() if name in rows)
        above = (row for row in sheet.rows[:HEADER_ROWS] if row.number < self.header.number)
        return (
            headers.word(self.header.at(self.label)) in ("group", "groups")
            or not all(cell in _NOTHING or is_zero(cell) for cell in diagonal)
            or any(sum(map(bool, row.cells)) > len(self.top) for row in above)
        )


def find_demands(sheet: Sheet) -> Demands | None:
    for index, header in enumerate(sheet.rows[:HEADER_ROWS]):
        if sum(map(bool, header.cells)) < 2:
            continue
        sample = sheet.rows[index + 1 : index + 1 + len(header.cells) + HEADER_ROWS]
        first = min((next(i for i, cell in enumerate(row.cells) if cell) for row in sample[:3]), default=0)
        for label in (*range(first, first + _LABEL_COLUMNS), len(header.cells) - 1):
            if top := _sites_on_top(header, label, sample):
                body = [row for row in sheet.rows[index + 1 :] if row.cells != header.cells]
                return Demands(header, label, top, body)
    return None


def _sites_on_top(header: Row, label: int, sample: list[Row]) -> dict[int, str]:
    """By column, if they are mostly the sites down the side, with amounts where the two meet."""
    side = {row.at(label).casefold(): row for row in sample if row.at(label)}
    cornerless = label == 0 and header.at(0).casefold() in side and len(sample[0].cells) > len(header.cells)
    on_the_right, spelt = label == len(header.cells) - 1 and not cornerless, {row.at(label) for row in sample}
    top = {
        column: name if name in spelt or name.casefold() not in side else side[name.casefold()].at(label)
        for column, name in enumerate(header.cells, start=cornerless)
        if (column > label or (on_the_right and column < label)) and name and headers.word(name) not in headers.ASIDE
    }
    shared = {name.casefold() for name in top.values()} & side.keys()
    if len(shared) < 2 or 2 * len(shared) < min(len(top), len(side)) or any(map(names_rate, [*side, *top.values()])):
        return {}
    cells = [
        (name.casefold() == site, cell)
        for site, row in list(side.items())[:HEADER_ROWS]
        for column, name in top.items()
        if (cell := row.at(column).casefold()) not in _NOTHING
    ]
    # Groups and sites may both be numbered from 1. Marks on the diagonal and off it then show memberships.
    memberships = {diagonal for diagonal, cell in cells if cell in YES} == {True, False}
    amounts = sum(cell in _ON_DIAGONAL or bool(re.search(r"\d|#|=", cell)) for _, cell in cells)
    return {} if memberships or 2 * amounts < len(cells) else top


def read_demands(sheet: Sheet, matrix: Demands, given: Overrides, draft: Draft) -> None:
    header, label, top, _ = matrix
    rows = _site_rows(sheet, matrix, draft)
    side = [row.at(label) for row in rows]
    if faults := list(sheet.faults([header, *rows], {label, *top})):
        draft.unreadable += faults
        return
    draft.notes += sheet.warnings(rows, {label, *top})
    _check_names(sheet, matrix, rows, draft)
    corner = "" if header.at(label) in side else header.at(label)
    stated = headers.bit_rate_prefix(corner) or ("" if headers.says_units(corner) else titled_prefix(sheet, header))
    labels = [headers.word(part) for part in re.split(r"[/\\]", corner)]
    transposed = len(labels) > 1 and labels[0] in headers.TO and labels[1] in headers.FROM
    if transposed:
        draft.note(sheet.place, f"the corner says {shown(corner)}, so each column sends to the rows.")
    rates = _rates(sheet, matrix, rows, given.prefix(stated), draft)
    if len(rates) > 2 * caps.GROUPS:
        raise InputError.of(
            f"has {len(rates):,} demands, and the limit is {caps.GROUPS:,}. Split it.", place=sheet.place
        )
    rates = {pair[::-1]: rate for pair, rate in rates.items()} if transposed else rates
    orders = [list(dict.fromkeys(names)) for names in ([*side, *top.values()], [*top.values(), *side])]
    # A triangle may leave out its empty first row or column.
    lacks_first_row = side and side[0] in top.values() and set(side) != set(top.values())
    draft.site_order += orders[1] if lacks_first_row else orders[0]
    if not (given.both_ways or given.one_way) and any(_is_triangle(rates, order) for order in orders):
        draft.problem(
            sheet.place,
            "only one triangle of the matrix is filled. ",
            Give("both_ways", True),
            " if each number is a circuit in both directions, or ",
            Named("one_way", True),
            " if it runs only from the row to the column.",
        )
    draft.groups += _circuits(rates, given, draft)


def _site_rows(sheet: Sheet, matrix: Demands, draft: Draft) -> list[Row]:
    _, label, top, body = matrix
    names = set(top.values())
    rows, skipped = [], []
    for row in body:
        name = row.at(label)
        filled = any(re.search(r"\d|#|=", row.at(column)) for column in top)
        if name in names or fault(name, "") or (filled and headers.word(name) not in headers.ASIDE):
            rows.append(row)
        else:
            skipped.append(row.number)
    if skipped:
        draft.note(sheet.place, f"no circuit was taken from {named('row', skipped)}.")
    for row in rows:
        beside = (column for column in range(label + 1, len(row.cells)) if column not in top and row.at(column))
        for column in beside:
            if not matrix.header.at(column):
                draft.problem(
                    sheet.where(row, column),
                    f"{shown(row.at(column))} has no site above it. Name the column, or empty it.",
                )
    if aside := [shown(name) for name in matrix.header.cells[label + 1 :] if headers.word(name) in headers.ASIDE]:
        draft.note(sheet.place, f"these columns are not used: {', '.join(aside)}.")
    return rows


def _check_names(sheet: Sheet, matrix: Demands, rows: list[Row], draft: Draft) -> None:
    side, top = [row.at(matrix.label) for row in rows], list(matrix.top.values())
    for names, places in ((side, list(map(sheet.where, rows))), (top, [sheet.where(matrix.header)] * len(top))):
        seen = set()
        for name, place in zip(names, places, strict=True):
            if not name or name in seen:
                what = f"the site {shown(name)} is listed twice" if name else "the row has no site"
                draft.problem(place, f"{what}. Give each site one row and one column.")
            seen.add(name)
    one_sided = set(side) ^ set(top)
    slips = [(row, name) for row, name in zip(rows, top, strict=False) if {row.at(matrix.label), name} <= one_sided]
    if slips and len(side) == len(top):
        for row, name in slips:
            draft.problem(
                sheet.where(row),
                f"the site is {shown(row.at(matrix.label))} here, but {shown(name)} along the top. Spell them alike.",
            )
    elif one_sided:
        lone = [shown(name) for name in (*side, *top) if name in one_sided]
        draft.warn(sheet.place, f"only one side of the matrix has the {named('site', lone)}.")


def _rates(sheet: Sheet, matrix: Demands, rows: list[Row], prefix: str, draft: Draft) -> dict[tuple[str, ...], Rate]:
    rates: dict[tuple[str, ...], Rate] = {}
    for row in rows:
        source = row.at(matrix.label)
        for column, target in matrix.top.items():
            text = quantity(row.at(column))
            if text.casefold() in _NOTHING or is_zero(text) or (source == target and text.casefold() in _ON_DIAGONAL):
                continue
            place = sheet.where(row, column)
            if source == target:
                draft.problem(place, f"{shown(source)} sends {shown(text)} to itself. Write 0 or a dash there.")
            else:
                rates[source, target] = Rate(place, "1") if text.casefold() in YES else Rate(place, text, prefix)
    return rates


def _is_triangle(rates: dict[tuple[str, ...], Rate], order: list[str]) -> bool:
    place = {site: index for index, site in enumerate(order)}
    return len({place[source] < place[target] for source, target in rates}) == 1


def _circuits(rates: dict[tuple[str, ...], Rate], given: Overrides, draft: Draft) -> list[DraftGroup]:
    """A symmetric matrix holds two-way circuits, which are the same traffic, and which coding can serve."""

    def mirrors(pair: tuple[str, ...]) -> bool:
        texts = (rates[each].value.replace(",", ".") if each in rates else "" for each in (pair, pair[::-1]))
        return len({re.sub(r"\.0*$|(\.\d*[1-9])0+$", r"\1", text) for text in texts}) == 1

    two_way = given.both_ways or (not given.one_way and all(map(mirrors, rates)))
    circuits: dict[tuple[str, ...], DraftGroup] = {}
    for pair, rate in rates.items():
        if not (two_way and pair[::-1] in circuits):
            circuits[pair] = DraftGroup(rate.place, "", [pair[0]], [rate], [pair[1]], is_circuit=True)
            if two_way:
                make_two_way(circuits[pair])
        elif not mirrors(pair):
            draft.problem(
                rate.place,
                f"{shown(pair[0])} sends {shown(rate.value)} to {shown(pair[1])}, but gets "
                f"{shown(rates[pair[::-1]].value)} back. ",
                Drop("both_ways", True),
                " to carry each as it is written.",
            )
    name_services(groups := list(circuits.values()))
    return groups
