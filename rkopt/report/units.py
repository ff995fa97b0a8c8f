"""SI numbers as text, in the units that engineers read."""

from collections.abc import Sequence
from typing import SupportsFloat

import numpy as np
from jaxtyping import Float
from numpy.typing import ArrayLike

from rkopt.parameters.dimensions import shown_unit

MEASURES = {"volume": "m^3", "mass": "kg", "cost": "", "carbon": "kg"}
"""What material is counted in, with the SI unit of each."""

_LONGEST_IN_FULL = 1e9  # beyond it, an exponent is easier to read than the digits


def readable(values: ArrayLike, unit: str) -> tuple[float, str]:
    """What to divide these SI values by, and the symbol of the unit that they are then in."""
    shown = shown_unit(unit, largest(values))
    return shown.size, shown.symbol


def largest(values: ArrayLike) -> float:
    """The greatest finite magnitude; zero if there is none."""
    magnitudes = np.abs(np.asarray(values, dtype=float))
    return float(magnitudes.max(initial=0.0, where=np.isfinite(magnitudes)))


def number(value: SupportsFloat, digits: int = 4) -> str:
    """To so many significant digits, but with every digit before the point."""
    value = float(value)
    if np.isnan(value):
        return "–"
    if np.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10 ** (digits - 1) <= abs(value) < _LONGEST_IN_FULL:
        return f"{value:.0f}"
    return f"{value:z.{digits}g}"


def quantity(values: ArrayLike, unit: str, digits: int = 4, between: str = ", ") -> str:
    """One SI number or several, with their unit: `12.5 MPa`."""
    scale, symbol = readable(values, unit)
    numbers = between.join(number(value / scale, digits) for value in np.ravel(values))
    space = "" if symbol in ("", "°") else " "
    return numbers + space + symbol


def labelled(name: str, values: ArrayLike, unit: str) -> tuple[float, str]:
    """What to divide the values by, and an axis label such as `stress (MPa)`."""
    scale, symbol = readable(values, unit)
    label = f"{name} ({symbol})" if symbol else name
    return scale, label


def in_one_unit(
    values: Sequence[float] | Float[np.ndarray, " values"], unit: str, digits: int = 4
) -> list[str]:
    """Cells for one column of a table."""
    scale, symbol = readable(values, unit)
    cells = []
    for value in values:
        text = number(value / scale, digits)
        cells.append(text if np.isnan(value) else f"{text} {symbol}".strip())
    return cells
