"""Solving a PuLP problem with HiGHS. PuLP calls a run that hit a limit optimal, so only HiGHS is believed."""

import threading
from collections.abc import Iterable, Mapping
from typing import Any, cast

import highspy
import numpy as np
import pulp

from ringcode_engine.base.background import in_background, interruptibly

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


def start_from(problem: Any, values: Solution) -> None:
    """Give the loaded problem these values of a solution. HiGHS works out the others."""
    known = {index: values[one.name] for index, one in enumerate(problem.variables()) if one.name in values}
    problem.solverModel.setSolution(len(known), np.array(list(known), np.int32), np.array(list(known.values()), float))


def run(*solvers: Any) -> None:
    """Side by side. HiGHS would swallow Ctrl-C, and heeds a request to stop only now and then, so it is not awaited."""
    abandoned = threading.Event()
    for highs in solvers:
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(abandoned.is_set()))

    def run_all() -> None:
        others = [in_background(highs.run) for highs in solvers[1:]]
        solvers[0].run()
        for other in others:
            other.result()

    try:
        interruptibly(run_all)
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
