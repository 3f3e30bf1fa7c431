"""Runs a command, and turns its failures into messages and exit statuses."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from ringcode.cli.arguments import parser
from ringcode_dashboard.wording.flags import FLAGS
from ringcode_engine.base.background import has_abandoned_work
from ringcode_engine.base.console import survive_closed_streams
from ringcode_engine.base.errors import RingcodeError


def main(argv: Sequence[str] | None = None) -> int:
    survive_closed_streams()
    # Searching large libraries, or a plan's millions of tuples, for cycles takes long.
    gc.set_threshold(20_000, 10, 100)
    status, message = _run(argv)
    if message:
        print(message, file=sys.stderr, flush=True)
    if has_abandoned_work():  # it may take many seconds to notice Ctrl-C, and has nothing to save
        atexit.register(os._exit, status)
    gc.freeze()  # or Python spends a tenth of a second at exit, collecting the libraries
    return status


def _run(argv: Sequence[str] | None) -> tuple[int, str]:
    """The exit status and the last message. Returning frees the failed work's memory before it is printed."""
    try:
        try:
            arguments = parser().parse_args(argv)
            arguments.run(arguments)
        finally:
            sys.stdout.flush()
    except RingcodeError as error:
        return error.exit_status, f"error: {error.worded(FLAGS)}"
    except KeyboardInterrupt:
        return 1, "Stopped."
    except MemoryError:
        return 1, "error: The memory ran out. Free some, or give a smaller input, such as rates in a coarser unit."
    except ImportError as error:
        library = (error.name or "a library").partition(".")[0]
        return 1, f"error: This needs {library}, which cannot be loaded ({error}). Install ringcode again."
    except OSError as error:
        return 1, f"error: {error.filename or 'the system'}: {error.strerror or error}."
    return 0, ""
