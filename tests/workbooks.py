"""Reading a file's content, and workbooks written by other libraries than the product's own."""

import csv
import io
import re
from pathlib import Path

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import ringcode


def load(content, name="ring.csv", **keywords):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return ringcode.load(name, **keywords)


def refusal(content, name="ring.csv", **keywords):
    with pytest.raises(ringcode.InputError) as raised:
        load(content, name, **keywords)
    return str(raised.value)


def told(instance):
    return "\n".join(instance.notes)


def sheets_of(**sheets):
    """A workbook from the text of a CSV file for each sheet."""

    def cell(text):
        return float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else text or None

    return workbook(
        "xlsx",
        **{name: [list(map(cell, row)) for row in csv.reader(text.split("\n"))] for name, text in sheets.items()},
    )


def flows(instance):
    """Each group as text, such as `A:2 B:1 > A B C`."""
    return [
        " ".join([*(f"{site}:{rate}" for site, rate in group.senders.items()), ">", *group.receivers])
        for group in instance.groups
    ]


def workbook(suffix, **sheets):
    content = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[suffix](sheets).save(content)
    return content.getvalue()


def _xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def _xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(number, column, value)
    return book


def _ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [None]:
                kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
                line.addElement(cell := table.TableCell(**({} if value is None else kind)))
                cell.addElement(text.P(text="" if value is None else str(value)))
    return book
