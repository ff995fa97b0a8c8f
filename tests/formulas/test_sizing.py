import jax
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from rkopt.formulas import arches, sizing, vaults
from rkopt.formulas.funiculars import parabola_length
from tests.formulas.sources import TONNE, assert_reproduces, figures

BOUSSIRON = figures("boussiron")
MEAN = 0.714078  # mean over springing area of type II, fitted to his 2.23 m²


def equation(flatness, span=161.0, kind="II", deck=4.6, live=2.0):
    table = sizing.boussiron_coefficients(kind)
    return sizing.section_equation(table, span, span / flatness, deck * TONNE, live * TONNE, 25.0)


def area(flatness, stress, **changes):
    return float(sizing.springing_area(equation(flatness, **changes), stress * TONNE))


def length(flatness):
    return float(parabola_length(1.0, 1 / flatness))


def test_boussirons_figures():
    def stability(sizes, stress, mean_area):
        return sizing.stability_number(sizes, stress * TONNE, mean_area)

    doubled = equation(7, live=4.0)
    ours = {
        "type II mean area, e=7, R=800": MEAN * area(7, 800),
        "type II mean area, e=5, R=800": MEAN * area(5, 800),
        "type II mean area, e=5, R=1250": MEAN * area(5, 1250),
        "area ratio R=800 over R=1250, e=7": area(7, 800) / area(7, 1250),
        "area ratio e=7 over e=5, R=800": area(7, 800) / area(5, 800),
        "area ratio e=7 over e=5, R=1250": area(7, 1250) / area(5, 1250),
        "volume ratio e=7 over e=5, R=1250": area(7, 1250) * length(7) / area(5, 1250) / length(5),
        "arc/span, e=7": length(7),
        "arc/span, e=5": length(5),
        "slope -dA/dR at A=2.23": 0.005 * stability(equation(7), 1250, 2.23),
        "stress at stability number 0.5": sizing.stress_at_stability(equation(7), 0.5, MEAN)
        / TONNE,
        "stability number, l=800, e=5, R=2520, A=5.90": stability(equation(5, 800.0), 2520, 5.9),
        "mean area per 8 m width, l=800, e=5, R=2520": MEAN * area(5, 2520, span=800.0),
        "springing stress, live load doubled": (doubled.demand / area(7, 1250) + doubled.own_stress)
        / TONNE,
    }
    for kind in ("I", "II", "III"):
        ours[f"type {kind} springing area against printed mean area"] = area(7, 1250, kind=kind)
    assert_reproduces(ours, BOUSSIRON["vallette_sizing"])
    assert area(7, 1250, deck=6.0) / area(7, 1250, deck=4.0) == approx(1.11872, rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "span", "stress", "expected"),
    [
        ("II", 161.0, 800, (3.402, 1.06753, 1.28545, 593.497)),
        ("II", 161.0, 1250, (3.861, 1.02411, 1.14014, 961.446)),
        ("III", 161.0, 1250, (3.616, 1.0426, 1.20116, 740.286)),
        ("I", 161.0, 1250, (3.047, 1.13191, 1.47478, 593.292)),
        ("II", 800.0, 2520, (3.286, 1.09192, 1.38252, 1999.88)),
    ],
)
def test_best_rise_and_limit_span(kind, span, stress, expected):
    def volume(flatness):
        return area(flatness, stress, span=span, kind=kind) * length(flatness)

    best = minimize_scalar(volume, bounds=(2, 7), method="bounded")
    limit = float(sizing.limit_span(sizing.boussiron_coefficients(kind), 0.2, stress * TONNE, 25))
    assert (best.x, volume(5) / best.fun, volume(7) / best.fun, limit) == approx(expected, rel=3e-4)


def test_no_area_serves_beyond_the_limit_span():
    assert np.isfinite(area(5, 800, span=593.0))
    assert area(5, 800, span=594.0) == np.inf
    assert jax.grad(sizing.springing_area, 1)(sizing.SectionEquation(1e6, 5e6), 5e6) == 0


def test_general_coefficients_give_the_springing_stress():
    modulus, expansion, depth, shape, section, weight = 2e10, 1e-5, 2.2, 0.13, 3.0, 2e4
    inertia = shape * section * depth**2
    crown = inertia / np.hypot(1, 4 * 20 / 120) / 3.0
    arch = arches.ParabolicArch(120.0, 20.0, ratio=3.0, bending=modulus * crown)
    table = sizing.coefficients(arch, depth, shape, weight, modulus * expansion)
    demand, own = sizing.section_equation(table, 120, 20, 5e4, 2e4, 25)
    _, _, normal, moment = np.sum(
        [
            arches.uniform_load(arch, 5e4 + weight * section),
            arches.lane_load(arch, 2e4),
            arches.free_strain(arch, -25 * expansion),
        ],
        axis=0,
    )
    stress = vaults.edge_stresses(normal, moment, section, 2 * inertia / depth).bottom
    assert demand / section + own == approx(-float(stress), rel=1e-9)
    with pytest.raises(ValueError, match="fixed arches only"):
        sizing.coefficients(arches.ParabolicArch(120, 20, "two_hinged"), 1, 1, 1, 1)


def test_confinement():
    ours = {
        f"allowable stress, rho_t={hoops}": sizing.confined_stress(400, hoops)
        for hoops in (0, 0.011, 0.036)
    }
    assert_reproduces(ours, BOUSSIRON["confinement"])
