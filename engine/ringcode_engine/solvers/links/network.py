"""A design while it is searched: its links, and the clients that ride each of them."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ringcode_engine.fibre.assembly import spans_in_use
from ringcode_engine.kit.wavelengths import longest_first
from ringcode_engine.model.options import Protection
from ringcode_engine.solvers.links.in_service import KeptLink
from ringcode_engine.solvers.links.problem import (
    ANY_WAY,
    DUPLICATED,
    LONG,
    SHORT,
    SWITCHED,
    Client,
    Demand,
    Leg,
    Offer,
    Pair,
    Problem,
)


@dataclass(eq=False, slots=True)
class Link:
    """It is always of the cheapest kind that suits all its riders."""

    pair: Pair
    offers: Sequence[Offer]
    """The kinds that it may be, the cheapest first."""
    is_given: bool = False
    """Whether it is paid for, and so is there even without riders."""
    kept: KeptLink | None = None
    offer: Offer | None = None
    """`None` while it has no riders."""
    riders: dict[Client, Leg] = field(default_factory=dict)
    ways: int = ANY_WAY
    """Those that all its riders accept."""
    load: list[int] = field(default_factory=lambda: [0, 0])
    """The slots in use on each side."""
    count: list[int] = field(default_factory=lambda: [0, 0])
    """The clients on each side."""

    def cheapest(self, ways: int = ANY_WAY, size: int = 0, sides: tuple[int, ...] = ()) -> Offer | None:
        """What it would have to be, with one more client."""
        ways &= self.ways
        shared = alone = 0
        for side in (0, 1):
            load, count = self.load[side], self.count[side]
            if side in sides:
                load, count = load + size, count + 1
            elif self.is_given:
                continue  # it may have had less headroom when it was planned
            if count > 1:
                shared = load if load > shared else shared
            else:
                alone = load if load > alone else alone
        for offer in self.offers:
            if offer.way & ways and offer.room >= shared and offer.slots >= alone:
                return offer
        return None

    @property
    def is_lit(self) -> bool:
        return any(self.load)

    @property
    def fill(self) -> float:
        """The share of its slots that is in use, on the fuller side that several clients share."""
        loads = [load for load, count in zip(self.load, self.count, strict=True) if count > 1]
        return max(loads) / self.offer.slots if loads and self.offer else 0


Ride = tuple[Leg, Link]
Route = tuple[Ride, ...]
"""A chain or a tree. Each leg starts at the source, or where another ends."""


class Score(NamedTuple):
    """What makes one design better than another, most important first."""

    unrouted: int
    surplus_wavelengths: int
    cost: int

    @property
    def is_sound(self) -> bool:
        return not self.unrouted and not self.surplus_wavelengths


class Network:
    def __init__(self, problem: Problem) -> None:
        """It starts with the links in service."""
        self.problem = problem
        self.links: dict[Pair, list[Link]] = defaultdict(list)
        self.routes: dict[Client, Route] = {}
        self.neighbours: dict[int, Counter[int]] = defaultdict(Counter)
        self.relayed: Counter[int] = Counter()
        """The units that each site passes on."""
        self.of_service: dict[str, dict[Client, Route]] = defaultdict(dict)
        """The routes of the services that must be diverse."""
        self.switched_sites = {problem.instance.position[site] for site in problem.in_service.switched_sites}
        self.in_service = list(map(self._put_in_service, problem.in_service.links))
        self._link_cost = 0

    @property
    def cost(self) -> int:
        """Of what has to be bought, without the client ports, which every design needs alike."""
        return self._link_cost + self.problem.relay_price * len(self.relayed.keys() - self.switched_sites)

    @property
    def score(self) -> Score:
        most = self.problem.options.limits.max_wavelengths
        surplus = max(0, self._wavelengths() - most) if most else 0
        return Score(len(self.problem.clients) - len(self.routes), surplus, self.cost)

    @property
    def fullest(self) -> float:
        """The fill of the fullest link that takes new clients."""
        return max((link.fill for link in self.lit()), default=0)

    def lit(self) -> Iterator[Link]:
        return (link for links in self.links.values() for link in links if link.is_lit)

    def relay_price(self, site: int) -> int:
        return 0 if site in self.relayed or site in self.switched_sites else self.problem.relay_price

    def best_link(
        self, demand: Demand, leg: Leg, shunned: Collection[Link] = (), *, merges: bool = False
    ) -> tuple[float, Link | None]:
        """What this leg adds to the cost, and the link that it takes, which is `None` if it needs a new one.

        Of links that cost the same it takes the tightest, which leaves the large gaps to large clients. If it
        `merges`, it rather makes a link faster than opens another, even where that costs more for now.
        """
        size, sides, ways = demand.size, demand.sides(leg.start, leg.end), leg.ways
        least, chosen = (math.inf, 0), None
        for link in self.links.get(leg.pair, ()):
            if (offer := link.cheapest(ways, size, sides)) and (link not in shunned or offer.way == DUPLICATED):
                extra = offer.price - (link.offer.price if link.offer else 0), offer.room - link.load[sides[0]]
                if extra < least:
                    least, chosen = extra, link
        if least[0] and not (merges and chosen):
            new = self.problem.between(leg.start, leg.end).cheapest(ways, size)
            if new and new.price < least[0]:
                return new.price, None
        return least[0], chosen

    def new_link(self, pair: Pair, *, goes_long: bool = False) -> Link:
        """One that was sent the long way to save a wavelength is not to fall back to the short one."""
        offers = self.problem.between(*pair).offers
        if goes_long and self.problem.options.limits.max_wavelengths:
            offers = tuple(offer for offer in offers if offer.way != SHORT)
        return Link(pair, offers)

    def provide(self, pair: Pair, offer: Offer, price: int = 0) -> Link:
        """A link that is paid for, and stays as it is. `price` is what the search counts for using it."""
        self.links[pair].append(link := Link(pair, [offer._replace(price=price)], is_given=True))
        self._count_neighbours(pair, 1)
        return link

    def add(self, client: Client, route: Route) -> None:
        self.routes[client] = route
        if client.demand.service is not None:
            self.of_service[client.demand.service][client] = route
        for leg, link in route:
            if not link.riders and not link.is_given:
                self.links[link.pair].append(link)
                self._count_neighbours(link.pair, 1)
            link.riders[client] = leg
            link.ways &= leg.ways
            self._load(client.demand, leg, link, 1)

    def remove(self, client: Client) -> Route:
        route = self.routes.pop(client, ())
        if client.demand.service is not None:
            self.of_service[client.demand.service].pop(client, None)
        for leg, link in route:
            del link.riders[client]
            if leg.ways != ANY_WAY:
                link.ways = ANY_WAY
                for other in link.riders.values():
                    link.ways &= other.ways
            self._load(client.demand, leg, link, -1)
            if not link.riders and not link.is_given:
                self.links[link.pair].remove(link)
                self._count_neighbours(link.pair, -1)
        return route

    def restore(self, routes: dict[Client, Route]) -> None:
        """Put these clients back where they were. Those that had no route have none again."""
        for client in routes:
            self.remove(client)
        for client, route in routes.items():
            if route:
                self.add(client, route)

    def copy(self, without: Collection[Client] = (), problem: Problem | None = None) -> "Network":
        """Only the links in service stay given. Under another problem, a client that no longer fits is left out."""
        other = Network(problem or self.problem)
        twins = dict(zip(self.in_service, other.in_service, strict=True))
        for client, route in self.routes.items():
            if client in without:
                continue
            for link in (link for _, link in route if link not in twins):
                twins[link] = other.new_link(link.pair, goes_long=bool(link.offer and link.offer.way == LONG))
            rides, demand = tuple((leg, twins[link]) for leg, link in route), client.demand
            fits = (link.cheapest(leg.ways, demand.size, demand.sides(leg.start, leg.end)) for leg, link in rides)
            if not problem or all(fits):
                other.add(client, rides)
        return other

    def _put_in_service(self, kept: KeptLink) -> Link:
        problem, out = self.problem, kept.sides[0][0]
        pair = problem.instance.position[out.source], problem.instance.position[out.taps[0]]
        way = SHORT if bool(out.directions.forward) == problem.between(*pair).short_is_forward else LONG
        if out.protection != Protection.NONE:
            way = SWITCHED if out.protection == Protection.SWITCHED else DUPLICATED
        line = problem.instance.price_list.line(out.line)
        assert line is not None
        link = self.provide(pair, problem.offer(way, line), price=1 if problem.in_service.listed else 0)
        link.kept, link.load, link.count = kept, [len(side[0].slots) for side in kept.sides], list(kept.clients)
        return link

    def _load(self, demand: Demand, leg: Leg, link: Link, sign: int) -> None:
        for side in demand.sides(leg.start, leg.end):
            link.load[side] += sign * demand.size
            link.count[side] += sign
        before, link.offer = link.offer, link.cheapest() if link.riders else None
        self._link_cost += (link.offer.price if link.offer else 0) - (before.price if before else 0)
        if leg.start != demand.source:
            self.relayed[leg.start] += sign * demand.size
            if not self.relayed[leg.start]:
                del self.relayed[leg.start]

    def _count_neighbours(self, pair: Pair, sign: int) -> None:
        for site, other in (pair, pair[::-1]):
            self.neighbours[site][other] += sign
            if not self.neighbours[site][other]:
                del self.neighbours[site][other]

    def _wavelengths(self) -> int:
        """As many as the plan will have, or a few more."""
        problem, sites = self.problem, len(self.problem.instance.ring)
        kept = (
            one for link in self.in_service if link.kept and link.is_lit for side in link.kept.sides for one in side
        )
        in_use = spans_in_use(problem.instance, [*kept, *problem.in_service.others])
        masks = [
            problem.between(*link.pair).spans[link.offer.way] for link in self.lit() if link.offer and not link.kept
        ]
        taken = spans_in_use(problem.instance, problem.in_service.listed) or in_use
        return len({*in_use, *longest_first([mask | mask << sites for mask in masks], taken)})
