"""Where a move finds another lightpath to try."""

from enum import IntEnum
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.solvers.compiled.chance import below
from ringcode_engine.solvers.compiled.entries import inline
from ringcode_engine.solvers.search.journal import new_lightpath
from ringcode_engine.solvers.search.state import NONE, Network, any_of


class Nearby(IntEnum):
    """Where a move looks for another lightpath. A fellow is a site of the piece's group."""

    NEW = 0
    FROM_THE_SOURCE = 1
    CARRYING_THE_PIECE = 2
    INTO_A_FELLOW = 3
    FROM_A_FELLOW = 4
    FROM_ANOTHER_TAP = 5
    FROM_THE_SENDER = 6


MENU_LENGTH = 64
NEARBY_WEIGHTS = {
    Nearby.NEW: 0.6,
    Nearby.FROM_THE_SOURCE: 5,
    Nearby.CARRYING_THE_PIECE: 12,
    Nearby.INTO_A_FELLOW: 5.5,
    Nearby.FROM_A_FELLOW: 7,
    Nearby.FROM_ANOTHER_TAP: 10,
    Nearby.FROM_THE_SENDER: 1.5,
}


@cache
def nearby_menu() -> NDArray[np.int16]:
    ends = np.cumsum([NEARBY_WEIGHTS[place] for place in Nearby])
    return np.searchsorted(ends * MENU_LENGTH / ends[-1], np.arange(MENU_LENGTH) + 0.5).astype(np.int16)


@inline
def any_fellow(net: Network, piece: int) -> int:
    """A random site of the piece's group: one of its receivers, or the piece's sender."""
    group = net.groups[net.pieces[piece].group]
    seat = group.first_seat + below(net, group.end_seat - group.first_seat + 1)
    return net.pieces[piece].origin if seat == group.end_seat else net.seat_site[seat]


def alternative(net: Network, piece: int, path: int) -> int:
    """A lightpath that could bring the piece: one near it in the network, and now and then a new one."""
    source, fellow = net.lightpaths[path].source, any_fellow(net, piece)
    place = net.nearby[below(net, len(net.nearby))]
    while net.hub == source and place > Nearby.INTO_A_FELLOW:  # the rest would not come from the hub
        place = net.nearby[below(net, len(net.nearby))]
    if place == Nearby.NEW:
        return new_lightpath(net, source if net.hub != NONE or below(net, 2) else fellow)
    if place == Nearby.FROM_THE_SOURCE:
        return any_of(net, net.outgoing, source)
    if place == Nearby.CARRYING_THE_PIECE:
        return max(NONE, net.holds[piece, fellow].via)
    if place == Nearby.INTO_A_FELLOW:
        return any_of(net, net.incoming, fellow)
    if place == Nearby.FROM_A_FELLOW:
        return any_of(net, net.outgoing, fellow)
    if place == Nearby.FROM_ANOTHER_TAP:
        return any_of(net, net.outgoing, any_of(net, net.receivers, path))
    return any_of(net, net.outgoing, net.pieces[piece].origin)
