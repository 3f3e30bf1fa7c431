"""What a study can ask for, and what its rows then hold."""

import io
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import tomli_w

import ringcode
from ringcode_batch.experiments.experiment import load_experiment, load_upload
from ringcode_batch.running.row_tasks import RowsTask
from ringcode_batch.store.manifest import Manifest
from support import HOSTILE, ROOT, experiment, parts, rows

STUDY = {"name": "s", "topology": "hub", "schemes": ["ffd"], "g": 8, "r_max": 3, "n_max": 4}


def loaded(**changes):
    return load_experiment({"study": [{key: value for key, value in (STUDY | changes).items() if value is not None}]})


def sweep(file="experiment.toml", out="out"):
    return ringcode.sweep(file, out, in_process=True, quiet=True)


def test_settings_at_their_defaults_leave_a_scenario_as_it_was():
    (usual,) = loaded().scenarios
    (spelt,) = loaded(max_wavelengths="none", whole_clients=False, coding=True, measures=["wavelengths"]).scenarios
    (limited,) = loaded(max_wavelengths=9).scenarios
    assert (spelt.id, spelt.source) == (usual.id, usual.source)
    assert (limited.id != usual.id, limited.source) == (True, usual.source)


def test_n_sets_both_ends_of_the_range():
    scenarios = list(loaded(n=[4, 8], n_max=None).scenarios)
    assert scenarios == [*loaded(n_min=4).scenarios, *loaded(n_min=8, n_max=8).scenarios]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": 4}, "n sets n_max too"),
        ({"n": 1, "n_max": None}, "n is 1"),
        ({"measures": ["wavelength"]}, "Did you mean 'wavelengths'"),
        ({"coding": "no"}, "coding is 'no'"),
        ({"max_wavelengths": [8, 0]}, "max_wavelengths is 0"),
        ({"whole_clients": 0}, "whole_clients is 0"),
        ({"traffic": "unequl"}, "Did you mean 'unequal'"),
        ({"listeners": 2}, 'listeners applies only to the traffic "unequal"'),
        ({"traffic": "multicast", "topology": "unhubbed", "schemes": ["hsm"]}, "hsm cannot carry this multicast"),
        ({"traffic": "circuits"}, "always has two sites"),
        ({"max_km": 80}, "drawn rings have none"),
        ({"relays": ["S1", "S21"]}, "'S21' is not on every ring"),
        ({"relays": "S1"}, "must be a list of sites"),
        ({"fibres": [1, 2], "protection": "switched"}, "two fibres"),
        ({"protection": "swiched"}, "Did you mean 'switched'"),
        ({"schemes": ["pairwise"], "whole_clients": True}, "pairwise builds no plan"),
        ({"schemes": ["one-hub"], "topology": "unhubbed", "coding": False}, "one-hub always codes"),
    ],
)
def test_a_study_that_cannot_run_is_refused(changes, message):
    with pytest.raises(ringcode.InputError, match=f"study 's': .*{message}"):
        loaded(**changes)


def test_a_folder_of_format_1_takes_new_columns_and_keeps_its_rows():
    shutil.copytree(ROOT / "tests/fixtures/v1", ".", dirs_exist_ok=True)
    old = rows("results")
    more = 'name = "new"\ntopology = "hub"\nschemes = ["ffd", "star"]\ng = 8\nr_max = 3\nn = 3\ncoding = true\n'
    more += 'measures = ["wavelengths"]\nmax_wavelengths = ["none", 3]\nwhole_clients = false\n'
    Path("experiment.toml").write_text(Path("experiment.toml").read_text() + f"\n[[study]]\n{more}")
    results, now = sweep(out="results"), rows("results")
    kept, new = now.query("study != 'new'").reset_index(drop=True), now.query("study == 'new'")
    pd.testing.assert_frame_equal(kept[["scenario", "trial", "ports"]], old[["scenario", "trial", "ports"]])
    assert kept[["transceivers", "max_wavelengths", "within_limits"]].isna().all().all()
    assert set(zip(new["scheme"], new["coding"], strict=True)) == {("ffd", True), ("star", False)}
    assert set(new["whole_clients"]) == {False}
    assert set(new.query("max_wavelengths == 3")["within_limits"]) == {False}
    for row in new.query("trial == 2").itertuples():
        plan = ringcode.plan(results.instance(row.scenario, 2), row.scheme, topology="hub")
        assert (row.ports, row.transceivers, row.wavelengths) == (plan.ports, plan.transceivers, plan.wavelengths)
    timed = pd.read_parquet("results/times").merge(new, on=["scenario", "scheme", "coding", "trial"])
    assert (len(timed), timed["seconds"].min() > 0, timed["batched"].any()) == (len(new), True, False)
    assert json.loads(Path("results/manifest.json").read_text())["format"] == 2


