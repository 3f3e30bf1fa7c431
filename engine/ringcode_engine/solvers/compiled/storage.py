"""Where machine code is kept. Whatever is wrong with the disk, the work goes on."""

import contextlib
import hashlib
import importlib
import os
from functools import cache
from pathlib import Path
from typing import Any

from ringcode_engine import __version__

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def this_machine() -> Any:
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    features = llvm.get_host_cpu_features().flatten()
    return target.create_target_machine(llvm.get_host_cpu_name(), features, opt=3, jit=True)


def stored(package: str) -> bytes | None:
    for path in paths(package):
        with contextlib.suppress(OSError):
            if code := unsealed(path.read_bytes()):
                return code
    return None


def store(package: str, code: bytes) -> None:
    for path in paths(package):
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(sealed(code))
            return


def sealed(code: bytes) -> bytes:
    return hashlib.sha256(code).digest() + code


def unsealed(content: bytes) -> bytes | None:
    """Code that is damaged, or only half written, could crash the process, so it is never loaded."""
    return code if content == sealed(code := content[_CHECKSUM_BYTES:]) else None


def paths(package: str) -> list[Path]:
    """The file's name covers the source, the compiler and the processor, so no other's code is ever run."""
    import llvmlite
    from llvmlite import binding as llvm

    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    digest = hashlib.sha256(f"{source_digest(package)} {llvmlite.__version__} {processor}".encode()).hexdigest()
    return [root / "ringcode" / f"{package.rpartition('.')[2]}-{digest[:16]}.code" for root in _roots()]


@cache
def source_digest(package: str) -> str:
    """It is first taken when the package's entries are imported, so a later change on disk does not alter it."""
    folders = [Path(__file__).parent, *map(Path, importlib.import_module(package).__path__)]
    sources = b"".join(path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources + __version__.encode()).hexdigest()


def _roots() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    own = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111 (Path.home can raise)
    return [Path(__file__).parent / "__pycache__", own]
