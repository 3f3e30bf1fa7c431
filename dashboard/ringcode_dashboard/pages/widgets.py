"""What the pages share. Users' text reaches the page only through these, never as Markdown."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import pandas as pd
import streamlit as st

from ringcode_dashboard.figures import export
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.layout import PICK, for_screen
from ringcode_dashboard.figures.marks import with_ring
from ringcode_dashboard.figures.plans.html_legend import take_key
from ringcode_dashboard.figures.style import (
    DEFAULT_FONT_SIZE,
    DEFAULT_WIDTH_MM,
    FONT_SIZES,
    STYLE_OPTIONS,
    WIDTHS,
    Style,
)
from ringcode_dashboard.pages import downloads
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.reports.html_page import Item, html_page, table_cells
from ringcode_dashboard.reports.latex import to_latex
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.server import is_loopback
from ringcode_dashboard.templates.filling import macros
from ringcode_engine.base.errors import RingcodeError
from ringcode_engine.base.messages import KEYS, Wording
from ringcode_engine.files.spreadsheets import frame_rows, to_csv

FORMATS = {"PDF": ".pdf", "SVG": ".svg", "PNG": ".png", "Offline HTML": ".html", "Data as CSV": ".csv"}
# Browsers offer their newer clipboard interface only on localhost and over TLS.
COPY_SCRIPT = """<script>
document.onclick = ({target}) => {
  if (target.matches(".skip")) return document.querySelector(`[data-skip=${target.value}]`).focus();
  if (!target.matches(".code .copy")) return;
  getSelection().selectAllChildren(target.previousSibling);
  target.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  setTimeout(() => target.textContent = "Copy", 2000);
};
</script>"""
PARTS = macros("parts.html")
_VIEW = "widgets.view"
download = downloads.button


class Card(NamedTuple):
    name: str
    figure: str
    unit: str
    details: Sequence[str]


def begin_page() -> None:
    st.session_state[_VIEW] = []


def record(item: Item) -> None:
    """Add to the offline copy of this view. The functions here record all that they show."""
    st.session_state[_VIEW].append(item)


def heading(title: str, purpose: str) -> None:
    """Every page starts with its name, and a sentence on what it is for."""
    with st.container(gap=None):
        st.title(title, anchor=False)
        record(title)
        sentence(purpose)


def sentence(text: str, kind: str = "", *, recorded: bool = True) -> None:
    """The kinds are the classes of `style.css`."""
    st.html(PARTS.sentence(text, kind))
    if recorded:
        record(text)


def lead(text: str) -> None:
    sentence(text, "lead")


def small(text: str) -> None:
    sentence(text, "small")


def notice(text: str) -> None:
    """A warning that may hold users' text."""
    sentence(text, "notice")


def told(text: str) -> None:
    """News that is no fault."""
    sentence(text, "told")


def code(text: str) -> None:
    """Text to copy. Streamlit's own block loads a highlighter, which holds up each page for about a second."""
    st.html(PARTS.code(text))


def skip_link(name: str, text: str) -> None:
    """For the keyboard. It shows only while it has the focus."""
    st.html(PARTS.skip_link(name, text))


def skip_target(name: str) -> None:
    st.html(PARTS.skip_target(name))


def inert(text: str) -> str:
    """For a widget's label, which is always Markdown."""
    return re.sub(r"[^\w (),.'-]|\.(?=\w)|(?<!\w)_|_(?!\w)", " ", text)


def problems(error: RingcodeError, heading: str = "This cannot be used yet.", wording: Wording = KEYS) -> None:
    with st.container(border=True):
        st.error(heading)
        st.text(error.worded(wording))


def cards(link: Link, name: str, options: Mapping[str, Card], chosen: str | None) -> None:
    """A click on a card sets the control of this name."""
    wordy = any(len(card.figure) > 8 for card in options.values())
    with st.container(key="cards"):
        for number, (value, card) in enumerate(options.items()):
            with st.container(key=f"card-{number}"):
                st.html(PARTS.card(card, value == chosen, wordy))
                st.button(f"Show {inert(card.name)}", key=f"card.{number}", on_click=link.set, args=(name, value))
            record(f"{card.name}: {' '.join(filter(None, [card.figure, card.unit]))}. {'. '.join(card.details)}.")


