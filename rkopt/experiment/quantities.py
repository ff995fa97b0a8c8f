"""Numbers and units as people type them.

Arithmetic is in exact fractions, so `140 cm` and `1.4 m` give the very same float.
"""

import re
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from rkopt.experiment.text import quoted

_NAMES = {
    "": ("a pure number", "0.2, 1/5 or 20 %"),
    "m": ("a length", "m, cm, mm, ft or in"),
    "m^2": ("an area", "m^2, cm^2 or in^2"),
    "m^3": ("a volume", "m^3"),
    "m^4": ("a second moment of area", "m^4, cm^4 or in^4"),
    "N": ("a force", "kN, tf or kip"),
    "N*m": ("a moment", "kNm, tm or kip*ft"),
    "N/m": ("a force per length", "kN/m, t/m or kip/ft"),
    "Pa": ("a stress", "MPa, N/mm^2, kN/m^2, kgf/cm^2 or ksi"),
    "N/m^3": ("a weight per volume", "kN/m^3, kg/m^3 or lb/ft^3"),
    "K": ("a change of temperature", "K, °C or °F"),
    "1/K": ("a strain per degree", "1/K or 1/°F"),
    "rad": ("an angle", "deg or rad"),
}
_SIGNS = str.maketrans("−–—‑’‘′″µμ⋅·×º˚", "----'''\"uu***°°")
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_SYMBOLS = {"°C": "K", "°F": "degF", "°K": "K", "℃": "K", "℉": "degF", "°": "deg", "%": "percent"}
_SYMBOLS |= {"‰": "permille", "'": "ft", '"': "inch"}
_NOT_OURS = ("mN", "mPa", "nm", "Mm")  # real units, which must not pass for MN, MPa, Nm or mm

_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3}(?!\d))+(?:[.,]\d+)?|[.,]?\d[\d.,_]*)"
_QUANTITY = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<digits>{_DIGITS})"
    r"(?:(?:[eE]| ?[*x] ?10(?:\^|\*\*))(?P<power>[-+]?\d{1,3})(?!\d))?"
    rf"(?: ?(?P<bar>[/:]) ?(?P<divisor>{_DIGITS}))?"
    r" ?(?P<unit>(?:1 ?/|[^\d .,+-]).*)?"
)
_TERM = re.compile(r" ?(?P<operator>[*./-]?) ?(?P<name>[A-Za-z]+)(?:\^?(?P<power>-?[1-9])(?!\d))?")


class Quantity(NamedTuple):
    value: float
    """In SI."""
    bare: bool
    """Whether it was written without a unit."""
    scaled: bool
    """Whether its unit was not the SI one."""


def looks_numeric(text: str) -> bool:
    return re.match(r"\s*[-+−–]?\s?[.,]?\d", text) is not None


def describe(symbol: str) -> str:
    """What a number in this SI unit measures."""
    return _NAMES[symbol][0] if symbol in _NAMES else f"a number in {symbol}"


def quantity(text: str, symbol: str) -> Quantity:
    """Read a number, with or without a unit, into the SI unit `symbol`. Raises `ValueError`."""
    plain = " ".join(text.translate(_SIGNS).split())
    plain = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda raised: "^" + raised[0].translate(_RAISED), plain)
    match = _QUANTITY.fullmatch(plain) if len(plain) < 100 else None
    if match is None:
        if re.fullmatch(r"[-+]?\.?(nan|inf|infinity)\b.*", plain, re.IGNORECASE):
            raise ValueError(f"{quoted(text)} is not a finite number: give one, or leave it out")
        units = f", in {_NAMES[symbol][1]}" if symbol and symbol in _NAMES else ""
        raise ValueError(f"{quoted(text)} is not a number: give {describe(symbol)}{units}")
    number = _decimal(match["digits"]) * Fraction(10) ** int(match["power"] or 0)
    if match["bar"]:
        if symbol and (match["bar"] == ":" or not match["unit"]):
            raise ValueError(f"{quoted(text)} is a ratio, but this is {describe(symbol)}")
        if not (divisor := _decimal(match["divisor"])):
            raise ValueError(f"{quoted(text)} divides by zero")
        number /= divisor
    factor = scale(match["unit"], symbol) if match["unit"] else 1
    if (number := number * factor) > 1e300:
        raise ValueError(f"{quoted(text)} is too large to calculate with")
    value = float(-number if match["sign"] == "-" else number)
    return Quantity(value, bare=not match["unit"], scaled=factor != 1)


