"""The bounds that need no solver."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from ringcode import CheckError, Group, Instance, LimitError
from ringcode_engine.bounds.cheap import cheap_bound, lower_bounds
from ringcode_engine.bounds.relayed import may_be_higher
from ringcode_engine.bounds.sites import site_bounds
from ringcode_engine.model.options import Limits, Options
from ringcode_engine.model.trials import Trials
from ringcode_engine.planning.optimality import optimality_text
from ringcode_engine.planning.schemes import SCHEMES, traffic_problem
from ringcode_engine.samples.draw import Traffic
from support import chain, mixed_instances


def mesh(sites, g, rate=1):
    """A two-way circuit between every two sites."""
    return Instance(g, [Group(a + b, [a, b], rate) for a, b in itertools.combinations("ABCDEFGH"[:sites], 2)])


@settings(max_examples=60)
@given(
    mixed_instances(),
    st.sampled_from(["hub", "unhubbed"]),
    st.sampled_from([{}, {"max_hops": 1}, {"whole_clients": True}, {"max_taps": 1}, {"relays": ()}]),
)
def test_no_checked_plan_is_below_a_bound(instance, topology, limits):
    for scheme, coding in itertools.product(SCHEMES.values(), (False, True)):
        if scheme.plan and topology in scheme.topologies and coding in scheme.codings:
            if traffic_problem(scheme, instance):
                continue
            try:
                plan = ringcode.plan(instance, scheme.name, topology=topology, coding=coding, effort=0.01, **limits)
            except LimitError as error:
                plan = error.nearest
            assert plan.lower_bound <= plan.limited_bound <= plan.ports
            assert plan.codes or plan.lower_bound <= plan.uncoded_bound <= plan.ports
            assert plan.transceiver_bound <= plan.transceivers


def test_few_taps_mean_relayed_slots():
    """Each of 5 sites fills one transmitter and one receiver. With 8 taps, 12 of the 20 units arrive twice."""
    plan = ringcode.plan(mesh(5, 4), "star")
    assert (plan.lower_bound, plan.bound_method, plan.uncoded_bound) == (8 + 7, "relayed-slots", 8 + 8)
    assert (plan.ports, plan.transceiver_bound) == (16, 8)
    assert (
        optimality_text(plan)
        == "No plan can have fewer than 15 ports. No uncoded plan can have fewer than its 16 ports."
    )


def test_a_hub_sends_every_unit_without_coding():
    plan = ringcode.plan(chain(), "exact", coding=False)
    assert (plan.lower_bound, plan.uncoded_bound, plan.transceiver_bound) == (10, 11, 6)
    assert "No uncoded plan can have fewer than 11 ports; we have not proved that 14 is the least." in optimality_text(
        plan
    )


@pytest.mark.parametrize(
    ("instance", "limits", "free", "limited"),
    [
        (Instance(8, [Group("x", list("ABCD"), 1)]), Limits(max_hops=1), 8, 4 + 12),
        (Instance(8, [Group("x", list("ABCD"), 1)]), Limits(relays=(), max_taps=2), 8, 6 + 12),
        (Instance(8, [Group(name, list("AB"), 5) for name in "xyz"]), Limits(whole_clients=True), 8, 12),
    ],
)
def test_limits_raise_the_bound(instance, limits, free, limited):
    assert (cheap_bound(instance, Options()), cheap_bound(instance, Options(limits=limits))) == (free, limited)


def test_the_quick_screen_never_hides_a_higher_bound():
    traffic, raised = Traffic(n_max=2, r_max=2, groups=24, overlap=True, ring_size=7), 0
    for g in (2, 6, 12):
        trials = traffic.draw(g, 1, range(40))
        transmitters, receivers = (ports.sum(axis=1) for ports in site_bounds(trials))
        alone = [ringcode.lower_bound(traffic.instance(g, 1, trial), "unhubbed") for trial in range(40)]
        assert lower_bounds(trials, "unhubbed").tolist() == alone
        raised += np.sum(alone > transmitters + receivers)
    assert raised
    paper = Traffic(n_max=8, r_max=3).draw(8, 1, range(40))
    assert not may_be_higher(paper, *(ports.sum(axis=1) for ports in site_bounds(paper))).any()


@given(mixed_instances(), st.sampled_from(["hub", "unhubbed"]))
def test_a_rows_bound_is_its_plans_for_any_traffic(instance, topology):
    instance = instance.with_hub()
    assert lower_bounds(Trials.of(instance, topology), topology)[0] == ringcode.lower_bound(instance, topology)


def test_format_1_has_no_new_keys_and_an_older_weaker_bound_still_checks():
    plan = ringcode.plan(mesh(5, 4), "star").to_dict()
    assert (plan["format"], [key for key in plan if "bound" in key]) == (1, ["lower_bound"])
    checked = ringcode.check(plan | {"lower_bound": 10})
    assert (checked.lower_bound, ringcode.unconfirmed(checked)) == (15, [])


def test_format_2_states_each_bound_and_check_holds_it_to_them():
    ringcode.save(ringcode.plan(mesh(5, 4), "star", protection="duplicated"), "plan.json")
    plan = json.loads(Path("plan.json").read_text())
    assert {key: value for key, value in plan.items() if "bound" in key} == {
        "lower_bound": 30, "bound_method": "relayed-slots", "uncoded_bound": 32,
        "uncoded_bound_method": "relayed-slots", "transceiver_bound": 16, "transceiver_bound_method": "relayed-slots",
    }  # fmt: skip
    assert ringcode.unconfirmed(ringcode.check(plan)) == []
    assert "lower_bound 31" in ringcode.unconfirmed(ringcode.check(plan | {"lower_bound": 31}))[0]
    for key in ("uncoded_bound", "limited_bound", "transceiver_bound"):
        with pytest.raises(CheckError, match=f"{key} 33, above its own"):
            ringcode.check(plan | {key: 33})
