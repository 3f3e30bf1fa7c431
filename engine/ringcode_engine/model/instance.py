"""The problem: a ring of sites, and the groups that exchange data on it."""

from __future__ import annotations

import copy
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ringcode_engine.base import caps
from ringcode_engine.base.errors import MOST_PROBLEMS_SHOWN, refuse, shown, suggestion
from ringcode_engine.base.forms import Whole
from ringcode_engine.base.messages import PYTHON, Give, Message, Named
from ringcode_engine.base.values import in_a_sentence, plain
from ringcode_engine.model.group import Group
from ringcode_engine.model.lines import LINES, PRICED, Line
from ringcode_engine.model.links import Fibre, ListedLink, listed_links
from ringcode_engine.model.names import name_problem, site_name, site_names
from ringcode_engine.model.needs import need_problems
from ringcode_engine.model.prices import LineCard, Prices

LONGEST_SPAN_KM = 100_000
G_MEANING = "The units of traffic that one wavelength carries."


@dataclass(frozen=True)
class Instance:
    """A valid problem. `ring` lists the sites in the direction of the light.

    >>> Instance(g=2, groups=[Group("video", ["A", "B", "C"], rate=1)]).ring
    ('A', 'B', 'C')
    """

    g: int
    groups: tuple[Group, ...]
    ring: tuple[str, ...]
    hub: str | None
    line: str | None
    """The line signal that `g` was given as, such as `OTU4`."""
    notes: tuple[str, ...] = field(compare=False, repr=False)
    """What was assumed, converted or found suspect on the way in."""
    km: tuple[float | None, ...] | None = None
    """`km[i]` is the length of the span from `ring[i]` to the next site. It is `None` if that span has no fibre."""
    prices: Prices | None = None
    """With a price list, `g` is the slots of its fastest line."""
    links: tuple[ListedLink, ...] = ()
    """Those in service. A design uses them, and buys only what is missing."""

    def __init__(
        self,
        g: int | None = None,
        groups: Iterable[Group] = (),
        ring: Iterable[str] | None = None,
        hub: str | None = None,
        line: str | None = None,
        notes: Iterable[str] = (),
        km: Iterable[float | None] | None = None,
        prices: Prices | Mapping[str, Any] | None = None,
        links: Iterable[ListedLink | Mapping[str, Any]] = (),
    ) -> None:
        if prices is not None:
            prices = prices if isinstance(prices, Prices) else Prices.of(prices)
            refuse([] if prices.lines else ["prices has no lines. List the cards that can be bought."])
            g, line = prices.g, None
        if isinstance(links, str | Mapping) or not isinstance(links, Iterable):
            refuse([f"links is {shown(links)}, but must be a list of the links in service."])
        listed = tuple(links)
        g, groups, hub, notes = plain(g), tuple(groups), site_name(hub), tuple(notes)
        sites = None if ring is None else site_names(ring)
        refuse(
            f"{shown(group)} is not a Group. Write Group(name, members, rate)."
            for group in groups
            if not isinstance(group, Group)
        )
        if km is not None and (isinstance(km, str) or not isinstance(km, Iterable)):
            refuse([f"km is {shown(km)}, but must be a list with the length of each span."])
        spans = None if km is None else tuple(map(plain, km))
        refuse([*instance_problems(g, groups, sites, hub), *km_problems(spans, sites)])
        refuse(need_problems(groups, spans, prices))
        if sites is None:
            sites = tuple(dict.fromkeys(site for group in groups for site in group.members))
            sites = sites if hub is None or hub in sites else (hub, *sites)
            notes += ("No ring order was given, so the sites are assumed to lie in order of first appearance.",)
        vars(self).update(g=g, groups=groups, ring=sites, hub=hub, line=line, km=spans, prices=prices)
        vars(self).update(notes=tuple(map(PYTHON, notes)), messages=tuple(map(Message.of, notes)))
        vars(self).update(links=listed_links(listed, self.fibre, self.price_list.lines) if listed else ())

    @cached_property
    def messages(self) -> tuple[Message, ...]:
        """Its `notes` as data. Each has its `place`, its `kind` and the `options` that it mentions."""
        return tuple(map(Message.of, self.notes))

    @property
    def format(self) -> int:
        """The oldest file format that can hold this instance."""
        if self.prices or self.links or self.has_needs or self.open_span is not None:
            return 3
        return 1 if self.km is None and all(group.all_to_all and not group.client_rate for group in self.groups) else 2

    @cached_property
    def has_needs(self) -> bool:
        """Whether any group states a protection, a longest delay, or another to be diverse from."""
        return any(group.needs for group in self.groups)

    def is_demanding(self, protection: str) -> bool:
        """Whether it has an open span, or a service that asks for something other than this protection."""
        asks = self.has_needs and any(group.asks_beyond(protection) for group in self.groups)
        return asks or self.open_span is not None

    @property
    def clients_line(self) -> Line | None:
        """The line that gives a client signal its units."""
        return PRICED if self.prices else LINES.get(self.line or "")

    @property
    def open_span(self) -> int | None:
        """The span that has no fibre, if this is a horseshoe."""
        return self.km.index(None) if self.km and None in self.km else None

    @cached_property
    def price_list(self) -> Prices:
        """Its prices. Without any, each card costs 1, so that a cost is a number of cards."""
        return self.prices or Prices((LineCard(self.line or f"{self.g}-slot", self.g, 1),))

    @cached_property
    def fibre(self) -> Fibre:
        return Fibre(self.ring, self.km)

    @cached_property
    def position(self) -> dict[str, int]:
        """Each site's place in the ring."""
        return {site: place for place, site in enumerate(self.ring)}

    def in_ring_order(self, sites: Iterable[str]) -> tuple[str, ...]:
        """The sites, sorted by their place in the ring."""
        return tuple(sorted(sites, key=self.position.__getitem__))

    def span(self, source: str, receivers: Iterable[str]) -> int:
        """How many links light crosses from the source to the farthest receiver."""
        start = self.position[source]
        return max((self.position[site] - start) % len(self.ring) for site in receivers)

    def with_hub(self) -> Instance:
        """This instance if it has a hub; otherwise one with a new hub at the front of the ring."""
        if self.hub is not None:
            return self
        taken = {site.casefold() for site in self.ring}
        names = itertools.chain(["Hub"], (f"Hub{number}" for number in itertools.count(2)))
        hub = next(name for name in names if name.casefold() not in taken)
        note = f"No hub was given, so a new site, {hub}, is put at the front of the ring."
        if self.km:
            note += f" It is taken to stand beside {self.ring[0]}, 0 km away."
        return amended(self, note, ring=(hub, *self.ring), hub=hub, km=self.km and (0, *self.km))

    def to_dict(self) -> dict[str, Any]:
        """The content of an instance file."""
        head = {
            "g": None if self.prices else self.g,
            "line": self.line,
            "ring": list(self.ring),
            "km": self.km and list(self.km),
            "hub": self.hub,
            "prices": self.prices and self.prices.to_dict(),
            "links": [link.to_dict() for link in self.links] or None,
        }
        groups = [group.to_dict() for group in self.groups]
        return {key: value for key, value in head.items() if value is not None} | {"groups": groups}


