"""What the work is busy with. Any layer may name its phase, and a terminal or a page shows it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(eq=False)
class Phase:
    name: str
    done: float | None = None
    """The finished fraction, from 0 to 1, for work that knows it."""
    compiles: bool = False

    def __str__(self) -> str:
        return self.name if self.done is None else f"{self.name} {self.done:.0%}"


_open: list[Phase] = []


@contextmanager
def phase(name: str, *, compiles: bool = False) -> Iterator[Phase]:
    """Name the work inside the block. Phases may nest, and may run in threads."""
    _open.append(entry := Phase(name, compiles=compiles))
    try:
        yield entry
    finally:
        _open.remove(entry)


def current() -> str:
    """The open phases, outermost first. Of several with one name, the latest stands for all."""
    return ": ".join({entry.name: str(entry) for entry in _open.copy()}.values())


def finished() -> float | None:
    """The fraction of the outermost phase that knows it."""
    return next((entry.done for entry in _open.copy() if entry.done is not None), None)


def is_compiling() -> bool:
    return any(entry.compiles for entry in _open.copy())
