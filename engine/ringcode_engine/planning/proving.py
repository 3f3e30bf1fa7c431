"""Proving gives a plan the bounds that a solver can prove, and gives `best` any cheaper plan that it finds."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ringcode_engine.base import caps
from ringcode_engine.base.errors import CheckError
from ringcode_engine.base.messages import Message, Named
from ringcode_engine.base.values import ceil_div
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.bound import Bound, Scope
from ringcode_engine.model.instance import Instance, amended
from ringcode_engine.model.options import Limits, Objective, Options
from ringcode_engine.solvers import best, designs

RECHECK_EFFORT = 4  # times the plan's own, since the solver takes another path when it starts from the stated bound
TOO_LARGE = Message(
    "The ring is too large for ",
    Named("prove"),
    " at this effort, so the plan has only the bounds that need no solver.",
)


class Proved(NamedTuple):
    plan: Plan
    proofs: tuple[Bound, ...]
    too_large: bool


def proved(plan: Plan, options: Options, *, improve: bool) -> Plan:
    """The plan, before the fibre layer, with the solver's bounds. Every scheme gets the same ones."""
    found, proofs, too_large = _proved_best(plan.instance, options)
    if improve:
        plan = replace(plan, lightpaths=found.lightpaths, uncoded_ports=found.uncoded_ports)
    plan = replace(plan, proofs=proofs, instance=amended(plan.instance, TOO_LARGE) if too_large else plan.instance)
    return replace(plan, cut_short=plan.cut_short or (not options.seconds_left and plan.status != "optimal"))


@lru_cache(maxsize=4)  # the schemes of a comparison, and the two codings of a trial, share their proofs
def _proved_best(instance: Instance, options: Options) -> Proved:
    from ringcode_engine.solvers.exact.gap import acceptable, close_gap, cost  # HiGHS is slow to import

    searched = plan = best.plan(instance, options)
    proofs: tuple[Bound, ...] = ()
    if (scope := Scope.of(options)) != Scope(options.topology):  # `lower_bound` speaks of all plans
        free = replace(options, coding=True, limits=Limits(), minimise=Objective.PORTS)
        freest, proofs, _ = _proved_best(instance, free)
        if cost(freest, options) < cost(plan, options) and acceptable(freest, options):
            plan = freest
    # Where the search broke a limit, a dearer plan within the limits is welcome too.
    ceiling = cost(plan, options) * (1 if acceptable(plan, options) else 2)
    known = max((proof.value for proof in proofs if proof.scope.covers(scope)), default=0)
    bound, cheaper, too_large = close_gap(instance, options, ceiling, known, plan)
    if (plan := cheaper or plan) is not searched:
        uncoded = searched.uncoded_ports if searched.codes or not acceptable(searched, options) else searched.ports
        plan = replace(plan, uncoded_ports=uncoded if plan.codes else None)
    return Proved(plan, (*proofs, bound), too_large)


def proved_again(plan: Plan) -> Plan:
    """A plan that passed its check, with only the bounds that the solver proves anew. Raises if one is false."""
    from ringcode_engine.solvers.exact.gap import close_gap, cost

    copies, fresh = plan.protection.copies, replace(plan, proofs=(), proofs_checked=True)
    effort = min(RECHECK_EFFORT * max(plan.effort or 1, 1), caps.EFFORT)
    for key, (scope, value, _) in plan.bounds.items():
        if (stated := plan.stated.get(key) or value) > fresh.bounds[key].value:
            options = Options(
                scope.topology, scope.coding, scope.limits, effort, fibres=plan.fibres, protection=plan.protection,
                minimise=scope.minimise,
            )  # fmt: skip
            bound, cheaper, _ = close_gap(plan.instance, options, ceil_div(stated, copies))
            if cheaper:
                found = f"{cost(cheaper, options) * copies} {scope.minimise}"
                raise CheckError(f"The plan states {key} {stated}, but the solver found a valid plan with {found}.")
            fresh = replace(fresh, proofs=(*fresh.proofs, bound))
    return _with_cost_proved_again(fresh, effort) if plan.equipment else fresh


def _with_cost_proved_again(plan: Plan, effort: float) -> Plan:
    stated, unaided = plan.cost_bound or 0, replace(plan, solver_cost_bound=0)
    if stated == unaided.cost_bound:
        return plan
    recorded = {
        name: getattr(plan, name) for name in ("topology", "coding", "fibres", "protection", "relay_ms", "equipment")
    }
    found = designs.plan(
        plan.instance, Options(limits=plan.limits, effort=effort, seed=plan.seed or 1, prove=True, **recorded)
    )
    if (
        found.objective < stated
        and not replace(found, limits=plan.limits, relay_ms=plan.relay_ms).findings.broken_limits
    ):
        raise CheckError(
            f"The plan states cost_bound {stated}, but the solver found a valid plan that costs {found.cost}."
        )
    return replace(plan, solver_cost_bound=min(stated, found.solver_cost_bound))
