"""A figure: its picture, its captions and its data."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import altair as alt
import pandas as pd

from ringcode_dashboard.figures.style import Style

Spec = dict[str, Any]
"""A Vega-Lite document, or a part of one."""

# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes and dashes repeat the difference.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999999"]
INK = "currentColor"  # the page's own text colour, light or dark
USUAL_WIDTH = 520

alt.utils.schemapi.disable_debug_mode()  # checking each object as it is made costs more than all the rest


@dataclass(frozen=True)
class Figure:
    name: str
    """Fit for a file's name."""
    title: str
    caption: str
    """What is compared with what, on how many trials, with which seed."""
    chart: Any
    """An `alt.LayerChart`, or with panels an `alt.FacetChart` of one."""
    data: pd.DataFrame

    @property
    def full_caption(self) -> str:
        """For a figure that is printed without its title."""
        return f"{self.title}. {self.caption}"

    @property
    def spec(self) -> Spec:
        return dict(self.chart.to_dict(validate=False))

    @cached_property
    def pictures(self) -> dict[Style, str]:
        """As SVG, in each style that it has been drawn in. A report needs each in its page and in three formats."""
        return {}

    def titled(self) -> alt.LayerChart:
        """The chart with all that it needs to stand alone."""
        chart: alt.LayerChart = self.chart.copy(deep=False)
        chart.title = alt.Title(self.title, subtitle=self.caption)
        if not isinstance(self.chart, alt.FacetChart):
            chart.width = USUAL_WIDTH
        return chart


def inline(frame: pd.DataFrame) -> Spec:
    """Rows within the chart itself, whatever their number."""
    return {"values": json.loads(frame.to_json(orient="records", double_precision=12))}


def label(text: str) -> str:
    """Axis and tooltip titles end up inside Vega's expressions, where these signs would mean something."""
    return re.sub(r"[\\\n]", " ", text).replace("'", "\N{RIGHT SINGLE QUOTATION MARK}").replace('"', "\N{DOUBLE PRIME}")
