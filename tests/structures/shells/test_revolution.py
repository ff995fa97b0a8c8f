"""Domes and tanks against published solutions, closed forms and SciPy's collocation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_bvp
from scipy.interpolate import CubicSpline

from rkopt.formulas import shells
from rkopt.loads import SelfWeight
from rkopt.model.limits import Limits
from rkopt.model.model import Model
from rkopt.parameters.record import Polyline
from rkopt.sections.material import Material
from rkopt.structures.shells import Cap, Dome, Liquid, PlanLoad, Ring, SurfacePressure, Tank

MODULUS = 30e6


def loaded(structure, poisson=0.2, weight=0, liquid=0, depth=1, inside=0, snow=0):
    """Every test sets the same keys, so that each shape of structure compiles once."""
    loads = {
        "own": SelfWeight(),
        "water": Liquid(unit_weight=liquid, depth=depth),
        "gas": SurfacePressure(value=-inside, side="outside"),
    }
    if not isinstance(structure, Tank) or structure.roof:
        loads["snow"] = PlanLoad(value=snow / 2, factor=2)
    material = Material(modulus=MODULUS, poisson=poisson, unit_weight=weight)
    limits = Limits(compression=1e4, tension=1e3, displacement=0.01)
    return Model(structure=structure, material=material, loads=loads, limits=limits)


def cap(radius, degrees, thickness, **keys):
    edge = np.radians(degrees)
    size = {"radius": radius * np.sin(edge), "rise": radius * (1 - np.cos(edge))}
    return Dome(**size, thickness=thickness, **{"edge": "fixed", **keys})


def open_tank(radius, height, thickness, base="fixed"):
    return Tank(radius=radius, height=height, thickness=thickness, base=base)


def closed_tank(thickness, roof_rise, floor_rise, top_ring=1e-6, height=20):
    return Tank(
        radius=10,
        height=height,
        thickness=thickness,
        base="sliding",
        roof=Cap(meridian="ellipsoid", rise=roof_rise, thickness=thickness),
        floor=Cap(rise=floor_rise, thickness=thickness),
        top_ring=Ring(width=top_ring, depth=top_ring),
    )


@pytest.mark.parametrize(
    ("radius", "thickness", "expected"),
    [
        (9, [0.3, 0.3], [53.6043, -92.95102, 462.8983]),
        (10, [0.4, 0.15], [79.14642, -108.3148, 477.7473]),
    ],
)
def test_clamped_tanks(solve, radius, thickness, expected):
    response, _ = solve(loaded(open_tank(radius, 8, thickness), liquid=10, depth=8))
    forces = response.forces_table()
    assert list(forces)[:5] == ["s", "N1", "N2", "M1", "M2"]
    assert_allclose([forces["M1"][0], forces["Q"][0], forces["N2"].max()], expected, rtol=2e-4)


def wall_by_collocation(radius, height, base, top, depth, poisson):
    """(D w″)″ + E t w / R² = p with a clamped base, for E = 1 and a liquid of unit weight."""

    def thickness(x):
        return base + (top - base) * x / height

    def matrix(x, _):
        rates = np.eye(4, k=1)[..., None] + 0 * x
        rates[1, 2], rates[3, 0] = (
            12 * (1 - poisson**2) / thickness(x) ** 3,
            -thickness(x) / radius**2,
        )
        return rates

    def rates(x, state):
        load = np.outer([0, 0, 0, 1], np.maximum(depth - x, 0))
        return np.einsum("ijx,jx->ix", matrix(x, state), state) + load

    def ends(low, high):
        return np.array([*low[:2], *high[2:]])

    x = np.linspace(0, height, 2001)
    solution = solve_bvp(rates, ends, x, np.zeros((4, len(x))), fun_jac=matrix, tol=1e3)
    move, _, moment, _ = solution.y
    return CubicSpline(x, np.array([thickness(x) * move / radius, moment]), axis=1)


@pytest.mark.parametrize("seed", range(12))
def test_random_tanks_from_squat_concrete_to_tall_steel(solve, seed):
    rng = np.random.default_rng(seed)
    radius, height, base = np.exp(rng.uniform(np.log([2, 1.5, 0.008]), np.log([40, 25, 0.6])))
    top, depth = base * rng.uniform(0.25, 1.2), height * min(rng.uniform(0.5, 1.5), 1)
    tank = open_tank(radius, height, [base, top])
    forces = solve(loaded(tank, 0.3, liquid=1, depth=depth))[0].forces_table()
    exact = wall_by_collocation(radius, height, base, top, depth, 0.3)
    dense = exact(np.linspace(0, height, 5001))
    for name, there, everywhere in zip(("N2", "M1"), exact(forces["s"]), dense, strict=True):
        peak = abs(everywhere).max()
        assert_allclose(forces[name], there, atol=1e-3 * peak)
        assert abs(forces[name]).max() == pytest.approx(peak, rel=2e-3)


def test_a_step_in_thickness_is_seen_from_both_sides(solve):
    stepped = Polyline((0.03, 0.03, 0.02, 0.02), at=(0, 0.4, 0.4, 1))
    model = loaded(open_tank(10, 20, stepped, "sliding"), weight=0, inside=1)
    response, assessment = solve(model)
    forces = response.forces_table()
    near = abs(forces["s"] - 8) < 1e-6
    # Two long cylinders that swell differently meet with one movement, slope, moment and shear.
    rate = (3 * 0.96) ** 0.25 / np.sqrt(10 * np.array([0.03, 0.02]))
    rigidity = np.array([0.03, 0.02]) ** 3 / (12 * 0.96)
    side = np.array([1, -1])
    system = [
        [side / (2 * rate**2 * rigidity), 1 / (2 * rate**3 * rigidity)],
        [1 / (rate * rigidity), side / (2 * rate**2 * rigidity)],
    ]
    moment, _ = np.linalg.solve(np.sum(system, axis=-1), [100 / 0.02 - 100 / 0.03, 0])
    assert set(forces["thickness"][near].round(6)) >= {0.02, 0.03}
    assert_allclose(forces["M1"][near], moment, rtol=1e-4)
    assert assessment.volumes["material"] == pytest.approx(2 * np.pi * 10 * (0.24 + 0.24))


def test_granholms_clamped_dome_has_ekstroms_exact_forces(solve):
    forces = solve(loaded(cap(1000, 40, [16, 16]), 0, inside=-1))[0].forces_table()
    at = 1000 * np.radians(np.arange(0, 40, 5))
    n1, n2, m1, m2 = (CubicSpline(forces["s"], forces[n])(at) for n in ("N1", "N2", "M1", "M2"))
    assert_allclose(n1, -np.array([439, 481, 504, 508, 504, 501, 499, 498]), atol=1)
    assert_allclose(n2, -np.array([0, 193, 427, 520, 523, 510, 501, 498]), atol=3)
    assert_allclose(np.delete(m2, 2), [0, 113, 17, -10, -14, -9, -3], atol=1)
    exact = [-2441.991, 124.64, 507.7481, 250.6653, 42.24672, -24.12438, -21.54705, -7.329777]
    assert_allclose(m1, exact, atol=0.01)


def test_tapered_dome(solve):
    response, assessment = solve(loaded(cap(25, 50, [0.2, 0.08]), inside=-10))
    forces = response.forces_table()
    assert_allclose([forces["M1"][0], forces["N1"][0]], [-6.203523, -119.0671], rtol=1e-6)
    edge_stress = 119.0671 / 0.2 + 6 * 6.203523 / 0.2**2
    assert assessment.checks["compression"].utilisation[..., 0].max() * 1e4 == pytest.approx(
        edge_stress
    )


@pytest.mark.parametrize("thinness", [100, 1e4])
def test_the_mesh_follows_the_edge_zone(solve, thinness):
    model = loaded(cap(25, 50, [25 / thinness] * 2), weight=25, snow=0.01)
    coarse, fine = (solve(model, split)[0].forces_table() for split in (1, 4))
    for name in ("N1", "N2", "M1", "M2"):
        assert_allclose(coarse[name], fine[name][::4], atol=1e-3 * abs(fine[name]).max())


def test_a_thin_dome_is_a_membrane_away_from_its_edge(solve):
    forces = solve(loaded(cap(20, 80, [0.002] * 2), weight=1000, snow=3, inside=1))[
        0
    ].forces_table()
    far = forces["s"] > 3
    membrane = shells.sphere_forces(20, forces["slope"], weight=2, plan_load=3, pressure=-1)
    assert_allclose([forces["N1"][far], forces["N2"][far]], np.array(membrane)[:, far], atol=0.01)


def test_a_ring_shares_the_thrust_with_the_edge_of_its_dome(solve):
    """A ring that shrinks just as the membrane does leaves the dome free of bending."""
    radius, edge, thickness = 25, np.radians(120), 0.1
    area = -np.cos(edge) * radius * np.sin(edge) * thickness / 0.8
    ring = Ring(width=area / 0.5, depth=0.5)
    response, assessment = solve(
        loaded(cap(radius, 120, thickness, edge="sliding", ring=ring), inside=-10)
    )
    forces = response.forces_table()
    assert abs(forces["M1"]).max() < 1e-5
    assert_allclose([forces["N1"], forces["N2"]], -125, rtol=1e-6)
    strain = -125 * 0.8 / (MODULUS * thickness)
    assert_allclose([forces["dx"], forces["dy"]], [strain * forces[n] for n in "xy"], atol=1e-9)
    assert response.values["ring_force"] == pytest.approx(strain * MODULUS * area, rel=1e-6)
    assert assessment.checks["ring.compression"].utilisation.max() == pytest.approx(0.1, rel=1e-5)
    sphere = 2 * np.pi * radius**2 * 1.5 * thickness
    assert assessment.volumes["material"] == pytest.approx(
        sphere + 2 * np.pi * 25 * 0.75**0.5 * area
    )


@pytest.mark.parametrize("rise", [10, 5])
def test_a_head_meets_its_cylinder_with_timoshenkos_shear(solve, rise):
    response, _ = solve(loaded(closed_tank(0.002, rise, 3), inside=1))
    wall, roof, _ = response.columns["Q"]
    rate = (3 * 0.96) ** 0.25 / np.sqrt(10 * 0.002)
    assert wall[-1] == pytest.approx(roof[0])
    assert abs(wall[-1]) == pytest.approx((10 / rise) ** 2 / (8 * rate), rel=5e-3)
    assert response.values["vertical_reaction"] == pytest.approx(0, abs=1e-8)


def test_a_heavy_top_ring_clamps_the_wall(solve):
    response, _ = solve(loaded(closed_tank(0.01, 10, 3, top_ring=50), inside=1))
    moment = (1 - 0.2 / 2) * 10 * 0.01 / np.sqrt(12 * 0.96)
    assert response.columns["M1"][0, -1] == pytest.approx(moment, rel=1e-3)


def test_a_domed_floor_tends_to_granholms_joint(solve):
    """The strip method's error is a series in √thickness, so it can be extrapolated away."""
    edge, ratios = np.radians(50), []
    for thickness in (4e-4, 1e-4, 2.5e-5):
        response, _ = solve(loaded(closed_tank(thickness, 5, 10 * np.tan(edge / 2)), 0, inside=1))
        moment, shear = shells.strip_joint(10 / np.sin(edge), thickness, edge, thickness, 1e9, 1e-9)
        wall, _, floor = response.columns["M1"][:, 0]
        ratios.append(
            np.array([wall / moment, floor / moment, response.columns["Q"][0, 0] / shear])
        )
    assert_allclose(np.array([1, -6, 8]) @ ratios / 3, 1, atol=1e-4)


def test_the_support_carries_the_tank_its_snow_and_its_water(solve):
    tank = closed_tank(0.2, 4, 3, top_ring=0.5, height=9)
    response, assessment = solve(loaded(tank, weight=25, liquid=10, depth=9, snow=2))
    water = 900 * np.pi - np.pi * 3 * (300 + 9) / 6
    assert response.values["capacity"] == pytest.approx(water)
    load = 25 * assessment.volumes["material"] + 10 * water + 2 * 100 * np.pi
    assert response.values["vertical_reaction"] * 20 * np.pi == pytest.approx(load)


def test_liquid_above_an_open_wall_fails_a_check(solve):
    _, assessment = solve(loaded(open_tank(9, 8, [0.3, 0.3]), liquid=10, depth=10))
    assert assessment.checks["level"].utilisation.max() == 1.25
