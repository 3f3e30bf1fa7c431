"""The search's state: lightpaths, taps, and for each piece the tree along which it reaches its receivers."""

import numpy as np

from ringcode_engine.solvers.compiled.chance import below
from ringcode_engine.solvers.compiled.entries import inline
from ringcode_engine.solvers.compiled.records import Int, Record, Short, Table
from ringcode_engine.solvers.search.schedule import Annealer, Loaded
from ringcode_engine.solvers.search.traffic import Traffic

NONE = -1
NEVER = 2**62
BUSY = 10  # a site with more lightpaths than this, such as the centre of a star, is spared costly steps
ORIGIN = -2  # in place of the lightpath by which a piece reached the site that produced it

Lists = Table[Short]
"""Each row holds the length of a list, and then its entries."""


class PieceInfo(Record):
    origin: Int
    size: Int
    group: Int


class GroupInfo(Record):
    """The ranges of a group's seats and pieces. A seat is one receiver of one group."""

    first_seat: Int
    end_seat: Int
    first_piece: Int
    end_piece: Int


class Site(Record):
    transmitters: Int
    receivers: Int
    fewest_transmitters: Int
    fewest_receivers: Int
    may_relay: bool


class Pair(Record):
    """What it means for one site to tap another's lightpath."""

    allowed: bool
    forward: Short
    """The links that the light then crosses on the forward fibre, or 0."""
    backward: Short


class Hold(Record):
    """One piece at one site: a node of the piece's tree, and of the circle of pieces that share its tap."""

    via: Short
    child: Short
    sibling: Short
    depth: Short
    next: Int
    previous: Int


class Ride(Record):
    """One piece on one lightpath."""

    takers: Short
    forwarders: Short
    """The takers that pass the piece on, and so need it uncoded."""


class Lightpath(Loaded):
    source: Int
    forward: Int
    """The links that it crosses on the forward fibre."""
    backward: Int


class Tap(Record):
    users: Int
    """The pieces that the site takes from this lightpath."""
    head: Int
    listed: bool
    """In use, or on offer during the current move."""
    closed: bool
    """Withdrawn during the current move."""
    in_service: bool
    barred: bool


class Label(Record):
    """The path search's notes on one site."""

    visit: int
    cost: float
    via: Int
    towards: Int
    hops: Int
    queued: Int


class Route(Record):
    """The first step of the cheapest whole route that the path search has found."""

    cost: float
    source: int
    via: int
    towards: int
    meets: bool
    """Whether the source does not hold the piece, but was reached by the forward search."""
    looked_ahead: bool
    saw_all: bool
    """Whether the forward search reached every site that the piece can get to."""
    queue: int
    """How many sites wait to be visited."""


class Entry(Record):
    """A delivery that the current move made or cut. With no piece, a tap that it offered or withdrew."""

    piece: Int
    site: Short
    via: Short
    made: bool


class Turn(Record):
    """One move's share of the work."""

    weight: float
    had: float
    """The work that it has had, over its weight. The move that has had least comes next."""


class Score(Record):
    """What makes one plan better than another, most important first."""

    crowding: int
    cost: int
    ports: int
    hops: int
    busiest_link: int


