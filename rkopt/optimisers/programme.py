"""The non-linear programme that every optimiser is given, and the conditions at its minimum.

    minimise f(x)   subject to   c(x) ≤ 0   and   0 ≤ x ≤ upper

All of f, c and x are scaled so that a change of 1 is large. With g = ∇f, J = ∇c and the
Lagrangian L = f + λ·c, a minimum meets the conditions of Karush, Kuhn and Tucker (KKT):

    stationarity       clip(x - ∇L, 0, upper) = x,   where ∇L = g + λ·J
    feasibility        c ≤ 0
    complementarity    λ·|c| = 0,   with λ ≥ 0

Clipping stands in for the multipliers of the bounds.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from rkopt.parameters.units import Number

PerVariable = Float[Array | np.ndarray, " variables"]
PerConstraint = Float[Array | np.ndarray, " constraints"]
Hessian = Float[Array | np.ndarray, "variables variables"]
ObjectiveAndConstraints = tuple[Float[Array, ""], Float[Array, " constraints"]]
Alternative = TypeVar("Alternative")

FAR = 1e3
"""A constraint that is further below zero than this does not apply."""
USUAL_MULTIPLIER_SUM = 3.0
"""In the scaled programme the multipliers seldom add up to more, while the limits can be met."""
_LEVEL_SLOPE = 100
"""In tolerances. A slope s leaves about s² to gain, which by default is 0.01 % here."""


class Linearisation(NamedTuple):
    """A programme's values and first derivatives at one point."""

    objective: Float[Array | np.ndarray, ""]
    constraints: PerConstraint
    gradient: PerVariable
    jacobian: Float[Array | np.ndarray, "constraints variables"]

    def finite(self) -> Bool[Array, ""]:
        # By sums, since a compiled maximum may drop a NaN.
        return jnp.isfinite(sum(part.sum() for part in self))

    def inert(self) -> Bool[Array | np.ndarray, " constraints"]:
        """Those that sit on their limit whatever the point, as no stress does against zero.

        They are best left out of a step, where they would take any multiplier or seem to bar the
        way. Subtracting this mask from the constraints does that.
        """
        noise = rounding_error(self.constraints) ** 0.5
        xp = np if isinstance(self.jacobian, np.ndarray) else jnp
        return xp.abs(self.jacobian).sum(1) + xp.abs(self.constraints) < noise

    def violation(self) -> Number:
        """max(c, 0)."""
        return self.constraints.max(initial=0.0)

    def lagrangian_gradient(self, multipliers: PerConstraint) -> PerVariable:
        """g + λ·J."""
        return self.gradient + multipliers @ self.jacobian

    def constraints_after(self, step: PerVariable) -> PerConstraint:
        """c + J·d."""
        return self.constraints + self.jacobian @ step


class Programme(NamedTuple):
    """What an optimiser may ask about its task."""

    evaluate: Callable[[PerVariable], ObjectiveAndConstraints]
    """From a point to f and c. JAX can differentiate it."""
    linearise: Callable[[PerVariable], Linearisation]
    """The same with their derivatives. It is compiled for an optimiser that is not `traced`."""
    upper: PerVariable

    @classmethod
    def of(
        cls, evaluate: Callable[[PerVariable], ObjectiveAndConstraints], upper: PerVariable
    ) -> "Programme":
        """With JAX's derivatives."""
        return cls(evaluate, partial(linearise, evaluate), upper)


def linearise(
    evaluate: Callable[[PerVariable], ObjectiveAndConstraints], point: PerVariable
) -> Linearisation:
    """In forward mode, since there are more constraints than variables."""

    def twice(point: PerVariable) -> tuple[ObjectiveAndConstraints, ObjectiveAndConstraints]:
        values = evaluate(point)
        return values, values

    derivatives, values = jax.jacfwd(twice, has_aux=True)(point)
    return Linearisation(*values, *derivatives)


def projected_slope(
    point: PerVariable, upper: PerVariable, gradient: PerVariable
) -> Float[Array, ""]:
    """The error in stationarity: the largest entry of a gradient that no bound holds."""
    return jnp.abs(jnp.clip(point - gradient, 0, upper) - point).max()


def multiplier_scale(multipliers: PerConstraint) -> Number:
    """How much large multipliers magnify every error in the Lagrangian; at least 1."""
    return (multipliers.sum() / USUAL_MULTIPLIER_SUM).clip(min=1)


def is_level(
    slope: Float[Array, ""], multipliers: PerConstraint, tolerance: float
) -> Bool[Array, ""]:
    """Whether a search that can get no further has stopped at a minimum, and not on a slope."""
    return slope <= _LEVEL_SLOPE * tolerance * multiplier_scale(multipliers)


def log_compress(constraints: Float[ArrayLike, "*entries"]) -> Float[Array, "*entries"]:
    """log(1 + c) where c > 0: the same limits, but a huge violation does not swamp the rest."""
    floored = jnp.where(jnp.less(constraints, -FAR), -FAR, constraints)
    violation = jnp.where(floored > 0, floored, 0.0)
    return jnp.where(floored > 0, jnp.log1p(violation), floored)


def log_expand(constraints: Float[ArrayLike, "*entries"]) -> Float[Array, "*entries"]:
    """The inverse of `log_compress`."""
    return jnp.where(jnp.greater(constraints, 0), jnp.expm1(constraints), constraints)


def rounding_error(values: Float[Array | np.ndarray, "*entries"]) -> float:
    """The machine epsilon of these numbers, which may be in single precision."""
    return float(jnp.finfo(values.dtype).eps)


def choose(condition: Bool[ArrayLike, ""], first: Alternative, second: Alternative) -> Alternative:
    """`jnp.where` for whole pytrees."""
    return jax.tree.map(partial(jnp.where, condition), first, second)
