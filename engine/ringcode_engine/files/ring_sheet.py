"""A workbook's Ring sheet: the sites in order, the hub, and the line or `g`."""

from ringcode_engine.errors import shown
from ringcode_engine.files import headers
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.group_table import split_sites
from ringcode_engine.files.sheets import Row, Sheet

_SITES = ("ring", "ringorder", *headers.MEMBER, *headers.MEMBER_LIST)
_SETTINGS = {"hub": "hub", "hubsite": "hub", "line": "line", "linerate": "line", "g": "g", "groomingfactor": "g"}
_ORDER = ("order", "position", "sequence")
_MARKS = ("x", "yes", "y", "true", "1", "hub")


def is_ring_sheet(sheet: Sheet) -> bool:
    return headers.word(sheet.name or "") in ("ring", "ringorder")


def read_ring_sheet(sheet: Sheet, draft: Draft) -> None:
    """A setting stands beside its name, or below it in the header row of the column of sites."""
    header = next((row for row in sheet.rows if _heads_sites(sheet, row)), None)
    below = [row for row in sheet.rows if header and row.number > header.number]
    column = headers.columns(header.cells, _SITES)[0] if header else 0
    names = {row.at(column) for row in below}
    listed = []
    for row in sheet.rows:
        if row is not header:
            taken = _read_settings(sheet, row, draft, column if header and row.number > header.number else None, names)
            if header and row.number > header.number and row.at(column) and column not in taken:
                listed.append(row)
    if header:
        _read_columns(sheet, header, column, listed, draft)
    if draft.ring is None and draft.hub is None and draft.line is None and draft.g is None:
        draft.problems.append(
            f"{sheet.place}: nothing was understood. List the sites in order below the header 'site', "
            "with 'hub' and 'line' as further headers."
        )


def _heads_sites(sheet: Sheet, row: Row) -> bool:
    columns = headers.columns(row.cells, _SITES)
    if not columns:
        return False
    under = [later.at(columns[0]) for later in sheet.rows if later.number > row.number and later.at(columns[0])]
    return sum(headers.word(cell) not in _SETTINGS for cell in under) > 1 and not (
        under and headers.word(under[0]) in _SITES  # a title above the real header
    )


def _read_settings(sheet: Sheet, row: Row, draft: Draft, sites: int | None, names: set[str]) -> set[int]:
    """Take any `name, value` pairs from the row, and return the columns of their names."""
    taken = set()
    for column, cell in enumerate(row.cells[:-1]):
        word, value = headers.word(cell), row.cells[column + 1]
        if not value or column - 1 in taken:
            continue
        if word in _SITES and sites is None:
            draft.ring = [site for cell in row.cells[column + 1 :] for site in split_sites(cell)]
            break
        # In the column of sites, `Hub` and `G` can be sites themselves.
        is_site = column == sites and not (value in names if word == "hub" else word != "g" or cell == "g")
        if word in _SETTINGS and not is_site and (sites is None or column in (sites, sites + 2, sites + 3)):
            _set(sheet, row, _SETTINGS[word], value, draft)
            taken.add(column)
    return taken


def _read_columns(sheet: Sheet, header: Row, column: int, listed: list[Row], draft: Draft) -> None:
    for order in headers.columns(header.cells, _ORDER)[:1]:
        if odd := [row for row in listed if not (row.at(order).isdecimal() and len(row.at(order)) < 10)]:
            draft.problems += (f"{sheet.where(row)}the order {shown(row.at(order))} is not a number." for row in odd)
        else:
            listed = sorted(listed, key=lambda row: int(row.at(order)))
    draft.ring = [row.at(column) for row in listed]
    for other, cell in enumerate(header.cells):
        key = _SETTINGS.get(headers.word(cell))
        filled = [row for row in listed if row.at(other).casefold() not in ("", "no", "false", "0", "-")]
        if key and header.at(other + 1) and headers.word(header.at(other + 1)) not in (*_SETTINGS, *_SITES, *_ORDER):
            if not filled or headers.word(filled[0].at(other)) in _SETTINGS:  # names and values beside the sites
                _set(sheet, header, key, header.at(other + 1), draft)
                continue
        for row in filled if key else ():
            marks_hub = key == "hub" and row.at(other) not in draft.ring and row.at(other).casefold() in _MARKS
            _set(sheet, row, str(key), row.at(column if marks_hub else other), draft)


def _set(sheet: Sheet, row: Row, key: str, value: str, draft: Draft) -> None:
    if (earlier := getattr(draft, key)) not in (None, value):
        draft.problems.append(f"{sheet.where(row)}the {key} is given as {shown(value)} and as {shown(earlier)}. Keep one.")
    setattr(draft, key, value)
