import pytest

from rkopt.experiment.reading.quantities import quantity
from rkopt.parameters.dimensions import DIMENSIONS, limit_text, shown_unit


@pytest.mark.parametrize("symbol", DIMENSIONS)
def test_every_unit_that_is_shown_reads_back_as_the_same_size(symbol):
    for unit in DIMENSIONS[symbol].shown:
        assert quantity(f"1 {unit.symbol}", symbol).value == pytest.approx(unit.size, rel=1e-15)


@pytest.mark.parametrize(
    ("symbol", "magnitude", "shown"),
    [("Pa", 99e3, "kPa"), ("Pa", 1e5, "MPa"), ("Pa", 0.0, "MPa"), ("1/K", 1e-5, "per K")],
)
def test_the_unit_follows_the_magnitude(symbol, magnitude, shown):
    assert shown_unit(symbol, magnitude).symbol == shown


@pytest.mark.parametrize(
    ("value", "symbol", "text"),
    [(12.5e3, "Pa", "0.0125 MPa"), (0.25, "m", "250 mm"), (3e3, "N", "3000 N"), (2.5, "", "2.5")],
)
def test_a_limit_keeps_its_customary_unit(value, symbol, text):
    assert limit_text(value, symbol) == text
