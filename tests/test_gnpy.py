"""The export for GNPy, and the real GNPy on it."""

import json
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import ringcode
from commands import command, printed
from designs import PRICES, circuit, square
from ringcode import Instance
from ringcode_engine.samples.examples import metro_priced
from support import HOSTILE, ROOT

RINGS = {
    "the example": metro_priced(),
    "every way, parallel links, and a long span that the short way avoids": square(
        circuit("twin", "AC", protection="duplicated"),
        circuit("safe", "AD", protection="switched"),
        circuit("bulk", "BC", 3, "100GbE"),
        circuit("apart", "BC", diverse_from="bulk"),
        km=(12, 0, 30, 160),
        lines=PRICES["lines"][:1],
    ),
    "a horseshoe with odd names": Instance(
        80, [circuit("x", HOSTILE[::2])], HOSTILE, line="OTU4", km=[5, None, 7, 8, 9]
    ),
    "two sites": Instance(
        groups=[circuit("x", "AB", protection="switched")], ring=["A", "B"], km=[9, 4], prices=PRICES
    ),
}


def expected_routes(plan):
    """Each request's sites and km, from the order's table of links."""
    routes = {}
    for row in ringcode.tables(plan)["links"].to_dict("records"):
        for role in ("working", "protection") if row["protection"] == "switched" else ("working",):
            routes[f"L{row['link']} {role}"] = (
                row[f"{role}_route"].split(" - "),
                pytest.approx(row[f"{role}_km"], abs=0.01),
            )
    return routes


@pytest.mark.gnpy
@pytest.mark.parametrize("name", RINGS)
def test_gnpy_runs_on_the_files_and_takes_the_plans_routes(name):
    ringcode.save(RINGS[name], "ring.json")
    command("plan", "ring.json", "--equipment", "ordinary", "--effort", 0.1, "--gnpy", "light", "--out", "plan.json")
    run = [ROOT / ".venv-gnpy/bin/gnpy-path-request", "network.json", "services.json", "-o", "answers.json"]
    done = subprocess.run(run, cwd="light", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    network, answers = (json.loads(Path("light", file).read_text()) for file in ("network.json", "answers.json"))
    km = {one["uid"]: one["params"]["length"] for one in network["elements"] if one["type"] == "Fiber"}
    found = {}
    for answer in answers["gnpy-path-computation:responses"]["response"]:
        steps = (step["path-route-object"] for step in answer["path-properties"]["path-route-objects"])
        nodes = [step["num-unnum-hop"]["node-id"] for step in steps if "num-unnum-hop" in step]
        sites = [node.removeprefix("roadm ") for node in nodes if node.startswith("roadm ")]
        found[answer["response-id"]] = sites, sum(km.get(node, 0) for node in nodes)
    assert found == expected_routes(ringcode.check("plan.json"))


@pytest.mark.parametrize(
    ("changes", "flags", "expected"),
    [
        ({"km": None}, [], "GNPy needs the length of each span. Give --km"),
        ({}, ["--equipment", "splitters"], "may split it with splitters. Give --equipment ordinary"),
        ({"prices": None}, [], "Give --equipment ordinary"),
    ],
)
def test_what_gnpy_cannot_follow_is_refused_before_the_search(changes, flags, expected, monkeypatch):
    ringcode.save(replace(square(circuit("x", "AC")), **changes), "ring.json")
    monkeypatch.setattr(ringcode, "plan", None)
    assert expected in command("plan", "ring.json", "--gnpy", "light", *flags, status=2)
    assert not Path("light").exists()


def test_a_line_that_gnpy_lacks_gets_a_warning_and_no_input_is_overwritten():
    ringcode.save(square(circuit("x", "AC"), lines=[{"name": "800G", "slots": 640}]), "network.json")
    assert "--gnpy would overwrite the input" in command("plan", "network.json", "--gnpy", ".", status=2)
    said = printed("plan", "network.json", "--gnpy", "light").stderr
    assert "warning: GNPy's library has no transponder for the line 800G, so one of 400G stands in." in said
