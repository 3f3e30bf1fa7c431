"""A change order, followed to the letter, keeps every service alive."""

import copy
import json
import random
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import ringcode
from commands import command
from installer import Installation, printed
from ringcode import CheckError, Group, Instance
from support import ROOT

QUICK = {"effort": 0.02, "coding": False}
KINDS = [{}, {}, {}, {"fibres": 2}, {"protection": "switched"}, {"protection": "duplicated"}, {"coding": True}]


def random_service(draw, name, ring, g):
    sites, rate = draw.sample(ring, draw.choice([2, 2, 2, 3])), draw.randint(1, g - 1)
    signal = {"client": draw.choice(["video", "data"])}
    if draw.random() < 0.25:
        return Group(name, sites, rate, **signal)
    return Group(name, senders={sites[0]: rate}, receivers=sites[1:], **signal)


def a_year_later(draw, instance, year):
    ring, groups = list(instance.ring), []
    if draw.random() < 0.15:
        ring.insert(draw.randint(0, len(ring)), f"site{year}")
    for old in instance.groups:
        rates = {site: max(1, rate + draw.choice([-1, 1])) for site, rate in old.senders.items()}
        fates = {
            "stays": [old],
            "ceases": [],
            "is resized": [Group(old.name, senders=rates, receivers=old.receivers, client=old.client)],
            "gets another signal": [replace(old, client=f"signal{year}")],
            "is succeeded": [replace(old, name=f"{old.name}+")],
            "moves": [random_service(draw, old.name, ring, instance.g)],
        }
        groups += draw.choices(list(fates.values()), [14, 4, 1, 1, 1, 1])[0]
    groups += [random_service(draw, f"y{year}-{n}", ring, instance.g) for n in range(draw.randint(1, 3))]
    return Instance(instance.g, groups, ring)


def stored(plan):
    ringcode.save(plan, "stored.json")
    return json.loads(Path("stored.json").read_text())


@pytest.mark.parametrize("seeds", [range(first, first + 35) for first in range(0, 140, 35)], ids=str)
def test_every_service_arrives_through_five_years_of_printed_orders(seeds):
    for seed in seeds:
        draw, kind = random.Random(seed), QUICK | KINDS[seed % len(KINDS)]
        ring, g = list("ABCDE")[: draw.randint(3, 5)], draw.choice([4, 8])
        instance = Instance(g, [random_service(draw, f"s{n}", ring, g) for n in range(draw.randint(3, 7))], ring)
        plan = ringcode.plan(instance, **kind)
        installed = Installation(plan)
        installed.assert_carries(instance)
        saved = stored(plan)
        for year in range(1, 6):
            before, instance = saved, a_year_later(draw, instance, year)
            plan = ringcode.plan(instance, keep=before, **kind)
            touched = installed.follow(plan)
            installed.assert_carries(instance)
            assert touched.isdisjoint(g.name for g in plan.kept.instance.groups if g in instance.groups), seed
            ringcode.check(saved := stored(plan), keep=before)


def circuits(*rows, ring="ACB", g=4):
    return Instance(g, [Group(name, senders={a: rate}, receivers=[z]) for name, a, z, rate in rows], list(ring))


X, Y, Z, W, V = ("x", "A", "C", 1), ("y", "A", "B", 1), ("z", "B", "C", 3), ("w", "A", "C", 2), ("v", "B", "C", 1)


@pytest.fixture
def heard_twice():
    """C takes x from B. Then it taps A's lightpath for w, and so hears x there too."""
    first = ringcode.plan(circuits(X, Y, Z), **QUICK)
    return stored(ringcode.plan(circuits(X, Y, Z, W), keep=first, **QUICK))


def test_a_port_that_still_brings_a_service_is_not_called_spare(heard_twice):
    plan = ringcode.plan(circuits(X, Y, W), keep=heard_twice, **QUICK)
    assert printed(plan, "port changes") == []
    assert {row["port"]: row["services"] for row in printed(plan, "ports") if row["site"] == "C"}["Rx 1"] == "x"


def test_the_drop_that_was_made_is_the_one_that_is_removed(heard_twice):
    plan = ringcode.plan(circuits(V, Y, Z, W), keep=heard_twice, **QUICK)
    drops = [(row["change"], row["service"], row["from"]) for row in printed(plan, "cross-connect changes")
             if row["action"] == "drop"]  # fmt: skip
    assert drops == [("remove", "x", "Rx 1"), ("make", "v", "Rx 1")]


