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
    """A daemon thread, unlike a pool's, does not hold up the end of the program."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


@contextmanager
def alongside(job: Callable[[], Result]) -> Iterator[Future[Result]]:
    """Run a job while the block runs. Ctrl-C leaves the block at once, and abandons the job."""
    future = in_background(job)
    try:
        yield future
    except KeyboardInterrupt:
        _abandoned.append(future)
        raise


def interruptibly(solve: Callable[[], Result]) -> Result:
    """Run a solver. After Ctrl-C the program's end waits for it, since C++ code aborts if Python ends beneath it."""
    with alongside(solve) as solving:
        try:
            return solving.result()
        except KeyboardInterrupt:
            atexit.register(wait, [solving])
            raise


def has_abandoned_work() -> bool:
    return not all(future.done() for future in _abandoned)
