"""Solving the programme with HiGHS, for a whole ring or for a part of it, within counted work."""

import itertools
import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from ringcode_engine.kit.highs import loaded, run, solutions, start_from
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.programme import SOUND, whole
from ringcode_engine.solvers.links.flows import FlowModel, legs_towards
from ringcode_engine.solvers.links.heuristic import Hubs
from ringcode_engine.solvers.links.model import Model
from ringcode_engine.solvers.links.network import Network
from ringcode_engine.solvers.links.paths import Path, path_to, paths
from ringcode_engine.solvers.links.problem import Client, Demand, Leg, Pair, Problem

# The work of HiGHS, which is counted from the coefficients of a programme and the iterations of the simplex method.
BUILDING, ITERATION, ROOT, NODE = 2e4, 3e5, 2500, 2500
PART_NODES = 20
LEG_COEFFICIENTS = 7  # a leg brings about so many
IN_FRACTIONS = 4  # times as large a programme can be solved if it may have fractions
MOST_RELAYS = 2  # on a path, where there are too many to list them all
MOST_LISTED_RELAYS = 4
_QUICK = {"mip_allow_restart": False, "mip_pscost_minreliable": 0}
"""Restarts and strong branching were measured to halve the designs that a given time finds."""


class Part(NamedTuple):
    """The clients that a programme may move, and where to."""

    clients: Sequence[Client]
    hubs: Hubs
    most_relays: int = MOST_RELAYS
    may_join: Callable[[Pair], bool] = lambda pair: True
    nodes: int | None = PART_NODES
    """`None` for as many as its work allows."""


class Solved(NamedTuple):
    network: Network | None
    bound: float
    """No design that the part allows costs less."""


def root_work(coefficients: int) -> float:
    return float(ROOT * coefficients**1.5)


def _most_legs(work: float) -> int:
    return int((work / ROOT) ** (2 / 3) / LEG_COEFFICIENTS)


def goals(problem: Problem) -> list[tuple[Demand, int]]:
    """Each demand with each of its sinks, as often as the programme has variables for it."""
    goals = [(client.demand, sink) for client in problem.clients for sink in client.demand.sinks]
    return [*{goal for goal in goals if not goal[0].sinks[1:]}, *(goal for goal in goals if goal[0].sinks[1:])]


def whole_ring(problem: Problem, hubs: Hubs, work: float) -> Part | None:
    """With every path there is, or else those through the most of these hubs that so much work can solve."""
    every = Part(problem.clients, problem.relays, len(problem.relays), nodes=None)
    fewer = (Part(problem.clients, hubs[:count], nodes=None) for count in range(len(hubs), 0, -1))
    return _first_within(problem, (every, *fewer), work)


def along_listed(network: Network, work: float) -> Part | None:
    """Only between sites that a link in service joins, on paths as long as so much work can solve."""
    problem, pairs = network.problem, {link.pair for link in network.in_service}
    ends = Counter(itertools.chain(*pairs))
    relays = tuple(site for site in problem.relays if ends[site] > 1)
    parts = (Part(problem.clients, relays, most, pairs.__contains__, None) for most in range(MOST_LISTED_RELAYS, 0, -1))
    return _first_within(problem, parts, work)


def _first_within(problem: Problem, parts: Iterable[Part], work: float) -> Part | None:
    distinct, most_legs = goals(problem), _most_legs(work)
    for part in parts:
        found = (
            path for goal in distinct for path in paths(problem, *goal, part.hubs, part.most_relays, part.may_join)
        )
        if sum(map(len, itertools.islice(found, most_legs + 1))) <= most_legs:
            return part
    return None


def has_every_path(problem: Problem, part: Part) -> bool:
    is_long_enough = part.most_relays >= min(len(problem.relays), problem.most_hops - 1)
    return part.nodes is None and {*part.hubs} >= {*problem.relays} and is_long_enough


