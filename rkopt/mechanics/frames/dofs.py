"""The degrees of freedom of a frame: what they are called, how many there are, and their order.

An array with an axis `dofs` is indexed along it by the constants here. Forces on a joint follow
the order of the displacements on which they do work.
"""

from dataclasses import dataclass

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float


@dataclass(frozen=True)
class Dofs:
    """The components of one kind of problem. The three lists are equally long."""

    displacements: tuple[str, ...]
    """Of a joint or a section, in the global axes: the translations, then the rotations."""
    forces: tuple[str, ...]
    """In a section, in its own axes."""
    basic_forces: tuple[str, ...]
    """Of a member: the independent forces that statics leaves open."""
    translations: int
    """How many of the displacements are translations."""

    @property
    def count(self) -> int:
        return len(self.displacements)


PLANE = Dofs(
    displacements=("ux", "uy", "rotation"),
    forces=("N", "V", "M"),
    basic_forces=("chord_force", "start_moment", "end_moment"),
    translations=2,
)
"""A plane frame that is loaded in its plane."""

ACROSS = Dofs(
    displacements=("uz", "rx", "ry"),
    forces=("Vz", "T", "Ml"),
    basic_forces=("torque", "start_moment", "end_moment"),
    translations=1,
)
"""A plane frame that is loaded across its plane."""

UZ, RX, RY = range(ACROSS.count)
LATERAL_SHEAR, TORQUE, LATERAL_MOMENT = range(ACROSS.count)
UX, UY, ROTATION = range(PLANE.count)
NORMAL, SHEAR, MOMENT = range(PLANE.count)
CHORD_FORCE, START_MOMENT, END_MOMENT = range(PLANE.count)

TRANSLATIONS = slice(UX, UY + 1)
"""Of the displacements."""
END_MOMENTS = slice(START_MOMENT, END_MOMENT + 1)
"""Of the basic forces."""


def triple(first: ArrayLike, second: ArrayLike, third: ArrayLike) -> Float[Array, "dofs ..."]:
    """The three components in the plane or across it, broadcast and stacked."""
    return jnp.stack(jnp.broadcast_arrays(first, second, third))
