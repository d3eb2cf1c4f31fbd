"""Imports point one way, as docs/methods/architecture.md lays out."""

import ast
from pathlib import Path

import networkx

import evenpart
from evenpart.objectives import KINDS

LAYERS = [
    {"arrays", "errors", "clock", "machine", "processes"},
    {"text"},
    {"data"},
    {"model"},
    {"problem"},
    {"budget", "kernels", "geo"},
    {"builders"},
    {"engines", "checker"},
    {"objectives", "rules", "writers"},
    {"readers", "solver"},
    {"ensembles"},
    {"report"},
    {"result"},
    {"api"},
    {"editor"},
    {"cli", "__init__"},
    {"__main__"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
ROOT = Path(evenpart.__file__).parent
OWN_FILES = tuple(kind.__module__ for kind in KINDS.values())
TREES = {
    ".".join(file.relative_to(ROOT.parent).with_suffix("").parts): ast.parse(file.read_bytes())
    for file in ROOT.rglob("*.py")
}


def imports(tree):
    """Every module that is imported, even lazily or only for its types."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in TREES else node.module for name in inner)


def imported():
    return [(name.split(".")[1], module) for name in TREES for module in imports(TREES[name])]


def crossings():
    for home, module in imported():
        if module.startswith("evenpart.") and module.split(".")[1] != home:
            yield home, module


def test_imports_point_down():
    upward = {(home, to) for home, to in crossings() if RANK[to.split(".")[1]] >= RANK[home]}
    assert upward == set()


def test_no_imports_run_in_a_circle():
    modules = {name.removesuffix(".__init__"): imports(tree) for name, tree in TREES.items()}
    assert (
        list(networkx.simple_cycles(networkx.DiGraph({a: list(b) for a, b in modules.items()}), 8))
        == []
    )


def test_only_the_objectives_and_the_checker_know_an_objective_by_name():
    for name, tree in TREES.items():
        if name.split(".")[1] in ("solver", "ensembles", "cli", "report", "writers", "engines"):
            tests = (node for node in ast.walk(tree) if isinstance(node, ast.Compare))
            texts = {getattr(node, "value", None) for test in tests for node in ast.walk(test)}
            assert set(KINDS).isdisjoint(texts), name
            assert not any(module.startswith(OWN_FILES) for module in imports(tree)), name


def test_the_model_knows_neither_files_nor_geometry():
    used = {
        module.split(".")[0]
        for home, module in imported()
        if RANK[home] <= RANK["problem"] and RANK[home]
    }
    assert used.isdisjoint({"pathlib", "shapely", "geopandas", "pyproj", "pyogrio"})


def test_the_checker_uses_only_the_model():
    used = {to.split(".")[1] for home, to in crossings() if home == "checker"}
    assert used == {"arrays", "errors", "text", "data", "model"}
