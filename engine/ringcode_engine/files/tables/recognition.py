"""Which form a sheet has, and what to say if it has none."""

from ringcode_engine.base.errors import collecting
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.sheets import Sheet, delimited_sheet, separators
from ringcode_engine.files.tables import choices, headers, leftovers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.demands import read_demands
from ringcode_engine.files.tables.headed import HeadedTable, find_table
from ringcode_engine.files.tables.lists import read_list
from ringcode_engine.files.tables.marks import Marks, find_marks, read_marks
from ringcode_engine.files.tables.matrices import Matrix, find_matrix
from ringcode_engine.files.tables.unrecognised import nearest, refuse_sheets

SheetForm = HeadedTable | Matrix | Marks
_SAMPLE = 50_000


def find_form(sheet: Sheet, given: Overrides) -> SheetForm | None:
    table, matrix, marks = find_table(sheet, given), find_matrix(sheet, given), find_marks(sheet, given)
    if table and any(
        text not in ("site", headers.IGNORE)
        for column, text in choices.said_of(sheet, table.header, given).items()
        if not matrix or column != matrix.label
    ):
        return table  # the user has said what its columns are
    if table and marks and marks.header == table.header and "members" not in table.columns:
        table = None  # its sites have names such as `Site A`, which can also head the end of a circuit
    if matrix and table and table.header.number < matrix.header.number:
        return table
    if matrix and matrix.label is None:
        return table or matrix
    if matrix and matrix.is_doubtful():
        return table or marks or matrix
    return matrix or table or marks


def read_sheet(account: Account) -> None:
    """Even a refusal is left in the draft, whose columns and fields the Planner still has to show."""
    with collecting(account.draft.unreadable):
        _read_form(find_form(account.sheet, account.given), account)


def _read_form(form: SheetForm | None, account: Account) -> None:
    if isinstance(form, Matrix):
        read_demands(form, account)
    elif isinstance(form, Marks):
        read_marks(form, account)
    elif form is None:
        refuse_sheets([account.sheet], account.given, account.draft)
        return
    else:
        read_list(form, account)
    leftovers.settle(account, is_list=isinstance(form, HeadedTable))


def read_text_table(text: str, name: str, given: Overrides, draft: Draft) -> None:
    heads = {separator: delimited_sheet(text[:_SAMPLE], name, separator) for separator in separators(text)}
    forms = {separator: form for separator, head in heads.items() if (form := find_form(head, given))}
    if forms:
        separator = min(forms, key=lambda sign: (isinstance(forms[sign], Marks), forms[sign].header.number))
    else:
        separator = max(
            heads, key=lambda sign: len(nearest(heads[sign], given).header.cells) if heads[sign].rows else 0
        )
    read_sheet(Account(delimited_sheet(text, name, separator), given, draft))
