"""Built-up timber beams, after F. Hartmann (Die Bautechnik, 1941).

With n layers and the efficiency α, and W and I of the solid beam:

    W_effective = α W        I_effective = α I / (n + 1 − n α)
"""

from typing import Annotated

import numpy as np

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number, Size, Unit
from rkopt.sections.shapes.lateral import LateralProperties, StressPoints
from rkopt.sections.shapes.layered import Rectangle
from rkopt.sections.shapes.polygon import Polygon
from rkopt.sections.shapes.properties import Properties
from rkopt.sections.shapes.section import Section
from rkopt.sections.shapes.torsion import of_rectangle

_EFFICIENCY = {1: 1.0, 2: 0.8, 3: 0.6}
"""By the number of layers."""
_ROUNDING = 1e-3
"""So that 0.333 passes for the third that three loose layers reach."""


class BuiltUp(Section):
    """Equal baulks of timber, dowelled one on another. Slip costs more stiffness than strength."""

    kind = "built_up"
    width: Size
    depth: Size
    """Of all the layers together."""
    layers: int = 2
    efficiency: Annotated[Number, Unit("", "positive", most=1.0)] | None = None
    """The section modulus as a share of the solid one: 0.8 for two layers and 0.6 for three."""

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        solid = self._solid().properties()
        layers = self.layers
        efficiency = _EFFICIENCY[layers] if self.efficiency is None else self.efficiency
        return solid._replace(
            inertia=solid.inertia * efficiency / (layers + 1 - layers * efficiency),
            modulus_top=solid.modulus_top * efficiency,
            modulus_bottom=solid.modulus_bottom * efficiency,
        )

    def lateral_properties(self) -> LateralProperties:
        """Lateral bending makes no slip. In torsion the layers count as loose, which is safe."""
        layer = of_rectangle(self.width, self.depth / self.layers)
        return LateralProperties.of(
            lateral_inertia=self.depth * self.width**3 / 12,
            torsion_constant=self.layers * layer.constant,
            polar_radius_squared=(self.width**2 + self.depth**2) / 12,
        )

    def stress_points(self) -> StressPoints:
        """At the height I/W, so that M y/I is the stress after slip."""
        properties = self.properties()
        return StressPoints.of_rectangle(
            self.width, 2 * properties.inertia / properties.modulus_top
        )

    def is_doubly_symmetric(self) -> bool:
        return True

    def polygon(self) -> Polygon:
        half_width = float(self.width) / 2
        levels = np.linspace(0, float(self.depth), self.layers + 1)[1:-1]
        joints = [np.array([[-half_width, level], [half_width, level]]) for level in levels]
        return self._solid().polygon()._replace(joints=tuple(joints))

    def _solid(self) -> Rectangle:
        # The constructor would take an array of sizes for a polyline.
        return Rectangle(width=1.0, depth=1.0).updated(width=self.width, depth=self.depth)

    def validate(self) -> None:
        if self.layers < 1:
            raise InputError("layers", "must be 1 or more")
        if self.efficiency is None and self.layers not in _EFFICIENCY:
            raise InputError("efficiency", "is needed for more than three layers")
        if self.efficiency is not None and self.efficiency * self.layers < 1 - _ROUNDING:
            raise InputError("efficiency", f"is at least 1/{self.layers}, which loose layers reach")
