import ast
import doctest
import graphlib
import importlib
import re
import subprocess
import sys

import pytest

import ringcode
from support import ROOT

# Each package, and the folders of each, from the bottom up.
LAYERS = {
    "engine/ringcode_engine": [
        "base", "model", "samples", "verify", "bounds", "kit", "fibre", "recipes", "solvers", "planning", "orders",
        "cases", "files",
    ],
    "batch/ringcode_batch": ["experiments", "store", "analysis", "clusters", "running"],
    "dashboard/ringcode_dashboard": ["templates", "wording", "figures", "reports", "server", "pages", "app"],
    "ringcode": None,
}  # fmt: skip
ENGINE, BATCH, DASHBOARD, _ = LAYERS
BARRED = {ENGINE: {"dask", "distributed", "streamlit", "altair"}, BATCH: {"streamlit", "altair"}}


def modules(layer):
    package = ROOT / layer
    paths = (path for path in sorted(package.rglob("*.py")) if path.stem != "__main__")
    named = {".".join(path.relative_to(package.parent).with_suffix("").parts): path for path in paths}
    return {name.removesuffix(".__init__"): path for name, path in named.items()}


def nodes(path):
    return list(ast.walk(ast.parse(path.read_text())))


def imported(path):
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    above = {name.split("/")[-1] for name in list(LAYERS)[list(LAYERS).index(layer) + 1 :]}
    used = {name.split(".")[0] for path in modules(layer).values() for name in imported(path)}
    assert "ringcode_engine" in used
    assert not used & (above | BARRED.get(layer, set()))


def own_imports(layer):
    """For each of the package's modules, the others that it imports, inside functions too."""
    own = {name: path for name, path in modules(layer).items() if path.stem != "__init__"}
    return {name: set(imported(path)) & own.keys() for name, path in own.items()}


def folder_of(module):
    return module.split(".")[1]


@pytest.mark.parametrize("layer", [ENGINE, BATCH, DASHBOARD])
def test_folders_import_downwards_only_and_no_modules_in_a_circle(layer):
    graph, folders = own_imports(layer), LAYERS[layer]
    assert set(map(folder_of, graph)) == set(folders)
    upward = [
        (module, other)
        for module, others in graph.items()
        for other in others
        if folders.index(folder_of(other)) > folders.index(folder_of(module))
    ]
    assert not upward
    graphlib.TopologicalSorter(graph).prepare()


def test_the_checker_and_the_bounds_import_only_the_model():
    graph = own_imports(ENGINE)
    for folder in ("verify", "bounds"):
        used = {folder_of(other) for module in graph if folder_of(module) == folder for other in graph[module]}
        assert used - {folder} == {"base", "model"}


def test_only_the_pages_import_streamlit():
    users = {folder_of(name) for name, path in modules(DASHBOARD).items() if "streamlit" in imported(path)}
    assert users - {"app", "server"} == {"pages"}


def test_the_engine_spells_no_flag():
    texts = (node.value for path in modules(ENGINE).values() for node in nodes(path) if isinstance(node, ast.Constant))
    assert not [text for text in texts if re.search(r"(?<!-)--[a-z]{2}| -g\b", str(text))]


def test_planning_imports_no_heavy_library():
    script = (
        "import sys; from ringcode.cli.main import main\n"
        "main(['example']); main(['plan', 'ring.json', '--scheme', 'hsm'])\n"
        "assert 'llvmlite' not in sys.modules; main(['plan', 'ring.json', '--effort', '0.01'])\n"
        "assert not {'pandas', 'numba', 'dask', 'altair', 'streamlit', 'pulp'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_public_names_are_documented():
    assert not [name for name in ringcode.__all__ if not getattr(ringcode, name).__doc__]


@pytest.mark.parametrize(
    "module", [name for layer in LAYERS for name, path in modules(layer).items() if ">>>" in path.read_text()]
)
def test_docstring_examples(module):
    result = doctest.testmod(importlib.import_module(module))
    assert result.attempted
    assert not result.failed


def test_no_text_or_list_is_multiplied_by_a_condition():
    def is_condition(node):
        is_bool = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "bool"
        return is_bool or isinstance(node, ast.Compare | ast.BoolOp | ast.UnaryOp)

    def is_sequence(node):
        return isinstance(node, ast.JoinedStr | ast.List | ast.Tuple) or isinstance(getattr(node, "value", 0), str)

    assert not [
        (path.name, node.lineno)
        for layer in LAYERS
        for path in modules(layer).values()
        for node in nodes(path)
        if isinstance(getattr(node, "op", None), ast.Mult) and is_sequence(getattr(node, "left", None))
        if is_condition(node.right)
    ]
