"""Rounded maxima, and the short cut to their derivatives under a train."""

import jax
import numpy as np
from pytest import approx

from rkopt.mechanics.frames.traffic import MovingAxles
from rkopt.mechanics.smoothing import widened


def test_the_rounded_peaks_of_a_train_have_the_slopes_of_finite_differences():
    random = np.random.default_rng(0)
    given = {
        "lines": random.normal(size=(2, 3, 2, 4)),
        "weights": np.array([3.0, 2.0]),
        "spacing": np.array(1.3),
        "lengths": random.uniform(0.5, 1.5, (2, 4)),
        "softness": np.array(0.8),
    }

    @jax.jit
    def peaks(given):
        train = MovingAxles(
            chain=(0, 1),
            factor=1.0,
            weights=given["weights"],
            behind=given["spacing"] * np.arange(2),
            lengths=given["lengths"],
            backward=(False, True),
        )
        return train.peaks(given["lines"], given["softness"])

    slope = jax.jit(lambda change: jax.jvp(peaks, (given,), (change,))[1])
    for name, value in given.items():
        change = jax.tree.map(np.zeros_like, given) | {name: random.normal(size=value.shape)}
        ahead, behind = (peaks(given | {name: value + h * change[name]}) for h in (1e-6, -1e-6))
        assert np.asarray(slope(change)) == approx(np.subtract(ahead, behind) / 2e-6, abs=1e-6)


def test_a_widened_switch_comes_on_a_station_early():
    found = widened(np.array([0, 0, 0, 0.4, 1, 1, 0, 0.0]), softness=0.01)
    assert np.asarray(found) == approx([0, 0, 0.4, 1, 1, 1, 1, 0], abs=1e-6)
