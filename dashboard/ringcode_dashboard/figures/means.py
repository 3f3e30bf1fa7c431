"""Figures of means and savings: lines, bars, a heat map, and one measure against another."""

import pandas as pd

from ringcode_batch.experiments.figure_description import MEASURES
from ringcode_dashboard import words
from ringcode_dashboard.figures import looks, points
from ringcode_dashboard.figures.canvas import PICKABLE, ZERO_LINE, Canvas, capped, mark, measure_title, number, text
from ringcode_dashboard.figures.figure import COLOURS, INK, Figure, Spec, label
from ringcode_dashboard.figures.selection import Selection
from ringcode_engine.base.errors import refuse

PUBLISHED = "Published"
HOLLOW: Spec = {"filled": False, "size": (2 * looks.MARKER_RADIUS) ** 2, "strokeWidth": 1.1, "opacity": 1}
_BACKGROUND = {"expr": "background && background != 'transparent' ? background : 'white'"}


def lines(selection: Selection) -> Figure:
    if not selection.x:
        refuse(["With no setting along x this is a bar chart, which cannot have a log axis."] * _has_log(selection))
        return bars(selection)
    canvas = Canvas(selection, points.means(selection))
    rows, x = _rows(canvas), _along(canvas, selection.x)
    rows["number"] = [point[selection.x] if x["field"] == "number" else None for point in canvas.points]
    y = _measure_axis(canvas, rows)
    has_paper = rows["published"].notna().any()
    styles = canvas.looks | ({PUBLISHED: looks.PUBLISHED_LOOK} if has_paper else {})
    channels = looks.channels(styles, canvas.legend_title)
    colour = {"color": channels["color"]}
    at = {"x": x, "y": y} | colour
    paper = {"x": x, "y": number("published")} | colour
    layers = [
        *[ZERO_LINE] * (selection.y == "saving" and not selection.asked.log_y),
        mark("line", at | {"strokeDash": channels["strokeDash"], "order": number("order")}, strokeWidth=1.2),
        *[mark("point", paper, "isValid(datum.published)", shape="diamond", **HOLLOW)] * int(has_paper),
        *markers(at, channels["shape"], _tooltip(canvas)),
        *capped("y", {"x": x}, colour),
    ]
    return canvas.figure(rows, layers, _title(selection), words.error_bars(rows["low"]))


def bars(selection: Selection) -> Figure:
    canvas = Canvas(selection, points.means(selection))
    rows, channels = _rows(canvas), box_channels(canvas)
    place = {"x": canvas.categories("x", "x", selection.x, paddingInner=0.2, paddingOuter=0.1)} | beside(canvas)
    bar = place | {"y": _measure_axis(canvas, rows, zero=True), "tooltip": _tooltip(canvas)}
    layers = [
        mark("bar", bar | {key: channels[key] for key in ("color", "fillOpacity")}, stroke=INK, strokeWidth=0.4)
        | {"name": PICKABLE},
        ZERO_LINE,
        *capped("y", place, {"color": {"value": INK}}),
    ]
    return canvas.figure(rows, layers, _title(selection), words.error_bars(rows["low"]))


def heat_map(selection: Selection) -> Figure:
    several = len(selection.lines) > 1
    refuse(["A heat map shows one series. Name one in schemes, such as hsm:coded, or draw lines."] * several)
    canvas = Canvas(selection, points.means(selection))
    rows = _rows(canvas)
    digits = min(words.digits_for(rows["mean"]), 1 if selection.y != "seconds" else 8)
    rows["figure"] = [f"{mean:z.{digits}f}".replace("-", "\N{MINUS SIGN}") for mean in rows["mean"]]
    low, high = min(rows["mean"].min(), 0), max(rows["mean"].max(), 1e-9)
    # The colour jumps at zero, so that the smallest loss differs from the smallest gain.
    stops = {low: "#d55e00", low / 1e6: "#fbd9b5"} if low < 0 else {}
    stops |= {0: "#eff5fb", high: "#08457e"}
    scale = {"domain": list(stops), "range": list(stops.values()), "interpolate": "lab"}
    legend = {"orient": "bottom", "gradientLength": 150, "titleLimit": 0, "tickCount": 4}
    shade = number("mean", title=label(measure_title(canvas.selection)), scale=scale, legend=legend)
    cell = {"x": canvas.categories("x", "x", selection.x), "y": canvas.categories("y", "by", selection.by)}
    ink = {"condition": {"test": f"datum.mean > {high / 2}", "value": "white"}, "value": "black"}
    slant = {"expr": "datum.mean < 0 ? 'italic' : 'normal'"}
    layers = [
        mark("rect", cell | {"color": shade, "tooltip": _tooltip(canvas)}) | {"name": PICKABLE},
        mark("rect", cell, "datum.mean < 0", filled=False, stroke=COLOURS[5], strokeWidth=1.2),
        mark("text", cell | {"text": text("figure"), "color": ink}, fontStyle=slant),
    ]
    settings = [words.noun_of(key) for key in (selection.x, selection.by) if key]
    title = _noun(selection) + (f" by {' and '.join(settings)}" if settings else "")
    reading = "Darker blue is more." + " Outlined orange cells are below zero." * bool(low < 0)
    return canvas.figure(rows, layers, title, reading, max(100, 36 * rows["by"].nunique()))


