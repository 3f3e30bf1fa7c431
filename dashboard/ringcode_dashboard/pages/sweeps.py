"""Sweeps that the dashboard starts. Each is a process of its own, which outlives the page."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import wait
from functools import cache
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from ringcode_batch.analysis.results import Results
from ringcode_batch.clusters.cluster_choice import ClusterChoice
from ringcode_batch.experiments.experiment import BUNDLED, Experiment, load_upload
from ringcode_batch.experiments.sweep_options import SweepOptions
from ringcode_batch.running.jobs import estimated_seconds
from ringcode_batch.running.progress import read_progress
from ringcode_dashboard.pages import folders, widgets
from ringcode_dashboard.pages.link import Link
from ringcode_engine.base.background import in_background
from ringcode_engine.base.values import counted

ABOUT = {
    "paper": "Long and Kamal's four experiments.",
    "beyond": "The paper's rings and denser ones, planned by the search as well.",
    "traffic": "What coding saves with unequal rates, with listeners and on circuits.",
    "optima": "Table III's rings, with proofs of the fewest ports with coding and without.",
    "break-even": "How many ports code or decode, and so what each may cost.",
}
QUICK_TRIALS = 3


class Job(NamedTuple):
    name: str
    trials: int | None = None
    content: bytes | None = None
    """The experiment's file, unless it is a bundled one. It must have passed `load_upload`."""


class SweepProcess:
    def __init__(self, job: Job, folder: Path) -> None:
        self.name, self.folder, self.stopped = job.name, folder, False
        self._scratch = tempfile.TemporaryDirectory(prefix="ringcode-")
        experiment = job.name if job.content is None else str(Path(self._scratch.name, f"{job.name}.toml"))
        if job.content is not None:
            Path(experiment).write_bytes(job.content)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.sweep_process", experiment, folder, str(job.trials or 0)],
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, errors="replace",
        )  # fmt: skip
        self._printed = in_background(self._listen)

    def _listen(self) -> str:
        with self._scratch:
            return self._process.stdout.read() if self._process.stdout else ""

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    @property
    def failure(self) -> str | None:
        """Why it ended early, unless it was asked to."""
        if self.running or self.stopped or not self._process.returncode:
            return None
        wait([self._printed], 1)
        return (self._printed.done() and self._printed.result()) or "It was ended from outside."

    def stop(self) -> None:
        self.stopped = True
        self._process.terminate()


@st.cache_resource(show_spinner=False)
def _started() -> dict[str, SweepProcess]:
    return {}


def _place(folder: Path) -> str:
    return os.path.realpath(folder)


def is_running(folder: Path) -> bool:
    own = _started().get(_place(folder))
    return own.running if own and (own.running or own.stopped) else read_progress(folder) is not None


def known() -> list[Path]:
    """The folders of the sweeps started here, and those nearby in which any other is running."""
    others = {_place(folder): folder for folder in (folders.home(), *folders.nearby()) if is_running(folder)}
    return list((others | {place: own.folder for place, own in _started().items()}).values())


def estimate(experiment: Experiment) -> str:
    workers = ClusterChoice.of(SweepOptions()).workers
    return f"roughly {_duration(estimated_seconds(experiment, workers))} on {counted(workers, 'core')}"


def _duration(seconds: float) -> str:
    for unit, length in (("day", 86_400), ("hour", 3_600), ("minute", 60)):
        if seconds >= 1.5 * length:
            return counted(round(seconds / length), unit)
    return counted(5 * max(round(seconds / 5), 1), "second")


@cache
def _bundled(name: str, trials: int | None = None) -> Experiment:
    return load_upload(BUNDLED[name].read_bytes(), f"{name}.toml", trials)


def start_button(label: str, job: Job, folder: Path, *, primary: bool = True) -> None:
    if st.button(label, type="primary" if primary else "secondary", disabled=is_running(folder)):
        _started()[_place(folder)] = SweepProcess(job, folder)
        st.rerun()


def offer(link: Link, experiment: str, folder: Path, *, quick: bool = False) -> None:
    """A button that starts a bundled experiment, or while it runs, its progress. `quick` adds a run of a few trials."""
    if folders.read_only():
        return
    if not is_running(folder):
        times = f"It takes {estimate(_bundled(experiment))}."
        if quick:
            few = estimate(_bundled(experiment, QUICK_TRIALS))
            times += f" A quick run takes {few}, and the whole run later adds to it."
        widgets.small(f"{ABOUT[experiment]} {times} The results go to {folder}.")
        with st.container(horizontal=True):
            start_button(f"Run the {experiment} experiment", Job(experiment), folder)
            if quick:
                job = Job(experiment, QUICK_TRIALS)
                start_button(f"Quick run of {QUICK_TRIALS} trials", job, folder, primary=False)
    status(link, folder)


def offer_the_rest(link: Link, results: Results) -> None:
    """After a quick run of a bundled experiment."""
    trials = max(len(own) for schemes in results.manifest.wanted.values() for own in schemes.values())
    whole = _bundled(results.name) if results.name in BUNDLED else None
    if (
        whole
        and trials < len(whole.trials)
        and whole.seed == results.seed
        and whole.scenarios.keys() == results.manifest.wanted.keys()
    ):
        widgets.notice(
            f"This is a rough answer, from {counted(trials, 'trial')} a scenario in place of {len(whole.trials)}."
        )
        offer(link, results.name, results.folder)


def status(link: Link, folder: Path) -> None:
    own = _started().get(_place(folder))
    if is_running(folder):
        _watch(folder)
        return
    if own and own.failure:
        widgets.notice(f"The sweep into {folder} did not finish.")
        st.text(own.failure)
    elif own and own.stopped:
        widgets.told(f"You stopped the sweep into {folder}. Its finished trials are kept: run it again to go on.")
    elif own:
        widgets.told(f"The sweep into {folder} has finished.")
    if folders.has_results(folder) and st.button("Show its results", key=f"results.{_place(folder)}"):
        link.go("beyond" if own and own.name in BUNDLED.keys() - {"paper"} else "savings", {"folder": folder})


@st.fragment(run_every=1)
def _watch(folder: Path) -> None:
    if not is_running(folder):
        st.rerun()
    own = _started().get(_place(folder))
    fraction, text = read_progress(folder) or (0, "Starting the workers, or summing up")
    widgets.sentence(f"Running into {folder}: {'stopping' if own and own.stopped else text}", recorded=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(fraction)
        if own and own.running:
            st.button("Stop", key=f"stop.{_place(folder)}", on_click=own.stop, disabled=own.stopped)
        else:
            st.caption("It was started elsewhere, so stop it there.")
