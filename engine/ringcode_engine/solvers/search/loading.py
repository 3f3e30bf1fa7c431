"""From a routing to the network's tables, and back."""

from ringcode_engine.solvers.compiled.entries import entry
from ringcode_engine.solvers.search.journal import cut, settle
from ringcode_engine.solvers.search.network import attach, give, list_tap, use_tap
from ringcode_engine.solvers.search.objective import record_if_best
from ringcode_engine.solvers.search.problem import PATH, PIECE, SITE, SOURCE
from ringcode_engine.solvers.search.state import NEVER, NONE, ORIGIN, Network, enter


@entry
def prepare(net: Network) -> None:
    """Give each piece of an empty network to its sender, and light the lightpaths in service."""
    pool = len(net.sites)
    for piece in range(len(net.pieces)):
        for site in range(len(net.sites)):
            net.holds[piece, site].via = net.holds[piece, site].child = NONE
        net.holds[piece, net.pieces[piece].origin].via = ORIGIN
    for path in range(len(net.lightpaths) - 1, -1, -1):
        lightpath = net.lightpaths[path]
        lightpath.source, lightpath.surcharge = lightpath.source if path < net.in_service else pool, 1.0
        enter(net.outgoing, lightpath.source, path)
    for path in range(net.in_service):
        for site in range(len(net.sites)):
            if net.taps[path, site].in_service:
                list_tap(net, path, site)
                use_tap(net, path, site, 1)
    net.ports = net.transceivers = 0  # those are paid for


@entry
def load(net: Network) -> None:
    pool = len(net.sites)
    for row in range(len(net.start)):
        given = net.start[row, PATH]
        if given >= 0 and not net.numbers[given]:
            net.numbers[given] = 1 + net.outgoing[pool, net.outgoing[pool, 0]]
            give(net, net.numbers[given] - 1, net.start[row, SOURCE])
        path = net.numbers[given] - 1 if given >= 0 else -1 - given
        list_tap(net, path, net.start[row, SITE])
        attach(net, net.start[row, PIECE], net.start[row, SITE], path)
    keep_if_best(net)


@entry
def unload(net: Network) -> None:
    """Take out every delivery, and forget the run that made them."""
    for piece in range(len(net.pieces)):
        cut(net, piece, net.pieces[piece].origin)
        settle(net)
    for turn in range(len(net.turns)):
        net.turns[turn].had = 0.0
    net.work = net.moves = net.turn_end = 0
    net.best.crowding, net.hop_aim, net.breaks_ties = NEVER, net.max_hops, False


def keep_if_best(net: Network) -> None:
    if not record_if_best(net):
        return
    kept, rows = net.kept, 0
    for piece in range(len(net.pieces)):
        row, source = rows, net.pieces[piece].origin
        while True:  # the rows written so far are the queue of a walk through the tree
            site = net.holds[piece, source].child
            while site != NONE:
                via = net.holds[piece, site].via
                kept[rows, PIECE], kept[rows, SOURCE], kept[rows, SITE] = piece, source, site
                kept[rows, PATH] = via if via >= net.in_service else -1 - via
                rows, site = rows + 1, net.holds[piece, site].sibling
            if row == rows:
                break
            row, source = row + 1, kept[row, SITE]
    net.kept_rows = rows
