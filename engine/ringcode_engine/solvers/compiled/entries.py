"""The marks on functions that become machine code. All that they call is compiled with them."""

import ctypes
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Any, TypeVar, cast

from ringcode_engine.solvers.compiled import machine_code
from ringcode_engine.solvers.compiled.records import Record
from ringcode_engine.solvers.compiled.storage import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])
Move = Callable[[Any, int, int, int], None]

ENTRIES: dict[str, list[Callable[..., Any]]] = defaultdict(list)
"""By package. The entries of a package are compiled together."""
INLINED: set[Callable[..., Any]] = set()

_C_TYPES = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool, None: None}


def entry(function: Function) -> Function:
    """For what Python calls. It takes records and numbers, and returns a number or nothing."""
    package = function.__module__.rpartition(".")[0]
    ENTRIES[package].append(function)
    source_digest(package)

    @cache
    def loaded() -> Any:
        *taken, returned = (_C_TYPES.get(kind, ctypes.c_void_p) for kind in function.__annotations__.values())
        return ctypes.CFUNCTYPE(returned, *taken)(machine_code.address_of(package, symbol_of(function)))  # type: ignore[arg-type]

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if machine_code.CHECKED:
            return function(*arguments)
        return loaded()(*[own.address if isinstance(own, Record) else own for own in arguments])

    return cast(Function, call)


def symbol_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def inline(function: Function) -> Function:
    """For a small step that is called very often. It is copied into its callers."""
    INLINED.add(function)
    return function


def chooser(moves: Sequence[Move], first: int = 0) -> Callable[[int, Any, int, int, int], None]:
    """A function that takes the index of one of these moves, and then its arguments. Machine code has no lists."""
    state_type = next(iter(moves[0].__annotations__.values()))
    only, half = moves[0], len(moves) // 2
    if not half:

        def make(index: int, state: state_type, a: int, b: int, c: int) -> None:  # type: ignore[valid-type]
            only(state, a, b, c)

        return make
    middle, earlier, later = first + half, chooser(moves[:half], first), chooser(moves[half:], first + half)

    def choose(index: int, state: state_type, a: int, b: int, c: int) -> None:  # type: ignore[valid-type]
        if index < middle:
            earlier(index, state, a, b, c)
        else:
            later(index, state, a, b, c)

    return choose
