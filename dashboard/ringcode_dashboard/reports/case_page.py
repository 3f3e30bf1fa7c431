"""A case as one page for a manager: its answer, a chart, the designs side by side, and the assumptions."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ringcode_dashboard.figures import renderer
from ringcode_dashboard.figures.export import render
from ringcode_dashboard.figures.layout import FONT, SIZE
from ringcode_dashboard.figures.plans.case import case_figure
from ringcode_dashboard.figures.style import POINTS_PER_MM, Style
from ringcode_dashboard.reports.html_page import Section, html_page
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.templates.filling import filled
from ringcode_engine import __version__
from ringcode_engine.base.messages import Wording
from ringcode_engine.base.values import Rows
from ringcode_engine.cases.case import Case
from ringcode_engine.cases.telling import Told, in_blocks, told

TITLE = "What would splitters and coding save?"
A4, MARGIN = (595, 842), 42  # in points
LABELS, MOST_DESIGNS = 122, 8
SCALES = (1, 0.93, 0.86, 0.8, 0.74)
LETTER_EMS, LINE_EMS = 0.485, 1.3


def case_table(words: Told) -> TitledTable:
    return TitledTable("case", "The designs side by side", pd.DataFrame(words.table))


def case_html(case: Case, wording: Wording) -> str:
    words = told(case, wording)
    sections: list[Section] = [
        ("Warnings", words.warnings),
        ("", [*words.findings, case_figure(case), case_table(words)]),
        ("What this assumes", words.assumptions),
    ]
    return html_page(TITLE, words.answer, [section for section in sections if section[1]])


def case_pdf(case: Case, wording: Wording) -> bytes:
    """One page of A4. It is set smaller until it fits, and grows longer only if it would be too small to read."""
    words, chart = told(case, wording), case_figure(case, for_paper=True).titled()
    for scale in SCALES:
        page = _Page(A4[0] / scale - 2 * MARGIN)
        page.write([TITLE], 17, is_bold=True)
        page.write([words.answer], 11, is_bold=True)
        page.write([*(f"Warning: {text}" for text in words.warnings), *words.findings], 9.5)
        page.draw(render(chart, ".svg", Style(page.width / POINTS_PER_MM, 8.5, titled=False)).decode())
        for block in in_blocks(words.table, MOST_DESIGNS):
            page.tabulate(block, 8)
        page.write(["What this assumes"], 10, is_bold=True)
        page.write([*words.assumptions, f"Made by ringcode {__version__}."], 8)
        if (height := scale * (page.y + MARGIN)) <= A4[1]:
            break
    return renderer.pdf(filled("page.svg", size=(A4[0], max(A4[1], height)), scale=scale, font=FONT, page=page))


class _Page:
    """Lines of text, rules and pictures, from the top down."""

    def __init__(self, width: float) -> None:
        self.width = width
        self.y: float = MARGIN
        self.texts: list[dict[str, Any]] = []
        self.rules: list[tuple[float, float, float]] = []
        self.pictures: list[tuple[float, float, str]] = []

    def write(self, paragraphs: Iterable[str], size: float, *, is_bold: bool = False) -> None:
        for paragraph in paragraphs:
            self.y += self._place(paragraph, MARGIN, self.width, size, is_bold) + size / 2

    def draw(self, svg: str) -> None:
        in_points = re.sub(r'( width="[\d.]+)pt(" height="[\d.]+)pt', r"\1\2", svg, count=1)
        self.pictures.append((MARGIN, self.y + 4, in_points))
        self.y += float(re.findall(SIZE, in_points)[0][1]) + 12

    def tabulate(self, rows: Rows, size: float) -> None:
        width = (self.width - LABELS) / (len(rows[0]) - 1)
        for number, (label, *cells) in enumerate([list(rows[0]), *(row.values() for row in rows)]):
            heights = [self._place(label, MARGIN, LABELS + 10, size, is_bold=False)]
            for column, cell in enumerate(cells, start=1):
                right = MARGIN + LABELS + column * width
                heights.append(self._place(cell, right, width - 4, size, is_bold=not number, anchor="end"))
            self.y += max(heights) + 1.5
            self.rules.append((MARGIN, MARGIN + self.width, self.y))
        self.y += 12

    def _place(self, text: str, x: float, width: float, size: float, is_bold: bool, anchor: str = "start") -> float:
        """Gives its height."""
        lines = textwrap.wrap(text, int(width / (size * LETTER_EMS * (1.1 if is_bold else 1))))
        self.texts += (
            {"text": line, "x": x, "y": self.y + size * (1 + number * LINE_EMS), "size": size}
            | {"weight": "bold" if is_bold else "normal", "anchor": anchor}
            for number, line in enumerate(lines)
        )
        return len(lines) * size * LINE_EMS
