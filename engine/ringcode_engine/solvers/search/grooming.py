"""Annealing for a single source: choose a lightpath for each stream and receiver, so that sites share taps.

Unlike a packing, this lets a stream ride several lightpaths. A *leg* is one stream's way to one site.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.model.options import Options
from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.compiled.chance import below, seeded
from ringcode_engine.solvers.compiled.entries import chooser, entry, inline
from ringcode_engine.solvers.compiled.records import Int, Record, Short, Table
from ringcode_engine.solvers.search.arrays import numbered
from ringcode_engine.solvers.search.first_fit import first_fit
from ringcode_engine.solvers.search.schedule import (
    Annealer,
    Loaded,
    adjust_surcharge,
    allowance,
    excess,
    load_cost,
    next_step,
    stretches,
)
from ringcode_engine.solvers.search.tunings import DENSE_GROOMING, SPARSE_GROOMING

PACE = 1.6  # a unit of work here is cheaper than one on a whole network
MANY_LEGS = 2000
HOPELESS_TEMPERATURES = 16  # a move that costs this many is refused without a draw


class Span(Record):
    first: Int
    end: Int


class StreamInfo(Span):
    """A stream's range of legs, and its slots."""

    size: Int


class Leg(Record):
    stream: Int
    site: Int
    alone: Int
    """The slots that the stream fills for this site alone."""
    path: Int
    best: Int


class Ride(Record):
    """One stream on one lightpath."""

    slots: Int
    alone: Int


class Shift(Record):
    leg: Int
    path: Int


class Board(Annealer):
    best_ports: int
    max_taps: int
    streams: Table[StreamInfo]
    legs: Table[Leg]
    site_legs: Table[Int]
    """The legs again, sorted by site."""
    sites: Table[Span]
    """Each site's range in `site_legs`."""
    rides: Table[Ride]
    """By stream and lightpath."""
    taps: Table[Int]
    """By lightpath and site: the legs that use it."""
    lightpaths: Table[Loaded]
    journal: Table[Shift]
    menu: Table[Short]


