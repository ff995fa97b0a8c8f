"""Loads on the surface of a shell."""

from typing import Annotated, Literal, TypeAlias

from rkopt.model.load import Load
from rkopt.parameters.units import Length, Number, Unit, UnitWeight

Intensity: TypeAlias = Annotated[Number, Unit("Pa", plausible=(50, 1e9))]


class PlanLoad(Load):
    """A downward load per unit of plan area on a roof, such as snow."""

    kind = "plan"
    value: Intensity


class SurfacePressure(Load):
    """An even pressure on one `side` of a shell."""

    kind = "pressure"
    value: Intensity
    side: Literal["inside", "outside"]

    def outward_factor(self) -> Number:
        """Its factor, negative if it presses from outside."""
        return _outwards(self.factor, self.side)


class Liquid(Load):
    """A liquid at rest on one `side` of a shell."""

    kind = "liquid"
    unit_weight: UnitWeight
    depth: Length | None = None
    """Above the support. By default it reaches the top of a wall, or the crown of a dome."""
    side: Literal["inside", "outside"] = "inside"

    def outward_factor(self) -> Number:
        """Its factor, negative if it presses from outside."""
        return _outwards(self.factor, self.side)


def _outwards(factor: Number, side: str) -> Number:
    return factor if side == "inside" else -factor
