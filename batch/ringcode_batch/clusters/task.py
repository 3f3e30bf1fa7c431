"""A piece of work, and how a worker runs it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import ringcode_batch
import ringcode_engine
from ringcode_engine.base.errors import RingcodeError, RunError


@dataclass(eq=False)
class Task:
    label: str
    """What it does, for messages."""
    seconds: Callable[[], float]
    """How long it should take, by what is known of its like."""
    make: Callable[[bool], Callable[[], Any]]
    """Gives the work for a worker, from whether that worker can see the results folder."""
    accept: Callable[[Any, float], None]
    """Takes the result, and the seconds that it took."""
    prepare: Callable[[], None] | None = None
    """Runs on the worker first, and is left out of those seconds."""
    may_share: bool = False
    """Whether it may be sent along with others. One that could fail goes alone, so that a message can name it."""
    finished: bool = False
    losses: int = 0
    """The workers that died while they held it."""
    kills: int = 0
    """Those of them that died alone, while no other task was being started."""
    last_loss: float = 0


@cache
def fingerprint() -> str:
    """The version, and a hash of the code that computes rows, since two checkouts can share a version."""
    folders = (Path(package.__file__ or "").parent for package in (ringcode_engine, ringcode_batch))
    code = (path.read_bytes().replace(b"\r\n", b"\n") for folder in folders for path in sorted(folder.rglob("*.py")))
    return f"{ringcode_engine.__version__} (code {sha256(b''.join(code)).hexdigest()[:8]})"


def run_task(compute: Callable[[], Any], prepare: Callable[[], None] | None, expected: str) -> Any:
    """The result and its seconds. A failure is returned, so that it reaches the user without Dask's frames."""
    if fingerprint() != expected:
        return RunError(f"A worker has ringcode {fingerprint()}, but this client has {expected}. Install the same one.")
    try:
        return timed(compute, prepare)
    except RingcodeError as error:
        return error


def timed(compute: Callable[[], Any], prepare: Callable[[], None] | None) -> tuple[Any, float]:
    if prepare:
        prepare()
    started = time.perf_counter()
    return compute(), time.perf_counter() - started
