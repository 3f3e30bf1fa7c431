"""The stored machine code is optional: whatever is wrong with it, the function is compiled again."""

import errno
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from ringcode_engine.solvers import machine_code
from ringcode_engine.solvers.compile_search import compile_search
from ringcode_engine.solvers.search import jit
from support import ROOT


def doubled(number: int) -> int:
    return 2 * number


@pytest.fixture
def cache(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(Path("cache").resolve()))
    machine_code.announce.cache_clear()
    return Path("cache")


def test_only_the_first_use_compiles_and_says_so(cache, capsys):
    assert jit.entry(doubled)(4) == 8
    assert "Compiling the search, which takes" in capsys.readouterr().err
    machine_code.announce.cache_clear()
    assert jit.entry(doubled)(5) == 10
    assert not capsys.readouterr().err


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi", "checksum"])
@pytest.mark.parametrize("damage", [lambda data: data[: len(data) // 2], lambda data: data[:-40] + bytes(40)])
def test_a_damaged_file_is_replaced(cache, pattern, damage):
    jit.entry(doubled)(1)
    (file,) = cache.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert jit.entry(doubled)(4) == 8
    assert machine_code._is_whole(next(cache.rglob("checksum")).parent)


def test_a_folder_that_cannot_be_made_is_done_without(cache):
    cache.write_text("a file in the way")
    assert jit.entry(doubled)(4) == 8


def test_a_full_disk_is_done_without(cache, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert jit.entry(doubled)(4) == 8
    assert not list(cache.rglob("checksum"))


def test_installing_compiles_every_entry_of_the_search(monkeypatch):
    called = []
    sources = Path(jit.__file__).parent.glob("*.py")
    entries = [(path.stem, name) for path in sources for name in re.findall(r"@entry\ndef (\w+)", path.read_text())]
    for module, name in entries:
        monkeypatch.setattr(f"{jit.__package__}.{module}.{name}", lambda *_, own=(module, name): called.append(own))
    compile_search()
    assert sorted(called) == sorted(entries) != []


def test_a_read_only_install_runs_the_code_that_it_has_now():
    """The upgrade changes a file beside the entry point's own, which numba's cache does not watch."""
    install = Path("site").resolve()
    for name in ("__init__.py", "base", "solvers/__init__.py", "solvers/machine_code.py", "solvers/quick_load.py"):
        source, copy = ROOT / "engine/ringcode_engine" / name, install / "ringcode_engine" / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if source.is_dir() else shutil.copy)(source, copy)
    solvers, head = install / "ringcode_engine/solvers", "from ringcode_engine.solvers.machine_code import *\n"
    (solvers / "top.py").write_text(f"{head}from .low import low\n@entry('it')\ndef top(n):\n    return low(n)\n")
    environment = os.environ | {"PYTHONPATH": str(install), "HOME": str(Path("home").resolve())}
    environment |= {"XDG_CACHE_HOME": f"{environment['HOME']}/.cache", "NUMBA_CACHE_DIR": ""}
    # The superuser ignores permissions unless it gives that right up.
    visitor = ["setpriv", "--inh-caps=-dac_override", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []

    def run(*prefix):
        program = "from ringcode_engine.solvers.top import top; print(top(1))"
        done = subprocess.run([*prefix, sys.executable, "-B", "-c", program], env=environment, capture_output=True)
        return done.stdout.decode().strip(), done.stderr.decode()

    for version in ("10", "200"):
        (solvers / "low.py").write_text(f"{head}@inner\ndef low(n):\n    return n * {version}\n")
        assert run()[0] == version
        subprocess.run(["chmod", "-R", "a-w", install], check=True)
        assert run(*visitor) == (version, "")
        subprocess.run(["chmod", "-R", "u+w", install], check=True)
    assert list(Path("home").rglob("checksum"))
