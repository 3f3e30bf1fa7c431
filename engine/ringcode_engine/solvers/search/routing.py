"""The cheapest way to bring a piece to a site: Dijkstra's search, backwards to any site that holds the piece."""

from ringcode_engine.solvers.compiled.entries import inline
from ringcode_engine.solvers.compiled.records import Table
from ringcode_engine.solvers.search.journal import deliver, new_lightpath, offer
from ringcode_engine.solvers.search.network import is_coded_leaf
from ringcode_engine.solvers.search.objective import hop_cost, may_add_tap, may_send, may_take, may_tap, port_cost
from ringcode_engine.solvers.search.schedule import load_cost
from ringcode_engine.solvers.search.state import BUSY, NONE, Label, Network, in_use

HOP_COST = 1e-3  # breaks ties towards short paths
USUAL_STEP = 0.5  # for a whole wavelength; the search ends once no route can win by more than such a step
ROUTE_MARGIN = 0.5  # the estimate of a route's cost may be this much too high
BUILD_NOISE = 0.1  # so that new taps and lightpaths of equal cost are chosen at random
LOOK_AHEAD = 12  # sites
NEW = -3  # in place of a lightpath that does not exist yet


@inline
def _plain_slots(net: Network, piece: int, path: int) -> int:
    """The slots that a lightpath gains by carrying the piece uncoded."""
    ride, size, group = net.rides[piece, path], net.pieces[piece].size, net.pieces[piece].group
    if not ride.takers:
        return size
    if ride.forwarders or not net.coding:
        return 0
    most = 0
    for seat in range(net.groups[group].first_seat, net.groups[group].end_seat):
        most = max(most, net.taken[path, seat] - size * (net.holds[piece, net.seat_site[seat]].via == path))
    return size + most - net.coded[path, group]


@inline
def _coded_slots(net: Network, piece: int, site: int, path: int) -> int:
    """The slots that a lightpath gains by bringing the piece to a site that can decode it."""
    group = net.pieces[piece].group
    if net.rides[piece, path].forwarders:
        return 0
    return max(0, net.taken[path, net.seat[group, site]] + net.pieces[piece].size - net.coded[path, group])


@inline
def _noise(net: Network, number: int) -> float:
    """From 0 to 1, and the same throughout a move, so that all the move's pieces lean the same way."""
    return ((number + 1) * net.tie_break >> 8 & 255) / 256


@inline
def _step_cost(net: Network, piece: int, site: int, path: int, last: bool) -> float:
    slots = _coded_slots(net, piece, site, path) if last and net.coding else _plain_slots(net, piece, path)
    noise = _noise(net, path)
    cost = HOP_COST * (1 + noise)
    if slots:
        cost += load_cost(net, net.lightpaths[path], slots) + noise * net.slot_price * slots
    return cost


@inline
def _got_it_from(net: Network, piece: int, site: int, relay: int) -> bool:
    depth = net.holds[piece, relay].depth
    while net.holds[piece, site].depth > depth:
        site = net.lightpaths[net.holds[piece, site].via].source
    return site == relay


def has_other_route(net: Network, piece: int, site: int, budget: float) -> bool:
    """Whether the site could get the piece without the taps that are closed. This changes nothing."""
    net.probing = site
    _find_route(net, piece, site, budget + ROUTE_MARGIN, NONE)
    net.probing = NONE
    return net.route.source != NONE


@inline
def _reach(net: Network, piece: int, site: int, path: int, source: int, cost: float) -> None:
    """Note a way from a source to the site. One that starts where the piece is held is a whole route."""
    here, hold, route = net.labels[site], net.holds[piece, source], net.route
    held = hold.via != NONE and not (net.probing != NONE and _got_it_from(net, piece, source, net.probing))
    hops = here.hops + 1 + (hold.depth if held else 1)
    if cost >= route.cost or not may_take(net, hops) or not may_send(net, piece, source):
        return
    if held:
        cost += HOP_COST * hold.depth + hop_cost(net, hops)
        if is_coded_leaf(net, piece, source):
            cost += load_cost(net, net.lightpaths[hold.via], _plain_slots(net, piece, hold.via))
        if cost < route.cost:
            route.cost, route.source, route.via, route.towards, route.meets = cost, source, path, site, False
        return
    there = net.labels[source]
    if there.visit != net.visit:
        net.labels[route.queue].queued = source
        route.queue += 1
    elif cost >= there.cost:
        return
    there.visit, there.cost, there.hops, there.via, there.towards = net.visit, cost, here.hops + 1, path, site


def _reach_by_building(net: Network, piece: int, site: int, last: bool) -> None:
    """Try a new tap on every lightpath, and a new lightpath from every site."""
    base = net.labels[site].cost + port_cost(net, site, 0, 1)
    if base >= net.route.cost:
        return
    net.work += len(net.lightpaths)
    for source in range(len(net.sites)):
        if not net.pairs[source, site].allowed:
            continue
        for place in range(1, 1 + net.outgoing[source, 0]):
            path = net.outgoing[source, place]
            if not net.taps[path, site].listed and may_tap(net, path, site) and may_add_tap(net, path):
                cost = base + _step_cost(net, piece, site, path, last) + BUILD_NOISE * _noise(net, path + site)
                _reach(net, piece, site, path, source, cost)
        if net.holds[piece, source].via != NONE or net.labels[site].hops == 0:
            cost = base + port_cost(net, source, 1, 0) + BUILD_NOISE * _noise(net, source + 7 * site)
            _reach(net, piece, site, NEW, source, cost)