def amended(instance: Instance, *notes: str, **changes: Any) -> Instance:
    """With further notes and any changes. `dataclasses.replace` would keep only the text of its earlier notes."""
    return replace(instance, notes=(*instance.messages, *notes), **changes) if notes or changes else instance


def with_notes(instance: Instance, notes: Sequence[str]) -> Instance:
    """With these notes in place of its own. Unlike a new instance, it does not check every group again."""
    noted = copy.copy(instance)
    vars(noted).update(notes=tuple(map(PYTHON, notes)), messages=tuple(map(Message.of, notes)))
    return noted


def added_notes(before: Instance, after: Instance) -> tuple[Message, ...]:
    """Those that an instance has gained by being `amended`."""
    return after.messages[len(before.messages) :]


def instance_problems(
    g: int | None,
    groups: Sequence[Group],
    ring: Sequence[str] | None,
    hub: str | None,
    place_of: Callable[[int, int | None], str] = lambda group, member: "",
    ring_place: str = "",
) -> Iterator[str]:
    """All that is wrong with these parts. `place_of` gives a group's or a member's place, such as its row."""
    yield from (Message(problem, place=ring_place) for problem in Whole(1, caps.G).problems("g", g))
    if not groups:
        yield Message("There are no groups. Add one with at least two members.", place=ring_place)
    if too_large := list(_size_problems(groups, ring)):
        yield from (Message(problem, place=ring_place) for problem in too_large)
        return
    yield from (Message(problem, place=ring_place) for problem in _ring_problems(ring, hub))
    known = None if ring is None else dict.fromkeys(site for site in ring if isinstance(site, str))
    seen: set[str] = set()
    strangers = itertools.count()
    for index, group in enumerate(groups):
        found: list[tuple[int | None, str]] = [(None, problem) for problem in group.problems()]
        if str(group.name) in seen:
            found.append((None, "another group has this name. Rename one of them."))
        seen.add(str(group.name))
        listed: set[str] = set()
        for member, site in enumerate(group.members):
            if problem := name_problem(site):
                found.append((member, problem))
            elif site in listed:
                found.append((member, f"{shown(site)} is listed twice. List each member once."))
            elif known is not None and site not in known:
                hint = suggestion(site, known) if next(strangers) < MOST_PROBLEMS_SHOWN else ""
                found.append((member, f"site {shown(site)} is not on the ring. {hint}".rstrip()))
            listed.add(str(site))
        yield from (
            Message(f"group {shown(group.name)}: ", problem, place=place_of(index, member)) for member, problem in found
        )


