"""From a request to a plan of links: the search, a route for whatever it could not carry, and the lightpaths."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from ringcode_engine.bounds.cost import client_port_cost, cost_bound
from ringcode_engine.fibre.assembly import Sides, assembled, new_link, number_links, tune
from ringcode_engine.fibre.occupancy import gap
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.bound import Scope
from ringcode_engine.model.options import Equipment, Limits
from ringcode_engine.model.plan import Slot
from ringcode_engine.solvers.links.network import Link, Network
from ringcode_engine.solvers.links.problem import LONG, PROTECTION_OF, ROUNDING_MS, SHORT, Client, Demand, Problem
from ringcode_engine.solvers.links.routing import Router, has_a_route
from ringcode_engine.solvers.links.search import search


def designed(problem: Problem) -> Plan:
    """Where a need or a limit cannot be met, this is the nearest plan, and the checker says what it breaks."""
    instance, options, is_routable = problem.instance, problem.options, cache(lambda own: has_a_route(problem, own))
    able = problem.changed([client for client in problem.clients if is_routable(client.demand)])
    ports, is_new = client_port_cost(instance), not (problem.in_service.links or problem.in_service.others)
    floor = cost_bound(instance, Scope.of(options), Equipment.ORDINARY, options.protection) - ports if is_new else 0
    network, bound = search(able, problem.steps(floor))
    if len(network.routes) < len(problem.clients) or not network.score.is_sound:
        network, bound = _nearest(network, problem), 0
    return replace(plan_of(network), solver_cost_bound=problem.money(bound) + ports if is_new and bound else 0)


def _nearest(network: Network, problem: Problem) -> Network:
    clients = problem.clients
    for looser, eased in _concessions(problem):
        if len(network.routes) == len(clients):
            break
        clients = [one if one in network.routes else replace(one, demand=eased(one.demand)) for one in clients]
        network = network.copy(problem=looser.changed(clients))
        router = Router(network, (), looser.relays)
        for client in (client for client in clients if client not in network.routes):
            router.place(client)
    return network


def _concessions(problem: Problem) -> Iterator[tuple[Problem, Callable[[Demand], Demand]]]:
    """What a client without a route gives up, one thing after another."""

    def as_quick_as_light(demand: Demand) -> Demand:
        least = max(problem.between(demand.source, sink).ms(SHORT) for sink in demand.sinks)
        return demand._replace(max_ms=max(demand.max_ms, least + ROUNDING_MS), service=None)

    def untimed(demand: Demand) -> Demand:
        return demand._replace(max_ms=math.inf)

    yield problem, as_quick_as_light
    yield problem, untimed
    limits = problem.options.limits
    unlimited = replace(problem.options, limits=Limits(max_km=limits.max_km, headroom=limits.headroom))
    yield replace(problem, options=unlimited), untimed
    yield replace(problem, options=unlimited, heeds_reach=False), untimed


def plan_of(network: Network) -> Plan:
    problem = network.problem
    turn = {client: number for number, client in enumerate(problem.clients)}
    lit = sorted(network.lit(), key=lambda link: (link.pair, -max(link.load)))
    links = [_filled(problem, link, sorted(link.riders, key=lambda one: (-len(one.units), turn[one]))) for link in lit]
    number_links(links, problem.in_service.last_link + 1)
    new, old = (
        [[*out, *back] for link, (out, back) in zip(lit, links, strict=True) if bool(link.kept) == is_kept]
        for is_kept in (False, True)
    )
    in_service = [*(one for bundle in old for one in bundle), *problem.in_service.others]
    tune(problem.instance, new, [*in_service, *problem.in_service.listed])
    return assembled(problem.instance, problem.options, [*in_service, *(one for bundle in new for one in bundle)])


def _filled(problem: Problem, link: Link, riders: list[Client]) -> Sides:
    """A two-way client has the same slots in both directions."""
    ring, offer = problem.instance.ring, link.offer or link.offers[0]
    if link.kept:
        out, back = ([replace(one, slots=dict(one.slots)) for one in side] for side in link.kept.sides)
    else:
        is_forward = problem.between(*link.pair).short_is_forward != (offer.way == LONG)
        ends = ring[link.pair[0]], ring[link.pair[1]]
        out, back = new_link(ends, PROTECTION_OF[offer.way], offer.line.name, is_forward=is_forward)
    for client in sorted(riders, key=lambda client: not client.demand.two_way):
        demand, leg = client.demand, link.riders[client]
        onward, homeward = (out, back) if leg.start < leg.end else (back, out)
        ways = [(onward, demand.source), *([(homeward, demand.sinks[0])] if demand.two_way else [])]
        shared = gap({at for side, _ in ways for at in side[0].slots}, offer.slots, demand.size)
        for side, sender in ways:
            positions = shared if shared[-1] < offer.slots else gap(side[0].slots, offer.slots, demand.size)
            slots = [Slot(client.group.name, ((ring[sender], unit, 1),)) for unit in client.units]
            for copy in side:
                copy.slots.update(zip(positions, slots, strict=True))
    return out, back
