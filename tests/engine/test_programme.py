"""The integer programme that a user gets, held against the proofs and the designs."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pulp
import pytest

import ringcode
from commands import command
from ringcode import Group, Instance
from ringcode_engine.kit.highs import quiet_highs
from ringcode_engine.solvers.stated import lightpaths, links
from support import chain, hostile

FOUR = Instance(3, [Group("talk", ["A", "B", "C", "D"], 2)])
LINES = [{"name": "100G", "slots": 80, "price": 6000.5}, {"name": "400G", "slots": 320, "price": 11000}]
PRICES = {"lines": LINES, "clients": {"10GbE": 300}, "protection_switch": 1000, "relay_site": 1500}


def drawn(trial, sites=4):
    return ringcode.draw(g=4, groups=3, n_max=3, r_max=3, overlap=True, ring_size=sites, trial=trial)


def priced(prices=PRICES, **needs):
    services = [
        Group("bank", ["A", "C"], 16, "10GbE", client_rate=8, **needs),
        Group("trade", ["B", "C"], 72, "10GbE", client_rate=8),
        Group("shop", ["A", "B"], 8, "10GbE", client_rate=8),
        Group("tv", senders={"D": 8}, receivers=["A", "B"], client_rate=8),
    ]
    return Instance(groups=services, ring=["A", "B", "C", "D"], km=[12, 8, 30, 21], prices=prices)


def solved_from_file(path):
    """By HiGHS alone: the optimum, and the value of each variable."""
    highs = quiet_highs(mip_rel_gap=0.0)
    assert highs.readModel(str(path)).name == "kOk"
    highs.run()
    assert highs.getModelStatus().name == "kOptimal"
    return highs.getObjectiveValue(), dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))


def solved(programme):
    programme.solve(pulp.HiGHS(msg=False))
    return programme.plan()


@pytest.mark.parametrize(
    ("instance", "options"),
    [
        *(
            (drawn(trial), {"topology": kind, "coding": coding})
            for trial in range(2)
            for kind in ("hub", "unhubbed")
            for coding in (True, False)
        ),
        (FOUR, {}),
        (FOUR, {"coding": False}),
        (chain(), {}),
        (hostile(), {"topology": "hub"}),
        (drawn(2), {"max_hops": 1}),
        (drawn(2), {"max_taps": 1, "coding": False}),
        (drawn(2), {"relays": ["S1"]}),
        (drawn(3), {"minimise": "transceivers"}),
        (drawn(3), {"protection": "duplicated", "topology": "hub"}),
    ],
)
def test_highs_reads_the_file_and_reaches_the_optimum_of_the_proof(instance, options):
    proved, programme = ringcode.plan(instance, prove=True, **options), ringcode.model(instance, **options)
    assert proved.objective == (proved.transceiver_bound if "minimise" in options else proved.limited_bound)
    for name in ("ring.lp", "ring.mps"):
        programme.save(name)
        optimum, values = solved_from_file(name)
        assert optimum == pytest.approx(proved.objective)
    plan = ringcode.check(programme.plan(values).to_dict())
    assert (plan.objective, plan.limits, plan.coding) == (proved.objective, proved.limits, proved.coding)


@pytest.mark.parametrize("options", [{}, {"coding": False}, {"max_taps": 2}, {"minimise": "transceivers"}])
def test_a_hub_ring_has_the_same_optimum_with_variables_for_each_lightpath(options, monkeypatch):
    expected = solved(ringcode.model(drawn(1), topology="hub", **options)).objective
    monkeypatch.setattr(lightpaths, "MOST_LISTED_NODES", 0)
    programme = ringcode.model(drawn(1), topology="hub", **options)
    assert "lit_lightpath_1" in programme.variablesDict()
    assert solved(programme).objective == pytest.approx(programme.objective.value()) == expected


@pytest.mark.parametrize("with_paths", [True, False])
@pytest.mark.parametrize(
    ("instance", "options"),
    [
        (priced(), {}),
        (priced(protection="switched", max_delay_ms=0.2), {"headroom": 10}),
        (priced(diverse_from="shop"), {}),
        (priced(), {"links": [{"ends": ["A", "C"], "line": "100G"}, {"ends": ["C", "D"], "line": "100G"}]}),
        (drawn(0), {"equipment": "ordinary", "topology": "hub"}),
    ],
)
def test_the_objective_of_a_design_is_its_whole_cost(instance, options, with_paths, monkeypatch):
    if not with_paths:
        monkeypatch.setattr(links, "whole_ring", lambda *arguments: None)
    design, programme = ringcode.plan(instance, prove=True, **options), ringcode.model(instance, **options)
    assert design.cost_status == "optimal" or "links" in options
    for name in ("ring.lp", "ring.mps"):
        programme.save(name)
        optimum, values = solved_from_file(name)
        assert optimum == pytest.approx(design.cost_to_buy)
    assert ringcode.check(programme.plan(values).to_dict()).cost_to_buy == design.cost_to_buy


@pytest.mark.parametrize(("equipment", "client"), [("splitters", 2), ("splitters", 1), ("coding", 1)])
def test_one_line_with_splitters_is_priced_too(equipment, client):
    talk = replace(FOUR.groups[0], client_rate=client)
    instance = replace(FOUR, groups=[talk], prices={"lines": [{"name": "L", "slots": 3, "price": 50}]})
    programme = ringcode.model(instance, equipment=equipment)
    plan = solved(programme)
    assert plan.cost == pytest.approx(programme.objective.value())
    assert plan.cost <= ringcode.plan(instance, equipment=equipment).cost


def test_a_row_of_the_users_own_holds_in_the_plan():
    instance = Instance(4, [Group("talk", ["A", "B", "C"], 1), Group("news", ["A", "B"], 1)])
    free, programme = solved(ringcode.model(instance)), ringcode.model(instance)
    variables = programme.variablesDict()
    programme += variables["lightpaths_from_C_to_A_B"] == 0
    programme += pulp.lpSum(own for name, own in variables.items() if re.match("slots_news_from_A_to_B", name)) == 0
    plan = solved(programme)
    assert plan.ports >= free.ports
    assert not [path for path in plan.lightpaths if (path.source, path.receivers) == ("C", ("A", "B"))]
    direct = (path for path in plan.lightpaths if path.source == "A" and "B" in path.receivers)
    assert not [slot for path in direct for slot in path.slots if slot.group == "news"]


def test_names_are_words_and_differ():
    alike = Instance(2, [Group("vidéo 1", ["A B", "A-B", "東京"], 1)])
    programme = ringcode.model(alike)
    programme.save("ring.lp")
    text = Path("ring.lp").read_text()
    assert {"receivers_A_B", "receivers_A_B__2", "receivers_u6771u4eac"} <= programme.variablesDict().keys()
    assert "cut_video_1_from_A_B_to_" in text
    assert not re.search(r"\b_?C\d+:", text)
    assert solved(programme).ports == ringcode.plan(alike, prove=True).ports
    ringcode.model(priced(protection="switched")).save("priced.lp")
    assert all(name in Path("priced.lp").read_text() for name in ("links_A_C_100G_switched", "route_trade_B_to_C"))


def test_only_a_solution_becomes_a_plan():
    programme = ringcode.model(chain())
    with pytest.raises(ringcode.CheckError, match="hold no solution"):
        programme.plan()
    with pytest.raises(ringcode.InputError, match="must be a number"):
        programme.plan({"receivers_H": float("nan")})
    programme += programme.objective <= 9
    with pytest.raises(ringcode.CheckError, match="hold no solution"):
        solved(programme)


@pytest.mark.parametrize(
    ("instance", "options", "told"),
    [
        (ringcode.draw(g=8, n=4, r_max=3, groups=3), {}, r"about 75,000,000 coefficients, and the limit is 2,000,000"),
        (ringcode.draw(g=8, n=12, r_max=3, groups=800), {}, r"about 10\^57\d\d coefficients"),
        (ringcode.draw(g=8, n=12, r_max=3, groups=400), {"topology": "hub"}, "coefficients, and the limit"),
        (ringcode.draw(g=8, n=4, r_max=3, groups=60), {"equipment": "ordinary"}, "let fewer sites relay"),
        (FOUR, {"max_hops": 2}, "no rows for this max_hops"),
        (FOUR, {"max_wavelengths": 2}, "no rows for this max_wavelengths"),
        (priced(), {"equipment": "coding"}, "rows for several lines and the price of a switch"),
        (priced(max_delay_ms=0.001), {}, "has no route"),
        (chain(), {"keep": ringcode.plan(chain(), "ffd")}, "No programme grows a plan"),
    ],
)
def test_what_it_cannot_hold_is_refused(instance, options, told):
    with pytest.raises(ringcode.InputError, match=told):
        ringcode.model(instance, **options)


def test_the_command_writes_the_file_and_tells_its_size():
    ringcode.save(FOUR, "ring.json")
    assert "It minimises the ports" in command("model", "ring.json", "--no-coding", "--out", "ring.mps")
    assert solved_from_file("ring.mps")[0] == pytest.approx(14)
    size = json.loads(command("model", "ring.json", "--json", "--out", "ring.lp").split("note:")[0])
    assert size["variables"] == len(solved_from_file("ring.lp")[1])
    assert ".lp, .mps" in command("model", "ring.json", "--out", "ring.txt", status=2)
