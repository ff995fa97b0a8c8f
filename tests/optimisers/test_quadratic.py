"""The elastic QP, against its own KKT conditions and against SciPy's SLSQP."""

from typing import NamedTuple

import jax
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

from rkopt.optimisers import active_set
from rkopt.optimisers.programme import Linearisation
from rkopt.optimisers.quadratic import elastic_step

VARIABLES = 5
CONSTRAINTS = 12
solve = jax.jit(elastic_step)
solve_warm = jax.jit(active_set.warm_step)


class Qp(NamedTuple):
    here: Linearisation
    curvature: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    penalty: float

    def violation(self, step):
        return (self.here.constraints + self.here.jacobian @ step).max(initial=0.0)

    def value(self, step):
        quadratic = self.here.gradient @ step + step @ self.curvature @ step / 2
        return quadratic + self.penalty * self.violation(step)


def random_qp(seed, case):
    random = np.random.default_rng(seed)
    root = random.normal(size=(VARIABLES, VARIABLES))
    jacobian = random.normal(size=(CONSTRAINTS, VARIABLES))
    constraints = -random.uniform(0, 0.5, CONSTRAINTS)
    lower = -random.uniform(0.1, 1, VARIABLES)
    if case == "infeasible":
        jacobian[1] = -jacobian[0]
        constraints[:2] = 0.3
    if case == "degenerate":  # each limit twice, as in a symmetric structure, and a start on bounds
        jacobian[6:] = jacobian[:6]
        constraints[6:] = constraints[:6]
        lower[:2] = 0
    here = Linearisation(np.zeros(()), constraints, random.normal(size=VARIABLES), jacobian)
    curvature = 0.1 * root @ root.T + 0.01 * np.eye(VARIABLES)
    return Qp(here, curvature, lower, random.uniform(0.1, 1, VARIABLES), 30.0)


def scipys_step(qp):
    """In the step and the violation together."""
    rows = np.hstack([-qp.here.jacobian, np.ones((len(qp.here.constraints), 1))])
    # Over the penalty, since SLSQP loses accuracy where the gradient is far from 1.
    gradient = np.append(qp.here.gradient, qp.penalty) / qp.penalty
    hessian = np.pad(qp.curvature, (0, 1)) / qp.penalty
    found = minimize(
        lambda z: (gradient @ z + z @ hessian @ z / 2, gradient + hessian @ z),
        np.append(np.zeros(VARIABLES), 1.0),
        jac=True,
        method="SLSQP",
        bounds=[*zip(qp.lower, qp.upper, strict=True), (0, None)],
        constraints=LinearConstraint(rows, lb=qp.here.constraints),
        options={"ftol": 1e-15, "maxiter": 500},
    )
    return found.x[:-1]


CASES = pytest.mark.parametrize("case", ["feasible", "infeasible", "degenerate"])


@CASES
@pytest.mark.parametrize("seed", range(8))
def test_the_step_meets_the_kkt_conditions(seed, case):
    qp = random_qp(seed, case)
    step, multipliers = jax.device_get(solve(*qp))
    violation = qp.violation(step)
    gradient = qp.here.gradient + qp.curvature @ step + multipliers @ qp.here.jacobian
    slacks = violation - qp.here.constraints - qp.here.jacobian @ step

    assert (qp.lower <= step).all() and (step <= qp.upper).all() and (multipliers >= 0).all()
    np.testing.assert_allclose(np.clip(step - gradient, qp.lower, qp.upper), step, atol=1e-6)
    assert multipliers @ slacks < 1e-7
    if case == "infeasible":
        assert violation == pytest.approx(0.3, abs=1e-7)
        assert multipliers.sum() == pytest.approx(qp.penalty, rel=1e-6)
    else:
        assert violation < 1e-8 and multipliers.sum() < qp.penalty


@CASES
@pytest.mark.parametrize("seed", range(8))
def test_the_step_is_the_one_that_scipy_finds(seed, case):
    qp = random_qp(seed, case)
    step, _ = jax.device_get(solve(*qp))
    expected = scipys_step(qp)
    assert qp.value(step) == pytest.approx(qp.value(expected), abs=1e-6)
    np.testing.assert_allclose(step, expected, atol=1e-5)


def test_without_constraints_it_is_newtons_step_within_the_bounds():
    here = Linearisation(np.zeros(()), np.zeros(0), np.array([1.0, -8.0]), np.zeros((0, 2)))
    step, multipliers = solve(here, np.diag([4.0, 2.0]), -np.ones(2), np.ones(2), 30.0)
    np.testing.assert_allclose(step, [-0.25, 1], atol=1e-8)
    assert multipliers.shape == (0,)


def test_a_solve_that_breaks_down_still_gives_a_step_within_the_bounds():
    qp = random_qp(0, "feasible")
    step, _ = solve(*qp._replace(curvature=np.full_like(qp.curvature, np.nan)))
    assert ((qp.lower <= step) & (step <= qp.upper)).all()


@CASES
@pytest.mark.parametrize("seed", range(8))
def test_a_guess_at_the_active_set_changes_no_step_however_wrong_it_is(seed, case):
    qp = random_qp(seed, case)
    expected, multipliers = jax.device_get(solve(*qp))
    for guess in (multipliers, np.zeros(CONSTRAINTS), np.ones(CONSTRAINTS)):
        step, found = jax.device_get(solve_warm(*qp, guess))
        np.testing.assert_allclose(step, expected, atol=1e-5)
        assert (found >= 0).all()
        jacobian = qp.here.jacobian
        np.testing.assert_allclose(found @ jacobian, multipliers @ jacobian, atol=1e-4)


def test_a_near_guess_seldom_needs_the_interior_point_method(monkeypatch):
    def fail(here, _, lower, *__):
        return lower * np.nan, here.constraints

    monkeypatch.setattr(active_set, "elastic_step", fail)
    alone = jax.jit(lambda *arguments: active_set.warm_step(*arguments))
    solved = []
    for seed in range(20):
        qp = random_qp(seed, "feasible")._replace(lower=-np.full(5, 99.0), upper=np.full(5, 99.0))
        _, multipliers = solve(*qp)
        moved = qp._replace(here=qp.here._replace(gradient=qp.here.gradient + 0.05))
        solved.append(np.allclose(alone(*moved, multipliers)[0], solve(*moved)[0], atol=1e-5))
    assert sum(solved) >= 18


@pytest.mark.parametrize("offset", [0.0, 0.05])
def test_the_near_rows_of_many_give_the_step_of_them_all(offset):
    """Many rows that face away seem the nearest, so one choice of rows is not enough."""
    for seed in range(5):
        qp = random_qp(seed, "feasible")
        random = np.random.default_rng(seed)
        jacobian = random.normal(size=(1000, VARIABLES))
        constraints = offset - random.uniform(0.02, 1, 1000)
        jacobian[:400] = qp.here.gradient + 0.01 * jacobian[:400]
        constraints[:400] /= 10
        qp = qp._replace(here=qp.here._replace(constraints=constraints, jacobian=jacobian))

        step, multipliers = map(np.asarray, solve(*qp))
        assert qp.value(step) == pytest.approx(qp.value(scipys_step(qp)), abs=1e-6)
        slope = qp.here.gradient + qp.curvature @ step + multipliers @ jacobian
        assert np.clip(step - slope, qp.lower, qp.upper) == pytest.approx(step, abs=1e-5)
