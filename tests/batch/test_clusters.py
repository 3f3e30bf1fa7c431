"""Real processes, and real kills."""

import os
import pty
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from distributed import Security

from support import (
    RINGCODE,
    ROOT,
    alive,
    background,
    cli,
    dask_scheduler,
    dask_worker,
    experiment,
    free_port,
    listening_addresses,
    parts,
    rows,
    skip_outside_ci,
    wait_for,
)

LONG = {"trials": 2000, "g": list(range(5, 25)), "n_max": [4, 8], "groups": 11}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    cli("sweep", experiment(folder / "long.toml", **LONG), "--out", folder / "out")
    return rows(folder / "out")


def long_sweep(*options):
    return background([*RINGCODE, "sweep", experiment(**LONG), "--out", "out", *options], "sweep.log")


def workers_of(process):
    return [child for child in process.children() if "spawn_main" in " ".join(child.cmdline())]


def test_a_killed_worker_costs_no_row(undisturbed):
    with long_sweep("--workers", 2) as sweep:
        wait_for(lambda: len(parts("out")) > 5)
        assert listening_addresses(sweep) == {"127.0.0.1"}
        workers_of(sweep)[0].kill()
        assert sweep.wait(300) == 0
    pd.testing.assert_frame_equal(rows("out"), undisturbed)


def test_a_run_killed_again_and_again_finishes_with_the_same_rows(undisturbed):
    for count in (0, 1, 25):
        with long_sweep("--workers", 2) as sweep:
            wait_for(lambda count=count: Path("out/trials/0-schema.parquet").exists() and len(parts("out")) >= count)
            children = sweep.children()
            sweep.kill()
            sweep.wait()
            assert len(rows("out")) < len(undisturbed)
            wait_for(lambda children=children: not alive(children))
    cli("sweep", "experiment.toml", "--out", "out")
    pd.testing.assert_frame_equal(rows("out"), undisturbed)


@pytest.mark.parametrize("moment", ["starting", "computing"])
def test_ctrl_c_leaves_no_process_and_says_how_to_resume(moment):
    Path("my.py").write_text(
        "import pathlib, time\n\ndef slow(instance, options):\n    pathlib.Path('busy').touch()\n    time.sleep(3600)\n"
    )
    with background([*RINGCODE, "sweep", experiment(schemes=["my.py:slow"]), "--out", "out"], "sweep.log") as sweep:
        wait_for(lambda: workers_of(sweep) if moment == "starting" else Path("busy").exists())
        if moment == "computing":
            assert "in use by another sweep" in cli("sweep", "experiment.toml", "--out", "out", status=2).stderr
        children = sweep.children()
        os.killpg(sweep.pid, signal.SIGINT)  # as a terminal does, to the group that this test started
        assert sweep.wait(60) == 1
        wait_for(lambda: not alive(children))
    log = Path("sweep.log").read_text()
    assert "Run the same command again to resume" in log
    assert "Traceback" not in log


def test_a_running_scheduler_gives_the_same_rows_though_a_worker_dies(undisturbed, tmp_path_factory):
    far = tmp_path_factory.mktemp("far")
    with (
        dask_scheduler(far) as (address, _),
        dask_worker(address, far),
        dask_worker(address, far) as doomed,
        long_sweep("--scheduler", address) as sweep,
    ):
        wait_for(lambda: len(parts("out")) > 20)
        doomed.kill()
        assert sweep.wait(300) == 0
    pd.testing.assert_frame_equal(rows("out"), undisturbed)
    assert "trials/s" in Path("sweep.log").read_text()


def test_a_lost_scheduler_ends_the_run(tmp_path):
    with (
        dask_scheduler(tmp_path) as (address, scheduler),
        dask_worker(address, tmp_path),
        long_sweep("--scheduler", address) as sweep,
    ):
        wait_for(lambda: parts("out"))
        scheduler.kill()
        assert sweep.wait(200) == 1
    log = Path("sweep.log").read_text()
    assert "was lost" in log
    assert "Traceback" not in log
    assert len(rows("out"))


def test_tls_settings_are_honoured(tmp_path):
    security = Security.temporary()
    Path("cert.pem").write_text(security.tls_ca_file)
    Path("key.pem").write_text(security.tls_client_key)
    flags = ["--tls-ca-file", "cert.pem", "--tls-cert", "cert.pem", "--tls-key", "key.pem"]
    settings = {"CA_FILE": "cert.pem", "CLIENT__CERT": "cert.pem", "CLIENT__KEY": "key.pem"}
    with (
        dask_scheduler(tmp_path, *flags, protocol="tls") as (address, _),
        dask_worker(address, tmp_path, *flags, "--protocol", "tls"),
    ):
        command = ["sweep", experiment(), "--out", "out", "--scheduler", address]
        assert "TLS settings" in cli(*command, "--worker-timeout", 2, status=1).stderr
        cli(
            *command, env=os.environ | {f"DASK_DISTRIBUTED__COMM__TLS__{key}": value for key, value in settings.items()}
        )
    assert len(rows("out")) == 320


