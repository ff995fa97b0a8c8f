"""A solid circle, and a hollow one."""

import jax.numpy as jnp
import numpy as np

from rkopt.parameters.units import Number, Size
from rkopt.sections.shapes.lateral import LateralProperties, StressPoints
from rkopt.sections.shapes.polygon import Corners, Polygon
from rkopt.sections.shapes.properties import Properties
from rkopt.sections.shapes.section import Section
from rkopt.sections.shapes.steel import RoundTube
from rkopt.sections.shapes.walls import Wall

_SHEAR_COEFFICIENT = 0.9
_SHEAR_COEFFICIENT_OF_PIPE = 0.5
"""That of a thin wall, which is the least."""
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
        return Polygon(_circle(radius, radius))


class Pipe(Section):
    """A round hollow section of outer diameter `depth`."""

    kind = "pipe"
    is_round = True
    depth: Size
    wall: Size
    """Its thickness, up to half the diameter."""

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        area = self._area()
        return Properties.of(
            area=area,
            inertia=area * self._polar_radius_squared() / 2,
            shear_area=_SHEAR_COEFFICIENT_OF_PIPE * area,
            top=self.depth / 2,
            depth=self.depth,
        )

    def lateral_properties(self) -> LateralProperties:
        radius_squared = self._polar_radius_squared()
        polar_inertia = self._area() * radius_squared
        return LateralProperties.of(
            lateral_inertia=polar_inertia / 2,
            torsion_constant=polar_inertia,
            polar_radius_squared=radius_squared,
        )

    def _area(self) -> Number:
        wall = self._fitting_wall()
        return np.pi * wall * (self.depth - wall)

    def _polar_radius_squared(self) -> Number:
        wall = self._fitting_wall()
        return ((self.depth - wall) ** 2 + wall**2) / 4

    def _fitting_wall(self) -> Number:
        """A search may try one that is too thick. The section is then solid, with no kink."""
        return jnp.minimum(self.wall, self.depth / 2)

    def stress_points(self) -> StressPoints:
        return StressPoints.of_rectangle(self.depth, self.depth)

    def is_doubly_symmetric(self) -> bool:
        return True

    def steel_shape(self) -> RoundTube:
        return RoundTube(self.depth, self._fitting_wall())

    def walls(self) -> list[Wall]:
        return [Wall("wall", "round", self.depth, self.wall, (0.0, self.depth))]

    def fit_ratios(self) -> list[Number]:
        return [2 * self.wall / self.depth]

    def polygon(self) -> Polygon:
        radius = float(self.depth) / 2
        bore = radius - float(self.wall)
        return Polygon(_circle(radius, radius), holes=(_circle(bore, radius),) if bore > 0 else ())


def _circle(radius: float, level: float) -> Corners:
    """About a centre at this depth below the top."""
    angle = np.linspace(0, 2 * np.pi, _CORNERS)
    return np.column_stack([radius * np.cos(angle), level + radius * np.sin(angle)])
