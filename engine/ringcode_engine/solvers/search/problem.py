"""What the search routes: pieces of senders' data, between sites numbered in ring order."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from ringcode_engine.base.values import ceil_div
from ringcode_engine.bounds.cheap import lower_bounds
from ringcode_engine.bounds.sites import site_bounds
from ringcode_engine.model.options import Options, Protection
from ringcode_engine.model.trials import Trials

MOST_LIGHTPATHS = 25_000  # with a quarter more to spare, their numbers fit 16 bits
FEW_SITES = 8  # a ring with no more is small
TABLE_CELLS = 20_000_000  # a few hundred megabytes

Delivery = tuple[int, int, int, int]
"""A piece, the site that sends it, which of that site's lightpaths carries it, and the site that takes it."""

Routing = list[Delivery]
"""Each piece's tree, with every site's own delivery before those that it sends."""


class OutOfTime(Exception):
    """The time limit has passed."""


def watch_clock(options: Options) -> bool:
    if not options.seconds_left:
        raise OutOfTime
    return True


class Piece(NamedTuple):
    """Units of one sender that travel together."""

    group: int
    sender: int
    first_unit: int
    size: int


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

    hub: int | None = None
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

    def may_link(self, source: int, tap: int) -> bool:
        return source != tap and self.hub in (None, source, tap) and (source, tap) not in self.out_of_reach

    def may_relay(self, site: int) -> bool:
        return site == self.hub if self.hub is not None else self.relays is None or site in self.relays


@dataclass(frozen=True)
class Problem:
    g: int
    sites: int
    demands: tuple[Demand, ...]
    grain: int | None
    """The largest piece; `None` keeps each run whole."""
    rules: Rules = field(default_factory=Rules)
    in_service: tuple[InService, ...] = ()
    """In a routing, the one at index `i` is its source's lightpath `-1 - i`."""
    beside: tuple[tuple[int, tuple[int, ...]], ...] = ()
    """The sources and taps of full lightpaths outside this problem, which take up ports and links too."""
    known_bound: int = 0

    @cached_property
    def pieces(self) -> list[Piece]:
        return [
            Piece(group, sender, first, end - first)
            for group, demand in enumerate(self.demands)
            for sender, units in demand.runs
            for first, end in itertools.pairwise(self._cuts(units))
        ]

    def _cuts(self, units: range) -> list[int]:
        # Pieces of equal size code and pack better, which is worth a few more of them.
        fewest = ceil_div(len(units), self.grain or self.g)
        parts = next((parts for parts in range(fewest, 2 * fewest) if len(units) % parts == 0), fewest)
        return [units.start + len(units) * part // parts for part in range(parts + 1)]

    @cached_property
    def pieces_of(self) -> dict[tuple[int, int], list[int]]:
        """The pieces of each (group, sender)."""
        owned: dict[tuple[int, int], list[int]] = {}
        for index, piece in enumerate(self.pieces):
            owned.setdefault((piece.group, piece.sender), []).append(index)
        return owned

    def takers(self, piece: Piece) -> list[int]:
        return [site for site in self.demands[piece.group].receivers if site != piece.sender]

    @cached_property
    def deliveries(self) -> int:
        return sum(len(self.demands[piece.group].receivers) for piece in self.pieces) - sum(
            piece.sender in self.demands[piece.group].receivers for piece in self.pieces
        )

    @property
    def too_large(self) -> bool:
        """For the network's tables, which have a cell for each piece and site or lightpath."""
        return (len(self.pieces) + self.sites) * (3 * self.sites + self.bound + len(self.in_service)) > TABLE_CELLS

    def has_tables_for(self, routing: Routing) -> bool:
        """Strict limits can call for far more lightpaths than the bound suggests."""
        lightpaths = len({delivery[1:3] for delivery in routing}) + len(self.in_service)
        cells = lightpaths * (len(self.pieces) + self.sites)
        return not self.too_large and lightpaths <= MOST_LIGHTPATHS and cells <= 2 * TABLE_CELLS

    @property
    def single_source(self) -> bool:
        """Whether what each site receives is chosen at one source, with no relays in between."""
        return self.rules.hub is not None or self.rules.max_hops == 1 or self.rules.relays == frozenset()

    @property
    def dense(self) -> bool:
        """Whether sites are in so many groups that a star beats a relay ring for each."""
        return sum(len(demand.sites) for demand in self.demands) > self.bound

    @cached_property
    def _trials(self) -> Trials:
        groups = [(demand.rates, demand.receivers) for demand in self.demands]
        return Trials.of_groups(self.g, self.sites, groups, self.rules.hub)

    @cached_property
    def site_bounds(self) -> tuple[list[int], list[int]]:
        """The transmitters and the receivers that each site needs for its own groups."""
        transmitters, receivers = site_bounds(self._trials)
        return transmitters[0].tolist(), receivers[0].tolist()

    @cached_property
    def bound(self) -> int:
        """The lower bound on ports."""
        return int(lower_bounds(self._trials, "unhubbed" if self.rules.hub is None else "hub")[0])

    def with_rules(self, **changes: Any) -> "Problem":
        rules = replace(self.rules, **changes)
        if rules == self.rules:
            return self
        changed = replace(self, rules=rules)
        if rules.hub == self.rules.hub:  # no other rule bears on what has been worked out
            vars(changed).update(vars(self) | vars(changed))
        return changed

    @property
    def stop_at(self) -> int:
        """A cost that no routing can beat."""
        if self.in_service:
            return 0
        return self.known_bound if self.rules.fewest_transceivers else max(self.bound, self.known_bound)

    def allows(self, routing: Routing) -> bool:
        """Whether a routing keeps to the rules. Its links may be crowded, and its lightpaths too full."""
        rules = self.rules
        if rules.are_free:
            return True
        hops: dict[tuple[int, int], int] = defaultdict(int)
        taps: dict[tuple[int, int], set[int]] = defaultdict(set)
        for piece, source, path, site in routing:
            hops[piece, site] = hops[piece, source] + 1
            taps[source, path].add(site)
            if not rules.may_link(source, site) or (hops[piece, source] and not rules.may_relay(source)):
                return False
        most_hops, most_taps = max(hops.values()), max(map(len, taps.values()))
        return most_hops <= (rules.max_hops or most_hops) and most_taps <= (rules.max_taps or most_taps)
