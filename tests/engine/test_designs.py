"""Designs in cards and money: that they are the cheapest, meet each need, and say why when they cannot."""

import json
import math
import random
import re
from dataclasses import replace

import pytest

import ringcode
from designs import PRICES, cheapest_cost, circuit, is_tiny, random_request, square
from ringcode import Group, Instance
from ringcode_engine.base import progress
from ringcode_engine.planning.request import Request
from ringcode_engine.samples.examples import metro_priced, metro_services
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.links.heuristic import complete
from ringcode_engine.solvers.links.network import Network
from ringcode_engine.solvers.links.problem import Problem
from ringcode_engine.solvers.links.solving import solve_flows
from ringcode_engine.verify.limits import fullest_groomed, relaying_sites
from support import chain, cli


def links(plan):
    rows = ringcode.tables(plan)["links"]
    return sorted(f"{row.a_end}{row.z_end} {row.line} {row.protection}" for row in rows.itertuples())


def reasons(instance, **options):
    with pytest.raises(ringcode.LimitError) as raised:
        ringcode.plan(instance, effort=0.05, **options)
    assert not raised.value.nearest.findings.faults
    return str(raised.value)


def planned(instance, **options):
    try:
        return ringcode.plan(instance, **options)
    except ringcode.LimitError:
        return None


TINY = [seed for seed in range(140) if is_tiny(random_request(seed)[0])]


@pytest.mark.parametrize("seed", [*TINY, 910])  # in the last, three slow links have to become one fast one
def test_a_tiny_ring_costs_what_trying_everything_gives(seed):
    instance, options = random_request(seed)
    plan = planned(instance, equipment="ordinary", **options)
    cost = plan.cost if plan else math.inf
    below = cost + 1 if plan else 70  # where there is no design, trying the dearest ones too would take minutes
    assert cheapest_cost(instance, **options, below=below) == cost
    if plan:
        assert replace(plan, solver_cost_bound=0).cost_bound <= plan.cost_bound <= cost
        assert (plan.cost_status == "optimal") == (plan.cost_bound == cost)
        problem = Problem(instance, Request.of(instance, equipment="ordinary", **options).options)
        dear = complete(Network(problem), (), problem.relays, Budget(problem.options, progress.Phase("")))
        assert problem.money(solve_flows(dear, 1e9).bound) <= cost


@pytest.mark.parametrize("seed", range(14))
def test_each_level_of_equipment_is_no_dearer_and_its_plan_can_be_stored_and_grown(seed):
    instance, options = random_request(seed, most_sites=6, most_services=6)
    ringcode.save(instance, "ring.xlsx")
    assert ringcode.load("ring.xlsx") == instance
    plans = [
        planned(instance, equipment=level, effort=0.02, **options) for level in ("ordinary", "splitters", "coding")
    ]
    costs = [plan.cost if plan else math.inf for plan in plans]
    assert costs == sorted(costs, reverse=True)
    larger = replace(instance, groups=(*instance.groups, Group("new", instance.ring[:2], 3)))
    for plan in filter(None, plans):
        ringcode.save(plan, "plan.json")
        assert ringcode.check("plan.json").to_dict() == plan.to_dict()
        assert ringcode.plan(instance, keep="plan.json", effort=0.02, **options).lightpaths == plan.lightpaths
        if grown := planned(larger, keep="plan.json", effort=0.02, **options):
            ringcode.save(grown, "grown.json")
            assert ringcode.check("grown.json", keep="plan.json").equipment == plan.equipment


def test_splitters_and_coding_each_save_cards_where_they_can():
    television = Instance(8, [Group("tv", senders={"A": 8}, receivers=list("BCD"))])
    assert [ringcode.plan(television, equipment=level).cost for level in ("ordinary", "splitters")] == [6, 4]
    meeting = Instance(2, [Group("all", list("ABCDE"), 1)])
    costs = [
        ringcode.plan(meeting, equipment=level, max_hops=2, relays=["A"]).cost for level in ("splitters", "coding")
    ]
    assert costs[1] < costs[0]


def test_ordinary_equipment_carries_every_kind_of_service_on_links():
    plan = ringcode.plan(metro_services(), equipment="ordinary", effort=0.1)
    assert not plan.codes
    assert plan.cost == plan.cards == len(plan.lightpaths)
    for number in set(plan.links):
        one, other = (path for path, link in zip(plan.lightpaths, plan.links, strict=True) if link == number)
        assert ((one.source,), one.receivers, one.wavelength) == (other.receivers, (other.source,), other.wavelength)


