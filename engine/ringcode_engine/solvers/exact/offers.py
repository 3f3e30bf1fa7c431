"""Finds lightpaths that would make the hub's relaxation cheaper, or proves that there is none."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pulp

from ringcode_engine.kit.highs import whole_values
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.network import HUB
from ringcode_engine.solvers.exact.pricing import Prices, climb, exhaust, fill_every_tap_set
from ringcode_engine.solvers.exact.programme import Floats, solve

LEAST_GAIN = 1e-5  # in ports. A lightpath that gains less is not worth adding
MOST_EXHAUSTING = 2e8  # work. Past this an integer programme is quicker
MOST_OFFERS = 40
STEP_WORK, PRESOLVE_WORK = 2, 4e6


class Rows(NamedTuple):
    """The relaxation's rows as arrays."""

    node: Ints
    counts: Ints
    """By commodity and row."""
    cap: Ints

    @classmethod
    def of(cls, rows: Sequence[tuple[int, tuple[int, ...], int]], commodities: int) -> "Rows":
        counts = np.zeros((commodities, len(rows)), np.int64)
        for index, (_, counted, _) in enumerate(rows):
            counts[list(counted), index] = 1
        return cls(np.array([row[0] for row in rows], np.int64), counts, np.array([row[2] for row in rows], np.int64))

    def factors(self, slots: Ints, tapped: Ints) -> Ints:
        """What each lightpath gives each row."""
        factors: Ints = np.minimum(slots @ self.counts + ~self.counts.any(axis=0), self.cap) * tapped[:, self.node]
        return factors


class Offers:
    def __init__(self, most: Ints, g: int, budget: Budget) -> None:
        self._most, self._g, self._budget = most, g, budget
        self._exhaustible = True

    def best(self, rows: Rows, duals: Floats, tap_costs: Floats, lit: Ints, prove: bool) -> tuple[Ints, Ints, float]:
        """The slots and taps of lightpaths worth more than they cost, and the most that any lightpath can gain.

        Quick searches come first. They prove nothing, so their most is infinite.
        """
        priced = np.flatnonzero((duals != 0) & rows.counts.any(axis=0))
        priced = priced[np.argsort(rows.node[priced], kind="stable")]
        rows, price = Rows(rows.node[priced], rows.counts[:, priced], rows.cap[priced]), duals[priced]
        prices, cost = self._prices(rows, price, tap_costs), float(tap_costs[HUB])

        slots, gain = self._climbed(prices, lit, np.full(len(lit), -1), cost), math.inf
        if not len(slots) and self._exhaustible:
            slots, value, work = exhaust(prices, cost + LEAST_GAIN, MOST_EXHAUSTING)
            self._budget.spend(STEP_WORK * work)
            self._exhaustible, gain = value < math.inf, value - cost
        if not len(slots) and not self._exhaustible:
            buyers = np.flatnonzero(prices.floor.cells == 0)
            slots = self._climbed(
                prices, lit[(np.arange(len(buyers)) + int(self._budget.spent)) % len(lit)], buyers, cost
            )
            if not len(slots) and prove:
                slots, gain = self._solved(prices, cost)
        paid = (np.minimum(slots @ rows.counts, rows.cap) * price) @ (rows.node[:, None] == np.arange(len(tap_costs)))
        return slots, (paid > tap_costs).astype(np.int64), gain

    def _prices(self, rows: Rows, price: Floats, tap_costs: Floats) -> Prices:
        """Each of the hub's rows is a buyer of its own, and comes first."""
        own, nodes = int((rows.node == HUB).sum()), len(tap_costs)
        starts = np.concatenate([np.arange(own), np.searchsorted(rows.node, np.arange(1, nodes + 1))])
        floor = np.concatenate([np.full(own, -np.inf), np.zeros(nodes - 1)])
        costs = np.concatenate([np.zeros(own), tap_costs[1:]])
        return Prices(
            counts=rows.counts,
            cap=rows.cap,
            price=price,
            starts=starts,
            tap_cost=costs,
            floor=floor,
            most=self._most,
            g=self._g,
        )

    def _climbed(self, prices: Prices, starts: Ints, forced: Ints, cost: float) -> Ints:
        slots, values, work = climb(prices, starts, forced)
        self._budget.spend(STEP_WORK * work)
        return np.unique(slots[values > cost + LEAST_GAIN], axis=0)

    def _solved(self, prices: Prices, cost: float) -> tuple[Ints, float]:
        problem, costs = pulp.LpProblem("pricing", pulp.LpMinimize), []
        slots = [
            problem.add_variable(f"slots_{n:06}", 0, most, "Integer")
            for n, most in enumerate(prices.most.cells.tolist())
        ]
        problem += -pulp.lpSum(slots) >= -prices.g
        for buyer, tap_cost in enumerate(prices.tap_cost.cells.tolist()):
            taps = problem.add_variable(f"tap_{buyer:06}", int(prices.floor[buyer] < 0), 1, "Integer")
            costs.append(tap_cost * taps)
            for row in range(prices.starts[buyer], prices.starts[buyer + 1]):
                cap, price = prices.cap[row], prices.price[row]
                counted = pulp.lpSum(itertools.compress(slots, prices.counts.cells[:, row]))
                used = problem.add_variable(
                    f"tap_{buyer:06}_{row:06}", 0, cap, "Integer" if price < 0 else "Continuous"
                )
                costs.append(-price * used)
                if price > 0:
                    problem += cap * taps - used >= 0
                    problem += counted - used >= 0
                else:  # only a row of the hub's, with a cap of 1
                    problem += prices.g * used - counted >= 0
        problem.setObjective(pulp.lpSum(costs))
        self._budget.spend(PRESOLVE_WORK * len(prices.cap))
        bound, solutions = solve(problem, -cost - 10 * LEAST_GAIN, self._budget, share=0.2)
        found = np.array([whole_values(solution, slots) for solution in solutions], np.int64)
        return found.reshape(-1, len(slots)), -bound - cost


