"""Searches run beside the page, which says what they are busy with, and finds them again after a reload."""

import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

import streamlit as st

from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.memory import Recent
from ringcode_engine.base import progress
from ringcode_engine.base.background import in_background
from ringcode_engine.planning.request import Request

Found = TypeVar("Found")
MOST_REMEMBERED, QUIET_SECONDS = 24, 0.7
COMPILING = "This is the first such search here, so it is being compiled. That takes about a minute."


def found(link: Link, what: Hashable, request: Request, search: Callable[[], Found], doing: str) -> Found:
    # Requests that differ only in their notes are equal, but the notes go into the order.
    key = (what, request, request.instance.messages, link.recall("attempt", 0))
    future = _searches().put(key, _searches().get(key) or in_background(search))
    place, started = st.empty(), time.monotonic()
    if not wait([future], QUIET_SECONDS).done and not link.arrived:
        link.publish()  # so that a reload from now on loses nothing
    while not future.done():
        place.info(f"{status(doing)} ({time.monotonic() - started:.0f} s so far)", icon="spinner")
        wait([future], 0.5)
    place.empty()
    result: Found = future.result()
    return result


def status(doing: str) -> str:
    return COMPILING if progress.is_compiling() else doing


def again(link: Link) -> None:
    link.remember("attempt", time.time())


@st.cache_resource(show_spinner=False)
def _searches() -> Recent[Hashable, Future[Any]]:
    return Recent(MOST_REMEMBERED)
