import json
import os
from collections import deque
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from ringcode import Group, Instance, LimitError
from ringcode_engine.samples.examples import hub_sharing, metro, one_group
from ringcode_engine.solvers import best as best_scheme
from ringcode_engine.solvers.search import problem, sharing
from ringcode_engine.verify.limits import cut_clients
from support import chain, cli, instances, mixed_instances

TOPOLOGIES = st.sampled_from(["hub", "unhubbed"])


@settings(max_examples=80)
@given(instances(), TOPOLOGIES, st.sampled_from([None, 1, 2, 3]), st.none() | st.integers(1, 30), st.booleans())
def test_best_is_never_dearer_than_a_recipe_within_the_limits(instance, topology, hops, wavelengths, whole):
    limits = {"max_hops": hops, "max_wavelengths": wavelengths, "whole_clients": whole}
    entries = ringcode.compare(instance, topology=topology, effort=0.02, hop_limits=False, **limits).entries
    for coding in (False, True):
        rivals = [plan for plan, breaks in entries if not breaks and plan.coding <= coding]
        best = [plan for plan in rivals if (plan.scheme, plan.coding) == ("best", coding)]
        assert [plan.ports for plan in best] == sorted(plan.ports for plan in rivals)[:1]
        for plan in best:
            assert ringcode.check(plan.to_dict()).limits == ringcode.Limits(**limits)
            assert not plan.codes or plan.uncoded_ports is None or plan.ports < plan.uncoded_ports


@settings(max_examples=60)
@given(instances(), TOPOLOGIES, st.sampled_from([None, 1, 2, 3]), st.booleans(), st.booleans())
def test_hop_and_client_limits_can_always_be_met(instance, topology, hops, whole, coding):
    hops = 2 if (topology, hops) == ("hub", 1) else hops
    plan = ringcode.plan(instance, topology=topology, max_hops=hops, whole_clients=whole, coding=coding, effort=0.02)
    rounds = ringcode.check(plan.to_dict()).findings.figures.hops
    assert plan.limits == ringcode.Limits(max_hops=hops, whole_clients=whole)
    assert hops is None or rounds <= hops
    assert not (whole and any(cut_clients(plan)))
    assert coding or not plan.codes


@settings(max_examples=30)
@given(instances())
def test_without_other_limits_the_fewest_possible_wavelengths_are_reached(instance):
    floor = ringcode.wavelength_bound(instance, "unhubbed")
    assert ringcode.plan(instance, topology="unhubbed", max_wavelengths=floor, effort=0.005).wavelengths == floor


def test_it_finds_the_optimum_of_the_hub_sharing_example():
    assert [ringcode.plan(hub_sharing(), topology=topology).ports for topology in ("unhubbed", "hub")] == [10, 16]


@pytest.mark.parametrize(
    ("topology", "paper", "ratio", "share"), [("unhubbed", "hsm", 1.16, 0.81), ("hub", "exact", 1.025, 0.85)]
)
def test_it_beats_the_paper_on_its_own_scenarios(topology, paper, ratio, share):
    drawn = [ringcode.draw(g=g, n_max=n, r_max=r, overlap=True) for g in (8, 16) for r in (3, 5) for n in (4, 8, 12)]
    best = [ringcode.plan(instance, topology=topology, effort=0.3) for instance in drawn]
    ports = sum(plan.ports for plan in best)
    assert ports <= ratio * sum(plan.lower_bound for plan in best)
    assert ports <= share * sum(ringcode.plan(instance, paper, topology=topology).ports for instance in drawn)


def test_it_codes_only_where_that_saves_ports():
    coded = ringcode.plan(chain())
    assert coded.codes
    assert coded.ports == 10 < coded.uncoded_ports == ringcode.plan(chain(), coding=False).ports
    roomy = ringcode.plan(replace(chain(), g=3))
    assert (roomy.ports, roomy.codes, roomy.uncoded_ports) == (10, False, None)


@pytest.mark.parametrize(
    ("instance", "limits", "reason"),
    [
        (chain(), {"max_hops": 1}, "max_hops=1 is in the way"),
        (metro(), {"max_wavelengths": 1}, "max_wavelengths=1 is in the way: every plan needs at least 2"),
        (one_group(6, 1, 8, hub=False), {"max_wavelengths": 2, "max_hops": 1}, "relax max_hops"),
    ],
)
def test_it_names_the_limit_in_the_way_and_keeps_the_nearest_plan(instance, limits, reason):
    with pytest.raises(LimitError, match=reason) as refusal:
        ringcode.plan(instance, effort=0.1, **limits)
    assert ringcode.check(refusal.value.nearest.to_dict())


