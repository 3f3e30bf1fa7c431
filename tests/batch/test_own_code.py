import json
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import ringcode
from commands import printed
from ringcode import Group, Instance
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_batch.experiments.own_traffic import generate, stored_instance
from ringcode_engine.planning.user_code import UserCode
from support import (
    RINGCODE,
    ROOT,
    background,
    chain,
    cli,
    dask_scheduler,
    dask_worker,
    experiment,
    parts,
    rows,
    wait_for,
)

EXAMPLE = ROOT / "examples/own-scheme"


def test_the_example_runs_on_late_workers_that_cannot_see_its_file(tmp_path_factory):
    far = tmp_path_factory.mktemp("far")
    shutil.copytree(EXAMPLE, "mine")
    with dask_scheduler(far) as (address, _):
        command = [*RINGCODE, "sweep", "mine/experiment.toml", "--trials", 15, "--out", "out", "--scheduler", address]
        with background(command, "sweep.log") as sweep:
            wait_for(lambda: "Waiting" in Path("sweep.log").read_text())
            shutil.rmtree("mine")
            with dask_worker(address, far), dask_worker(address, far):
                assert sweep.wait(200) == 0, Path("sweep.log").read_text()
    frame = rows("out")
    assert (len(frame), set(frame["scheme"]), set(frame["generator"])) == (
        6 * 15 * 4,
        {"hsm", "my.py:busiest"},
        {"my.py:skewed"},
    )

    Path("my.py").write_text("raise SystemExit('a folder must never run this')")
    row = frame.query("trial == 11 and coding and scheme == 'my.py:busiest'").iloc[0]
    instance = json.loads(printed("draw", "--from", "out", "--scenario", row["scenario"], "--trial", 11).stdout)
    assert ringcode.plan(instance, f"{EXAMPLE}/my.py:busiest").ports == row["ports"]
    cli("report", "out")
    assert all(words in Path("report.html").read_text() for words in ("my.py:busiest", "Parameter skew"))


def test_an_edit_sets_aside_only_the_rows_that_it_touches():
    shutil.copy(EXAMPLE / "my.py", "my.py")
    shutil.copy(EXAMPLE / "my.py", "traffic.py")
    Path("own.toml").write_text((EXAMPLE / "experiment.toml").read_text().replace("my.py:skewed", "traffic.py:skewed"))
    command = ["sweep", "own.toml", "--trials", 4, "--in-process", "--out", "out"]
    cli(*command)
    before, old = parts("out"), rows("out")
    Path("my.py").write_text(Path("my.py").read_text().replace("max(group", "min(group"))
    assert "my.py:busiest has changed" in cli(*command).stderr
    assert {name for name, _ in before.items() & parts("out").items()} == {name for name in before if "-hsm-" in name}
    (aside,) = Path("out/set-aside").iterdir()
    assert pd.read_parquet(aside)["ports"].sum() == old.query("scheme != 'hsm'")["ports"].sum()
    assert len(rows("out")) == len(old)
    assert rows("out")["ports"].sum() > old["ports"].sum()

    before = parts("out")
    Path("traffic.py").write_text(Path("traffic.py").read_text().replace("range(10)", "range(3)"))
    cli(*command)
    assert not before.items() & parts("out").items()
    assert len(ringcode.open_results("out").instance(old["scenario"][0], 0).groups) == 3


@pytest.mark.parametrize(
    ("fault", "reasons"),
    [
        ("return replace(plan, lightpaths=plan.lightpaths[1:])", ["failed its check", "can never compute"]),
        ("return 1 / 0", ['my.py", line 7, in flawed', "return 1 / 0", "ZeroDivisionError"]),
    ],
)
def test_a_wrong_plan_stops_the_sweep_and_is_never_counted(fault, reasons):
    Path("my.py").write_text(
        "from dataclasses import replace\nimport ringcode\n\ndef flawed(instance, options):\n"
        f"    plan = ringcode.plan(instance, 'star')\n"
        f"    if len(instance.ring) == 45:\n        {fault}\n    return plan\n"
    )
    message = cli("sweep", experiment(schemes=["my.py:flawed"], g=8), "--out", "out", status=1).stderr
    assert all(reason in message for reason in reasons)
    draw = shlex.split(message.splitlines()[-1])
    assert len(json.loads(printed(*draw[1:]).stdout)["ring"]) == 44
    assert int(draw[-1]) not in set(rows("out")["trial"])