def test_asking_for_more_of_a_scenario_computes_it_again_but_asking_for_less_does_not(capsys):
    sweep(experiment(trials=5, g=8, coding=False))
    assert set(rows("out")["coding"]) == {False}
    assert pd.read_parquet("out/times")["batched"].all()
    sweep(experiment(trials=5, g=8, measures=["transceivers"]))
    assert "lack coded plans" in capsys.readouterr().err
    assert (len(rows("out")), rows("out")["transceivers"].notna().all()) == (20, True)
    assert len(pd.read_parquet("out/times")) == 20
    before = parts("out")
    figure = '\n[[figure]]\ny = "ports"\nx = "g"\n'
    Path("experiment.toml").write_text(Path(experiment(trials=5, g=8, coding=True)).read_text() + figure)
    sweep()
    assert parts("out") == before
    assert Manifest.read(Path("out")).figures == [{"y": "ports", "x": "g"}]


@pytest.mark.parametrize(
    ("settings", "drawing"),
    [
        ({"protection": "duplicated"}, {}),
        ({"fibres": 2, "minimise": "transceivers", "max_taps": 30, "relays": ["Hub", "S1"]}, {}),
        ({"prove": True}, {"groups": 2}),
        ({}, {"traffic": "unequal", "listeners": 1}),
        ({}, {"traffic": "multicast", "ring_size": 6}),
        ({}, {"traffic": "circuits", "n_max": 2, "ring_size": 6}),
        ({}, {"traffic": "circuits", "n_max": 2, "ring_size": 6, "two_way": False}),
    ],
)
def test_a_row_says_what_plan_says_with_the_same_settings(settings, drawing):
    (scenario,) = loaded(**settings, **drawing).scenarios
    frame = pd.read_parquet(io.BytesIO(RowsTask(scenario, "ffd", 5, range(2), "")().content))
    assert len(frame) == 4
    for row in frame.itertuples():
        instance = ringcode.draw(**{"g": 8, "r_max": 3, "n_max": 4} | drawing, seed=5, trial=row.trial)
        plan = ringcode.plan(instance, "ffd", topology="hub", coding=row.coding, seed=5, **settings)
        figures = ["ports", "lower_bound", "status", "hops", *(["uncoded_bound"] if "prove" in settings else [])]
        assert [getattr(row, name) for name in figures] == [getattr(plan, name) for name in figures]


def test_lists_of_relays_span_scenarios():
    found = [scenario.settings["relays"] for scenario in loaded(relays=["any", [], ["S1", "S2"]]).scenarios]
    assert found == [None, "[]", '["S1", "S2"]']


@pytest.mark.parametrize("changes", [{"schemes": ["my.py:f"]}, {"generator": "my.py:f"}, {"instances": "my.py"}])
def test_an_upload_runs_no_code_and_opens_no_file(changes):
    Path("my.py").write_text("open('ran', 'w')\nf = print")
    with pytest.raises(ringcode.InputError, match="may not open files or run code"):
        load_upload(tomli_w.dumps({"study": [STUDY | changes]}).encode(), "up.toml")
    assert not Path("ran").exists()


def test_a_file_of_instances_that_a_scheme_cannot_carry_is_refused_with_its_line():
    drawn = [ringcode.draw(g=8, n_max=4, r_max=3, traffic=kind) for kind in ("all-to-all", "multicast")]
    Path("rings.jsonl").write_text("\n".join(json.dumps(instance.to_dict()) for instance in drawn))
    own = {"instances": "rings.jsonl", "topology": "unhubbed", "r_max": None, "n_max": None}
    with pytest.raises(ringcode.InputError, match=r"rings.jsonl, line 2: The scheme hsm cannot carry"):
        loaded(schemes=["hsm"], **own)
    with pytest.raises(ringcode.InputError, match=r"rings.jsonl, line 1: max_km needs the lengths"):
        loaded(schemes=["star"], max_km=50, **own)


def test_an_upload_has_the_scenarios_of_the_same_document_in_python():
    document = {"study": [STUDY | {"name": name, "g": [4, 8], "effort": 1e-5, "overlap": True} for name in HOSTILE]}
    assert load_upload(tomli_w.dumps(document).encode(), "up.toml").scenarios == load_experiment(document).scenarios
