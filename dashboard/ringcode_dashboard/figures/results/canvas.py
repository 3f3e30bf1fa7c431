"""What all figures of a selection share: their rows under plain field names, axes, panels and captions."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import altair as alt
import pandas as pd

from ringcode_batch.analysis.results import BOUND_VARIANT
from ringcode_dashboard.figures import looks
from ringcode_dashboard.figures.figure import COLOURS, INK, USUAL_WIDTH, Figure, label
from ringcode_dashboard.figures.marks import HEIGHT, layers
from ringcode_dashboard.figures.results.captions import caption
from ringcode_dashboard.figures.results.points import Point, as_frame
from ringcode_dashboard.figures.results.selection import Line, Selection
from ringcode_dashboard.wording import words
from ringcode_dashboard.wording.words import value_name
from ringcode_engine.base.errors import InputError, refuse
from ringcode_engine.base.messages import Drop, Message, Named

_CHANNELS: dict[str, Any] = {"x": alt.X, "y": alt.Y}
MOST_SERIES, MOST_PANELS = len(COLOURS) * len(looks.DASHES), 24


class Canvas:
    def __init__(self, selection: Selection, points: Sequence[Point]) -> None:
        if selection.by and selection.kind != "heat-map":
            points = _level_once(selection, selection.by, points)
        self.selection, self.points, self.data = selection, points, as_frame(selection, points)
        panels = len(selection.values(selection.panels)) if selection.panels else 1
        series = len({self.series(point) for point in points})
        fix = Message("Narrow it with ", Named("where"), " or ", Named("schemes"), ".")
        refuse(
            Message(f"This would have {count} {noun}, and at most {most} can be told apart. ", fix)
            for noun, count, most in (("series", series, MOST_SERIES), ("panels", panels, MOST_PANELS))
            if count > most and (noun, selection.kind) != ("series", "heat-map")
        )

    @cached_property
    def looks(self) -> dict[str, looks.Look]:
        """Each series' look, by its name in the legend."""
        selection, found = self.selection, dict[str, looks.Look]()
        values = selection.values(selection.by) if selection.by else [None]
        drawn = [line for line in selection.lines if line.variant != BOUND_VARIANT]
        schemes = list(dict.fromkeys(line.variant.scheme for line in drawn))
        owners: dict[str, Line] = {}
        for point in self.points:
            line, name = point["line"], self.series(point)
            if owners.setdefault(name, line) != line:
                raise InputError(f"Two series are both labelled {name}. Label them apart.")
            place = values.index(point[selection.by]) if selection.by and selection.by in point else 0
            if line.variant == BOUND_VARIANT:
                _, marker, dash, _ = looks.look(place, place)
                found[name] = looks.Look(INK, marker if selection.by else None, dash if place else looks.DOTTED)
            elif len(values) > 1:
                found[name] = looks.look(*((place, place) if len(drawn) == 1 else (drawn.index(line), place)))
            else:
                family, paired = schemes.index(line.variant.scheme), len(schemes) < len(drawn)
                found[name] = looks.look(family, int(not line.variant.coding) if paired else family)
        return looks.apart(found)

    def series(self, point: Point) -> str:
        selection = self.selection
        if not selection.by or selection.by not in point:
            return selection.name_of(point["line"])
        if selection.is_one_plain_line:
            return value_name(point[selection.by])
        return f"{selection.name_of(point['line'])}, {selection.setting_text(selection.by, point[selection.by])}"

    @property
    def legend_title(self) -> str | None:
        selection = self.selection
        return label(selection.title_of(selection.by)) if selection.by and selection.is_one_plain_line else None

    def rows(self, *columns: str, **named: str) -> pd.DataFrame:
        """The points' `series`, settings and these columns. A user's name could not be a field's, so it is `named`."""
        selection = self.selection
        settings = {"x": selection.x, "by": selection.by}
        return pd.DataFrame(
            {"series": self.series(point), "bound": point["line"].variant == BOUND_VARIANT, "order": order}
            | {field: value_name(point[key]) if key in point else "all" for field, key in settings.items()}
            | ({"panel": self._panel(point[selection.panels])} if selection.panels else {})
            | {column: point.get(column) for column in columns}
            | {field: point.get(column) for field, column in named.items()}
            for order, point in enumerate(self.points)
        )

    def axis(self, channel: str, field: str, title: str, values: Iterable[Any], **scale: Any) -> Any:
        """A numeric axis, with the label and the scale that the description asks for."""
        asked, found = self.selection.asked, [value for value in values if value is not None and value == value]
        axis: dict[str, Any] = {"tickCount": 5, "labelOverlap": True, "labelSeparation": 3}
        if found and not any(found):  # an axis of no length would get one tick, in its middle
            scale = {"domain": [0, 1]} | scale
        if getattr(asked, f"log_{channel}"):
            if min(found) <= 0:
                fault = f"A log axis cannot show {title} of {min(found):g}. "
                raise InputError.of(fault, Drop(f"log_{channel}", True), ".")
            scale = {"type": "log", "nice": False, "padding": scale.get("padding", 10)}
            axis = {"labelOverlap": True, "values": _log_ticks(min(found), max(found)), "format": "~g"}
        title = label(getattr(asked, f"{channel}_label") or title)
        return _CHANNELS[channel](f"{field}:Q", title=title, scale=alt.Scale(**scale), axis=alt.Axis(**axis))

    def categories(self, channel: str, field: str, setting: str | None, **scale: Any) -> Any:
        """An axis with a place for each value of a setting."""
        values = list(map(value_name, self.selection.values(setting))) if setting else ["all"]
        title = getattr(self.selection.asked, f"{channel}_label") or (setting and self.selection.title_of(setting))
        crowded = channel == "x" and sum(len(value) + 2 for value in values) > 50
        return _CHANNELS[channel](
            f"{field}:O",
            title=title and label(title),
            scale=alt.Scale(domain=values[:: 1 if channel == "x" else -1], **scale),
            axis=alt.Axis(labelAngle=-35 if crowded else 0, labels=bool(setting), ticks=bool(setting)),
        )

    def figure(self, rows: pd.DataFrame, marks: list[Any], title: str, reading: str, height: int = HEIGHT) -> Figure:
        selection, asked = self.selection, self.selection.asked
        chart = layers(rows, *marks, height=height)
        if selection.panels:
            order = [self._panel(value) for value in selection.values(selection.panels)]
            columns = len(order) if len(order) < 4 else 2 if len(order) == 4 else 3
            chart.width, facet = USUAL_WIDTH // columns - 30, alt.Facet("panel:N", title=None, sort=order)
            chart = chart.facet(facet, columns=columns, spacing=12)
        study = words.study_name(selection.results, selection.studies[0]) if len(selection.studies) == 1 else "By study"
        parts = [part for part in (selection.y, selection.kind) if part not in ("saving", "lines", "bars")]
        along = f"by {selection.x}" if selection.x and selection.kind != "heat-map" else ""
        return Figure(
            words.file_name(asked.name or " ".join([*selection.studies[:2], *parts, along])),
            asked.title or f"{study}: {title}",
            asked.caption or caption(selection, reading),
            chart,
            self.data,
        )

    def _panel(self, value: Any) -> str:
        setting = str(self.selection.panels)
        return value_name(value) if setting == "study" else self.selection.setting_text(setting, value)


def _level_once(selection: Selection, by: str, points: Sequence[Point]) -> list[Point]:
    """A scheme that lacks this parameter has one series, and not the same one again for each value."""
    level = {line for line in selection.lines if selection.is_level(line, by)}
    once = {}
    for number, point in enumerate(points):
        if point["line"] in level:
            rest = {key: value for key, value in point.items() if key != by}
            once[repr(rest)] = rest
        else:
            once[str(number)] = point
    return list(once.values())


def measure_title(selection: Selection) -> str:
    if selection.y == "saving":
        return f"Saving (% of {selection.measure_of(selection.measure).noun})"
    return selection.measure_of(selection.y).axis


def _log_ticks(low: float, high: float) -> list[float]:
    decades = math.log10(high / low)
    steps = (1,) if decades > 2.5 else (1, 2, 5) if decades > 0.7 else (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)
    if decades < 0.3:
        step = 10 ** math.floor(math.log10((high - low or low) / 2))
        return [n * step for n in range(max(1, math.floor(low / step)), math.ceil(high / step) + 1)]
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [step * 10.0**power for power in powers for step in steps]
