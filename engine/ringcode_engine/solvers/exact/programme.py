"""Integer programmes on HiGHS, and the counted work that they may take."""

import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import highspy
import numpy as np
from numpy.typing import NDArray

from ringcode_engine.base.background import interruptibly
from ringcode_engine.base.progress import Phase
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
    solutions: list[Floats]
    """Those found below the ceiling, cheapest first."""


def whole(bound: float) -> int:
    """The least whole cost that a bound leaves possible."""
    return math.ceil(bound - TOLERANCE)


def quiet_highs(**settings: Any) -> Any:
    highs = cast(Any, highspy).Highs()
    highs.silent()
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    return highs


def _run(highs: Any) -> None:
    """HiGHS would swallow Ctrl-C, and it heeds a request to stop only now and then, so it is not waited for."""
    abandoned = threading.Event()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(abandoned.is_set()))
    try:
        interruptibly(highs.run)
    finally:
        abandoned.set()


class Programme:
    """A minimisation over bounded variables, whose rows all say that a sum is at least some number."""

    def __init__(self) -> None:
        self._variables: list[tuple[float, float, float, bool]] = []
        self._starts = [0]
        self._columns: list[int] = []
        self._factors: list[float] = []
        self._least: list[float] = []

    def variable(self, most: float, cost: float = 0, *, least: float = 0, integer: bool = True) -> int:
        self._variables.append((least, most, cost, integer))
        return len(self._variables) - 1

    def require(self, terms: Iterable[tuple[int, float]], least: float = 0) -> None:
        for variable, factor in terms:
            self._columns.append(variable)
            self._factors.append(factor)
        self._starts.append(len(self._columns))
        self._least.append(least)

    def solve(self, ceiling: float, budget: Budget, share: float = 1, **settings: Any) -> Outcome:
        """Look for solutions that cost at most the ceiling, with at most this share of the effort's work."""
        allowed = budget.allows(share)
        root, node = 5e6 + ROOT_WORK * len(self._columns), 2e5 + NODE_WORK * len(self._columns)
        if allowed < root:
            return Outcome(-math.inf, [])
        highs = quiet_highs(
            mip_rel_gap=0.0, objective_bound=float(ceiling), mip_improving_solution_save=True, parallel="off",
            mip_max_nodes=min(10**9, 1 + int((allowed - root) / node)),
            time_limit=max(budget.options.seconds_left, 0.01), **settings,
        )  # fmt: skip
        least, most, cost, integer = np.array(self._variables, float).T
        every = np.arange(len(cost))
        highs.addVars(len(cost), least, most)
        highs.changeColsCost(len(cost), every, cost)
        highs.changeColsIntegrality(len(cost), every, integer.astype(np.uint8))
        rows = len(self._least)
        highs.addRows(
            rows,
            self._least,
            np.full(rows, np.inf),
            len(self._columns),
            self._starts[:-1],
            self._columns,
            self._factors,
        )
        _run(highs)
        info, status = highs.getInfo(), highs.getModelStatus()
        budget.spend(root + node * max(info.mip_node_count, 0))
        found = [np.array(solution.col_value) for solution in reversed(highs.getSavedMipSolutions())]
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible and not found:
            found = [np.array(highs.getSolution().col_value)]
        bound = (
            math.inf if status.name == "kInfeasible" else info.mip_dual_bound if status.name in _SOUND else -math.inf
        )
        # What lies above the ceiling was never searched.
        return Outcome(min(bound, ceiling), [values for values in found if values @ cost <= ceiling])


_SOUND = ("kOptimal", "kTimeLimit", "kSolutionLimit")
