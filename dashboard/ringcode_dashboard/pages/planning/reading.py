"""How an uploaded file was read. It comes before the plan, since the plan is only as right as the reading."""

from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.planning import messages
from ringcode_dashboard.pages.planning.editor import Ring
from ringcode_dashboard.pages.planning.messages import OPTIONS
from ringcode_dashboard.pages.planning.sources import Start
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.wording.flags import arguments
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.messages import warnings_first
from ringcode_engine.files.interpret import finish
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.reading import READING_TITLES, Reading, column_rows, unused_rows
from ringcode_engine.model.instance import Instance

_MOST_ROWS = 200


def show(start: Start, instance: Instance | None, for_warnings: Any, for_tables: Any) -> None:
    """Until there is an instance, as when no line has been chosen, only the columns and what was not used are known."""
    if instance:
        reading = Reading.of(instance, start.draft)
        warnings, tables = warnings_first(instance.messages)[0], reading.tables
    else:
        warnings = warnings_first(start.draft.notes)[0]
        tables = {"columns": column_rows(start.draft), "not used": unused_rows(start.draft)}
    with for_warnings:
        messages.notes(warnings)
        if instance:
            widgets.sentence(reading.summary)
    if not any(tables.values()):
        return
    with (
        for_tables.expander(
            "How the file was read", expanded=bool(warnings) or not instance, icon=":material/fact_check:"
        ),
        st.container(height=340, border=False, gap="xsmall"),
    ):
        for name, rows in tables.items():
            if rows:
                cut = f" (the first {_MOST_ROWS} of {len(rows):,})" if len(rows) > _MOST_ROWS else ""
                widgets.sentence(READING_TITLES[name] + cut, "strong", recorded=False)
                widgets.plain_table(TitledTable(name, READING_TITLES[name] + cut, pd.DataFrame(rows[:_MOST_ROWS])))
        messages.notes(reading.remarks if instance else [])


def file_arguments(start: Start, ring: Ring, instance: Instance) -> list[str] | None:
    """The words of a command that read the user's own file as this instance, unless edits to it rule that out."""
    if start.given is None or ring.table.is_edited or ring.retyped:
        return None
    values = vars(start.given) | ring.given
    with suppress(InputError):
        if finish(start.draft, Overrides(**values)) == instance:
            return [f"./{start.title}" if start.title.startswith("-") else start.title, *arguments(OPTIONS, values)]
    return None
