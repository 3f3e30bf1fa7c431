"""Holds the bounds and the status that a plan states against the bounds that are proved."""

from collections.abc import Iterator
from dataclasses import replace

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Give, Kind, Message, Named
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.bound import BOUND_KEYS, Method, named_scopes
from ringcode_engine.model.options import Options
from ringcode_engine.model.trials import Trials
from ringcode_engine.recipes import hub
from ringcode_engine.verify.figures import Figures

_NOT_AGAIN = " The solver did not reach it again."
_BY_A_SOLVER = Message(" It rests on a solver. ", Give("prove", True), " to have the check run that proof again.")


def unproved(*parts: str | Named) -> Message:
    return Message(*parts, kind=Kind.UNCONFIRMED)


def on_bounds(plan: Plan, figures: Figures) -> Iterator[str]:
    ports, status = figures.ports, plan.stated.get("status")
    confirmed = replace(plan, proofs=()) if plan.stated and not plan.proofs_checked else plan
    for key in BOUND_KEYS:
        if key == "lower_bound" or plan.stated.get(key) is not None:
            yield from _on_bound(plan, key, confirmed, figures)
    if status == "optimal" and (bound := plan.stated.get("lower_bound", plan.lower_bound)) != ports:
        yield f"The plan states status optimal, but its {ports} ports are not its lower_bound {bound}."
    if status == "scheme-optimal":
        yield from _on_scheme_optimum(plan, ports)
    if (uncoded := plan.uncoded_ports) is not None:
        if uncoded < (least := plan.uncoded_bound):
            yield f"The plan states uncoded_ports {uncoded}, but no uncoded plan has fewer than {least} ports."
        elif not figures.codes and uncoded != ports:
            yield f"The plan states uncoded_ports {uncoded}, but it is itself uncoded, with {ports} ports."
        elif figures.codes:
            yield unproved(f"uncoded_ports {uncoded} is not confirmed, because that plan is not in the file.")


def on_cost_bound(plan: Plan) -> Iterator[str]:
    stated, status = plan.stated.get("cost_bound", plan.cost_bound), plan.stated.get("cost_status")
    if plan.cost is None:
        yield from ["The plan states a cost_bound or a cost_status, but no equipment."] if stated or status else ()
        return
    confirmed = (replace(plan, solver_cost_bound=0) if plan.stated and not plan.proofs_checked else plan).cost_bound
    if status == "optimal" and stated != plan.cost:
        yield f"The plan states cost_status optimal, but its cost {plan.cost} is not its cost_bound {stated}."
    if (stated or 0) > plan.cost and not plan.findings.broken_limits:
        yield f"The plan states cost_bound {shown(stated)}, above its own cost {plan.cost}."
    elif (stated or 0) > (confirmed or 0):
        start = f"The file alone proves a bound of {confirmed}, so its cost_bound of {stated} is not confirmed."
        yield unproved(start, _NOT_AGAIN if plan.proofs_checked else _BY_A_SOLVER)


def _on_bound(plan: Plan, key: str, confirmed: Plan, figures: Figures) -> Iterator[str]:
    """A bound below the one that is proved here is true too, as in the files of earlier releases."""
    scope, proved, _ = confirmed.bound(named_scopes(plan.topology, plan.coding, plan.limits)[key])
    stated = plan.stated.get(key, proved)
    cost = figures.ports if scope.minimise == "ports" else figures.transceivers
    in_scope = (scope.coding or not figures.codes) and (key == "lower_bound" or not plan.findings.broken_limits)
    if in_scope and stated > cost:
        yield f"The plan states {key} {shown(stated)}, above its own {cost} {scope.minimise}."
    elif stated > proved:
        why = ""
        if plan.proofs_checked:
            why = _NOT_AGAIN
        elif plan.stated.get(BOUND_KEYS[key]) == Method.SOLVER:
            why = _BY_A_SOLVER
        status = ", and any status resting on it," if key == "lower_bound" else ""
        yield unproved(f"The stated {key} {stated}{status} is not confirmed. {proved} is.", why)


def _on_scheme_optimum(plan: Plan, ports: int) -> Iterator[str]:
    """The claim is that `exact` can give no cheaper plan, so `exact` is asked again."""
    claim = "The plan states status scheme-optimal"
    if plan.scheme != "exact" or plan.topology != "hub":
        yield f"{claim}, which only exact can prove, on a hub ring. Its scheme is {shown(plan.scheme)}."
        return
    counts = hub.count_exact(Trials.of(plan.instance, plan.topology), Options(plan.topology, plan.coding))
    least, proved = int(counts.ports[0]) * plan.protection.copies, bool(counts.search_finished)
    if ports > least or (proved and ports != least):
        yield f"{claim} with {ports} ports, but the scheme exact gives {least}."
    elif not proved:
        yield unproved("The status scheme-optimal is not confirmed: exact does not finish at the default effort.")
