"""A workbook's Ring sheet: the sites in order, the spans between them, the hub, and the line or `g`."""

import re

from ringcode_engine.base.errors import collecting, shown
from ringcode_engine.base.values import plain
from ringcode_engine.files import spans
from ringcode_engine.files.cells import quantity, split_sites
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.rates import decimal_marks
from ringcode_engine.files.sheets import Row, Sheet, letter, named
from ringcode_engine.files.tables import headers

_SITES = ("ring", "ringorder", *headers.MEMBER, *headers.MEMBER_LIST)
_SETTINGS = {"hub": "hub", "hubsite": "hub", "line": "line", "linerate": "line", "g": "g", "groomingfactor": "g"}
_ORDER = ("order", "position", "sequence")
_KM = tuple(
    f"{word}{unit}{to}{unit_after}"
    for word in ("", "span", "spanlength", "length", "distance", "fibrelength", "fiberlength")
    for to in ("", "tonext", "tonextsite")
    for unit, unit_after in (("km", ""), ("", "km"), ("", ""))
    if word or unit or unit_after
)
_OTHER_LENGTHS = {r"\b(mi|miles?)\b": 1.609344, r"\b(m|metres|meters)\b": 0.001}
_MARKS = ("x", "yes", "y", "true", "1", "hub")
_NO = ("", "no", "false", "0", "-")


def is_ring_sheet(sheet: Sheet) -> bool:
    return headers.word(sheet.name or "") in ("ring", "ringorder")


def read_ring_sheet(sheet: Sheet, draft: Draft) -> None:
    """A column of sites. A setting has a column beside it, or a row of its own with its name and value."""
    header = next((row for row in sheet.rows if _heads_sites(sheet, row)), None)
    below = [row for row in sheet.rows if header and row.number > header.number]
    above = sheet.rows[: len(sheet.rows) - len(below) - bool(header)]
    unused = [row.number for row in above if not _read_pairs(sheet, row, draft) and sum(map(bool, row.cells)) > 1]
    if header:
        column = headers.columns(header.cells, _SITES)[0]
        names = {row.at(column) for row in below}
        listed = []
        for row in below:
            if key := _setting_in(row, header, column, names):
                _set(sheet, row, key, column + 1, draft)
            elif row.at(column):
                listed.append(row)
            else:
                unused.append(row.number)
        _read_columns(sheet, header, column, listed, draft)
    if unused:
        draft.warn(sheet.place, f"nothing was taken from {named('row', unused)}.")
    if draft.ring is None and draft.hub is None and draft.line is None and draft.g is None:
        draft.problem(
            sheet.place,
            "nothing was understood. List the sites in order below the header 'site', "
            "with 'hub' and 'line' as further headers.",
        )


def _heads_sites(sheet: Sheet, row: Row) -> bool:
    columns = headers.columns(row.cells, _SITES)
    if not columns:
        return False
    under = {headers.word(later.at(columns[0])) for later in sheet.rows if later.number > row.number}
    beside_others = headers.columns(row.cells, (*_SETTINGS, *_ORDER, *_KM)) and len(row.cells) <= 4
    is_title = not under.isdisjoint(_SITES)
    return bool(under) and bool(beside_others or (under - {"", *_SETTINGS, "km"} and not is_title))


def _setting_in(row: Row, header: Row, column: int, names: set[str]) -> str | None:
    """`Hub` and `G` can be sites themselves, with something else about them in the next column."""
    word, value, above = headers.word(row.at(column)), quantity(row.at(column + 1)), header.at(column + 1)
    if word not in _SETTINGS or not value:
        return None
    if above and not (headers.word(above) in _KM and not value[0].isdigit()):
        return None
    return _SETTINGS[word] if (value in names if word == "hub" else word != "g" or value.isdecimal()) else None


