"""How the members of a plane frame are joined to each other and to the ground."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.dofs import CHORD_FORCE, END_MOMENTS, PLANE, ROTATION, triple


class Restraints(NamedTuple):
    """Only the springs, their flexibilities and the angles may be traced."""

    ends: Int[np.ndarray, "2 members"]
    """The joints at which each member starts and ends."""
    active_forces: Bool[np.ndarray, "dofs members"]
    """Which basic forces exist. A hinge switches off a moment, and an absent member all three."""
    supported: Bool[np.ndarray, " joints"]
    fixed_dofs: Bool[Array | np.ndarray, "dofs joints"]
    """In each support's own axes, as are the springs."""
    spring: Float[Array | np.ndarray, "dofs joints"]
    angle: Float[Array | np.ndarray, " joints"] | None
    """From the global axes to each support's own; None if no support is inclined."""
    end_flexibility: Float[Array | np.ndarray, "dofs members"] | None = None
    """Of the springs between members and their joints, by basic force; None if there are none."""

    @property
    def standing(self) -> Bool[np.ndarray, " members"]:
        """The members that carry anything."""
        return self.active_forces[CHORD_FORCE]

    def loose(self) -> Bool[np.ndarray, " joints"]:
        """The joints whose rotation no member takes part in, such as those of a truss."""
        joints = np.arange(self.fixed_dofs.shape[1])
        return ~np.isin(joints, self.ends[self.active_forces[END_MOMENTS]])

    def unresisted_rotations(self) -> Bool[np.ndarray, " joints"]:
        """The joints at which neither a member nor a support resists a moment. Not for `jit`."""
        sprung = np.asarray(self.spring)[ROTATION] > 0
        return self.loose() & ~self.fixed_dofs[ROTATION] & ~sprung

    def free_dofs(self) -> Bool[Array | np.ndarray, "dofs joints"]:
        """Those to solve for: neither fixed, nor a rotation that idles because nothing meets it."""
        may_idle = np.arange(PLANE.count)[:, None] == ROTATION
        idle = may_idle & self.loose() & (self.spring[ROTATION] == 0)
        return ~(self.fixed_dofs | idle)

    def to_supports(
        self,
        vectors: Float[Array, "dofs cases places"],
        joints: Int[np.ndarray, " places"] | slice = slice(None),
    ) -> Float[Array, "dofs cases places"]:
        """From the global axes into those of the supports at these joints."""
        if self.angle is None:
            return vectors
        return self.turned(vectors, jnp.asarray(self.angle)[joints])

    def to_global(
        self, vectors: Float[Array, "dofs cases joints"]
    ) -> Float[Array, "dofs cases joints"]:
        """The inverse of `to_supports`."""
        if self.angle is None:
            return vectors
        return self.turned(vectors, -jnp.asarray(self.angle))

    @staticmethod
    def turned(
        vectors: Float[Array, "dofs cases places"], angle: Float[Array, " places"]
    ) -> Float[Array, "dofs cases places"]:
        """The components in axes that are turned anticlockwise by the angle."""
        cos, sin = jnp.cos(angle), jnp.sin(angle)
        x, y, rotation = vectors
        return triple(cos * x + sin * y, cos * y - sin * x, rotation)