def some_sites(network: Network, hubs: Hubs, size: int, noise: random.Random) -> Part:
    """Sites that talk to each other, with about so many demands. Links elsewhere may change, but not multiply."""
    problem, sites, free = network.problem, set[int](), dict[Client, None]()
    ending: dict[int, list[Client]] = defaultdict(list)
    between: Counter[Pair] = Counter()
    for client in problem.clients:
        for site in client.demand.ends:
            ending[site].append(client)
        between.update({Leg(client.demand.source, sink, 0).pair: client.demand.size for sink in client.demand.sinks})
    others = sorted(ending.keys() - set(hubs)) or sorted(ending)
    is_closed = noise.random() < 0.5  # so that only the clients among these sites and the hubs move, and more sites fit
    unseen, near = noise.sample(others, len(others)), list[int]()
    while unseen and _weight(free) < size:
        near = [site for site in near if site in unseen]
        site = noise.choice(near) if near and noise.random() < 0.9 else unseen[0]
        unseen.remove(site)
        sites.add(site)
        near += (other for client in ending[site] for other in client.demand.ends)
        inside = sites.union(hubs)
        free |= dict.fromkeys(one for one in ending[site] if not is_closed or inside.issuperset(one.demand.ends))
    clients = [*free, *(client for client in problem.clients if client not in network.routes and client not in free)]
    if _weight(clients) > 2 * size:  # as where one site has most of the traffic
        clients = noise.sample(clients, max(1, len(clients) * 2 * size // _weight(clients)))
    relayed = Counter(
        leg.start for one in clients for leg, _ in network.routes.get(one, ()) if leg.start != one.demand.source
    )
    fresh = [site for site in noise.sample(sorted(sites), len(sites)) if site in problem.relays][:1]
    own = tuple(dict.fromkeys([*(site for site, _ in relayed.most_common(2)), *hubs[:2]]))[:2]
    own += tuple(site for site in (*noise.sample(hubs, len(hubs)), *fresh) if site not in own)[: noise.randrange(2)]
    worthwhile = min(line.slots for line in problem.instance.price_list.lines) / 5

    def may_join(pair: Pair) -> bool:
        is_inside = sites.union(hubs, own).issuperset(pair)
        is_useful = between[pair] >= worthwhile or any(site in own for site in pair) or not own
        return bool(network.links.get(pair)) or (is_inside and is_useful)

    return Part(clients, own, may_join=may_join)


def _weight(clients: Collection[Client]) -> int:
    """The sets of paths that the programme has for them."""
    alike = {client.demand for client in clients if not client.demand.sinks[1:]}
    return len(alike) + sum(len(client.demand.sinks) for client in clients if client.demand.sinks[1:])


def solve(
    network: Network, parts: Sequence[Part], work: float, budget: Budget, ceiling: int | None = None
) -> list[Solved]:
    """The parts side by side, each from the design as it is. Any design within a `ceiling` will do."""
    models = [_model(network, part) for part in parts]
    solvers = {
        model: _loaded(model, network.problem, part.nodes, work)
        for model, part in zip(models, parts, strict=True)
        if model.is_possible and model.flows
    }
    for model, highs in solvers.items():
        if ceiling is not None:
            highs.setOptionValue("objective_bound", ceiling - model.constant + 0.5)
            highs.setOptionValue("mip_max_improving_sols", 1)
        elif network.score.is_sound:
            start_from(model.problem, model.values(network))
    if solvers:
        run(*solvers.values())
    building = sum(highs.getNumNz() for highs in solvers.values()) + 4 * len(parts) * len(network.routes) + 500
    budget.spend(max(map(_work, solvers.values()), default=0) + BUILDING * building)
    return [_outcome(model) if model in solvers else Solved(None, math.inf) for model in models]


def flow_legs(problem: Problem, most: int) -> int:
    """Those of the programme without paths, counted up to so many."""
    every = (leg for goal in goals(problem) for leg in legs_towards(problem, *goal))
    return sum(1 for _ in itertools.islice(every, most))


def solve_flows(best: Network, work: float) -> Solved:
    """A bound on all designs, from a search for one that is cheaper than this, or else from fractions of links."""
    problem, most = best.problem, _most_legs(work)
    legs = flow_legs(problem, most * IN_FRACTIONS + 1)
    if legs > most * IN_FRACTIONS or not (model := FlowModel(problem)).is_possible:
        return Solved(None, 0)
    if legs > most:
        run(highs := loaded(model.problem, solve_relaxation=True, parallel="off", time_limit=_seconds(problem)))
        is_solved = highs.getModelStatus().name == "kOptimal"
        return Solved(None, whole(highs.getInfo().objective_function_value) if is_solved else 0)
    highs = _loaded(model, problem, None, work)
    highs.setOptionValue("objective_bound", best.cost - 0.5)
    highs.setOptionValue("mip_heuristic_effort", 0.0)
    run(highs)
    network, bound = _outcome(model)
    return Solved(network, min(best.cost, bound))


def _model(network: Network, part: Part) -> Model:
    problem, present = network.problem, defaultdict[tuple[Demand, int], list[Path]](list)
    for client in (client for client in part.clients if client in network.routes):
        for sink in client.demand.sinks:
            present[client.demand, sink].append(path_to(sink, network.routes[client]))

    @cache
    def paths_to(demand: Demand, sink: int) -> Iterable[Path]:
        allowed = paths(problem, demand, sink, part.hubs, part.most_relays, part.may_join)
        return dict.fromkeys([*allowed, *present[demand, sink]])

    return Model(network.copy(without=set(part.clients)), part.clients, paths_to)


def _loaded(model: Model, problem: Problem, nodes: int | None, work: float) -> Any:
    highs = loaded(model.problem, mip_rel_gap=0.0, parallel="off", time_limit=_seconds(problem), **_QUICK)
    size = highs.getNumNz()
    highs.setOptionValue("mip_max_nodes", nodes or max(1, int((work - root_work(size)) / (NODE * size + 1e5))))
    return highs


def _work(highs: Any) -> float:
    return float(ITERATION * max(0, highs.getInfo().simplex_iteration_count) + 2 * BUILDING * highs.getNumNz())


def _seconds(problem: Problem) -> float:
    return max(problem.options.seconds_left, 0.01)


def _bound(model: Model) -> float:
    highs = model.problem.solverModel
    status, bound = highs.getModelStatus().name, highs.getInfo().mip_dual_bound
    if status == "kInfeasible":
        return math.inf
    return whole(bound) + model.constant if status in SOUND and math.isfinite(bound) else 0


def _outcome(model: Model) -> Solved:
    found = solutions(model.problem)
    return Solved(model.network(found[0]) if found else None, _bound(model))