def test_the_checker_refuses_a_plan_that_takes_a_live_service_from_another_tap(heard_twice):
    plan = ringcode.check(stored(ringcode.plan(circuits(X, Y, W), keep=heard_twice, **QUICK)))
    rewired = tuple(tuple(path.receivers if path.source == "A" else () for _ in path.slots) for path in plan.lightpaths)
    with pytest.raises(CheckError, match="Site 'C' takes group 'x' from slot 0 of lightpath 0, but in the kept plan"):
        ringcode.check(replace(plan, takers=rewired, stated={}), keep=heard_twice)


@pytest.fixture
def released():
    shutil.copytree(ROOT / "tests/fixtures/release-1.1", ".", dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("name", "fault"), [("year2-live-port-spare.json", "port_changes"), ("year2-wrong-removal.json", "cross_connect")]
)
def test_check_catches_the_wrong_orders_of_an_earlier_release(released, name, fault):
    command("check", name)
    assert fault in command("check", name, "--keep", "year1.json", status=1)


@pytest.mark.parametrize(("name", "kept"), [("year1.json", "year0.json"), ("direct-relabelled.json", "direct.json")])
def test_the_right_orders_of_an_earlier_release_still_pass(released, name, kept):
    assert "Nothing that carries" in command("check", name, "--keep", kept)
    document = json.loads(Path(name).read_text())
    assert stored(ringcode.check(name))["lightpaths"] == document["lightpaths"]


def test_a_plan_of_an_earlier_release_is_kept_as_it_was_wired(released):
    installed = Installation(ringcode.check("year0.json"))
    installed.follow(ringcode.check("year1.json", keep="year0.json"))
    for name in ("year2-live-port-spare.json", "year2-wrong-removal.json"):
        instance = ringcode.check(name).instance
        plan = ringcode.plan(instance, keep="year1.json", **QUICK)
        (following := copy.deepcopy(installed)).follow(plan)
        following.assert_carries(instance)


def test_an_earlier_releases_plan_without_its_order_is_kept_with_a_warning(released):
    """That is what `to_dict` wrote, and it does not show that the plan grew."""
    document = json.loads(Path("year1.json").read_text())
    bare = {key: value for key, value in document.items() if key not in ("change", "bill", "assumptions", "notes")}
    notes = ringcode.plan(ringcode.check(bare).instance, keep=bare, **QUICK).instance.notes
    assert "does not say whether 'Hull' takes 'bank' from Rx 0 or Rx 1" in notes[-1]


def test_an_earlier_releases_order_for_a_renamed_service_still_passes(released):
    assert "Nothing that carries" in command("check", "renamed.json", "--keep", "year0.json")


def changed(before, after):
    for name, rows in (("before", before), ("after", after)):
        Path(f"{name}.csv").write_text("\n".join(["name,from,to,rate", *rows]))
    options = ["--line", "OTU4", "--ring", "A,B,C", "--one-way", "--effort", "0.02"]
    command("plan", "before.csv", *options, "--out", "before.json")
    said = command("plan", "after.csv", *options, "--keep", "before.json", "--out", "after.json")
    return said, ringcode.check("after.json", keep="before.json")


def test_another_signal_is_a_change():
    said, plan = changed(["Bank,A,B,10GbE", "Other,B,C,GbE"], ["Bank,A,B,8xGbE", "Other,B,C,GbE"])
    assert "Groups: 1 unchanged, 1 changed." in said
    assert "Bank has changed from 10GbE to 8xGbE." in said
    steps = [(row["change"], row["signal"]) for row in printed(plan, "cross-connect changes")]
    assert steps == [("remove", "10GbE")] * 2 + [("make", "GbE")] * 2


@pytest.mark.parametrize(
    ("old", "new"), [("2.1G", "2.2G"), ("10 Gbit/s", "10000 Mbit/s"), ("10GbE", "10G"), ("GbE", "1 GE")]
)
def test_another_spelling_or_forecast_of_the_same_size_is_no_change(old, new):
    said, plan = changed([f"Bank,A,B,{old}"], [f"Bank,A,B,{new}"])
    assert "Groups: 1 unchanged." in said
    assert printed(plan, "cross-connect changes") == []


