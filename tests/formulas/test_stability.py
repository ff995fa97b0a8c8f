import jax
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_bvp
from scipy.optimize import brentq

from rkopt.formulas import arches, stability
from tests.formulas.sources import assert_close, assert_gradient, figures

CASES = figures("long_spans")
RATIOS = np.array([0, 0.05, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5])
PLACES = {"left": 0, "quarter": 0.25, "crown": 0.5, "three_quarter": 0.75, "right": 1}
AT = np.array(list(PLACES.values()))


@pytest.mark.parametrize("inertia", ["constant", "secant"])
def test_buckling_coefficients(inertia):
    flat = {
        "three_hinged_sym": 16 * brentq(lambda u: np.tan(u) - u - 4 * u**3 / 3, 1, 1.5) ** 2,
        "three_hinged_anti": 4 * np.pi**2,
        "two_hinged_anti": 4 * np.pi**2,
        "fixed_anti": 4 * brentq(lambda u: np.tan(u) - u, 4, 4.6) ** 2,
    }
    for row, expected in CASES["buckling"][inertia].items():
        supports, mode = row.rsplit("_", 1)
        ours = stability.buckling_coefficients(RATIOS, supports, inertia)[mode == "sym"]
        assert ours[0] == approx(flat[row], rel=1e-9)
        assert ours[1:].tolist() == approx(expected, rel=1e-3)


def test_the_lower_mode_governs():
    loads = stability.buckling_load(100, [10, 50], 1e6, "three_hinged")
    assert loads.tolist() == approx([0.8 * 28.4808, 4 * 9.54963], rel=1e-3)
    assert_gradient(lambda x: stability.buckling_coefficients(x[0], "fixed"), [0.2])


def classical(case, **changes):
    supports, span, rise, ratio, bending, axial, dead, live = CASES["second_order"][case]["inputs"]
    given = {"dead": dead, "left": live, "at": AT, "axial": axial, "load_ratio": ratio}
    return stability.deflection_theory(span, rise, supports, bending, **given | changes)


@pytest.mark.parametrize("case", CASES["second_order"])
def test_the_classical_theory(case):
    ours, expected = classical(case), CASES["second_order"][case]["results"]
    assert ours.stable.all()
    assert ours.thrust[0] == approx(expected["H_classical"], rel=1e-5)
    assert_close(ours.moment, [expected.get(f"M_{place}_classical", 0) for place in PLACES], 1e-4)


@pytest.mark.parametrize("supports", ["three_hinged", "two_hinged", "fixed"])
def test_it_is_unsafe_for_steep_arches(supports):
    for ratio, least, most in [(0.1, 0.04, 0.085), (0.25, 0.2, 0.28)]:
        case = f"{supports}_r{ratio}"
        exact = CASES["second_order"][case]["results"]["M_quarter"]
        assert least < 1 - classical(case).moment[1] / exact < most


def test_amplifying_the_first_order_moment_serves_a_hinged_arch():
    exact = CASES["second_order"]["two_hinged_r0.25"]["results"]
    coefficients = stability.buckling_coefficients(RATIOS, "two_hinged").antisymmetric
    factor, buckled = stability.amplification([1050, 3000], coefficients[4] * 100)
    assert 312.5 * factor == approx((exact["M_quarter"] - exact["M_three_quarter"]) / 2, rel=0.02)
    assert buckled == np.inf


def test_lost_equilibrium_is_no_number():
    """The flat two-hinged arch buckles at a thrust of 4π² EI/l², here under 31.6 t/m."""
    assert classical("two_hinged_r0.1", dead=31, left=0, axial=np.inf).stable.all()
    for case in ("two_hinged_r0.1", "three_hinged_r0.1", "fixed_r0.1"):
        for dead in (70, 150, 1000):
            lost = classical(case, dead=dead)
            assert not lost.stable.any()
            assert np.isnan(lost[:3]).all()
    assert not classical("two_hinged_r0.1", dead=32, left=0, axial=np.inf).stable.any()


@pytest.mark.parametrize("supports", ["fixed", "one_hinged"])
def test_a_light_load_gives_first_order_theory(supports):
    ours = stability.deflection_theory(100, 10, supports, 1e6, dead=0, right=1e-7, at=AT)
    first = arches.half_load(arches.ParabolicArch(100, 10, supports), 1e-7, 1 - AT)
    assert_close(ours.moment, first.moment, 1e-6)


def test_stiffness_that_grows_beyond_the_reach_of_hawraneks_series():
    def slopes(x, y, thrust):
        sag, slope, moment, shear, _ = y
        curvature = -moment / (1e6 * (1 + 2 * (x / 50 - 1) ** 2))
        return [slope, curvature, shear, thrust[0] * (0.008 + curvature) - 30, 0.008 * sag]

    def ends(left, right, thrust):
        length = 100 * (np.hypot(1, 0.4) + np.arcsinh(0.4) / 0.4) / 2
        return [*left[[0, 1, 4]], *right[:2], right[4] - thrust[0] * length / 4e6]

    x = np.linspace(0, 100, 101)
    exact = solve_bvp(slopes, ends, x, np.zeros((5, 101)), [3750], tol=1e-7).sol(100 * AT)
    ours = classical("fixed_r0.1", dead=30, left=0, stiffness_ratio=3)
    assert_close(ours.moment, exact[2], 1e-5)
    assert_close(ours.sag, exact[0], 1e-5)


def test_gradients_hold_for_a_parabola_and_without_load():
    def deflected(x):
        loads = {"dead": x[2], "left": x[3], "load_ratio": x[4], "axial": 4e6}
        return stability.deflection_theory(100, x[0], "fixed", x[1], **loads)[:3]

    derivatives = assert_gradient(deflected, [10, 1e6, 25, 2, 1], rel=1e-5)
    assert np.isfinite(derivatives(np.array([10, 1e6, 0, 0, 1]))).all()


def test_it_lowers_for_cuda():
    def both(rise):
        deflected = stability.deflection_theory(100, rise, "fixed", 1e6, dead=25)
        return deflected.moment, stability.buckling_load(100, rise, 1e6, "fixed")

    assert jax.export.export(jax.jit(both), platforms=["cuda"])(10.0).platforms == ("cuda",)
