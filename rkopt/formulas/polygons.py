"""Any vault or frame that is one chain of straight members, by Mörsch's and Schlüter's sums.

Nodes run from the left support to the right one. Moments are positive with tension on the inside.
The sums are exact for prismatic members.
"""

from math import inf
from typing import Literal, NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.calling import OneNumber, compiled
from rkopt.formulas.numerics import hypot
from rkopt.parameters.units import Number

__all__ = ["Chain", "ChainForces", "chain_forces", "elastic_centre"]

ChainNodes: TypeAlias = Float[Array | np.ndarray, " #nodes"]
ChainMembers: TypeAlias = Float[Array | np.ndarray, " #members"]

# The start, middle and end of a member. Simpson's rule on them is exact for the cubics that arise.
_POINTS = np.array([[0], [0.5], [1]])
_SIMPSON = np.array([[1], [4], [1]]) / 6


class Chain(NamedTuple):
    """Nodes in m, and each member's EI in N m² and EA in N. One number serves for all."""

    x: ChainNodes
    y: ChainNodes
    bending: ChainMembers | OneNumber = 1.0
    axial: ChainMembers | OneNumber = inf


class ChainForces(NamedTuple):
    """The left reaction and the forces along the chain."""

    thrust: Number
    """In N, inwards."""
    vertical: Number
    """In N, upwards."""
    normal: ChainMembers
    """In N at the middle of each member, positive in tension."""
    moment: ChainNodes
    """In N m at each node."""


class _Diagrams(NamedTuple):
    """Moments and normal forces at the start, middle and end of each member."""

    moment: Float[Array, "*cases points members"]
    normal: Float[Array, "*cases points members"]


@compiled
def elastic_centre(chain: Chain) -> tuple[Number, Number]:
    """Mörsch's elastic centre: x and y in m of the centroid of the weights ds/EI."""
    weights = _lengths(chain) / chain.bending
    middle_x = (chain.x[1:] + chain.x[:-1]) / 2
    middle_y = (chain.y[1:] + chain.y[:-1]) / 2
    return jnp.average(middle_x, weights=weights), jnp.average(middle_y, weights=weights)


@compiled
def chain_forces(
    chain: Chain,
    supports: Literal["fixed", "two_hinged"] = "fixed",
    *,
    loads: ChainNodes | OneNumber = 0.0,
    pushes: ChainNodes | OneNumber = 0.0,
    distributed: ChainMembers | OneNumber = 0.0,
    strain: ChainMembers | OneNumber = 0.0,
    curvature: ChainMembers | OneNumber = 0.0,
    spread: Number = 0.0,
    settlement: Number = 0.0,
    turn: Number = 0.0,
) -> ChainForces:
    """Forces in a hingeless chain by the elastic centre (Mörsch), or a two-hinged one (Schlüter).

    `loads` act downwards and `pushes` to the right, in N; `distributed` acts downwards, in N/m of
    plan. A free `curvature`, in 1/m, is positive when the inside is the warmer. The right support
    may `spread` outwards and settle, in m, and `turn` anticlockwise.

    A closed ring is a fixed chain that ends where it starts, with its reactions among the loads.
    """
    # The force method: the left support is released, and three redundants close the gaps there.
    released = _cantilever(chain, loads, pushes, distributed)
    unit = _unit_redundants(chain)
    flexibility = _virtual_work(
        chain, unit, unit.moment[:, None] / chain.bending, unit.normal[:, None] / chain.axial
    )
    gaps = jnp.array([-spread, settlement, 0]) + turn * unit.moment[:, -1, -1]
    gaps -= _virtual_work(
        chain,
        unit,
        released.moment / chain.bending + curvature,
        released.normal / chain.axial + strain,
    )
    if supports == "fixed":
        redundants = jnp.linalg.solve(flexibility, gaps)
    else:
        redundants = _between_hinges(released, unit, flexibility, gaps)

    moment = released.moment + jnp.tensordot(redundants, unit.moment, 1)
    # Whatever stands on the first node is in the cantilever, so these are the whole reaction.
    return ChainForces(
        thrust=redundants[0],
        vertical=redundants[1],
        normal=released.normal[1] + redundants @ unit.normal[:, 1],
        moment=jnp.append(moment[0], moment[-1, -1]),
    )


def _lengths(chain: Chain) -> Float[Array, " members"]:
    return hypot(jnp.diff(chain.x), jnp.diff(chain.y))


def _directions(chain: Chain) -> tuple[Float[Array, " members"], Float[Array, " members"]]:
    """The cosine and the sine of each member's slope."""
    length = _lengths(chain)
    return jnp.diff(chain.x) / length, jnp.diff(chain.y) / length


def _cantilever(
    chain: Chain,
    loads: ChainNodes | OneNumber,
    pushes: ChainNodes | OneNumber,
    distributed: ChainMembers | OneNumber,
) -> _Diagrams:
    """The loads' forces in the chain when its right end alone holds it."""
    dx = jnp.diff(chain.x)
    dy = jnp.diff(chain.y)
    cos, sin = _directions(chain)
    weight = jnp.abs(dx) * distributed

    # The sums of all loads before each member.
    downwards = jnp.cumsum(jnp.broadcast_to(loads, chain.x.shape)[:-1] + weight) - weight
    rightwards = jnp.cumsum(jnp.broadcast_to(pushes, chain.x.shape)[:-1])

    gain = -(downwards * dx + rightwards * dy) * _POINTS - weight * dx * _POINTS**2 / 2
    at_starts = jnp.cumsum(gain[-1]) - gain[-1]
    normal = (downwards + weight * _POINTS) * sin - rightwards * cos
    return _Diagrams(at_starts + gain, normal)


def _unit_redundants(chain: Chain) -> _Diagrams:
    """Three cases: a unit thrust, upward force and moment at the elastic centre."""
    centre_x, centre_y = elastic_centre(chain)
    x = chain.x[:-1] - centre_x + jnp.diff(chain.x) * _POINTS
    y = chain.y[:-1] - centre_y + jnp.diff(chain.y) * _POINTS
    cos, sin = _directions(chain)
    moment = jnp.stack([-y, x, jnp.ones_like(x)])
    normal = jnp.stack([-cos, -sin, jnp.zeros_like(cos)])
    return _Diagrams(moment, normal[:, None] * np.ones_like(_POINTS))


def _virtual_work(
    chain: Chain,
    unit: _Diagrams,
    curvature: Float[Array, "*cases points members"],
    strain: Float[Array, "*cases points members"],
) -> Float[Array, "... 3"]:
    """∫ (m κ + n ε) ds for each unit redundant."""
    density = unit.moment * curvature + unit.normal * strain
    return jnp.sum(density * _SIMPSON * _lengths(chain), axis=(-2, -1))


def _between_hinges(
    released: _Diagrams,
    unit: _Diagrams,
    flexibility: Float[Array, "3 3"],
    gaps: Float[Array, "3"],
) -> Float[Array, "3"]:
    """The redundants that leave no moment at either end."""
    at_left = unit.moment[:, 0, 0]
    at_right = unit.moment[:, -1, -1]
    # Statics gives an upward force through the left hinge.
    vertical = -released.moment[-1, -1] / (at_right[1] - at_left[1])
    known = vertical * jnp.array([0, 1, -at_left[1]])
    # A pair of forces along the chord bends neither end, so compatibility must give its size.
    chord = jnp.cross(at_left, at_right)
    chord_gap = chord @ (gaps - flexibility @ known)
    return known + chord * chord_gap / (chord @ flexibility @ chord)
