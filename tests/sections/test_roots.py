"""The root finder, and the slopes that corners give in closed form."""

import jax
import jax.numpy as jnp
import numpy as np
from pytest import approx

from rkopt.runtime.programs import Translated
from rkopt.sections.concrete.roots import bracketed_root
from rkopt.sections.corners import Corners, between, smooth_step


def test_roots_are_found_at_kinks_jumps_plateaus_and_ends():
    roots = np.append(np.random.default_rng(0).uniform(0, 2, 200) ** 3 / 4, [0, 1, 2, 1e-7])

    def residual(x):
        past = x - roots
        shapes = [jnp.where(past[0] < 0, 1e-3, 1e3) * past[0], jnp.sign(past[1]), past[2] ** 3]
        return jnp.stack([*shapes, jnp.clip(1e3 * past[3], -1, 1), jnp.expm1(5 * past[4])])

    found = Translated(lambda start: bracketed_root(residual, start, 2.0), None)(np.zeros((5, 204)))
    assert abs(found - roots).max() < 1e-8


def test_the_slopes_of_corners_are_those_of_their_values():
    def values(numbers):
        first, second, scale = numbers
        found = [smooth_step(20 * (first - second)), between(first, second - 0.03, scale)]
        for corners in (Corners(rounded=True), Corners()):
            found += [corners.greater(*numbers), corners.lesser(*numbers)]
            found.append(corners.positive_part(first - second, scale))
        return jnp.stack(found)

    random = np.random.default_rng(1)
    numbers, change = random.uniform(0.93, 1.07, (3, 300)), random.normal(size=(3, 300))
    both = Translated(lambda numbers: jax.jvp(values, (numbers,), (change,)), None)
    ahead, behind = (both(numbers + step * change)[0] for step in (1e-8, -1e-8))
    assert both(numbers)[1] == approx((ahead - behind) / 2e-8, abs=1e-5)
