"""Whether a plan works. The checker reads only plain data, and shares no logic with any scheme."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ringcode_engine.base.errors import shown
from ringcode_engine.base.values import counted
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.delivery import Delivery, deliver
from ringcode_engine.verify.figures import Figures, count_figures
from ringcode_engine.verify.form import malformed, named
from ringcode_engine.verify.growth import moved
from ringcode_engine.verify.limits import broken_limits
from ringcode_engine.verify.protection import miswired, unprotected
from ringcode_engine.verify.rules import against_rules, clashes


class Findings(NamedTuple):
    faults: list[str]
    """What keeps the plan from working, each naming the lightpath or site at fault."""
    broken_limits: dict[str, str]
    figures: Figures | None
    """`None` if the plan is too malformed to be counted."""
    delivery: Delivery


def examine(plan: PlanData) -> Findings:
    if faults := list(malformed(plan)):
        return Findings(faults, {}, None, Delivery())
    delivery = deliver(plan.instance, plan.lightpaths, plan.takers)
    faults = [*against_rules(plan), *clashes(plan), *miswired(plan)]
    faults += list(_undelivered(plan, delivery)) or unprotected(plan)
    faults += moved(plan, plan.kept) if plan.kept else ()
    return Findings(faults, broken_limits(plan, plan.limits, delivery.hops), count_figures(plan, delivery), delivery)


def _undelivered(plan: PlanData, delivery: Delivery) -> Iterator[str]:
    for number, place in sorted(delivery.unsent):
        word = shown(plan.lightpaths[number].slots[place].code_word)
        yield f"{named(plan, number)} has in slot {place} {word}, which its source can never compute."
    lacks: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
    for site, group, unit in delivery.missing:
        lacks[site, group].append(unit)
    for (site, group), units in lacks.items():
        member, index = min(units)
        yield (
            f"Site {shown(site)} cannot decode {counted(len(units), 'unit')} of group {shown(group)}, "
            f"such as unit {index} of {shown(member)}."
        )
