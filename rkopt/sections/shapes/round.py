"""A solid circle."""

import numpy as np

from rkopt.parameters.units import Number, Size
from rkopt.sections.shapes.lateral import LateralProperties, StressPoints
from rkopt.sections.shapes.polygon import Polygon
from rkopt.sections.shapes.properties import Properties
from rkopt.sections.shapes.section import Section

_SHEAR_COEFFICIENT = 0.9
_CORNERS = 100


class Round(Section):
    """A solid circle of diameter `depth`."""

    kind = "round"
    is_round = True
    depth: Size

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        radius = self.depth / 2
        area = np.pi * self.depth**2 / 4
        return Properties.of(
            area=area,
            inertia=area * radius**2 / 4,
            shear_area=_SHEAR_COEFFICIENT * area,
            top=radius,
            depth=self.depth,
        )

    def lateral_properties(self) -> LateralProperties:
        inertia = np.pi / 64 * self.depth**4
        return LateralProperties.of(
            lateral_inertia=inertia,
            torsion_constant=2 * inertia,
            polar_radius_squared=self.depth**2 / 8,
        )

    def stress_points(self) -> StressPoints:
        return StressPoints.of_rectangle(self.depth, self.depth)

    def is_doubly_symmetric(self) -> bool:
        return True

    def polygon(self) -> Polygon:
        radius = float(self.depth) / 2
        angle = np.linspace(0, 2 * np.pi, _CORNERS)
        return Polygon(radius * np.column_stack([np.cos(angle), 1 + np.sin(angle)]))
