"""Walking along the trials of several scenarios and schemes in step, with one piece of each in memory at a time."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringcode_batch.store.parts import Key, Part, slug
from ringcode_batch.store.row_groups import Columns

BLOCK_TRIALS = 10_000
ALL_TRIALS = range(2**62)


class Series(NamedTuple):
    """One figure over a scenario's trials."""

    scenario: str
    scheme: str
    coding: bool
    figure: str


Block = dict[Series, NDArray[Any]]
Load = Callable[[Part, int], Iterator[tuple[range, Columns]]]
"""Gives a part's figures piece by piece, from the piece that has a trial on. A damaged part has no pieces."""


def walk(
    wanted: Iterable[tuple[str, str]], parts: Mapping[Key, Sequence[Part]], load: Load, within: range = ALL_TRIALS
) -> Iterator[tuple[int, Block]]:
    """Each block's first trial and its series, for the wanted pairs of a scenario's id and a scheme."""
    readers = [_Reader(name, scheme, sorted(parts.get((name, slug(scheme)), ())), load) for name, scheme in wanted]
    ends = (end for reader in readers for part in reader.parts for end in (part.start, part.stop))
    edges = sorted({min(max(end, within.start), within.stop) for end in ends})
    for start, stop in itertools.pairwise(edges):
        for first in range(start, stop, BLOCK_TRIALS):
            trials = range(first, min(first + BLOCK_TRIALS, stop))
            if block := {series: values for reader in readers for series, values in reader.read(trials)}:
                yield first, block


@dataclass
class _Reader:
    scenario: str
    scheme: str
    parts: list[Part]
    load: Load
    pieces: Iterator[tuple[range, Columns]] | None = None
    held: range = range(0)
    columns: Columns = field(default_factory=dict)
    """Of the trials that are held."""

    def read(self, trials: range) -> Iterator[tuple[Series, NDArray[Any]]]:
        """The trials never straddle a part's edge, and never go back."""
        while self.parts and self.parts[0].stop <= trials.start:
            del self.parts[0]
            self.pieces, self.held, self.columns = None, range(0), {}
        if not self.parts or self.parts[0].start > trials.start:
            return
        self.pieces = self.pieces or self.load(self.parts[0], trials.start)
        found = []
        while trials:
            if trials.start not in self.held:
                self.held, self.columns = next(self.pieces, (ALL_TRIALS, {}))
            if not self.columns or trials.start not in self.held:
                return
            own = slice(trials.start - self.held.start, trials.stop - self.held.start)
            figures = {(c, name): values[own] for c, some in self.columns.items() for name, values in some.items()}
            found.append((figures, min(trials.stop, self.held.stop) - trials.start))
            trials = range(self.held.stop, trials.stop)
        for coding, figure in dict.fromkeys(key for piece, _ in found for key in piece):
            key = coding, figure
            values = [piece[key] if key in piece else np.full(size, np.nan) for piece, size in found]
            yield Series(self.scenario, self.scheme, coding, figure), np.concatenate(values) if found[1:] else values[0]
