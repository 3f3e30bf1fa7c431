"""How a file was read, as tables for its author to check."""

import itertools
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from ringcode_engine.base.errors import InputError
from ringcode_engine.base.messages import PYTHON, Kind, kind_of, warnings_first
from ringcode_engine.base.values import Rows, counted, first_few, in_a_sentence
from ringcode_engine.files.draft import Draft, Use
from ringcode_engine.files.instance_files import link_rows, price_table, ring_table
from ringcode_engine.files.rates import amount, is_bare, size_of
from ringcode_engine.files.tables.need_columns import NEED_COLUMNS
from ringcode_engine.files.traffic import described
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.lines import Line
from ringcode_engine.model.signals import signal_of

READING_TITLES = {
    "sites": "The sites, in the order of the ring",
    "services": "The services, where <> runs both ways and > runs one way",
    "prices": "The prices",
    "links": "The links in service",
    "columns": "What each column was taken for",
    "not used": "What was not used",
}


@dataclass(frozen=True)
class Reading:
    """An instance, with what was made of the file that it came from."""

    instance: Instance
    columns: Rows
    """Each column of each table, with what it was taken for."""
    unused: Rows
    """The parts of the file that the instance owes nothing to."""
    cells: dict[str, int]
    """How many of a table's cells were taken for each thing, such as `traffic` or `a total`."""

    @classmethod
    def of(cls, instance: Instance, draft: Draft) -> Self:
        return cls(
            instance,
            column_rows(draft),
            unused_rows(draft),
            {str(use): draft.cells[use] for use in Use if draft.cells[use]},
        )

    @property
    def warnings(self) -> list[str]:
        """What may make the instance differ from what was meant. Each names the option that settles it."""
        return list(map(PYTHON.sentence, warnings_first(self.instance.messages)[0]))

    @property
    def remarks(self) -> list[str]:
        """The instance's other notes, as messages, less those that the summary and the tables already give."""
        others = warnings_first(self.instance.messages)[1]
        uses = ", ".join(f"{use} ({count:,})" for use, count in self.cells.items())
        account = [f"What the {sum(self.cells.values()):,} cells with content were taken for: {uses}."] if uses else []
        return [*account, *(text for text in others if kind_of(text) is not Kind.SUMMARY)]

    @property
    def summary(self) -> str:
        """What the instance holds, and the total of its rates."""
        instance = self.instance
        sent = [(group, rate) for group in instance.groups for rate in _rates(group)]
        total = counted(sum(rate for _, rate in sent), "unit")
        if line := instance.clients_line:
            total += f", or {_figure(sum(_gigabits(group, rate, line) for group, rate in sent))} Gbit/s"
        capacity = (
            f"A wavelength{f' of {instance.line}' if instance.line else ''} carries {counted(instance.g, 'unit')}."
        )
        if instance.prices:
            capacity = f"The lines are {in_a_sentence(line.name for line in instance.prices.lines)}."
        hub = f" The hub is {instance.hub}." if instance.hub else ""
        length = f" The ring is {_figure(sum(filter(None, instance.km)))} km long." if instance.km else ""
        if instance.open_span is not None:
            length += f" It is open after {instance.ring[instance.open_span]}."
        listed = f" It has {counted(len(instance.links), 'link')} in service." if instance.links else ""
        return f"Read {described(instance.groups)}. The total of the rates is {total}. {capacity}{length}{listed}{hub}"

    @property
    def tables(self) -> dict[str, Rows]:
        """`sites`, `services`, `columns` and `not used`, each as a list of rows, and any `prices` and `links`."""
        instance = self.instance
        sites = [
            {"site": row["site"]} | ({"km to the next": row["km"]} if instance.km else {})
            for row in ring_table(instance)
        ]
        stated = {
            column: key for column, key in NEED_COLUMNS.items() if any(key in one.needs for one in instance.groups)
        }
        services = [
            _service(group, instance.clients_line)
            | {column: str(group.needs.get(key, "")) for column, key in stated.items()}
            for group in instance.groups
        ]
        listed = price_table(instance.prices)
        prices = [
            {column: str(row.get(column) or ("0" if column == "price" else "")) for column in listed[0]}
            for row in listed
        ]
        entries = link_rows(instance)
        blank = dict.fromkeys(itertools.chain(*entries), "")
        links = [blank | row for row in entries]
        tables = zip(READING_TITLES, (sites, services, prices, links, self.columns, self.unused), strict=True)
        return {name: rows for name, rows in tables if rows or name not in ("prices", "links")}


def column_rows(draft: Draft) -> Rows:
    """The sites along the top of a matrix share a row."""
    rows = []
    for (sheet, meaning), run in itertools.groupby(draft.columns, lambda column: (column.sheet, column.meaning)):
        columns = list(run)
        for part in [columns] if meaning in ("site", "group") else [[column] for column in columns]:
            letters = part[0].letter + (f" to {part[-1].letter}" if len(part) > 1 else "")
            header = ", ".join(first_few([column.header for column in part if column.header], 4))
            rows.append(_on(sheet) | {"column": letters, "header": header, "taken for": meaning or "not used"})
    return rows


def unused_rows(draft: Draft) -> Rows:
    return [
        _on(part.sheet) | {"part": part.part, "taken for": str(part.use), "it holds": part.content}
        for part in draft.unused
    ]


def _on(sheet: str | None) -> dict[str, Any]:
    return {} if sheet is None else {"sheet": sheet}


def _service(group: Group, line: Line | None) -> dict[str, Any]:
    if group.all_to_all:
        ends = " <> ".join(group.members) if len(group.members) == 2 else f"among {'; '.join(group.members)}"
    else:
        ends = f"{'; '.join(group.senders)} > {'; '.join(group.receivers)}"
    sizes = {"units": list(map(str, _rates(group)))}
    if line:
        sizes["Gbit/s"] = [_figure(_gigabits(group, rate, line)) for rate in _rates(group)]
    row = {"service": group.name, "ends": ends, "signal": signal_of(group) if group.client else ""}
    return row | {name: "; ".join(figures) for name, figures in sizes.items()}


def _rates(group: Group) -> list[int]:
    """One for the service, or one for each sender if they differ."""
    rates = list(group.senders.values())
    return rates if len({*rates}) > 1 else rates[:1]


def _gigabits(group: Group, units: int, line: Line) -> float:
    """The clients' own rate where that is known, and otherwise the size of the units."""
    with suppress(InputError):
        if group.client and (size := size_of(group.client)) and not is_bare(group.client):
            clients, rest = divmod(units, amount(group.client, line).units)
            if not rest:
                return clients * size
    return float(units * line.unit_megabits / 1000)


def _figure(number: float) -> str:
    return f"{round(number, 6):,.12g}"
