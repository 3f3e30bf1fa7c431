"""A real one-node Slurm, on loopback."""

from pathlib import Path

import pandas as pd
import psutil
import pytest

from benchmarks.slurm import ask, missing_for_slurm, one_node_slurm
from support import (
    RINGCODE,
    ROOT,
    background,
    cli,
    experiment,
    listening_addresses,
    parts,
    rows,
    skip_outside_ci,
    wait_for,
)

pytestmark = pytest.mark.slurm
CLUSTER = 'system = "slurm"\ncores = 2\nmemory = "2GB"\nwalltime = "00:10:00"\ninterface = "lo"\nworker_timeout = 120\n'


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    if reason := missing_for_slurm():
        skip_outside_ci(reason)
    with one_node_slurm(tmp_path_factory.mktemp("slurm")) as environment:
        yield environment


def queued(environment):
    return ask(environment, "squeue", "-ho", "%i")


def test_a_job_that_slurm_ends_is_replaced(slurm):
    Path("cluster.toml").write_text(CLUSTER)
    experiment(trials=4000, g=list(range(5, 25)), n_max=[4, 8], groups=11)
    with background(
        [*RINGCODE, "sweep", "experiment.toml", "--out", "out", "--cluster", "cluster.toml"], "sweep.log", env=slurm
    ) as sweep:
        wait_for(lambda: len(parts("out")) > 5 or sweep.poll() is not None)
        (job,) = queued(slurm)
        assert listening_addresses(sweep) == {"127.0.0.1"}
        assert "tls://127.0.0.1" in " ".join(ask(slurm, "scontrol", "write", "batch_script", job, "-"))
        ask(slurm, "scancel", job)
        wait_for(lambda: set(queued(slurm)) - {job})
        assert psutil.Process.wait(sweep, 300) == 0, Path("sweep.log").read_text()
    wait_for(lambda: not queued(slurm))
    cli("sweep", "experiment.toml", "--out", "local")
    pd.testing.assert_frame_equal(rows("out"), rows("local"))


def test_the_client_runs_as_a_job_of_its_own(slurm):
    Path("cluster.toml").write_text(CLUSTER)
    ask(slurm, "sbatch", ROOT / "examples/sweep.sbatch", experiment(), "--out", "out", "--cluster", "cluster.toml")
    wait_for(lambda: not queued(slurm))
    assert len(rows("out")) == 320
    assert "The results are in out" in next(Path().glob("ringcode-*.log")).read_text()


def test_a_refused_job_ends_the_run_at_once(slurm):
    Path("cluster.toml").write_text(CLUSTER + 'queue = "nowhere"')
    message = cli("sweep", experiment(), "--cluster", "cluster.toml", env=slurm, status=1).stderr
    assert "invalid partition" in message
    assert "Traceback" not in message


def test_jobs_that_die_before_they_join_end_the_run_with_their_log(slurm):
    Path("cluster.toml").write_text(
        CLUSTER + 'python = "/no such/bin/python"\nlog_directory = "my #1 logs, 100%"\naccount = "a b"'
    )
    message = cli("sweep", experiment(), "--cluster", "cluster.toml", env=slurm, status=1).stderr
    assert "/no such/bin/python: No such file" in message
    assert "3 jobs in a row" in message
