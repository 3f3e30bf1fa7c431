"""Timing commands, and printing a figure beside its target."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import psutil

ROOT = Path(__file__).parent.parent


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the resident memory of the command and its workers together."""
    output: str
    log: str


def checked_out(commit: str, scratch: Path) -> Path | None:
    if not (folder := scratch / commit).exists():
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            print(f"  Release {commit} is not in this checkout's history, so nothing is compared with it.")
            return None
        folder.mkdir()
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
    return folder


def _importing_from(root: Path) -> dict[str, str]:
    folders = (str(root.resolve() / folder) for folder in (".", "engine", "batch", "dashboard"))
    return os.environ | {"PYTHONPATH": os.pathsep.join(folders), "PYTHONSAFEPATH": "1"}


def script(text: str, root: Path, **variables: str) -> str:
    """What this program prints, with the ringcode of that checkout."""
    environment = _importing_from(root) | variables
    return subprocess.run(
        [sys.executable, "-c", text], env=environment, capture_output=True, text=True, check=True
    ).stdout


def command(*arguments: object, status: int = 0, root: Path = ROOT) -> Run:
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "ringcode", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=_importing_from(root),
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
