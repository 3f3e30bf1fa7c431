"""Solving integer programmes within the counted work that a proof may take."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.kit.highs import Solution, loaded, run, solutions
from ringcode_engine.solvers.budget import Budget

Floats = NDArray[np.float64]

SOUND = ("kOptimal", "kTimeLimit", "kSolutionLimit")
"""The ends of a run after which its bound can be believed."""
ROOT_WORK, NODE_WORK = 40_000, 1500  # for each coefficient of a programme
TOLERANCE = 1e-4  # far above the solver's own, so that rounding never raises a bound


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
    bound = math.inf if status == "kInfeasible" else info.mip_dual_bound if status in SOUND else -math.inf
    cheap = [found for found in solutions(problem) if np.dot(list(found.values()), costs) <= ceiling]
    return Outcome(min(bound, ceiling), cheap)  # what lies above the ceiling was never searched
