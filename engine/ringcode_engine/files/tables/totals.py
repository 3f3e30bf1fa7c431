"""Which rows and columns are totals. A total is known by being the sum of others, whatever it is called.

Traffic can be such a sum by chance, so each form of table has its own further evidence. Where that leaves a doubt,
the verdict says so.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.files.rates import size_of

Table = NDArray[np.float64]
"""One row for each line that may be a total. A cell without an amount is NaN."""

_WORD = re.compile(r"(?i)(?<![^\W_])(?:(?:grand|sub)?totals?|sum)(?![^\W_])")
_ROUNDING = 0.005  # a table that was saved as text has its figures as they were displayed


class Verdict(Enum):
    CERTAIN = auto()
    LIKELY = auto()
    """It is taken for a total, with a warning."""
    POSSIBLE = auto()
    """It is planned, with a warning."""

    def sentence(self, otherwise: str) -> str:
        """For a verdict that is not certain. `otherwise` is what the line would be, such as `a site`."""
        if self is Verdict.LIKELY:
            return f"this looks like the sum of others, so it is taken for a total, and not for {otherwise}. "
        return f"this may be a total, but is taken for {otherwise}. "


CERTAIN, LIKELY, POSSIBLE = Verdict.CERTAIN, Verdict.LIKELY, Verdict.POSSIBLE


class _Sum(NamedTuple):
    lines: range
    terms: int
    """The most figures that were added to give one of its own."""


class Entry(NamedTuple):
    """A row of a list."""

    name: str
    sites: list[str]
    is_whole: bool
    """Whether it has all the sites that a row needs."""


@lru_cache(maxsize=4096)
def says_total(text: str) -> bool:
    return bool(_WORD.search(text))


def is_just_total(text: str) -> bool:
    """`Total Oil` may be a site, but hardly `Grand total:`."""
    return bool(_WORD.fullmatch(re.sub(r"\W", "", text)))


def sizes(lines: Iterable[Iterable[str]]) -> Table:
    return np.array([list(map(size_of, line)) for line in lines], dtype=float)


def in_list(
    entries: Sequence[Entry], figures: Table, ring: Collection[str], *, are_circuits: bool
) -> dict[int, Verdict]:
    """The rows that are, or may be, totals. Each column of `figures` is one thing that a total may add up."""
    worded = {index for index, entry in enumerate(entries) if _total_words(entry, ring)}
    subtotals = _subtotals(entries, figures[:, :1], worded, ring) if are_circuits else set()
    apart = worded | subtotals | {index for index, entry in enumerate(entries) if not entry.is_whole}
    services = [entry for index, entry in enumerate(entries) if index not in apart]
    last = max((index for index in range(len(entries)) if index not in apart), default=-1)
    sums: dict[int, _Sum] = {}
    for column in figures.T:
        sums = _sums(column[:, None], apart, [last] if are_circuits else []) | sums
    if not apart and not sums:
        return {}
    uses = Counter(site for entry in services for site in entry.sites)
    name_shapes = {_shape(entry.name) for entry in services}
    verdicts: dict[int, Verdict] = {}
    for index in apart | sums.keys():
        entry, found = entries[index], sums.get(index)
        lines = found.lines if found and index not in worded else ()
        added = [entries[line] for line in lines if line != index and line not in apart]
        others_with = {site: uses[site] - (index not in apart) for site in entry.sites}
        known = [site for site in entry.sites if site in ring or others_with[site]]
        is_named_alike = bool(re.search(r"\d", entry.name)) and _shape(entry.name) in name_shapes
        if index in worded and not (is_named_alike and entry.is_whole):
            verdict = _of_worded(entry, found, _total_words(entry, ring))
        elif is_named_alike:
            verdict = None
        elif index in subtotals:
            verdict = LIKELY
        elif not entry.is_whole:
            verdict = _of_incomplete(entry, found, added, known, is_below=index > last >= 0 and figures[index, 0] > 0)
        else:  # where every row has sites of its own, new ones are no evidence
            adds_all = len(added) == len(services) - 1 and max(uses.values()) > 1
            verdict = _of_last(entry, found, added, known) if adds_all else None
        verdicts |= {index: verdict} if verdict else {}
    return verdicts


def _total_words(entry: Entry, ring: Collection[str]) -> list[str]:
    names = entry.sites if entry.is_whole else [entry.name, *entry.sites]
    return [name for name in filter(says_total, names) if name not in ring]


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _of_worded(entry: Entry, found: _Sum | None, words: list[str]) -> Verdict | None:
    """For a row that speaks of a total."""
    is_plain = any(map(is_just_total, words))
    if not entry.is_whole:
        return CERTAIN if found or is_plain else LIKELY
    if is_plain:
        return CERTAIN if found else POSSIBLE
    return LIKELY if found and found.terms > 1 else None


def _of_incomplete(
    entry: Entry, found: _Sum | None, added: list[Entry], known: list[str], *, is_below: bool
) -> Verdict | None:
    """For a row that lacks an end. If it is no total, it is refused."""
    is_a_sum = found and (found.terms > 1 or not (entry.name or entry.sites))
    if known:
        return LIKELY if is_a_sum and all(other.sites[0] == known[0] for other in added) else None
    return CERTAIN if is_a_sum else LIKELY if is_below else None


def _of_last(entry: Entry, found: _Sum | None, added: list[Entry], known: list[str]) -> Verdict | None:
    """For a last row that has both its ends, and adds up all the others."""
    if not found or found.terms < 2 or len(entry.sites) != 2 or len(known) == 2:
        return None
    if not entry.name and all(other.name for other in added):
        return LIKELY
    if not known:
        return LIKELY if found.terms > 2 else POSSIBLE
    is_a_subtotal = all(other.sites[0] == known[0] for other in added)
    return POSSIBLE if not entry.name and (is_a_subtotal or found.terms > 2) else None


def _subtotals(entries: Sequence[Entry], figures: Table, worded: set[int], ring: Collection[str]) -> set[int]:
    """The rows of a name that only ever closes the circuits of a site, and adds them up each time."""
    firsts = [None, *(entry.sites[0] if len(entry.sites) == 2 else None for entry in entries), None]
    closing = {index for index in range(len(entries)) if firsts[index] == firsts[index + 1] != firsts[index + 2]}
    sites = {site for index, entry in enumerate(entries) for site in entry.sites[: 1 if index in closing else None]}
    sites.update(ring)
    rows = {index for index in closing if firsts[index] and entries[index].sites[1] not in sites}
    if len(rows) < 2 or len({entries[index].sites[1] for index in rows}) > 1:
        return set()
    sums = _sums(figures, rows | worded, ())
    own = {
        index for index in rows & sums.keys() if all(firsts[line + 1] == firsts[index] for line in sums[index].lines)
    }
    return rows if rows == own and any(sums[index].terms > 1 for index in rows) else set()


def in_matrix(
    down: Sequence[str],
    along: Sequence[str],
    cells: Sequence[Sequence[str]],
    sites: Collection[str],
    lone: Verdict | None,
) -> list[dict[int, Verdict]]:
    """The same for the rows of a matrix, and then for its columns. `sites` are known to be no totals.

    `lone` is the verdict on a sum whose name is on only one side. With `None`, the sides should have the same names.
    """
    figures, crossing, height = sizes(cells), {*down} & {*along} - {""}, len(down)
    verdicts = _in_block(down, along, cells, figures, sites, lone)
    while crossing and down[height - 1] not in crossing and (figures[height - 1] > 0).sum() < 2:
        height -= 1
    if height == len(down):
        return verdicts
    # A figure that stands alone below the matrix, such as a grand total, is no part of the sums above it.
    above = _in_block(down[:height], along, cells[:height], figures[:height], sites, lone)
    for names, own, more in zip((down, along), verdicts, above, strict=True):
        own |= {index: found for index, found in more.items() if names[index] in crossing}
    traffic = np.delete(np.delete(figures[:height], list(above[0]), 0), list(above[1]), 1)
    for row in range(height, len(down)):
        is_all = (traffic > 0).sum() > 1 and np.isclose(np.nansum(figures[row]), np.nansum(traffic))
        if is_all and down[row] not in sites and verdicts[0].get(row) is not CERTAIN:
            verdicts[0][row] = LIKELY if down[row] else CERTAIN
    return verdicts


def _in_block(
    down: Sequence[str],
    along: Sequence[str],
    cells: Sequence[Sequence[str]],
    figures: Table,
    sites: Collection[str],
    lone: Verdict | None,
) -> list[dict[int, Verdict]]:
    """The verdicts that these rows give by themselves. `figures` are the sizes of their cells."""
    figures, sides = figures.copy(), (down, along)
    rows, columns = ({name: index for index, name in enumerate(names)} for names in sides)
    diagonal = {name: cells[row][columns[name]] for name, row in rows.items() if name in columns}
    for name in diagonal:  # a zero there only fills the cell
        figures[rows[name], columns[name]] = figures[rows[name], columns[name]] or np.nan
    sums = [_margins(names, table, sites) for names, table in ((down, figures), (along, figures.T))]
    by_name = [{names[index]: found for index, found in own.items()} for names, own in zip(sides, sums, strict=True)]
    if lone is None and not any(not name or says_total(name) for own in by_name for name in own):
        lone = CERTAIN if rows.keys() - by_name[0].keys() == columns.keys() - by_name[1].keys() else POSSIBLE

    def verdict(side: int, index: int, name: str) -> Verdict | None:
        found, is_last = sums[side].get(index), index == len(sides[side]) - 1
        if name in sites:
            return None
        if is_just_total(name) or (found and not name):
            return CERTAIN
        if name in diagonal and name:
            both = [own[name] for own in by_name if name in own]
            if len(both) == 2 or says_total(name) or name == down[-1] == along[-1]:
                return _of_crossing(name, both, diagonal, figures[rows[name]], figures)
            return None
        if says_total(name):
            return CERTAIN if found else POSSIBLE if is_last else None
        return lone if found and found.terms > 1 else None

    return [
        {index: found for index, name in enumerate(names) if (found := verdict(side, index, name))}
        for side, names in enumerate(sides)
    ]


def _of_crossing(
    name: str, sums: list[_Sum], diagonal: Mapping[str, str], row: Table, figures: Table
) -> Verdict | None:
    """For a name with both a row and a column. A site's meet as the others' do, and a total's in the grand total."""
    others = {cell for other, cell in diagonal.items() if other != name and not is_just_total(other)}
    size, is_usual = size_of(diagonal[name]), diagonal[name] in others
    is_weak = all(found.terms < 2 for found in sums)
    is_uneven = len({*row[row > 0]}) > 1  # where all rates are equal, a site is such a sum by chance
    if size == 0:
        return LIKELY if len(sums) == 2 and not is_weak and (is_uneven or says_total(name)) else None
    if len(sums) < 2:  # its figures may be rounded, or out of date
        stands_out = not is_usual and len(others) == 1 and len(diagonal) > 2 and not size_of(min(others))
        is_highest = not (np.nan_to_num(figures[:, :-1]) > np.nan_to_num(row[:-1])).any()
        return None if not stands_out else LIKELY if is_highest else POSSIBLE if size else None
    if size or not is_usual:
        return CERTAIN if size or not is_weak or says_total(name) else POSSIBLE if is_uneven else None
    if is_weak:
        return POSSIBLE if says_total(name) else None
    return CERTAIN if says_total(name) else LIKELY if is_uneven else POSSIBLE


