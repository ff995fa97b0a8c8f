"""Against H. Oengo's thesis of 1941, and the laboratory tests that it collects."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from experiments import section_tests, swiss_safety
from rkopt import InputError
from rkopt.sections import (
    Hardening,
    Material,
    Rectangle,
    Regime,
    moment_capacity,
    oengo_laws,
    reviewed_moment,
)
from tests.sections.samples import KGF

DATA = Path(section_tests.__file__).parent / "data" / "section_tests.csv"
MILD = Material(modulus=2.1e6 * KGF, strength=2800 * KGF)


def beam(ratio, steel=MILD, normal=0.0):
    section = Rectangle(width=1.0, depth=1.1, cover=0.1, bottom_steel=ratio)
    return moment_capacity(section, oengo_laws(Material(strength=200 * KGF), steel), normal)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_112_laboratory_tests(capsys):
    section_tests.main([str(DATA)])
    printed, given = capsys.readouterr(), rows_of(DATA.read_text("utf-8"))
    found = rows_of(printed.out)
    assert [row["specimen"] for row in found] == [row["specimen"] for row in given]
    for ours, theirs in (("oengo", "recomputed"), ("ec2", "ec2")):
        assert [float(r[ours]) for r in found] == approx(
            [float(r[theirs]) for r in given], rel=1e-4
        )
    assert "112 tests: mean 1.015, CoV 9.3 %" in printed.err


def test_a_specimen_needs_only_its_inputs(tmp_path, capsys):
    path = tmp_path / "own.csv"
    path.write_text(
        'specimen,loading,b,h,As,e,f_cube,fy\n"H,1.5",eccentric,20,15.5,15.4,16.5,281.25,2700\n'
    )
    section_tests.main([str(path)])
    (row,) = rows_of(capsys.readouterr().out)
    assert (row["specimen"], float(row["oengo"])) == ("H,1.5", approx(30.924, abs=1e-3))
    path.write_text("specimen,loading,b,h,As,fp\nA,bending,20,deep,15,200\n")
    with pytest.raises(SystemExit):
        section_tests.main([str(path)])
    assert "line 2: column `h` needs a number" in capsys.readouterr().err


def test_the_steel_stops_yielding_at_the_balanced_ratio():
    below, above = beam(0.0498), beam(0.05)
    assert (below.regime, above.regime) == (Regime.PLATEAU, Regime.CONCRETE)
    assert below.neutral_axis == approx(0.771, abs=2e-3)
    assert beam(0.01, normal=-200 * KGF).regime == Regime.COMPRESSED


def test_every_regime_of_a_hardening_steel():
    hardening = Hardening(strength=4000 * KGF, start=0.02, end=0.1)
    steel = MILD.replace(proportional_limit=2200 * KGF, hardening=hardening)
    ratios = [0.08, 0.045, 0.02, 0.005, 0.001]
    found = [beam(ratio, steel) for ratio in ratios]
    assert [Regime(int(failure.regime)) for failure in found] == list(Regime)[2:]
    corners = [0, 2200 / 2.1e6, 2800 / 2.1e6 + 0.002, 0.02, 0.1], [0, 2200, 2800, 2800, 4000]
    for ratio, failure in zip(ratios, found, strict=True):
        axis = float(failure.neutral_axis)
        stress = np.interp(0.0045 * (1 / axis - 1), *corners)
        assert failure.bottom_steel_stress / KGF == approx(stress)
        assert ratio * stress == approx(0.906 * 200 * axis, rel=1e-3)
        assert failure.moment / KGF == approx(ratio * stress * (1 - 0.455 * axis), rel=1e-3)


def test_the_reviewed_formulas_bracket_oengo_while_the_steel_yields():
    def moment(author):
        return reviewed_moment(author, 1.0, 1.0, 0.02, 200 * KGF, 2800 * KGF)

    assert moment("stuessi") < moment("ros") < beam(0.02).moment < moment("saliger_1")
    assert moment("suenson") == approx(float(beam(0.02).moment), rel=1e-3)
    assert moment("ros") == approx(56 * KGF * (1 - 2 / 3 * 56 / 250))
    with pytest.raises(InputError, match="did you mean `ros`"):
        moment("ross")


@pytest.mark.parametrize(
    ("grade", "lever", "ratio", "safety"),
    [
        ("normal", 0, 0.00833, 1.82),
        ("normal", 1 / 1.5, 0.0034, 1.97),
        ("normal", 1, 0.00093, 2.48),
        ("high", 1, None, 2.63),
    ],
)
def test_the_real_safety_of_the_swiss_code(grade, lever, ratio, safety):
    ratios, factors, balanced = swiss_safety.safety_factors(grade, lever)
    assert factors[balanced] == approx(safety, abs=0.005)
    assert ratio is None or ratios[balanced] == approx(ratio, abs=1e-5)
