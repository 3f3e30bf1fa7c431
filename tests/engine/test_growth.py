"""Planning around a plan in service, and the change order."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from commands import command
from ringcode import CheckError, Group, InputError, Instance, LimitError
from ringcode_engine.fibre import growth, occupancy
from ringcode_engine.orders.bill import warnings
from support import ROOT, mixed_instances

QUICK = {"effort": 0.02, "coding": False}
FIRST, SECOND, THIRD = (Group(name, senders={"A": 2}, receivers=["C"]) for name in ("first", "second", "third"))
RING = Instance(8, [FIRST, SECOND, THIRD, Group("other", ["B", "D"], 1)], list("ABCD"), km=[10, 20, 30, 40])


def with_groups(*groups, without=()):
    gone = {*without, *(group.name for group in groups)}
    return replace(RING, groups=[*(group for group in RING.groups if group.name not in gone), *groups])


def placed(plan, names):
    """Every slot of these groups, with all that says where it is, once for each tap."""
    return {
        (path.source, path.wavelength, fibre, tap, position, slot)
        for number, path in enumerate(plan.lightpaths)
        for fibre, taps in enumerate(plan.directions_of(number))
        for tap in taps
        for position, slot in zip(plan.positions_of(number), path.slots, strict=True)
        if slot.group in names
    }


@st.composite
def next_year(draw, instance):
    ring = list(instance.ring)
    ring.insert(draw(st.integers(0, len(ring))), f"new{len(ring)}")
    groups = []
    for group in instance.groups:
        fate = draw(st.sampled_from(["stays", "stays", "goes", "resized"]))
        rates = {site: max(1, rate + draw(st.integers(-2, 2))) for site, rate in group.senders.items()}
        resized = Group(group.name, senders=rates, receivers=group.receivers)
        groups += {"stays": [group], "goes": [], "resized": [resized]}[fate]
    for index in range(draw(st.integers(1, 2))):
        members = draw(st.lists(st.sampled_from(ring), min_size=2, max_size=3, unique=True))
        groups.append(Group(f"new{len(ring)}-{index}", members, draw(st.integers(1, 3))))
    return replace(instance, ring=ring, groups=groups)


@settings(max_examples=20)
@given(mixed_instances(3), st.sampled_from([(1, "none"), (2, "none"), (2, "switched"), (2, "duplicated")]), st.data())
def test_nothing_moves_over_two_years(instance, fibre, data):
    plan = ringcode.plan(instance, "ffd" if instance.hub else "star", fibres=fibre[0], protection=fibre[1])
    for _ in range(2):
        changed = data.draw(next_year(plan.instance))
        grown = ringcode.plan(changed, keep=plan, effort=0.005)
        unchanged = {group.name for group in changed.groups if group in plan.instance.groups}
        assert placed(plan, unchanged) <= placed(grown, unchanged)
        assert (grown.fibres, grown.protection) == fibre
        tables = ringcode.tables(grown)
        assert unchanged.isdisjoint(tables["cross-connect changes"].get("service", ()))
        steps = list(tables["port changes"].get("change", ()))
        assert steps.count("connect") - steps.count("disconnect") == grown.ports - plan.ports
        plan = ringcode.check(json.loads(json.dumps(grown.to_dict())), keep=plan)
        assert plan == grown


@pytest.mark.parametrize("protection", ["none", "switched", "duplicated"])
def test_a_service_that_fits_spare_slots_needs_no_new_port(protection):
    kept = ringcode.plan(RING, "unicast", protection=protection)
    grown = ringcode.plan(with_groups(Group("more", ["B", "D"], 7)), keep=kept, **QUICK)
    tables = ringcode.tables(grown)
    assert grown.ports == kept.ports
    assert tables["buy"].empty
    assert tables["port changes"].empty
    assert tables["cross-connect changes"]["action"].tolist() == ["add", "drop", "drop", "add"]


def test_a_removed_group_leaves_a_gap_that_a_later_one_fills():
    kept = ringcode.plan(RING, "unicast")
    gap = ringcode.plan(with_groups(without=["second"]), keep=kept, **QUICK)
    ringcode.save(gap, "gap.json")
    assert json.loads(Path("gap.json").read_text())["lightpaths"][0]["positions"] == [0, 1, 4, 5]
    later = Group("later", senders={"A": 2}, receivers=["C"])
    filled = ringcode.plan(with_groups(later, without=["second"]), keep="gap.json", **QUICK)
    assert [slot.group for slot in filled.lightpaths[0].slots[::2]] == ["first", "later", "third"]
    assert not filled.positions


@pytest.mark.parametrize(("rate", "positions"), [(1, [0]), (4, [0, 1, 6, 7])])
def test_a_resized_group_keeps_the_slots_that_it_has(rate, positions):
    kept = ringcode.plan(RING, "unicast")
    grown = ringcode.plan(with_groups(Group("first", senders={"A": rate}, receivers=["C"])), keep=kept, **QUICK)
    slots = ringcode.tables(grown)["slots"]
    assert slots[slots["group"] == "first"]["slot"].tolist() == positions
    assert grown.ports == kept.ports


def test_a_new_site_taps_a_lightpath_that_passes_it():
    tv = Group("tv", senders={"A": 1}, receivers=["N"])
    wider = Instance(8, [*RING.groups, tv], list("ANBCD"), km=[5, 5, 20, 30, 40])
    grown = ringcode.plan(wider, keep=ringcode.plan(RING, "unicast"), **QUICK)
    bought = ringcode.tables(grown, port_price=100)["buy"].to_dict("records")
    assert bought == [{"site": "N", "transmitters": 0, "receivers": 1, "transceivers": 1, "cost": 100}]


def test_a_group_with_only_a_new_name_stays_where_it_is():
    kept = ringcode.plan(RING, "unicast")
    grown = ringcode.plan(with_groups(Group("D - B", ["D", "B"], 1), without=["other"]), "star", keep=kept)
    assert [path[:3] for path in grown.lightpaths] == [path[:3] for path in kept.lightpaths]
    assert ringcode.tables(grown)["cross-connect changes"].empty
    assert "such as 'other' to 'D - B'" in grown.instance.notes[-1]


def test_the_change_order_says_what_is_freed_and_what_scratch_costs():
    ringcode.save(ringcode.plan(RING, "unicast", protection="switched"), "old.json")
    ringcode.save(with_groups(without=["other"]), "ring.json")
    options = ["--keep", "old.json", "--port-price", "10", "--currency", "EUR", "--effort", "0.02"]
    text = command("plan", "ring.json", *options, "--out", "new.json")
    assert "To buy: nothing.\nFreed: 2 transmitters and 2 receivers, or 2 duplex transceivers" in text
    assert "A plan from scratch would have 2 ports or 2 transceivers (20 EUR)." in text
    assert "change order is not confirmed" in " ".join(ringcode.unconfirmed(ringcode.check("new.json")))
    assert "Nothing that carries" in command("check", "new.json", "--keep", "old.json")
    document = json.loads(Path("new.json").read_text())
    document["change"]["freed"][0]["receivers"] = 5
    with pytest.raises(CheckError, match=r"change.freed\[0\].receivers 5, but it must be 1"):
        ringcode.check(document, keep="old.json")
    assert "would overwrite" in command("plan", "ring.json", *options, "--out", "old.json", status=2)


@pytest.mark.parametrize(
    ("instance", "options", "message"),
    [
        (replace(RING, g=16), {}, "its line has g = 8, but the instance's has g = 16"),
        (replace(RING, ring=list("ADCB")), {}, "another order, A,B,C,D"),
        (Instance(8, [FIRST], list("ABC")), {}, "another ring: the instance has no site 'D'"),
        (RING, {"protection": "switched"}, "has protection none"),
        (RING, {"topology": "hub"}, "its topology is unhubbed"),
        (RING, {"spacing": 50}, "has spacing 100"),
    ],
)
def test_a_plan_that_cannot_be_kept_is_refused(instance, options, message):
    with pytest.raises(InputError, match=message):
        ringcode.plan(instance, keep=ringcode.plan(RING, "unicast"), **options)


def test_a_kept_plan_must_work_and_its_limits_are_remembered():
    kept = ringcode.plan(RING, "unicast", max_wavelengths=2)
    with pytest.raises(InputError, match="fails its check"):
        ringcode.plan(RING, keep=replace(kept, lightpaths=kept.lightpaths[1:]))
    with pytest.raises(LimitError, match="the kept plan breaks it already"):
        ringcode.plan(RING, keep=kept, max_wavelengths=1, **QUICK)
    grown = ringcode.plan(with_groups(Group("more", ["A", "B"], 16)), "star", keep=kept)
    assert "was made with max_wavelengths, which this plan breaks" in warnings(grown)[0]


def test_the_checker_catches_what_growth_has_moved(monkeypatch):
    kept, smaller = ringcode.plan(RING, "unicast"), with_groups(without=["second"])
    with monkeypatch.context() as patch:
        original = growth._Growth._labelled
        patch.setattr(growth._Growth, "_labelled", lambda *given: replace(original(*given), positions=()))
        with pytest.raises(CheckError, match="of the kept plan has lost slot 4, of group 'third'"):
            ringcode.plan(smaller, "star", keep=kept)
    lightpath = occupancy.Placed.lightpath
    monkeypatch.setattr(
        occupancy.Placed, "lightpath", lambda one: lightpath(one)._replace(wavelength=one.wavelength + 7)
    )
    with pytest.raises(CheckError, match="has lost its wavelength"):
        ringcode.plan(smaller, "star", keep=kept)


def test_a_stored_plan_of_format_2_opens_whole_and_can_be_kept():
    stored = json.loads((ROOT / "tests/fixtures/v2/plan.json").read_text())
    plan = ringcode.check(stored)
    assert (plan.protection, plan.ports, plan.longest_km) == ("switched", stored["ports"], stored["longest_km"])
    assert plan.positions
    assert plan.to_dict()["lightpaths"] == stored["lightpaths"]
    assert ringcode.plan(plan.instance, "star", keep=plan).lightpaths == plan.lightpaths
