"""A hub ring's linear relaxation over whole downstream lightpaths, solved by generating them as they are needed."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ringcode_engine.base.values import ceil_div
from ringcode_engine.kit.highs import quiet_highs
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.network import HUB, Commodity, Network, TapSet
from ringcode_engine.solvers.exact.offers import Offers, Rows, TapOffers
from ringcode_engine.solvers.exact.programme import Floats, whole

FEW_COMMODITIES, MOST_STRETCHES = 10, 8_000_000  # between these, the pricing tries every set of taps
STEADINESS = 0.8
MOST_COLUMNS = 700
MOST_GROUPS_COMBINED = 4  # a node in more groups has rows only for each group alone, and for all of them together
SHORTFALL_COST = 100  # of leaving a row unmet, which keeps the relaxation solvable before its lightpaths are found

Ranges = Mapping[int, tuple[float, float]]
"""Narrower limits for some rows."""


class Row(NamedTuple):
    """Over the lightpaths that the node taps, the slots of these commodities, each lightpath giving at most `cap`.

    The hub counts as tapping all of them. A row without commodities counts the lightpaths themselves.
    """

    node: int
    commodities: tuple[int, ...]
    cap: int
    purpose: str = ""
    """Tells it from another row that counts the same."""


class Relaxation:
    def __init__(self, network: Network, budget: Budget, sent: Callable[[Commodity], int] | None = None) -> None:
        """`sent` gives the slots of a commodity that the hub has to send, where those are more than any node needs."""
        self._budget, g, nodes = budget, network.instance.g, network.nodes
        self.commodities = commodities = _ordered(network.commodities())
        needs = np.array([[one.need.get(node, 0) for one in commodities] for node in range(len(nodes))], np.int64)
        slots = np.array(list(map(sent, commodities))) if sent else needs.max(axis=0)
        self.separable = not sent and is_separable(network)
        """Each row then counts a single commodity."""
        self._offers = TapOffers(g, budget) if self.separable else Offers(slots.clip(max=g), g, budget)
        self.weights = np.array([len(node.sites) for node in nodes], float)
        least = np.array([node.receivers for node in nodes], float)
        least[HUB] = ceil_div(slots.sum(), g)
        fixed = np.array([nodes[HUB].receivers, *(node.transmitters for node in nodes[1:])])
        if network.scope.minimise == "transceivers":  # the ports that face upstream bring as many others for nothing
            least, fixed = np.maximum(least, fixed), 0 * fixed
        self._upstream, self._taps = float(fixed @ self.weights), float(least[1:] @ self.weights[1:])

        self._highs = quiet_highs(presolve="off", solver="simplex", simplex_strategy=0)
        self._slots, self._tapped = np.zeros((0, len(commodities)), np.int64), np.zeros((0, len(nodes)), np.int64)
        self._real = np.zeros(0, bool)  # by column of HiGHS: a lightpath, not a shortfall
        self._index: dict[Row, int] = {}
        self._rows = Rows.of([], len(commodities))
        self._least = np.zeros(0)
        self._shares: list[Mapping[int, float]] = []
        counted = {Row(node, (), 1): float(count) for node, count in enumerate(least)}
        needed = {
            row: units
            for row, units in _needed(commodities, needs, g)
            if len(row.commodities) == 1 or not self.separable
        }
        self.add_rows(counted | needed)
        self._add_columns(np.diag(needs.max(axis=0).clip(max=g)), np.sign(needs.T))
        self.amounts, self.activity = np.zeros(0), np.zeros(0)
        """How much of each lightpath the last solution lights, and the value that it gives each row."""

    def row(self, row: Row) -> int:
        if row not in self._index:
            self.add_rows({row: 0})
        return self._index[row]

    def add_share(self, factors: Mapping[Row, float]) -> None:
        """A variable from 0 to 1 that costs nothing, and adds to these rows."""
        self._shares.append(own := {self._index[row]: factor for row, factor in factors.items()})
        self._highs.addCol(0, 0, 1, len(own), list(own), list(own.values()))
        self._real = np.append(self._real, False)

    def lit(self) -> tuple[Ints, Floats]:
        """The slots of the lightpaths that the last solution lights, and how much of each."""
        used = np.flatnonzero(self.amounts > 1e-6)
        return self._slots[used], self.amounts[used]

    def kinds(self) -> list[TapSet]:
        """Those of the lightpaths that the last solution lights."""
        tapped = self._tapped[np.flatnonzero(self.amounts > 1e-6)]
        taps = {sum(1 << node for node in np.flatnonzero(own).tolist() if node != HUB) for own in tapped}
        return [TapSet(HUB, own) for own in sorted(taps - {0})]

    def solve(self, ranges: Ranges, known: int, ceiling: int) -> tuple[int, float]:
        """A proved bound within these ranges, up to the ceiling, and the relaxation's value as far as it was solved.

        `known` is a bound already. The costly proof is skipped where the value shows that it cannot beat that.
        """
        least, most = self._least.copy(), np.full(len(self._least), np.inf)
        for row, (low, high) in ranges.items():
            least[row], most[row] = max(low, least[row]), high
        for row, (low, high) in enumerate(zip(least, most, strict=True)):
            self._highs.changeRowBounds(row, low, high)
        floor = self._upstream + self._taps  # of a plan's cost without its downstream transmitters
        centre, highest, pull = np.zeros(len(least)), -math.inf, STEADINESS * self.separable
        centre[: len(self.weights)] = self.weights  # the duals of the cheap bound
        while True:
            value, duals = self._optimise()
            duals = np.where((duals > 1e-9) | ((duals < -1e-9) & (most < np.inf)), duals, 0)
            # Duals swing wildly at first. Pricing near the best ones so far finds more lasting lightpaths.
            for mixed in (pull * centre + (1 - pull) * duals, duals) if pull else (duals,):
                tap_costs = self.weights - mixed[: len(self.weights)]
                slots, tapped, gain = self._offers.best(
                    self._rows, mixed, tap_costs, self.lit()[0], whole(value) > known
                )
                if gain < math.inf:
                    # A plan with n lightpaths costs at least `paid - n * gain`, and at least `floor + n`. That holds
                    # for any duals, so it does not rest on the accuracy of the linear solver.
                    paid = self._upstream + float(mixed @ np.where(mixed < 0, most, least))
                    paid -= sum(max(0, sum(mixed[row] * factor for row, factor in own.items())) for own in self._shares)
                    if (bound := (paid + floor * gain) / (1 + gain)) > highest:
                        centre, highest, known = mixed, bound, max(known, whole(bound))
                tapped[:, HUB] = 1
                if (useful := self._rows.factors(slots, tapped) @ duals > tapped @ self.weights + 1e-7).any():
                    break
            settled = self.separable and whole(value) <= known
            if known >= ceiling or settled or not useful.any() or not self._budget.left:
                return min(known, ceiling), value
            self._forget()
            self._add_columns(slots[useful], tapped[useful])

    def _optimise(self) -> tuple[float, Floats]:
        self._highs.run()
        solution, steps = self._highs.getSolution(), self._highs.getInfo().simplex_iteration_count
        self._budget.spend(3e6 + (20 + steps) * (25_000 + 2 * self._highs.getNumNz() + 1.5 * len(self._least) ** 2))
        self.amounts, self.activity = np.array(solution.col_value)[self._real], np.array(solution.row_value)
        return self._upstream + self._highs.getObjectiveValue(), np.array(solution.row_dual)

    def add_rows(self, rows: Mapping[Row, float]) -> None:
        first = len(self._index)
        self._index |= {row: first + number for number, row in enumerate(rows)}
        self._rows = Rows.of([row[:3] for row in self._index], self._slots.shape[1])
        self._least = np.append(self._least, list(rows.values()))
        columns = np.flatnonzero(self._real)
        for row, factors in enumerate(self._rows.factors(self._slots, self._tapped).T[first:], first):
            self._highs.addRow(0, np.inf, np.count_nonzero(factors), columns[factors > 0], factors[factors > 0])
            self._highs.addCol(SHORTFALL_COST, 0, np.inf, 1, [row], [1])
        self._real = np.append(self._real, np.zeros(len(rows), bool))

    def _add_columns(self, slots: Ints, tapped: Ints) -> None:
        tapped = np.where(np.arange(len(self.weights)) == HUB, 1, tapped)
        factors = self._rows.factors(slots, tapped)
        column, row = np.nonzero(factors)
        starts, zeros = np.searchsorted(column, np.arange(len(slots))), np.zeros(len(slots))
        self._highs.addCols(
            len(slots), tapped @ self.weights, zeros, zeros + np.inf, len(row), starts, row, factors[column, row]
        )
        self._slots, self._tapped = np.concatenate([self._slots, slots]), np.concatenate([self._tapped, tapped])
        self._real = np.append(self._real, np.ones(len(slots), bool))

    def _forget(self) -> None:
        """Drop the lightpaths that were least attractive last time. They come back if they are needed."""
        if len(self._slots) > MOST_COLUMNS:
            costs = np.array(self._highs.getSolution().col_dual)
            order = np.argsort(costs[self._real], kind="stable")[MOST_COLUMNS // 2 :]
            dropped = np.sort(order[costs[self._real][order] > 1e-7])
            columns = np.flatnonzero(self._real)[dropped]
            self._highs.deleteCols(len(columns), columns)
            self._slots, self._tapped = np.delete(self._slots, dropped, 0), np.delete(self._tapped, dropped, 0)
            self._real = np.delete(self._real, columns)


def is_separable(network: Network) -> bool:
    commodities = len(network.commodities())
    return commodities > FEW_COMMODITIES and commodities << len(network.nodes) <= MOST_STRETCHES


def _needed(commodities: Sequence[Commodity], needs: Ints, g: int) -> Iterator[tuple[Row, float]]:
    """A need of `q` full lightpaths and `p` slots more is at least `(q + 1) p` if each lightpath counts at most `p`."""
    for node, own in enumerate(needs):
        groups: dict[str, list[int]] = defaultdict(list)
        for commodity in np.flatnonzero(own).tolist():
            groups[commodities[commodity].group.name].append(commodity)
            yield Row(node, (commodity,), min(g, int(own[commodity]))), float(own[commodity])
        sizes = range(1, len(groups) + 1) if len(groups) <= MOST_GROUPS_COMBINED else (1, len(groups))
        for chosen in (chosen for size in sizes for chosen in itertools.combinations(groups.values(), size)):
            wanted = tuple(itertools.chain(*chosen))
            need = int(own[list(wanted)].sum())
            rest = (need - 1) % g + 1
            yield Row(node, wanted, rest), rest * ceil_div(need, g)


def _ordered(commodities: list[Commodity]) -> list[Commodity]:
    """An order in which few nodes at a time want both earlier and later commodities, which speeds up the pricing."""
    wanted = Counter(node for commodity in commodities for node in commodity.need)
    left, ordered = wanted.copy(), []

    def opened(commodity: Commodity) -> int:
        return sum((left[node] == wanted[node]) - (left[node] == 1) for node in commodity.need)

    while commodities:
        ordered.append(commodities.pop(min(range(len(commodities)), key=lambda index: opened(commodities[index]))))
        left.subtract(ordered[-1].need.keys())
    return ordered
