"""Figures of means and savings: lines, bars, a heat map, and one measure against another."""

from typing import Any

import altair as alt
import pandas as pd

from ringcode_batch.experiments.measures import measure_of
from ringcode_dashboard.figures import looks
from ringcode_dashboard.figures.figure import COLOURS, INK, Figure, label
from ringcode_dashboard.figures.marks import (
    IN_INK,
    PICKABLE,
    Encoding,
    capped,
    markers,
    published_marks,
    rows_where,
    zero_line,
)
from ringcode_dashboard.figures.results import points
from ringcode_dashboard.figures.results.canvas import Canvas, measure_title
from ringcode_dashboard.figures.results.selection import Selection
from ringcode_dashboard.wording import words
from ringcode_engine.base.declarations import only
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.messages import Drop, Named

PUBLISHED = "Published"


def lines(selection: Selection) -> Figure:
    if not selection.x:
        if selection.asked.log_x or selection.asked.log_y:
            raise InputError("With no setting along the bottom this is a bar chart, which cannot have a log axis.")
        return bars(selection)
    canvas = Canvas(selection, points.means(selection))
    rows, x = _rows(canvas), _along(canvas, selection.x)
    rows["number"] = [point[selection.x] if x.shorthand == "number:Q" else None for point in canvas.points]
    is_own = selection.y in selection.results.manifest.own_measures  # its zero need mean nothing
    y = _measure_axis(canvas, rows, **({"zero": False} if is_own else {}))
    has_paper = rows["published"].notna().any()
    styles = canvas.looks | ({PUBLISHED: looks.PUBLISHED_LOOK} if has_paper else {})
    channels = looks.channels(styles, canvas.legend_title)
    along = {"x": x, "color": channels["color"]}
    line = (
        alt.Chart()
        .mark_line(strokeWidth=1.2)
        .encode(y=y, strokeDash=channels["strokeDash"], order=alt.Order("order:Q"))
    )
    marks = [
        zero_line() if selection.y == "saving" and not selection.asked.log_y else None,
        line.encode(**along),
        published_marks(along | {"y": alt.Y("published:Q")}) if has_paper else None,
        *markers(along | {"y": y, "shape": channels["shape"]}, _tooltip(canvas), capped("y", along)),
    ]
    return canvas.figure(rows, marks, _title(selection), words.error_bars(rows["low"]))


def bars(selection: Selection) -> Figure:
    canvas = Canvas(selection, points.means(selection))
    rows, channels = _rows(canvas), box_channels(canvas)
    place = {"x": canvas.categories("x", "x", selection.x, paddingInner=0.2, paddingOuter=0.1)} | beside(canvas)
    bar = alt.Chart(name=PICKABLE).mark_bar(stroke=INK, strokeWidth=0.4).encode(**place, **channels)
    bar = bar.encode(y=_measure_axis(canvas, rows, zero=True), tooltip=_tooltip(canvas))
    marks = [bar, zero_line(), *capped("y", place | IN_INK)]
    return canvas.figure(rows, marks, _title(selection), words.error_bars(rows["low"]))


def heat_map(selection: Selection) -> Figure:
    if len(selection.lines) > 1:
        fault = "A heat map shows one series. Name one in "
        raise InputError.of(fault, Named("schemes"), ", such as hsm:coded, or draw lines.")
    canvas = Canvas(selection, points.means(selection))
    rows = _rows(canvas)
    digits = min(words.digits_for(rows["mean"]), 8 if measure_of(selection.y).has_any_size else 1)
    rows["figure"] = [f"{mean:z.{digits}f}".replace("-", "\N{MINUS SIGN}") for mean in rows["mean"]]
    low, high = min(rows["mean"].min(), 0), max(rows["mean"].max(), 1e-9)
    # The colour jumps at zero, so that the smallest loss differs from the smallest gain.
    stops = {low: "#d55e00", low / 1e6: "#fbd9b5"} if low < 0 else {}
    stops |= {0: "#eff5fb", high: "#08457e"}
    scale = alt.Scale(domain=list(stops), range=list(stops.values()), interpolate="lab")
    legend = alt.Legend(orient="bottom", gradientLength=150, titleLimit=0, tickCount=4)
    shade = alt.Color("mean:Q", title=label(measure_title(canvas.selection)), scale=scale, legend=legend)
    cell = alt.Chart().encode(x=canvas.categories("x", "x", selection.x), y=canvas.categories("y", "by", selection.by))
    ink = alt.when(f"datum.mean > {high / 2}").then(alt.value("white")).otherwise(alt.value("black"))
    marks = [
        cell.mark_rect().encode(color=shade, tooltip=_tooltip(canvas)).properties(name=PICKABLE),
        cell.transform_filter("datum.mean < 0").mark_rect(filled=False, stroke=COLOURS[5], strokeWidth=1.2),
        cell.mark_text(fontStyle=alt.expr("datum.mean < 0 ? 'italic' : 'normal'")).encode(text="figure:N", color=ink),
    ]
    settings = [selection.noun_of(key) for key in (selection.x, selection.by) if key]
    title = _noun(selection) + (f" by {' and '.join(settings)}" if settings else "")
    reading = "Darker blue is more. Outlined orange cells are below zero." if low < 0 else "Darker blue is more."
    return canvas.figure(rows, marks, title, reading, max(100, 36 * rows["by"].nunique()))


