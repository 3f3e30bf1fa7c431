"""The questions beyond the paper, each answered by a figure, a sentence and its charts."""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd

from ringcode_batch.analysis import coding_worth, findings
from ringcode_batch.analysis.results import Results
from ringcode_batch.experiments.figure_description import Description
from ringcode_batch.experiments.settings import KINDS, LATER_SETTINGS
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.plans.catalogue import plan_figure
from ringcode_dashboard.figures.results.catalogue import draw
from ringcode_dashboard.figures.results.selection import default_pair
from ringcode_dashboard.figures.results.studies import (
    beyond_figures,
    break_even_figure,
    optima_figure,
    savings_by_study,
)
from ringcode_dashboard.figures.results.variation import dimensions
from ringcode_dashboard.reports import tables
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.wording import words
from ringcode_engine.base.values import counted, in_a_sentence
from ringcode_engine.planning.smallest import Smallest
from ringcode_engine.samples.traffic_kinds import TRAFFIC_KEYS

QUESTIONS = {
    "coding": "What does coding save over the best uncoded plan?",
    "search": "How much cheaper than the paper's plans is a search?",
    "relaying": "What does passing data on save?",
    "hop-limit": "What does a limit on hops cost?",
    "traffic": "Does coding still save with other traffic?",
    "optima": "What does coding save between the two optima?",
    "break-even": "How much more may a port that codes cost?",
    "smallest": "What is the smallest ring without a hub on which coding saves?",
}
_SEARCH = "The search, whose code name is best, looks for the cheapest plan that it can find."
_HOPS = "A plan's hops are the most lightpaths that any data crosses in turn."


_TRAFFIC = {
    "inequality": ("Unequal rates", "Inequality is the chance that a sender has a rate of its own, not its group's."),
    "listeners": ("Listeners", "A listener is a site that receives a group's data and sends none."),
    "two_way": ("Circuits", "A circuit joins two sites, in both directions if it is two-way."),
    "senders": ("Multicast", "A few sites of each group send, and the others only receive."),
}


class Answer(NamedTuple):
    figure: str
    unit: str
    lead: str
    terms: str
    charts: list[tuple[str, Figure]]
    """Each with what it shows, in a sentence, unless the lead has said it."""
    tables: list[TitledTable]


@lru_cache(maxsize=8)
def answers(results: Results) -> dict[str, Answer]:
    """Those that this folder can give."""
    found = {}
    numbers = {table.name: table for table in tables.beyond_tables(results)}
    for chart in beyond_figures(results) if findings.has_best(results) else ():
        question = chart.name.removeprefix("beyond-")
        found[question] = Answer(
            *_words(question, chart.data), [("", chart)], [_in_words(results, numbers[chart.name])]
        )
    others = {"traffic": _traffic(results), "optima": _optima(results), "break-even": _break_even(results)}
    return found | {question: answer for question, answer in others.items() if answer}


def _optima(results: Results) -> Answer | None:
    if (found := coding_worth.between_optima(results)).empty:
        return None
    sentences = (
        f"In study {row['study']}, coding truly saves {words.span_text(row['least'], row['most'])}% of all ports. "
        f"Both optima are proved on {row['proved']:,} of its {counted(row['rings'], 'ring')}."
        for row in found.to_dict("records")
    )
    terms = (
        "An optimum is the fewest ports that any plan can have, with coding or without. Where one is not proved, it "
        "lies between a lower bound and the best plan found, and so the saving has a range. That range is certain for "
        "these rings, and other random rings would give another."
    )
    span = words.span_text(found["least"].min(), found["most"].max()) + "%"
    table, chart = _in_words(results, tables.optima_table(results)), optima_figure(results)
    return Answer(span, "of all ports", " ".join(sentences), terms, [("", chart)], [table])


def _break_even(results: Results) -> Answer | None:
    if coding_worth.break_even(results).empty:
        return None
    chart = break_even_figure(results)
    span = _span(chart.data["premium"])
    schemes = in_a_sentence(map(words.scheme_name, chart.data["scheme"].unique()))
    lead = f"With {schemes}, the saving from coding is gone once a port that codes costs {span} more than a plain one"
    terms = (
        "A port codes if it sends a coded slot, or receives one that its site has a use for. The break-even price is "
        "the ports that coding saves, shared out among those. It holds for these plans, which were made to have few "
        "ports, and not to have few that code."
    )
    lead += ", depending on the study." if len(chart.data) > 1 else "."
    return Answer(span, "more than a plain port", lead, terms, [("", chart)], [tables.break_even_table(results)])


def smallest_answer(found: Smallest) -> Answer:
    terms = f"{found.method} The command ringcode smallest repeats it with any limits."
    if not found.plans:
        return Answer("None", "within the limits", found.verdict, terms, [], [])
    coded, uncoded = found.plans
    charts, rows = list[tuple[str, Figure]](), list[dict[str, object]]()
    for name, plan in (("with", coded), ("without", uncoded)):
        figure, title = plan_figure(plan, "ring", {}), f"{plan.ports} ports {name} coding"
        caption = "Light travels clockwise. Each arc is a lightpath, and the table below says what it holds."
        charts.append(("", replace(figure, name=f"smallest-{name}", title=title, caption=caption)))
        rows += (
            {"plan": f"{name} coding", "lightpath": number, "from": source, "to": ", ".join(taps)}
            | {"slots": ";  ".join(slot.code_word for slot in slots)}
            for number, (source, taps, _, slots) in enumerate(plan.lightpaths)
        )
    remark = "A[0] is the first unit of site A. A sum is a coded slot, in which a unit may have a factor."
    slots_table = TitledTable("smallest", "What each lightpath holds", pd.DataFrame(rows), remark, keys=2)
    unit = f"{coded.ports} ports against {uncoded.ports}"
    return Answer(counted(len(coded.instance.ring), "site"), unit, found.verdict, terms, charts, [slots_table])


