"""Functions that keep finite derivatives where the textbook's form is 0/0, roots and integrals."""

from collections.abc import Callable
from math import factorial

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.units import Number

__all__: list[str] = []  # it serves the formulas, and offers nothing to users

NEWTON_STEPS = 12
"""Fixed, so that a root can be differentiated in reverse. Near it, each step doubles the digits."""

_SERIES_BELOW = 1e-3
"""Here four terms are right to about 1e-12, and the exact forms begin to lose more than that."""
_STUMPFF_TERMS = 24
"""Enough to be exact to rounding for squares up to 100."""


def hypot(x: Number, y: Number) -> Array:
    """In place of `jnp.hypot`, whose compiled derivative can lose its larger argument's share."""
    return jnp.sqrt(x**2 + y**2)


def through_zero(x: Number, exact: Callable[[Array], Array], *series: float) -> Array:
    """`exact(x)`, but the power series with these coefficients where x is small."""
    small = jnp.abs(x) < _SERIES_BELOW
    # A NaN in the branch that is not taken would still spoil the derivative.
    harmless = jnp.where(small, 0.5, x)
    return jnp.where(small, _polynomial(series, x), exact(harmless))


def power(base: Number, exponent: Number) -> Array:
    """A power of a base that may be zero, for a positive exponent."""
    nonzero = jnp.where(base == 0, 1, base)
    return jnp.where(base == 0, 0, nonzero**exponent)


def over_reserve(demand: Number, reserve: Number) -> Array:
    """`demand / reserve`, which is infinite once the reserve is used up."""
    used_up = reserve <= 0
    return jnp.where(used_up, jnp.inf, demand / jnp.where(used_up, 1, reserve))


def stumpff(order: int, square: Number) -> Array:
    """Stumpff's functions of k²: cosh k, sinh(k)/k or (cosh k − 1)/k², for order 0, 1 or 2.

    A negative square gives the circular functions.
    """
    series = tuple(1 / factorial(2 * term + order) for term in range(_STUMPFF_TERMS))
    return _polynomial(series, square)


def arcosh_squared(x: Number) -> Array:
    """arcosh(x)², which goes on smoothly below 1 as −arccos(x)²."""

    def exact(excess: Array) -> Array:
        above = jnp.arccosh(1 + jnp.abs(excess)) ** 2
        below = -(jnp.arccos(1 + jnp.where(excess < 0, excess, -0.5)) ** 2)
        return jnp.where(excess > 0, above, below)

    return through_zero(x - 1, exact, 0.0, 2.0, -1 / 3, 4 / 45, -1 / 35)


def newton_root(residual: Callable[[Array], Number], start: Array) -> Float[Array, ""]:
    """A root of a function of one number, by Newton's method."""

    def step(_: int | Array, x: Array) -> Array:
        return x - residual(x) / jax.grad(residual)(x)

    return jax.lax.fori_loop(0, NEWTON_STEPS, step, start)


def gauss(count: int) -> tuple[Float[np.ndarray, " points"], Float[np.ndarray, " points"]]:
    """Gauss and Legendre's points and weights between 0 and 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def _polynomial(coefficients: tuple[float, ...], x: Number) -> Array:
    highest_first = jnp.array(coefficients[::-1], float)
    return jnp.polyval(highest_first, x, unroll=len(coefficients))
