"""Which rows and columns are totals. A total is known by being the sum of others, whatever it is called.

Traffic can be such a sum by chance, so each form of table has its own further evidence. Where that leaves a doubt,
the verdict says so.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.files.rates import size_of

Table = NDArray[np.float64]
"""One row for each line that may be a total. A cell without an amount is NaN."""

_WORD = re.compile(r"(?i)(?<![^\W_])(?:(?:grand|sub)?totals?|sum)(?![^\W_])")
_ROUNDING = 0.005  # a table that was saved as text has its figures as they were displayed


class Verdict(NamedTuple):
    is_total: bool
    is_certain: bool

    def sentence(self, otherwise: str) -> str:
        """For a verdict that is not certain. `otherwise` is what the line would be, such as `a site`."""
        if self.is_total:
            return f"this is the sum of the others, so it is taken for a total, and not for {otherwise}."
        return f"this may be a total, but is taken for {otherwise}."


TOTAL, LIKELY, POSSIBLE = Verdict(True, True), Verdict(True, False), Verdict(False, False)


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


def sizes(lines: Iterable[Iterable[str]]) -> Table:
    return np.array([list(map(size_of, line)) for line in lines], dtype=float)


def in_list(
    entries: Sequence[Entry], figures: Table, ring: Collection[str], *, are_services: bool
) -> dict[int, Verdict]:
    """The rows that are, or may be, totals. Each column of `figures` is one thing that a total may add up."""

    def is_worded(entry: Entry) -> bool:
        names = entry.sites if entry.is_whole else [entry.name, *entry.sites]
        return any(says_total(name) and name not in ring for name in names)

    worded = {index for index, entry in enumerate(entries) if is_worded(entry)}
    worded |= _subtotals(entries, figures[:, :1], worded, ring) if are_services else set()
    apart = worded | {index for index, entry in enumerate(entries) if not entry.is_whole}
    uses = Counter(site for index, entry in enumerate(entries) if index not in apart for site in entry.sites)
    sums: dict[int, _Sum] = {}
    for column in figures.T:
        sums = _sums(column[:, None], apart, [len(entries) - 1] * are_services) | sums
    verdicts = {}
    for index in sorted(apart | sums.keys()):
        entry, found = entries[index], sums.get(index)
        known = [site for site in entry.sites if site in ring or uses[site] > (index not in apart)]
        shares_a_site = (
            found and known and all(known[0] == entries[line].sites[0] for line in found.lines if entries[line].sites)
        )
        if index in worded:
            if found or not entry.is_whole:
                verdicts[index] = TOTAL
            elif any(map(_WORD.fullmatch, entry.sites)):
                verdicts[index] = POSSIBLE
        elif not found or (found.terms < 2 and (entry.name or entry.sites)):
            continue
        elif not entry.is_whole:
            if not known:
                verdicts[index] = TOTAL
            elif shares_a_site:
                verdicts[index] = LIKELY
        elif len(entry.sites) == 2 and len(found.lines) >= len(entries) - 1 and max(uses.values()) > 1:
            lacks_a_name = not entry.name and all(other.name for other in entries[:index])
            if not known or (len(known) == 1 and lacks_a_name):
                verdicts[index] = LIKELY
            elif len(known) == 1 and not entry.name and found.terms > (1 if shares_a_site else 2):
                verdicts[index] = POSSIBLE
    return verdicts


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
    figures, sides = sizes(cells), (down, along)
    sums = [_margins(names, table, sites) for names, table in ((down, figures), (along, figures.T))]
    by_name = [{names[index]: found for index, found in own.items()} for names, own in zip(sides, sums, strict=True)]
    places = [{name: index for index, name in enumerate(names)} for names in sides]
    diagonal = {name: cells[row][places[1][name]] for name, row in places[0].items() if name in places[1]}
    if lone is None:
        others = [own.keys() - summed.keys() for own, summed in zip(places, by_name, strict=True)]
        lone = TOTAL if others[0] == others[1] else POSSIBLE

    def verdict(side: int, index: int, name: str) -> Verdict | None:
        found, across = sums[side].get(index), by_name[1 - side].get(name)
        if says_total(name) and name not in sites:
            is_plain = found or _WORD.fullmatch(re.sub(r"\W", "", name))
            return TOTAL if is_plain else POSSIBLE if index == len(sides[side]) - 1 else None
        if not found or not name:
            return TOTAL if found else None
        if name not in diagonal:
            return lone if found.terms > 1 else None
        if not across:  # only its row or its column adds up, which is chance
            return None
        if (grand_total := size_of(diagonal[name])) is not None:
            return TOTAL if grand_total else None
        if max(found.terms, across.terms) < 2:
            return None
        varies = len({size for size in figures[places[0][name]] if size > 0}) > 1
        return TOTAL if [*diagonal.values()].count(diagonal[name]) == 1 else Verdict(varies, False)

    return [
        {index: found for index, name in enumerate(names) if (found := verdict(side, index, name))}
        for side, names in enumerate(sides)
    ]


def _margins(names: Sequence[str], figures: Table, sites: Collection[str]) -> dict[int, _Sum]:
    """A line that looks like a total may be anywhere. Otherwise, only the first and the last can be one."""
    apart = [index for index, name in enumerate(names) if not name or (says_total(name) and name not in sites)]
    ends = [index for index in (0, len(names) - 1) if names[index] not in sites and len(names) > 2]
    return _sums(figures, apart, []) or _sums(figures, apart, ends)


def in_ring(names: Sequence[str], lengths: Table, sites: Collection[str]) -> dict[int, Verdict]:
    """The same for a list of sites with their spans. `sites` are those that the traffic names."""
    last = len(names) - 1
    if last < 2 or names[last] in sites:
        return {}
    if says_total(names[last]):
        return {last: TOTAL}
    found = _sums(lengths, (), [last]).get(last)
    return {last: LIKELY if names[last] else TOTAL} if found and found.terms > 1 else {}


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
