import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from rkopt.formulas import funiculars
from tests.formulas.sources import assert_close, assert_gradient


def least(volume, bounds=(0.1, 1)):
    found = minimize_scalar(
        lambda rise: float(volume(rise)), bounds=bounds, method="bounded", options={"xatol": 1e-8}
    )
    return found.x, found.fun


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ({}, (3**0.5 / 4, 0.57735)),
        ({"tie_stress": 1.0}, (0.612372, 0.816497)),
        ({"hanger_stress": 1.0}, (0.306186, 0.816497)),
        ({"tie_stress": 1.0, "hanger_stress": 1.0}, (0.433013, 1.1547)),
        ({"post_stress": 1.0}, (0.353553, 0.707107)),
        ({"tie_stress": 10.0, "hanger_stress": 10.0}, (0.433013, 0.635085)),
    ],
)
def test_least_volume_of_a_weightless_parabola(members, expected):
    found = least(lambda rise: funiculars.parabola_volume(1, rise, 1, 1, **members))
    assert found == approx(expected, rel=1e-5)
    assert funiculars.best_rise_ratio(**members) == approx(expected[0], rel=1e-5)


def test_least_volume_with_one_section():
    found = least(lambda rise: funiculars.one_section_volume(1, rise, 1, 1))
    assert found == approx((0.341794, 0.77811), rel=1e-5)


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        (0.1, (0.43688, 0.0299005, 0.605173)),
        (0.5, (0.45496, 0.174084, 0.745179)),
        (1.0, (0.48525, 0.435576, 1.02487)),
        (2.0, (0.59634, 1.68354, 2.83766)),
    ],
)
def test_least_volume_at_constant_stress(span, expected):
    def arch(ratio):
        return funiculars.constant_stress_arch(span, ratio * span, 1, 1, 1)

    ratio, volume = least(lambda ratio: arch(ratio).volume, (0.4, 0.8))
    assert (ratio, float(arch(ratio).thrust), volume / span**2) == approx(expected, rel=3e-5)


@pytest.mark.parametrize("unit_weight", [0.0, 1.0, 25e3])
def test_the_constant_stress_arch_is_in_equilibrium(unit_weight):
    at = np.linspace(0, 1, 2001)
    height, area, thrust, volume = funiculars.constant_stress_arch(
        200, 50, 4e4, 8e6, unit_weight, at
    )
    slope = np.gradient(height, 200 * at, edge_order=2)
    along = area * np.hypot(1, slope)
    bend = -thrust[0] * np.diff(height, 2) / 0.1**2
    assert_close(bend, (4e4 + unit_weight * along)[1:-1], 1e-5)
    assert_close(area, thrust * np.hypot(1, slope) / 8e6, 1e-5)
    assert volume[0] == approx(np.trapezoid(along, 200 * at), rel=1e-5)


def test_limit_spans_at_constant_stress():
    ratios = np.array([1 / 7, 0.2, 0.25, 0.5, 0.001, 3])
    spans = funiculars.constant_stress_limit_span(ratios, 1, 1)
    assert spans[:4] == approx(np.array([1.08504, 1.4513, 1.72888, 2.58539]), rel=1e-5)
    assert spans == approx(2 * np.arccos(np.exp(-ratios * spans)), rel=1e-9)
    near = spans[1] * np.array([0.999, 1.001])
    within, beyond = funiculars.constant_stress_arch(near, 0.2 * near, 1, 1, 1).volume
    assert 0 < within < beyond == np.inf


@pytest.mark.parametrize(
    ("ratio", "expected"),
    [
        (1.0, (0.25, 0.125, 0.5)),
        (1.5, (0.236068, 0.134951, 0.580843)),
        (2.0, (0.224745, 0.144144, 0.657595)),
        (3.0, (0.207107, 0.160913, 0.802278)),
        (5.0, (0.183013, 0.190286, 1.06851)),
        (0.5, (2 - 3**0.5, 9 / (8 * np.pi**2), 27**0.5 / (4 * np.pi))),
    ],
)
def test_legays_axis(ratio, expected):
    height, thrust, vertical = funiculars.legay_arch(1, 1, 1, ratio, 0.25)
    assert np.array([1 - height, thrust, vertical]) == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("function", "point"),
    [
        (funiculars.legay_arch, [30, 6, 1e4, 1, 0.3]),
        (funiculars.constant_stress_arch, [30, 6, 1, 100, 0, 0.5]),
        (funiculars.constant_stress_arch, [30, 6, 1, 100, 2, 0.2]),
        (funiculars.constant_stress_limit_span, [0.2, 100, 2]),
        (funiculars.parabola_length, [30, 0]),
    ],
)
def test_gradients_hold_at_the_singular_limits(function, point):
    assert_gradient(lambda x: function(*x), point)
