"""Each optimiser on its own, with no scaling, further starts or re-check around it.

The numbered problems are Hock and Schittkowski's. Each is a quadratic objective under quadratic
constraints in four variables, so that one compilation for each optimiser serves them all.
"""

from functools import cache, partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from rkopt.optimisers import Adam, Lbfgs, Optimiser, Slsqp, Sqp
from rkopt.optimisers.programme import Programme, is_level, linearise, log_compress, log_expand

OPTIMISERS = pytest.mark.parametrize(
    "optimiser", [Sqp(), Slsqp(), Lbfgs(), Adam()], ids=lambda optimiser: optimiser.kind
)
UPPER = np.full(4, 2.0)


def quadratic(constant, linear, squares=(0, 0, 0, 0), products=()):
    """The coefficients of constant + linear·x + squares·x², plus a·x[i]·x[j] for each (i, j, a)."""
    matrix = np.diag(np.array(squares, float))
    for i, j, factor in products:
        matrix[i, j] = factor
    return float(constant), np.array(linear, float), matrix


class Known(NamedTuple):
    functions: list
    """The objective and three constraints."""
    lower: float
    upper: float
    start: list
    optimum: list | None = None
    multipliers: list | None = None
    scale: float = 10.0
    """All functions are divided by it, which leaves the multipliers as they are."""


SLACK = quadratic(-10, [0, 0, 0, 0])
PROBLEMS = {
    # Beale's, with a fourth variable that has a minimum of its own.
    "35": Known(
        [
            quadratic(9, [-8, -6, -4, -2], [2, 2, 1, 1], [(0, 1, 2), (0, 2, 2)]),
            quadratic(-3, [1, 1, 2, 0]),
            SLACK,
            SLACK,
        ],
        lower=0.0,
        upper=3.0,
        start=[0.5, 0.5, 0.5, 0.5],
        optimum=[4 / 3, 7 / 9, 4 / 9, 1],
        multipliers=[2 / 9, 0, 0],
        scale=3.0,
    ),
    # Rosen and Suzuki's: two curved constraints are active, and one is not.
    "43": Known(
        [
            quadratic(0, [-5, -5, -21, 7], [1, 1, 2, 1]),
            quadratic(-8, [1, -1, 1, -1], [1, 1, 1, 1]),
            quadratic(-10, [-1, 0, 0, -1], [1, 2, 1, 2]),
            quadratic(-5, [2, -1, 0, -1], [2, 1, 1, 0]),
        ],
        lower=-3.0,
        upper=3.0,
        start=[0, 0, 0, 0],
        optimum=[0, 1, 2, -1],
        multipliers=[1, 0, 2],
        scale=20.0,
    ),
    # One constraint and one bound are active.
    "76": Known(
        [
            quadratic(0, [-1, -3, 1, -1], [1, 0.5, 1, 0.5], [(0, 2, -1), (2, 3, 1)]),
            quadratic(-5, [1, 2, 1, 1]),
            quadratic(-4, [3, 1, 2, -1]),
            quadratic(1.5, [0, -1, -4, 0]),
        ],
        lower=0.0,
        upper=3.0,
        start=[0.5, 0.5, 0.5, 0.5],
        optimum=[3 / 11, 23 / 11, 0, 6 / 11],
        multipliers=[5 / 11, 0, 0],
        scale=3.0,
    ),
}
CONTRARY = Known(
    [
        quadratic(0, [0, 0, 0, 0], [1, 1, 1, 1]),
        quadratic(-1, [1, 0, 0, 0]),
        quadratic(2, [-1, 0, 0, 0]),
        SLACK,
    ],
    lower=-3.0,
    upper=3.0,
    start=[0.5, 0.5, 0.5, 0.5],
    scale=3.0,
)
"""x ≤ 1 and x ≥ 2."""


def evaluate(numbers, point):
    (constant, linear, matrix), lower, upper, scale = numbers
    x = lower + (upper - lower) * point / UPPER
    values = (constant + linear @ x + matrix @ x @ x) / scale
    return values[0], values[1:]


@jax.jit
def compiled_linearise(numbers, point):
    return linearise(partial(evaluate, numbers), point)


@cache
def minimiser(optimiser):
    def minimise(numbers, state):
        functions = partial(evaluate, numbers)
        programme = Programme(functions, partial(compiled_linearise, numbers), UPPER)
        return optimiser.minimise(programme, state)

    return jax.jit(minimise) if optimiser.traced else minimise


def run(optimiser, known, state=None):
    """The state at the end, and its point in the problem's own variables."""
    coefficients = tuple(np.stack(parts) for parts in zip(*known.functions, strict=True))
    numbers = coefficients, known.lower, known.upper, known.scale
    width = known.upper - known.lower
    if state is None:
        state = optimiser.first_state(UPPER * (np.array(known.start) - known.lower) / width, 3)
    state = jax.device_get(minimiser(optimiser)(numbers, state))
    return state, known.lower + width * state.point / UPPER


@OPTIMISERS
@pytest.mark.parametrize("name", PROBLEMS)
def test_known_optima_and_their_multipliers_are_found(optimiser, name):
    known = PROBLEMS[name]
    state, x = run(optimiser, known)
    assert state.settled and 0 < state.steps < optimiser.iterations
    np.testing.assert_allclose(x, known.optimum, atol=2e-3)
    np.testing.assert_allclose(state.multipliers, known.multipliers, atol=1e-2)
    assert state.constraints.max() <= 2 * optimiser.tolerance
    assert state.history[state.steps - 1, 1] == state.constraints.max()


@OPTIMISERS
def test_contrary_limits_end_settled_and_outside(optimiser):
    state, x = run(optimiser, CONTRARY)
    assert state.settled and state.constraints.max() >= 0.5 / CONTRARY.scale - 1e-9
    if optimiser.traced:  # SciPy gives up wherever it happens to be
        assert x[0] == pytest.approx(1.5, abs=1e-2)


@OPTIMISERS
def test_a_state_that_is_passed_back_carries_on_to_a_changed_optimum(optimiser):
    known = PROBLEMS["35"]
    first, _ = run(optimiser, known)
    objective, _, *others = known.functions
    relaxed = known._replace(functions=[objective, quadratic(-5, [1, 1, 2, 0]), *others])
    second, x = run(optimiser, relaxed, first)
    assert second.settled and second.steps > first.steps
    np.testing.assert_array_equal(second.history[: first.steps], first.history[: first.steps])
    np.testing.assert_allclose(x, 1, atol=2e-3)
    np.testing.assert_allclose(second.multipliers, 0, atol=1e-3)


def test_an_optimiser_must_say_how_it_minimises():
    with pytest.raises(TypeError, match="abstract"):
        Optimiser()


def test_large_multipliers_excuse_a_larger_slope():
    slope = jnp.array(0.02)
    assert not is_level(slope, np.array([1.0, 1.0]), 1e-4)
    assert is_level(slope, np.array([4.0, 4.0]), 1e-4)


def test_compressing_keeps_the_limits_and_can_be_undone():
    constraints = np.array([-2.0, 0.0, 1e-3, 1e6])
    compressed = log_compress(constraints)
    np.testing.assert_array_equal(np.sign(compressed), np.sign(constraints))
    np.testing.assert_allclose(log_expand(compressed), constraints)
    assert compressed.max() < 14 and np.isfinite(log_compress(-np.inf))
