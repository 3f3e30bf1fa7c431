"""A bound on a design's cost that needs no solver. docs/proofs.md has the proof."""

from collections import Counter
from collections.abc import Sequence

from ringcode_engine.base.components import components
from ringcode_engine.bounds.cheap import scope_bound
from ringcode_engine.model.bound import Scope
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Equipment, Objective, Protection
from ringcode_engine.model.prices import DECIMALS, LineCard


def client_port_cost(instance: Instance) -> float:
    """What every design pays alike."""
    ports = ((instance.price_list.client(group), group) for group in instance.groups)
    return sum(port[1] * sum(group.client_ports(instance.g).values()) for port, group in ports if port)


def cost_bound(instance: Instance, scope: Scope, equipment: Equipment, protection: Protection) -> float:
    """`protection` is that of the services that state none."""
    prices, sent, needed, protected = instance.price_list, Counter[str](), Counter[str](), set[str]()
    for group in instance.groups:
        own = group.protection or protection
        sent.update({site: rate * own.copies for site, rate in group.senders.items()})
        needed.update({site: group.need_of(site) * own.copies for site in group.receivers})
        protected.update(group.receivers if own == Protection.SWITCHED else ())
    loads = sent | needed
    cheapest = _covers(prices.lines, max(loads.values()))
    by_site = sum(cheapest[load] for load in loads.values())
    # A site with a protected service has a switch, or else a duplicate, which may lie within its cards' spare slots.
    switches = sum(min(prices.protection_switch, max(0, 2 * cheapest[1] - cheapest[loads[site]])) for site in protected)
    cards = scope_bound(instance, scope._replace(minimise=Objective.TRANSCEIVERS)).value
    cards *= min((group.protection or protection).copies for group in instance.groups)
    if equipment == Equipment.ORDINARY:  # links come in pairs of cards, and must join all the sites that talk
        parts = len(list(components([list(group.members) for group in instance.groups])))
        cards = max(cards + cards % 2, 2 * (len(loads) - parts))
    return round(max(by_site + switches, cards * cheapest[1]) + client_port_cost(instance), DECIMALS)


def _covers(lines: Sequence[LineCard], most: int) -> list[float]:
    """For each number of slots, the price of the cheapest cards that have so many."""
    prices = [0.0]
    for slots in range(1, most + 1):
        prices.append(min(line.price + prices[max(0, slots - line.slots)] for line in lines))
    return prices
