import os
import runpy
import sys

import ezdxf
import numpy as np
import pytest

from rkopt import report
from rkopt.parameters.choices import Swept
from rkopt.parameters.record import InputError
from rkopt.report.exports import FILES, check_exports
from rkopt.report.exports.dxf import plain_name
from rkopt.structures.frames.stages import Stage
from tests.report import samples


@pytest.fixture(scope="module", params=["arch", "hall"])
def exported(request, tmp_path_factory):
    result, folder = request.getfixturevalue(request.param), tmp_path_factory.mktemp("exports")
    notes = report.write(folder, result, title=samples.CODE, figures=False, exports=list(FILES))
    return result, folder, " ".join(notes)


def peer(name):
    try:
        __import__(name)
    except (ImportError, RuntimeError):
        if os.environ.get("RKOPT_NEEDS_PEERS"):
            raise
        pytest.skip(f"{name} does not run here")


@pytest.mark.parametrize("program", ["pynite", "opensees"])
def test_another_program_finds_the_same_forces(exported, program):
    if program == "opensees":
        peer("openseespy.opensees")
    result, folder, _ = exported
    script, response = runpy.run_path(str(folder / FILES[program])), result.analysis.response
    assert script["TITLE"] == samples.CODE
    ours = response.summary()
    for load in response.cases.keys() & {"total", samples.MARKUP}:
        theirs = script["solve"](load)
        assert set(theirs["reactions"]) == set(ours["reactions"][load])
        for kind in ("reactions", "displacements"):
            wanted = np.array(list(ours[kind][load].values()))
            found = np.array([theirs[kind][joint] for joint in ours[kind][load]])
            assert np.abs(found - wanted).max() < 5e-4 * np.abs(wanted).max(), (load, kind)
        # N and V are measured along a chord there and along the axis here: compare their sum.
        forces = np.asarray(response.cases[load].forces)
        wanted, compared = np.stack([np.hypot(*forces[:2]), forces[2]]), 0
        for member, start, _, (normal, shear, moment), _ in theirs["forces"]:
            x, y = script["NODES"][start]
            here = np.hypot(response.x - x, response.y - y) < 1e-6
            here &= (np.array(response.members) == member)[:, None]
            if here.any():
                errors = wanted[:, here][:, -1] - (np.hypot(normal, shear), moment)
                assert (np.abs(errors) < 1e-3 * np.abs(wanted).max((1, 2))).all(), (load, start)
                compared += 1
        assert compared > 50


def test_what_is_left_out_is_said(exported):
    result, folder, notes = exported
    arch = result.model.structure.kind == "arch"
    for words in ["left out: traffic", "season (range)"] if arch else ["Rigid areas"]:
        for text in (
            notes,
            *((folder / n).read_text("utf-8") for n in (FILES["pynite"], "report.html")),
        ):
            assert words in text
    assert ("no outline (2 of 7)" in notes) != arch


def test_the_drawing_encloses_the_elevation(exported):
    result, folder, _ = exported
    document = ezdxf.readfile(folder / FILES["dxf"])
    assert not document.audit().has_errors and document.units == ezdxf.units.M
    space, columns = document.modelspace(), result.outline.columns
    axes, outlines = (
        [np.array(list(line.vertices())) for line in space.query(f'LWPOLYLINE[layer=="{layer}"]')]
        for layer in ("AXIS", "OUTLINE")
    )
    steps = np.hypot(np.diff(columns["x"]), np.diff(columns["y"]))
    lengths = [np.hypot(*np.diff(axis.T)).sum() for axis in axes]
    assert lengths == pytest.approx(steps.sum(1), rel=1e-4)
    areas = (steps * (columns["depth"][:, 1:] + columns["depth"][:, :-1]) / 2).sum(1)
    enclosed = [
        (np.roll(x, -1) @ y - x @ np.roll(y, -1)) / 2 for x, y in map(np.transpose, outlines)
    ]
    assert enclosed == pytest.approx(areas[np.isfinite(areas)], rel=1e-3)
    names = {text.plain_text() for text in space.query("TEXT")}
    assert {name.replace("\n", " ") for name in result.outline.members} <= names


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("50 %", "50 %"),
        ("%%d", "%%%%%%d"),
        ("a\r\n0\nEOF", "a  0 EOF"),
        (r"\U+0041", r"\U+005CU+0041"),
    ],
)
def test_a_name_is_no_control_code_in_a_drawing(name, written):
    assert plain_name(name) == written


def test_an_export_that_cannot_be_made_is_refused_before_the_run(monkeypatch):
    model = samples.arch()
    staged = model.replace(structure=model.structure.replace(stages={"struck": Stage()}))
    check_exports(["dxf"], staged)
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    for exports, subject, words in [
        (["dxf"], model, "pip install ezdxf"),
        (["pynight"], model, "did you mean `pynite`"),
        (["pynite"], samples.arch(tension=Swept((0.0, 1e6))), "one design"),
        (["opensees"], staged, "stages"),
    ]:
        with pytest.raises(InputError, match=words):
            check_exports(exports, subject)
