"""The plan in service, which a new plan is built around. Each change of it can be undone."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.controls import states
from ringcode_dashboard.pages.planning import sources
from ringcode_dashboard.pages.planning.messages import LABELS
from ringcode_dashboard.pages.planning.saved_work import MOST_EARLIER, File, SavedWork
from ringcode_engine.base.declarations import values_of
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.values import counted
from ringcode_engine.files.plans import read_plan
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders.claims import checked_for_keeping
from ringcode_engine.planning.request import PLAN_OPTIONS

PUT = "Put in service"


class _Step(NamedTuple):
    """One change of the plan in service, and what held before it."""

    name: str
    kept: File | None
    keeping: bool
    controls: Mapping[str, Any]


def ask(work: SavedWork) -> Plan | None:
    """The plan to keep, if there is one and it is wanted."""
    file = work.upload(
        'A file that "Plan (JSON)" gave you', "kept", partial(_take, work),
        help="Its services stay where they are. New ones fill its spare room, and you get a change order.",
    )  # fmt: skip
    offer_undo(work, "undo")
    if file is None:
        widgets.small(f'Or press "{PUT}" beside a plan, and then change the table.')
        return None
    if not work.control(st.checkbox, LABELS["keep"], "keeping", False):
        widgets.small(f"{file.name} is not used.")
        return None
    kept = _read(file.content, file.name)
    size = counted(kept.cards, "card") if kept.equipment else f"{kept.ports} ports"
    widgets.small(f"{file.name} has {size} for {counted(len(kept.instance.groups), 'service')}.")
    work.button("Start from its ring", "start", partial(_start_from, work, kept))
    return kept


def put(work: SavedWork, content: bytes) -> None:
    _change(work, f'"{PUT}"', File("The plan in service", content), {"view": "change"})


def offer_undo(work: SavedWork, name: str) -> None:
    if steps := work.get("steps"):
        work.button(f"Undo {steps[-1].name}", name, partial(_undo, work), icon=":material/undo:")


def _start_from(work: SavedWork, kept: Plan) -> None:
    sources.open_ring(work, sources.start_of("the ring in service", kept.instance))


def _take(work: SavedWork, file: File | None) -> None:
    if file:
        _change(work, "the plan's upload", file, _controls_of(file))
    else:
        _change(work, "the plan's removal", None, {})


def _controls_of(file: File) -> dict[str, Any]:
    """A plan can grow only with the fibres and protection that it has, so the controls take its settings."""
    try:
        kept = _read(file.content, file.name)
    except InputError:  # the page reads it again, and shows why not
        return {}
    recorded = {name: getattr(kept, name) for name, own in PLAN_OPTIONS.items() if own.inherited or name == "coding"}
    limits = values_of(kept.limits) | {"headroom": None}  # which was left for this very growth
    return states(PLAN_OPTIONS, recorded | limits) | {"view": "change"}


def _change(work: SavedWork, name: str, kept: File | None, controls: Mapping[str, Any]) -> None:
    before = {control: work.link.peek(control) for control in controls}
    step = _Step(name, work.get("kept"), work.get("keeping", False), before)
    _hold(work, [*work.get("steps", []), step], kept, kept is not None, controls)


def _undo(work: SavedWork) -> None:
    if steps := work.get("steps"):
        _hold(work, steps[:-1], steps[-1].kept, steps[-1].keeping, steps[-1].controls)


def _hold(work: SavedWork, steps: list[_Step], kept: File | None, keeping: bool, controls: Mapping[str, Any]) -> None:
    work.hold(work.values | {"steps": steps[-MOST_EARLIER:], "kept": kept, "keeping": keeping})
    for name, value in controls.items():
        work.link.set(name, value)


@st.cache_resource(max_entries=4, show_spinner="Reading the plan")
def _read(content: bytes, name: str) -> Plan:
    return checked_for_keeping(read_plan(content, name))
