"""An arch or a frame for other programs: a drawing, or a model to analyse again."""

from collections.abc import Sequence
from importlib.util import find_spec

from rkopt.model.model import Model
from rkopt.parameters.choices import Swept, find
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError
from rkopt.report.sketch import Sketch
from rkopt.search.result import Result
from rkopt.structures.frames.structure import FrameStructure

FILES = {"dxf": "design.dxf", "pynite": "model_pynite.py", "opensees": "model_opensees.py"}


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
        if name == "dxf" and find_spec("ezdxf") is None:
            raise InputError("exports", "dxf needs ezdxf, which is missing: pip install ezdxf")


def exported(
    exports: Sequence[str], result: Result, title: str
) -> tuple[dict[str, str], list[str]]:
    """The text of each file by its name, and notes on what the files cannot carry."""
    files, notes = {}, []
    if "dxf" in exports:
        from rkopt.report.exports.dxf import drawing

        sketch = Sketch.of(result.analysis.response)
        files[FILES["dxf"]] = drawing(sketch)
        if flat := int((~sketch.deep).sum()):
            share = f"{flat} of {len(sketch.deep)}" if sketch.deep.any() else "all"
            notes.append(f"{FILES['dxf']}: Members with no depth have no outline ({share}).")
    if programs := [name for name in dict.fromkeys(exports) if name != "dxf"]:
        from rkopt.report.exports.elements import ElementModel
        from rkopt.report.exports.scripts import differences, script

        elements = ElementModel(result.design)
        caveats = differences(result.design, elements)
        files |= {FILES[name]: script(name, elements, title, caveats) for name in programs}
        notes += [f"{' and '.join(FILES[name] for name in programs)}: {each}" for each in caveats]
    return files, notes
