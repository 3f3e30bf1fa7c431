"""A request's integer programme, for a user to change and solve, and the checked plan of its solution."""

import math
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pulp

from ringcode_engine.base.disk import PathLike, refuse_suffix, write_whole
from ringcode_engine.base.errors import CheckError, InputError, refuse, shown, suggestion
from ringcode_engine.base.forms import Number
from ringcode_engine.base.messages import Drop
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import amended
from ringcode_engine.model.options import TOPOLOGIES, Equipment
from ringcode_engine.planning.planner import LimitError, make_plan
from ringcode_engine.planning.request import Request
from ringcode_engine.planning.schemes import Scheme
from ringcode_engine.solvers.stated import lightpaths, links

SUFFIXES = (".lp", ".mps")
TOLERANCE = 1e-4


class Programme(pulp.LpProblem):  # type: ignore[misc]
    """A PuLP problem whose objective is a plan's ports, or its cost. No plan is cheaper than its optimum."""

    def __init__(self, request: Request) -> None:
        super().__init__("ringcode", pulp.LpMinimize)
        if request.keep:
            raise InputError.of("No programme grows a plan. ", Drop("keep"), ", or list the links in service.")
        form = links if request.options.equipment == Equipment.ORDINARY else lightpaths
        self._request, self._stated = request, form.stated(self, request.instance, request.options)
        self._cost = [(variable.name, price) for variable, price in self.objective.items()]

    @property
    def counts(self) -> str:
        """The figure of a plan that the objective stands for: `ports`, `transceivers`, `cost` or `cost_to_buy`."""
        return str(self._stated.counts)

    def plan(self, values: Mapping[str, float] | None = None) -> Plan:
        """The checked plan of the solution that the variables hold, or of these values by name.

        Raises `CheckError` if those are no solution, or if no plan is found that has the solution's equipment.
        """
        if values is not None:
            unfit = (name for name, value in values.items() if not Number(-math.inf, math.inf).fits(value))
            refuse(f"The value of {name} is {shown(values[name])}, but must be a number." for name in unfit)
            known = self.variablesDict()
            refuse(
                f"There is no variable {shown(name)}. {suggestion(name, known)}"
                for name in [*values.keys() - known.keys()][:3]
            )
            self.assignVarsVals({variable.name: values.get(variable.name, 0) for variable in self.variables()})
        solution = {variable.name: variable.varValue for variable in self.variables()}
        if None in solution.values() or not self.valid(TOLERANCE):
            raise CheckError(
                "The variables hold no solution. Solve the programme first. If you have, its rows may contradict each "
                "other, or the solver may have stopped before it found one."
            )
        cost, faults = sum(price * solution.get(name, 0) for name, price in self._cost), list[str]()
        for candidate in self._stated.plans(solution):
            try:
                plan = self._checked(candidate)
            except (CheckError, LimitError) as error:
                faults += error.messages[1:]
                continue
            if (figure := getattr(plan, self.counts)) > cost and not math.isclose(figure, cost, abs_tol=TOLERANCE):
                note = f"The solution's {self.counts} is {cost:,.10g}, but its clients do not fit that equipment."
                return replace(plan, instance=amended(plan.instance, note))
            return plan
        raise CheckError(
            "No plan was found for this solution. The programme only counts slots, so its optimum is a lower bound "
            "that a plan may miss. Add a row that rules this solution out, and solve it again.",
            *dict.fromkeys(faults),
        )

    def save(self, path: PathLike) -> None:
        """Write it as LP or MPS, by the end of the name. The file is written whole or not at all."""
        suffix = refuse_suffix(Path(path).suffix, SUFFIXES)
        with tempfile.TemporaryDirectory() as scratch:
            (self.writeLP if suffix == ".lp" else self.writeMPS)(str(file := Path(scratch, "programme")))
            write_whole(path, file.read_bytes())

    def _checked(self, candidate: Plan) -> Plan:
        scheme = Scheme("model", "", TOPOLOGIES, lambda instance, options: candidate, uses_links=True)
        return make_plan(replace(self._request, instance=candidate.instance), scheme)