def new_board(
    labels: Ints, sizes: Ints, stream: Ints, site: Ints, alone: Ints, g: int, max_taps: int, seed: int
) -> Board:
    """From the streams' sizes and their legs, in that order. At first, each site has lightpaths of its own."""
    receivers, site = numbered(site)
    path = first_fit(site, alone, g)
    together = first_fit(labels, sizes, g)[stream]
    taps = np.bincount(np.unique(together * len(receivers) + site) // len(receivers))
    if taps.max() <= max_taps and len(taps) + taps.sum() <= 2 * (path.max() + 1):
        path = together
    paths, sites, legs = int(path.max() * 5 // 4) + 2, len(receivers), len(path)
    board = Board(
        g=g, random=seeded(seed), max_taps=max_taps, streams=len(sizes), legs=legs, sites=sites,
        site_legs=site.argsort(kind="stable"), rides=(len(sizes), paths), taps=(paths, sites), lightpaths=paths,
        journal=2 * legs,
    )  # fmt: skip
    cells = board.legs.cells
    cells["stream"], cells["site"], cells["alone"], cells["path"] = stream, site, alone, path
    board.streams.cells["size"] = sizes
    _load(board)
    return board


def groom(board: Board, dense: bool, work: float, options: Options) -> Ints:
    """Each leg's lightpath."""
    column = 0 if not dense else 1 if len(board.legs) <= MANY_LEGS else 2
    board.fill(menu=_menu(column))
    for until in stretches(board, DENSE_GROOMING if dense else SPARSE_GROOMING, PACE * work, options):
        advance(board, until)
    return board.legs.cells["best"]


@entry
def _load(board: Board) -> None:
    for leg in range(len(board.legs)):
        _count(board, leg, 1)
        _extend(board.streams[board.legs[leg].stream], leg)
        _extend(board.sites[board.legs[board.site_legs[leg]].site], leg)
    for path in range(len(board.lightpaths)):
        board.lightpaths[path].surcharge = 1.0
        board.ports += _ports(board.lightpaths[path])
    _keep_as_best(board)
    for site in range(len(board.sites)):
        needed = 0
        for place in range(board.sites[site].first, board.sites[site].end):
            needed += board.legs[board.site_legs[place]].alone
        board.bound += (needed + board.g - 1) // board.g
    sent = 0
    for stream in range(len(board.streams)):
        most = 0
        for leg in range(board.streams[stream].first, board.streams[stream].end):
            most = max(most, board.legs[leg].alone)
        sent += most
    board.bound += (sent + board.g - 1) // board.g


def _extend(span: Span, place: int) -> None:
    span.first, span.end = span.first if span.end else place, place + 1


def _keep_as_best(board: Board) -> None:
    board.best_ports = board.ports
    for leg in range(len(board.legs)):
        board.legs[leg].best = board.legs[leg].path


@inline
def _count(board: Board, index: int, step: int) -> None:
    leg = board.legs[index]
    ride, lightpath = board.rides[leg.stream, leg.path], board.lightpaths[leg.path]
    ride.alone += step * leg.alone
    slots = min(ride.alone, board.streams[leg.stream].size)
    lightpath.load += slots - ride.slots
    ride.slots = slots
    board.taps[leg.path, leg.site] += step
    lightpath.taps += step * (board.taps[leg.path, leg.site] == (step > 0))


@inline
def _shift(board: Board, leg: int, path: int) -> None:
    _count(board, leg, -1)
    board.legs[leg].path = path
    _count(board, leg, 1)


@inline
def _move(board: Board, leg: int, path: int) -> None:
    board.journal[board.written].leg, board.journal[board.written].path = leg, board.legs[leg].path
    board.written += 1
    board.work += 2
    _shift(board, leg, path)


def _move_ride(board: Board, leg: int, path: int, target: int) -> None:
    stream = board.streams[board.legs[leg].stream]
    for fellow in range(stream.first, stream.end):
        if board.legs[fellow].path == path:
            _move(board, fellow, target)


def _move_tap(board: Board, leg: int, path: int, target: int) -> None:
    site = board.sites[board.legs[leg].site]
    board.work += (site.end - site.first) // 8
    for place in range(site.first, site.end):
        if board.legs[board.site_legs[place]].path == path:
            _move(board, board.site_legs[place], target)


def move_leg(board: Board, leg: int, other: int, target: int) -> None:
    _move(board, leg, target)


def swap_legs(board: Board, leg: int, other: int, target: int) -> None:
    """Two legs to one site change places. Any other leg only moves."""
    if board.legs[other].site == board.legs[leg].site and other != leg:
        _move(board, other, board.legs[leg].path)
    _move(board, leg, target)


def move_stream(board: Board, leg: int, other: int, target: int) -> None:
    """All of the stream's legs on this lightpath move."""
    _move_ride(board, leg, board.legs[leg].path, target)


def swap_streams(board: Board, leg: int, other: int, target: int) -> None:
    path = board.legs[leg].path
    _move_ride(board, leg, path, target)
    _move_ride(board, other, target, path)


def move_tap(board: Board, leg: int, other: int, target: int) -> None:
    """All of the site's legs on this lightpath move."""
    _move_tap(board, leg, board.legs[leg].path, target)


MOVES = {
    move_leg: (20, 20, 8),
    swap_legs: (2, 40, 8),
    move_stream: (14, 38, 38),
    swap_streams: (4, 6, 20),
    move_tap: (22, 25, 4),
}
"""Each move with its weights for sparse traffic, for dense traffic, and for dense traffic with many legs.

A move takes a leg from its lightpath to a target, on which another leg rides.
"""

_make_move = chooser(list(MOVES))


@cache
def _menu(column: int) -> NDArray[np.int16]:
    """Each move's number, as often as its weight in this column of `MOVES`."""
    return np.arange(len(MOVES), dtype=np.int16).repeat([weights[column] for weights in MOVES.values()])


@inline
def _same_site(board: Board, leg: int) -> int:
    site = board.sites[board.legs[leg].site]
    return board.site_legs[site.first + below(board, site.end - site.first)]


@inline
def _same_stream(board: Board, leg: int) -> int:
    stream = board.streams[board.legs[leg].stream]
    return stream.first + below(board, stream.end - stream.first)


@inline
def _nearby(board: Board, leg: int) -> int:
    """Most often a leg to the same site; otherwise one of the same stream, or any leg to a site of that stream."""
    if below(board, 2):
        return _same_site(board, leg)
    fellow = _same_stream(board, leg)
    return fellow if below(board, 7) < 3 else _same_site(board, fellow)


@inline
def _pick_leg(board: Board) -> int:
    """Of two legs, the one whose tap is less used. The first is often one on an overfull lightpath."""
    leg, rival = below(board, len(board.legs)), below(board, len(board.legs))
    for _ in range(6 if board.overflow and below(board, 2) else 0):
        if board.lightpaths[board.legs[leg].path].load > board.g:
            break
        leg = below(board, len(board.legs))
    one, other = board.legs[leg], board.legs[rival]
    return rival if board.taps[other.path, other.site] < board.taps[one.path, one.site] else leg


@inline
def _ports(lightpath: Loaded) -> int:
    return lightpath.taps + (lightpath.taps > 0)


@inline
def _try_move(board: Board) -> None:
    """A move touches two lightpaths only, so it is priced once, from their loads and ports before and after."""
    leg = _pick_leg(board)
    other = _nearby(board, leg)
    path, target = board.legs[leg].path, board.legs[other].path
    if not below(board, 16):
        other, target = leg, below(board, len(board.lightpaths))
    if path == target:
        return
    one, two = board.lightpaths[path], board.lightpaths[target]
    one_before, two_before, ports_before = one.load, two.load, _ports(one) + _ports(two)
    board.written = 0
    _make_move(board.menu[below(board, len(board.menu))], board, leg, other, target)
    more_ports = _ports(one) + _ports(two) - ports_before
    cost = more_ports - load_cost(board, one, one_before - one.load) - load_cost(board, two, two_before - two.load)
    too_dear = cost > 0 and (cost > HOPELESS_TEMPERATURES * board.temperature or cost > allowance(board))
    if too_dear or max(one.taps, two.taps) > board.max_taps:
        for index in range(board.written - 1, -1, -1):
            _shift(board, board.journal[index].leg, board.journal[index].path)
        return
    board.ports += more_ports
    board.overflow += excess(board, one.load) + excess(board, two.load)
    board.overflow -= excess(board, one_before) + excess(board, two_before)


@entry
def advance(board: Board, until: int) -> None:
    """Make moves until this much work is done in all."""
    while board.work < until and board.best_ports > board.bound:
        if board.work >= board.step_end:
            next_step(board)
        _try_move(board)
        if not board.overflow and board.ports < board.best_ports:
            _keep_as_best(board)
        board.work += 2
        board.moves += 1
        if board.moves >= board.tuning.patience * len(board.legs):
            board.moves = 0
            for path in range(len(board.lightpaths)):
                adjust_surcharge(board, board.lightpaths[path])
