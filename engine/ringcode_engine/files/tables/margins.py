"""The rows and columns of totals round a matrix, whether of demands or of marks."""

from collections import Counter
from collections.abc import Callable

from ringcode_engine.files.cells import rate_text
from ringcode_engine.files.draft import Use
from ringcode_engine.files.rates import is_amount, is_zero
from ringcode_engine.files.tables import headers, totals
from ringcode_engine.files.tables.account import Account


def drop_totals(
    account: Account, label: int | None, top: dict[int, str], value: Callable[[str], str] = str
) -> dict[int, str]:
    """Take totals out of the account's body, and give the columns that are left. `value` says what a cell adds."""
    rows, columns = account.body, sorted(top)
    if not rows or not columns:
        return top
    down, along = [row.at(label) for row in rows], [top[column] for column in columns]
    figures = totals.sizes((value(rate_text(row.at(column), "")) for column in columns) for row in rows)
    place = dict(zip(along, columns, strict=True))
    diagonal = {name: row.at(place[name]) for name, row in zip(down, rows, strict=True) if name in place and name}
    usual = Counter(diagonal.values())
    crossings = {
        name: is_zero(cell) or (None if usual[cell] > 1 and not is_amount(cell) else False)
        for name, cell in diagonal.items()
    }
    sites = account.ring | {top[column] for column in account.said.keys() & top.keys()}
    by_row, by_column = (
        totals.in_matrix(names, table, crossings, sites) for names, table in ((down, figures), (along, figures.T))
    )
    # A name on both sides is one thing. If only its row or its column adds up, that is by chance.
    found = [
        {names[index]: verdict for index, verdict in own.items()} for names, own in ((down, by_row), (along, by_column))
    ]
    by_chance = {name for name in diagonal if not all(name in own for own in found) and not totals.says_total(name)}
    for index, verdict in by_column.items():
        column = columns[index]
        if along[index] not in by_chance and not verdict.is_certain:
            as_site, ignoring = account.meaning(column, "site"), account.meaning(column, headers.IGNORE)
            account.doubt_column(
                column, verdict.sentence("a site"), " ", as_site, " to plan it, or ", ignoring, " to leave it out."
            )
    if account.wanted is None:
        verdicts = {
            rows[index].number: verdict._replace(is_certain=True) if down[index] in found[1] else verdict
            for index, verdict in by_row.items()
            if down[index] not in by_chance
        }
        account.drop_totals(verdicts, "a site")
    dropped = [
        columns[index] for index, verdict in by_column.items() if verdict.is_total and along[index] not in by_chance
    ]
    for column in dropped:
        account.leave_column(Use.TOTAL, column)
    return {column: name for column, name in top.items() if column not in dropped}
