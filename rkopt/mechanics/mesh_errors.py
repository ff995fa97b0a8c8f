"""What a mesh misses, estimated from the values that it has."""

import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.mechanics.mesh import gauss_rule

_GAUSS_FROM_SIMPSON = 0.25
"""Gauss's relative error over the 1.5th power of Simpson's. It is 0.08 for an exponential, and
0.2 for the inverse cube of a depth that trebles within the segment."""


def highest_between(values: Float[Array, "*leading stations"], split: int) -> Float[Array, ""]:
    """The top of the highest parabola between two stations; minus infinity if there is none.

    Every `split` steps make one segment of the optimiser's mesh. In it the stations are evenly
    spaced, and no load or size has a corner. With the rise r over a step, and the second
    difference -b, the parabola tops the mean of the step's two ends by

        b/8 + r²/(2b),    if |r| < b/2

    The least b of the segment is taken, so that a kink does not pass for a curve.
    """
    by_segment = (*values.shape[:-1], -1, split)
    starts = values[..., :-1].reshape(by_segment)
    rises = jnp.diff(values).reshape(by_segment)
    bend = -jnp.diff(rises).max(-1, keepdims=True)
    has_top = jnp.abs(rises) < bend / 2
    tops = starts + rises / 2 + bend / 8 + rises**2 / (2 * jnp.where(has_top, bend, 1.0))
    return jnp.where(has_top, tops, -jnp.inf).max()


def quadrature(
    at_gauss: Float[Array, "*leading segments 3"],
    at_stations: Float[Array, "*leading stations"],
    steps: Float[Array, "*#leading segments"],
) -> tuple[Float[Array, "*leading"], Float[Array, "*leading"]]:
    """The integral of the magnitude by Gauss's three points, and the error of that rule.

    The middle point and the two stations give Simpson's rule as well. Its error is of the fourth
    order in the step, and Gauss's of the sixth, so the one follows from the other.
    """
    _, weights, _ = gauss_rule(3)
    magnitude = jnp.abs(at_gauss) @ weights
    simpson = (at_stations[..., :-1] + 4 * at_gauss[..., 1] + at_stations[..., 1:]) / 6
    of_simpson = jnp.abs(simpson - at_gauss @ weights) / jnp.where(magnitude > 0, magnitude, 1.0)
    of_gauss = jnp.minimum(_GAUSS_FROM_SIMPSON * of_simpson**1.5, 1.0)
    return (magnitude * steps).sum(-1), (of_gauss * magnitude * steps).sum(-1)
