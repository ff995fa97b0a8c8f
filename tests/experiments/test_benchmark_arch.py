"""The arch that the benchmark sweeps, against the optima of another tool."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import least_volume, sweep
from rkopt.experiment import load

GRID = [
    "structure.span={values: [90, 130, 161]}",
    "limits.compression={values: [12.5e6, 15e6, 17e6]}",
]
PEER = {2: 63.0, 4: 132.76, 6: 229.76}
"""m³ at some points of the grid, by experiments/benchmarks/arch_peers.py: `opensees`, with
its `SEGMENTS` raised to 192."""


@pytest.mark.optimised
@pytest.mark.parametrize("precision", ["float64", pytest.param("float32", marks=pytest.mark.slow)])
def test_a_sweep_reaches_the_peers_optima(precision):
    found = sweep(load("benchmark_arch", GRID).model, precision=precision)
    assert set(found.status) == {"optimal"}
    assert found.volume[list(PEER)] == approx(list(PEER.values()), rel=2e-3)


def test_the_slope_of_the_optimum_is_that_of_optimising_again():
    model = load("benchmark_arch").model

    def least(span):
        return least_volume(model.replace(structure=model.structure.replace(span=span)))

    slope = jax.grad(least_volume)(model).structure.span
    assert slope == approx(np.diff([least(160.0), least(162.0)])[0] / 2, rel=1e-2)
