"""The chords of plane members: how their basic forces reach the joints.

On its own a member is simply supported along its chord. Its basic forces are the force along the
chord and the moment at either end, and they do work on its stretch and on the rotations of its
ends against the chord. All of this is geometry, whatever the shape of the axis in between.
"""

from typing import NamedTuple, Protocol, runtime_checkable

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import START_MOMENT, UX, UY, triple

AtMembers = Float[Array, "dofs cases members"]
PerMember = Float[Array, "dofs dofs members"]
"""A square matrix for each member."""


@runtime_checkable
class ChordStatics(Protocol):
    """What the solver asks of chords, whatever the degrees of freedom. `Chords` explains each."""

    def length(self) -> Float[Array, " members"]: ...

    def equilibrium(self) -> tuple[PerMember, PerMember]: ...

    def carry_to_end(
        self, wrench: Float[Array | np.ndarray, "dofs cases members"]
    ) -> tuple[AtMembers, AtMembers]: ...

    def start_displacement(
        self, start: AtMembers, end: AtMembers, deformations: AtMembers
    ) -> AtMembers: ...


class Chords(NamedTuple):
    """From each member's start to its end."""

    dx: Float[Array, " members"]
    dy: Float[Array, " members"]

    def length(self) -> Float[Array, " members"]:
        return jnp.hypot(self.dx, self.dy)

    def equilibrium(self) -> tuple[PerMember, PerMember]:
        """What each basic force (the columns) puts on the member at its start, and at its end.

        By virtual work, the transposes give the deformations per displacement of either end.
        """
        square = self.dx**2 + self.dy**2
        length = square**0.5
        along_x, along_y = self.dx / length, self.dy / length
        # The shear that balances a unit end moment: across the chord, and 1 over its length.
        shear_x, shear_y = -self.dy / square, self.dx / square
        zero, one = jnp.zeros_like(along_x), jnp.ones_like(along_x)
        start = [
            [-along_x, -shear_x, shear_x],
            [-along_y, -shear_y, shear_y],
            [zero, -one, zero],
        ]
        end = [
            [along_x, shear_x, -shear_x],
            [along_y, shear_y, -shear_y],
            [zero, zero, one],
        ]
        return jnp.array(start), jnp.array(end)

    def carry_to_end(
        self, wrench: Float[Array | np.ndarray, "dofs cases members"]
    ) -> tuple[AtMembers, AtMembers]:
        """How the end joint takes loads with this wrench, if the start takes nothing.

        Returns the basic forces that cancel the end moment, and the load on the joint.
        """
        fx, fy, about_start = wrench
        about_end = -(self.dx * fy - self.dy * fx - about_start)
        return triple(0.0, 0.0, about_end), triple(fx, fy, about_end)

    def start_displacement(
        self, start: AtMembers, end: AtMembers, deformations: AtMembers
    ) -> AtMembers:
        """That of each member's first section, given those of its two joints.

        The rotation is taken from the chord, so that it is right on either side of a hinge.
        """
        across = self.dx * (end[UY] - start[UY]) - self.dy * (end[UX] - start[UX])
        chord_rotation = across / (self.dx**2 + self.dy**2)
        return triple(start[UX], start[UY], chord_rotation - deformations[START_MOMENT])
