"""The search keeps its totals up to date move by move. These tests count them again from the trees alone."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest

from ringcode import Options
from ringcode_engine.solvers.compiled import machine_code
from ringcode_engine.solvers.search import anneal, grooming, moves, starts, tunings
from ringcode_engine.solvers.search.loading import unload
from ringcode_engine.solvers.search.problem import InService, Problem, Rules
from ringcode_engine.solvers.search.schedule import stretches
from ringcode_engine.solvers.search.state import NEVER
from ringcode_engine.solvers.search.traffic import Demand, Traffic

TUNING = tunings.BREAKING_TIES._replace(hot=0.26, cold=0.26, probes=2, focus=2)


@pytest.fixture(autouse=True, params=["checked", "compiled"])
def _mode(request, monkeypatch):
    monkeypatch.setattr(machine_code, "CHECKED", request.param == "checked")


def demand(rates, receivers):
    return Demand(tuple((site, range(rate)) for site, rate in rates.items()), receivers)


DEMANDS = (
    demand({0: 3, 1: 3, 2: 3, 4: 3}, (0, 1, 2, 4)),
    demand({1: 5, 3: 2}, (1, 3, 5)),
    demand({0: 2, 2: 1, 3: 4, 4: 2, 5: 2}, (0, 2, 3, 4, 5)),
    demand({2: 7}, (0, 4, 5)),
    demand({5: 1}, (1,)),
)
PLAIN = Problem(Traffic(8, 6, DEMANDS, grain=2))
PROBLEMS = {
    "plain": PLAIN,
    "hub": Problem(replace(PLAIN.traffic, hub=1)),
    "limits": replace(
        PLAIN, rules=Rules(max_hops=3, max_taps=2, relays=frozenset({0, 2, 3}), out_of_reach=frozenset({(1, 4)}))
    ),
    "links": replace(PLAIN, rules=Rules(link_load=4, fewest_transceivers=True)),
    "in service": replace(PLAIN, in_service=(InService(2, frozenset({0, 4}), 3, 1 << 5),)),
}


def started(problem, coding):
    net = anneal.Runs(problem, coding).begin(starts.fewest_hops(problem), seed=1).net
    next(stretches(net, TUNING, 1e9, Options()))
    net.turns.cells["weight"], net.bound = moves.weights(TUNING), -1
    anneal.advance(net, 1)
    return net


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
            group, _, _, size = (int(column[index]) for column in problem.traffic.pieces)
            if coding and not any((index, site) in passed_on for site in sites):
                coded[group].update(dict.fromkeys(sites, size))
            else:
                loads[path] += size
        loads[path] += sum(max(taken.values()) for taken in coded.values())
    sending, tapping = Counter(source for source, _ in taps), Counter(site for own in taps.values() for site in own)
    totals = {
        "ports": sending.total() + tapping.total() - paid,
        "overflow": sum(max(0, load - problem.traffic.g) for load in loads.values()),
    }
    if problem.rules.link_load:
        sites = problem.traffic.sites
        arcs = [(source, max((site - source) % sites for site in own)) for (source, _), own in taps.items()]
        links = Counter((source + step) % sites for source, span in arcs for step in range(span))
        links["most of the way round"] = sum(2 * span > sites for _, span in arcs)
        totals["crowding"] = sum(max(0, load - problem.rules.link_load) for load in links.values())
        totals["transceivers"] = (sending | tapping).total()
    return totals, dict(loads)


def check_totals(problem, net, coding):
    routing = routing_of(net)
    totals, loads = recount(problem, routing, coding)
    assert {name: getattr(net, name) for name in totals} == totals
    assert {path: load for path, load in enumerate(net.lightpaths.cells["load"]) if load} == loads
    assert problem.allows(np.array(routing))
    senders = enumerate(zip(*problem.traffic.pieces[:2], strict=True))
    wanted = {
        (index, site) for index, (group, sender) in senders for site in DEMANDS[group].receivers if site != sender
    }
    assert wanted <= {(piece, site) for piece, _, _, site in routing}


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("coding", [False, True])
def test_after_any_move_the_totals_equal_a_recount_and_the_rules_hold(name, coding):
    net, seen = started(PROBLEMS[name], coding), set()
    for _ in range(400):
        anneal.advance(net, net.work + 1)
        check_totals(PROBLEMS[name], net, coding)
        seen.add(net.holds.cells["via"].tobytes())
    assert len(seen) > 10


@pytest.mark.parametrize("move", moves.MOVES, ids=lambda move: move.__name__)
def test_each_move_changes_the_routing_and_keeps_the_totals(move):
    net = started(PLAIN, True)
    anneal.advance(net, 3000)
    net.turns.cells["had"] = [0 if other is move else np.inf for other in moves.MOVES]
    net.temperature, net.overflow_price, before = 5, 0, routing_of(net)
    for _ in range(40):
        anneal.advance(net, net.work + 300)
        check_totals(PLAIN, net, True)
    assert routing_of(net) != before


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("coding", [False, True])
def test_a_move_that_is_taken_back_leaves_no_trace(name, coding):
    net = started(PROBLEMS[name], coding)
    anneal.advance(net, 20_000)

    def state():
        taps, paths = net.taps.cells, net.lightpaths.cells
        tables = [net.holds.cells["via"], taps["users"], taps["listed"], taps["closed"], paths["load"], paths["taps"]]
        tables += [table.cells for table in (net.rides, net.taken, net.coded, net.links, net.depths, net.sites)]
        return [table.tolist() for table in tables], net.ports, net.transceivers, net.overflow, net.crowding

    before, rejected = state(), 0
    for _ in range(300):
        net.temperature = -2  # only a move that saves much is kept
        anneal.advance(net, net.work + 1)
        if net.cost <= net.allowed and state() != before:
            before = state()
        rejected += abs(net.cost) < 1e-6
        assert state() == before
    assert rejected > 250


@pytest.mark.parametrize("name", ["plain", "limits", "links"])
def test_a_network_that_is_unloaded_is_empty(name):
    net = started(PROBLEMS[name], True)
    anneal.advance(net, 5000)
    unload(net)
    assert (net.ports, net.transceivers, net.overflow, net.crowding, net.lateness) == (0, 0, 0, 0, 0)
    assert not any(
        table.cells.view(np.uint8).any() for table in (net.rides, net.taken, net.coded, net.links, net.depths)
    )
    assert net.outgoing[len(net.sites), 0] == len(net.lightpaths)


def test_the_grooming_keeps_its_totals():
    streams = [
        (size, dict.fromkeys(sites, size)) for size, sites in [(3, (0, 1)), (2, (1, 2, 3)), (4, (0, 3)), (1, (2,))]
    ]
    legs = [(stream, site, size) for stream, (size, sites) in enumerate(streams * 3) for site in sites]
    sizes = np.array([size for size, _ in streams * 3])
    board, seen = grooming.new_board(np.arange(12), sizes, *np.transpose(legs), g=8, max_taps=3, seed=1), set()
    grooming.groom(board, dense=True, work=1, options=Options())
    board.temperature, board.step_end = 1, NEVER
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
