"""The formatting of an ods file, which keeps each cell's text as it is displayed."""

import itertools
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from ringcode_engine.files.workbook.formatting import MOST_COLUMNS, Formatting

_OFFICE, _TABLE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "style", "text")
)


def read_formatting(package: ZipFile) -> dict[str, Formatting]:
    sheets, struck_styles = {}, set()
    formatting, row = Formatting(), 0
    column_styles: list[str | None] = []
    for _, element in iterparse(package.open("content.xml")):
        hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if element.tag == f"{_STYLE}style":
            if any(part.get(f"{_STYLE}text-line-through-style", "none") != "none" for part in element):
                struck_styles.add(element.attrib[f"{_STYLE}name"])
        elif element.tag == f"{_TABLE}table-column":
            columns = _run(element, len(column_styles), "columns-repeated")[: MOST_COLUMNS - len(column_styles)]
            column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * len(columns)
            formatting.hidden_columns.update(columns if hidden else ())
        elif element.tag == f"{_TABLE}table-row":
            rows = _run(element, row, "rows-repeated")
            if _read_row(element, rows, column_styles, struck_styles, formatting) and hidden:
                formatting.hidden_rows.update(rows)
            row = rows.stop
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[element.attrib[f"{_TABLE}name"]] = formatting
            formatting, row, column_styles = Formatting(), 0, []
    return sheets


def _run(element: Element, first: int, count: str) -> range:
    return range(first, first + int(element.get(f"{_TABLE}number-{count}", 1)))


def _read_row(
    cells: Element, rows: range, column_styles: list[str | None], struck: set[str], formatting: Formatting
) -> bool:
    """Whether the row holds anything."""
    columns, filled = range(0), False
    for cell in cells:
        columns = _run(cell, columns.stop, "columns-repeated")
        kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
        paragraphs = cell.findall(f"{_TEXT}p")
        text = "".join(piece for paragraph in paragraphs for piece in paragraph.itertext())
        if not (kind or formula or text):
            continue
        filled = True
        span = _run(cell, rows.start, "rows-spanned"), _run(cell, columns.start, "columns-spanned")
        if len(span[0]) * len(span[1]) > 1:
            formatting.merged.append(span)
        own_style = cell.get(f"{_TABLE}style-name")
        styles = {part.get(f"{_TEXT}style-name") for part in cell.iter()}
        styles.update([own_style] if own_style else column_styles[columns.start : columns.start + 1])
        for address in itertools.product(rows, columns):
            if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                formatting.errors[address] = text
            elif formula and not paragraphs and not any(key.endswith("value") for key in cell.attrib):
                formatting.unsaved.add(address)
            elif text and kind in ("float", "percentage", "currency"):
                formatting.displayed[address] = text
            if styles & struck:
                formatting.struck.add(address)
    return filled