class TapOffers:
    """For few nodes and many commodities, where each row counts one commodity: every set of taps is tried.

    Given the taps, each further slot of a commodity is worth no more than the one before, so the best slots are
    simply the dearest ones.
    """

    def __init__(self, g: int, budget: Budget) -> None:
        self._g, self._budget = g, budget

    def best(self, rows: Rows, duals: Floats, tap_costs: Floats, lit: Ints, prove: bool) -> tuple[Ints, Ints, float]:
        """As `Offers.best`, but always exact."""
        priced = np.flatnonzero((duals > 0) & rows.counts.any(axis=0))
        counted, cap, nodes = rows.counts[:, priced].argmax(axis=0), rows.cap[priced], len(tap_costs)
        # A stretch is a commodity's slots from one of its caps to the next.
        commodity, end = np.unique(np.stack([counted, cap]), axis=1)
        length = end - np.where(commodity == np.roll(commodity, 1), np.roll(end, 1), 0) * (np.arange(len(end)) > 0)
        worth = np.zeros((nodes, len(end)))
        np.add.at(
            worth, rows.node[priced], duals[priced, None] * ((counted[:, None] == commodity) & (cap[:, None] >= end))
        )
        gains, taken = fill_every_tap_set(worth[1:], length, tap_costs[1:], self._g)
        gains -= tap_costs[HUB]
        self._budget.spend(STEP_WORK * 6 * taken.size)
        chosen = np.flatnonzero(gains > LEAST_GAIN)
        chosen = chosen[np.argsort(-gains[chosen], kind="stable")[:MOST_OFFERS]]
        slots = taken[chosen].astype(np.int64) @ (commodity[:, None] == np.arange(len(rows.counts)))
        return slots, 2 * chosen[:, None] >> np.arange(nodes) & 1, max(float(gains.max()), 0)
