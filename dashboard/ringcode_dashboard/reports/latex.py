"""Tables as LaTeX that fits a given width, with the rules of the package booktabs."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ringcode_dashboard.figures.style import POINTS_PER_MM, Style
from ringcode_dashboard.reports.tables import TitledTable, cell_text
from ringcode_dashboard.templates.filling import macros
from ringcode_dashboard.wording.symbols import GREEK, POWERS, with_subscripts

USUAL_WIDTH_MM = 120
"""The text of LaTeX's article class is a little wider."""
WIDEST_COLUMN_MM = 130
SIZES = (9, 8, 7)
GAP = 7
"""Points between two columns."""
PAGE_POINTS = 430
# pandas escapes too few signs: without a package, LaTeX prints others in place of <, > and |.
_SIGNS = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "\N{PLUS-MINUS SIGN}": r"$\pm$", "\N{MINUS SIGN}": "$-$", "\n": " ",
    "\N{LESS-THAN OR EQUAL TO}": r"$\leq$", "\N{GREATER-THAN OR EQUAL TO}": r"$\geq$", "\N{MICRO SIGN}": r"$\mu$",
}  # fmt: skip
# LaTeX has no command for a Greek letter that looks like a Latin one.
_AS_LATIN = {
    "Alpha": "A", "Beta": "B", "Epsilon": "E", "Zeta": "Z", "Eta": "H", "Iota": "I", "Kappa": "K", "Mu": "M", "Nu": "N",
    "Omicron": "O", "Rho": "P", "Tau": "T", "Chi": "X", "omicron": "o",
}  # fmt: skip
_SIGNS |= {letter: _AS_LATIN.get(name, f"$\\{name}$") for name, letter in GREEK.items()}
_SIGNS |= {sign: rf"\textsuperscript{{{digit}}}" for digit, sign in POWERS.items()}
# In ems of Computer Modern at 10 points, rounded up. Times, which most journals use, is narrower.
_WIDTHS = (
    dict.fromkeys("il.,:;'![]", 0.28) | dict.fromkeys(" fj-", 0.34) | dict.fromkeys("()rstI_", 0.4)
    | dict.fromkeys("cez", 0.45) | dict.fromkeys("0123456789ago*/", 0.5) | dict.fromkeys("bdhknpquvxy", 0.56)
    | dict.fromkeys("MW", 1.03)
)  # fmt: skip
_NUMBER = re.compile(r"[-\d.,%* \N{PLUS-MINUS SIGN}()]*(( to | of )[-\d.,%)]+)?")


class _Column(NamedTuple):
    header: str
    cells: list[str]
    bold: Collection[int] = ()
    """The rows whose cells are marked."""

    @property
    def numeric(self) -> bool:
        return all(_NUMBER.fullmatch(cell) for cell in self.cells)

    def pieces(self, cell: str) -> list[str]:
        """What stays on one line: a word, a number with its margin, or an interval in brackets."""
        return re.split(r" (?=\()", cell) if self.numeric else cell.split()

    def full(self, size: float) -> float:
        return max(_width(text, size) for text in (self.header, *self.cells))

    def least(self, size: float, most: float) -> float:
        """With its text wrapped to a few lines."""
        whole = [piece for cell in self.cells for piece in self.pieces(cell)]
        widest = max((_width(text, size) for text in (*self.header.split(), *whole)), default=size)
        return min(max(widest, self.full(size) / 3), most)


def escaped(text: str) -> str:
    return with_subscripts(text, lambda low: rf"\textsubscript{{{_signs(low)}}}", _signs)


def _signs(text: str) -> str:
    return "".join(_SIGNS.get(sign, sign) for sign in text)


def _float_name(kind: str, width_mm: float) -> str:
    """What is wider than a column spans both, on a page that has two."""
    return f"{kind}*" if width_mm > WIDEST_COLUMN_MM else kind


