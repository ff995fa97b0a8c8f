"""Units as people spell them, converted exactly."""

import re
from fractions import Fraction
from functools import lru_cache

from rkopt.experiment.reading.known_units import ONE, UNITS, Measure
from rkopt.experiment.reading.text import quoted
from rkopt.parameters.dimensions import DIMENSIONS, describe_unit, dimension_of

_SIGN_NAMES = {
    "°C": "K",
    "°F": "degF",
    "°K": "K",
    "℃": "K",
    "℉": "degF",
    "°": "deg",
    "%": "percent",
    "‰": "permille",
    "'": "ft",
    '"': "inch",
}
_NOT_OURS = ("mN", "mPa", "nm", "Mm")  # real units, which must not pass for MN, MPa, Nm or mm
# The two parts of a moment's unit that is written as one word.
_FORCES = ("n", "kn", "mn", "t", "tf", "mp", "kg", "kgf", "kp", "kip", "lb", "lbf")
_LENGTHS = ("mm", "cm", "m", "ft", "in")
_TERM = re.compile(r" ?(?P<operator>[*./-]?) ?(?P<name>[A-Za-z]+)(?:\^?(?P<power>-?[1-9])(?!\d))?")


@lru_cache(maxsize=256)
def scale(unit: str, symbol: str) -> Fraction:
    """How many of the SI unit `symbol` make one `unit`. Raises `ValueError`."""
    if unit == symbol:
        return Fraction(1)
    given = _one(unit)
    wanted = _one(symbol)
    meanings = [given]
    if given.has_mass():  # it stands for its weight, as in t/m or kg/cm^2
        meanings.append(given * _one("gravity"))
    if symbol.endswith("/rad"):  # a rotational spring is often given in kNm
        meanings += [meaning / _one("rad") for meaning in meanings]
    if symbol == "K" and unit == "°":
        meanings.append(given * _one("K/deg"))
    for meaning in meanings:
        if meaning.powers == wanted.powers:
            return meaning.size / wanted.size
    raise ValueError(_mismatch(unit, symbol))


def _mismatch(unit: str, symbol: str) -> str:
    """What the unit measures, and what was wanted."""
    given = _one(unit).powers
    found = "does not fit"
    for other, dimension in DIMENSIONS.items():
        if dimension.name and _one(other).powers == given:
            found = f"measures {dimension.name}"
            break
    cause = f"{quoted(unit)} {found}, but this is {describe_unit(symbol)}"
    examples = dimension_of(symbol).examples
    return f"{cause}: use {examples}" if examples else cause


def _one(unit: str) -> Measure:
    """One of this unit. Whatever follows a `/` divides, as in `kN/m m`."""
    terms = _in_letters(unit)
    product = ONE
    position = 0
    dividing = False
    while position < len(terms):
        term = _TERM.match(terms, position)
        if term is None or (dividing and term["operator"] == "*" and "(" not in unit):
            raise ValueError(f"cannot read the unit {quoted(unit)}: write it like kN/m^2")
        if term["operator"] == "/":
            dividing = True
        factors = _named(term["name"])
        factors[-1] = factors[-1] ** int(term["power"] or 1)
        for factor in factors:
            product = product / factor if dividing else product * factor
        position = term.end()
    return product


def _in_letters(unit: str) -> str:
    """Without brackets, and with names in place of signs such as ° and %."""
    terms = unit.replace("**", "^").replace("per ", "/")
    terms = re.sub(r"^1 ?(?=/)|[()]", "", terms)
    for sign, name in _SIGN_NAMES.items():
        terms = re.sub(" ?".join(sign), name, terms, flags=re.IGNORECASE)
    return terms


def _named(word: str) -> list[Measure]:
    """The unit of this name, in any letter case; `kNm` is two."""
    folded = word.casefold()
    if folded in ("ton", "tons"):
        raise ValueError(f"`{word}` is ambiguous: write t for 1000 kg, or use kip")
    if word not in _NOT_OURS:
        if folded in UNITS:
            return [UNITS[folded]]
        for length in _LENGTHS:
            force = folded.removesuffix(length)
            if force in _FORCES:
                return [UNITS[force], UNITS[length]]
    raise ValueError(f"there is no unit {quoted(word)}: use SI, or kgf, tf, kip, ksi, ft or in")
