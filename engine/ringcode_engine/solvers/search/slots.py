"""Turning a routing into slots, coded only where a lightpath would otherwise overflow."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ringcode_engine.kit.codes import coefficients, mixtures
from ringcode_engine.model.plan import Slot
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.search.arrays import counting, firsts, numbered
from ringcode_engine.solvers.search.problem import Problem, Routing


class Filled(NamedTuple):
    source: int
    path: int
    receivers: frozenset[int]
    slots: list[Slot]


def fill_lightpaths(problem: Problem, routing: Routing, groups: Sequence[str], sites: Sequence[str]) -> list[Filled]:
    """The routing's lightpaths, with the names of these groups and sites in their slots.

    A *ride* is one piece on one lightpath. The units are numbered piece by piece.
    """
    traffic, pieces = problem.traffic, problem.traffic.pieces
    piece, source, path, site = routing.T.astype(np.int64)
    paths, path = numbered(path)
    rides, ride = numbered(path * len(pieces.size) + piece)
    ride_path, ride_piece = np.divmod(rides, len(pieces.size))
    room = [traffic.g - (problem.in_service[-1 - own].load if own < 0 else 0) for own in paths.tolist()]
    excess = np.bincount(ride_path, pieces.size[ride_piece]) - room
    is_coded = np.zeros(len(rides), bool)
    if excess.max() > 0:
        is_coded = _rides_to_code(problem, routing, ride, ride_path, ride_piece, excess)

    unit_group, unit_sender = pieces.group.repeat(pieces.size).tolist(), pieces.sender.repeat(pieces.size).tolist()
    unit_number = (pieces.first_unit.repeat(pieces.size) + counting(pieces.size)).tolist()
    named = zip(unit_group, unit_sender, unit_number, strict=True)
    plain = [Slot(groups[group], ((sites[sender], unit, 1),)) for group, sender, unit in named]
    plain_piece = ride_piece[~is_coded]
    units = _units(pieces.size, plain_piece, np.ones_like(plain_piece))
    slots = _split(
        list(map(plain.__getitem__, units.tolist())), ride_path[~is_coded].repeat(pieces.size[plain_piece]), len(paths)
    )
    if (coded := is_coded[ride]).any():
        for own, slot in _coded_slots(problem, piece[coded], path[coded], site[coded], plain):
            slots[own].append(slot)

    tap_path, tap_site = np.divmod(np.unique(path * traffic.sites + site), traffic.sites)
    sources = np.zeros_like(paths)
    sources[path] = source
    receivers = map(frozenset, _split(tap_site.tolist(), tap_path, len(paths)))
    return list(map(Filled, sources.tolist(), paths.tolist(), receivers, slots))


def _units(sizes: Ints, piece: Ints, stride: Ints) -> Ints:
    counts = sizes[piece] // stride
    return firsts(sizes)[piece].repeat(counts) + counting(counts) * stride.repeat(counts)


def _split(items, owner: Ints, owners: int):
    ends = np.bincount(owner, minlength=owners).cumsum().tolist()
    return [items[first:end] for first, end in itertools.pairwise([0, *ends])]


def _rides_to_code(problem: Problem, routing: Routing, ride: Ints, ride_path: Ints, ride_piece: Ints, excess: Ints):
    """The pieces that nobody passes on, group by group. Those that save most come first, until the load fits."""
    pieces, sites, groups = problem.traffic.pieces, problem.traffic.sites, len(problem.traffic.demands)
    piece, source, _, site = routing.T.astype(np.int64)
    is_leaf = excess[ride_path] > 0
    is_leaf[ride[np.isin(piece * sites + site, piece * sites + source)]] = False
    bundles, bundle = numbered(ride_path * groups + pieces.group[ride_piece])
    seats, seat = numbered(bundle[ride] * sites + site)
    most_taken = np.zeros(len(bundles))
    np.maximum.at(most_taken, seats // sites, np.bincount(seat, pieces.size[piece] * is_leaf[ride]))
    saving = np.bincount(bundle, pieces.size[ride_piece] * is_leaf) - most_taken
    chosen, left = np.zeros(len(bundles), bool), excess.tolist()
    for own in np.argsort(-saving, kind="stable")[: np.count_nonzero(saving)].tolist():
        if left[path := bundles[own] // groups] > 0:
            left[path] -= saving[own]
            chosen[own] = True
    return is_leaf & chosen[bundle]


def _coded_slots(
    problem: Problem, piece: Ints, path: Ints, site: Ints, plain: list[Slot]
) -> Iterator[tuple[int, Slot]]:
    """With the lightpath of each. A group's pieces are cut into blocks of equal size, which are coded as wholes."""
    pieces, sites = problem.traffic.pieces, problem.traffic.sites
    block_size = np.gcd.reduceat(pieces.size, firsts(problem.traffic.pieces_of_groups))
    group = pieces.group[piece]
    order = np.lexsort((piece, site, path, group))
    piece, path, site, group = piece[order], path[order], site[order], group[order]
    counts = pieces.size[piece] // block_size[group]
    block = _units(pieces.size, piece, block_size[group])
    path, site, group = path.repeat(counts), site.repeat(counts), group.repeat(counts)
    begins = np.diff((group * (path.max() + 1) + path) * sites + site, prepend=-1) > 0
    takers = zip(
        group[begins].tolist(),
        path[begins].tolist(),
        site[begins].tolist(),
        _split(block.tolist(), begins.cumsum() - 1, 0),
        strict=True,
    )
    for group, own in itertools.groupby(takers, key=lambda taker: taker[0]):
        mixed, carriers, equations = [], [], defaultdict(list)
        for path, wants in itertools.groupby(own, key=lambda taker: taker[1]):
            wants = list(wants)
            for _, _, site, blocks in wants:
                equations[site] += enumerate(blocks, start=len(mixed))
            mixed += mixtures(blocks for *_, blocks in wants)
            carriers += [path] * (len(mixed) - len(carriers))
        views = []
        for wanted in equations.values():
            unknown = {block for _, block in wanted}
            views.append([(run, {block: block for block in mixed[run] if block in unknown}) for run, _ in wanted])
        for path, word in zip(carriers, coefficients(mixed, views), strict=True):
            terms = sorted(word.items())
            for offset in range(block_size[group]):
                yield (
                    path,
                    Slot(
                        plain[terms[0][0]].group, tuple([(*plain[unit + offset].terms[0][:2], c) for unit, c in terms])
                    ),
                )