def _size_problems(groups: Sequence[Group], ring: Sequence[str] | None) -> Iterator[str]:
    sites = len(ring) if ring is not None else len({str(site) for group in groups for site in group.members})
    slots = sum(map(_slots, groups))
    for size, most, what, fix in (
        (len(groups), caps.GROUPS, "groups", "Split the instance."),
        (sites, caps.SITES, "sites", "Split the instance."),
        (
            slots,
            caps.SLOTS,
            "slots (the units that all receivers need, added up)",
            "Give rates and g in a coarser unit.",
        ),
    ):
        if size > most:
            yield f"The instance has {shown(size)} {what}, and the limit is {most:,}. {fix}"


def _slots(group: Group) -> int:
    """The receivers' needs, added up. The group may not have been checked yet."""
    if group.roles is None:
        return len(group.members) * (len(group.members) - 1) * group.rate if type(group.rate) is int else 0
    rates = [(role.rate if type(role.rate) is int else 0, role.receives) for role in group.roles]
    total = sum(rate for rate, _ in rates)
    return sum(total - rate for rate, receives in rates if receives)


def _ring_problems(ring: Sequence[str] | None, hub: str | None) -> Iterator[str]:
    yield from (f"ring: {problem}" for problem in map(name_problem, ring or ()) if problem)
    yield from (f"The ring lists {shown(site)} twice. List each site once." for site in _repeated(ring or ()))
    if hub is not None:
        if problem := name_problem(hub):
            yield f"hub: {problem}"
        elif ring is not None and hub not in ring:
            yield f"The hub {shown(hub)} is not on the ring. {suggestion(hub, map(str, ring))}"


def km_problems(km: Sequence[float | None] | None, ring: Sequence[str] | None, *, is_key: bool = True) -> Iterator[str]:
    if km is None:
        return
    if ring is None:
        fault = " gives the lengths between neighbours on the ring, so it needs the ring's order. "
        yield Message(Named("km", is_key=is_key), fault, Give("ring"), ".")
    elif len(km) != len(ring):
        yield Message(
            Named("km", is_key=is_key),
            f" has {len(km)} lengths, but a ring of {len(ring)} sites has {len(ring)} spans. "
            "Give one for each site: the length from it to the next.",
        )
    else:
        if len(opened := [shown(site) for site, length in zip(ring, km, strict=True) if length is None]) > 1:
            yield (
                f"The spans after {in_a_sentence(opened[:5])} are open, which leaves the sites in separate parts. "
                "Only one span may be open. Give the others a length, or plan each part alone."
            )
        for index, (site, length) in enumerate(zip(ring, km, strict=True)):
            if length is not None and (type(length) not in (int, float) or not 0 <= length <= LONGEST_SPAN_KM):
                yield (
                    f"km[{index}], the span after {shown(site)}, is {shown(length)}, "
                    f"but must be a number from 0 to {LONGEST_SPAN_KM:,}."
                )


def _repeated(names: Iterable[str]) -> list[str]:
    return [name for name, times in Counter(map(str, names)).items() if times > 1]
