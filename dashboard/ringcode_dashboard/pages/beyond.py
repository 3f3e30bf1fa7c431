"""The page on what lies beyond the paper."""

from contextlib import suppress
from pathlib import Path

import streamlit as st

from ringcode_batch.analysis.results import Results
from ringcode_batch.experiments.experiment import BUNDLED
from ringcode_dashboard.pages import folders, results_page, sweeps, widgets
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.reports.answers import QUESTIONS, Answer, answers
from ringcode_engine.base.errors import InputError

PURPOSE = (
    "This page answers five questions that Long and Kamal (2009) leave open. Their paper tries a few simple ways "
    "to plan a ring, on one kind of traffic. Each answer counts ports (optical transmitters and receivers)."
)


def show(link: Link) -> None:
    folder = results_page.heading(link, "Beyond the paper", PURPOSE)
    found = _answers(folder)
    top = st.container()
    left, right = st.columns([1, 1.5], gap="large")
    with left:
        question = link.choice(
            "Question", "question", QUESTIONS, next((key for key in QUESTIONS if key in found), None)
        )
    with top:
        if not folders.read_only() and not folders.exists(folder) and not sweeps.is_running(folder):
            widgets.notice(f"The folder {folder} does not exist. Choose another under Results folder.")
        widgets.cards(link, "question", {key: _card(key, found) for key in QUESTIONS}, question)
    if question not in found:
        with right:
            widgets.told(f'This question needs the results of the "{_experiment(question)}" experiment.')
            if _experiment(question) in BUNDLED:
                sweeps.offer(link, _experiment(question), folders.shelf() / _experiment(question), quick=True)
        return
    results, answer = found[question]
    several, columns = len(answer.charts) > 1, [right]
    with right if several else left, st.container(gap="xsmall"):
        results_page.say_what_is_missing(results)
        widgets.lead(answer.lead)
        widgets.small(
            answer.terms + (f" The results are those in {results.folder}." if results.folder != folder else "")
        )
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
    return "traffic" if question == "traffic" else "beyond"


def _answers(folder: Path) -> dict[str, tuple[Results, Answer]]:
    """From the chosen folder, or else from the bundled experiment's own folder beside it."""
    own = folders.open_folder(folder)
    found = {question: (own, answer) for question, answer in answers(own).items()} if own else {}
    for question in () if folders.read_only() else QUESTIONS.keys() - found.keys():
        with suppress(InputError):  # a damaged folder says so once it is chosen
            if (other := folders.open_folder(folders.shelf() / _experiment(question))) and question in answers(other):
                found[question] = other, answers(other)[question]
    return found


def _card(question: str, found: dict[str, tuple[Results, Answer]]) -> widgets.Card:
    if question not in found:
        return widgets.Card(QUESTIONS[question], "Not run yet", "", [f'Needs the "{_experiment(question)}" experiment'])
    results, answer = found[question]
    return widgets.Card(
        QUESTIONS[question], answer.figure, "", [answer.unit + (", from partial results" if results.partial else "")]
    )
