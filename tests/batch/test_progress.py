"""How work is cut into parts, and how its progress is told."""

from pathlib import Path

import pytest

from ringcode_batch.clusters.log import Log
from ringcode_batch.running import jobs, progress
from ringcode_batch.running.jobs import Job, PartSize, chunks
from ringcode_batch.running.progress import Progress, read_progress


def job(name, guess, missing):
    return Job((name, "s"), name, None, missing, guess, 0.5, None)


def test_the_time_left_waits_for_enough_work_to_go_by(capsys):
    cheap, dear = job("a", 1e-5, [range(100)]), job("b", 1, [range(100)])
    shown = Progress([cheap, dear], 100, Log(), Path())
    for each in (cheap, dear):
        each.record(100, 100 * each.guess)
        shown.close()
    _, early, last = capsys.readouterr().err.splitlines()
    assert (early.startswith("50 of 100 trials"), early.endswith("trials/s")) == (True, True)
    assert last.endswith("0:00:00 left")


def test_a_page_can_read_the_progress_while_the_run_lasts(monkeypatch):
    monkeypatch.setattr(progress, "SHOW_SECONDS", 0)
    only = job("a", 1, [range(100)])
    shown = Progress([only], 50, Log(quiet=True), Path())
    only.record(40, 1)
    shown.tick()
    fraction, text = read_progress(Path())
    assert (fraction, text.startswith("20 of 50 trials")) == (0.4, True)
    shown.close()
    assert read_progress(Path()) is None


@pytest.mark.parametrize("true_seconds", [4e-6, 1e-3, 0.5])
def test_parts_follow_the_measured_cost_and_cover_each_trial_once(true_seconds):
    """Whatever the guess, the parts soon take so long that 1,000 workers use half of the client's time."""
    trials = int(1000 / true_seconds)
    only = job("a", 0.1, [range(3), range(10, trials)])
    size, cut = PartSize.of(1e6 / 5, threads=1000, task_cost=0.006), []
    for _, part in chunks([only], lambda: size):
        only.record(len(part), len(part) * true_seconds)
        cut.append(part)
    assert [part.start for part in cut] == [0, 10, *(part.stop for part in cut[1:-1])]
    assert cut[-1].stop == trials
    assert len(cut[-5]) * true_seconds == pytest.approx(12, rel=0.1)


def test_a_small_run_has_short_parts_however_many_workers_it_has():
    assert PartSize.of(500, threads=1000, task_cost=0.006).seconds == jobs.PART_SECONDS
