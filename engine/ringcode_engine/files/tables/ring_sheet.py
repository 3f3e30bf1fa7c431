"""A workbook's Ring sheet: the sites in order, the spans between them, the hub, and the line or `g`."""

import itertools
import re
from collections.abc import Collection

from ringcode_engine.base.errors import collecting, shown
from ringcode_engine.base.messages import Give
from ringcode_engine.base.values import plain
from ringcode_engine.files import spans, units
from ringcode_engine.files.cells import quantity, split_sites, stored
from ringcode_engine.files.draft import Use
from ringcode_engine.files.rates import decimal_marks, is_amount
from ringcode_engine.files.sheets import Row, rows_named
from ringcode_engine.files.tables import choices, headers, leftovers, totals
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.body import is_signature

_SITES, _KM = headers.RING_ROLES["site"], headers.RING_ROLES["km"]
_SETTINGS = {word: name for name, words in headers.SETTINGS.items() for word in words}
_OWN_HEADER = ["site", "km", "hub"]
"""A sheet that ringcode wrote starts like this. It has neither totals nor running distances."""
_MARKS = ("x", "yes", "y", "true", "1", "hub")
_NO = ("", "no", "false", "0", "-")


def read_ring_sheet(account: Account, sites: Collection[str] = ()) -> None:
    """A column of sites. A setting has a column beside it, or a row of its own. `sites` are those of the traffic."""
    sheet, draft = account.sheet, account.draft
    header = next((row for row in sheet.rows if _heads_sites(account, row)), None)
    for row in sheet.rows:
        if not header or row.number < header.number:
            _read_pairs(account, row)
    if header:
        account.head(header)
        columns = headers.assigned(header.cells, account.said, headers.RING_ROLES)
        _read_list(account, {role: found[0] for role, found in columns.items()}, sites)
    planned = {row.number for row in account.body}
    if rows := [row for row in account.rest() if row.number not in planned and _may_be_a_setting(row)]:
        found = f"nothing was taken from {rows_named(rows)}. The settings of this sheet are hub, line and g. "
        if account.wanted is None:
            draft.warn(sheet.place, found, choices.keep_rows(sheet, account.body), " to confirm this.")
        account.leave_rows(Use.NOTHING if account.wanted is None else Use.LEFT_OUT, rows)
    leftovers.settle(account, numbers_matter=draft.km is None and account.given.km is None)
    if draft.ring is None and draft.hub is None and draft.line is None and draft.g is None:
        draft.problem(
            sheet.place,
            "nothing was understood. List the sites in order below the header 'site', "
            "with 'hub' and 'line' as further headers.",
        )


def _may_be_a_setting(row: Row) -> bool:
    is_note = is_signature(row.filled[0], has_amount=False) or (len(row.filled) == 1 and not is_amount(row.filled[0]))
    return not is_note


def _heads_sites(account: Account, row: Row) -> bool:
    sheet = account.sheet
    said = choices.said_of(sheet, row, account.given) if len(row.filled) > 1 or row is not sheet.rows[0] else {}
    said = said or {
        column: account.given.column[key]
        for column, key in choices.named_columns(account.given.column, sheet, row, letters=False).items()
    }
    columns = headers.assigned(row.cells, said, headers.RING_ROLES)
    if "site" not in columns:
        return False
    under = {headers.word(later.at(columns["site"][0])) for later in sheet.rows if later.number > row.number}
    beside_others = len(columns) > 1 and len(row.cells) <= 4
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


def _read_pairs(account: Account, row: Row) -> None:
    """Names with their values to the right."""
    draft = account.draft
    columns = [column for column, cell in enumerate(row.cells) if cell]
    name, *values = row.filled
    if values and headers.word(name) in (*_SITES, *_KM):
        account.use(Use.SETTING, [row], columns)
        if headers.word(name) in _SITES:
            draft.ring = [site for cell in values for site in split_sites(cell)]
        else:
            with collecting(draft.problems, account.sheet.where(row)):
                draft.km = spans.lengths(";".join(map(quantity, values)), units.length_unit(name) or "km")
        return
    for column, value in zip(columns[::2], columns[1::2], strict=False):
        if key := _SETTINGS.get(headers.word(row.cells[column])):
            account.take(Use.LABEL, [row], [column])
            _set(account, row, key, value)


