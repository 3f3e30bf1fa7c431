"""Searches in processes of their own, so that one can be stopped at any moment and none holds up a page."""

import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, TypeVar

import cloudpickle
import psutil

from ringcode_dashboard.pages.planning import search_process
from ringcode_dashboard.pages.planning.search_process import Outcome, Status
from ringcode_engine.base.background import in_background
from ringcode_engine.base.errors import RunError

Found = TypeVar("Found")
MOST_AT_ONCE, MOST_IDLE = 8, 2
GRACE_SECONDS = 1.5
"""An abandoned search runs on for so long, in which any other page that waits for it says so."""
NICENESS = 10

_turns = threading.Semaphore(MOST_AT_ONCE)
_idle: "list[subprocess.Popen[bytes]]" = []
"""These have loaded the solvers already."""
_unfinished: "set[Search[Any]]" = set()


class Search(Generic[Found]):
    def __init__(self, job: Callable[[], Found]) -> None:
        """It starts at once."""
        self.status: Status | None = None
        """`None` while it waits for its turn."""
        self.started, self._abandoned_at = time.monotonic(), float("inf")
        if len(_unfinished) >= MOST_AT_ONCE:
            for other in _unfinished.copy():
                other.abandon()
        _unfinished.add(self)
        self.future = in_background(lambda: self._run(job))

    @property
    def is_void(self) -> bool:
        """Whether it was ended before it had an answer."""
        return self.future.done() and isinstance(self.future.exception(), RunError)

    def want(self) -> None:
        self._abandoned_at = float("inf")

    def abandon(self) -> None:
        self._abandoned_at = min(self._abandoned_at, time.monotonic())

    def _run(self, job: Callable[[], Found]) -> Found:
        try:
            with _turns:
                outcome = self._outcome(cloudpickle.dumps(job))
        finally:
            _unfinished.discard(self)
        if outcome.error:
            raise outcome.error
        found: Found = outcome.result
        return found

    def _outcome(self, job: bytes) -> Outcome:
        worker, self.status = _take_worker(), Status()
        assert worker.stdin and worker.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            worker.stdin.write(job)
            worker.stdin.flush()
            while time.monotonic() < self._abandoned_at + GRACE_SECONDS:
                if isinstance(answer := pickle.load(worker.stdout), Outcome):
                    _give_back(worker)
                    return answer
                self.status = answer
        _end(worker)
        raise RunError("The search ended without an answer, perhaps for want of memory. Reload the page to try again.")


def _take_worker() -> "subprocess.Popen[bytes]":
    with suppress(IndexError):
        while (worker := _idle.pop()).poll() is not None:
            _end(worker)
        return worker
    command = [sys.executable, "-P", "-c", f"from {search_process.__name__} import serve; serve()"]
    worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    with suppress(psutil.Error, OSError):  # pages come first
        psutil.Process(worker.pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", NICENESS))
    return worker


def _give_back(worker: "subprocess.Popen[bytes]") -> None:
    if len(_idle) < MOST_IDLE:
        _idle.append(worker)
    else:
        _end(worker)


def _end(worker: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), worker:
        worker.kill()
