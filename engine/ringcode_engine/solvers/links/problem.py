"""What the design works on: the clients to carry, and the links on offer between each two sites.

Sites are their places on the ring. Money is counted in whole steps, so that a bound can be rounded up.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from ringcode_engine.bounds.cost import money_step
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.needs import rivals
from ringcode_engine.model.options import Options, Protection, Topology
from ringcode_engine.model.prices import DECIMALS, LineCard
from ringcode_engine.solvers.links.in_service import InService
from ringcode_engine.verify.delay import MS_PER_KM

# The ways in which a link can be lit. A set of them is their sum.
SHORT, LONG, SWITCHED, DUPLICATED = WAYS = 1, 2, 4, 8
ANY_WAY = sum(WAYS)
WAYS_FOR = {Protection.NONE: ANY_WAY, Protection.SWITCHED: SWITCHED | DUPLICATED, Protection.DUPLICATED: DUPLICATED}
PROTECTION_OF = {SHORT: Protection.NONE, LONG: Protection.NONE, SWITCHED: Protection.SWITCHED}
PROTECTION_OF[DUPLICATED] = Protection.DUPLICATED
ROUNDING_MS = 4.9e-5  # delays are stated to four decimals

Pair = tuple[int, int]
"""Two sites, the earlier on the ring first."""


class Offer(NamedTuple):
    """One kind of link between two sites."""

    price: int
    way: int
    room: int
    """The slots that several clients may fill."""
    slots: int
    line: LineCard


class Between(NamedTuple):
    """What joins two sites."""

    offers: tuple[Offer, ...]
    """The cheapest first."""
    short_is_forward: bool
    """Whether the short way leads from the earlier site along the ring's order."""
    km: dict[int, float]
    """For each way, how far its working light travels."""
    spans: dict[int, int]
    """For each way, one bit for each span on which it takes a channel."""

    def cheapest(self, ways: int, size: int) -> Offer | None:
        """The new link that a client of this size would take alone."""
        for offer in self.offers:
            if offer.way & ways and offer.slots >= size:
                return offer
        return None

    def ms(self, ways: int) -> float:
        """The most that light takes on a link with one of these ways."""
        return self.km[LONG if ways & LONG else SHORT] * MS_PER_KM

    def exposed(self, way: int) -> int:
        """The spans whose cut takes such a link down."""
        return self.spans[way] if way in (SHORT, LONG) else 0


class Leg(NamedTuple):
    """A step of a route, on a link that is lit in one of these ways."""

    start: int
    end: int
    ways: int

    @property
    def pair(self) -> Pair:
        return (self.start, self.end) if self.start < self.end else (self.end, self.start)


class Demand(NamedTuple):
    """What a client needs. Clients with equal demands can take each other's places."""

    source: int
    sinks: tuple[int, ...]
    two_way: bool
    size: int
    ways: int
    max_ms: float
    service: str | None
    """Its name, if it must be diverse from another."""

    @property
    def ends(self) -> tuple[int, ...]:
        return self.source, *self.sinks

    def sides(self, start: int, end: int) -> tuple[int, ...]:
        """The directions of a link that it fills. Side 0 leaves the earlier site."""
        return (0, 1) if self.two_way else (0,) if start < end else (1,)


@dataclass(eq=False, slots=True)
class Client:
    group: Group
    units: range
    demand: Demand


