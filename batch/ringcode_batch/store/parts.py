"""Parts: one scenario, scheme and range of trials each, named after those and their checksum."""

from __future__ import annotations

import os
import re
import zlib
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ringcode_batch.experiments.scenario import short_hash
from ringcode_batch.experiments.trial_sets import TrialSet

TRIALS, TIMES, INSTANCES = "trials", "times", "instances"
SCHEMA_PART = "0-schema.parquet"  # first in the listing, because the first file's schema wins
HELD_BYTES = 1 << 20
_NAME = re.compile(r"(\w+)-(\w+)-(\d+)-(\d+)-([0-9a-f]{8})\.(parquet|jsonl)")

Key = tuple[str, str]
"""A scenario's id and a scheme's slug; or, for stored instances, their source and `INSTANCES`."""


@lru_cache(maxsize=1024)
def slug(scheme: str) -> str:
    """A scheme's name as part of a file's name."""
    if re.fullmatch(r"[a-z]{1,20}", scheme) and scheme != INSTANCES:
        return scheme
    return f"{re.sub(r'[^a-z0-9]+', '_', scheme.lower())[-20:]}_{short_hash(scheme, 8)}"


class Part(NamedTuple):
    key: Key
    start: int
    stop: int
    crc: int

    @property
    def path(self) -> Path:
        """Within the results folder."""
        folder, suffix = (INSTANCES, "jsonl") if self.key[1] == INSTANCES else (TRIALS, "parquet")
        return Path(folder, f"{self.key[0]}-{self.key[1]}-{self.start:09}-{self.stop:09}-{self.crc:08x}.{suffix}")

    @property
    def companion(self) -> Path:
        """The file with the run times of its rows, or with the stamp of its instances."""
        name = self.path.name
        return Path(INSTANCES, f"_{name}.stamp") if self.key[1] == INSTANCES else Path(TIMES, name)

    def read(self, folder: Path) -> bytes | None:
        """The content, or `None` if it is damaged or gone."""
        try:
            content = (folder / self.path).read_bytes()
        except OSError:
            return None
        return content if zlib.crc32(content) == self.crc else None

    def source(self, folder: Path) -> bytes | Path | None:
        """The same, except that a large part is only checked, and is left on disk to be read piece by piece."""
        try:
            with (folder / self.path).open("rb") as file:
                content = file.read(HELD_BYTES)
                crc = zlib.crc32(content)
                while more := file.read(HELD_BYTES):
                    crc = zlib.crc32(more, crc)
        except OSError:
            return None
        return None if crc != self.crc else content if len(content) < HELD_BYTES else folder / self.path


def listing(folder: Path) -> tuple[dict[Key, list[Part]], list[Path]]:
    """Each key's parts in order of trial, whichever run wrote them, and the visible files that are not parts."""
    parts: dict[Key, list[Part]] = defaultdict(list)
    strays = []
    for inner in (TRIALS, INSTANCES):
        names = os.listdir(folder / inner) if (folder / inner).is_dir() else []  # noqa: PTH208
        for name in sorted(name for name in names if name[0] not in "._" and name != SCHEMA_PART):
            found = _NAME.fullmatch(name)
            part = found and Part((found[1], found[2]), int(found[3]), int(found[4]), int(found[5], 16))
            if part and part.path == Path(inner, name) and part.start < part.stop:
                parts[part.key].append(part)
            else:
                strays.append(Path(inner, name))
    return dict(parts), strays


def held(parts: Iterable[Part]) -> TrialSet:
    return TrialSet.covering(range(part.start, part.stop) for part in parts)
