import math
import resource
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import ringcode
from commands import printed
from ringcode_batch.analysis.intervals import student
from ringcode_batch.running import jobs
from ringcode_engine.planning.schemes import SCHEMES
from support import cli, experiment, parts, rows


def sweep(*arguments, out="out", **keywords):
    return printed("sweep", "--in-process", *arguments, "--out", out, **keywords)


def test_rows_do_not_depend_on_workers_or_part_sizes(monkeypatch):
    sweep(experiment(), out="one")
    monkeypatch.setattr(jobs, "MOST_PART_TRIALS", 7)
    results = ringcode.sweep("experiment.toml", "three", workers=3, quiet=True)
    assert len(parts("three")) >= 6 * len(parts("one"))
    pd.testing.assert_frame_equal(rows("one"), rows("three"))
    pd.testing.assert_frame_equal(results.summary, pd.read_parquet("one/summary.parquet"))


def test_only_what_is_missing_is_computed():
    sweep(experiment(schemes=["ffd"], g=8))
    first = parts("out")
    assert "Running" not in sweep("experiment.toml", "--trials", 10).stderr
    assert "Work left: 120 of 120 trials, in 4 parts" in sweep(experiment(trials=60), "--dry-run").stdout
    assert parts("out") == first
    sweep("experiment.toml")
    assert first.items() < parts("out").items()
    sweep("experiment.toml", out="fresh")
    pd.testing.assert_frame_equal(rows("out"), rows("fresh"))


def test_another_seed_or_a_later_revision_is_refused_but_still_opens(monkeypatch):
    with monkeypatch.context() as later:
        later.setitem(SCHEMES, "exact", replace(SCHEMES["exact"], revision="10"))
        ringcode.sweep(experiment(), "out", in_process=True, quiet=True)
    before = parts("out")
    with pytest.raises(ringcode.InputError, match="it has seed 1, and this run has seed 2"):
        ringcode.sweep("experiment.toml", "out", seed=2)
    with pytest.raises(ringcode.InputError, match="its exact is revision 10"):
        ringcode.sweep("experiment.toml", "out")
    assert "exact" in set(ringcode.open_results("out").summary["scheme"])
    assert parts("out") == before


def test_damage_is_named_and_mended():
    sweep(experiment())
    clean, summary = rows("out"), pd.read_parquet("out/summary.parquet")
    flipped, copied, lost = (Path("out/trials", name) for name in sorted(parts("out"))[:3])
    content = bytearray(flipped.read_bytes())
    content[len(content) // 3] ^= 1
    flipped.write_bytes(content)
    shutil.copy(copied, "out/trials/copy.parquet")
    lost.unlink()
    Path("out/summary-cache.json.z").write_text("torn")
    Path("out/trials/0-schema.parquet").write_text("torn")
    warned = cli("summary", "out").stderr
    assert f"{flipped} is damaged" in warned
    assert "partial" in warned
    assert f"{flipped} is damaged" in sweep("experiment.toml").stderr
    pd.testing.assert_frame_equal(rows("out"), clean)
    pd.testing.assert_frame_equal(pd.read_parquet("out/summary.parquet"), summary)
    assert {path.name for path in Path("out/set-aside").rglob("*.parquet")} == {flipped.name, "copy.parquet"}


def test_a_write_that_fails_ends_the_run_with_nothing_lost():
    """A cap on the size of files makes the kernel refuse writes, as a full disk does."""
    sweep(experiment())
    before = rows("out")
    capped = cli(
        *("sweep", "experiment.toml", "--workers", 1, "--out", "out"),
        "--trials",
        20_000,
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert "cannot be written" in capped.stderr
    assert "to resume" in capped.stderr
    pd.testing.assert_frame_equal(rows("out"), before)
    assert not list(Path("out").rglob("*.tmp"))


def test_precision_stops_each_scenario_at_its_own_doubling():
    experiment(schemes=["ffd"], g=8, n_max=[2, 12])
    told = sweep("experiment.toml", "--precision", 0.2, "--trials", 100_000).stderr
    assert "In 2 scenarios, --precision judged the 95% intervals of the coding saving of ffd." in told
    summary = ringcode.open_results("out").summary
    assert (summary["saving_high"] - summary["saving"]).max() <= 0.2
    assert summary["trials"].nunique() == 2
    assert all(math.log2(trials / 500).is_integer() for trials in summary["trials"])
    assert "Running" not in sweep("experiment.toml", "--precision", 0.2, "--trials", 100_000).stderr
    half = summary["trials"].max() // 2
    assert "1 scenario reached the limit" in sweep("experiment.toml", "--precision", 0.2, "--trials", half).stderr


def test_schemes_with_different_trials_are_paired_on_those_they_share():
    sweep(experiment(schemes=["ffd"], trials=90))
    sweep(experiment(schemes=["exact"], trials=30))
    found = ringcode.open_results("out").compare("exact", "ffd").iloc[0]
    sums = rows("out").query("coding and trial < 30").pivot_table("ports", "trial", "scheme", "sum") / 2
    difference = sums["exact"] - sums["ffd"]
    assert found[["trials", "difference"]].tolist() == pytest.approx([30, difference.mean()])
    assert found["difference_high"] - found["difference"] == pytest.approx(2.04523 * difference.sem(), rel=1e-4)


def test_a_single_trial_has_no_interval():
    assert "%" in sweep(experiment(trials=1)).stdout
    summary = ringcode.open_results("out").summary
    assert summary["saving"].notna().all()
    assert summary["saving_low"].isna().all()


def test_students_t():
    assert [student(freedom) for freedom in (2, 6, 10, 30, 499)] == pytest.approx(
        [4.303, 2.447, 2.228, 2.042, 1.965], abs=1e-3
    )


def test_an_experiment_names_all_its_errors():
    experiment(r_mxa=3, topology="unhubbed", schemes=["exact", "hsn"], g=[8, 0])
    message = sweep("experiment.toml", status=2).stderr
    for words in (
        "study 's': unknown key 'r_mxa'. Did you mean 'r_max'",
        "Did you mean 'hsm'",
        "needs the topology hub",
        "g is 0",
    ):
        assert words in message
    assert not Path("out").exists()
    experiment(g=list(range(1, 200)), r_max=list(range(1, 200)))
    assert "limit of 10,000" in sweep("experiment.toml", status=2).stderr


def test_beyond_holds_the_paper_and_dense_rings():
    lines = printed("sweep", "beyond", "--dry-run").stdout.splitlines()
    assert sum(line.split()[1] in ("II:", "III:", "IV:", "V:") for line in lines[:-3]) == 120
    assert all(any(f"ring_size={size}" in line and "best" in line for line in lines) for size in (8, 16))
