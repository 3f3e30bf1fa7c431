"""An option or a measure is declared once, and reaches every way into ringcode from there."""

import inspect
import json
import os
import pickle
import shutil
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ringcode
from commands import command
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_dashboard.pages.planning.messages import WORDING
from ringcode_dashboard.wording.flags import FLAGS, arguments, flags_of
from ringcode_engine.base.messages import Kind
from ringcode_engine.planning.request import PLAN_OPTIONS
from ringcode_engine.samples.examples import metro
from support import ROOT, chain, cli, experiment, rows

STUDY = {"name": "s", "topology": "unhubbed", "schemes": "star", "g": 8, "r_max": 3, "n_max": 4}
UNUSUAL = {
    "coding": False, "effort": 0.5, "fibres": 2, "protection": "switched", "minimise": "transceivers", "prove": True,
    "spacing": 50, "relay_ms": 0.5, "max_hops": 9, "max_wavelengths": 90, "whole_clients": True, "max_taps": 20_000,
    "relays": ["S1"], "topology": "hub", "equipment": "ordinary", "headroom": 25,
}  # fmt: skip


@pytest.mark.parametrize("name", PLAN_OPTIONS)
def test_each_option_is_a_flag_and_a_keyword(name):
    for function in (ringcode.plan, ringcode.compare):
        assert name in inspect.signature(function).parameters
        assert f"`{name}`" in function.__doc__
    assert flags_of(PLAN_OPTIONS[name])[0] in cli_help()


@cache
def cli_help():
    return cli("plan", "--help").stdout


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="max_hop"):
        ringcode.plan(chain(), max_hop=2)


@pytest.mark.parametrize("name", UNUSUAL)
def test_a_study_gives_each_option_to_its_plans(name):
    ((scenario, recording),) = load_experiment({"study": [STUDY | {name: UNUSUAL[name]}]}).recording.items()
    options = scenario.request(ringcode.draw(g=8, n_max=4, r_max=3), recording.codings[-1], 1).options
    assert json.loads(json.dumps(options.values[name])) == UNUSUAL[name]


def test_a_study_says_why_it_cannot_have_the_other_options():
    assert PLAN_OPTIONS.keys() - UNUSUAL.keys() == {"max_km", "seed", "time_limit", "keep"}
    with pytest.raises(ringcode.InputError) as refusal:
        load_experiment({"study": [STUDY | {"seed": 2, "time_limit": 5, "keep": "plan.json"}]})
    assert [problem.options for problem in refusal.value.messages] == [("seed",), ("time_limit",), ("keep",)]
    assert "depend on the speed of the machine" in str(refusal.value)


@pytest.mark.parametrize(("changes", "oldest"), [({}, 1), ({"max_taps": 9}, 2), ({"spacing": [50, 100]}, 3)])
def test_a_folder_has_the_oldest_format_that_holds_its_settings(changes, oldest):
    results = ringcode.sweep({"trials": 2, "study": [STUDY | changes]}, "out", in_process=True, quiet=True)
    assert json.loads(Path("out/manifest.json").read_text())["format"] == oldest
    assert all({*results.summary[key]} == {*np.atleast_1d(values)} for key, values in changes.items())


def test_the_flags_for_some_values_give_those_values():
    ringcode.save(metro(), "ring.json")
    values = UNUSUAL | {"prove": False, "topology": "unhubbed", "relays": list(metro().ring), "effort": 0.01}
    printed = json.loads(command("plan", "ring.json", "--json", *arguments(PLAN_OPTIONS, values)))
    assert printed["lightpaths"] == ringcode.plan(metro(), **values).to_dict()["lightpaths"]
    assert printed["limits"] == ringcode.Limits(9, 90, True, 20_000, None, metro().ring, 25).to_dict()


def test_each_way_in_names_an_option_in_its_own_way():
    with pytest.raises(ringcode.InputError) as refusal:
        ringcode.plan(chain(), fibres=1, protection="switched")
    (problem,) = pickle.loads(pickle.dumps(refusal.value)).messages
    assert problem.options == ("fibres", "protection")
    assert problem.endswith("Give fibres=2, or drop protection.")
    assert FLAGS(problem).endswith("Give --fibres 2, or drop --protection.")
    assert WORDING(problem).endswith('Set "Fibres" to "Two, one each way", or change "Protection".')
    told = command("sweep", experiment(fibres=1, protection="switched"), status=2)
    assert "experiment.toml, study 's': The protection switched needs two fibres. Set fibres = 2, or drop" in told


def test_a_problem_has_its_place_and_its_kind_and_leaves_a_users_text_alone():
    Path("ring.csv").write_text("group,members,rate\n--line,A;B,10GbE")
    with pytest.raises(ringcode.InputError) as refusal:
        ringcode.load("ring.csv", g=8)
    (problem,) = refusal.value.messages
    assert (problem.place, problem.kind, problem.options) == ("ring.csv, row 2", Kind.PLAIN, ("line",))
    assert WORDING(problem).startswith("ring.csv, row 2: group '--line': ")
    assert WORDING(problem).endswith('Set "Line" to OTU4 or another line.')


