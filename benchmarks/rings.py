"""Generated rings of real size."""

import random

from ringcode import Group, Instance


def dense(groups: int, sites: int = 13) -> Instance:
    """A small OTU4 ring on which every site is in many groups."""
    noise, ring = random.Random(1), [f"S{site}" for site in range(sites)]
    drawn = [Group(f"G{i}", noise.sample(ring, noise.randint(2, 8)), noise.choice([1, 1, 2, 8])) for i in range(groups)]
    return Instance(80, drawn, ring)


def skewed(groups: int, sites: int) -> Instance:
    """Many small groups and a few large ones, among busy and quiet sites."""
    noise, ring = random.Random(1), [f"S{site}" for site in range(sites)]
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
