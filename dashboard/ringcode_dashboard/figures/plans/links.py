"""The picture of a design on ordinary equipment: which site faces which, with each link's line and fill."""

import math
from collections.abc import Collection
from typing import Any

import altair as alt
import pandas as pd

from ringcode_dashboard.figures.figure import COLOURS, INK, Figure, inline
from ringcode_dashboard.figures.marks import layers
from ringcode_dashboard.figures.plans.ring import FAILED, plan_title, site_labels
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders.links import link_table

MOST_LABELLED = 60
_PROTECTIONS = {"none": [1, 0], "switched": [7, 3], "duplicated": [2, 2]}
_COLUMNS = {
    "link": "Link", "a_end": "A end", "z_end": "Z end", "line": "Line", "protection": "Protection",
    "channel": "Channel", "slots_used": "Slots in use", "slots": "Slots",
}  # fmt: skip
_APART, _LABEL_SIZE = 0.045, (0.44, 0.095)  # in radii
_TARGET_PIXELS = 12


def links_figure(
    plan: Plan, lit: Collection[int] | None = None, failed: float | None = None, *, pick: str = ""
) -> Figure:
    """`lit` and `failed` are those of `ring_figure`. A link is drawn strong if either of its lightpaths is lit.

    With `pick`, the name of a selection, it is for a page: it is low enough for the first screen, and takes clicks.
    """
    ring, data = plan.instance.ring, pd.DataFrame(link_table(plan))
    chords, step = _chords(plan, data[list(_COLUMNS)]), 2 * math.pi / len(ring)
    strong = {plan.links[number] for number in lit or ()}
    chords["strength"] = [1 if lit is None or link in strong else 0.25 for link in chords["link"]]
    radius = f"min(width / 2 - 62, height / 2 - {46 if len(ring) > 24 else 24})"

    def at(x: str, y: str, suffix: str = "") -> dict[str, Any]:
        return {
            f"x{suffix}": alt.expr(f"width / 2 + {radius} * {x}"),
            f"y{suffix}": alt.expr(f"height / 2 - {radius} * {y}"),
        }

    on_ring = at("sin(datum.angle)", "cos(datum.angle)")
    spans = pd.DataFrame({"angle": [place * step for place in range(len(ring)) if place != plan.instance.open_span]})
    fibre = alt.Chart(inline(spans)).mark_arc(
        theta=alt.expr("datum.angle"), theta2=alt.expr(f"datum.angle + {step}"), color=INK, opacity=0.2,
        radius=alt.expr(f"{radius} + 1.5"), radius2=alt.expr(f"{radius} - 1.5"),
    )  # fmt: skip
    sites = inline(pd.DataFrame({"site": ring, "angle": [place * step for place in range(len(ring))]}))
    ends = {key: alt.value(to) for key, to in (at("datum.x", "datum.y") | at("datum.x2", "datum.y2", "2")).items()}
    lines = alt.Chart().mark_rule(
        strokeWidth=2.5 if len(chords) <= MOST_LABELLED else 1, opacity=alt.expr("datum.strength")
    )
    tooltip = [alt.Tooltip(f"{name}:N", title=title) for name, title in _COLUMNS.items()]
    cross = alt.Chart(inline(pd.DataFrame({"angle": [(failed or 0) * step]})))
    chart = layers(
        chords,
        fibre,
        lines.encode(**ends, **_look(plan, chords, is_compact=bool(pick)), tooltip=tooltip),
        *(_labels(at("datum.label_x", "datum.label_y")) if len(chords) <= MOST_LABELLED else ()),
        alt.Chart(sites).mark_point(filled=True, size=min(90, 2500 / len(ring)), color=INK, opacity=1, **on_ring),
        site_labels(sites, len(ring), radius, 9),
        None
        if failed is None
        else cross.mark_point(shape="cross", angle=45, size=300, filled=True, opacity=1, color=FAILED, **on_ring),
        _targets(chords, pick).encode(**ends, tooltip=tooltip) if pick else None,
        height=640 if len(chords) > 20 else 310 if pick and len(chords) <= 10 else 440,
    )
    labels = (
        " Its label gives its number, its line, and the share of its slots that is in use."
        if len(chords) <= MOST_LABELLED
        else ""
    )
    caption = f"The circle is the fibre. Each straight line is a link, which is two cards that face each other.{labels}"
    return Figure("links", plan_title(plan), caption, chart.configure_view(stroke=None), data)


