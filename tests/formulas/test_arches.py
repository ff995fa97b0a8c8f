from dataclasses import replace

import jax
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

from rkopt.formulas import arches, sizing
from rkopt.formulas.arches import ParabolicArch
from tests.formulas.sources import (
    TONNE,
    assert_close,
    assert_gradient,
    assert_reproduces,
    figures,
)

BOUSSIRON = figures("boussiron")
MODULUS, HEAT = 2.2e6, 25 * 1.1e-5  # t/m²: formulas without constants hold in any units
HALF = np.linspace(0, 0.5, 101)


def site(inertia, ratio, exponent, supports="fixed"):
    return ParabolicArch(161.0, 23.0, supports, ratio, exponent, MODULUS * inertia)


def worst_forces(arch, area, at, worst):
    """Compression and |M| under dead load, the lane and the worse change of temperature."""
    lane = arches.lane_load(arch, 2.0, at, worst)
    heat = arches.free_strain(arch, HEAT, at)
    sign = np.sign(heat.moment * lane.moment)
    dead = arches.uniform_load(arch, 4.6 + 2.5 * area * 1.05203, at)
    return -(dead.normal + lane.normal + sign * heat.normal), abs(lane.moment + sign * heat.moment)


def envelope(arch, heat=HEAT):
    thermal = arches.free_strain(arch, heat, HALF).moment
    return np.abs(arches.lane_load(arch, 2.0, HALF).moment) + np.abs(thermal)


@pytest.mark.parametrize(
    ("ratio", "exponent", "expected"),
    [
        (0.22, 3, (0.48996, 0.19034, 0.0124735, 0.0402124, 0.33752, 0.0106205, 0.00714288)),
        (0.5, 2, (0.4, 0.129524, 0.0150649, 0.0400217, 0.343902, 0.00966927, 0.00616198)),
        (1, 2, (1 / 3, 4 / 45, 0.01728, 0.03968, 0.3488, 0.00891, 0.00536798)),
        (2, 2, (0.28, 0.0632381, 0.0198547, 0.0390697, 0.353407, 0.00796127, 0.0048135)),
        (5, 2, (0.236364, 0.0447446, 0.0229716, 0.0377393, 0.35714, 0.00681295, 0.00432309)),
        (2, 1, (0.277778, 0.0587963, 0.0194492, 0.0392363, 0.353224, 0.00820019, 0.0046652)),
        (4, 1, (0.233333, 0.0409722, 0.0219717, 0.0385461, 0.357485, 0.00731131, 0.00415671)),
    ],
)
def test_envelope_coefficients(ratio, exponent, expected):
    arch = ParabolicArch(1.0, 1.0, ratio=ratio, exponent=exponent)
    lane = arches.lane_load(arch, 1.0, np.array([0, 0.25, 0.5]))
    springing = (-lane.moment[0], lane.thrust[0], lane.vertical[0])
    ours = (*arches.elastic_centre(arch), *springing, *-lane.moment[1:])
    assert np.array(ours) == approx(expected, rel=1e-3)


def test_the_lane_ends_where_the_influence_line_changes_sign():
    arch = ParabolicArch(1, 1, ratio=4, exponent=1)
    end = brentq(lambda place: float(arches.point_load(arch, 1, place).moment), 0.1, 0.5)
    places, weights = np.polynomial.legendre.leggauss(8)
    lines = [arches.point_load(arch, 1, place) for place in end * (places + 1) / 2]
    assert np.array(arches.lane_load(arch, 1)) == approx(end / 2 * weights @ lines, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "ratio", "area"), [("type I", 1, 3.17), ("type III", 5, 2.53)], ids=["I", "III"]
)
def test_boussirons_comparison_arches(name, ratio, area):
    arch = site(4.0 / ratio, ratio, 2)
    normal, moment = worst_forces(arch, area, 0.0, "hog")
    lane = arches.lane_load(arch, 1 / 161)
    table = sizing.boussiron_coefficients(name.split()[1])
    lever = (1 - arches.elastic_centre(arch).depth) * table.thermal_thrust / table.thermal_bending
    ours = {
        "springing |M|": moment,
        "springing N": normal,
        "c2 (live thrust)": lane.thrust / 7,
        "c3 (live reaction)": lane.vertical,
        "c4 (live bending)": -lane.moment / 161 / lever,
        "c5 (rib shortening)": lane.thrust / 7 * table.thermal_bending / TONNE / (MODULUS * 1.1e-5),
    }
    case = BOUSSIRON[f"comparison_{name.replace(' ', '_')}"]
    assert_reproduces({f"{name} {key}": value for key, value in ours.items()}, case, 1e-3)


