"""The optimiser against the known best column, whose factor a separate solution confirms."""

import numpy as np
from pytest import approx
from scipy.linalg import eigh_tridiagonal

from rkopt import optimise
from rkopt.experiment import load
from rkopt.parameters.profiles import value_at

LENGTH, MODULUS, LOAD = 5.0, 210e9, 400e3


def test_it_comes_near_four_thirds_from_below():
    experiment = load("strongest_column", ["optimiser.starts=1"])
    result = optimise(experiment.model, experiment.settings.optimiser)
    assert result.status == "optimal"
    assert result.buckling_factor == approx(3, rel=1e-3)

    # EI w'' + P w = 0 by central differences, scaled to a symmetric matrix.
    at, step = np.linspace(0, 1, 4001, retstep=True)
    depth = result.design.structure.members["column"].section.depth
    bending = MODULUS * np.pi / 64 * np.asarray(value_at(depth, 1 - abs(2 * at[1:-1] - 1))) ** 4
    beside = -np.sqrt(bending[1:] * bending[:-1])
    lowest = eigh_tridiagonal(2 * bending, beside, True, "i", (0, 0))[0] / (step * LENGTH) ** 2
    assert result.buckling_factor * LOAD == approx(lowest, rel=2e-4)

    uniform = np.pi * MODULUS * (result.volume / LENGTH) ** 2 / (4 * LENGTH**2)
    assert 1.325 < lowest / uniform < 4 / 3
