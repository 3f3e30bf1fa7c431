"""The ring as its tables and a few fields, read by the same readers as a file."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.link import packed
from ringcode_dashboard.pages.planning import edits, equipment
from ringcode_dashboard.pages.planning.grids import Column, cells, filled, grid
from ringcode_dashboard.pages.planning.messages import LABELS, OPTIONS
from ringcode_dashboard.pages.planning.saved_work import SavedWork
from ringcode_dashboard.pages.planning.sources import NO_LINE, Start, unfinished_text
from ringcode_dashboard.pages.planning.uploads import AS_WRITTEN
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, collecting
from ringcode_engine.files.cells import join_sites
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.equipment_rows import listed_rows, price_rows, typed_links, typed_prices
from ringcode_engine.files.instance_document import document_draft
from ringcode_engine.files.interpret import finish
from ringcode_engine.files.overrides import NO_FILE, Overrides
from ringcode_engine.files.rates import whole_number
from ringcode_engine.files.service_rows import TextRows, draft_rows, edited
from ringcode_engine.files.spans import OPEN
from ringcode_engine.files.tables.price_sheet import LINE
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.lines import LINES, find_line

_COLUMNS = {
    "group": Column("Service", 108, "Any name. A service is a group of sites that exchange data."),
    "rate": Column(
        "Rate", 78, "What each sender sends: a client signal such as 10GbE or 2x1GbE, or a number of units."
    ),
    "members": Column("Members", 134, "Sites that all send to each other, with ; between them. Two make a circuit."),
    "from": Column("From", 62, "In place of members: the sites that send."),
    "to": Column("To", 56, "In place of members: the sites that receive."),
    "protection": Column("Protection", 92, "None, switched or duplicated. If it is empty, the service has the plan's."),
    "max delay (ms)": Column("Max ms", 84, "The longest delay that the service may have, before any cut."),
    "diverse from": Column("Diverse from", 104, "Another service. No one failure may take down both."),
    "signal": Column("Signal", 72, "The client signal. Without a line it is only a label."),
    "units per client": Column("Units per client", 110, "Where one rate stands for several clients."),
}
_NEEDS = "Scroll the table to the right for a service's needs: protection, a longest delay, and diversity."
_RARE = ("signal", "units per client")


class Places(NamedTuple):
    """The containers that the parts of the editor go in."""

    services: Any
    sites: Any
    line: Any
    prices: Any
    links: Any


class Grid(NamedTuple):
    draft: Draft
    """What the rows were made from. It knows their places in a file."""
    rows: TextRows
    unedited: TextRows
    """The rows if nothing had been typed."""

    @property
    def filled(self) -> TextRows:
        return filled(self.rows)

    @property
    def is_edited(self) -> bool:
        return self.filled != filled(self.unedited)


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
        found = _prompts("the table", self.table.rows, _lacking, partial(draft_rows, self.table.draft))
        for own in (equipment.PRICES, equipment.LINKS):
            found += _prompts(f"the {own.name}", self.typed[own.name], own.lacking, self.written[own.name].copy)
        return found

    @property
    def is_a_design(self) -> bool:
        return bool(filled(self.typed["prices"]) or filled(self.typed["links"]))

    @property
    def retyped(self) -> set[str]:
        """The tables of equipment that are no longer those of the start."""
        return {name for name in ("prices", "links") if filled(self.typed[name]) != filled(self.written[name])}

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
        draft = replace(edited(self.table.draft, self.table.rows), **cleared)
        with collecting(draft.unreadable):
            if "prices" in self.retyped:
                given["prices"] = typed_prices(self.typed["prices"], draft.notes) or NO_FILE
        with collecting(draft.unreadable):
            if "links" in self.retyped:
                draft.links = typed_links(self.typed["links"], draft.notes)
        return finish(draft, Overrides(**given), describe=True)

    def for_link(self, instance: Instance | None) -> dict[str, str]:
        """The parameter that holds this ring, or nothing if it is too large."""
        if instance:
            name, text = "instance", json.dumps(instance.to_dict(), separators=(",", ":"))
        else:
            name, text = "unfinished", unfinished_text(self.table.rows, self.typed)
        return {name: code} if (code := packed(text)) else {}


def edit(work: SavedWork, start: Start, places: Places) -> Ring:
    written = _written(start.draft)

    def field(widget: Any, name: str, **keywords: Any) -> Any:
        return work.field(
            widget, LABELS[name], name, start.typed.get(name, written[name]), help=OPTIONS[name].help, **keywords
        )

    typed = dict(written)
    for own, place in ((equipment.PRICES, places.prices), (equipment.LINKS, places.links)):
        with place:
            typed[own.name] = equipment.edit(work, own, start.typed.get(own.name, written[own.name]))
    if not any(row["item"] == LINE for row in typed["prices"]):  # or else those are the lines
        with places.line:
            lines = [AS_WRITTEN, NO_LINE, *LINES] if written["line"] == AS_WRITTEN else [NO_LINE, *LINES]
            typed["line"] = field(st.selectbox, "line", options=lines, width=150, format_func=_line_text)
            if typed["line"] == NO_LINE:
                typed["g"] = field(st.number_input, "g", min_value=1, max_value=caps.G, value=None, width=90)
    with places.sites:
        typed["ring"] = field(st.text_area, "ring", height=68, placeholder="In the order in which the table names them")
        typed["km"] = field(st.text_input, "km", placeholder="Not known")
        typed["hub"] = field(st.text_input, "hub", placeholder="None")
    stored = work.get(edits.TABLE)
    if stored is None:
        rows = start.rows or draft_rows(start.draft)
        stored = Grid(start.draft, rows, rows)
    table = _for_line(stored, typed["line"])

    def keep(rows: TextRows) -> None:
        if table is not stored or filled(rows) != stored.filled:
            work.put(edits.TABLE, table._replace(rows=rows))

    columns = {name: own for name, own in _COLUMNS.items() if name not in _RARE or any(name in r for r in table.rows)}
    with places.services:
        table = table._replace(rows=grid(work, "services", table.rows, columns, keep))
        widgets.sentence(_NEEDS, "small", recorded=False)
        widgets.record(TitledTable("services", "The services", pd.DataFrame(table.rows)))
    if table.draft is not start.draft and (table.draft.g, table.draft.line) != (start.draft.g, start.draft.line):
        written = written | {"line": None}  # the table has been converted, so the field must say what holds now
    return Ring(table, typed, written)


def _prompts(
    table: str, rows: TextRows, lacking: Callable[[dict[str, str]], list[str]], written: Callable[[], TextRows]
) -> list[str]:
    unfinished = [(number, row) for number, row in enumerate(map(cells, rows), 1) if row and lacking(row)]
    of_the_file = filled(written()) if unfinished else []
    return [
        f"Row {number} of {table} still needs {' and '.join(lacking(row))}."
        for number, row in unfinished
        if row not in of_the_file
    ]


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
    fields = {"line": line, "g": g, "hub": str(draft.hub or ""), "ring": join_sites(ring), "km": "; ".join(km)}
    return fields | {"prices": price_rows(draft.prices), "links": listed_rows(draft.links)}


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
