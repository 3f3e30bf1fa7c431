"""Figures of single trials: distributions, the spread of a saving, and the performance profile."""

import math
from collections import Counter
from typing import Any

import altair as alt
import pandas as pd

from ringcode_batch.experiments.measures import measure_of
from ringcode_dashboard.figures import looks
from ringcode_dashboard.figures.figure import COLOURS, INK, Figure
from ringcode_dashboard.figures.marks import IN_INK, capped
from ringcode_dashboard.figures.results import points
from ringcode_dashboard.figures.results.canvas import Canvas, measure_title
from ringcode_dashboard.figures.results.means import beside, box_channels
from ringcode_dashboard.figures.results.selection import Selection
from ringcode_engine.base.declarations import only
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.values import counted

BINS = 20


def distribution(selection: Selection) -> Figure:
    noun = selection.measure_of(selection.y).noun.removeprefix("the ")
    if not selection.x:
        canvas = Canvas(selection, points.distributions(selection))
        rows, layers = _curves(canvas, selection.y, measure_title(selection), "Trials at or below it (%)")
        return canvas.figure(rows, layers, f"distribution of {noun}", "Each curve is cumulative over single trials.")
    canvas = Canvas(selection, points.quantiles(selection))
    rows, channels = canvas.rows(*points.QUANTILES), box_channels(canvas)
    place = {"x": canvas.categories("x", "x", selection.x, paddingInner=0.2, paddingOuter=0.1)} | beside(canvas)
    y = canvas.axis("y", "p25", measure_title(selection), [*rows["p5"], *rows["p95"]])
    base, tooltip = alt.Chart().encode(**place), ["series:N", *(f"{name}:Q" for name in points.QUANTILES)]
    layers = [
        *capped("y", place | IN_INK, "p5", "p95"),
        base.mark_bar(stroke=INK, strokeWidth=0.5).encode(y=y, y2="p75:Q", tooltip=tooltip, **channels),
        base.mark_bar(stroke=INK, strokeWidth=1.4).encode(y="median:Q", y2="median:Q"),
    ]
    reading = "Boxes span the middle half of the trials around the median, and whiskers the middle 90%."
    return canvas.figure(rows, layers, f"distribution of {noun} against {selection.noun_of(selection.x)}", reading)


def profile(selection: Selection) -> Figure:
    canvas, noun = Canvas(selection, points.profiles(selection)), selection.measure_of(selection.y).noun
    rows, layers = _curves(canvas, "ratio", f"Factor over the least ({noun})", "Trials within the factor (%)")
    reading = (
        "Each curve gives the trials in which a scheme is within a factor of the least of these. Higher is better."
    )
    return canvas.figure(rows, layers, f"performance profile of {noun}", reading)


def spread(selection: Selection) -> Figure:
    if len(selection.lines) > 1:
        raise InputError("A spread shows one saving. Name one scheme, such as hsm:coded.")
    line, noun = selection.lines[0], selection.measure_of(selection.measure).noun
    differences = selection.results.differences(selection.pairs(line, selection.scenarios))
    tally, width = (differences, 1.0) if measure_of(selection.measure).is_count else _binned(differences)
    total, saved = sum(tally.values()), f"{'ports' if 'ports' in noun else noun}_saved"
    head = {"scheme": line.variant.scheme, "coding": line.variant.coding, "against": str(line.baseline), "line": line}
    found: list[points.Point] = [
        {saved: -change, "trials": n, "percent_of_trials": 100 * n / total} | head for change, n in tally.items()
    ]
    canvas = Canvas(selection, sorted(found, key=lambda point: point[saved]))
    rows = canvas.rows("trials", "percent_of_trials", saved=saved)
    outcomes = {"Saves": COLOURS[0], "No difference": COLOURS[-1], "Costs more": COLOURS[5]}
    rows["series"] = ["Saves" if n > 0 else "Costs more" if n else "No difference" for n in rows["saved"]]
    rows = rows.assign(left=rows["saved"] - 0.45 * width, right=rows["saved"] + 0.45 * width)
    x = canvas.axis("x", "left", f"{noun.capitalize()} saved in one trial", [])
    bars = alt.Chart().mark_rect().encode(
        x=x.axis(tickMinStep=1, format="d", grid=False) if measure_of(selection.measure).is_count else x,
        x2="right:Q",
        y=canvas.axis("y", "percent_of_trials", "Share of trials (%)", []),
        y2=alt.datum(0),
        color=looks.channels({name: looks.Look(colour, "box", None) for name, colour in outcomes.items()})["color"],
        tooltip=[alt.Tooltip("saved:Q", title="Saved"), alt.Tooltip("trials:Q", title="Trials")],
    )  # fmt: skip
    return canvas.figure(rows, [bars], "the spread over trials", f"{counted(total, 'trial')} in all.")


def _binned(differences: Counter[float]) -> tuple[Counter[float], float]:
    """In bins of one width, which is returned too. Only a true tie is in the bin at zero."""
    width = (max(map(abs, differences), default=0) or 1) / BINS
    bins: Counter[float] = Counter()
    for value, trials in differences.items():
        bins[math.copysign(math.ceil(abs(value) / width), value) * width] += trials
    return bins, width


def _curves(canvas: Canvas, column: str, x_title: str, y_title: str) -> tuple[pd.DataFrame, list[Any]]:
    """Steps that rise from nothing to all the trials, and run on to the right edge."""
    rows = canvas.rows(value=column, share="percent_of_trials")
    curves = rows.groupby([key for key in ("series", "panel") if key in rows], sort=False)
    starts = curves.head(1).assign(share=0.0, order=-1)
    ends = curves.tail(1).assign(value=rows["value"].max(), order=len(rows))
    rows = pd.concat([starts, rows, ends])
    styles = {name: one._replace(marker=None) for name, one in _dashed(canvas).items()}
    steps = alt.Chart().mark_line(interpolate="step-after", strokeWidth=1.3).encode(
        x=canvas.axis("x", "value", x_title, rows["value"], zero=False, nice=False, padding=6),
        y=canvas.axis("y", "share", y_title, [], domain=[0, 100]),
        order="order:Q",
        **only(("color", "strokeDash"), looks.channels(styles, canvas.legend_title)),
    )  # fmt: skip
    return rows, [steps]


def _dashed(canvas: Canvas) -> dict[str, looks.Look]:
    """Curves have no markers, so only their dashes tell them apart in grey."""
    return looks.apart(
        {
            name: one if one.colour == INK else one._replace(dash=looks.look(0, place).dash)
            for place, (name, one) in enumerate(canvas.looks.items())
        }
    )
