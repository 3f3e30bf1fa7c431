"""Which form a sheet has, and which sheets of a workbook to plan."""

import itertools
from collections.abc import Sequence

from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.base.messages import Kind, Message, Named, warning
from ringcode_engine.base.values import as_list
from ringcode_engine.files.draft import Draft, DraftGroup, Overrides
from ringcode_engine.files.sheets import Sheet, delimited_sheet, separators
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.demands import Demands, find_demands, read_demands
from ringcode_engine.files.tables.headed import HEADER_ROWS, HeadedTable, candidates, find_table, report, select_rows
from ringcode_engine.files.tables.marks import Marks, find_marks, read_marks
from ringcode_engine.files.tables.memberships import holds_memberships, read_memberships
from ringcode_engine.files.tables.ring_sheet import is_ring_sheet, read_ring_sheet
from ringcode_engine.files.tables.services import read_services

SheetForm = HeadedTable | Demands | Marks
_SAMPLE = 50_000
_FIBRE_SHEETS = ("links", "spans", "fibres", "fibers", "eqpt")
_HELP_SHEET = "help"


def find_form(sheet: Sheet) -> SheetForm | None:
    table, demands, marks = find_table(sheet), find_demands(sheet), find_marks(sheet)
    if table and marks and marks.header == table.header and "members" not in table.columns:
        table = None  # its sites have names such as `Site A`, which can also head the end of a circuit
    if demands and table and table.header.number < demands.header.number:
        return table
    if demands and demands.is_doubtful(sheet):
        return table or marks or demands
    return demands or table or marks


def read_sheet(sheet: Sheet, given: Overrides, draft: Draft) -> None:
    form = find_form(sheet)
    if isinstance(form, Demands):
        read_demands(sheet, form, given, draft)
    elif isinstance(form, Marks):
        read_marks(sheet, form, given, draft)
    elif form is None:
        raise _no_table(sheet.place, [sheet])
    else:
        select_rows(form, given, draft)
        if holds_memberships(form):
            read_memberships(form, draft)
        else:
            read_services(form, given, draft)
        report(form, draft)


def read_text_table(text: str, name: str, given: Overrides, draft: Draft) -> None:
    heads = {separator: delimited_sheet(text[:_SAMPLE], name, separator) for separator in separators(text)}
    forms = {separator: form for separator, head in heads.items() if (form := find_form(head))}
    if not forms:
        raise _no_table(name, list(heads.values()))
    separator = min(forms, key=lambda sign: (isinstance(forms[sign], Marks), forms[sign].header.number))
    read_sheet(delimited_sheet(text, name, separator), given, draft)


def read_workbook(sheets: list[Sheet], given: Overrides, draft: Draft) -> None:
    rings = [sheet for sheet in sheets if is_ring_sheet(sheet) and not find_table(sheet)]
    others = [sheet for sheet in sheets if sheet not in rings]
    chosen = _traffic_sheets(others) if given.sheet is None else _named_sheets(sheets, given, draft)
    if not chosen:
        raise _no_table(draft.place, others)
    unused = [sheet for sheet in others if sheet.rows and sheet not in chosen]
    if names := [shown(sheet.name) for sheet in unused if headers.word(str(sheet.name)) != _HELP_SHEET]:
        draft.note(draft.place, f"the traffic comes from {_listing(chosen)}. Not used: {', '.join(names[:10])}.")
    for sheet in unused if given.sheet is None else ():
        if not sheet.hidden and headers.word(str(sheet.name)) not in (*_FIBRE_SHEETS, _HELP_SHEET):
            draft.notes += (warning(problem, " Until then, it is not planned.") for problem in _lacks([sheet], 1))
    for sheet in rings:
        if sheet not in chosen:
            read_ring_sheet(sheet, draft)
    found = []
    for sheet in chosen:
        before = len(draft.groups)
        read_sheet(sheet, given, draft)
        found.append(draft.groups[before:])
    for (first, some), (second, more) in itertools.combinations(zip(chosen, found, strict=True), 2):
        alike = some and set(map(_kind, some)) == set(map(_kind, more))
        repeated = {group.name for group in some} & {group.name for group in more}
        if given.sheet is None and (alike or any(group.name in repeated and not group.is_circuit for group in more)):
            raise InputError.of(
                f"the sheets {_listing([first, second])} each hold groups. Choose one with ",
                Named("sheet"),
                ", or name there each sheet to plan.",
                place=draft.place,
            )
        for group in more:
            group.name = f"{group.name} ({second.name})" if group.name in repeated else group.name


def _traffic_sheets(sheets: list[Sheet]) -> list[Sheet]:
    found = [(sheet, form) for sheet in sheets if (form := find_form(sheet))]
    found = [
        (sheet, form) for sheet, form in found if len(found) == 1 or headers.word(str(sheet.name)) not in _FIBRE_SHEETS
    ]
    # Beside a table of groups, a matrix of marks is most likely another view of the same groups.
    # Beside any other traffic, one without rates is most likely a list of the sites' properties.
    if any(isinstance(form, HeadedTable) and "members" in form.columns for _, form in found):
        found = [(sheet, form) for sheet, form in found if not isinstance(form, Marks)]
    elif not all(isinstance(form, Marks) for _, form in found):
        found = [(sheet, form) for sheet, form in found if not isinstance(form, Marks) or form.has_rates]
    return [sheet for sheet, _ in found if not sheet.hidden] or [sheet for sheet, _ in found]


def _named_sheets(sheets: list[Sheet], given: Overrides, draft: Draft) -> list[Sheet]:
    by_name = {str(sheet.name).casefold(): sheet for sheet in sheets}
    wanted = {str(name).casefold(): name for name in as_list(given.sheet)}
    for folded, name in wanted.items():
        if folded not in by_name:
            names = (str(sheet.name) for sheet in sheets)
            raise InputError.of(f"has no sheet {shown(name)}. {suggestion(name, names)}", place=draft.place)
    return [by_name[folded] for folded in wanted]


def _kind(group: DraftGroup) -> tuple[bool, ...]:
    """Sheets with the same kinds of service may be versions of one another."""
    unequal = len({rate.value for rate in group.rates} - {""}) > 1
    return group.is_circuit, group.receivers is None, len(group.senders) == 1, unequal


def _listing(sheets: Sequence[Sheet]) -> str:
    return " and ".join(shown(sheet.name) for sheet in sheets)


def _lacks(sheets: Sequence[Sheet], most: int) -> list[str]:
    """What the row that is most like a header lacks, if that is at most so many columns."""
    tables = (table for sheet in sheets for table in candidates(sheet) if len(table.columns) > 2 - most)
    table = min(tables, key=lambda table: (len(table.lacking), -len(table.columns)), default=None)
    if table is None or not 0 < len(table.lacking) <= most:
        return []
    return [
        Message(
            f"the header {shown(table.header.cells)} has no column for "
            f"{' or '.join(map(repr, table.lacking))}. Add or rename one.",
            place=table.sheet.where(table.header),
        )
    ]


def _no_table(place: str, sheets: Sequence[Sheet]) -> InputError:
    faults = [problem for sheet in sheets for problem in sheet.faults(sheet.rows[:HEADER_ROWS], dates=False)]
    forms = Message(
        "no table of traffic was found. It needs the headers group, members, rate; or group, site, rate; "
        "or from, to, rate; or a matrix.",
        kind=Kind.NO_TRAFFIC,
        place=place,
    )
    return InputError(*(_lacks(sheets, 1) or [forms, *_lacks(sheets, 2)]), *dict.fromkeys(faults))
