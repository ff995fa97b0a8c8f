"""An arch or a frame for other programs: a drawing, or a model to analyse again."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import NamedTuple, cast

from rkopt.loads.across import loads_across
from rkopt.model.model import Model
from rkopt.parameters.choices import Swept, find
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError
from rkopt.report.exports.elements import ElementModel
from rkopt.report.exports.scripts import differences, script
from rkopt.report.sketch import Sketch
from rkopt.search.result import Result
from rkopt.structures.frames.parts import Member
from rkopt.structures.frames.response import FrameResponse
from rkopt.structures.frames.structure import FrameStructure

FILES = {"dxf": "design.dxf", "pynite": "model_pynite.py", "opensees": "model_opensees.py"}


class Exported(NamedTuple):
    """Exports that are ready to be written."""

    files: dict[str, str]
    """The text of each file, by its name."""
    notes: list[str]
    """What the files cannot carry."""


def check_exports(exports: Sequence[str], model: Model) -> None:
    """Raise `InputError` if any of these cannot be written for this model."""
    for name in exports:
        check_name("exports", name, FILES, "export")
        if not isinstance(model.structure, FrameStructure):
            raise InputError("exports", f"are for arches and frames, not a {model.structure.kind}")
        if find(model, Swept):
            raise InputError("exports", "are for one design: run the sweep's point on its own")
        if name != "dxf" and model.structure.stages:
            cause = f"a {name} model is built at once, so it cannot have the forces of `stages`"
            raise InputError("exports", f"{cause}: ask for dxf alone")
        if name != "dxf" and any(member.springs for member in find(model, Member).values()):
            cause = f"a {name} model has no `springs` at the ends of members"
            raise InputError("exports", f"{cause}: ask for dxf alone")
        if name != "dxf" and (across := loads_across(model)):
            cause = f"a {name} model stays in the plane, and the load `{across[0]}` acts across it"
            raise InputError("exports", f"{cause}: ask for dxf alone")
        if name == "dxf" and find_spec("ezdxf") is None:
            raise InputError("exports", "dxf needs ezdxf, which is missing: pip install ezdxf")


def exported(exports: Sequence[str], result: Result, title: str) -> Exported:
    """The exports of one design. They must have passed `check_exports`."""
    programs = [name for name in dict.fromkeys(exports) if name != "dxf"]
    drawing = _drawing(result) if "dxf" in exports else Exported({}, [])
    scripts = _scripts(programs, result.design, title) if programs else Exported({}, [])
    return Exported(drawing.files | scripts.files, drawing.notes + scripts.notes)


def _drawing(result: Result) -> Exported:
    from rkopt.report.exports.dxf import drawing  # ezdxf is optional, and slow to import

    sketch = Sketch.of(cast(FrameResponse, result.analysis.response))
    deep = sketch.deep
    notes = []
    if not deep.all():
        share = f"{(~deep).sum()} of {len(deep)}" if deep.any() else "all"
        notes.append(f"{FILES['dxf']}: Members with no depth have no outline ({share}).")
    return Exported({FILES["dxf"]: drawing(sketch)}, notes)


def _scripts(programs: Sequence[str], design: Model, title: str) -> Exported:
    elements = ElementModel(design)
    notes = differences(design, elements)
    files = {FILES[program]: script(program, elements, title, notes) for program in programs}
    names = " and ".join(files)
    return Exported(files, [f"{names}: {note}" for note in notes])
