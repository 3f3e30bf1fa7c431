"""The programme with a count of clients on each leg in place of paths, which are too many where any site may relay.

It holds delays and hops only on average, so its solutions are no designs. It serves for its bound.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pulp

from ringcode_engine.solvers.links.model import ONE, Flow, Model
from ringcode_engine.solvers.links.network import Network
from ringcode_engine.solvers.links.problem import SHORT, Demand, Leg, Problem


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
            is_offered = any(offer.way & ways and offer.slots >= demand.size for offer in between.offers)
            if is_offered and (demand.max_ms == math.inf or around + between.ms(ways) <= demand.max_ms):
                yield Leg(start, end, ways)


class FlowModel(Model):
    def __init__(self, problem: Problem) -> None:
        super().__init__(Network(problem), problem.clients, lambda demand, sink: ())

    def _legs_to(self, flow: Flow, sink: int) -> dict[Leg, list[Any]]:
        problem, demand, clients = self.design, flow.demand, len(flow.clients)
        on_leg = {leg: self._variable("leg", clients) for leg in legs_towards(problem, demand, sink)}
        balance: dict[int, list[tuple[Any, float]]] = defaultdict(list, {sink: [(ONE, -clients)]})
        for leg, variable in on_leg.items():
            balance[leg.end].append((variable, 1))
            balance[leg.start].append((variable, -1))
        for terms in (terms for site, terms in balance.items() if site != demand.source):
            self._row(pulp.LpConstraintEQ, terms)
        if demand.max_ms < math.inf:
            relay_ms = problem.options.relay_ms
            delays = [(own, problem.between(*leg.pair).ms(leg.ways) + relay_ms) for leg, own in on_leg.items()]
            self._at_most(delays, [(ONE, clients * (demand.max_ms + relay_ms))])
        if problem.options.limits.max_hops:
            self._at_most([(own, 1) for own in on_leg.values()], [(ONE, clients * problem.most_hops)])
        return {leg: [variable] for leg, variable in on_leg.items()}
