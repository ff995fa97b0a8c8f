import numpy as np

from rkopt.optimisers.bfgs import damped_update

CURVATURE = np.array([[2.0, 0.5], [0.5, 1.0]])
STEP = np.array([0.3, -0.1])


def test_an_update_meets_the_secant_equation():
    change = np.array([0.9, 0.2])
    np.testing.assert_allclose(damped_update(CURVATURE, STEP, change) @ STEP, change)


def test_negative_curvature_is_damped_to_a_fifth_of_what_was_expected():
    updated = damped_update(CURVATURE, STEP, -STEP)
    assert np.linalg.eigvalsh(updated).min() > 0
    np.testing.assert_allclose(STEP @ updated @ STEP, 0.2 * STEP @ CURVATURE @ STEP)


def test_a_step_into_nan_teaches_nothing():
    np.testing.assert_array_equal(damped_update(CURVATURE, STEP, np.full(2, np.nan)), CURVATURE)
