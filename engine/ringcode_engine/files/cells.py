"""A cell is its text as displayed. These kinds of text also remember what lies behind it."""

import re
from functools import lru_cache

from ringcode_engine.base.errors import shown
from ringcode_engine.files.rates import is_amount
from ringcode_engine.model.names import clean

# Spreadsheets translate their errors, as in #BEZUG! and #NV. CSV keeps only the text.
_ERROR = re.compile(
    r"(?:^|[;|,\n])\s*(#(?:N/[ADBV]|NV|[\u00a1\u00bf]?[^\W\da-z_]+(?:/0)?[!?]|#{3,})|Err:\d{3})\s*(?=$|[;|,\n])"
)
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x3000: 0x20}
NOTHING = frozenset(("", "-", "--", "---", "\u2013", "\u2014", "\u2212", ".", "/", "\\"))
"""Ways to leave a cell of amounts empty."""
_SPLITTERS = {signs: re.compile(f"[{signs}]") for signs in (";|\n", ",")}
_SEPARATING = re.compile('[;|,"\n]').search
_QUOTED = r'"(?:[^"]|"")+"'


class Date(str):
    """The spreadsheet holds a date or a time, whatever was typed."""


class Error(str):
    """The spreadsheet holds an error value."""


class Unsaved(str):
    """A formula whose value the file does not hold."""


class Continued(str):
    """Part of a merged range that starts further left."""


class Number(str):
    """A number whose format changes how it looks, as `007` or `10G`."""

    stored: str
    unrounded: str
    """With the unit that is displayed, and all its decimals."""
    is_scaled: bool
    """Whether the format divides it, as in showing 2540 as 2.54G."""


_KINDS = {"date": Date, "error": Error, "unsaved": Unsaved, "continued": Continued, "number": Number}


@lru_cache(maxsize=4096)
def typed_cell(kind: str, text: str, stored: str = "", unrounded: str = "", is_scaled: bool = False) -> str:
    cell: str = _KINDS[kind](clean(text))
    if isinstance(cell, Number):
        cell.stored, cell.unrounded, cell.is_scaled = stored, clean(unrounded), is_scaled
    return cell


def quantity(cell: str) -> str:
    """The text to take an amount from: with any unit that is displayed, and with all its decimals."""
    text = cell.unrounded if isinstance(cell, Number) else cell
    return text if text.isascii() else narrow(text)


def narrow(text: str) -> str:
    """Without the full-width letters and digits of East Asian keyboards."""
    return text.translate(_NARROW)


def stored(cell: str) -> str:
    """A number without anything that its format adds."""
    return cell.stored if isinstance(cell, Number) else quantity(cell)


def rate_text(cell: str, unit: str) -> str:
    """A format may add a unit to a number, but never changes it. `unit` is the one that the table states."""
    if isinstance(cell, Number) and ((unit and cell.is_scaled) or not is_amount(cell.unrounded)):
        return cell.stored
    return quantity(cell)


def fault(cell: str, address: str) -> str:
    """Why the cell's value is not known. This is empty if it is."""
    if isinstance(cell, Date):
        return f"the spreadsheet holds {shown(cell)} as a date. Format cell {address} as text and type it again."
    if isinstance(cell, Unsaved):
        return f"cell {address} has a formula with no saved value. Open the file in a spreadsheet and save it."
    found = _ERROR.search(cell)
    if found or isinstance(cell, Error):
        error = found[1] if found else cell
        return (
            f"cell {address} holds {shown(error)}, which is a spreadsheet error. Mend its formula, or type the value."
        )
    return ""


def may_be_faulty(cell: str) -> bool:
    """A quick test, for tables of many cells."""
    return type(cell) not in (str, Number) or "#" in cell or "Err:" in cell


def split_sites(cell: str, *, at_commas: bool = True) -> list[str]:
    """Commas separate only where nothing else does, since a name may hold one. A name in quotes may hold anything."""
    if not _SEPARATING(cell):
        return [site] if (site := clean(cell)) else []
    bare = re.sub(_QUOTED, "", cell) if '"' in cell else cell
    signs = ";|\n" if not at_commas or ";" in bare or "|" in bare or "\n" in bare else ","
    if '"' not in cell:
        return list(filter(None, map(str.strip if cell.isascii() else clean, _SPLITTERS[signs].split(cell))))
    parts = map(clean, re.findall(rf"\s*{_QUOTED}\s*(?=[{signs}]|$)|[^{signs}]+", cell))
    return [
        site[1:-1].replace('""', '"') if site[0] == '"' and re.fullmatch(_QUOTED, site) else site
        for site in parts
        if site
    ]


def join_sites(sites: list[str]) -> str:
    """A cell that `split_sites` reads back."""
    return "; ".join('"' + site.replace('"', '""') + '"' if re.search('[;|,"]', site) else site for site in sites)
