"""Fitting a Vega-Lite document to a width and a font size. One unit of a chart is one point."""

import re
import textwrap
from collections.abc import Iterator

from ringcode_dashboard.figures import renderer
from ringcode_dashboard.figures.figure import USUAL_WIDTH, Spec
from ringcode_dashboard.figures.looks import SYMBOL_RADIUS
from ringcode_dashboard.figures.marks import HEIGHT, PICKABLE

FONT = "Helvetica, Arial, Liberation Sans, sans-serif"
LETTER_EMS = 0.52
AXIS_EMS = 4.5
PADDING = 3
SIZE = r' width="([\d.]+)" height="([\d.]+)"'
"""Finds the size of an SVG picture."""
PICK = "point"
SCREEN_FONT = 13
_ENLARGED = {"point": {"size": 2.2, "strokeWidth": 1.5}, "line": {"strokeWidth": 1.6}, "tick": {"size": 1.5}}


def for_print(spec: Spec, width: int, size: float, title: bool) -> Spec:
    spec = dict(spec)
    heading = spec.pop("title", None)
    if heading and title:
        heading = {"text": heading} if isinstance(heading, str) else heading
        lines = {key: int(width / (size * factor)) for key, factor in (("text", 0.68), ("subtitle", 0.5))}
        spec["title"] = heading | {
            key: _wrapped(heading[key], most) for key, most in lines.items() if isinstance(heading.get(key), str)
        }
    guide = {"labelFontSize": size, "titleFontSize": size, "titleFontWeight": "normal"}
    titles = {"fontSize": 1.2 * size, "subtitleFontSize": 0.9 * size, "anchor": "start", "frame": "bounds"}
    look = {
        "font": FONT,
        "axis": guide | {"gridColor": "#e6e6e6", "gridWidth": 0.5},
        "legend": guide | legend_layout(spec, width, size),
        "header": guide | {"labelPadding": 3},
        "text": {"fontSize": size},
        "title": titles | {"offset": 10},
    }
    spec |= {"background": "white", "config": spec.get("config", {}) | look}
    if "facet" in spec:
        return _fitted_panels(spec, width)
    if spec.get("height") in (300, 400):  # the others have a line of text for each row, and cannot shrink
        spec["height"] = round(max(spec["height"] * max(0.55, width / USUAL_WIDTH), 18 * size))
    return spec | {"width": width, "autosize": {"type": "fit-x", "contains": "padding"}}


def _wrapped(text: str, most: int) -> list[str]:
    """A table's number stays on the line of the word before it."""
    return [line.replace("\0", " ") for line in textwrap.wrap(text.replace("(Table ", "(Table\0"), most)]


def for_screen(spec: Spec, *, pickable: bool = False) -> Spec:
    """For a page of any width. A figure of results gets larger marks."""
    spec = spec | {"autosize": {"type": "fit-x", "contains": "padding"}}
    if not (names := next(_series_names(spec), [])) and not any(
        one.get("name") == PICKABLE for one in spec.get("layer", ())
    ):
        return spec
    layers = [_enlarged(layer) for layer in spec["layer"]]
    for layer in [layer for layer in layers if pickable and layer.get("name") == PICKABLE]:
        choice = {"name": PICK, "select": {"type": "point", "fields": ["x", "by"], "toggle": False}}
        layers[layers.index(layer)] = layer | {"params": [choice], "mark": layer["mark"] | {"cursor": "pointer"}}
    entry = LETTER_EMS * SCREEN_FONT * max(map(len, names), default=0) + 2 * SYMBOL_RADIUS + 40
    columns = {"expr": f"max(1, floor(containerSize()[0] / {entry:.0f}) || 1)"}
    legend = {"columns": columns, "clipHeight": 16, "labelLimit": 300, "titleLimit": 0, "labelFontSize": SCREEN_FONT}
    data, spacing = {"values": spec.pop("datasets")[spec.pop("data")["name"]]}, {"titlePadding": 8, "labelPadding": 6}
    return spec | {
        # Streamlit would take data at the top out of the chart and draw it once without, which Vega warns of.
        "layer": [{"data": data, "layer": layers}],
        "height": HEIGHT if spec["height"] == HEIGHT else round(1.3 * spec["height"]),
        "config": {
            "text": {"fontSize": SCREEN_FONT},
            "legend": legend,
            "axis": spacing,
            "axisYQuantitative": {"grid": True},
        },
    }


def _enlarged(layer: Spec) -> Spec:
    mark = layer["mark"]
    factors = _ENLARGED.get(mark["type"], {})
    larger = {key: mark[key] * factor for key, factor in factors.items() if key in mark}
    return layer | {"mark": mark | larger}


def legend_layout(spec: Spec, width: float, size: float) -> Spec:
    """As many columns as the longest name allows."""
    names = next(_series_names(spec.get("spec", spec)), None)
    if not names:
        return {}
    room, gap = width - AXIS_EMS * size, 2 * SYMBOL_RADIUS + 14
    most = max(1, int(room / (LETTER_EMS * size * max(map(len, names)) + gap)))
    rows = -(-len(names) // most)
    layout = {"columns": -(-len(names) // rows), "clipHeight": size + 2, "rowPadding": 1, "columnPadding": 8}
    return layout | {"offset": size, "titleLimit": 0, "labelLimit": int(room - gap + 10)}


def _series_names(spec: Spec) -> Iterator[list[str]]:
    for layer in spec.get("layer", ()):
        colour = layer.get("encoding", {}).get("color", {})
        if colour.get("field") == "series" and isinstance(domain := colour.get("scale", {}).get("domain"), list):
            yield domain


def _fitted_panels(spec: Spec, width: int) -> Spec:
    """Vega-Lite cannot fit panels to a width. So they are drawn too wide, to measure what surrounds them."""
    columns = min(spec.get("columns", 1), max(1, width // 120))
    spec = spec | {"columns": columns, "padding": PADDING}
    drawn = float(re.findall(SIZE, renderer.svg(spec | {"spec": spec["spec"] | {"width": width}})[:500])[0][0])
    panel, height = max(20, int((width - drawn) / columns + width)), spec["spec"].get("height")
    size = {"width": panel, "height": min(max(round(0.8 * panel), 130), 220) if height == HEIGHT else height}
    return spec | {"spec": spec["spec"] | size}
