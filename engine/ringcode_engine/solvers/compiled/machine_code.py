"""Getting a package's machine code: from the disk, or else from a process that compiles it.

Whatever is wrong with the disk, the work goes on.
"""

import contextlib
import hashlib
import importlib
import os
import subprocess
import sys
import threading
from concurrent.futures import Future
from functools import cache
from pathlib import Path
from typing import Any

from ringcode_engine import __version__
from ringcode_engine.base.background import in_background
from ringcode_engine.base.errors import RunError
from ringcode_engine.base.progress import phase

SEARCH, PROOFS = "ringcode_engine.solvers.search", "ringcode_engine.solvers.exact"
PACKAGES = {SEARCH: "the search", PROOFS: "the proofs"}
"""Those that have entries, and what a note calls each."""
CHECKED = any(os.environ.get(name, "") not in ("", "0") for name in ("RINGCODE_CHECKED", "NUMBA_DISABLE_JIT"))
"""Whether the entries run as plain Python, where a wrong index raises."""
LONGEST_WAIT_SECONDS = 300  # for another process that compiles the same code

_CHECKSUM_BYTES = hashlib.sha256().digest_size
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


def this_machine() -> Any:
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    features = llvm.get_host_cpu_features().flatten()
    return target.create_target_machine(llvm.get_host_cpu_name(), features, opt=3, jit=True)


def _awaited(package: str) -> bytes:
    what = PACKAGES.get(package, package)
    if sys.stderr is not None:
        with contextlib.suppress(OSError, ValueError):
            print(f"note: Compiling {what}, which takes up to half a minute. Later plans skip this.", file=sys.stderr)
    with phase(f"compiling {what}", compiles=True):
        return _compiled(package)


def compile_ahead(package: str) -> Future[bytes]:
    """Begin now what a later plan would have to wait for."""
    return in_background(lambda: b"" if CHECKED else stored(package) or _compiled(package))


def _compiled(package: str) -> bytes:
    """In a process of its own, the compiler holds up no page, and takes its memory with it when it ends."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"NUMBA_OPT": "0", "NUMBA_CACHE_DIR": os.environ.get("NUMBA_CACHE_DIR", "")}
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({package!r})"]
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, env=environment)
    if code := stored(package) or _unsealed(ended.stdout):
        return code
    why = ended.stderr.decode(errors="replace").strip() or "The compiler was ended, perhaps for want of memory."
    raise RunError(f"Compiling {PACKAGES.get(package, package)} failed.", why)


def serve(package: str) -> None:
    """Store the package's code, and print it. Of several processes that share a folder, one compiles it."""
    import filelock

    with contextlib.ExitStack() as stack:
        for path in _paths(package):
            with contextlib.suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                lock = filelock.FileLock(path.with_suffix(".lock"), LONGEST_WAIT_SECONDS, fallback_to_soft=False)
                stack.enter_context(lock)
                break
        if not (code := stored(package)):
            from ringcode_engine.solvers.compiled.compiler import object_file

            _store(package, code := object_file(package))
    sys.stdout.buffer.write(_sealed(code))


def stored(package: str) -> bytes | None:
    for path in _paths(package):
        with contextlib.suppress(OSError):
            if code := _unsealed(path.read_bytes()):
                return code
    return None


def _store(package: str, code: bytes) -> None:
    for path in _paths(package):
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(_sealed(code))
            return


def _sealed(code: bytes) -> bytes:
    return hashlib.sha256(code).digest() + code


def _unsealed(content: bytes) -> bytes | None:
    """Code that is damaged, or only half written, could crash the process, so it is never loaded."""
    return code if content == _sealed(code := content[_CHECKSUM_BYTES:]) else None


def _paths(package: str) -> list[Path]:
    """The file's name covers the source, the compiler and the processor, so no other's code is ever run."""
    import llvmlite
    from llvmlite import binding as llvm

    folders = [Path(__file__).parent, *map(Path, importlib.import_module(package).__path__)]
    sources = b"".join(path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py")))
    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    digest = hashlib.sha256(sources + f"{__version__} {llvmlite.__version__} {processor}".encode()).hexdigest()
    return [root / "ringcode" / f"{folders[1].name}-{digest[:16]}.code" for root in _roots()]


def _roots() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    own = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111 (Path.home can raise)
    return [Path(__file__).parent / "__pycache__", own]
