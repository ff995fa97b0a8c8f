"""Python scripts that rebuild an arch or a frame in PyNite or OpenSeesPy."""

from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from rkopt.loads import Traffic
from rkopt.model.model import Model
from rkopt.report.exports.elements import ElementModel

PROGRAMS = {
    "pynite": ("PyNite", "from Pynite import FEModel3D"),
    "opensees": ("OpenSeesPy", "import itertools\nimport openseespy.opensees as ops"),
}


def script(program: str, elements: ElementModel, title: str, notes: list[str]) -> str:
    """Users' names enter it only as string literals."""
    folder = files("rkopt.report.exports")
    tables = {name: getattr(elements, name) for name in ("nodes", "elements", "held", "springs")}
    loads = {
        name: {kind: table for kind, table in kinds.items() if table}
        for name, kinds in elements.loads.items()
    }
    tables |= {"loads": loads, "total": elements.total, "title": title, "notes": notes}
    return Template((folder / "tables.py.txt").read_text("utf-8")).substitute(
        {name: _literal(table) for name, table in tables.items()},
        program=PROGRAMS[program][0],
        imports=PROGRAMS[program][1],
        backend=(folder / f"{program}.py.txt").read_text("utf-8"),
    )


def differences(model: Model, elements: ElementModel) -> list[str]:
    """What the scripts cannot carry, or carry only nearly."""
    moving = ", ".join(name for name, load in model.loads.items() if isinstance(load, Traffic))
    ranges = ", ".join(name for name in elements.loads if name not in model.loads)
    notes = {
        f"Moving loads are left out: {moving}.": moving,
        f"A range is exported with its warm sign, and is not in the total: {ranges}.": ranges,
        "Load combinations are left out: each load is exported alone.": model.combinations,
        "The analysis is of first order, so its forces differ from this run's.": (
            model.analysis.order == 2
        ),
        "Shear strain is left out.": elements.shear,
        "Rigid areas are very large ones.": elements.rigid,
        "Curved, tapered or unevenly loaded members are chains of short, straight elements.": (
            elements.chords
        ),
    }
    return [note for note, applies in notes.items() if applies]


def _literal(item: Any, indent: str = "") -> str:
    inner = indent + "    "
    if isinstance(item, dict):
        lines = [f"{inner}{key!a}: {_literal(value, inner)},\n" for key, value in item.items()]
        return "{\n" + "".join(lines) + indent + "}" if item else "{}"
    if isinstance(item, list):
        return "[\n" + "".join(f"{inner}{_literal(v)},\n" for v in item) + "]" if item else "[]"
    if isinstance(item, tuple | np.ndarray):
        return f"({', '.join(map(_literal, item))})"
    return repr(float(item) + 0.0) if isinstance(item, float) else ascii(item)