def _chords(plan: Plan, links: pd.DataFrame) -> pd.DataFrame:
    """On a circle of radius 1. Links between the same two sites lie side by side."""
    place, step = plan.instance.position, 2 * math.pi / len(plan.instance.ring)
    pairs = links.groupby(["a_end", "z_end"])["link"]
    shifts = pairs.cumcount() - (pairs.transform("size") - 1) / 2
    rows, labels = [], list[complex]()
    for link, shift in zip(links.to_dict("records"), shifts, strict=True):
        start, end = (
            complex(math.sin(place[link[key]] * step), math.cos(place[link[key]] * step)) for key in ("a_end", "z_end")
        )
        aside = 1j * (end - start) / abs(end - start) * shift * _APART
        start, end = start + aside, end + aside
        spots = [start + aside + (end - start) * share for share in (0.5, 0.62, 0.38, 0.72, 0.28, 0.8, 0.2)]
        spot = max(spots, key=lambda own: min([1, *(_clearance(own - other) for other in labels[-MOST_LABELLED:])]))
        labels.append(spot)
        text = f"L{link['link']} {link['line']} {link['slots_used'] / link['slots']:.0%}"
        rows.append(
            link
            | {"x": start.real, "y": start.imag, "x2": end.real, "y2": end.imag}
            | {"label": text, "label_x": spot.real, "label_y": spot.imag}
        )
    return pd.DataFrame(rows)


def _targets(chords: pd.DataFrame, pick: str) -> Any:
    """Unseen strokes that take clicks: one along each link, and over those one across each label."""
    has_neighbour = chords.duplicated(["a_end", "z_end"], keep=False)
    along = chords.assign(pixels=_TARGET_PIXELS / (1 + has_neighbour))
    x, y, half = chords["label_x"], chords["label_y"], _LABEL_SIZE[0] / 2
    across = chords.assign(x=x - half, x2=x + half, y=y, y2=y, pixels=_TARGET_PIXELS)
    strokes = alt.Chart(inline(pd.concat([along, across]) if len(chords) <= MOST_LABELLED else along))
    choice = alt.selection_point(name=pick, fields=["link"], toggle=False)
    return strokes.mark_rule(strokeWidth=alt.expr("datum.pixels"), opacity=0.001, cursor="pointer").add_params(choice)


def _clearance(offset: complex) -> float:
    """Two labels overlap if this is below 1."""
    return max(abs(offset.real) / _LABEL_SIZE[0], abs(offset.imag) / _LABEL_SIZE[1])


def _look(plan: Plan, chords: pd.DataFrame, *, is_compact: bool) -> dict[str, Any]:
    lines = [line.name for line in plan.instance.price_list.lines if line.name in plan.lines]
    kinds = [kind for kind in _PROTECTIONS if kind in set(chords["protection"])]
    dashes = alt.Scale(domain=kinds, range=[_PROTECTIONS[kind] for kind in kinds])

    def legend(title: str, corner: str, **more: Any) -> alt.Legend:
        """A compact one lies in a corner that the ring leaves free."""
        place = {"orient": corner, "offset": 0, "title": None} if is_compact else {"orient": "bottom", "title": title}
        symbols = {"symbolType": "stroke", "symbolSize": 400 if is_compact else 700, "symbolOpacity": 1}
        return alt.Legend(direction="vertical", **(more | place | symbols))

    named = "datum.label == 'none' ? 'unprotected' : datum.label"
    return {
        "color": alt.Color("line:N", scale=alt.Scale(domain=lines, range=COLOURS), legend=legend("Line", "top-left")),
        "strokeDash": alt.StrokeDash(
            "protection:N",
            scale=dashes,
            legend=legend("Protection", "top-right", symbolStrokeColor=INK, labelExpr=named),
        ),
    }


def _labels(placement: dict[str, Any]) -> list[Any]:
    """Dark on a white edge, so that they show on any line and any page."""
    looks: list[dict[str, Any]] = [{"stroke": "white", "strokeWidth": 3.5, "strokeJoin": "round"}, {}]
    common: dict[str, Any] = {
        "fill": "black",
        "fontSize": 10,
        "baseline": "middle",
        "opacity": alt.expr("datum.strength"),
    }
    return [alt.Chart().mark_text(**common, **look, **placement).encode(text="label:N") for look in looks]
