"""The controls that say how an uploaded file is to be read: a few for the whole file, and a picker for each column."""

from typing import Any

import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.planning.messages import LABELS, OPTIONS, rows_label
from ringcode_dashboard.pages.planning.saved_work import File, SavedWork
from ringcode_engine.base.messages import warnings_first
from ringcode_engine.files import units
from ringcode_engine.files.cells import split_sites
from ringcode_engine.files.draft import Column, Draft
from ringcode_engine.files.instances import read_draft
from ringcode_engine.files.overrides import ROWS, Overrides

AS_WRITTEN = "As in the file"
_DIRECTIONS = [AS_WRITTEN, "Both ways", "One way"]
_MOST_PICKERS = 60


def read(work: SavedWork, file: File, for_pickers: Any) -> tuple[Overrides, Draft]:
    """The pickers go in that container, and the other controls here."""
    first, second, third = st.columns(3, gap="xsmall")
    direction = work.field(
        first.selectbox, LABELS["direction"], "direction", AS_WRITTEN, options=_DIRECTIONS,
        help="Whether a circuit from A to B also carries data from B to A.",
    )  # fmt: skip
    unit = work.field(
        second.selectbox, LABELS["unit"], "unit", AS_WRITTEN, help=OPTIONS["unit"].help, accept_new_options=True,
        options=list(dict.fromkeys([AS_WRITTEN, *units.USUAL, work.get("unit", AS_WRITTEN)])),
    )  # fmt: skip
    sheets = work.field(
        third.text_input, LABELS["sheet"], "sheet", "", placeholder="Found by itself",
        help="The sheets of a workbook to plan, with ; between them.",
    )  # fmt: skip
    draft = Draft(file.name)
    try:
        given = Overrides(
            sheet=split_sites(sheets, at_commas=False) or None,
            both_ways=direction == "Both ways",
            one_way=direction == "One way",
            unit=None if unit == AS_WRITTEN else unit,
            ring=work.get("ring", "").strip() or None,  # it names the sites of a matrix that has no labels
            column=_chosen(work, "column"),
            only=_chosen(work, "only"),
        )
        draft = _draft(file.content, file.name, given)
    finally:  # a choice that makes the file unreadable can still be taken back
        with for_pickers:
            _pickers(work, draft)
    return given, draft


@st.cache_data(max_entries=4, show_spinner="Reading the file")
def _draft(content: bytes, name: str, given: Overrides) -> Draft:
    return read_draft(content, name, given)


def _chosen(work: SavedWork, option: str) -> dict[str, Any]:
    """The drawer holds each choice by a name such as `column:Status`."""
    named = (name.partition(":") for name in sorted(work.values))
    return {key: work.get(f"{option}:{key}") for own, _, key in named if own == option}


def _pickers(work: SavedWork, draft: Draft) -> None:
    meanings, kept = _chosen(work, "column"), _chosen(work, "only")
    listed = [column for column in draft.columns if column.choices]
    if len(listed) > _MOST_PICKERS:  # as in a large matrix, whose sites are the least likely to need one
        listed = sorted(listed, key=lambda column: column.meaning == "site")[:_MOST_PICKERS]
    columns = {column.key: column for column in listed}
    columns |= {key: Column(None, "", key, key, "", ()) for key in meanings if key not in columns}
    states = {key: column.values for key, column in columns.items() if column.values}
    ranges = {key for key in kept if key.rpartition("!")[2] == ROWS} | {*draft.row_keys}
    states |= {key: () for key in kept if key not in states and key not in ranges}
    if not (columns or states or ranges):
        return
    needs_a_look = bool(meanings or kept or draft.unreadable or warnings_first(draft.notes)[0])
    with st.expander("Columns and rows", expanded=needs_a_look, icon=":material/view_column:"):
        widgets.small("Say what a column means, or which rows to keep. Your file is not changed.")
        with st.container(horizontal=True, gap="xsmall"):
            for column in columns.values():
                _picker(work, column, meanings.get(column.key, ""))
        with st.container(horizontal=True, gap="xsmall"):
            for key, values in states.items():
                work.field(
                    st.multiselect, widgets.inert(rows_label(key)), f"only:{key}", [], width=298,
                    options=list(dict.fromkeys([*values, *kept.get(key, ())])), placeholder="Keep them all",
                )  # fmt: skip
            for key in sorted(ranges):
                work.field(
                    st.text_input, widgets.inert(rows_label(key)), f"only:{key}", "", width=145,
                    placeholder="Found by itself",
                    help="Their numbers, as in 2-40,45. None of them is taken for a total or a note.",
                )  # fmt: skip


def _picker(work: SavedWork, column: Column, chosen: str) -> None:
    found = AS_WRITTEN if chosen else f"{column.meaning} (found)" if column.meaning else "not used"
    options = [AS_WRITTEN, *column.choices, *([chosen] if chosen else [])]
    work.field(
        st.selectbox, widgets.inert(column.key), f"column:{column.key}", AS_WRITTEN, width=145,
        options=list(dict.fromkeys(options)), format_func=lambda meaning: found if meaning == AS_WRITTEN else meaning,
    )  # fmt: skip
