"""Reading a demand matrix. Each row sends to each column, unless the matrix says otherwise."""

import itertools
import re

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.messages import Drop, Give, Named, either
from ringcode_engine.base.values import first_few
from ringcode_engine.files.cells import NOTHING, fault, quantity, rate_text
from ringcode_engine.files.draft import Draft, DraftGroup, Rate, Use
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import is_amount, is_bare, is_zero
from ringcode_engine.files.sheets import Row, named
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.margins import drop_totals
from ringcode_engine.files.tables.marks import YES
from ringcode_engine.files.tables.matrices import FILLERS, Matrix
from ringcode_engine.files.tables.notes import signs_off
from ringcode_engine.files.tables.services import make_two_way, name_services
from ringcode_engine.files.tables.stated_units import settle_unit

Rates = dict[tuple[str, ...], Rate]


def read_demands(matrix: Matrix, account: Account) -> None:
    sheet, given, draft = account.sheet, account.given, account.draft
    account.head(matrix.header)
    other, is_certain = matrix.other_content(sheet)
    if other and not given.unit:
        advice = either(Give("unit", "Gbit/s"), "if it is", Give("unit", "units"), "if it is in units")
        if is_certain:
            raise InputError.of(
                f"the matrix is marked {shown(other)}, so it is not traffic. ", advice, place=sheet.place
            )
        draft.warn(sheet.place, f"the matrix is marked {shown(other)}, so it may not be traffic. ", advice)
    side, top = _names_given(matrix, account) if matrix.label is None else _names(matrix, account)
    said = headers.end_in(account.said.get(matrix.label, "")) if matrix.label is not None else ""
    columns_send, is_certain = (said == "to", True) if said else matrix.columns_send()
    rates = _rates(side, top, settle_unit(account, matrix.corner), account)
    _take_cells(matrix, top, "to" if columns_send else "from", account)
    if draft.unreadable:
        return
    if len(rates) > 2 * caps.GROUPS:
        raise InputError.of(
            f"has {len(rates):,} demands, and the limit is {caps.GROUPS:,}. Split it.", place=sheet.place
        )
    senders, receivers = ("column", "row") if columns_send else ("row", "column")
    if columns_send:
        rates = {pair[::-1]: rate for pair, rate in rates.items()}
        draft.note(sheet.place, "each column of the matrix sends to the rows.")
    down, along = list(side.values()), list(top.values())
    orders = [list(dict.fromkeys(names)) for names in ([*down, *along], [*along, *down])]
    # A triangle may leave out its empty first row or column.
    lacks_first_row = down and down[0] in along and set(down) != set(along)
    draft.site_order += orders[1] if lacks_first_row else orders[0]
    if not (given.both_ways or given.one_way) and any(_is_triangle(rates, order) for order in orders):
        both = Give("both_ways", True), "if each number is a circuit in both directions"
        one = Named("one_way", True), f"if it runs only from the {senders} to the {receivers}"
        draft.problem(sheet.place, "only one triangle of the matrix is filled. ", either(*both, *one))
    circuits = _circuits(rates, given, draft)
    if not is_certain and matrix.label is not None and any(circuit.receivers for circuit in circuits):
        found = f"it is not clear which way the matrix runs, and its {senders}s are taken to send. "
        sending, receiving = (account.meaning(matrix.label, end) for end in ("from", "to"))
        draft.warn(sheet.place, found, either(sending, "if the rows send", receiving, "if they receive"))
    draft.groups += circuits


def _take_cells(matrix: Matrix, top: dict[int, str], rows_are: str, account: Account) -> None:
    labels = [] if matrix.label is None else [matrix.label]
    account.draft.unreadable += account.sheet.faults([matrix.header], {*labels, *top})
    account.use(Use.LABEL, account.body, labels)
    account.use(Use.TRAFFIC, account.body, top.keys())
    planned = {row.number for row in account.body}
    for row in account.rest():
        columns = range(matrix.label or 0) if row.number in planned else range(len(row.cells))
        sides = [column for column in columns if headers.end_in(cell := row.at(column)) or cell == "Column Labels"]
        account.take(Use.LABEL, [row], sides)
    account.list_columns(
        dict.fromkeys(top, "site") | dict.fromkeys(labels, rows_are),
        lambda column: ("from", "to") if column in labels else headers.MATRIX_MEANINGS,
    )


