"""The formatting of an xlsx file, from one pass over its XML.

openpyxl rejects the strict form of the format and many a harmless flaw, and makes an object for each merged cell.
"""

import io
import posixpath
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from ringcode_engine.files.workbook.formatting import MOST_COLUMNS, Address, Formatting

_BUILT_IN = {"1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00", "9": "0%", "10": "0.00%"}
_SIGNS = (b"<f", b":f", b'"e"', b"hidden", b'ht="0"', b'width="0"', b"mergeCell", b"strike", b"='", b"\0")
"""A sheet's XML that has none of these holds nothing but values. The last two mark XML that is written otherwise."""
_TRUE = ("1", "true")


class _Book(NamedTuple):
    formats: dict[str | None, str]
    """By the number of a style."""
    struck_styles: set[str]
    struck_texts: set[str]
    """The numbers of the shared texts of which a part is struck out."""
    awaits_calculation: bool


def read_formatting(package: ZipFile) -> dict[str, Formatting]:
    main = next(path for _, kind, path in _relations(package, "") if kind == "officeDocument")
    parts = list(_relations(package, main))
    by_id, by_kind = {key: path for key, _, path in parts}, {kind: path for _, kind, path in parts}
    workbook = fromstring(package.read(main))
    styles = fromstring(package.read(by_kind["styles"])) if "styles" in by_kind else Element("none")
    texts = package.read(by_kind["sharedStrings"]) if "sharedStrings" in by_kind else b""
    codes = _BUILT_IN | {
        entry.attrib["numFmtId"]: entry.attrib["formatCode"]
        for entry in styles.iterfind("{*}numFmts/*")
        if entry.attrib["formatCode"] not in ("General", "@")
    }
    struck_fonts = {str(number) for number, font in enumerate(styles.iterfind("{*}fonts/*")) if _strikes(font)}
    numbered = [(str(number), style) for number, style in enumerate(styles.iterfind("{*}cellXfs/*"))]
    book = _Book(
        {number: code for number, style in numbered if (code := codes.get(style.get("numFmtId", "")))},
        {number for number, style in numbered if style.get("fontId") in struck_fonts},
        {str(number) for number, text in enumerate(fromstring(texts) if b"strike" in texts else ()) if _strikes(text)},
        any(entry.get("fullCalcOnLoad") in _TRUE for entry in workbook.iterfind("{*}calcPr")),
    )
    return {
        sheet.attrib["name"]: _sheet_formatting(package, by_id[key], book)
        for sheet in workbook.iterfind("{*}sheets/*")
        for attribute, key in sheet.items()
        if attribute.endswith("}id") and key in by_id
    }


def _relations(package: ZipFile, part: str) -> Iterator[tuple[str, str, str]]:
    """The id, the kind and the path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    paths = {path.casefold(): path for path in package.namelist()}
    for link in fromstring(package.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/").casefold()
        if target in paths:
            yield link.attrib["Id"], posixpath.basename(link.attrib["Type"]), paths[target]


def _strikes(element: Element) -> bool:
    return any(strike.get("val", "1") in _TRUE for strike in element.iterfind(".//{*}strike"))


def _sheet_formatting(package: ZipFile, path: str, book: _Book) -> Formatting:
    formatting, row = Formatting(), -1
    formulas: dict[Address, str | None] = {}
    content = package.read(path)
    if not (book.formats or book.struck_styles or book.struck_texts or any(sign in content for sign in _SIGNS)):
        return formatting  # as for most exports of other programs
    for _, element in iterparse(io.BytesIO(content)):
        if element.tag.endswith(("}c", "}v")):  # these are read with their row
            continue
        if (tag := _local(element.tag)) == "row":
            row = int(element.get("r", row + 2)) - 1
            if element.get("hidden") in _TRUE or element.get("ht") == "0":
                formatting.hidden_rows.add(row)
            _read_row(element, row, book, formatting, formulas)
            element.clear()
        elif tag == "col" and (element.get("hidden") in _TRUE or element.get("width") == "0"):
            last = min(int(element.attrib["max"]), MOST_COLUMNS)
            formatting.hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
        elif tag == "mergeCell":
            corners = [_address(corner) for corner in element.attrib["ref"].split(":")]
            (top, left), (bottom, right) = corners[0], corners[-1]
            formatting.merged.append((range(top, bottom + 1), range(left, right + 1)))
    # Some programs that cannot calculate save 0 for every formula, and ask the spreadsheet to calculate on opening.
    placeholders = book.awaits_calculation and set(formulas.values()) <= {"0", None}
    formatting.unsaved = {address for address, value in formulas.items() if value is None or placeholders}
    return formatting


def _read_row(
    cells: Element, row: int, book: _Book, formatting: Formatting, formulas: dict[Address, str | None]
) -> None:
    column = -1
    for cell in cells:
        column = _column(name.rstrip("0123456789")) if (name := cell.get("r")) else column + 1
        kind, style = cell.get("t", "n"), cell.get("s", "0")
        is_plain = not book.struck_texts if kind == "s" else kind == "n" and style not in book.formats
        if is_plain and len(cell) == 1 and cell[0].tag[-1] == "v" and style not in book.struck_styles:
            continue  # as nearly every cell is
        if not (parts := {_local(part.tag): part.text for part in cell}):
            continue
        value = parts.get("v")
        if kind == "e" and value:
            formatting.errors[row, column] = value
        elif "f" in parts and "is" not in parts:
            formulas[row, column] = "" if value is None and kind == "str" and "v" in parts else value
        if kind == "n" and style in book.formats:
            formatting.formats[row, column] = book.formats[style]
        if style in book.struck_styles or (
            value in book.struck_texts if kind == "s" else "is" in parts and _strikes(cell)
        ):
            formatting.struck.add((row, column))


@cache
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


@cache
def _column(letters: str) -> int:
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(letters.upper()[::-1])) - 1


def _address(name: str) -> Address:
    letters = name.rstrip("0123456789")
    return int(name[len(letters) :]) - 1, _column(letters)
