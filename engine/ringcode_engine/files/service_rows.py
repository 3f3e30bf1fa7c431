"""Any mix of services as the rows of one table, for a workbook or an editor, and those rows read back."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ringcode_engine.files.cells import join_sites
from ringcode_engine.files.draft import Draft, DraftGroup, Rate
from ringcode_engine.files.instance_document import document_draft
from ringcode_engine.files.interpret import written_for
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import as_clients, is_bare
from ringcode_engine.files.sheets import Row, Sheet, numbered_rows
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import HeadedTable
from ringcode_engine.files.tables.need_columns import NEED_COLUMNS
from ringcode_engine.files.tables.services import read_services
from ringcode_engine.files.units import MEGABITS
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.lines import Line, is_client

COLUMNS = ("group", "members", "from", "to", "rate")
"""A row fills in `members`, or `from` and `to`. `rate` holds one rate, or one for each sender."""
RARE_COLUMNS = ("signal", "units per client", *NEED_COLUMNS)
"""For a client that the rate cannot name, as on a ring without a line, and for a service's needs."""
_ALL = COLUMNS + RARE_COLUMNS

TextRows = list[dict[str, str]]


def instance_rows(instance: Instance) -> TextRows:
    return draft_rows(document_draft(instance.to_dict(), "the instance"))


def draft_rows(draft: Draft) -> TextRows:
    """Each row has `COLUMNS`, and those of `RARE_COLUMNS` that any row needs."""
    line = written_for(draft, None)
    rows = [_row(group, line) for group in draft.groups]
    columns = COLUMNS + tuple(column for column in RARE_COLUMNS if any(row[column] for row in rows))
    return [{column: row[column] for column in columns} for row in rows]


def edited(draft: Draft, rows: Iterable[Mapping[str, Any]]) -> Draft:
    """The draft with these rows as its groups. A row that was left alone keeps its place in the file."""
    line = written_for(draft, None)
    untouched: dict[tuple[str, ...], list[DraftGroup]] = {}
    for group in draft.groups:
        untouched.setdefault(tuple(_row(group, line).values()), []).append(group)
    cells = [[_text(row.get(column)) for column in _ALL] for row in rows]
    result = replace(draft, groups=[], problems=[*draft.problems], notes=[*draft.notes], unreadable=[*draft.unreadable])
    for row in numbered_rows(cells):
        if same := untouched.get(tuple(cells[row.number - 1])):
            result.groups.append(same.pop(0))
            continue
        columns = {column.partition(" (")[0]: [index] for index, column in enumerate(_ALL)}
        table = HeadedTable(Sheet("the table", None, [row]), Row(0, list(_ALL)), list(_ALL), columns, rows=[row])
        read_services(table, Account(table.sheet, Overrides(), result, result.ring or ()))
        result.unreadable += table.sheet.faults([row])
    return result


def _text(value: Any) -> str:
    return "" if value is None or value != value else str(value)  # pandas has NaN for an empty cell


def _row(group: DraftGroup, line: Line | None) -> dict[str, str]:
    senders, receivers = (join_sites(list(map(str, sites))) for sites in (group.senders, group.receivers or []))
    clients = [as_clients(rate.value, group.client, group.client_rate, line) for rate in group.rates]
    several = any(client != group.client for client in clients)
    named = all(clients) and several == (group.client_rate is not None)
    rates = [str(client) for client in clients] if named else list(map(_rate_text, group.rates))
    all_to_all = group.receivers is None
    cells = (
        group.name,
        *((senders, "", "") if all_to_all else ("", senders, receivers)),
        rates[0] if len(set(rates)) == 1 else "; ".join(rates),
        *((None, None) if named else (group.client, group.client_rate)),
        *map(group.needs.get, NEED_COLUMNS.values()),
    )
    return dict(zip(_ALL, map(_text, cells), strict=True))


def _rate_text(rate: Rate) -> str:
    text = _text(rate.value)
    if rate.unit in MEGABITS and is_bare(text):
        text += f" {rate.unit}"
    elif is_client(rate.unit) and text.isdecimal() and (rate.quantity or "1").isdecimal():
        return f"{int(text) * int(rate.quantity or 1)}x{rate.unit}"
    return (f"{rate.quantity}x" if rate.quantity else "") + text
