"""The integer programme that chooses how many lightpaths of each kind to light, and their slots of each commodity."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pulp

from ringcode_engine.base.values import ceil_div
from ringcode_engine.kit.highs import whole_values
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
        self, network: Network, commodities: Sequence[Commodity], kinds: Sequence[TapSet], counts: Sequence[int],
        whole_slots: bool,
    ) -> None:  # fmt: skip
        """At most `counts` lightpaths of each kind. Fractional slots are quicker to solve, and still give a bound."""
        g, self.problem = network.instance.g, pulp.LpProblem("tap_sets", pulp.LpMinimize)
        problem, slot_kind = self.problem, "Integer" if whole_slots else "Continuous"
        # PuLP orders the columns by name, and the solver's path depends on their order.
        self.lightpaths = [
            problem.add_variable(f"lightpaths_{place:06}", 0, count, "Integer") for place, count in enumerate(counts)
        ]
        most = [[int(_most_slots(network, commodity, kind)) for kind in kinds] for commodity in commodities]
        self.slots = [
            [problem.add_variable(f"slots_{number:06}_{place:06}", 0, cap, slot_kind) for place, cap in enumerate(caps)]
            for number, caps in enumerate(most)
        ]
        for place, lightpaths in enumerate(self.lightpaths):
            load = pulp.lpSum(one.size * slots[place] for one, slots in zip(commodities, self.slots, strict=True))
            problem += g * lightpaths - load >= 0
            for caps, slots in zip(most, self.slots, strict=True):
                if not whole_slots and 0 < caps[place] < g:
                    problem += caps[place] * lightpaths - slots[place] >= 0
        for cut in network.cuts(commodities):
            crossing = [place for place, kind in enumerate(kinds) if cut.crosses(kind)]
            for number, units in cut.demand.items():
                problem += pulp.lpSum(self.slots[number][place] for place in crossing) >= units
            needed = sum(commodities[number].size * units for number, units in cut.demand.items())
            problem += pulp.lpSum(self.lightpaths[place] for place in crossing) >= ceil_div(needed, g)


def cheapest(
    network: Network, kinds: Sequence[TapSet], ceiling: int, budget: Budget, share: float = 1,
    **settings: Any,
) -> tuple[int, list[Design]]:  # fmt: skip
    """A bound on the designs of these kinds, at most the ceiling, and the designs found below it, cheapest first.

    No kind is lit more often than the ceiling pays for, so the limit on their number cuts off nothing cheaper.
    """
    model = Model(network, network.commodities(), kinds, [ceiling] * len(kinds), whole_slots=False)
    problem, bought, prices = model.problem, list[Any](), []
    for index, node in enumerate(network.nodes):
        of_each_kind = list(zip(model.lightpaths, kinds, strict=True))
        sent = pulp.lpSum(lightpaths for lightpaths, kind in of_each_kind if kind.source == index)
        tapped = pulp.lpSum(lightpaths for lightpaths, kind in of_each_kind if kind.taps >> index & 1)
        equipment = [(node.transmitters, [sent]), (node.receivers, [tapped])]
        if network.scope.minimise == "transceivers":
            equipment = [(max(node.transmitters, node.receivers), [sent, tapped])]
        for least, uses in equipment:
            bought.append(problem.add_variable(f"units_{len(bought):06}", least, max(ceiling, least), "Integer"))
            prices.append(len(node.sites))
            for use in uses:
                problem += bought[-1] - use >= 0
    cost = pulp.lpSum(price * units for price, units in zip(prices, bought, strict=True))
    problem.setObjective(cost)
    problem += -cost >= 1 - ceiling
    bound, solutions = solve(problem, ceiling - 0.99, budget, share, mip_abs_gap=0.9, **settings)
    designs = []
    for solution in solutions:
        used = {
            kind: count for kind, count in zip(kinds, whole_values(solution, model.lightpaths), strict=True) if count
        }
        designs.append(Design(int(np.dot(prices, whole_values(solution, bought))), list(used), list(used.values())))
    return whole(max(bound, 0)), designs


def allot(network: Network, commodities: Sequence[Commodity], design: Design, budget: Budget) -> Ints | None:
    """Whole slots for every flow within the design's lightpaths, by commodity and kind."""
    if not commodities:  # all the traffic ends at the hub
        return np.zeros((0, len(design.kinds)), np.int64)
    model = Model(network, commodities, design.kinds, design.counts, whole_slots=True)
    model.problem.setObjective(pulp.lpSum(0 * lightpaths for lightpaths in model.lightpaths))  # any allotment will do
    solutions = solve(model.problem, math.inf, budget, share=0.05).solutions
    return np.array([whole_values(solutions[0], slots) for slots in model.slots], np.int64) if solutions else None


def _most_slots(network: Network, commodity: Commodity, kind: TapSet) -> int:
    if network.hubbed:
        return max((units for node, units in commodity.need.items() if kind.taps >> node & 1), default=0)
    if network.nodes[kind.source].relays:
        return max(commodity.need.values())
    return commodity.supply.get(kind.source, 0)