def test_clients_that_do_not_divide_a_line_are_packed_into_single_links():
    three = Instance(80, [circuit("big", "AB", 5, "40GbE")])  # 155 slots, but only two clients fit 80
    plan = ringcode.plan(three, equipment="ordinary")
    assert (plan.cards, plan.cost_status) == (6, "optimal")


def test_each_link_gets_the_cheapest_line_that_holds_it_and_reaches():
    heavy = circuit("near", "AB", 3, "100GbE"), circuit("light", "CD")
    plan = ringcode.plan(square(*heavy))
    assert links(plan) == ["AB 400G none", "CD 100G none"]
    assert (plan.cost, plan.cost_status) == (22_000 + 12_000 + 6 * 1200 + 2 * 300, "optimal")
    protected = square(replace(heavy[0], protection="switched"), km=(12, 30, 30, 30))  # 90 km the long way
    assert links(ringcode.plan(protected)) == ["AB 100G switched"] * 3


@pytest.mark.parametrize(("price", "relays"), [(0, 1), (23_999, 1), (36_001, 0)])
def test_a_site_gets_a_switch_only_if_that_pays(price, relays):
    mesh = square(*(circuit(ends, ends) for ends in ("AB", "AC", "AD", "BC", "BD", "CD")), relay_site=price)
    plan = ringcode.plan(mesh)
    assert min(len(relaying_sites(plan)), 1) == relays
    assert plan.cost == 12 * 300 + min(72_000, 36_000 + price)


def test_cards_that_are_free_are_not_wasted():
    mesh = [circuit(ends, ends) for ends in ("AB", "AC", "AD", "BC", "BD", "CD")]
    plan = ringcode.plan(square(*mesh, lines=[{"name": "own", "slots": 80}], relay_site=0))
    assert (plan.cards, plan.cost, plan.cost_status) == (6, 12 * 300, "optimal")


def test_a_users_own_scheme_is_priced_too():
    def mine(instance, options):
        return ringcode.plan(ringcode.load(instance, prices="none", g=instance.g), "unicast")

    assert ringcode.plan(square(circuit("x", "AB")), mine).cost == 12_600


def test_of_designs_with_one_cost_the_fullest_groomed_link_has_the_most_room():
    plan = ringcode.plan(Instance(80, [circuit("many", "AB", 12)]), equipment="ordinary")
    assert sorted(len(path.slots) for path in plan.lightpaths) == [48] * 4


def test_headroom_is_left_on_every_link_that_clients_share():
    ring = Instance(80, [circuit("many", "AB", 10), circuit("whole", "AB", 1, "100GbE")])
    assert ringcode.plan(ring, equipment="ordinary").cards == 4
    for options in ({"equipment": "ordinary"}, {"equipment": "splitters"}, {"whole_clients": True}):
        plan = ringcode.plan(ring, headroom=20, effort=0.05, **options)
        assert (plan.cards, fullest_groomed(plan)) == (6, 0.5)
    assert fullest_groomed(ringcode.plan(Instance(80, ring.groups[:1]), headroom=20, effort=0.05)) <= 0.8


def test_a_service_gets_at_least_its_own_protection_and_the_option_is_for_the_others():
    ring = square(
        circuit("safe", "AB", protection="duplicated"), circuit("any", "CD"), circuit("bare", "BC", protection="none")
    )
    assert links(ringcode.plan(ring, max_hops=1)) == ["AB 100G duplicated"] * 2 + ["BC 100G none", "CD 100G none"]
    assert links(ringcode.plan(ring, max_hops=1, protection="switched"))[2:] == ["BC 100G none", "CD 100G switched"]


def test_a_delay_limit_buys_a_direct_link():
    star = [circuit(ends, ends) for ends in ("AB", "AC", "BC")]
    assert ringcode.plan(square(*star, relay_site=0), relays=["A"]).cards == 4
    plan = ringcode.plan(square(*star[:2], replace(star[2], max_delay_ms=0.04), relay_site=0), relays=["A"])
    assert (plan.cards, plan.delays_ms["BC"]) == (6, 0.0392)


def test_diverse_services_go_opposite_ways_round_the_ring():
    plan = ringcode.plan(square(circuit("main", "BC"), circuit("spare", "BC", diverse_from="main")))
    assert sorted(ringcode.tables(plan)["links"]["working_route"]) == ["B - A - D - C", "B - C"]
    assert set(ringcode.tables(plan)["cuts"]["services_lost"]) == {1}


