"""A workbook's Ring sheet: the sites in order, the spans between them, the hub, and the line or `g`."""

import re
from collections.abc import Collection

from ringcode_engine.base.errors import collecting, shown
from ringcode_engine.base.messages import Give, Named, either
from ringcode_engine.files import spans, units
from ringcode_engine.files.cells import quantity, split_sites, stored
from ringcode_engine.files.draft import Use
from ringcode_engine.files.rates import is_amount
from ringcode_engine.files.sheets import Row, rows_named
from ringcode_engine.files.tables import choices, headers, leftovers, totals
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import likeliest
from ringcode_engine.files.tables.notes import is_signature, signs_off
from ringcode_engine.files.tables.ring_lengths import read_lengths

_SITES, _KM = headers.RING_ROLES["site"], headers.RING_ROLES["km"]
_SETTINGS = {word: name for name, words in headers.SETTINGS.items() for word in words}
_OWN_HEADERS = [["site", *km, "hub", capacity] for km in ([], ["km"]) for capacity in ("g", "line")]
"""A sheet that ringcode wrote has one of these. All that it lists are sites, whatever they are called."""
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
            draft.warn(sheet.place, found, account.keeping(), " to confirm this.")
        account.leave_rows(Use.NOTHING if account.wanted is None else Use.LEFT_OUT, rows)
    leftovers.settle(account, numbers_matter=draft.km is None and account.given.km is None)
    if draft.ring is None and draft.hub is None and draft.line is None and draft.g is None:
        found = (
            "nothing was understood. List the sites in order below the header 'site', with 'hub' and 'line' beside it"
        )
        draft.problem(sheet.place, found, *_other_header(account))


def _other_header(account: Account) -> tuple[str | Named, ...]:
    """Offer the columns of a table whose headers are not known, with the advice to say which holds the sites."""
    if not account.sheet.rows:
        return (".",)
    account.head(likeliest(account.sheet, account.given).header)
    account.body = [row for row in account.sheet.rows if row.number > account.header.number]
    account.list_columns({}, lambda column: headers.RING_MEANINGS)
    texts = (
        column for row in account.body[:1] for column, cell in enumerate(row.cells) if cell and not is_amount(cell)
    )
    return ", or ", account.meaning(next(texts, 0), "site"), "."


def _may_be_a_setting(row: Row) -> bool:
    return not signs_off(row.filled[0]) and (len(row.filled) > 1 or is_amount(row.filled[0]))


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
    draft, km, is_own = account.draft, columns.get("km"), account.header.cells in _OWN_HEADERS
    listed = _listed_rows(account, columns, sites, may_guess=account.wanted is None and not is_own)
    account.use(Use.SETTING, listed, columns.values())
    if "order" in columns:
        listed = _in_order(account, listed, columns["order"])
    draft.ring = [row.at(columns["site"]) for row in listed]
    if is_closed := len(listed) > 2 and draft.ring[-1] == draft.ring[0]:
        draft.ring.pop()
    meanings = {found: role for role, found in columns.items()}
    if km is not None and any(row.at(km) for row in listed):
        meanings[km] = read_lengths(account, listed, km, is_closed=is_closed, may_guess=not is_own)
    account.list_columns(meanings, lambda column: headers.RING_MEANINGS)
    for key in sorted(columns.keys() & headers.SETTINGS.keys()):
        _read_setting(account, key, columns[key], columns["site"])
    hubs = [(row, column) for row in listed for column, cell in enumerate(row.cells) if cell.casefold() == "hub"]
    for row, column in [(row, column) for row, column in hubs if column not in meanings | account.said][:1]:
        if draft.hub is None:
            hub = row.at(columns["site"])
            advice = either(Give("hub", hub), "if all traffic passes it", account.meaning(column, headers.IGNORE))
            account.doubt_column(column, f"it calls {shown(hub)} a hub, but the ring is planned without one. ", advice)


def _listed_rows(account: Account, columns: dict[str, int], sites: Collection[str], *, may_guess: bool) -> list[Row]:
    """Those of the sites, without settings, notes and a total."""
    column = columns["site"]
    below = [row for row in account.rest() if row.number > account.header.number]
    names = {row.at(column) for row in below}
    for row in below:
        if key := _setting_in(row, account.header, column, names):
            account.take(Use.LABEL, [row], [column])
            _set(account, row, key, column + 1)
        elif account.wants(row) and (not may_guess or row.at(column) in sites or _is_listed(account, row, columns)):
            account.body.append(row)
    if (rows := account.body) and account.wanted is None:
        lengths = totals.sizes([spans.without_unit(quantity(row.at(columns.get("km"))))] for row in rows)
        names_down = [row.at(column) for row in rows]
        verdicts = totals.in_ring(names_down, lengths, {*sites, *account.ring})
        if not may_guess:  # a total may since have been added by hand
            is_plain = totals.is_just_total(names_down[-1]) and lengths[-1] == lengths[:-1].sum()
            verdicts = dict.fromkeys(verdicts if is_plain else (), totals.POSSIBLE)
        account.drop_totals({rows[index].number: verdict for index, verdict in verdicts.items()}, "a site")
    account.body = [row for row in account.body if row.at(column)]
    return account.body


def _read_setting(account: Account, key: str, column: int, site_column: int) -> None:
    """The hub is named in its column, or marked there."""
    given = [row for row in account.body if row.at(column)]
    for row in given:
        value = row.at(column)
        is_named = value in (account.draft.ring or ()) and (len(given) == 1 or value.casefold() not in _NO + _MARKS)
        is_site = key == "hub" and is_named
        marks_hub = key == "hub" and not is_site and value.casefold() in _MARKS
        if is_site or value.casefold() not in _NO:
            _set(account, row, key, site_column if marks_hub else column)


def _is_listed(account: Account, row: Row, columns: dict[str, int]) -> bool:
    """Whether the row is a site, or may be the total of their spans. Below a gap, a sentence is a note."""
    if not (name := row.at(columns["site"])):
        return bool(row.at(columns.get("km")))
    if not account.body or row.number == account.body[-1].number + 1:
        return not is_signature(name)
    return not signs_off(name) and not (len(row.filled) == 1 and (name.count(" ") > 1 or "km" in columns))


def _in_order(account: Account, listed: list[Row], order: int) -> list[Row]:
    numbers = {row.number: stored(row.at(order)) for row in listed}
    odd = [row for row in listed if not re.fullmatch(r"\d{1,9}", numbers[row.number])]
    for row in odd:
        account.draft.problem(account.sheet.where(row), f"the order {shown(row.at(order))} is not a number.")
    return listed if odd else sorted(listed, key=lambda row: int(numbers[row.number]))


def _set(account: Account, row: Row, key: str, column: int) -> None:
    draft, value = account.draft, stored(row.at(column)) if key == "g" else row.at(column)
    account.take(Use.SETTING, [row], [column])
    draft.unreadable += account.sheet.faults([row], [column])
    if (earlier := getattr(draft, key)) not in (None, value):
        found = f"the {key} is given as {shown(value)} and as {shown(earlier)}. Keep one."
        draft.problem(account.sheet.where(row), found)
    setattr(draft, key, value)