def _read_pairs(sheet: Sheet, row: Row, draft: Draft) -> bool:
    """Names with their values to the right. Gives whether there were any."""
    columns = [column for column, cell in enumerate(row.cells) if cell]
    first, values = headers.word(row.cells[columns[0]]), [row.cells[column] for column in columns[1:]]
    settings = [
        (key, value)
        for name, value in zip(columns[::2], columns[1::2], strict=False)
        if (key := _SETTINGS.get(headers.word(row.cells[name])))
    ]
    if values and first in (*_SITES, *_KM):
        draft.unreadable += sheet.faults([row])
        draft.notes += sheet.warnings([row], columns)
        if first in _SITES:
            draft.ring = [site for cell in values for site in split_sites(cell)]
        else:
            with collecting(draft.problems, sheet.where(row)):
                draft.km = spans.lengths(";".join(map(quantity, values)))
        return True
    for key, column in settings:
        _set(sheet, row, key, column, draft)
    return bool(settings)


def _read_columns(sheet: Sheet, header: Row, column: int, listed: list[Row], draft: Draft) -> None:
    order, km = (headers.columns(header.cells, words)[:1] for words in (_ORDER, _KM))
    settings = {other: key for other, cell in enumerate(header.cells) if (key := _SETTINGS.get(headers.word(cell)))}
    used = {column, *order, *km, *settings}
    draft.unreadable += sheet.faults(listed, used)
    draft.notes += sheet.warnings(listed, used)
    filled = sorted({other for row in listed for other, cell in enumerate(row.cells) if cell} - used)
    if unknown := [shown(header.at(other) or letter(other)) for other in filled]:
        draft.warn(
            sheet.place,
            f"nothing was taken from the {named('column', unknown)}. "
            "The known ones are site, order, km, hub, line and g.",
        )
    if order:
        listed = _in_order(sheet, listed, order[0], draft)
    draft.ring = [row.at(column) for row in listed]
    if km and any(row.at(km[0]) for row in listed):
        _read_lengths(sheet, header, listed, km[0], draft)
    for other, key in settings.items():
        given = [row for row in listed if row.at(other)]
        for row in given:
            value = row.at(other)
            is_site = key == "hub" and value in draft.ring and (len(given) == 1 or value.casefold() not in _NO + _MARKS)
            marks_hub = key == "hub" and not is_site and value.casefold() in _MARKS
            if is_site or value.casefold() not in _NO:
                _set(sheet, row, key, column if marks_hub else other, draft)


def _in_order(sheet: Sheet, listed: list[Row], order: int, draft: Draft) -> list[Row]:
    numbers = {row.number: quantity(row.at(order)) for row in listed}
    odd = [row for row in listed if not re.fullmatch(r"\d{1,9}", numbers[row.number])]
    for row in odd:
        draft.problem(sheet.where(row), f"the order {shown(row.at(order))} is not a number.")
    return listed if odd else sorted(listed, key=lambda row: int(numbers[row.number]))


def _read_lengths(sheet: Sheet, header: Row, listed: list[Row], column: int, draft: Draft) -> None:
    texts = [quantity(row.at(column)) for row in listed]
    factor = next((km for unit, km in _OTHER_LENGTHS.items() if re.search(unit, header.at(column).casefold())), None)
    marks, lengths = decimal_marks(texts) or ".", []
    for row, text, site in zip(listed, texts, draft.ring or (), strict=True):
        with collecting(draft.problems, sheet.where(row, column)):
            length = spans.length(f"the span after {shown(site)}", text, marks)
            lengths.append(plain(round(length * factor, 3)) if factor else length)
    draft.km = lengths if len(lengths) == len(listed) else None


def _set(sheet: Sheet, row: Row, key: str, column: int, draft: Draft) -> None:
    value = quantity(row.at(column)) if key == "g" else row.at(column)
    draft.unreadable += sheet.faults([row], [column])
    if (earlier := getattr(draft, key)) not in (None, value):
        draft.problem(sheet.where(row), f"the {key} is given as {shown(value)} and as {shown(earlier)}. Keep one.")
    setattr(draft, key, value)