def trade_off(selection: Selection) -> Figure:
    canvas, measure = Canvas(selection, points.trade_offs(selection)), str(selection.x)
    refuse([f"Both axes would show {measure}. Change x or y."] * (measure == selection.y))
    rows = _rows(canvas).assign(**{f"along{end}": canvas.data[measure + end] for end in ("", "_low", "_high")})
    if selection.asked.log_x:
        rows["along_low"] = rows["along_low"].where(rows["along_low"] > 0, rows["along"])
    styles = {name: one._replace(dash=None) if one.marker else one for name, one in _distinct(canvas).items()}
    channels = looks.channels(styles, canvas.legend_title)
    x = canvas.axis("x", "along", MEASURES[measure].axis, rows["along"], zero=False, nice=False, padding=16)
    y, colour = _measure_axis(canvas, rows, zero=False, padding=10), {"color": channels["color"]}
    layers = [
        mark("rule", {"y": y, "strokeDash": channels["strokeDash"]} | colour, "datum.bound", strokeWidth=1.2),
        *markers({"x": x, "y": y} | colour, channels["shape"], _tooltip(canvas), "!datum.bound"),
        *capped("y", {"x": x}, colour),
        *capped("x", {"y": y}, colour, "along_low", "along_high"),
    ]
    return canvas.figure(
        rows, layers, f"{_noun(selection)} against {MEASURES[measure].noun}", words.error_bars(rows["low"])
    )


def box_channels(canvas: Canvas) -> Spec:
    """For filled shapes, on which a paler fill stands for a dashed line."""
    styles = {
        name: looks.Look(one.colour, "box", None, _fill(one))
        for name, one in (_distinct(canvas) if canvas.selection.by else _solid_first(canvas.looks)).items()
    }
    return looks.channels(styles, canvas.legend_title)


def beside(canvas: Canvas) -> Spec:
    return {"xOffset": text("series", scale={"domain": list(canvas.looks), "paddingInner": 0.1})}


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
    digits, unit = words.digits_for(rows["mean"]) if y == "seconds" else 1, "%" * (y in ("saving", "gap", "optimal"))
    figures = rows[["mean", "low", "high"]].to_numpy(float).tolist()
    rows["text"] = [words.with_interval(mean, low, high, digits, unit) for mean, low, high in figures]
    if canvas.selection.asked.log_y:
        rows["low"] = rows["low"].where(rows["low"] > 0, rows["mean"])
    return rows


def _measure_axis(canvas: Canvas, rows: pd.DataFrame, **scale: object) -> Spec:
    limits = {"domain": [0, 100]} if canvas.selection.y == "optimal" else {}
    return canvas.axis("y", "mean", measure_title(canvas.selection), rows["mean"], **limits, **scale)


def _along(canvas: Canvas, setting: str) -> Spec:
    values = canvas.selection.values(setting)
    if len(values) < 2 or not all(type(value) in (int, float) for value in values):
        refuse([f"A log axis needs two numbers or more along {setting}. Drop log_x."] * canvas.selection.asked.log_x)
        return canvas.categories("x", "x", setting)
    along = canvas.axis("x", "number", words.title_of(setting), values, zero=False, nice=False, padding=14)
    return along | {"axis": {"values": values, "format": ".6~g", "labelOverlap": True, "grid": False}}


def markers(at: Spec, shape: Spec, tooltip: list[Spec], only: str | None = None) -> list[Spec]:
    """Hollow, so that a short interval shows. All are cleared before any is outlined, so that none hides another."""
    encoding = at | {"shape": shape}
    return [
        mark("point", encoding, only, fill=_BACKGROUND, **(HOLLOW | {"strokeWidth": 0})),
        mark("point", encoding | {"tooltip": tooltip}, only, fill="transparent", **HOLLOW) | {"name": PICKABLE},
    ]


def _tooltip(canvas: Canvas) -> list[Spec]:
    selection = canvas.selection
    settings = {"x": selection.x if selection.kind != "trade-off" else None, "by": selection.by}
    interval = ", with its 95% interval" if words.any_interval(canvas.data["low"]) else ""
    return [
        *[text("series", title="Series")] * (len(selection.lines) > 1),
        *(text(field, title=label(words.title_of(key))) for field, key in settings.items() if key),
        text("text", title=label(measure_title(canvas.selection)) + interval),
    ]


def _has_log(selection: Selection) -> bool:
    return selection.asked.log_x or selection.asked.log_y


def _noun(selection: Selection) -> str:
    return MEASURES[selection.y].noun.removeprefix("the ")


def _title(selection: Selection) -> str:
    return f"{_noun(selection)} " + (f"against {words.noun_of(selection.x)}" if selection.x else "of each scheme")
