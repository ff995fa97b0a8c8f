"""Stress across the grain, where a member curves or its depth changes: 6.4.

The code gives its rules for the apex of a beam. Here every station is such an apex, with its own
curvature and its own change of slope.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.parameters.units import Number
from rkopt.sections.codes.eurocode5.stability import SENSES
from rkopt.sections.codes.eurocode5.strengths import Grade, Resistances, Sizes
from rkopt.sections.corners import Corners
from rkopt.sections.members import BySet, MemberAxes

EDGES = {"top": (1.0,), "bottom": (-1.0,), "either": (1.0, -1.0)}
"""For each edge that may be sawn, the sign of the moment that compresses it."""
_K_L_CURVED = (0.35, 0.6)
_K_L_RIDGE = (1.4, 5.4)
"""6.43 to 6.47: on h/r and its square, and on tan α and its square."""
_K_P_CURVED, _K_P_RIDGE = 0.25, 0.2
"""6.56 to 6.59: on h/r, and on tan α."""
_K_R = (0.76, 0.001)
"""6.49: on 1, and on the inner radius over a lamella's thickness."""
_K_DIS = 1.4
"""6.52, for curved and double tapered beams."""
_REFERENCE_VOLUME, _VOLUME_POWER = 0.01, 0.2
"""6.51, in m³."""
_GREATEST_SHARE = 2 / 3
"""Of a beam's volume, that counts as stressed."""
_SHEAR_ON_STRETCHED_EDGE, _SHEAR_ON_COMPRESSED_EDGE = 0.75, 1.5
"""6.39 and 6.40."""
_STRAIGHT = 1e-6
"""In 1/m: a curvature that is as good as none."""
_SCALE = 0.2
"""Corners are rounded over 1 % of a factor."""
_SLOPE_SCALE = 0.02


def curved_bending_factor(depth_ratio: Number) -> BySet:
    """kl, at this depth over the radius of the axis."""
    size = jnp.abs(depth_ratio)
    return 1 + size * (_K_L_CURVED[0] + _K_L_CURVED[1] * size)


def lamella_factor(inner_radius: Number, lamella: Number, corners: Corners) -> BySet:
    """kr: the strength that is left in lamellas once they have been bent."""
    bent = _K_R[0] + _K_R[1] * jnp.maximum(inner_radius, 0.0) / lamella
    return corners.lesser(bent, 1.0, _SCALE)


def volume_factor(volume: Number) -> BySet:
    """kvol of glulam, for a stressed volume in m³."""
    return jnp.power(_REFERENCE_VOLUME / volume, _VOLUME_POWER)


def sawn_edge_factor(slope: Number, stretched: Bool[np.ndarray, "..."], grade: Grade) -> BySet:
    """1/km,α for an edge that is cut at this slope to the grain."""
    in_shear = np.where(stretched, _SHEAR_ON_STRETCHED_EDGE, _SHEAR_ON_COMPRESSED_EDGE)
    across = jnp.where(stretched, grade.tension_across, grade.compression_across)
    sheared = slope * grade.bending / (in_shear * grade.shear)
    return jnp.sqrt(1 + sheared**2 + (slope**2 * grade.bending / across) ** 2)


class Grain(NamedTuple):
    """Members of which some are curved or tapered."""

    axes: MemberAxes
    curved: Bool[np.ndarray, "rows 1"]
    grade: Grade
    sizes: Sizes
    ridge: BySet | None
    """tan α of a double tapered beam whose depth peaks as much. It is negative in a hollow, and
    None where no depth varies."""
    edges: tuple[float, ...]
    """One of `EDGES`."""
    corners: Corners

    def bending_factor(self, lamella: Number) -> Float[Array, "..."]:
        """By which the bending stress is raised and its strength lowered, in each of the senses."""
        factor = jnp.ones(())
        if self.curved.any():
            depth, curvature = self.sizes.depth, self.axes.curvature
            inner_radius = 1 / (jnp.abs(curvature) + _STRAIGHT) - depth / 2
            factor = jnp.asarray(curved_bending_factor(depth * curvature))
            factor /= lamella_factor(inner_radius, lamella, self.corners)
        if self.ridge is None:
            return factor
        stretched = np.isin(-SENSES, self.edges)
        of_edge = sawn_edge_factor(self.axes.depth_slope, stretched, self.grade)
        ridge = self.corners.positive_part(self.ridge, _SLOPE_SCALE)
        of_ridge = 1 + ridge * (_K_L_RIDGE[0] + _K_L_RIDGE[1] * ridge)
        return factor * self.corners.greater(of_edge, of_ridge, _SCALE)

    def tension(self, moment: BySet, doubt: BySet, resistances: Resistances) -> Float[Array, "..."]:
        """The second term of 6.53, for each edge that may be sawn. Compression is negative."""
        sizes = self.sizes
        k_p = (_K_P_CURVED * sizes.depth * self.axes.curvature)[None, None]
        if self.ridge is not None:
            k_p = k_p + _K_P_RIDGE * self.ridge * np.reshape(self.edges, (-1, 1, 1, 1))
        stress = (k_p * moment + jnp.abs(k_p) * doubt) / sizes.section_modulus
        strength = _K_DIS * self.grade.tension_across * resistances.reduction
        k_vol = jnp.where(self.grade.product.laminated, volume_factor(self._volume()), 1.0)
        return jnp.divide(stress, k_vol * strength)

    def _volume(self) -> BySet:
        """The curved part of the piece, or the zone about a ridge, which is as long as deep."""
        zone = jnp.where(self.curved, self.axes.curved_volume, self.sizes.area * self.sizes.depth)
        return self.corners.lesser(zone, _GREATEST_SHARE * self.axes.volume, _SCALE * zone)


def ridge_slope(
    distance: Float[Array, "rows stations"], depth: Float[Array, "rows stations"]
) -> Float[Array, "rows stations"]:
    """Half the fall in the slope of the depth, over the apex zone: half a depth to either side.

    The zone narrows towards the ends of a member, whose joints are not checked.
    """
    reach = jnp.minimum(depth / 2, jnp.minimum(distance, distance[:, -1:] - distance))
    places = jnp.stack([distance - reach, distance + reach], axis=1)
    beside = jax.vmap(jnp.interp)(places, distance, depth)
    return 2 - beside.sum(1) / depth
