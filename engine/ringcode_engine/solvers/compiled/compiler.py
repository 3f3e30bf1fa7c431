"""From a package's entries to one object file, which needs nothing of numba to run.

numba only translates each function. LLVM then optimises the whole once, which is much quicker than numba's way of
optimising each function again inside each of its callers.
"""

import dis
import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from types import CellType, FunctionType
from typing import Any

import numba
from llvmlite import binding as llvm

from ringcode_engine.solvers.compiled.entries import ENTRIES, INLINED, symbol_of
from ringcode_engine.solvers.compiled.pointers import numba_type
from ringcode_engine.solvers.compiled.storage import this_machine

INLINING_THRESHOLD = 1200


def object_file(package: str) -> bytes:
    for found in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{found.name}")
    whole, *others = map(_module_of, ENTRIES[package])
    for other in others:
        whole.link_in(other)
    symbols = set(map(symbol_of, ENTRIES[package]))
    for own in (*whole.functions, *whole.global_variables):
        if not own.is_declaration and own.name not in symbols:
            own.linkage = "internal"
    machine = this_machine()
    # The first round finds that no function fails, so that the second can drop numba's test after every call.
    for level, threshold in ((1, 0), (3, INLINING_THRESHOLD)):
        tuning = llvm.create_pipeline_tuning_options(speed_level=level)
        tuning.inlining_threshold = threshold
        passes = llvm.create_pass_builder(machine, tuning)
        passes.getModulePassManager().run(whole, passes)
    needed = [own.name for own in whole.functions if own.is_declaration and not own.name.startswith("llvm.")]
    if needed:
        raise TypeError(f"Machine code may not allocate memory or raise an exception, but this calls {needed}.")
    return bytes(machine.emit_object(whole))


def _module_of(entry: Callable[..., Any]) -> Any:
    callback = numba.cfunc(_signature(entry), error_model="numpy")(_linked(entry))
    module = llvm.parse_assembly(callback.inspect_llvm())
    module.get_function(callback.native_name).name = symbol_of(entry)
    return module


def _signature(function: Callable[..., Any]) -> Any:
    *taken, returned = map(numba_type, function.__annotations__.values())
    return returned(*taken)


def _linked(function: Any) -> FunctionType:
    """A copy that calls the translations of the functions that this one calls."""
    code, names = function.__code__, function.__globals__
    read = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
    used = {name: _translated(names[name]) for name in read if name in names}
    closure = tuple(CellType(_translated(cell.cell_contents)) for cell in function.__closure__ or ())
    return FunctionType(code, names | used, closure=closure)


def _translated(value: Any) -> Any:
    return _dispatcher(value) if isinstance(value, FunctionType) else value


@cache
def _dispatcher(function: FunctionType) -> Any:
    settings: dict[str, Any] = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(_signature(function), forceinline=function in INLINED, **settings)(_linked(function))
