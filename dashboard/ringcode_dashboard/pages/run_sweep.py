"""The Run page: a bundled experiment, one from a form or one from a file, on this computer or for a cluster."""

import shlex
from functools import lru_cache
from pathlib import Path

import streamlit as st
import tomli_w

from ringcode_batch.experiments.experiment import BUNDLED, Experiment, load_upload
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS
from ringcode_batch.experiments.trial_sets import all_trials
from ringcode_dashboard.pages import experiment_form, folders, sweeps, widgets
from ringcode_dashboard.pages.controls import control
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.wording import words
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.messages import KEYS
from ringcode_engine.base.values import counted
from ringcode_engine.samples.draw import TRIAL_OPTIONS

PURPOSE = (
    "An experiment plans many random rings with several schemes, and running it is called a sweep. A sweep computes "
    "only what its folder lacks, so you can stop it, resume it and add to it."
)
_SOURCES = {"bundled": "A bundled experiment", "form": "A form", "file": "A file"}
MOST_BYTES = 200_000


def show(link: Link) -> None:
    widgets.heading("Run an experiment", PURPOSE)
    with st.container(key="state"):
        if folders.read_only():
            widgets.told("This dashboard is shared, so it starts no sweeps. You can still write an experiment here.")
        for folder in () if folders.read_only() else sweeps.known():
            with st.container(border=True, gap="xsmall"):
                sweeps.status(link, folder)
    left, right = st.columns([1, 1], gap="large")
    with left, st.container(gap="xsmall"):
        source = link.choice("Start from", "source", _SOURCES, buttons=True)
        name, content = {"bundled": _bundled, "form": _form, "file": _uploaded}[source](link)
        trials = (
            None if source == "form" else control(link, SWEEP_OPTIONS["trials"], placeholder="As in the experiment")
        )
    with right, st.container(gap="xsmall"):
        if content is None:
            widgets.told("Upload an experiment file to see what it would run.")
            return
        try:
            experiment = _checked(content, f"{name}.toml", trials)
        except InputError as error:
            widgets.problems(error, wording=experiment_form.WORDING if source == "form" else KEYS)
            return
        _plan(link, experiment, sweeps.Job(name, trials, content), source == "bundled")


def _bundled(link: Link) -> tuple[str, bytes]:
    name = link.choice("Experiment", "experiment", {name: f"{sweeps.ABOUT[name][:-1]} ({name})" for name in BUNDLED})
    return name, BUNDLED[name].read_bytes()


def _form(link: Link) -> tuple[str, bytes]:
    first, second, third = st.columns([1.2, 1.2, 1])
    with first:
        name = link.text("Name", "name", "mine").strip() or "mine"
    with second:
        meaning = "A trial is one random ring. More trials give narrower intervals."
        trials = control(link, SWEEP_OPTIONS["trials"], name="own_trials", default=200, help=meaning)
    with third:
        seed = control(link, TRIAL_OPTIONS["seed"])
    document = {"seed": seed, "trials": trials, "study": [experiment_form.study(link, name)]}
    return words.file_name(name), tomli_w.dumps(document).encode()


def _uploaded(link: Link) -> tuple[str, bytes | None]:
    upload = st.file_uploader("An experiment file (TOML)", max_upload_size=1)
    st.caption("It may name only built-in schemes and traffic. The dashboard never runs code that is uploaded.")
    if upload is not None:
        link.remember("upload", (words.file_name(Path(upload.name).stem), upload.getvalue()[: MOST_BYTES + 1]))
    name, content = link.recall("upload", ("", None))
    if content is not None and upload is None:
        widgets.small(f"This is {name}.toml, which you uploaded earlier.")
    return name, content


@lru_cache(maxsize=8)
def _checked(content: bytes, name: str, trials: int | None) -> Experiment:
    if len(content) > MOST_BYTES:
        raise InputError.of(f"holds more than {MOST_BYTES // 1000} kB, so it is hardly an experiment file.", place=name)
    return load_upload(content, name, trials)


def _plan(link: Link, experiment: Experiment, job: sweeps.Job, bundled: bool) -> None:
    most = max(len(all_trials(own)) for own in experiment.wanted.values())
    size = f"{counted(len(experiment.scenarios), 'scenario')} of {counted(most, 'trial')}"
    widgets.lead(f"{size}. From an empty folder, that takes {sweeps.estimate(experiment)}.")
    widgets.small("A scenario is one combination of the settings, and a trial is one random ring.")
    if not folders.read_only():
        fresh_home = (
            job.name == "paper" and not folders.has_results(folders.home()) and not folders.is_taken(folders.home())
        )
        usual = str(folders.home() if fresh_home else folders.shelf() / job.name)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            folder = folders.typed(link.text("Results folder", "out", usual, scope=job.name).strip() or usual)
            sweeps.start_button("Run it here", job._replace(content=None) if bundled else job, folder)
        if sweeps.is_running(folder):
            folders.prefer_to_an_empty_one(link, folder)
    st.subheader("Or on a cluster", anchor=False)
    file = job.name if bundled else f"{job.name}.toml"
    settings = {"EXPERIMENT": file, "OUT": f"results/{job.name}", "TRIALS": job.trials, "CLUSTER": "cluster.toml"}
    widgets.small(
        ("" if bundled else "Download the experiment file into your copy of ringcode. ")
        + "Describe your cluster in cluster.toml, as docs/cluster.md explains, and run:"
    )
    widgets.code(shlex.join(["make", "sweep", *(f"{name}={value}" for name, value in settings.items() if value)]))
    widgets.small(f"This is the experiment's file, {job.name}.toml:")
    widgets.code((job.content or b"").decode(errors="replace"))
    widgets.download("Experiment file", lambda: job.content or b"", f"{job.name}.toml", "run.toml")
