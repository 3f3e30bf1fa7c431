"""A selection's numbers, as the rows of a figure's CSV."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ringcode_batch.analysis.intervals import Pair, share_interval
from ringcode_batch.analysis.replication import published_means
from ringcode_batch.analysis.results import BOUND_VARIANT, Results
from ringcode_batch.analysis.tally import Tally
from ringcode_batch.experiments.measures import measure_of
from ringcode_dashboard.figures.results.selection import Line, Selection
from ringcode_dashboard.wording import words
from ringcode_engine.base.errors import InputError

Point = dict[str, Any]
"""A row of the CSV. Its `line` is for the drawing, and is left out of the file."""
QUANTILES = {"p5": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}
MOST_STEPS = 200


def as_frame(selection: Selection, points: Sequence[Point]) -> pd.DataFrame:
    """With the study, the measure and the filters in every row, so that the file stands alone."""
    if not points:
        raise InputError("These schemes have no trials in common. Loosen the choice, or finish the sweep.")
    about: Point = {"study": ", ".join(selection.studies), "measure": selection.y}
    about |= {"counting": selection.measure} if selection.y == "saving" else {}
    about |= {"filters": words.filters_text(selection.filters), "seed": selection.results.seed}
    rows = [point | {key: value for key, value in about.items() if key not in point} for point in points]
    frame = pd.DataFrame(rows).drop(columns="line", errors="ignore")
    whole = [key for key in frame.columns if {type(row.get(key)) for row in rows} == {int, type(None)}]
    return frame.astype(dict.fromkeys(whole, "Int64"))


def means(selection: Selection) -> list[Point]:
    """Each series' mean or saving at each point, with its 95% interval."""
    figures = _saving if selection.y == "saving" else _mean
    return [
        head | found
        for head, line, scenarios in _cells(selection, selection.x)
        if (found := figures(selection.results, selection.pairs(line, scenarios)))
    ]


def trade_offs(selection: Selection) -> list[Point]:
    """The mean of a second measure beside each mean."""
    results, x, points = selection.results, str(selection.x), []
    for head, line, scenarios in _cells(selection, None):
        other = _mean(results, selection.pairs(line, scenarios, x)) if line.variant != BOUND_VARIANT else {}
        along = {x: other.get("mean"), f"{x}_low": other.get("low"), f"{x}_high": other.get("high")}
        if found := _mean(results, selection.pairs(line, scenarios)):
            points.append(along | head | found)
    return points


def quantiles(selection: Selection) -> list[Point]:
    return [
        head | {name: tally.quantile(share) for name, share in QUANTILES.items()} | {"trials": tally.trials}
        for head, tally in _tallies(selection, selection.x)
    ]


def distributions(selection: Selection) -> list[Point]:
    return [head | step for head, tally in _tallies(selection, None) for step in _steps(tally, selection.y)]


def profiles(selection: Selection) -> list[Point]:
    """For each scheme, the share of trials in which it is within each factor of the best of them."""
    if len(selection.lines) < 2:
        raise InputError("A profile compares schemes with each other. Name two or more.")
    variants, points = [line.variant for line in selection.lines], list[Point]()
    for settings, scenarios in selection.cells(selection.panels):
        tallies = selection.results.samples.ratios(scenarios, variants, selection.measure)
        for line, tally in zip(selection.lines, tallies, strict=True):
            points += (_head(settings, line) | step for step in _steps(tally, "ratio"))
    return points


def _cells(selection: Selection, x: str | None) -> Iterator[tuple[Point, Line, list[str]]]:
    cells = list(selection.cells(x, selection.by, selection.panels))
    for line in selection.lines:
        yield from ((_head(settings, line), line, scenarios) for settings, scenarios in cells)


def _head(settings: dict[str, Any], line: Line) -> Point:
    coding = None if line.variant == BOUND_VARIANT else line.variant.coding
    against = {"against": str(line.baseline)} if line.baseline else {}
    return settings | {"scheme": line.variant.scheme, "coding": coding, "line": line} | against


def _tallies(selection: Selection, x: str | None) -> Iterator[tuple[Point, Tally]]:
    for head, line, scenarios in _cells(selection, x):
        if (tally := selection.results.samples.tally([pair[0] for pair in selection.pairs(line, scenarios)])).trials:
            yield head, tally


def _steps(tally: Tally, column: str) -> Iterator[Point]:
    """The share of trials at or below each value. Of many values, enough are kept to draw the curve."""
    if not tally.trials:
        return
    shares = 100 * tally.counts.cumsum() / tally.trials
    kept = np.arange(len(shares))
    if len(shares) > 2 * MOST_STEPS:
        by_share = np.searchsorted(shares, np.linspace(0, 100, MOST_STEPS, endpoint=False))
        kept = np.unique([*by_share, *np.linspace(0, len(shares) - 1, MOST_STEPS).astype(int)])
    for value, share in zip(tally.values[kept].tolist(), shares[kept].tolist(), strict=True):
        yield {column: value, "percent_of_trials": share, "trials": tally.trials}


def _mean(results: Results, pairs: Sequence[Pair]) -> Point:
    if not (found := results.pooled(pairs)):
        return {}
    low, high = found.mean - found.mean_margin, found.mean + found.mean_margin
    measure = measure_of(pairs[0][0].figure)
    if low < 0 and not measure.can_be_negative:  # however few the trials
        low = 0.0
    if measure.is_share:
        low, high = share_interval(found)
    return {"mean": found.mean, "low": low, "high": high, "trials": found.trials, "scenarios": found.scenarios}


def _saving(results: Results, pairs: Sequence[Pair]) -> Point:
    if not (found := results.comparison(pairs)):
        return {}
    paper = published_means(results)
    ours, theirs = (sum(paper.get(pair[side], math.nan) for pair in pairs) for side in (0, 1))
    point = {"mean": found["saving"], "low": found["saving_low"], "high": found["saving_high"]}
    rest = {key: value for key, value in found.items() if key != "mean"}
    return point | {"scheme_mean": found["mean"]} | rest | {"published": 100 * (1 - ours / theirs)}