def test_an_own_plan_is_believed_only_as_far_as_it_is_checked():
    def boastful(instance, options):
        return replace(ringcode.plan(instance, "star"), search_finished=True, scheme="exact")

    def always_codes(instance, options):
        return ringcode.plan(instance, "exact")

    assert (ringcode.plan(chain(), boastful).status, ringcode.plan(chain(), boastful).scheme) == (
        "feasible",
        "boastful",
    )
    for scheme, fault in (
        (always_codes, "coded slot"),
        (lambda instance, options: None, "not a plan"),
        (lambda instance, options: ringcode.plan(replace(instance, g=9), "ffd", coding=False), "a wavelength holds 2"),
        (lambda instance, options: ringcode.Plan(instance, "hub", [("A", "H")]), "not made of Lightpath"),
    ):
        with pytest.raises(ringcode.CheckError, match=fault):
            ringcode.plan(chain(), scheme, coding=False)


def test_functions_work_from_python():
    def starry(instance, options):
        return ringcode.plan(instance, "star")

    def one(rng, n):
        return Instance(4, [Group("g", range(n), rng.integers(1, 4))])

    study = {
        "name": "own",
        "topology": "hub",
        "schemes": [starry, "star", "pairwise"],
        "generator": one,
        "params": {"n": [3, 5]},
    }
    found = ringcode.sweep({"trials": 6, "study": [study]}, "out", quiet=True).compare(
        "starry", "star", by=["params.n"]
    )
    assert found[["params.n", "ties"]].to_numpy().tolist() == [[3, 6], [5, 6]]


def test_a_file_of_instances_is_one_trial_a_line():
    drawn = [ringcode.draw(g=8, n_max=5, r_max=3, overlap=True, trial=trial) for trial in range(5)]
    lines = [json.dumps(instance.to_dict()) for instance in drawn]
    experiment(instances="rings.jsonl", schemes=["exact"], **dict.fromkeys(["overlap", "g", "r_max", "n_max"]))
    Path("rings.jsonl").write_text("\n".join([*lines, '{"g": 2, "groups": [{"members": ["A"], "rate": 1}]}']))
    assert "rings.jsonl, line 6" in printed("sweep", "experiment.toml", "--out", "out", status=2).stderr
    Path("rings.jsonl").write_text("\n".join([lines[0], "{"]))
    assert (
        "rings.jsonl, line 2, column 2: this" in printed("sweep", "experiment.toml", "--out", "torn", status=2).stderr
    )
    Path("rings.jsonl").write_text("\r\n\r\n".join(lines))
    results = ringcode.sweep("experiment.toml", "out", in_process=True, quiet=True)
    Path("rings.jsonl").unlink()
    assert rows("out").query("coding")["ports"].tolist() == [
        ringcode.plan(one, "exact", topology="hub").ports for one in drawn
    ]
    assert results.instance(next(iter(results.scenarios)), 3) == drawn[3]


def test_a_generator_may_return_any_kind_of_group():
    def studio(rng):
        return [Group("studio", senders={"A": rng.integers(5, 9), "B": 2}, receivers=["A", "B", "C"])]

    (scenario,) = load_experiment(
        {"study": [{"name": "own", "topology": "hub", "schemes": ["ffd"], "g": 8, "generator": studio}]}
    ).scenarios
    (group,) = stored_instance(generate(UserCode.of(studio), scenario, 1, range(1)).decode(), scenario).groups
    assert (group.senders["B"], group.senders["A"] >= 5, group.receivers) == (2, True, ("A", "B", "C"))
