"""Figures and tables as one offline HTML page, which holds no script."""

import itertools
import re
from collections.abc import Sequence
from html import escape

from ringcode_dashboard.export import Style, figure_file
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.tables import TitledTable, cell_text
from ringcode_engine import __version__

MOST_ROWS = 20_000
Item = Figure | tuple[Figure, Style] | TitledTable | str
"""A string is a paragraph. A figure may bring a style of its own."""
Section = tuple[str, Sequence[Item]]

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white }
body { max-width: 60rem; margin: auto; padding: 1rem }
figure { margin: 2rem 0 } svg { max-width: 100%; height: auto } .table { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 2px 12px; text-align: left; border-bottom: 1px solid #ddd; vertical-align: top }
td.marked { background: #ffe2b0; font-weight: bold }
"""


def html_page(title: str, lead: str, sections: Sequence[Section], style: Style | None = None) -> str:
    numbers = itertools.count()
    body = [
        f"<h2>{escape(heading)}</h2>" * bool(heading)
        + "\n".join(_item(item, next(numbers), style or Style()) for item in items)
        for heading, items in sections
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{escape(title)}</h1><p>{escape(lead)} Made by ringcode {__version__}.</p>\n"
        f"{''.join(body)}</body></html>\n"
    )


def _item(item: Item, number: int, style: Style) -> str:
    if isinstance(item, str | TitledTable):
        return f"<p>{escape(item)}</p>" if isinstance(item, str) else _table(item)
    figure, style = (item, style) if isinstance(item, Figure) else item
    svg = figure_file(figure, ".svg", style).decode()
    # Each picture numbers its gradients and clips from the start, and one page must not hold an id twice.
    svg = re.sub(r'(id="|url\(#)(gradient_|clip)', rf"\1f{number}\2", svg)
    return f"<figure>{svg}{f'<figcaption>{escape(figure.full_caption)}</figcaption>' * (not style.title)}</figure>"


def table_html(table: TitledTable) -> str:
    """A figure that ends in an asterisk is marked."""

    def cell(value: object) -> str:
        text = cell_text(value)
        return f"<td{' class=marked' * bool(re.fullmatch(r'-?[0-9.]+ [*]', text))}>{escape(text)}</td>"

    head = "".join(f"<th>{escape(str(name).replace('_', ' '))}</th>" for name in table.frame.columns)
    rows = (f"<tr>{''.join(map(cell, row))}</tr>\n" for row in table.frame.head(MOST_ROWS).itertuples(index=False))
    return f"<table><tr>{head}</tr>\n{''.join(rows)}</table>"


def _table(table: TitledTable) -> str:
    cut = f" The first {MOST_ROWS:,} rows are shown; a workbook has them all." * (len(table.frame) > MOST_ROWS)
    return (
        f'<h3>{escape(table.title)}</h3><div class="table">{table_html(table)}</div><p>{escape(table.remark + cut)}</p>'
    )