@pytest.mark.parametrize(
    ("first_line", "message"), [('__version__ = "0.0.1"', "has 0.0.1"), ("raise ImportError", "no working ringcode")]
)
def test_a_worker_with_another_version_stops_the_run_before_any_work(tmp_path, first_line, message):
    shutil.copytree(
        ROOT / "engine/ringcode_engine", "other/ringcode_engine", ignore=shutil.ignore_patterns("__pycache__")
    )
    Path("other/ringcode_engine/__init__.py").write_text(first_line)
    with (
        dask_scheduler(tmp_path) as (address, _),
        dask_worker(address, tmp_path, env=os.environ | {"PYTHONPATH": "other"}),
    ):
        assert message in cli("sweep", experiment(), "--out", "out", "--scheduler", address, status=1).stderr
    assert not parts("out")


@pytest.mark.release
@pytest.mark.parametrize("who", ["scheduler", "worker"])
def test_another_version_of_python_is_named(tmp_path, who):
    other = ROOT / ".venv-312/bin/python"
    if not other.exists() or sys.version_info[:2] == (3, 12):
        skip_outside_ci("This needs a second environment: make install VENV=.venv-312 PYTHON=python3.12")
    pythons = (
        {"scheduler": sys.executable, "worker": other} if who == "worker" else {"scheduler": other, "worker": other}
    )
    with (
        dask_scheduler(tmp_path, python=pythons["scheduler"]) as (address, _),
        dask_worker(address, tmp_path, python=pythons["worker"]),
    ):
        message = cli("sweep", experiment(), "--out", "out", "--scheduler", address, status=1).stderr
    assert re.search(rf"This client runs on Python [\d.]+, but the {who} .*runs on Python 3\.12", message)
    assert "Traceback" not in message
    assert not parts("out")


def test_no_scheduler_or_no_worker_ends_the_run(tmp_path):
    command = ["sweep", experiment(), "--out", "out", "--worker-timeout", 2, "--scheduler"]
    assert "Cannot reach" in cli(*command, f"tcp://127.0.0.1:{free_port()}", status=1).stderr
    with dask_scheduler(tmp_path) as (address, _):
        assert "No worker was there for 2 s" in cli(*command, address, status=1).stderr


def test_a_task_that_keeps_killing_its_worker_ends_the_run_and_is_named():
    Path("my.py").write_text("import os\n\ndef fatal(instance, options):\n    os._exit(9)\n")
    study = experiment(schemes=["ffd", "my.py:fatal", "exact"], g=8, trials=2)
    message = cli("sweep", study, "--out", "out", "--workers", 1, status=1).stderr
    assert re.search(r"kept killing its worker.* my.py:fatal on trials 0 to 1 of scenario s\w+ s: .*g=8", message)


@pytest.mark.parametrize(
    ("system", "directive"), [("slurm", "#SBATCH --cpus-per-task=16"), ("pbs", "#PBS -l select=1:ncpus=16")]
)
def test_a_dry_run_prints_the_job_script(system, directive):
    Path("cluster.toml").write_text((ROOT / "examples/cluster.toml").read_text().replace('"slurm"', f'"{system}"'))
    printed = cli("sweep", "--cluster", "cluster.toml", "--dry-run").stdout
    assert all(words in printed for words in (directive, "tls://", "Work left: 60,000"))
    assert not Path("results").exists()


def test_a_cluster_file_names_all_its_errors():
    Path("cluster.toml").write_text('system = "slurn"\ncores = 0\nmemory = "lots"\nwaltime = "1:00"')
    message = cli("sweep", "--cluster", "cluster.toml", status=2).stderr
    assert all(words in message for words in ("mean 'walltime'", "mean 'slurm'", "cores is 0", "memory is 'lots'"))


def test_a_terminal_gets_a_bar():
    screen, terminal = pty.openpty()
    environment = os.environ | {"TQDM_NCOLS": "100", "TQDM_NROWS": "30"}
    subprocess.run(
        [*RINGCODE, "sweep", experiment()], stdout=subprocess.DEVNULL, stderr=terminal, check=True, env=environment
    )
    shown = os.read(screen, 10_000).decode()
    assert "100% |" in shown
    assert "80 of 80 trials" in shown


def test_a_script_needs_no_main_guard():
    Path("script.py").write_text(f"import ringcode\nprint(len(ringcode.sweep({experiment()!r}).summary))")
    assert subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=200).stdout == "8\n"
