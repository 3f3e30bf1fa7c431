"""What the pages that show results have in common: their top, and the choice of a study and its filters."""

from pathlib import Path

import streamlit as st

from ringcode_batch.analysis import findings
from ringcode_batch.analysis.results import Results
from ringcode_batch.experiments.figure_description import FIGURE_OPTIONS
from ringcode_dashboard.figures.results.variation import dimensions, still_varying
from ringcode_dashboard.pages import folders, sweeps, widgets
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.wording import words
from ringcode_engine.planning.schemes import SCHEMES

FIGURE_LABELS = {name: own.label for name, own in FIGURE_OPTIONS.items()}


def heading(link: Link, title: str, purpose: str) -> Path:
    """The page's name and purpose, and the folder that it is to show."""
    left, right = st.columns([1, 1e-3] if folders.read_only() else [3.6, 1], gap="medium")
    with left:
        widgets.heading(title, purpose)
    with right:
        return folders.choose_folder(link)


def begin(link: Link, title: str, purpose: str) -> Results | None:
    folder = heading(link, title, purpose)
    results = folders.open_folder(folder)
    with st.container(key="state"):
        if results is None:
            say_empty(link, folder)
        else:
            say_what_is_missing(results)
    return results


def say_empty(link: Link, folder: Path) -> None:
    if folders.read_only():
        widgets.told("There are no results here yet. The Planner and How it works need none.")
        return
    if sweeps.is_running(folder):
        widgets.told("The first results will appear here when the sweep has finished.")
        sweeps.status(link, folder)
        return
    state = "holds no results yet" if folders.exists(folder) else "does not exist"
    widgets.notice(f"The folder {folder} {state}. Choose another under Results folder, or run an experiment.")
    sweeps.offer(link, "paper", folders.shelf() / "paper" if folders.is_taken(folder) else folder)


def say_what_is_missing(results: Results) -> None:
    for warning in words.left_out(results):
        widgets.notice(warning)
    if results.partial:
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.notice(
                f"Partial results: {results.completeness:.0%} of the sweep is here. It is running, or was stopped."
                + (" Some parts are damaged, and running the sweep again mends them." if results.damaged else "")
            )
            st.button("Refresh")


def study_names(results: Results) -> dict[str, str]:
    return {study: words.study_name(results, study) for study in findings.studies(results)}


def choose_study(link: Link, results: Results) -> str:
    explanation = "A study is one kind of ring and traffic, tried at several settings on many random rings."
    return link.choice("Study", "study", study_names(results), help=explanation)


def scheme_help(results: Results, study: str) -> str:
    """Only built-in names reach this Markdown."""
    schemes = dict.fromkeys(variant.scheme for variant in results.variants({"study": study}))
    known = (f"**{words.scheme_name(name)}**: {SCHEMES[name].description}." for name in schemes if name in SCHEMES)
    return "\n\n".join(["A scheme is a method of planning a ring. A coded plan may use network coding.", *known])


def choose_filters(link: Link, results: Results, study: str) -> dict[str, str]:
    filters = {}
    for key, values in dimensions(results, study).items():
        options = {"all": "All"} | {words.value_text(value): words.value_name(value) for value in values}
        label = widgets.inert(words.title_of(key))
        name = f"scheme.{key}" if key in results.manifest.parameters else key  # or it could be another control's
        chosen = link.choice(label, name, options, scope=study, help=words.meaning_of(key), width=158)
        if chosen != "all":
            filters[key] = chosen
    return filters


def free_setting(results: Results, study: str, filters: dict[str, str], taken: str | None = None) -> str | None:
    """The default for an axis: the first setting that still varies under the filters, and beside the other axis."""
    left = [
        name
        for name in results.select({"study": study})
        if all(words.value_text(results.settings[name].get(key)) == text for key, text in filters.items())
    ]
    return next(still_varying(results, left, [taken]), None)
