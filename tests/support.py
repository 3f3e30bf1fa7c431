"""Small named instances, and the means to run real processes."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest
from hypothesis import strategies as st

from ringcode import Group, Instance

ROOT = Path(__file__).parent.parent
RINGCODE = [sys.executable, "-m", "ringcode"]
DASK = "import gc, runpy; gc.set_threshold(50_000); runpy.run_module('dask', run_name='__main__')"  # starts sooner
HOSTILE = ["=A1", "</script><script>window.hacked=1</script>", "![x](/none.png)", "a_b & 50% \\input{x}", "Zürich"]


def chain():
    return Instance(2, [Group("video", ["A", "B", "C"], 1)], ["H", "A", "B", "C"], "H")


def pairs(sizes, g):
    """Coded on a hub ring, the remainders are these sizes."""
    return Instance(g, [Group(f"G{i}", [f"A{i}", f"B{i}"], size) for i, size in enumerate(sizes)])


def hostile():
    return Instance(4, [Group(HOSTILE[0], HOSTILE, 1), Group(HOSTILE[1], HOSTILE[:2], 2)], HOSTILE)


@st.composite
def instances(draw, most_groups=5):
    """Overlapping groups, rates on both sides of g, and a hub that may be a member."""
    ring = [f"S{i}" for i in range(draw(st.integers(2, 8)))]
    g = draw(st.sampled_from([1, 2, 3, 4, 5, 8, 16, 20, 45]))
    members = st.lists(st.sampled_from(ring), min_size=2, unique=True)
    shapes = draw(st.lists(st.tuples(members, st.integers(1, min(2 * g + 1, 24))), min_size=1, max_size=most_groups))
    groups = [Group(f"G{i}", sites, rate) for i, (sites, rate) in enumerate(shapes)]
    return Instance(g, groups, ring, draw(st.sampled_from([None, *ring])))


@st.composite
def mixed_instances(draw, most_groups=5):
    """Any mix of all-to-all groups, unequal senders, listeners, multicasts, collections and circuits."""
    paper = draw(instances(most_groups))
    sites = st.sampled_from(paper.ring)
    groups = []
    for group in paper.groups:
        senders = draw(st.dictionaries(sites, st.integers(1, min(2 * paper.g + 1, 24)), min_size=1))
        receivers = draw(st.lists(sites, min_size=1, unique=True))
        general = len({*senders, *receivers}) > 1 and draw(st.integers(0, 4))
        several = draw(st.sampled_from([None, None, 2, 3]))
        groups.append(
            Group(group.name, senders=senders, receivers=receivers, client_rate=several) if general else group
        )
    return Instance(paper.g, groups, paper.ring, paper.hub)


def cli(*arguments, status=0, **keywords):
    done = subprocess.run([*RINGCODE, *map(str, arguments)], capture_output=True, text=True, timeout=400, **keywords)
    assert done.returncode == status, done.stderr
    assert "ringcode_engine/" not in done.stderr, done.stderr
    return done


def sweep_paper(folder):
    folder.with_suffix(".txt").write_text(cli("sweep", "--out", folder).stdout)
    return folder


def experiment(path="experiment.toml", trials=40, **changes):
    study = {
        "name": "s",
        "topology": "hub",
        "overlap": True,
        "schemes": ["ffd", "exact"],
        "g": [8, 16],
        "r_max": 3,
        "n_max": 6,
    }
    lines = [f"{key} = {json.dumps(value)}" for key, value in (study | changes).items() if value is not None]
    Path(path).write_text("\n".join([f"trials = {trials}", "[[study]]", *lines]))
    return path


def rows(folder):
    frame = pd.read_parquet(Path(folder, "trials"))
    return frame.sort_values(["scenario", "scheme", "coding", "trial"], ignore_index=True)


def parts(folder):
    return {path.name: path.stat().st_mtime_ns for path in Path(folder, "trials").glob("s*.parquet")}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def listening_addresses(process):
    family = [process, *process.children(recursive=True)]
    return {
        link.laddr.ip for one in alive(family) for link in one.net_connections() if link.status == psutil.CONN_LISTEN
    }


@contextmanager
def background(command, log, **keywords):
    """A process with its output in a file. It and its children are ended afterwards."""
    with Path(log).open("w") as output:
        process = psutil.Popen(
            list(map(str, command)), stdout=output, stderr=subprocess.STDOUT, start_new_session=True, **keywords
        )
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for one in [*process.children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    one.kill()
        process.wait(30)


@contextmanager
def dask_scheduler(folder, *options, protocol="tcp", python=sys.executable):
    port = free_port()
    command = [python, "-c", DASK, "scheduler", "--host", "127.0.0.1", "--port", port, "--protocol", protocol]
    with background(
        [*command, "--dashboard-address", "127.0.0.1:0", *options], folder / "scheduler.log", cwd=folder
    ) as process:
        wait_for(lambda: listening(port))
        yield f"{protocol}://127.0.0.1:{port}", process


def dask_worker(address, folder, *options, python=sys.executable, **keywords):
    command = [python, "-c", DASK, "worker", address, "--host", "127.0.0.1", "--nthreads", 1, "--no-nanny"]
    command += ["--dashboard-address", "127.0.0.1:0", *options]
    return background(command, folder / f"worker{time.monotonic_ns()}.log", cwd=folder, **keywords)


def skip_outside_ci(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
