"""A sweep ends, or says what it is waiting for. The workers are real processes."""

import io
import os
import re
import sys
from pathlib import Path

import pandas as pd

import ringcode
from ringcode_batch.clusters import dispatch, workers
from ringcode_batch.running import sweep
from support import RINGCODE, background, cli, dask_scheduler, dask_worker, experiment, rows, wait_for

HELD = """
import os, pathlib, time, ringcode

def held(instance, options):
    pathlib.Path(f"busy-{os.getpid()}").touch()
    while not pathlib.Path("go").exists():
        time.sleep(0.05)
    return ringcode.plan(instance, "star")
"""
# One process with eight workers, so that they all die in the same instant, as those of a killed job do.
EIGHT_WORKERS = """
import asyncio, sys
from distributed import Worker

async def serve():
    options = {"nthreads": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": 0}
    workers = [await Worker(sys.argv[1], **options) for _ in range(8)]
    await workers[0].finished()

asyncio.run(serve())
"""


def test_a_task_survives_the_loss_of_job_after_job(tmp_path):
    Path("my.py").write_text(HELD)
    command = [*RINGCODE, "sweep", experiment(schemes=["my.py:held"], g=8, trials=1), "--out", "out"]
    with dask_scheduler(tmp_path) as (address, _), background([*command, "--scheduler", address], "sweep.log") as sweep:
        for _ in range(3):
            with background([sys.executable, "-c", EIGHT_WORKERS, address], "job.log") as job:
                wait_for(Path(f"busy-{job.pid}").exists)
        with dask_worker(address, tmp_path) as last:
            wait_for(Path(f"busy-{last.pid}").exists)
            Path("go").touch()
            assert sweep.wait(100) == 0, Path("sweep.log").read_text()
    assert len(rows("out")) == 2


def test_a_task_that_takes_far_longer_than_its_like_is_named(monkeypatch, capsys):
    Path("my.py").write_text(
        "import time, ringcode\n\ndef uneven(instance, options):\n"
        "    time.sleep(2 * options.coding)\n    return ringcode.plan(instance, 'star')\n"
    )
    monkeypatch.setattr(dispatch, "SLOW_SECONDS", 0.5)
    monkeypatch.setattr(dispatch, "SLOW_FACTOR", 2)
    ringcode.sweep(experiment(schemes=["my.py:uneven"], g=16, trials=1), "out", workers=1, quiet=True)
    assert re.search(r"has run for .* my.py:uneven on trial 0 of scenario s\w+ s: .* g=16", capsys.readouterr().err)


def test_a_worker_that_is_paused_for_memory_is_not_waited_for_without_end(tmp_path):
    short = os.environ | {"DASK_DISTRIBUTED__WORKER__MEMORY__PAUSE": "0.01"}
    with dask_scheduler(tmp_path) as (address, _), dask_worker(address, tmp_path, "--memory-limit", "1GB", env=short):
        wait_for(lambda: any("Pausing worker" in log.read_text() for log in Path().glob("worker*.log")))
        message = cli("sweep", experiment(), "--out", "out", "--scheduler", address, "--worker-timeout", 2, status=1)
    assert "No worker could take a task for 2 s. Dask has paused 1 worker for lack of memory" in message.stderr


def test_a_sweep_whose_output_is_closed_carries_on_and_a_worker_without_its_folder_serves_it(monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise BrokenPipeError

    monkeypatch.setattr(sys, "stderr", Closed())
    monkeypatch.setattr(dispatch, "probe", lambda folder: workers.probe(f"{folder}/elsewhere"))
    monkeypatch.setattr(sweep, "staged_if_possible", None)
    assert not ringcode.sweep(experiment(), "out", workers=1).partial
    assert len(rows("out")) == len(pd.read_parquet("out/times")) == 320
    assert not list(Path("out").glob(".staging*"))


def test_a_task_on_a_worker_that_hangs_is_done_by_another(tmp_path, monkeypatch):
    Path("my.py").write_text(
        "import os, time, ringcode\n\ndef hangs_once(instance, options):\n"
        "    if not os.path.exists('hung'):\n        os.mkdir('hung')\n        time.sleep(3600)\n"
        "    return ringcode.plan(instance, 'star')\n"
    )
    monkeypatch.setattr(dispatch, "SLOW_SECONDS", 0.5)
    ringcode.sweep(experiment(schemes=["my.py:hangs_once"], g=8, trials=1), "out", workers=2, quiet=True)
    assert len(rows("out")) == 2
