import itertools
from math import ceil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from ringcode import Group, Instance, Options
from ringcode_engine.kit.wavelengths import colour, link_loads
from ringcode_engine.model.trials import Trials
from ringcode_engine.planning.schemes import SCHEMES
from ringcode_engine.recipes.layouts import cheapest_layout
from ringcode_engine.samples.draw import Traffic
from ringcode_engine.samples.examples import hub_sharing, one_group
from ringcode_engine.samples.multicast import cheapest_multicast
from support import chain, instances

RECIPES = [(s, t, c) for s in SCHEMES.values() if s.plan and s.name != "best" for t in s.topologies for c in s.codings]


def test_the_multicast_example():
    routed, coded = cheapest_multicast(coding=False), cheapest_multicast(coding=True)
    assert (routed.transmitters, coded.transmitters) == (4, 3)
    assert [len(taps) for taps in routed.taps + coded.taps] == [2] * 6


def test_the_chain_code_example():
    assert [ringcode.plan(chain(), "exact", coding=coding).downstream for coding in (False, True)] == [8, 4]


def test_the_hub_sharing_example():
    assert ringcode.plan(hub_sharing(), "multi-hub").ports == 23
    plan = ringcode.plan(hub_sharing(), "hsm")
    merged = {path.source: groups for path in plan.lightpaths if len(groups := {slot.group for slot in path.slots}) > 1}
    assert (plan.ports, merged) == (19, {"B": {"1", "2", "3"}, "F": {"4", "5"}})


@settings(max_examples=60)
@given(instances())
def test_every_recipe_gives_a_valid_plan_with_the_figures_that_it_counts(instance):
    for scheme, topology, coding in RECIPES:
        plan = ringcode.check(ringcode.plan(instance, scheme.name, topology=topology, coding=coding).to_dict())
        assert all(path.slots for path in plan.lightpaths)
        assert plan.ports >= plan.lower_bound
        assert plan.wavelengths >= ringcode.wavelength_bound(plan.instance, topology)
        if scheme.count:
            counts = scheme.count(Trials.of(plan.instance, topology), Options(topology, coding))
            assert (counts.ports[0], counts.hops[0]) == (plan.ports, plan.hops)


@given(st.integers(2, 12), st.integers(1, 45), st.integers(1, 20), st.booleans())
def test_one_group_on_a_hub_costs_its_formula(n, r, g, coding):
    instance, down = one_group(n, r, g, hub=True), ceil((n - coding) * r / g)
    assert ringcode.plan(instance, "ffd", coding=coding).ports == 2 * n * ceil(r / g) + (n + 1) * down
    head_office = ringcode.load(instance, hub="A")
    assert ringcode.plan(head_office, "ffd", coding=coding).ports == 2 * (n - 1) * ceil(r / g) + n * down


def test_rates_above_a_wavelength():
    instance = Instance(20, [Group("a", ["A", "B", "C"], 24), Group("b", ["B", "C"], 42)])
    for scheme, topology, coding in RECIPES:
        plan = ringcode.plan(instance, scheme.name, topology=topology, coding=coding)
        assert all(0 < len(path.slots) <= 20 for path in plan.lightpaths)


def test_the_split_layout_wins_where_whole_members_waste_room():
    layout = cheapest_layout(10, 3, 5, ("whole", "split"))
    assert (layout.kind, len(layout.broadcasts), layout.ports) == ("split", 6, 2 * (10 - 6 + 4) + 60)


def hsm_by_the_book(instance, coding):
    kinds = ("whole", "split", "coded")[: 2 + coding]
    layouts = {group: cheapest_layout(len(group.members), group.rate, instance.g, kinds) for group in instance.groups}
    ports, on_offer = (
        sum(layout.ports for layout in layouts.values()),
        {group for group in layouts if layouts[group].offer},
    )
    while True:
        choices = []
        for site in instance.ring:
            here = {group for group in on_offer if site in group.members}
            load = sum(layouts[group].offer for group in here)
            saving = sum(len(group.members) for group in here) - len({m for group in here for m in group.members})
            if 0 < load <= instance.g:
                choices.append(((len(here), saving, load), here))
        if not choices:
            return ports
        (_, saving, _), here = max(choices, key=lambda choice: choice[0])
        ports, on_offer = ports - saving, on_offer - here


