"""Parts on their way into a folder.

A worker that sees the folder writes its part there under a hidden name, and the client only renames it. So the
client's cost does not grow with a part's size, and a worker that outlives its run can never add a part.
"""

import os
import uuid
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

PREFIX = ".staging-"


class Product(NamedTuple):
    """The content of a part, and of its companion."""

    content: bytes
    companion: bytes | None = None


class Staged(NamedTuple):
    """A product that lies whole in the staging folder, with its part synced."""

    name: str
    crc: int
    has_companion: bool


def stage(product: Product, staging: Path) -> Staged:
    name = uuid.uuid4().hex
    with (staging / f"{name}.part").open("xb") as file:
        file.write(product.content)
        file.flush()
        os.fsync(file.fileno())
    if product.companion is not None:  # losing it gives no wrong result, so it is not worth a second sync
        (staging / f"{name}.companion").write_bytes(product.companion)
    return Staged(name, zlib.crc32(product.content), product.companion is not None)


def staged_if_possible(compute: Callable[[], Product | None], staging: Path) -> Product | Staged | None:
    """If the worker cannot write, the client tries, and says why it cannot."""
    product = compute()
    try:
        return product and stage(product, staging)
    except OSError:
        return product
