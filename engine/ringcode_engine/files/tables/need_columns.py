"""The columns of a list in which a service states its protection, its longest delay, and what it is diverse from."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.messages import Named, either
from ringcode_engine.base.values import in_a_sentence, plain
from ringcode_engine.files.cells import NOTHING, quantity
from ringcode_engine.files.rates import decimal_number
from ringcode_engine.files.sheets import Row
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import HeadedTable
from ringcode_engine.model.options import Protection

NEED_COLUMNS = {"protection": "protection", "max delay (ms)": "max_delay_ms", "diverse from": "diverse_from"}
"""The headers that ringcode writes, with the keys of an instance file."""

_PROTECTIONS = {
    Protection.NONE: r"n|no|none|false|0|1\+0|un-?protected|not protected",
    Protection.SWITCHED: r"switched|1 ?[+:] ?1( (protected|protection|optical|olp))?|olp|protected|y|yes|true|x|1",
    Protection.DUPLICATED: r"duplicated?",
}
_NO_NEED = re.compile(r"(?i)n/?a|no|none|any|no limit")
_MILLISECONDS = {
    r"ms(ecs?)?|milliseconds?": Fraction(1),
    r"[u\u00b5\u03bc]s(ecs?)?|microseconds?": Fraction(1, 1000),
    r"s|secs?|seconds?": Fraction(1000),
}
_ROUND_TRIP = re.compile(r"(?i)round[- _]?trip|\brt[td]\b")


def needs_in(table: HeadedTable, rows: Iterable[Row], account: Account) -> dict[str, Any]:
    """Of the rows of one service, any may state them."""
    needs: dict[str, Any] = {}
    readers = (
        ("protection", "protection", _protection),
        ("max delay", "max_delay_ms", _delay),
        ("diverse from", "diverse_from", _name),
    )
    for role, key, read in (reader for reader in readers if reader[0] in table.columns):
        column = table.columns[role][0]
        for cell in (cell for row in rows if (cell := row.at(column)) not in NOTHING):
            if (value := read(cell, account, column)) is not None and needs.setdefault(key, value) != value:
                raise InputError(f"its rows differ in {shown(role)}. Give a service one, or make two services.")
    return needs


def explain_needs(table: HeadedTable, account: Account) -> None:
    """Say what was assumed."""
    cells = dict.fromkeys(table.cell(row, "protection") for row in table.rows)
    if words := [cell for cell in cells if _kind(cell) == Protection.SWITCHED and cell.casefold() != "switched"]:
        account.draft.note(
            table.sheet.place,
            f"{in_a_sentence(map(shown, words[:3]))} {'are' if words[1:] else 'is'} taken as switched protection, "
            "which survives a cut. Write duplicated for a service that must survive a failed card too.",
        )
    for column in table.columns.get("max delay", [])[:1]:
        bare = [row for row in table.rows if re.search(r"\d$", quantity(row.at(column)))]
        if bare and not _unit(_label(account, column)):
            advice = (account.meaning(column, f"max delay ({unit})") for unit in ("us", "ms"))
            account.doubt_column(
                column, "it has no unit, and is taken as ms. ", either(next(advice), "for microseconds", next(advice))
            )
        if _ROUND_TRIP.search(_label(account, column)):
            account.draft.note(
                table.sheet.place, "the delays are for a round trip, so half of each is allowed each way."
            )


def _kind(cell: str) -> Protection | None:
    return next((kind for kind, words in _PROTECTIONS.items() if re.fullmatch(words, quantity(cell).casefold())), None)


def _protection(cell: str, account: Account, column: int) -> Protection | None:
    return stated_protection(cell, ", or ", account.meaning(column, headers.IGNORE))


def stated_protection(cell: str, *advice: str | Named) -> Protection | None:
    if not (kind := _kind(cell)) and cell and not _NO_NEED.fullmatch(cell):
        raise InputError.of(f"there is no protection {shown(cell)}. Write none, switched or duplicated", *advice, ".")
    return kind


def _name(cell: str, account: Account, column: int) -> str | None:
    return None if _NO_NEED.fullmatch(cell) else str(cell)


def _label(account: Account, column: int) -> str:
    return f"{account.said.get(column, '')} {account.header.at(column)}"


def _unit(text: str) -> Fraction | None:
    words = re.findall(r"[^\W\d_]+", text[:200].casefold())
    return next((size for word in words for unit, size in _MILLISECONDS.items() if re.fullmatch(unit, word)), None)


def _delay(cell: str, account: Account, column: int) -> float | None:
    if _NO_NEED.fullmatch(cell):
        return None
    found = re.fullmatch(r"[<\u2264=]*\s*(-?[\d.,eE+-]+)\s*(\D*)", quantity(cell))
    own = _unit(found[2]) if found else None
    label = _label(account, column)
    unit = own or _unit(label) or 1
    # Nobody means a second by 1.000 ms, nor one microsecond by 1,000 us.
    number = found and decimal_number("the delay", found[1], ".," if unit >= 1 else "", guessing=True)
    if not found or not number or number < 0 or (found[2] and not own):
        raise InputError(f"the delay {shown(cell)} is not a time above 0. Give one such as 0.5 ms, or leave it empty.")
    delay: float = plain(float(number * unit / (2 if _ROUND_TRIP.search(f"{label} {cell}") else 1)))
    return delay
