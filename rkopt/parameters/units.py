"""Annotations that give each number of a record its SI unit and its allowed range."""

from dataclasses import dataclass
from math import inf
from typing import Annotated, Literal, TypeAlias, cast

import numpy as np
from jax import Array

Number: TypeAlias = float | Array | np.ndarray
"""A number, or an array of any shape that broadcasts against its neighbours.

Where an array has particular axes, name them instead: `Float[Array, "members stations"]`.
"""


def magnitude(number: Number) -> Number:
    """`abs`, which leaves NumPy's arrays NumPy's, in a form that type checkers follow."""
    return cast(Number, abs(number))


@dataclass(frozen=True)
class Unit:
    """What a number measures. Files are read, checked and written from this alone."""

    symbol: str
    """The SI unit, written like `N/m^3`; empty for a pure number."""
    sign: Literal["any", "positive", "non_negative"] = "any"
    most: float = inf
    varies: bool = False
    """Whether it may vary along a member."""
    plausible: tuple[float, float] = (0.0, inf)
    """A bare non-zero magnitude outside this range was probably not meant in SI."""


def taper_unit(size: Unit) -> Unit:
    """That of the change of a size per length."""
    if size.symbol == "m":
        return Unit("", "positive", plausible=(0, 2))
    return Unit("m^2/m^2" if size.symbol == "m^2/m" else f"{size.symbol}/m", "positive")


Coordinate: TypeAlias = Annotated[Number, Unit("m")]
Length: TypeAlias = Annotated[Number, Unit("m", "positive", plausible=(0, 5e3))]
Movement: TypeAlias = Annotated[Number, Unit("m", plausible=(0, 2))]
Size: TypeAlias = Annotated[Number, Unit("m", "positive", varies=True, plausible=(0, 50))]
Area: TypeAlias = Annotated[Number, Unit("m^2", "positive", varies=True, plausible=(0, 500))]
Inertia: TypeAlias = Annotated[Number, Unit("m^4", "positive", varies=True, plausible=(0, 1e4))]
Angle: TypeAlias = Annotated[Number, Unit("rad", plausible=(0, 6.3))]
Ratio: TypeAlias = Annotated[Number, Unit("")]
Factor: TypeAlias = Annotated[Number, Unit("", "positive")]
Fraction: TypeAlias = Annotated[Number, Unit("", "non_negative", most=1.0)]
Force: TypeAlias = Annotated[Number, Unit("N", plausible=(100, inf))]
Moment: TypeAlias = Annotated[Number, Unit("N*m")]
LineLoad: TypeAlias = Annotated[Number, Unit("N/m", varies=True, plausible=(100, inf))]
Pressure: TypeAlias = Annotated[Number, Unit("Pa", plausible=(100, inf))]
Strength: TypeAlias = Annotated[Number, Unit("Pa", "positive", plausible=(1e4, 1e10))]
UnitWeight: TypeAlias = Annotated[Number, Unit("N/m^3", "non_negative", plausible=(3e3, 3e5))]
TemperatureChange: TypeAlias = Annotated[Number, Unit("K", plausible=(0, 200))]