def test_a_horseshoe_is_dual_homed_by_two_diverse_services():
    homed = square(circuit("west", "BA"), circuit("east", "BD", diverse_from="west"), km=(12, 8, 30, None))
    tables = ringcode.tables(ringcode.plan(homed))
    assert list(tables["links"]["working_route"]) == ["A - B", "B - C - D"]
    assert list(tables["cuts"]["services_lost"]) == [1, 1, 1]


@pytest.mark.parametrize("scheme", ["best", "star", "unicast"])
def test_needs_and_open_spans_hold_without_equipment_too(scheme):
    groups = [circuit("a", "AD"), circuit("b", "BC")]
    plan = ringcode.plan(Instance(80, groups, list("ABCD"), km=(12, 8, 30, None)), scheme, effort=0.05)
    assert (plan.equipment, plan.fibres, plan.delays_ms["a"] >= 0.245) == (None, 2, True)
    groups[0] = replace(groups[0], protection="switched")
    plan = ringcode.plan(Instance(80, groups, list("ABCD")), scheme, effort=0.05)
    assert ringcode.tables(plan)["services"]["protection_achieved"][0] == "switched"
    ringcode.save(plan, "plan.json")
    assert ringcode.check("plan.json").ports == plan.ports


def test_a_column_of_no_protection_changes_no_plan():
    bare = replace(metro_services(), groups=[replace(group, protection="none") for group in metro_services().groups])
    assert ringcode.plan(bare, effort=0.05).lightpaths == ringcode.plan(metro_services(), effort=0.05).lightpaths


TWINS = circuit("x", "BC"), circuit("y", "BC", diverse_from="x")
SHORT_REACH = [{"name": "100G", "slots": 80, "price": 1, "reach_km": 15}]


@pytest.mark.parametrize(
    ("instance", "options", "reason"),
    [
        (
            square(circuit("x", "AC", max_delay_ms=0.05)),
            {},
            "'x' may take at most 0.05 ms, but light needs 0.098 ms for the 20 km",
        ),
        (
            square(circuit("x", "AC", max_delay_ms=0.1), lines=SHORT_REACH),
            {},
            "'x' may take at most 0.1 ms, but it has to pass a relay",
        ),
        (
            square(circuit("x", "AC"), lines=SHORT_REACH),
            {"relays": []},
            "'x' cannot be carried: no line .* from 'A' to 'C'.*relax relays",
        ),
        (ringcode.load(square(*TWINS), hub="A"), {}, "'y' must be diverse from 'x', but both depend on the hub, 'A'"),
        (square(*TWINS, lines=SHORT_REACH), {}, "every two routes share a span or a relay site"),
        (square(circuit("x", "AB", protection="switched"), lines=SHORT_REACH), {}, "'x' cannot .* the long way round"),
        (
            square(circuit("x", "AC"), circuit("y", "BD", diverse_from="x"), km=(1, 1, 1, None)),
            {},
            "'y' must be diverse from 'x', but the ring is open, .* between 'B' and 'C'",
        ),
        (
            square(circuit("x", "AB", 5, "100GbE")),
            {"max_wavelengths": 1, "max_km": 20},
            "max_wavelengths=1 is in the way",
        ),
    ],
)
@pytest.mark.parametrize("equipment", ["ordinary", "coding"])
def test_what_cannot_be_met_names_the_service_and_the_reason(instance, options, reason, equipment):
    assert re.search(reason, reasons(instance, equipment=equipment, **options))


def test_another_scheme_is_held_to_the_needs_and_to_the_equipment():
    ring = square(circuit("a", "AB"), circuit("b", "AC"), circuit("c", "AD"), circuit("quick", "BC", max_delay_ms=0.05))
    assert "Service 'quick' may take at most 0.05 ms, but takes" in reasons(ring, scheme="star")
    assert ringcode.plan(ring, "unicast").cards == 8
    assert "has several taps, which equipment='ordinary'" in reasons(chain(), scheme="ffd", equipment="ordinary")
    rows = ringcode.compare(ring, hop_limits=False).rows()
    breaks = {row["scheme"]: row["breaks"] for row in rows}
    assert (rows[0]["cost"], breaks["best"], breaks["star"]) == (ringcode.plan(ring).cost, "", "needs")


