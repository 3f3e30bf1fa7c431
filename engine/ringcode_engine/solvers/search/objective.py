"""The objective and the limits. Moves and the path search ask here what is allowed, and what it costs."""

from collections import Counter

import numpy as np

from ringcode_engine.model.options import Protection
from ringcode_engine.solvers.compiled.entries import inline
from ringcode_engine.solvers.search.problem import Problem
from ringcode_engine.solvers.search.state import NEVER, Network, in_use

# When transceivers count, a port in a half-used one is not quite free, or the search would never give one up.
PORT_PRICE_BESIDE_TRANSCEIVERS, TRANSCEIVER_PRICE = 0.35, 1.3


def apply_rules(net: Network, problem: Problem) -> None:
    rules, sites, hub = problem.rules, problem.traffic.sites, problem.traffic.hub
    net.port_price = PORT_PRICE_BESIDE_TRANSCEIVERS if rules.fewest_transceivers else 1
    net.transceiver_price = TRANSCEIVER_PRICE * rules.fewest_transceivers
    net.max_hops = net.hop_aim = min(rules.max_hops or sites, sites)
    net.max_taps = rules.max_taps or sites
    net.counts_links = net.links_limited = rules.link_load is not None
    net.link_aim = rules.link_load or NEVER
    net.sites.cells["may_relay"] = [problem.may_relay(site) for site in range(sites)]

    source, tap = np.arange(sites)[:, None], np.arange(sites)
    pairs, ahead = net.pairs.cells, (tap - source) % sites
    pairs["allowed"] = (source != tap) & (hub is None or (source == hub) | (tap == hub))
    for pair in rules.out_of_reach:
        pairs["allowed"][pair] = False
    forward = ahead <= (sites if rules.forward_taps is None else np.array(rules.forward_taps)[source])
    pairs["forward"] = ahead * forward
    pairs["backward"] = (source - tap) % sites * (~forward | (rules.protection == Protection.DUPLICATED))
    if rules.protection == Protection.SWITCHED:  # light that feeds both fibres holds its wavelength all the way round
        pairs["forward"] = sites
    for (start, taps), count in Counter(problem.beside).items():
        net.sites.cells["transmitters"][start] += count
        net.sites.cells["receivers"][list(taps)] += count
        forward, backward = pairs["forward"][start, taps].max(), pairs["backward"][start, taps].max()
        net.links.cells[0, (start + np.arange(forward)) % sites] += count
        net.links.cells[1, (start - 1 - np.arange(backward)) % sites] += count
        net.links.cells[:, sites] += count * (2 * np.array([forward, backward]) > sites)
    net.crowding = int(np.maximum(0, net.links.cells.astype(int) - net.link_aim).sum())
    net.build_depth = sites if problem.in_service else 0
    net.in_service = len(problem.in_service)


