"""Python scripts that rebuild an arch or a frame in PyNite or OpenSeesPy."""

from collections.abc import Sequence
from importlib.resources import files
from string import Template
from typing import Any, NamedTuple

import numpy as np

from rkopt.model.model import Model
from rkopt.report.exports.elements import ElementModel


class _Peer(NamedTuple):
    """Another program of frame analysis."""

    name: str
    imports: str


_PEERS = {
    "pynite": _Peer("PyNite", "from Pynite import FEModel3D"),
    "opensees": _Peer("OpenSeesPy", "import itertools\nimport openseespy.opensees as ops"),
}


def script(program: str, elements: ElementModel, title: str, notes: Sequence[str]) -> str:
    """The text of the script. Users' names enter it only as string literals."""
    loads = {}
    for name, tables in elements.loads.items():
        loads[name] = {kind: table for kind, table in tables._asdict().items() if table}
    return Template(_template("tables")).substitute(
        program=_PEERS[program].name,
        imports=_PEERS[program].imports,
        backend=_template(program),
        title=_literal(title),
        notes=_literal(list(notes)),
        nodes=_literal(elements.nodes),
        elements=_literal(elements.elements),
        held=_literal(elements.held),
        springs=_literal(elements.springs),
        loads=_literal(loads),
        total=_literal(elements.total),
    )


def differences(model: Model, elements: ElementModel) -> list[str]:
    """What the scripts cannot carry, or carry only nearly."""
    notes = []
    if moving := ", ".join(elements.moving_loads):
        notes.append(f"Moving loads are left out: {moving}.")
    if ranges := ", ".join(name for name in elements.loads if name not in model.loads):
        notes.append(f"A range is exported with its warm sign, and is not in the total: {ranges}.")
    if model.combined().combinations:
        notes.append("Load combinations are left out: each load is exported alone.")
    if model.analysis.order == 2:
        notes.append("The analysis is of first order, so its forces differ from this run's.")
    if elements.has_shear_strain:
        notes.append("Shear strain is left out.")
    if elements.has_rigid_areas:
        notes.append("Rigid areas are very large ones.")
    if elements.has_chains:
        notes.append(
            "Curved, tapered or unevenly loaded members are chains of short, straight elements."
        )
    return notes


def _template(stem: str) -> str:
    return (files("rkopt.report.exports") / f"{stem}.py.txt").read_text("utf-8")


def _literal(item: Any, indent: str = "") -> str:
    """Python source in ASCII. Each entry of a dictionary or a list has a line of its own."""
    inner = indent + "    "
    if isinstance(item, dict):
        lines = [f"{inner}{key!a}: {_literal(value, inner)},\n" for key, value in item.items()]
        return "{\n" + "".join(lines) + indent + "}" if lines else "{}"
    if isinstance(item, list):
        lines = [f"{inner}{_literal(value)},\n" for value in item]
        return "[\n" + "".join(lines) + "]" if lines else "[]"
    if isinstance(item, tuple | np.ndarray):
        return f"({', '.join(map(_literal, item))})"
    if isinstance(item, float):
        return repr(float(item) + 0.0)  # the sum turns -0.0 into 0.0
    return ascii(item)
