"""Small rings with prices and needs, and their cheapest designs, found by trying everything."""

import itertools
import math
import random
from typing import NamedTuple

from ringcode import Group, Instance

PRICES = {
    "currency": "GBP",
    "lines": [
        {"name": "100G", "slots": 80, "price": 6000},
        {"name": "400G", "slots": 320, "price": 11000, "reach_km": 80},
    ],
    "clients": {"10GbE": 300, "100GbE": 1200},
    "protection_switch": 1000,
    "relay_site": 15000,
}
STRENGTH = {"none": 0, "forward": 0, "backward": 0, "switched": 1, "duplicated": 2}


def circuit(name, ends, clients=1, signal="10GbE", **needs):
    size = {"1GbE": 1, "10GbE": 8, "40GbE": 31, "100GbE": 80}[signal]
    return Group(name, list(ends), clients * size, signal, size if clients > 1 else None, **needs)


def square(*groups, km=(12, 8, 30, 21), **prices):
    return Instance(groups=groups, ring=list("ABCD"), km=km, prices=PRICES | prices)


def random_request(seed, most_sites=4, most_services=4):
    """An instance and the options to plan it with."""
    noise = random.Random(seed)

    def sometimes(chance, *values):
        return noise.choice(values) if noise.random() < chance else None

    ring = list("ABCDEFGH"[: noise.randint(3, most_sites)])
    km = [noise.randint(5, 40) for _ in ring]
    if is_open := noise.random() < 0.2:
        km[noise.randrange(len(km))] = None
    groups = []
    for number in range(noise.randint(2, most_services)):
        size, (sender, *others) = noise.choice([1, 2, 3, 4, 5, 8]), noise.sample(ring, 3)
        needs = {
            "protection": None if is_open else sometimes(0.35, "switched", "switched", "duplicated", "none"),
            "max_delay_ms": sometimes(0.25, 0.15, 0.25, 0.4),
            "diverse_from": sometimes(0.25 * bool(number), *(group.name for group in groups), None),
        }
        rate = size * noise.choice([1, 1, 1, 2])
        shapes = [
            {"members": [sender, others[0]], "rate": rate},
            {"senders": {sender: rate}, "receivers": others[:1]},
            {"senders": {sender: size}, "receivers": others},
            {"senders": dict.fromkeys(others, size), "receivers": [sender]},
            {"members": [sender, *others], "rate": size},
        ]
        [shape] = noise.choices(shapes, [6, 2, 2, 1, 1 if most_sites > 4 else 0])
        groups.append(Group(f"s{number}", **shape, client_rate=size, **needs))
    lines = [
        {"name": "small", "slots": 8, "price": noise.randint(4, 8), "reach_km": sometimes(0.2, 45, 70)},
        {
            "name": "large",
            "slots": noise.choice([12, 32]),
            "price": noise.randint(7, 14),
            "reach_km": sometimes(0.5, 30, 60),
        },
    ]
    prices = {"lines": lines, "protection_switch": noise.choice([0, 1, 9]), "relay_site": noise.choice([0, 3, 20])}
    options = {
        "headroom": sometimes(0.25, 20, 50),
        "relays": sometimes(0.3, ring[:1], ring[1:], []),
        "protection": None if is_open else sometimes(0.1, "switched"),
    }
    return Instance(8, groups, ring, km=km, prices=sometimes(0.85, prices)), options


class Link(NamedTuple):
    ends: tuple
    line: object
    way: str
    sides: tuple = ((), ())
    """The sizes of the clients from each end."""


