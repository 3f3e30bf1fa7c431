"""A script that reads a workbook from standard input, and prints its sheets as JSON.

The parser is native code, which a damaged file, or one cell in a far corner, can make ask for all
the memory there is. In a process of its own, with a cap, that is only a refusal.
"""

import contextlib
import io
import json
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MEMORY = 1_000_000_000
TOO_LARGE = 3


def _text(value: object) -> str | list[str]:
    """A cell as its owner sees it. A date or time comes in a list, so that it is not taken for a name."""
    if isinstance(value, float):
        return f"{value:.15g}" if not value.is_integer() else str(int(value))
    return str(value) if isinstance(value, str | int) else [str(value)]


def _main(most_cells: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has this cap
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            if (most_cells := most_cells - (last_row + 1) * (last_column + 1)) < 0:
                sys.exit(TOO_LARGE)
            rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            sheets.append([about.name, about.visible != SheetVisibleEnum.Visible, rows])
    print(json.dumps(sheets))


if __name__ == "__main__":
    _main(int(sys.argv[1]))