def _names_given(matrix: Matrix, account: Account) -> tuple[dict[int, str], dict[int, str]]:
    """The site of each row, by its number, and of each column."""
    sites, account.body = list(map(str, account.given.sites)), matrix.body
    if len(sites) != len(matrix.top):
        raise InputError.of(
            f"this matrix of {len(matrix.top)} rows has only numbers, and no names for its sites. ", Give("ring"),
            " with their names in the order of its rows, or write the names along the top and down the side.",
            place=account.sheet.place,
        )  # fmt: skip
    return dict(zip((row.number for row in matrix.body), sites, strict=True)), dict(zip(matrix.top, sites, strict=True))


def _names(matrix: Matrix, account: Account) -> tuple[dict[int, str], dict[int, str]]:
    """The same from its labels, without totals, notes and what the user has left out."""
    ignored = account.ignored
    account.body = _site_rows(matrix, account)
    left_out = {matrix.top.get(column) for column in ignored}
    if rows := [row for row in account.body if row.at(matrix.label) in left_out]:
        account.leave_rows(Use.LEFT_OUT, rows)
        account.body = [row for row in account.body if row.at(matrix.label) not in left_out]
    down = {row.at(matrix.label) for row in account.body}
    top = {
        column: name
        for column, name in (matrix.top | _unnamed_columns(matrix, account)).items()
        if column not in ignored and (name in down or not _holds_only_text(account.body, column))
    }
    top = drop_totals(account, matrix.label, top)
    side = {row.number: row.at(matrix.label) for row in account.body}
    _check_names(matrix, side, top, account)
    return side, {column: name for column, name in top.items() if name}


def _site_rows(matrix: Matrix, account: Account) -> list[Row]:
    """They end where another matrix starts."""
    names, rows = set(matrix.top.values()), dict[int, Row]()
    seen, is_new_page = set[str](), False
    for row in matrix.body:
        name = row.at(matrix.label)
        if all(row.at(column) == matrix.header.at(column) for column in matrix.top) and name not in names - {
            matrix.corner
        }:
            is_new_page = True
            continue
        if account.wanted is None and is_new_page and name in seen:
            break
        is_filled = any(is_amount(quantity(cell := row.at(column))) or re.match("[#=]", cell) for column in matrix.top)
        is_site = name in names or fault(name, "") or (is_filled and not signs_off(name))
        if is_site and account.wants(row):
            rows[row.number], is_new_page = row, False
            seen.add(name)
    return list(rows.values())


def _unnamed_columns(matrix: Matrix, account: Account) -> dict[int, str]:
    """The one that follows the sites may hold totals, or the second halves of numbers with a decimal comma."""
    columns = range(min(matrix.top), max(matrix.top) + 2)
    free = (column for column in columns if column not in (*matrix.top, matrix.label) and not matrix.header.at(column))
    return {column: "" for column in free if any(row.at(column) for row in account.body)}


def _holds_only_text(rows: list[Row], column: int) -> bool:
    cells = [cell for row in rows if (cell := quantity(row.at(column))).casefold() not in NOTHING | FILLERS]
    return bool(cells) and not any(is_amount(cell) or re.match("[#=]", cell) for cell in cells)


