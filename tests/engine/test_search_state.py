"""The search keeps its totals up to date move by move. These tests count them again from the trees alone."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest

from ringcode import Options
from ringcode_engine.solvers.search import anneal, grooming, moves, starts
from ringcode_engine.solvers.search.problem import Demand, InService, Problem, Rules
from ringcode_engine.solvers.search.schedule import steps


def demand(rates, receivers):
    return Demand(tuple((site, range(rate)) for site, rate in rates.items()), receivers)


DEMANDS = (
    demand({0: 3, 1: 3, 2: 3, 4: 3}, (0, 1, 2, 4)),
    demand({1: 5, 3: 2}, (1, 3, 5)),
    demand({0: 2, 2: 1, 3: 4, 4: 2, 5: 2}, (0, 2, 3, 4, 5)),
    demand({2: 7}, (0, 4, 5)),
    demand({5: 1}, (1,)),
)
PLAIN = Problem(8, 6, DEMANDS, grain=2)
PROBLEMS = {
    "plain": PLAIN,
    "hub": replace(PLAIN, rules=Rules(hub=1)),
    "limits": replace(
        PLAIN, rules=Rules(max_hops=3, max_taps=2, relays=frozenset({0, 2, 3}), out_of_reach=frozenset({(1, 4)}))
    ),
    "links": replace(PLAIN, rules=Rules(link_load=4, fewest_transceivers=True)),
    "in service": replace(PLAIN, in_service=(InService(2, frozenset({0, 4}), 3, 1 << 5),)),
}


def started(problem, coding):
    run = anneal.Run(problem, starts.fewest_hops(problem), coding, seed=1)
    next(steps(run.net, anneal.TUNING, 1, Options()))
    run.net.bound = -1
    run.advance(0)
    return run


def routing_of(net):
    via, source = net.holds.cells["via"], net.lightpaths.cells["source"]
    found = [(piece, source[via[piece, site]], via[piece, site], site) for piece, site in np.argwhere(via >= 0)]
    return sorted(found, key=lambda delivery: net.holds.cells["depth"][delivery[0], delivery[3]])


def recount(problem, routing, coding):
    riders, passed_on = defaultdict(lambda: defaultdict(list)), {(piece, source) for piece, source, _, _ in routing}
    for piece, source, path, site in routing:
        riders[source, path][piece].append(site)
    loads = Counter({path: old.load for path, old in enumerate(problem.in_service)})
    taps = {(old.source, path): set(old.taps) for path, old in enumerate(problem.in_service)}
    paid = sum(1 + len(old.taps) for old in problem.in_service)
    for (source, path), takers in riders.items():
        taps.setdefault((source, path), set()).update(site for sites in takers.values() for site in sites)
        coded = defaultdict(Counter)
        for index, sites in takers.items():
            piece = problem.pieces[index]
            if coding and not any((index, site) in passed_on for site in sites):
                coded[piece.group].update(dict.fromkeys(sites, piece.size))
            else:
                loads[path] += piece.size
        loads[path] += sum(max(taken.values()) for taken in coded.values())
    sending, tapping = Counter(source for source, _ in taps), Counter(site for own in taps.values() for site in own)
    totals = {
        "ports": sending.total() + tapping.total() - paid,
        "overflow": sum(max(0, load - problem.g) for load in loads.values()),
    }
    if problem.rules.link_load:
        links = Counter(
            (source + step) % problem.sites
            for (source, _), own in taps.items()
            for step in range(max((site - source) % problem.sites for site in own))
        )
        totals["crowding"] = sum(max(0, load - problem.rules.link_load) for load in links.values())
        totals["transceivers"] = (sending | tapping).total()
    return totals, dict(loads)


def check_totals(problem, run, coding):
    net, routing = run.net, routing_of(run.net)
    totals, loads = recount(problem, routing, coding)
    assert {name: getattr(net, name) for name in totals} == totals
    assert {path: load for path, load in enumerate(net.lightpaths.cells["load"]) if load} == loads
    assert problem.allows(routing)
    wanted = {(index, site) for index, piece in enumerate(problem.pieces) for site in problem.takers(piece)}
    assert wanted <= {(piece, site) for piece, _, _, site in routing}


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("coding", [False, True])
def test_after_any_move_the_totals_equal_a_recount_and_the_rules_hold(name, coding):
    run, seen = started(PROBLEMS[name], coding), set()
    for _ in range(400):
        run.advance(run.net.work + 1)
        check_totals(PROBLEMS[name], run, coding)
        seen.add(run.net.holds.cells["via"].tobytes())
    assert len(seen) > 10


@pytest.mark.parametrize("move", moves.MOVES, ids=lambda move: move.__name__)
def test_each_move_changes_the_routing_and_keeps_the_totals(move):
    run = started(PLAIN, True)
    run.advance(20_000)
    run.net.turns.cells["had"] = [0 if other is move else np.inf for other in moves.MOVES]
    run.net.temperature, before = 5, routing_of(run.net)
    for _ in range(40):
        run.advance(run.net.work + 300)
        check_totals(PLAIN, run, True)
    assert routing_of(run.net) != before


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("coding", [False, True])
def test_a_move_that_is_taken_back_leaves_no_trace(name, coding):
    run = started(PROBLEMS[name], coding)
    run.advance(20_000)
    net = run.net

    def state():
        taps, paths = net.taps.cells, net.lightpaths.cells
        tables = [net.holds.cells["via"], taps["users"], taps["listed"], taps["closed"], paths["load"], paths["taps"]]
        tables += [table.cells for table in (net.rides, net.taken, net.coded, net.links, net.depths, net.sites)]
        return [table.tolist() for table in tables], net.ports, net.transceivers, net.overflow, net.crowding

    before, rejected = state(), 0
    for _ in range(300):
        net.temperature = -2  # only a move that saves much is kept
        run.advance(net.work + 1)
        if net.cost <= net.allowed and state() != before:
            before = state()
        rejected += abs(net.cost) < 1e-6
        assert state() == before
    assert rejected > 250


def test_the_grooming_keeps_its_totals():
    streams = [
        (size, dict.fromkeys(sites, size)) for size, sites in [(3, (0, 1)), (2, (1, 2, 3)), (4, (0, 3)), (1, (2,))]
    ]
    board, seen = grooming.first_fit_board(streams * 3, 8, 3, seed=1), set()
    next(steps(board, grooming.TUNING._replace(hot=1), 1, Options()))
    board.bound = 0
    for _ in range(500):
        grooming.advance(board, board.work + 1)
        legs = board.legs.cells[["stream", "site", "path"]].tolist()
        loads = Counter()
        for stream, path in {(stream, path) for stream, _, path in legs}:
            loads[path] += (streams * 3)[stream][0]
        taps = Counter(path for _, path in {(site, path) for _, site, path in legs})
        assert board.ports == len(taps) + taps.total()
        assert board.overflow == sum(max(0, load - 8) for load in loads.values())
        assert max(taps.values()) <= 3
        seen.add(tuple(legs))
    assert len(seen) > 10