def cheapest_cost(instance, headroom=None, relays=None, protection=None, below=math.inf, owned=()):
    """Of any design on ordinary equipment that costs less than `below`. It is infinite if there is none.

    The links that are `owned` cost nothing.
    """
    ring, prices, best = instance.ring, instance.price_list, [below]
    clients = [
        (group, sender, group.client_size)
        for group in instance.groups
        for sender in list(group.senders)[: 1 if group.is_two_way else None]
        for _ in range(group.senders[sender] // group.client_size)
    ]

    def spans(link, way):
        first, last = map(ring.index, link.ends)
        return set(range(first, last)) if way == "forward" else set(range(len(ring))) - set(range(first, last))

    def lengths(link):
        ways = [link.way] if link.way in ("forward", "backward") else ["forward", "backward"]
        return [
            sum(math.inf if instance.km[span] is None else instance.km[span] for span in spans(link, way))
            for way in ways
        ]

    def cost(links, routes):
        links = links[len(owned) :]
        cards = sum((4 if link.way == "duplicated" else 2) * link.line.price for link in links)
        switches = 2 * prices.protection_switch * sum(link.way == "switched" for link in links)
        return cards + switches + prices.relay_site * len({site for route in routes for site in route[2]})

    def trees(sender, sinks):
        """Each as its steps, outwards from the sender."""
        others = [site for site in ring if site != sender]
        for parents in itertools.product([None, *ring], repeat=len(others)):
            steps, reached = [], [sender]
            for site in reached:
                steps += (
                    children := [(site, own) for own, parent in zip(others, parents, strict=True) if parent == site]
                )
                reached += (child for _, child in children)
            leaves = set(reached) - {start for start, _ in steps}
            is_allowed = relays is None or {start for start, _ in steps} <= {sender, *relays}
            if len(steps) == sum(map(bool, parents)) and leaves <= sinks <= set(reached) and is_allowed:
                yield steps

    def boardings(links, step, group, size):
        ends = tuple(sorted(step, key=ring.index))
        new = (Link(ends, line, way) for line in prices.lines for way in list(STRENGTH)[1:])
        for at, link in [*enumerate(links), *((len(links), link) for link in new)]:
            sides = tuple(
                (*own, size) if group.is_two_way or end == step[0] else own
                for end, own in zip(ends, link.sides, strict=True)
            )
            fits = all(
                sum(own) <= link.line.slots * (1 - (headroom or 0) / 100 * (len(own) > 1)) + 1e-9 for own in sides
            )
            is_safe = STRENGTH[link.way] >= STRENGTH[group.protection or protection or "none"]
            if link.ends == ends and fits and is_safe and max(lengths(link)) <= (link.line.reach_km or 1e9):
                yield at, [*links[:at], link._replace(sides=sides), *links[at + 1 :]]

    def risks(group, links, routes):
        used = {at for name, own, _ in routes if name == group.name for at in own}
        cuts = {span for at in used if not STRENGTH[links[at].way] for span in spans(links[at], links[at].way)}
        cards = {("card", at) for at in used if links[at].way != "duplicated"}
        return cuts | cards | {site for name, _, sites in routes if name == group.name for site in sites}

    def are_diverse(links, routes):
        for one, other in itertools.permutations(instance.groups, 2):
            if one.diverse_from == other.name:
                mine, theirs = set(one.members), set(other.members)
                if (risks(one, links, routes) | mine - theirs) & (risks(other, links, routes) | theirs - mine):
                    return False
        return True

    def walk(links, routes, steps, arrivals, used):
        group, sender, size = clients[len(routes)]
        if cost(links, routes) >= best[0]:
            return
        if not steps:
            passing = {start for start, _ in used.values()} - {sender}
            place(links, [*routes, (group.name, list(used), passing)])
            return
        start, end = steps[0]
        for at, more in boardings(links, steps[0], group, size):
            ms = arrivals[start] + 0.05 * (start != sender) + 0.0049 * min(lengths(more[at]))
            if round(ms, 4) <= (group.max_delay_ms or math.inf):
                walk(more, routes, steps[1:], arrivals | {end: ms}, used | {at: steps[0]})

    def place(links, routes):
        if cost(links, routes) >= best[0] or not are_diverse(links, routes):
            return
        if len(routes) == len(clients):
            best[0] = cost(links, routes)
            return
        group, sender, _ = clients[len(routes)]
        for steps in trees(sender, set(group.receivers) - {sender}):
            walk(links, routes, steps, {sender: 0}, {})

    place(list(owned), [])
    return best[0] if best[0] < below else math.inf


def is_tiny(instance):
    """Whether trying everything is quick."""
    sizes = (
        group.senders[site] // group.client_size * (len(group.receivers) - group.is_two_way)
        for group in instance.groups
        for site in list(group.senders)[group.is_two_way :]
    )
    return sum(sizes) <= (5 if len(instance.ring) == 3 else 4)
