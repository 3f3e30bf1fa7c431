"""A local search for a design of a given cost. It finds tight designs far sooner than the exact models do."""

import random

import numpy as np

from ringcode_engine.base.values import ceil_div
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.network import HUB, Network, TapSet
from ringcode_engine.solvers.exact.rewiring import WEIGHT, Demands, Narrow, rewire
from ringcode_engine.solvers.exact.tap_sets import Design

RUN_WORK = 5e8  # then the search starts afresh
TOLERANCES = (2, 8, 16, 24)  # the most harm that a step of a run may do, in slots of shortfall


class Repair:
    """Runs start in turn from the cheapest plan so far, less a port, and from random lightpaths."""

    def __init__(self, network: Network, budget: Budget) -> None:
        self._network, self._budget, self._noise = network, budget, random.Random(budget.options.seed)
        self._commodities, nodes = network.commodities(), network.nodes
        cuts = network.cuts(self._commodities)
        self._demands = Demands(
            units=np.array(
                [[cut.demand.get(number, 0) for cut in cuts] for number in range(len(self._commodities))], np.int32
            ),
            inside=np.array([cut.inside for cut in cuts], np.int64),
            outside=np.array([cut.outside for cut in cuts], np.int64),
            most_slots=np.array([max(commodity.need.values()) for commodity in self._commodities], np.int64),
            least_ports=np.array([[node.transmitters for node in nodes], [node.receivers for node in nodes]], np.int64),
            sites=np.array([len(node.sites) for node in nodes], np.int64),
            most_taps=network.scope.limits.max_taps or len(nodes),
            hubbed=network.hubbed,
            duplex=network.scope.minimise == "transceivers",
        )
        self._step = 110 + 0.15 * self._demands.units.cells.size + len(cuts) + 6 * len(nodes)
        self._runs = 0

    def design(self, cost: int, near: Plan | None, share: float) -> Design | None:
        """One that costs at most this much, if this share of the work finds one."""
        budget, noise = self._budget, self._noise
        left = budget.allows(share)
        while left > 0 and budget.left:
            self._runs += 1
            ends, slots = self._start(cost, near if self._runs % 2 else None)
            most = int(min(left, RUN_WORK) / self._step) + 1
            tolerance = WEIGHT * TOLERANCES[self._runs // 2 % len(TOLERANCES)]
            steps, found = rewire(self._demands, ends, slots, cost, most, noise.getrandbits(32), tolerance)
            budget.spend(steps * self._step)
            left -= steps * self._step
            if found:
                lit = np.flatnonzero(ends[:, 1])
                kinds = [TapSet(*pair) for pair in ends[lit].tolist()]
                return Design(cost, kinds, [1] * len(kinds), slots[lit].T.astype(np.int64))
        return None

    def _start(self, cost: int, near: Plan | None) -> tuple[Ints, Narrow]:
        noise, nodes, g = self._noise, len(self._network.nodes), self._network.instance.g
        paths = self._copied(near) if near else self._drawn()
        spare = 1 if near else cost - self._cost(np.zeros((0, 2), np.int64))
        paths += [(HUB if self._network.hubbed else noise.randrange(nodes), 0, [])] * spare
        ends = np.array([(source, taps) for source, taps, _ in paths], np.int64)
        while (now := self._cost(ends)) > cost:
            fewer = ends.copy()
            fewer[noise.randrange(len(ends)), 1] &= ~(1 << noise.randrange(nodes)) if noise.random() < 0.99 else 0
            ends = fewer if self._cost(fewer) < now or noise.random() < 0.001 else ends
        every = range(len(self._commodities))
        filled = [own + noise.choices(every, k=g - len(own)) for _, _, own in paths]
        return ends, np.array([np.bincount(own, minlength=len(every)) for own in filled], np.int32)

    def _copied(self, plan: Plan) -> list[tuple[int, int, list[int]]]:
        """Each lightpath's source and taps, and the commodity of each of its slots."""
        network, paths = self._network, []
        node = {own.sites[0]: index for index, own in enumerate(network.nodes)}
        number = network.commodity_numbers()
        for source, receivers, _, slots in plan.lightpaths:
            if source in node and (node[source] == HUB or not network.hubbed):
                carried = [number[key] for slot in slots if (key := (slot.group, slot.terms[0][0])) in number]
                taps = sum(1 << node[site] for site in receivers if site in node)
                paths.append((node[source], taps, carried))
        return paths

    def _drawn(self) -> list[tuple[int, int, list[int]]]:
        """Lightpaths with at most the ports that each node needs."""
        transmitters, receivers = self._demands.least_ports.cells.tolist()
        if self._network.hubbed:
            transmitters = [ceil_div(int(self._demands.most_slots.cells.sum()), self._network.instance.g)]
        sources = [node for node, count in enumerate(transmitters) for _ in range(count)]
        taps = [0] * len(sources)
        for node, count in enumerate(receivers):
            for path in self._noise.choices(range(len(sources)), k=count):
                if sources[path] != node and taps[path].bit_count() < self._demands.most_taps:
                    taps[path] |= 1 << node
        return [(source, own, []) for source, own in zip(sources, taps, strict=True)]

    def _cost(self, ends: Ints) -> int:
        nodes = np.arange(len(self._network.nodes))
        ports = [((ends[:, :1] == nodes) & (ends[:, 1:] != 0)).sum(axis=0), (ends[:, 1:] >> nodes & 1).sum(axis=0)]
        bought = np.maximum(ports, self._demands.least_ports.cells)
        return int((bought.max(axis=0) if self._demands.duplex else bought.sum(axis=0)) @ self._demands.sites.cells)
