import ast
import doctest
import graphlib
import importlib
import subprocess
import sys

import pytest

import ringcode
from support import ROOT

LAYERS = ["engine/ringcode_engine", "batch/ringcode_batch", "dashboard/ringcode_dashboard", "ringcode"]
ENGINE = ROOT / LAYERS[0]
FOLDERS = ["base", "model", "samples", "verify", "bounds", "kit", "fibre", "recipes", "solvers", "planning", "files"]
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
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    above = {name.split("/")[-1] for name in LAYERS[LAYERS.index(layer) + 1 :]}
    used = {name.split(".")[0] for path in (ROOT / layer).rglob("*.py") for name in imported(path)}
    assert "ringcode_engine" in used
    assert not used & (above | BARRED.get(layer, set()))


def engine_imports():
    """For each of the engine's modules, those that it imports, inside functions too."""
    modules = {".".join(path.relative_to(ENGINE.parent).with_suffix("").parts): path for path in ENGINE.rglob("*.py")}
    return {name: set(imported(path)) & modules.keys() for name, path in modules.items() if path.stem != "__init__"}


def folder_of(module):
    return module.split(".")[1]


def test_the_engines_folders_import_downwards_only():
    graph = engine_imports()
    assert set(map(folder_of, graph)) == set(FOLDERS)
    upward = [
        (module, other)
        for module, others in graph.items()
        for other in others
        if FOLDERS.index(folder_of(other)) > FOLDERS.index(folder_of(module))
    ]
    assert not upward


def test_no_modules_import_each_other_in_a_circle():
    graphlib.TopologicalSorter(engine_imports()).prepare()


def test_the_checker_and_the_bounds_import_only_the_model():
    graph = engine_imports()
    for folder in ("verify", "bounds"):
        used = {folder_of(other) for module in graph if folder_of(module) == folder for other in graph[module]}
        assert used - {folder} == {"base", "model"}


def test_planning_imports_no_heavy_library():
    script = (
        "import sys; from ringcode.cli.main import main\n"
        "main(['example']); main(['plan', 'ring.json', '--scheme', 'hsm'])\n"
        "assert not {'pandas', 'numba', 'dask', 'altair', 'streamlit', 'pulp'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_public_names_are_documented():
    assert not [name for name in ringcode.__all__ if not getattr(ringcode, name).__doc__]


@pytest.mark.parametrize(
    "module",
    [
        "ringcode",
        *(f"ringcode_engine.{name}" for name in ("model.instance", "model.group", "kit.builder", "base.schema")),
        "ringcode_engine.model.signals",
        "ringcode_batch.clusters.choice",
    ],
)
def test_docstring_examples(module):
    result = doctest.testmod(importlib.import_module(module))
    assert result.attempted
    assert not result.failed
