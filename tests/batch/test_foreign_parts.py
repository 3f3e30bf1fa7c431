"""A folder takes in the parts of its own experiment, wherever they were computed, and no others."""

import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import ringcode
from commands import command
from ringcode_engine.planning.schemes import SCHEMES
from support import ROOT, cli, experiment, parts, rows

RELEASED = ROOT / "tests/fixtures/release-1.1"


def sweep(out, file=None, **keywords):
    return ringcode.sweep(file or experiment(trials=12, g=8), out, in_process=True, quiet=True, **keywords)


def copy_parts(source, target):
    shutil.copytree(Path(source, "trials"), Path(target, "trials"), dirs_exist_ok=True)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    file = experiment(folder / "experiment.toml", trials=12, g=8)
    for name, keywords in {"own": {}, "seed-2": {"seed": 2, "trials": 20}, "longer": {"trials": 20}}.items():
        sweep(folder / name, file, **keywords)
    return folder


@pytest.fixture
def own(runs):
    shutil.copytree(runs / "own", "out")
    return ringcode.open_results("out").summary


@pytest.mark.parametrize("cached", [True, False])
def test_no_reader_counts_the_parts_of_another_seed(runs, own, cached):
    copy_parts(runs / "seed-2", "out")
    for cache in () if cached else Path("out").glob("summary*"):
        cache.unlink()
    results = ringcode.open_results("out")
    pd.testing.assert_frame_equal(results.summary, own)
    assert results.differences(results.pairs("ffd:coded", "ffd:uncoded", "ports", None)).total() == 12
    done = cli("summary", "out")
    assert "it has seed 2, and the folder has seed 1" in done.stderr
    assert done.stdout == command("summary", runs / "own").replace(str(runs / "own"), "out")
    assert "it has seed 2, and the folder has seed 1" in ringcode.report("out")[0].read_text()


def test_a_sweep_sets_the_parts_of_another_seed_aside_and_keeps_its_own(runs, own):
    before = parts("out")
    copy_parts(runs / "seed-2", "out")
    assert not sweep("out").foreign
    assert parts("out") == before
    assert {path.name for path in Path("out/set-aside").rglob("*.parquet")} == parts(runs / "seed-2").keys()


def test_a_folder_with_only_the_parts_of_another_seed_has_no_results_and_is_mended(runs, own):
    shutil.rmtree("out/trials")
    copy_parts(runs / "seed-2", "out")
    assert ringcode.open_results("out").completeness == 0
    pd.testing.assert_frame_equal(sweep("out").summary, own)


def test_the_parts_of_another_revision_are_left_out(own, monkeypatch):
    with monkeypatch.context() as later:
        later.setitem(SCHEMES, "exact", replace(SCHEMES["exact"], revision="10"))
        sweep("later", trials=20)
    copy_parts("later", "out")
    results = ringcode.open_results("out")
    [complaint] = results.foreign
    assert "its scheme has revision 10, and the folder's has 1" in complaint
    assert results.summary.set_index("scheme")["trials"].to_dict() == {"exact": 12, "ffd": 20}


def test_further_trials_of_the_same_experiment_are_taken_in_and_counted_once(runs, own):
    copy_parts(runs / "longer", "out")
    longer = ringcode.open_results(runs / "longer").summary
    pd.testing.assert_frame_equal(ringcode.open_results("out").summary, longer)
    assert "Work left: 0 of" in command("sweep", experiment(trials=20, g=8), "--out", "out", "--dry-run")
    pd.testing.assert_frame_equal(sweep("out").summary, longer)
    pd.testing.assert_frame_equal(rows("out"), rows(runs / "longer"))


def test_a_folder_of_the_last_release_opens_whole_and_grows():
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    stored, old = pd.read_parquet("results/summary.parquet"), rows("results")
    for _ in ("with its summary", "without"):
        results = ringcode.open_results("results")
        assert (results.partial, results.foreign) == (False, [])
        pd.testing.assert_frame_equal(results.summary, stored)
        Path("results/summary.parquet").unlink()
    grown = sweep("results", "experiment.toml", trials=9)
    assert (grown.partial, grown.foreign) == (False, [])
    # The search has a new revision since, so its rows are set aside whole, and computed again.
    kept = rows("results").query("trial < 6 and scheme != 'best'")
    pd.testing.assert_frame_equal(kept.reset_index(drop=True), old.query("scheme != 'best'").reset_index(drop=True))
    aside = pd.concat(map(pd.read_parquet, Path("results/set-aside/best-2").glob("*.parquet")))
    assert sorted(aside["ports"]) == sorted(old.query("scheme == 'best'")["ports"])
    assert len(rows("results").query("scheme == 'best'")) == len(aside) * 9 // 6
    assert not ringcode.open_results("results").foreign


def test_parts_without_a_stamp_do_not_join_a_new_folder():
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    own = sweep("out", "experiment.toml", seed=8, trials=3).summary
    copy_parts("results", "out")
    results = ringcode.open_results("out")
    pd.testing.assert_frame_equal(results.summary, own)
    assert "does not say which seed it has" in results.foreign[0]


def test_old_rows_with_a_limit_on_two_fibres_do_not_mix_with_new_ones():
    shutil.copytree(RELEASED / "two-fibres", ".", dirs_exist_ok=True)
    old, old_parts = rows("results"), parts("results")
    assert not ringcode.open_results("results").partial
    for out in ("results", "fresh"):
        sweep(out, "experiment.toml")
    pd.testing.assert_frame_equal(rows("results"), rows("fresh"))
    assert rows("results")["within_limits"].sum() > old["within_limits"].sum()
    assert len(old_parts.items() & parts("results").items()) == 1
    assert "Work left: 0 of" in command("sweep", "experiment.toml", "--out", "results", "--dry-run")


def test_rings_from_a_file_are_the_same_for_every_seed():
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    own, _ = (sweep(out, "experiment.toml", seed=seed, trials=2) for out, seed in (("out", 1), ("other", 2)))
    scenario = own.select({"study": "own"})[0]
    first = own.instance(scenario, 0)
    shutil.copytree("other/instances", "out/instances", dirs_exist_ok=True)
    assert ringcode.open_results("out").instance(scenario, 0) == first


def test_one_dispute_among_old_parts_casts_doubt_on_them_all():
    """The other run fills a gap, where no part of the folder's own contradicts it."""
    shutil.copytree(RELEASED / "two-fibres", ".", dirs_exist_ok=True)
    Path("results/trials", min(parts("results"))).unlink()
    shutil.copytree("seed-2-parts", "results/trials", dirs_exist_ok=True)
    results = ringcode.open_results("results")
    assert (results.completeness, len(results.foreign)) == (0, 1)
    for out in ("results", "fresh"):
        sweep(out, "experiment.toml")
    pd.testing.assert_frame_equal(rows("results"), rows("fresh"))
