import csv
import json
import math
import shutil
from pathlib import Path

import pytest

from rkopt.cli import run as run_module
from rkopt.experiment import load

SAVED = Path(__file__).with_name("saved_run")
QUICK = ("footbridge.yaml", "figures=false")
# The parabola is the thrust line, so the springing's force sizes the section.
DEPTH = math.hypot(50e3 * 40**2 / (8 * 8), 50e3 * 40 / 2) / 10e6
LENGTH = 20 * (math.hypot(1, 0.8) + math.asinh(0.8) / 0.8)


def result(folder):
    return json.loads(Path(folder, "result.json").read_text(encoding="utf-8"))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_a_file_is_designed_and_its_design_runs_as_an_analysis(rkopt):
    code, out, err = rkopt("footbridge.yaml", "hydra.run.dir=out")
    assert (code, result("out")["status"], result("out")["format"]) == (0, "optimal", 1)
    assert result("out")["volume"] == pytest.approx(DEPTH * LENGTH, rel=2e-3)
    assert "optimal" in out.lower()
    assert "Start 1" in err
    assert {"design.csv", "forces.csv", "report.html", "run.yaml"} <= contents("out").keys()
    assert any(name.endswith(".png") for name in contents("out"))

    assert rkopt("out/design.yaml", "figures=false", "hydra.run.dir=again")[0] == 0
    assert result("again")["status"] == "analysed"
    assert result("again")["volume"] == pytest.approx(result("out")["volume"], rel=1e-12)

    words = ("out/design.yaml", "figures=false", "limits.compression=9 MPa", "hydra.run.dir=over")
    assert (rkopt(*words)[0], result("over")["status"]) == (1, "violated")


def test_no_run_overwrites_another(rkopt):
    assert rkopt(*QUICK, "hydra.run.dir=out")[0] == 0
    before = contents("out")
    code, _, err = rkopt(*QUICK, "structure.span=41", "hydra.run.dir=out")
    assert (code, contents("out")) == (2, before)
    assert "different experiment" in err
    assert rkopt(*QUICK, "title=Again", "hydra.run.dir=out")[0] == 0

    Path("other").mkdir()
    Path("other/design.yaml").write_text("mine")
    assert rkopt(*QUICK, "hydra.run.dir=other")[0] == 2
    assert contents("other") == {"design.yaml": b"mine"}

    assert rkopt(*QUICK)[0] == rkopt(*QUICK, "structure.span=41")[0] == 0
    assert len({result(folder)["volume"] for folder in Path("outputs/footbridge").iterdir()}) == 2


@pytest.mark.parametrize("folder", ["Brücke (neu)", "a b/${now:%Y}"])
def test_any_name_for_the_folder(rkopt, folder):
    assert rkopt(*QUICK, f"hydra.run.dir={folder}")[0] == 0
    (found,) = Path().rglob("result.json")
    assert found.parent.match(folder.replace("${now:%Y}", "2[0-9][0-9][0-9]"))


def test_a_multirun_ends_with_its_worst_code(rkopt):
    code, out, _ = rkopt("-m", *QUICK, "limits.compression=1 MPa,10 MPa", "hydra.sweep.dir=m")
    assert code == 1
    assert [result(f"m/{job}")["status"] for job in (0, 1)] == ["infeasible", "optimal"]
    assert "limits.compression=10 MPa: optimal" in out


def test_jobs_can_be_named_by_their_overrides(rkopt):
    subdir = "hydra.sweep.subdir=${hydra.job.override_dirname}"
    assert rkopt("-m", *QUICK, "structure.span=40,41", "hydra.run.dir=m", subdir)[0] == 0
    assert result("m/structure.span=40")["volume"] < result("m/structure.span=41")["volume"]


def test_a_mechanism_is_bad_input(rkopt):
    frame = Path(__file__).parents[1] / "experiment" / "frame.yaml"
    code, _, err = rkopt(str(frame), "structure.supports={A: roller, D: roller}", "~loads.sink")
    assert (code, err.count("\n")) == (2, 1)
    assert "joint" in err


@pytest.mark.parametrize(("fault", "code"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 3)])
def test_a_run_that_breaks_off_has_its_own_code_and_frees_the_folder(
    rkopt, monkeypatch, fault, code
):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(run_module, "optimise", fail)
    assert rkopt(*QUICK, "hydra.run.dir=out")[0] == code
    assert contents("out") == {}


def test_a_missing_gpu_is_a_clear_error(rkopt, monkeypatch):
    def devices(platform=None):
        raise RuntimeError(f"Unknown backend {platform}")

    monkeypatch.setattr("jax.devices", devices)
    code, _, err = rkopt(*QUICK, "device=gpu")
    assert code == 2
    assert "device: JAX finds no GPU" in err


def test_a_run_folder_of_format_1_stays_readable(rkopt):
    """saved_run was written by version 0.1.0. Never write it again: add another beside it."""
    shutil.copytree(SAVED, "saved")
    assert load("saved/design.yaml").model.structure.section.depth == pytest.approx(DEPTH, rel=2e-3)
    assert rkopt("saved/run.yaml", "hydra.run.dir=new")[0] == 0
    old, new = result("saved"), result("new")
    assert old.keys() <= new.keys()
    assert (new["format"], new["status"]) == (old["format"], old["status"])
    for key in ("volume", "variables", "utilisation"):
        assert new[key] == pytest.approx(old[key], rel=1e-3)
    assert new["reactions"]["total"]["left"] == pytest.approx(
        old["reactions"]["total"]["left"], abs=1
    )
    for name in ("design.csv", "forces.csv"):
        headers = [
            next(csv.reader(Path(f, name).read_text().splitlines())) for f in ("saved", "new")
        ]
        assert headers[1][: len(headers[0])] == headers[0]
