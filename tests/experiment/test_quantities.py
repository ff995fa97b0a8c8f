import math
import random

import pint
import pytest

from rkopt.experiment.reading.quantities import quantity

G, INCH, POUND = 9.80665, 0.0254, 0.45359237


@pytest.mark.parametrize(
    ("text", "symbol", "expected"),
    [
        *((text, "m", 1.4) for text in ("1.4", "140cm", "1,4 m", "1400 MM", "1 400 mm", "14e-1 m")),
        *((text, "m", 0.15) for text in ("0,150 m", ".15", "+0.15 metres", "1,5E-1")),
        *((text, "Pa", 12.5e6) for text in ("12.5 N/mm²", "12,5 Mpa", "12.5 N mm^-2", "12.5N/mm2")),
        *(
            (text, "Pa", 1.25e7)
            for text in ("12,500,000", "12'500 kN/m**2", "12.500.000", "1.25e+7")
        ),
        *((text, "N*m", 5e3) for text in ("5 kNm", "5 kN·m", "5 KN m", "5 kN.m", "5 kN-m")),
        *(
            (text, "1/K", 1.2e-5)
            for text in ("1.2e-5 /K", "12e-6 1/°C", "1,2·10⁻⁵ K⁻¹", "1.2x10^-5")
        ),
        *((text, "K", -20.0) for text in ("-20 °C", "−20°C", "-36 °F", "- 20 degC", "-20°")),
        *((text, "", 0.2) for text in ("1/5", "1:5", "1 : 5", "20 %", "200 ‰", "200 mm/m")),
        ("010", "", 10.0),
        ("1,400.5", "", 1400.5),
        ("1.400,5", "", 1400.5),
        ("1/2 in", "m", 0.0127),
        ("10'", "m", 3.048),
        ("5 kNm/rad", "N*m/rad", 5e3),
        ("5 kNm", "N*m/rad", 5e3),
        ("300 kg/m³", "kg/m^3", 300.0),
    ],
)
def test_spellings_give_the_very_same_float(text, symbol, expected):
    assert quantity(text, symbol).value == expected


@pytest.mark.parametrize(
    ("text", "symbol", "expected"),
    [
        ("10 t", "N", 1e4 * G),
        ("4.6 t/m", "N/m", 4600 * G),
        ("3 tm", "N*m", 3000 * G),
        ("125 kg/cm²", "Pa", 125e4 * G),
        ("2400 kg/m3", "N/m^3", 2400 * G),
        ("0.1 lb/in^3", "N/m^3", 0.1 * POUND * G / INCH**3),
        ("90°", "rad", math.pi / 2),
        ("100 gon", "rad", math.pi / 2),
    ],
)
def test_a_mass_means_its_weight_where_a_force_is_needed(text, symbol, expected):
    assert quantity(text, symbol).value == pytest.approx(expected, rel=1e-14)


def test_our_units_agree_with_pints_own():
    registry = pint.UnitRegistry()
    for symbol, units in {
        "m": "km dm cm mm um inch ft yd",
        "N": "daN kN MN GN kgf tf lbf kip",
        "Pa": "kPa MPa GPa bar psi ksi kgf/cm^2",
        "kg": "g t lb",
        "rad": "deg mrad",
    }.items():
        for unit in units.split():
            expected = registry(unit).to(symbol).magnitude
            assert quantity(f"1 {unit}", symbol).value == pytest.approx(expected, rel=1e-14), unit


@pytest.mark.parametrize(
    ("text", "symbol", "cause"),
    [
        ("1,400 m", "m", "write 1.400 or 1400"),
        ("1,2,3", "m", "not one number"),
        ("1 2", "m", "not a number"),
        ("1:5", "m", "is a ratio"),
        ("1/0", "", "divides by zero"),
        ("L/300", "m", "not a number"),
        ("5'6\"", "m", "does not fit|cannot read"),
        ("1 m 40", "m", "cannot read"),
        ("10-20 m", "m", "not a number"),
        *((text, "m", "not a finite number") for text in ("nan", ".NaN", "-.inf", "Infinity m")),
        ("1e999", "m", "too large"),
        ("1e999999999", "m", "cannot read|no unit"),
        ("2 m^9^9^9", "m", "cannot read"),
        ("10 kN", "m", "measures a force, but this is a length"),
        ("10 kN/m^2", "N/m", "measures a stress"),
        ("30 deg", "", "measures an angle"),
        ("5 %", "m", "pure number"),
        ("10 ton", "N", "ambiguous"),
        ("10 mN", "N", "no unit"),
        ("0x10", "", "no unit|cannot read"),
    ],
)
def test_refusals(text, symbol, cause):
    with pytest.raises(ValueError, match=cause):
        quantity(text, symbol)


def test_any_float_is_read_back_exactly_and_any_noise_is_read_or_refused():
    rng = random.Random(0)
    for _ in range(300):
        number = rng.uniform(-1, 1) * 10 ** rng.randint(-20, 20)
        assert quantity(repr(number), "m").value == number
    pieces = [*"0159.,-+/:^*() e'°²_%", "m", "kN", "t", "K"]
    for _ in range(3000):
        text = "1" + "".join(rng.choices(pieces, k=rng.randint(1, 6)))
        try:
            assert math.isfinite(quantity(text, rng.choice(["", "m", "N/m"])).value)
        except ValueError as error:
            assert "`" in str(error), text
