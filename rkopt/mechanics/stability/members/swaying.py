"""Buckling in the plane, and the forces of second order that a code's member formulas leave out.

Those formulas allow for the bowing of a straight, uniform member between its ends. So such a member
enters the geometric stiffness G only by the rotation ψ of its straight, with the energy ψ² ∫ C ds:
the P-Δ effect. Any other member enters in full. With the flexibility F, a rotation ω₀ from the
loads or from a lean then calls for the couples c of

    c = G (ω₀ + F c)
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import NORMAL, PLANE, SHEAR
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.loadings import LoadingEffects, Loadings
from rkopt.mechanics.frames.tilt import Tilt
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.buckling import Modes, by_loading, count_modes, square_root, weakest
from rkopt.mechanics.stability.sway import tilt_softening

_Square = Float[Array, "unknowns unknowns"]
_Forces = Float[Array, "dofs loadings members stations"]

_POWER = 20
"""Of the norm that blends modes. Two that coincide read 3.5 % high, until the re-check."""
_NEVER = 1e-12


class Swaying(NamedTuple):
    """Under several loadings."""

    modes: Modes
    """Of the whole structure, with every member that bends bowing."""
    compression: Float[Array, "loadings members gauss"]
    nearness: Float[Array, " loadings"]
    """The loads over those at which the forces of second order have no bound."""
    from_loads: _Forces
    per_tilt: _Forces
    """From a lean of one radian."""


def blended_greatest(
    inverse_factors: Float[Array, "loadings modes"],
) -> Float[Array, " loadings"]:
    """For the search. Many modes cross at an optimum, and a norm of them is smooth and convex."""
    scale = jax.lax.stop_gradient(inverse_factors[:, :1]) + _NEVER
    return scale[:, 0] * ((((inverse_factors + _NEVER) / scale) ** _POWER).sum(-1)) ** (1 / _POWER)


def swaying(
    basis: RotationFlexibility,
    envelope: Envelope,
    loadings: Loadings,
    in_full: MemberMask,
    chord_weights: Float[Array, "members members"],
    nearest: float,
    first: LoadingEffects | None = None,
) -> Swaying:
    """Beyond the `nearest` share of the critical load, forces grow as they would at that share.

    `first` are the effects at first order, if the basis is not as stiff as the envelope's frame.
    """
    members = basis.members
    size, count = basis.mode_count, count_modes(len(in_full), basis.rotation_count)
    flexibility = basis.flexibility[:size, :size]
    root = square_root(flexibility)
    shapes, ds = members.at_gauss(basis.shapes), members.at_gauss(members.ds)
    of_chords = jnp.pad(chord_weights, ((0, 0), (0, size - len(in_full))))
    # A lean moves each point sideways in proportion to its height.
    lean = basis.rows((basis.amounts * members.at_gauss(members.sin) ** 2).sum(-1))
    lean = jnp.pad(lean, (0, size - basis.rotation_count))
    bowing = np.broadcast_to(in_full, basis.active.shape)[basis.active]
    bowing = np.pad(bowing, (0, size - basis.rotation_count))

    def under(loading: tuple[Array, Array, Tilt | None]) -> tuple[Modes, Array, Array]:
        compression, rotations, tilt = loading
        whole = basis.matrix(jnp.einsum("jmp,kmp->jkm", (compression * ds) * shapes, shapes))
        whole = jnp.pad(whole, (0, size - basis.rotation_count))
        leaning = (compression * ds).sum(-1) * ~in_full
        both = jnp.stack([whole, whole * bowing + (of_chords.T * leaning) @ of_chords])
        if tilt is not None:
            both += tilt_softening(basis, tilt)
        modes = jax.lax.map(lambda each: weakest(flexibility, each, count, root), both)
        nearness = modes.inverse_factor[1, 0]
        softening = both[1] * (nearest / jnp.maximum(nearness, nearest))
        causes = softening @ jnp.stack([rotations, lean], axis=1)
        couples = _solve(jnp.eye(size) - softening @ flexibility, causes)
        return jax.tree.map(lambda each: each[0], modes), nearness, couples.T

    first = first or loadings.effects(envelope)
    compression = -members.at_gauss(first.forces[NORMAL])
    rotations = basis.unknowns_of(first.movements, first.forces[SHEAR])
    tilts = by_loading(loadings.tilt(envelope))
    modes, nearness, couples = jax.lax.map(under, (compression, rotations, tilts))
    added = _forces_of(basis, couples)
    return Swaying(modes, compression, nearness, added[:, :, 0], added[:, :, 1])


def _forces_of(
    basis: RotationFlexibility, couples: Float[Array, "loadings 2 unknowns"]
) -> Float[Array, "dofs loadings 2 members stations"]:
    """A couple stands for the normal force on an axis that has turned, and so shears nothing."""
    members = basis.members
    per_length = basis.along(couples) / members.ds.sum(-1, keepdims=True)
    in_shear = np.eye(PLANE.count)[SHEAR].reshape(-1, 1, 1, 1, 1)
    return members.at_stations(basis.forces(couples) - in_shear * per_length)


def _solve(matrix: _Square, right: Float[Array, "unknowns 2"]) -> Float[Array, "unknowns 2"]:
    inverse = singly(jnp.linalg.inv)(jax.lax.stop_gradient(matrix))
    return jax.lax.custom_linear_solve(
        lambda unknowns: matrix @ unknowns,
        right,
        solve=lambda _, right: inverse @ right,
        transpose_solve=lambda _, right: inverse.T @ right,
    )
