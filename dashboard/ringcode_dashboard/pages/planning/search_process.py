"""The process that runs the Planner's searches, one after another. It ends when the dashboard does."""

import os
import pickle
import signal
import sys
import traceback
from concurrent.futures import wait
from contextlib import suppress
from typing import Any, NamedTuple

from ringcode_engine.base import progress
from ringcode_engine.base.background import in_background

TICK_SECONDS = 0.25


class Status(NamedTuple):
    finished: float | None = None
    is_compiling: bool = False


class Outcome(NamedTuple):
    result: Any
    error: BaseException | None = None


def serve() -> None:
    """It reads a function, and answers with a `Status` at each tick and then with the `Outcome`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing which a solver prints gets among the answers

    def send(answer: Status | Outcome) -> None:
        answers.write(pickle.dumps(answer))
        answers.flush()

    with suppress(EOFError, OSError):
        while True:
            running = in_background(pickle.load(sys.stdin.buffer))
            while not wait([running], TICK_SECONDS).done:
                send(Status(progress.finished(), progress.is_compiling()))
            if error := running.exception():
                error.add_note("".join(traceback.format_tb(error.__traceback__)))
            send(Outcome(None, error) if error else Outcome(running.result()))
    os._exit(0)  # a solver may still be running
