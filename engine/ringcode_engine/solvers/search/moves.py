"""The moves. Each offers some taps, closes others, and cuts the trees that it wants routed again.

A move starts from one tap, given by its lightpath and site, and from one piece that comes through it.
"""

from functools import cache

from ringcode_engine.solvers.compiled.chance import below
from ringcode_engine.solvers.compiled.entries import chooser, inline
from ringcode_engine.solvers.search.journal import clear, close, offer
from ringcode_engine.solvers.search.nearby import alternative, any_fellow
from ringcode_engine.solvers.search.routing import has_other_route
from ringcode_engine.solvers.search.schedule import Tuning, excess
from ringcode_engine.solvers.search.state import NONE, Network, any_of, receives

ROOM_MARGIN = 1.2  # a move may gain this many times the ports and the overflow that it removes


def _withdraw(net: Network, path: int, site: int) -> None:
    if path != NONE and site != NONE and not net.hopeless:
        close(net, path, site)
        clear(net, path, site)


def _withdraw_if_there_is_room(net: Network, path: int, site: int) -> None:
    """Most moves fail because some piece has no other way in. Seeing that first spares cutting and restoring."""
    lightpath, tap = net.lightpaths[path], net.taps[path, site]
    gain = 1 + (lightpath.taps == 1) + net.overflow_price * lightpath.surcharge * excess(net, lightpath.load)
    net.hopeless = net.overflow_price * _slots_lacking(net, path, site) > net.allowed + ROOM_MARGIN * gain
    if net.hopeless:
        return
    close(net, path, site)
    piece, probes = tap.head, min(net.tuning.probes, tap.users)
    for _ in range(probes):
        if receives(net, piece, site) and not has_other_route(net, piece, site, net.allowed + gain):
            net.hopeless = True
            return
        for _ in range(tap.users // probes):
            piece = net.holds[piece, site].next
    clear(net, path, site)


@inline
def _slots_lacking(net: Network, path: int, site: int) -> int:
    """How many more slots the site's other lightpaths would need than they have free, without this one."""
    tap = net.taps[path, site]
    lacking, piece = 0, tap.head
    for place in range(1, 1 + net.incoming[site, 0]):
        if net.incoming[site, place] != path:
            lacking -= max(0, net.g - net.lightpaths[net.incoming[site, place]].load)
    for _ in range(tap.users):
        if receives(net, piece, site):
            lacking += _fewest_slots(net, piece, site, path)
        piece = net.holds[piece, site].next
    net.work += tap.users * net.incoming[site, 0] // 4
    return lacking


@inline
def _fewest_slots(net: Network, piece: int, site: int, path: int) -> int:
    for place in range(1, 1 + net.incoming[site, 0]):
        other = net.incoming[site, place]
        if other != path and net.rides[piece, other].takers:
            return 0
        if other != path and net.coding:
            group = net.pieces[piece].group
            if net.coded[other, group] > net.taken[other, net.seat[group, site]]:
                return 0
    return net.pieces[piece].size


def retap(net: Network, piece: int, path: int, site: int) -> None:
    """Tap another lightpath in place of this one."""
    other = alternative(net, piece, path)
    if other != path and offer(net, other, site):
        _withdraw_if_there_is_room(net, path, site)


def add_tap(net: Network, piece: int, path: int, site: int) -> None:
    """Tap another lightpath as well, and share the pieces out again."""
    other = alternative(net, piece, path)
    if other != path and offer(net, other, site):
        clear(net, path, site)


def drop_tap(net: Network, piece: int, path: int, site: int) -> None:
    """Do without the tap."""
    _withdraw_if_there_is_room(net, path, site)


def hand_tap_on(net: Network, piece: int, path: int, site: int) -> None:
    """Leave the tap to another site of the piece's group, which may have a way to pass the data on."""
    fellow = any_fellow(net, piece)
    if fellow != site and offer(net, path, fellow):
        _withdraw_if_there_is_room(net, path, site)


def reroute_tap(net: Network, piece: int, path: int, site: int) -> None:
    """Route all that comes through the tap again."""
    net.new_tap_price = 0.5 * below(net, 2)
    clear(net, path, site)


def rebuild_tap(net: Network, piece: int, path: int, site: int) -> None:
    """Do without the tap, and let its pieces open whatever taps they need."""
    net.may_build, net.new_tap_price = True, 1.0
    _withdraw(net, path, site)


def insert_relay(net: Network, piece: int, path: int, site: int) -> None:
    """Another lightpath's source takes this tap, and the site takes one of that lightpath's taps."""
    other = alternative(net, piece, path)
    if other != NONE and other != path:
        relay, old = net.lightpaths[other].source, any_of(net, net.receivers, other)
        feed = any_of(net, net.incoming, relay)
        if offer(net, path, relay) and offer(net, other, site):
            if old != site and feed != path and offer(net, feed, old):
                _withdraw(net, other, old)
                _withdraw(net, feed, relay)
            _withdraw(net, path, site)


MOVES = {retap: 100, add_tap: 7, drop_tap: 14, hand_tap_on: 3, insert_relay: 2, reroute_tap: 5, rebuild_tap: 10}
"""Each move with its weight, which is its share of the work."""

make_move = chooser(list(MOVES))


@cache
def weights(tuning: Tuning) -> list[float]:
    factors = {add_tap: tuning.opening, hand_tap_on: tuning.chaining}
    return [weight * factors.get(move, 1) for move, weight in MOVES.items()]
