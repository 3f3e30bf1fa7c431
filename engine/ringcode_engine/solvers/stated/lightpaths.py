"""The programme of lightpaths and taps, which is that of a proof."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ringcode_engine.base.errors import refuse
from ringcode_engine.base.messages import Drop, Give, Message, Named
from ringcode_engine.base.progress import Phase
from ringcode_engine.base.values import ceil_div, in_a_sentence
from ringcode_engine.bounds.cheap import scope_bound
from ringcode_engine.bounds.cost import client_port_cost
from ringcode_engine.kit.highs import Solution
from ringcode_engine.kit.plan import Plan
from ringcode_engine.kit.statement import Statement
from ringcode_engine.model.bound import Scope
from ringcode_engine.model.instance import Instance, amended
from ringcode_engine.model.options import Objective, Options, Protection, Topology
from ringcode_engine.solvers import best
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.each_lightpath import EachLightpath
from ringcode_engine.solvers.exact.filling import plans
from ringcode_engine.solvers.exact.network import Commodity, Cut, Network, Node, TapSet
from ringcode_engine.solvers.exact.tap_sets import Model, coefficients, equipment
from ringcode_engine.solvers.stated.stating import Stated, refuse_too_large, set_objective

MOST_LISTED_NODES = 9  # a hub ring with more has variables for each lightpath, and not for each kind
FILLING_EFFORT = 20
_REFILLED = "The solution's slots give no plan, so this plan keeps its lightpaths and shares out their slots anew."


def stated(problem: Any, instance: Instance, options: Options) -> Stated:
    refuse([*_unmodelled_limits(options), *_unmodelled_design(instance, options)])
    minimise = Objective.TRANSCEIVERS if options.equipment else options.minimise
    searching = replace(options, minimise=minimise, equipment=None, prove=False)
    network = Network.of(instance, Scope.of(searching))
    statement = Statement(problem, partial(_words, network))
    model = _model(network, searching, statement)
    bought = equipment(network, statement, model.uses)
    statement.row(
        "bound", (), sum(sites * units for sites, units in bought) >= scope_bound(instance, network.scope).value
    )
    price = options.protection.copies * (instance.price_list.lines[0].price if options.equipment else 1)
    terms = [(price * sites, units) for sites, units in bought]
    set_objective(statement, terms, client_port_cost(instance) if options.equipment else 0)

    def filled(solution: Solution) -> Iterator[Plan]:
        budget = Budget(replace(searching, effort=max(options.effort, FILLING_EFFORT)), Phase("filling"))
        yield from plans(network, model.design(solution, 0, with_slots=True), budget, keeps_slots=True)
        for plan in plans(network, model.design(solution, 0), budget):
            yield replace(plan, instance=amended(instance, _REFILLED))

    return Stated("cost" if options.equipment else str(minimise), filled)


def _model(network: Network, options: Options, statement: Statement) -> Model | EachLightpath:
    commodities = network.pieces()
    needs = sum(len(one.need) for one in commodities)
    if network.hubbed and len(network.nodes) > MOST_LISTED_NODES and needs:
        least = ceil_div(sum(one.size * max(one.need.values()) for one in commodities), network.instance.g)
        refuse_too_large(5 * needs * least, "Take fewer groups.")
        refuse_too_large(5 * needs * (most := _most_lightpaths(network, options)), "Take fewer groups.")
        return EachLightpath(network, most, statement)
    size = needs << MOST_LISTED_NODES if network.hubbed else coefficients(network, len(commodities))
    refuse_too_large(
        size, "Take fewer groups." if network.hubbed else "Take fewer sites: each makes it four times as large."
    )
    kinds = list(network.tap_sets())
    return Model(network, commodities, kinds, [None] * len(kinds), whole_slots=True, statement=statement)


def _most_lightpaths(network: Network, options: Options) -> int:
    """A plan whose hub sends more is dearer than one that the search finds, whatever its other ports."""
    known, (hub, *others) = best.plan(network.instance, options), network.nodes
    if options.minimise == Objective.TRANSCEIVERS:
        return known.transceivers - sum(len(one.sites) * max(one.transmitters, one.receivers) for one in others)
    return known.ports - hub.receivers - sum(len(one.sites) * (one.transmitters + one.receivers) for one in others)


def _unmodelled_limits(options: Options) -> Iterator[str]:
    limits, hub = options.limits, options.topology == Topology.HUB
    lacking = [name for name in ("max_wavelengths", "max_km", "headroom") if getattr(limits, name)]
    if limits.max_hops and (limits.max_hops == 1) == hub:
        lacking.append("max_hops")
    if hub and limits.relays is not None:
        lacking.append("relays")
    for name in lacking:
        fix = Message(Drop(name), ", or ", Give("equipment", "ordinary"), " for the programme of links, which has.")
        yield Message("The programme of lightpaths has no rows for this ", Named(name), ". ", fix)


def _unmodelled_design(instance: Instance, options: Options) -> Iterator[str]:
    prices, is_priced = instance.price_list, bool(options.equipment)
    is_switched = options.protection == Protection.SWITCHED
    features = {
        "services with needs of their own or an open span": instance.is_demanding(options.protection),
        "links in service": instance.links,
        "several lines": is_priced and prices.lines[1:],
        "a line's reach": is_priced and instance.km and prices.lines[0].reach_km,
        "the price of a switch": is_priced and (prices.relay_site or (is_switched and prices.protection_switch)),
    }
    if lacking := [name for name, is_there in features.items() if is_there]:
        fault = f"Only the programme of links has rows for {in_a_sentence(lacking)}. "
        yield Message(fault, Give("equipment", "ordinary"), " to get that one.")


def _words(network: Network, thing: Any) -> str:
    match thing:
        case TapSet(source, taps):
            return f"from {network.nodes[source].sites[0]} to {' '.join(network.sites(taps))}"
        case Cut(inside, outside, _):
            return f"from {' '.join(network.sites(inside))} to {' '.join(network.sites(outside))}"
        case Commodity(group, senders, first_unit=unit):
            sender = "" if network.scope.coding else f"of {senders[0]}"
            return f"{group.name} {sender} {'' if unit is None else f'unit {unit}'}"
        case Node(sites):
            return " ".join(sites)
    return str(thing)
