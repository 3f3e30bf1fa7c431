"""The programme of links, which is that of a design on ordinary equipment."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError
from ringcode_engine.bounds.cost import client_port_cost
from ringcode_engine.kit.highs import Solution
from ringcode_engine.kit.plan import Plan
from ringcode_engine.kit.statement import Statement
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options
from ringcode_engine.solvers.links.flows import FlowModel
from ringcode_engine.solvers.links.in_service import InService
from ringcode_engine.solvers.links.model import Flow, Load, Model, Place
from ringcode_engine.solvers.links.network import Network
from ringcode_engine.solvers.links.paths import paths
from ringcode_engine.solvers.links.plans import plan_of
from ringcode_engine.solvers.links.problem import ANY_WAY, DUPLICATED, LONG, SHORT, SWITCHED, Leg, Offer, Problem
from ringcode_engine.solvers.links.search import MOST_AT_ONCE
from ringcode_engine.solvers.links.solving import LEG_COEFFICIENTS, flow_legs, goals, whole_ring
from ringcode_engine.solvers.stated.stating import Stated, refuse_too_large, set_objective

_WAYS = {SHORT: "short", LONG: "long", SWITCHED: "switched", DUPLICATED: "duplicated"}


def stated(problem: Any, instance: Instance, options: Options) -> Stated:
    """With every path where those are few, as in the search, and else with flows."""
    design = Problem(instance, options, InService.of_list(instance, options))
    statement, most_legs = Statement(problem, partial(_words, instance.ring)), caps.COEFFICIENTS // LEG_COEFFICIENTS
    if part := whole_ring(design, (), MOST_AT_ONCE):
        every = partial(paths, design, hubs=part.hubs, most_relays=part.most_relays, may_join=part.may_join)
        model = Model(Network(design), design.clients, every, statement)
    else:
        if flow_legs(design, most_legs + 1) > most_legs:
            legs = max(len(goals(design)) * len(design.relays) ** 2, most_legs + 1)
            refuse_too_large(LEG_COEFFICIENTS * legs, "Take fewer services, or let fewer sites relay.")
        model = FlowModel(design, statement)
    if not model.is_possible:
        raise InputError("Some service has no route that meets its needs and the limits. Planning the ring names it.")
    terms = [(design.money(price), variable) for variable, price in model.prices]
    set_objective(statement, terms, client_port_cost(instance))

    def packed(solution: Solution) -> Iterator[Plan]:
        if len((network := model.network(solution)).routes) == len(design.clients):
            yield plan_of(network)

    return Stated("cost_to_buy" if instance.links else "cost", packed)


def _words(ring: tuple[str, ...], thing: Any) -> str:
    match thing:
        case Flow(demand, clients):
            return clients[0].group.name + ("" if demand.two_way else f" of {ring[demand.source]}")
        case Leg(start, end, ways):
            return f"{ring[start]} to {ring[end]} {_ways(ways)}"
        case Offer(way=way, line=line):
            return f"{line.name} {_ways(way)}"
        case Load(ways, size):
            return f"size {size} {_ways(ways)}"
        case Place(span, site, pair):
            sites = pair or ([] if site is None else [site])
            return " ".join(ring[one] for one in sites) if span is None else f"span after {ring[span]}"
        case (Leg(start), *_):
            return " ".join([ring[start], *(f"to {ring[leg.end]} {_ways(leg.ways)}" for leg in thing)])
    return str(thing)


def _ways(ways: int) -> str:
    return "" if ways == ANY_WAY else " or ".join(name for way, name in _WAYS.items() if way & ways)
