"""Compiling with numba, and keeping the machine code on disk. Whatever is wrong with the disk, the work goes on."""

import contextlib
import hashlib
import os
import shutil
import sys
import threading
from collections.abc import Callable
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from ringcode_engine import __version__
from ringcode_engine.base.background import alongside
from ringcode_engine.base.progress import phase
from ringcode_engine.solvers import quick_load

Function = TypeVar("Function", bound=Callable[..., Any])

njit: Any = numba.njit
_compiling = threading.Lock()


def entry(what: str, *, records_only: bool = False, **settings: Any) -> Callable[[Function], Function]:
    """A decorator for what Python calls. The function is loaded, or compiled, at its first call.

    `what` names the work in the note that it is being compiled. `records_only` is for functions that take
    nothing but records and whole numbers: their types cannot vary, so they are called and loaded more quickly.
    """

    def decorate(function: Function) -> Function:
        compiled: dict[Any, tuple[Callable[..., Any], Any]] = {}

        def load(key: Any, signature: tuple[Any, ...]) -> None:
            with _compiling:
                if key not in compiled:
                    dispatcher = _dispatcher(function, signature, what, records_only, settings)
                    compiled[key] = dispatcher.compile(signature), dispatcher

        @wraps(function)
        def call(*arguments: Any) -> Any:
            key = None if records_only else tuple(map(numba.typeof, arguments))
            if key not in compiled:
                # In the main thread, a Ctrl-C that arrived during one of LLVM's callbacks would be dropped.
                with alongside(partial(load, key, tuple(map(numba.typeof, arguments)))) as loading:
                    loading.result()
            return compiled[key][0](*arguments)

        return cast(Function, call)

    return decorate


def inner(function: Function) -> Function:
    """For what only compiled code calls. Its machine code is kept as a part of its caller's."""
    return cast(Function, njit(function))


def _dispatcher(
    function: Callable[..., Any], signature: tuple[Any, ...], what: str, quick: bool, settings: dict[str, Any]
) -> Any:
    def through_cache(folder: Path) -> Any:
        config: Any = numba.config
        chosen, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher = njit(cache=True, nogil=True, **settings)(function)
        finally:
            config.CACHE_DIR = chosen
        # numba turns from a folder that it cannot write to, to one of its own, which may hold an older version's code.
        if not Path(dispatcher.stats.cache_path).is_relative_to(folder):
            raise PermissionError(folder)
        if quick:
            quick_load.enable(dispatcher)
        try:
            dispatcher.compile(signature)
            if dispatcher.stats.cache_misses:
                (folder / "checksum").write_text(_checksum(folder))
        except OSError:  # a full disk: the code is compiled, and only storing it failed
            if not dispatcher.signatures:
                raise
        return dispatcher

    sources = _sources(Path(function.__code__.co_filename).parent)
    setting = f"{__version__} {numba.__version__} {sys.version} {__file__} {signature}"
    digest = hashlib.sha256(sources + setting.encode()).hexdigest()
    folders = [root / "ringcode" / f"{function.__name__}-{digest[:12]}" for root in _cache_roots()]
    for folder in filter(_is_whole, folders):
        with contextlib.suppress(Exception):  # whatever is wrong with the stored code, it is compiled again
            try:
                return through_cache(folder)
            except PermissionError:  # so the code of a read-only install is loaded from a copy, in the next round
                _copy(folder, folders[-1])
    announce(what)
    with phase(f"compiling {what}", compiles=True):
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)
            with contextlib.suppress(OSError, RuntimeError):
                folder.mkdir(parents=True, exist_ok=True)
                return through_cache(folder)
        dispatcher = njit(nogil=True, **settings)(function)
        dispatcher.compile(signature)
        return dispatcher


def _cache_roots() -> list[Path]:
    config: Any = numba.config
    if config.CACHE_DIR:
        return [Path(config.CACHE_DIR)]
    own = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111 (Path.home can raise)
    return [Path(__file__).parent / "__pycache__", own]


def _is_whole(folder: Path) -> bool:
    """Damaged machine code could crash the process, so it is never loaded."""
    try:
        return (folder / "checksum").read_bytes() == _checksum(folder).encode()
    except OSError:
        return False


def _copy(folder: Path, target: Path) -> None:
    """Without the permissions, which `shutil.copytree` would copy too."""
    if not _is_whole(target):
        for path in filter(Path.is_file, folder.rglob("*")):
            (copy := target / path.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)


def _checksum(folder: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.rglob("*.nb[ic]")))).hexdigest()


@cache
def _sources(package: Path) -> bytes:
    """numba watches only an entry point's own file, so the name of its folder covers the files beside it."""
    return b"".join(path.read_bytes() for path in sorted(package.glob("*.py")))


@cache
def announce(what: str) -> None:
    if sys.stderr is not None:
        with contextlib.suppress(OSError, ValueError):
            print(f"note: Compiling {what}, which takes up to a minute or two. Later plans skip this.", file=sys.stderr)
