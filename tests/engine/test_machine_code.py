"""Machine code is compiled once, by a process of its own, and whatever is wrong with the disk, the work goes on."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ringcode
from ringcode_engine.samples.examples import metro, one_group
from ringcode_engine.solvers.compiled import machine_code
from ringcode_engine.solvers.compiled.entries import ENTRIES
from ringcode_engine.solvers.compiled.records import Record, Short, Table
from support import ROOT, cli

TOP = """
import sys
from ringcode_engine.solvers.compiled.entries import entry
from sums.low import low

if "numba" in sys.modules:
    print(file=open("compiled.log", "a"))

@entry
def top(number: int) -> int:
    return low(number)
"""
NOTE = "note: Compiling sums, which takes up to half a minute. Later plans skip this.\n"
# The superuser ignores permissions unless it gives that right up.
VISITOR = ["setpriv", "--inh-caps=-dac_override", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


@pytest.fixture(autouse=True)
def _small_package():
    Path("sums").mkdir()
    Path("sums/__init__.py").touch()
    Path("sums/top.py").write_text(TOP)
    set_low("2 * number")


def set_low(result):
    Path("sums/low.py").write_text(f"def low(number: int) -> int:\n    return {result}\n")


def run(*prefix, **variables):
    command = [*prefix, sys.executable, "-B", "-c", "from sums.top import top; print(top(4))"]
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache"} | variables
    ended = subprocess.run(command, env=environment, capture_output=True, text=True)
    return ended.stdout.strip(), ended.stderr


def times_compiled():
    return len(Path("compiled.log").read_text())


def test_only_the_first_use_compiles_and_says_so():
    assert [run(), run()] == [("8", NOTE), ("8", "")]


def test_of_many_processes_that_share_a_folder_one_compiles():
    with ThreadPoolExecutor(4) as pool:
        assert [printed for printed, _ in pool.map(lambda _: run(), range(4))] == ["8"] * 4
    assert times_compiled() == 1


def test_a_damaged_file_is_replaced():
    run()
    (file,) = Path("cache").rglob("*.code")
    whole = file.read_bytes()
    for damaged in (whole[: len(whole) // 2], whole[:-40] + bytes(range(40))):
        file.write_bytes(damaged)
        assert run() == ("8", NOTE)
    assert run() == ("8", "")


def test_a_folder_that_cannot_be_made_is_done_without():
    Path("cache").write_text("a file in the way")
    assert run() == ("8", NOTE)


def test_a_full_disk_is_done_without():
    run()
    (file,) = Path("cache").rglob("*.code")
    os.truncate(file, 0)
    assert run("prlimit", "--fsize=100") == ("8", NOTE)


def test_a_read_only_install_runs_the_code_that_it_has_now():
    """The upgrade changes only a function that the entry calls."""
    install, home = Path("site").resolve(), Path("home").resolve()
    for name in ("__init__.py", "base", "solvers/__init__.py", "solvers/compiled"):
        source, copy = ROOT / "engine/ringcode_engine" / name, install / "ringcode_engine" / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if source.is_dir() else shutil.copy)(source, copy)
    variables = {"PYTHONPATH": str(install), "XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    assert run(**variables) == ("8", NOTE)
    subprocess.run(["chmod", "-R", "a-w", install], check=True)
    assert run(*VISITOR, **variables) == ("8", "")
    set_low("200 * number")
    assert [run(*VISITOR, **variables), run(*VISITOR, **variables)] == [("800", NOTE), ("800", "")]
    assert len(list(home.rglob("*.code"))) == 1
    subprocess.run(["chmod", "-R", "u+w", install], check=True)


def test_a_program_never_runs_the_code_of_a_source_that_changed_beneath_it():
    program = "from sums.top import top; print('# edited', file=open('sums/low.py', 'a'), flush=True); top(4)"
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    ended = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert "Start the program again" in ended.stderr


def test_code_that_needs_the_interpreter_is_refused():
    set_low("len([number] * number)")
    printed, log = run()
    assert not printed
    assert "Compiling sums failed" in log
    assert "may not allocate memory" in log


def test_installing_compiles_every_package_that_has_entries():
    sources = (ROOT / "engine").rglob("*.py")
    marked = {path.parent.relative_to(ROOT / "engine") for path in sources if "\n@entry\n" in path.read_text()}
    assert {".".join(folder.parts) for folder in marked} == set(machine_code.PACKAGES) >= set(ENTRIES) != set()


@pytest.mark.parametrize(("ring", "scheme"), [(metro(), "hsm"), (one_group(3, 1, 4, hub=False), "best")])
def test_a_plan_that_needs_no_search_waits_for_no_compiler(ring, scheme):
    ringcode.save(ring, "ring.json")
    planned = cli("plan", "ring.json", "--scheme", scheme, env=os.environ | {"NUMBA_CACHE_DIR": "cache"})
    assert "Compiling" not in planned.stderr
    assert not Path("cache").exists()


@pytest.mark.parametrize("variable", ["RINGCODE_CHECKED", "NUMBA_DISABLE_JIT"])
def test_the_checked_mode_needs_no_compiler_and_gives_the_same_plan(variable):
    ringcode.save(ringcode.draw(g=8, n_max=4, r_max=3, groups=5, overlap=True, ring_size=9), "ring.json")
    for library in ("numba", "llvmlite"):
        Path(f"{library}.py").write_text("raise ImportError")
    asked = ("plan", "ring.json", "--json", "--effort", 0.02)
    checked = cli(*asked, env=os.environ | {variable: "1", "PYTHONPATH": "."})
    for library in ("numba", "llvmlite"):
        Path(f"{library}.py").unlink()
    assert checked.stdout == cli(*asked).stdout


class Cell(Record):
    small: Short


class Grid(Record):
    cells: Table[Cell]


@pytest.mark.parametrize("index", [(2, 0), (0, 3), (-1, 0), (0, -1), 1])
def test_in_the_checked_mode_a_wrong_index_raises(index):
    with pytest.raises(IndexError, match="out of bounds"):
        Grid(cells=(2, 3)).cells[index]


def test_and_so_does_a_number_too_large_for_its_field():
    cell = Grid(cells=(2, 3)).cells[1, 2]
    cell.small = 2**15 - 1
    with pytest.raises(OverflowError):
        cell.small += 1
