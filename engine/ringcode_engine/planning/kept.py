"""Accepting a plan in service as the start of another."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ringcode_engine.base.errors import refuse, shown
from ringcode_engine.base.messages import Give, Message, warning
from ringcode_engine.base.values import counted
from ringcode_engine.fibre.changes import keep_problems, renamed, renamings, same_line, successors
from ringcode_engine.fibre.wiring_record import recorded, unrecorded_choices
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance, amended
from ringcode_engine.model.lines import has_priced_slots
from ringcode_engine.model.options import Options
from ringcode_engine.verify.cards import listed_lightpaths

MOST_DOUBTS = 10
Matching = Callable[[Instance, Instance], dict[str, str]]


def accepted(kept: Plan, instance: Instance, options: Options, matching: Matching = renamings) -> tuple[Plan, Instance]:
    """The plan with its wiring on record and its groups under their new names, and the instance with notes.

    The caller has checked the plan.
    """
    if kept.instance.links:  # those that it uses are in the plan
        if idle := sum(not lightpaths for lightpaths in kept.once(listed_lightpaths)):
            found = f"The kept plan left {counted(idle, 'listed link')} idle. Each is assumed to have been taken out, "
            instance = amended(instance, warning(found, "so a new link may take its channel."))
        kept = replace(kept, instance=replace(kept.instance, links=()), stated={})
    kept, instance = recorded(kept), amended(instance, *_doubts(kept))
    if names := matching(kept.instance, instance):
        old, new = next(iter(names.items()))
        note = (
            f"{counted(len(names), 'group')} without a name of its own had another in the kept plan. Only the name "
            f"is taken to have changed, such as {shown(old)} to {shown(new)}. If one is a new service, name it."
        )
        kept, instance = renamed(kept, names), amended(instance, note)
    kept = _with_stated_protection(kept, instance) if instance.has_needs or kept.instance.has_needs else kept
    refuse(
        Message("The plan in service cannot be kept, because ", problem)
        for problem in keep_problems(kept, instance, options)
    )
    return repriced(kept, instance, options) if options.equipment else kept, instance


def _with_stated_protection(kept: Plan, instance: Instance) -> Plan:
    """A service is the same whether it states its protection itself, or has that of the plan."""
    stated = {group.name: group.protection for group in instance.groups if group.protection in (None, kept.protection)}
    groups = tuple(
        replace(old, protection=stated.get(old.name, old.protection))
        if kept.required_of(old) == kept.protection
        else old
        for old in kept.instance.groups
    )
    return (
        kept
        if groups == kept.instance.groups
        else replace(kept, instance=replace(kept.instance, groups=groups), stated={})
    )


def repriced(kept: Plan, instance: Instance, options: Options) -> Plan:
    """With the instance's lines and prices, so that the two plans can be compared."""
    numbers = range(len(kept.lightpaths))
    return replace(
        kept,
        instance=replace(kept.instance, g=instance.g, line=instance.line, prices=instance.prices),
        equipment=kept.equipment or options.equipment,
        lines=tuple(line.name for number in numbers if (line := same_line(kept.line_of(number), instance))),
        fibres=2,
        directions=tuple(map(kept.directions_of, numbers)),
        solver_cost_bound=0,
        stated={},
    )


def unpriced(instance: Instance, kept: Plan) -> Instance:
    """A plan that counts ports goes on counting them, on its own line, unless equipment is asked for."""
    if not instance.prices or not has_priced_slots(kept.instance.line):
        return instance
    note = warning(
        "The kept plan counts ports, so the prices are not used. ", Give("equipment", "splitters"), " to use them."
    )
    return amended(instance, note, prices=None, g=kept.instance.g, line=kept.instance.line)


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
    options = Options(
        plan.topology, fibres=2, protection=plan.protection, spacing=plan.spacing, equipment=plan.equipment
    )
    matching = _every_successor if plan.predates_wiring_record else renamings
    return replace(plan, kept=accepted(kept, plan.instance, options, matching)[0])


def _every_successor(before: Instance, after: Instance) -> dict[str, str]:
    """The orders of version 1.1 take any group that differs only in its name for the same service."""
    clients = {group.name: group.client for group in before.groups}
    return {old: new.name for old, new in successors(before, after).items() if new.client == clients[old]}
