"""Solving integer programmes within the counted work that a proof may take."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.base.progress import Phase
from ringcode_engine.kit.highs import Solution, loaded, run, solutions
from ringcode_engine.model.options import Options

Floats = NDArray[np.float64]

WORK = 20e9  # at effort 1. A unit of work is roughly a nanosecond of one core
ROOT_WORK, NODE_WORK = 40_000, 1500  # for each coefficient of a programme
TOLERANCE = 1e-4  # far above the solver's own, so that rounding never raises a bound


@dataclass
class Budget:
    """Work is counted in steps of the solvers, so that a proof repeats. The clock matters only under a time limit."""

    options: Options
    progress: Phase
    spent: float = 0

    @property
    def left(self) -> float:
        return max(0, WORK * self.options.effort - self.spent) if self.options.seconds_left else 0

    @property
    def used(self) -> float:
        return min(1, self.spent / (WORK * self.options.effort))

    def allows(self, share: float) -> float:
        """The work for a step that may take this share of the whole."""
        return min(self.left, share * WORK * self.options.effort)

    def spend(self, work: float) -> None:
        self.spent += work
        self.progress.done = self.used


class Outcome(NamedTuple):
    bound: float
    """No solution costs less."""
    solutions: list[Solution]
    """Those found below the ceiling, cheapest first."""


def whole(bound: float) -> int:
    """The least whole cost that a bound leaves possible."""
    return math.ceil(bound - TOLERANCE)


def solve(problem: Any, ceiling: float, budget: Budget, share: float = 1, **settings: Any) -> Outcome:
    """Look for solutions of a PuLP problem that cost at most the ceiling, with at most this share of the work."""
    highs = loaded(
        problem, mip_rel_gap=0.0, objective_bound=float(ceiling), mip_improving_solution_save=True, parallel="off",
        **settings,
    )  # fmt: skip
    allowed, size = budget.allows(share), highs.getNumNz()
    root, node = 5e6 + ROOT_WORK * size, 2e5 + NODE_WORK * size
    if allowed < root:
        return Outcome(-math.inf, [])
    highs.setOptionValue("mip_max_nodes", min(10**9, 1 + int((allowed - root) / node)))
    highs.setOptionValue("time_limit", max(budget.options.seconds_left, 0.01))
    run(highs)
    info, status, costs = highs.getInfo(), highs.getModelStatus().name, highs.getLp().col_cost_
    budget.spend(root + node * max(info.mip_node_count, 0))
    bound = math.inf if status == "kInfeasible" else info.mip_dual_bound if status in _SOUND else -math.inf
    cheap = [found for found in solutions(problem) if np.dot(list(found.values()), costs) <= ceiling]
    return Outcome(min(bound, ceiling), cheap)  # what lies above the ceiling was never searched


_SOUND = ("kOptimal", "kTimeLimit", "kSolutionLimit")
