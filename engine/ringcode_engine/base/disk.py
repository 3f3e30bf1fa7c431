"""Reading files within a cap, and writing them whole or not at all."""

import os
import uuid
from collections.abc import Collection
from pathlib import Path
from typing import BinaryIO

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, RunError

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike, most: int = caps.FILE_BYTES) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A value of the type {type(path).__name__} is not a file's name. Give the path of a file.")
    try:
        with Path(path).open("rb") as file:
            refuse_size(str(path), os.fstat(file.fileno()).st_size, most)
            return read_stream(file, str(path), most)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError.of(f"cannot be read ({reason}). Check the path.", place=str(path)) from None


def read_stream(file: BinaryIO, name: str, most: int) -> bytes:
    """A pipe tells no size, so the cap is checked as it is read."""
    pieces, size = [], 0
    while piece := file.read(1 << 20):
        pieces.append(piece)
        refuse_size(name, size := size + len(piece), most)
    return b"".join(pieces)


def refuse_size(name: str, size: int, most: int) -> None:
    if size > most:
        raise InputError.of(f"holds more than the limit of {most // 10**6:,} MB. Keep only what is needed.", place=name)


def refuse_suffix(suffix: str, known: Collection[str]) -> str:
    """The suffix in lower case, if it is one of those known."""
    if suffix.lower() not in known:
        raise InputError(f"Cannot write a file that ends in {suffix!r}. End its name in one of {', '.join(known)}.")
    return suffix.lower()


def write_whole(path: PathLike, content: bytes | str) -> None:
    """Write hidden, sync, then rename: a reader, or a kill, meets the old file or the whole new one."""
    target = Path(path)
    hidden = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with hidden.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        hidden.replace(target)
    except OSError as error:
        raise RunError.of(
            f"cannot be written ({error.strerror}). Free some space, or choose another place.", place=str(target)
        ) from None
    finally:
        if os.path.lexists(hidden):
            hidden.unlink()
