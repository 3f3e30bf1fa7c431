"""`--prove`: the exact models against brute force and each other, and the proofs as a user meets them."""

import itertools
import json
import random
from pathlib import Path

import numpy as np
import pytest

import brute_force
import ringcode
from commands import command
from ringcode import CheckError, Group, Instance
from ringcode_engine.base.progress import Phase
from ringcode_engine.bounds.cheap import cheap_bound
from ringcode_engine.model.bound import Scope
from ringcode_engine.model.options import Limits, Options
from ringcode_engine.planning import proving
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.compiled import machine_code
from ringcode_engine.solvers.exact import gap, offers
from ringcode_engine.solvers.exact.network import Network
from ringcode_engine.solvers.exact.pricing import Prices, climb, exhaust
from ringcode_engine.solvers.exact.uncoded_hub import bound_by_groups
from support import chain


def mixed_ring(seed, sites, groups, g, most_rate, most_units=99):
    """Any kinds of group. Some sites may be in none, and the hub may be a member."""
    noise, ring, drawn = random.Random(seed), list("ABCDEFGHIJ"[:sites]), []
    while len(drawn) < groups:
        members = noise.sample(ring, noise.randint(2, min(sites, 4)))
        senders = members if noise.random() < 0.5 else members[: noise.randint(1, len(members) - 1)]
        receivers = members[noise.randint(0, 1) :]
        rates = {site: noise.randint(1, most_rate) for site in senders}
        if sum(rates.values()) <= most_units:
            drawn.append(Group(f"G{len(drawn)}", senders=rates, receivers=receivers))
    return Instance(g, drawn, ring, noise.choice(ring))


def closed(instance, options):
    """The bound and the cost of the plan that the solver reaches with no help from the search."""
    bound, plan, _ = gap.close_gap(instance, options, 2 * cheap_bound(instance, options) + 8)
    assert gap.acceptable(plan, options)
    return bound.value, gap.cost(plan, options)


