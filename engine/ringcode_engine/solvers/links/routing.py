"""The route that adds least to the cost of a design, for one client, within its needs."""

import heapq
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from ringcode_engine.solvers.links.network import Link, Network
from ringcode_engine.solvers.links.problem import Client, Demand, Leg, Pair, Problem

LEG = 1e-3  # in steps of money, so that of two routes with one cost the shorter wins


class Taken(NamedTuple):
    """What a service's rivals depend on, and it therefore may not."""

    spans: int = 0
    relays: Collection[int] = ()
    links: Collection[Link] = ()


class Arrival(NamedTuple):
    """How a client's data gets to a site."""

    cost: float
    ms: float
    hops: int
    site: int
    legs: tuple[Leg, ...]


def taken_by_rivals(network: Network, service: str | None) -> Taken:
    if service is None:
        return Taken()
    problem, spans, links = network.problem, 0, list[Link]()
    relays = set(problem.barred[service])
    for rival in problem.rivals[service]:
        if exposure := problem.in_service.exposures.get(rival):
            spans |= exposure.spans
            relays.update(site for site in range(exposure.relays.bit_length()) if exposure.relays >> site & 1)
            links += (link for link in network.in_service if link.kept and rival in link.kept.services)
        for client, route in network.of_service[rival].items():
            for leg, link in route:
                spans |= problem.between(leg.start, leg.end).exposed(leg.ways)
                relays |= {leg.start} - {client.demand.source}
                links.append(link)
    return Taken(spans, relays, links)


def is_diverse(problem: Problem, demand: Demand, leg: Leg, taken: Taken) -> bool:
    if demand.service is None:
        return True
    shares_a_span = problem.between(leg.start, leg.end).exposed(leg.ways) & taken.spans
    return not shares_a_span and (leg.start == demand.source or leg.start not in taken.relays)


def has_a_route(problem: Problem, demand: Demand) -> bool:
    """Whether such a client could be carried if it were the only one."""
    return Router(Network(problem), (), problem.relays).legs(demand) is not None


class Router:
    """Routes over the links that there are. It opens new ones only towards the client's ends and the `hubs`."""

    def __init__(self, network: Network, hubs: Sequence[int], relays: Iterable[int]) -> None:
        self.network, self.hubs, self.relays = network, hubs, set(relays)
        self.legs_priced = 0
        """The measure of its work."""
        self.merging: Pair | None = None
        """Two sites that are to have as few links as will do."""

    def place(self, client: Client, without: Collection[tuple[int, int]] = ()) -> bool:
        """Add the client to the design, if it has a route that joins none of these pairs of sites."""
        legs = self.legs(client.demand, without)
        return legs is not None and self.place_on(client, legs)

    def legs(self, demand: Demand, without: Collection[tuple[int, int]] = ()) -> list[Leg] | None:
        taken = taken_by_rivals(self.network, demand.service)
        tree, legs = {demand.source: Arrival(0, 0, 0, demand.source, ())}, list[Leg]()
        for sink in demand.sinks:
            if sink in tree:
                continue
            found = self._cheapest(demand, tree, sink, self.hubs, taken, without)
            if not found and not without:  # a line's reach may call for relays anywhere
                found = self._cheapest(demand, tree, sink, self.network.problem.relays, taken, ())
            if not found:
                return None
            for leg in found.legs:
                tree[leg.end] = self._after(demand, tree[leg.start], leg, 0)._replace(legs=())
            legs += found.legs
        return legs

    def place_on(self, client: Client, legs: Iterable[Leg]) -> bool:
        """Add the client with this route, if its rivals leave that open."""
        network, demand, route = self.network, client.demand, []
        taken = taken_by_rivals(network, demand.service)
        for leg in legs:
            extra, link = network.best_link(demand, leg, taken.links, merges=leg.pair == self.merging)
            if extra == math.inf or not is_diverse(network.problem, demand, leg, taken):
                return False
            route.append((leg, link or network.new_link(leg.pair)))
        self.legs_priced += 3 * len(route)
        network.add(client, tuple(route))
        return True

    def _after(self, demand: Demand, before: Arrival, leg: Leg, extra: float) -> Arrival:
        problem, ms = self.network.problem, 0.0
        if demand.max_ms < math.inf:
            ms = before.ms + problem.between(leg.start, leg.end).ms(leg.ways)
            ms += problem.options.relay_ms if before.hops else 0
        return Arrival(before.cost + extra + LEG, ms, before.hops + 1, leg.end, (*before.legs, leg))

    def _cheapest(
        self,
        demand: Demand,
        tree: dict[int, Arrival],
        sink: int,
        hubs: Sequence[int],
        taken: Taken,
        without: Collection[tuple[int, int]],
    ) -> Arrival | None:
        """Dijkstra's method. Under a limit on delay or hops, a dearer arrival is followed too if it is quicker."""
        network, problem = self.network, self.network.problem
        relays = self.relays if hubs is self.hubs else set(hubs)
        choices, counts_hops = problem.choices(demand), problem.options.limits.max_hops is not None
        waiting = [
            start._replace(cost=network.relay_price(site) if start.hops else 0)
            for site, start in tree.items()
            if site == demand.source or site in relays
        ]
        heapq.heapify(waiting)
        followed: dict[int, list[Arrival]] = {}
        best: Arrival | None = None
        while waiting and (best is None or waiting[0].cost + LEG < best.cost):
            here = heapq.heappop(waiting)
            earlier = followed.setdefault(here.site, [])
            if any(one.ms <= here.ms and (one.hops <= here.hops or not counts_hops) for one in earlier):
                continue
            earlier.append(here)
            if here.hops >= problem.most_hops:
                continue
            for site in dict.fromkeys((sink, *hubs, *network.neighbours[here.site])):
                if site != sink and (site not in relays or site in tree or site == here.site):
                    continue
                toll = 0 if site == sink else network.relay_price(site)
                for ways in choices:
                    if best and here.cost + toll + (LEG if site == sink else 2 * LEG) >= best.cost:
                        break
                    leg = Leg(here.site, site, ways)
                    if (without and leg.pair in without) or not is_diverse(problem, demand, leg, taken):
                        continue
                    self.legs_priced += 1
                    there = self._after(demand, here, leg, toll + network.best_link(demand, leg, taken.links)[0])
                    if there.ms > demand.max_ms or there.cost >= (best.cost if best else math.inf):
                        continue
                    if site == sink:
                        best = there
                    else:
                        heapq.heappush(waiting, there)
        return best


def pack(network: Network, routes: Mapping[Client, Iterable[Leg]]) -> None:
    """Add clients whose routes are chosen. Those that the fewest links would suit go first."""
    router = Router(network, (), ())
    for client in sorted(routes, key=lambda client: (client.demand.ways.bit_count(), -client.demand.size)):
        router.place_on(client, routes[client])