def test_ports_fall_as_the_hop_limit_rises():
    comparison = ringcode.compare(metro(), effort=0.1)
    curve = [plan.ports for plan in comparison.by_hop_limit.values()]
    assert curve == sorted(curve, reverse=True)
    assert curve[0] > curve[1] > curve[-1]
    assert all(plan.hops <= limit for limit, plan in comparison.by_hop_limit.items())


def test_a_seed_gives_one_plan_in_any_process():
    ringcode.save(metro(), "ring.json")
    runs = [
        cli("plan", "ring.json", "--json", "--effort", 0.2, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"
    ]
    assert runs[0].stdout == runs[1].stdout
    assert json.loads(runs[0].stdout)["lightpaths"] == ringcode.plan(metro(), effort=0.2).to_dict()["lightpaths"]
    assert (
        json.loads(runs[0].stdout)["lightpaths"] != ringcode.plan(metro(), effort=0.2, seed=2).to_dict()["lightpaths"]
    )


def test_a_time_limit_cuts_a_long_search_short():
    plan = ringcode.plan(
        ringcode.draw(g=16, n_max=8, r_max=3, groups=40, overlap=True, ring_size=12), effort=10_000, time_limit=1
    )
    assert (plan.cut_short, plan.status) == (True, "feasible")


@pytest.mark.parametrize("time_limit", [None, 60])
def test_a_comparison_searches_once_with_coding_and_once_without(monkeypatch, time_limit):
    searches, search = [], best_scheme.searched_plan
    monkeypatch.setattr(best_scheme, "searched_plan", lambda *given: searches.append(given[1].coding) or search(*given))
    instance = ringcode.draw(g=8, n_max=4, r_max=3, overlap=True, trial=77)
    ringcode.compare(instance, effort=0.02, time_limit=time_limit, hop_limits=False)
    assert sorted(searches) == [False, True]


@pytest.mark.parametrize("minimise", ["ports", "transceivers"])
@pytest.mark.parametrize("trial", range(6))
def test_a_plan_is_the_same_whether_or_not_the_uncoded_one_was_asked_for_first(monkeypatch, trial, minimise):
    ring, plans = ringcode.draw(g=4, n_max=6, r_max=3, groups=2, trial=trial), []
    for codings in ([True], [False, True]):
        monkeypatch.setattr(best_scheme, "_uncoded_lately", deque())
        plans += [[ringcode.plan(ring, coding=coding, minimise=minimise, effort=0.05) for coding in codings][-1]]
    assert plans[0] == plans[1]


def test_no_coded_plan_is_searched_for_once_the_uncoded_one_meets_the_bound(monkeypatch):
    ring = one_group(5, 1, 8, hub=False)
    uncoded = ringcode.plan(ring, coding=False)
    monkeypatch.setattr(best_scheme, "searched_plan", None)
    assert ringcode.plan(ring).ports == uncoded.ports == uncoded.lower_bound


def test_with_next_to_no_work_each_group_still_gets_what_a_search_finds_for_it_alone():
    members = [[f"S{site}" for site in range(first, first + 8)] for first in (0, 7, 14)]
    ring = Instance(8, [Group(f"G{number}", sites, rate=3) for number, sites in enumerate(members)])
    alone, relayed = (
        ringcode.plan(one_group(8, 3, 8, hub=False), scheme, coding=False) for scheme in ("best", "relay")
    )
    assert ringcode.plan(ring, coding=False, effort=0.001).ports <= 3 * alone.ports + 3 < 3 * relayed.ports


@pytest.mark.parametrize(("ring_size", "topology"), [(40, "unhubbed"), (40, "hub"), (None, "unhubbed")])
def test_a_ring_too_large_for_one_search_is_searched_in_parts(monkeypatch, ring_size, topology):
    for module in (problem, sharing):
        monkeypatch.setattr(module, "TABLE_CELLS", 10_000)
    instance = ringcode.draw(g=32, n_max=5, r_max=2, groups=80, overlap=True, ring_size=ring_size)
    best, *others = ringcode.compare(instance, topology=topology, effort=0.02, coding=False, hop_limits=False).entries
    assert best.plan.scheme == "best"
    assert best.plan.ports < others[0].plan.ports


@settings(max_examples=60)
@given(mixed_instances(), TOPOLOGIES, st.data())
def test_any_traffic_is_planned_within_the_limits_on_equipment(instance, topology, data):
    """Point-to-point lightpaths through a centre meet all of these, so a plan always exists."""
    centre = instance.hub or instance.ring[0]
    ring = replace(instance, hub=centre if topology == "hub" else None, km=[10] * len(instance.ring))
    limits = {
        "max_taps": data.draw(st.none() | st.integers(1, 3)),
        "relays": data.draw(st.none() | st.just([centre])),
        "max_hops": data.draw(st.none() | st.integers(2, 3)),
        "whole_clients": data.draw(st.booleans()),
        "minimise": data.draw(st.sampled_from(["ports", "transceivers"])),
    }
    assert ringcode.check(ringcode.plan(ring, effort=0.02, **limits).to_dict()).limits.max_taps == limits["max_taps"]


def test_a_site_in_no_group_relays_where_the_reach_is_short():
    ring = Instance(4, [Group("far", senders={"A": 9}, receivers=["C"])], list("ABC"), km=[50, 50, 50])
    plan = ringcode.plan(ring, max_km=60)
    assert (plan.ports, {path.source for path in plan.lightpaths}) == (12, {"A", "B"})
    with pytest.raises(LimitError, match="max_km"):
        ringcode.plan(ring, max_km=60, relays=["A"])


def test_minimising_transceivers_can_take_more_ports():
    rings = [ringcode.draw(g=16, n_max=4, r_max=6, groups=6, overlap=True, ring_size=6, trial=t) for t in range(4)]
    ports, duplex = ([ringcode.plan(r, effort=0.1, minimise=aim) for r in rings] for aim in ("ports", "transceivers"))
    assert sum(plan.transceivers for plan in duplex) < sum(plan.transceivers for plan in ports)


def test_unequal_senders_are_not_padded():
    rates = dict(zip("ABCDE", (40, 24, 8, 4, 4), strict=True))
    plan = ringcode.plan(Instance(80, [Group("studio", senders=rates, receivers=list("ABCDEFGHI"))]))
    assert (plan.ports, plan.status) == (14, "optimal")


def test_on_a_small_ring_no_limit_is_never_dearer_than_a_hop_limit():
    for trial in range(4):
        ring = ringcode.draw(g=5, n_max=5, r_max=7, groups=5, overlap=True, ring_size=6, trial=trial)
        ports = [ringcode.plan(ring, effort=0.05, max_hops=hops).ports for hops in (1, 2, 3, 4, 5, None)]
        assert ports == sorted(ports, reverse=True)


def test_of_equally_cheap_plans_it_takes_one_with_fewer_hops():
    ring = one_group(13, 1, 9, hub=False)
    best, relay = ringcode.plan(ring), ringcode.plan(ring, "relay")
    assert best.ports == relay.ports
    assert best.hops < relay.hops


def test_a_start_with_more_lightpaths_than_the_tables_hold_is_taken_as_it_is(monkeypatch):
    monkeypatch.setattr(problem, "MOST_LIGHTPATHS", 10)
    assert ringcode.plan(one_group(6, 1, 7, hub=False), max_hops=1, max_taps=1, effort=0.02).ports == 60


def test_a_search_that_has_no_time_at_all_gives_the_star():
    ring = ringcode.draw(g=16, n_max=8, r_max=3, groups=40, overlap=True, ring_size=12)
    plan = ringcode.plan(ring, time_limit=1e-6)
    assert (plan.cut_short, plan.ports) == (True, ringcode.plan(ring, "star").ports)


def test_where_only_the_hub_sends_a_limit_of_one_hop_rules_out_no_other_scheme():
    wanted = [
        (4, "ABCD"),
        (4, "ABCD"),
        (1, "ABC"),
        (3, "ABCD"),
        (7, "ABCD"),
        (1, "AC"),
        (6, "ABCD"),
        (5, "AC"),
        (1, "CD"),
    ]
    groups = [Group(f"g{n}", senders={"H": rate}, receivers=list(sites)) for n, (rate, sites) in enumerate(wanted)]
    best, exact = (
        ringcode.plan(Instance(8, groups, hub="H"), scheme, max_hops=1, coding=False, effort=0.001)
        for scheme in ("best", "exact")
    )
    assert best.ports == exact.ports == 20
