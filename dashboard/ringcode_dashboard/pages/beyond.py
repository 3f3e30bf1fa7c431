"""The page on what lies beyond the paper."""

from contextlib import suppress
from functools import partial
from pathlib import Path

import streamlit as st

from ringcode_batch.analysis.results import Results
from ringcode_batch.experiments.experiment import BUNDLED
from ringcode_dashboard.pages import folders, results_page, sweeps, widgets
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.planning import searching
from ringcode_dashboard.reports.answers import QUESTIONS, Answer, answers, smallest_answer
from ringcode_engine.base.errors import InputError
from ringcode_engine.planning.smallest import Extent, smallest_ring

PURPOSE = (
    "This page answers questions that Long and Kamal (2009) leave open. Their paper tries a few simple ways "
    "to plan a ring, on one kind of traffic. Each answer counts ports (optical transmitters and receivers)."
)
SMALLEST = "smallest"
"""The one question that needs no results folder."""
Found = dict[str, tuple[Results | None, Answer]]


def show(link: Link) -> None:
    folder = results_page.heading(link, "Beyond the paper", PURPOSE)
    found = _answers(folder)
    top = st.container()
    left, right = st.columns([1, 1.5], gap="large")
    with left:
        question = link.choice(
            "Question", "question", QUESTIONS, next((key for key in QUESTIONS if key in found), None)
        )
    if question == SMALLEST:
        with right:
            smallest = searching.found(
                link, SMALLEST, None, partial(smallest_ring, Extent()), "Trying every small ring"
            )
        if smallest:
            link.remember(SMALLEST, smallest_answer(smallest))
    if answer := link.recall(SMALLEST):
        found[SMALLEST] = None, answer
    with top:
        if not folders.read_only() and not folders.exists(folder) and not sweeps.is_running(folder):
            widgets.notice(f"The folder {folder} does not exist. Choose another under Results folder.")
        widgets.cards(link, "question", {key: _card(key, found) for key in QUESTIONS}, question)
    if question not in found and question == SMALLEST:
        return
    if question not in found:
        with right:
            widgets.told(f'This question needs the results of the "{_experiment(question)}" experiment.')
            if _experiment(question) in BUNDLED:
                sweeps.offer(link, _experiment(question), folders.shelf() / _experiment(question), quick=True)
        return
    results, answer = found[question]
    several, columns = len(answer.charts) > 1, [right]
    with right if several else left, st.container(gap="xsmall"):
        if results:
            results_page.say_what_is_missing(results)
        widgets.lead(answer.lead)
        source = f" The results are those in {results.folder}." if results and results.folder != folder else ""
        widgets.small(answer.terms + source)
        if results:
            sweeps.offer_the_rest(link, results)
    for place, (sentence, chart) in enumerate(answer.charts):
        if several and place % 2 == 0:
            columns = list(st.columns(2, gap="large"))
        with columns[place % 2]:
            widgets.show_figure(chart, remark=sentence)
    for table in answer.tables:
        widgets.show_table(table)
    widgets.share(link)


def _experiment(question: str) -> str:
    return question if question in BUNDLED else "beyond"


def _answers(folder: Path) -> Found:
    """From the chosen folder, or else from the bundled experiment's own folder beside it."""
    own = folders.open_folder(folder)
    found: Found = {question: (own, answer) for question, answer in answers(own).items()} if own else {}
    for question in () if folders.read_only() else QUESTIONS.keys() - {*found, SMALLEST}:
        with suppress(InputError):  # a damaged folder says so once it is chosen
            if (other := folders.open_folder(folders.shelf() / _experiment(question))) and question in answers(other):
                found[question] = other, answers(other)[question]
    return found


def _card(question: str, found: Found) -> widgets.Card:
    if question not in found and question == SMALLEST:
        return widgets.Card(QUESTIONS[question], "Not run yet", "", ["Choose it to search, which takes some seconds"])
    if question not in found:
        return widgets.Card(QUESTIONS[question], "Not run yet", "", [f'Needs the "{_experiment(question)}" experiment'])
    results, answer = found[question]
    return widgets.Card(
        QUESTIONS[question],
        answer.figure,
        "",
        [answer.unit + (", from partial results" if results and results.partial else "")],
    )