def to_latex(table: TitledTable, style: Style | None = None) -> str:
    """Text wraps, then the type shrinks, and at last the columns that are left over go below the others."""
    style = style or Style()
    width_mm = style.width_mm or USUAL_WIDTH_MM
    width = POINTS_PER_MM * width_mm - 1
    columns = [
        _Column(table.header[place], list(map(cell_text, table.frame.iloc[:, place])), table.best_in(name))
        for place, name in enumerate(table.frame.columns)
    ]
    sizes = [style.font_size] if style.font_size else SIZES
    size = next((size for size in sizes if _fits(columns, size, width)), sizes[len(sizes) // 2])
    floats: list[list[str]] = []
    room = 0.0
    for block in _blocks(columns, table.keys, size, width):
        for tabular, height in _tabulars(block, size, width):
            if height > room:
                floats.append([])
                room = PAGE_POINTS
            floats[-1].append(tabular)
            room -= height + 4 * size
    caption = escaped(f"{table.title}. {table.remark}".strip())
    return str(macros("floats.tex").table(_float_name("table", width_mm), floats, table.name, caption, size))


def figure_float(file: Path, name: str, caption: str, width_mm: float) -> str:
    return str(macros("floats.tex").figure(_float_name("figure", width_mm), file.as_posix(), name, escaped(caption)))


def _width(text: str, size: float) -> float:
    """Computer Modern's smaller sizes have wider letters."""
    widening = 1.03 if size >= 10 else 1.06 if size >= 9 else 1.09 if size >= 8 else 1.17 if size >= 7 else 1.4
    return size * widening * sum(_WIDTHS.get(sign, 0.85) for sign in text)


def _fits(columns: Sequence[_Column], size: float, width: float) -> bool:
    return sum(column.least(size, width / 2.5) + GAP for column in columns) - GAP <= width


def _blocks(columns: Sequence[_Column], keys: int, size: float, width: float) -> Iterator[list[_Column]]:
    """Each block repeats the columns that name a row, as far as they leave room."""
    while keys and not all(_fits([*columns[:keys], column], size, width) for column in columns[keys:]):
        keys -= 1
    block = list(columns[:keys])
    for column in columns[keys:]:
        if not _fits([*block, column], size, width):
            yield block
            block = list(columns[:keys])
        block.append(column)
    yield block


def _tabulars(columns: Sequence[_Column], size: float, width: float) -> Iterator[tuple[str, float]]:
    """One for each page of rows, with its height. Spare room goes first to the columns that need least of it."""
    widths = [column.least(size, width / 2.5) for column in columns]
    spare = width - sum(widths) - GAP * (len(columns) - 1)
    wishes = [max(_width(cell, size) for cell in ("", *column.cells)) for column in columns]
    for wanted in (wishes, [column.full(size) for column in columns]):
        for place in sorted(range(len(columns)), key=lambda place: wanted[place] - widths[place]):
            extra = max(min(wanted[place] - widths[place], spare), 0)
            widths[place], spare = widths[place] + extra, spare - extra

    def row(texts: Sequence[str], anchor: str, number: int | None = None) -> list[str]:
        cells = (_cell(*each, size, anchor) for each in zip(texts, columns, widths, strict=True))
        first, *others = (_bold(cell) if number in one.bold else cell for cell, one in zip(cells, columns, strict=True))
        # The empty group keeps a leading [ or * from being read as an argument of the line break above.
        return [f"{{}}{first}", *others]

    def tabular(body: list[list[str]]) -> str:
        layout = rf"@{{\hspace{{{GAP}pt}}}}".join("r" if column.numeric else "l" for column in columns)
        cells = pd.DataFrame(body, columns=range(len(columns)), dtype=object).style.hide(axis="index")
        cells = cells.format_index(lambda place: header[int(str(place))], axis="columns")
        return cells.to_latex(hrules=True, column_format=f"@{{}}{layout}@{{}}")

    header, body, height = row([column.header for column in columns], "b"), list[list[str]](), 0.0
    for number, texts in enumerate(zip(*(column.cells for column in columns), strict=True)):
        if height > PAGE_POINTS:
            yield tabular(body), height + size
            body, height = [], 0
        body.append(row(texts, "t", number))
        height += 1.3 * size * max(math.ceil(_width(t, size) / w - 1e-9) for t, w in zip(texts, widths, strict=True))
    yield tabular(body), height + size


def _bold(cell: str) -> str:
    """The series b is as narrow as the usual type, so the table still fits its width."""
    return rf"{{\fontseries{{b}}\selectfont {cell}}}"


def _cell(text: str, column: _Column, width: float, size: float, anchor: str) -> str:
    if _width(text, size) <= width + 1e-6:
        return _typeset(text)
    # A word that is too long for its column may break anywhere.
    words = (
        _typeset(word).replace(" ", "~")
        if _width(word, size) <= width + 1e-6
        else r"\allowbreak{}".join(map(escaped, word))
        for word in (text.split() if anchor == "b" else column.pieces(text))
    )
    side = r"\raggedleft" if column.numeric else r"\raggedright"
    return rf"\parbox[{anchor}]{{{width:.1f}pt}}{{{side}\strut {' '.join(words)}\strut}}"


def _typeset(text: str) -> str:
    return re.sub(r"(?<![\w-])-(?=\d)", "$-$", escaped(text))
