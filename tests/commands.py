"""The command line, run in this process."""

import contextlib
import gc
import io
import signal
import subprocess

from ringcode.cli.main import main


def printed(*arguments, status=0):
    """What it writes to `stdout` and to `stderr`."""
    thresholds, handlers = gc.get_threshold(), {one: signal.getsignal(one) for one in (signal.SIGINT, signal.SIGTERM)}
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            found = main(list(map(str, arguments)))
        except SystemExit as usage:
            found = usage.code
    gc.unfreeze()
    gc.set_threshold(*thresholds)
    for number, handler in handlers.items():
        signal.signal(number, handler)
    assert found == status, err.getvalue()
    return subprocess.CompletedProcess(arguments, found, out.getvalue(), err.getvalue())


def command(*arguments, status=0):
    """What it prints, or for a failure, its message."""
    done = printed(*arguments, status=status)
    return done.stderr if status else done.stdout
