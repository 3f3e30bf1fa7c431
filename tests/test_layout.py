import ast
import doctest
import importlib
import subprocess
import sys

import pytest

import ringcode
from support import ROOT

LAYERS = ["engine/ringcode_engine", "batch/ringcode_batch", "dashboard/ringcode_dashboard", "ringcode"]
BARRED = {
    "engine/ringcode_engine": {"dask", "distributed", "streamlit", "altair"},
    "batch/ringcode_batch": {"streamlit", "altair"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    above = {name.split("/")[-1] for name in LAYERS[LAYERS.index(layer) + 1 :]}
    used = {name.split(".")[0] for path in (ROOT / layer).rglob("*.py") for name in imported(path)}
    assert "ringcode_engine" in used
    assert not used & (above | BARRED.get(layer, set()))


def test_the_checker_shares_no_logic_with_a_scheme():
    used = {name for file in ("check.py", "delivery.py") for name in imported(ROOT / LAYERS[0] / file)}
    assert not [
        name
        for name in used
        if any(part in name for part in ("schemes", "search", "packing", "builder", "codes", "wavelengths"))
    ]


def test_planning_imports_no_heavy_library():
    script = (
        "import sys; from ringcode.cli.main import main\n"
        "main(['example']); main(['plan', 'ring.json', '--scheme', 'hsm'])\n"
        "assert not {'pandas', 'numba', 'dask', 'altair', 'streamlit', 'pulp'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_public_names_are_documented():
    assert not [name for name in ringcode.__all__ if not getattr(ringcode, name).__doc__]


@pytest.mark.parametrize("module", ["ringcode", "ringcode_engine.instance", "ringcode_engine.builder"])
def test_docstring_examples(module):
    result = doctest.testmod(importlib.import_module(module))
    assert result.attempted
    assert not result.failed
