import numpy as np
import pytest
from pytest import approx

from rkopt import Sqp, optimise
from rkopt.experiment import load
from rkopt.formulas import funiculars

SPAN, LOAD, STRESS = 40, 100e3, 1e6


@pytest.mark.parametrize(
    ("name", "rise_ratio", "volume", "unit_weight"),
    [
        ("optimum_parabola", 3**0.5 / 4, 0.57735, 0.0),
        ("optimum_catenary", 0.48525, 1.02487, 25e3),
        ("optimum_one_section", 0.34179, 0.77811, None),
    ],
)
def test_it_is_found_from_the_poor_start_alone(name, rise_ratio, volume, unit_weight):
    result = optimise(load(name).model, Sqp(starts=1))
    assert result.status == "optimal"
    assert result.variables["structure.rise_ratio"] == approx(rise_ratio, rel=5e-3)
    assert result.volume == approx(volume * LOAD * SPAN**2 / STRESS, rel=1e-3)
    if unit_weight is not None:
        x, y, area = (result.outline.columns[key][0] for key in ("x", "y", "area"))
        exact = funiculars.constant_stress_arch(SPAN, y.max(), LOAD, STRESS, unit_weight, x / SPAN)
        np.testing.assert_allclose(y, exact.height, atol=1e-3 * y.max())
        np.testing.assert_allclose(area, exact.area, rtol=5e-3)
