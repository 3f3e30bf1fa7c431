"""Figures and tables as one offline HTML page, which holds no script."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

from ringcode_dashboard.figures.export import figure_file
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.style import Style
from ringcode_dashboard.reports.tables import TitledTable, cell_text
from ringcode_dashboard.templates.filling import filled
from ringcode_engine import __version__

MOST_ROWS = 20_000
Item = Figure | tuple[Figure, Style] | TitledTable | str
"""A string is a paragraph. A figure may bring a style of its own."""
Section = tuple[str, Sequence[Item]]


def html_page(
    title: str, lead: str, sections: Sequence[Section], style: Style | None = None, template: str = "page.html",
    **more: Any,
) -> str:  # fmt: skip
    """Another template extends `page.html`, with values of its own."""
    numbers = itertools.count()
    shown = [(heading, [_item(item, next(numbers), style or Style()) for item in items]) for heading, items in sections]
    return filled(template, title=title, lead=lead, version=__version__, sections=shown, **more)


def table_cells(table: TitledTable) -> dict[str, Any]:
    """The header, and each cell's text with whether it is marked, as the best or by an asterisk."""
    texts = (map(cell_text, row) for row in table.frame.head(MOST_ROWS).itertuples(index=False))
    return {
        "header": table.header,
        "rows": [
            [
                (text, (number, name) in table.best or re.fullmatch(r"-?[0-9.]+ [*]", text))
                for name, text in zip(table.frame.columns, row, strict=True)
            ]
            for number, row in enumerate(texts)
        ],
    }


def _item(item: Item, number: int, style: Style) -> str | dict[str, Any]:
    if isinstance(item, str):
        return item
    if isinstance(item, TitledTable):
        cut = (
            f" The first {MOST_ROWS:,} rows are shown; a workbook has them all." if len(item.frame) > MOST_ROWS else ""
        )
        return table_cells(item) | {"name": item.name, "title": item.title, "remark": item.remark + cut}
    figure, style = (item, style) if isinstance(item, Figure) else item
    svg = figure_file(figure, ".svg", style).decode()
    # Each picture numbers its gradients and clips from the start, and one page must not hold an id twice.
    svg = re.sub(r'(id="|url\(#)(gradient_|clip)', rf"\1f{number}\2", svg)
    return {"name": figure.name, "svg": svg, "caption": "" if style.titled else figure.full_caption}
