"""Ending a sweep that has a process to itself."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from ringcode_engine.base.errors import RunError


@contextmanager
def resumable() -> Iterator[None]:
    """Turn Ctrl-C and SIGTERM into an error, and add to any such error that no work is lost."""
    # A batch system ends a job with SIGTERM, and a shell starts a background job deaf to SIGINT.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop_once)
    try:
        yield
    except (KeyboardInterrupt, RunError) as error:
        problems = error.messages if isinstance(error, RunError) else ["Stopped."]
        raise RunError(*problems, "Finished parts are kept. Run the same command again to resume.") from None


def _stop_once(number: int, frame: object) -> None:
    """`make` and a terminal can each send the signal, and a second one must not break the clean-up."""
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, signal.SIG_IGN)
    raise KeyboardInterrupt
