"""Functions that stay smooth, with finite derivatives, where the textbook's form is 0/0."""

from collections.abc import Callable
from math import factorial

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from rkopt.formulas._calling import Real


def through_zero(x: Real, exact: Callable[[Real], Real], *series: float) -> Real:
    """`exact(x)`, but the power series with these coefficients where x is small."""
    small = jnp.abs(x) < 1e-3
    return jnp.where(small, _polynomial(series, x), exact(jnp.where(small, 0.5, x)))


def power(base: Real, exponent: Real) -> Real:
    """A power of a base that may be zero, for a positive exponent."""
    return jnp.where(base == 0, 0, jnp.where(base == 0, 1, base) ** exponent)


def hyperbolic(order: int, square: Real) -> Real:
    """cosh k, sinh(k)/k or (cosh k − 1)/k² of k², for order 0, 1 or 2: Stumpff's functions.

    A negative square gives the circular functions. Exact to rounding for squares up to 100.
    """
    return _polynomial(tuple(1 / factorial(2 * term + order) for term in range(24)), square)


def arcosh_squared(x: Real) -> Real:
    """arcosh(x)², which goes on smoothly below 1 as −arccos(x)²."""

    def exact(excess: Real) -> Real:
        above = jnp.arccosh(1 + jnp.abs(excess)) ** 2
        below = -(jnp.arccos(1 + jnp.where(excess < 0, excess, -0.5)) ** 2)
        return jnp.where(excess > 0, above, below)

    return through_zero(x - 1, exact, 0, 2, -1 / 3, 4 / 45, -1 / 35)


def gauss(count: int) -> tuple[Float[np.ndarray, " points"], Float[np.ndarray, " points"]]:
    """Gauss and Legendre's points and weights between 0 and 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def _polynomial(coefficients: tuple[float, ...], x: Real) -> Real:
    return jnp.polyval(jnp.array(coefficients[::-1], float), x, unroll=len(coefficients))
