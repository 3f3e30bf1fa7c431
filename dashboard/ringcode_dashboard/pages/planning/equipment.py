"""The price list and the links in service. Each is a table that can be typed in, or filled from a file."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.planning import grids, messages
from ringcode_dashboard.pages.planning.grids import Column
from ringcode_dashboard.pages.planning.saved_work import ROUND, File, SavedWork
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_engine.base.errors import InputError, collecting
from ringcode_engine.files.equipment_rows import listed_rows, price_rows
from ringcode_engine.files.service_rows import TextRows
from ringcode_engine.files.side_files import read_links, read_prices
from ringcode_engine.files.tables.price_sheet import CLIENT, LINE, PROTECTION, RELAY

BLANK_ROWS = 3


class Table(NamedTuple):
    name: str
    columns: dict[str, Column]
    needed: tuple[str, ...]
    upload: str
    read: Callable[[File, list[str]], TextRows]

    def lacking(self, row: dict[str, str]) -> list[str]:
        return [f'its "{self.columns[name].label}"' for name in self.needed if name not in row]


class _Upload(NamedTuple):
    """What came of the last one. It is told for as long as the table is as the upload left it."""

    state: object
    file: str
    notes: list[str]
    problems: list[str]
    replaced: TextRows


PRICES = Table(
    "prices",
    {
        "item": Column("Item", 132, "A relay switch lets a site pass clients on.", (LINE, CLIENT, PROTECTION, RELAY)),
        "rate": Column("Rate", 84, "A card's line, such as 100G, or a port's client, such as 10GbE."),
        "price": Column("Price", 84, "The price of one. An item that is not listed is free."),
        "currency": Column("Currency", 96, "Such as EUR. It is enough to give it once."),
        "reach (km)": Column("Reach (km)", 108, "How far a card's light may travel. Empty is no limit."),
        "slots": Column("Slots", 76, "Only for a line whose rate does not give them. A slot holds 1.25 Gbit/s."),
    },
    ("item", "price"),
    "Or upload a price list",
    lambda file, notes: price_rows(read_prices(file.content, file.name, notes)),
)
LINKS = Table(
    "links",
    {
        "A end": Column("A end", 104, "The site at one end."),
        "Z end": Column("Z end", 104, "The site at the other end."),
        "line": Column("Line", 76, "The line of its two cards, such as 100G."),
        "protection": Column("Protection", 104, "None, switched or duplicated. Empty is none."),
        "way": Column("Way", 76, "Short or long: the way round the ring of an unprotected link. Empty is short."),
        "channel": Column("Channel", 92, "Such as C21, if you know it. New links then keep clear of it."),
    },
    ("A end", "Z end"),
    "Or upload a list of links",
    lambda file, notes: listed_rows(read_links(file.content, file.name, notes)),
)


def edit(work: SavedWork, table: Table, start: TextRows) -> TextRows:
    def keep(rows: TextRows) -> None:
        work.put(table.name, None if grids.filled(rows) == grids.filled(start) else rows)

    def state(rows: TextRows) -> object:
        return work.drawer, work.get(ROUND), grids.filled(rows)

    def take(file: File | None) -> None:
        notes, problems, new = list[str](), list[str](), rows
        with collecting(problems):
            keep(new := table.read(file, notes) if file else rows)
        work.of("page").put(f"{table.name}.upload", file and _Upload(state(new), file.name, notes, problems, rows))

    rows = work.get(table.name, start) or [{}] * BLANK_ROWS
    rows = grids.grid(work, table.name, rows, table.columns, keep)
    if grids.filled(rows):
        widgets.record(TitledTable(table.name, messages.LABELS[table.name], pd.DataFrame(rows)))
    work.upload(f"{table.upload}. It replaces the table.", f"{table.name}.file", take)
    with st.container(gap="xsmall", key=f"told-{table.name}"):
        last: _Upload | None = work.of("page").get(f"{table.name}.upload")
        if last and last.state == state(rows) and last.problems:
            messages.problems(InputError(*last.problems), "This file cannot be used, so the table is as it was.")
        elif last and last.state == state(rows):
            messages.notes([f"This table comes from {last.file}.", *last.notes])
            if grids.filled(last.replaced) not in ([], grids.filled(rows)):
                work.button("Bring back the table that it replaced", f"{table.name}.back", partial(keep, last.replaced))
    return rows
