"""Which results folder the dashboard shows, and whether it may do more than show."""

import os
from contextlib import suppress
from pathlib import Path

import streamlit as st

from ringcode_batch import findings
from ringcode_batch.results import Results
from ringcode_batch.store import manifest
from ringcode_batch.store.parts import TRIALS
from ringcode_dashboard.server import FOLDER_VARIABLE, READ_ONLY_VARIABLE, is_loopback
from ringcode_dashboard.views.link import Link


def read_only() -> bool:
    return bool(os.environ.get(READ_ONLY_VARIABLE)) or not is_loopback(st.get_option("server.address") or "")


def home() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE, "results/paper"))


def has_results(folder: Path) -> bool:
    return os.path.isfile(folder / manifest.FILE)  # noqa: PTH113  (it never raises, whatever was typed)


def choose_folder(link: Link) -> Path:
    if read_only():
        return home()
    current = st.session_state.setdefault("folder", st.query_params.get("folder", str(home())))
    nearby = [str(path.parent) for path in sorted(home().parent.glob(f"*/{manifest.FILE}"))]
    st.session_state.setdefault(link.key("folder"), current)
    chosen = st.selectbox(
        "Results folder", list(dict.fromkeys([str(home()), *nearby, current])), key=link.key("folder"),
        accept_new_options=True, help="Pick one, or type the path of any other.",
    )  # fmt: skip
    st.session_state["folder"] = chosen or current
    link.keep("folder", st.session_state["folder"])
    return Path(st.session_state["folder"])


def open_folder(folder: Path) -> Results | None:
    """The folder as it stands now, or `None` while it has no rows."""
    if not has_results(folder):
        return None
    changes = []
    for name in (manifest.FILE, TRIALS):
        with suppress(OSError):
            changes.append((folder / name).stat().st_mtime_ns)
    results = _opened(str(folder), tuple(changes), read_only())
    return results if findings.studies(results) else None


@st.cache_resource(max_entries=8, show_spinner="Summing up the trials")
def _opened(folder: str, changes: tuple[int, ...], read_only: bool) -> Results:
    return Results(folder, read_only=read_only)
