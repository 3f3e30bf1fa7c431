"""What is given beside an instance, as a table, a workbook or JSON: a price list, and the links in service."""

import os
from collections.abc import Mapping
from typing import Any

from ringcode_engine.base import caps
from ringcode_engine.base.disk import read_bytes
from ringcode_engine.base.errors import InputError, refuse, shown
from ringcode_engine.base.messages import Named
from ringcode_engine.files.documents import decode, parse_json
from ringcode_engine.files.draft import Draft, DraftLink
from ringcode_engine.files.instance_document import draft_links
from ringcode_engine.files.overrides import NO_FILE, Overrides
from ringcode_engine.files.sheets import Sheet, delimited_sheet, is_workbook, separators, workbook_sheets
from ringcode_engine.files.tables import link_sheet, price_sheet
from ringcode_engine.files.tables.account import Account
from ringcode_engine.model.prices import Prices


def given_prices(source: Any, notes: list[str]) -> Prices | None:
    """From a path, or from what an instance file has under `prices`."""
    if isinstance(source, Prices | Mapping):
        return source if isinstance(source, Prices) else Prices.of(source)
    return None if _is_none("prices", source) else read_prices(read_bytes(source, caps.FILE_BYTES), str(source), notes)


def given_links(source: Any, notes: list[str]) -> list[DraftLink]:
    """From a path, or from what an instance file has under `links`."""
    if isinstance(source, list | tuple):
        return draft_links(source, "the links")
    return [] if _is_none("links", source) else read_links(read_bytes(source, caps.FILE_BYTES), str(source), notes)


def read_prices(content: bytes, name: str, notes: list[str]) -> Prices:
    sheets, document = _opened(content, name, "prices", notes)
    if document is not None:
        return Prices.of(document, name)
    named_first = sorted(sheets, key=lambda sheet: not price_sheet.is_named_prices(sheet))
    sheet = next(filter(price_sheet.find_header, named_first), None)
    if not (prices := sheet and sheet_prices(sheet, notes)):
        raise InputError.of(f"holds no price list. {price_sheet.HOW_TO_LIST}", place=name)
    return prices


def read_links(content: bytes, name: str, notes: list[str]) -> list[DraftLink]:
    sheets, document = _opened(content, name, "links", notes)
    if isinstance(document, list):
        return draft_links(document, name)
    named = [sheet for sheet in sheets if link_sheet.is_named_links(sheet)]
    others = [sheet for sheet in sheets if sheet.name is None or len(sheets) == 1 or link_sheet.names_lines(sheet)]
    if not (sheet := next(filter(link_sheet.find_header, named + others), None)):
        raise InputError.of(f"holds no list of links. {link_sheet.HOW_TO_LIST}", place=name)
    return sheet_links(sheet, notes)


def sheet_prices(sheet: Sheet, notes: list[str]) -> Prices | None:
    price_sheet.read_price_sheet(account := Account(sheet, Overrides(), Draft(sheet.file)))
    return _sound(account.draft, notes).prices


def sheet_links(sheet: Sheet, notes: list[str]) -> list[DraftLink]:
    link_sheet.read_link_sheet(account := Account(sheet, Overrides(), Draft(sheet.file)))
    return _sound(account.draft, notes).links


def _sound(draft: Draft, notes: list[str]) -> Draft:
    refuse([*draft.unreadable, *draft.problems])
    notes += draft.notes
    return draft


def _is_none(option: str, source: Any) -> bool:
    if not isinstance(source, str | os.PathLike):
        raise InputError.of(Named(option), f" is {shown(source)}, but must be a file or a table of {option}.")
    return source == NO_FILE


def _opened(content: bytes, name: str, key: str, notes: list[str]) -> tuple[list[Sheet], Any]:
    """The sheets to look in, or else the JSON under this key, which may be that of an instance or a plan."""
    if is_workbook(content):
        return workbook_sheets(content, name), None
    if not (text := decode(content, name, notes)).lstrip().startswith(("{", "[")):
        return [delimited_sheet(text, name, separator) for separator in separators(text)], None
    document = parse_json(text, name)
    for outer in ("instance", key):
        document = document.get(outer, document) if isinstance(document, Mapping) else document
    return [], document
