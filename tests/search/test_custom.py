import jax.numpy as jnp
import numpy as np
import pytest

from rkopt import Adam, InputError, Lbfgs, Slsqp, Sqp, minimise


@pytest.mark.parametrize("optimiser", [Sqp(), Slsqp(), Lbfgs(), Adam()], ids=lambda o: o.kind)
def test_hock_and_schittkowskis_problem_71(optimiser):
    found = minimise(
        lambda x: x[0] * x[3] * x[:3].sum() + x[2],
        np.array([1.0, 5.0, 5.0, 1.0]),
        bounds=(1, 5),
        constraints=lambda x: [25 - x.prod(), x @ x - 40],
        optimiser=optimiser,
    )
    assert found.status == "optimal" and found.objective == pytest.approx(17.01402, rel=5e-4)
    np.testing.assert_allclose(found.variables, [1, 4.743, 3.82115, 1.37941], rtol=1e-2)
    np.testing.assert_allclose(found.shadow_prices, [0.55229, 0.16147], rtol=2e-2)


def test_units_do_not_matter_and_variables_keep_their_tree():
    """The stiffest rectangle in a log of 0.4 m, with a sag of microns and a limit in mm²."""
    found = minimise(
        lambda beam: 1e-9 / (beam["width"] * beam["depth"] ** 3),
        {"width": 0.002, "depth": 0.002},
        bounds=(0.001, {"width": 1.0, "depth": 2.0}),
        constraints=lambda beam: 1e6 * (beam["width"] ** 2 + beam["depth"] ** 2 - 0.16),
        optimiser=Sqp(starts=1),
    )
    assert found.status == "optimal"
    assert found.variables == pytest.approx({"width": 0.2, "depth": 0.2 * 3**0.5}, rel=1e-3)


def test_rosenbrocks_valley_needs_no_constraints():
    found = minimise(
        lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2,
        np.array([-1.2, 1.0]),
        bounds=(-2, 2),
        optimiser=Sqp(starts=1),
    )
    assert found.status == "optimal"
    np.testing.assert_allclose(found.variables, 1, atol=1e-3)


def test_contrary_limits_are_infeasible_and_nan_is_stepped_around():
    found = minimise(
        lambda x: -jnp.sqrt(2.5 - x), 0.0, bounds=(-5, 5), constraints=lambda x: [x - 1, 2 - x]
    )
    assert found.status == "infeasible" and 1 <= found.variables <= 2


@pytest.mark.parametrize(
    "bounds, key", [((0, np.inf), "bounds"), ((0, np.ones(3)), "bounds"), ((2, 3), "start")]
)
def test_bad_bounds_are_refused(bounds, key):
    with pytest.raises(InputError) as refusal:
        minimise(jnp.sum, np.ones(2), bounds=bounds)
    assert refusal.value.key == key
