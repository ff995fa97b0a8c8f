"""Whether a frame is a mechanism, decided by the rank of its geometry and never by its stiffness.

Joints that unhinged members tie together move as one rigid body, so a slender or finely divided
frame is no nearer to failing the test than a stout one. The *kinematic matrix* has a column for
each degree of freedom of those bodies. It has a row for each basic force between two bodies and
for each component of a support, which holds the work of that force. A movement on which no force
does work is a mechanism, so the frame is stable if the columns are independent.
"""

from types import ModuleType

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.dofs import (
    CHORD_FORCE,
    END_MOMENT,
    PLANE,
    ROTATION,
    START_MOMENT,
    UX,
    UY,
)
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.linalg import least_singular_value
from rkopt.mechanics.mesh import epsilon

_Coordinates = Float[Array | np.ndarray, "2 joints"]
_OnRows = Float[Array | np.ndarray, " rows"]
_Rows = Float[Array | np.ndarray, "rows movements"]

RANK_TOLERANCE = 0.6
"""A power of epsilon, 4e-10 in double precision. The frame is scaled to a size of 1, so a singular
value below this is rounding, or a geometry that is flat to the same degree."""


def is_stable(restraints: Restraints, joints: _Coordinates) -> Bool[Array, ""]:
    """Whether every movement of the joints strains a member or a support."""
    bodies = _RigidBodies(jnp, restraints, jax.lax.stop_gradient(joints))
    matrix = jnp.asarray(bodies.kinematic_matrix())
    least = least_singular_value(jax.lax.stop_gradient(matrix))
    return least > epsilon() ** RANK_TOLERANCE


def free_movement(
    restraints: Restraints, joints: _Coordinates
) -> Float[np.ndarray, "dofs joints"] | None:
    """A movement (ux, uy, rotation times size) that strains nothing, if any. Not for `jit`."""
    bodies = _RigidBodies(np, restraints, joints)
    matrix = bodies.kinematic_matrix()
    least = np.linalg.svd(matrix, compute_uv=False)[-1]
    if least > epsilon() ** RANK_TOLERANCE:
        return None
    _, _, movements = np.linalg.svd(matrix, full_matrices=False)
    return bodies.at_joints(movements[-1])


class _RigidBodies:
    """Their degrees of freedom are every ux, every uy, then the rotations of those that have one.

    Each body is referred to its first joint. `xp` is NumPy or `jax.numpy`.
    """

    def __init__(self, xp: ModuleType, restraints: Restraints, joints: _Coordinates) -> None:
        self.xp = xp
        self.restraints = restraints
        unhinged = restraints.active_forces.all(0)
        self.body = number_bodies(restraints.ends[:, unhinged], joints.shape[1])
        _, first_joint = np.unique(self.body, return_index=True)
        self.count = len(first_joint)
        self.rotates = ~restraints.loose()[first_joint]

        size = xp.max(xp.ptp(joints, axis=1))
        self.x, self.y = (joints - joints[:, :1]) / size
        self.arm_x = self.x - self.x[first_joint[self.body]]
        self.arm_y = self.y - self.y[first_joint[self.body]]

    def kinematic_matrix(self) -> _Rows:
        matrix = self.xp.vstack([*self._member_rows(), *self._support_rows()])
        # Rows of zeros, so that too few restraints show as a singular value of zero.
        rows, columns = matrix.shape
        return self.xp.pad(matrix, ((0, max(0, columns - rows)), (0, 0)))

    def at_joints(
        self, movement: Float[np.ndarray, " movements"]
    ) -> Float[np.ndarray, "dofs joints"]:
        """The displacements of the joints when the bodies move like this."""
        translations, rotations = np.split(movement, [PLANE.translations * self.count])
        ux, uy = translations.reshape(PLANE.translations, -1)[:, self.body]
        of_bodies = np.zeros(self.count)
        of_bodies[self.rotates] = rotations
        rotation = of_bodies[self.body]
        return np.array([ux - rotation * self.arm_y, uy + rotation * self.arm_x, rotation])

    def _member_rows(self) -> list[Float[Array | np.ndarray, "_ movements"]]:
        """An end moment is as large as the member is long, so that its shear is 1."""
        start, end = self.restraints.ends
        dx = self.x[end] - self.x[start]
        dy = self.y[end] - self.y[start]
        length = self.xp.hypot(dx, dy)
        cos, sin = dx / length, dy / length
        force_on_end = {CHORD_FORCE: (cos, sin), START_MOMENT: (-sin, cos), END_MOMENT: (-sin, cos)}
        joins_bodies = self.body[start] != self.body[end]

        blocks = []
        for basic, (fx, fy) in force_on_end.items():
            chosen = np.flatnonzero(self.restraints.active_forces[basic] & joins_bodies)
            fx, fy, moment = fx[chosen], fy[chosen], -length[chosen]
            at_start = self._work(start[chosen], -fx, -fy, moment * (basic == START_MOMENT))
            at_end = self._work(end[chosen], fx, fy, moment * (basic == END_MOMENT))
            blocks.append(at_start + at_end)
        return blocks

    def _support_rows(self) -> list[_Rows]:
        """A spring holds as a fixed support does. A component that is free gets a row of zeros."""
        xp, restraints = self.xp, self.restraints
        held = xp.asarray(restraints.fixed_dofs) | (xp.asarray(restraints.spring) != 0)
        zero = 0 * self.x
        angle = zero if restraints.angle is None else restraints.angle
        cos, sin = xp.cos(angle), xp.sin(angle)
        reactions = {UX: (cos, sin, 0.0), UY: (-sin, cos, 0.0), ROTATION: (zero, zero, 1.0)}
        joints = np.flatnonzero(restraints.supported)
        return [
            self._work(joints, fx[joints], fy[joints], moment) * held[dof, joints, None]
            for dof, (fx, fy, moment) in reactions.items()
        ]

    def _work(
        self, joints: Int[np.ndarray, " rows"], fx: _OnRows, fy: _OnRows, moment: _OnRows | float
    ) -> _Rows:
        """The work of a force and a moment on each of these joints, per movement of the bodies."""
        on_body = self.xp.asarray(self.body[joints])[:, None] == self.xp.arange(self.count)
        about_body = moment + self.arm_x[joints] * fy - self.arm_y[joints] * fx
        on_ux = on_body * fx[:, None]
        on_uy = on_body * fy[:, None]
        on_rotation = on_body[:, self.rotates] * about_body[:, None]
        return self.xp.hstack([on_ux, on_uy, on_rotation])


def number_bodies(ends: Int[np.ndarray, "2 members"], joints: int) -> Int[np.ndarray, " joints"]:
    """The number of each joint's body, by union and find over members with these ends."""
    parent = list(range(joints))

    def root(joint: int) -> int:
        while parent[joint] != joint:
            parent[joint] = parent[parent[joint]]
            joint = parent[joint]
        return joint

    for start, end in ends.T.tolist():
        parent[root(end)] = root(start)
    roots = [root(joint) for joint in range(joints)]
    return np.unique(roots, return_inverse=True)[1]