def _in_words(results: Results, table: TitledTable) -> TitledTable:
    frame = table.frame.assign(study=[words.study_name(results, study) for study in table.frame["study"]])
    for column in frame.columns.intersection(["scheme", "against"]):
        frame[column] = [words.variant_name(results.variant(name)) for name in frame[column]]
    return table._replace(frame=frame.rename(columns={"max_hops": "most hops", "hops against": "hops of the other"}))


def _span(values: "pd.Series[float]") -> str:
    return words.span_text(values.min(), values.max()) + "%"


def _words(question: str, data: pd.DataFrame) -> tuple[str, str, str, str]:
    if question == "hop-limit":
        worst: dict[Any, float] = data.groupby("max_hops")["extra"].max().to_dict()
        costs = (
            f"Allowing only {counted(limit, 'hop')} needs up to {extra:.1f}% more ports."
            if extra >= 0.05
            else f"Allowing {counted(limit, 'hop')} needs no more ports."
            for limit, extra in worst.items()
        )
        shown = 2 if 2 in worst else min(worst)
        return f"up to {max(worst[shown], 0):.1f}%", f"more ports at {counted(shown, 'hop')}", " ".join(costs), _HOPS
    span = _span(data["saving"])
    hops = f"Its plans take {data['hops'].mean():.1f} hops on average, against {data['baseline_hops'].mean():.1f}."
    by_coding = (
        f"{_span(own['saving'])} {'without' if scheme == 'relay:uncoded' else 'with'} coding"
        for scheme, own in data.groupby("scheme", sort=False)
    )
    sentences = {
        "coding": [
            f"Coding saves {span} of all ports, depending on the study, when both plans come from the same search.",
            f"{_SEARCH} The paper holds coding against simpler uncoded plans, so this is the fairer test.",
        ],
        "search": [f"The search needs {span} fewer ports than the paper's coded plans. {hops}", f"{_SEARCH} {_HOPS}"],
        "relaying": [
            f"Relaying saves {span} of all ports against the paper's hub sharing: {in_a_sentence(by_coding)}. {hops}",
            f"In the scheme relay, each member of a group passes on what it receives to the next few. {_HOPS}",
        ],
    }
    return span, "of all ports", sentences[question][0], sentences[question][1]


def _traffic(results: Results) -> Answer | None:
    pairs = {study: default_pair(results, study) for study in findings.other_traffic_studies(results)}
    studies = [study for study, (coded, plain) in pairs.items() if coded.scheme == plain.scheme and coded != plain]
    if not studies:
        return None
    varying = {
        key: [study for study in studies if key in dimensions(results, study)]
        for key in TRAFFIC_KEYS
        if key in LATER_SETTINGS
    }
    charts = [_trend(results, key, own) for key, own in varying.items() if own]
    if level := [study for study in studies if not any(study in own for own in varying.values())]:
        chart = savings_by_study(results, level)
        rows = chart.data.to_dict("records")
        savings = (f"{_interval(row, 'saving')} {_place(results, row['study'], level)}" for row in rows)
        charts.append((f"Coding saves {in_a_sentence(savings)}.", chart))
    span = _span(pd.concat([chart.data["saving"] for _, chart in charts]))
    lead = f"Coding saves {span} of all ports, depending on the traffic."
    terms = "In the paper, every member of a group sends and receives at one rate. Each chart changes that in one way."
    if any(words.any_interval(chart.data["saving_low"]) for _, chart in charts):
        terms += " The ranges in brackets are 95% intervals."
    return Answer(span, "of all ports", lead, terms, charts, [])


def _trend(results: Results, key: str, studies: list[str]) -> tuple[str, Figure]:
    """The saving along one setting of the traffic, in every study that varies it."""
    title, meaning = _TRAFFIC.get(key, (words.title_of(key), ""))
    kind = "lines" if KINDS[key] in (int, float) else "bars"
    asked = Description(kind, x=key, by="study", where={"study": studies}, measure="ports", title=title)
    chart, sentences = draw(results, replace(asked, name=f"beyond traffic {key}")), [meaning]
    for (study, _), own in chart.data.groupby(["study", "scheme"], sort=False):
        rows = own.to_dict("records")
        ends = (f"{_interval(row, 'saving')} {_at(key, row[key])}" for row in (rows[0], rows[-1]))
        sentences.append(f"Coding saves, {_place(results, str(study), studies)}, {' and '.join(ends)}.")
    return " ".join(sentences).strip(), chart


def _place(results: Results, study: str, studies: list[str]) -> str:
    """Its kind of ring, if that tells it from the other studies."""
    rings = {one: results.settings[results.select({"study": one})[0]]["topology"] for one in studies}
    if len(set(rings.values())) < len(rings):
        return f"in study {study}"
    return "on a hub ring" if rings[study] == "hub" else "on an un-hubbed ring"


def _at(key: str, value: Any) -> str:
    if key == "two_way":
        return "if they are two-way" if value else "if they are one-way"
    return f"at {words.setting_text(key, value)}"


def _interval(row: dict[Hashable, Any], column: str) -> str:
    return words.with_interval(row[column], row[f"{column}_low"], row[f"{column}_high"])
