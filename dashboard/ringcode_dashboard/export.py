"""Charts as files that work offline."""

import html
import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ringcode_dashboard import renderer
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.layout import SIZE, for_print
from ringcode_engine.base.disk import refuse_suffix
from ringcode_engine.base.errors import refuse
from ringcode_engine.base.values import plain
from ringcode_engine.files.spreadsheets import frame_rows, to_csv

CHART_SUFFIXES = (".png", ".svg", ".pdf", ".html")
POINTS_PER_MM = 72 / 25.4
PIXELS_PER_INCH = 300
DEFAULT_WIDTH_MM, DEFAULT_FONT_SIZE = 183, 10
NARROW_POINTS, NARROW_FONT_SIZE = 340, 8
WIDTHS, FONT_SIZES = (50, 500), (4, 24)


@dataclass(frozen=True)
class Style:
    """How a journal wants a figure. One unit of the chart is one point."""

    width_mm: float | None = None
    font_size: float | None = None
    title: bool = True

    def __post_init__(self) -> None:
        refuse(
            f"{name} is {value!r}, but must be a number from {least} to {most}."
            for name, (least, most) in (("width_mm", WIDTHS), ("font_size", FONT_SIZES))
            if (value := plain(getattr(self, name))) is not None
            and not (isinstance(value, int | float) and least <= value <= most)
        )


def figure_file(figure: Figure, suffix: str, style: Style) -> bytes:
    if refuse_suffix(suffix, (*CHART_SUFFIXES, ".csv")) == ".csv":
        return to_csv(frame_rows(figure.data)).encode()
    return render(figure.titled_spec, suffix, style)


def figure_files(figure: Figure, path: Path, style: Style) -> dict[Path, bytes]:
    if path.suffix.lower() == ".csv":
        return {path: figure_file(figure, ".csv", style)}
    return chart_files(figure.titled_spec, path, style)


def chart_files(chart: Any, path: Path, style: Style) -> dict[Path, bytes]:
    """A picture without its title comes with a caption, in a file beside it."""
    spec = chart if isinstance(chart, dict) else chart.to_dict(validate=False)
    files, title = {path: render(spec, path.suffix, style)}, spec.get("title")
    if not style.title and isinstance(title, dict) and "subtitle" in title:
        files[path.with_suffix(".caption.txt")] = f"{title['text']}. {title['subtitle']}\n".encode()
    return files


def render(chart: Any, suffix: str, style: Style) -> bytes:
    """The chart is one of Altair's, or a Vega-Lite document."""
    suffix = refuse_suffix(suffix, CHART_SUFFIXES)
    width = round(POINTS_PER_MM * (style.width_mm or DEFAULT_WIDTH_MM))
    size = float(style.font_size or (DEFAULT_FONT_SIZE if width > NARROW_POINTS else NARROW_FONT_SIZE))
    spec = for_print(chart if isinstance(chart, dict) else chart.to_dict(validate=False), width, size, style.title)
    if suffix == ".html":
        return _page(spec, width).encode()
    svg = _at_width(renderer.svg(spec), width)
    if suffix != ".svg":
        return renderer.pdf(svg) if suffix == ".pdf" else renderer.png(svg, PIXELS_PER_INCH)
    # The renderer numbers these on from its last picture, and the same figure should give the same file.
    ids: dict[str, int] = {}
    svg = re.sub(r'((?:id="|url\(#)(?:gradient_|clip))\d+', lambda id_: f"{id_[1]}{_number(id_[0], ids)}", svg)
    return re.sub(SIZE, r' width="\1pt" height="\2pt"', svg, count=1).encode()


def _at_width(svg: str, width: int) -> str:
    """Panels can miss the width by a point or two, which a scale then makes up."""
    drawn, height = map(float, re.findall(SIZE, svg[:500])[0])
    return re.sub(SIZE, f' width="{width}" height="{height * width / drawn:g}"', svg, count=1)


def _number(reference: str, known: dict[str, int]) -> int:
    return known.setdefault(re.split('["#]', reference)[1], len(known))


def _page(spec: dict[str, Any], width: int) -> str:
    title = html.escape(" ".join(spec.get("title", {}).get("text", ["Chart"])))
    inert = json.dumps(spec).replace("<", "\\u003c")  # or a name could end the script
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>\n'
        f"<style>#chart svg {{ width: {width}pt; height: auto }}</style><script>{_scripts()}</script></head>\n"
        f'<body style="color: black; background: white"><div id="chart"></div>\n'
        f'<script>vegaEmbed("#chart", {inert}, {{renderer: "svg", actions: false}});</script></body></html>\n'
    )


@cache
def _scripts() -> str:
    return renderer.scripts()
