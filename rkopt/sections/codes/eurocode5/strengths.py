"""The strengths of a timber member, and the share of them that its forces use."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from rkopt.parameters.units import Number
from rkopt.sections.corners import Corners
from rkopt.sections.durations import DURATIONS, Duration
from rkopt.sections.material import Material
from rkopt.sections.members import BySet
from rkopt.sections.shapes import BuiltUp, Rectangle, Section

_SHELTERED = (0.6, 0.7, 0.8, 0.9, 1.1)
_K_MOD = {1: _SHELTERED, 2: _SHELTERED, 3: (0.5, 0.55, 0.65, 0.7, 0.9)}
"""Table 3.1: by service class, for each of the `DURATIONS`."""
K_DEF = {1: 0.6, 2: 0.8, 3: 2.0}
"""Table 3.2: by service class."""
_PEAK_SHEAR = 1.5
"""In a rectangle, over the mean."""
_SIZE_SCALE = 0.2
"""The corners of the size factor are rounded over 1 % of it."""
_TENSION_SCALE = 0.1
"""Of its resistance: tension sets in over a twentieth of this."""


class Product(NamedTuple):
    """What the code says of solid timber, or of glulam."""

    partial_factor: Number
    """γM, Table 2.3."""
    crookedness: Number
    """βc, 6.29."""
    reference_size: Number
    """In m. Anything smaller is stronger, by this power and up to this factor: 3.1 and 3.2."""
    size_power: Number
    greatest_size_factor: Number
    laminated: Number
    """1 or 0."""


PRODUCTS = {
    "solid": Product(1.3, 0.2, 0.15, 0.2, 1.3, 0.0),
    "glulam": Product(1.25, 0.1, 0.6, 0.1, 1.1, 1.0),
}


class Grade(NamedTuple):
    """Characteristic values, in Pa."""

    bending: Number
    tension: Number
    compression: Number
    shear: Number
    tension_across: Number
    compression_across: Number
    modulus: Number
    shear_modulus: Number
    """These two are the fifth percentiles."""
    analysed_modulus: Number
    analysed_torsional_modulus: Number
    analysed_shear_compliance: Number
    """These three are what the structure's critical loads were found with."""
    product: Product

    @classmethod
    def of(cls, material: Material) -> "Grade":
        timber = material.timber
        assert timber is not None
        return cls(
            material.stated("strength"),
            timber.tension,
            timber.compression,
            timber.shear,
            timber.tension_across,
            timber.compression_across,
            timber.modulus_05,
            timber.shear_modulus_05,
            material.stated("modulus"),
            material.torsional_modulus(),
            0.0 if material.shear_modulus is None else 1 / material.shear_modulus,
            PRODUCTS[timber.product],
        )


class Sizes(NamedTuple):
    """Of a rectangle or a built-up beam, in SI."""

    width: Number
    depth: Number
    area: Number
    shear_area: Number
    section_modulus: Number
    """After any slip."""
    lateral_inertia: Number
    torsion_constant: Number
    layers: Number

    @classmethod
    def of(cls, section: Section) -> "Sizes":
        assert isinstance(section, Rectangle | BuiltUp)
        in_plane, across = section.properties(), section.lateral_properties()
        return cls(
            section.width,
            section.depth,
            in_plane.area,
            in_plane.shear_area,
            in_plane.modulus_top,
            across.lateral_inertia,
            across.torsion_constant,
            float(layers_of(section)),
        )


class Resistances(NamedTuple):
    """Design values, in N and N·m."""

    tension: BySet
    compression: BySet
    shear: BySet
    moment: BySet
    reduction: BySet
    """kmod/γM: a design strength over the characteristic one."""

    @classmethod
    def of(
        cls, grade: Grade, sizes: Sizes, reduction: BySet, k_cr: Number, corners: Corners
    ) -> "Resistances":
        widest = corners.greater(sizes.width, sizes.depth, _SIZE_SCALE * sizes.depth)
        in_tension, in_bending = size_factor(jnp.stack([widest, sizes.depth]), grade, corners)
        return cls(
            tension=grade.tension * in_tension * sizes.area * reduction,
            compression=grade.compression * sizes.area * reduction,
            shear=grade.shear * k_cr / _PEAK_SHEAR * sizes.area * reduction,
            moment=grade.bending * in_bending * sizes.section_modulus * reduction,
            reduction=reduction,
        )

    def used_by(self, normal: BySet, corners: Corners) -> BySet:
        """What N uses of the section: the first term of 6.17 in tension, or that of 6.19."""
        stretched = corners.positive_part(normal / self.tension, _TENSION_SCALE)
        return stretched + (jnp.minimum(normal, 0.0) / self.compression) ** 2


def layers_of(section: Section) -> int:
    """1 unless it is built up."""
    return section.layers if isinstance(section, BuiltUp) else 1


def k_mod(service_class: int, durations: Sequence[Duration]) -> Float[np.ndarray, "sets 1 1"]:
    """Table 3.1."""
    places = [DURATIONS.index(each) for each in durations]
    return np.array(_K_MOD[service_class])[places, None, None]


def size_factor(size: Number, grade: Grade, corners: Corners) -> BySet:
    """kh, for the depth in bending or the greater side in tension."""
    product = grade.product
    factor = (product.reference_size / size) ** product.size_power
    capped = corners.lesser(factor, product.greatest_size_factor, _SIZE_SCALE)
    return corners.greater(capped, 1.0, _SIZE_SCALE)
