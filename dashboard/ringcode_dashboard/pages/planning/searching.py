"""A page's search: it shows its progress, can be stopped, and is found again after a reload."""

import time
from collections.abc import Callable, Hashable
from concurrent.futures import wait
from typing import Any, TypeVar

import streamlit as st

from ringcode_dashboard.pages import folders, widgets
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.memory import Recent
from ringcode_dashboard.pages.planning.search_process import Status
from ringcode_dashboard.pages.planning.workers import Search
from ringcode_engine.planning.request import Request

Found = TypeVar("Found")
MOST_REMEMBERED, QUIET_SECONDS, QUICK_SECONDS = 24, 0.7, 5.0
COMPILING = "The search is being compiled, which happens only once and takes up to half a minute."
WAITING = "Other searches are running, so this one waits for its turn."
_AWAITED = "planner.search"


def found(link: Link, what: Hashable, request: Request | None, job: Callable[[], Found], doing: str) -> Found | None:
    """`None` if the user has stopped it. Visitors who ask the same share one search."""
    # Requests that differ only in their notes are equal, but the notes go into the order.
    key = (what, request, request and request.instance.messages, link.recall("attempt", 0))
    if link.recall("stopped") == key:
        _offer_to_go_on(link, can_hurry=request is not None)
        return None
    search: Search[Found] | None = _searches().get(key)
    search = _searches().put(key, search if search and not search.is_void else Search(job))
    search.want()
    if not search.future.done():
        if (earlier := st.session_state.get(_AWAITED)) not in (None, search):
            earlier.abandon()
        st.session_state[_AWAITED] = search
    place = st.empty()
    if not wait([search.future], QUIET_SECONDS).done:
        if not link.arrived:
            link.publish()  # so that a reload from now on loses nothing
        with place.container(horizontal=True, vertical_alignment="center", key=f"searching-{what}"):
            bar = st.empty()
            st.button(
                "Stop the search", on_click=_stop, args=(link, key, search), icon=":material/stop:", key=f"stop.{what}"
            )
        while not search.future.done():
            search.want()
            words = f"{status(doing, search.status)} ({time.monotonic() - search.started:.0f} s so far)"
            bar.progress(min(1.0, (search.status and search.status.finished) or 0.0), words)
            wait([search.future], 0.4)
    place.empty()
    return search.future.result()


def status(doing: str, told: Status | None) -> str:
    return WAITING if told is None else COMPILING if told.is_compiling else doing


def again(link: Link) -> None:
    link.touch()
    link.remember("attempt", time.time())


def _stop(link: Link, key: Hashable, search: Search[Any]) -> None:
    link.touch()
    link.remember("stopped", key)
    search.abandon()


def _offer_to_go_on(link: Link, *, can_hurry: bool) -> None:
    def hurry() -> None:
        again(link)
        link.set("time_limit", QUICK_SECONDS)

    widgets.told("You stopped this search. Nothing that you entered is lost.")
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Search again", on_click=again, args=(link,), icon=":material/refresh:", key="search.again")
        if can_hurry and not folders.read_only():
            meaning = 'Sets the "Time limit", and gives the best plan that is found within it.'
            st.button(f"Search for {QUICK_SECONDS:g} seconds", on_click=hurry, icon=":material/timer:", help=meaning)


@st.cache_resource(show_spinner=False)
def _searches() -> Recent[Hashable, Search[Any]]:
    return Recent(MOST_REMEMBERED)
