"""The formatting of an xlsx file."""

import io
import re
from collections.abc import Mapping
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock

from ringcode_engine.files.workbook.formatting import MOST_COLUMNS, Address, Formatting

MARGIN = 100
"""How far beyond the last value to look for formulas without one. Empty cells may have formats in any corner."""


def read_formatting(content: bytes, last_values: Mapping[str, Address]) -> dict[str, Formatting]:
    book = openpyxl.load_workbook(io.BytesIO(content), rich_text=True, keep_links=False)
    found = {sheet.title: _formatting(sheet, last_values[sheet.title]) for sheet in book.worksheets}
    if any(formatting.unsaved for formatting in found.values()):  # openpyxl gives formulas, or their values
        values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        for name, formatting in found.items():
            _add_results(values[name], formatting, _awaits_calculation(content))
    return found


def _formatting(sheet: Any, last_value: Address) -> Formatting:
    """Every formula is taken to be unsaved, until its result is found."""
    found = Formatting(
        hidden_rows={number - 1 for number, row in sheet.row_dimensions.items() if row.hidden or row.ht == 0},
        merged=[
            (range(own.min_row - 1, own.max_row), range(own.min_col - 1, own.max_col)) for own in sheet.merged_cells
        ],
    )
    for column in sheet.column_dimensions.values():
        if column.hidden or column.width == 0:
            found.hidden_columns.update(range(column.min - 1, min(column.max, MOST_COLUMNS)))
    rows, columns = min(sheet.max_row, last_value[0] + MARGIN), min(sheet.max_column, last_value[1] + MARGIN)
    for cell in (cell for row in sheet.iter_rows(1, rows, 1, columns) for cell in row if cell.value is not None):
        address = cell.row - 1, cell.column - 1
        if cell.data_type == "e":
            found.errors[address] = cell.value
        elif cell.data_type == "f":
            found.unsaved.add(address)
        if cell.data_type in ("n", "f") and cell.number_format != "General":
            found.formats[address] = cell.number_format
        runs = cell.value if isinstance(cell.value, CellRichText) else ()
        if cell.font.strike or any(run.font.strike for run in runs if isinstance(run, TextBlock)):
            found.struck.add(address)
    return found


def _add_results(sheet: Any, found: Formatting, awaits_calculation: bool) -> None:
    results: dict[Address, Any] = {}
    sheet.reset_dimensions()
    for cell in (
        cell for row in sheet.iter_rows() for cell in row if cell.value is not None or cell.data_type == "str"
    ):
        if (address := (cell.row - 1, cell.column - 1)) in found.unsaved:
            results[address] = cell.value
            if cell.data_type == "e":
                found.errors[address] = cell.value
    # Some programs that cannot calculate save 0 for every formula, and ask the spreadsheet to calculate on opening.
    if not (awaits_calculation and all(value == 0 and value is not False for value in results.values())):
        found.unsaved -= results.keys()


def _awaits_calculation(content: bytes) -> bool:
    """openpyxl cannot tell, since it takes a workbook that is silent on this to say yes."""
    package = ZipFile(io.BytesIO(content))
    books = (package.read(name) for name in package.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb'fullCalcOnLoad="(1|true)"', book) for book in books)
