"""The one criterion of local buckling against the classical loads and a search by brute force."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rkopt.formulas import shells
from rkopt.mechanics.shells.stability import buckling_ratio

WALL = (0.05, 3e7, 0.2)
CLASSICAL = 4419.417  # E t² / (R √(3 (1 − ν²))) for R = 10


@jax.jit
def ratio(shell):
    return buckling_ratio(tuple(shell[:3]), tuple(shell[3:6]), tuple(shell[6:]), *WALL).max()


@pytest.mark.parametrize(
    ("forces", "curvatures", "half_waves", "factor"),
    [
        ((-1, -1, 0), (0.1, 0.1, 0), (30, 30), CLASSICAL),  # sphere
        ((-1, 0, 0), (0, 0.1, 0), (30, 18), CLASSICAL),  # cylinder along its axis
        ((0, 0, 1), (0, 0, 0.1), (30, 30), CLASSICAL),  # hypar in shear, after Reissner
        ((0, -1, 0), (0, 0.1, 0), (1e7, 10 * np.pi / 3**0.5), 9.765625),  # long tube
        ((-1, 0, 0), (0, 0, 0), (2, 2), 4 * np.pi**2 * 325.5208 / 4),  # square plate
    ],
)
def test_classical_loads(forces, curvatures, half_waves, factor):
    shell = np.array([*forces, *curvatures, *half_waves], dtype=float)
    assert 1 / ratio(shell) == pytest.approx(factor, rel=1e-4)


def test_a_cylinder_is_never_rated_above_donnells_whole_waves():
    for axial, hoop, length in np.random.default_rng(1).uniform([0, 0, 5], [1, 0.1, 60], (20, 3)):
        found = 1 / ratio(np.array([-axial, -hoop, 0, 0, 0.1, 0, length, 10 * np.pi / 3**0.5]))
        donnell = shells.cylinder_buckling_factor(
            10, 0.05, length, 3e7, 0.2, axial=axial, hoop=hoop
        )
        assert 0.9 < found / donnell < 1.0001


def test_the_search_finds_the_worst_wave_of_any_shell():
    rng = np.random.default_rng(2)
    angle = np.linspace(-np.pi / 2, np.pi / 2, 200_001)[1:-1]
    cos, sin = np.cos(angle), np.sin(angle)
    found, expected = [], []
    for _ in range(150):
        forces, curvatures = rng.normal(-0.5, 1, 3), rng.normal(0, 0.05, 3) * rng.integers(0, 2, 3)
        lengths = rng.uniform(5, 60, 2)
        push = -forces @ [cos**2, sin**2, 2 * sin * cos]
        bend = abs(curvatures @ [sin**2, cos**2, -2 * sin * cos])
        longest = np.pi / np.minimum(lengths[0] * cos, lengths[1] * abs(sin) + 1e-12)
        number = np.maximum(bend * np.sqrt(1.5e6 / 325.5208), longest**2)
        expected.append(np.max(push / (325.5208 * number + 1.5e6 * bend**2 / number), initial=0))
        found.append(max(ratio(np.concatenate([forces, curvatures, lengths])), 0))
    assert_allclose(found, expected, rtol=0.01, atol=1e-12)
