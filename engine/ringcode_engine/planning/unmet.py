"""Why a service cannot have what it needs, in any plan, and what would help."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Message, Named, joined
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options, Protection
from ringcode_engine.solvers.links.problem import Problem
from ringcode_engine.solvers.links.routing import has_a_route
from ringcode_engine.verify.delay import MS_PER_KM


def out_of_reach(instance: Instance, options: Options) -> Iterator[str]:
    """The services that no chain of links can carry, whatever its delay."""
    problem = Problem(instance, options)
    for name, group, demand in {(one.group.name, one.group, one.demand): None for one in problem.clients}:
        if not has_a_route(problem, demand._replace(max_ms=math.inf, service=None)):
            fault = f"no line that holds its client reaches from {shown(instance.ring[demand.source])}"
            ends = " and ".join(shown(instance.ring[sink]) for sink in demand.sinks[:3])
            is_protected = (group.protection or options.protection) != Protection.NONE
            both = " Protected light must also arrive the long way round." if is_protected else ""
            start = f"Service {shown(name)} cannot be carried: {fault} to {ends}, directly or through a relay.{both} "
            yield Message(start, joined(", or ", ["Add a line with more reach", *_to_relax(options)]), ".")


def unmet_reasons(plan: Plan, options: Options, advice: str) -> Iterator[str]:
    """One for each need that the plan misses. `advice` is for those that may yet be possible."""
    instance, problem = plan.instance, Problem(plan.instance, options)
    groups = {group.name: group for group in instance.groups}
    for name, need, fault in plan.findings.unmet:
        group, why = groups[name], ""
        if need == "max_delay_ms":
            why = _too_far(instance, group) or _too_many_relays(problem, group)
        elif need == "diverse_from":
            other = groups[str(group.diverse_from)]
            why = _one_way_only(instance, group, other) or _never_apart(problem, group, other)
        yield Message(f"Service {shown(name)} ", why) if why else Message(fault, " Ask for less, or ", advice, ".")


def _too_far(instance: Instance, group: Group) -> str:
    distances, pairs = Distances(instance), itertools.product(group.senders, group.receivers)
    km, sender, receiver = max((min(distances.forward(*ends), distances.backward(*ends)), *ends) for ends in pairs)
    if (least := round(km * MS_PER_KM, 4)) <= (group.max_delay_ms or 0):
        return ""
    return (
        f"may take at most {group.max_delay_ms:g} ms, but light needs {least:g} ms for the {km:g} km between "
        f"{shown(sender)} and {shown(receiver)}. Allow at least that."
    )


def _too_many_relays(problem: Problem, group: Group) -> str:
    demands = {client.demand._replace(service=None) for client in problem.clients if client.group is group}
    if all(has_a_route(problem, demand) for demand in demands):
        return ""
    fault = f"may take at most {group.max_delay_ms:g} ms, but it has to pass a relay, and no such route is that quick. "
    fix = "plan without a hub" if problem.hub is not None else "add a line with more reach"
    return Message(fault, joined(", or ", ["Allow more", fix, *_to_relax(problem.options)]), ".")


def _one_way_only(instance: Instance, group: Group, other: Group) -> str:
    """On a horseshoe, a service crosses every span between its outermost sites."""
    if (opened := instance.open_span) is None:
        return ""
    chain = [*instance.ring[opened + 1 :], *instance.ring[: opened + 1]]
    mine, theirs = ([chain.index(site) for site in one.members] for one in (group, other))
    if (first := max(min(mine), min(theirs))) >= min(max(mine), max(theirs)):
        return ""
    return (
        f"must be diverse from {shown(other.name)}, but the ring is open, so both have to cross the span between "
        f"{shown(chain[first])} and {shown(chain[first + 1])}. End them on opposite sides, or close the ring."
    )


def _never_apart(problem: Problem, group: Group, other: Group) -> str:
    """Whether the two could be diverse if they were the only services."""
    from ringcode_engine.solvers.links.search import search  # HiGHS is slow to import

    start = f"must be diverse from {shown(other.name)}, but "
    hub = None if problem.hub is None else problem.instance.ring[problem.hub]
    if hub and (hub not in group.members or hub not in other.members):
        return f"{start}both depend on the hub, {shown(hub)}. Plan without a hub, or end both there."
    pair = replace(problem.instance, groups=(group, replace(other, diverse_from=None)))
    if search(Problem(pair, problem.options), 0).bound < math.inf:
        return ""
    fault = "within the lines' reach and their delays, every two routes share a span or a relay site. "
    return Message(
        start, fault, joined(", or ", ["Add a line with more reach, or ask for less", *_to_relax(problem.options)]), "."
    )


def _to_relax(options: Options) -> list[str]:
    in_force = [Named(name) for name in ("relays", "max_hops", "max_km") if name in options.limits.in_force]
    return [Message("relax ", joined(" or ", in_force))] if in_force else []
