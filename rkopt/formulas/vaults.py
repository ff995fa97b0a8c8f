"""Thrust lines, slice sums and edge stresses of vaults, after Schlüter (1919).

Lengths are in m, and loads in N downwards. Heights are above the springings, which are level.
For the exact forces in a hingeless vault see `polygons.chain_forces`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
from jaxtyping import Float

from rkopt.formulas._calling import Real, compiled, formula
from rkopt.formulas.polygons import Nodes

__all__ = [
    "Faces",
    "RibShortening",
    "SliceSums",
    "ThrustLine",
    "dead_load_axis",
    "edge_stresses",
    "kern_moments",
    "rib_shortening",
    "slice_sums",
    "three_hinged_moments",
    "thrust_line",
]

Slices: TypeAlias = Float[Any, " #slices"]


class ThrustLine(NamedTuple):
    """Its height in m at each node, and its thrust in N."""

    height: Nodes
    thrust: Real


class SliceSums(NamedTuple):
    """The left reaction of a hingeless vault, moved to its elastic centre."""

    thrust: Real
    """In N, inwards."""
    vertical: Real
    """In N, upwards."""
    moment: Real
    """In N m, positive when it sags the vault."""
    centre: Real
    """The height of the elastic centre, in m."""
    shortening: Real
    """The fraction of a thrust line's thrust that rib shortening takes away."""


class RibShortening(NamedTuple):
    """The change of thrust in N, and the bending stress on the underside in Pa."""

    thrust: Real
    crown_stress: Real
    springing_stress: Real


class Faces(NamedTuple):
    """A value for the extrados and one for the intrados."""

    top: Real
    bottom: Real


@compiled
def thrust_line(x: Nodes, loads: Nodes, rise: Real) -> ThrustLine:
    """The thrust line through the first node, the last, and the height `rise` at midspan."""
    beam, thrust = _beam_and_thrust(x, loads, rise)
    return ThrustLine(beam / jnp.where(thrust == 0, 1, thrust), thrust)


@compiled
def three_hinged_moments(x: Nodes, height: Nodes, loads: Nodes) -> Nodes:
    """Moments in N m, sagging positive, with hinges at the ends and at midspan (Schlüter)."""
    beam, thrust = _beam_and_thrust(x, loads, jnp.interp((x[0] + x[-1]) / 2, x, height))
    return beam - thrust * height


def dead_load_axis(x: Nodes, rise: Real, weigh: Callable[[Nodes], Nodes]) -> ThrustLine:
    """The axis that is the thrust line of its own loads, by Schlüter's repeated drawing.

    `weigh` gives the load at each node from the heights of the axis. It is called 40 times.
    """
    return jax.lax.fori_loop(
        0,
        40,
        lambda _, line: thrust_line(x, weigh(line.height), rise),
        thrust_line(x, 1, rise),
    )


@compiled
def slice_sums(
    span: Real,
    x: Slices,
    height: Slices,
    length: Slices,
    bending: Slices,
    axial: Slices,
    loads: Slices = 0.0,
    strain: Real = 0.0,
) -> SliceSums:
    """Mörsch's short form for a symmetric hingeless vault, with one elastic weight to a slice.

    `x` runs from midspan to the slices' centres. `bending` is their EI in N m², `axial` their EA
    in N, and `strain` a free lengthening.
    """
    weights = jnp.broadcast_to(length / bending, x.shape)
    centre = jnp.average(height, weights=weights)
    y = height - centre
    free = -jnp.sum(loads * jnp.maximum(x[:, None] - x, 0), axis=1) * weights
    stretch = jnp.sum(jnp.broadcast_to(length / axial, x.shape))
    flexibility = y**2 @ weights + stretch
    thrust = (free @ y + strain * span) / flexibility
    vertical = -(free @ x) / (x**2 @ weights)
    return SliceSums(thrust, vertical, -free.sum() / weights.sum(), centre, stretch / flexibility)


@formula
def rib_shortening(
    thrust: Real, span: Real, rise: Real, thickness: Real, width: Real = 1.0
) -> RibShortening:
    """Schaechterle's estimate for a solid hingeless parabola with constant I cos φ.

    `thrust` is the dead load's, in N, and `thickness` the crown's. Tension is positive.
    """
    stress, stoutness = thrust / (width * thickness), thickness / rise
    springing = (1 + (4 * rise / span) ** 2) ** (-1 / 3)  # d cos φ there, over the crown's d
    return RibShortening(
        -15 / 16 * stoutness**2 * thrust,
        15 / 8 * stoutness * stress,
        -15 / 4 * stoutness * springing * stress,
    )


@formula
def kern_moments(normal: Real, moment: Real, kern: Real) -> Faces:
    """Mörsch's moments about the kern points, in N m: each face's stress times W.

    `kern` is W/A in m, a sixth of a rectangle's depth. No face is in tension while both are
    negative, which is the middle-third rule.
    """
    return Faces(normal * kern - moment, normal * kern + moment)


@formula
def edge_stresses(normal: Real, moment: Real, area: Real, section_modulus: Real) -> Faces:
    """Navier's stresses in Pa, positive in tension, in a symmetric uncracked section."""
    top, bottom = kern_moments(normal, moment, section_modulus / area)
    return Faces(top / section_modulus, bottom / section_modulus)


def _beam_and_thrust(x: Nodes, loads: Nodes, rise: Real) -> tuple[Nodes, Real]:
    x = x - x[0]
    places = jnp.append(x, x[-1] / 2)[:, None]
    beam = jnp.sum(loads * jnp.minimum(places, x) * (1 - jnp.maximum(places, x) / x[-1]), axis=1)
    return beam[:-1], beam[-1] / rise