def test_a_sender_that_grows_leaves_the_others_of_its_service_alone():
    def video(rate):
        return Instance(8, [Group("v", senders={"A": 2, "B": rate}, receivers=["C"], client="video")], list("ABC"))

    plan = ringcode.plan(video(3), keep=ringcode.plan(video(2), "unicast"), **QUICK)
    assert {row["sender"] for row in printed(plan, "cross-connect changes")} == {"B"}


@pytest.mark.parametrize("name", ["", "Bank"])
def test_a_service_stays_when_the_row_above_it_with_the_same_name_ceases(name):
    said, plan = changed([f"{name},A,B,10GbE", f"{name},A,B,GbE"], [f"{name},A,B,GbE"])
    assert "Groups: 1 unchanged, 1 removed." in said
    assert {(row["change"], row["signal"]) for row in printed(plan, "cross-connect changes")} == {("remove", "10GbE")}


def test_a_service_that_takes_the_place_of_a_ceased_one_is_a_change():
    said, plan = changed(["Bank,A,B,10GbE"], ["School,A,B,10GbE"])
    assert "School takes the place of Bank." in said
    steps = [(row["change"], row["service"]) for row in printed(plan, "cross-connect changes")]
    assert steps == [("remove", "Bank")] * 2 + [("make", "School")] * 2
    assert printed(plan, "port changes") == []


def test_a_lightpaths_contents_keep_their_quantity():
    said, plan = changed(["Bank,A,B,2x10GbE"], ["Bank,A,B,2x10GbE", "Other,B,C,GbE"])
    assert "A: Bank, 2x10GbE" in said
    assert printed(plan, "services")[0]["signal"] == "2x10GbE"


def test_a_live_port_keeps_its_label_when_another_is_freed():
    first, second, later = ("first", "A", "C", 4), ("second", "C", "B", 4), ("later", "B", "A", 4)
    kept = ringcode.plan(circuits(first, second), "unicast")
    smaller = ringcode.plan(circuits(second), keep=kept, **QUICK)
    assert [row["port"] for row in printed(ringcode.check(stored(smaller)), "ports")] == ["Tx 1", "Rx 1"]
    assert {row["change"] for row in printed(smaller, "port changes")} == {"disconnect"}
    again = ringcode.plan(circuits(second, later), keep=stored(smaller), **QUICK)
    assert {row["services"]: row["port"][3:] for row in printed(again, "ports")} == {"second": "1", "later": "0"}


def test_a_change_that_brings_in_coding_says_so_first():
    old, ring = Group("old", ["X", "Y"], 2), ["X", "Y", "H", "A", "B"]
    kept = ringcode.plan(Instance(2, [old], ring, "H"), "star", coding=False)
    grown = Instance(2, [old, Group("new", ["A", "B"], 2)], ring, "H")
    plan, uncoded = (ringcode.plan(grown, keep=kept, coding=coding, effort=0.02) for coding in (True, False))
    first = ringcode.tables(plan)["summary"]["value"][0]
    assert first.startswith("This change brings in coding")
    assert first.endswith(f"would have {uncoded.ports} ports in place of {plan.ports}.")
    assert "brings in coding" not in str(ringcode.tables(ringcode.plan(grown, keep=plan, effort=0.02))["summary"])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda paths: paths[1]["slots"][0].update(taken_by=[]), "'C'.*'x'"),
        (lambda paths: paths[1]["slots"][0].update(taken_by=["A"]), "'A'"),
        (lambda paths: paths[1]["slots"][0].update(taken_by="C"), "taken_by"),
        (lambda paths: paths[1]["slots"][0].pop("taken_by"), "taken_by"),
        (lambda paths: [path.update(number=4) for path in paths], "number"),
    ],
)
def test_a_wrong_record_of_the_wiring_is_refused(heard_twice, damage, message):
    assert (heard_twice["format"], heard_twice["lightpaths"][1]["slots"][0]["taken_by"]) == (3, ["C"])
    damage(heard_twice["lightpaths"])
    with pytest.raises(ringcode.RingcodeError, match=message):
        ringcode.check(heard_twice)