def test_problems_and_notes_are_plain_text_which_any_library_can_store():
    Path("ring.csv").write_text("from,to,rate\nA,B,1")
    ring = ringcode.load("ring.csv", g=8)
    with pytest.raises(ringcode.InputError) as refusal:
        ringcode.plan(ring, fibres=1, protection="switched")
    assert {type(text) for text in (*ring.notes, *refusal.value.problems)} == {str}
    assert "\n".join(refusal.value.problems) == str(refusal.value)
    assert ("both_ways", "one_way") in [note.options for note in ring.with_hub().messages]
    assert replace(ring, g=4).notes == asdict(ring)["notes"] == ring.notes
    assert replace(ring, notes=["Mine."]).notes == ("Mine.",)


@pytest.fixture
def edited():
    """Makes one change in a copy of the source, which `cli` then runs."""
    for package in ("engine/ringcode_engine", "batch/ringcode_batch"):
        shutil.copytree(ROOT / package, Path("copy", Path(package).name), ignore=shutil.ignore_patterns("ringcode"))

    def edit(file, before, addition):
        text = Path("copy", file).read_text()
        assert text.count(before) == 1
        Path("copy", file).write_text(text.replace(before, addition + before))
        return {"env": os.environ | {"PYTHONPATH": str(Path("copy").resolve())}}

    return edit


def test_a_new_limit_needs_only_its_declaration_and_its_check(edited):
    declaration = '    max_load: int | None = option(None, _COUNT, "Most load", "The slots that may be used.")\n'
    check = '    "max_load": lambda plan, most: any(len(p.slots) > most for p in plan.lightpaths) and "Too full.",\n'
    edited("ringcode_engine/model/options.py", "    relays: tuple", declaration)
    copy = edited("ringcode_engine/verify/limits.py", '    "relays": _other', check)
    ringcode.save(chain(), "ring.json")
    assert "Too full." in cli("plan", "ring.json", "--scheme", "star", "--max-load", 1, status=1, **copy).stderr
    cli("plan", "ring.json", "--scheme", "star", "--max-load", 2, "--out", "plan.json", **copy)
    saved = json.loads(Path("plan.json").read_text())
    assert (saved["format"], saved["limits"]["max_load"]) == (3, 2)
    cli("check", "plan.json", **copy)
    cli("sweep", experiment(schemes="star", g=8, trials=3, max_load=[1, 8]), "--out", "out", "--in-process", **copy)
    assert rows("out").groupby("max_load")["within_limits"].mean().to_dict() == {1: 0, 8: 1}


def test_a_new_measure_of_the_bound_works_on_a_folder_that_exists(edited):
    command("sweep", experiment(schemes="ffd", g=8, trials=30), "--out", "out", "--in-process")
    measure = 'Measure("excess", "Excess", "ports", "A trial.", of_bound=lambda ports, bound: ports - bound),'
    copy = edited("ringcode_batch/experiments/measures.py", '        _count("hops"', f"        {measure}\n")
    cli("figure", "out", "--y", "excess", "--x", "scheme", "--out", "means.csv", **copy)
    stored = rows("out")
    expected = (stored["ports"] - stored["lower_bound"]).groupby(stored["coding"]).mean()
    assert pd.read_csv("means.csv").set_index("coding")["mean"].to_dict() == pytest.approx(expected.to_dict())


def test_a_new_measure_needs_only_its_declaration_and_may_be_any_number(edited):
    measure = 'Measure("odd", "Oddity", "m", "A trial.", lambda p: (130 - p.ports) / 7e3 if p.ports % 3 else None),'
    copy = edited("ringcode_batch/experiments/measures.py", '        _count("hops"', f"        {measure}\n")
    cli("sweep", experiment(schemes="ffd", g=8, trials=30, measures=["odd"]), "--out", "out", "--in-process", **copy)
    stored = rows("out")
    pd.testing.assert_series_equal(
        stored["odd"], ((130 - stored["ports"]) / 7e3).where(stored["ports"] % 3 > 0), check_names=False
    )
    assert stored["odd"].isna().any()
    assert stored["odd"].min() < 0 < stored["odd"].max()
    cli("figure", "out", "--y", "odd", "--x", "scheme", "--out", "means.csv", **copy)
    means, expected = pd.read_csv("means.csv").set_index("coding"), stored.groupby("coding")["odd"]
    assert means["trials"].to_dict() == expected.count().to_dict()
    assert means["mean"].to_dict() == pytest.approx(expected.mean().to_dict())
    assert (means["mean"] - means["low"]).to_dict() == pytest.approx((2.07 * expected.sem()).to_dict(), rel=0.05)
    cli("figure", "out", "--kind", "spread", "--measure", "odd", "--out", "spread.csv", **copy)
    paired = stored.pivot(index="trial", columns="coding", values="odd").dropna()
    assert pd.read_csv("spread.csv")["trials"].sum() == len(paired)
