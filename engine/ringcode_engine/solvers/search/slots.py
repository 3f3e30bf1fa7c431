"""Turning a routing into slots, coded only where a lightpath would otherwise overflow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.kit.codes import coefficients, mixtures
from ringcode_engine.model.plan import Slot
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.search.arrays import counting, firsts, numbered, parted
from ringcode_engine.solvers.search.problem import Problem, Routing, taps_of
from ringcode_engine.solvers.search.traffic import Traffic

Pattern = tuple[tuple[tuple[int, tuple[int, ...]], ...], ...]
"""For each lightpath of one group, each site that takes from it, with the blocks that it takes.

A block is known by the number of its first unit in the group. The sites are numbered as they come, so that like
groups have the same pattern.
"""
Word = list[tuple[int, int]]
"""A mixture's blocks, each with its coefficient."""

MOST_REMEMBERED_TAKERS = 16


class _Rides(NamedTuple):
    """A ride is one piece on one lightpath. They are in the order of the lightpaths."""

    path: Ints
    piece: Ints
    of_delivery: Ints


class Filled(NamedTuple):
    source: int
    path: int
    receivers: frozenset[int]
    slots: list[Slot]


def fill_lightpaths(problem: Problem, routing: Routing, groups: Sequence[str], sites: Sequence[str]) -> list[Filled]:
    """The routing's lightpaths, with the names of these groups and sites in their slots."""
    traffic, pieces = problem.traffic, problem.traffic.pieces
    piece, source, given_path, site = routing.T.astype(np.int64)
    paths, path = numbered(given_path)
    keys, ride = numbered(path * len(pieces.size) + piece)
    rides = _Rides(*np.divmod(keys, len(pieces.size)), ride)
    room = [traffic.g - (problem.in_service[-1 - own].load if own < 0 else 0) for own in paths.tolist()]
    excess = np.bincount(rides.path, pieces.size[rides.piece]) - room
    is_coded = _rides_to_code(traffic, routing, rides, excess) if excess.max() > 0 else np.zeros(len(keys), bool)

    plain = [
        Slot(groups[group], ((sites[sender], unit, 1),))
        for group, sender, first, size in np.transpose(pieces).tolist()
        for unit in range(first, first + size)
    ]
    sizes = pieces.size[rides.piece] * ~is_coded
    units = firsts(pieces.size)[rides.piece].repeat(sizes) + counting(sizes)
    slots = parted(list(map(plain.__getitem__, units.tolist())), np.bincount(rides.path, sizes))
    if (coded := is_coded[ride]).any():
        for own, slot in _coded_slots(traffic, piece[coded], path[coded], site[coded], plain):
            slots[own].append(slot)

    tap_path, tap_site = taps_of(routing)
    receivers = map(frozenset, parted(tap_site.tolist(), np.bincount(np.searchsorted(paths, tap_path))))
    sources = np.zeros_like(paths)
    sources[path] = source
    return list(map(Filled, sources.tolist(), paths.tolist(), receivers, slots))


def _rides_to_code(traffic: Traffic, routing: Routing, rides: _Rides, excess: Ints) -> NDArray[np.bool_]:
    """The pieces that nobody passes on, group by group. Those that save most come first, until the load fits."""
    pieces, sites, groups = traffic.pieces, traffic.sites, len(traffic.demands)
    piece, source, _, site = routing.T.astype(np.int64)
    is_leaf = excess[rides.path] > 0
    is_leaf[rides.of_delivery[np.isin(piece * sites + site, piece * sites + source)]] = False
    bundles, bundle = numbered(rides.path * groups + pieces.group[rides.piece])
    seats, seat = numbered(bundle[rides.of_delivery] * sites + site)
    most_taken = np.zeros(len(bundles))
    np.maximum.at(most_taken, seats // sites, np.bincount(seat, pieces.size[piece] * is_leaf[rides.of_delivery]))
    saving = np.bincount(bundle, pieces.size[rides.piece] * is_leaf) - most_taken
    chosen, left = np.zeros(len(bundles), bool), excess.tolist()
    for own in np.argsort(-saving, kind="stable")[: np.count_nonzero(saving)].tolist():
        if left[path := bundles[own] // groups] > 0:
            left[path] -= saving[own]
            chosen[own] = True
    is_coded: NDArray[np.bool_] = is_leaf & chosen[bundle]
    return is_coded


def _coded_slots(
    traffic: Traffic, piece: Ints, path: Ints, site: Ints, plain: list[Slot]
) -> Iterator[tuple[int, Slot]]:
    """With the lightpath of each. A group's pieces are cut into blocks of equal size, which are coded as wholes."""
    pieces = traffic.pieces
    block_sizes = np.gcd.reduceat(pieces.size, firsts(traffic.pieces_of_groups)).tolist()
    first_units, sizes, groups = firsts(pieces.size).tolist(), pieces.size.tolist(), pieces.group.tolist()
    origins = firsts(pieces.size)[firsts(traffic.pieces_of_groups)].tolist()  # each group's first unit
    wants: dict[int, dict[int, dict[int, list[int]]]] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for own, lightpath, taker in np.transpose([piece, path, site])[piece.argsort(kind="stable")].tolist():
        group = groups[own]
        first = first_units[own] - origins[group]
        wants[group][lightpath][taker] += range(first, first + sizes[own], block_sizes[group])
    for group, by_path in wants.items():
        lightpaths, origin, takers = list(by_path), origins[group], dict[int, int]()
        pattern = tuple(
            tuple((takers.setdefault(taker, len(takers)), tuple(blocks)) for taker, blocks in taken.items())
            for taken in by_path.values()
        )
        for carrier, word in (_remembered if len(takers) <= MOST_REMEMBERED_TAKERS else _code_words)(pattern):
            for first in range(origin, origin + block_sizes[group]):
                terms = [(*plain[first + block].terms[0][:2], factor) for block, factor in word]
                yield lightpaths[carrier], Slot(plain[origin].group, tuple(terms))


def _code_words(pattern: Pattern) -> list[tuple[int, Word]]:
    """One group's mixtures of blocks, each with its lightpath, from which every site can work out what it wants."""
    mixed: list[list[int]] = []
    carriers: list[int] = []
    equations: dict[int, list[tuple[int, int]]] = defaultdict(list)  # each site's mixtures, and what it wants there
    for path, wants in enumerate(pattern):
        for site, blocks in wants:
            equations[site] += enumerate(blocks, start=len(mixed))
        mixed += mixtures(blocks for _, blocks in wants)
        carriers += [path] * (len(mixed) - len(carriers))
    views = []
    for wanted in equations.values():
        unknown = {block for _, block in wanted}
        views.append([(run, {block: block for block in mixed[run] if block in unknown}) for run, _ in wanted])
    words = coefficients(mixed, views)
    return [(carrier, sorted(word.items())) for carrier, word in zip(carriers, words, strict=True)]


_remembered = lru_cache(maxsize=1024)(_code_words)
