"""The programme with a count of clients on each leg in place of paths, which are too many where any site may relay.

It holds delays and hops only on average, so a client of its solution may have to be routed again.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import pulp

from ringcode_engine.kit.highs import Solution, whole_values
from ringcode_engine.kit.statement import Statement
from ringcode_engine.solvers.links.model import ONE, Flow, Model, Place
from ringcode_engine.solvers.links.network import Network
from ringcode_engine.solvers.links.paths import Path
from ringcode_engine.solvers.links.problem import SHORT, Client, Demand, Leg, Problem


def legs_towards(problem: Problem, demand: Demand, sink: int) -> Iterator[Leg]:
    """Those that a route to this sink could take."""
    relays = [
        site
        for site in problem.relays
        if site not in (demand.source, sink, *problem.barred.get(demand.service or "", ()))
    ]

    def least_ms(start: int, end: int) -> float:
        return 0 if start == end else problem.between(start, end).ms(SHORT) + problem.options.relay_ms

    for start, end in ((start, end) for start in (demand.source, *relays) for end in (sink, *relays) if start != end):
        between, around = problem.between(start, end), least_ms(demand.source, start) + least_ms(end, sink)
        for ways in problem.choices(demand):
            is_in_time = demand.max_ms == math.inf or around + between.ms(ways) <= demand.max_ms
            if is_in_time and between.cheapest(ways, demand.size):
                yield Leg(start, end, ways)


class FlowModel(Model):
    def __init__(self, problem: Problem, statement: Statement | None = None) -> None:
        super().__init__(Network(problem), problem.clients, lambda demand, sink: (), statement)

    def _legs_to(self, flow: Flow, sink: int) -> dict[Leg, list[Any]]:
        problem, demand, clients = self.design, flow.demand, len(flow.clients)
        goal = (flow, "for", Place(site=sink)) if demand.sinks[1:] else (flow,)
        on_leg = {leg: self._variable(("leg", *goal, leg), clients) for leg in legs_towards(problem, demand, sink)}
        balance: dict[int, list[tuple[Any, float]]] = defaultdict(list, {sink: [(ONE, -clients)]})
        for leg, variable in on_leg.items():
            balance[leg.end].append((variable, 1))
            balance[leg.start].append((variable, -1))
        for site in (site for site in balance if site != demand.source):
            self._row(("balance", *goal, "at", Place(site=site)), pulp.LpConstraintEQ, balance[site])
        if demand.max_ms < math.inf:
            relay_ms = problem.options.relay_ms
            delays = [(own, problem.between(*leg.pair).ms(leg.ways) + relay_ms) for leg, own in on_leg.items()]
            self._at_most(("delay", *goal), delays, [(ONE, clients * (demand.max_ms + relay_ms))])
        if problem.options.limits.max_hops:
            self._at_most(("hops", *goal), [(own, 1) for own in on_leg.values()], [(ONE, clients * problem.most_hops)])
        return {leg: [variable] for leg, variable in on_leg.items()}

    def _routes(self, flow: Flow, solution: Solution) -> dict[Client, list[Leg]]:
        """Each client in turn takes the fewest of the legs that are left."""
        counts = whole_values(solution, (variable for [variable] in flow.on_leg.values()))
        left, routes = +Counter(dict(zip(flow.on_leg, counts, strict=True))), {}
        for client in flow.clients:
            reached: list[tuple[int, Path]] = [(flow.demand.source, ())]
            for site, path in reached:
                for leg in left:
                    if leg.start == site and all(leg.end != other for other, _ in reached):
                        reached.append((leg.end, (*path, leg)))
            paths = [path for site, path in reached if site in flow.demand.sinks]
            legs = list(dict.fromkeys(leg for path in paths for leg in path))
            left -= Counter(legs)
            if len(paths) == len(flow.demand.sinks) and all(self._is_quick(flow.demand, path) for path in paths):
                routes[client] = legs
        return routes

    def _is_quick(self, demand: Demand, path: Path) -> bool:
        problem = self.design
        ms = sum(problem.between(*leg.pair).ms(leg.ways) for leg in path) + (len(path) - 1) * problem.options.relay_ms
        return len(path) <= problem.most_hops and ms <= demand.max_ms