def _decimal(digits: str) -> Fraction:
    """With a decimal point or comma, and with or without marks between the thousands."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        either = f"{digits.replace(',', '.')} or {digits.replace(',', '')}"
        raise ValueError(f"`{digits}` is ambiguous: write {either}")
    for grouping, point in ((r"[ '_]", "[.,]"), (",", r"\."), (r"\.", ",")):
        pattern = rf"(\d*|[1-9]\d{{0,2}}(?:{grouping}\d{{3}})+)(?:{point}(\d*))?"
        if match := re.fullmatch(pattern, digits):
            return Fraction(f"0{re.sub(grouping, '', match[1])}.{match[2] or 0}")
    raise ValueError(f"`{digits}` is not one number: write a list as [1, 2], a decimal as 1.5")


@lru_cache(maxsize=256)
def scale(unit: str, symbol: str) -> Fraction:
    """How many of `symbol` make one `unit`.

    A mass stands for its weight where a force is meant, as in `t/m` or `kg/cm^2`.
    """
    if unit == symbol:
        return Fraction(1)
    given, wanted = _unit(unit), _unit(symbol)
    weights = [given, given * _unit("gravity")] if "[mass]" in given.dimensionality else [given]
    per_radian = [one / _unit("rad") for one in weights if symbol.endswith("/rad")]
    degrees = [given * _unit("K/deg")] if symbol == "K" and unit == "°" else []
    for reading in weights + per_radian + degrees:
        if reading.dimensionality == wanted.dimensionality:
            return Fraction((reading / wanted).to_root_units().magnitude)
    names = [s for s in _NAMES if _unit(s).dimensionality == given.dimensionality]
    found = f"measures {describe(names[0])}" if names else "does not fit"
    use = f": use {_NAMES[symbol][1]}" if symbol in _NAMES else ""
    raise ValueError(f"{quoted(unit)} {found}, but this is {describe(symbol)}{use}")


def _unit(text: str) -> Any:
    """One of this unit, as a pint quantity. Whatever follows a `/` divides, as in `kN/m m`."""
    rest = re.sub(r"^1 ?(?=/)|[()]", "", text.replace("**", "^").replace("per ", "/"))
    for sign, name in _SYMBOLS.items():
        rest = re.sub(" ?".join(sign), name, rest, flags=re.IGNORECASE)
    product, position, dividing = _registry().Quantity(Fraction(1)), 0, False
    while position < len(rest):
        term = _TERM.match(rest, position)
        if term is None or (dividing and term["operator"] == "*" and "(" not in text):
            raise ValueError(f"cannot read the unit {quoted(text)}: write it like kN/m^2")
        dividing |= term["operator"] == "/"
        *first, last = (_registry().Unit(name) for name in _spelt(term["name"]))
        for factor in (*first, last ** int(term["power"] or 1)):
            product = product / factor if dividing else product * factor
        position = term.end()
    return product


def _spelt(word: str) -> list[str]:
    """The registry's names for a word in any letter case; `kNm` is two."""
    names, folded = {name.casefold(): name for name in _registry()}, word.casefold()
    if folded in ("ton", "tons"):
        raise ValueError(f"`{word}` is ambiguous: write t for 1000 kg, or use kip")
    if word not in _NOT_OURS:
        if folded in names:
            return [names[folded]]
        for length in ("mm", "cm", "m", "ft", "in"):
            force = folded.removesuffix(length)
            if force in ("n", "kn", "mn", "t", "tf", "mp", "kg", "kgf", "kp", "kip", "lb", "lbf"):
                return [names[force], length]
    raise ValueError(f"there is no unit {quoted(word)}: use SI, or kgf, tf, kip, ksi, ft or in")


@cache
def _registry() -> Any:
    import pint

    # pint's full list takes half a second to load, and reads `t`, `°C` and `mpa` wrongly for us.
    return pint.UnitRegistry(Path(__file__).with_name("units.txt"), non_int_type=Fraction)
