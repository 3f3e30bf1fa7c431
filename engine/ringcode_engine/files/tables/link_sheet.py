"""The links in service as a table, with one row for each link or for several that are alike."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, collecting, refuse, shown
from ringcode_engine.base.messages import Give, Message
from ringcode_engine.base.values import first_few, in_a_sentence
from ringcode_engine.files import units
from ringcode_engine.files.cells import NOTHING, quantity, stored
from ringcode_engine.files.draft import DraftLink, Use
from ringcode_engine.files.overrides import NO_FILE
from ringcode_engine.files.rates import is_bare, whole_number
from ringcode_engine.files.sheets import HEADER_ROWS, Row, Sheet, rows_named
from ringcode_engine.files.tables import headers, totals
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.need_columns import stated_protection
from ringcode_engine.model.links import LONG_WAY, SHORT_WAY, too_many_links

WITHOUT_LINKS = Message("If the sheet does not list links in service, ", Give("links", NO_FILE), ".")
HOW_TO_LIST = "It needs the headers A end, Z end, line and protection, and rows such as: Leeds, York, 100G, none."
_LINE = ("line", "linerate", "linecard", "linetype", "card", "cardtype", "transponder")
_ROLES: headers.Roles = {
    "A end": (*headers.A_END, *headers.FROM, "a", "end1", "site1", "node1"),
    "Z end": (*headers.Z_END, *headers.TO, "z", "b", "end2", "site2", "node2"),
    "line": (*_LINE, "rate", "speed", "bitrate", "capacity", "signal", "bandwidth"),
    "protection": headers.ROLES["protection"],
    "quantity": ("quantity", "qty", "count", "numberoflinks"),
    "way": ("way", "route", "workingroute", "via", "path"),
    "channel": ("channel", "ch", "ituchannel", "thz", "frequency"),
}


class Header(NamedTuple):
    row: Row
    columns: dict[str, int]

    def cell(self, row: Row, role: str) -> str:
        return "" if (cell := row.at(self.columns.get(role))) in NOTHING else cell


def is_named_links(sheet: Sheet) -> bool:
    return headers.word(sheet.name or "") in ("links", "linksinservice", "existinglinks", "installedlinks")


def find_header(sheet: Sheet) -> Header | None:
    for row in sheet.rows[:HEADER_ROWS]:
        columns = {role: found[0] for role, found in headers.assigned(row.cells, {}, _ROLES).items()}
        if columns.keys() >= {"A end", "Z end"}:
            return Header(row, columns)
    return None


def names_lines(sheet: Sheet) -> bool:
    header = find_header(sheet)
    return header is not None and headers.word(header.cell(header.row, "line")) in _LINE


def lists_links(sheet: Sheet, *, is_priced: bool) -> bool:
    """Other tools list a ring's spans on a sheet with this name, and some planners their circuits."""
    if not is_named_links(sheet) or not (header := find_header(sheet)):
        return False
    has_lengths = any(headers.word(cell) in headers.RING_ROLES["km"] for cell in header.row.cells)
    if is_priced:
        return "line" in header.columns or not has_lengths
    return names_lines(sheet) and ("protection" in header.columns or not has_lengths)


def read_link_sheet(account: Account) -> None:
    sheet, draft, header = account.sheet, account.draft, find_header(account.sheet)
    assert header is not None
    account.head(header.row)
    account.body = [row for row in account.rest() if row.number > header.row.number and _is_a_link(header, row)]
    meanings = {column: role for role, column in header.columns.items()}
    account.take(Use.LINK, account.body, meanings.keys())
    draft.unreadable += (faults := list(sheet.faults(account.body, meanings.keys())))
    for row in () if faults else account.body:
        with collecting(draft.unreadable, sheet.where(row)):
            draft.links += _links(header, row, sheet.where(row), len(draft.links))
        if len(draft.unreadable) > caps.LINKS or len(draft.links) > caps.LINKS:
            break
    _doubt(account, header)
    account.list_columns(meanings, lambda column: ())
    for column in sorted(account.columns_left()):
        account.leave_column(Use.NOTE, column)
    account.leave_rows(Use.NOTE, account.rest())


def _is_a_link(header: Header, row: Row) -> bool:
    """A title, a note or a total has text under at most one of the ends, and no line."""
    ends = [site for role in ("A end", "Z end") if (site := header.cell(row, role))]
    is_total = len(ends) < 2 and totals.is_just_total(row.filled[0])
    is_half_typed = header.cell(row, "line") or header.cell(row, "protection")
    return not is_total and bool(len(ends) == 2 or (is_half_typed and len(row.filled) > 1))


def _links(header: Header, row: Row, place: str, so_far: int) -> Iterator[DraftLink]:
    ends = [header.cell(row, role) for role in ("A end", "Z end")]
    if not all(ends):
        raise InputError(f"the link has no {'Z' if ends[0] else 'A'} end. Name the site, or delete the row.")
    line, way = quantity(header.cell(row, "line")), header.cell(row, "way")
    if line and is_bare(line):
        line += (units.rate_unit(header.cell(header.row, "line")) or "G")[0]
    entry = {"ends": list(map(str, ends)), "line": str(line) or None}
    protection = stated_protection(header.cell(row, "protection"))
    named_way = re.fullmatch(rf"(?:the )?({SHORT_WAY}|{LONG_WAY})(?:er|est)?(?: way)?(?: round)?", way.casefold())
    entry |= {"protection": protection and str(protection), "way": named_way and named_way[1]}
    entry["channel"] = str(stored(header.cell(row, "channel"))) or None
    count = whole_number("the quantity", own) if (own := stored(header.cell(row, "quantity"))) else 1
    if count < 0:
        raise InputError(f"the quantity is {count}. Give the number of such links.")
    refuse(too_many_links(so_far + count))
    yield from [DraftLink(place, entry, "" if named_way else str(way))] * count


def _doubt(account: Account, header: Header) -> None:
    sheet, draft = account.sheet, account.draft
    advice = "Delete the rows of links that are not in service."
    for column in sorted(account.columns_left()):
        states = list(dict.fromkeys(row.at(column) for row in account.body))
        if headers.STATE.search(header.row.at(column)) and len(states) > 1:
            listed = in_a_sentence(first_few(list(map(shown, states)), 5))
            account.doubt_column(column, f"it has {listed}, but every row is taken as a link in service. {advice}")
    struck = {number for number, column in sheet.struck if column in header.columns.values()}
    if rows := [row for row in account.body if row.number in struck or row.number in sheet.hidden_rows]:
        draft.warn(f"{sheet.place}, {rows_named(rows)}", f"what is hidden or struck out is still used. {advice}")
    if sheet.hidden:
        draft.warn(sheet.place, "it is hidden, and still used. ", Give("links", NO_FILE), " to design from scratch.")
    if not account.body:
        draft.note(sheet.place, "it lists no link below its headers.")
    elif "protection" not in header.columns:
        draft.note(sheet.place, "it has no column protection, so every link is taken to have none.")
