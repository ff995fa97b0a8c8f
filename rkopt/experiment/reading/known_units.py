"""The units that an experiment file may use, as exact fractions of SI.

There are no general prefixes, so that `Mpa` and `KN` can only mean one thing. Every temperature is
a change of temperature. A library of units would add a tenth to the time of a repeated design.
"""

from dataclasses import dataclass
from fractions import Fraction

_BASES = ("m", "kg", "s", "K", "rad")


@dataclass(frozen=True)
class Measure:
    """So many times a product of the base units."""

    size: Fraction
    powers: tuple[int, ...]
    """Of each of `_BASES`."""

    def has_mass(self) -> bool:
        return self.powers[_BASES.index("kg")] != 0

    def __mul__(self, other: "Measure") -> "Measure":
        powers = tuple(a + b for a, b in zip(self.powers, other.powers, strict=True))
        return Measure(self.size * other.size, powers)

    def __truediv__(self, other: "Measure") -> "Measure":
        return self * other**-1

    def __pow__(self, power: int) -> "Measure":
        return Measure(self.size**power, tuple(power * own for own in self.powers))

    def times(self, factor: str) -> "Measure":
        """The factor is text, so that it is exact."""
        return Measure(self.size * Fraction(factor), self.powers)


def _base(name: str) -> Measure:
    return Measure(Fraction(1), tuple(int(base == name) for base in _BASES))


ONE = Measure(Fraction(1), (0,) * len(_BASES))
_METRE, _KILOGRAM, _SECOND, _KELVIN, _RADIAN = map(_base, _BASES)
_GRAVITY = (_METRE / _SECOND**2).times("9.80665")
_NEWTON = _KILOGRAM * _METRE / _SECOND**2
_PASCAL = _NEWTON / _METRE**2
_DEGREE = _RADIAN.times("3.14159265358979323846").times("1/180")
_INCH = _METRE.times("0.0254")
_FOOT = _INCH.times("12")
_POUND = _KILOGRAM.times("0.45359237")
_POUND_FORCE = _POUND * _GRAVITY
_KIP = _POUND_FORCE.times("1000")

_BY_NAMES = {
    "m metre metres meter meters": _METRE,
    "km": _METRE.times("1000"),
    "dm": _METRE.times("0.1"),
    "cm centimetre centimetres centimeter centimeters": _METRE.times("0.01"),
    "mm millimetre millimetres millimeter millimeters": _METRE.times("0.001"),
    "um": _METRE.times("1e-6"),
    "inch in inches": _INCH,
    "ft foot feet": _FOOT,
    "yd yard yards": _FOOT.times("3"),
    "kg": _KILOGRAM,
    "g": _KILOGRAM.times("0.001"),
    "t tonne tonnes": _KILOGRAM.times("1000"),
    "lb lbs": _POUND,
    "pcf": _POUND / _FOOT**3,
    "s": _SECOND,
    "Hz hertz": _SECOND**-1,
    "kHz": (_SECOND**-1).times("1000"),
    "gravity": _GRAVITY,
    "N newton newtons": _NEWTON,
    "daN": _NEWTON.times("10"),
    "kN kilonewton kilonewtons": _NEWTON.times("1e3"),
    "MN": _NEWTON.times("1e6"),
    "GN": _NEWTON.times("1e9"),
    "kgf kp": _KILOGRAM * _GRAVITY,
    "tf Mp": (_KILOGRAM * _GRAVITY).times("1000"),
    "lbf": _POUND_FORCE,
    "kip kips": _KIP,
    "plf": _POUND_FORCE / _FOOT,
    "klf": _KIP / _FOOT,
    "Pa pascal": _PASCAL,
    "kPa": _PASCAL.times("1e3"),
    "MPa megapascal": _PASCAL.times("1e6"),
    "GPa gigapascal": _PASCAL.times("1e9"),
    "bar": _PASCAL.times("1e5"),
    "psi": _POUND_FORCE / _INCH**2,
    "ksi": _KIP / _INCH**2,
    "psf": _POUND_FORCE / _FOOT**2,
    "ksf": _KIP / _FOOT**2,
    "K kelvin degC C": _KELVIN,
    "degF F": _KELVIN.times("5/9"),
    "rad radian radians": _RADIAN,
    "mrad": _RADIAN.times("0.001"),
    "deg degree degrees": _DEGREE,
    "gon": _DEGREE.times("0.9"),
    "percent": ONE.times("0.01"),
    "permille": ONE.times("0.001"),
}
UNITS = {name.casefold(): unit for names, unit in _BY_NAMES.items() for name in names.split()}
"""By each of their names, in small letters."""
