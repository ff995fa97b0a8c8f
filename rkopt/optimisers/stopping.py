"""When SQP has gone far enough, by the errors in the KKT conditions.

A search settles in one of three ways:

- It lands: one last short step meets the conditions, as far as the linearisation can tell.
- It rests within the limits, at a level slope.
- It rests outside them at the highest penalty, with no slope left that would lead in.

Anywhere else it is merely stuck, as at a kink, and has proved nothing.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.linalg import cho_factor, cho_solve
from jaxtyping import Array, Bool, Float

from rkopt.optimisers.programme import (
    Linearisation,
    PerConstraint,
    PerVariable,
    is_level,
    multiplier_scale,
    projected_slope,
    rounding_error,
)

_COMPLEMENTARITY_WEIGHT = 10
"""λ·|c| is objective left unused, to first order, so it must be smaller than the slope."""
_INFEASIBLE_LENIENCY = 10
"""Outside the limits only the least violation is sought, and that less exactly."""
_SATURATED = 0.99
"""Σλ reaches the penalty, up to the QP's accuracy, exactly when the QP cannot meet the limits."""
_BARRED_MARGIN = 2
"""A violation counts as unavoidable if a long step could remove no more than half of it."""
_CONSTRAINT_CURVATURE = 6.0
"""About how far a constraint departs from its tangent, per square of the step."""
_ON_BOUND = 0.1
"""In tolerances. The QP's interior point ends near a bound, and never on it."""
_FIT_POWER = 0.6
"""ε to this power regularises the fit of the multipliers: it is the accuracy of the QP's own."""


class KktTest(NamedTuple):
    """A point with its linearisation, and the multipliers of the QP that was solved there."""

    point: PerVariable
    upper: PerVariable
    here: Linearisation
    multipliers: PerConstraint
    tolerance: float

    def feasible(self) -> Bool[Array, ""]:
        return jnp.less_equal(self.here.violation(), self.tolerance)

    def stationary(self, penalty: Float[Array, ""]) -> Bool[Array, ""]:
        """Whether it is a minimum of the objective plus the violation at this penalty."""
        feasible = self.feasible()
        error = jnp.maximum(self._slope(), _COMPLEMENTARITY_WEIGHT * self._complementarity())
        leniency = _INFEASIBLE_LENIENCY * multiplier_scale(self.multipliers)
        small = error <= self.tolerance * jnp.where(feasible, 1, leniency)
        saturated = self.multipliers.sum() > _SATURATED * penalty
        return small & (feasible | saturated)

    def rests(self) -> Bool[Array, ""]:
        """Whether a search that ends here has settled."""
        level = is_level(self._slope(), self.multipliers, self.tolerance)
        return jnp.where(self.feasible(), level, self._barred())

    def lands(self, step: PerVariable) -> Bool[Array, ""]:
        """Whether this step ends at a minimum.

        A short step onto the limits needs no new derivatives, since it errs only by its square.
        """
        short = _CONSTRAINT_CURVATURE * (step**2).max() <= self.tolerance
        # Most steps are too long, and need no fit of the multipliers.
        return jax.lax.cond(short, self._meets_conditions_after, lambda _: jnp.array(False), step)

    def _meets_conditions_after(self, step: PerVariable) -> Bool[Array, ""]:
        landing = self.point + step
        constraints = self.here.constraints_after(step)
        clearance = jnp.minimum(landing, self.upper - landing)
        multipliers = self._fitted_multipliers(clearance > _ON_BOUND * self.tolerance)
        errors = [
            projected_slope(landing, self.upper, self.here.lagrangian_gradient(multipliers)),
            constraints.max(initial=0.0),
            _COMPLEMENTARITY_WEIGHT * multipliers @ jnp.abs(constraints),
        ]
        return (jnp.array(errors) <= self.tolerance).all()

    def _slope(self) -> Float[Array, ""]:
        gradient = self.here.lagrangian_gradient(self.multipliers)
        return projected_slope(self.point, self.upper, gradient)

    def _complementarity(self) -> Float[Array, ""]:
        """λ·|c - v|: in the elastic programme a constraint is active at the violation v."""
        return jnp.matmul(self.multipliers, jnp.abs(self.here.constraints - self.here.violation()))

    def _barred(self) -> Bool[Array, ""]:
        """Whether no direction leads into the limits.

        Divided by Σλ, the Lagrangian is that of minimising the violation alone. Its KKT errors
        then estimate how much of the violation a step of 1 could still remove.
        """
        total = jnp.maximum(self.multipliers.sum(), 1)
        gradient = self.here.lagrangian_gradient(self.multipliers) / total
        slope = projected_slope(self.point, self.upper, gradient)
        removable = slope + self._complementarity() / total
        return _BARRED_MARGIN * removable <= self.here.violation()

    def _fitted_multipliers(self, free: Bool[Array, " variables"]) -> Float[Array, " constraints"]:
        """The multipliers that best balance the gradient in the variables that are off a bound.

        Those of the QP also balance the curvature along its step, which says nothing of
        optimality. So they are changed by the Δλ that minimises

            |∇L + Δλ·J|² + Σ Δλ²/w,   with w = λ²/ε^0.6,

        in which an inactive constraint stays inactive. The imbalance r that is left solves
        (I + Jᵀ·diag(w)·J)·r = ∇L, and Δλ = -w J·r.
        """
        jacobian = self.here.jacobian * free
        gradient = self.here.lagrangian_gradient(self.multipliers) * free
        weights = self.multipliers**2 / rounding_error(jacobian) ** _FIT_POWER
        normal = jnp.eye(len(free)) + (jacobian.T * weights) @ jacobian
        imbalance = cho_solve(cho_factor(normal), gradient)
        return jnp.maximum(self.multipliers - weights * (jacobian @ imbalance), 0)
