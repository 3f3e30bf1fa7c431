"""Charts as files that work offline."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from ringcode_dashboard.figures import renderer
from ringcode_dashboard.figures.figure import Figure, Spec
from ringcode_dashboard.figures.layout import SIZE, for_print
from ringcode_dashboard.figures.style import DEFAULT_FONT_SIZE, DEFAULT_WIDTH_MM, POINTS_PER_MM, Style
from ringcode_dashboard.templates.filling import filled
from ringcode_dashboard.wording.symbols import has_subscripts, with_subscripts
from ringcode_engine.base.disk import refuse_suffix
from ringcode_engine.files.spreadsheets import frame_rows, to_csv

CHART_SUFFIXES = (".png", ".svg", ".pdf", ".html")
PIXELS_PER_INCH = 300
NARROW_POINTS, NARROW_FONT_SIZE = 340, 8


def figure_file(figure: Figure, suffix: str, style: Style) -> bytes:
    if (suffix := refuse_suffix(suffix, (*CHART_SUFFIXES, ".csv"))) == ".csv":
        return to_csv(frame_rows(figure.data)).encode()
    if suffix == ".html":
        return render(figure.titled(), suffix, style)
    if style not in figure.pictures:
        figure.pictures[style] = _picture(*_printed(figure.titled(), style))
    return _converted(figure.pictures[style], suffix)


def figure_files(figure: Figure, path: Path, style: Style) -> dict[Path, bytes]:
    """A picture without its title comes with a caption, in a file beside it."""
    files = {path: figure_file(figure, path.suffix, style)}
    return files if style.titled or path.suffix.lower() == ".csv" else files | _caption_file(path, figure.full_caption)


def chart_files(chart: Any, path: Path, style: Style) -> dict[Path, bytes]:
    """The same for a chart that a user may have changed."""
    files = {path: render(chart, path.suffix, style)}
    title = None if style.titled else _spec(chart).get("title")
    if isinstance(title, dict) and "subtitle" in title:
        files |= _caption_file(path, f"{title['text']}. {title['subtitle']}")
    return files


def _caption_file(picture: Path, caption: str) -> dict[Path, bytes]:
    return {picture.with_suffix(".caption.txt"): f"{caption}\n".encode()}


def render(chart: Any, suffix: str, style: Style) -> bytes:
    suffix, printed = refuse_suffix(suffix, CHART_SUFFIXES), _printed(chart, style)
    return _page(*printed).encode() if suffix == ".html" else _converted(_picture(*printed), suffix)


def printed_spec(figure: Figure, style: Style) -> Spec:
    return _printed(figure.titled(), style)[0]


def _printed(chart: Any, style: Style) -> tuple[Spec, int]:
    """The chart as it is to be printed, and its width in points."""
    width = round(POINTS_PER_MM * (style.width_mm or DEFAULT_WIDTH_MM))
    size = float(style.font_size or (DEFAULT_FONT_SIZE if width > NARROW_POINTS else NARROW_FONT_SIZE))
    return for_print(_spec(chart), width, size, style.titled), width


def _converted(svg: str, suffix: str) -> bytes:
    if suffix != ".svg":
        return renderer.pdf(svg) if suffix == ".pdf" else renderer.png(svg, PIXELS_PER_INCH)
    # The renderer numbers these on from its last picture, and the same figure should give the same file.
    ids: dict[str, int] = {}
    svg = re.sub(r'((?:id="|url\(#)(?:gradient_|clip))\d+', lambda id_: f"{id_[1]}{_number(id_[0], ids)}", svg)
    return re.sub(SIZE, r' width="\1pt" height="\2pt"', svg, count=1).encode()


def _spec(chart: Any) -> Spec:
    """A user may bring a Vega-Lite document in place of a chart."""
    return chart if isinstance(chart, dict) else chart.to_dict(validate=False)


def _picture(spec: Spec, width: int) -> str:
    """Panels can miss the width by a point or two, which a scale then makes up."""
    svg = renderer.svg(spec)
    drawn, height = map(float, re.findall(SIZE, svg[:500])[0])
    svg = re.sub(SIZE, f' width="{width}" height="{height * width / drawn:g}"', svg, count=1)
    return re.sub("(?<=>)[^<]+(?=</t)", lambda text: _set_low(text[0]), svg) if has_subscripts(svg) else svg


def _set_low(text: str) -> str:
    """Fonts lack most of Unicode's subscripts, so they are drawn as small letters below the line."""
    if not has_subscripts(text):
        return text
    low = '</tspan><tspan dy="0.28em" font-size="75%">{}</tspan><tspan dy="-0.21em">'
    return f"<tspan>{with_subscripts(text, low.format, str)}</tspan>"


def _number(reference: str, known: dict[str, int]) -> int:
    return known.setdefault(re.split('["#]', reference)[1], len(known))


def _page(spec: Spec, width: int) -> str:
    title = " ".join(spec.get("title", {}).get("text", ["Chart"]))
    return filled("chart.html", title=title, spec=spec, width=width, scripts=scripts())


@cache
def scripts() -> str:
    return renderer.scripts()
