import numpy as np
import pytest
from pytest import approx
from structuralcodes.codes import ec2_2004 as code

from rkopt.experiment import load, presets
from rkopt.sections import Eurocode2, Material
from tests.sections import peer
from tests.sections.samples import B500, C30, SHAPES, design_laws, random_i_sections


@pytest.mark.parametrize("grade", [12, 30, 50, 55, 70, 90])
def test_table_3_1(grade):
    laws = design_laws(grade * 1e6)
    theirs = (code.eps_c2(grade), code.eps_cu2(grade), code.n_parabolic_rectangular(grade))
    assert (laws.peak_strain, laws.crushing_strain, laws.exponent) == approx(theirs, rel=3e-4)
    least = Eurocode2().steel_limits(SHAPES["rectangle"], Material(strength=grade * 1e6), B500)
    assert least.least_top == approx(max(0.26 * code.fctm(grade) / 500, 0.0013) * 0.3 * 0.55)


def test_shear_agrees_with_structuralcodes():
    random, governed = np.random.default_rng(2), set()
    for section in random_i_sections(2, 30):
        section = section.replace(stirrups=float(10 ** random.uniform(-4.5, -2.3)))
        area = sum(width * thickness for width, thickness in section.rectangles())
        normal, hogging = -random.uniform(-0.1, 0.9) * 20e6 * area, bool(random.integers(2))
        ours = Eurocode2().shear(section, C30, B500, normal, hogging)
        assert ours.resistance == approx(
            peer.shear_resistance(section, 30e6, normal, hogging), rel=1e-3
        )
        governed.add(int(np.abs(np.array(ours[1:4]) - float(ours.resistance)).argmin()))
    assert governed == {0, 1, 2}


def test_a_flange_counts_in_the_least_steel_only_when_it_is_in_tension():
    limits = Eurocode2().steel_limits(SHAPES["t"], C30, B500)
    ratio, centroid = 0.26 * code.fctm(30) / 500, (0.12 * 0.06 + 0.145 * 0.41) / 0.265
    assert limits.least_bottom == approx(ratio * 0.25 * 0.65)
    assert limits.least_top == approx(ratio * (0.25 + 0.75 * 0.12 / centroid) * 0.65)
    assert (limits.most, limits.least_stirrups) == approx((0.0106, 0.08 * 30**0.5 / 500 * 0.25))


@pytest.mark.parametrize("name", presets.names("material"))
def test_each_shipped_material_loads(name):
    material = load("timber_beam", [f"material={name}"]).model.material
    assert 4e3 < material.unit_weight < 8e4 and 200 < material.modulus / material.strength < 1500
    if name.startswith("c"):
        assert material.strength == int(name[1:3]) * 1e6
        assert material.modulus == approx(code.Ecm(material.strength / 1e6 + 8) * 1e6, abs=5e8)
