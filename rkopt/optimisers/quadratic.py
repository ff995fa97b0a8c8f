"""The step of sequential quadratic programming, by Mehrotra's interior-point method.

Fletcher's elastic quadratic programme (QP) in the step d and the violation v is

    minimise  g·d + d·B·d/2 + penalty·v
    with      c + J·d ≤ v,   lower ≤ d ≤ upper   and   v ≥ 0.

Thanks to v it always has a solution, however far off the limits are. With z = (d, v) it takes the
standard form: minimise q·z + z·H·z/2 with A·z ≤ b. Slacks s and multipliers λ, both positive, turn
its KKT conditions into

    dual residual      r_d = H·z + q + λ·A = 0
    primal residual    r_p = A·z + s - b   = 0
    complementarity    r_c = s λ           = 0   in each row.

Newton's step for these, with Δs and Δλ eliminated, is

    (H + Aᵀ·diag(λ/s)·A)·Δz = ((r_c - λ r_p)/s)·A - r_d
    Δs = -r_p - A·Δz
    Δλ = -(r_c + λ Δs)/s.

Each iteration solves it twice with one factorisation. The predictor shows how far the gap s·λ
could fall. The corrector then aims at s λ = σ s·λ/rows, with σ = (predicted gap/gap)³, and allows
for the predictor's second-order term Δs Δλ.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.linalg import cho_solve
from jaxtyping import Array, Bool, Float, Int

from rkopt.optimisers.near_rows import solved_by_near_rows
from rkopt.optimisers.programme import Hessian, Linearisation, PerVariable, choose, rounding_error
from rkopt.parameters.units import Number

_MOST_STEPS = 40
"""Far more than the method usually takes. It only ends a solve that rounding has stalled."""
_ACCURACY_POWER = 0.6
"""The gap must fall to ε to this power, 4e-10 in float64. Much lower, λ/s ruins the matrix."""
_DUAL_WEIGHT = 1e-2
"""The dual residual may stay larger than the gap, as it carries the rounding of that matrix."""
_REGULARISATION = 100
"""The diagonal grows by so many ε, so that rounding cannot make the matrix indefinite."""
_TO_BOUNDARY = 0.995
"""The share of the longest step that is taken, which keeps s and λ strictly positive."""
_FIRST_MARGIN = 0.01
"""v starts so far above the present violation, to be inside the limits."""
_LEAST_FIRST_SLACK = 1e-3
"""A row that the start touches or breaks gets this slack, and a primal residual instead."""
_FIRST_PRODUCT = 0.003
"""s λ starts equal in all rows, as on the central path, and small, as steps mostly are."""


class _StandardForm(NamedTuple):
    """H, q, A and b. The rows are the constraints, the upper and lower bounds, and v ≥ 0."""

    hessian: Float[Array, "unknowns unknowns"]
    gradient: Float[Array, " unknowns"]
    matrix: Float[Array, "rows unknowns"]
    rhs: Float[Array, " rows"]


class _PrimalDual(NamedTuple):
    """z, s and λ, or a change in them."""

    unknowns: Float[Array, " unknowns"]
    slacks: Float[Array, " rows"]
    multipliers: Float[Array, " rows"]

    def gap(self) -> Float[Array, ""]:
        return self.slacks @ self.multipliers

    def longest_step(self, change: "_PrimalDual") -> Float[Array, ""]:
        """The share of a change, at most 1, at which a slack or a multiplier reaches zero."""
        slacks_fall = -change.slacks / self.slacks
        multipliers_fall = -change.multipliers / self.multipliers
        return 1 / jnp.maximum(slacks_fall, multipliers_fall).max(initial=1.0)

    def moved(self, change: "_PrimalDual", length: Float[Array, ""]) -> "_PrimalDual":
        return _PrimalDual(
            self.unknowns + length * change.unknowns,
            self.slacks + length * change.slacks,
            self.multipliers + length * change.multipliers,
        )


def elastic_step(
    linearisation: Linearisation,
    curvature: Hessian,
    lower: PerVariable,
    upper: PerVariable,
    penalty: Number,
) -> tuple[Float[Array, " variables"], Float[Array, " constraints"]]:
    """The step d of the elastic QP, and the multipliers of its constraints.

    The bounds must enclose zero, and the curvature B must be positive definite.
    """
    solve = partial(_interior_point_step, curvature, lower, upper, penalty)
    return solved_by_near_rows(solve, linearisation)


def _interior_point_step(
    curvature: Hessian,
    lower: PerVariable,
    upper: PerVariable,
    penalty: Number,
    linearisation: Linearisation,
) -> tuple[Float[Array, " variables"], Float[Array, " constraints"]]:
    qp = _standard_form(linearisation, curvature, lower, upper, penalty)
    unknowns = jnp.append((lower + upper) / 2, linearisation.violation() + _FIRST_MARGIN)
    slacks = jnp.maximum(qp.rhs - qp.matrix @ unknowns, _LEAST_FIRST_SLACK)
    # Where the limits can be met, the multiplier of v ≥ 0 ends near the penalty.
    multipliers = (_FIRST_PRODUCT / slacks).at[-1].set(penalty)
    start = _PrimalDual(unknowns, slacks, multipliers)

    carry = start, jnp.array(0)
    end, _ = jax.lax.while_loop(partial(_unfinished, qp), partial(_iterate, qp), carry)
    step = jnp.clip(end.unknowns[:-1], lower, upper)
    return step, end.multipliers[: len(linearisation.constraints)]


def _standard_form(
    linearisation: Linearisation,
    curvature: Hessian,
    lower: PerVariable,
    upper: PerVariable,
    penalty: Number,
) -> _StandardForm:
    constraints, variables = linearisation.jacobian.shape
    identity = jnp.eye(variables + 1)
    elastic_rows = jnp.hstack([linearisation.jacobian, -jnp.ones((constraints, 1))])
    return _StandardForm(
        hessian=jnp.pad(curvature, (0, 1)),
        gradient=jnp.append(linearisation.gradient, penalty),
        matrix=jnp.vstack([elastic_rows, identity[:-1], -identity]),
        rhs=jnp.concatenate([-linearisation.constraints, upper, -lower, jnp.zeros(1)]),
    )


def _dual_residual(qp: _StandardForm, here: _PrimalDual) -> Float[Array, " unknowns"]:
    return qp.hessian @ here.unknowns + qp.gradient + here.multipliers @ qp.matrix


def _unfinished(qp: _StandardForm, carry: tuple[_PrimalDual, Int[Array, ""]]) -> Bool[Array, ""]:
    here, steps = carry
    dual_error = jnp.abs(_dual_residual(qp, here)).max()
    error = jnp.maximum(here.gap(), _DUAL_WEIGHT * dual_error)
    return (steps < _MOST_STEPS) & (error > rounding_error(qp.rhs) ** _ACCURACY_POWER)


def _iterate(
    qp: _StandardForm, carry: tuple[_PrimalDual, Int[Array, ""]]
) -> tuple[_PrimalDual, Int[Array, ""]]:
    """One step. If it breaks down, the solve ends at the last sound point."""
    here, steps = carry
    there = _predict_and_correct(qp, here)
    sound = jnp.isfinite(sum(part.sum() for part in there))
    return choose(sound, there, here), jnp.where(sound, steps + 1, _MOST_STEPS)


def _predict_and_correct(qp: _StandardForm, here: _PrimalDual) -> _PrimalDual:
    slacks = here.slacks
    multipliers = here.multipliers
    dual = _dual_residual(qp, here)
    primal = qp.matrix @ here.unknowns + slacks - qp.rhs
    factor = _factorise(qp, here)

    def newton(complementarity: Float[Array, " rows"]) -> _PrimalDual:
        rhs = (complementarity - multipliers * primal) / slacks @ qp.matrix - dual
        of_unknowns = cho_solve((factor, True), rhs)
        of_slacks = -primal - qp.matrix @ of_unknowns
        of_multipliers = -(complementarity + multipliers * of_slacks) / slacks
        return _PrimalDual(of_unknowns, of_slacks, of_multipliers)

    predictor = newton(slacks * multipliers)
    length = here.longest_step(predictor)
    gap = here.gap()
    centring = (here.moved(predictor, length).gap() / gap) ** 3
    target = centring * gap / len(slacks)
    second_order = length * predictor.slacks * predictor.multipliers
    corrector = newton(slacks * multipliers + second_order - target)
    return here.moved(corrector, _TO_BOUNDARY * here.longest_step(corrector))


def _factorise(qp: _StandardForm, here: _PrimalDual) -> Float[Array, "unknowns unknowns"]:
    """The lower Cholesky factor of H + Aᵀ·diag(λ/s)·A."""
    normal = qp.hessian + (qp.matrix.T * (here.multipliers / here.slacks)) @ qp.matrix
    growth = _REGULARISATION * rounding_error(normal) * normal.diagonal()
    normal += jnp.eye(len(normal)) * growth
    return jax.lax.linalg.cholesky(normal, symmetrize_input=False)
