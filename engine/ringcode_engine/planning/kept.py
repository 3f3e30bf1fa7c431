"""Accepting a plan in service as the start of another."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ringcode_engine.base.errors import refuse, shown
from ringcode_engine.base.messages import Message, warning
from ringcode_engine.base.values import counted
from ringcode_engine.fibre.changes import keep_problems, renamed, renamings, successors
from ringcode_engine.fibre.wiring_record import recorded, unrecorded_choices
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance, amended
from ringcode_engine.model.options import Options

MOST_DOUBTS = 10
Matching = Callable[[Instance, Instance], dict[str, str]]


def accepted(kept: Plan, instance: Instance, options: Options, matching: Matching = renamings) -> tuple[Plan, Instance]:
    """The plan with its wiring on record and its groups under their new names, and the instance with notes.

    The caller has checked the plan.
    """
    kept, instance = recorded(kept), amended(instance, *_doubts(kept))
    if names := matching(kept.instance, instance):
        old, new = next(iter(names.items()))
        note = (
            f"{counted(len(names), 'group')} without a name of its own had another in the kept plan. Only the name "
            f"is taken to have changed, such as {shown(old)} to {shown(new)}. If one is a new service, name it."
        )
        kept, instance = renamed(kept, names), amended(instance, note)
    refuse(
        Message("The plan in service cannot be kept, because ", problem)
        for problem in keep_problems(kept, instance, options)
    )
    return kept, instance


def _doubts(kept: Plan) -> Iterator[str]:
    choices = unrecorded_choices(kept)
    for site, group, taken, passed_over in choices[:MOST_DOUBTS]:
        yield warning(
            f"The kept plan is of an older format, which does not say whether {shown(site)} takes "
            f"{shown(group)} from Rx {kept.label_of(taken)} or Rx {kept.label_of(passed_over)}. The order assumes "
            f"Rx {kept.label_of(taken)}. Confirm that at the site before you remove anything there."
        )
    if len(choices) > MOST_DOUBTS:
        yield warning(f"The same doubt holds in {counted(len(choices) - MOST_DOUBTS, 'more case')}.")


def grown_from(kept: Plan, plan: Plan) -> Plan:
    """The plan, with the one that it is said to have grown from, for the checker to compare."""
    options = Options(plan.topology, fibres=2, protection=plan.protection, spacing=plan.spacing)
    matching = _every_successor if plan.predates_wiring_record else renamings
    return replace(plan, kept=accepted(kept, plan.instance, options, matching)[0])


def _every_successor(before: Instance, after: Instance) -> dict[str, str]:
    """The orders of version 1.1 take any group that differs only in its name for the same service."""
    clients = {group.name: group.client for group in before.groups}
    return {old: new.name for old, new in successors(before, after).items() if new.client == clients[old]}