def trade_off(selection: Selection) -> Figure:
    canvas, measure = Canvas(selection, points.trade_offs(selection)), str(selection.x)
    if measure == selection.y:
        raise InputError.of(f"Both axes would show {measure}. Change ", Named("x"), " or ", Named("y"), ".")
    rows = _rows(canvas).assign(**{f"along{end}": canvas.data[measure + end] for end in ("", "_low", "_high")})
    if selection.asked.log_x:
        rows["along_low"] = rows["along_low"].where(rows["along_low"] > 0, rows["along"])
    styles = {name: one._replace(dash=None) if one.marker else one for name, one in _distinct(canvas).items()}
    channels = looks.channels(styles, canvas.legend_title)
    x = canvas.axis("x", "along", selection.measure_of(measure).axis, rows["along"], zero=False, nice=False, padding=16)
    y, colour = _measure_axis(canvas, rows, zero=False, padding=10), {"color": channels["color"]}
    intervals = [*capped("y", {"x": x} | colour), *capped("x", {"y": y} | colour, "along_low", "along_high")]
    marks = [
        rows_where("datum.bound").mark_rule(strokeWidth=1.2).encode(y=y, strokeDash=channels["strokeDash"], **colour),
        *markers({"x": x, "y": y, "shape": channels["shape"]} | colour, _tooltip(canvas), intervals, "!datum.bound"),
    ]
    return canvas.figure(
        rows, marks, f"{_noun(selection)} against {selection.measure_of(measure).noun}", words.error_bars(rows["low"])
    )


def box_channels(canvas: Canvas) -> Encoding:
    """For filled shapes, on which a paler fill stands for a dashed line."""
    styles = {
        name: looks.Look(one.colour, "box", None, _fill(one))
        for name, one in (_distinct(canvas) if canvas.selection.by else _solid_first(canvas.looks)).items()
    }
    return only(("color", "fillOpacity"), looks.channels(styles, canvas.legend_title))


def beside(canvas: Canvas) -> Encoding:
    return {"xOffset": alt.XOffset("series:N", scale=alt.Scale(domain=list(canvas.looks), paddingInner=0.1))}


def _solid_first(wanted: dict[str, looks.Look]) -> dict[str, looks.Look]:
    """Only bars that share a colour need to be paler."""
    colours = [one.colour for one in wanted.values()]
    return {
        name: one._replace(dash=looks.SOLID) if one.colour != INK and colours.count(one.colour) == 1 else one
        for name, one in wanted.items()
    }


def _fill(one: looks.Look) -> float:
    return 0.25 if one.dash is None or one.dash == looks.DOTTED else looks.FILLS[looks.DASHES.index(one.dash)]


def _distinct(canvas: Canvas) -> dict[str, looks.Look]:
    """Where there are no lines, every series gets a colour and a marker of its own, as far as the colours go."""
    return looks.apart(
        {
            name: one._replace(marker=None) if one.colour == INK else looks.look(place, 0)
            for place, (name, one) in enumerate(canvas.looks.items())
        }
    )


def _rows(canvas: Canvas) -> pd.DataFrame:
    rows, y = canvas.rows("mean", "low", "high", "published"), canvas.selection.y
    digits = words.digits_for(rows["mean"]) if measure_of(y).has_any_size else 1
    unit = "%" if y == "saving" or measure_of(y).is_percentage else ""
    figures = rows[["mean", "low", "high"]].to_numpy(float).tolist()
    rows["text"] = [words.with_interval(mean, low, high, digits, unit) for mean, low, high in figures]
    if canvas.selection.asked.log_y:
        rows["low"] = rows["low"].where(rows["low"] > 0, rows["mean"])
    return rows


def _measure_axis(canvas: Canvas, rows: pd.DataFrame, **scale: object) -> Any:
    limits = {"domain": [0, 100]} if measure_of(canvas.selection.y).is_share else {}
    return canvas.axis("y", "mean", measure_title(canvas.selection), rows["mean"], **limits, **scale)


def _along(canvas: Canvas, setting: str) -> Any:
    values = canvas.selection.values(setting)
    if len(values) < 2 or not all(type(value) in (int, float) for value in values):
        if canvas.selection.asked.log_x:
            raise InputError.of(f"A log axis needs two numbers or more along {setting}. ", Drop("log_x", True), ".")
        return canvas.categories("x", "x", setting)
    along = canvas.axis("x", "number", canvas.selection.title_of(setting), values, zero=False, nice=False, padding=14)
    return along.axis(values=values, format=".6~g", labelOverlap=True, grid=False)


def _tooltip(canvas: Canvas) -> list[Any]:
    selection = canvas.selection
    settings = {"x": selection.x if selection.kind != "trade-off" else None, "by": selection.by}
    interval = ", with its 95% interval" if words.any_interval(canvas.data["low"]) else ""
    titles = {"series": "Series"} if len(selection.lines) > 1 else {}
    titles |= {field: label(selection.title_of(key)) for field, key in settings.items() if key}
    titles["text"] = label(measure_title(canvas.selection)) + interval
    return [alt.Tooltip(f"{field}:N", title=title) for field, title in titles.items()]


def _noun(selection: Selection) -> str:
    return selection.measure_of(selection.y).noun.removeprefix("the ")


def _title(selection: Selection) -> str:
    return f"{_noun(selection)} " + (f"against {selection.noun_of(selection.x)}" if selection.x else "of each scheme")
