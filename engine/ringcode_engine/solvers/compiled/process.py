"""The process that compiles one package."""

import contextlib
import sys

import filelock

from ringcode_engine.solvers.compiled.storage import paths, sealed, source_digest, store, stored

LONGEST_WAIT_SECONDS = 300  # for another process that compiles the same code


def serve(package: str, digest: str) -> None:
    """Store the package's code, and print it. Of several processes that share a folder, one compiles it."""
    if source_digest(package) != digest:
        sys.exit("ringcode has been changed since this program started. Start the program again.")
    with contextlib.ExitStack() as stack:
        for path in paths(package):
            with contextlib.suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                lock = filelock.FileLock(path.with_suffix(".lock"), LONGEST_WAIT_SECONDS, fallback_to_soft=False)
                stack.enter_context(lock)
                break
        if not (code := stored(package)):
            from ringcode_engine.solvers.compiled.compiler import object_file  # numba is slow to import

            store(package, code := object_file(package))
    sys.stdout.buffer.write(sealed(code))


if __name__ == "__main__":
    serve(*sys.argv[1:])
