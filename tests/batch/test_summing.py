"""However the trials are cut into parts, pieces and tasks, their sums are the same."""

from pathlib import Path

import pandas as pd
import pytest

import ringcode
from ringcode_batch.analysis import cache, walk
from ringcode_batch.analysis.gathering import gather
from ringcode_batch.analysis.precision import judge
from ringcode_batch.analysis.statistics import Statistics
from ringcode_batch.clusters import dispatch, workers
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_batch.running import sum_tasks, sweep
from ringcode_batch.running.jobs import row_jobs
from ringcode_batch.store import parts as store_parts
from ringcode_batch.store import rows as store_rows
from ringcode_batch.store.writer import Store
from support import experiment, rows


def filled(cuts, **changes):
    """A folder whose parts end at these trials, a different list for each job in turn."""
    study = load_experiment(experiment(**changes))
    with Store.opened(Path("out"), study, print) as store:
        store.manifest.wanted = study.wanted
        store.manifest.write(store.folder)
        for number, job in enumerate(row_jobs(study, store, study.wanted)):
            ends = cuts[number % len(cuts)]
            for trials in map(range, [0, *ends], ends):
                store.add(job.key, trials, job.task(trials)())
    return store


def plain(statistics):
    strata = {tuple(s.columns): (s.trials, s.sums.tolist(), s.products.tolist()) for s in statistics.strata}
    return statistics.totals, strata, {pair: tally.entries for pair, tally in statistics.tallies.items()}


def test_pieces_and_merged_windows_give_the_sums_of_the_rows(monkeypatch):
    monkeypatch.setattr(store_rows, "GROUP_ROWS", 6)
    monkeypatch.setattr(walk, "BLOCK_TRIALS", 9)
    monkeypatch.setattr(store_parts, "HELD_BYTES", 1000)
    store = filled([[40], [13, 40], [5, 31]])
    (family,) = cache.families(store.manifest, store.parts)
    whole, merged = gather(store.folder, family, store.parts), Statistics()
    for window in (range(17, 50), range(8), range(8, 17)):
        merged.merge(gather(store.folder, family, store.parts, window))
    assert plain(merged) == plain(whole)
    table = rows("out").pivot_table("ports", "trial", ["scenario", "scheme", "coding"]).dropna().astype(int)
    (shared,) = (stratum for stratum in whole.strata if stratum.trials == len(table) == 31)
    own = [shared.columns[walk.Series(*column, "ports")] for column in table.columns]
    assert shared.products[own][:, own].tolist() == (table.T @ table).to_numpy().tolist()
    series = walk.Series(*family[0], True, "seconds")
    assert ringcode.open_results("out").samples.tally([series]).trials == 40


@pytest.mark.parametrize("sees_folder", [True, False])
def test_workers_do_the_summing(sees_folder, monkeypatch):
    filled([[9, 20], [20]])
    ringcode.open_results("out")
    monkeypatch.setattr(sum_tasks, "TRIAL_SECONDS", 0.04)
    monkeypatch.setattr(sweep, "SHARED_SUM_SECONDS", 0)
    if not sees_folder:
        monkeypatch.setattr(dispatch, "probe", lambda folder: workers.probe(None))
    with monkeypatch.context() as patch:
        patch.setattr(cache, "gather", None)
        patch.setattr(Statistics, "add", None)
        ringcode.sweep("experiment.toml", "out", workers=1, quiet=True)
    by_workers = pd.read_parquet("out/summary.parquet")
    Path("out", cache.FILE).unlink()
    pd.testing.assert_frame_equal(by_workers, ringcode.open_results("out").summary)
    assert set(by_workers["trials"]) == {40}


@pytest.mark.parametrize(
    ("changes", "judged"),
    [
        ({"schemes": ["hsm", "one-hub"]}, "the coding saving of hsm"),
        ({"schemes": ["multi-hub", "one-hub"]}, "the differences between multi-hub, one-hub"),
        ({"schemes": ["hsm"], "coding": True}, "the mean ports of hsm"),
    ],
)
def test_precision_always_has_an_interval_to_judge(changes, judged):
    store = filled([[40]], topology="unhubbed", g=8, **changes)
    (family,) = cache.families(store.manifest, store.parts)
    few, many = (judge(gather(store.folder, family, store.parts, range(trials))) for trials in (10, 40))
    assert many.judged.startswith(judged)
    assert few.margin > many.margin > 0
