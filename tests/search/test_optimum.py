import jax
import numpy as np
import pytest

from rkopt import Free, InputError, least_objective, least_volume
from tests.search.toys import rafters


def test_the_least_volume_has_the_slopes_of_its_closed_form():
    least, slopes = jax.value_and_grad(least_volume)(rafters(span=8.0, load=1e6, stress=10e6))
    assert least == pytest.approx(0.8, rel=2e-4)
    found = [slopes.structure.span, slopes.structure.load, slopes.limits.compression]
    np.testing.assert_allclose(found, [0.8 / 8, 0.8 / 1e6, -0.8 / 10e6], rtol=1e-3)
    assert abs(slopes.structure.height.max) < 1e-5


def test_the_slope_by_an_active_bound_is_that_of_optimising_again():
    def least(most):
        return least_volume(rafters(height=Free(0.5, most)))

    again = float(least(2.1) - least(1.9)) / 0.2
    assert jax.grad(least)(2.0) == pytest.approx(again, rel=1e-2)


def test_it_passes_through_jit_and_vmap_and_is_nan_without_an_optimum():
    both = jax.jit(jax.vmap(jax.value_and_grad(lambda load: least_objective(rafters(load=load)))))
    least, slope = both(np.array([1e6, 2e6, 1e9]))
    np.testing.assert_allclose(least, [0.8, 1.6, np.nan], rtol=2e-4)
    np.testing.assert_allclose(slope, [8e-7, 8e-7, np.nan], rtol=1e-3)


def test_second_derivatives_are_refused_rather_than_wrong():
    with pytest.raises(TypeError, match="first derivatives only"):
        jax.grad(jax.grad(lambda span: least_volume(rafters(span))))(8.0)


def test_something_must_be_free():
    with pytest.raises(InputError, match="nothing is free"):
        least_volume(rafters(height=4.0, area=0.1))
