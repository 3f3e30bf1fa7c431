"""The Planner's one rule for what was typed: a new ring starts afresh, and the old edits wait for a decision.

Each source of rings has a drawer of the work. It holds what chooses the ring, such as a file, and the edits to it.
"""

import secrets
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.planning.messages import LABELS
from ringcode_dashboard.pages.planning.saved_work import MOST_EARLIER, ROUND, SavedWork
from ringcode_engine.base.values import counted, in_a_sentence

Values = dict[str, Any]
TABLE = "table"

_FIELDS = ("line", "g", "ring", "km", "hub", "prices", "links")
_READING = ("direction", "unit", "sheet", "column", "only")
"""How a file is read. A change gives a new table, but the fields beside it still hold.

Each column has a value of its own, by a name such as `column:Status`.
"""
_KIND = "topology"
"""This control is the page's, since links set it. It is in a drawer only among edits that are set aside."""
_CHOSEN, _ASIDE = "chosen", "aside"


def follow(work: SavedWork) -> None:
    """Start afresh if another ring has been chosen since the last run. This comes before the drawer's controls."""
    values = work.values
    before, now = values.get(_CHOSEN, {}), _choice(values)
    if before != now:
        same_file = _apart_from_reading(before) == _apart_from_reading(now)
        fresh = _without(values, [TABLE]) if same_file else _apart_from_reading(now)
        old = _without(values, now) | before
        had_ring = work.drawer != "upload" or "file" in before
        # A link brings its own kind of ring, and a plan in service has to keep the one that it has.
        if had_ring and not (same_file or work.link.arrived or work.of("page").get("keeping")):
            old |= _taken_kind(work)
        _turn(work, old, fresh)


def _taken_kind(work: SavedWork) -> Values:
    kind = work.link.peek(_KIND)
    work.link.set(_KIND, "auto")
    return {} if kind in (None, "auto") else {_KIND: kind}


def reset(work: SavedWork) -> None:
    _turn(work, work.values, _choice(work.values))


def tell(work: SavedWork, title: str) -> None:
    """Say that the ring is no longer the one that it started as."""
    if edited := list(_apart_from_reading(_edits(work.values))):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            widgets.small(f"Edited: this is {title}, with your changes to {_named(edited)}.")
            work.button("Reset", "reset", partial(reset, work), icon=":material/restart_alt:")
    elif work.get("file"):
        widgets.small(f"The table comes from {title}.")


def ask(work: SavedWork, title: Callable[[Values], str]) -> None:
    """One question for each set of edits that is no longer in use. All but the latest are folded away."""
    waiting = [old for old in work.get(_ASIDE, []) if _lost(old, work.values)]  # others have been typed again
    work.put(_ASIDE, waiting, [])
    if waiting:
        _question(work, waiting[-1], title(waiting[-1]))
    if earlier := waiting[:-1]:
        with st.expander(f"{counted(len(earlier), 'earlier set')} of changes"):
            for old in reversed(earlier):
                _question(work, old, title(old))


def _question(work: SavedWork, old: Values, title: str) -> None:
    lost, token = _lost(old, work.values), old[ROUND]
    question = f"Your changes to {_named(lost)} for {title} are not used now. Do you want them back?"
    widgets.sentence(question, "notice", recorded=False)
    with st.container(horizontal=True, gap="xsmall"):
        work.button(
            "Bring them back", f"back.{token}", partial(_bring_back, work, old),
            help="Returns to that ring, as you left it.",
        )  # fmt: skip
        fields = [name for name in lost if name != TABLE]
        if fields and work.get("file") not in (None, old.get("file")):
            work.button(f"Use {_named(fields)} here", f"use.{token}", partial(_use, work, old, fields))
        work.button("Discard them", f"discard.{token}", partial(_discard, work, old))


def _turn(work: SavedWork, old: Values, new: Values) -> None:
    token = secrets.token_hex(4)
    waiting = [*work.get(_ASIDE, []), _without(old, [_ASIDE]) | {ROUND: token}]
    aside = [values for values in waiting if values is not new and _lost(values, new)]
    _hold(work, new | {_CHOSEN: _choice(new), _ASIDE: aside[-MOST_EARLIER:], ROUND: token})


def _hold(work: SavedWork, values: Values) -> None:
    if _KIND in values:
        work.link.set(_KIND, values[_KIND])
    work.hold(_without(values, [_KIND]))


def _bring_back(work: SavedWork, old: Values) -> None:
    _turn(work, work.values, old)


def _use(work: SavedWork, old: Values, fields: list[str]) -> None:
    aside = [_without(values, [_KIND]) if values is old else values for values in work.get(_ASIDE, [])]
    _hold(work, work.values | {name: old[name] for name in fields} | {_ASIDE: aside})


def _discard(work: SavedWork, old: Values) -> None:
    work.put(_ASIDE, [values for values in work.get(_ASIDE, []) if values is not old])


def _choice(values: Values) -> Values:
    return _without(values, [*_FIELDS, _KIND, TABLE, ROUND, _CHOSEN, _ASIDE])


def _edits(values: Values) -> Values:
    table = {TABLE: values[TABLE].filled} if TABLE in values and values[TABLE].is_edited else {}
    return table | {
        name: values[name] for name in (*_FIELDS, _KIND, *sorted(filter(_is_reading, values))) if name in values
    }


def _lost(old: Values, new: Values) -> list[str]:
    """The edits that would have to be typed again. To change how a file is read is to give up the earlier way."""
    kept, same_file = _edits(new), old.get("file") == new.get("file")
    lost = [name for name, value in _edits(old).items() if name not in kept or kept[name] != value]
    return [name for name in lost if not (same_file and _is_reading(name))]


def _is_reading(name: str) -> bool:
    return name.partition(":")[0] in _READING


def _apart_from_reading(values: Values) -> Values:
    return {name: value for name, value in values.items() if not _is_reading(name)}


def _without(values: Values, names: Iterable[str]) -> Values:
    return {name: values[name] for name in values.keys() - set(names)}


def _named(edits: Iterable[str]) -> str:
    names = dict.fromkeys(name.partition(":")[0] for name in edits)
    return in_a_sentence("the table" if name == TABLE else f'"{LABELS[name]}"' for name in names)
