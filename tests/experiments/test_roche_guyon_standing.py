"""The rib that has to stand, and the plane optima beside it, in beam elements in space."""

import jax
import numpy as np
import pytest

from rkopt import Box, optimise
from rkopt.experiment import load
from tests.space_beams import FIXED, Beams, box, extrapolated

TONNE = 9806.65
MODULUS = 2.2e6 * TONNE


@jax.jit
@jax.vmap
def torsion_constants(sizes):
    return Box(web=0.15, **sizes).lateral_properties().torsion_constant


def by_beams(outline, deck):
    """With the traffic everywhere, and warm. The torsion constant has tests of its own."""
    table = outline.table()

    def factor(elements):
        x = np.linspace(0, 161, elements + 1)
        points = np.c_[x, np.interp(x, table["x"], table["y"])]
        middles = (x[1:] + x[:-1]) / 2
        sizes = {k: np.interp(middles, table["x"], table[k]) for k in ("width", "depth", "flange")}
        torsion = np.asarray(torsion_constants(sizes))
        sections = [
            box(width, depth, 0.15, flange, constant)
            for width, depth, flange, constant in zip(*sizes.values(), torsion, strict=True)
        ]
        beams = Beams(MODULUS, MODULUS / 2.4)
        beams.line(points, lambda middle: sections[np.abs(middles - middle[0]).argmin()])
        lengths = np.hypot(*np.diff(points, axis=0).T)
        beams.spread(points, 2.5 * TONNE * lengths * [each.area for each in sections])
        beams.spread(points, 6.6 * TONNE * np.diff(x), deck=deck)
        beams.strain = 1.1e-5 * 25
        for springing in points[[0, -1]]:
            beams.hold(springing, FIXED)
        return beams.factor()

    return extrapolated(factor, 80)


@pytest.mark.slow
@pytest.mark.guard
def test_the_rib_that_stands():
    result = optimise(load("roche_guyon_standing").model)
    assert result.status == "optimal"
    assert result.volume == pytest.approx(352.4, rel=3e-3), "a regression pin"
    assert not result.cautions
    assert not result.warnings
    assert "wind" in result.governing["tension"].loads
    assert {"taper.depth", "tension"} <= set(result.active)
    # Traffic that keeps off the ends, where short hangers steady the rib most, is a little worse.
    covered = by_beams(result.outline, deck=0.0)
    assert 0.95 * covered < result.lateral_buckling_factor < 1.001 * covered


@pytest.mark.slow
def test_the_plane_optimum_would_not_stand_free():
    design = optimise(load("roche_guyon").model).design
    material = design.material.replace(poisson=0.2)
    limits = design.limits.replace(lateral_buckling=3.0)
    result = optimise(design.replace(material=material, limits=limits))
    assert result.status == "violated"
    assert result.lateral_buckling_factor == pytest.approx(by_beams(result.outline, None), rel=2e-3)
