"""What a sweep tells its user as it goes."""

import contextlib
import sys
from typing import NamedTuple

from ringcode_engine.base.messages import PYTHON, Wording, warning


class Log(NamedTuple):
    """Messages on standard error. Warnings are given even in a quiet run."""

    quiet: bool = False
    wording: Wording = PYTHON

    def say(self, message: str) -> None:
        if not self.quiet:
            _print(self.wording(message))

    def warn(self, message: str) -> None:
        _print(self.wording(warning(message)))


def _print(message: str) -> None:
    clearing = "\r\x1b[K" if sys.stderr and sys.stderr.isatty() else ""  # a bar may be on this line
    with contextlib.suppress(OSError):  # a sweep carries on when nobody listens
        print(clearing + message, file=sys.stderr, flush=True)
