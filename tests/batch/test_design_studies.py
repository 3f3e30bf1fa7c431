"""Sweeps with equipment as a setting, and cost as a measure."""

import json
from pathlib import Path

import pytest

import ringcode
from designs import circuit, square
from support import rows

STUDY = {"name": "s", "topology": "unhubbed", "schemes": ["best", "unicast"], "effort": 0.02, "coding": True}
DRAWN = {"g": 8, "traffic": "multicast", "groups": 3, "n": 4, "r_max": 5, "ring_size": 5}


def sweep(trials, **study):
    return ringcode.sweep({"trials": trials, "study": [STUDY | study]}, "out", in_process=True, quiet=True)


def test_each_row_has_the_cost_of_the_plan_for_its_equipment():
    results = sweep(3, **DRAWN, equipment=["none", "ordinary", "splitters"])
    best = rows("out").query("scheme == 'best'")
    costs = best.dropna(subset="cost").pivot(index="trial", columns="equipment", values="cost")
    assert (costs["splitters"] <= costs["ordinary"]).all()
    assert best["cost"].isna().sum() == 3
    instance = ringcode.draw(**DRAWN, trial=2)
    assert costs["ordinary"][2] == ringcode.plan(instance, equipment="ordinary", effort=0.02).cards
    assert json.loads(Path("out/manifest.json").read_text())["format"] == 3
    assert (results.compare("best", "unicast", measure="cost")["saving"] >= 0).all()
    ringcode.figure(results, "cost.svg", y="cost", x="equipment")
    assert "Cost" in Path("cost.svg").read_text()


def test_own_instances_bring_their_prices_and_their_needs():
    ring = square(*(circuit(ends, ends) for ends in ("AB", "AC", "AD")), circuit("quick", "BC", max_delay_ms=0.05))
    Path("rings.jsonl").write_text(json.dumps(ring.to_dict()))
    with pytest.raises(ringcode.RingcodeError, match="'quick' may take at most"):
        sweep(1, instances="rings.jsonl", schemes=["star"], measures=["cost"])
    sweep(1, instances="rings.jsonl", schemes=["best", "star"], equipment="ordinary")
    found = rows("out").set_index("scheme")
    assert (found["cost"]["best"], list(found["within_limits"])) == (ringcode.plan(ring).cost, [True, False])


def test_a_scheme_that_always_codes_is_refused_before_any_work():
    with pytest.raises(ringcode.InputError, match='one-hub always codes, which equipment = "ordinary" cannot'):
        sweep(1, g=8, n_max=3, r_max=2, schemes=["one-hub"], equipment="ordinary")
