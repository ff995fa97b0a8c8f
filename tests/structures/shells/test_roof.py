"""Membrane roofs against closed forms and statics."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson

from rkopt.formulas import shells
from rkopt.loads import SelfWeight
from rkopt.mechanics.shells.pucher import ChebyshevGrid, stress_function
from rkopt.model.limits import Limits
from rkopt.model.model import Model
from rkopt.sections.material import Material
from rkopt.structures.shells import Edges, FoundForm, HeightGrid, Hypar, PlanLoad, Rib, Roof


def roof(surface, length, width, snow=0, weight=0, **keys):
    return Model(
        structure=Roof(
            length=length,
            width=width,
            surface=surface,
            thickness=0.1,
            edge_members=Rib(area=0.2),
            **keys,
        ),
        material=Material(modulus=30e6, poisson=0.2, unit_weight=10 * weight),
        loads={"own": SelfWeight(), "snow": PlanLoad(value=snow)},
        limits=Limits(compression=1e4, tension=1e3, buckling=1),
    )


def grid_of(rise_x, rise_y, twist=0.0, bulge=0.0):
    u, v = np.meshgrid(np.linspace(-1, 1, 5), np.linspace(-1, 1, 5))
    heights = -rise_x * u**2 - rise_y * v**2 + twist * u * v - bulge * (u**4 + u**3)
    return HeightGrid(heights=heights)


def saddle(snow, weight):
    edges = Edges(left="held", back="held")
    return roof(Hypar(rise=6), 24, 16, snow, weight, edges=edges, tie=Rib(area=0.01))


def test_the_grid_solver_matches_the_series_on_a_square():
    u, v = np.array([0, 0.5, 0.5, 0.25]), np.array([0, 0, 0.5, 0.75])
    grid, curvature = ChebyshevGrid(12.0, 12.0), -2 * 0.385 / 36
    forces = jax.jit(
        lambda load: grid.forces(stress_function(grid, (curvature, curvature, 0.0), load), u, v)
    )(2.0)
    exact = shells.paraboloid_forces(12, 12, 0.385, 0.385, 2, 6 * u, 6 * v)
    assert_allclose(forces, exact, rtol=1e-4, atol=1e-8)


def test_an_oblong_paraboloid_up_to_its_corner_zones(solve):
    response, assessment = solve(roof(grid_of(2, 1), 24, 16, snow=2))
    forces = response.forces_table()
    outside = np.minimum(abs(forces["x"]) / 12, abs(forces["y"]) / 8) < 0.9001
    exact = np.array(shells.paraboloid_forces(24, 16, 2, 1, 2, forces["x"], forces["y"]))
    found = np.array([forces[name] for name in ("nx", "ny", "nxy")])
    assert_allclose(found[:, outside], exact[:, outside], atol=5e-3 * abs(exact[:, outside]).max())
    assert abs(found[2]).max() == pytest.approx(abs(exact[2, outside]).max(), rel=5e-3)
    assert assessment.checks["curvature"].utilisation.max() < 1
    assert assessment.checks["edge_members.tension"].utilisation.min() > -1e-9


def test_a_lopsided_dome_hangs_its_whole_load_on_its_edges(solve):
    model = roof(grid_of(2, 1.5, 0.3, 0.2), 24, 16, snow=1, weight=2)
    response, assessment = solve(model)
    x, y, z, nx, ny, nxy = (response.columns[n][:, 0] for n in ("x", "y", "z", "nx", "ny", "nxy"))
    assert_allclose([nx[4:-4, 0], nx[4:-4, -1], ny[0, 4:-4], ny[-1, 4:-4]], 0, atol=0.05)
    # Vertical balance of the part inside the corner zones' borders.
    q, p = np.gradient(z, y[:, 0], x[0], edge_order=2)
    inner = (slice(4, -4),) * 2
    across_x, across_y = (nx * p + nxy * q)[inner], (ny * q + nxy * p)[inner]
    xs, ys = x[0, 4:-4], y[4:-4, 0]
    lift = simpson(across_x[:, -1] - across_x[:, 0], x=ys) + simpson(
        across_y[-1] - across_y[0], x=xs
    )
    load = simpson(simpson((1 + 2 * np.sqrt(1 + p**2 + q**2))[inner], x=xs), x=ys)
    assert lift == pytest.approx(load, rel=3e-3)
    assert assessment.sound


def test_a_trial_shape_beyond_zero_curvature_stays_finite_and_fails_its_check(solve):
    _, assessment = solve(roof(grid_of(2, -0.5), 24, 16, snow=2))
    assert assessment.checks["curvature"].utilisation.max() > 1
    assert all(np.isfinite(check.utilisation).all() for check in assessment.checks.values())


def test_a_hypar_under_snow_is_in_pure_shear(solve):
    response, assessment = solve(saddle(snow=2, weight=0))
    twist = 6 / (2 * 12 * 8)
    shear = 2 / (2 * twist)
    assert_allclose(response.columns["nxy"], shear)
    assert response.values["edge_force"] == pytest.approx(-shear * np.hypot(24, 6))
    assert response.values["thrust"] == pytest.approx(shear * np.hypot(24, 16))
    reissner = 30e6 * 0.1**2 * twist / np.sqrt(3 * 0.96)
    middle = assessment.checks["buckling"].utilisation[:, 5, 0, 20].max()
    assert middle == pytest.approx(shear / (0.1 * reissner), rel=1e-3)
    x, y = (response.columns[name][:, 0] for name in "xy")
    area = simpson(simpson(np.sqrt(1 + twist**2 * (x**2 + y**2)), x=x[0]), x=y[:, 0])
    ribs = 0.4 * (np.hypot(24, 6) + np.hypot(16, 6)) + 0.01 * np.hypot(24, 16)
    assert assessment.volumes["material"] == pytest.approx(0.1 * area + ribs, rel=1e-6)


def test_a_hypars_weight_presses_only_on_its_held_edges(solve):
    columns = solve(saddle(snow=0, weight=2))[0].columns
    x, y, nx, ny, nxy = (columns[name][:, 0] for name in ("x", "y", "nx", "ny", "nxy"))
    assert_allclose([nx[:, -1], ny[0]], 0, atol=1e-12)
    (_, nx_x), (ny_y, _), (nxy_y, nxy_x) = (
        np.gradient(force, y[:, 0], x[0], edge_order=2) for force in (nx, ny, nxy)
    )
    assert_allclose([nx_x + nxy_y, ny_y + nxy_x], 0, atol=1e-4)


def found(thrust, snow, weight):
    return roof(FoundForm(thrust_x=thrust, thrust_y=thrust), 20, 20, snow, weight, edges="held")


def test_form_finding_on_a_square(solve):
    response, assessment = solve(found(30, snow=3, weight=0))
    assert response.values["rise"] == pytest.approx(2.946854, rel=1e-6)
    assert response.values["thrust"] == pytest.approx(600)
    assert assessment.sound


def test_form_finding_follows_self_weight_until_the_thrust_is_too_small(solve):
    response, assessment = solve(found(30, snow=0, weight=3))
    x, y, z = (response.columns[name][6:-6, 0, 6:-6] for name in "xyz")
    step = x[0, 1] - x[0, 0]
    laplacian = (np.diff(z, 2, axis=0)[:, 1:-1] + np.diff(z, 2, axis=1)[1:-1]) / step**2
    stretch = np.sqrt(1 + np.sum(np.square(np.gradient(z, y[:, 0], x[0])), axis=0))
    assert_allclose(-30 * laplacian, 3 * stretch[1:-1, 1:-1], rtol=5e-3)
    assert assessment.sound
    assert not solve(found(2, snow=0, weight=3))[1].sound
