"""What loads at a height, and loads through hangers or posts, add to buckling in the plane.

They work on ux as well as on the rotation. Along a member ux follows from the rotation,

    ux(t) = ux at the start - ∫ ω sin ds

and what this misses at the end joint is the stretch of the axis, which is spread evenly.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.tilt import LEVER, SWAY, TURN, Tilt
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.unknowns import Slots

_WEIGHTS = np.zeros((4, 2, 2))
"""Of each coefficient of a tilt, on the products of ux and the rotation."""
_WEIGHTS[SWAY, 0, 0] = 1.0
_WEIGHTS[LEVER, 0, 1] = _WEIGHTS[LEVER, 1, 0] = -1.0
_WEIGHTS[TURN, 1, 1] = 1.0


def tilt_softening(basis: RotationFlexibility, tilt: Tilt) -> Float[Array, "unknowns unknowns"]:
    """The part of G that one loading's tilt gives. The basis must have its `joints`."""
    shapes = _shapes(basis)
    weights = jnp.einsum("cab,cmp->abmp", _WEIGHTS, tilt.at_points)
    along = _slots(basis).matrix(jnp.einsum("ajmp,abmp,bkmp->jkm", shapes, weights, shapes))

    joints = tilt.at_joints.shape[-1]
    on_joints = jnp.einsum("cab,cj,jk->ajbk", _WEIGHTS, tilt.at_joints, np.eye(joints))
    on_joints = on_joints.reshape(2 * joints, 2 * joints)
    return -along - jnp.pad(on_joints, (basis.rotation_count, 0))


def _slots(basis: RotationFlexibility) -> Slots:
    """The terms of each member's rotation, and then the ux of its two joints."""
    count = len(basis.flexibility)
    has_term = basis.active[: basis.terms]
    terms = np.where(has_term, has_term.cumsum().reshape(has_term.shape) - 1, count)
    return Slots(np.vstack([terms, basis.rotation_count + basis.ends]), count)


def _shapes(basis: RotationFlexibility) -> Float[Array, "2 local members points"]:
    """ux and the rotation under each of a member's unknowns."""
    members = basis.members
    swung = -members.integral(basis.shapes * members.sin)
    between_joints = jnp.stack([1 - members.t, members.t])
    sway = jnp.concatenate([swung - swung[..., -1:] * members.t, between_joints])
    return jnp.stack([sway, jnp.pad(basis.shapes, ((0, 2), (0, 0), (0, 0)))])
