"""Ritz's basis for half an arch: its slope as a sum of Legendre's polynomials.

s runs from 0 at the crown to 1 at the springing. Each array here acts on the terms' amplitudes.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float
from numpy.polynomial import legendre

from rkopt.formulas.numerics import gauss
from rkopt.parameters.units import Number

TERMS = 14
POINTS, WEIGHTS = gauss(24)

SLOPES = legendre.legvander(2 * POINTS - 1, TERMS - 1)
"""[points, terms]: the slope at Gauss' points."""
AT_CROWN, AT_SPRINGING = legendre.legvander([-1, 1], TERMS - 1)
"""[terms]: the slope at either end."""
MEAN_SLOPE = WEIGHTS @ SLOPES
"""[terms]: how far the springing moves across the axis, relative to the crown."""
DERIVATIVE = np.pad(legendre.legder(np.eye(TERMS), scl=2), ((0, 1), (0, 0)))
"""[terms, terms]: the amplitudes of the curvature."""
INTEGRAL = legendre.legint(np.eye(TERMS), lbnd=1, scl=0.5)
"""[terms + 1, terms]: those of the deflection, which is zero at the springing."""


def bending_stiffness(weight: Number) -> Float[Array, "terms terms"]:
    """∫ weight φᵢ′ φⱼ′ ds of the slopes φ, with the weight given at `POINTS`."""
    return _products(SLOPES @ DERIVATIVE, weight)


def geometric_stiffness(weight: Number) -> Float[Array, "terms terms"]:
    """∫ weight φᵢ φⱼ ds: what a unit thrust takes off the stiffness."""
    return _products(SLOPES, weight)


def polynomials_at(s: Float[Array, ""]) -> Float[Array, " degrees"]:
    """Legendre's polynomials up to the degree of `INTEGRAL`, by Bonnet's recursion."""
    x = 2 * s - 1
    values = [jnp.ones_like(x), x]
    for n in range(1, TERMS):
        values.append(((2 * n + 1) * x * values[n] - n * values[n - 1]) / (n + 1))
    return jnp.stack(values)


def _products(
    shapes: Float[np.ndarray, "points terms"], weight: Number
) -> Float[Array, "terms terms"]:
    return jnp.asarray(shapes.T) * (WEIGHTS * weight) @ shapes
