"""The pages, and what happens around each."""

from functools import partial
from pathlib import Path

import streamlit as st

from ringcode_dashboard.pages import (
    beyond,
    compare,
    downloads,
    how_it_works,
    memory,
    planner,
    replication,
    run_sweep,
    savings,
    widgets,
)
from ringcode_dashboard.pages.link import Link
from ringcode_engine.base.errors import RingcodeError

PAGES = {
    "savings": ("Savings", savings.show),
    "compare": ("Compare", compare.show),
    "replication": ("Replication", replication.show),
    "beyond": ("Beyond the paper", beyond.show),
    "planner": ("Planner", planner.show),
    "how-it-works": ("How it works", how_it_works.show),
    "run": ("Run", run_sweep.show),
}
STYLE = Path(__file__).with_name("style.css").read_text()


def run() -> None:
    st.set_page_config(page_title="ringcode", page_icon="\N{HEAVY LARGE CIRCLE}", layout="wide")
    st.html(f"<style>{STYLE}</style>")
    pages = {
        path: st.Page(partial(show, path), title=title, url_path=path, default=path == "savings")
        for path, (title, _) in PAGES.items()
    }
    st.session_state["pages"] = pages
    st.navigation(list(pages.values()), position="top").run()


def show(path: str) -> None:
    link = Link(path)
    widgets.begin_page()
    # These two have fixed places, or all below them would move and be drawn again.
    unseen, notices = st.container(key="unseen"), st.container(key="notices")
    unseen.html(memory.script() + widgets.COPY_SCRIPT, unsafe_allow_javascript=True)
    try:
        PAGES[path][1](link)
    except RingcodeError as error:
        widgets.problems(error)
    with notices:
        for notice in link.notices:
            widgets.notice(notice)
    with unseen:
        downloads.deliver()
    link.publish()
