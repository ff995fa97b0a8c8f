"""SI numbers in the units that engineers read."""

from typing import Any

import numpy as np

MEASURES = {"volume": "m^3", "mass": "kg", "cost": "", "carbon": "kg"}
"""What material is counted in, with the SI unit of each."""

# For each SI unit, the units that it may be shown in, smallest first: the least magnitude that
# is shown in each, its size in SI, and its symbol.
_LADDERS: dict[str, list[tuple[float, float, str]]] = {
    "m": [(0, 1e-3, "mm"), (0.1, 1, "m")],
    "m^2": [(0, 1e-6, "mm²"), (1e-4, 1e-4, "cm²"), (0.1, 1, "m²")],
    "m^2/m": [(0, 1e-4, "cm²/m")],
    "m^3": [(0, 1e-6, "cm³"), (1e-3, 1, "m³")],
    "m^4": [(0, 1e-12, "mm⁴"), (1e-8, 1e-8, "cm⁴"), (1e-3, 1, "m⁴")],
    "N": [(0, 1, "N"), (1e3, 1e3, "kN"), (1e8, 1e6, "MN")],
    "N*m": [(0, 1, "N·m"), (1e3, 1e3, "kN·m"), (1e8, 1e6, "MN·m")],
    "N/m": [(0, 1, "N/m"), (1e2, 1e3, "kN/m"), (1e7, 1e6, "MN/m")],
    "N*m/m": [(0, 1, "N·m/m"), (1e2, 1e3, "kN·m/m")],
    "N*m/rad": [(0, 1e3, "kN·m/rad"), (1e7, 1e6, "MN·m/rad")],
    "N/m^3": [(0, 1e3, "kN/m³")],
    "Pa": [(0, 1, "Pa"), (1e2, 1e3, "kPa"), (1e5, 1e6, "MPa"), (5e9, 1e9, "GPa")],
    "kg": [(0, 1, "kg"), (1e4, 1e3, "t")],
    "rad": [(0, 1e-3, "mrad"), (0.05, np.pi / 180, "°")],
}
_TYPESET = str.maketrans({"*": "·", "^": None, "2": "²", "3": "³", "4": "⁴"})


def readable(values: Any, unit: str) -> tuple[float, str]:
    """What to divide these SI values by, and the symbol of the unit that they are then in."""
    ladder = _LADDERS.get(unit)
    if ladder is None:
        return 1.0, unit.replace("1/", "per ").translate(_TYPESET)
    size = largest(values) or {"Pa": 1e6, "N": 1e3, "N*m": 1e3, "N/m": 1e3}.get(unit, 1.0)
    return next((scale, symbol) for least, scale, symbol in ladder[::-1] if size >= least)


def largest(values: Any) -> float:
    """The greatest finite magnitude; zero if there is none."""
    values = np.abs(np.asarray(values, dtype=float))
    return float(values.max(initial=0.0, where=np.isfinite(values)))


def number(value: Any, digits: int = 4) -> str:
    """To so many significant digits, but with every digit before the point."""
    value = float(value)
    if not np.isfinite(value):
        return "–" if np.isnan(value) else "∞" if value > 0 else "-∞"
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:z.{digits}g}"


def quantity(values: Any, unit: str, digits: int = 4, between: str = ", ") -> str:
    """One SI number or several, with their unit: `12.5 MPa`."""
    scale, symbol = readable(values, unit)
    numbers = between.join(number(value / scale, digits) for value in np.ravel(values))
    return numbers + (symbol if symbol in ("", "°") else f" {symbol}")


def labelled(name: str, values: Any, unit: str) -> tuple[float, str]:
    """What to divide the values by, and an axis label such as `stress (MPa)`."""
    scale, symbol = readable(values, unit)
    return scale, f"{name} ({symbol})" if symbol else name