def _check_names(matrix: Matrix, side: dict[int, str], top: dict[int, str], account: Account) -> None:
    sheet, draft, rows = account.sheet, account.draft, account.body
    for column in (column for column, name in top.items() if not name):
        for row in [row for row in rows if row.at(column)][:1]:
            found = f"{shown(row.at(column))} has no site above it. Name the column, or "
            draft.problem(sheet.where(row, column), found, account.meaning(column, headers.IGNORE), ".")
    down, along = list(side.values()), list(filter(None, top.values()))
    for names, places in ((down, list(map(sheet.where, rows))), (along, [sheet.where(matrix.header)] * len(along))):
        seen = set()
        for name, place in zip(names, places, strict=True):
            if not name or name in seen:
                what = f"the site {shown(name)} is listed twice" if name else "the row has no site"
                draft.problem(place, f"{what}. Give each site one row and one column.")
            seen.add(name)
    one_sided = set(down) ^ set(along)
    is_sparse = matrix.is_pivot or down[1:] == along[:-1] or down[:-1] == along[1:]
    slips = [(row, name) for row, name in zip(rows, along, strict=False) if {side[row.number], name} <= one_sided]
    if slips and len(down) == len(along) and not is_sparse:
        for row, name in slips:
            found = f"the site is {shown(side[row.number])} here, but {shown(name)} along the top."
            draft.problem(sheet.where(row), f"{found} Spell them alike.")
    elif not is_sparse and (
        lone := [shown(name) for name in (*down, *along) if name in one_sided and name not in account.ring]
    ):
        found = f"only one side of the matrix has the {named('site', lone)}. "
        draft.warn(
            sheet.place,
            found,
            Give("ring"),
            " to confirm the sites, or ",
            Give("only"),
            " or ",
            Named("column"),
            " to leave some out.",
        )
    elif matrix.may_lack_names and not account.ring:
        found = f"the numbers {', '.join(first_few(along, 3))} are taken for the sites' names, and not for traffic. "
        draft.warn(sheet.where(matrix.header), found, Give("ring"), " to confirm them, or to name the sites.")


def _rates(side: dict[int, str], top: dict[int, str], unit: str, account: Account) -> Rates:
    rates, fillers, within = Rates(), Rates(), []
    has_filled_diagonal = False
    for row in account.body:
        source = side[row.number]
        for column, target in top.items():
            text = rate_text(row.at(column), unit)
            if text in NOTHING or is_zero(text):
                continue
            is_filler = text.casefold() in FILLERS
            if source != target:
                (fillers if is_filler else rates)[source, target] = Rate(account.sheet.where(row, column), text, unit)
            elif is_filler:
                has_filled_diagonal = True
            else:
                within.append((row, column))
    if within:
        account.leave_cells(Use.LEFT_OUT, "traffic within a site, on the diagonal", within)
    if any(is_bare(rate.value) for rate in rates.values()):
        account.unit = unit
    order = list(dict.fromkeys([*side.values(), *top.values()]))
    fill_a_triangle = _is_triangle(rates, order) and _is_triangle(
        rates | {pair[::-1]: rate for pair, rate in fillers.items()}, order
    )
    if rates and ((fill_a_triangle and len(fillers) + has_filled_diagonal > 1) or (has_filled_diagonal and unit)):
        return rates
    marks = {pair: Rate(rate.place, "1") for pair, rate in fillers.items() if rate.value.casefold() in YES}
    if marks and rates:
        found = "a mark among numbers is taken for a rate of 1 unit. If it means that there is no traffic, write 0."
        account.draft.warn(next(iter(marks.values())).place, found)
    rates |= fillers | marks
    return (
        {pair: rates[pair] for pair in itertools.product(side.values(), top.values()) if pair in rates}
        if fillers
        else rates
    )


def _is_triangle(rates: Rates, order: list[str]) -> bool:
    place = {site: index for index, site in enumerate(order)}
    return len({place[source] < place[target] for source, target in rates}) == 1


def _circuits(rates: Rates, given: Overrides, draft: Draft) -> list[DraftGroup]:
    """A symmetric matrix holds two-way circuits, which are the same traffic, and which coding can serve."""

    def mirrors(pair: tuple[str, ...]) -> bool:
        texts = (rates[each].value.replace(",", ".") if each in rates else "" for each in (pair, pair[::-1]))
        return len({re.sub(r"\.0*$|(\.\d*[1-9])0+$", r"\1", text) for text in texts}) == 1

    two_way = given.both_ways or (not given.one_way and all(map(mirrors, rates)))
    circuits: dict[tuple[str, ...], DraftGroup] = {}
    for pair, rate in rates.items():
        if not (two_way and pair[::-1] in circuits):
            circuits[pair] = DraftGroup(rate.place, "", [pair[0]], [rate], [pair[1]], is_circuit=True)
            if two_way:
                make_two_way(circuits[pair])
        elif not mirrors(pair):
            draft.problem(
                rate.place,
                f"{shown(pair[0])} sends {shown(rate.value)} to {shown(pair[1])}, but gets "
                f"{shown(rates[pair[::-1]].value)} back. ",
                Drop("both_ways", True),
                " to carry each as it is written.",
            )
    name_services(groups := list(circuits.values()))
    return groups
