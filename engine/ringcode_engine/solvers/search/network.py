"""Adding and removing one delivery, with every load and total kept up to date.

A piece rides a lightpath uncoded if a site that takes it there passes it on. All the other pieces of its
group on that lightpath share coded slots, as many as the receiver that takes most of them needs.
"""

from ringcode_engine.solvers.compiled.entries import inline
from ringcode_engine.solvers.search.objective import count_delivery, count_links, count_ports
from ringcode_engine.solvers.search.schedule import excess, load_cost
from ringcode_engine.solvers.search.state import NONE, ORIGIN, Network, enter, receives, strike


def give(net: Network, path: int, source: int) -> None:
    """Hand a lightpath without taps to a site, or with the number of sites, back to the pool."""
    strike(net.outgoing, net.lightpaths[path].source, path)
    enter(net.outgoing, source, path)
    net.lightpaths[path].source = source
    net.lightpaths[path].surcharge = 1.0


def list_tap(net: Network, path: int, site: int) -> None:
    if not net.taps[path, site].listed:
        net.taps[path, site].listed = True
        enter(net.incoming, site, path)
        enter(net.receivers, path, site)


def unlist_tap(net: Network, path: int, site: int) -> None:
    if net.taps[path, site].listed:
        net.taps[path, site].listed = False
        strike(net.incoming, site, path)
        strike(net.receivers, path, site)


@inline
def add_load(net: Network, path: int, change: int) -> None:
    lightpath = net.lightpaths[path]
    net.cost += load_cost(net, lightpath, change)
    net.overflow += excess(net, lightpath.load + change) - excess(net, lightpath.load)
    lightpath.load += change


def use_tap(net: Network, path: int, site: int, step: int) -> None:
    """One tap more or fewer is in use. The first also costs the transmitter."""
    lightpath = net.lightpaths[path]
    lightpath.taps += step
    count_ports(net, site, 0, step)
    if lightpath.taps == (step > 0):
        count_ports(net, lightpath.source, step, 0)
    if net.counts_links:
        count_links(net, path)


def _take_coded(net: Network, piece: int, site: int, path: int, step: int) -> None:
    group = net.pieces[piece].group
    seat, before = net.seat[group, site], net.coded[path, group]
    took_most = net.taken[path, seat] == before
    most = net.taken[path, seat] + step * net.pieces[piece].size
    net.taken[path, seat] = most
    if step < 0 and took_most:
        for other in range(net.groups[group].first_seat, net.groups[group].end_seat):
            most = max(most, net.taken[path, other])
    else:
        most = max(most, before)
    if most != before:
        net.coded[path, group] = most
        add_load(net, path, most - before)


def _forward(net: Network, piece: int, path: int, step: int) -> None:
    """One taker more or fewer needs the piece uncoded on this lightpath."""
    ride = net.rides[piece, path]
    ride.forwarders += step
    if ride.forwarders == (step > 0):
        add_load(net, path, step * net.pieces[piece].size)
        taker = net.holds[piece, net.lightpaths[path].source].child if ride.takers else NONE
        while taker != NONE:
            if net.holds[piece, taker].via == path:
                _take_coded(net, piece, taker, path, -step)
            taker = net.holds[piece, taker].sibling


@inline
def is_coded_leaf(net: Network, piece: int, site: int) -> bool:
    hold = net.holds[piece, site]
    return net.coding and hold.via != ORIGIN and hold.child == NONE and receives(net, piece, site)


@inline
def _carry(net: Network, piece: int, site: int, path: int, step: int) -> None:
    """Count the slots of one delivery, to a site that passes the piece on to nobody."""
    ride = net.rides[piece, path]
    if not net.coding:
        ride.takers += step
        if ride.takers == (step > 0):
            add_load(net, path, step * net.pieces[piece].size)
        return
    ride.takers -= step < 0
    if not receives(net, piece, site):
        _forward(net, piece, path, step)
    elif not ride.forwarders:
        _take_coded(net, piece, site, path, step)
    ride.takers += step > 0


def attach(net: Network, piece: int, site: int, path: int) -> None:
    """Deliver a piece to a site, over a listed tap of a lightpath whose source holds the piece."""
    source = net.lightpaths[path].source
    hold, sender, tap = net.holds[piece, site], net.holds[piece, source], net.taps[path, site]
    if is_coded_leaf(net, piece, source):
        _forward(net, piece, sender.via, 1)
    _carry(net, piece, site, path, 1)
    hold.via, hold.depth, hold.sibling, sender.child = path, sender.depth + 1, sender.child, site
    count_delivery(net, hold.depth, 1)
    tap.users += 1
    if tap.users > 1:
        hold.next, hold.previous = tap.head, net.holds[tap.head, site].previous
        net.holds[hold.next, site].previous = net.holds[hold.previous, site].next = piece
        return
    tap.head = hold.next = hold.previous = piece
    if not tap.in_service:
        use_tap(net, path, site, 1)


def detach(net: Network, piece: int, site: int) -> None:
    """Undo `attach`, for a site that passes the piece on to nobody."""
    hold = net.holds[piece, site]
    path = hold.via
    source = net.lightpaths[path].source
    sender, tap = net.holds[piece, source], net.taps[path, site]
    if sender.child == site:
        sender.child = hold.sibling
    else:
        elder = sender.child
        while net.holds[piece, elder].sibling != site:
            elder = net.holds[piece, elder].sibling
        net.holds[piece, elder].sibling = hold.sibling
    hold.via = NONE
    count_delivery(net, hold.depth, -1)
    _carry(net, piece, site, path, -1)
    if is_coded_leaf(net, piece, source):
        _forward(net, piece, sender.via, -1)
    net.holds[hold.next, site].previous, net.holds[hold.previous, site].next = hold.previous, hold.next
    if tap.head == piece:
        tap.head = hold.next
    tap.users -= 1
    if not tap.users and not tap.in_service:
        use_tap(net, path, site, -1)
