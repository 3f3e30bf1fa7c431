"""Work in a thread of its own, so that Ctrl-C reaches the program while compiled code runs."""

import atexit
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

Result = TypeVar("Result")
_abandoned: list[Future[Any]] = []


def in_background(job: Callable[[], Result]) -> Future[Result]:
    future: Future[Result] = Future()
    _start(job, future)
    return future


def _start(job: Callable[[], Result], future: Future[Result]) -> None:
    """A daemon thread, unlike a pool's, does not hold up the end of the program."""

    def run() -> None:
        if not future.set_running_or_notify_cancel():
            return
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()


@contextmanager
def alongside(job: Callable[[], Result], *, awaited_at_exit: bool = False) -> Iterator[Future[Result]]:
    """Run a job while the block runs. Ctrl-C leaves the block at once, and abandons the job."""
    future: Future[Result] = Future()
    try:
        _start(job, future)  # on a busy machine, the job may be well under way before this returns
        yield future
    except KeyboardInterrupt:
        if not future.cancel():
            _abandoned.append(future)
            if awaited_at_exit:
                atexit.register(wait, [future])
        raise


def interruptibly(solve: Callable[[], Result]) -> Result:
    """Run a solver. After Ctrl-C the program's end waits for it, since C++ code aborts if Python ends beneath it."""
    with alongside(solve, awaited_at_exit=True) as solving:
        return solving.result()


def has_abandoned_work() -> bool:
    return not all(future.done() for future in _abandoned)
