"""One trial behind a point of a chart: which it is, its two rows, its groups, and the way on to the Planner."""

from functools import cached_property

import pandas as pd
import streamlit as st

from ringcode_batch.analysis.intervals import Pair
from ringcode_batch.analysis.results import Results, Variant
from ringcode_batch.experiments.measures import BOUND, IN_EVERY_ROW, MEASURES
from ringcode_batch.store.lookup import trial_row
from ringcode_dashboard.figures.results.selection import Selection
from ringcode_dashboard.figures.results.variation import dimensions
from ringcode_dashboard.pages import planner, widgets
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.wording import words
from ringcode_engine.base.values import counted, in_a_sentence
from ringcode_engine.files.service_rows import instance_rows
from ringcode_engine.planning.schemes import SCHEMES

WHOLE_CHART = "all"
_WHICH = {"typical": "Typical", "best": "Best", "worst": "Worst"}
_RANKS = {"typical": "the median", "best": "the largest", "worst": "the smallest"}
_COLUMNS = {name: MEASURES[name].noun.capitalize() for name in IN_EVERY_ROW} | {BOUND: words.scheme_name(BOUND)}


class Points:
    """The points of a chart. One is chosen by a click, or from a list, and the address keeps it."""

    def __init__(self, link: Link, selection: Selection) -> None:
        self._link, self.selection = link, selection
        self._scope = (selection.asked.study, selection.x, selection.by)
        self._fields = {field: key for field, key in (("x", selection.x), ("by", selection.by)) if key}
        cells = selection.cells(*self._fields.values()) if self._fields else ()
        self._cells = {"|".join(map(words.value_text, settings.values())): (settings, own) for settings, own in cells}

    def pick(self, point: dict[str, str]) -> None:
        clicked = {field: str(point[field]) for field in self._fields}
        self._link.set(
            "point", next((name for name in self._cells if self._drawn(name) == clicked), WHOLE_CHART), self._scope
        )

    @property
    def picked(self) -> dict[str, str] | None:
        name = self._link.peek("point", self._scope)
        return self._drawn(name) if name in self._cells else None

    def _drawn(self, name: str) -> dict[str, str]:
        """A point's values as the chart has them."""
        return {field: words.value_name(self._cells[name][0][key]) for field, key in self._fields.items()}

    @cached_property
    def names(self) -> dict[str, str]:
        return {WHOLE_CHART: "The whole chart"} | {
            name: ", ".join(words.setting_text(*entry) for entry in settings.items())
            for name, (settings, _) in self._cells.items()
        }

    def choose(self) -> str:
        return self._link.choice("Point", "point", self.names, scope=self._scope, width=300)

    def pairs(self, name: str) -> list[Pair]:
        scenarios = self._cells[name][1] if name in self._cells else self.selection.scenarios
        return self.selection.pairs(self.selection.lines[0], scenarios)


def show(link: Link, points: Points) -> None:
    st.subheader("Look at a single trial", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        point = points.choose()
        which = link.choice("Trial", "trial", _WHICH, buttons=True, help="By the ports that were saved in it.")
    selection, results = points.selection, points.selection.results
    name, number = results.notable_trial(points.pairs(point), which)
    variants = [variant for variant in selection.lines[0] if variant]
    rows = [trial_row(results.folder, results.parts, name, *variant, number) for variant in variants]
    saved = rows[1][selection.measure] - rows[0][selection.measure]
    place = "the whole chart" if point == WHOLE_CHART else f"the point at {points.names[point]}"
    unit = MEASURES[selection.measure].bare_noun.removesuffix("s")
    outcome = f"the scheme needs {counted(abs(saved), unit)} {'more' if saved < 0 else 'fewer'}"
    trial = f"trial {number} of scenario {results.scenarios[name].id}"
    widgets.sentence(
        f"This is {trial}, where {in_a_sentence(_settings(results, name, variants))}. Of the trials of "
        f"{place}, it has {_RANKS[which]} saving: {outcome if saved else f'both need the same number of {unit}s'}."
    )
    if point == WHOLE_CHART and selection.x:
        widgets.sentence("Click a point of the chart to choose among its trials.", "small", recorded=False)
    frame = pd.DataFrame(
        {"Scheme": words.variant_name(variant)}
        | {
            title + (" (counted)" if key == selection.measure else ""): row[key]
            for key, title in _COLUMNS.items()
            if key in row
        }
        for variant, row in zip(variants, rows, strict=True)
    )
    widgets.plain_table(table := TitledTable("trial", f"The two rows of trial {number}", frame))
    _onward(link, results, name, number, variants, table)


def _settings(results: Results, name: str, variants: list[Variant]) -> list[str]:
    """Without the parameters of other schemes."""
    own, (_, parameters, schemes) = results.settings[name], results.views[name]
    others = parameters.keys() - {key for one in variants for key in schemes[one.scheme].parameters}
    keys = dict.fromkeys(key for key in (*dimensions(results, own["study"]), "g") if key not in others)
    return [words.setting_text(key, own.get(key)) for key in keys if key != "g" or own[key]] or ["no setting varies"]


def _onward(link: Link, results: Results, name: str, number: int, variants: list[Variant], rows: TitledTable) -> None:
    usages = {one: results.views[name].schemes[one.scheme] for one in variants}
    planned = {
        one: one._replace(scheme=usage.use)
        for one, usage in usages.items()
        if usage.digest is None and getattr(SCHEMES.get(usage.use), "plan", None)
    }
    with st.expander("The groups of this trial"):
        groups = pd.DataFrame(instance_rows(results.instance(name, number)))
        widgets.plain_table(TitledTable("groups", f"The groups of trial {number}", groups))
    if st.button("Open this ring in the Planner", icon=":material/arrow_forward:"):
        planner.open_trial(
            link, results, name, number, [*planned.values(), Variant("best", variants[0].coding)][0], rows
        )
    if unplanned := dict.fromkeys(one.scheme for one in variants if one not in planned):
        widgets.small(f"The Planner cannot build the plan of {in_a_sentence(unplanned)}, so it shows another scheme's.")
