"""The rows and columns of totals round a matrix, whether of demands or of marks."""

from collections.abc import Callable, Collection

from ringcode_engine.base.messages import either
from ringcode_engine.files.cells import rate_text
from ringcode_engine.files.draft import Use
from ringcode_engine.files.tables import headers, totals
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.totals import Verdict


def drop_totals(
    account: Account,
    label: int | None,
    top: dict[int, str],
    value: Callable[[str], str] = str,
    sites: Collection[str] = (),
    lone: Verdict | None = None,
) -> dict[int, str]:
    """Take totals out of the account's body, and give the columns that are left. `value` says what a cell adds."""
    rows, columns = account.body, sorted(top)
    if not rows or not columns:
        return top
    down, along = [row.at(label) for row in rows], [top[column] for column in columns]
    cells = [[value(rate_text(row.at(column), "")) for column in columns] for row in rows]
    known = {*sites, *account.ring, *(top[column] for column in account.said.keys() & top.keys())}
    by_row, by_column = totals.in_matrix(down, along, cells, known, lone)
    if account.wanted is None:  # a name on both sides needs only the warning about its column
        warned = {along[index] for index in by_column}
        verdicts = {
            rows[index].number: Verdict.CERTAIN if down[index] in warned else verdict
            for index, verdict in by_row.items()
            if down[index] not in warned or verdict is not Verdict.POSSIBLE
        }
        account.drop_totals(verdicts, "a site")
    top = dict(top)
    for column, verdict in ((columns[index], verdict) for index, verdict in by_column.items()):
        if verdict is not Verdict.CERTAIN:
            as_site, ignoring = account.meaning(column, "site"), account.meaning(column, headers.IGNORE)
            advice = either(as_site, "to plan it", ignoring, "to leave it out")
            account.doubt_column(column, verdict.sentence("a site"), advice)
        if verdict is not Verdict.POSSIBLE:
            account.leave_column(Use.TOTAL, column)
            del top[column]
    return top
