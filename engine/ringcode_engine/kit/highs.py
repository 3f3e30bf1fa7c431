"""Solving a PuLP problem with HiGHS. PuLP calls a run that hit a limit optimal, so only HiGHS is believed."""

import threading
from collections.abc import Iterable, Mapping
from typing import Any, cast

import highspy
import pulp

from ringcode_engine.base.background import interruptibly

Solution = dict[str, float]
"""The value of each variable, by its name."""


def quiet_highs(**settings: Any) -> Any:
    """HiGHS with no model yet. The settings are its own options."""
    return _configured(cast(Any, highspy).Highs(), settings)


def loaded(problem: Any, **settings: Any) -> Any:
    """HiGHS, holding this problem and ready to run."""
    problem.solverModel = quiet_highs()
    pulp.HiGHS(msg=False).buildSolverModel(problem)
    return _configured(problem.solverModel, settings)


def _configured(highs: Any, settings: Mapping[str, Any]) -> Any:
    highs.silent()
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: Any) -> None:
    """HiGHS would swallow Ctrl-C, and it heeds a request to stop only now and then, so it is not waited for."""
    abandoned = threading.Event()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(abandoned.is_set()))
    try:
        interruptibly(highs.run)
    finally:
        abandoned.set()


def solutions(problem: Any) -> list[Solution]:
    """After a run, the best first. There are several if `mip_improving_solution_save` was set."""
    highs, names = problem.solverModel, [variable.name for variable in problem.variables()]
    found = list(reversed(highs.getSavedMipSolutions()))
    if not found and highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        found = [highs.getSolution()]
    return [dict(zip(names, solution.col_value, strict=True)) for solution in found]


def whole_values(solution: Solution, variables: Iterable[Any]) -> list[int]:
    """A variable that is in no row is 0."""
    return [round(solution.get(variable.name, 0)) for variable in variables]
