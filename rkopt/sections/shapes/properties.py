"""What an elastic analysis needs to know about a cross-section."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.parameters.units import Number


class Properties(NamedTuple):
    """In SI, about the centroid, with any steel transformed into the section's own material.

    A property that does not limit the member is infinite: a rigid area, the inertia of a bar,
    the section moduli where no depth is known.
    """

    area: Float[Array, "*points"]
    inertia: Float[Array, "*points"]
    modulus_top: Float[Array, "*points"]
    """Bending moment per unit of stress in the top face, m³."""
    modulus_bottom: Float[Array, "*points"]
    shear_area: Float[Array, "*points"]
    top: Float[Array, "*points"]
    """Distance from the centroid to the top face."""
    depth: Float[Array, "*points"]
    gross_area: Float[Array, "*points"]
    """What is cast and weighs: the outline's area."""
    steel_area: Float[Array, "*points"]
    """The volume of bars and stirrups per length."""

    @classmethod
    def of(
        cls,
        *,
        area: Number,
        inertia: Number,
        shear_area: Number,
        top: Number,
        depth: Number,
        section_moduli: tuple[Number, Number] | None = None,
        gross_area: Number | None = None,
        steel_area: Number = 0.0,
    ) -> "Properties":
        """As arrays of one shape.

        Unless given, the moduli of the top and the bottom are the inertia over the distance to
        that face, and the gross area is the area.
        """
        if section_moduli is None:
            section_moduli = (inertia / top, inertia / (depth - top))
        if gross_area is None:
            gross_area = area
        fields = (area, inertia, *section_moduli, shear_area, top, depth, gross_area, steel_area)
        arrays = [jnp.asarray(field, dtype=float) for field in fields]
        return cls(*jnp.broadcast_arrays(*arrays))