def test_la_roche_guyon():
    arch = site(1.85, 0.22, 3)
    jack, lane = arches.jack_test(arch, 1.0), arches.lane_load(arch, 1 / 161)
    stiffer = site(1.85, 0.68 / 1.85, 3)
    ours = {
        "joint opening for 1 t of jack thrust": 1000 * jack.opening,
        "crown lift for 1 t of jack thrust": 1000 * jack.lift,
        "crown drop for 0.22 mm/m": -arches.crown_lift(arch, -0.22e-3),
        "type II c2": lane.thrust / 7,
        "type II c3": lane.vertical,
        "springing |M| with J_springing = 0.68 m4": worst_forces(stiffer, 2.23, 0.0, "hog")[1],
    }
    places = {"springing": (0.0, "hog"), "32 m from crown": (0.5 - 32 / 161, "sag")}
    for name, place in (places | {"crown": (0.5, "sag")}).items():
        ours[f"{name} N"], ours[f"{name} |M|"] = worst_forces(arch, 2.23, *place)
    assert_reproduces(ours, BOUSSIRON["la_roche_guyon"], 1e-3)


def test_shrinkage_drops_a_three_hinged_crown():
    drop = -arches.crown_lift(ParabolicArch(161, 23, "three_hinged"), -0.22e-3)
    assert_reproduces({"three-hinged crown drop": drop}, BOUSSIRON["three_hinged_shrinkage"])


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ((4.0, 1, 2), (1684.96, 692.708, 895.83, 388.948)),
        ((0.8, 5, 2), (1550.03, 506.211, 1190.89, 388.536)),
        ((1.85, 0.22, 3), (777.052, 491.377, 646.654, 414.513)),
        ((1.85, 1, 2, "two_hinged"), (922.974, 665.011, 857.751, 604.184)),
        ((1.85, 1, 2, "three_hinged"), (976.195, 644.445, 976.195, 644.445)),
    ],
)
def test_five_arches(law, expected):
    lines = envelope(site(*law)), envelope(site(*law), 0.0)
    ours = [value for line in lines for value in (line.max(), 2 * np.trapezoid(line, HALF))]
    assert ours == approx(expected, rel=3e-3)


@pytest.mark.parametrize(
    ("exponent", "heat", "least", "balanced"),
    [
        (2, 0.0, 581.3, 581.3),
        (3, 0.0, 575.3, 575.3),
        (2, HEAT, 604.2, 604.2),
        (3, HEAT, 632.1, 638.5),
    ],
)
def test_the_peak_moment_is_least_near_equal_peaks(exponent, heat, least, balanced):
    def line(log_ratio):
        return envelope(site(1.85, np.exp(log_ratio), exponent), heat)

    best = minimize_scalar(lambda k: line(k).max(), bounds=(-5, 0), method="bounded")
    equal = brentq(lambda k: line(k)[0] - line(k)[25:].max(), -5, 0, xtol=1e-4)
    assert (best.fun, line(equal).max()) == approx((least, balanced), rel=3e-3)


def test_schlueters_table_of_flat_arches():
    span, rise, bending, axial, tie, load, a = 30.0, 3.0, 4e8, 9e9, 2e9, 7e3, 11.0
    b, places = span - a, np.linspace(0, 1, 5)
    hinged = ParabolicArch(span, rise, "two_hinged", bending=bending, axial=axial, tie=tie)
    share = 1 / (1 + 15 * (bending / axial + bending / tie) / (8 * rise**2))
    assert arches.uniform_load(hinged, load, places).moment[2] == approx(
        (1 - share) * load * span**2 / 8
    )
    assert arches.half_load(hinged, load, places).moment[1::2] == approx(
        np.array([4 - 3 * share, 2 - 3 * share]) * load * span**2 / 64
    )
    assert arches.point_load(hinged, load, a / span).thrust == approx(
        5 * share * load * a * b * (span**2 + a * b) / (8 * rise * span**3)
    )
    assert arches.free_strain(hinged, 2e-4, curvature=1e-4).thrust == approx(
        share * bending * (15 * 2e-4 / (8 * rise**2) + 5 * 1e-4 / (4 * rise))
    )

    fixed = ParabolicArch(span, rise, bending=bending, axial=axial)
    share = 1 / (1 + 45 * bending / axial / (4 * rise**2))
    full, half = arches.uniform_load(fixed, load, places), arches.half_load(fixed, load, places)
    assert full.thrust == approx(share * load * span**2 / (8 * rise))
    assert full.moment[::2] == approx((1 - share) * load * span**2 / np.array([-12, 24, -12]))
    assert half.vertical == approx(13 * load * span / 32)
    assert half.moment[::2] == approx(
        np.array([share - 11 / 8, (1 - share) / 2, share - 5 / 8]) * load * span**2 / 24
    )
    point = arches.point_load(fixed, load, a / span)
    assert point.thrust == approx(15 * share * load * a**2 * b**2 / (4 * rise * span**3))
    assert point.vertical == approx(load * b**2 * (span + 2 * a) / span**3)
    assert arches.free_strain(fixed, 2e-4).thrust == approx(
        45 * share * bending * 2e-4 / (4 * rise**2)
    )


