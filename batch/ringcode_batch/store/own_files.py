"""Copies of the user's code and instance files, each named by its SHA-256. Reading one never runs it."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from ringcode_batch.experiments.own_traffic import InstanceFile, OwnTraffic
from ringcode_engine.base import caps
from ringcode_engine.base.disk import read_bytes, write_whole
from ringcode_engine.base.errors import InputError
from ringcode_engine.planning.user_code import PICKLED, UserCode

FOLDER = "code"


def keep(folder: Path, files: Iterable[OwnTraffic]) -> None:
    for file in files:
        suffix = ".jsonl" if isinstance(file, InstanceFile) else ".py" if file.path else PICKLED
        if not _sound(path := folder / FOLDER / f"{file.digest}{suffix}"):
            write_whole(path, file.content)


def listed(folder: Path) -> list[Path]:
    """Those that are whole."""
    return sorted(filter(_sound, folder.glob(f"{FOLDER}/*")))


def stored(folder: Path, name: str, digest: str) -> Path:
    for path in folder.glob(f"{FOLDER}/*"):
        if path.stem == digest and _sound(path):
            return path
    raise InputError.of(
        f"has no copy of the version of {name} that gave its rows. Run their sweep again: it stores one, and "
        "computes nothing anew unless the file has changed. If it is no longer used, sweep into a new folder.",
        place=str(folder),
    )


def stored_code(folder: Path, use: str, digest: str) -> UserCode:
    path = stored(folder, use, digest)
    return UserCode(use, read_bytes(path), None if path.suffix == PICKLED else str(path), use.rpartition(":")[2])


def _sound(path: Path) -> bool:
    return path.is_file() and hashlib.sha256(read_bytes(path, caps.PLAN_BYTES)).hexdigest() == path.stem
