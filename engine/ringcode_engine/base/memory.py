"""How much memory this process can get, so that work that cannot fit is refused before it starts."""

import contextlib
import gc
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ringcode_engine.base.errors import InputError

ALWAYS_FITS = 100_000_000


def refuse_unless_it_fits(what: str, size: float, fix: str, place: str = "") -> None:
    if size > ALWAYS_FITS and size > (free := room()):
        amounts = f"about {size / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB can be had here"
        raise InputError.of(f"{what} needs {amounts}. {fix}", place=place)


def room(root: Path = Path("/")) -> float:
    """The least that the machine, the container or batch job, and `ulimit` allow, in bytes."""
    return min([math.inf, *_machine(root), *_control_groups(root), *_process_limits()])


def _machine(root: Path) -> Iterator[int]:
    sizes = dict(re.findall(r"(\w+): *(\d+) kB", _text(root / "proc/meminfo")))
    if "MemAvailable" in sizes:
        yield 1024 * (int(sizes["MemAvailable"]) + int(sizes.get("SwapFree", 0)))
    else:
        with contextlib.suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _control_groups(root: Path) -> Iterator[int]:
    """A limit on any enclosing group holds too. Version 2 names no controller."""
    for controller, path in re.findall(r"(?m)^\d+:(memory|):/(.*)$", _text(root / "proc/self/cgroup")):
        file = "memory.limit_in_bytes" if controller else "memory.max"
        for group in (Path(path), *Path(path).parents):
            if (limit := _text(root / "sys/fs/cgroup" / controller / group / file).strip()).isdecimal():
                yield int(limit)


def _process_limits() -> Iterator[int]:
    with contextlib.suppress(ImportError):
        import resource

        limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        yield from (limit for limit in limits if limit != resource.RLIM_INFINITY)


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""


@contextlib.contextmanager
def without_collecting() -> Iterator[None]:
    """For work that makes a great many objects and no cycles, so that searching for garbage only takes time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