def _read_list(account: Account, columns: dict[str, int], sites: Collection[str]) -> None:
    draft, column, km = account.draft, columns["site"], columns.get("km")
    below = [row for row in account.rest() if row.number > account.header.number]
    names = {row.at(column) for row in below}
    for row in below:
        if key := _setting_in(row, account.header, column, names):
            account.take(Use.LABEL, [row], [column])
            _set(account, row, key, column + 1)
        elif row.number in account.wanted if account.wanted is not None else _is_listed(account, row, columns, sites):
            account.body.append(row)
    if account.wanted is None and account.header.cells[:3] != _OWN_HEADER and account.body:
        lengths = totals.sizes([spans.without_unit(quantity(row.at(km)))] for row in account.body)
        verdicts = totals.in_ring([row.at(column) for row in account.body], lengths, {*sites, *account.ring})
        account.drop_totals({account.body[index].number: own for index, own in verdicts.items()}, "a site")
    listed = account.body = [row for row in account.body if row.at(column)]
    account.use(Use.SETTING, listed, columns.values())
    if "order" in columns:
        listed = _in_order(account, listed, columns["order"])
    draft.ring = [row.at(column) for row in listed]
    if is_closed := len(listed) > 2 and draft.ring[-1] == draft.ring[0]:  # the list comes back to where it started
        draft.ring.pop()
    meanings = {found: role for role, found in columns.items()}
    if km is not None and any(row.at(km) for row in listed):
        meanings[km] = _read_lengths(account, listed, km, is_closed)
    account.list_columns(meanings, lambda column: headers.RING_MEANINGS)
    for key in columns.keys() & headers.SETTINGS.keys():
        given = [row for row in listed if row.at(columns[key])]
        for row in given:
            value = row.at(columns[key])
            is_site = key == "hub" and value in draft.ring and (len(given) == 1 or value.casefold() not in _NO + _MARKS)
            marks_hub = key == "hub" and not is_site and value.casefold() in _MARKS
            if is_site or value.casefold() not in _NO:
                _set(account, row, key, column if marks_hub else columns[key])
    for other in (
        {index for row in listed for index, cell in enumerate(row.cells) if headers.word(cell) == "hub"}
        - meanings.keys()
        - account.said.keys()
    ):
        hub = next(row.at(column) for row in listed if headers.word(row.at(other)) == "hub")
        if draft.hub is None:
            found = f"it calls {shown(hub)} a hub, but the ring is planned without one. "
            account.doubt_column(other, found, Give("hub", hub), ", or ", account.meaning(other, headers.IGNORE), ".")


def _is_listed(account: Account, row: Row, columns: dict[str, int], sites: Collection[str]) -> bool:
    """Whether the row is a site, or may be the total of their spans. Below a gap, a sentence is a note."""
    name = row.at(columns["site"])
    if name in sites or not name or account.header.cells[:3] == _OWN_HEADER:
        return bool(name or row.at(columns.get("km")))
    is_detached = bool(account.body) and row.number > account.body[-1].number + 1
    is_sentence = is_detached and len(row.filled) == 1 and (name.count(" ") > 1 or "km" in columns)
    return not is_sentence and not is_signature(name, has_amount=not is_detached)


def _in_order(account: Account, listed: list[Row], order: int) -> list[Row]:
    numbers = {row.number: stored(row.at(order)) for row in listed}
    odd = [row for row in listed if not re.fullmatch(r"\d{1,9}", numbers[row.number])]
    for row in odd:
        account.draft.problem(account.sheet.where(row), f"the order {shown(row.at(order))} is not a number.")
    return listed if odd else sorted(listed, key=lambda row: int(numbers[row.number]))