def test_schlueters_tied_roof():
    roof = ParabolicArch(14, 2.85, "two_hinged", bending=0.00246, axial=0.1465, tie=15 * 0.001964)
    loads, places = np.array([3.53, 0.1, 3.74, 0.9, 2.7]), np.array([1.25, 2.5, 4, 5.5, 6.25])
    thrust = 2 * arches.point_load(roof, loads, places / 14).thrust.sum()
    assert 1 / arches.thrust_share(roof) == approx(1.02315, rel=1e-5)
    assert thrust == approx(14.0688, rel=1e-5)
    assert thrust == approx(14.15, abs=0.15)  # printed


@pytest.mark.parametrize("supports", ["fixed", "two_hinged"])
def test_spread_loads_are_sums_of_point_loads(supports):
    arch = ParabolicArch(40.0, 7.0, supports, 2.7, 1.4, bending=3e8, axial=8e9)
    positions, at = (np.arange(2000) + 0.5) / 2000, np.array([0, 0.2, 0.5, 0.85])
    lines = np.array(arches.point_load(arch, 40 / 2000, positions[:, None], at))
    assert_close(lines.sum(1), arches.uniform_load(arch, 1.0, at), 1e-5)
    assert_close(lines[:, :1000].sum(1), arches.half_load(arch, 1.0, at), 1e-5)
    sagging = (lines * (lines[3] > 0)).sum(1)
    assert_close(sagging[:, 1], arches.lane_load(arch, 1.0, 0.2, "sag"), 1e-3)


@pytest.mark.parametrize("supports", ["fixed", "one_hinged", "two_hinged"])
def test_moments_do_no_work_on_the_supports(supports):
    """The elastic weights of any moment diagram leave the abutments where they are."""
    arch = ParabolicArch(40.0, 7.0, supports, 0.4, 2.6)
    at = (np.arange(4000) + 0.5) / 4000
    moment = arches.point_load(arch, 1.0, 0.3, at).moment
    kinks = moment / arches.reduced_inertia(at, 0.4, 2.6)
    kinks += 1e-3 + arches.free_strain(arch, 0.0, at, 1e-3).moment / arches.reduced_inertia(
        at, 0.4, 2.6
    )
    offset = 2 * at - 1
    levers = {
        "fixed": [offset**0, offset, offset**2],
        "one_hinged": [offset, offset**2],
        "two_hinged": [1 - offset**2],
    }[supports]
    assert np.abs(np.array(levers) @ kinks).max() < 1e-6 * np.abs(kinks).sum()


def test_gradients_match_differences_and_stay_finite_at_the_crown_of_a_rigid_axis():
    def stress(x):
        arch = ParabolicArch(x[0], x[1], "fixed", x[2], x[3], x[4], x[5])
        forces = arches.lane_load(arch, 1.0, x[6])
        return forces.normal + forces.moment / arches.reduced_inertia(x[6], x[2], x[3])

    gradient = assert_gradient(stress, [40, 7, 2.7, 1.4, 3e8, 8e9, 0.21], rel=1e-3)
    assert np.isfinite(gradient(np.array([40, 7, 2, 0.5, 1, np.inf, 0.5]))).all()


def test_the_influence_line_of_thrust_is_level_at_the_crown():
    arch = ParabolicArch(40.0, 7.0, ratio=3.0)
    slopes = jax.jit(jax.jacfwd(lambda position: arches.point_load(arch, 1, position, 0.2)))
    assert slopes(0.5).thrust == approx(0, abs=1e-12)
    assert np.array(slopes(0.5)) == approx(np.array(slopes(0.5 + 1e-9)), abs=1e-6)


def test_arrays_and_lists_broadcast():
    arch = ParabolicArch(40, [[5], [8]])
    thrust = arches.uniform_load(arch, [1, 2, 3]).thrust
    assert np.array(thrust) == approx(np.outer([40, 25], [1, 2, 3]))


def test_unknown_words_are_refused():
    with pytest.raises(ValueError, match="supports: 'pinned' is not one of fixed, one_hinged"):
        replace(site(1, 1, 2), supports="pinned")
    with pytest.raises(ValueError, match="worst: 'up' is not one of sag, hog"):
        arches.lane_load(site(1, 1, 2), 1.0, 0.5, "up")
