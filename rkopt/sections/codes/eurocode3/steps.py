"""Where the rules jump or take a greatest value: exact for the verdict, rounded for the search."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.parameters.units import Number
from rkopt.sections.corners import Corners, smooth_step

_RAMP = 0.04
"""Of a threshold. The search sees the worse rule come on over this much, before it does."""
_ROUNDING = 1e-9
"""An IPE 300 is exactly twice as deep as it is wide, whatever its floats say."""
_SOFTNESS = 2e-3
_BLUNT = 4e-3
"""Of a resistance: the search sees the size of a force rounded over this much about zero."""


def beyond(corners: Corners, ratio: Number, inclusive: bool = False) -> Array:
    """1 where the ratio exceeds 1, and 0 where it does not."""
    if corners.rounded:
        return smooth_step((ratio - 1) / _RAMP + 1)
    return jnp.where(ratio > 1 + (-_ROUNDING if inclusive else _ROUNDING), 1.0, 0.0)


def size_of(corners: Corners, share: Number) -> Array:
    """Of a force, as a share of a resistance."""
    return jnp.sqrt(share**2 + _BLUNT**2) if corners.rounded else jnp.abs(share)


def greatest(
    corners: Corners, values: Float[Array, "*leading stations"]
) -> Float[Array, "*leading 1"]:
    """Along each member, of values that are about 1."""
    if corners.rounded:
        return (values * jax.nn.softmax(values / _SOFTNESS)).sum(-1, keepdims=True)
    return jnp.take_along_axis(values, values.argmax(-1, keepdims=True), -1)
