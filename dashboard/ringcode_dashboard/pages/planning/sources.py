"""Where the Planner's ring starts from: an example, a blank table, a file, a random draw, or a link."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, NamedTuple, NotRequired

import streamlit as st
from typing_extensions import TypedDict

from ringcode_dashboard.pages.link import unpacked
from ringcode_dashboard.pages.planning import edits, uploads
from ringcode_dashboard.pages.planning.grids import cells
from ringcode_dashboard.pages.planning.messages import WORDING
from ringcode_dashboard.pages.planning.saved_work import SavedWork
from ringcode_dashboard.pages.planning.uploads import AS_WRITTEN
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, refuse
from ringcode_engine.base.forms import OneOf, Whole
from ringcode_engine.base.validation import String, document_problems
from ringcode_engine.files.documents import parse_json
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.instance_document import document_draft
from ringcode_engine.files.instances import read_draft
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.service_rows import COLUMNS, TextRows
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.lines import LINES
from ringcode_engine.samples.draw import TRIAL_OPTIONS, Traffic
from ringcode_engine.samples.examples import EXAMPLES
from ringcode_engine.samples.traffic_kinds import DRAW_OPTIONS

TRIAL = "planner.trial"
"""Among what the pages share: the trial that a chart has just opened."""
NO_LINE = "None: type g"

_SOURCES = {"example": "Example", "blank": "Blank", "upload": "File", "random": "Random", "opened": "Link"}
_FIRST_EXAMPLE, _PORTS_EXAMPLE, *_ = EXAMPLES
_LINKED = "a link's ring"
_OF_THE_PAPER = {"plan", "price", "coding", "fibres", "minimise", "max_taps", "topology", "whole_clients"}
"""A link that has one of these but no ring is about ports, and so opens the example that has no prices."""
_DRAW = {
    "groups": (1, 200, 10),
    "n_max": (2, 40, 6),
    "r_max": (1, 100, 3),
    "seed": (0, 10**9, 1),
    "trial": (0, 10**9, 0),
}
"""The least, the most and the usual value of each, for rings that a page can plan while its user waits."""


class _Unfinished(TypedDict):
    rows: list[dict[str, String]]
    line: Annotated[str, OneOf([NO_LINE, *LINES])]
    g: Annotated[int, Whole(1, caps.G)] | None
    hub: String
    ring: String
    km: String
    prices: NotRequired[list[dict[str, String]]]
    links: NotRequired[list[dict[str, String]]]


_DAMAGED = "The ring in this link cannot be read. Ask for the whole link again."
_OMITTED = {
    "ring": "The ring was too large to fit in this link, so another is shown. Ask for its file, and choose File.",
    "kept": 'The plan in service does not fit in a link. Ask for its file, and add it under "Plan in service".',
}


class Trial(NamedTuple):
    """A ring of a sweep, with what the sweep stored for it."""

    name: str
    instance: Instance
    rows: TitledTable


@dataclass(frozen=True, eq=False)
class Start:
    title: str
    """What sentences call it, such as the name of its file."""
    draft: Draft
    rows: TextRows | None = None
    """The table, where it is not the draft's groups."""
    typed: Mapping[str, Any] = field(default_factory=dict)
    trial: Trial | None = None
    given: Overrides | None = None
    """How it was read, if it is a file."""


def choose(work: SavedWork) -> SavedWork:
    """The drawer of the source that is chosen."""
    _follow_link(work)
    opened: Start | None = work.of("opened").get("start")
    sources = {name: label for name, label in _SOURCES.items() if name != "opened" or opened}
    if opened and opened.title != _LINKED:
        sources["opened"] = "Trial" if opened.trial else "In service"
    source = work.control(
        st.segmented_control, "Start from", "source", "example", options=list(sources), format_func=sources.get,
        required=True, help="Each of these keeps its own edits, so you can switch and come back.",
    )  # fmt: skip
    return work.of(source)


def start(drawer: SavedWork, for_pickers: Any) -> Start | None:
    """`None` until there is a file."""
    starts: dict[str, Callable[[SavedWork], Start | None]] = {
        "example": _example, "blank": _blank, "upload": partial(_upload, for_pickers), "random": _random_draw,
        "opened": _opened,
    }  # fmt: skip
    edits.follow(drawer)
    try:
        return starts[drawer.drawer](drawer)
    finally:  # a file that cannot be read has set the edits aside too
        edits.ask(drawer, partial(_title, drawer.drawer))


