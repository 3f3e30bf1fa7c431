"""A price list that is given beside an instance: a table, a workbook, or JSON."""

import os
from collections.abc import Mapping
from typing import Any

from ringcode_engine.base import caps
from ringcode_engine.base.disk import read_bytes
from ringcode_engine.base.errors import InputError, refuse, shown
from ringcode_engine.base.messages import Named
from ringcode_engine.files.documents import decode, parse_json
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.overrides import NO_PRICES, Overrides
from ringcode_engine.files.sheets import delimited_sheet, is_workbook, separators, workbook_sheets
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.price_sheet import HOW_TO_LIST, find_header, is_named_prices, read_price_sheet
from ringcode_engine.model.prices import Prices


def given_prices(source: Any, notes: list[str]) -> Prices | None:
    """From a path, or from what an instance file has under `prices`."""
    if isinstance(source, Prices | Mapping):
        return source if isinstance(source, Prices) else Prices.of(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError.of(Named("prices"), f" is {shown(source)}, but must be a file or a table of prices.")
    return None if source == NO_PRICES else read_prices(read_bytes(source, caps.FILE_BYTES), str(source), notes)


def read_prices(content: bytes, name: str, notes: list[str]) -> Prices:
    if is_workbook(content):
        sheets = sorted(workbook_sheets(content, name), key=lambda sheet: not is_named_prices(sheet))
    elif (text := decode(content, name, notes)).lstrip().startswith("{"):
        document = parse_json(text, name)
        document = document.get("instance", document)
        return Prices.of(document.get("prices", document) if isinstance(document, Mapping) else document, name)
    else:
        sheets = [delimited_sheet(text, name, separator) for separator in separators(text)]
    draft = Draft(name)
    if sheet := next((sheet for sheet in sheets if find_header(sheet)), None):
        read_price_sheet(Account(sheet, Overrides(), draft))
    refuse([*draft.unreadable, *draft.problems])
    if not draft.prices:
        raise InputError.of(f"holds no price list. {HOW_TO_LIST}", place=name)
    notes += draft.notes
    return draft.prices