class Network(Annealer):
    coding: bool
    hub: int
    # The objective and the limits. Only objective.py reads them.
    port_price: float
    transceiver_price: float
    max_hops: int
    max_taps: int
    counts_links: bool
    links_limited: bool
    link_aim: int
    hop_aim: int
    breaks_ties: bool
    aim_price: float
    """Of one lightpath too many on a link, or of one delivery that takes a hop too many."""
    # Running totals.
    transceivers: int
    crowding: int
    """The lightpaths beyond `link_aim`, over all links."""
    lateness: int
    """The hops beyond `hop_aim`, over all deliveries."""
    best: Score
    # The current move.
    cost: float
    new_tap_price: float
    """What the path search adds for a tap that is not in use yet."""
    may_build: bool
    """Whether the path search may open taps and lightpaths of its own."""
    build_depth: int
    """How many hops before the receiver it may do so."""
    tie_break: int
    visit: int
    route: Route
    allowed: float
    """How much dearer the move may make the network."""
    hopeless: bool
    """The move has seen that it cannot succeed."""

    turn: int
    turn_end: int
    """The work at which the next move gets its turn."""
    probing: int
    """A site that the path search takes to have lost the piece, with all that got it from there."""
    pieces: Table[PieceInfo]
    groups: Table[GroupInfo]
    seat: Table[Int]
    """By group and site."""
    seat_site: Table[Int]
    sites: Table[Site]
    pairs: Table[Pair]
    """By source and tap."""
    holds: Table[Hold]
    """By piece and site."""
    rides: Table[Ride]
    """By piece and lightpath."""
    taken: Table[Int]
    """By lightpath and seat: the coded units that this receiver takes."""
    coded: Table[Int]
    """By lightpath and group: the most that any seat takes, which is the number of coded slots."""
    lightpaths: Table[Lightpath]
    taps: Table[Tap]
    """By lightpath and site."""
    incoming: Lists
    """For each site, the lightpaths on which it has a listed tap."""
    outgoing: Lists
    """For each site its lightpaths, and in a last row those that are not in use."""
    receivers: Lists
    """For each lightpath, its listed taps."""
    links: Table[Int]
    """By fibre and link: the lightpaths that cross it.

    A last link stands for all that run more than half way round, since no two of those can share a wavelength either.
    """
    depths: Table[Int]
    """For each number of hops, the deliveries that take so many."""
    labels: Table[Label]
    ahead: Table[Label]
    """The same notes, for the search forwards from the sites that hold the piece."""
    journal: Table[Entry]
    turns: Table[Turn]
    nearby: Table[Short]
    """Where to look for another lightpath. Each place stands here as often as it should be tried."""
    start: Table[Int]
    """The routing that the run began with."""
    numbers: Table[Int]
    """For each of the start's lightpaths, its number here plus one, or 0."""
    in_service: int
    """How many lightpaths are. They have the first numbers."""
    kept: Table[Int]
    """Its first `kept_rows` rows are the best routing so far."""
    kept_rows: int


def blank_network(traffic: Traffic, coding: bool) -> Network:
    """It has only the tables that no run changes, so that all its copies can share them."""
    sites, groups, pieces, seats = traffic.sites, len(traffic.demands), traffic.pieces, traffic.seats
    net = Network(
        g=traffic.g, coding=coding, hub=NONE if traffic.hub is None else traffic.hub, best=(NEVER, 0, 0, 0, 0),
        probing=NONE,
        pieces=len(pieces.size), groups=groups, seat=np.full((groups, sites), NONE, np.int32), seat_site=seats.site,
        sites=sites, pairs=(sites, sites), links=(2, sites + 1),
    )  # fmt: skip
    net.sites.cells["fewest_transmitters"], net.sites.cells["fewest_receivers"] = traffic.site_bounds
    cells = net.pieces.cells
    cells["origin"], cells["size"], cells["group"] = pieces.sender, pieces.size, pieces.group
    for name, counts in (("seat", np.bincount(seats.group)), ("piece", traffic.pieces_of_groups)):
        net.groups.cells[f"end_{name}"] = ends = counts.cumsum()
        net.groups.cells[f"first_{name}"] = ends - counts
    net.seat.cells[seats.group, seats.site] = np.arange(len(seats.site))
    return net


def empty_network(blank: Network, lightpaths: int, deliveries: int) -> Network:
    """A copy with room for one run."""
    net, sites, pieces = blank.copy(), len(blank.sites), len(blank.pieces)
    net.fill(
        sites=blank.sites.cells.copy(), links=blank.links.cells.copy(), turns=blank.turns.cells.copy(),
        holds=(pieces, sites), rides=(pieces, lightpaths), taken=(lightpaths, len(net.seat_site)) if net.coding else 1,
        coded=(lightpaths, len(net.groups)), lightpaths=lightpaths, taps=(lightpaths, sites),
        incoming=(sites, lightpaths + 1), outgoing=(sites + 1, lightpaths + 1), receivers=(lightpaths, sites + 1),
        depths=sites + 1, labels=sites, ahead=sites, journal=min(2 * pieces * sites, 16 * deliveries) + 16 * sites,
        kept=np.empty((pieces * sites, 4), np.int32),
    )  # fmt: skip
    return net


@inline
def any_of(net: Network, lists: Lists, row: int) -> int:
    return lists[row, 1 + below(net, lists[row, 0])] if lists[row, 0] else NONE


@inline
def enter(lists: Lists, row: int, entry: int) -> None:
    lists[row, 0] += 1
    lists[row, lists[row, 0]] = entry


@inline
def strike(lists: Lists, row: int, entry: int) -> None:
    place = lists[row, 0]
    while lists[row, place] != entry:
        place -= 1
    lists[row, place] = lists[row, lists[row, 0]]
    lists[row, 0] -= 1


@inline
def receives(net: Network, piece: int, site: int) -> bool:
    """Whether the site is a receiver of the piece's group."""
    return net.seat[net.pieces[piece].group, site] != NONE


@inline
def in_use(tap: Tap) -> bool:
    return tap.users > 0 or tap.in_service
