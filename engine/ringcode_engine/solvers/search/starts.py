"""Routings for the search to start from."""

import numpy as np

from ringcode_engine.model.options import Options
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.search.arrays import counting, firsts
from ringcode_engine.solvers.search.first_fit import first_fit
from ringcode_engine.solvers.search.problem import FEW_SITES, Problem, Routing, routing_of
from ringcode_engine.solvers.search.sharing import Streams, shared_lightpaths


def star(problem: Problem, centre: int, work: float, seed: int, options: Options) -> Routing:
    """Everything goes to the centre, whose lightpaths are then groomed so that sites share taps."""
    traffic = problem.traffic
    sent = np.flatnonzero(traffic.pieces.sender != centre)
    inward = _point_to_point(problem, sent, traffic.pieces.sender[sent], np.full(len(sent), centre))
    piece, seat, site = (column[traffic.wants.site != centre] for column in traffic.wants)
    if not len(piece):
        return inward
    stream, sizes = _bundles(problem, piece, seat, options.coding)
    groups = np.zeros_like(sizes)
    groups[stream] = traffic.pieces.group[piece]
    streams = Streams(np.full(len(sizes), centre), groups, sizes, stream, site, traffic.pieces.size[piece])
    paths = shared_lightpaths(problem, streams, work, seed, options)
    return np.concatenate([inward, routing_of(piece, streams.source[stream], len(inward) + paths, site)])


def _bundles(problem: Problem, piece: Ints, seat: Ints, coding: bool) -> tuple[Ints, Ints]:
    """Cut what the centre sends into bundles that fit a lightpath. Gives each delivery's bundle, and their slots."""
    traffic, column = problem.traffic, piece
    if coding:  # each receiver takes its first missing piece from the same slots, then its second, and so on
        column = firsts(traffic.pieces_of_groups)[traffic.pieces.group[piece]] + counting(np.bincount(seat))
    slots = np.zeros_like(traffic.pieces.size)
    np.maximum.at(slots, column, traffic.pieces.size[piece])
    # Smaller bundles pack more closely, but take longer. That pays where few sites need nearly everything.
    room = traffic.g if traffic.sites - (traffic.hub is not None) > FEW_SITES else traffic.g // 2
    sizes: list[int] = []
    bundle_of, last_group = [], None
    for group, size in zip(traffic.pieces.group.tolist(), slots.tolist(), strict=True):
        if size and (group != last_group or sizes[-1] + size > room):
            sizes.append(size)
            last_group = group
        elif size:
            sizes[-1] += size
        bundle_of.append(len(sizes) - 1)
    return np.array(bundle_of)[column], np.array(sizes)


def direct(problem: Problem, work: float, seed: int, options: Options) -> Routing:
    """Every sender multicasts its own data, groomed with its other groups': one hop."""
    pieces, (piece, _, site) = problem.traffic.pieces, problem.traffic.wants
    streams = Streams(pieces.sender, pieces.group, pieces.size, piece, site, pieces.size[piece])
    return routing_of(piece, pieces.sender[piece], shared_lightpaths(problem, streams, work, seed, options), site)


def cycle(problem: Problem) -> Routing:
    """Every site passes everything to the next: many hops, and the fewest wavelengths."""
    sender, wants, sites = problem.traffic.pieces.sender, problem.traffic.wants, problem.traffic.sites
    hops = np.zeros_like(sender)
    np.maximum.at(hops, wants.piece, (wants.site - sender[wants.piece]) % sites)
    source = sender.repeat(hops) + counting(hops)
    return _point_to_point(problem, np.arange(len(hops)).repeat(hops), source % sites, (source + 1) % sites)


def fewest_hops(problem: Problem) -> Routing | None:
    """Point-to-point lightpaths along the shortest routes that the rules allow, if every receiver has one."""
    traffic, trees, steps = problem.traffic, {}, []
    for piece, (group, sender) in enumerate(np.transpose(traffic.pieces[:2]).tolist()):
        if sender not in trees:
            trees[sender] = _shortest_routes(problem, sender)
        parent, holders = trees[sender], {sender}
        for site in traffic.demands[group].receivers:
            if site not in parent:
                return None
            route = []
            while site not in holders:
                route.append(site)
                site = parent[site]
            steps += [(piece, parent[site], site) for site in reversed(route)]
            holders.update(route)
    return _point_to_point(problem, *np.array(steps).T)


def _point_to_point(problem: Problem, piece: Ints, source: Ints, site: Ints) -> Routing:
    traffic = problem.traffic
    paths = first_fit(source * traffic.sites + site, traffic.pieces.size[piece], traffic.g)
    return routing_of(piece, source, paths, site)


def _shortest_routes(problem: Problem, sender: int) -> dict[int, int]:
    """The site before each one that can be reached within the hop limit."""
    sites, parent, frontier = problem.traffic.sites, {sender: sender}, [sender]
    for _ in range(problem.rules.max_hops or sites):
        reached = {
            site: source
            for source in frontier
            for site in range(sites)
            if site not in parent and problem.may_link(source, site)
        }
        parent |= reached
        if not (frontier := list(filter(problem.may_relay, reached))):
            break
    return parent
