"""The search against that of the last release, in one run: its speed, its ports and the wait for its compiler."""

import json
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import ringcode
from benchmarks.measure import ROOT, Run, checked_out, command, report, script

RELEASE = "5a6f4a0"
TRIALS = 100  # those that the release's experiment has
COMPILE = """
import runpy, ringcode
try:
    runpy.run_module("ringcode_engine.solvers.compiled", run_name="__main__")
except ImportError:  # the release compiles each function at its first call
    ring = ringcode.draw(g=8, n_max=6, r_max=5, overlap=True)
    ringcode.plan(ring, effort=0.01)
    for coding in (False, True):
        ringcode.plan(ring, topology="hub", coding=coding, prove=True, effort=0.05)
    ringcode.plan(ringcode.draw(g=8, n_max=4, r_max=5, groups=6, overlap=True, ring_size=6), prove=True, effort=0.05)
"""
PLANNER = """
import statistics, time
from benchmarks import dashboard
page = (getattr(dashboard, "page_of", None) or dashboard._page)("planner")
next(one for one in page.segmented_control if "random" in str(one.options).lower()).set_value("random").run()
trial = lambda: next(box for box in page.number_input if box.label == "Trial")
print(statistics.median(dashboard._timed(trial().set_value(number)) for number in range(1, 16)))
"""


def beyond(scratch: Path) -> None:
    if not (old := _compiled_release(scratch)):
        return
    seconds, ports = [], []
    for number, root in enumerate((old, ROOT)):
        folder = scratch / f"beyond-{number}"
        seconds.append(command("sweep", "beyond", "--trials", TRIALS, "--out", folder, root=root).seconds)
        ports.append(pd.read_parquet(folder / "trials").query("scheme == 'best'").groupby(["study", "coding"])["ports"])
    name = f"{TRIALS} trials in {seconds[1]:.0f} s against {seconds[0]:.0f} s, so its rows a second over the release's"
    report(name, seconds[0] / seconds[1], least=3)
    for (study, coding), ratio in (ports[1].sum() / ports[0].sum()).items():
        report(f"study {study} {'with' if coding else 'without'} coding, ports over the release's", ratio, most=1)


def start(scratch: Path) -> None:
    if not (old := _compiled_release(scratch)):
        return

    def compiling(root: Path) -> float:
        started = time.perf_counter()
        script(COMPILE, root, NUMBA_CACHE_DIR=str(scratch / f"cache-{root.name}"))
        return time.perf_counter() - started

    _compare("compiling everything", compiling, old, most=30, times=1)
    ringcode.save(ringcode.draw(g=8, n_max=12, r_max=5, overlap=True), ring := scratch / "ten.json")
    _compare("10 groups from a cold command", lambda root: command("plan", ring, root=root).seconds, old, most=1)
    _compare(
        "another ring of 10 groups in the Planner", lambda root: float(script(PLANNER, root)), old, most=0.3, times=3
    )


def one_ring(name: str, file: Path, scratch: Path) -> None:
    if not (old := _compiled_release(scratch)):
        return
    for topology in ("unhubbed", "hub"):
        then, now = (
            command("plan", file.resolve(), "--topology", topology, "--json", root=root) for root in (old, ROOT)
        )
        figures = f"{_ports(now)} ports against the release's {_ports(then)}"
        report(f"{name}, {topology}: {figures}, which is", _ports(now) / _ports(then), "times", most=1)
        report("  its time over the release's", now.seconds / then.seconds, most=1)
        report("  its memory over the release's", now.megabytes / then.megabytes, most=1)


def _ports(run: Run) -> int:
    return json.loads(run.output)["ports"]


def _compare(name: str, seconds: Callable[[Path], float], old: Path, *, most: float, times: int = 7) -> None:
    """In turns, so that a change in the machine's own speed falls on both."""
    then, now = map(statistics.median, zip(*[(seconds(old), seconds(ROOT)) for _ in range(times)], strict=True))
    report(f"{name} ({now / then:.2f} of the release's {then:.2f} s)", now, "s", most=most)


def _compiled_release(scratch: Path) -> Path | None:
    if old := checked_out(RELEASE, scratch):
        script("from ringcode_engine.solvers.compile_search import compile_search; compile_search()", old)
    return old
