"""Reads a workbook from standard input, and prints its sheets as JSON.

The parser is native code, which a damaged file, or one cell in a far corner, can make ask for all
the memory there is. In a process of its own, with a cap, that is only a refusal.

A cell is text, or a list of its kind, its text and any further parts. `files.cells` has the kinds.
"""

import contextlib
import gc
import io
import itertools
import json
import sys
import zipfile
from typing import Any

from ringcode_engine.files.workbook.formatting import Address, Formatting
from ringcode_engine.files.workbook.number_formats import displayed, in_full, unmistakable, unrounded

MEMORY = 1_000_000_000
TOO_LARGE, NO_MEMORY, NO_LIBRARY = 3, 4, 5  # exit statuses

Grid = list[list[Any]]


def main(most_cells: int) -> None:
    try:
        _print_sheets(most_cells)
    except MemoryError:
        sys.exit(NO_MEMORY)
    except ImportError as error:
        print(error, end="")
        sys.exit(NO_LIBRARY)
    except Exception as error:
        sys.exit(TOO_LARGE if "cell limit" in str(error).lower() else 1)  # calamine has no class for that error


def _print_sheets(most_cells: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has this cap
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    gc.disable()  # this process is short, and makes an object for every cell
    content = sys.stdin.buffer.read()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    listed = [about for about in workbook.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    values = [workbook.get_sheet_by_name(about.name) for about in listed]
    corners = [sheet.end or (0, 0) for sheet in values]
    _refuse_beyond(most_cells, corners)
    by_name = _read_formatting(content)
    formatting = [by_name.get(about.name, Formatting()) for about in listed]
    corners = [_corner([end, *each.errors, *each.unsaved]) for end, each in zip(corners, formatting, strict=True)]
    _refuse_beyond(most_cells, corners)
    sheets = [
        {
            "name": about.name,
            "hidden": about.visible != SheetVisibleEnum.Visible,
            "values_only": about.name not in by_name,
            "rows": _as_seen(sheet.to_python(skip_empty_area=False), each, corner),
            "hidden_rows": sorted(each.hidden_rows),
            "hidden_columns": sorted(each.hidden_columns),
            "struck": sorted(each.struck),
        }
        for about, sheet, each, corner in zip(listed, values, formatting, corners, strict=True)
    ]
    print(json.dumps(sheets))


def _corner(addresses: list[Address]) -> Address:
    return max(row for row, _ in addresses), max(column for _, column in addresses)


def _refuse_beyond(most_cells: int, corners: list[Address]) -> None:
    if sum((row + 1) * (column + 1) for row, column in corners) > most_cells:
        sys.exit(TOO_LARGE)


def _read_formatting(content: bytes) -> dict[str, Formatting]:
    try:
        if not content.startswith(b"PK"):
            from ringcode_engine.files.workbook import xls

            return xls.read_formatting(content)
        package = zipfile.ZipFile(io.BytesIO(content))
        if "content.xml" in package.namelist():
            from ringcode_engine.files.workbook import ods

            return ods.read_formatting(package)
        from ringcode_engine.files.workbook import xlsx

        return xlsx.read_formatting(package)
    except (MemoryError, ImportError):
        raise
    except Exception:  # as for xlsb: the values can still be used, and the reader warns that they are all it has
        return {}


def _as_seen(values: Grid, formatting: Formatting, corner: Address) -> Grid:
    height, width = corner[0] + 1, corner[1] + 1
    grid = [[cell if type(cell) is str else _cell(cell) for cell in row] + [""] * (width - len(row)) for row in values]
    grid += ([""] * width for _ in range(height - len(grid)))
    for row, column in formatting.formats.keys() | formatting.displayed.keys():
        number = values[row][column] if row < len(values) and column < len(values[row]) else None
        if isinstance(number, int | float) and not isinstance(number, bool):
            code = formatting.formats.get((row, column), "")
            text = formatting.displayed.get((row, column)) or displayed(number, code)
            if text != grid[row][column]:
                grid[row][column] = ["number", text, unmistakable(number), *unrounded(text, number, code)]
    for (row, column), text in formatting.errors.items():
        grid[row][column] = ["error", text or "#N/A"]
    for row, column in formatting.unsaved:
        grid[row][column] = ["unsaved", "=?"]
    clipped = [
        (range(height)[down.start : down.stop], range(width)[along.start : along.stop])
        for down, along in formatting.merged
    ]
    _fill_merged(grid, [(rows, columns) for rows, columns in clipped if rows and columns])
    return grid


def _cell(value: object) -> str | list[Any]:
    if isinstance(value, float):
        text, clear = in_full(value), unmistakable(value)
        return text if text == clear else ["number", text, clear, clear, False]
    return str(value) if isinstance(value, str | int) else ["date", str(value)]


def _fill_merged(grid: Grid, ranges: list[tuple[range, range]]) -> None:
    """A merged value holds for its whole range. Where that only makes room, as for a title, it stands once."""
    if not ranges:
        return
    for rows, columns in ranges:
        for row, column in itertools.islice(itertools.product(rows, columns), 1, None):
            grid[row][column] = ""
    own_cells = [sum(map(bool, row)) for row in grid]
    used_columns = {column for row in grid for column, cell in enumerate(row) if cell}
    for rows, columns in ranges:
        value = grid[rows.start][columns.start]
        if not value or sum(own_cells[row] for row in rows) == 1:
            continue
        for row, column in itertools.product(rows, columns):
            if own_cells[row] and column in used_columns:
                grid[row][column] = ["continued", value] if column > columns.start and isinstance(value, str) else value
