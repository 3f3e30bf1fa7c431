"""The equipment of a well-formed plan: its links and its cards, and what each site has to have."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from ringcode_engine.model.channels import FIRST_GHZ
from ringcode_engine.model.links import ListedLink, listed_numbers
from ringcode_engine.model.options import Protection
from ringcode_engine.model.plan import PlanData
from ringcode_engine.model.prices import DECIMALS, Prices
from ringcode_engine.verify.limits import relaying_sites


class Card(NamedTuple):
    """The lightpaths of its transmitter and of its receiver. Either half may be idle."""

    site: str
    sends: int | None
    hears: int | None

    @property
    def lightpath(self) -> int:
        """Either of them. Both have its line."""
        return self.hears or 0 if self.sends is None else self.sends


class ItemKind(StrEnum):
    CARD = "card"
    CLIENT_PORT = "client port"
    PROTECTION_SWITCH = "protection switch"
    RELAY_SWITCH = "relay switch"


class Item(NamedTuple):
    """A thing that is bought."""

    kind: ItemKind
    name: str
    """Its line or its client signal, if it has one."""
    price: float


Inventory = Mapping[str, Counter[Item]]
"""What stands at each site."""


def facing(plan: PlanData) -> list[tuple[int, int]]:
    """The pairs of lightpaths that are links: one line and one channel, over the same spans in both directions.

    The first of each pair leaves the A end, which is the earlier on the ring.
    """
    waiting: dict[object, list[int]] = defaultdict(list)
    pairs, place = [], plan.instance.position
    for number, (source, taps, wavelength, _) in enumerate(plan.lightpaths):
        forward, backward = map(bool, plan.directions_of(number))
        alike = wavelength, plan.line_of(number), plan.protection_of(number)
        if len(taps) == 1 and (others := waiting[taps[0], source, backward, forward, alike]):
            pairs.append((others.pop(), number) if place[taps[0]] < place[source] else (number, others.pop()))
        elif len(taps) == 1:
            waiting[source, taps[0], forward, backward, alike].append(number)
    return sorted(pairs, key=min)


def cards(plan: PlanData) -> list[Card]:
    """The two halves at the end of a link are one card. A site's other ports of one line are paired in their order.

    A plan without `equipment` counts ports, so each of those stands alone.
    """
    paths, linked = plan.lightpaths, plan.once(facing) if plan.equipment else []
    found = [Card(paths[one].source, one, other) for pair in linked for one, other in (pair, pair[::-1])]
    halves: dict[tuple[str, object], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for number in sorted(set(range(len(paths))).difference(*linked)):
        for site in (paths[number].source, *paths[number].receivers):
            halves[site, plan.line_of(number) if plan.equipment else number][site != paths[number].source].append(
                number
            )
    return found + [Card(site, *pair) for (site, _), own in halves.items() for pair in itertools.zip_longest(*own)]


def coding_ends(plan: PlanData) -> set[tuple[int, str]]:
    """The ports that code or decode, each as its lightpath and its site.

    Those are the transmitter of a coded slot, and each of its taps that receives the slot's group or passes it on.
    """
    users = {group.name: set(group.receivers) for group in plan.instance.groups}
    for source, _, _, slots in plan.lightpaths:
        for group in {slot.group for slot in slots if any(member != source for member, _, _ in slot.terms)}:
            users[group].add(source)
    ends = set()
    for number, path in enumerate(plan.lightpaths):
        for group in {slot.group for slot in path.slots if slot.coded}:
            ends |= {(number, site) for site in (path.source, *users[group].intersection(path.receivers))}
    return ends


def switched_taps(plan: PlanData) -> Counter[str]:
    """Each needs an optical switch."""
    paths = enumerate(plan.lightpaths)
    return Counter(tap for number, path in paths if plan.protection_of(number) == "switched" for tap in path.receivers)


def inventory(plan: PlanData) -> Inventory:
    instance, prices = plan.instance, plan.instance.price_list
    at: dict[str, Counter[Item]] = {site: Counter() for site in instance.ring}
    for card in plan.once(cards):
        line = plan.line_of(card.lightpath)
        at[card.site][Item(ItemKind.CARD, line.name, line.price)] += 1
    for group in instance.groups:
        port = Item(ItemKind.CLIENT_PORT, *prices.client(group) or (group.signal, 0))
        for site, ports in group.client_ports(instance.g).items():
            at[site][port] += ports
    for site, taps in switched_taps(plan).items():
        at[site][Item(ItemKind.PROTECTION_SWITCH, "", prices.protection_switch)] += taps
    for site in relaying_sites(plan):
        at[site][Item(ItemKind.RELAY_SWITCH, "", prices.relay_site)] += 1
    return at


def listed_lightpaths(plan: PlanData) -> list[tuple[int, ...]]:
    """For each link that the instance lists, the lightpaths of the plan that it carries. An idle one has none."""
    instance, free = plan.instance, defaultdict[object, list[tuple[int, int]]](list)
    for out, back in plan.once(facing) if instance.links else ():
        path, fibres = plan.lightpaths[out], tuple(map(bool, plan.directions_of(out)))
        free[(path.source, *path.receivers), plan.line_of(out).name, plan.protection_of(out), fibres].append(
            (out, back)
        )
    numbers, found = listed_numbers(instance.links), [tuple[int, ...]() for _ in instance.links]
    # A link with a known channel has the first choice. Of links that are alike, a plan's numbers say which it uses.
    for index, link in sorted(enumerate(instance.links), key=lambda entry: not entry[1].ghz):
        ways = [(not way.is_backward, way.is_backward) for way in instance.fibre.lit_ways(link)]
        pools = [
            free[link.ends, link.line, link.protection, fibres]
            for fibres in ([(True, True)] if link.protection == Protection.SWITCHED else ways)
        ]
        chosen = [
            pair
            for pool in pools
            for pair in [
                (out, back)
                for out, back in pool
                if link.ghz in (None, FIRST_GHZ + plan.lightpaths[out].wavelength * plan.spacing)
                and (not plan.links or plan.links[out] in numbers[index])
            ][:1]
        ]
        if len(chosen) == len(pools):
            found[index] = tuple(itertools.chain(*chosen))
            for pool, pair in zip(pools, chosen, strict=True):
                pool.remove(pair)
    return found


def items_of(link: ListedLink, prices: Prices) -> Counter[Item]:
    """What a link has at each of its ends."""
    line = prices.line(link.line)
    assert line is not None
    switch = Item(ItemKind.PROTECTION_SWITCH, "", prices.protection_switch)
    switches = Counter([switch] if link.protection == Protection.SWITCHED else [])
    return Counter({Item(ItemKind.CARD, line.name, line.price): link.protection.copies}) + switches


def owned(plan: PlanData) -> Inventory:
    """What need not be bought: all of a kept plan, or else the links in service that the plan uses."""
    if plan.kept:
        return plan.kept.once(inventory)
    at: dict[str, Counter[Item]] = defaultdict(Counter)
    for link, lightpaths in zip(plan.instance.links, plan.once(listed_lightpaths), strict=True):
        for site in link.ends if lightpaths else ():
            at[site] += items_of(link, plan.instance.price_list)
    return at


def missing(plan: PlanData) -> Inventory:
    """What each site has to buy."""
    have = owned(plan)
    return {site: items - have.get(site, Counter()) for site, items in plan.once(inventory).items()}


def summed(sites: Inventory) -> Counter[Item]:
    return sum(sites.values(), Counter[Item]())


def cost_of(items: Mapping[Item, int]) -> float:
    return round(sum(item.price * count for item, count in items.items()), DECIMALS)