def _margins(names: Sequence[str], figures: Table, sites: Collection[str]) -> dict[int, _Sum]:
    """A line that looks like a total may be anywhere. Of the others, only the first and the last can be one."""
    apart = {index for index, name in enumerate(names) if not name or (says_total(name) and name not in sites)}
    others = [index for index in range(len(names)) if index not in apart]
    ends = [index for index in (others[0], others[-1]) if names[index] not in sites] if len(others) > 2 else []
    plain = {index for index in apart if not names[index] or is_just_total(names[index])}
    last = max({*range(len(names))} - plain, default=-1)
    # The others that speak of a total may be sites, such as Total Oil, which the last line then adds up too.
    with_worded = _sums(figures, plain, [last]) if apart - plain - {last} and names[last] not in sites else {}
    return with_worded | _sums(figures, apart, ends)


def in_ring(names: Sequence[str], lengths: Table, sites: Collection[str]) -> dict[int, Verdict]:
    """The same for a list of sites with their spans. `sites` are those that the traffic names."""
    last = len(names) - 1
    if last < 2 or names[last] in sites:
        return {}
    found = _sums(lengths, (), [last]).get(last)
    if is_just_total(names[last]) or (found and (not names[last] or says_total(names[last]))):
        return {last: CERTAIN}
    if found and found.terms > 1:
        return {last: LIKELY if found.terms > 2 else POSSIBLE}
    return {last: POSSIBLE} if says_total(names[last]) and lengths[last] > np.nanmax([0, *lengths[:last, 0]]) else {}


