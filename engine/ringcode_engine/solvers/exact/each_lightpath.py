"""A hub ring's programme with variables for each lightpath, for rings whose kinds of lightpath are too many to list.

A proof generates those kinds as it needs them, which no file can hold. So this form is only for a user's own solver.
"""

import itertools
from typing import Any

import pulp

from ringcode_engine.kit.highs import Solution, whole_values
from ringcode_engine.kit.statement import Statement
from ringcode_engine.solvers.exact.network import HUB, Network, TapSet
from ringcode_engine.solvers.exact.tap_sets import Design, slots_of


class EachLightpath:
    def __init__(self, network: Network, most: int, statement: Statement) -> None:
        """The hub sends at most so many lightpaths."""
        self._network, self._commodities = network, (commodities := network.pieces())
        g, variable, row = network.instance.g, statement.variable, statement.row
        nodes = {index: node for index, node in enumerate(network.nodes) if index != HUB and node.receivers}
        paths = [f"lightpath {number}" for number in range(1, most + 1)]
        self._lit = [variable("lit", [path], 0, 1) for path in paths]
        self._taps = [{index: variable("tap", (path, node), 0, 1) for index, node in nodes.items()} for path in paths]
        self._slots = [
            [variable("slots", (one, path), 0, min(g, max(one.need.values()))) for path in paths] for one in commodities
        ]
        for place, (path, lit, taps) in enumerate(zip(paths, self._lit, self._taps, strict=True)):
            load = pulp.lpSum(one.size * slots[place] for one, slots in zip(commodities, self._slots, strict=True))
            row("capacity", [path], g * lit - load >= 0)
            for index, tap in taps.items():
                row("tapped", (path, nodes[index]), lit - tap >= 0)
            if most_taps := network.scope.limits.max_taps:
                row("most taps", [path], pulp.lpSum(taps.values()) <= most_taps)
        for path, (earlier, later) in zip(paths[1:], itertools.pairwise(self._lit), strict=True):
            row("in turn", [path], earlier - later >= 0)
        for one, slots in zip(commodities, self._slots, strict=True):
            for index, need in one.need.items():
                abouts = [(one, path, nodes[index]) for path in paths]
                taken = [variable("takes", about, 0, None, whole=False) for about in abouts]
                for about, takes, offered, taps in zip(abouts, taken, slots, self._taps, strict=True):
                    row("offered", about, offered - takes >= 0)
                    row("heard", about, min(g, need) * taps[index] - takes >= 0)
                row("need", (one, nodes[index]), pulp.lpSum(taken) >= need)

    def uses(self, node: int) -> tuple[Any, Any]:
        """The lightpaths that it sends, and those that it taps."""
        return pulp.lpSum(self._lit if node == HUB else []), pulp.lpSum(own[node] for own in self._taps if node in own)

    def design(self, solution: Solution, cost: int, *, with_slots: bool = False) -> Design:
        taps = [
            sum(1 << index for index in itertools.compress(own, whole_values(solution, own.values())))
            for own in self._taps
        ]
        lit = [place for place, own in enumerate(taps) if own]
        slots = slots_of(self._network, self._commodities, self._slots, lit, solution) if with_slots else None
        return Design(cost, [TapSet(HUB, taps[place]) for place in lit], [1] * len(lit), slots)
