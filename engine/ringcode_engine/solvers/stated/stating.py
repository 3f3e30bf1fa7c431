"""What every stated programme has in common."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pulp

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError
from ringcode_engine.kit.highs import Solution
from ringcode_engine.kit.plan import Plan
from ringcode_engine.kit.statement import Statement


class Stated(NamedTuple):
    counts: str
    """What its objective is: the name of a plan's figure."""
    plans: Callable[[Solution], Iterator[Plan]]
    """Unchecked ones from a solution, the most faithful first."""


def set_objective(statement: Statement, terms: list[tuple[float, Any]], constant: float = 0) -> None:
    """Files and solvers differ on a constant in the objective, so it is the price of a variable that is always 1."""
    if constant:
        one = statement.variable("one", (), 1, 1)
        statement.row("constant", (), one == 1)
        terms = [*terms, (constant, one)]
    statement.problem.setObjective(pulp.lpSum(price * variable for price, variable in terms))


def refuse_too_large(coefficients: int, fix: str) -> None:
    if coefficients > caps.COEFFICIENTS:
        size = f"{float(f'{coefficients:.2g}'):,.0f}" if coefficients < 10**12 else f"10^{math.log10(coefficients):.0f}"
        raise InputError(
            f"The programme would have about {size} coefficients, and the limit is {caps.COEFFICIENTS:,}. {fix}"
        )
