"""The layers that figures are built from. An encoding is a dict of Altair's channels, by name.

A channel is given as its own class, such as `alt.Y`. Altair searches its whole schema for any other form.
"""

import json
from collections.abc import Mapping
from typing import Any

import altair as alt
import pandas as pd

from ringcode_dashboard.figures import looks
from ringcode_dashboard.figures.figure import INK, inline

Encoding = dict[str, Any]
HEIGHT = 300
PICKABLE = "points"
"""The name of the layer in which the dashboard lets a point be clicked."""
HOLLOW: dict[str, Any] = {"filled": False, "size": (2 * looks.MARKER_RADIUS) ** 2, "strokeWidth": 1.1, "opacity": 1}
IN_INK: Encoding = {"color": alt.ColorValue(INK)}
_BACKGROUND = alt.expr("background && background != 'transparent' ? background : 'white'")


def layers(frame: pd.DataFrame, *charts: Any, height: int = HEIGHT) -> Any:
    """A chart of these rows. A layer that is `None` is left out."""
    return alt.LayerChart(data=inline(frame), layer=[one for one in charts if one is not None], height=height)


def rows_where(test: str | None) -> Any:
    """The start of a layer, of the rows for which this Vega expression holds."""
    return alt.Chart().transform_filter(test) if test else alt.Chart()


def zero_line() -> Any:
    one_row = alt.Chart().transform_aggregate(rows="count()")  # or every row would draw it again
    return one_row.mark_rule(color=INK, opacity=0.6).encode(y=alt.YDatum(0))


def capped(axis: str, others: Encoding, low: str = "low", high: str = "high", **shift: Any) -> list[Any]:
    """Intervals along an axis, with a cap at each end."""
    base = rows_where(f"isValid(datum.{low})").encode(**others)
    cap = base.mark_tick(orient="horizontal" if axis == "y" else "vertical", size=4, thickness=0.8, opacity=1, **shift)
    start, stop = (alt.Y, alt.Y2) if axis == "y" else (alt.X, alt.X2)
    return [
        base.mark_rule(strokeWidth=0.8, **shift).encode(start(f"{low}:Q"), stop(f"{high}:Q")),
        *(cap.encode(start(f"{end}:Q")) for end in (low, high)),
    ]


def markers(at: Encoding, tooltip: list[Any], intervals: list[Any], only: str | None = None) -> list[Any]:
    """Hollow, so that a short interval shows. All are cleared before any is outlined, so that none hides another.

    The outlines come last, since an interval above them would keep the pointer from their tooltips.
    """
    base = rows_where(only).encode(**at)
    return [
        base.mark_point(fill=_BACKGROUND, **(HOLLOW | {"strokeWidth": 0})),
        *intervals,
        base.mark_point(fill="transparent", **HOLLOW).encode(tooltip=tooltip).properties(name=PICKABLE),
    ]


def published_marks(at: Encoding, **look: Any) -> Any:
    """A diamond for each row that has the paper's figure."""
    return rows_where("isValid(datum.published)").mark_point(shape="diamond", **HOLLOW, **look).encode(**at)


def with_ring(chart: Any, picked: Mapping[str, str]) -> Any:
    """The chart with a ring around the point that has these values."""
    layer = next(one for one in chart.layer if one.name == PICKABLE)
    base = rows_where(" && ".join(f"datum.{field} == {json.dumps(text)}" for field, text in picked.items()))
    mark: Any = layer.mark if isinstance(layer.mark, str) else layer.mark.type
    size: dict[str, Any] = {"size": 190, "strokeWidth": 1.7} if mark == "point" else {"strokeWidth": 2.5}
    base.mark = alt.MarkDef(mark, filled=False, stroke=INK, opacity=1, **size)
    base.encoding = alt.FacetedEncoding(**{name: layer.encoding[name] for name in ("x", "y", "xOffset")})
    ringed = chart.copy(deep=False)
    ringed.layer = [*chart.layer, base]
    return ringed