def _title(source: str, values: edits.Values) -> str:
    if source == "upload":
        return str(values["file"].name)
    if source == "opened":
        return str(values["start"].title)
    if source == "example":
        return f"the example {values.get('example', _FIRST_EXAMPLE)}"
    return "a new ring" if source == "blank" else "a random ring"


def open_ring(work: SavedWork, ring: Start) -> None:
    work.of("opened").put("start", ring)
    work.put("source", "opened")


def start_of(title: str, instance: Instance, trial: Trial | None = None) -> Start:
    return Start(title, _placed_by_row(document_draft(instance.to_dict(), "the table")), trial=trial)


def _placed_by_row(draft: Draft) -> Draft:
    """Its user has no file to look into, so messages name the rows of the table."""
    groups = [replace(group, place=f"the table, row {number}") for number, group in enumerate(draft.groups, 1)]
    return replace(draft, groups=groups)


def _follow_link(work: SavedWork) -> None:
    link = work.link
    trial, wanted = link.shared.get(TRIAL), link.asked("trial")
    code, unfinished = link.asked("instance"), link.asked("unfinished")
    link.notices.extend(_OMITTED[what] for what in (link.asked("omitted") or "").split(",") if what in _OMITTED)
    try:
        if trial and trial.name == wanted:
            open_ring(work, start_of(trial.name, trial.instance, trial))
        elif code is not None:
            draft = read_draft(unpacked(code), "the link", Overrides())
            refuse(draft.unreadable)
            open_ring(work, Start(_LINKED, _placed_by_row(draft)))
        elif unfinished is not None:
            typed = parse_json(unpacked(unfinished).decode(errors="replace"), "the link")
            if document_problems(_Unfinished, typed, "the link"):
                raise InputError(_DAMAGED)
            open_ring(work, Start(_LINKED, Draft(""), typed["rows"], typed))
        elif wanted:
            raise InputError("This link names a trial, but does not hold its ring. Open the trial from its chart.")
        elif link.opened_with.keys() & _OF_THE_PAPER and link.recall("began") is None:
            work.of("example").put("example", _PORTS_EXAMPLE)
            work.put("source", "example")
        link.remember("began", True)
    except InputError as error:
        link.notices.append(f"{WORDING(error.messages[0])} The table below starts blank.")
        edits.reset(work.of("blank"))
        work.put("source", "blank")


def unfinished_text(rows: TextRows, typed: dict[str, Any]) -> str:
    """A ring that has a mistake, in the form in which a link holds it."""
    line = NO_LINE if typed["line"] == AS_WRITTEN else typed["line"]
    tables = {name: list(map(cells, own)) for name, own in (typed | {"rows": rows}).items() if isinstance(own, list)}
    return json.dumps(typed | {"line": line} | tables, separators=(",", ":"))


def _opened(work: SavedWork) -> Start:
    ring: Start = work.get("start")
    return ring


def _example(work: SavedWork) -> Start:
    name = work.control(
        st.selectbox, "Example", "example", _FIRST_EXAMPLE, options=list(EXAMPLES), label_visibility="collapsed"
    )
    return start_of(_title("example", work.values), EXAMPLES[name]())


def _blank(work: SavedWork) -> Start:
    return Start(_title("blank", work.values), Draft("", line="OTU4"), [dict.fromkeys(COLUMNS, "")] * 4)


def _random_draw(work: SavedWork) -> Start:
    declared = DRAW_OPTIONS | TRIAL_OPTIONS
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        groups, n_max, r_max, seed, trial = (
            work.control(st.number_input, declared[name].label, name, usual, min_value=least, max_value=most, width=96)
            for name, (least, most, usual) in _DRAW.items()
        )
        overlap = work.control(st.checkbox, declared["overlap"].label, "overlap", True)
    ring = Traffic(n_max, r_max, groups, overlap=overlap).instance(8, seed, trial)
    return start_of(_title("random", work.values), ring)


def _upload(for_pickers: Any, work: SavedWork) -> Start | None:
    file = work.upload(
        "A list of groups or circuits, or a traffic matrix", "file", partial(work.put, "file"),
        help="CSV, TSV, xlsx, xls, ods, JSON or SNDlib. The ring of any example can be downloaded as a pattern.",
    )  # fmt: skip
    if file is None:
        return None
    given, draft = uploads.read(work, file, for_pickers)
    return Start(file.name, draft, given=given)
