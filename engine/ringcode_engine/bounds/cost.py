"""A bound on a design's cost that needs no solver. docs/proofs.md has the proof."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ringcode_engine.base.components import components
from ringcode_engine.bounds.cheap import scope_bound
from ringcode_engine.model.bound import Scope
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Equipment, Objective, Protection
from ringcode_engine.model.prices import DECIMALS, LineCard, Prices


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
    bound = max(by_site + switches, cards * cheapest[1])
    if equipment == Equipment.ORDINARY:
        protecting = len(protected) * min(prices.protection_switch, cheapest[1])
        relayed = max(bound, _by_relayed_slots(instance) + protecting) + prices.relay_site
        steps = min(relayed, max(bound, _if_all_direct(instance) + protecting)) / money_step(prices)
        bound = math.ceil(steps - 1e-6) * money_step(prices)
    return round(bound + client_port_cost(instance), DECIMALS)


def money_step(prices: Prices) -> float:
    """What the links and the relay switches of any design cost is a multiple of this."""
    amounts = [*(2 * line.price for line in prices.lines), 2 * prices.protection_switch, prices.relay_site]
    return float((math.gcd(*(round(amount * 10**DECIMALS) for amount in amounts)) or 1) / 10**DECIMALS)


def _between(groups: Iterable[Group]) -> Counter[tuple[int, int]]:
    """How many pairs of sites send each other so many units, the larger number first."""
    units: Counter[tuple[str, str]] = Counter()
    for group in groups:
        units.update({(a, b): rate for a, rate in group.senders.items() for b in group.receivers if a != b})
    return Counter((there, units[b, a]) for (a, b), there in units.items() if (there, a) > (units[b, a], b))


def _if_all_direct(instance: Instance) -> float:
    pairs = _between(instance.groups)
    cheapest = _covers(instance.price_list.lines, max(pairs)[0])
    return sum(2 * cheapest[more] * count for (more, _), count in pairs.items())


def _by_relayed_slots(instance: Instance) -> float:
    """A circuit takes a slot on two links, unless its ends have a link of their own, which few pairs can fill."""
    lines, circuits = instance.price_list.lines, [group for group in instance.groups if len(group.members) == 2]
    slots = sum(group.need_of(site) for group in (*instance.groups, *circuits) for site in group.receivers)
    pairs = _between(circuits)
    worth = min(line.price / line.slots for line in lines) * np.linspace(0.5, 1, 51)  # each gives a bound
    cheapest = np.array(_covers(lines, max(pairs, default=(0, 0))[0] + instance.g))

    def saving(more: int, fewer: int) -> Any:
        room = np.arange(more + instance.g)
        room = room[(cheapest[room] < cheapest[room + 1]) | (room == room[-1])]  # the most that each price buys
        useful = 2 * room + room.clip(max=more) + room.clip(max=fewer)
        return np.max(np.outer(worth, useful) - 2 * cheapest[room], axis=1)

    return float(np.max(worth * slots - sum(saving(*units) * count for units, count in pairs.items())))


def _covers(lines: Sequence[LineCard], most: int) -> list[float]:
    """For each number of slots, the price of the cheapest cards that have so many."""
    prices = [0.0]
    for slots in range(1, most + 1):
        prices.append(min(line.price + prices[max(0, slots - line.slots)] for line in lines))
    return prices
