"""Thrust lines, slice sums and edge stresses of vaults, after Schlüter (1919).

Lengths are in m, and loads in N downwards. Heights are above the springings, which are level.
For the exact forces in a hingeless vault see `polygons.chain_forces`.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.calling import OneNumber, compiled, formula
from rkopt.formulas.polygons import ChainNodes
from rkopt.parameters.units import Number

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

PerSlice: TypeAlias = Float[Array | np.ndarray, " #slices"]

_REDRAWINGS = 40
"""Of the dead load's axis. The count is fixed, so that it can be differentiated in reverse."""


class ThrustLine(NamedTuple):
    """Its height in m at each node, and its thrust in N."""

    height: ChainNodes
    thrust: Number


class SliceSums(NamedTuple):
    """The left reaction of a hingeless vault, moved to its elastic centre."""

    thrust: Number
    """In N, inwards."""
    vertical: Number
    """In N, upwards."""
    moment: Number
    """In N m, positive when it sags the vault."""
    centre: Number
    """The height of the elastic centre, in m."""
    shortening: Number
    """The fraction of a thrust line's thrust that rib shortening takes away."""


class RibShortening(NamedTuple):
    """The change of thrust in N, and the bending stress on the underside in Pa."""

    thrust: Number
    crown_stress: Number
    springing_stress: Number


class Faces(NamedTuple):
    """A value for the extrados and one for the intrados."""

    top: Number
    bottom: Number


@compiled
def thrust_line(x: ChainNodes, loads: ChainNodes | OneNumber, rise: Number) -> ThrustLine:
    """The thrust line through the first node, the last, and the height `rise` at midspan."""
    beam, thrust = _beam_and_thrust(x, loads, rise)
    return ThrustLine(beam / jnp.where(thrust == 0, 1, thrust), thrust)


@compiled
def three_hinged_moments(
    x: ChainNodes, height: ChainNodes, loads: ChainNodes | OneNumber
) -> ChainNodes:
    """Moments in N m, sagging positive, with hinges at the ends and at midspan (Schlüter)."""
    rise = jnp.interp((x[0] + x[-1]) / 2, x, height)
    beam, thrust = _beam_and_thrust(x, loads, rise)
    return beam - thrust * height


def dead_load_axis(
    x: ChainNodes, rise: Number, weigh: Callable[[ChainNodes], ChainNodes]
) -> ThrustLine:
    """The axis that is the thrust line of its own loads, by Schlüter's repeated drawing.

    `weigh` gives the load at each node from the heights of the axis. It is called 40 times.
    """

    def redrawn(_: int | Array, line: ThrustLine) -> ThrustLine:
        return thrust_line(x, weigh(line.height), rise)

    return jax.lax.fori_loop(0, _REDRAWINGS, redrawn, thrust_line(x, 1, rise))


@compiled
def slice_sums(
    span: Number,
    x: PerSlice,
    height: PerSlice,
    length: PerSlice | OneNumber,
    bending: PerSlice | OneNumber,
    axial: PerSlice | OneNumber,
    loads: PerSlice | OneNumber = 0.0,
    strain: Number = 0.0,
) -> SliceSums:
    """Mörsch's short form for a symmetric hingeless vault, with one elastic weight to a slice.

    `x` runs from midspan to the slices' centres. `bending` is their EI in N m², `axial` their EA
    in N, and `strain` a free lengthening.
    """
    weights = jnp.broadcast_to(length / bending, x.shape)
    centre = jnp.average(height, weights=weights)
    y = height - centre
    # Each slice's rotation, were the vault a cantilever from its right end.
    levers = jnp.maximum(x[:, None] - x, 0)
    rotations = -jnp.sum(loads * levers, axis=1) * weights
    stretch = jnp.sum(jnp.broadcast_to(length / axial, x.shape))
    flexibility = y**2 @ weights + stretch
    return SliceSums(
        thrust=(rotations @ y + strain * span) / flexibility,
        vertical=-(rotations @ x) / (x**2 @ weights),
        moment=-rotations.sum() / weights.sum(),
        centre=centre,
        shortening=stretch / flexibility,
    )


@formula
def rib_shortening(
    thrust: Number, span: Number, rise: Number, thickness: Number, width: Number = 1.0
) -> RibShortening:
    """Schaechterle's estimate for a solid hingeless parabola with constant I cos φ.

    `thrust` is the dead load's, in N, and `thickness` the crown's. Tension is positive.
    """
    stress = thrust / (width * thickness)
    stoutness = thickness / rise
    springing = (1 + (4 * rise / span) ** 2) ** (-1 / 3)  # d cos φ there, over the crown's d
    return RibShortening(
        -15 / 16 * stoutness**2 * thrust,
        15 / 8 * stoutness * stress,
        -15 / 4 * stoutness * springing * stress,
    )


@formula
def kern_moments(normal: Number, moment: Number, kern: Number) -> Faces:
    """Mörsch's moments about the kern points, in N m: each face's stress times W.

    `kern` is W/A in m, a sixth of a rectangle's depth. No face is in tension while both are
    negative, which is the middle-third rule.
    """
    return Faces(normal * kern - moment, normal * kern + moment)


@formula
def edge_stresses(normal: Number, moment: Number, area: Number, section_modulus: Number) -> Faces:
    """Navier's stresses in Pa, positive in tension, in a symmetric uncracked section."""
    top, bottom = kern_moments(normal, moment, section_modulus / area)
    return Faces(top / section_modulus, bottom / section_modulus)


def _beam_and_thrust(
    x: ChainNodes, loads: ChainNodes | OneNumber, rise: Number
) -> tuple[Float[Array, " nodes"], Number]:
    """A simple beam's moment at each node, and the thrust that balances it at midspan."""
    from_left = x - x[0]
    span = from_left[-1]
    sections = jnp.append(from_left, span / 2)[:, None]
    near = jnp.minimum(sections, from_left)
    far = jnp.maximum(sections, from_left)
    moments = jnp.sum(loads * near * (1 - far / span), axis=1)
    return moments[:-1], moments[-1] / rise
