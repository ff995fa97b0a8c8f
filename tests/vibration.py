"""What the tests of vibration in the plane and across it share."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt.experiment import loads
from rkopt.parameters.packing import pack
from rkopt.search.problem import problem_of


def model_of(text, *overrides):
    return loads(text, overrides).model


def heavy(test):
    return pytest.mark.slow(pytest.mark.guard(test))


def assert_true_slopes(model, measure, rtol=1e-5):
    """Along a seeded direction among all the model's numbers."""
    layout, numbers = pack(model)
    problem = problem_of(layout)
    direction = np.asarray(numbers) * np.random.default_rng(0).uniform(-1, 1, len(numbers))

    def measured(numbers):
        filled = problem.filled(numbers)
        return measure(filled.structure.solve(filled, problem.mesh.refined()).response())

    both = jax.jit(jax.value_and_grad(measured))
    (above, _), (below, _) = (both(numbers + step * direction) for step in (1e-5, -1e-5))
    slope = both(numbers)[1] @ direction
    assert float(slope) == approx(float(above - below) / 2e-5, rel=rtol)
