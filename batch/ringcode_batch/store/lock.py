"""The lock that lets one sweep at a time write to a folder."""

import errno
import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from ringcode_engine.base.errors import InputError, RunError
from ringcode_engine.base.messages import Named

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _lock(folder, stack)
        except filelock.Timeout:
            raise InputError.of(
                "is in use by another sweep. Wait for it, or choose another ", Named("out"), ".", place=str(folder)
            ) from None
        except OSError as error:
            raise RunError.of(
                f"cannot be written ({error.strerror}). Choose another ", Named("out"), ".", place=str(folder)
            ) from None
        yield


def _lock(folder: Path, stack: ExitStack) -> None:
    try:
        # The operating system holds this lock, so it dies with the process.
        stack.enter_context(filelock.FileLock(folder / ".lock", fallback_to_soft=False).acquire(timeout=0))
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
        _lock_by_file(folder / ".lock-holder", stack)


def _lock_by_file(path: Path, stack: ExitStack) -> None:
    """A killed run leaves this file behind, and from another machine nothing can tell that it was killed."""
    try:
        with path.open("x") as file:
            stack.callback(path.unlink, missing_ok=True)
            file.write(f"process {os.getpid()} on {socket.gethostname()}")
    except FileExistsError:
        holder = ""
        with suppress(OSError, ValueError):
            holder = f" ({path.read_text()[:100]})"
        raise InputError.of(
            f"is locked by another sweep{holder}. Its file system has no flock, so a run that was "
            f"killed leaves its lock behind. If that sweep is no longer running, delete {path} and try again.",
            place=str(path.parent),
        ) from None
