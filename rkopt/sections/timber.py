"""Built-up timber beams, after F. Hartmann (Die Bautechnik, 1941)."""

from typing import Annotated

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number, Size, Unit
from rkopt.sections.shapes import Properties, Rectangle, Section

_EFFICIENCY = {1: 1.0, 2: 0.8, 3: 0.6}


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
        solid, layers = Rectangle(width=1.0, depth=1.0), self.layers
        whole = solid.updated(width=self.width, depth=self.depth).properties()
        share = _EFFICIENCY[layers] if self.efficiency is None else self.efficiency
        return whole._replace(
            inertia=whole.inertia * share / (layers + 1 - layers * share),
            modulus_top=whole.modulus_top * share,
            modulus_bottom=whole.modulus_bottom * share,
        )

    def validate(self) -> None:
        if self.layers < 1:
            raise InputError("layers", "must be 1 or more")
        if self.efficiency is None and self.layers not in _EFFICIENCY:
            raise InputError("efficiency", "is needed for more than three layers")
        if self.efficiency is not None and self.efficiency * self.layers < 1 - 1e-3:
            raise InputError("efficiency", f"is at least 1/{self.layers}, which loose layers reach")
