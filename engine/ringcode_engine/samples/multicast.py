"""The paper's Fig. 1: two flows reach three sinks through three splitters. A small mesh, not a ring."""

import itertools
import random
from typing import NamedTuple

from ringcode_engine.base.gf256 import PAYLOAD_BYTES, Span

WORDS = {"a": 0x0001, "b": 0x0100, "a+b": 0x0101}
SINKS = ((0, 1), (0, 2), (1, 2))
"""The two splitters that feed each sink."""


class Multicast(NamedTuple):
    feeds: tuple[tuple[str, ...], ...]
    """What the source sends to each splitter, on one transmitter a word."""
    payloads: dict[str, int]
    taps: list[list[tuple[int, str]]]
    """For each sink, the splitter and the word at each of its receivers."""
    decoded: list[dict[str, int | None]]

    @property
    def transmitters(self) -> int:
        return sum(map(len, self.feeds))


def cheapest_multicast(coding: bool) -> Multicast:
    """Try every way to feed the splitters, and keep the one with the fewest transmitters that decodes."""
    noise = random.Random(0)
    a, b = (noise.getrandbits(8 * PAYLOAD_BYTES) for _ in range(2))
    payloads = {"a": a, "b": b, "a+b": a ^ b}
    words = list(WORDS) if coding else ["a", "b"]
    choices = [chosen for size in (1, 2, 0) for chosen in itertools.combinations(words, size)]
    runs = (_run(feeds, payloads) for feeds in itertools.product(choices, repeat=3))
    return min((run for run in runs if run.decoded == [{"a": a, "b": b}] * 3), key=lambda run: run.transmitters)


def _run(feeds: tuple[tuple[str, ...], ...], payloads: dict[str, int]) -> Multicast:
    taps, decoded = [], []
    for splitters in SINKS:
        knows = Span(PAYLOAD_BYTES)
        heard = ((splitter, word) for splitter in splitters for word in feeds[splitter])
        taps.append([(splitter, word) for splitter, word in heard if knows.learn(WORDS[word], payloads[word])])
        decoded.append({flow: knows.compute(WORDS[flow]) for flow in "ab"})
    return Multicast(feeds, payloads, taps, decoded)
