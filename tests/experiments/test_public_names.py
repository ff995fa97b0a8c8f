"""Studies and benchmarks are examples for users, so they use only what users may rely on."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SCRIPTS = sorted((ROOT / "experiments").rglob("*.py"))
PUBLIC = set(re.findall(r"^[\w.]+", (ROOT / "tests/public_api.txt").read_text("utf-8"), re.M))
MODULES = {name.rpartition(".")[0] for name in PUBLIC} | {"rkopt.formulas"}
OF_NAMED_TUPLES = {"_asdict", "_fields", "_make", "_replace"}


def imports(tree):
    """Each name that an import binds, what it stands for, and what was imported."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                imported = f"{node.module}.{alias.name}"
                yield alias.asname or alias.name, imported, imported
        elif isinstance(node, ast.Import):
            for alias in node.names:
                package = alias.name.partition(".")[0]
                yield alias.asname or package, alias.name if alias.asname else package, alias.name


def private_names(source):
    """What the source takes from rkopt that is not public, and its attributes with underscores."""
    tree = ast.parse(source)
    meanings = {bound: meaning for bound, meaning, _ in imports(tree)}
    used = {imported for _, _, imported in imports(tree)}
    underscored = set()
    for node in ast.walk(tree):
        if not isinstance(node, ast.Attribute):
            continue
        first, *between = ast.unparse(node.value).split(".")
        owner = ".".join([meanings.get(first, ""), *between])
        if owner in MODULES:
            used.add(f"{owner}.{node.attr}")
        elif re.match("_[^_]", node.attr):
            underscored.add(node.attr)
    ours = {name for name in used if name.partition(".")[0] == "rkopt"}
    return (ours - PUBLIC - MODULES) | (underscored - OF_NAMED_TUPLES)


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_a_script_uses_public_names_only(script):
    assert not private_names(script.read_text("utf-8"))


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("from rkopt.report.figures import style", "rkopt.report.figures.style"),
        ("import rkopt.search.verbs", "rkopt.search.verbs"),
        ("import rkopt as rk; rk.Arch; rk.model.Check", "rkopt.model"),
        ("import rkopt.report; rkopt.report.sketch", "rkopt.report.sketch"),
        ("from rkopt.formulas import shells; shells.strips", "rkopt.formulas.shells.strips"),
        ("from rkopt import Arch; Arch()._plan()", "_plan"),
    ],
)
def test_a_private_name_is_noticed(source, found):
    assert private_names(source) == {found}
