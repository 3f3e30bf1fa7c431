"""A folder goes on growing when a scheme or the lower bound has changed, and never mixes old with new."""

import errno
import fcntl
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import ringcode
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.writer import Store
from ringcode_engine import bounds
from support import ROOT, experiment, parts, rows

FIXTURES = ROOT / "tests/fixtures"


def sweep(file="experiment.toml", out="out", **keywords):
    return ringcode.sweep(file, out, in_process=True, quiet=True, **keywords)


def test_old_bounds_are_raised_before_new_rows_join_them(capsys):
    """The folder was made by release 1.0.0, on circuits whose bound has since become higher."""
    shutil.copytree(FIXTURES / "weak-bound", ".", dirs_exist_ok=True)
    old, old_parts = rows("out"), parts("out")
    assert not sweep().partial
    assert parts("out") == old_parts
    results = sweep(trials=8)
    assert "lower bound has become stronger" in capsys.readouterr().err
    now = rows("out")
    for row in now.itertuples():
        plan = ringcode.plan(results.instance(row.scenario, row.trial), row.scheme, coding=row.coding)
        assert (row.ports, row.lower_bound, row.status) == (plan.ports, plan.lower_bound, plan.status)
    kept = now.query("trial < 4").reset_index(drop=True)
    assert (kept["lower_bound"] > old["lower_bound"]).groupby(kept["study"]).any().to_dict() == {
        "circuits": True,
        "own": True,
        "unchanged": False,
    }
    assert len(old_parts.items() & parts("out").items()) == 1
    assert len(pd.read_parquet("out/set-aside/lower-bound-1")) == len(old.query("study != 'unchanged'"))
    manifest = Manifest.read(Path("out"))
    assert (manifest.bounds, results.partial) == ([bounds.REVISION], False)
    assert ["pulp" in versions for versions in manifest.runs] == [False, True]


def test_rows_of_an_older_revision_are_set_aside_and_computed_again(capsys):
    Path("both.toml").write_text(
        Path(experiment(trials=3, g=8, effort=0.5)).read_text()
        + Path(experiment(trials=3, g=4, name="kept")).read_text().removeprefix("trials = 3")
    )
    sweep("both.toml")
    before = parts("out")
    manifest = json.loads(Path("out/manifest.json").read_text())
    manifest["revisions"]["ffd"] = "0"
    Path("out/manifest.json").write_text(json.dumps(manifest))
    Path("both.toml").write_text(Path("both.toml").read_text().replace("effort = 0.5", "effort = 0.25"))
    results = sweep("both.toml", trials=5)
    assert "ffd has changed from revision 0 to 1" in capsys.readouterr().err
    assert len(list(Path("out/set-aside/ffd-0").iterdir())) == 2
    assert [name.split("-")[1] for name, _ in before.items() & parts("out").items()] == ["exact"]
    assert (results.partial, len(results.scenarios), set(rows("out")["effort"])) == (False, 2, {0.25, 1})
    assert len(rows("out")) == len(pd.read_parquet("out/times")) == 2 * 2 * 2 * 5
    assert [list(schemes) for schemes in results.manifest.wanted.values()] == [["ffd", "exact"]] * 2


@pytest.mark.parametrize("length", [0, 300])
def test_a_truncated_manifest_gets_one_true_line(length):
    shutil.copytree(FIXTURES / "v1/results", "out")
    Path("out/manifest.json").write_bytes(Path("out/manifest.json").read_bytes()[:length])
    with pytest.raises(
        ringcode.InputError, match=r"^out/manifest.json: is damaged \(it is (empty|cut short).*trials.$"
    ):
        ringcode.open_results("out")


def test_without_flock_a_stale_lock_is_named_with_the_way_to_clear_it(monkeypatch):
    def unsupported(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    opening = (Path("out"), load_experiment(experiment()), print)
    with Store.opened(*opening):
        left_by_a_kill = Path("out/.lock-holder").read_text()
    Path("out/.lock-holder").write_text(left_by_a_kill)
    with pytest.raises(ringcode.InputError, match=r"process \d+ on .* delete out/.lock-holder"), Store.opened(*opening):
        pass
    Path("out/.lock-holder").unlink()
    with Store.opened(*opening) as store:
        assert store.staging.is_dir()


def test_a_folder_of_format_2_opens_whole():
    """The fixture is never made again."""
    shutil.copytree(FIXTURES / "v2", ".", dirs_exist_ok=True)
    stored = pd.read_parquet("results/summary.parquet")
    Path("results/summary-cache.json.z").unlink()
    results = sweep(out="results")
    pd.testing.assert_frame_equal(results.summary[stored.columns], stored)
    assert (results.partial, len(results.manifest.runs), len(results.manifest.figures)) == (False, 1, 1)
    for row in rows("results").query("trial == 3 and coding").itertuples():
        plan = ringcode.plan(results.instance(row.scenario, 3), "ffd", topology="hub", protection="switched")
        assert (row.ports, row.transceivers) == (plan.ports, plan.transceivers)
