"""A table that can be typed in. Its cells are text, which the readers of files then judge."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from ringcode_dashboard.pages.planning.saved_work import ROUND, SavedWork
from ringcode_engine.files.service_rows import TextRows

ROW_PIXELS, FRAME_PIXELS, MOST_IN_SIGHT = 30, 67, 12


class Column(NamedTuple):
    label: str
    width: int
    help: str
    choices: Sequence[str] = ()

    def config(self) -> Any:
        if self.choices:
            return st.column_config.SelectboxColumn(self.label, width=self.width, help=self.help, options=self.choices)
        return st.column_config.TextColumn(self.label, width=self.width, help=self.help)


class _Shown(NamedTuple):
    owner: object
    widget: str
    first_rows: TextRows
    last_rows: TextRows


def cells(row: Mapping[str, str]) -> dict[str, str]:
    return {column: cell for column, cell in row.items() if cell.strip()}


def filled(rows: TextRows) -> TextRows:
    return list(filter(None, map(cells, rows)))


def grid(
    work: SavedWork, name: str, rows: TextRows, columns: Mapping[str, Column], keep: Callable[[TextRows], None]
) -> TextRows:
    """The rows as they have been edited. `keep` is given them too, and the next run must start from those.

    Streamlit holds edits as changes to the rows that a grid began with, and forgets them when the grid is gone.
    """
    key, owner = f"planner.grid.{name}", (work.drawer, work.get(ROUND))
    shown: _Shown = st.session_state.get(key, _Shown(None, "", [], []))
    is_stale = shown.owner != owner or shown.widget not in st.session_state or filled(shown.last_rows) != filled(rows)
    if work.link.arrived or is_stale:
        shown = st.session_state[key] = _Shown(owner, f"{key}.{secrets.token_hex(8)}", rows, rows)
    frame = st.data_editor(
        pd.DataFrame(shown.first_rows, columns=list(columns), dtype="str").fillna(""),
        key=shown.widget,
        on_change=work.link.touch,
        num_rows="dynamic",
        hide_index=True,
        height=min(max(len(shown.first_rows), 3), MOST_IN_SIGHT) * ROW_PIXELS + FRAME_PIXELS,
        row_height=ROW_PIXELS,
        placeholder="",
        column_config={column: own.config() for column, own in columns.items()},
        alt=f"The table of {name}",
    )
    edited = [dict(zip(columns, row, strict=True)) for row in frame.fillna("").itertuples(index=False)]
    keep(edited)
    st.session_state[key] = shown._replace(last_rows=edited)
    return edited
