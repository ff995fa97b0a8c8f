"""What an analysis across the plane needs to know about a cross-section.

y is up from the centroid, towards the top face, and z is across the plane. Every shape is
symmetric about its y axis.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.units import Number


class LateralProperties(NamedTuple):
    """In SI, of the uncracked outline. Reinforcement is left out, which is on the safe side.

    As in the plane, the inertia and the torsion constant of a bar are infinite: it has no moments.
    """

    lateral_inertia: Float[Array, "*points"]
    """∫ z² dA, m⁴."""
    torsion_constant: Float[Array, "*points"]
    """Saint-Venant's J, m⁴."""
    warping_constant: Float[Array, "*points"]
    """Vlasov's Cw about the shear centre, m⁶. Analyses count it only for a section that `warps`."""
    polar_radius_squared: Float[Array, "*points"]
    """r² = (I + I_lateral) / A about the centroid, m²: for Wagner's term, and a twisting mass."""
    shear_centre: Float[Array, "*points"]
    """Its height y₀ above the centroid."""
    monosymmetry: Float[Array, "*points"]
    """Wagner's β = ∫ y (y² + z²) dA / I − 2 y₀, in m: negative if the top flange is the larger."""

    @classmethod
    def of(
        cls,
        *,
        lateral_inertia: Number,
        torsion_constant: Number,
        polar_radius_squared: Number,
        warping_constant: Number = 0.0,
        shear_centre: Number = 0.0,
        monosymmetry: Number = 0.0,
    ) -> "LateralProperties":
        """As arrays of one shape."""
        stiffness = (lateral_inertia, torsion_constant, warping_constant)
        fields = (*stiffness, polar_radius_squared, shear_centre, monosymmetry)
        return cls(*jnp.broadcast_arrays(*(jnp.asarray(field, dtype=float) for field in fields)))


class StressPoints(NamedTuple):
    """The corners at which the normal stress can be greatest, each standing for a pair at ±z.

    There σ = N/A − M y/I ± M_lateral z/I_lateral. The first is in the top face, and the last in
    the bottom face. A section that `is_round` gives the square round it, which is safe as it
    stands: its exact bending stress is the root of the sum of the squares of the two terms.
    """

    y: Float[Array, "corners *#points"]
    z: Float[Array, "corners *#points"]

    @classmethod
    def of(cls, corners: Sequence[tuple[Number, Number]]) -> "StressPoints":
        """From the y and the z of each corner, from the top down."""
        coordinates = jnp.broadcast_arrays(*(value for corner in corners for value in corner))
        stacked = jnp.stack(coordinates, dtype=float)
        return cls(stacked[0::2], stacked[1::2])

    @classmethod
    def of_rectangle(cls, width: Number, depth: Number) -> "StressPoints":
        """About its centre."""
        half_width, half_depth = width / 2, depth / 2
        return cls.of([(half_depth, half_width), (-half_depth, half_width)])

    def padded(self, count: int) -> "StressPoints":
        """With the last corner repeated, to make up `count`."""
        if len(self.y) == count:
            return self
        rows = np.minimum(np.arange(count), len(self.y) - 1)
        return StressPoints(self.y[rows], self.z[rows])