@inline
def _pop_nearest(labels: Table[Label], queue: int) -> int:
    nearest = 0
    for place in range(1, queue):
        if labels[labels[place].queued].cost < labels[labels[nearest].queued].cost:
            nearest = place
    site = labels[nearest].queued
    labels[nearest].queued = labels[queue - 1].queued
    return site


def _look_ahead(net: Network, piece: int) -> None:
    """Search a few steps forwards from the piece's sender, short of any site with very many lightpaths."""
    ahead, origin = net.ahead, net.pieces[piece].origin
    ahead[origin].visit, ahead[origin].cost, ahead[origin].hops, ahead[0].queued = net.visit, 0.0, 0, origin
    queue, net.route.saw_all = 1, True
    for _ in range(LOOK_AHEAD):
        if not queue:
            return
        source = _pop_nearest(ahead, queue)
        queue -= 1
        if not may_send(net, piece, source):
            continue
        if net.outgoing[source, 0] > BUSY:
            net.route.saw_all = False
            continue
        for place in range(1, 1 + net.outgoing[source, 0]):
            path = net.outgoing[source, place]
            step = ahead[source].cost + _step_cost(net, piece, source, path, False)
            net.work += 1 + net.receivers[path, 0]
            for tap in range(1, 1 + net.receivers[path, 0]):
                site = net.receivers[path, tap]
                there, hold = ahead[site], net.holds[piece, site]
                if hold.via != path and (hold.via != NONE or not _is_open(net, path, site)):
                    continue
                cost = 0.0 if hold.via == path else step + net.new_tap_price * (not in_use(net.taps[path, site]))
                if there.visit != net.visit:
                    ahead[queue].queued = site
                    queue += 1
                elif cost >= there.cost:
                    continue
                there.visit, there.cost, there.via, there.hops = net.visit, cost, path, ahead[source].hops + 1
    net.route.saw_all = net.route.saw_all and not queue


def _met_from_ahead(net: Network, piece: int, site: int) -> bool:
    """Whether the search can do without trying all the taps of a busy site, such as the centre of a star."""
    route, ahead = net.route, net.ahead[site]
    if not route.looked_ahead:
        route.looked_ahead = True
        _look_ahead(net, piece)
    if ahead.visit != net.visit:
        return route.saw_all and not net.build_depth
    hops = ahead.hops + net.labels[site].hops
    cost = ahead.cost + net.labels[site].cost + hop_cost(net, hops)
    if cost < route.cost and may_take(net, hops):
        route.cost, route.source, route.meets = cost, site, True
    return hops <= net.hop_aim


@inline
def _is_open(net: Network, path: int, site: int) -> bool:
    tap = net.taps[path, site]
    return not tap.closed and (in_use(tap) or may_add_tap(net, path))


@inline
def connect(net: Network, piece: int, target: int, budget: float) -> bool:
    """Deliver the piece to one of its receivers, if some route costs less than the budget."""
    for build_depth in (NONE, net.build_depth):
        _find_route(net, piece, target, budget + ROUTE_MARGIN, build_depth)
        if not net.may_build or net.route.cost <= port_cost(net, target, 0, 1):
            break
    return net.route.source != NONE and _follow(net, piece, target)


def _find_route(net: Network, piece: int, target: int, budget: float, build_depth: int) -> None:
    labels, route = net.labels, net.route
    net.visit += 1
    labels[target].visit, labels[target].cost, labels[target].hops, labels[0].queued = net.visit, 0.0, 0, target
    route.cost, route.source, route.queue, route.looked_ahead = budget, NONE, 1, False
    usual_step = HOP_COST + USUAL_STEP * net.pieces[piece].size / net.g
    while route.queue:
        site = _pop_nearest(labels, route.queue)
        route.queue -= 1
        if site != target and labels[site].cost + usual_step >= route.cost:
            break
        if site != target and net.incoming[site, 0] > BUSY and _met_from_ahead(net, piece, site):
            continue
        net.work += 1 + net.incoming[site, 0] + route.queue // 4
        for place in range(1, 1 + net.incoming[site, 0]):
            path = net.incoming[site, place]
            if not _is_open(net, path, site):
                continue
            cost = labels[site].cost + _step_cost(net, piece, site, path, site == target)
            _reach(
                net,
                piece,
                site,
                path,
                net.lightpaths[path].source,
                cost + net.new_tap_price * (not in_use(net.taps[path, site])),
            )
        if labels[site].hops <= build_depth:
            _reach_by_building(net, piece, site, site == target)


@inline
def _follow(net: Network, piece: int, target: int) -> bool:
    source, path, site = net.route.source, net.route.via, net.route.towards
    if net.route.meets:
        site, last = source, NONE
        while net.holds[piece, site].via == NONE:  # link the forward search's steps the other way round
            net.ahead[site].towards, last = last, site
            site = net.lightpaths[net.ahead[site].via].source
        while last != NONE:
            deliver(net, piece, last, net.ahead[last].via)
            last = net.ahead[last].towards
        path, site = net.labels[source].via, net.labels[source].towards
    while True:
        if net.holds[piece, site].via != NONE:  # the two searches' steps cross
            return False
        path = new_lightpath(net, source) if path == NEW else path
        if path == NONE or not (net.taps[path, site].listed or offer(net, path, site)):
            return False
        deliver(net, piece, site, path)
        if site == target:
            return True
        source, path, site = site, net.labels[site].via, net.labels[site].towards
