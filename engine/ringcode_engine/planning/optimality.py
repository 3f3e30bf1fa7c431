"""How near a plan is to the optimum, in plain sentences."""

from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.bound import Bound, Method
from ringcode_engine.model.options import Equipment, Limits, Objective
from ringcode_engine.planning.price import cost_text
from ringcode_engine.verify.cards import ItemKind, missing, summed

EQUIPMENT_WORDS: dict[object, str] = {
    Equipment.ORDINARY: "on ordinary equipment",
    Equipment.SPLITTERS: "with splitters",
    Equipment.CODING: "with splitters and coding",
}


def optimality_text(plan: Plan) -> str:
    """What is proved about the plan's ports, and about its transceivers too if those were minimised."""
    if plan.equipment:
        return _of_a_design(plan) + (" The time limit cut the work short." if plan.cut_short else "")
    general, own = plan.bounds["lower_bound"], plan.bounds["limited_bound"]
    sentences = [_against(general, plan.ports, last=own.value == general.value)]
    if own.value > general.value:
        sentences.append(_against(own, plan.ports))
    if plan.minimise == Objective.TRANSCEIVERS:
        sentences.insert(0, _against(plan.bounds["transceiver_bound"], plan.transceivers))
    if plan.status == "scheme-optimal":
        sentences.append("This scheme can give no cheaper plan.")
    if plan.cut_short:
        sentences.append("The time limit cut the work short.")
    return " ".join(sentences)


def buys_only_client_ports(plan: Plan) -> bool:
    return all(item.kind == ItemKind.CLIENT_PORT for item in summed(missing(plan)))


def _of_a_design(plan: Plan) -> str:
    """One bound, in the unit that was minimised."""
    if plan.instance.links:
        if buys_only_client_ports(plan):
            return "It needs no new card or switch, so no design buys less."
        return "It buys the least that the search found. We have not proved that no design buys less."
    within = " within these limits" if plan.chosen_limits else ""
    designs = f"No design {EQUIPMENT_WORDS[plan.equipment]}{within}"
    bound = cost_text(plan, plan.cost_bound or 0)
    claim = f"{designs} can cost less than {bound}" if plan.instance.prices else f"{designs} has fewer than {bound}"
    if plan.cost_status == "optimal":
        return f"{claim}, so this one is optimal."
    return f"{claim}. We have not proved that {cost_text(plan, plan.objective)} is the least."


def _against(bound: Bound, cost: int, last: bool = True) -> str:
    scope = bound.scope
    plans = f"No {'' if scope.coding else 'uncoded '}plan{'' if scope.limits == Limits() else ' within these limits'}"
    source = ", as a solver proved" if bound.method == Method.SOLVER else ""
    if cost == bound.value:
        return f"{plans} can have fewer than its {cost} {scope.minimise}{source}."
    doubt = f"; we have not proved that {cost} is the least" if last else ""
    return f"{plans} can have fewer than {bound.value} {scope.minimise}{source}{doubt}."
