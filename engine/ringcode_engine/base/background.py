"""Work in a thread of its own, so that Ctrl-C reaches the program while compiled code runs."""

import atexit
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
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


def interruptibly(solve: Callable[[], Result]) -> Result:
    """Run a solver. After Ctrl-C the program's end waits for it, since C++ code aborts if Python ends beneath it."""
    future = in_background(solve)
    try:
        return future.result()
    except KeyboardInterrupt:
        _abandoned.append(future)
        atexit.register(wait, [future])
        raise


def has_abandoned_solver() -> bool:
    return not all(future.done() for future in _abandoned)
