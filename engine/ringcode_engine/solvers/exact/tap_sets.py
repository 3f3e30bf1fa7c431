"""The integer programme that chooses how many lightpaths of each kind to light, and their slots of each commodity."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pulp

from ringcode_engine.base.values import ceil_div
from ringcode_engine.kit.highs import Solution, whole_values
from ringcode_engine.kit.statement import Statement
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.network import Commodity, Network, TapSet
from ringcode_engine.solvers.exact.programme import solve, whole


class Design(NamedTuple):
    """Lightpaths with enough room for every flow. What their slots hold is still to be decided."""

    cost: int
    kinds: list[TapSet]
    counts: list[int]
    slots: Ints | None = None
    """By commodity and kind, where whole numbers are known."""


class Model:
    def __init__(
        self, network: Network, commodities: Sequence[Commodity], kinds: Sequence[TapSet],
        counts: Sequence[int | None], whole_slots: bool, statement: Statement | None = None,
    ) -> None:  # fmt: skip
        """At most `counts` lightpaths of each kind. Fractional slots are quicker to solve, and still give a bound."""
        self.network, self.commodities, self.kinds = network, commodities, kinds
        self.statement = statement or Statement(pulp.LpProblem("tap_sets", pulp.LpMinimize))
        g, variable, row = network.instance.g, self.statement.variable, self.statement.row
        self.lightpaths = [variable("lightpaths", [kind], 0, count) for kind, count in zip(kinds, counts, strict=True)]
        most = [[int(_most_slots(network, commodity, kind)) for kind in kinds] for commodity in commodities]
        self.slots = [
            [variable("slots", (one, kind), 0, cap, whole_slots) for kind, cap in zip(kinds, caps, strict=True)]
            for one, caps in zip(commodities, most, strict=True)
        ]
        # Counted in clients of one size, the odd slots of each lightpath are seen to be of no use to them.
        sizes = sorted({one.size for one in commodities if g % one.size and network.scope.limits.whole_clients})
        for place, (kind, lightpaths) in enumerate(zip(kinds, self.lightpaths, strict=True)):
            load = pulp.lpSum(one.size * slots[place] for one, slots in zip(commodities, self.slots, strict=True))
            row("capacity", [kind], g * lightpaths - load >= 0)
            for size in sizes:
                clients = (one.size // size * slots[place] for one, slots in zip(commodities, self.slots, strict=True))
                row("clients", (f"size {size}", kind), g // size * lightpaths - pulp.lpSum(clients) >= 0)
            for one, caps, slots in zip(commodities, most, self.slots, strict=True):
                # This row only speeds up the choice of lightpaths, so it is left out where they are given.
                if (counts[place] is None or not whole_slots) and 0 < caps[place] < g:
                    row("lit", (one, kind), caps[place] * lightpaths - slots[place] >= 0)
        for cut in network.cuts(commodities):
            crossing = [place for place, kind in enumerate(kinds) if cut.crosses(kind)]
            for number, units in cut.demand.items():
                row("cut", (commodities[number], cut), pulp.lpSum(self.slots[number][at] for at in crossing) >= units)
            needed = sum(commodities[number].size * units for number, units in cut.demand.items())
            row("crossing", [cut], pulp.lpSum(self.lightpaths[place] for place in crossing) >= ceil_div(needed, g))

    def uses(self, node: int) -> tuple[Any, Any]:
        """The lightpaths that it sends, and those that it taps."""
        of_each_kind = list(zip(self.lightpaths, self.kinds, strict=True))
        sent = pulp.lpSum(lightpaths for lightpaths, kind in of_each_kind if kind.source == node)
        return sent, pulp.lpSum(lightpaths for lightpaths, kind in of_each_kind if kind.taps >> node & 1)

    def design(self, solution: Solution, cost: int, *, with_slots: bool = False) -> Design:
        counts = np.array(whole_values(solution, self.lightpaths), np.int64)
        lit = np.flatnonzero(counts).tolist()
        slots = slots_of(self.network, self.commodities, self.slots, lit, solution) if with_slots else None
        return Design(cost, [self.kinds[place] for place in lit], counts[lit].tolist(), slots)


def slots_of(
    network: Network,
    pieces: Sequence[Commodity],
    variables: Sequence[Sequence[Any]],
    lit: list[int],
    solution: Solution,
) -> Ints:
    """By commodity and place, from the variables of its pieces."""
    number = network.commodity_numbers()
    slots = np.zeros((len(network.commodities()), len(lit)), np.int64)
    for piece, own in zip(pieces, variables, strict=True):
        values = np.array(whole_values(solution, (own[place] for place in lit)), np.int64)
        slots[number[piece.group.name, piece.senders[0]]] += piece.size * values
    return slots


def equipment(
    network: Network, statement: Statement, uses: Callable[[int], tuple[Any, Any]], most: int | None = None
) -> list[tuple[int, Any]]:
    """The variables that count each node's ports or transceivers, each with the number of its sites."""
    bought = []
    for index, node in enumerate(network.nodes):
        ways = dict(zip(("sends", "taps"), uses(index), strict=True))
        kinds = [("transmitters", node.transmitters, ["sends"]), ("receivers", node.receivers, ["taps"])]
        if network.scope.minimise == "transceivers":
            kinds = [("transceivers", max(node.transmitters, node.receivers), list(ways))]
        for kind, least, served in kinds:
            units = statement.variable(kind, [node], least, None if most is None else max(most, least))
            bought.append((len(node.sites), units))
            for way in served:
                statement.row(way, [node], units - ways[way] >= 0)
    return bought


