"""Designs without a solver: a first one, its improvement by ruin and rebuilding, and the choice of relay sites."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.links.network import Network
from ringcode_engine.solvers.links.problem import Client, Leg, Pair, Problem
from ringcode_engine.solvers.links.routing import Router

LEG_WORK = 7000  # to price one leg
MOST_RUINED = 60
TRIAL_WORK = 6e5  # for each client, to improve the design that tries a set of relay sites
MOST_HUBS = 6
WARMTH = 0.4  # of the price of the cheapest link: the usual rise in cost that is accepted at the start

Hubs = tuple[int, ...]


def busiest(clients: Iterable[Client], sites: Iterable[int]) -> list[int]:
    """These sites, by the traffic that ends at each."""
    units: Counter[int] = Counter()
    for client in clients:
        for site in client.demand.ends:
            units[site] += client.demand.size
    return sorted(sites, key=lambda site: -units[site])


def complete(network: Network, hubs: Hubs, relays: Iterable[int], budget: Budget) -> Network:
    """Route the clients that have no route. Small ones go through the hubs, and large ones directly if that pays."""
    router, at_hubs = Router(network, hubs, relays), set(hubs)
    half_a_line = min(line.slots for line in network.problem.instance.price_list.lines) / 2

    def turn(client: Client) -> tuple[bool, bool, int, int]:
        demand = client.demand
        return demand.service is None, at_hubs.isdisjoint(demand.ends), demand.ways, -demand.size

    for client in sorted((client for client in network.problem.clients if client not in network.routes), key=turn):
        demand = client.demand
        direct = [Leg(demand.source, sink, demand.ways).pair for sink in demand.sinks]
        shunned = [pair for pair in direct if at_hubs.isdisjoint(pair) and not network.links.get(pair)]
        if not (hubs and shunned and demand.size <= half_a_line and router.place(client, shunned)):
            router.place(client)
    budget.spend(LEG_WORK * router.legs_priced)
    return network


def relay_trials(problem: Problem, share: float, budget: Budget, noise: random.Random) -> list[tuple[Hubs, Network]]:
    """A design for each set of relay sites that was tried, the best first. The best set grows by a site at a time."""
    paid = tuple(site for site in problem.relays if site in Network(problem).switched_sites)
    candidates, tried = busiest(problem.clients, problem.relays), dict[Hubs, Network]()

    def trial(hubs: Hubs) -> None:
        relays = (*hubs, *paid) if problem.relay_price else problem.relays
        tried[hubs] = complete(Network(problem), hubs, relays, budget)
        work = min(TRIAL_WORK * len(problem.clients), budget.allows(share) / 16)
        improve(tried[hubs], hubs, relays, work, budget, noise)

    if len(candidates) <= 2 and not problem.relay_price:
        trial(tuple(candidates))
        return list(tried.items())
    left, best = budget.allows(share), tuple[int, ...]()
    trial(best)
    while len(best) < MOST_HUBS and budget.left:
        until, left = budget.spent + left / 2, left / 2
        for site in (site for site in candidates if site not in best):
            trial((*best, site))
            if budget.spent >= until or not budget.left:
                break
        candidates.sort(key=lambda site: (0, tried[*best, site].score) if (*best, site) in tried else (1,))
        if best == (best := min(tried, key=lambda hubs: tried[hubs].score)):
            break
    return sorted(tried.items(), key=lambda entry: entry[1].score)


def anneal(network: Network, hubs: Hubs, work: float, budget: Budget, noise: random.Random) -> Network:
    """The better of this design and one that was allowed to get dearer on its way."""
    problem, other, stages = network.problem, network.copy(), 10
    warmth = WARMTH * min(problem.steps(2 * line.price) for line in problem.instance.price_list.lines)
    for stage in reversed(range(stages)):
        improve(other, hubs, problem.relays, work / stages, budget, noise, warmth * stage / stages)
    return min(other, network, key=lambda one: one.score)


def improve(
    network: Network,
    hubs: Hubs,
    relays: Iterable[int],
    work: float,
    budget: Budget,
    noise: random.Random,
    warmth: float = 0,
) -> None:
    """Take some clients out and route them again, over and over. Without `warmth`, a change for the worse is undone."""
    router, clients, score = Router(network, hubs, relays), network.problem.clients, network.score
    ending: dict[int, list[Client]] = defaultdict(list)
    for client in clients:
        for site in client.demand.ends:
            ending[site].append(client)
    until = budget.spent + work
    while clients and budget.spent < until and budget.left:
        ruined, without, router.merging = _ruin(network, noise.choice(clients), ending, noise)
        if score.unrouted:
            lost = noise.choice([client for client in clients if client not in network.routes])
            names = network.problem.rivals.get(lost.group.name, ())
            ruined += [lost, *(client for name in names for client in network.of_service[name])]
        before = {client: network.remove(client) for client in dict.fromkeys(ruined)}
        turns = noise.sample(list(before), len(before))
        if noise.random() < 0.6:
            turns.sort(key=lambda client: -client.demand.size)
        allowed = score._replace(cost=score.cost + int(-warmth * math.log(1 - noise.random()) + noise.random()))
        for client in turns:
            if not (without and router.place(client, without)):
                router.place(client)
            if score.is_sound and network.cost > allowed.cost:
                break
        if (after := network.score) <= allowed:
            score = after
        else:
            network.restore(before)
        counting = len(network.links) if network.problem.options.limits.max_wavelengths else 0
        budget.spend(LEG_WORK * (router.legs_priced + 2 * len(turns) + counting + 5))
        router.legs_priced = 0


def _ruin(
    network: Network, client: Client, ending: dict[int, list[Client]], noise: random.Random
) -> tuple[list[Client], Sequence[Pair], Pair | None]:
    """Clients near this one, any pair of sites that they are to keep away from, and any whose links are to merge."""
    route, ends = network.routes.get(client), noise.sample(client.demand.ends, 2)
    kind, without, merging = noise.random(), [], None
    if route and kind < 0.5:
        link = noise.choice(route)[1]
        found = [rider for one in (network.links[link.pair] if kind < 0.2 else [link]) for rider in one.riders]
        without = [link.pair] if noise.random() < 0.5 else []
        merging = link.pair if kind < 0.1 else None
    elif kind < 0.8:
        found = min((ending[site] for site in ends), key=len)
    else:
        found = [other for site in ends for other in ending[site]]
    return [client, *noise.sample(found, min(len(found), MOST_RUINED))], without, merging
