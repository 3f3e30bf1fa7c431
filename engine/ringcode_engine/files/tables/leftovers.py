"""The cells that no reader took. Those that could change the answer get a warning, and the others are notes."""

import re
from collections import Counter
from collections.abc import Iterable

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Give, Named
from ringcode_engine.base.values import counted, first_few, in_a_sentence
from ringcode_engine.files import units
from ringcode_engine.files.cells import Date, quantity
from ringcode_engine.files.draft import Use
from ringcode_engine.files.overrides import BLANK
from ringcode_engine.files.rates import is_amount, is_zero
from ringcode_engine.files.sheets import Row, rows_named
from ringcode_engine.files.tables import choices, headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.model.lines import is_client

Doubt = tuple[str | Named, ...]

# Words only add to the evidence: a column of a few repeated values is doubted whatever they are.
_STATE_HEADER = re.compile(r"(?i)stat(us|e)\b|phase|stage|scenario|year|life ?cycle|active|in service|include")
_ENDED = re.compile(
    r"(?i)cease|cancel|decom|disconnect|deprovision|terminat(ed|ion date)|retire|remove|delete|inactive"
    "|offline|obsolete"
)
_STATE = re.compile(r"(?i)live|active|in service|planned|proposed|ordered|pending|future|forecast|yes|no|true|false")
_PROTECTION = re.compile(r"(?i)protect|resilien|redundan|^1[+:]1$")
_UNPROTECTED = re.compile(r"(?i)|-|n|no|none|false|0|n/?a|1\+0|un-?protected|not protected")
_YEAR = re.compile(r"(?i)(fy ?)?(19|20)\d\d([/-]\d\d)?")
_FIGURE = re.compile(r"\W?\d[\d.,]* ?(%|[a-z]{1,2}|miles?|\W)?")
_MOST_STATES = 5


def settle(account: Account, *, is_list: bool = False, numbers_matter: bool = True) -> None:
    """Call this once the sheet has been read. Only the rows of a list can be chosen by their states."""
    planned = {row.number for row in account.body}
    left = {column for row in account.rest() if row.number in planned for column, cell in enumerate(row.cells) if cell}
    for column in sorted(left):
        if column in account.chooses:
            account.take(Use.SETTING, account.body, [column])
        elif headers.word(account.said.get(column, "")) == headers.IGNORE:
            account.leave_column(Use.LEFT_OUT, column)
        else:
            tests = [*((_protection, _states) if is_list else ()), *((_numbers,) if numbers_matter else ())]
            doubt = next(filter(None, (test(account, column) for test in tests)), ())
            if doubt:
                account.doubt_column(column, *doubt)
            account.leave_column(Use.NOTHING if doubt else Use.NOTE, column)
    label = account.sheet.where(account.header), account.label
    doubt_units(account, [label, *((account.sheet.where(text.row), text.cell) for text in account.around())])
    _settle_rows(account)
    if account.sheet.values_only:
        account.draft.warn(
            account.sheet.place, "errors, merged cells and hidden rows could not be seen. Save it as xlsx."
        )


def _protection(account: Account, column: int) -> Doubt:
    values = [cell for row in account.body if not _UNPROTECTED.fullmatch(cell := row.at(column))]
    if not values or not (_PROTECTION.search(account.header.at(column)) or all(map(_PROTECTION.search, values))):
        return ()
    return (
        f"it asks for protection ({_listing(values)}), which is not read from a column. ",
        Give("protection", "switched"), " to protect every service when you plan, and ",
        account.meaning(column, headers.IGNORE), " to pass over the column.",
    )  # fmt: skip


def _states(account: Account, column: int) -> Doubt:
    header = account.header.at(column)
    tally = Counter(row.at(column) or BLANK for row in account.body)
    values = [value for value in tally if value != BLANK]
    ended = {value for value in values if _ENDED.match(header) or _ENDED.match(value)}
    are_years = all(map(_YEAR.fullmatch, values))
    is_repeated = len(tally) <= min(_MOST_STATES, len(account.body) / 2) and not any(map(_is_no_state, values))
    looks_like_states = are_years or is_repeated or any(map(_STATE.fullmatch, values))
    is_state = _STATE_HEADER.search(header) or (looks_like_states and not headers.only_describes(header))
    if all(map(_UNPROTECTED.fullmatch, values)) and _PROTECTION.search(header):
        return ()
    if not ended and not (is_state and len({*map(choices.folded, tally)}) > 1):
        return ()
    rows = ", ".join(first_few([f"{shown(value)} ({counted(times, 'row')})" for value, times in tally.items()], 6))
    going_on = [value for value in tally if value not in ended]
    kept = going_on if ended and len(going_on) <= _MOST_STATES else going_on[:1]
    effect = "The traffic of these years is added together" if are_years else "Every row is planned"
    return (
        f"it holds {rows}. {effect}. ", Give("only", {account.key(column): kept} if kept else None),
        " to keep only some rows, or ", account.meaning(column, headers.IGNORE), " to plan them all.",
    )  # fmt: skip


def _is_no_state(value: str) -> bool:
    return isinstance(value, Date) or value[0].isdigit() or value.count(" ") > 2


def _numbers(account: Account, column: int) -> Doubt:
    header = account.header.at(column)
    values = [text for row in account.body if (text := quantity(row.at(column)))]
    figures = [text for text in values if is_amount(text) or _FIGURE.fullmatch(text)]
    counts_rows = values == list(map(str, range(1, len(values) + 1))) and (
        len(values) > 3 or headers.word(header) in ("", "no", "nr", "row", "item")
    )
    is_one_year = _STATE_HEADER.search(header) and len({*values}) == 1 and _YEAR.fullmatch(values[0])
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


def doubt_units(account: Account, texts: Iterable[tuple[str, str]]) -> None:
    """A unit in these texts, each after its place, other than the one that the table's bare numbers were taken in."""
    if account.unit is None or account.given.unit or any(map(units.of_label, account.said.values())):
        return
    taken = account.unit or units.ROUND_UP
    for place, text in texts:
        # A label such as 100G is not taken for the unit at once, since it may name the ring's line.
        client = text if text == account.label and is_client(text) else units.counted_client(text)
        unit = units.rate_unit(text) or ("" if account.unit or units.says_units(text) else client)
        if unit and unit != taken and (not account.label_has_unit or units.is_statement(text)):
            account.draft.warn(
                place, f"{shown(text)} names {unit}, but bare numbers are taken as {taken}. ",
                Give("unit", unit), " if that is their unit, or ", Give("unit", taken), " to confirm this.",
            )  # fmt: skip
            return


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
        account.draft.warn(
            account.sheet.place, said, choices.keep_rows(account.sheet, rows), " to plan them instead, or ",
            choices.keep_rows(account.sheet, account.body), " to confirm this.",
        )  # fmt: skip
    for use, rows in found.items():
        account.leave_rows(use, rows)


def _listing(values: Iterable[str]) -> str:
    return in_a_sentence(map(shown, list(dict.fromkeys(values))[:3]))
