"""The corners of a code's formulas: exact for the verdict, and rounded for the optimiser.

A check has dozens of them. So each gives its slope in closed form, which takes a few operations
where JAX's own derivative would take ten or twenty.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.custom_derivatives import SymbolicZero

from rkopt.parameters.units import Number
from rkopt.sections.stack import Pointwise, PointwiseMask

_REACH = 0.05
"""A rounding reaches this share of its scale to either side."""


class Corners(NamedTuple):
    """A rounding has a continuous slope, and is exact beyond its reach.

    `greater` and `lesser` are exact at the corner too. Beside it `greater` reads low and `lesser`
    high, by under a tenth of the reach. So wherever the code offers a choice, of the greater
    resistance or of the lesser demand, the rounding is on the safe side.
    """

    rounded: bool = False
    """It is static."""

    def reach(self, scale: Number) -> Number:
        """How far a rounding reaches, between numbers of about this size."""
        return _REACH * scale if self.rounded else 0.0

    def greater(self, first: Number, second: Number, scale: Number) -> Pointwise:
        """Of two numbers that are about `scale` where they meet."""
        if not self.rounded:
            return at_least(first, second)
        return _rounded_lead(first - second, self.reach(scale)) + second

    def lesser(self, first: Number, second: Number, scale: Number) -> Pointwise:
        """Likewise."""
        if not self.rounded:
            return at_most(first, second)
        return jnp.subtract(first, _rounded_lead(first - second, self.reach(scale)))

    def positive_part(self, value: Number, scale: Number) -> Pointwise:
        """max(value, 0). This rounding reads high, and is convex, as the search for loads needs."""
        if not self.rounded:
            return at_least(value, 0.0)
        return _rounded_ramp(value, self.reach(scale))


def _with_slopes(
    slopes: Callable[..., tuple[Number, ...]],
) -> Callable[[Callable[..., Pointwise]], Callable[..., Pointwise]]:
    """Give a function of numbers these derivatives by them."""

    def decorate(function: Callable[..., Pointwise]) -> Callable[..., Pointwise]:
        def with_change(numbers: tuple, changes: tuple) -> tuple[Pointwise, Pointwise]:
            pairs = zip(slopes(*numbers), changes, strict=True)
            first, *others = [a * b for a, b in pairs if not isinstance(b, SymbolicZero)]
            return known(*numbers), sum(others, first)

        known = jax.custom_jvp(function)
        known.defjvp(with_change, symbolic_zeros=True)
        return jax.jit(known)

    return decorate


def _either(first: PointwiseMask) -> tuple[Number, Number]:
    share = jnp.asarray(first, float)
    return share, 1 - share


@_with_slopes(lambda value, least: _either(value >= least))
def at_least(value: Number, least: Number) -> Pointwise:
    """The maximum."""
    return jnp.maximum(value, least)


@_with_slopes(lambda value, most: _either(value <= most))
def at_most(value: Number, most: Number) -> Pointwise:
    """The minimum."""
    return jnp.minimum(value, most)


def between(value: Number, least: Number, most: Number) -> Pointwise:
    """The value, clipped."""
    return at_most(at_least(value, least), most)


def _slope_of_step(value: Number) -> tuple[Pointwise]:
    share = jnp.clip(value, 0.0, 1.0)
    return (6 * share * (1 - share),)


@_with_slopes(_slope_of_step)
def smooth_step(value: Number) -> Pointwise:
    """0 up to 0, 1 from 1 on, and between them the cubic that is level at both ends."""
    share = jnp.clip(value, 0.0, 1.0)
    return share**2 * (3 - 2 * share)


def _slopes_of_lead(lead: Number, reach: Number) -> tuple[Pointwise, Pointwise]:
    within = jnp.clip(lead / reach, -1.0, 1.0)
    square = within**2
    return 0.5 + within * (1.5 - square), 0.75 * square * (square - 1)


@_with_slopes(_slopes_of_lead)
def _rounded_lead(lead: Number, reach: Number) -> Pointwise:
    """max(lead, 0), as the lead times a smooth step across the reach."""
    within = jnp.clip(lead / reach, -1.0, 1.0)
    return jnp.multiply(lead, 0.5 + within * (0.75 - 0.25 * within**2))


def _slopes_of_ramp(value: Number, reach: Number) -> tuple[Pointwise, Pointwise]:
    share = (jnp.clip(value / reach, -1.0, 1.0) + 1) / 2
    return share, share * (1 - share)


@_with_slopes(_slopes_of_ramp)
def _rounded_ramp(value: Number, reach: Number) -> Pointwise:
    """max(value, 0), with a parabola across the reach."""
    by_value, by_reach = _slopes_of_ramp(value, reach)
    return jnp.add(by_value * value, by_reach * reach)
