"""Timing commands, and printing a figure beside its target."""

import contextlib
import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import psutil


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the resident memory of the command and its workers together."""
    output: str
    log: str


def command(*arguments: object, status: int = 0) -> Run:
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "ringcode", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    while True:
        try:
            output, log = process.communicate(timeout=0.1)
            break
        except subprocess.TimeoutExpired:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True))))
    if process.returncode != status:
        raise SystemExit(f"ringcode {arguments} failed:\n{log}")
    return Run(time.perf_counter() - started, peak / 1e6, output, log)


def seconds_to_stop(*arguments: object, after: float) -> float:
    """How long a command runs on after Ctrl-C."""
    with subprocess.Popen([sys.executable, "-m", "ringcode", *map(str, arguments)], stderr=subprocess.DEVNULL) as run:
        time.sleep(after)
        started = time.perf_counter()
        run.send_signal(signal.SIGINT)
        if run.wait() != 1:
            raise SystemExit(f"ringcode {arguments} ended with status {run.returncode} after Ctrl-C.")
        return time.perf_counter() - started


def report(name: str, value: float, unit: str = "", *, most: float | None = None, least: float | None = None) -> None:
    met = (most is None or value <= most) and (least is None or value >= least)
    target = f"at most {most:,}" if most is not None else f"at least {least:,}" if least is not None else ""
    verdict = f"  [{target}: {'met' if met else 'MISSED'}]" if target else ""
    figure = f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
    print(f"  {name}: {figure} {unit}".rstrip() + verdict, flush=True)


def experiment_file(path: Path, *studies: dict[str, Any]) -> Path:
    tables = (
        "[[study]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in one.items()) for one in studies
    )
    path.write_text("\n".join(tables))
    return path


def paper_study(name: str, topology: str, *schemes: str) -> dict[str, Any]:
    """The scenarios of Tables III and V."""
    grid = {"g": [8, 16], "r_max": [3, 5], "n_max": [2, 4, 6, 8, 10, 12]}
    return {"name": name, "topology": topology, "overlap": True, "schemes": schemes, **grid}
