"""Printed figures are Granholm's (IABSE Congress, Berlin 1936); the others are classical."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rkopt.formulas import shells

PARALLELS = np.radians([40, 35, 30, 25, 20, 15, 10, 5])


def test_hemisphere_under_its_weight():
    slopes = np.radians([0, 30, 60, 90, 51.82729])
    meridional, hoop = np.array(shells.sphere_forces(20, slopes, weight=2.5))
    assert_allclose(meridional[:4], [-25, -26.79492, -33.33333, -50], rtol=1e-6)
    assert_allclose(hoop, [-25, -16.50635, 8.333333, 50, 0], rtol=1e-6, atol=1e-5)


def test_the_general_membrane_gives_the_sphere_under_a_plan_load():
    slope = np.linspace(0.1, 1.5, 5)
    radius = 20 * np.sin(slope)
    general = shells.membrane_forces(
        radius, slope, 1 / 20, 3 * np.pi * radius**2, 3 * np.cos(slope) ** 2
    )
    expected = [np.full(5, -30), -30 * np.cos(2 * slope)]
    assert_allclose(general, expected)
    assert_allclose(shells.sphere_forces(20, slope, plan_load=3), expected)


def test_hypar_under_its_weight():
    forces = shells.hypar_forces(0.03, 10, 6, weight=2)
    assert_allclose(forces, [-1.746751, -1.715658, 35.31446], rtol=1e-6)
    assert_allclose(shells.principal_forces(forces, 0.18, 0.3), [-35.20573, 35.3384], rtol=1e-6)


def test_principal_forces_are_the_eigenvalues_of_force_times_metric():
    for nx, ny, nxy, p, q in np.random.default_rng(0).normal(size=(20, 5)):
        metric = np.eye(2) + np.outer([p, q], [p, q])
        mixed = np.array([[nx, nxy], [nxy, ny]]) @ metric / np.sqrt(np.linalg.det(metric))
        found = shells.principal_forces((nx, ny, nxy), p, q)
        assert_allclose(found, np.sort(np.linalg.eigvals(mixed)), atol=1e-12)


def test_elliptic_paraboloid():
    forces = shells.paraboloid_forces(12, 12, 0.385, 0.385, 2, [0, 3, 3, 1.5], [0, 0, 3, 4.5])
    expected = [
        [-46.75325, -34.04166, -46.75325, -72.69592],
        [-46.75325, -59.46483, -46.75325, -20.81058],
        [0, 0, -26.23324, -18.03241],
    ]
    assert_allclose(forces, expected, rtol=1e-5, atol=1e-9)


@pytest.mark.parametrize(
    ("ratio", "expected"),
    [(0, [60, 0.02309401, 38.69439]), (0.1, [64.62307, 0.02213594, 41.32789])],
)
def test_lightest_cap(ratio, expected):
    slope, thickness, volume = shells.lightest_cap(20, 4, 2000, ratio)
    assert_allclose([np.degrees(slope), thickness, volume], expected, rtol=1e-6)


def test_constant_stress_dome():
    expected = [
        [0.5266632, 1.073716, 1.675189, 2.427148],
        [0.06994921, 0.2989267, 0.7675752, 1.778498],
        [1.072454, 1.348411, 2.154536, 5.920958],
        [0.9185179, 4.548432, 16.0355, 78.19855],
    ]
    assert_allclose(shells.constant_stress_dome(np.radians([15, 30, 45, 60])), expected, rtol=1e-5)


def test_granholms_table_of_damped_waves():
    lost = np.nan  # illegible in the scan
    cosines = [10000, 6239, 3225, 1179, 0, -536, lost, -592, -432, -269, -139, -51, 0, 23, 29, 26]
    sines = [0, 2584, 3225, 2845, 2079, 1297, 671, 245, 0, -112, -139, lost, -90, -56, -29, -11]
    printed = np.array([[*cosines, 19], [*sines, 0]]) / 1e4
    assert np.nanmax(abs(shells.damped_waves(np.arange(17) * np.pi / 8) - printed)) < 2e-4


def test_granholms_clamped_dome():
    forces = shells.strip_dome(1000, 16, PARALLELS[0], 1, 0, PARALLELS)
    # He prints 474 for the second, where his own formula gives 483.
    assert_allclose(forces.N1, -np.array([443, 483, 503, 506, 503, 501, 499, 499]), atol=1)
    assert_allclose(forces.N2, -np.array([0, 215, 437, 517, 518, 511, 501, 499]), atol=5)
    assert_allclose(forces.M2, [0, 99, 62, 12, -8, -9, -5, 0], atol=2)
    assert_allclose(forces.M1[:4], [-2309.401, 161.052, 455.6569, 199.9869], rtol=1e-6)


def test_tapered_dome():
    edge = np.radians(50)
    forces = shells.strip_dome(25, 0.2, edge, 10, 0.2, edge, crown_thickness=0.08)
    assert pytest.approx(-5.963329, rel=2e-3) == forces.M1


@pytest.mark.parametrize(
    ("radius", "base", "top", "expected"),
    [(9, 0.3, 0.3, [53.60568, -92.95262]), (10, 0.4, 0.15, [79.14191, -108.2433])],
)
def test_tanks(radius, base, top, expected):
    forces = shells.strip_tank(radius, base, 8, 10, 0.2, 0, top_thickness=top)
    assert_allclose([forces.M1, forces.Q], expected, rtol=1e-6)


def test_a_hinged_tank_has_the_classical_base_shear():
    forces = shells.strip_tank(9, 0.3, 8, 10, 0.2, 0, base="hinged")
    rate = (3 * 0.96) ** 0.25 / np.sqrt(9 * 0.3)
    assert_allclose([forces.M1, forces.N2, forces.Q], [0, 0, -80 / (2 * rate)], atol=1e-9)


@pytest.mark.parametrize(
    ("span", "poisson", "inward", "tangential", "harmonic", "moment"),
    [(20, 0, 2.5, 2.5, 1, -36.36364), (15, 0.2, 1, 0, 2, -17.5), (20, 0.2, 50, 0, 1, -293.1034)],
)
def test_tube_over_two_spans(span, poisson, inward, tangential, harmonic, moment):
    moments = shells.tube_support_moments(
        5, [span, span], poisson, inward=inward, tangential=tangential, harmonic=harmonic
    )
    assert_allclose(moments, [0, moment, 0], rtol=1e-6)


def test_a_slender_tube_is_a_continuous_beam():
    moments = shells.tube_support_moments(1e-3, [10] * 4, 0.3, tangential=1e-3)
    assert_allclose(moments, -100 * np.array([0, 3, 2, 3, 0]) / 28, rtol=1e-6)


@pytest.mark.parametrize(
    ("radius", "span", "weight", "expected"),
    [
        (25, 50, 90, [35347.69, -18115.82, -4482.202]),  # Scordelis and Lo's roof
        (5, 40, 1.25, [1571.009, -805.1476, -2.490112]),
    ],
)
def test_barrel_as_a_beam(radius, span, weight, expected):
    edge = np.radians(40)
    forces = shells.barrel_forces(radius, span, edge, 0, [edge, 0], weight=weight)
    assert_allclose([*forces.Nx, forces.M[1]], expected, rtol=1e-5)


def test_lightest_tube():
    section = shells.lightest_tube(5000, 1.6e5, 2.1e8, 0.12)
    assert_allclose(section, [1.161431, 0.007374168, 0.05381291], rtol=1e-6)


def test_classical_buckling():
    shell = (10, 0.05, 3e7, 0.2)
    assert shells.sphere_buckling_pressure(*shell) == pytest.approx(883.8835, rel=1e-5)
    assert shells.axial_buckling_force(*shell) == pytest.approx(4419.417, rel=1e-5)
    assert shells.ring_buckling_force(*shell) == pytest.approx(9.765625, rel=1e-5)
    factors = shells.cylinder_buckling_factor(
        10, 0.05, 10, 3e7, 0.2, axial=[1, 0, 1, -1], hoop=[0, 1, 0.05, 0]
    )
    assert_allclose(factors, [4419.437, 513.9888, 3202.268, np.inf], rtol=1e-5)
    assert_allclose(factors[:3], [4358.833, 511.9526, 3141.083], rtol=0.025)  # Sanders' theory
