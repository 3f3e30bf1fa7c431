"""The account of one sheet: what was made of each of its cells, and which are still unexplained.

A reader takes the cells that it understands. `leftovers.py` then judges all the others, so none is passed over.
"""

import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Give, Named, either
from ringcode_engine.base.values import first_few
from ringcode_engine.files.draft import WHOLE_SHEET, Column, Draft, Unused, Use
from ringcode_engine.files.overrides import BLANK, ROWS, Overrides
from ringcode_engine.files.rates import is_amount
from ringcode_engine.files.sheets import Row, Sheet, letter, named, rows_named
from ringcode_engine.files.tables import choices, headers
from ringcode_engine.files.tables.totals import Verdict

_MOST_VALUES = 30
_SAMPLE = 6


class Text(NamedTuple):
    row: Row
    column: int
    cell: str


class Account:
    def __init__(self, sheet: Sheet, given: Overrides, draft: Draft, ring: Collection[str] = ()) -> None:
        self.sheet, self.given, self.draft = sheet, given, draft
        self.ring = {*map(str, given.sites or ring)}
        """Names that are known to be sites, whatever they look like."""
        self.wanted = choices.wanted_rows(sheet, given)
        """The rows that the user chose by their numbers. Nothing is guessed about those."""
        self.header = Row(0, [])
        self.said: dict[int, str] = {}
        self.body: list[Row] = []
        """The rows that are planned."""
        self.unit: str | None = None
        """What bare numbers were taken for, if the table has any."""
        self.label = ""
        """The header or the corner of those numbers."""
        self.chooses: set[int] = set()
        """The columns by which `only` chose rows."""
        self._keys: dict[int, str] = {}
        self._rest = {row.number: row for row in sheet.rows}
        draft.applied |= {key} if (key := choices.rows_key(sheet, given)) else set()

    @property
    def ignored(self) -> set[int]:
        return {column for column, meaning in self.said.items() if meaning == headers.IGNORE}

    def wants(self, row: Row) -> bool:
        return self.wanted is None or row.number in self.wanted

    def rest(self) -> list[Row]:
        """The sheet without the cells that have been taken."""
        return list(self._rest.values())

    def columns_left(self) -> set[int]:
        """Those in which the planned rows have cells that have not been taken."""
        rows = filter(None, (self._rest.get(row.number) for row in self.body))
        return {column for row in rows for column, cell in enumerate(row.cells) if cell}

    def take(self, use: Use, rows: Iterable[Row], columns: Collection[int] | None = None) -> list[str]:
        """Gives the cells that had not been taken before. Without `columns`, the whole of each row is meant."""
        wanted, taken = None if columns is None else dict.fromkeys(columns), []
        for row in filter(None, [self._rest.get(row.number) for row in rows]):
            left = row.cells.copy()
            for column in wanted if wanted is not None and len(wanted) < len(left) else range(len(left)):
                if column < len(left) and left[column] and (wanted is None or column in wanted):
                    taken.append(left[column])
                    left[column] = ""
            if any(left):
                self._rest[row.number] = Row(row.number, left)
            else:
                del self._rest[row.number]
        self.draft.cells[use] += len(taken)
        return taken

    def use(self, use: Use, rows: Sequence[Row], columns: Collection[int]) -> None:
        """Take cells that the plan rests on, and so have to be known and meant."""
        self.take(use, rows, columns)
        self.draft.unreadable += self.sheet.faults(rows, columns)
        self._doubt_looks(rows, columns)

    def _list(self, use: Use, part: str, texts: list[str]) -> None:
        """Tell the user of cells that are not used."""
        if texts:
            sample = ", ".join(first_few([*dict.fromkeys(text[:60] for text in texts)], _SAMPLE))
            self.draft.unused.append(
                Unused(self.sheet.name, part, use, textwrap.shorten(sample, 80, placeholder=" ..."))
            )

    def leave_rows(self, use: Use, rows: Sequence[Row]) -> None:
        self._list(use, rows_named(rows), self.take(use, rows))

    def leave_sheet(self, use: Use) -> None:
        self._list(use, WHOLE_SHEET, self.take(use, self.sheet.rows))

    def leave_cells(self, use: Use, part: str, cells: Iterable[tuple[Row, int]]) -> None:
        self._list(use, part, [text for row, column in cells for text in self.take(use, [row], [column])])

    def leave_column(self, use: Use, column: int) -> None:
        self._list(use, self.column_name(column), self.take(use, self.body, [column]))

    def head(self, header: Row, first: int | None = None) -> None:
        """Take the header, which may start on an earlier row, and wherever a new page repeats it."""
        self.header, self.said = header, choices.said_of(self.sheet, header, self.given)
        self._keys = choices.header_keys(self.sheet, header)
        own = [row.cells for row in self.sheet.rows if (first or header.number) <= row.number <= header.number]
        self.take(Use.LABEL, (row for row in self.sheet.rows if row.cells in own))
        self.draft.applied |= {*choices.named_columns(self.given.column, self.sheet, header).values()}

    def list_columns(
        self, meanings: Mapping[int, str], offered: Callable[[int], tuple[str, ...]], rows: Sequence[Row] = ()
    ) -> None:
        """Record what each column was taken for. `only` can choose among the values that `rows` have in the others."""
        self.draft.row_keys.append(choices.of_sheet(self.sheet, ROWS))
        headed = {column for column, cell in enumerate(self.header.cells) if cell}
        for column in sorted(headed | self.columns_left() | meanings.keys()):
            values = (
                []
                if column in meanings
                else [str(cell) or BLANK for cell in dict.fromkeys([row.at(column) for row in rows])]
            )
            self.draft.columns.append(
                Column(
                    self.sheet.name, letter(column), str(self.header.at(column)), self.key(column),
                    meanings.get(column, "chooses the rows" if column in self.chooses else ""), offered(column),
                    tuple(values) if 1 < len(values) <= _MOST_VALUES else (),
                )
            )  # fmt: skip

    def key(self, column: int) -> str:
        """What the options call this column."""
        return self._keys.get(column) or choices.of_sheet(self.sheet, f"column {letter(column)}")

    def column_name(self, column: int) -> str:
        header = self.header.at(column)
        return f"column {letter(column)}" + (f" ({shown(header)})" if header else "")

    def meaning(self, column: int, meaning: str) -> Give:
        """The advice to say that a column means this."""
        return Give("column", {self.key(column): meaning})

    def doubt_column(self, column: int, *parts: str | Named) -> None:
        self.draft.warn(f"{self.sheet.place}, {self.column_name(column)}", *parts)

    def keeping(self, rows: Iterable[Row] = (), *, without: Iterable[Row] = ()) -> Give:
        """The advice to read the rows that are planned, with some more or without some."""
        dropped = {row.number for row in without}
        return choices.keep_rows(self.sheet, (row for row in (*self.body, *rows) if row.number not in dropped))

    def drop_totals(self, verdicts: Mapping[int, Verdict], otherwise: str) -> None:
        """Take totals out of the body. The verdicts are by the rows' numbers, and `otherwise` is such as `a site`."""
        certain, likely, possible = ([row for row in self.body if verdicts.get(row.number) is own] for own in Verdict)
        self.body = [row for row in self.body if verdicts.get(row.number, Verdict.POSSIBLE) is Verdict.POSSIBLE]
        self.leave_rows(Use.TOTAL, certain + likely)
        if likely:
            advice = either(self.keeping(likely), "to plan it", self.keeping())
            self.draft.warn(f"{self.sheet.place}, {rows_named(likely)}", Verdict.LIKELY.sentence(otherwise), advice)
        if possible:
            advice = either(self.keeping(without=possible), "to leave it out", self.keeping())
            self.draft.warn(f"{self.sheet.place}, {rows_named(possible)}", Verdict.POSSIBLE.sentence(otherwise), advice)

    def around(self) -> list[Text]:
        """The cells that are still unexplained, outside the rows that are planned."""
        planned = {row.number for row in self.body}
        rows = [row for row in self.rest() if row.number not in planned]
        if self.wanted is not None:  # an earlier table has titles of its own
            earlier = (row for row in rows if row.number < self.header.number and any(map(is_amount, row.filled)))
            start = max((row.number for row in earlier), default=0)
            rows = [row for row in rows if row.number > start]
        return [Text(row, column, cell) for row in rows for column, cell in enumerate(row.cells) if cell]

    def _doubt_looks(self, rows: Sequence[Row], columns: Collection[int]) -> None:
        """The author may have meant to leave out what is hidden or struck out."""
        sheet = self.sheet
        used = {row.number for row in rows} - (self.wanted or set())
        struck = {number for number, column in sheet.struck if number in used and column in columns}
        hidden = used.intersection(sheet.hidden_rows)
        for numbers, state in ((hidden, "hidden or filtered out"), (struck, "struck out, wholly or in part")):
            if numbers:
                found = f"{named('row', sorted(numbers))} {'is' if len(numbers) == 1 else 'are'} {state}"
                others = self.keeping(without=(row for row in rows if row.number in numbers))
                advice = either(others, "to leave that out", self.keeping())
                self.draft.warn(sheet.place, f"{found}, and still planned. ", advice)
        for column in sorted(set(columns).intersection(sheet.hidden_columns) - self.said.keys()):
            found = f"column {letter(column)} is hidden, and still used. "
            self.draft.warn(sheet.place, found, Give("column"), " to say what it means, or to ignore it.")