def coefficients(network: Network, commodities: int) -> int:
    """Roughly, on an un-hubbed ring: a demand for each commodity and cut, and in it a quarter of all the kinds."""
    nodes, cuts = len(network.nodes), 1 << len(network.nodes)
    return commodities * cuts * nodes * cuts // 8


def cheapest(
    network: Network, kinds: Sequence[TapSet], ceiling: int, budget: Budget, share: float = 1,
    pieces: Sequence[Commodity] = (), **settings: Any,
) -> tuple[int, list[Design]]:  # fmt: skip
    """A bound on the designs of these kinds, at most the ceiling, and the designs found below it, cheapest first.

    No kind is lit more often than the ceiling pays for, so the limit on their number cuts off nothing cheaper.
    With `pieces`, those take whole slots in place of the commodities' fractions.
    """
    model = Model(network, pieces or network.commodities(), kinds, [ceiling] * len(kinds), whole_slots=bool(pieces))
    problem = model.statement.problem
    prices, bought = zip(*equipment(network, model.statement, model.uses, ceiling), strict=True)
    cost = pulp.lpSum(price * units for price, units in zip(prices, bought, strict=True))
    problem.setObjective(cost)
    problem += -cost >= 1 - ceiling
    bound, solutions = solve(problem, ceiling - 0.99, budget, share, mip_abs_gap=0.9, **settings)
    return whole(max(bound, 0)), [
        model.design(one, int(np.dot(prices, whole_values(one, bought)))) for one in solutions
    ]


def allot(
    network: Network, commodities: Sequence[Commodity], design: Design, budget: Budget, *, keeps_slots: bool = False
) -> Ints | None:
    """Whole slots for every flow within the design's lightpaths, by commodity and kind.

    With `keeps_slots`, these commodities are parts of the design's own, and stay within its slots of those.
    """
    if not commodities:  # all the traffic ends at the hub
        return np.zeros((0, len(design.kinds)), np.int64)
    model = Model(network, commodities, design.kinds, design.counts, whole_slots=True)
    problem = model.statement.problem
    if keeps_slots and design.slots is not None:
        number, loads = network.commodity_numbers(), defaultdict[tuple[int, int], list[Any]](list)
        for piece, slots in zip(commodities, model.slots, strict=True):
            for place, variable in enumerate(slots):
                loads[number[piece.group.name, piece.senders[0]], place].append(piece.size * variable)
        for cell, load in loads.items():
            problem += pulp.lpSum(load) <= int(design.slots[cell])
    problem.setObjective(pulp.lpSum(0 * lightpaths for lightpaths in model.lightpaths))  # any allotment will do
    solutions = solve(problem, math.inf, budget, share=0.05).solutions
    return np.array([whole_values(solutions[0], slots) for slots in model.slots], np.int64) if solutions else None


def _most_slots(network: Network, commodity: Commodity, kind: TapSet) -> int:
    if network.hubbed:
        return max((units for node, units in commodity.need.items() if kind.taps >> node & 1), default=0)
    if network.nodes[kind.source].relays:
        return max(commodity.need.values())
    return commodity.supply.get(kind.source, 0)
