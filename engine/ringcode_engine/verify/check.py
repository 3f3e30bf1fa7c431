"""Whether a plan works. The checker reads only plain data, and shares no logic with any scheme."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ringcode_engine.base.errors import shown
from ringcode_engine.base.values import counted, first_few
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.delivery import Delivery, delivered
from ringcode_engine.verify.equipment import beyond_equipment
from ringcode_engine.verify.figures import Figures, count_figures
from ringcode_engine.verify.form import malformed, named
from ringcode_engine.verify.growth import moved
from ringcode_engine.verify.limits import broken_limits
from ringcode_engine.verify.needs import Unmet, unmet_needs
from ringcode_engine.verify.protection import miswired, unprotected
from ringcode_engine.verify.rules import against_rules, clashes

MOST_UNMET = 10


class Findings(NamedTuple):
    faults: list[str]
    """What keeps the plan from working, each naming the lightpath or site at fault."""
    broken_limits: dict[str, str]
    """By the limit's name. What the `equipment` cannot do, and the services' `needs`, count as limits too."""
    figures: Figures | None
    """`None` if the plan is too malformed to be counted."""
    delivery: Delivery
    unmet: Sequence[Unmet] = ()


def examine(plan: PlanData) -> Findings:
    if faults := list(malformed(plan)):
        return Findings(faults, {}, None, Delivery())
    delivery = delivered(plan)
    faults = [*against_rules(plan), *clashes(plan), *miswired(plan)]
    faults += (undelivered := list(_undelivered(plan, delivery))) or unprotected(plan)
    faults += moved(plan, plan.kept) if plan.kept else ()
    broken, unmet = broken_limits(plan, plan.limits), [] if undelivered else unmet_needs(plan)
    if beyond := beyond_equipment(plan):
        broken = {name: fault for name, fault in broken.items() if name != "whole_clients"} | {"equipment": beyond}
    if unmet:
        broken["needs"] = " ".join(first_few([one.fault for one in unmet], MOST_UNMET))
    return Findings(faults, broken, count_figures(plan, delivery), delivery, unmet)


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
