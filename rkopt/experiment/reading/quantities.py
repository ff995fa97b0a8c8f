"""Numbers, with or without a unit, as people type them.

Arithmetic is in exact fractions, so `140 cm` and `1.4 m` give the very same float.
"""

import re
import sys
from fractions import Fraction
from typing import NamedTuple

from rkopt.experiment.reading.text import quoted
from rkopt.experiment.reading.units import scale
from rkopt.parameters.dimensions import describe_unit, dimension_of

_LONGEST = 100  # characters, which bounds the time that the pattern can take

_SIGNS = str.maketrans("−–—‑’‘′″µμ⋅·×º˚", "----'''\"uu***°°")
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3}(?!\d))+(?:[.,]\d+)?|[.,]?\d[\d.,_]*)"
_QUANTITY = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<digits>{_DIGITS})"
    r"(?:(?:[eE]| ?[*x] ?10(?:\^|\*\*))(?P<power>[-+]?\d{1,3})(?!\d))?"
    rf"(?: ?(?P<bar>[/:]) ?(?P<divisor>{_DIGITS}))?"
    r" ?(?P<unit>(?:1 ?/|[^\d .,+-]).*)?"
)
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)\b.*", re.IGNORECASE)
_CONVENTIONS = ((r"[ '_]", "[.,]"), (",", r"\."), (r"\.", ","))
"""The mark between thousands, and the decimal mark that goes with it."""


class ReadQuantity(NamedTuple):
    value: float
    """In SI."""
    bare: bool
    """Whether it was written without a unit."""
    scaled: bool
    """Whether its unit was not the SI one."""


def looks_numeric(text: str) -> bool:
    return re.match(r"\s*[-+−–]?\s?[.,]?\d", text) is not None


def quantity(text: str, symbol: str) -> ReadQuantity:
    """Read a number, with or without a unit, into the SI unit `symbol`. Raises `ValueError`."""
    match = _parts(text, symbol)
    number = _decimal(match["digits"]) * Fraction(10) ** int(match["power"] or 0)
    if match["bar"]:
        number /= _divisor(match, text, symbol)
    factor = scale(match["unit"], symbol) if match["unit"] else 1
    number *= factor
    if number > sys.float_info.max:
        raise ValueError(f"{quoted(text)} is too large to calculate with")
    if match["sign"] == "-":
        number = -number
    return ReadQuantity(float(number), bare=not match["unit"], scaled=factor != 1)


def _parts(text: str, symbol: str) -> re.Match[str]:
    """Its sign, digits, power of ten, divisor and unit."""
    typed = " ".join(text.translate(_SIGNS).split())
    typed = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda raised: "^" + raised[0].translate(_RAISED), typed)
    if len(typed) < _LONGEST and (match := _QUANTITY.fullmatch(typed)):
        return match
    if _NOT_FINITE.fullmatch(typed):
        raise ValueError(f"{quoted(text)} is not a finite number: give one, or leave it out")
    wanted = describe_unit(symbol)
    if symbol and (examples := dimension_of(symbol).examples):
        wanted += f", in {examples}"
    raise ValueError(f"{quoted(text)} is not a number: give {wanted}")


def _divisor(match: re.Match[str], text: str, symbol: str) -> Fraction:
    """Of `1/5` or `1:5`. Where a unit is due, only a fraction with one will do: `3/4 in`."""
    if symbol and (match["bar"] == ":" or not match["unit"]):
        raise ValueError(f"{quoted(text)} is a ratio, but this is {describe_unit(symbol)}")
    divisor = _decimal(match["divisor"])
    if not divisor:
        raise ValueError(f"{quoted(text)} divides by zero")
    return divisor


def _decimal(digits: str) -> Fraction:
    """With a decimal point or comma, and with or without marks between the thousands."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        either = f"{digits.replace(',', '.')} or {digits.replace(',', '')}"
        raise ValueError(f"`{digits}` is ambiguous: write {either}")
    for grouping, point in _CONVENTIONS:
        pattern = rf"(\d*|[1-9]\d{{0,2}}(?:{grouping}\d{{3}})+)(?:{point}(\d*))?"
        if match := re.fullmatch(pattern, digits):
            whole_part = re.sub(grouping, "", match[1])
            decimals = match[2] or "0"
            return Fraction(f"0{whole_part}.{decimals}")
    raise ValueError(f"`{digits}` is not one number: write a list as [1, 2], a decimal as 1.5")
