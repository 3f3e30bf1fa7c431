"""What every chart shares: its captions, its data, and a look that survives grey print and dark screens."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import pandas as pd

# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes and dashes repeat the difference.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999999"]
SHAPES = ["circle", "square", "triangle-up", "cross", "triangle-down", "triangle-right", "triangle-left"]
DASHES = [[1, 0], [6, 3], [2, 2], [8, 2, 2, 2], [4, 4], [10, 3], [1, 3]]
INK = "currentColor"  # the page's own text colour, light or dark
BELOW: dict[str, Any] = {"orient": "bottom", "labelLimit": 260, "titleLimit": 320}

alt.utils.schemapi.disable_debug_mode()  # checking each object as it is made costs more than all the rest


@dataclass(frozen=True)
class Figure:
    name: str
    """Fit for a file's name."""
    title: str
    caption: str
    """What is compared with what, on how many trials, with which seed."""
    chart: Any
    data: pd.DataFrame

    def titled(self) -> alt.LayerChart:
        """The chart with all that it needs to stand alone."""
        titled: alt.LayerChart = self.chart.properties(title=alt.Title(self.title, subtitle=self.caption), width=520)
        return titled


def inline(frame: pd.DataFrame) -> dict[str, Any]:
    """Rows within the chart itself, whatever their number."""
    return {"values": json.loads(frame.to_json(orient="records"))}


def layers(frame: pd.DataFrame, *charts: Any, height: int = 300) -> Any:
    return alt.LayerChart(data=inline(frame), layer=list(charts), height=height)


def label(text: str) -> str:
    """Axis and tooltip titles end up inside Vega's expressions, where these signs would mean something."""
    return re.sub(r"[\\\"']", "", text)


def styled(field: str, title: str | None, values: Sequence[str], columns: int = 4) -> dict[str, Any]:
    """Colour, shape and dash for a field, under one legend."""
    legend = alt.Legend(
        columns=min(len(values), columns, 4 if max(map(len, values), default=0) < 10 else 2),
        symbolStrokeWidth=0,
        symbolOpacity=1,
        **BELOW,
    )
    shown = legend if title is not None and len(values) > 1 else None
    channels: dict[str, Any] = {
        "color": (alt.Color, COLOURS),
        "shape": (alt.Shape, SHAPES),
        "strokeDash": (alt.StrokeDash, DASHES),
    }
    return {
        name: channel(
            f"{field}:N", title=title, scale=alt.Scale(domain=list(values), range=looks),
            legend=shown,
        )
        for name, (channel, looks) in channels.items()
    }  # fmt: skip
