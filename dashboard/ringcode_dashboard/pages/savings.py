"""The Savings page: what coding saves in each study, any scheme against another, and the trials behind a point."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from ringcode_batch.analysis import replication
from ringcode_batch.analysis.results import Results, Variant
from ringcode_batch.experiments.figure_description import Description
from ringcode_batch.experiments.measures import MEASURES
from ringcode_dashboard.figures.results.catalogue import draw
from ringcode_dashboard.figures.results.selection import POOLED, Line, Selection, default_count, default_pair
from ringcode_dashboard.figures.results.studies import headline
from ringcode_dashboard.figures.results.variation import dimensions, still_varying
from ringcode_dashboard.pages import results_page, trial, widgets
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.results_page import FIGURE_LABELS
from ringcode_dashboard.wording import words
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.values import counted, in_a_sentence

PURPOSE = (
    "This page shows how many ports (optical transmitters and receivers) network coding saves on random fibre rings. "
    "With coding, a site sends mixtures of several sites' data, and each receiver works out the parts that it lacks."
)
MOST_CARDS = 8
_TERMS = (
    "A group is a set of sites that exchange data, and overlapping groups share sites. On a hub ring, all data passes "
    "through one site, and downstream ports carry what leaves it."
)
_VIEWS = {"lines": "Lines", "heat-map": "Heat map", "spread": "Spread over trials"}


def show(link: Link) -> None:
    if (results := results_page.begin(link, "What network coding saves", PURPOSE)) is None:
        return
    top = st.container(gap="xsmall")
    with st.container(key="answer-first"):
        controls, stage = st.columns([1, 2.5], gap="large")
    with controls, st.container(key="controls", gap="xsmall"):
        study = results_page.choose_study(link, results)
        asked = _choose_view(link, results, _choose_schemes(link, results, study))
    with top:
        widgets.cards(link, "study", _cards(results), study)
        source = ["The tables are in Long and Kamal (2009)."] if headline(results)["published"].count() else []
        widgets.small(" ".join([*_pooling(results), _TERMS, *source]))
    with stage:
        _explore(link, results, asked)
    widgets.share(link)


def _cards(results: Results) -> dict[str, widgets.Card]:
    cards = {}
    agreed = replication.agreement(results).set_index(["table", "scheme"])["our_saving_there"].to_dict()
    for row in headline(results).head(MOST_CARDS).to_dict("records"):
        interval = words.with_interval(row["saving"], row["saving_low"], row["saving_high"]).partition("(")[2]
        details = [f"95% interval: {interval.rstrip(')')}%" if interval else "One trial gives no interval"]
        published = "" if pd.isna(row["published"]) else f"Published: {row['published']:.1f}%"
        # The paper may leave out some of a study's scenarios.
        alike = agreed.get((row["study"], row["scheme"]), row["saving"])
        if published and abs(alike - row["saving"]) > 0.05:
            published += f" (same scenarios here: {alike:.1f}%)"
        cards[row["study"]] = widgets.Card(
            words.study_name(results, row["study"]),
            f"{row['saving']:z.1f}%",
            f"of {MEASURES[row['measure']].noun} saved",
            [*details, published or f"With {words.scheme_name(row['scheme'])}"],
        )
    return cards


def _pooling(results: Results) -> list[str]:
    studies = list(headline(results).head(MOST_CARDS)["study"])
    pooled = [words.noun_of(key) for key in still_varying(results, results.select({"study": studies}))]
    return [f"Each card is pooled over {in_a_sentence(pooled)}."] if pooled else []


def _choose_schemes(link: Link, results: Results, study: str) -> Description:
    """Each choice has its own default for every choice above it, so none is carried where it does not belong."""
    variants, usual = {str(one): one for one in results.variants({"study": study})}, default_pair(results, study)
    names = {name: words.variant_name(variant) for name, variant in variants.items()}
    explanation = results_page.scheme_help(results, study)
    scheme = variants[
        link.choice(FIGURE_LABELS["scheme"], "scheme", names, str(usual[0]), scope=study, help=explanation)
    ]
    others = [one for one in variants.values() if one != scheme]
    rivals = [one for one in others if scheme.coding and one.scheme == scheme.scheme]
    rivals += [one for one in others if one.coding == scheme.coding and one.scheme != scheme.scheme]
    against = link.choice(
        FIGURE_LABELS["baseline"], "baseline", names, str([*rivals, *others, scheme][0]), scope=(study, *scheme)
    )
    usual_count = default_count(results, study, [Line(scheme, variants[against])])
    counts = (["downstream"] if results.select({"study": study, "topology": "hub"}) else []) + ["ports"]
    measure = link.choice(
        FIGURE_LABELS["measure"], "measure", {name: MEASURES[name].noun.capitalize() for name in counts}, usual_count,
        scope=(study, *scheme, against), help=" ".join(MEASURES[name].meaning for name in reversed(counts)),
    )  # fmt: skip
    return Description(study=study, scheme=str(scheme), baseline=against, measure=measure)


def _choose_view(link: Link, results: Results, asked: Description) -> Description:
    study = str(asked.study)
    view = link.choice("View", "view", _VIEWS, buttons=True)
    with st.container(horizontal=True, gap="xsmall"):
        filters = results_page.choose_filters(link, results, study)
    asked = replace(asked, kind=view, where=filters)
    if view == "spread":
        return asked
    settings = {key: words.title_of(key) for key in dimensions(results, study)} or {"study": "Study"}
    usual = results_page.free_setting(results, study, filters)
    x = link.choice(FIGURE_LABELS["x"], "x", settings, usual, scope=(study, usual))
    others = {key: title for key, title in settings.items() if key != x} | {POOLED: "Nothing (pooled)"}
    if view == "lines":
        label, name, usual = "A line for each", "lines", Selection(results, replace(asked, x=x, where={})).by
    else:
        label, name, usual = "Up the side", "rows", results_page.free_setting(results, study, filters, x)
    return replace(asked, x=x, by=link.choice(label, name, others, usual or POOLED, scope=(study, x, usual)))


def _named(variant: Variant) -> str:
    return variant._replace(scheme=words.scheme_name(variant.scheme)).label


def _explore(link: Link, results: Results, asked: Description) -> None:
    selection = Selection(results, asked)
    try:
        figure = draw(results, asked)
    except InputError:
        widgets.told(
            "No trials match this choice. Pick different schemes under Scheme and Against, or loosen a filter."
        )
        return
    line, noun = selection.lines[0], MEASURES[selection.measure]
    found = results.comparison(selection.pairs(line, selection.scenarios))
    points = trial.Points(link, selection)
    widgets.show_figure(figure, on_pick=points.pick if selection.x else None, picked=points.picked)
    interval = words.with_interval(found["saving"], found["saving_low"], found["saving_high"])
    widgets.sentence(
        f"Over {counted(found['scenarios'], 'scenario')}, {_named(line.variant)} needs {found['mean']:.1f} "
        f"{noun.bare_noun} on average, and {_named(line.baseline or line.variant)} needs "
        f"{found['baseline']:.1f}. That is a saving of {interval}."
    )
    widgets.small("A scenario is one combination of the settings, and a trial is one random ring.")
    trial.show(link, points)
