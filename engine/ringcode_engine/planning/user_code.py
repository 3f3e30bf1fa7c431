"""A user's own function, in a form that can travel to a worker that has never seen its file."""

from __future__ import annotations

import contextlib
import hashlib
import importlib.util
import inspect
import linecache
import pickle
import sys
import sysconfig
import traceback
import types
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from ringcode_engine.base.disk import read_bytes
from ringcode_engine.base.errors import CheckError, InputError, shown, suggestion
from ringcode_engine.base.values import in_a_sentence, is_simple, plain, scalar

Function = Callable[..., Any]
PICKLED = ".pickle"
"""The suffix of a file that holds a function which a sweep was given in Python."""


@dataclass(frozen=True)
class UserCode:
    name: str
    content: bytes = field(repr=False)
    """The file's source, or with no `path`, the pickled function."""
    path: str | None = None
    function_name: str = ""

    @classmethod
    def of(cls, reference: str | Function, folder: Path | None = None) -> UserCode:
        """From `my.py:function`, looked for in the folder and then the working folder, or from a function."""
        if not isinstance(reference, str):
            name = getattr(reference, "__name__", type(reference).__name__)
            return cls(name, _pickled(reference), function_name=name)
        if reference.endswith(PICKLED):
            name = Path(reference).stem
            return cls(name, read_bytes(find_file(reference, folder)), function_name=name)
        file, _, function = reference.rpartition(":")
        if not file.endswith(".py") or not function.isidentifier():
            raise InputError(f"{shown(reference)} names no function. Write it as my.py:function.")
        path = find_file(file, folder)
        code = cls(reference, read_bytes(path), str(path), function)
        _load(code)
        return code

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @property
    def function(self) -> Function:
        """Asking for it runs the file."""
        return _load(self)

    def call_problems(self, arguments: Sequence[str], parameters: Sequence[str] = ()) -> Iterator[str]:
        """Why it cannot be called with these arguments in order, and these parameters by name."""
        try:
            signature = inspect.signature(self.function, follow_wrapped=False)  # a wrapper may supply some
        except (TypeError, ValueError):  # a compiled function may not tell, so the first call has to
            return
        try:
            signature.bind(*arguments, **dict.fromkeys(parameters))
        except TypeError:
            yield from _unfit(self.name, signature, arguments, parameters)

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return call_guarded(self.name, _load(self), *arguments, **keywords)


def _unfit(
    name: str, signature: inspect.Signature, arguments: Sequence[str], parameters: Sequence[str]
) -> Iterator[str]:
    try:
        filled = signature.bind_partial(*arguments).arguments
    except TypeError:
        yield f"{name} is called with {in_a_sentence(arguments)}. Write it as function({', '.join(arguments)})."
        return
    others = [one for key, one in signature.parameters.items() if key not in filled]
    named = {one.name: one for one in others if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)}
    takes_any = any(one.kind is one.VAR_KEYWORD for one in others)
    for key in parameters:
        if key in filled or not (key in named or takes_any):
            hint = f"{suggestion(key, named)} Or add" if named else "Drop it, or add"
            yield f"{name} takes no parameter {shown(key)}. {hint} it to the function."
    for one in others:
        is_needed = one.default is one.empty and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
        if is_needed and one.name not in parameters:
            yield f"{name} needs a value for {one.name}, and is given none. Give it one, or a default in the function."


def names_own_code(reference: object) -> bool:
    """Whether this is a function or the name of a file, and not the name of something built in."""
    marks = (":", ".py", PICKLED)
    return callable(reference) or (isinstance(reference, str) and any(mark in reference for mark in marks))


def taken_apart(function: Function, keep: Container[str] = ()) -> tuple[Function, dict[str, Any]]:
    """A `functools.partial` as a function and its parameters, which are its keywords that are numbers or text.

    Other keywords stay bound. So do those to `keep`, which its name then shows. A partial with a name stays whole.
    """
    if not isinstance(function, partial) or hasattr(function, "__name__"):
        return function, {}
    simple = {key: scalar(value) for key, value in function.keywords.items() if is_simple(scalar(value))}
    parameters = {key: value for key, value in simple.items() if key not in keep}
    rest = partial(function.func, *function.args, **{k: v for k, v in function.keywords.items() if k not in parameters})
    vars(rest).update(getattr(function.func, "__dict__", {}) | vars(function))
    vars(rest).pop("__wrapped__", None)
    name = getattr(function.func, "__name__", type(function.func).__name__)
    vars(rest)["__name__"] = with_parameters(name, {key: simple[key] for key in simple if key in keep})
    return rest if rest.args or rest.keywords or vars(function) else function.func, parameters


def with_parameters(name: str, parameters: Mapping[str, Any]) -> str:
    """As `greedy(theta=0.1)`."""
    values = ", ".join(f"{key}={plain(value)!r}" for key, value in sorted(parameters.items()))
    return f"{name}({values})" if values else name


def find_file(name: str, folder: Path | None) -> Path:
    beside = (folder or Path()) / name
    with contextlib.suppress(OSError, ValueError):  # whatever is wrong with the name, reading it will say
        return Path(name) if not beside.exists() and Path(name).exists() else beside
    return beside


def call_guarded(name: str, function: Function, /, *arguments: Any, **keywords: Any) -> Any:
    """Call a user's function. What it prints stays out of the results, and what it raises is explained."""
    try:
        with contextlib.redirect_stdout(sys.stderr):
            return function(*arguments, **keywords)
    except (Exception, SystemExit) as error:
        raise CheckError(f"{name} raised an exception:\n{_own_traceback(error)}") from error


def _own_traceback(error: BaseException) -> str:
    engine = str(Path(__file__).parents[1])
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(engine)]
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(frames)] if frames else []
    return "".join([*lines, *traceback.format_exception_only(error)]).rstrip()


@lru_cache(maxsize=32)
def _load(code: UserCode) -> Function:
    if code.path is None:
        restored: Function = call_guarded(code.name, pickle.loads, code.content)
        return restored
    module = types.ModuleType(f"ringcode_user_{code.digest[:16]}")
    module.__file__ = code.path
    sys.modules[module.__name__] = module
    try:
        source = call_guarded(code.name, importlib.util.decode_source, code.content)
        # With no modification time, tracebacks quote this source even where the file is missing.
        linecache.cache[code.path] = (len(source), None, source.splitlines(keepends=True), code.path)
        call_guarded(code.name, exec, call_guarded(code.name, compile, source, code.path, "exec"), vars(module))
    except CheckError as error:
        raise InputError(f"{code.path} cannot be loaded. {error}") from error
    name = code.function_name
    if not callable(function := getattr(module, name, None)):
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        raise InputError(f"{code.path} has no function {shown(name)}. {suggestion(name, own) if own else ''}")
    loaded: Function = function
    return loaded


def _pickled(function: Function) -> bytes:
    import cloudpickle

    # A module of the user's own goes by value, because workers cannot import it.
    module = sys.modules.get(getattr(function.func if isinstance(function, partial) else function, "__module__", ""))
    file = getattr(module, "__file__", None)
    by_value = bool(file) and not str(file).startswith((sysconfig.get_path("purelib"), sysconfig.get_path("stdlib")))
    try:
        if by_value:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(f"{shown(function)} cannot be sent to workers ({error}). Put it in a file.") from error
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)
