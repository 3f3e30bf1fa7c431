"""The command line, run in this process."""

import contextlib
import gc
import io

from ringcode.cli.main import main


def command(*arguments, status=0):
    """What it prints, or for a failure, its message."""
    thresholds = gc.get_threshold()
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        found = main(list(map(str, arguments)))
    gc.unfreeze()
    gc.set_threshold(*thresholds)
    assert found == status, err.getvalue()
    return (err if status else out).getvalue()
