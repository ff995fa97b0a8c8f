"""Sections that are known by their properties alone, and have no outline."""

from typing import Literal

import numpy as np

from rkopt.parameters.units import Area, Inertia, Number, Size
from rkopt.sections.shapes.properties import Properties
from rkopt.sections.shapes.section import Section


class Generic(Section):
    """A section known by its properties, symmetric about its centroid.

    A `rigid` area does not stretch and counts no material. Bending stress needs the `depth`.
    """

    kind = "generic"
    area: Area | Literal["rigid"]
    inertia: Inertia
    depth: Size | None = None
    shear_area: Area | None = None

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

    def is_rigid(self) -> bool:
        return isinstance(self.area, str)


def _areas(area: Number | Literal["rigid"]) -> tuple[Number, Number]:
    """The area that resists stretching, and the area that counts as material."""
    if isinstance(area, str):
        return np.inf, 0.0
    return area, area
