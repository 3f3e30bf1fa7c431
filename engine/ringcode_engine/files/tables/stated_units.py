"""The unit of a table's bare numbers, from wherever the sheet states it, and the doubt if it also names another."""

import re
from collections.abc import Callable, Iterable

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Give, either
from ringcode_engine.files import units
from ringcode_engine.files.draft import Use
from ringcode_engine.files.tables.account import Account, Text
from ringcode_engine.model.lines import is_client


def settle_unit(account: Account, label: str, said: str = "") -> str:
    """The user's, or else that of the header or the corner, a title, the sheet's name or a footnote."""
    stated = units.of_label(label)
    account.label = label
    if chosen := units.of_label(said) or account.given.unit:
        return chosen
    if stated is not None:
        if units.may_be_bytes(label) and stated in units.MEGABITS:
            advice = either(Give("unit", stated.replace("bit", "B")), "for bytes", Give("unit", stated))
            account.draft.warn(
                account.sheet.place, f"{shown(label)} may mean bits or bytes, and is taken as bits. ", advice
            )
        return stated
    around = account.around()
    titles = [text for text in around if text.row.number < account.header.number]
    footnotes = [text for text in around[len(titles) :] if units.is_statement(text.cell)]
    if any(units.says_units(text.cell) for text in titles):
        return units.WHOLE
    return (
        stated_in(account, titles, units.rate_unit)
        or units.rate_unit(account.sheet.name or "")
        or stated_in(account, footnotes, units.rate_unit)
    )


def stated_in(account: Account, texts: Iterable[Text], unit_in: Callable[[str], str]) -> str:
    """The unit that these texts name, if they name just one. They are then a setting."""
    stating = [text for text in texts if unit_in(text.cell)]
    if len({unit_in(text.cell) for text in stating}) != 1:
        return ""
    for row, column, _ in stating:
        account.take(Use.SETTING, [row], [column])
    unit = unit_in(stating[0].cell)
    account.draft.note(account.sheet.where(stating[0].row), f"this says that bare numbers are in {unit}.")
    return unit


def doubt_unit(account: Account, texts: Iterable[tuple[str, str]]) -> None:
    """Warn of the first of these texts, each after its place, that has the table's bare numbers in another unit."""
    if account.unit is None or account.given.unit or any(map(units.of_label, account.said.values())):
        return
    taken = account.unit or units.ROUND_UP
    for place, text in texts:
        if other := _other_unit(account, text):
            known = other if other in units.MEGABITS or is_client(other) else None
            found = f"{shown(text)} names {other}, but bare numbers are taken as {taken}. "
            account.draft.warn(
                place,
                found,
                either(Give("unit", known), "if that is their unit" if known else "for another", Give("unit", taken)),
            )
            return


def _other_unit(account: Account, text: str) -> str:
    """Against the table's own label, only a plain statement counts."""
    has_own = units.of_label(account.label) is not None
    if unit := units.rate_unit(text):
        return unit if unit != account.unit and (not has_own or units.is_statement(text)) else ""
    if account.unit or has_own or units.says_units(text):
        return ""
    if text.startswith("Count of ") and not units.counted_client(text):
        return "a count of rows"
    if text == account.label:
        return units.strange_unit(text)
    ends_in = re.search(r"(?i)^all .* in (\S+?)\.?$", text)
    return units.counted_client(text) or (units.other_unit(ends_in[1]) if ends_in else "")
