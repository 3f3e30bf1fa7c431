"""What to tell a user whose sheet has no form that is known: its headers, and a guess at what they mean."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Give, Kind, Message
from ringcode_engine.base.values import first_few, in_a_sentence
from ringcode_engine.files.cells import NOTHING, quantity
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import is_amount, names_a_signal
from ringcode_engine.files.sheets import HEADER_ROWS, Sheet
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import END_ROLES, ROUTE, SITE_ROLES, HeadedTable, candidates, likeliest

_SAMPLE = 50


def nearest(sheet: Sheet, given: Overrides) -> HeadedTable:
    """The row that lacks the fewest columns for a header, unless it is plainly a title."""
    by_shape = likeliest(sheet, given)
    tables = [table for table in candidates(sheet, given) if 2 * len(table.header.filled) > len(by_shape.header.filled)]
    tables = [table for table in tables if len(table.columns) > 1]
    return min([*tables, by_shape], key=lambda table: (len(table.lacking), -len(table.columns)))


def offer_columns(table: HeadedTable, given: Overrides, draft: Draft) -> Message:
    """List its columns in the draft, so that the user can give them meanings. Gives the advice on how."""
    account = Account(table.sheet, given, replace(draft, cells=Counter()))
    account.head(table.header)
    account.body = [row for row in table.sheet.rows if row.number > table.header.number][:_SAMPLE]
    known = {columns[0]: "name" if role == "group" else role for role, columns in table.columns.items()}
    account.list_columns(known, lambda column: headers.MEANINGS)
    seen = ", ".join(first_few([shown(cell) for cell in table.header.filled], 30))
    lacking = in_a_sentence(map(repr, table.lacking)).replace("' and '", "' or '")
    found = f"The headers are {seen}, and there is no column for {lacking}. " if seen else "It has no headers. "
    if not (guess := _guess(table, account)):
        return Message(found, "Add what is missing. A matrix needs the same names along its top and down its side.")
    example = given.column | {account.key(column): role for column, role in guess.items()}
    advice = f"A column can mean {', '.join(headers.MEANINGS)}. Here is a guess to adapt. "
    return Message(found, advice, Give("column", example), ".", kind=Kind.GUESSED_COLUMNS)


def _guess(table: HeadedTable, account: Account) -> dict[int, str]:
    """A column for each role that is lacking. The ends of circuits are the two columns that share most names."""
    used = {*account.said, *(columns[0] for columns in table.columns.values())}
    used -= {column for role in END_ROLES for column in table.columns.get(role, [])[1:]}  # a circuit has one of each
    width = max(len(row.cells) for row in (table.header, *account.body))
    values = {
        column: {quantity(row.at(column)) for row in account.body} - NOTHING for column in range(min(width, _SAMPLE))
    }
    free = [column for column, own in values.items() if own and column not in used]
    amounts = [column for column in free if 2 * sum(map(is_amount, values[column])) > len(values[column])]
    texts = [column for column in free if column not in amounts]
    if all(is_amount(text) for own in values.values() for text in own):  # the sites are numbered
        texts = amounts[:-1]
    lists = [column for column in texts if any(";" in text or ROUTE.search(text) for text in values[column])]
    roles = [role for role in table.lacking if role != "rate"]
    if lists and len(roles) > 1 and len(texts) < 2 + len(lists):
        roles, texts = ["members"], lists
    known = [table.columns[role][0] for role in SITE_ROLES if role in table.columns]

    def shared_names(columns: Sequence[int]) -> int:
        ends = [values.get(column, set()) for column in (*known, *columns)]
        return len(set.intersection(*ends)) if len(ends) > 1 else 0

    chosen = max(itertools.combinations(texts[::-1], len(roles)), key=shared_names, default=())
    guess = dict(zip(sorted(chosen), roles, strict=False))
    rates = [column for column in amounts[::-1] if column not in guess]
    rates.sort(
        key=lambda column: (not any(map(names_a_signal, values[column])), all(map(headers.is_year, values[column])))
    )
    if len(guess) < len(roles):
        return {}
    return guess | ({rates[0]: "rate"} if rates and "rate" in table.lacking else {})


def refuse_sheets(sheets: Sequence[Sheet], given: Overrides, draft: Draft) -> None:
    """Nothing can be planned, but the draft lists the columns, for the user to say what they are."""
    tables = sorted(
        (nearest(sheet, given) for sheet in sheets if sheet.rows),
        key=lambda table: (len(table.lacking), -len(table.sheet.rows)),
    )
    forms = "no table of traffic was found. That is a matrix, or a list with a rate and either two ends or members."
    draft.unreadable.append(Message(forms, kind=Kind.NO_TRAFFIC, place=draft.place))
    for table in [table for table in tables if len(table.sheet.rows) > 1 or table.header.cells][:3]:
        place = table.sheet.where(table.header) if table.header.cells else table.sheet.place
        draft.unreadable.append(offer_columns(table, given, draft).at(place))
    for sheet in sheets:
        draft.unreadable += sheet.faults(sheet.rows[:HEADER_ROWS], dates=False)
