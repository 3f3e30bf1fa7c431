"""Which rows of a list are notes: comments, headings, footnotes and signatures."""

import math
from collections.abc import Collection, Sequence

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Message, either
from ringcode_engine.files.cells import Date, fault
from ringcode_engine.files.sheets import Row
from ringcode_engine.files.suspicions import MOST_WARNINGS
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import HeadedTable
from ringcode_engine.files.tables.totals import Entry

_SIGN_OFF = ("source", "date", "version", "revision", "author", "signed", "signature")


def is_signature(label: str) -> bool:
    """As `Checked by` and `Date:`."""
    return label.endswith((":", " by", " By"))


def signs_off(label: str) -> bool:
    """The same, or a word that is one unless the row plainly holds traffic. A site may be called Source."""
    return is_signature(label) or headers.word(label) in _SIGN_OFF or headers.is_remark(label)


def find_notes(table: HeadedTable, account: Account, rows: Sequence[Row], entries: Sequence[Entry]) -> set[int]:
    """Their numbers. They stay in the account, to be judged with its leftovers."""
    services = {
        row.number: entry
        for row, entry in zip(rows, entries, strict=True)
        if table.has_rate(row) and not _is_signed(row, entry, account.ring)
    }
    known = account.ring | {name for entry in services.values() for name in (entry.name, *entry.sites) if name}
    last = max(services, default=math.inf)
    has_signature = any(signs_off(row.filled[0]) for row in rows if row.number > last)
    notes, doubted, is_detached = set(), [], False
    for row, entry, above in zip(rows, entries, [table.header, *rows], strict=False):
        if row.number in services or any(fault(cell, "") for cell in row.cells if not isinstance(cell, Date)):
            continue
        # Below the last service, a gap or a note sets apart all that follows.
        is_detached = row.number > last and (is_detached or row.number > above.number + 1 or above.number in notes)
        is_heading = len(row.filled) == 1 and " " in row.filled[0] and not entry.is_whole
        if _is_plainly_a_note(table, row, entry, known, is_below=row.number > last):
            notes.add(row.number)
        elif known.isdisjoint([entry.name, *entry.sites]) and (is_detached or is_heading):
            notes.add(row.number)
            doubted += [row] if row.number < last or (entry.is_whole and not has_signature) else []
    account.body = [row for row in rows if row.number not in notes]
    for row in doubted[:MOST_WARNINGS]:
        found = f"{shown(', '.join(row.filled))} has no rate and no known site, so it is taken for a note. "
        later = account.keeping(without=(other for other in account.body if other.number > row.number))
        advice = either(later, "to leave out what follows it", account.keeping())
        account.draft.warn(
            table.sheet.where(row), found, advice if row.number < last else Message(later, " to confirm this.")
        )
    return notes


def _is_signed(row: Row, entry: Entry, ring: Collection[str]) -> bool:
    """A service may be called `Stand by`, but its site is not."""
    label = next(filter(None, row.cells))
    return is_signature(label) and label not in ring and (label in entry.sites or not entry.is_whole)


def _is_plainly_a_note(table: HeadedTable, row: Row, entry: Entry, known: set[str], *, is_below: bool) -> bool:
    label, is_alone = row.filled[0], len(row.filled) == 1
    if signs_off(label) and label not in known:
        return is_below or known.isdisjoint(entry.sites)
    if label[0] == "#":
        is_comment = is_alone or not entry.sites or label[1:2] in "# "
        return is_comment and not table.rate_cell(row) and label not in known
    return is_below and len(row.cells) == 1 and table.columns.get("group", [0])[0] == 0