def put_in_service(net: Network, problem: Problem) -> None:
    sites, taps = len(net.sites), net.taps.cells
    for path, lightpath in enumerate(problem.in_service):
        net.lightpaths[path].source, net.lightpaths[path].load = lightpath.source, lightpath.load
        packed = np.frombuffer(lightpath.may_tap.to_bytes(sites // 8 + 1, "little"), np.uint8)
        taps["barred"][path] = np.unpackbits(packed, count=sites, bitorder="little") == 0
        taps["barred"][path, list(lightpath.taps)], taps["in_service"][path, list(lightpath.taps)] = False, True


def aim_lower(net: Network, hops: int, link_load: int | None) -> None:
    """Charge for every hop and every lightpath on a link beyond these, about a port for all of them together."""
    net.hop_aim, net.breaks_ties = hops, True
    net.lateness = int(net.depths.cells @ np.maximum(0, np.arange(len(net.depths)) - hops))
    if link_load is not None and not net.links_limited:
        net.link_aim = link_load
        net.crowding = int(np.maximum(0, net.links.cells - link_load).sum())
    net.aim_price = min(0.4, 1.2 / max(1, net.lateness + net.crowding))


@inline
def may_tap(net: Network, path: int, site: int) -> bool:
    return net.pairs[net.lightpaths[path].source, site].allowed and not net.taps[path, site].barred


@inline
def may_add_tap(net: Network, path: int) -> bool:
    return net.lightpaths[path].taps < net.max_taps


@inline
def may_send(net: Network, piece: int, site: int) -> bool:
    return net.sites[site].may_relay or net.pieces[piece].origin == site


@inline
def may_take(net: Network, hops: int) -> bool:
    return hops <= net.max_hops


@inline
def hop_cost(net: Network, hops: int) -> float:
    return net.aim_price * max(0, hops - net.hop_aim)


@inline
def port_cost(net: Network, site: int, transmitters: int, receivers: int) -> float:
    """What it would cost to add these ports at the site."""
    own = net.sites[site]
    more = max(own.transmitters + transmitters, own.receivers + receivers) - max(own.transmitters, own.receivers)
    return net.port_price * (transmitters + receivers) + net.transceiver_price * more


@inline
def count_ports(net: Network, site: int, transmitters: int, receivers: int) -> None:
    own = net.sites[site]
    net.cost += port_cost(net, site, transmitters, receivers)
    net.transceivers -= max(own.transmitters, own.receivers)
    own.transmitters += transmitters
    own.receivers += receivers
    net.transceivers += max(own.transmitters, own.receivers)
    net.ports += transmitters + receivers


@inline
def count_delivery(net: Network, hops: int, step: int) -> None:
    net.depths[hops] += step
    if hops > net.hop_aim:
        net.lateness += step * (hops - net.hop_aim)
        net.cost += step * hop_cost(net, hops)


@inline
def _load_link(net: Network, fibre: int, link: int, step: int) -> None:
    load = net.links[fibre, link]
    net.links[fibre, link] = load + step
    if max(load, load + step) > net.link_aim:
        net.crowding += step
        net.cost += net.aim_price * step


def count_links(net: Network, path: int) -> None:
    """Bring the links' loads up to date after a lightpath has gained or lost a tap."""
    lightpath, sites = net.lightpaths[path], len(net.sites)
    forward = backward = 0
    for place in range(1, 1 + net.receivers[path, 0]):
        site = net.receivers[path, place]
        if in_use(net.taps[path, site]):
            pair = net.pairs[lightpath.source, site]
            forward, backward = max(forward, pair.forward), max(backward, pair.backward)
    for fibre, before, after in ((0, lightpath.forward, forward), (1, lightpath.backward, backward)):
        step = 1 if after > before else -1
        for offset in range(min(before, after), max(before, after)):
            _load_link(net, fibre, (lightpath.source + (sites - 1 - offset if fibre else offset)) % sites, step)
        if (2 * before > sites) != (2 * after > sites):
            _load_link(net, fibre, sites, step)
        net.work += abs(after - before) // 4
    lightpath.forward, lightpath.backward = forward, backward


@inline
def plan_cost(net: Network) -> int:
    return net.transceivers if net.transceiver_price else net.ports


@inline
def is_finished(net: Network) -> bool:
    """Whether the best routing meets the bound and every aim."""
    best = net.best
    return (
        not best.crowding and best.cost <= net.bound and best.hops <= net.hop_aim and best.busiest_link <= net.link_aim
    )


def record_if_best(net: Network) -> bool:
    """Within the limits first, then the cost, then the fewest hops, and then the fewest lightpaths on a link."""
    best, crowding = net.best, net.crowding if net.links_limited else 0
    if net.overflow or (crowding, plan_cost(net), net.ports) > (best.crowding, best.cost, best.ports):
        return False
    hops, busiest = len(net.depths) - 1, 0
    while hops and not net.depths[hops]:
        hops -= 1
    for link in range(net.links.columns if net.counts_links else 0):
        busiest = max(busiest, net.links[0, link], net.links[1, link])
    score = (crowding, plan_cost(net), net.ports, hops, busiest)
    if score >= (best.crowding, best.cost, best.ports, best.hops, best.busiest_link):
        return False
    best.crowding, best.cost, best.ports, best.hops, best.busiest_link = score
    return True