@pytest.mark.parametrize("ring_size", [None, 12])
@pytest.mark.parametrize("coding", [False, True])
def test_hsm_on_arrays_follows_the_steps_one_by_one(ring_size, coding):
    traffic = Traffic(n_max=10, r_max=5, overlap=True, ring_size=ring_size)
    counted = SCHEMES["hsm"].count(traffic.draw(8, 1, range(150)), Options(coding=coding)).ports
    assert counted.tolist() == [hsm_by_the_book(traffic.instance(8, 1, trial), coding) for trial in range(150)]


@pytest.mark.parametrize("g", range(1, 17))
def test_the_coded_relay_meets_the_bound(g):
    """Large groups take long to check, so those get every fourth rate."""
    shapes = itertools.product(range(2, 21), range(1, g + 2))
    for n, r in ((n, r) for n, r in shapes if n <= 9 or (n + r + g) % 4 == 0):
        plan = ringcode.plan(one_group(n, r, g, hub=False), "relay")
        assert (plan.ports, plan.status) == (n * (ceil(r / g) + ceil((n - 1) * r / g)), "optimal")


@given(st.integers(2, 14), st.integers(1, 15), st.integers(1, 6), st.booleans())
def test_a_hop_limit_widens_the_relay(n, r, hops, coding):
    plan = ringcode.plan(one_group(n, r, 16, hub=False), "relay", max_hops=hops, coding=coding)
    taps = max(ceil((n - 1) / hops), ceil((n - 1) * r / 16) if coding else ceil((n - 1) / (16 // r)))
    assert (plan.ports, plan.hops) == (n * (1 + taps), ceil((n - 1) / taps))


def test_the_baselines():
    assert [ringcode.plan(hub_sharing(), scheme).ports for scheme in ("unicast", "star")] == [24, 16]


@given(instances())
def test_the_star_takes_two_hops_and_at_most_twice_the_bound(instance):
    plan = ringcode.plan(instance, "star", topology="unhubbed")
    assert plan.hops <= 2
    assert plan.ports <= 2 * plan.lower_bound
    assert not plan.coding


@given(st.lists(st.tuples(st.integers(0, 11), st.integers(1, 11)), min_size=1, max_size=30))
def test_arcs_on_one_link_get_different_wavelengths(arcs):
    used = [
        ((start + step) % 12, own)
        for (start, span), own in zip(arcs, colour(arcs, 12), strict=True)
        for step in range(span)
    ]
    assert len(used) == len(set(used))


@given(instances())
def test_a_hub_ring_needs_no_more_wavelengths_than_its_busiest_link(instance):
    plan = ringcode.plan(instance, "exact", topology="hub")
    ring = plan.instance
    arcs = [(ring.position[path.source], ring.span(path.source, path.receivers)) for path in plan.lightpaths]
    assert plan.wavelengths == link_loads(arcs, len(ring.ring)).max()


def test_light_tree_grooms_at_each_sender_and_opaque_stops_at_every_site():
    groups = [Group("talk", ["A", "B", "D"], 1), Group("file", senders={"A": 2}, receivers=["B"])]
    instance = Instance(3, groups, ["A", "B", "C", "D"])

    def lit(scheme):
        return sorted(
            (path.source, "".join(path.receivers), len(path.slots))
            for path in ringcode.plan(instance, scheme).lightpaths
        )

    assert lit("light-tree") == [("A", "BD", 3), ("B", "AD", 1), ("D", "AB", 1)]
    assert lit("opaque") == [("A", "B", 1), ("A", "B", 3), ("B", "C", 2), ("C", "D", 2), ("D", "A", 2)]


def test_opaque_is_not_applicable_where_it_would_fill_too_many_slots():
    instance = Instance(8, [Group("far", ["S0", "S1"], 2000)], [f"S{number}" for number in range(3000)])
    with pytest.raises(ringcode.InputError, match="would fill 6,000,000 slots"):
        ringcode.plan(instance, "opaque")


def test_a_users_own_scheme_may_still_be_named_opaque():
    def opaque(instance, options):
        return ringcode.plan(instance, "star")

    assert ringcode.plan(chain(), opaque).ports == ringcode.plan(chain(), "star").ports
