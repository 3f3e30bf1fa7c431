"""Reading a demand matrix. Each row sends to each column, unless the matrix says otherwise."""

import itertools
import re

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.messages import Drop, Give, Named, either
from ringcode_engine.files.cells import NOTHING, rate_text
from ringcode_engine.files.draft import Draft, DraftGroup, Rate, Use
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import is_bare, is_zero
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.marks import YES
from ringcode_engine.files.tables.matrices import FILLERS, Matrix
from ringcode_engine.files.tables.matrix_sites import sites_of
from ringcode_engine.files.tables.services import make_two_way, name_services
from ringcode_engine.files.tables.stated_units import settle_unit
from ringcode_engine.files.units import ROUND_UP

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
    side, top = sites_of(matrix, account)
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
    turned = {pair[::-1]: rate for pair, rate in fillers.items()}
    fill_a_triangle = len(fillers) > 1 and _is_triangle(rates, order) and _is_triangle(rates | turned, order)
    if not fillers or (rates and (fill_a_triangle or has_filled_diagonal)):
        return rates
    marks = {pair: Rate(rate.place, "1") for pair, rate in fillers.items() if rate.value.casefold() in YES}
    if marks and rates and not account.given.unit:
        found = "a mark among numbers is taken for a rate of 1 unit. Write 0 if there is no traffic, or "
        confirming = Give("unit", unit or ROUND_UP)
        account.draft.warn(next(iter(marks.values())).place, found, confirming, " to confirm this.")
    rates |= fillers | marks
    return {pair: rates[pair] for pair in itertools.product(side.values(), top.values()) if pair in rates}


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
