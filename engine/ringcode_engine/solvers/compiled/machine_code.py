"""Getting a package's machine code: from the disk, or else from a process that compiles it."""

import contextlib
import os
import subprocess
import sys
import threading
from concurrent.futures import Future
from functools import cache
from typing import Any

from ringcode_engine.base.background import in_background
from ringcode_engine.base.errors import RunError
from ringcode_engine.base.progress import phase
from ringcode_engine.solvers.compiled.storage import source_digest, stored, this_machine, unsealed

SEARCH, PROOFS = "ringcode_engine.solvers.search", "ringcode_engine.solvers.exact"
PACKAGES = {SEARCH: "the search", PROOFS: "the proofs"}
"""Those that have entries, and what a note calls each."""
CHECKED = any(os.environ.get(name, "") not in ("", "0") for name in ("RINGCODE_CHECKED", "NUMBA_DISABLE_JIT"))
"""Whether the entries run as plain Python, where a wrong index raises."""

_loading: dict[str, threading.Lock] = {}


def address_of(package: str, symbol: str) -> int:
    with _loading.setdefault(package, threading.Lock()):
        return int(_engine(package).get_function_address(symbol))


@cache
def _engine(package: str) -> Any:
    """It owns the memory that the code runs in, so it is never let go."""
    from llvmlite import binding as llvm

    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), this_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(stored(package) or _awaited(package)))
    engine.finalize_object()
    return engine


def _awaited(package: str) -> bytes:
    what = PACKAGES.get(package, package)
    _announce(what)
    with phase(f"compiling {what}", compiles=True):
        return _compiled(package)


@cache  # or, after Ctrl-C ends one search's wait, the other search would say it again
def _announce(what: str) -> None:
    if sys.stderr is not None:
        with contextlib.suppress(OSError, ValueError):
            print(f"note: Compiling {what}, which takes up to half a minute. Later plans skip this.", file=sys.stderr)


def compile_ahead(package: str) -> Future[bytes]:
    """Begin now what a later plan would have to wait for."""
    return in_background(lambda: b"" if CHECKED else stored(package) or _compiled(package))


def _compiled(package: str) -> bytes:
    """In a process of its own, the compiler holds up no page, and takes its memory with it when it ends."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"NUMBA_OPT": "0", "NUMBA_CACHE_DIR": os.environ.get("NUMBA_CACHE_DIR", "")}
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    command = [sys.executable, "-P", "-m", f"{__package__}.process", package, source_digest(package)]
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, env=environment)
    if code := stored(package) or unsealed(ended.stdout):
        return code
    why = ended.stderr.decode(errors="replace").strip() or "The compiler was ended, perhaps for want of memory."
    raise RunError(f"Compiling {PACKAGES.get(package, package)} failed.", why)
