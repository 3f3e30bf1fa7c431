"""What one search is asked: its traffic, the rules that it keeps to, and what stands already."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.model.options import Options, Protection
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.search.traffic import Traffic

MOST_LIGHTPATHS = 25_000  # with a quarter more to spare, their numbers fit 16 bits
FEW_SITES = 8  # a ring with no more is small
TABLE_CELLS = 20_000_000  # a few hundred megabytes

Routing = NDArray[np.int32]
"""A row for each delivery: a piece, the site that sends it, the lightpath that carries it, and the site that takes it.

The rows form a tree for each piece, with every site's own delivery before those that it sends.
"""
PIECE, SOURCE, PATH, SITE = range(4)


def routing_of(piece: Ints, source: Ints, path: Ints, site: Ints) -> Routing:
    return np.array([piece, source, path, site], np.int32).T.copy()


def taps_of(routing: Routing) -> tuple[Ints, Ints]:
    """The lightpath and the site of each tap, in that order."""
    keys = np.unique(routing[:, PATH].astype(np.int64) << 32 | routing[:, SITE])
    return keys >> 32, keys & 2**32 - 1


def lightpaths_of(routing: Routing) -> int:
    return int(np.count_nonzero(np.bincount(routing[:, PATH] - routing[:, PATH].min())))


def ports_of(routing: Routing) -> int:
    return lightpaths_of(routing) + len(taps_of(routing)[0])


class OutOfTime(Exception):
    """The time limit has passed."""


def watch_clock(options: Options) -> bool:
    if not options.seconds_left:
        raise OutOfTime
    return True


class InService(NamedTuple):
    """A lightpath that exists already. Its ports are free, and so are its spare slots."""

    source: int
    taps: frozenset[int]
    load: int
    may_tap: int
    """One bit for each site that may tap it."""
    spans: tuple[int, int] = (0, 0)
    """How far it runs on the forward fibre and on the backward one."""


@dataclass(frozen=True)
class Rules:
    """The objective and the limits, in the search's numbering of the sites. `None` is no limit."""

    fewest_transceivers: bool = False
    max_hops: int | None = None
    max_taps: int | None = None
    link_load: int | None = None
    """How many lightpaths may cross a link of one fibre."""
    relays: frozenset[int] | None = None
    out_of_reach: frozenset[tuple[int, int]] = frozenset()
    """The sources and taps that lie too far apart."""
    forward_taps: tuple[int, ...] | None = None
    """On two fibres without protection: how many of the sites after each source are nearer by the forward one."""
    protection: Protection = Protection.NONE

    @property
    def are_free(self) -> bool:
        """Whether there is no limit."""
        limits = (self.max_hops, self.max_taps, self.link_load, self.relays)
        return all(limit is None for limit in limits) and not self.out_of_reach


@dataclass(frozen=True)
class Problem:
    traffic: Traffic
    rules: Rules = field(default_factory=Rules)
    in_service: tuple[InService, ...] = ()
    """In a routing, the one at index `i` is lightpath `-1 - i`."""
    beside: tuple[tuple[int, tuple[int, ...]], ...] = ()
    """The sources and taps of full lightpaths outside this problem, which take up ports and links too."""
    known_bound: int = 0

    def may_link(self, source: int, tap: int) -> bool:
        through_hub = self.traffic.hub in (None, source, tap)
        return source != tap and through_hub and (source, tap) not in self.rules.out_of_reach

    def may_relay(self, site: int) -> bool:
        hub, relays = self.traffic.hub, self.rules.relays
        return site == hub if hub is not None else relays is None or site in relays

    @property
    def too_large(self) -> bool:
        """For the network's tables, which have a cell for each piece and site or lightpath."""
        traffic = self.traffic
        lightpaths = traffic.bound + len(self.in_service)
        return (len(traffic.pieces.size) + traffic.sites) * (3 * traffic.sites + lightpaths) > TABLE_CELLS

    def has_tables_for(self, routing: Routing) -> bool:
        """Strict limits can call for far more lightpaths than the bound suggests."""
        lightpaths = lightpaths_of(routing) + len(self.in_service)
        cells = lightpaths * (len(self.traffic.pieces.size) + self.traffic.sites)
        return not self.too_large and lightpaths <= MOST_LIGHTPATHS and cells <= 2 * TABLE_CELLS

    @property
    def single_source(self) -> bool:
        """Whether what each site receives is chosen at one source, with no relays in between."""
        return self.traffic.hub is not None or self.rules.max_hops == 1 or self.rules.relays == frozenset()

    @property
    def is_small(self) -> bool:
        """Whether it is searched within one hop limit after another."""
        return self.traffic.sites <= FEW_SITES and self.traffic.hub is None and not self.in_service

    @property
    def one_hop_bound(self) -> int:
        """Without relays, a site needs a receiver for each site that it hears."""
        transmitters = 0 if self.rules.fewest_transceivers else int(self.traffic.site_bounds[0].sum())
        return transmitters + self.traffic.talking_pairs

    def with_rules(self, **changes: Any) -> "Problem":
        return replace(self, rules=replace(self.rules, **changes))

    @property
    def stop_at(self) -> int:
        """A cost that no routing can beat."""
        if self.in_service:
            return 0
        return self.known_bound if self.rules.fewest_transceivers else max(self.traffic.bound, self.known_bound)

    def allows(self, routing: Routing) -> bool:
        """Whether a routing keeps to the rules. Its links may be crowded, and its lightpaths too full."""
        rules, sites = self.rules, self.traffic.sites
        piece, source, _, site = routing.T.astype(np.int64)
        relayed = source != self.traffic.pieces.sender[piece]
        if rules.relays is not None and not all(map(self.may_relay, np.unique(source[relayed]).tolist())):
            return False
        if rules.out_of_reach and not rules.out_of_reach.isdisjoint(zip(source.tolist(), site.tolist(), strict=True)):
            return False
        if rules.max_taps and np.unique(taps_of(routing)[0], return_counts=True)[1].max() > rules.max_taps:
            return False
        if not rules.max_hops or not relayed.any():
            return True
        held = piece * sites + site
        order = held.argsort()
        before = order[np.searchsorted(held[order], piece * sites + source) * relayed]
        late = relayed
        for _ in range(min(rules.max_hops, sites) - 1):
            late = relayed & late[before]
        return not late.any()
