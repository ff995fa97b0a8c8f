"""The Euler load of straight members that are hinged at both ends.

Such a member buckles between its ends without moving them, so its mode is its own. With the
deflection Σ aⱼ sin jπt, the inverse of its buckling load is the largest eigenvalue of

    Aⱼₖ = 2L / (jkπ²) ∫ sin jπt sin kπt / EI ds

which is L²/π²EI if it is uniform. Shear adds 1/GA, as in Engesser's formula.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import END_MOMENTS, NORMAL, ROTATION, SHEAR
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.topology import MemberMask, Rows
from rkopt.parameters.units import Number

SOLID_ROUND = 1 / (4 * np.pi)
"""The inertia of a solid round bar over the square of its area."""

_MOST_BOWING = 50
"""With more struts than this, they stay straight in the frame's own eigenproblem, whose time grows
with the cube of its size. Each is then judged alone, by the most compression in it."""
_MOST_BOWING_IN_A_TRUSS = 12
"""Where nothing else bends, the force is all but constant along each, so little is lost."""
_SINES = 12
_SQUARINGS = 3
"""The next eigenvalue is about a quarter of the largest, so the eighth power leaves no trace."""


def struts(geometry: FrameGeometry) -> MemberMask:
    """The straight members of a real shape that are hinged at both ends."""
    hinged = ~geometry.restraints.active_forces[END_MOMENTS].any(0)
    return geometry.bends() & hinged & ~geometry.curved


def bowing(geometry: FrameGeometry, second_order: bool = False) -> MemberMask:
    """The members that bend in the frame's own eigenproblem. Second order needs all that can."""
    bends, pin_ended = geometry.bends(), struts(geometry)
    others = bends & ~pin_ended
    most = _MOST_BOWING if others.any() else _MOST_BOWING_IN_A_TRUSS
    return bends if second_order or pin_ended.sum() <= most else others


def bars_with_inertia(geometry: FrameGeometry) -> MemberMask:
    """The bars that are given an `inertia_ratio`."""
    return geometry.members_where(lambda section: "inertia_ratio" in section.sizes())


def inverse_euler_loads(
    frame: DiscreteFrame, rows: Rows, default_ratio: Number, uniform: bool
) -> Float[Array, " rows"]:
    """In 1/N, of struts and of bars that are not rigid.

    `default_ratio` is for bars that have none. `uniform` says that EI is constant along each.
    """
    members, geometry = frame.members, frame.geometry
    ds = members.at_gauss(members.ds)[rows]
    length = ds.sum(-1)
    compliance = _bending_compliance(frame, rows, default_ratio)
    if uniform:
        inverse_loads = length / np.pi**2 * (compliance * ds).sum(-1)
    else:
        t = members.at_gauss(members.t)[rows]
        inverse_loads = 2 / np.pi**2 * length * _largest_eigenvalue(t, compliance * ds)
    if not geometry.bends()[rows].any():
        return inverse_loads
    return inverse_loads + (members.at_gauss(members.compliance[SHEAR])[rows] * ds).sum(-1) / length


def _bending_compliance(
    frame: DiscreteFrame, rows: Rows, default_ratio: Number
) -> Float[Array, "rows gauss"]:
    """1/EI. That of a bar is 1/EA over r A."""
    members = frame.members
    is_bar = ~frame.geometry.bends()[rows, None]
    own = members.compliance[ROTATION, rows]
    if not is_bar.any():
        return members.at_gauss(own)
    ratio = default_ratio
    if (given := bars_with_inertia(frame.geometry)[rows, None]).any():
        ratio = jnp.where(given, frame.size("inertia_ratio")[rows], default_ratio)
    of_bars = members.compliance[NORMAL, rows] * (1 / frame.properties.area[rows]) / ratio
    return members.at_gauss(jnp.where(is_bar, of_bars, own))


def _largest_eigenvalue(
    t: Float[Array | np.ndarray, "rows gauss"], flexibility: Float[Array, "rows gauss"]
) -> Float[Array, " rows"]:
    """Of Σ sin jπt sin kπt / jk times the flexibility, by powers and Rayleigh's quotient."""
    waves = np.arange(1, min(_SINES, t.shape[-1] // 2) + 1)[:, None]
    sines = jnp.sin(np.pi * waves * t[:, None]) / waves
    matrix = (sines * flexibility[:, None]) @ sines.swapaxes(1, 2)
    # The quotient is stationary in the mode, which so needs no derivative.
    power = jax.lax.stop_gradient(matrix / matrix[:, :1, :1])
    for _ in range(_SQUARINGS):
        power = power @ power
    mode = power[:, 0]
    return jnp.einsum("mj,mjk,mk->m", mode, matrix, mode) / (mode**2).sum(-1)