def test_a_comparison_gives_the_bound_that_holds_with_coding_too():
    ring = square(circuit("a", "AB"), circuit("b", "AC"), circuit("c", "BC"))
    comparison = ringcode.compare(ring, equipment="coding", hop_limits=False)
    assert (comparison.bounding.scheme, comparison.bounding.coding) == ("best", True)
    assert comparison.to_dict()["cost_bound"] == ringcode.plan(ring, equipment="coding").cost_bound


@pytest.mark.parametrize(
    ("make", "options", "fault"),
    [
        (lambda: square(circuit("x", "AB"), relay_site=-1), {}, "relay_site is -1, but must be a number from 0"),
        (
            lambda: square(Group("x", ["A", "B"], 400)),
            {},
            "takes 400 slots, and the fastest line has 320. Add a faster",
        ),
        (lambda: Instance(8, [circuit("x", "AB", 2, "40GbE")]), {"equipment": "ordinary"}, "takes 31 slots"),
        (lambda: square(circuit("main", "AB"), circuit("y", "AB", diverse_from="mian")), {}, "Did you mean 'main'"),
        (lambda: square(circuit("x", "AB", diverse_from="x")), {}, "diverse from itself"),
        (lambda: square(circuit("x", "AB", protection="switched"), km=(1, 1, None, 1)), {}, "Ask for two diverse"),
        (lambda: square(circuit("x", "AB"), km=(1, 1, None, 1)), {"protection": "switched"}, "Drop protection"),
        (lambda: square(circuit("x", "AB"), km=(None, 1, None, 1)), {}, "after 'A' and 'C' are open"),
        (lambda: square(circuit("x", "AB", max_delay_ms=1), km=None), {}, "needs the length of each span"),
        (lambda: square(circuit("x", "AB")), {"fibres": 1}, "needs two fibres"),
        (chain, {"equipment": "splitters", "topology": "unhubbed", "scheme": "one-hub"}, "equipment='coding'"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_the_fix(make, options, fault):
    with pytest.raises(ringcode.InputError, match=fault):
        ringcode.plan(make(), **options)


def busy_ring(sites=10, services=50):
    noise, ring = random.Random(3), [f"S{site}" for site in range(sites)]
    groups = [circuit(f"c{number}", noise.sample(ring, 2), noise.randint(1, 3)) for number in range(services)]
    return Instance(groups=groups, ring=ring, km=[9] * sites, prices=PRICES)


def test_a_seed_repeats_in_another_process_and_progress_is_shown(monkeypatch):
    shown, spend = set(), Budget.spend
    monkeypatch.setattr(Budget, "spend", lambda *given: (spend(*given), shown.add(progress.current())))
    plan = ringcode.plan(busy_ring(), effort=0.2, seed=5)
    assert len({text for text in shown if "designing" in text and "%" in text}) > 5
    ringcode.save(busy_ring(), "ring.json")
    again = json.loads(cli("plan", "ring.json", "--effort", 0.2, "--seed", 5, "--json").stdout)
    assert again["lightpaths"] == plan.to_dict()["lightpaths"]


@pytest.mark.parametrize("equipment", ["ordinary", "coding"])
def test_a_time_limit_leaves_a_checked_design_that_says_it_was_cut_short(equipment):
    plan = ringcode.plan(busy_ring(20, 150), equipment=equipment, effort=1000, time_limit=0.01)
    assert (plan.cut_short, plan.cost_status) == (True, "feasible")
    assert ringcode.check(plan).needs_met


def test_a_design_that_needs_four_relay_sites_at_once_is_found():
    """The cheap line reaches only the next site, so no relay site pays until all the others have a switch too."""
    ends = ("AF", "AE", "BF", "AB")
    lines = [{"name": "short", "slots": 80, "price": 1, "reach_km": 10}, {"name": "long", "slots": 80, "price": 9}]
    groups = [circuit(pair, pair) for pair in ends]
    ring = Instance(groups=groups, ring=list("ABCDEF"), km=[10] * 5 + [None], prices={"lines": lines, "relay_site": 1})
    assert ((plan := ringcode.plan(ring)).cost, plan.cost_status) == (5 * 2 + 4, "optimal")


def test_a_design_is_no_dearer_than_any_single_hub():
    ring = metro_priced()
    hubs = (planned(ring, relays=[site]) for site in ring.ring)
    assert ringcode.plan(ring).cost <= min(plan.cost for plan in hubs if plan)
