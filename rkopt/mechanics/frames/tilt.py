"""What a load adds to the stiffness of a structure, if it does not act freely on the axis.

A force p = (px, py) that is fastened a height a above the axis swings round as the section turns.
One that comes through a hanger or a post, from a deck a distance h below that point, stays aimed at
the deck: it pulls back like a spring of stiffness s = -py / h. For a post h is negative. Twice the
energy of both is

    in the plane    s (ux - a θz)² + py a θz²
    across it       s (uz + a θx)² + py a θx² - px a θx θy

So four coefficients say all, and each is linear in the load.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.parameters.units import Number

SWAY, LEVER, TURN, SKEW = range(4)
"""The coefficients: s, s a, s a² + py a, and -px a."""


class Tilt(NamedTuple):
    """The coefficients of the forces that each point and each joint stands for."""

    at_points: Float[Array, "coefficients *loadings members points"]
    at_joints: Float[Array, "coefficients *loadings joints"]


class LoadTilt(NamedTuple):
    """That of one load, with its factor. For a load that moves, it is per N of weight."""

    tilt: Tilt
    unreached: Float[Array, ""]
    """1 if some of it stands where its hangers or posts have no length, and else 0."""


def coefficients(
    force: Float[Array, " translations *places"], height: Number, per_length: Number
) -> Float[Array, " coefficients *places"]:
    """`per_length` is 1/h, or zero if the force keeps its direction."""
    px, py = force
    sway = -py * per_length
    lever = sway * height
    return jnp.stack([sway, lever, (lever + py) * height, -px * height])
