"""Delimited text and workbooks, as rows of text. No cell is ever retyped."""

import csv
import io
import json
import re
import signal
import subprocess
import sys
import zipfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ringcode_engine.base import caps
from ringcode_engine.base.disk import refuse_size
from ringcode_engine.base.errors import InputError, RunError
from ringcode_engine.base.messages import Message
from ringcode_engine.base.values import first_few, plural, runs
from ringcode_engine.files.cells import Date, fault, may_be_faulty, typed_cell
from ringcode_engine.files.workbook.process import NO_LIBRARY, NO_MEMORY, TOO_LARGE
from ringcode_engine.model.names import clean

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SEPARATORS = ",;\t|"
_PARSER = "import sys; sys.path.insert(0, {!r}); from ringcode_engine.files.workbook.process import main; main({})"
_PARSER_SECONDS = 120
MOST_NAMED = 20
HEADER_ROWS = 100


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    file: str
    name: str | None
    rows: list[Row]
    """Without the blank ones."""
    hidden: bool = False
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    struck: Collection[tuple[int, int]] = ()
    """The row's number and the column of each cell that is struck out."""
    values_only: bool = False
    """The workbook's formatting could not be read."""
    shared: Collection[str] | None = None
    """The texts at its head that another sheet has too. This is `None` if it is the only sheet in question."""

    @property
    def place(self) -> str:
        return self.file if self.name is None else f"{self.file}, sheet {self.name!r}"

    def where(self, row: Row, column: int | None = None) -> str:
        return f"{self.place}, row {row.number}{'' if column is None else f', column {letter(column)}'}"

    def faults(
        self, rows: Sequence[Row], columns: Collection[int] | None = None, *, dates: bool = True
    ) -> Iterator[str]:
        """A problem for each of these cells whose value is not known. Without `dates`, a date is no problem."""
        for row in rows:
            for column, cell in enumerate(row.cells):
                doubtful = (
                    may_be_faulty(cell)
                    and (columns is None or column in columns)
                    and (dates or not isinstance(cell, Date))
                )
                if doubtful and (problem := fault(cell, f"{letter(column)}{row.number}")):
                    yield Message(problem, place=self.where(row))


def named(noun: str, names: Sequence[object]) -> str:
    """As in `rows 3, 7`."""
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return f"{plural(noun, len(names))} {', '.join(map(str, names[:MOST_NAMED]))}{more}"


def row_runs(rows: Iterable[Row]) -> list[str]:
    """As in `2-5`, `7`."""
    return [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs(sorted(row.number for row in rows))]


def rows_named(rows: Sequence[Row]) -> str:
    """As in `rows 2-5, 7`."""
    return f"{plural('row', len(rows))} {', '.join(first_few(row_runs(rows), MOST_NAMED))}"


def letter(column: int) -> str:
    """A column's name in a spreadsheet."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def workbook_sheets(content: bytes, file: str) -> list[Sheet]:
    return [
        Sheet(
            file,
            sheet["name"],
            numbered_rows(sheet["rows"]),
            sheet["hidden"],
            {row + 1 for row in sheet["hidden_rows"]},
            set(sheet["hidden_columns"]),
            [(row + 1, column) for row, column in sheet["struck"]],
            sheet["values_only"],
        )
        for sheet in json.loads(_parsed(content, file))
    ]


def _parsed(content: bytes, file: str) -> bytes:
    unreadable = InputError.of(
        "cannot be read as a workbook. It is damaged or has a password. Save it again as xlsx or CSV.", place=file
    )
    if content.startswith(_ZIP):
        try:
            unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise unreadable from None
        refuse_size(f"{file}, unpacked", unpacked, caps.FILE_BYTES)
    command = [sys.executable, "-P", "-c", _PARSER.format(str(Path(__file__).parents[2]), caps.SHEET_CELLS)]
    try:
        parsed = subprocess.run(command, input=content, capture_output=True, timeout=_PARSER_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError.of(f"was not read within {_PARSER_SECONDS} s. Save its table as CSV.", place=file) from None
    if not parsed.returncode:
        return parsed.stdout
    if parsed.returncode == NO_LIBRARY:
        raise RunError.of(
            f"its reader cannot be loaded ({parsed.stdout.decode()}). Install ringcode again.", place=file
        )
    if parsed.returncode == TOO_LARGE:
        raise _too_many_cells(file)
    if parsed.returncode in (NO_MEMORY, -signal.SIGABRT):  # native code aborts when it is refused memory
        raise InputError.of(
            f"reading it ran out of memory. It is damaged, or spans more than {caps.SHEET_CELLS:,} cells. "
            "Delete stray cells far from the table, or save it as CSV.",
            place=file,
        )
    raise unreadable


def separators(text: str) -> list[str]:
    """The separators worth trying, the most frequent first."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return [declared[1]]
    return sorted((sign for sign in _SEPARATORS if sign in text), key=text.count, reverse=True) or [","]


def delimited_sheet(text: str, file: str, separator: str) -> Sheet:
    if text.count(separator) + text.count("\n") > caps.SHEET_CELLS:
        raise _too_many_cells(file)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = numbered_rows(list(reader))
    except (csv.Error, ValueError) as error:
        place = f"{file}, row {reader.line_num}"
        raise InputError.of(f"{error}. Look for a quote that is never closed.", place=place) from None
    return Sheet(file, None, [row for row in rows if row.number > 1 or not row.at(0).startswith("sep=")])


def numbered_rows(raw: list[list[Any]]) -> list[Row]:
    rows = []
    for number, cells in enumerate(raw, start=1):
        cleaned = [clean(cell) if isinstance(cell, str) else typed_cell(*cell) for cell in cells]
        while cleaned and not cleaned[-1]:
            cleaned.pop()
        if cleaned:
            rows.append(Row(number, cleaned))
    return rows


def _too_many_cells(file: str) -> InputError:
    return InputError.of(
        f"spans more than the limit of {caps.SHEET_CELLS:,} cells. Delete stray cells far from the table.", place=file
    )
