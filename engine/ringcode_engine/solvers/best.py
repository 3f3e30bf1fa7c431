"""`best`: the cheapest of the search's plan and every fixed recipe's, within the limits."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ringcode_engine.base import caps
from ringcode_engine.base.background import alongside
from ringcode_engine.base.values import ceil_div
from ringcode_engine.bounds.cheap import cheap_bound
from ringcode_engine.fibre.lay import lay
from ringcode_engine.kit.packing.streams import packing_bound
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Limits, Objective, Options
from ringcode_engine.model.plan import relabelled
from ringcode_engine.model.trials import Trials
from ringcode_engine.recipes import collectors, hub, light_tree, point_to_point, relay
from ringcode_engine.solvers.search.full import full_may_be_dearer
from ringcode_engine.solvers.search.plans import last_resort, plans_within_wavelengths, searched_plan
from ringcode_engine.solvers.search.problem import OutOfTime
from ringcode_engine.verify.delivery import delivered
from ringcode_engine.verify.limits import broken_limits

Recipe = Callable[[Instance, Options], Plan]


_uncoded_lately: deque[tuple[tuple[Instance, Options], Plan]] = deque(maxlen=4)
"""A coded plan needs the uncoded one, which sweeps and comparisons have just asked for."""


def plan(instance: Instance, options: Options) -> Plan:
    uncoded, coded = _uncoded_and_coded(instance, replace(options, prove=False))
    chosen = min(filter(None, (uncoded, coded)), key=partial(_rank, options=options))
    stated = chosen.codes and _within_limits(uncoded, options)
    return relabelled(
        chosen,
        search_finished=False,
        uncoded_ports=uncoded.ports if stated else None,
        cut_short=not options.seconds_left and not _cannot_be_bettered(chosen, options),
    )


def rough_seconds(groups: int, effort: float) -> float:
    return effort * min(0.004 * groups**2, 2 * groups**0.4) + 0.005 * groups


def _uncoded_and_coded(instance: Instance, options: Options) -> tuple[Plan, Plan | None]:
    """The two searches are independent and get the same work, so that the saving between them is fair."""
    request, coded = (instance, replace(options, coding=False)), None
    if uncoded := next((plan for asked, plan in tuple(_uncoded_lately) if asked == request), None):
        settled = options.minimise == Objective.PORTS and _cannot_be_bettered(uncoded, options)
        return uncoded, _cheapest(instance, options) if options.coding and not settled else None
    if options.coding:
        with alongside(partial(_cheapest, *request)) as searching:
            coded, uncoded = _cheapest(instance, options), searching.result()
    else:
        uncoded = _cheapest(*request)
    assert uncoded is not None, "the star is always at hand"
    _uncoded_lately.append((request, uncoded))
    return uncoded, coded


def _cheapest(instance: Instance, options: Options) -> Plan | None:
    """Only a coded search that ran out of time has no plan."""
    best: Plan | None = None
    with contextlib.suppress(OutOfTime):
        # Searching without the limit first means that a limit which this plan meets can never cost anything.
        most = options.limits.max_wavelengths
        free = replace(options, limits=replace(options.limits, max_wavelengths=None))
        best = searched_plan(instance, free)
        if best and full_may_be_dearer(instance, free) and not _cannot_be_bettered(best, free):
            best = _better(free, best, searched_plan(instance, free, full_first=False))
        if best and most and lay(best, options).wavelengths > most:
            unlimited = _cost(best, options)
            for other in plans_within_wavelengths(instance, options):
                best = _better(options, best, other)
                if _rank(best, options)[: _LIMITS + 1] <= (0, 0, 0, unlimited):
                    break
    if best is None and not options.seconds_left:
        if options.coding and options.limits == Limits():
            return None
        if _within_limits(best := point_to_point.plan_star(instance, options), options):
            return best

    def may_win(fewest_ports: int, fewest_hops: int) -> bool:
        if best is None or not _within_limits(best, options):
            return True
        fewest = fewest_ports if options.minimise == Objective.PORTS else fewest_ports / 2
        if fewest_hops > (options.limits.max_hops or fewest_hops) or fewest > _cost(best, options):
            return False
        return fewest < _cost(best, options) or bool(options.seconds_left and fewest_hops < delivered(best).hops)

    for recipe in _recipes(instance, options, may_win):
        best = _better(options, best, recipe(instance, options))
    if best and not _within_limits(best, options):
        best = _better(options, best, last_resort(instance, options))
    return best


def _recipes(instance: Instance, options: Options, may_win: Callable[[int, int], bool]) -> Iterator[Recipe]:
    """The other schemes, but for those whose fewest possible ports and hops show that building them is hopeless.

    Each is judged only when its turn comes, so against the best plan so far.
    """
    trials, unhubbed = Trials.of(instance, options.topology), options.topology != "hub"
    fewest_hops = 1 if unhubbed or options.limits.max_hops == 1 else 2
    if not unhubbed:
        floor = hub.count_unshared(trials, options) + packing_bound(hub.remainders(trials, options), instance.g)
        yield from (recipe for recipe in (hub.plan_ffd, hub.plan_exact) if may_win(floor, fewest_hops))
    elif all(group.all_to_all for group in instance.groups):
        counted = [(relay.count, relay.plan)]
        if may_win(collectors.floor(trials, options), 1):
            schemes = (collectors.HSM, collectors.ONE_HUB if options.coding else collectors.MULTI_HUB)
            counted += [
                *((one.count, one.plan) for one in schemes),
                (collectors.count_printed, collectors.plan_printed),
            ]
        for count, recipe in counted:
            ports, hops, *_ = count(trials, options)
            if may_win(int(ports[0]), 1 if hops is None else int(hops[0])):
                yield recipe
    if not options.coding and may_win(point_to_point.star_floor(trials), fewest_hops):
        yield point_to_point.plan_star
    if unhubbed and not options.coding:
        direct = point_to_point.unicast_floor(instance)
        if may_win(direct, 1):
            yield point_to_point.plan_unicast
        receivers = direct // 2  # a quicker floor, since any plan of one hop needs as many
        if may_win(receivers, 1) and may_win(light_tree.floor(instance), 1):
            yield light_tree.plan
        if (slots := point_to_point.opaque_slots(instance)) <= caps.SLOTS and may_win(
            2 * ceil_div(slots, instance.g), 1
        ):
            yield point_to_point.plan_opaque
    cycle_slots = len(instance.ring) * sum(group.total for group in instance.groups)
    if unhubbed and options.limits.max_wavelengths and cycle_slots <= caps.SLOTS and may_win(0, 1):
        yield point_to_point.plan_cycle


def _better(options: Options, *plans: Plan | None) -> Plan:
    """Of equally cheap plans, the one with the fewest hops, and then with the fewest wavelengths."""
    ranked = [(_rank(plan, options), plan) for plan in plans if plan]
    tied = [plan for rank, plan in ranked if rank == min(rank for rank, _ in ranked)]
    return (
        tied[0]
        if len(tied) == 1
        else min(tied, key=lambda plan: (delivered(plan).hops, lay(plan, options).wavelengths))
    )


_LIMITS = 3  # the places of a rank that are zero within the limits


def _rank(plan: Plan, options: Options) -> tuple[int, ...]:
    """How far the plan is outside the limits, and then what it costs."""
    limits = options.limits
    if limits == Limits():
        return 0, 0, 0, _cost(plan, options), plan.ports
    laid = lay(plan, options)
    return (
        len(broken_limits(laid, replace(limits, max_hops=None, max_wavelengths=None))),
        max(0, delivered(plan).hops - limits.max_hops) if limits.max_hops else 0,
        max(0, laid.wavelengths - limits.max_wavelengths) if limits.max_wavelengths else 0,
        _cost(plan, options),
        plan.ports,
    )


def _within_limits(plan: Plan, options: Options) -> bool:
    return not any(_rank(plan, options)[:_LIMITS])


def _cannot_be_bettered(plan: Plan, options: Options) -> bool:
    return _cost(plan, options) <= cheap_bound(plan.instance, options) and _within_limits(plan, options)


def _cost(plan: Plan, options: Options) -> int:
    return plan.transceivers if options.minimise == Objective.TRANSCEIVERS else plan.ports
