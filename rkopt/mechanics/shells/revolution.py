"""The bending equations of a thin shell of revolution under loads that are even round its axis.

A meridian is followed downwards, from its crown or its top. Its state at a parallel is the
outward displacement u, the rotation β (a gain in slope), and the outward force H and moment M per
unit length with which the part below acts on the part above. With the slope φ, the radius r and
the outward load p, these change along the meridian as

    u′ = ε cos φ − β sin φ,             ε = (N1 − ν N2) / (E t),
    β′ = −M / D − ν β cos φ / r,
    H′ = (N2 − H cos φ) / r − p,
    M′ = (M2 − M) cos φ / r − Q.

Each segment has a transfer matrix, by Gauss collocation. Multiplying those together is unstable,
so the stiffness of all that lies above a parallel is carried down instead (Riccati's method), and
the displacements are carried back up.

States are rows of (u, β, H, M, 1), so that loads are a last column. Displacements are multiplied
by the modulus throughout, which then drops out. The larger functions are jitted so that they are
traced once for all meridians with as many segments.
"""

from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.shells.buckling import plate_rigidity
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.mesh import gauss_rule, running
from rkopt.parameters.units import Number

ORDER = 3
"""Gauss points in a segment. Two leave false moments where segments are many waves long."""

EdgeDisplacement: TypeAlias = Float[Array, " 3"]
"""(u, β, 1) of a parallel."""
EdgeStiffness: TypeAlias = Float[Array | np.ndarray, "2 3"]
"""(H, M) at a parallel from its (u, β, 1)."""
StateBasis: TypeAlias = Float[Array | np.ndarray, "5 3"]
"""Three columns that span the states which are possible at a parallel."""

CROWN: StateBasis = np.eye(5)[:, 2:]
"""The states that are possible on the axis, where u = β = 0."""
_LOAD_COLUMN = np.eye(5)[4]


class Parallels(NamedTuple):
    """The shell and its loads at some points of a meridian."""

    radius: Float[Array, " points"]
    slope: Float[Array, " points"]
    thickness: Float[Array, " points"]
    outward: Float[Array, " points"]
    """Horizontal load per surface area."""
    load_above: Float[Array, " points"]
    """All the downward load above the parallel."""


class CondensedMeridian(NamedTuple):
    """A meridian solved from its top to its lower edge, where the displacement is not yet known."""

    stiffness: Float[Array, "2 3"]
    """(H, M) at the edge from its (u, β, 1)."""
    starts: Float[Array, "segments 5 3"]
    """The state at the start of each segment from (u, β, 1) at its end."""
    stages: Float[Array, "segments order 4 5"]
    """The state at each Gauss point from that at the start of its segment."""


def states_under(stiffness: EdgeStiffness) -> StateBasis:
    """The states that are possible under something of this stiffness; zero for a free edge."""
    identity = np.eye(3)
    return jnp.concatenate([identity[:2], stiffness, identity[2:]])


def ring_stiffness(radius: Number, width: Number, depth: Number) -> EdgeStiffness:
    """What a rectangular ring, centred on a parallel, adds to the stiffness there."""
    per_area = jnp.array([[1, 0, 0], [0, -(depth**2) / 12, 0]])
    return per_area * width * depth / radius**2


def resultants(
    at: Parallels, poisson: Number, state: Float[Array | np.ndarray, "*rows 5 #points"]
) -> dict[str, Float[Array, "..."]]:
    """Meridional (1) and hoop (2) forces and moments, and the shear Q, from the state."""
    u, rotation, thrust, moment, load_factor = jnp.moveaxis(state, -2, 0)
    cos = jnp.cos(at.slope)
    sin = jnp.sin(at.slope)
    on_axis = at.radius == 0  # there every direction is a meridian
    radius = jnp.where(on_axis, 1, at.radius)
    vertical = load_factor * at.load_above / (2 * np.pi * radius)
    meridional = thrust * cos - vertical * sin
    hoop = at.thickness * u / radius + poisson * meridional
    hoop_moment = poisson * moment - at.thickness**3 / 12 * rotation * cos / radius
    return {
        "N1": meridional,
        "N2": jnp.where(on_axis, meridional, hoop),
        "M1": moment,
        "M2": jnp.where(on_axis, moment, hoop_moment),
        "Q": thrust * sin + vertical * cos,
    }


@jax.jit
def condense(
    top: StateBasis, gauss: Parallels, lengths: Float[Array, " points"], poisson: Number
) -> CondensedMeridian:
    """Solve a meridian given at its Gauss points, each of which stands for one of `lengths`."""
    unit_states = np.eye(5)[..., None]
    rates, _ = _rates(gauss, poisson, unit_states)
    changes = (rates * lengths).transpose(2, 0, 1).reshape(-1, ORDER, 4, 5)
    stages = _collocate(changes)

    def step(
        states: Float[Array, "5 3"], transfer: Float[Array, "5 5"]
    ) -> tuple[Float[Array, "5 3"], Float[Array, "5 3"]]:
        """Cross a segment, and make the (u, β, 1) at its end the new unknowns."""
        moved = _product(transfer, states)
        change_of_basis = _inverse(moved[:2])
        return _product(moved, change_of_basis), _product(states, change_of_basis)

    edge, starts = jax.lax.scan(step, jnp.asarray(top), _transfers(changes, stages))
    return CondensedMeridian(edge[2:4], starts, stages)


