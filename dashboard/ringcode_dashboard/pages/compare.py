"""The Compare page: any figure of `ringcode figure`, at its printed size, with the command that draws it."""

import base64
import shlex
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
import tomli_w

from ringcode_batch.analysis.results import Results
from ringcode_batch.analysis.walk import Series
from ringcode_batch.experiments.figure_description import FIGURE_OPTIONS, KINDS, Description, usable_measures
from ringcode_batch.experiments.measures import BOUND, MEASURES, SAVABLE, measure_of
from ringcode_dashboard.figures import export
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.results.catalogue import draw
from ringcode_dashboard.figures.results.selection import BY_SCHEME, POOLED, default_pair
from ringcode_dashboard.figures.results.variation import dimensions
from ringcode_dashboard.figures.style import STYLE_OPTIONS, Style
from ringcode_dashboard.pages import folders, results_page, widgets
from ringcode_dashboard.pages.controls import control
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.results_page import FIGURE_LABELS
from ringcode_dashboard.reports.figure_tables import tabulate
from ringcode_dashboard.reports.latex import to_latex
from ringcode_dashboard.wording import words
from ringcode_dashboard.wording.control_names import ControlNames
from ringcode_dashboard.wording.flags import arguments
from ringcode_engine.base.declarations import values_of
from ringcode_engine.base.errors import InputError

PURPOSE = (
    "Build a figure that compares schemes, which are methods of planning a ring, on the random rings of a study. "
    "It is shown at its printed size."
)
_KINDS = {
    "lines": "Lines",
    "bars": "Bars",
    "distribution": "Distribution over trials",
    "trade-off": "One measure against another",
    "profile": "Performance profile",
    "heat-map": "Heat map",
    "spread": "Spread of a saving",
    "headline": "What coding saves in each study",
    "replication": "Our means against the paper's",
}


def show(link: Link) -> None:
    if (results := results_page.begin(link, "Compare schemes", PURPOSE)) is None:
        return
    with st.container(key="answer-first"):
        controls, stage = st.columns([1, 1.45], gap="large")
    with controls, st.container(key="controls", gap="xsmall"):
        given = _choose_content(link, results)
        given |= _choose_words(link, given)
    with stage:
        style = _choose_style(link)
        try:
            asked = Description.of(given, results.manifest.own_measures)
            _preview(link, results, asked, draw(results, asked), style)
        except InputError as error:
            widgets.problems(error, "This figure cannot be drawn yet.", ControlNames(FIGURE_OPTIONS))
    widgets.share(link)


def _choose_content(link: Link, results: Results) -> dict[str, Any]:
    study = results_page.choose_study(link, results)
    left, right = st.columns(2)
    with left:
        kind = link.choice(FIGURE_LABELS["kind"], "kind", _KINDS)
    if "y" not in KINDS[kind]:
        return {"kind": kind, "study": study if kind == "replication" else None}
    variants, scenarios = results.variants({"study": study}), results.select({"study": study})
    recorded = [m for m in results.measures if any(results.has(Series(s, *v, m)) for s in scenarios for v in variants)]
    fitting = usable_measures(kind, results.manifest.own_measures)
    usable = {m: measure_of(m).axis for m in fitting if m in recorded or (m == "saving" and variants[1:])}
    with right:
        meanings = "\n\n".join(measure_of(measure).meaning for measure in usable)
        y = link.choice(FIGURE_LABELS["y"], "y", usable or {"saving": "Saving"}, help=meanings)
    given = {"kind": kind, "study": study, "y": y} | _choose_schemes(link, results, study, kind, y, recorded)
    layout, filters = st.container(gap="xsmall"), dict[str, str]()
    if dimensions(results, study):
        with st.expander(FIGURE_LABELS["where"]), st.container(horizontal=True, gap="xsmall"):
            filters = results_page.choose_filters(link, results, study)
    with layout:
        measures = {measure: name for measure, name in usable.items() if measure != y}
        return given | _choose_layout(link, results, study, kind, measures, filters) | {"where": filters}


def _choose_schemes(link: Link, results: Results, study: str, kind: str, y: str, recorded: list[str]) -> dict[str, Any]:
    scenarios, counted = results.select({"study": study}), "ports" if y == "saving" else y
    variants = [
        v for v in results.variants({"study": study}) if any(results.has(Series(s, *v, counted)) for s in scenarios)
    ]
    names = {str(variant): words.variant_name(variant) for variant in variants}
    explanation, single = results_page.scheme_help(results, study), kind in ("heat-map", "spread")
    if single:
        usual = str(default_pair(results, study)[0])
        chosen = [link.choice(FIGURE_LABELS["scheme"], "scheme", names, usual, scope=study, help=explanation)]
    else:
        bound = {BOUND: words.scheme_name(BOUND)} if y == "ports" and "gap" in recorded else {}
        latest = list({variant.scheme: str(variant) for variant in variants}.values())
        first = [name for name in list(names)[:1] if y != "saving"]
        default = [*first, *latest, *(bound if kind != "profile" else ())]
        scope = (study, y == "saving", bool(bound), len(names))
        chosen = link.several(
            FIGURE_LABELS["schemes"],
            "schemes",
            names | bound,
            default,
            scope=scope,
            help=explanation,
            placeholder="All",
        )
    if y != "saving":
        return {"schemes": chosen or None}
    left, right = st.columns(2)
    with left:
        against = link.choice(
            FIGURE_LABELS["baseline"], "baseline", {"uncoded": "Itself, without coding"} | names, scope=study
        )
    with right:
        savable = (*SAVABLE, *results.manifest.own_measures)
        counts = {measure: measure_of(measure).noun.capitalize() for measure in savable if measure in recorded}
        measure = link.choice(FIGURE_LABELS["measure"], "measure", counts, scope=study)
    return {"schemes": chosen or None, "baseline": None if against == "uncoded" else against, "measure": measure}


