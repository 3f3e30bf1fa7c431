"""What the search routes: pieces of senders' data, between sites numbered in ring order."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ringcode_engine.base.values import ceil_div
from ringcode_engine.bounds.cheap import lower_bounds
from ringcode_engine.bounds.sites import site_bounds
from ringcode_engine.model.trials import Ints, Trials
from ringcode_engine.solvers.search.arrays import counting, firsts

COARSE_PIECES_PER_WAVELENGTH = 4
OVERLAP_OF_SHARED_TAPS = 8
MOST_REMEMBERED_DELIVERIES = 3000  # so that no cache of the search holds more than some tens of megabytes


class Demand(NamedTuple):
    """The part of a group that is left to the search."""

    runs: tuple[tuple[int, range], ...]
    """Each sender's units, in runs that are never joined into one piece."""
    receivers: tuple[int, ...]

    @property
    def rates(self) -> dict[int, int]:
        rates: dict[int, int] = defaultdict(int)
        for sender, units in self.runs:
            rates[sender] += len(units)
        return dict(rates)

    @property
    def sites(self) -> list[int]:
        return sorted({*self.receivers, *(sender for sender, _ in self.runs)})

    @property
    def common_rate(self) -> int | None:
        """The rate, if this is the paper's kind of group with one run from each member."""
        sizes = {len(units) for _, units in self.runs}
        return min(sizes) if len(sizes) == 1 and tuple(sender for sender, _ in self.runs) == self.receivers else None


class Pieces(NamedTuple):
    """A piece is units of one sender that travel together. They are in the order of the demands and their runs."""

    group: Ints
    sender: Ints
    first_unit: Ints
    size: Ints


class Seats(NamedTuple):
    """A seat is one receiver of one group."""

    group: Ints
    site: Ints


class Wants(NamedTuple):
    """The deliveries that the receivers ask for, seat by seat."""

    piece: Ints
    seat: Ints
    site: Ints


@dataclass(frozen=True)
class Traffic:
    """The demands, and all that follows from them whatever the limits are and whether or not the search codes."""

    g: int
    sites: int
    demands: tuple[Demand, ...]
    grain: int | None
    """The largest piece; `None` keeps each run whole."""
    hub: int | None = None

    @cached_property
    def pieces(self) -> Pieces:
        runs = [
            (group, sender, units.start, len(units), _equal_parts(len(units), self.grain or self.g))
            for group, demand in enumerate(self.demands)
            for sender, units in demand.runs
        ]
        table = np.array(runs, np.int64)
        group, sender, start, length, parts = table.repeat(table[:, -1], axis=0).T.copy()
        part = counting(table[:, -1])
        before = length * part // parts
        return Pieces(group, sender, start + before, length * (part + 1) // parts - before)

    @cached_property
    def coarse(self) -> "Traffic":
        """The same in larger pieces."""
        grain = self.grain and ceil_div(self.g, COARSE_PIECES_PER_WAVELENGTH)
        if grain == self.grain:
            return self
        coarse = replace(self, grain=grain)
        vars(coarse).update(bound=self.bound, site_bounds=self.site_bounds, seats=self.seats)
        return coarse

    @cached_property
    def pieces_of_groups(self) -> Ints:
        """How many pieces each group has."""
        return np.bincount(self.pieces.group)

    @cached_property
    def seats(self) -> Seats:
        group = np.arange(len(self.demands)).repeat([len(demand.receivers) for demand in self.demands])
        return Seats(group, np.array([site for demand in self.demands for site in demand.receivers]))

    @cached_property
    def wants(self) -> Wants:
        counts = self.pieces_of_groups[self.seats.group]
        seat = np.arange(len(counts)).repeat(counts)
        piece = firsts(self.pieces_of_groups)[self.seats.group[seat]] + counting(counts)
        site = self.seats.site[seat]
        lacking = self.pieces.sender[piece] != site
        return Wants(piece[lacking], seat[lacking], site[lacking])

    @cached_property
    def deliveries(self) -> int:
        return len(self.wants.piece)

    @cached_property
    def memberships(self) -> int:
        """The sites of each group, added up."""
        return sum(len(demand.sites) for demand in self.demands)

    @property
    def overlap(self) -> float:
        """The groups that a site is in, on average."""
        return self.memberships / self.sites

    @cached_property
    def talking_pairs(self) -> int:
        return len(np.unique(self.pieces.sender[self.wants.piece] * self.sites + self.wants.site))

    @cached_property
    def is_papers_kind(self) -> bool:
        return all(demand.common_rate for demand in self.demands)

    @property
    def dense(self) -> bool:
        """Whether sites are in so many groups that a star beats a relay ring for each."""
        return self.memberships > self.bound

    @property
    def shares_taps(self) -> bool:
        """Whether a tap must serve many groups, which makes grooming a close packing."""
        return self.dense or self.overlap > OVERLAP_OF_SHARED_TAPS

    @cached_property
    def _trials(self) -> Trials:
        groups = [(demand.rates, demand.receivers) for demand in self.demands]
        return Trials.of_groups(self.g, self.sites, groups, self.hub)

    @cached_property
    def site_bounds(self) -> tuple[Ints, Ints]:
        """The transmitters and the receivers that each site needs for its own groups."""
        transmitters, receivers = site_bounds(self._trials)
        return transmitters[0], receivers[0]

    @cached_property
    def bound(self) -> int:
        """The lower bound on ports."""
        return int(lower_bounds(self._trials, "unhubbed" if self.hub is None else "hub")[0])


def remembered(traffic: Traffic) -> Traffic:
    """An equal one whose figures are worked out already, if it is small and was met lately."""
    units = sum(len(units) * len(demand.receivers) for demand in traffic.demands for _, units in demand.runs)
    return _first_met(traffic) if units <= MOST_REMEMBERED_DELIVERIES else traffic


@lru_cache(maxsize=256)
def _first_met(traffic: Traffic) -> Traffic:
    return traffic


@lru_cache(maxsize=1024)
def _equal_parts(units: int, grain: int) -> int:
    """Pieces of equal size code and pack better, which is worth a few more of them."""
    fewest = ceil_div(units, grain)
    return next((parts for parts in range(fewest, 2 * fewest) if units % parts == 0), fewest)
