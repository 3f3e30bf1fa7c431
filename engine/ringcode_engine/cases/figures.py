"""What a case says of each design, as plain numbers."""

from typing import Any

from ringcode_engine.base.values import plain
from ringcode_engine.cases.designs import Design
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.prices import DECIMALS
from ringcode_engine.orders.equipment import Costing
from ringcode_engine.orders.failures import worst_site
from ringcode_engine.verify.cards import cards, coding_ends
from ringcode_engine.verify.delay import delays_after_cuts
from ringcode_engine.verify.failures import fatal_cuts, lost_to_cuts

CARDS = "cards"
"""The unit of a cost without prices."""
_FAILS_A_SERVICE = {"needs", "services", "equipment"}


def design_figures(design: Design) -> dict[str, Any]:
    plan, costing = design.plan, Costing(design.plan, design.price)
    each = design.price.of_a_card if design.price and not plan.instance.prices else 1
    site, ending, relayed = worst_site(plan)

    def money(cost: float | None) -> float:
        amount: float = plain(round(each * (cost or 0), DECIMALS))
        return amount

    return {
        "name": design.name,
        "equipment": str(plan.equipment),
        "cost": money(plan.cost),
        "unit": costing.currency if costing.is_priced else CARDS,
        **{cost_key(kind): cost if costing.is_priced else None for kind, cost in costing.costs_by_kind().items()},
        "cost_to_buy": money(plan.cost_to_buy),
        "cost_bound": None if design.breaks else money(plan.cost_bound),
        "cost_status": None if design.breaks else plan.cost_status,
        "cards": plan.cards,
        "coding_cards": coding_cards(plan),
        "wavelengths": plan.wavelengths,
        "delay_ms": plan.delay_ms,
        "delay_after_a_cut_ms": _delay_after_a_cut(plan),
        "spare_capacity": round(_spare_share(plan), 4),
        "services": len(plan.instance.groups),
        "lost_to_worst_cut": max(loss.groups for loss in lost_to_cuts(plan)),
        "worst_site": site,
        "lost_to_worst_site": ending + relayed,
        "needs_met": _FAILS_A_SERVICE.isdisjoint(design.breaks),
        "breaks": ", ".join(design.breaks),
        "cut_short": plan.cut_short,
    }


def cost_key(kind: str) -> str:
    return f"cost_of_{kind.replace(' ', '_')}"


def coding_cards(plan: Plan) -> int:
    """Those that code or decode."""
    ends = plan.once(coding_ends)
    return sum((card.sends, card.site) in ends or (card.hears, card.site) in ends for card in plan.once(cards))


def _delay_after_a_cut(plan: Plan) -> float | None:
    """Of any service that survives that cut."""
    if not plan.instance.km:
        return None
    names = {group.name for group in plan.instance.groups}
    return max(delays_after_cuts(plan, plan.once(fatal_cuts), names).values(), default=None)


def _spare_share(plan: Plan) -> float:
    """Of the slots that all the cards could send."""
    slots = sum(plan.line_of(card.lightpath).slots for card in plan.once(cards))
    return 1 - sum(len(path.slots) for path in plan.lightpaths) / slots