def show_figure(
    figure: Figure,
    *,
    remark: str = "",
    on_pick: Callable[[dict[str, str]], None] | None = None,
    picked: Mapping[str, str] | None = None,
) -> None:
    """A chart with its captions and downloads. `on_pick` gets the fields of a mark that is clicked."""
    marked = replace(figure, chart=with_ring(figure.chart, picked)) if picked else figure
    key = f"chart.{figure.name}"
    spec, legends = take_key(for_screen(marked.spec, pickable=on_pick is not None))

    def pick() -> None:
        if on_pick and (points := st.session_state[key]["selection"].get(PICK)):
            on_pick(dict(points[0]))

    with st.container(gap="xsmall"):
        sentence(figure.title, "strong", recorded=False)
        if remark:
            sentence(remark)
        if legends:
            st.html(legends)
        if on_pick:
            st.vega_lite_chart(spec, width="stretch", on_select=pick, key=key, alt=figure.title)
        else:
            st.vega_lite_chart(spec, width="stretch", alt=figure.title)
        sentence(figure.caption, "small", recorded=False)
        record((marked, _downloads(figure)))


def _downloads(figure: Figure) -> Style:
    key = f"download.{figure.name}"
    with st.popover("Download this chart", icon=":material/download:", type="tertiary"):
        width, size, titled = (own.label for own in STYLE_OPTIONS.values())
        kept: dict[str, Any] = {"persist_state": "session"}
        style = Style(
            st.number_input(width, *WIDTHS, DEFAULT_WIDTH_MM, key=f"{key}.width", **kept),
            st.number_input(size, *FONT_SIZES, DEFAULT_FONT_SIZE, key=f"{key}.font", **kept),
            st.checkbox(titled, True, key=f"{key}.title", **kept),
        )
        with st.container(horizontal=True, gap="xsmall"):
            figure_downloads(figure, style, key)
    return style


def figure_downloads(figure: Figure, style: Style, key: str) -> None:
    for label, suffix in FORMATS.items():
        download(label, partial(export.figure_file, figure, suffix, style), figure.name + suffix, key + suffix)
    if not style.titled:
        download("Caption", lambda: f"{figure.full_caption}\n", f"{figure.name}.caption.txt", f"{key}.caption")


def show_frame(frame: Any, **keywords: Any) -> None:
    plain = getattr(frame, "data", frame) if not isinstance(frame, pd.DataFrame) else frame
    labels = {name: str(name).replace("_", " ") for name in plain.columns} | keywords.pop("column_config", {})
    st.dataframe(frame, hide_index=True, column_config=labels, placeholder="", **keywords)


def plain_table(table: TitledTable) -> None:
    record(table)
    st.html(PARTS.table(**table_cells(table)))


def show_table(table: TitledTable) -> None:
    with st.container(gap="xsmall"):
        sentence(table.title, "strong", recorded=False)
        if table.remark:
            sentence(table.remark, "small", recorded=False)
        plain_table(table)
        with st.container(horizontal=True):
            csv, latex = partial(to_csv, frame_rows(table.frame)), partial(to_latex, table)
            download("CSV", csv, f"{table.name}.csv", f"csv.{table.name}", type="tertiary")
            download("LaTeX", latex, f"{table.name}.tex", f"latex.{table.name}", type="tertiary")


def share(
    link: Link, offline: Callable[[], bytes | str] | None = None, name: str = "view.html", remark: str = ""
) -> None:
    """Comes last on a page, once the link holds every choice. The offline copy is by default all that was shown."""
    with st.expander("Share this view", icon=":material/link:"):
        code(link.url)
        if remark:
            st.caption(remark)
        if is_loopback(urlsplit(link.url).hostname or "localhost"):
            st.caption("This link works only on this computer. For anyone else, send the offline HTML.")
        download("Offline HTML of this page", offline or _offline_view, name, "share.offline")


def _offline_view() -> str:
    title, purpose, *items = st.session_state[_VIEW]
    return html_page(title, purpose, [("", items)])
