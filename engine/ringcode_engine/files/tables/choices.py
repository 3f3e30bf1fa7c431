"""Which columns and rows of a sheet the options `column` and `only` speak of.

A column is named by its header, as `Status`, or by its letter, as `column E`. `Circuits!Status` is on one sheet alone.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ringcode_engine.base.messages import Give
from ringcode_engine.files.overrides import ROWS, Overrides, row_ranges
from ringcode_engine.files.sheets import HEADER_ROWS, Row, Sheet, letter, row_runs

_MOST_RUNS = 8


def folded(text: str) -> str:
    return " ".join(text.casefold().split())


def header_keys(sheet: Sheet, header: Row) -> dict[int, str]:
    """For each column that its header alone can name, the shortest name that means no other."""
    names = {column: " ".join(cell.split()) for column, cell in enumerate(header.cells)}
    times = Counter(map(folded, names.values()))
    return {
        column: of_sheet(sheet, name) if folded(name) in (sheet.shared or ()) else name
        for column, name in names.items()
        if name and "=" not in name and folded(name) != ROWS and times[folded(name)] == 1
    }


def named_columns(keys: Iterable[str], sheet: Sheet, header: Row, *, letters: bool = True) -> dict[int, str]:
    """The key that names each column of this header, for those that have one."""
    found: dict[int, str] = {}
    for key in keys:
        name, is_for_this_sheet = _name(key, sheet)
        columns = _headed(name, header)
        lettered = re.fullmatch(r"(?:column )?([a-z]{1,2})", folded(name))
        if not columns and lettered and letters and is_for_this_sheet:
            columns = [next(column for column in range(26 * 27) if letter(column) == lettered[1].upper())]
        found |= {
            column: key for column in columns if any(row.at(column) for row in (header, *sheet.rows[: 2 * HEADER_ROWS]))
        }
    return found


def said_of(sheet: Sheet, header: Row, given: Overrides) -> dict[int, str]:
    """The meanings that the user has given to columns."""
    return {column: given.column[key] for column, key in named_columns(given.column, sheet, header).items()}


def rows_key(sheet: Sheet, given: Overrides) -> str | None:
    """The entry of `only` that gives this sheet's rows by their numbers, if there is one."""
    names = {key: _name(key, sheet) for key in given.only}
    return next((key for key, (name, is_own) in names.items() if is_own and folded(name) == ROWS), None)


def wanted_rows(sheet: Sheet, given: Overrides) -> set[int] | None:
    if (key := rows_key(sheet, given)) is None:
        return None
    ranges = row_ranges(key, given.only[key])
    return {row.number for row in sheet.rows if any(row.number in each for each in ranges)}


def keep_rows(sheet: Sheet, rows: Iterable[Row]) -> Give:
    """The advice to read just these."""
    listed = row_runs(rows)
    return Give("only", {of_sheet(sheet, ROWS): listed} if 0 < len(listed) <= _MOST_RUNS else None)


def header_places(sheet: Sheet, given: Overrides) -> Iterator[int]:
    """Where in the sheet's rows to look for a header. Rows that the user chose belong to the nearest above them."""
    wanted = wanted_rows(sheet, given)
    first = next((index for index, row in enumerate(sheet.rows) if row.number in wanted), -1) if wanted else -1
    nearest = range(first, max(first - HEADER_ROWS, -1), -1)
    return iter(dict.fromkeys([*nearest, *range(min(HEADER_ROWS, len(sheet.rows)))]))


def of_sheet(sheet: Sheet, name: str) -> str:
    return name if sheet.shared is None else f"{sheet.name}!{name}"


def _name(key: str, sheet: Sheet) -> tuple[str, bool]:
    """The key without this sheet's name, and whether it can mean no other sheet."""
    prefix = f"{sheet.name}!"
    if key.casefold().startswith(prefix.casefold()):
        return key[len(prefix) :], True
    return key, sheet.shared is None


def _headed(name: str, header: Row) -> list[int]:
    """A header's unit may be left out."""
    cells, name = list(map(folded, header.cells)), folded(name)
    return [column for column, cell in enumerate(cells) if cell == name != ""] or [
        column for column, cell in enumerate(cells) if re.split(r" ?[(\[]", cell)[0] == name != ""
    ]
