"""The doubts about a workbook's sheets: those that are not planned but may be traffic, and the other way round."""

import re
from collections.abc import Sequence

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Give, Message, either
from ringcode_engine.files import units
from ringcode_engine.files.draft import Draft, Use
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import is_amount
from ringcode_engine.files.sheets import HEADER_ROWS, Sheet
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.leftovers import ENDED
from ringcode_engine.files.tables.link_sheet import is_named_links, names_lines
from ringcode_engine.files.tables.marks import Marks
from ringcode_engine.files.tables.matrices import Matrix
from ringcode_engine.files.tables.recognition import SheetForm
from ringcode_engine.files.tables.stated_units import doubt_unit
from ringcode_engine.files.tables.unrecognised import nearest, offer_columns

FIBRE_SHEETS = ("links", "spans", "fibres", "fibers", "eqpt")
HELP_SHEET = "help"


def sheet_word(sheet: Sheet) -> str:
    return headers.word(sheet.name or "")


def leave_sheet(sheet: Sheet, form: SheetForm | None, planned: Sequence[Account]) -> None:
    """A sheet that may hold traffic gets a warning, unless the user has chosen the sheets."""
    given, draft, is_help = planned[0].given, planned[0].draft, sheet_word(sheet) == HELP_SHEET
    use = Use.NOTE if given.sheet is None else Use.LEFT_OUT
    if given.sheet is None and not is_help and (doubt := _doubt(sheet, form, given, draft)):
        names, use = [account.sheet.name for account in planned], Use.NOTHING
        with_it, without = Give("sheet", [*names, sheet.name]), Give("sheet", names)
        advice = either(with_it, "to plan it too", without) if form else Message("Otherwise, ", without, ".")
        draft.warn(sheet.place, doubt, " ", advice)
    elif given.links is None and is_named_links(sheet) and names_lines(sheet):
        draft.note(sheet.place, "if it lists the links in service, ", Give("links", draft.place), ".")
    elif not form and not is_help:
        remarks = (row for row in sheet.rows[:HEADER_ROWS] if len(row.filled) < 3)
        texts = [(sheet.where(row), cell) for row in remarks for cell in row.filled if units.is_statement(cell)]
        for account in planned:
            doubt_unit(account, [] if account.unit or units.says_units(account.label) else texts)
    Account(sheet, given, draft).leave_sheet(use)


def _doubt(sheet: Sheet, form: SheetForm | None, given: Overrides, draft: Draft) -> str:
    if isinstance(form, Matrix):
        other, is_certain = form.other_content(sheet)
        is_a_summary = form.is_pivot and form.sites <= draft.sites
        marked = f" that is marked {shown(other)}" if other else ""
        found = f"it {'is hidden, and ' if sheet.hidden else ''}holds a matrix{marked}, which is not planned."
        return "" if is_certain or is_a_summary else found
    if sheet_word(sheet) in FIBRE_SHEETS:
        return ""
    if isinstance(form, Marks):
        is_inventory = form.header.at(form.label) and not form.has_marks and not form.has_rates
        return "" if is_inventory else "it holds a matrix, which is not planned beside the other traffic."
    if form:
        return "it holds a table that may be traffic, which is not planned."
    table, sites = nearest(sheet, given), draft.sites
    rows = [row for row in sheet.rows[:HEADER_ROWS] if row.number > table.header.number]
    circuits = [row for row in rows if len(sites.intersection(row.cells)) > 1 and any(map(is_amount, row.filled))]
    is_measured = any(
        units.other_unit(cell) or units.other_quantity(cell) for cell in (*table.header.cells, sheet.name or "")
    )
    is_a_list = (len(table.lacking) == 1 and len(table.columns) > 1) or (circuits and not is_measured)
    return Message("it is not planned. ", offer_columns(table, given, draft)) if is_a_list and not sheet.hidden else ""


def doubt_planned(account: Account, form: SheetForm | None, planned: Sequence[Account]) -> None:
    """For one of several sheets that are planned without the user's word."""
    name = account.sheet.name or ""
    texts = [name, *(cell for row in form.titles for cell in row.filled)] if isinstance(form, Matrix) else []
    is_unexplained = texts and account.unit == units.WHOLE and not units.says_units(account.label)
    if ENDED.match(name):
        found = "its name says that its services have ended"
    elif is_unexplained and not any(re.search(r"(?i)traffic|demand|circuit|matrix", text) for text in texts):
        found = "nothing says that its matrix is traffic"
    else:
        return
    names = [other.sheet.name for other in planned]
    advice = either(Give("sheet", [other for other in names if other != name]), "to leave it out", Give("sheet", names))
    account.draft.warn(account.sheet.place, f"{found}, but it is planned with the other sheets. ", advice)
