"""The design as an integer programme: how many links of each kind, and how many clients on each route.

It adds up the slots of parallel links. Every design fits it, so its bound is true, but a solution may still fail to
pack. docs/programme.md gives it as equations.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pulp

from ringcode_engine.base.values import ceil_div
from ringcode_engine.kit.highs import Solution, whole_values
from ringcode_engine.kit.statement import Statement
from ringcode_engine.solvers.links.network import Link, Network
from ringcode_engine.solvers.links.paths import Path, path_to
from ringcode_engine.solvers.links.problem import SWITCHED, Client, Demand, Leg, Offer, Pair
from ringcode_engine.solvers.links.routing import is_diverse, pack, taken_by_rivals

Terms = Iterable[tuple[Any, float]]
"""Variables with their coefficients. `ONE` stands for the constant."""
ONE = None
Name = tuple[Any, ...]
"""A kind of variable or row, and the things that it is about."""


class Supply(NamedTuple):
    """The links of one kind between two sites, or one link in service."""

    offer: Offer
    number: Any
    room: tuple[int, int]
    """What is free of one link, on each side."""
    is_empty: tuple[bool, bool] = (True, True)
    link: Link | None = None

    def holds(self, size: int, side: int) -> int:
        """How many clients of this size fit. One that has a link to itself needs no headroom."""
        return max(self.room[side] // size, self.is_empty[side] and size <= self.offer.slots)


class Load(NamedTuple):
    """Clients that are alike to a link."""

    ways: int
    size: int
    sides: tuple[int, ...]


class Flow(NamedTuple):
    """Clients with one sink that are counted together, or one client with several."""

    demand: Demand
    clients: list[Client]
    paths: dict[Path, Any]
    on_leg: dict[Leg, list[Any]]
    """The variables that add up to its clients on each leg."""


class Place(NamedTuple):
    """A span, a site, or two sites. A service can depend on each, as a relay or as the switched links between them."""

    span: int | None = None
    site: int | None = None
    pair: Pair | None = None


class Model:
    def __init__(
        self, rest: Network, free: Sequence[Client], paths_to: Callable[[Demand, int], Iterable[Path]],
        statement: Statement | None = None,
    ) -> None:  # fmt: skip
        """The clients of `rest` keep their routes. The others each take one of the paths to each of their sinks."""
        self.rest, self.design, self._paths_to = rest, rest.problem, paths_to
        self._statement = statement or Statement(pulp.LpProblem("links", pulp.LpMinimize), digits=1)
        self.problem = self._statement.problem
        alike: dict[object, list[Client]] = defaultdict(list)
        for client in free:
            alike[client if client.demand.sinks[1:] else client.demand].append(client)
        self.is_possible = True
        """Whether every client has a path."""
        self.flows = [self._flow(clients) for clients in alike.values()]
        self.loads = self._loads()
        self.supplies = {pair: self._supplies(pair) for pair in self.loads}
        for pair in self.loads:
            self._fit(pair)
        self._need_a_link()
        self._serve_each_site()
        self._keep_rivals_apart()
        self._limit_wavelengths()
        links = [(supply.number, supply.offer.price) for supplies in self.supplies.values() for supply in supplies]
        self.prices = links + self._relay_switches()
        """Each variable that costs something, with its price in steps."""
        self.problem.setObjective(_sum(self.prices))
        self.constant = rest.cost - sum(
            link.offer.price for pair in self.loads for link in rest.links.get(pair, ()) if link.offer
        )
        """The cost of all that the programme leaves alone."""

    def values(self, network: Network) -> Solution:
        """The routes of a design, for the solver to start from."""
        values: dict[str, float] = {}
        for flow in self.flows:
            routes = (network.routes.get(client, ()) for client in flow.clients)
            taken = Counter(path_to(sink, route) for route in routes for sink in flow.demand.sinks)
            values |= {variable.name: float(taken[path]) for path, variable in flow.paths.items()}
        return values

    def network(self, solution: Solution) -> Network:
        """The design of a solution. A client that its links do not hold gets a link more, or none."""
        rest = self.rest
        repacked = {client for pair in self.loads for link in rest.links.get(pair, ()) for client in link.riders}
        trial = rest.copy(without=repacked)
        legs = {client: [leg for leg, _ in route] for client, route in rest.routes.items() if client in repacked}
        for flow in self.flows:
            legs |= self._routes(flow, solution)
        for pair, supplies in self.supplies.items():
            bought = [supply for supply in supplies if not supply.link]
            for supply, number in zip(bought, whole_values(solution, (one.number for one in bought)), strict=True):
                for _ in range(number):
                    trial.provide(pair, supply.offer)
        pack(trial, legs)
        return trial.copy()

    def _routes(self, flow: Flow, solution: Solution) -> dict[Client, list[Leg]]:
        chosen = zip(flow.paths, whole_values(solution, flow.paths.values()), strict=True)
        taken = [path for path, times in chosen for _ in range(times)]
        routes = [dict.fromkeys(itertools.chain(*taken))] if flow.demand.sinks[1:] else taken
        return dict(zip(flow.clients, map(list, routes), strict=True))

    def _variable(self, name: Name, most: float | None, least: int = 0) -> Any:
        return self._statement.variable(name[0], name[1:], least, most)

    def _at_most(self, name: Name, lesser: Terms, greater: Terms) -> None:
        self._row(name, pulp.LpConstraintLE, [*lesser, *((variable, -factor) for variable, factor in greater)])

    def _row(self, name: Name, sense: int, terms: Terms) -> None:
        """The terms against zero."""
        factors: dict[Any, float] = defaultdict(float)
        for variable, factor in terms:
            factors[variable] += factor
        constant = factors.pop(ONE, 0)
        if left := [(variable, factor) for variable, factor in factors.items() if factor]:
            expression = _sum(left)
            row = expression == -constant if sense == pulp.LpConstraintEQ else expression <= -constant
            self._statement.row(name[0], name[1:], row)
        elif constant > 0 or (constant and sense == pulp.LpConstraintEQ):
            self.is_possible = False

    def _legs_to(self, flow: Flow, sink: int) -> dict[Leg, list[Any]]:
        """The variables that add up to its clients on each leg, on their way to this sink."""
        demand, taken = flow.demand, taken_by_rivals(self.rest, flow.demand.service)
        own = {
            path: self._variable(("route", flow, path), len(flow.clients))
            for path in self._paths_to(demand, sink)
            if all(is_diverse(self.design, demand, leg, taken) for leg in path)
        }
        self._row(
            ("carried", flow, "to", Place(site=sink)),
            pulp.LpConstraintEQ,
            [*each(own.values()), (ONE, -len(flow.clients))],
        )
        flow.paths.update(own)
        through = defaultdict(list)
        for path, variable in own.items():
            for leg in path:
                through[leg].append(variable)
        return through

    def _flow(self, clients: list[Client]) -> Flow:
        demand = clients[0].demand
        flow = Flow(demand, clients, {}, defaultdict(list))
        for sink in demand.sinks:
            for leg, variables in self._legs_to(flow, sink).items():
                if not demand.sinks[1:]:
                    flow.on_leg[leg] = variables
                    continue
                if leg not in flow.on_leg:
                    flow.on_leg[leg].append(self._variable(("branch", flow, leg), 1))
                self._at_most(("tree", flow, leg, "for", Place(site=sink)), each(variables), each(flow.on_leg[leg]))
        for site, variables in _gathered(flow, lambda leg: leg.end).items() if demand.sinks[1:] else ():
            self._at_most(("reached once", flow, Place(site=site)), each(variables), [(ONE, 1)])
        return flow

    def _loads(self) -> dict[Pair, dict[Load, Counter[Any]]]:
        """For each pair of sites that a path joins, the terms that count its clients of each kind."""
        loads: dict[Pair, dict[Load, Counter[Any]]] = defaultdict(lambda: defaultdict(Counter))
        for flow in self.flows:
            for leg, variables in flow.on_leg.items():
                loads[leg.pair][_load(flow.demand, leg)].update(variables)
        for pair, own in loads.items():
            for client, leg in (rider for link in self.rest.links.get(pair, ()) for rider in link.riders.items()):
                own[_load(client.demand, leg)][ONE] += 1
        return dict(loads)

    def _supplies(self, pair: Pair) -> list[Supply]:
        """Without the offers that a cheaper one would serve as well."""
        loads, kept = self.loads[pair], list[Offer]()
        is_narrow = self.design.options.limits.max_wavelengths

        def serves_as_well(other: Offer, offer: Offer) -> bool:
            suits = all(load.ways & other.way for load in loads if load.ways & offer.way)
            return other.slots >= offer.slots and suits and (other.way == offer.way or not is_narrow)

        for offer in self.design.between(*pair).offers:
            is_wanted = any(load.ways & offer.way and load.size <= offer.slots for load in loads)
            if is_wanted and not any(serves_as_well(other, offer) for other in kept):
                kept.append(offer)
        ends = Place(pair=pair)
        supplies = [
            Supply(offer, self._variable(("links", ends, offer), None), (offer.room, offer.room)) for offer in kept
        ]
        for link in self.rest.links.get(pair, ()):
            if not link.kept:
                continue
            used, offer = [len(side[0].slots) for side in link.kept.sides], link.offers[0]
            room = max(0, offer.room - used[0]), max(0, offer.room - used[1])
            number = self._variable(("in_service", ends, offer), 1, least=int(any(used)))
            supplies.append(Supply(offer, number, room, (not used[0], not used[1]), link))
        return supplies

    def _fit(self, pair: Pair) -> None:
        """The clients that accept only some ways fit the links that have those, however their slots are counted."""
        loads, supplies = self.loads[pair], self.supplies[pair]
        is_even = all(len(load.sides) == 2 for load in loads) and not any(supply.link for supply in supplies)
        for side in (0,) if is_even else (0, 1):
            ends = Place(pair=pair if side == 0 else (pair[1], pair[0]))
            shared = {load: list(terms.items()) for load, terms in loads.items() if side in load.sides}
            links = [[(supply.number, 1)] for supply in supplies]
            for (load, clients), (supply, left) in itertools.product(shared.items(), zip(supplies, links, strict=True)):
                if load.ways & supply.offer.way and supply.room[side] < load.size and supply.holds(load.size, side):
                    alone = self._variable(("alone", ends, load, supply.offer), None), -1
                    clients.append(alone)
                    left.append(alone)
            for terms in (*shared.values(), *links):
                if terms[-1][1] < 0:
                    self._at_most(("kept alone", ends), [], terms)
            for ways in dict.fromkeys(load.ways for load in shared):
                own = {load: terms for load, terms in shared.items() if not load.ways & ~ways}
                rooms = [
                    (one.room[side], left) for one, left in zip(supplies, links, strict=True) if one.offer.way & ways
                ]
                # Counted in clients of one size, the odd slots of each link are seen to be of no use to them.
                sizes = {1, *(load.size for load in own if any(room % load.size for room, _ in rooms))}
                for size in sorted(sizes):
                    self._at_most(
                        ("capacity", ends, Load(ways, size, ())),
                        [term for load, terms in own.items() for term in _times(load.size // size, terms)],
                        [term for room, terms in rooms for term in _times(room // size, terms)],
                    )

    def _need_a_link(self) -> None:
        """Even one small client needs a whole link. The slots imply this, but the solver is slow to see it."""
        for flow in self.flows:
            size, clients = flow.demand.size, len(flow.clients)
            for leg, variables in flow.on_leg.items():
                side = flow.demand.sides(leg.start, leg.end)[0]
                if not any(ONE in terms and not load.ways & ~leg.ways for load, terms in self.loads[leg.pair].items()):
                    suiting = (supply for supply in self.supplies[leg.pair] if supply.offer.way & leg.ways)
                    self._at_most(
                        ("needs a link", flow, leg),
                        each(variables),
                        [(one.number, min(clients, one.holds(size, side))) for one in suiting],
                    )

    def _serve_each_site(self) -> None:
        """Each site has links for its own traffic, rounded up to whole lines. These rows too only speed the solver."""
        units: dict[tuple[int, bool], Counter[int]] = defaultdict(Counter)  # by site and whether they leave; by ways
        for flow in self.flows:
            demand = flow.demand
            for site in (demand.source, *demand.sinks):
                for leaves in (True, False) if demand.two_way else (site == demand.source,):
                    units[site, leaves][demand.ways] += demand.size * len(flow.clients)
        pairs = defaultdict(list)
        for pair, loads in self.loads.items():
            for side, site in enumerate(pair):
                pairs[site].append(pair)
                for load, leaves in itertools.product(loads, (True, False)):
                    if ONE in loads[load] and (side if leaves else 1 - side) in load.sides:
                        units[site, leaves][load.ways] += load.size * loads[load][ONE]
        largest = max(load.size for loads in self.loads.values() for load in loads) if self.loads else 0
        rows = {
            (site, ways, sum(count for other, count in by_ways.items() if not other & ~ways)): None
            for (site, _), by_ways in units.items()
            for ways in by_ways
        }
        for site, ways, total in rows:
            rooms = [
                (supply.number, max(*supply.room, min(largest, supply.offer.slots)))
                for pair in pairs[site]
                for supply in self.supplies[pair]
                if supply.offer.way & ways
            ]
            for line in sorted({room for _, room in rooms})[:3]:
                odd = (
                    total % line or line
                )  # a mixed-integer rounding: a link counts in full once it holds the odd units
                worth = [(number, room // line * odd + min(room % line, odd)) for number, room in rooms]
                self._at_most(
                    ("served", Place(site=site), Load(ways, line, ())), [(ONE, ceil_div(total, line) * odd)], worth
                )

    def _relay_switches(self) -> list[tuple[Any, int]]:
        switches: dict[int, Any] = {}
        for flow in self.flows:
            for site, variables in _gathered(flow, lambda leg: leg.start).items():
                if site != flow.demand.source and self.rest.relay_price(site):
                    if site not in switches:
                        switches[site] = self._variable(("switch", Place(site=site)), 1)
                    for together in ([one] for one in variables) if flow.demand.sinks[1:] else [variables]:
                        self._at_most(
                            ("relayed", flow, Place(site=site)), each(together), [(switches[site], len(flow.clients))]
                        )
        return [(switch, self.design.relay_price) for switch in switches.values()]

    def _keep_rivals_apart(self) -> None:
        """Two diverse services depend on no one span, relay site or switched link."""
        depends: dict[str, dict[Place, Any]] = defaultdict(dict)
        for flow in self.flows:
            if (name := flow.demand.service) is None:
                continue
            for leg, variables in flow.on_leg.items():
                for risk in self._risks(flow.demand, leg):
                    if risk not in depends[name]:
                        depends[name][risk] = self._variable(("depends", name, risk), 1)
                    self._at_most(
                        ("exposed", flow, leg, risk), each(variables), [(depends[name][risk], len(flow.clients))]
                    )
        for name, rival in [(one, other) for one in depends for other in self.design.rivals[one]]:
            settled = {leg for route in self.rest.of_service[rival].values() for leg, _ in route}
            theirs = depends.get(rival, {}) if name < rival else {}
            theirs = theirs | {Place(pair=leg.pair): ONE for leg in settled if leg.ways == SWITCHED}
            for risk in (risk for risk in depends[name] if risk in theirs):
                supplies = self.supplies[risk.pair] if risk.pair else []
                links = [supply.number for supply in supplies if supply.offer.way == SWITCHED]
                self._at_most(
                    ("diverse", name, rival, risk),
                    each([depends[name][risk], theirs[risk]]),
                    each(links if risk.pair else [ONE]),
                )

    def _risks(self, demand: Demand, leg: Leg) -> Iterator[Place]:
        exposed = self.design.between(*leg.pair).exposed(leg.ways)
        yield from (Place(span=span) for span in range(exposed.bit_length()) if exposed >> span & 1)
        if leg.start != demand.source:
            yield Place(site=leg.start)
        if leg.ways == SWITCHED:
            yield Place(pair=leg.pair)

    def _limit_wavelengths(self) -> None:
        if most := self.design.options.limits.max_wavelengths:
            links = [(pair, supply.offer, supply.number) for pair, own in self.supplies.items() for supply in own]
            others = (link for link in self.rest.lit() if link.pair not in self.loads)
            links += ((link.pair, link.offer or link.offers[0], ONE) for link in others)
            masks = [(self.design.between(*pair).spans[offer.way], number) for pair, offer, number in links]
            for span in range(len(self.design.instance.ring)):
                self._at_most(
                    ("wavelengths", Place(span=span)),
                    each(number for mask, number in masks if mask >> span & 1),
                    [(ONE, most)],
                )


def _load(demand: Demand, leg: Leg) -> Load:
    return Load(leg.ways, demand.size, demand.sides(leg.start, leg.end))


def _sum(terms: Terms) -> Any:
    return pulp.lpSum(factor * variable for variable, factor in terms)


def each(variables: Iterable[Any]) -> list[tuple[Any, float]]:
    return [(variable, 1) for variable in variables]


def _times(factor: int, terms: Terms) -> Terms:
    return [(variable, factor * own) for variable, own in terms]


def _gathered(flow: Flow, key: Callable[[Leg], int]) -> Mapping[int, list[Any]]:
    found: dict[int, list[Any]] = defaultdict(list)
    for leg, variables in flow.on_leg.items():
        found[key(leg)] += variables
    return found
