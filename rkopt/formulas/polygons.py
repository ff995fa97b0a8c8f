"""Any vault or frame that is one chain of straight members, by Mörsch's and Schlüter's sums.

Nodes run from the left support to the right one. Moments are positive with tension on the inside.
The sums are exact for prismatic members.
"""

from math import inf
from typing import Any, Literal, NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from rkopt.formulas._calling import Real, compiled, hypot

__all__ = ["Chain", "ChainForces", "chain_forces", "elastic_centre"]

Nodes: TypeAlias = Float[Any, " #nodes"]
Members: TypeAlias = Float[Any, " #members"]

_PANEL = np.array([[0], [0.5], [1]])
_SIMPSON = np.array([[1], [4], [1]]) / 6


class Chain(NamedTuple):
    """Nodes in m, and each member's EI in N m² and EA in N. One number serves for all."""

    x: Nodes
    y: Nodes
    bending: Members = 1.0
    axial: Members = inf


class ChainForces(NamedTuple):
    """The left reaction and the forces along the chain."""

    thrust: Real
    """In N, inwards."""
    vertical: Real
    """In N, upwards."""
    normal: Members
    """In N at the middle of each member, positive in tension."""
    moment: Nodes
    """In N m at each node."""


@compiled
def elastic_centre(chain: Chain) -> tuple[Real, Real]:
    """Mörsch's elastic centre: x and y in m of the centroid of the weights ds/EI."""
    weights = hypot(jnp.diff(chain.x), jnp.diff(chain.y)) / chain.bending
    x, y = (jnp.average((v[1:] + v[:-1]) / 2, weights=weights) for v in (chain.x, chain.y))
    return x, y


@compiled
def chain_forces(
    chain: Chain,
    supports: Literal["fixed", "two_hinged"] = "fixed",
    *,
    loads: Nodes = 0.0,
    pushes: Nodes = 0.0,
    distributed: Members = 0.0,
    strain: Members = 0.0,
    curvature: Members = 0.0,
    spread: Real = 0.0,
    settlement: Real = 0.0,
    turn: Real = 0.0,
) -> ChainForces:
    """Forces in a hingeless chain by the elastic centre (Mörsch), or a two-hinged one (Schlüter).

    `loads` act downwards and `pushes` to the right, in N; `distributed` acts downwards, in N/m of
    plan. A free `curvature`, in 1/m, is positive when the inside is the warmer. The right support
    may `spread` outwards and settle, in m, and `turn` anticlockwise.

    A closed ring is a fixed chain that ends where it starts, with its reactions among the loads.
    """
    dx, dy = jnp.diff(chain.x), jnp.diff(chain.y)
    length = hypot(dx, dy)
    cos, sin = dx / length, dy / length

    # The chain as a cantilever from its right end, at the start, middle and end of each member.
    weight = distributed * jnp.abs(dx)
    down = jnp.cumsum(jnp.broadcast_to(loads, chain.x.shape)[:-1] + weight) - weight
    right = jnp.cumsum(jnp.broadcast_to(pushes, chain.x.shape)[:-1])
    gain = -(down * dx + right * dy) * _PANEL - weight * dx * _PANEL**2 / 2
    free_moment = jnp.cumsum(gain[-1]) - gain[-1] + gain
    free_normal = (down + weight * _PANEL) * sin - right * cos

    # Unit redundants at the elastic centre: a thrust, an upward force and a moment.
    centre_x, centre_y = elastic_centre(chain)
    x = chain.x[:-1] - centre_x + dx * _PANEL
    y = chain.y[:-1] - centre_y + dy * _PANEL
    moments = jnp.stack([-y, x, jnp.ones_like(x)])
    normals = jnp.stack([-cos, -sin, jnp.zeros_like(cos)])[:, None] * np.ones_like(_PANEL)

    def work(bend: Any, stretch: Any) -> Any:
        return jnp.sum((moments * bend + normals * stretch) * _SIMPSON * length, axis=(-2, -1))

    flexibility = work(moments[:, None] / chain.bending, normals[:, None] / chain.axial)
    gaps = jnp.array([-spread, settlement, 0]) + turn * moments[:, -1, -1]
    gaps -= work(free_moment / chain.bending + curvature, free_normal / chain.axial + strain)
    if supports == "fixed":
        redundants = jnp.linalg.solve(flexibility, gaps)
    else:
        # Statics gives the vertical force; a pair of forces along the chord stays unknown.
        left, far = moments[:, 0, 0], moments[:, -1, -1]
        known = -free_moment[-1, -1] / (far[1] - left[1]) * jnp.array([0, 1, -left[1]])
        chord = jnp.cross(left, far)
        redundants = known + chord * (chord @ (gaps - flexibility @ known)) / (
            chord @ flexibility @ chord
        )
    moment = free_moment + jnp.tensordot(redundants, moments, 1)
    normal = free_normal[1] + redundants @ normals[:, 1]
    # Whatever stands on the first node is in the cantilever, so these are the whole reaction.
    thrust, vertical, _ = redundants
    return ChainForces(thrust, vertical, normal, jnp.append(moment[0], moment[-1, -1]))
