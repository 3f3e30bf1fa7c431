"""The ring as a table of services with a few fields beside it, read by the same reader as a file."""

import json
import secrets
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.link import packed
from ringcode_dashboard.pages.planning import edits
from ringcode_dashboard.pages.planning.messages import LABELS, OPTIONS
from ringcode_dashboard.pages.planning.saved_work import ROUND, SavedWork
from ringcode_dashboard.pages.planning.sources import NO_LINE, Start, unfinished_text
from ringcode_dashboard.pages.planning.uploads import AS_WRITTEN
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError
from ringcode_engine.files.cells import join_sites
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.instance_document import document_draft
from ringcode_engine.files.interpret import finish
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import whole_number
from ringcode_engine.files.service_rows import COLUMNS, RARE_COLUMNS, TextRows, draft_rows, edited
from ringcode_engine.files.spans import OPEN
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.lines import LINES, find_line

_COLUMNS = {
    "group": ("Service", 88, "Any name. A service is a group of sites that exchange data."),
    "rate": ("Rate", 72, "What each sender sends: units, or with a line, a client signal such as 10GbE or 2x1GbE."),
    "members": ("Members (all to all)", 215, "Sites that all send to each other, with ; between them."),
    "from": ("From", 72, "In place of members: the sites that send."),
    "to": ("To", 72, "In place of members: the sites that receive."),
    "signal": ("Signal", 72, "The client signal. Without a line it is only a label."),
    "units per client": ("Units per client", 110, "Where one rate stands for several clients."),
    "protection": ("Protection", 84, "None, switched or duplicated. If it is empty, the service has the plan's."),
    "max delay (ms)": ("Max delay (ms)", 110, "The longest that the service may take, before any cut."),
    "diverse from": ("Diverse from", 96, "Another service. No one failure may take down both."),
}
_GRID = "planner.grid"


class Grid(NamedTuple):
    draft: Draft
    """What the rows were made from. It knows their places in a file."""
    rows: TextRows
    unedited: TextRows
    """The rows if nothing had been typed."""

    @property
    def filled(self) -> TextRows:
        return _filled(self.rows)

    @property
    def is_edited(self) -> bool:
        return self.filled != _filled(self.unedited)


class Ring(NamedTuple):
    """All that has been entered, whether it makes a valid ring or not."""

    table: Grid
    typed: dict[str, Any]
    written: dict[str, Any]
    """What the fields would hold if they had been left alone."""

    @property
    def is_blank(self) -> bool:
        draft = self.table.draft
        return not (draft.problems or draft.unreadable or self.table.filled)

    def prompts(self) -> list[str]:
        """What each half-typed row still needs. A row of the file gets the reader's message, which has its place."""
        numbered = [(number, _cells(row)) for number, row in enumerate(self.table.rows, 1)]
        unfinished = [(number, row) for number, row in numbered if row and _lacking(row)]
        of_the_file = _filled(draft_rows(self.table.draft)) if unfinished else []
        return [
            f"Row {number} of the table still needs {' and '.join(_lacking(row))}."
            for number, row in unfinished
            if row not in of_the_file
        ]

    @property
    def given(self) -> dict[str, Any]:
        """A field that was left alone overrides nothing, so a file gets just the checks of the command line."""
        typed, given = self.typed, dict[str, Any]()
        changed = {name for name in typed if typed[name] != self.written[name]}
        if changed & {"line", "g"} and typed["line"] != AS_WRITTEN:
            given |= {"line": typed["line"]} if typed["line"] in LINES else {"g": typed["g"]}
        fields = changed | ({"km"} if "ring" in changed else set())
        return given | {name: typed[name].strip() or None for name in ("ring", "km", "hub") if name in fields}

    def instance(self) -> Instance:
        given = self.given
        cleared: dict[str, Any] = dict.fromkeys(given.keys() & {"ring", "km", "hub"})
        if "g" in given and given["g"] is None:
            cleared |= {"g": None, "line": None}
        return finish(replace(edited(self.table.draft, self.table.rows), **cleared), Overrides(**given), describe=True)

    def for_link(self, instance: Instance | None) -> dict[str, str]:
        """The parameter that holds this ring, or nothing if it is too large."""
        if instance:
            name, text = "instance", json.dumps(instance.to_dict(), separators=(",", ":"))
        else:
            name, text = "unfinished", unfinished_text(self.table.rows, self.typed, self.table.draft.prices)
        return {name: code} if (code := packed(text)) else {}


