"""The steps of a move. Each is written to a journal, so that the move can be taken back."""

from ringcode_engine.solvers.compiled.entries import inline
from ringcode_engine.solvers.search.network import attach, detach, give, list_tap, unlist_tap
from ringcode_engine.solvers.search.objective import may_tap
from ringcode_engine.solvers.search.state import NONE, Network, in_use, receives


@inline
def _note(net: Network, piece: int, site: int, path: int, made: int) -> None:
    entry = net.journal[net.written]
    entry.piece, entry.site, entry.via, entry.made = piece, site, path, made > 0
    net.written += 1
    net.work += 4


@inline
def has_room(net: Network) -> bool:
    """Whether the journal can take the largest single step."""
    return net.written + 8 * len(net.sites) < len(net.journal)


@inline
def deliver(net: Network, piece: int, site: int, path: int) -> None:
    _note(net, piece, site, path, 1)
    attach(net, piece, site, path)


def cut(net: Network, piece: int, top: int) -> None:
    """Take a piece from a site and from all that got it from there. Relays left idle lose it too."""
    if not has_room(net):
        return
    site, above = top, False
    while True:
        hold = net.holds[piece, site]
        if hold.child != NONE and not above:
            site = hold.child
            continue
        if hold.via < 0 or (above and (hold.child != NONE or receives(net, piece, site))):
            return
        above = above or site == top
        _note(net, piece, site, hold.via, 0)
        sender = net.lightpaths[hold.via].source
        detach(net, piece, site)
        site = sender


def offer(net: Network, path: int, site: int) -> bool:
    """Let the path search use a tap. It costs a port only once a piece comes through it."""
    if path == NONE or site == NONE or not has_room(net) or not may_tap(net, path, site):
        return False
    _note(net, NONE, site, path, 0)
    list_tap(net, path, site)
    net.taps[path, site].closed = False
    return True


def clear(net: Network, path: int, site: int) -> None:
    """Cut all that comes through a tap."""
    while net.taps[path, site].users and has_room(net):
        cut(net, net.taps[path, site].head, site)


def close(net: Network, path: int, site: int) -> None:
    """Keep the path search from using a tap."""
    if path != NONE and site != NONE and has_room(net):
        _note(net, NONE, site, path, 0)
        net.taps[path, site].closed = True


def new_lightpath(net: Network, source: int) -> int:
    """A lightpath from the pool, if it has one."""
    pool = len(net.sites)
    if not net.outgoing[pool, 0] or not has_room(net):
        return NONE
    path = net.outgoing[pool, net.outgoing[pool, 0]]
    give(net, path, source)
    _note(net, NONE, source, path, 0)
    return path


def take_back(net: Network) -> None:
    for index in range(net.written - 1, -1, -1):
        entry = net.journal[index]
        if entry.made:
            detach(net, entry.piece, entry.site)
        elif entry.piece != NONE:
            attach(net, entry.piece, entry.site, entry.via)


def settle(net: Network) -> None:
    """End a move: list exactly the taps in use, and return dark lightpaths to the pool."""
    pool = len(net.sites)
    for index in range(net.written):
        path, site = net.journal[index].via, net.journal[index].site
        tap = net.taps[path, site]
        tap.closed = False
        if not in_use(tap):
            unlist_tap(net, path, site)
            if not net.lightpaths[path].taps and net.lightpaths[path].source != pool:
                give(net, path, pool)
    net.written = 0
