"""The column of a Ring sheet that holds its spans: in any unit, to the next site, from the last one, or added up."""

import itertools

from ringcode_engine.base.errors import collecting, shown
from ringcode_engine.base.messages import Give, either
from ringcode_engine.base.values import plain
from ringcode_engine.files import spans, units
from ringcode_engine.files.cells import quantity
from ringcode_engine.files.rates import decimal_marks
from ringcode_engine.files.sheets import Row
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.stated_units import stated_in


def read_lengths(account: Account, listed: list[Row], column: int, *, is_closed: bool, may_guess: bool) -> str:
    """Gives what the column was taken for. A list `is_closed` if it ends with its first site again."""
    draft, said = account.draft, account.said.get(column, "")
    texts, label = [quantity(row.at(column)) for row in listed], said or account.header.at(column)
    unit, marks, lengths = _unit(account, column), decimal_marks(texts) or ".", []
    is_running = bool(headers.RUNNING_LENGTH.search(label))
    looks_back = "previous" in label.casefold() or (is_closed and bool(texts[-1]) and texts[0] in ("", "0"))
    if is_closed and not is_running:
        listed, texts = (listed[1:], texts[1:]) if looks_back else (listed[:-1], texts[:-1])
    for row, text, site in zip(listed, texts, itertools.cycle(draft.ring or ()), strict=False):
        with collecting(draft.problems, account.sheet.where(row, column)):
            lengths.append(spans.length(f"the span after {shown(site)}", text, marks, unit))
    if len(lengths) < len(listed):
        return unit
    known = [length for length in lengths if length is not None]
    if is_running and lengths[: len(known)] != known:
        draft.problem(account.sheet.place, "its distances add up from a start, so only the last can be open.")
    elif is_running and known != lengths:
        draft.km = (before := _between(account, column, known if known[:1] == [0] else [0, *known], unit, True)) and [
            *before,
            None,
        ]
    elif is_running:
        draft.km = _between(account, column, known, unit, is_closed)
    if is_running:
        return f"cumulative {unit}"
    draft.km = [*lengths[1:], lengths[0]] if looks_back and not is_closed else lengths
    rises = known == lengths and all(earlier < later for earlier, later in itertools.pairwise(known))
    if may_guess and not said and rises and len(lengths) > (2 if lengths[0] == 0 else 5):
        running, as_spans = account.meaning(column, f"cumulative {unit}"), account.meaning(column, unit)
        found = "its lengths only rise, but each is taken as the span to the next site. "
        account.doubt_column(column, found, either(running, "if they add up from a start", as_spans))
    return f"{unit} from previous" if looks_back else unit


def _unit(account: Account, column: int) -> str:
    """The user's, or else that of the header, or else the one that a title or a footnote names."""
    said, header = account.said.get(column, ""), account.header.at(column).replace("_", " ")
    unit = units.length_unit(said) or units.length_unit(header)
    unit = unit or stated_in(account, account.around(), units.length_unit) or "km"
    other = min({units.length_unit(text.cell) for text in account.around()} - {"", unit}, default="")
    if other and not said:
        advice = either(account.meaning(column, other), "if that is their unit", account.meaning(column, unit))
        account.doubt_column(column, f"its lengths are taken as {unit}, but the sheet also speaks of {other}. ", advice)
    return unit


def _between(account: Account, column: int, distances: list[float], unit: str, is_closed: bool) -> list[float] | None:
    """The spans, from distances that add up along the ring."""
    ends = distances if is_closed else [0, *distances]
    km = [plain(round(later - earlier, 9)) for earlier, later in itertools.pairwise(ends)]
    if min(km) < 0 or (not is_closed and not distances[0]):
        fault = "they do not rise" if min(km) < 0 else "the span from the last site back to the first is missing"
        account.doubt_column(
            column, f"its distances add up from a start, but {fault}, so none is used. ", Give("km"), "."
        )
        return None
    if not is_closed and column not in account.said:
        found = "each distance is taken to reach from the first site to the one after its own. "
        confirming = account.meaning(column, f"cumulative {unit}")
        account.doubt_column(column, found, either(Give("km"), "if that is wrong", confirming))
    return km
