"""Vega-Lite to pictures, drawn in a second process.

The library that draws them holds Python's lock while it starts, which takes half a second. It also reserves a great
deal of address space, and ends its process if it gets too little.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from ringcode_engine.base.errors import RunError

_turn = threading.RLock()
_processes: "dict[int, subprocess.Popen[bytes]]" = {}
"""By the id of the process that started it, since a fork must not speak to its parent's."""


def svg(spec: dict[str, Any]) -> str:
    return str(_call("vegalite_to_svg", spec, allowed_base_urls=[]))


def pdf(picture: str) -> bytes:
    return bytes(_call("svg_to_pdf", picture))


def png(picture: str, pixels_per_inch: int) -> bytes:
    return bytes(_call("svg_to_png", picture, ppi=pixels_per_inch))


def scripts() -> str:
    """The JavaScript with which a browser draws a Vega-Lite document."""
    return str(_call("javascript_bundle"))


def start() -> "subprocess.Popen[bytes]":
    """A command that will draw calls this first, and reads its rows while the renderer starts."""
    with _turn:
        process = _processes.get(os.getpid())
        if process is None or process.poll() is not None:
            _stop()
            command = [sys.executable, "-P", str(Path(__file__).with_name("renderer_process.py"))]
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
            _processes[os.getpid()] = process
        return process


@atexit.register
def _stop() -> None:
    if process := _processes.pop(os.getpid(), None):
        with suppress(OSError), process:
            process.kill()


def _call(function: str, *arguments: Any, **options: Any) -> Any:
    with _turn:
        process = start()
        assert process.stdin and process.stdout
        try:
            pickle.dump((function, arguments, options), process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            _stop()
            raise RunError(
                "The picture cannot be drawn, because the renderer ended. It reserves a great deal of address space, "
                "so lift any limit that `ulimit -v` shows, or draw it on another machine."
            ) from None
        except BaseException:  # or the next call would get this one's answer
            _stop()
            raise
    if isinstance(answer, ValueError):
        raise answer
    return answer
