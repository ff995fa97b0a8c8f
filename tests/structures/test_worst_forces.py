"""The worst forces on reinforced members: their corners, their derivatives and their ridges."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt.checks.situations import Situations
from rkopt.experiment import load, loads
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.mesh import Mesh
from rkopt.parameters.packing import pack
from rkopt.runtime.programs import Translated
from rkopt.search.problem import problem_of

BEAM = """
structure: {kind: continuous_beam, spans: [8, 11], section: {kind: rectangle, width: 1, depth: 1}}
material: c30_37
loads:
  own: {kind: self_weight}
  snow: {kind: distributed, members: [beam], value: 9 kN/m, optional: true}
  lorry: {kind: train, members: [beam], axles: [90 kN, 40 kN], spacing: [2.3 m]}
  crowd: {kind: lane, members: [beam], value: 20 kN/m}
combinations:
  first: {own: [1, 1.35], snow: 1.5, lorry: 1.35, crowd: [0.5, 1]}
  second: {own: [0.9, 1.1], snow: 0.7, lorry: -0.4, crowd: [-0.3, 1.5]}
  third: {own: 1, crowd: 1}
"""
NEARLY_SIMPLY_SUPPORTED = [
    0.3,
    0.358,
    2.3e-4,
    5.2e-4,
    20.4e-4,
    2.3e-4,
    3.07e-4,
    0.515,
    0.738,
    0.794,
]
NEARLY_SIMPLY_SUPPORTED += [
    1e-4 * each for each in (13, 2.3, 2.3, 2.3, 2.3, 19, 30.2, 27.8, 7.5, 3.1)
]
"""A portal whose beam has few top bars at the eaves, which end soon."""


@pytest.mark.parametrize("softness", [None, 3e3])
def test_corners_are_those_of_each_situations_envelope(softness):
    layout, numbers = pack(loads(BEAM).model)
    rows = np.arange(2)
    weights = np.random.default_rng(0).normal(size=(3, 3, 2, 2, 5))

    def both_ways(numbers):
        model = problem_of(layout).filled(numbers)
        situations = model.structure.solve(model, Mesh(4)).solved.situations
        found = Situations.of(situations, rows).furthest(weights, softness)
        responses = [LinearResponse(each, rows) for each in weights.swapaxes(0, 1)]
        pairs = zip(situations, responses, strict=True)
        return found, [each.peaks(response, softness)[0] for each, response in pairs]

    (readings, forces), peaks = Translated(both_ways, None)(numbers)
    assert readings == approx(np.array(peaks), rel=1e-9, abs=1e-3)
    if softness is None:
        assert (weights * forces).sum(0) == approx(readings, rel=1e-9, abs=1e-3)


def portal(*overrides):
    layout, numbers = pack(load("concrete_portal", ["~limits.buckling", *overrides]).model)
    problem = problem_of(layout)
    least, most = problem.variables.bounds(numbers)
    return problem, numbers, np.log(NEARLY_SIMPLY_SUPPORTED / least) / np.log(most / least)


@pytest.mark.slow
@pytest.mark.guard
def test_the_searchs_derivatives_hold_in_entries_that_are_bent_the_other_way():
    problem, numbers, _ = portal()
    random = np.random.default_rng(0)
    change = random.normal(size=problem.variables.count)

    def bending(fractions):
        return problem.search(numbers, fractions)[1]["bending"]

    both = Translated(lambda fractions: jax.jvp(bending, (fractions,), (change,)), None)
    for fractions in random.uniform(0.3, 0.7, (8, len(change))):
        ahead, behind = (both(fractions + step * change)[0] for step in (1e-8, -1e-8))
        slopes = (ahead - behind) / 2e-8
        # The rounding between loadings is differentiated in a fixed direction, which errs a little.
        assert both(fractions)[1] == approx(slopes, rel=0.03, abs=0.1)


@pytest.mark.slow
@pytest.mark.guard
def test_the_verdict_finds_the_ridge_where_the_cap_on_the_shifted_moment_ends():
    def hogging_in_the_beam(segments):
        problem, *design = portal(f"+analysis.segments={segments}")
        _, found = Translated(problem.check, None)(*design)
        return found.checks["bending"].utilisation[:, 1, 2].max(0)

    usual, finest = hogging_in_the_beam(16), hogging_in_the_beam(128)
    assert finest.max() > 1.01 * finest[::8].max()  # the usual stations alone would miss it
    assert -1e-3 < usual.max() - finest.max() < 6e-3
