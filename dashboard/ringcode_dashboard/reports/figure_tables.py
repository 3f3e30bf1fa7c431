"""A description as a table: the same numbers as its figure, laid out for print."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import pandas as pd

from ringcode_batch.analysis.results import BOUND_VARIANT, Results
from ringcode_batch.experiments.figure_description import Description
from ringcode_batch.experiments.measures import measure_of
from ringcode_dashboard.figures.results import points
from ringcode_dashboard.figures.results.canvas import measure_title
from ringcode_dashboard.figures.results.captions import caption
from ringcode_dashboard.figures.results.catalogue import draw, published_table
from ringcode_dashboard.figures.results.points import Point
from ringcode_dashboard.figures.results.selection import Selection, with_symbols
from ringcode_dashboard.reports import tables
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.wording import words
from ringcode_dashboard.wording.symbols import GREEK
from ringcode_engine.base.errors import refuse
from ringcode_engine.base.messages import Message, Named
from ringcode_engine.base.values import in_a_sentence

Contest = list[tuple[float, str, Any, str]]
"""The cells of which the best is marked, each as its merit, its printed mean, its row and its column."""
_OF_MEANS = ("lines", "bars", "heat-map")
_FOR_AXES = ("log_x", "log_y")
_ABOUT = ("study", "measure", "counting", "filters", "seed")


def tabulate(results: Results, asked: Description) -> TitledTable:
    refuse(
        Message("A table has no axes, so it has no use for ", Named(key), ". Drop it.")
        for key in _FOR_AXES
        if key in asked.given
    )
    asked = with_symbols(asked)
    if asked.drawn_as in _OF_MEANS:
        table = _of_means(results, asked)
    elif asked.drawn_as == "headline":
        draw(results, asked)
        table = tables.rows_with(tables.savings_table(results), study=asked.study)
    elif asked.drawn_as == "replication":
        published_table(results, asked.study)
        table = tables.rows_with(tables.agreement_table(results), table=asked.study)
    else:
        figure = draw(results, asked)
        frame = figure.data.drop(columns=[key for key in _ABOUT if figure.data.get(key, pd.Series()).nunique() == 1])
        texts = frame.map(lambda value: f"{value:.4g}" if isinstance(value, float) and value == value else value)
        table = TitledTable(figure.name, figure.title, texts, figure.caption)
    name = words.file_name(asked.name or table.name)
    return table._replace(name=name, title=asked.title or table.title, remark=asked.caption or table.remark)


def table_data(results: Results, asked: Description) -> pd.DataFrame:
    """The figure's data, for each measure in turn."""
    if len(asked.measures) == 1:
        return draw(results, asked).data
    selections = _selections(results, asked)
    return pd.concat([points.as_frame(one, points.means(one)) for one in selections], ignore_index=True)


def _selections(results: Results, asked: Description) -> list[Selection]:
    """One for each measure, all laid out as the first. Only the ports have a lower bound."""
    first = Selection(results, replace(asked, y=asked.measures[0]))
    same = replace(asked, x=first.x or "none", by=first.by or "none")
    others = tuple(name for name in asked.schemes if name != "lower_bound" or "ports" not in asked.measures)
    labels = {key: text for key, text in asked.labels.items() if key != "lower_bound" or "ports" not in asked.measures}
    return [
        Selection(results, replace(same, y=y) if y == "ports" else replace(same, y=y, schemes=others, labels=labels))
        for y in asked.measures
    ]


def _of_means(results: Results, asked: Description) -> TitledTable:
    """With one measure and a setting, each scheme has a column. Otherwise each has a row, and each measure a column."""
    selections = _selections(results, asked)
    first = max(selections, key=lambda one: len(one.lines))
    settings = [key for key in (first.panels, first.by, first.x) if key]
    heads = {key: (key == first.x and asked.x_label) or first.title_of(key) for key in settings}
    titles = {one.y: (len(selections) == 1 and asked.y_label) or measure_title(one) for one in selections}
    by_scheme = len(selections) == 1 and bool(settings) and len(first.lines) > 1
    rows: dict[tuple[Any, ...], dict[str, str]] = {}
    lows: list[float] = []
    contests: dict[object, Contest] = defaultdict(list)
    for selection in selections:
        found = points.means(selection)
        lows += (point["low"] for point in found)
        points.as_frame(selection, found)
        margins = [point["high"] - point["mean"] for point in found]
        digits = words.digits_for(point["mean"] for point in found)
        if measure_of(selection.y).has_any_size or any(0 < margin < 0.05 for margin in margins):
            digits += 1
        for point, margin in zip(found, margins, strict=True):
            name = first.name_of(point["line"])
            head = {heads[key]: words.value_name(point[key]) for key in settings}
            head |= {} if by_scheme or (settings and len(first.lines) == 1) else {"Scheme": name}
            place = tuple(first.values(key).index(point[key]) for key in settings)
            key, column = (place, head.get("Scheme")), name if by_scheme else titles[selection.y]
            row = rows.setdefault(key, head)
            row[column] = _cell(point, margin, digits, selection.y)
            if asked.mark_best and point["line"].variant != BOUND_VARIANT:
                merit = point["mean"] if _is_higher_better(asked, selection.y) else -point["mean"]
                contests[selection.y, place if first.lines[1:] else None].append(
                    (merit, row[column].split()[0], key, column)
                )
            if "wins" in point and not by_scheme:
                row |= {key.capitalize(): f"{point[key]:,}" for key in ("wins", "ties", "losses")}
    order = {key: number for number, key in enumerate(sorted(rows, key=lambda key: key[0]))}
    frame = pd.DataFrame(rows[key] for key in order)
    reading = "Each figure is a mean with its 95% interval." if words.any_interval(lows) else words.NO_INTERVAL
    what = titles[first.y] if len(selections) == 1 else in_a_sentence(first.measure_of(y).noun for y in asked.measures)
    return TitledTable(
        " ".join([*first.studies[:2], *asked.measures, *(f"by {key}" for key in settings[-1:])]),
        what if what[0] in GREEK.values() else what[0].upper() + what[1:],
        frame.fillna(""),
        caption(first, reading + _what_is_bold(asked)),
        keys=len(settings) + ("Scheme" in frame),
        best=frozenset((order[key], column) for own in contests.values() for key, column in _winners(own)),
    )


def _is_higher_better(asked: Description, measure: str) -> bool:
    return measure in asked.higher_is_better or measure_of(measure).higher_is_better


def _winners(contest: Contest) -> list[tuple[Any, str]]:
    """Means that are printed alike are marked alike."""
    _, best, *_ = max(contest, key=lambda entry: entry[0])
    return [(key, column) for _, printed, key, column in contest if printed == best]


def _what_is_bold(asked: Description) -> str:
    ends: dict[str, list[str]] = defaultdict(list)
    for measure in asked.measures if asked.mark_best else ():
        ends["highest" if _is_higher_better(asked, measure) else "lowest"].append(measure_of(measure).bare_noun)
    marked = (f"the {end} mean of {in_a_sentence(nouns)}" for end, nouns in ends.items())
    return f" Bold marks {', and '.join(marked)}." if ends else ""


def _cell(point: Point, margin: float, digits: int, measure: str) -> str:
    if measure_of(measure).is_share:  # its interval is not symmetric
        return words.with_interval(point["mean"], point["low"], point["high"], 1, "")
    if measure_of(measure).is_timed:  # the schemes' times differ a thousandfold
        digits = words.digits_for([point["mean"]])
    return f"{point['mean']:z.{digits}f}" + ("" if math.isnan(margin) else f" \N{PLUS-MINUS SIGN} {margin:.{digits}f}")
