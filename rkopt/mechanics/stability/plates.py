"""Local buckling of the walls of a section, as long, elastic plates with hinged edges.

With Euler's stress of a plate, σₑ = π²E / 12(1 - ν²) (t/c)², each of its stresses has a ratio to
the stress that would buckle it alone (Timoshenko and Gere, Theory of Elastic Stability):

    even compression   Rc = σ / 4 σₑ, or σ / 0.43 σₑ if one edge is free
    bending            Rb = σ / 23.9 σₑ
    shear              Rs = τ / 5.34 σₑ

Together they buckle it where Rc + Rb² + Rs² = 1. Solved for the factor 1/μ on all three,

    μ = Rc/2 + √(Rc²/4 + Rb² + Rs²)
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.units import Number
from rkopt.sections.shapes import Wall

ASSUMED_POISSON = 0.3
"""That of steel, for a material that gives none."""

_IN_COMPRESSION = {"internal": 4.0, "outstand": 0.43}
_IN_BENDING = 23.9
_IN_SHEAR = 5.34
_READ_AT = {"internal": 0.5, "outstand": 0.75}
"""Of the way from the upper edge to the lower: where a stress that varies counts as even. An
outstand turns about its root, so the work of its stress grows with the square of the distance."""
_TUBE = 0.15 * 2 / np.sqrt(3 * (1 - ASSUMED_POISSON**2))
"""A tube buckles at this times E t/d. It is 0.15 of the classical stress, which rates a tube at
the limit of class 3 in EN 1993-1-1 like a flat wall at that limit."""
_ROUNDED = 1e-8
"""Keeps the slope of the root finite in a wall that carries nothing."""


class Plates(NamedTuple):
    """How the strains of a section load each of its walls. Levels are depths below its top."""

    level: Float[Array | np.ndarray, "plates *#places"]
    """Where the even compression is read."""
    per_compression: Float[Array | np.ndarray, "plates *#places"]
    """Rc per unit of strain there, times 1 - ν²; and likewise for the others."""
    per_curvature: Float[Array | np.ndarray, "plates *#places"]
    per_shear: Float[Array | np.ndarray, "plates *#places"]
    """Per unit of τ/E."""
    off_axis: Float[Array | np.ndarray, "plates *#places"]
    """1 where bending across the plane reaches it, and else 0."""

    @classmethod
    def of(cls, walls: Sequence[Wall], shape: tuple[int, ...], count: int = 0) -> "Plates":
        """At places of this shape. The last plate is repeated to make up any `count`."""
        plates = list(_plates(walls))
        plates += plates[-1:] * (count - len(plates))
        sizes = [jnp.broadcast_to(size, shape) for each in plates for size in _sizes(each)]
        table = jnp.stack(sizes, dtype=float).reshape(len(plates), -1, *shape)
        width, thickness, upper, lower = table.swapaxes(0, 1)

        def by_plate(values: Sequence[float]) -> Float[np.ndarray, "plates ..."]:
            return np.array(values, float).reshape(-1, *(1 for _ in shape))

        def by_kind(values: dict[str, float], of_tube: float) -> Float[np.ndarray, "plates ..."]:
            return by_plate([values.get(each.kind, of_tube) for each in plates])

        height = lower - upper
        per_width = 12 / np.pi**2 * width / thickness**2
        per_compression = per_width * width / by_kind(_IN_COMPRESSION, np.inf)
        if any(each.kind == "round" for each in plates):
            is_tube = by_plate([each.kind == "round" for each in plates])
            per_compression += is_tube / (_TUBE * (1 - ASSUMED_POISSON**2)) * width / thickness
        return cls(
            level=upper + height * by_kind(_READ_AT, 0.0),
            per_compression=per_compression,
            per_curvature=per_width * width * height / (2 * _IN_BENDING),
            per_shear=per_width * height / _IN_SHEAR,  # a flange has no height, and takes none
            off_axis=np.broadcast_to(by_plate([not p.on_axis for p in plates]), height.shape),
        )


class Strains(NamedTuple):
    """Of a section under one set of forces."""

    shortening: Number
    """At its centroid."""
    shear: Number
    """The mean shear stress of its webs, over E."""
    curvature: Number
    """Positive when sagging."""
    sideways: Number = 0.0
    """The most from bending across the plane. On the safe side, it counts as even over a wall."""


def plate_names(walls: Sequence[Wall], count: int = 0) -> tuple[str, ...]:
    """In the order of `Plates.of`."""
    names = [each.name for each in _plates(walls)]
    return (*names, *names[-1:] * (count - len(names)))


def inverse_plate_factors(
    plates: Plates, centroid: Number, poisson: Number, strains: Strains
) -> Float[Array | np.ndarray, "*entries"]:
    """μ, the load over the buckling load. NumPy's arrays stay NumPy's."""
    shortening = strains.shortening + strains.curvature * (centroid - plates.level)
    shortening = shortening + strains.sideways * plates.off_axis
    half_compression = plates.per_compression * shortening / 2
    bending = plates.per_curvature * strains.curvature
    shear = plates.per_shear * strains.shear
    root = (half_compression**2 + bending**2 + shear**2 + _ROUNDED) ** 0.5
    return (1 - poisson**2) * (half_compression + root)


def _plates(walls: Sequence[Wall]) -> Iterator[Wall]:
    """A tube stands as two, its top and its bottom."""
    for wall in walls:
        if wall.kind == "round":
            yield from (wall._replace(levels=(level, level)) for level in wall.levels)
        else:
            yield wall


def _sizes(wall: Wall) -> tuple[Number, Number, Number, Number]:
    return wall.width, wall.thickness, *wall.levels
