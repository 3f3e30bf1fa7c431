"""Sharing trials out between machines, and joining their folders."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

import ringcode
from commands import command, printed
from own_study import OWN_TRAFFIC, document, edit, every_row, swept
from ringcode_batch.experiments.trial_sets import TrialSet
from support import ROOT, experiment, rows


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@given(*[st.lists(st.builds(range, st.integers(0, 20), st.integers(0, 20)))] * 2)
def test_sets_of_trials_behave_as_sets(first, second):
    def members(stretches):
        return [trial for one in stretches for trial in one]

    one, other = TrialSet.covering(first), TrialSet.covering(second)
    assert members((one | other).stretches) == sorted({*members(first), *members(second)})
    assert members((one - other).stretches) == sorted({*members(first)} - {*members(second)})
    assert not one or TrialSet.of(one.written) == one


def test_a_stretch_of_trials_is_a_finished_sweep():
    told = printed("sweep", experiment(), "--trials", "25:30", "--out", "out", "--in-process")
    assert "partial" not in told.stderr
    assert set(rows("out")["trial"]) == set(range(25, 30))
    assert "Work left: 10 of 20 trials" in command(
        "sweep", "experiment.toml", "--trials", "20:30", "--out", "out", "--dry-run"
    )
    assert not ringcode.sweep("experiment.toml", "out", trials=range(3), in_process=True, quiet=True).partial
    assert set(rows("out")["trial"]) == {0, 1, 2, *range(25, 30)}


@pytest.mark.parametrize("text", ["30:25", "5:5", "5:", "500-1000", "1:2:3", "0:1000000001"])
def test_a_mistyped_stretch_is_refused(text):
    assert "write 500:1000" in command("sweep", experiment(), f"--trials={text}", status=2)


@pytest.mark.parametrize("traffic", [{}, {"generator": "my.py:drawn", "params": {"sites": [5, 6]}, **OWN_TRAFFIC}])
def test_merged_folders_are_the_folder_of_one_run(traffic):
    whole = swept("whole", 9, **traffic)
    for folder, trials in (("a", 4), ("b", "3:9"), ("c", "5:7")):
        swept(folder, trials, **traffic)
    before = [contents(folder) for folder in "abc"]
    Path("my.py").rename("gone.py")
    assert command("merge", "c", "b", "a", "b", "--out", "joined").startswith("In study mine")
    assert [contents(folder) for folder in "abc"] == before
    pd.testing.assert_frame_equal(every_row("joined"), every_row("whole"))
    joined = ringcode.open_results("joined")
    pd.testing.assert_frame_equal(joined.summary, whole.summary)
    assert (joined.partial, joined.foreign) == (False, [])
    assert len(pd.read_parquet("joined/times")) == len(rows("joined"))
    row = rows("joined").query("scheme == 'Greedy' and trial == 4").iloc[0]
    assert joined.plan(row, run_code=True).ports == row["ports"]
    Path("gone.py").rename("my.py")
    stored = contents("joined/trials")
    swept("joined", 9, **traffic)
    assert contents("joined/trials") == stored


def test_other_schemes_and_scenarios_are_joined_and_a_gap_is_named():
    swept("a", 3, schemes="hsm")
    swept("b", "5:8", schemes=["hsm", "star"], g=[4, 8])
    assert "0:3,5:8" in printed("merge", "a", "b", "--out", "joined").stderr
    assert len(rows("joined")) == len(rows("a")) + len(rows("b"))


def test_folders_that_differ_are_refused_with_what_differs():
    swept("a", 2)
    swept("seed", "2:3", seed=7)
    swept("fewer", "2:3", measures=None)
    swept("uncoded", "2:3", coding=False)
    edit("10 * theta", "11 * theta")
    swept("edited", "2:3")
    for other, told in (
        ("seed", "a and seed cannot be merged, because they have the seeds 1 and 7"),
        ("fewer", "only one has the measures that need a built plan in study mine"),
        ("uncoded", "only one has coded plans"),
        ("edited", "their scheme Greedy has the revisions"),
        ("edited", "their measure fairness has the revisions"),
        ("nowhere", "nowhere: holds no results"),
    ):
        assert told in command("merge", "a", other, "--out", "joined", status=2)
    for out, told in (("a", "one of the folders to merge"), ("a/inner", "would change a"), ("seed", "already holds")):
        assert told in command("merge", "a", "--out", out, status=2)
    assert not [*Path().glob("joined"), *Path().glob(".*.tmp")]


def test_rows_that_contradict_each_other_are_refused():
    document()
    edit("10 * theta", "float(open('limit').read())")
    for folder, limit in (("a", "0"), ("b", "9")):
        Path("limit").write_text(limit)
        swept(folder, 2)
    assert "different results for the same trials" in command("merge", "a", "b", "--out", "joined", status=2)


def test_a_damaged_part_is_named_and_taken_from_the_other_folder():
    swept("a", 3)
    shutil.copytree("a", "b")
    (part := next(Path("a/trials").glob("s*"))).write_bytes(b"torn")
    assert f"{part} is damaged" in printed("merge", "a", "b", "--out", "joined").stderr
    pd.testing.assert_frame_equal(every_row("joined"), every_row("b"))


@pytest.mark.parametrize("release", ["v1", "release-1.1", "v2"])
def test_a_folder_of_a_release_is_merged_whole(release):
    shutil.copytree(ROOT / "tests/fixtures" / release / "results", "old")
    joined = ringcode.merge(["old"], "joined")
    pd.testing.assert_frame_equal(every_row("joined"), every_row("old"))
    pd.testing.assert_frame_equal(joined.summary, ringcode.open_results("old").summary)


def test_a_study_may_have_trials_of_its_own():
    both = document(2, schemes="hsm")
    both["study"].append(both["study"][0] | {"schemes": "star", "trials": "4:6"})
    Path("both.toml").write_text(tomli_w.dumps(both))
    ringcode.sweep("both.toml", "out", in_process=True, quiet=True)
    assert rows("out").groupby("scheme")["trial"].agg(set).to_dict() == {"hsm": {0, 1}, "star": {4, 5}}


def test_a_precision_counts_from_each_studys_own_first_trial():
    both = document("0:5", schemes="hsm", measures=None)
    both["study"].append(both["study"][0] | {"name": "late", "trials": "900:905"})
    ringcode.sweep(both, "out", precision=1, in_process=True, quiet=True)
    assert rows("out").groupby("study").size().to_dict() == {"late": 10, "mine": 10}


def test_a_column_is_never_both_a_parameter_and_a_measure():
    swept("a", 1, measures=None)
    Path("more.py").write_text("def theta(plan):\n    return 1\n")
    other = {"name": "other", "schemes": "hsm", "measures": "more.py:theta"}
    swept("b", 1, **other)
    assert "a parameter in one and a measure in the other" in command("merge", "a", "b", "--out", "c", status=2)
    with pytest.raises(ringcode.InputError, match="both a parameter and a measure"):
        swept("a", 1, **other)
