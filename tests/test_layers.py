"""Imports point one way, private names stay at home, and solvers are free of files and printing."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "rkopt"
LAYERS = [
    "cli",
    "report",
    "experiment",
    "sweeps",
    "search",
    "runtime",
    "structures",
    "checks",
    "loads",
    "model",
    "mechanics",
    "sections",
    "formulas",
    "optimisers",
    "parameters",
]
BOUNDARY = {"hydra", "omegaconf", "yaml", "matplotlib"}
OF_OTHERS = {"_replace", "_asdict", "_fields", "_make", "_exit"}
"""The standard library's own: those of a named tuple, and `os._exit`."""


def module_name(file):
    return ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


MODULES = {module_name(file): ast.parse(file.read_text("utf-8")) for file in PACKAGE.rglob("*.py")}


def imports(module):
    """Dotted names, wherever in the module they are imported."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name not in OF_OTHERS


def test_every_package_has_its_place():
    assert {file.parent.name for file in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    below = LAYERS[LAYERS.index(layer) :]
    barred = BOUNDARY if "experiment" not in below else set()
    wrong = [
        (module, name)
        for module in MODULES
        if module.split(".")[:2] == ["rkopt", layer]
        for name in imports(module)
        if name.split(".")[0] in barred
        or (name.startswith("rkopt.") and name.split(".")[1] not in below)
    ]
    assert not wrong


def test_no_imports_go_round_in_a_circle():
    def source(name):
        return name if name in MODULES else name.rpartition(".")[0]

    graph = {module: set(map(source, imports(module))) & MODULES.keys() for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


def test_a_name_with_an_underscore_stays_in_its_module():
    strays = []
    for module, tree in MODULES.items():
        nodes = list(ast.walk(tree))
        names = [node for node in nodes if isinstance(node, ast.Name)]
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        own |= {node.id for node in names if isinstance(node.ctx, ast.Store)}
        own |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
        used = {node.attr for node in attributes} - own
        used |= {name.rpartition(".")[2] for name in imports(module)}
        strays += [(module, name) for name in used if is_private(name)]
    assert not strays
