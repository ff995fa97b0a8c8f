from typing import get_args

import jax
import pytest
from pytest import approx

from rkopt.formulas import sand

# Kahl, Mauz and Neumann's printed totals and seating, in per cent, in the order of `Soil`.
TOTALS = {
    "loose": (2.28, 3.36, 7.4, 11.57, 2.45, 3.66, 8.14, 11.92, 14.25, 27.43, 35.4, 31.0),
    "medium": (None, 1.3, 2.49, 2.9, 1.33, 1.72, 2.17, 3.06, 3.45, 7.54, 16.35, 27.23),
}
SEATING = {
    "loose": (0, 0, 0.76, 0, 0.13, 0.1, 0.28, 2.41, 0, 4.43, 3.3, 0.9),
    "medium": (None, 0, 0.13, 0, 0.04, 0.19, 0.12, 0.04, 0, 0.23, 0.17, 0.43),
}
MISPRINTS = {("M8", "loose"): 1.0, ("M2", "medium"): -0.03}  # their parts less their total


@pytest.mark.parametrize("packing", get_args(sand.Packing))
def test_the_parts_add_up_to_the_printed_totals(packing):
    for soil, total, seating in zip(
        get_args(sand.Soil), TOTALS[packing], SEATING[packing], strict=True
    ):
        if total is not None:
            parts = sand.load_settlement(soil, packing, 100) + sand.wetting_settlement(
                soil, packing, 100
            )
            assert parts + seating == approx(total + MISPRINTS.get((soil, packing), 0)), soil


def test_settlement_grows_with_the_layer():
    assert sand.wetting_settlement("U0.06", "loose", [2, 3]).tolist() == approx([0.05, 0.075])
    assert jax.grad(sand.wetting_settlement, 2)("M5", "medium", 0.0) == approx(0.017)


def test_untested_soils_are_refused():
    with pytest.raises(ValueError, match=r"packing: U0\.5 was not tested medium"):
        sand.wetting_settlement("U0.5", "medium", 2)
    with pytest.raises(ValueError, match="soil: 'clay' is not one of"):
        sand.wetting_settlement("clay", "loose", 2)
