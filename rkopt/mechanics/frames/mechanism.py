"""Whether a frame is a mechanism, decided by the rank of its geometry and never by its stiffness.

Joints that unhinged members tie together move as one rigid body, so a slender or finely divided
frame is no nearer to failing the test than a stout one.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from rkopt.mechanics.frames.solver import Restraints
from rkopt.mechanics.linalg import singular_values
from rkopt.mechanics.mesh import epsilon

Joints = Float[ArrayLike, "2 joints"]


def is_stable(restraints: Restraints, joints: Joints) -> Bool[Array, ""]:
    """Whether every movement of the joints strains a member or a support."""
    restraints, _ = _restraints(jnp, restraints, jax.lax.stop_gradient(joints))
    values = singular_values(jax.lax.stop_gradient(restraints))
    return values[-1] > epsilon() ** 0.6


def free_movement(restraints: Restraints, joints: Joints) -> Float[np.ndarray, "3 joints"] | None:
    """A movement (ux, uy, rotation times size) that strains nothing, if any. Not for `jit`."""
    restraints, spread = _restraints(np, restraints, joints)
    if np.linalg.svd(restraints, compute_uv=False)[-1] > epsilon() ** 0.6:
        return None
    return spread(np.linalg.svd(restraints, full_matrices=False)[2][-1])


def _restraints(xp: Any, restraints: Restraints, joints: Any) -> tuple[Any, Any]:
    """A row for each restraint on the bodies' movements, and the map from those to the joints'."""
    active_forces, (start, end) = np.asarray(restraints.active_forces), restraints.ends
    body = _bodies(restraints.ends[:, active_forces.all(0)], joints.shape[1])
    first = np.unique(body, return_index=True)[1]
    rotations = ~restraints.loose()[first]
    x, y = (joints - joints[:, :1]) / xp.max(xp.ptp(joints, axis=1))
    arm_x, arm_y = x - x[first[body]], y - y[first[body]]

    def rows(joint: np.ndarray, fx: Any, fy: Any, moment: Any) -> Any:
        """The work of a force on each of these joints, per movement of the bodies."""
        on = xp.asarray(body[joint])[:, None] == xp.arange(len(first))
        moment = moment + arm_x[joint] * fy - arm_y[joint] * fx
        return xp.hstack([on * fx[:, None], on * fy[:, None], on[:, rotations] * moment[:, None]])

    length = xp.hypot(x[end] - x[start], y[end] - y[start])
    ex, ey = (x[end] - x[start]) / length, (y[end] - y[start]) / length
    blocks = []
    for k, (fx, fy) in enumerate([(ex, ey), (-ey, ex), (-ey, ex)]):
        m = np.flatnonzero(active_forces[k] & (body[start] != body[end]))
        at_start = rows(start[m], -fx[m], -fy[m], -length[m] * (k == 1))
        blocks.append(at_start + rows(end[m], fx[m], fy[m], -length[m] * (k == 2)))

    held = xp.asarray(restraints.fixed_dofs) | (xp.asarray(restraints.spring) != 0)
    angle = 0 * x if restraints.angle is None else restraints.angle
    cos, sin = xp.cos(angle), xp.sin(angle)
    for k, (fx, fy) in enumerate([(cos, sin), (-sin, cos), (0 * x, 0 * x)]):
        j = np.flatnonzero(restraints.supported)
        blocks.append(rows(j, fx[j], fy[j], float(k == 2)) * held[k, j, None])
    matrix = xp.vstack(blocks)
    matrix = xp.pad(matrix, ((0, max(0, matrix.shape[1] - len(matrix))), (0, 0)))

    def spread(movement: np.ndarray) -> np.ndarray:
        ux, uy, rotation = *movement[: 2 * len(first)].reshape(2, -1), np.zeros(len(first))
        rotation[rotations] = movement[2 * len(first) :]
        rotation = rotation[body]
        return np.array([ux[body] - rotation * arm_y, uy[body] + rotation * arm_x, rotation])

    return matrix, spread


def _bodies(rigid: np.ndarray, joints: int) -> np.ndarray:
    """The number of each joint's body, by union and find over the unhinged members."""
    parent = list(range(joints))

    def root(joint: int) -> int:
        while parent[joint] != joint:
            parent[joint] = joint = parent[parent[joint]]
        return joint

    for start, end in rigid.T:
        parent[root(end)] = root(start)
    return np.unique([root(joint) for joint in range(joints)], return_inverse=True)[1]