@pytest.mark.parametrize("topology", ["hub", "unhubbed"])
@pytest.mark.parametrize("coding", [False, True])
def test_the_proofs_agree_with_brute_force(topology, coding):
    above_the_cheap_bound = 0
    asked = [("ports", Limits()), ("transceivers", Limits()), ("ports", Limits(max_taps=1))]
    if topology == "unhubbed":
        asked.append(("ports", Limits(relays=("A",))))
    for seed, (objective, limits) in itertools.product((0, 6, 11, 12), asked):
        instance = mixed_ring(seed, 3 + seed % 2, groups=2 + seed % 3, g=2 + seed // 6 % 3, most_rate=2, most_units=3)
        if topology == "hub" and seed == 11:  # too many ports to try everything
            circuits = [Group(site, senders={"H": 2}, receivers=[site]) for site in "ABC"]
            instance = Instance(3, circuits, hub="H")
        options = Options(topology, coding, limits, effort=0.1, minimise=objective)
        least = brute_force.cheapest(instance, topology, coding, objective, limits.max_taps, limits.relays)
        assert cheap_bound(instance, options) <= least
        assert closed(instance, options) == (least, least), instance
        above_the_cheap_bound += least > cheap_bound(instance, options)
    assert above_the_cheap_bound


@pytest.mark.parametrize("seed", range(8))
def test_branch_and_price_agrees_with_the_programme_over_every_kind_of_lightpath(seed, monkeypatch):
    instance = mixed_ring(seed, sites=6, groups=5, g=5, most_rate=3)
    options = Options("hub", coding=seed % 4 > 0, minimise="ports" if seed % 3 else "transceivers")
    monkeypatch.setattr(gap, "FEW_HUB_NODES", 99)
    least, cost = closed(instance, options)
    monkeypatch.setattr(gap, "FEW_HUB_NODES", 0)
    monkeypatch.setattr(offers, "MOST_EXHAUSTING", 1e9 * (seed % 2))
    assert closed(instance, options) == (least, cost) == (least, least)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("checked", [False, True])
def test_both_exact_pricings_find_the_best_lightpath(seed, checked, monkeypatch):
    monkeypatch.setattr(machine_code, "CHECKED", checked)
    noise, g = np.random.default_rng(seed), 5
    counts = (noise.random((4, 12)) < 0.4).astype(np.int64)
    cap, price = np.array([1, 1, *noise.integers(1, g + 1, 10)]), noise.random(12) - [1, 0, *[0] * 10]
    starts, floor = np.array([0, 1, 2, 4, 7, 7, 10, 12]), np.array([-np.inf, -np.inf, 0, 0, 0, 0, 0])
    tap_cost, most = np.array([0, 0, *noise.normal(1, 1, 5)]), noise.integers(1, g + 1, 4)
    prices = Prices(counts=counts, cap=cap, price=price, starts=starts, tap_cost=tap_cost, floor=floor, most=most, g=g)

    def value(slots):
        paid = price * np.minimum(slots @ counts, cap)
        return np.maximum([paid[a:b].sum() for a, b in itertools.pairwise(starts)] - tap_cost, floor).sum()

    best = max(value(np.array(slots)) for slots in itertools.product(*map(range, most + 1)) if sum(slots) <= g)
    found, ceiling, _ = exhaust(prices, -9.0, 1e9)
    assert ceiling == pytest.approx(best) == max(map(value, found))
    assert exhaust(prices, -9.0, 1.0)[1] == np.inf
    solved, gain = offers.Offers(most, g, Budget(Options(), Phase("")))._solved(prices, -9.0)
    assert gain - 9 == pytest.approx(best, abs=1e-4) == value(solved[0])
    climbed, values, _ = climb(prices, np.zeros((2, 4), np.int64), np.array([-1, 3]))
    assert values == pytest.approx(list(map(value, climbed)))


def open_ring():
    """Its optimum is 12, and the cheap bound is 11."""
    return ringcode.draw(g=8, n_max=4, r_max=3, groups=4, overlap=True, ring_size=4, trial=2)


def test_a_proof_is_stated_and_check_runs_it_again():
    ringcode.save(open_ring(), "ring.json")
    assert "No plan can have fewer than 11 ports; we have not proved that 12" in command("plan", "ring.json")
    assert "Status optimal. No plan can have fewer than its 12 ports, as a solver" in command(
        "plan", "ring.json", "--prove", "--out", "plan.json"
    )
    plan = json.loads(Path("plan.json").read_text())
    assert (plan["format"], plan["lower_bound"], plan["bound_method"]) == (2, 12, "solver")
    assert ringcode.load_plan(plan).to_dict().items() <= plan.items()
    assert "rests on a solver" in json.loads(command("check", "plan.json", "--json"))["unconfirmed"][0]
    again = json.loads(command("check", "plan.json", "--prove", "--json"))
    assert (again["status"], again["unconfirmed"]) == ("optimal", [])


def test_check_with_prove_refutes_a_false_proof():
    star = ringcode.plan(open_ring(), "star", prove=True, protection="duplicated").to_dict()
    assert (star["scheme"], star["lower_bound"], star["status"]) == ("star", 24, "feasible")
    assert ringcode.unconfirmed(ringcode.check(star, prove=True)) == []
    forged = star | {"lower_bound": star["ports"], "status": "optimal"}
    assert ringcode.unconfirmed(ringcode.check(forged))
    with pytest.raises(CheckError, match="the solver found a valid plan with 24 ports"):
        ringcode.check(forged, prove=True)


@pytest.mark.parametrize("topology", ["hub", "unhubbed"])
def test_a_cheaper_solution_becomes_a_checked_plan_that_repeats(topology, monkeypatch):
    instance = ringcode.draw(g=8, n_max=5, r_max=3, groups=5, overlap=True, ring_size=8 if topology == "hub" else 5)
    star = ringcode.plan(instance, "star", topology=topology)
    monkeypatch.setattr(proving.best, "plan", lambda *_: star)
    plans = []
    for _ in range(2):
        proving._proved_best.cache_clear()
        plans.append(ringcode.check(ringcode.plan(instance, topology=topology, prove=True, effort=0.2).to_dict()))
    proving._proved_best.cache_clear()
    assert plans[0] == plans[1]
    assert (plans[0].status, plans[0].uncoded_ports) == ("optimal", star.ports if plans[0].codes else None)
    assert plans[0].ports < star.ports


def test_a_proof_for_uncoded_plans_says_nothing_of_coded_ones():
    plan = ringcode.plan(chain(), coding=False, prove=True)
    assert (plan.lower_bound, plan.status, plan.uncoded_bound, plan.ports) == (10, "feasible", 12, 12)
    assert plan.to_dict()["uncoded_bound_method"] == "solver"


@pytest.mark.parametrize("limits", [{"max_hops": 2}, {"whole_clients": True}, {"max_taps": 1}, {"max_wavelengths": 4}])
def test_a_proved_plan_keeps_to_the_limits(limits):
    plan = ringcode.check(ringcode.plan(open_ring(), prove=True, effort=0.1, **limits).to_dict())
    assert plan.limits == Limits(**limits)
    assert 12 == plan.lower_bound <= plan.limited_bound <= plan.ports


def test_a_proof_without_time_or_room_keeps_the_cheap_bound():
    hurried = ringcode.plan(open_ring(), prove=True, time_limit=1e-6)
    assert (hurried.lower_bound, hurried.status, hurried.cut_short) == (11, "feasible", True)
    large = ringcode.plan(ringcode.draw(g=8, n_max=8, r_max=3, overlap=True), prove=True, effort=0.01)
    assert (large.bound_method, large.instance.notes[-1]) == ("site-counts", proving.TOO_LARGE)


def by_groups(instance, **options):
    options = Options("hub", coding=False, **options)
    network = Network.of(instance.with_hub(), Scope.of(options))
    return bound_by_groups(network, 0, 10**6, Budget(options, Phase("test")))


def test_the_bound_by_whole_groups_never_passes_an_uncoded_plan():
    tight = 0
    for seed in range(60):
        paper = ringcode.draw(
            g=3 + seed % 6, groups=1 + seed % 3, n_max=7, r_max=5, overlap=True, ring_size=8, trial=seed
        )
        instance = paper if seed % 4 else mixed_ring(seed, sites=7, groups=3, g=4, most_rate=3)
        minimise = "ports" if seed % 5 else "transceivers"
        plan = ringcode.plan(instance, topology="hub", coding=False, minimise=minimise, effort=0.2)
        bound = by_groups(instance, minimise=minimise)
        assert bound <= plan.objective
        tight += bound == plan.objective > cheap_bound(plan.instance, Options("hub", False, minimise=minimise))
    assert tight


@pytest.mark.parametrize("members", [5, 7, 9])
def test_every_member_can_be_thrifty_with_a_lightpath_for_each(members):
    """Each lightpath holds two neighbours' data, and a member taps every second one. That meets the bound."""
    group = Group("round", range(members), 4)
    sites = group.members * 2

    def neighbours(instance, options):
        builder = ringcode.PlanBuilder(instance, options)
        for place, site in enumerate(group.members):
            builder.light(site, ["Hub"], ringcode.data(group, site))
            both = ringcode.data(group, site) + ringcode.data(group, sites[place + 1])
            builder.light("Hub", sites[place + 2 : place + members : 2], both)
        return builder.build()

    instance = Instance(8, [group])
    assert by_groups(instance) == ringcode.plan(instance, neighbours, topology="hub", coding=False).ports


def test_a_proof_of_a_large_uncoded_hub_ring_narrows_its_gap_from_both_ends():
    instance = ringcode.draw(g=8, n_max=10, r_max=5, overlap=True, trial=4)
    plain, proved = (ringcode.plan(instance, topology="hub", coding=False, prove=prove) for prove in (False, True))
    assert proved.lower_bound + 5 < proved.uncoded_bound < proved.ports < plain.ports
