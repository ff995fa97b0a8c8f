"""The corners of a code's formulas: exact for the verdict, and rounded for the optimiser."""

from typing import NamedTuple

import jax.numpy as jnp

from rkopt.parameters.units import Number
from rkopt.sections.stack import Pointwise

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
            return jnp.maximum(first, second)
        lead = first - second
        return smooth_step(0.5 + 0.5 * lead / self.reach(scale)) * lead + second

    def lesser(self, first: Number, second: Number, scale: Number) -> Pointwise:
        """Likewise."""
        if not self.rounded:
            return jnp.minimum(first, second)
        return -self.greater(-first, -second, scale)

    def positive_part(self, value: Number, scale: Number) -> Pointwise:
        """max(value, 0). This rounding reads high, and is convex, as the search for loads needs."""
        if not self.rounded:
            return jnp.maximum(value, 0.0)
        reach = self.reach(scale)
        within = jnp.clip(value + reach, 0.0, 2 * reach)
        return within**2 / (4 * reach) + jnp.maximum(value - reach, 0.0)


def smooth_step(value: Number) -> Pointwise:
    """0 up to 0, 1 from 1 on, and between them the cubic that is level at both ends."""
    share = jnp.clip(value, 0.0, 1.0)
    return share**2 * (3 - 2 * share)