def _choose_layout(
    link: Link, results: Results, study: str, kind: str, measures: dict[str, str], filters: dict[str, str]
) -> dict[str, Any]:
    settings = {key: words.title_of(key) for key in dimensions(results, study)}
    along = {
        "trade-off": measures,
        "distribution": {POOLED: "The measure itself"} | settings,
        "bars": settings | {BY_SCHEME: "One bar for each scheme"},
    }.get(kind, settings or {"study": "Study"})
    given: dict[str, Any] = {}
    if "x" in KINDS[kind]:
        usual = {"trade-off": "hops", "distribution": POOLED}.get(kind) or results_page.free_setting(
            results, study, filters
        )
        x = link.choice(FIGURE_LABELS["x"], "x", along, usual, scope=(study, kind, usual))
        given["x"] = None if x == POOLED else x
    labels = {"by": "Up the side" if kind == "heat-map" else FIGURE_LABELS["by"], "panels": FIGURE_LABELS["panels"]}
    for (name, label), column in zip(labels.items(), st.columns(2), strict=True):
        if name in KINDS[kind]:
            free = {key: title for key, title in settings.items() if key not in given.values()}
            is_side = (name, kind) == ("by", "heat-map")
            usual = results_page.free_setting(results, study, filters, given["x"]) if is_side else None
            with column:
                chosen = link.choice(
                    label, name, {POOLED: "Nothing"} | free, usual, scope=(study, kind == "heat-map", usual)
                )
            given[name] = None if chosen == POOLED and not is_side else chosen
    return given


def _choose_words(link: Link, given: dict[str, Any]) -> dict[str, Any]:
    usable, chosen = KINDS[given["kind"]], dict[str, Any]()
    with st.expander("Axes and labels"):
        for axis, column in zip("xy", st.columns(2), strict=True):
            with column:
                chosen[f"{axis}_label"] = control(link, FIGURE_OPTIONS[f"{axis}_label"])
                if f"log_{axis}" in usable:
                    chosen[f"log_{axis}"] = control(link, FIGURE_OPTIONS[f"log_{axis}"]) or None
        for name in ("title", "caption"):
            chosen[name] = control(link, FIGURE_OPTIONS[name], name=f"own_{name}", placeholder="The usual one")
        names = given.get("schemes") or () if "labels" in usable else ()
        labels = {
            name: link.text(f"{FIGURE_LABELS['labels']} {widgets.inert(name)}", f"label.{name}").strip()
            for name in names
        }
    return chosen | {"labels": {name: text for name, text in labels.items() if text} or None}


def _choose_style(link: Link) -> Style:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        width = control(link, STYLE_OPTIONS["width_mm"], default=120.0, width=140)
        size = control(link, STYLE_OPTIONS["font_size"], default=8.0, width=140)
        return Style(width, size, control(link, STYLE_OPTIONS["titled"], name="title", default=False))


def _preview(link: Link, results: Results, asked: Description, figure: Figure, style: Style) -> None:
    widgets.record((figure, style))
    picture = base64.b64encode(export.figure_file(figure, ".svg", style)).decode()
    source = f"data:image/svg+xml;base64,{picture}"
    st.html(widgets.PARTS.paper(figure.title, source))
    if not style.titled:
        widgets.sentence(figure.full_caption, "small", recorded=False)
    with st.container(horizontal=True, gap="xsmall"):
        widgets.figure_downloads(figure, style, "compare")
        place, table = st.container(width="content"), _choose_marks(link, asked)
        with place:
            widgets.download("LaTeX table", partial(_latex, results, table, style), f"{figure.name}.tex", "compare.tex")
    folder = "DIR" if folders.read_only() else str(results.folder)
    widgets.small("This command draws the same figure:")
    given = arguments(FIGURE_OPTIONS | STYLE_OPTIONS, asked.given | values_of(style))
    command = shlex.join(["ringcode", "figure", folder, *given, "--out", f"{figure.name}.pdf"])
    widgets.code(command)
    widgets.record(command)
    with st.expander("As an entry of an experiment file"):
        widgets.code(tomli_w.dumps({"figure": [asked.given]}))


def _choose_marks(link: Link, asked: Description) -> Description:
    """The table of the same numbers."""
    table = replace(asked, log_x=False, log_y=False)
    if "mark_best" not in KINDS[asked.drawn_as] or not control(link, FIGURE_OPTIONS["mark_best"]):
        return table
    is_higher = asked.y not in MEASURES and link.flag("Higher is better", "higher_is_better", False)
    return replace(table, mark_best=True, higher_is_better=tuple(asked.measures) if is_higher else ())


def _latex(results: Results, asked: Description, style: Style) -> str:
    return to_latex(tabulate(results, asked), style)