@dataclass(frozen=True)
class Problem:
    instance: Instance
    options: Options
    in_service: InService = field(default_factory=InService)
    heeds_reach: bool = True
    most_fill: float = 1
    """A share of each link's slots that the design holds itself to, beyond any headroom that was asked for."""
    _between: dict[Pair, Between] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def clients(self) -> list[Client]:
        """Those that are not in service."""
        return [client for group in self.instance.groups for client in self._clients(group)]

    @cached_property
    def rivals(self) -> dict[str, list[str]]:
        return rivals(self.instance.groups)

    @cached_property
    def barred(self) -> dict[str, set[int]]:
        """A service may not relay where only its rival ends, since the loss of that site would take down both."""
        place = self.instance.position
        members = {group.name: {place[site] for site in group.members} for group in self.instance.groups}
        return {
            name: set().union(*(members[other] for other in others)) - members[name]
            for name, others in self.rivals.items()
        }

    @cached_property
    def hub(self) -> int | None:
        """A site that every link must end at."""
        return self.instance.position[str(self.instance.hub)] if self.options.topology == Topology.HUB else None

    @cached_property
    def relays(self) -> tuple[int, ...]:
        """The sites that may pass data on."""
        limits = self.options.limits
        named = self.instance.ring if limits.relays is None else limits.relays
        places = sorted(self.instance.position[site] for site in named) if limits.max_hops != 1 else []
        return tuple(place for place in places if self.hub in (None, place))

    @cached_property
    def most_hops(self) -> int:
        return self.options.limits.max_hops or len(self.instance.ring)

    @cached_property
    def step(self) -> float:
        return money_step(self.instance.price_list)

    @cached_property
    def _fineness(self) -> int:
        """A listed link, or one of free cards, costs 1, so that none is wasted. A step of money outweighs all those."""
        instance = self.instance
        if all(line.price for line in instance.price_list.lines):
            return 1 + len(instance.links)
        return len(instance.links) + (
            2
            * len(instance.ring)
            * sum(len(group.clients(site, instance.g)) for group in instance.groups for site in group.senders)
        )

    def steps(self, money: float) -> int:
        return round(money / self.step) * self._fineness

    def money(self, steps: float) -> float:
        return round(steps // self._fineness * self.step, DECIMALS)

    @cached_property
    def relay_price(self) -> int:
        return self.steps(self.instance.price_list.relay_site)

    def between(self, one: int, other: int) -> Between:
        pair = (one, other) if one < other else (other, one)
        if (known := self._between.get(pair)) is None:
            known = self._between[pair] = self._survey(*pair)
        return known

    def choices(self, demand: Demand) -> tuple[int, ...]:
        """The sets of ways that a leg may name. A client that does not care which it gets leaves the choice open."""
        if demand.service is not None:
            return tuple(way for way in WAYS if way & demand.ways & self._useful_ways)
        if demand.max_ms < math.inf and demand.ways & LONG:
            return (demand.ways & ~LONG, LONG) if self._useful_ways & LONG else (demand.ways & ~LONG,)
        return (demand.ways,)

    @cached_property
    def _useful_ways(self) -> int:
        """A link takes the long way, or has more protection than is asked, only if something can be gained by that."""
        if self.instance.open_span is not None:
            return SHORT
        if self.rivals:
            return ANY_WAY
        prices, needed = self.instance.price_list, {client.demand.ways for client in self.clients}
        has_long = self.options.limits.max_wavelengths or any(link.goes_long for link in self.instance.links)
        ways = SHORT | (LONG if has_long else 0)
        ways |= SWITCHED if WAYS_FOR[Protection.SWITCHED] in needed else 0
        is_cheaper = ways & SWITCHED and any(line.price < prices.protection_switch for line in prices.lines)
        return ways | (DUPLICATED if DUPLICATED in needed or is_cheaper else 0)

    def offer(self, way: int, line: LineCard) -> Offer:
        switches = 2 * self.instance.price_list.protection_switch if way == SWITCHED else 0
        copies = 2 if way == DUPLICATED else 1
        price = self.steps(2 * copies * line.price + switches) + (0 if line.price else copies)
        room = min(self.options.limits.room(line.slots), int(round(line.slots * self.most_fill, 6)))
        return Offer(price, way, room, line.slots, line)

    def filled_to(self, share: float) -> "Problem":
        """The same clients, on links with less room."""
        return self.changed(self.clients, most_fill=share)

    def changed(self, clients: list[Client], **changes: Any) -> "Problem":
        other = replace(self, **changes)
        vars(other).update(clients=clients)
        return other

    def _survey(self, first: int, last: int) -> Between:
        ring, limits = self.instance.ring, self.options.limits
        (near, is_backward, short), (far, _, long) = self.instance.fibre.ways((ring[first], ring[last]))
        offers = [
            self.offer(way, line)
            for way in WAYS
            if way & self._useful_ways and self.hub in (None, first, last)
            for line in self.instance.price_list.lines
            if not (self.instance.km and self.heeds_reach)
            or (near if way == SHORT else far) <= min(line.reach_km or math.inf, limits.max_km or math.inf)
        ]
        return Between(
            tuple(sorted(offers, key=lambda offer: (offer.price, offer.way, -offer.slots))),
            not is_backward,
            dict.fromkeys(WAYS, near) | {LONG: far},
            dict.fromkeys(WAYS, short | long) | {SHORT: short, LONG: long},
        )

    def _clients(self, group: Group) -> Iterator[Client]:
        place, ways = self.instance.position, WAYS_FOR[group.protection or self.options.protection]
        max_ms = round(group.max_delay_ms or math.inf, 4) + ROUNDING_MS
        service = group.name if group.name in self.rivals else None
        senders = self.instance.in_ring_order(group.senders)
        for sender in senders[:1] if group.is_two_way else senders:
            sinks = tuple(sorted(place[site] for site in group.receivers if site != sender))
            carried = self.in_service.carried.get(group.name, {}).get(sender, 0)
            for units in group.clients(sender, self.instance.g):
                if sinks and units.start >= carried:
                    demand = Demand(place[sender], sinks, group.is_two_way, len(units), ways, max_ms, service)
                    yield Client(group, units, demand)
