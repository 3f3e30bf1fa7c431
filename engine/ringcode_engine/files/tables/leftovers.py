"""The cells that no reader took. Those that could change the answer get a warning, and the others are notes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Give, Named, either
from ringcode_engine.base.values import counted, first_few, in_a_sentence
from ringcode_engine.files.cells import Date, quantity
from ringcode_engine.files.draft import Use
from ringcode_engine.files.overrides import BLANK
from ringcode_engine.files.rates import is_amount, is_zero
from ringcode_engine.files.sheets import Row, rows_named
from ringcode_engine.files.tables import choices, headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import unit_in
from ringcode_engine.files.tables.services import is_direction
from ringcode_engine.files.tables.stated_units import doubt_unit

Doubt = tuple[str | Named, ...]

# Words only add to the evidence: a column of a few repeated values is doubted whatever they are.
ENDED = re.compile(
    r"(?i)(ceased?|cancell?ed|decom(mission(ed|ing))?|disconnected|deprovision(ed|ing)|terminated|termination date"
    r"|retired|removed|deleted|inactive|offline|obsolete|stopped|closed)\b"
)
_STATE = re.compile(
    r"(?i)live|active|in service|planned|proposed|ordered|pending|future|forecast|spare|yes|no|true|false"
)
_NO = re.compile(r"(?i)|-|n|no|none|false|0|n/?a|1\+0|un-?protected|not protected")
_ONE_WAY, _BOTH_WAYS = (
    r"(?i)\b(uni(-?dir\w*)?|one[- ]way|simplex)\b",
    r"(?i)\b(bi(-?dir\w*)?|(two|both)[- ]ways?|duplex)\b",
)
_FIGURE = re.compile(r"\W?\d[\d.,]* ?(%|[a-z]{1,2}|miles?|\W)?")
_MOST_STATES = 5


def settle(account: Account, *, is_list: bool = False, numbers_matter: bool = True) -> None:
    """Call this once the sheet has been read. Only the rows of a list can be chosen by their states."""
    sheet, ignored = account.sheet, account.ignored
    tests = [*((_unknown_header, _protection, _states) if is_list else ()), *((_numbers,) if numbers_matter else ())]
    for column in sorted(account.columns_left()):
        if column in account.chooses:
            account.take(Use.SETTING, account.body, [column])
        elif column in ignored:
            account.leave_column(Use.LEFT_OUT, column)
        else:
            tally = Counter([row.at(column) for row in account.body])
            if doubt := next(filter(None, (test(account, column, tally) for test in tests)), ()):
                account.doubt_column(column, *doubt)
            account.leave_column(Use.NOTHING if doubt else Use.NOTE, column)
    texts = [(sheet.where(text.row), text.cell) for text in account.around()]
    doubt_unit(account, [(sheet.where(account.header), account.label), *texts])
    _doubt_direction(account, texts)
    _settle_rows(account)
    if sheet.values_only:
        account.draft.warn(sheet.place, "errors, merged cells and hidden rows could not be seen. Save it as xlsx.")


def _unknown_header(account: Account, column: int, tally: Counter[str]) -> Doubt:
    """Its cells show what it is."""
    values = list(filter(None, tally))
    has_bare_rates = account.unit is not None and not account.given.unit
    if has_bare_rates and all(map(unit_in, values)) and {*map(unit_in, values)} != {account.unit}:
        meaning = "unit"
    elif all(map(is_direction, values)) and any(map(_contradicts(account), values)):
        meaning = "direction"
    else:
        return ()
    advice = either(account.meaning(column, meaning), "to use it", account.meaning(column, headers.IGNORE))
    return f"it holds {_listing(values)}, but is not used. ", advice


def _contradicts(account: Account) -> Callable[[str], bool]:
    """A test of whether a text speaks of circuits that run otherwise than some that are planned."""
    if account.given.one_way or account.given.both_ways:
        return lambda text: False
    kinds = {group.receivers is None for group in account.draft.groups if group.is_circuit}
    return lambda text: any(re.search(_ONE_WAY if both_ways else _BOTH_WAYS, text) for both_ways in kinds)


def _doubt_direction(account: Account, texts: list[tuple[str, str]]) -> None:
    is_stated = any(column.meaning == "direction" for column in account.draft.columns)
    contradicts = _contradicts(account) if texts and not is_stated else lambda text: False
    for place, text in [(place, text) for place, text in texts if contradicts(text)][:1]:
        advice = either(Give("one_way", True), "if they run one way", Give("both_ways", True), "if they run both")
        account.draft.warn(place, f"{shown(text)} speaks of the circuits' direction, but is not used. ", advice)


def _protection(account: Account, column: int, tally: Counter[str]) -> Doubt:
    values = [value for value in tally if not _NO.fullmatch(value)]
    are_kinds = all(value in ("1+1", "1:1") or headers.PROTECTION.search(value) for value in values)
    if not values or not (are_kinds or headers.PROTECTION.search(account.header.at(column))):
        return ()
    advice = either(account.meaning(column, "protection"), "to use it", account.meaning(column, headers.IGNORE))
    return f"it may ask for protection ({_listing(values)}), but is not used. ", advice


def _states(account: Account, column: int, cells: Counter[str]) -> Doubt:
    header = account.header.at(column)
    tally = {cell or BLANK: times for cell, times in cells.items()}
    values = [value for value in tally if value != BLANK]
    ended = {value for value in values if ENDED.match(value) or (ENDED.match(header) and not _NO.fullmatch(value))}
    are_years = all(map(headers.is_year, values))
    is_repeated = len(tally) <= min(_MOST_STATES, len(account.body) / 2) and not any(map(_is_no_state, values))
    is_named = headers.STATE.search(header) or are_years or any(map(_STATE.fullmatch, values))
    says_no_to_all = all(map(_NO.fullmatch, values)) and (ENDED.match(header) or headers.PROTECTION.search(header))
    is_state = not says_no_to_all and (is_named or (is_repeated and not headers.only_describes(header)))
    if not ended and not (is_state and len({*map(choices.folded, tally)}) > 1):
        return ()
    rows = ", ".join(first_few([f"{shown(value)} ({counted(times, 'row')})" for value, times in tally.items()], 6))
    going_on = [value for value in tally if value not in ended]
    kept = going_on if ended and len(going_on) <= _MOST_STATES else going_on[:1]
    effect = "The traffic of these years is added together" if are_years else "Every row is planned"
    keeping, ignoring = (
        Give("only", {account.key(column): kept} if kept else None),
        account.meaning(column, headers.IGNORE),
    )
    return f"it holds {rows}. {effect}. ", either(keeping, "to plan only those", ignoring, "to plan them all")


def _is_no_state(value: str) -> bool:
    return isinstance(value, Date) or value[0].isdigit() or value.count(" ") > 2


def _numbers(account: Account, column: int, tally: Counter[str]) -> Doubt:
    header = account.header.at(column)
    values = [quantity(cell) for cell in tally if cell]
    figures = [text for text in values if is_amount(text) or _FIGURE.fullmatch(text)]
    is_a_run = values == list(map(str, range(1, len(account.body) + 1)))
    counts_rows = is_a_run and (len(values) > 3 or headers.word(header) in headers.ROW_NUMBER)
    is_one_year = headers.STATE.search(header) and len(values) == 1 and headers.is_year(values[0])
    if (
        2 * len(figures) <= len(values)
        or all(map(is_zero, figures))
        or counts_rows
        or is_one_year
        or headers.only_describes(header)
    ):
        return ()
    found = f"it holds numbers, such as {_listing(figures)}, which are not used. "
    return found, account.meaning(column, headers.IGNORE), " if they do not matter, or else the column's meaning."


def _settle_rows(account: Account) -> None:
    sites, found = account.draft.sites if account.rest() else set(), dict[Use, list[Row]]()
    for row in account.rest():
        has_amount = any(is_amount(quantity(cell)) for cell in row.filled)
        setting = next((name for name, words in headers.SETTINGS.items() if headers.word(row.filled[0]) in words), "")
        use = Use.NOTE
        if has_amount and account.wanted is not None:
            use = Use.LEFT_OUT
        elif has_amount and not sites.isdisjoint(row.filled):
            use = Use.NOTHING
        elif setting and len(row.filled) > 1:
            said = f"{shown(row.filled[0])} is {shown(row.filled[1])} here, but this is not read as a setting. "
            account.draft.warn(account.sheet.where(row), said, Give(setting, row.filled[1]), ".")
        found.setdefault(use, []).append(row)
    if rows := found.get(Use.NOTHING):
        said = f"there are sites and amounts in {rows_named(rows)}, outside the table that was read. "
        advice = either(choices.keep_rows(account.sheet, rows), "to plan them instead", account.keeping())
        account.draft.warn(account.sheet.place, said, advice)
    for use, rows in found.items():
        account.leave_rows(use, rows)


def _listing(values: Iterable[str]) -> str:
    return in_a_sentence(map(shown, list(dict.fromkeys(values))[:3]))
