import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from rkopt.formulas import arches, funiculars, long_spans, polygons
from tests.formulas.sources import KGF_CM2, assert_gradient, assert_reproduces, figures

CASES = figures("long_spans")


@pytest.mark.parametrize(
    ("case", "crown", "springing"), [("constant_E", 41, 41), ("variable_E", 35, 47)]
)
def test_hawraneks_400_m_arch(case, crown, springing):
    arch = long_spans.graded_arch(400, 100, 1.6, crown, springing)
    nodes, members = np.arange(401), np.arange(400)
    full, half, point = (
        polygons.chain_forces(arch, loads=loads, distributed=distributed)
        for loads, distributed in [
            (0 * nodes, members >= 0),
            (0 * nodes, members < 200),
            (nodes == 200, 0 * members),
        ]
    )
    centre = 100 - polygons.elastic_centre(arch)[1]
    ours = {
        "full_M_springing": full.moment[0],
        "full_M_crown": full.moment[200],
        "half_M_left": half.moment[0],
        "half_M_right": half.moment[-1],
        "half_M_crown": half.moment[200],
        "X": point.thrust,
        "Z": point.moment[200] + point.thrust * centre,
        "y_e": centre,
    }
    assert_reproduces(ours, CASES[f"hawranek_400m_{case}"], 1e-3)


def test_a_box_whose_modulus_falls_upwards():
    area, inertia = long_spans.box_section(10, 5, 0.08, 3)
    strain, curvature = long_spans.graded_section(-8000, 5000, area, inertia, 5, 4.7e6, 3.5e6)
    reinforced = long_spans.box_section(10, 5, 0.08, 3, steel=0.01, spacing=0.92)
    ours = {"A": area, "I": inertia, "I_with_bars": reinforced.inertia}
    assert_reproduces(
        ours | {"shortening": -strain, "curvature": curvature}, CASES["box_modulus_gradient"]
    )
    assert reinforced.area - area == approx(10 * 0.01 * 10 * 5)


def test_axis_correction():
    at = np.linspace(0, 0.5, 2001)

    def peak(supports, share):
        return np.abs(long_spans.axis_correction(supports, 1, 1, -1, 1, at, share).moment).max()

    best = minimize_scalar(lambda share: peak("fixed", share), bounds=(0, 1), method="bounded")
    ours = {"fixed_best_fraction": best.x, "fixed_best_partial": best.fun}
    for supports in ("fixed", "two_hinged"):
        ours[f"{supports}_uncorrected"] = peak(supports, 0)
        ours[f"{supports}_corrected"] = peak(supports, 1)
        ours[f"{supports}_lower_bound"] = long_spans.least_peak_moment(supports, 1, 1, -1)
    assert_reproduces(ours, CASES["axis_correction"], 0.01)


@pytest.mark.parametrize("supports", ["fixed", "two_hinged"])
def test_a_corrected_axis_has_the_moments_promised(supports):
    at, load = np.linspace(0, 1, 401), 1e6
    thrust = load * 100**2 / (8 * 20)
    drop, moment = long_spans.axis_correction(supports, 20, 1e10, -3e-4, thrust, at, 0.6)
    height = 80 * at * (1 - at) - drop
    chain = polygons.Chain(100 * at, height, 1e10 * np.hypot(1, np.diff(height) / 0.25))
    forces = polygons.chain_forces(chain, supports, loads=load / 4 + 0 * at, strain=-3e-4)
    assert np.abs(forces.moment - moment).max() < 5e-3 * np.abs(moment).max()
    plain = arches.free_strain(arches.ParabolicArch(100, 20, supports, bending=1e10), -3e-4, at)
    assert np.allclose(
        long_spans.axis_correction(supports, 20, 1e10, -3e-4, thrust, at, 0).moment, plain.moment
    )


def test_creep():
    at_40, at_120, beyond = long_spans.creep_strain(np.array([40, 120, 121]) * KGF_CM2, 0.2)
    assert_reproduces({"at_40": at_40, "at_120": at_120}, CASES["creep_strain"])
    assert np.isnan(beyond)


def test_limit_spans_under_self_weight():
    def constant(ratio):
        return float(long_spans.one_section_limit_span(ratio, 1600, 2.4))

    best = minimize_scalar(lambda ratio: -constant(ratio), bounds=(0.1, 1), method="bounded")
    ours = {"best_rise_ratio": best.x, "best_constant_section": -best.fun}
    for ratio in (0.1, 0.25):
        ours[f"constant_section_r{ratio}"] = constant(ratio)
        ours[f"equal_stress_r{ratio}"] = funiculars.constant_stress_limit_span(ratio, 1600, 2.4)
    assert_reproduces(ours, CASES["self_weight_limit_span"])
    assert_gradient(lambda x: long_spans.one_section_limit_span(*x), [0, 1600, 2.4])