def _read_lengths(account: Account, listed: list[Row], column: int, is_closed: bool) -> str:
    """Gives what the column was taken for."""
    draft, header, said = account.draft, account.header.at(column), account.said.get(column, "")
    texts = [quantity(row.at(column)) for row in listed]
    unit, marks, lengths = _length_unit(account, column), decimal_marks(texts) or ".", []
    is_running = bool(re.search(r"(?i)cumul|running|chainage", said or header))
    looks_back = "previous" in (said or header).casefold() or (is_closed and bool(texts[-1]) and texts[0] in ("", "0"))
    if is_closed and not is_running:
        listed, texts = (listed[1:], texts[1:]) if looks_back else (listed[:-1], texts[:-1])
    for row, text, site in zip(listed, texts, itertools.cycle(draft.ring or ()), strict=False):
        with collecting(draft.problems, account.sheet.where(row, column)):
            lengths.append(spans.length(f"the span after {shown(site)}", text, marks, unit))
    if len(lengths) < len(listed):
        return unit
    rises = all(earlier < later for earlier, later in itertools.pairwise(lengths))
    if is_running:
        draft.km = _between(account, column, lengths, unit, is_closed)
    else:
        draft.km = [*lengths[1:], lengths[0]] if looks_back and not is_closed else lengths
        if (
            rises
            and len(lengths) > (2 if lengths[0] == 0 else 5)
            and not said
            and account.header.cells[:3] != _OWN_HEADER
        ):
            found = "its lengths only rise, but each is taken as the span to the next site. "
            running, plain_spans = account.meaning(column, f"cumulative {unit}"), account.meaning(column, unit)
            account.doubt_column(
                column, found, running, " if they add up from a start, or ", plain_spans, " to confirm this."
            )
    return f"cumulative {unit}" if is_running else f"{unit} from previous" if looks_back else unit


def _length_unit(account: Account, column: int) -> str:
    """The user's, or else that of the header, or else the one that a title or a footnote names."""
    said, header = account.said.get(column, ""), account.header.at(column).replace("_", " ")
    unit = units.length_unit(said) or units.length_unit(header)
    unit = unit or account.stated_in(account.around(), units.length_unit) or "km"
    others = {units.length_unit(text.cell) for text in account.around()} - {"", unit}
    if others and not said:
        found = f"its lengths are taken as {unit}, but the sheet also speaks of {min(others)}. "
        other, confirming = account.meaning(column, min(others)), account.meaning(column, unit)
        account.doubt_column(column, found, other, ", or ", confirming, " to confirm this.")
    return unit


def _between(account: Account, column: int, distances: list[float], unit: str, is_closed: bool) -> list[float] | None:
    """The spans, from distances that add up along the ring."""
    ends = distances if is_closed else [0, *distances]
    km = [plain(round(later - earlier, 9)) for earlier, later in itertools.pairwise(ends)]
    if min(km) < 0 or (not is_closed and not distances[0]):
        fault = "they do not rise" if min(km) < 0 else "the span from the last site back to the first is missing"
        account.doubt_column(
            column, f"its distances add up from a start, but {fault}, so none is used. ", Give("km"), "."
        )
        return None
    if not is_closed and column not in account.said:
        found = "each distance is taken to reach from the first site to the one after its own. "
        confirming = account.meaning(column, f"cumulative {unit}")
        account.doubt_column(column, found, Give("km"), " if that is wrong, or ", confirming, " to confirm it.")
    return km


def _set(account: Account, row: Row, key: str, column: int) -> None:
    draft, value = account.draft, stored(row.at(column)) if key == "g" else row.at(column)
    account.take(Use.SETTING, [row], [column])
    draft.unreadable += account.sheet.faults([row], [column])
    if (earlier := getattr(draft, key)) not in (None, value):
        found = f"the {key} is given as {shown(value)} and as {shown(earlier)}. Keep one."
        draft.problem(account.sheet.where(row), found)
    setattr(draft, key, value)
