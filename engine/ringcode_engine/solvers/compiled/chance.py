"""Random numbers that are the same in machine code and in plain Python."""

from ringcode_engine.solvers.compiled.entries import inline
from ringcode_engine.solvers.compiled.records import Record

MULTIPLIER = 1_791_398_085  # gives a period above 2 ** 61, and no product that needs more than 63 bits
LOW_HALF = 2**32 - 1


class Chance(Record):
    random: int


def seeded(seed: int) -> int:
    """A first value of `Chance.random`."""
    return seed % 2**62 + 1


@inline
def below(chance: Chance, bound: int) -> int:
    """A random whole number under a bound of at most 2 ** 31, from Marsaglia's multiply-with-carry generator."""
    chance.random = MULTIPLIER * (chance.random & LOW_HALF) + (chance.random >> 32)
    return (chance.random & LOW_HALF) * bound >> 32
