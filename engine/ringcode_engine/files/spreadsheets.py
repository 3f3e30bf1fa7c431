"""Writing tables as CSV and as workbooks. A user's text never becomes a formula."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from ringcode_engine.base.errors import InputError
from ringcode_engine.base.values import Rows

SHEET_ROWS = 1_000_000
CELL_LENGTH = 32_767


def frame_rows(frame: Any) -> Rows:
    """A data frame's rows, with `None` for what is missing."""
    return list(frame.astype(object).where(frame.notna(), None).to_dict("records"))


def to_csv(table: Rows) -> str:
    """CSV has no types, so text that a spreadsheet would run gets an apostrophe in front."""

    def inert(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")) else value

    columns = list(dict.fromkeys(column for row in table for column in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(inert, columns))
    writer.writerows([inert(row.get(column)) for column in columns] for row in table)
    return text.getvalue()


def to_stacked_csv(tables: Mapping[str, Rows]) -> bytes:
    """Several tables in one file, told apart by its first column. The byte order mark is for Excel."""
    return to_csv([{"table": name} | row for name, table in tables.items() for row in table]).encode("utf-8-sig")


def to_workbook(tables: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        bold, text = workbook.add_format({"bold": True}), workbook.add_format({"num_format": "@"})
        wrapped = workbook.add_format({"num_format": "@", "text_wrap": True})
        for name, table in tables.items():
            columns = list(dict.fromkeys(column for row in table for column in row))
            for page, first in enumerate(range(0, len(table), SHEET_ROWS)):
                sheet = workbook.add_worksheet(name.capitalize() + (f" {page + 1}" if page else ""))
                sheet.freeze_panes(1, 0)
                for index, column in enumerate(columns):
                    values = [row.get(column) for row in table[first : first + SHEET_ROWS]]
                    widest = max(len(str(value)) for value in (column, *values))
                    if widest > CELL_LENGTH:
                        raise InputError(f"A {column} is too long for a spreadsheet's cell. Write JSON or CSV instead.")
                    sheet.set_column(index, index, min(widest + 2, 100))
                    sheet.write_string(0, index, column, bold)
                    for row, value in enumerate(values, start=1):
                        if isinstance(value, str):
                            sheet.write_string(row, index, value, wrapped if name == "help" else text)
                        elif value is not None:
                            sheet.write(row, index, value)
    return content.getvalue()
