"""The links that a ring has in service, as its operator lists them. docs/inputs.md has the rules."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, Required

from typing_extensions import TypedDict

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, collecting, refuse, shown, suggestion
from ringcode_engine.base.forms import OneOf, Passing
from ringcode_engine.base.messages import Message
from ringcode_engine.base.validation import document_problems
from ringcode_engine.model.channels import channel_ghz, channel_of
from ringcode_engine.model.lines import LINES, named_megabits, slots_at
from ringcode_engine.model.names import is_name, site_name
from ringcode_engine.model.options import Protection
from ringcode_engine.model.prices import LineCard
from ringcode_engine.model.signals import spelling

SHORT_WAY, LONG_WAY = "short", "long"


def _is_two_names(ends: object) -> bool:
    return isinstance(ends, list | tuple) and len(ends) == 2 and all(map(is_name, ends))


class _Link(TypedDict, total=False):
    ends: Required[Annotated[Any, Passing('two sites, as in ["A", "C"]', _is_two_names)]]
    line: Annotated[Any, Passing("the name of a line", is_name)] | None
    protection: Annotated[str, OneOf(list(Protection), "protection")] | None
    way: Annotated[str, OneOf((SHORT_WAY, LONG_WAY), "way")] | None
    channel: Any


class ListedLink(NamedTuple):
    """A duplicated one is two links, one each way round."""

    ends: tuple[str, str]
    """The earlier on the ring comes first."""
    line: str
    protection: Protection = Protection.NONE
    goes_long: bool = False
    """Whether it is unprotected, and lit the longer way round."""
    ghz: int | None = None
    """Its channel, if that is known."""

    def to_dict(self) -> dict[str, Any]:
        rare = {"way": self.goes_long and LONG_WAY, "channel": self.ghz and channel_of(self.ghz)}
        usual = {"ends": list(self.ends), "line": self.line, "protection": str(self.protection)}
        return usual | {key: value for key, value in rare.items() if value}


class Way(NamedTuple):
    """One of the two ways round the ring between two sites."""

    km: float
    """Without lengths, each span counts as 1. Across an open span it is infinite."""
    is_backward: bool
    """Whether it leaves the earlier site against the ring's order."""
    spans: int
    """One bit for each."""


class Fibre:
    """The sites and the spans that links are listed for."""

    def __init__(self, ring: Sequence[str], km: Sequence[float | None] | None) -> None:
        self.ring, self.has_lengths, self.position = ring, bool(km), {site: at for at, site in enumerate(ring)}
        self._km = [float("inf") if own is None else own for own in km or [1] * len(ring)]

    def ways(self, ends: Iterable[str]) -> list[Way]:
        """The shorter first."""
        first, last = sorted(map(self.position.__getitem__, ends))
        inner, km = (1 << last) - (1 << first), self._km
        outer = Way(round(sum(km[:first]) + sum(km[last:]), 6), True, (1 << len(km)) - 1 - inner)
        return sorted([Way(round(sum(km[first:last]), 6), False, inner), outer])

    def lit_ways(self, link: ListedLink) -> list[Way]:
        """That of the working light first."""
        ways = self.ways(link.ends)
        return [ways[link.goes_long]] if link.protection == Protection.NONE else ways


def listed_links(
    entries: Sequence[Any],
    fibre: Fibre,
    lines: Sequence[LineCard],
    place_of: Callable[[int], str] = lambda index: f"links[{index}]",
) -> tuple[ListedLink, ...]:
    """From what an instance file has under `links`. Every problem is raised at once."""
    refuse(too_many_links(len(entries)))
    problems, links = list[str](), dict[int, ListedLink]()
    for index, entry in enumerate(entries):
        entry = entry.to_dict() if isinstance(entry, ListedLink) else entry
        problems += (unfit := document_problems(_Link, entry, place_of(index)))
        if not unfit:
            with collecting(problems, place_of(index)):
                links[index] = _link(entry, fibre, lines)
    refuse([*problems, *_clashes(links, fibre, place_of)])
    return tuple(links.values())


def listed_numbers(links: Sequence[ListedLink]) -> list[range]:
    """The numbers that a design gives them. They count from 1 in the order of the list."""
    firsts = itertools.accumulate((link.protection.copies for link in links), initial=1)
    return list(itertools.starmap(range, itertools.pairwise(firsts)))


def too_many_links(count: int) -> Iterator[str]:
    if count > caps.LINKS:
        yield f"There are {count:,} links in service, and the limit is {caps.LINKS:,}. Split the ring."


def _link(entry: Mapping[str, Any], fibre: Fibre, lines: Sequence[LineCard]) -> ListedLink:
    ends = list(map(site_name, entry["ends"]))
    refuse(
        f"the link's end {shown(site)} is not on the ring. {suggestion(site, fibre.ring)}"
        for site in ends
        if site not in fibre.position
    )
    first, last = sorted(ends, key=fibre.position.__getitem__)
    if first == last:
        raise InputError(f"both ends of the link are {shown(first)}. Name the site at its other end.")
    line, protection = _line(site_name(entry.get("line")), lines), Protection(entry.get("protection") or "none")
    goes_long = entry.get("way") == LONG_WAY and protection == Protection.NONE
    ghz = None if entry.get("channel") is None else channel_ghz(entry["channel"])
    link = ListedLink((first, last), line.name, protection, goes_long, ghz)
    km, subject = max(fibre.lit_ways(link)).km, f"the link between {shown(first)} and {shown(last)}"
    why = " Protected light must also arrive the long way round." if protection != Protection.NONE else ""
    if km == float("inf"):
        raise InputError(f"{subject} would cross the open span.{why} Correct the link, or give that span its length.")
    if fibre.has_lengths and km > (line.reach_km or km):
        raise InputError(
            f"{subject} is out of reach: its light runs {km:g} km, and {line.name} reaches {line.reach_km:g} km.{why} "
            "Correct the link, or the line's reach."
        )
    return link


def _line(name: str | None, lines: Sequence[LineCard]) -> LineCard:
    """By its name, or else by its rate, so that `OTU4` is `100G`."""
    if name is None and len(lines) > 1:
        raise InputError(f"the link has no line. {suggestion('', (line.name for line in lines))}")
    megabits = named_megabits(name or "")

    def has_the_rate(line: LineCard) -> bool:
        own = LINES[line.name].megabits if line.name in LINES else None
        return bool(megabits) and (own == megabits if own else line.slots == slots_at(megabits))

    found = (
        [line for line in lines if name in (None, line.name)]
        or [line for line in lines if spelling(line.name) == spelling(name)]
        or list(filter(has_the_rate, lines))
    )
    if len(found) == 1:
        return found[0]
    hint = suggestion("", (line.name for line in found or lines))
    if found:
        raise InputError(f"the link's line {shown(name)} could be any of several. {hint}")
    raise InputError(f"the link's line {shown(name)} is not known. {hint} Or add that line to the price list.")


def _clashes(links: Mapping[int, ListedLink], fibre: Fibre, place_of: Callable[[int], str]) -> Iterator[str]:
    lit: dict[int, list[tuple[int, int]]] = {}
    for index, link in links.items():
        if link.ghz:
            spans, others = sum(way.spans for way in fibre.lit_ways(link)), lit.setdefault(link.ghz, [])
            if (other := next((other for other, own in others if own & spans), None)) is not None:
                fault = f"the link shares a span and the channel {channel_of(link.ghz)} with that of {place_of(other)}."
                yield Message(fault, " Correct a channel or a way.", place=place_of(index))
            others.append((index, spans))
