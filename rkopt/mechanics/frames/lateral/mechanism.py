"""Whether a frame can move across its plane without straining anything.

No hinge releases anything across the plane, so members that bend and that meet are one rigid body,
with three movements. Each body must be held against all three.
"""

from types import ModuleType

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.dofs import ACROSS, UZ
from rkopt.mechanics.frames.lateral.element import LateralRestraints
from rkopt.mechanics.frames.mechanism import RANK_TOLERANCE, number_bodies
from rkopt.mechanics.linalg import least_singular_value
from rkopt.mechanics.mesh import epsilon

_Places = Float[Array | np.ndarray, "translations joints"]


def loose_joints(restraints: LateralRestraints, joints: _Places) -> Bool[Array, " joints"]:
    """Those of the bodies that can move."""
    on_body = _bodies(restraints.ends[:, restraints.standing], joints.shape[1])
    if not len(on_body):
        return jnp.zeros(joints.shape[1], bool)
    held = restraints.fixed_dofs | (restraints.spring != 0)
    moved = _moved(jnp, joints, jnp.asarray(restraints.angle))
    matrices = jax.lax.stop_gradient(_kinematic_matrices(on_body, held, moved))
    least = jax.vmap(least_singular_value)(jnp.asarray(matrices))
    return (on_body & ~(least > epsilon() ** RANK_TOLERANCE)[:, None]).any(0)


def free_sway(
    ends: Int[np.ndarray, "2 members"],
    joints: _Places,
    angle: Float[np.ndarray, " joints"],
    held: Bool[np.ndarray, "dofs joints"],
) -> tuple[Bool[np.ndarray, " joints"], Float[np.ndarray, " joints"]] | None:
    """The joints of a body that can move, if any can, and their uz as it does. Not for `jit`."""
    on_body = _bodies(ends, len(angle))
    moved = _moved(np, joints, angle)
    for body in on_body:
        matrix = moved[held & body]
        padded = np.vstack([matrix, np.zeros((ACROSS.count, ACROSS.count))])
        _, values, movements = np.linalg.svd(padded, full_matrices=False)
        if values[-1] <= epsilon() ** RANK_TOLERANCE:
            return body, body * (moved[UZ] @ movements[-1])
    return None


def _bodies(ends: Int[np.ndarray, "2 members"], joints: int) -> Bool[np.ndarray, "bodies joints"]:
    body = number_bodies(ends, joints)
    return np.unique(body[ends])[:, None] == body


def _moved(
    xp: ModuleType, joints: _Places, angle: Float[Array | np.ndarray, " joints"]
) -> Float[Array | np.ndarray, "dofs joints movements"]:
    """Each joint's displacement in its own axes per movement of a body. The frame has size 1."""
    x, y = (joints - joints[:, :1]) / xp.ptp(joints, axis=1).max()
    zero, cos, sin = xp.zeros_like(x), xp.cos(angle), xp.sin(angle)
    return xp.array([[zero + 1, y, -x], [zero, cos, sin], [zero, -sin, cos]]).swapaxes(1, 2)


def _kinematic_matrices(
    on_body: Bool[np.ndarray, "bodies joints"],
    held: Bool[Array | np.ndarray, "dofs joints"],
    moved: Float[Array | np.ndarray, "dofs joints movements"],
) -> Float[Array | np.ndarray, "bodies rows movements"]:
    work = (on_body[:, None] & held)[..., None] * moved
    return work.reshape(len(on_body), -1, ACROSS.count)
