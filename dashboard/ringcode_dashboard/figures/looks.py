"""How series are told apart in colour and in grey, and the legend that shows each line as it is drawn."""

import itertools
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import altair as alt

from ringcode_dashboard.figures.figure import COLOURS, INK

Outline = Sequence[tuple[float, float]]
SOLID, DOTTED = (1, 0), (1, 1.5)
DASHES: list[tuple[float, ...]] = [SOLID, (3.5, 2), (4.5, 1.5, 1, 1.5), (2, 3), (7, 2), (3, 1.2, 1, 1.2, 1, 1.2)]
FILLS = [1, 0.45, 0.15, 0.7, 0.3, 0]
"""How strongly a bar is filled, in place of each of the dashes."""
MARKER_RADIUS, SYMBOL_RADIUS = 3, 12
"""In points: half the width of a marker, and of a sample of line in the legend."""
_CIRCLE = "M{r},0A{r},{r} 0 1 {turn} -{r},0A{r},{r} 0 1 {turn} {r},0"
_OUTLINES: dict[str, Outline] = {
    "square": [(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    "up": [(0, -1.25), (1.15, 0.8), (-1.15, 0.8)],
    "down": [(0, 1.25), (1.15, -0.8), (-1.15, -0.8)],
    "right": [(1.25, 0), (-0.8, 1.15), (-0.8, -1.15)],
    "left": [(-1.25, 0), (0.8, 1.15), (0.8, -1.15)],
    "diamond": [(0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)],
    "box": [(-2, -1), (2, -1), (2, 1), (-2, 1)],
}
MARKERS = ["circle", "square", "up", "down", "right", "left"]


class Look(NamedTuple):
    colour: str
    marker: str | None
    dash: tuple[float, ...] | None
    """`None` for a series without a line."""
    opacity: float = 1


PUBLISHED_LOOK = Look(INK, "diamond", None)


def look(family: int, member: int) -> Look:
    """A family shares its colour and marker, and its members differ in their dashes."""
    return Look(COLOURS[family % len(COLOURS)], MARKERS[family % len(MARKERS)], DASHES[member % len(DASHES)])


def apart(wanted: Mapping[str, Look]) -> dict[str, Look]:
    """The same looks, except that one whose colour and dash are both taken gets another dash, or else colour."""
    given: dict[str, Look] = {}
    for name, one in wanted.items():
        taken = {(other.colour, other.dash) for other in given.values()}
        choices = [(one.colour, one.dash), *itertools.product([one.colour, *COLOURS], DASHES)]
        colour, dash = next((choice for choice in choices if choice not in taken), choices[0])
        given[name] = one._replace(colour=colour, dash=dash)
    return given


def marker_path(marker: str | None, radius: float = 1, *, backwards: bool = False) -> str:
    if marker in _OUTLINES:
        corners = _OUTLINES[marker][:: -1 if backwards else 1]
        return "M" + "L".join(f"{x * radius:.3f},{y * radius:.3f}" for x, y in corners) + "Z"
    return _CIRCLE.format(r=f"{radius:.3f}", turn=int(backwards)) if marker else "M0,0"


def channels(looks: dict[str, Look], title: str | None = None, *, legend: bool = True) -> dict[str, Any]:
    """Encodings of the field `series`. Only the colour has a scale, or Vega-Lite would redraw the legend's symbols."""

    def picked(values: list[Any], index: str = "datum.index") -> Any:
        return alt.expr(f"{json.dumps(values)}[{index}]")

    own, place = looks.values(), f"indexof({json.dumps(list(looks))}, datum.series)"
    shown = alt.Legend(
        title=title,
        orient="bottom",
        symbolType=picked([_symbol(one) for one in own]),
        symbolSize=(2 * SYMBOL_RADIUS) ** 2,
        symbolStrokeColor=picked([one.colour for one in own]),
        symbolOpacity=picked([one.opacity for one in own]),
        symbolStrokeWidth=1.2,
    )
    scale = alt.Scale(domain=list(looks), range=[one.colour for one in own])
    return {
        "color": alt.Color("series:N", scale=scale, legend=shown if legend else None),
        "shape": alt.ShapeValue(picked([marker_path(one.marker) for one in own], place)),
        "strokeDash": alt.StrokeDashValue(picked([one.dash or SOLID for one in own], place)),
        "fillOpacity": alt.FillOpacityValue(picked([one.opacity for one in own], place)),
    }


def _symbol(one: Look) -> str:
    """The dashes are part of the path, or they would break up the marker too."""
    clear = MARKER_RADIUS if one.marker else 0
    start, pieces = float(clear or -SYMBOL_RADIUS), []
    for drawn, length in zip(itertools.cycle([True, False]), itertools.cycle(one.dash or ())):
        if start >= SYMBOL_RADIUS:
            break
        end = SYMBOL_RADIUS if one.dash == SOLID else min(start + length, SYMBOL_RADIUS)
        if drawn:
            pieces += [(start, end), (-start, -end)] if clear else [(start, end)]
        start = end
    line = "".join(f"M{a / SYMBOL_RADIUS:.3f},0L{b / SYMBOL_RADIUS:.3f},0" for a, b in pieces)
    # An outline that is traced both ways has no inside, so it stays hollow in a legend that fills its symbols.
    ways = (False,) if one.marker == "box" else (False, True)
    return line + "".join(marker_path(one.marker, MARKER_RADIUS / SYMBOL_RADIUS, backwards=way) for way in ways)
