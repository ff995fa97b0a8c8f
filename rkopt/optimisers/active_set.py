"""The step of sequential quadratic programming, where the limits that bind are nearly known.

Near a solved neighbour the rows of A·d ≤ b that are active, bounds included, seldom change from
one step to the next. With them known, the QP of `quadratic` is one linear solve. They are held by
an augmented Lagrangian with a stiff weight w, which also copes with rows that repeat each other:

    (B + w·Aᵀ·A)·d = Aᵀ·(w·b - λ₀) - g,   and   λ = λ₀ + w·(A·d - b),

over the active rows alone, where λ₀ are the last multipliers. If another row is then broken, or a
multiplier is negative, the worst of each changes sides. That takes about two solves, where the
interior-point method takes ten. But it need not end, so that method takes over when it does not.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.linalg import cho_solve
from jaxtyping import Array, Bool, Float, Int

from rkopt.optimisers.programme import (
    Hessian,
    Linearisation,
    PerConstraint,
    PerVariable,
    rounding_error,
)
from rkopt.optimisers.quadratic import elastic_step
from rkopt.parameters.units import Number

_MOST_SOLVES = 8
"""A guess that so many exchanges do not mend is going round in a circle, or was far off."""
_ROWS_A_VARIABLE = 2
"""The most that a solve takes. One would do, but for rows that repeat each other."""
_SOFTNESS_POWER = 0.5
"""1/w is ε to this power, so that the rows give way no more than rounding spoils the solve."""
_MOST_GIVEN = 1e-6
"""Rows that give way by more than this cannot all be met, or have far larger multipliers."""
_BINDING = 1e-6
"""A multiplier above this, or a bound nearer than this, is first taken to be active."""


class _Qp(NamedTuple):
    """B, g, A, b and λ₀. The rows are the constraints, and the upper and lower bounds."""

    hessian: Hessian
    gradient: PerVariable
    matrix: Float[Array, "rows variables"]
    rhs: Float[Array, " rows"]
    prior: Float[Array, " rows"]


class _Guess(NamedTuple):
    active: Bool[Array, " rows"]
    """For the next solve."""
    step: PerVariable
    multipliers: Float[Array, " rows"]
    right: Bool[Array, ""]
    """Whether the step and the multipliers meet the KKT conditions."""
    solves: Int[Array, ""]


def warm_step(
    linearisation: Linearisation,
    curvature: Hessian,
    lower: PerVariable,
    upper: PerVariable,
    penalty: Number,
    last_multipliers: PerConstraint,
) -> tuple[Float[Array, " variables"], Float[Array, " constraints"]]:
    """The same as `elastic_step`, and sooner if the last multipliers show what binds."""
    if rounding_error(lower) ** _SOFTNESS_POWER > _MOST_GIVEN:  # as in single precision
        return elastic_step(linearisation, curvature, lower, upper, penalty)
    identity = jnp.eye(len(lower))
    qp = _Qp(
        hessian=curvature,
        gradient=linearisation.gradient,
        matrix=jnp.vstack([linearisation.jacobian, identity, -identity]),
        rhs=jnp.concatenate([-linearisation.constraints, upper, -lower]),
        prior=jnp.pad(last_multipliers, (0, 2 * len(lower))),
    )
    active = jnp.concatenate([last_multipliers > _BINDING, upper < _BINDING, -lower < _BINDING])
    first = _Guess(active, jnp.zeros_like(lower), qp.prior, jnp.array(False), jnp.array(0))
    last = jax.lax.while_loop(_unfinished, partial(_exchange, qp), first)

    multipliers = jnp.maximum(last.multipliers[: len(last_multipliers)], 0)
    # Multipliers that add up to the penalty mean that it is cheaper to break the limits.
    solved = last.right & (multipliers.sum() < penalty)
    return jax.lax.cond(
        solved,
        lambda: (jnp.clip(last.step, lower, upper), multipliers),
        lambda: elastic_step(linearisation, curvature, lower, upper, penalty),
    )


def _unfinished(guess: _Guess) -> Bool[Array, ""]:
    return ~guess.right & (guess.solves < _MOST_SOLVES)


def _exchange(qp: _Qp, guess: _Guess) -> _Guess:
    """Solve with the rows that are guessed, and mend the guess."""
    softness = rounding_error(qp.rhs) ** _SOFTNESS_POWER
    most = min(len(qp.rhs), _ROWS_A_VARIABLE * len(qp.gradient))
    _, chosen = jax.lax.top_k(guess.active.astype(jnp.float32), most)
    active = jnp.zeros_like(guess.active).at[chosen].set(guess.active[chosen])
    weights = active / softness
    prior = active * qp.prior

    matrix = qp.matrix[chosen]
    normal = qp.hessian + (matrix.T * weights[chosen]) @ matrix
    factor = jax.lax.linalg.cholesky(normal, symmetrize_input=False)
    step = cho_solve((factor, True), (weights * qp.rhs - prior)[chosen] @ matrix - qp.gradient)

    excess = qp.matrix @ step - qp.rhs
    multipliers = prior + weights * excess
    of_inactive = jnp.where(active, 0, excess)
    rows = jnp.arange(len(excess))
    enters = (rows == of_inactive.argmax()) & (of_inactive > softness)
    leaves = (rows == multipliers.argmin()) & (multipliers < -softness)
    changes = enters | leaves
    right = ~changes.any() & (excess <= _MOST_GIVEN).all()
    return _Guess(active ^ changes, step, multipliers, right, guess.solves + 1)