def _sums(figures: Table, apart: Collection[int], also: Iterable[int]) -> dict[int, _Sum]:
    """Which of the lines `apart` and `also` add up the lines that are not apart: all of them, or a run next to it."""
    count = len(figures)
    counted = np.nan_to_num(figures)
    counted[list(apart)] = 0
    running, terms = (np.vstack([np.zeros_like(each[:1]), each.cumsum(axis=0)]) for each in (counted, counted > 0))
    walls = np.array([-1, *sorted(apart), count])
    inner = np.arange(figures.shape[1]) % max(figures.shape[1] - 1, 1) > 0
    found = {}
    for index in {*apart, *also} - {-1}:
        own = figures[index]
        # The cell where a row of totals meets a column of them is often empty.
        compared = ~np.isnan(own) | inner
        above, below = walls[walls.searchsorted(index) - 1] + 1, walls[walls.searchsorted(index, "right")]
        for lines in (range(count), range(index), range(above, index), range(index + 1, below)):
            inside = index in lines
            total = running[lines.stop] - running[lines.start] - inside * counted[index]
            tolerance = _ROUNDING if (total % 1).any() else 0
            if total[compared].any() and np.allclose(np.nan_to_num(own)[compared], total[compared], tolerance, 1e-6):
                added = terms[lines.stop].astype(int) - terms[lines.start] - inside * (counted[index] > 0)
                found[index] = _Sum(lines, int(added[compared].max()))
                break
    return found
