import numpy as np

from rkopt.model.middles import with_middles
from rkopt.search.stations import correction


def test_middles_are_exact_for_a_cubic_and_ignore_what_does_not_apply():
    along = np.linspace(0, 1, 13)
    cubic = 1 + along - 4 * along**2 + 3 * along**3
    np.testing.assert_allclose(with_middles(cubic[::2])[2:-2], cubic[2:-2], atol=1e-12)
    assert with_middles(np.array([-np.inf, 1, 1, 1, 1, 1])).max() == 1


def test_a_bulge_is_laid_on_the_stations_beside_it():
    fine = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.1, 1.0])
    np.testing.assert_allclose(correction(np.array([0.5, 0.8, 1.0]), fine), [0, 0.3, 0.2])
    np.testing.assert_allclose(correction(np.array([0.5, 1.0]), fine), 0.2)
