"""Which results folder the dashboard shows, and whether it may do more than show."""

import os
from contextlib import suppress
from pathlib import Path

import streamlit as st

from ringcode_batch.analysis import findings
from ringcode_batch.analysis.results import Results
from ringcode_batch.store import manifest
from ringcode_batch.store.parts import TRIALS
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.server import FOLDER_VARIABLE, READ_ONLY_VARIABLE, is_loopback

# The functions of os.path never raise, whatever was typed, where those of Path may.
# ruff: noqa: PTH100, PTH111, PTH112, PTH113


def read_only() -> bool:
    return bool(os.environ.get(READ_ONLY_VARIABLE)) or not is_loopback(st.get_option("server.address") or "")


def typed(text: str) -> Path:
    return Path(os.path.expanduser(text.strip().replace("\0", "")))


def home() -> Path:
    """The folder that the dashboard was started on."""
    return typed(os.environ.get(FOLDER_VARIABLE, "results/paper"))


def has_results(folder: Path) -> bool:
    return os.path.isfile(folder / manifest.FILE)


def exists(folder: Path) -> bool:
    return os.path.lexists(folder)


def is_taken(folder: Path) -> bool:
    """Whether it holds something other than results."""
    with suppress(OSError):
        return exists(folder) and not has_results(folder) and (not os.path.isdir(folder) or any(folder.iterdir()))
    return True


def shelf() -> Path:
    """Where the results of other experiments are looked for, and put."""
    start = home()
    if not is_taken(start) or not os.path.isdir(start):
        return Path(os.path.abspath(start)).parent if start.name in ("", "..") else start.parent
    return start if any(start.glob(f"*/{manifest.FILE}")) else start / "results"


def nearby() -> list[Path]:
    with suppress(OSError):
        return [path.parent for path in sorted(shelf().glob(f"*/{manifest.FILE}"))]
    return []


def choose_folder(link: Link) -> Path:
    """The pages share this choice, unless a link makes another."""
    if read_only():
        if link.asked("folder") not in (None, str(home())):
            link.notices.append("This link names a folder, but a shared dashboard shows only its own.")
        return home()
    key, others = link.key("folder"), nearby()
    usual = next((one for one in others if one.name == "paper"), others[0]) if others and is_taken(home()) else home()
    linked = link.opened_with.get("folder")
    if linked or link.arrived or not st.session_state.get(key):
        st.session_state[key] = linked or link.shared.get("folder", str(usual))
    names = list(dict.fromkeys([str(usual), *map(str, others), st.session_state[key]]))
    chosen = st.selectbox(
        "Results folder", names, key=key, accept_new_options=True, on_change=link.touch,
        help="Pick one, or type the path of any other.",
    )  # fmt: skip
    link.shared["folder"] = chosen
    link.keep("folder", chosen)
    return typed(str(chosen))


def prefer_to_an_empty_one(link: Link, folder: Path) -> None:
    """Have the pages show this folder, if the one that they show has nothing."""
    if not has_results(typed(link.shared.get("folder", str(home())))):
        link.shared["folder"] = str(folder)


def open_folder(folder: Path) -> Results | None:
    """The folder as it stands now, or `None` while it has no rows."""
    if not has_results(folder):
        return None
    changes = []
    for name in (manifest.FILE, TRIALS):
        with suppress(OSError):
            changes.append((folder / name).stat().st_mtime_ns)
    results = _opened(str(folder), os.path.abspath(folder), tuple(changes), read_only())
    return results if findings.studies(results) else None


@st.cache_resource(max_entries=8, show_spinner="Summing up the trials")
def _opened(folder: str, place: str, changes: tuple[int, ...], read_only: bool) -> Results:
    return Results(folder, read_only=read_only)
