"""Imports point one way, and the solvers stay free of files and printing."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "rkopt"
LAYERS = [
    "cli", "report", "experiment", "sweeps", "search", "runtime", "structures", "checks", "loads",
    "model", "mechanics", "sections", "formulas", "optimisers", "parameters",
]  # fmt: skip
BOUNDARY = {"hydra", "omegaconf", "pint", "yaml", "matplotlib", "tqdm"}


def imports(layer):
    for file in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((file.name, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((file.name, [*node.module.split("."), a.name]) for a in node.names)


def test_every_package_has_its_place():
    assert {file.parent.name for file in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    below = LAYERS[LAYERS.index(layer) :]
    barred = BOUNDARY if "experiment" not in below else set()
    wrong = [
        (file, ".".join(name))
        for file, name in imports(layer)
        if name[0] in barred or (name[0] == "rkopt" and name[1] not in below)
    ]
    assert not wrong