def support_displacement(
    stiffness: EdgeStiffness, support: str, thrust: Number = 0.0
) -> EdgeDisplacement:
    """(u, β, 1) of an edge of this stiffness. Unless it is held, it is given the force `thrust`."""
    holds_displacement = support in ("fixed", "hinged")
    holds_rotation = support == "fixed"
    held = np.array([[holds_displacement], [holds_rotation]])
    equilibrium = stiffness - thrust * np.outer([1, 0], [0, 0, 1])
    conditions = jnp.where(held, np.eye(2, 3), equilibrium)
    return _inverse(conditions)[:, 2]


@jax.jit
def back_substitute(
    condensed: CondensedMeridian, edge: EdgeDisplacement
) -> Float[Array, "5 stations"]:
    """The state at every station, from the displacement of the lower edge."""

    def step(
        below: EdgeDisplacement, start: Float[Array, "5 3"]
    ) -> tuple[EdgeDisplacement, Float[Array, " 5"]]:
        state = (start * below).sum(-1)
        return jnp.concatenate([state[:2], np.ones(1)]), state

    _, states = jax.lax.scan(step, edge, condensed.starts, reverse=True)
    at_edge = states_under(condensed.stiffness) @ edge
    return jnp.concatenate([states, at_edge[None]]).T


@jax.jit
def vertical_displacement(
    condensed: CondensedMeridian,
    states: Float[Array, "5 stations"],
    gauss: Parallels,
    lengths: Float[Array, " points"],
    poisson: Number,
) -> Float[Array, " stations"]:
    """The upward displacement of each station against the lower edge."""
    inner = jnp.einsum("sgij,js->isg", condensed.stages, states[:, :-1]).reshape(4, -1)
    gauss_states = jnp.concatenate([inner, jnp.ones_like(inner[:1])])
    _, sinking = _rates(gauss, poisson, gauss_states)
    sunk, _ = running(sinking * lengths, ORDER)
    return sunk[-1] - sunk


def _rates(
    at: Parallels, poisson: Number, state: Float[Array | np.ndarray, "*rows 5 #points"]
) -> tuple[Float[Array, "4 *rows points"], Float[Array, "*rows points"]]:
    """How u, β, H and M change along the meridian, and how its downward displacement does."""
    _, rotation, thrust, moment, load_factor = jnp.moveaxis(state, -2, 0)
    force = resultants(at, poisson, state)
    cos = jnp.cos(at.slope)
    sin = jnp.sin(at.slope)
    strain = (force["N1"] - poisson * force["N2"]) / at.thickness
    rigidity = plate_rigidity(at.thickness, 1.0, poisson)
    rates = [
        strain * cos - rotation * sin,
        -moment / rigidity - poisson * rotation * cos / at.radius,
        (force["N2"] - thrust * cos) / at.radius - load_factor * at.outward,
        (force["M2"] - moment) * cos / at.radius - force["Q"],
    ]
    return jnp.stack(rates), strain * sin + rotation * cos


def _collocate(changes: Float[Array, "segments order 4 5"]) -> Float[Array, "segments order 4 5"]:
    """The state Y at each Gauss point, from the state y at the start of its segment.

    With C the change over a point's length, and a the share of point j that lies before point i,

        Y_i = y + Σ_j a_ij C_j Y_j.
    """
    size = 4 * ORDER
    _, _, share_before = gauss_rule(ORDER)
    coupling = changes.transpose(0, 2, 1, 3)[:, None] * share_before[:, None, :, None]
    systems = jnp.subtract(np.eye(size), coupling[..., :4].reshape(-1, size, size))
    from_loads = coupling[..., 4].sum(-1)[..., None] * _LOAD_COLUMN
    known = from_loads + np.eye(4, 5)
    return _solve(systems, known.reshape(-1, size, 5)).reshape(changes.shape)


def _transfers(
    changes: Float[Array, "segments order 4 5"], stages: Float[Array, "segments order 4 5"]
) -> Float[Array, "segments 5 5"]:
    """The state at the end of each segment from that at its start: y + Σ_j C_j Y_j."""
    gains = _product(changes[..., :4], stages) + changes * _LOAD_COLUMN
    return jnp.pad(gains.sum(1), ((0, 0), (0, 1), (0, 0))) + np.eye(5)


def _solve(
    systems: Float[Array, "segments rows rows"], loads: Float[Array, "segments rows columns"]
) -> Float[Array, "segments rows columns"]:
    """Each segment's system is inverted once, so that all its derivatives are mere products."""
    inverses = jax.vmap(singly(jnp.linalg.inv))(jax.lax.stop_gradient(systems))
    return jax.lax.custom_linear_solve(
        lambda values: systems @ values,
        loads,
        solve=lambda _, values: inverses @ values,
        transpose_solve=lambda _, values: inverses.mT @ values,
    )


def _inverse(rows: Float[Array, "2 3"]) -> Float[Array, "3 3"]:
    """The inverse of these two rows above (0, 0, 1), by cofactors."""
    second = np.array([1, 2, 0])
    third = np.array([2, 0, 1])
    square = jnp.concatenate([rows, np.eye(3)[2:]])
    below = square[second]
    beyond = square[third]
    cofactors = below[:, second] * beyond[:, third] - below[:, third] * beyond[:, second]
    return cofactors.T / cofactors[2, 2]


def _product(
    left: Float[Array, "*batch rows inner"], right: Float[Array, "*batch inner columns"]
) -> Float[Array, "*batch rows columns"]:
    """A product of tiny matrices, written so that the compiler fuses it with its neighbours."""
    return (left[..., None] * right[..., None, :, :]).sum(-2)
