"""Pictures of a plan: the ring with its lightpaths, and the wavelengths link by link."""

import itertools
import json
import math
from collections.abc import Collection
from typing import Any

import altair as alt
import pandas as pd

from ringcode_dashboard.figures.figure import COLOURS, INK, Figure, inline
from ringcode_dashboard.figures.marks import layers
from ringcode_engine.base.values import counted
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.plan import Directions
from ringcode_engine.orders.bill import lightpath_table
from ringcode_engine.planning.optimality import EQUIPMENT_WORDS
from ringcode_engine.planning.price import cost_text

MOST_LIGHTPATHS, MOST_IN_LEGEND = 1500, 48
FAILED = "#E0282E"
_SOURCE, _TAP = "Source (transmitter)", "Tap (receiver)"
_FIBRES = ["Forward fibre", "Backward fibre"]
_TOOLTIP = [
    "lightpath:Q",
    "source:N",
    alt.Tooltip("tapped_by:N", title="tapped by"),
    "channel:N",
    "load:Q",
    "contents:N",
]
_LEGEND: dict[str, Any] = {"orient": "bottom", "direction": "vertical", "symbolStrokeWidth": 1.5, "symbolOpacity": 1}


def matching(plan: Plan, group: str | None = None, site: str | None = None) -> list[int]:
    """The numbers of the lightpaths that carry the group and touch the site."""
    return [
        number
        for number, path in enumerate(plan.lightpaths)
        if site in (None, path.source, *path.receivers)
        and (group is None or any(slot.group == group for slot in path.slots))
    ]


