"""Whether a frame can move across its plane without straining anything.

No hinge releases anything across the plane, so members that bend and that meet are one rigid body,
with three movements. Each body must be held against all three.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.lateral.element import LateralRestraints
from rkopt.mechanics.frames.mechanism import RANK_TOLERANCE, number_bodies
from rkopt.mechanics.linalg import singular_values
from rkopt.mechanics.mesh import epsilon


def loose_joints(
    restraints: LateralRestraints, joints: Float[Array, "translations joints"]
) -> Bool[Array, " joints"]:
    """Those of the bodies that can move."""
    count = joints.shape[1]
    ends = restraints.ends[:, restraints.standing]
    body = number_bodies(ends, count)
    on_body = np.unique(body[ends])[:, None] == body
    if not len(on_body):
        return jnp.zeros(count, bool)
    held = restraints.fixed_dofs | (restraints.spring != 0)
    work = jax.lax.stop_gradient(_work_of_reactions(restraints, joints) * held[..., None])
    matrices = (on_body[:, None, :, None] * work).reshape(len(on_body), -1, work.shape[-1])
    least = jax.vmap(singular_values)(matrices)[:, -1]
    return (on_body & ~(least > epsilon() ** RANK_TOLERANCE)[:, None]).any(0)


def _work_of_reactions(
    restraints: LateralRestraints, joints: Float[Array, "translations joints"]
) -> Float[Array, "dofs joints movements"]:
    """Of each component at each joint, per movement of a body, with the frame scaled to 1."""
    x, y = (joints - joints[:, :1]) / jnp.ptp(joints, axis=1).max()
    zero, one = jnp.zeros_like(x), jnp.ones_like(x)
    moved = jnp.array([[one, y, -x], [zero, one, zero], [zero, zero, one]])
    return restraints.to_supports(moved).swapaxes(1, 2)