def edit(work: SavedWork, start: Start, beside_line: Any, with_sites: Any) -> Ring:
    """The table goes here, and the fields go in the two containers."""
    written = _written(start.draft)

    def field(widget: Any, name: str, **keywords: Any) -> Any:
        return work.field(
            widget, LABELS[name], name, start.typed.get(name, written[name]), help=OPTIONS[name].help, **keywords
        )

    with beside_line:
        lines = [AS_WRITTEN, NO_LINE, *LINES] if written["line"] == AS_WRITTEN else [NO_LINE, *LINES]
        cards, line = start.draft.prices.lines if start.draft.prices else (), written["line"]
        if cards:
            widgets.small(f"Priced lines: {', '.join(card.name for card in cards)}.")
        else:
            line = field(st.selectbox, "line", options=lines, width=150, format_func=_line_text)
        typed = written | {"line": line}
        if line == NO_LINE and not cards:
            typed["g"] = field(st.number_input, "g", min_value=1, max_value=caps.G, value=None, width=90)
    with with_sites:
        typed["ring"] = field(st.text_area, "ring", height=68, placeholder="In the order in which the table names them")
        typed["km"] = field(st.text_input, "km", placeholder="Not known")
        typed["hub"] = field(st.text_input, "hub", placeholder="None")
    stored = work.get(edits.TABLE)
    if stored is None:
        rows = start.rows or draft_rows(start.draft)
        stored = Grid(start.draft, rows, rows)
    table = _grid(work, _for_line(stored, line))
    widgets.record(TitledTable("services", "The services", pd.DataFrame(table.rows)))
    if table != stored:
        work.put(edits.TABLE, table)
    if table.draft is not start.draft and (table.draft.g, table.draft.line) != (start.draft.g, start.draft.line):
        written = written | {"line": None}  # the table has been converted, so the field must say what holds now
    return Ring(table, typed, written)


def _cells(row: dict[str, str]) -> dict[str, str]:
    return {column: cell for column, cell in row.items() if cell.strip()}


def _filled(rows: TextRows) -> TextRows:
    return list(filter(None, map(_cells, rows)))


def _lacking(row: dict[str, str]) -> list[str]:
    lacking = [] if row.keys() & {"rate", "signal"} else ['a "Rate"']
    ends = row.keys() & {"from", "to"}
    if "members" in row or len(ends) == 2:
        return lacking
    if ends:
        return [*lacking, 'a site under "To"' if "from" in ends else 'a site under "From"']
    return [*lacking, 'its "Members" (or "From" and "To")']


def _line_text(name: str) -> str:
    return f"{name} (g = {LINES[name].g})" if name in LINES else name


def _written(draft: Draft) -> dict[str, Any]:
    line, g = AS_WRITTEN, None
    with suppress(InputError):
        own = None if draft.g is None else whole_number("g", draft.g)
        if draft.line is not None and own in (None, (found := find_line(draft.line)).g):
            line, g = found.name, found.g
        elif draft.line is None and (own is None or 1 <= own <= caps.G):
            line, g = NO_LINE, own
    ring, km = list(map(str, draft.ring or ())), [OPEN if own is None else str(own) for own in draft.km or ()]
    return {"line": line, "g": g, "hub": str(draft.hub or ""), "ring": join_sites(ring), "km": "; ".join(km)}


def _for_line(table: Grid, line: str) -> Grid:
    """The table shows the rates that are planned: client signals on a line, and units without one."""
    draft = table.draft
    to_units = line == NO_LINE and draft.line is not None
    to_clients = line in LINES and draft.line is None and draft.g and any(row.get("signal") for row in table.rows)
    if to_units or to_clients:
        with suppress(InputError):  # a table with a mistake stays as it was typed
            bare = replace(edited(draft, table.rows), ring=None, km=None, hub=None)
            document = finish(bare, Overrides(line=line if to_clients else None)).to_dict()
            made = document_draft(document | ({"line": None} if to_units else {}), "the table")
            made = replace(draft, groups=made.groups, g=made.g, line=made.line)
            rows = draft_rows(made)
            return Grid(made, rows, table.unedited if table.is_edited else rows)
    return table


def _grid(work: SavedWork, table: Grid) -> Grid:
    """Streamlit keeps edits as changes to the rows that a grid began with, and forgets them when the grid is gone."""
    identity = (work.drawer, work.get(ROUND), table.draft.g, table.draft.line, table.unedited)
    owner, widget, first_rows = st.session_state.get(_GRID, (None, "", []))
    if work.link.arrived or owner != identity or widget not in st.session_state:
        widget, first_rows = f"{_GRID}.{secrets.token_hex(8)}", table.rows
        st.session_state[_GRID] = (identity, widget, first_rows)
    columns = [*COLUMNS, *(name for name in RARE_COLUMNS if any(name in row for row in first_rows))]
    frame = st.data_editor(
        pd.DataFrame(first_rows, columns=columns, dtype="str").fillna(""),
        key=widget,
        on_change=work.link.touch,
        num_rows="dynamic",
        hide_index=True,
        height=min(max(len(first_rows), 4), 8) * 30 + 67,
        row_height=30,
        placeholder="",
        column_order=[name for name in _COLUMNS if name in columns],
        column_config={
            name: st.column_config.TextColumn(label, width=width, help=meaning)
            for name, (label, width, meaning) in _COLUMNS.items()
        },
        alt="The services of the ring",
    )
    rows = [dict(zip(columns, row, strict=True)) for row in frame.fillna("").itertuples(index=False)]
    return table._replace(rows=rows)
