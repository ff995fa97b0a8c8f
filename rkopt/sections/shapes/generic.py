"""Sections that are known by their properties alone, and have no outline."""

from typing import Annotated, Literal, TypeAlias

import numpy as np

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Area, Factor, Inertia, Number, Size, Unit
from rkopt.sections.shapes.lateral import LateralProperties, StressPoints
from rkopt.sections.shapes.properties import Properties
from rkopt.sections.shapes.section import Section

WarpingConstant: TypeAlias = Annotated[Number, Unit("m^6", "non_negative", varies=True)]


class Generic(Section):
    """A section known by its properties, symmetric about its centroid.

    A `rigid` area does not stretch and counts no material. Bending stress needs the `depth`.
    Whatever acts across the plane needs its `lateral_inertia` and its `torsion_constant`.
    """

    kind = "generic"
    area: Area | Literal["rigid"]
    inertia: Inertia
    depth: Size | None = None
    shear_area: Area | None = None
    lateral_inertia: Inertia | None = None
    """For bending across the plane."""
    torsion_constant: Inertia | None = None
    """Saint-Venant's J."""
    warping_constant: WarpingConstant | None = None
    """Zero unless given."""
    width: Size | None = None
    """The stress from bending across the plane needs it."""

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        area, gross_area = _areas(self.area)
        depth = 0.0 if self.depth is None else self.depth
        section_modulus = np.inf if self.depth is None else 2 * self.inertia / depth
        return Properties.of(
            area=area,
            inertia=self.inertia,
            section_moduli=(section_modulus, section_modulus),
            shear_area=np.inf if self.shear_area is None else self.shear_area,
            top=depth / 2,
            depth=depth,
            gross_area=gross_area,
        )

    def lateral_properties(self) -> LateralProperties:
        if self.lateral_inertia is None or self.torsion_constant is None:
            raise InputError(self.lacks_across()[0], "is needed across the plane")
        area, _ = _areas(self.area)
        return LateralProperties.of(
            lateral_inertia=self.lateral_inertia,
            torsion_constant=self.torsion_constant,
            warping_constant=0.0 if self.warping_constant is None else self.warping_constant,
            polar_radius_squared=(self.inertia + self.lateral_inertia) * (1 / area),
        )

    def stress_points(self) -> StressPoints:
        width = 0.0 if self.width is None else self.width
        return StressPoints.of_rectangle(width, 0.0 if self.depth is None else self.depth)

    def lacks_across(self) -> list[str]:
        return [key for key in ("lateral_inertia", "torsion_constant") if key not in self.sizes()]

    def hides_lateral_stress(self) -> bool:
        return self.width is None

    def is_doubly_symmetric(self) -> bool:
        return True

    def warps(self) -> bool:
        return self.warping_constant is not None

    def is_rigid(self) -> bool:
        return isinstance(self.area, str)

    def hides_bending_stress(self) -> bool:
        return self.depth is None

    def validate_inertia_law(self) -> None:
        """A law scales its inertia directly, so it needs no depth."""

    def stiffened(self, factor: Number) -> Section:
        return self.updated(inertia=self.inertia * factor)


class Bar(Section):
    """A straight, pin-ended member that carries axial force alone."""

    kind = "bar"
    bends = False
    area: Area | Literal["rigid"]
    inertia_ratio: Factor | None = None
    """Its inertia about both axes over the square of its area, from which its Euler load follows.

    A solid round has 1/4π = 0.0796, and a thin pipe has its diameter over 8π times its wall.
    """

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        area, gross_area = _areas(self.area)
        return Properties.of(
            area=area,
            inertia=np.inf,
            section_moduli=(np.inf, np.inf),
            shear_area=np.inf,
            top=0.0,
            depth=0.0,
            gross_area=gross_area,
        )

    def lateral_properties(self) -> LateralProperties:
        return LateralProperties.of(
            lateral_inertia=np.inf, torsion_constant=np.inf, polar_radius_squared=0.0
        )

    def is_doubly_symmetric(self) -> bool:
        return True

    def is_rigid(self) -> bool:
        return isinstance(self.area, str)

    def validate(self) -> None:
        if self.is_rigid() and self.inertia_ratio is not None:
            raise InputError("inertia_ratio", "has no effect on a `rigid` bar: give it an area")


def _areas(area: Number | Literal["rigid"]) -> tuple[Number, Number]:
    """The area that resists stretching, and the area that counts as material."""
    if isinstance(area, str):
        return np.inf, 0.0
    return area, area
