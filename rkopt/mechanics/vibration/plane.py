"""Vibration in the plane. Sections have no rotary inertia, as in Euler and Bernoulli's beam."""

from collections.abc import Sequence

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import PLANE, ROTATION, UX, UY
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.vibration.masses import Body, Inertia, Mass
from rkopt.mechanics.vibration.modes import NaturalModes, Stiffening, natural_modes, trial_shapes
from rkopt.mechanics.vibration.patterns import Patterns

_Normal = Float[Array, "members points"]
"""N, positive in tension."""


def modes_in_plane(
    envelope: Envelope,
    bodies: Sequence[Body],
    terms: int,
    count: int,
    stiffening: Stiffening | None,
) -> NaturalModes:
    """The `count` slowest, with so many polynomial `terms` along each member that bends."""
    solver, bends = envelope.solver, envelope.frame.geometry.bends()
    inertia = Inertia.of([_mass(body) for body in bodies], solver, bends)
    trials = trial_shapes(solver, bends, [UX, UY], terms)
    return natural_modes(solver, inertia, trials, count, stiffening)


def stiffening_in_plane(basis: RotationFlexibility, normal: _Normal, joints: int) -> Stiffening:
    """∫ N ω² ds, on the polynomial terms of the rotation ω."""
    members = basis.members
    couples = jnp.pad(basis.amounts, ((0, 0), (0, 0), (0, members.segments + 1)))
    along = np.eye(PLANE.count)[ROTATION, :, None, None, None] * couples
    patterns = Patterns(along, basis.active[: basis.terms], np.zeros((PLANE.count, 0, joints)))
    blocks = jnp.einsum("jmp,kmp->jkm", normal * members.ds * basis.shapes, basis.shapes)
    return Stiffening(patterns, patterns.matrix(blocks))


def softening_in_plane(
    members: Members, modes: NaturalModes, normal: _Normal
) -> Float[Array, " modes"]:
    """-∫ N ω² ds over twice the strain energy, which is the fall in ω² to first order."""
    work = jnp.einsum("cmp,mp->c", modes.shapes.along[ROTATION] ** 2, -normal * members.ds)
    return work / jnp.where(modes.inverse_square > 0, modes.inverse_square, jnp.inf)


def _mass(body: Body) -> Mass:
    motion = np.eye(PLANE.translations, PLANE.count)
    return Mass(body.along, body.at_joints, motion[..., None, None])
