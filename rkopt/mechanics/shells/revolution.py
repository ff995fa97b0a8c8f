"""The bending equations of a thin shell of revolution under loads that are even round its axis.

A meridian is followed downwards, from its crown or its top. Its state at a parallel is the
outward movement u, the rotation β (a gain in slope), and the outward force H and moment M per
unit length with which the part below acts on the part above. Each segment has a transfer matrix,
by Gauss collocation. Multiplying those together is unstable, so the stiffness of all that lies
above a parallel is carried down instead (Riccati's method), and the movements are carried back.

States are rows of (u, β, H, M, 1), so that loads are a last column. Movements are multiplied by
the modulus throughout, which then drops out.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.shells.buckling import plate_rigidity
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.mesh import gauss_rule, running

ORDER = 3
"""Gauss points in a segment. Two leave false moments where segments are many waves long."""


class Parallels(NamedTuple):
    """The shell and its loads at some points of a meridian."""

    radius: Float[Array, " points"]
    slope: Float[Array, " points"]
    thickness: Float[Array, " points"]
    outward: Float[Array, " points"]
    """Horizontal load per surface area."""
    load_above: Float[Array, " points"]
    """All the downward load above the parallel."""


class Descent(NamedTuple):
    """A meridian solved from its top to its lower edge, where the movement is not yet known."""

    stiffness: Float[Array, "2 3"]
    """(H, M) at the edge from its (u, β, 1)."""
    starts: Float[Array, "segments 5 3"]
    """The state at the start of each segment from (u, β, 1) at its end."""
    stages: Float[Array, "segments order 4 5"]
    """The state at each Gauss point from that at the start of its segment."""


CROWN = np.eye(5)[:, 2:]
"""The states that are possible on the axis, where u = β = 0."""


def top_states(stiffness: Float[Array, "2 3"]) -> Float[Array, "5 3"]:
    """The states that are possible under something of this stiffness; zero for a free edge."""
    return jnp.concatenate([np.eye(3)[:2], stiffness, np.eye(3)[2:]])


def ring_stiffness(radius: Any, width: Any, depth: Any) -> Float[Array, "2 3"]:
    """What a rectangular ring, centred on a parallel, adds to the stiffness there."""
    return jnp.array([[1, 0, 0], [0, -(depth**2) / 12, 0]]) * width * depth / radius**2


def resultants(at: Parallels, poisson: Any, state: Float[Array, "*rows 5 points"]) -> dict:
    """Meridional (1) and hoop (2) forces and moments, and the shear Q, from the state."""
    u, rotation, thrust, moment, loaded = jnp.moveaxis(state, -2, 0)
    cos, sin = jnp.cos(at.slope), jnp.sin(at.slope)
    on_axis = at.radius == 0  # there every direction is a meridian
    radius = jnp.where(on_axis, 1, at.radius)
    vertical = loaded * at.load_above / (2 * np.pi * radius)
    force = thrust * cos - vertical * sin
    hoop = at.thickness * u / radius + poisson * force
    hoop_moment = poisson * moment - at.thickness**3 / 12 * rotation * cos / radius
    return {
        "N1": force,
        "N2": jnp.where(on_axis, force, hoop),
        "M1": moment,
        "M2": jnp.where(on_axis, moment, hoop_moment),
        "Q": thrust * sin + vertical * cos,
    }


def descend(
    top: Float[Array, "5 3"],
    gauss: Parallels,
    lengths: Float[Array, " points"],
    poisson: Any,
) -> Descent:
    """Solve a meridian given at its Gauss points, each of which stands for one of `lengths`."""
    changes = _rates(gauss, poisson, np.eye(5)[..., None])[0] * lengths
    changes = changes.transpose(2, 0, 1).reshape(-1, ORDER, 4, 5)
    before = gauss_rule(ORDER)[2]
    partial = before[:, None, :, None] * changes.transpose(0, 2, 1, 3)[:, None]
    system = np.eye(4 * ORDER) - partial[..., :4].reshape(-1, 4 * ORDER, 4 * ORDER)
    start = np.eye(4, 5) + partial[..., 4].sum(-1)[..., None] * np.eye(5)[4]
    stages = _solve(system, start.reshape(-1, 4 * ORDER, 5)).reshape(changes.shape)
    gains = _product(changes[..., :4], stages) + changes * np.eye(5)[4]
    transfers: Any = np.eye(5) + jnp.pad(gains.sum(1), ((0, 0), (0, 1), (0, 0)))

    def step(states: Float[Array, "5 3"], transfer: Float[Array, "5 5"]) -> tuple[Any, Any]:
        moved = _product(transfer, states)
        rebased = _inverse(moved[:2])
        return _product(moved, rebased), _product(states, rebased)

    edge, starts = jax.lax.scan(step, jnp.asarray(top), transfers)
    return Descent(edge[2:4], starts, stages)


def support_movement(
    stiffness: Float[Array, "2 3"], support: str, thrust: Any = 0.0
) -> Float[Array, " 3"]:
    """(u, β, 1) of an edge of this stiffness. Unless it is held, it is given the force `thrust`."""
    held = np.array([[support in ("fixed", "hinged")], [support == "fixed"]])
    balance = stiffness - thrust * np.outer([1, 0], [0, 0, 1])
    return _inverse(jnp.where(held, np.eye(2, 3), balance))[:, 2]


def ascend(descent: Descent, edge: Float[Array, " 3"]) -> Float[Array, "5 stations"]:
    """The state at every station, from the (u, β, 1) of the lower edge."""

    def step(movement: Float[Array, " 3"], start: Float[Array, "5 3"]) -> tuple[Any, Any]:
        state = (start * movement).sum(-1)
        return jnp.concatenate([state[:2], np.ones(1)]), state

    _, states = jax.lax.scan(step, edge, descent.starts, reverse=True)
    return jnp.concatenate([states, (top_states(descent.stiffness) @ edge)[None]]).T


def lift(
    descent: Descent,
    states: Float[Array, "5 stations"],
    gauss: Parallels,
    lengths: Float[Array, " points"],
    poisson: Any,
) -> Float[Array, " stations"]:
    """The upward movement of each station against the lower edge."""
    inner = jnp.einsum("sgij,js->isg", descent.stages, states[:, :-1]).reshape(4, -1)
    sinking = _rates(gauss, poisson, jnp.concatenate([inner, jnp.ones_like(inner[:1])]))[1]
    sunk = running(sinking * lengths, ORDER)[0]
    return sunk[-1] - sunk


def _rates(at: Parallels, poisson: Any, state: Any) -> tuple[Any, Any]:
    """How u, β, H and M change along the meridian, and how its downward movement does."""
    _, rotation, thrust, moment, loaded = jnp.moveaxis(state, -2, 0)
    force = resultants(at, poisson, state)
    cos, sin = jnp.cos(at.slope), jnp.sin(at.slope)
    strain = (force["N1"] - poisson * force["N2"]) / at.thickness
    rates = [
        strain * cos - rotation * sin,
        -moment / plate_rigidity(at.thickness, 1, poisson) - poisson * rotation * cos / at.radius,
        (force["N2"] - thrust * cos) / at.radius - loaded * at.outward,
        (force["M2"] - moment) * cos / at.radius - force["Q"],
    ]
    return jnp.stack(rates), strain * sin + rotation * cos


def _solve(systems: Float[Array, "segments rows rows"], loads: Any) -> Any:
    """Each segment's system is inverted once, so that all its derivatives are mere products."""
    inverses = jax.vmap(singly(jnp.linalg.inv))(jax.lax.stop_gradient(systems))
    return jax.lax.custom_linear_solve(
        lambda values: systems @ values,
        loads,
        lambda _, values: inverses @ values,
        lambda _, values: inverses.mT @ values,
    )


def _inverse(rows: Float[Array, "2 3"]) -> Float[Array, "3 3"]:
    """The inverse of these two rows above (0, 0, 1)."""
    following, last = np.array([1, 2, 0]), np.array([2, 0, 1])
    square = jnp.concatenate([rows, np.eye(3)[2:]])
    below, beyond = square[following], square[last]
    cofactors = below[:, following] * beyond[:, last] - below[:, last] * beyond[:, following]
    return cofactors.T / cofactors[2, 2]


def _product(left: Any, right: Any) -> Any:
    """A product of tiny matrices, written so that the compiler fuses it with its neighbours."""
    return (left[..., None] * right[..., None, :, :]).sum(-2)
