"""The one table of SI units: what each measures, and in which units people write and read it."""

from math import pi
from typing import NamedTuple, SupportsFloat


class ShownUnit(NamedTuple):
    """A unit that engineers read."""

    symbol: str
    size: float
    """Of one such unit, in SI."""
    least: float = 0.0
    """The smallest SI magnitude that is shown in it."""


class Dimension(NamedTuple):
    """What the numbers in one SI unit measure."""

    name: str = ""
    """As messages put it: `a length`."""
    examples: str = ""
    """The units that a message suggests."""
    shown: tuple[ShownUnit, ...] = ()
    """The units that reports choose among, smallest first."""
    typical: float = 1.0
    """The SI magnitude that chooses the unit when every value is zero."""
    of_limits: ShownUnit | None = None
    """The unit in which limits are customarily stated, whatever their magnitude."""


DIMENSIONS: dict[str, Dimension] = {
    "": Dimension("a pure number", "0.2, 1/5 or 20 %"),
    "m": Dimension(
        "a length",
        "m, cm, mm, ft or in",
        shown=(ShownUnit("mm", 1e-3), ShownUnit("m", 1.0, least=0.1)),
        of_limits=ShownUnit("mm", 1e-3),
    ),
    "m^2": Dimension(
        "an area",
        "m^2, cm^2 or in^2",
        shown=(
            ShownUnit("mm²", 1e-6),
            ShownUnit("cm²", 1e-4, least=1e-4),
            ShownUnit("m²", 1.0, least=0.1),
        ),
    ),
    "m^3": Dimension(
        "a volume",
        "m^3",
        shown=(ShownUnit("cm³", 1e-6), ShownUnit("m³", 1.0, least=1e-3)),
    ),
    "m^4": Dimension(
        "a second moment of area",
        "m^4, cm^4 or in^4",
        shown=(
            ShownUnit("mm⁴", 1e-12),
            ShownUnit("cm⁴", 1e-8, least=1e-8),
            ShownUnit("m⁴", 1.0, least=1e-3),
        ),
    ),
    "N": Dimension(
        "a force",
        "kN, tf or kip",
        shown=(
            ShownUnit("N", 1.0),
            ShownUnit("kN", 1e3, least=1e3),
            ShownUnit("MN", 1e6, least=1e8),
        ),
        typical=1e3,
    ),
    "N*m": Dimension(
        "a moment",
        "kNm, tm or kip*ft",
        shown=(
            ShownUnit("N·m", 1.0),
            ShownUnit("kN·m", 1e3, least=1e3),
            ShownUnit("MN·m", 1e6, least=1e8),
        ),
        typical=1e3,
    ),
    "N/m": Dimension(
        "a force per length",
        "kN/m, t/m or kip/ft",
        shown=(
            ShownUnit("N/m", 1.0),
            ShownUnit("kN/m", 1e3, least=1e2),
            ShownUnit("MN/m", 1e6, least=1e7),
        ),
        typical=1e3,
    ),
    "Pa": Dimension(
        "a stress",
        "MPa, N/mm^2, kN/m^2, kgf/cm^2 or ksi",
        shown=(
            ShownUnit("Pa", 1.0),
            ShownUnit("kPa", 1e3, least=1e2),
            ShownUnit("MPa", 1e6, least=1e5),
            ShownUnit("GPa", 1e9, least=5e9),
        ),
        typical=1e6,
        of_limits=ShownUnit("MPa", 1e6),
    ),
    "N/m^3": Dimension(
        "a weight per volume",
        "kN/m^3, kg/m^3 or lb/ft^3",
        shown=(ShownUnit("kN/m³", 1e3),),
    ),
    "Hz": Dimension("a frequency", "Hz"),
    "K": Dimension("a change of temperature", "K, °C or °F"),
    "1/K": Dimension("a strain per degree", "1/K or 1/°F"),
    "rad": Dimension(
        "an angle",
        "deg or rad",
        shown=(ShownUnit("mrad", 1e-3), ShownUnit("°", pi / 180, least=0.05)),
    ),
    "m^2/m": Dimension(shown=(ShownUnit("cm²/m", 1e-4),)),
    "N*m/m": Dimension(shown=(ShownUnit("N·m/m", 1.0), ShownUnit("kN·m/m", 1e3, least=1e2))),
    "N*m/rad": Dimension(shown=(ShownUnit("kN·m/rad", 1e3), ShownUnit("MN·m/rad", 1e6, least=1e7))),
    "kg": Dimension(shown=(ShownUnit("kg", 1.0), ShownUnit("t", 1e3, least=1e4))),
}
"""By the SI unit's symbol, as `Unit` and `Check` write it."""

_TYPESET = str.maketrans({"*": "·", "^": None, "2": "²", "3": "³", "4": "⁴", "6": "⁶"})


def dimension_of(symbol: str) -> Dimension:
    """A unit that is not in the table has no name, and is shown in SI."""
    return DIMENSIONS.get(symbol, Dimension())


def describe_unit(symbol: str) -> str:
    """What a number in this SI unit measures."""
    return dimension_of(symbol).name or f"a number in {symbol}"


def shown_unit(symbol: str, magnitude: float) -> ShownUnit:
    """The unit in which numbers up to this SI magnitude are easiest to read."""
    dimension = dimension_of(symbol)
    if not dimension.shown:
        typeset = symbol.replace("1/", "per ").translate(_TYPESET)
        return ShownUnit(typeset, 1.0)
    magnitude = magnitude or dimension.typical
    reached = [unit for unit in dimension.shown if magnitude >= unit.least]
    return reached[-1]


def limit_text(value: SupportsFloat, symbol: str) -> str:
    """An SI limit, or a value that is held against it, in the unit of limits: `12.5 MPa`."""
    unit = dimension_of(symbol).of_limits or ShownUnit(symbol, 1.0)
    return f"{float(value) / unit.size:.4g} {unit.symbol}".strip()
