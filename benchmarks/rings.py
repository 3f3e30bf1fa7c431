"""Generated rings of real size."""

import itertools
import random

from ringcode import Group, Instance


def dense(groups: int, sites: int = 13, seed: int = 1) -> Instance:
    """A small OTU4 ring on which every site is in many groups."""
    noise, ring = random.Random(seed), [f"S{site}" for site in range(sites)]
    drawn = [Group(f"G{i}", noise.sample(ring, noise.randint(2, 8)), noise.choice([1, 1, 2, 8])) for i in range(groups)]
    return Instance(80, drawn, ring)


def skewed(groups: int, sites: int, seed: int = 1) -> Instance:
    """Many small groups and a few large ones, among busy and quiet sites."""
    noise, ring = random.Random(seed), [f"S{site}" for site in range(sites)]
    weights = [1 / (rank + 10) for rank in range(sites)]
    drawn = []
    for number in range(groups):
        size, members = min(18, int(1 + noise.paretovariate(1.3))), {}
        while len(members) < size:
            members |= dict.fromkeys(noise.choices(ring, weights))
        drawn.append(Group(f"G{number}", members, 1))
    noise.shuffle(ring)
    return Instance(80, drawn, ring)


def bin_packing(sizes: list[int], g: int) -> Instance:
    """Coded on a hub ring, its plan has six ports for each size, and one for each bin."""
    return Instance(g, [Group(f"G{i}", [f"A{i}", f"B{i}"], size) for i, size in enumerate(sizes)])


def uniform_sizes(seed: int) -> Instance:
    noise = random.Random(seed)
    return bin_packing([noise.randint(20, 100) for _ in range(250)], 150)


def triplets(seed: int) -> Instance:
    """Twenty bins, each filled exactly by three sizes."""
    noise, sizes = random.Random(seed), []
    for _ in range(20):
        first = noise.randint(380, 490)
        second = noise.randint(250, (1000 - first) // 2)
        sizes += [first, second, 1000 - first - second]
    noise.shuffle(sizes)
    return bin_packing(sizes, 1000)


def matrix(sites: int, seed: int = 1) -> Instance:
    """A one-way circuit from every site to every other, larger between large sites."""
    noise, ring = random.Random(seed), [f"S{site}" for site in range(sites)]
    size = {site: noise.lognormvariate(0, 0.5) for site in ring}
    circuits = [
        Group(f"{a} to {b}", senders={a: max(1, round(3 * size[a] * size[b] * noise.uniform(0.5, 1)))}, receivers=[b])
        for a, b in itertools.permutations(ring, 2)
    ]
    return Instance(80, circuits, ring)


def mixed(services: int, sites: int, seed: int = 1) -> Instance:
    """Circuits, multicasts, collections and groups of unequal senders, on OTU4."""
    noise, ring = random.Random(seed), [f"S{site}" for site in range(sites)]
    groups = []
    for number in range(services):
        members = noise.sample(ring, noise.randint(2, 6))
        senders, receivers = noise.choice(
            [(members[:2], members[:2]), (members[:1], members[1:]), (members[1:], members[:1]), (members[:3], members)]
        )
        rates = {site: noise.choice([1, 2, 8, 8, 24]) for site in senders}
        groups.append(Group(f"G{number}", senders=rates, receivers=receivers))
    return Instance(80, groups, ring)


def small_circuits(seed: int) -> Instance:
    """Five to eight one-way circuits and multicasts on five or six sites."""
    noise = random.Random(seed)
    ring, g = [f"S{site}" for site in range(noise.randint(5, 6))], noise.choice([4, 8, 16])
    groups = []
    for number in range(noise.randint(5, 8)):
        sender, *receivers = noise.sample(ring, noise.choice([2, 2, 3, 4]))
        groups.append(Group(f"G{number}", senders={sender: noise.randint(1, g)}, receivers=receivers))
    return Instance(g, groups, ring)


def small_groups(seed: int) -> Instance:
    """Two to six of the paper's groups on four to six sites, at rates up to two wavelengths."""
    noise = random.Random(seed)
    ring, g = [f"S{site}" for site in range(noise.randint(4, 6))], noise.choice([4, 5, 8, 16])
    groups = [
        Group(
            f"G{i}", noise.sample(ring, noise.randint(2, len(ring))), noise.randint(1, noise.choice([g // 2, g, 2 * g]))
        )
        for i in range(noise.randint(2, 6))
    ]
    return Instance(g, groups, ring)


def pairs(count: int, sites: int) -> Instance:
    noise, ring = random.Random(1), [f"S{site}" for site in range(sites)]
    return Instance(80, [Group(f"G{number}", noise.sample(ring, 2), 1) for number in range(count)], ring)


def hard_to_prove() -> Instance:
    """Six groups on seven sites, on which the solver works for many seconds."""
    rates = {"BDE": 1, "BEFG": 5, "BF": 1, "BCDE": 1, "EF": 3, "ABD": 5}
    return Instance(8, [Group(sites, list(sites), rate) for sites, rate in rates.items()], list("ABCDEFG"))


def priced(services: int, sites: int, relay_site: float = 0) -> Instance:
    """Two-way circuits, most of them to one of two core sites, and a quarter protected. The prices are made up."""
    noise, ring = random.Random(1), [f"S{site}" for site in range(sites)]
    groups = []
    for number in range(services):
        start = noise.choice(ring[:: sites // 2][:2] if noise.random() < 0.6 else ring)
        size, clients = noise.choices([(1, 1), (1, 2), (8, 1), (8, 2), (8, 3), (80, 1)], [3, 1, 4, 2, 1, 1])[0]
        ends = [start, noise.choice([site for site in ring if site != start])]
        protection = "switched" if noise.random() < 0.25 else None
        groups.append(Group(f"G{number}", ends, size * clients, client_rate=size, protection=protection))
    lines = [("100G", 80, 6000, None), ("200G", 160, 8000, None), ("400G", 320, 11000, 80)]
    prices = {
        "lines": [dict(zip(("name", "slots", "price", "reach_km"), line, strict=True)) for line in lines],
        "protection_switch": 1000,
        "relay_site": relay_site,
    }
    return Instance(groups=groups, ring=ring, km=[noise.randint(4, 22) for _ in ring], prices=prices)


def small_multicasts(seed: int) -> Instance:
    """Two to four one-way multicasts on four to six sites, at rates up to two wavelengths."""
    noise = random.Random(seed)
    ring, g = [f"S{site}" for site in range(noise.randint(4, 6))], noise.choice([2, 4, 8])
    groups = []
    for number in range(noise.randint(2, 4)):
        sender, *receivers = noise.sample(ring, noise.randint(2, len(ring)))
        groups.append(Group(f"G{number}", senders={sender: noise.randint(1, 2 * g)}, receivers=receivers))
    return Instance(g, groups, ring)