def _tables(
    plan: Plan, only: Collection[int] | None, fibre: str | None
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The lightpaths as users get them; an arc for each fibre that one feeds; and the ends of those arcs.

    An arc runs from `start` to `end` in the ring's order, whichever way its light goes, and lies in a `lane`:
    one for each wavelength of the forward fibre, and then one for each of the backward fibre.
    """
    instance = plan.instance
    chosen = sorted(range(len(plan.lightpaths)) if only is None else only)
    data = pd.DataFrame(lightpath_table(plan)).iloc[chosen]
    ways, arcs, ends = Distances(instance), [], []
    for index in chosen[:MOST_LIGHTPATHS]:
        number, source, directions = plan.label_of(index), plan.lightpaths[index].source, plan.directions_of(index)
        for side, (taps, (start, spans)) in enumerate(zip(directions, ways.arcs(source, directions), strict=True)):
            if taps and fibre in (None, Directions._fields[side]):
                arcs.append((number, side, _FIBRES[side], start, start + spans))
                for site in (source, *taps):
                    # Each end stands a little inside its arc, so that two on one wavelength do not meet.
                    inward = 1 if (site == source) != side else -1
                    kind = _SOURCE if site == source else _TAP
                    ends.append((number, side, instance.position[site], inward, site, kind))
    paths = pd.DataFrame(arcs, columns=["lightpath", "side", "fibre", "start", "end"]).merge(
        data[["lightpath", "source", "tapped_by", "wavelength", "channel", "load", "contents"]]
    )
    paths["contents"] = paths["contents"].str.slice(0, 200)
    paths["lane"] = paths.groupby(["side", "wavelength"]).ngroup()
    marks = pd.DataFrame(ends, columns=["lightpath", "side", "place", "inward", "site", "kind"])
    return data, paths, marks.merge(paths[["lightpath", "side", "lane"]])


def _arc_look(paths: pd.DataFrame) -> dict[str, Any]:
    """A colour for each channel, which its neighbours never have. The backward fibre's arcs are hollow."""
    channels = paths.sort_values("wavelength")["channel"].unique().tolist()
    lanes = paths.drop_duplicates("lane").sort_values("lane")["channel"].tolist()
    neighbours = {*itertools.pairwise(lanes), *itertools.pairwise(reversed(lanes))}
    colours: dict[str, str] = {}
    for index, channel in enumerate(channels):
        taken = {colours.get(other) for own, other in neighbours if own == channel}
        in_turn = itertools.islice(itertools.cycle(COLOURS), index % len(COLOURS), None)
        colours[channel] = next(colour for colour in in_turn if colour not in taken)
    scale = alt.Scale(domain=channels, range=list(colours.values()))
    legend = alt.Legend(
        orient="bottom",
        columns=4 if len(channels) <= 16 else 5,
        symbolType="square",
        symbolLimit=MOST_IN_LEGEND,
        symbolOpacity=1,
    )
    return {
        "fill": alt.Fill("channel:N", title="Channel", scale=scale, legend=legend),
        "stroke": alt.Stroke("channel:N", scale=scale, legend=None),
        "fillOpacity": alt.when("datum.side == 0").then(alt.value(1)).otherwise(alt.value(0.08)),
        "tooltip": _TOOLTIP,
    }


def _fibre_legend(plan: Plan) -> list[Any]:
    """A layer that draws nothing, and is there for its legend."""
    legend = alt.Legend(symbolType="M-1,-0.3H1V0.3H-1Z", symbolSize=300, symbolStrokeColor=INK, **_LEGEND)
    fill = alt.Fill(
        "fibre:N", title="Fibre", scale=alt.Scale(domain=_FIBRES, range=[INK, "transparent"]), legend=legend
    )
    return (
        [alt.Chart(inline(pd.DataFrame({"fibre": _FIBRES}))).mark_point(size=0).encode(fill=fill)]
        if plan.fibres == 2
        else []
    )


def _separate(chart: Any) -> Any:
    return chart.resolve_scale(fill="independent", stroke="independent", shape="independent").configure_view(
        stroke=None
    )


def _caption(plan: Plan, shown: int, reading: str) -> str:
    part = (
        ""
        if shown == len(plan.lightpaths)
        else f" {min(shown, MOST_LIGHTPATHS)} of {len(plan.lightpaths)} lightpaths are shown."
    )
    part = part or (f" The first {MOST_LIGHTPATHS} lightpaths are shown." if shown > MOST_LIGHTPATHS else "")
    searched = f" Seed {plan.seed}, effort {plan.effort:g}." if plan.scheme == "best" and plan.effort else ""
    if plan.equipment:
        return f"{reading}{part}{searched}"
    return (
        f"{reading}{part} g = {plan.instance.g}; {counted(plan.wavelengths, 'wavelength')}; "
        f"{counted(plan.hops, 'hop')}; lower bound {plan.lower_bound}.{searched}"
    )


def plan_title(plan: Plan, scheme_name: str = "") -> str:
    if plan.equipment:
        cost = f", for {cost_text(plan, plan.objective)}" if plan.instance.prices else ""
        return f"{counted(plan.cards, 'card')} {EQUIPMENT_WORDS[plan.equipment]}{cost}"
    protection = "" if plan.protection == "none" else f", {plan.protection} protection"
    return f"{scheme_name or plan.scheme} {'with' if plan.codes else 'without'} coding{protection}: {plan.ports} ports"


def _end_marks(ends: pd.DataFrame, size: float, **placement: Any) -> Any:
    def look(channel: Any, values: list[str]) -> Any:
        return channel(
            "kind:N", title="Port", scale=alt.Scale(domain=[_SOURCE, _TAP], range=values), legend=alt.Legend(**_LEGEND)
        )

    points = alt.Chart(inline(ends)).mark_point(
        size=size, stroke=INK, strokeWidth=min(1.5, size / 16), opacity=1, **placement
    )
    return points.encode(
        shape=look(alt.Shape, ["square", "circle"]),
        fill=look(alt.Fill, [INK, "white"]),
        tooltip=["site:N", "kind:N", "lightpath:Q"],
    )


def _numbers(size: float, **placement: Any) -> list[Any]:
    """Each lightpath's number, dark on a white edge so that it shows on any arc and any page."""
    looks: list[dict[str, Any]] = [{"stroke": "white", "strokeWidth": size / 3, "strokeJoin": "round"}, {}]
    return [
        alt.Chart()
        .mark_text(fill="black", fontSize=size, baseline="middle", **look, **placement)
        .encode(text="lightpath:N")
        for look in looks
    ]


def _number_places(paths: pd.DataFrame) -> "pd.Series[float]":
    """Between two sites, and not level with the numbers in the next lanes."""
    link = (paths["start"] + (paths["end"] - paths["start"]) * (paths["lane"] * 0.382 % 1)).astype(int)
    return link + 0.35 + 0.15 * (paths["lane"] % 3)


def _failure_marks(angle: float | None, inside: dict[str, Any], outside: dict[str, Any]) -> list[Any]:
    """A line across every lane, with a cross at its inner end."""
    if angle is None:
        return []
    place = alt.Chart(inline(pd.DataFrame({"angle": [angle]})))
    ends = {key: alt.value(to) for key, to in (inside | outside).items()}
    return [
        place.mark_rule(color=FAILED, strokeWidth=3, strokeDash=[6, 3]).encode(**ends),
        place.mark_point(shape="cross", angle=45, size=300, filled=True, opacity=1, color=FAILED, **inside),
    ]


def site_labels(sites: Any, count: int, radius: str, gap: float = 4) -> Any:
    """Round a circle, upright or, where they are many, along its radii."""
    step = 2 * math.pi / count
    upright: dict[str, Any] = {
        "align": alt.expr("sin(datum.angle) > 0.1 ? 'left' : sin(datum.angle) < -0.1 ? 'right' : 'center'"),
        "baseline": alt.expr("cos(datum.angle) > 0.5 ? 'bottom' : cos(datum.angle) < -0.5 ? 'top' : 'middle'"),
        "limit": alt.expr(f"width / 2 - {radius} * abs(sin(datum.angle)) - 4"),
    }
    radial: dict[str, Any] = {
        "angle": alt.expr("datum.angle * 180 / PI + (datum.angle < PI ? -90 : 90)"),
        "align": alt.expr("datum.angle < PI ? 'left' : 'right'"),
        "fontSize": alt.expr(f"min(11, {radius} * {step} * 0.95)"),
        "limit": 42,
    }
    place: dict[str, Any] = {
        "x": alt.expr(f"width / 2 + ({radius} + {gap}) * sin(datum.angle)"),
        "y": alt.expr(f"height / 2 - ({radius} + {gap}) * cos(datum.angle)"),
    }
    labels = alt.Chart(sites).mark_text(color=INK, **place, **(radial if count > 24 else upright))
    return labels.encode(text="site:N", tooltip="site:N")


def ring_figure(
    plan: Plan,
    only: Collection[int] | None = None,
    lit: Collection[int] | None = None,
    fibre: str | None = None,
    failed: float | None = None,
) -> Figure:
    """`only` leaves the other lightpaths out, and `lit` dims them. `fibre` is forward or backward, or None for both.

    `failed` is a place on the ring to mark with a cross: 2 is the third site, and 2.5 is the span after it.
    """
    data, paths, ends = _tables(plan, only, fibre)
    ring, lanes = plan.instance.ring, int(max(paths["lane"], default=0)) + 1
    crowded = len(ring) > 24
    gap = 0.8 if paths["side"].nunique() > 1 else 0  # in lanes, between the two fibres
    step, inner = 2 * math.pi / len(ring), max(0.3, 0.92 - 0.11 * (lanes + gap))
    pitch = (0.92 - inner) / (lanes + gap)
    # Sizes are expressions of the view, so that the ring fits a phone as well as a page.
    radius = f"min(width / 2 - {46 if crowded else 58}, height / 2 - {46 if crowded else 24})"
    width, aside = min(0.024, 0.5 * pitch), min(0.06, step / 6)
    paths = paths.assign(first=paths["start"] * step + aside, last=paths["end"] * step - aside)
    paths["angle"] = _number_places(paths) * step
    strong = set(map(plan.label_of, lit or ()))
    paths["strength"] = [1 if lit is None or number in strong else 0.28 for number in paths["lightpath"]]
    ends["angle"] = ends["place"] * step + aside * ends["inward"]
    for frame in (paths, ends):
        frame["r"] = 0.92 - pitch * (frame["lane"] + gap * frame["side"])
    names = [
        f"{site} (hub)" if plan.topology == "hub" and site == plan.instance.hub != "Hub" else site for site in ring
    ]
    sites = inline(pd.DataFrame({"site": names, "angle": [place * step for place in range(len(ring))]}))

    def at(r: str, suffix: str = "") -> dict[str, Any]:
        return {
            f"x{suffix}": alt.expr(f"width / 2 + ({r}) * sin(datum.angle)"),
            f"y{suffix}": alt.expr(f"height / 2 - ({r}) * cos(datum.angle)"),
        }

    arcs = alt.Chart().mark_arc(
        theta=alt.expr("datum.first"), theta2=alt.expr("datum.last"), opacity=alt.expr("datum.strength"),
        strokeWidth=min(1, 20 / lanes),
        radius=alt.expr(f"{radius} * (datum.r + {width / 2})"), radius2=alt.expr(f"{radius} * (datum.r - {width / 2})"),
    )  # fmt: skip
    along_the_arc = alt.expr("datum.angle * 180 / PI + (cos(datum.angle) < 0 ? 180 : 0)")
    spokes = at(f"{radius} * {inner}") | at(radius, "2")
    chart = layers(
        paths,
        alt.Chart(sites)
        .mark_rule(color=INK, opacity=0.25)
        .encode(**{key: alt.value(to) for key, to in spokes.items()}),
        arcs.encode(**_arc_look(paths)),
        *_fibre_legend(plan),
        _end_marks(ends, max(4, min(42, 7000 / lanes**2, 2000 / len(ring))), **at(f"{radius} * datum.r")),
        *_numbers(max(6.5, min(11, 140 / lanes)), angle=along_the_arc, **at(f"{radius} * datum.r")),
        site_labels(sites, len(ring), radius),
        *_failure_marks(
            None if failed is None else failed * step, at(f"{radius} * {inner}"), at(f"{radius} * 0.97", "2")
        ),
        height=640 if len(ring) > 60 else 460 if lanes > 8 else 400,
    )
    light = "Light travels clockwise."
    if plan.fibres == 2:
        light = "The forward fibre runs clockwise on the outside, and the backward fibre anticlockwise on the inside."
    if fibre:
        light = f"This is the {fibre} fibre, which runs {'anticlockwise' if fibre == 'backward' else 'clockwise'}."
    reading = f"{light} Each arc has its lightpath's number, and each circle of arcs is one wavelength."
    return Figure("ring", plan_title(plan), _caption(plan, len(data), reading), _separate(chart), data)


def wavelength_figure(plan: Plan, only: Collection[int] | None = None, fibre: str | None = None) -> Figure:
    data, paths, ends = _tables(plan, only, fibre)
    ring, lanes = plan.instance.ring, int(max(paths["lane"], default=0)) + 1
    # A lightpath that passes the first site again is drawn in two pieces.
    wrapped = paths[paths["end"] > len(ring)].assign(start=0, end=lambda frame: frame["end"] - len(ring))
    pieces = pd.concat([paths.assign(end=paths["end"].clip(upper=len(ring))), wrapped])
    pieces = pieces.assign(
        middle=_number_places(pieces) // 1 + 0.5, start=pieces["start"] + 0.12, end=pieces["end"] - 0.12
    )
    ends["place"] = ends["place"].where((ends["inward"] > 0) | (ends["place"] > 0), len(ring)) + 0.12 * ends["inward"]
    channels = paths.drop_duplicates("lane").sort_values("lane")
    ticks = channels["lane"].tolist()[:: 1 + lanes // 40]
    # Sites run down the page, where any number of names stays readable.
    y = alt.Y("start:Q", title=None, scale=alt.Scale(domain=[0, len(ring)], reverse=True, nice=False), axis=None)
    labels = f"{json.dumps([name.split()[-1] for name in channels['channel']])}[datum.value]"
    axis = alt.Axis(
        orient="top", values=ticks, labelExpr=labels, labelAngle=-90 if lanes > 12 else 0, labelOverlap=True
    )
    x = alt.X("lane:O", title="Channel", axis=axis)
    sites = alt.Chart(inline(pd.DataFrame({"site": [*ring, ring[0]], "start": range(len(ring) + 1)}))).encode(y=y)
    bars = alt.Chart().mark_bar(size=max(1, min(6, 200 / lanes)), strokeWidth=min(1, 40 / lanes))
    chart = layers(
        pieces,
        sites.mark_rule(color=INK, opacity=0.15),
        sites.mark_text(color=INK, align="right", x=0, dx=-6, limit=110).encode(text="site:N"),
        bars.encode(x=x, y=y, y2="end:Q", **_arc_look(paths)),
        *_fibre_legend(plan),
        _end_marks(ends, max(8, min(42, 1800 / lanes))).encode(x=x, y="place:Q"),
        *(
            text.encode(x=x, y="middle:Q")
            for text in _numbers(max(6, min(11, 500 / lanes)), angle=270 if lanes > 24 else 0)
        ),
        height=min(4000, max(240, (36 if len(ring) < 20 else 13) * len(ring))),
    )
    light = "Light travels down the page, and on round the ring."
    if plan.fibres == 2:
        light = "The forward fibre runs down the page on the left, and the backward fibre up the page on the right."
    if fibre:
        light = f"This is the {fibre} fibre, which runs {'up' if fibre == 'backward' else 'down'} the page."
    reading = f"{light} Between two sites lies one span. Each bar has its lightpath's number."
    return Figure("wavelengths", plan_title(plan), _caption(plan, len(data), reading), _separate(chart), data)
