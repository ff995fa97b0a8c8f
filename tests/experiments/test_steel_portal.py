"""The shipped steel portal, and its members checked again by a calculation of their own."""

import numpy as np
import pytest
from pytest import approx

from rkopt import Sqp, optimise
from rkopt.experiment import load
from rkopt.parameters.profiles import value_at
from tests.experiments.portal_by_hand import Plates, axes, general_method
from tests.steel import highest

CORNERS = np.array([(0, 0), (0, 7), (12, 8.26), (24, 7), (24, 0)], float)
BAYS = (2, 3, 3, 2)
STEPS = 8
"""Elements in a bay."""


def by_hand(portal):
    """The highest utilisation under snow in a column, and in a rafter."""
    nodes, sizes = [CORNERS[:1]], []
    sections = (portal.column, portal.beam, portal.beam, portal.column)
    for k, (section, bays) in enumerate(zip(sections, BAYS, strict=True)):
        t = np.linspace(0, 1, STEPS * bays + 1)
        nodes.append(CORNERS[k] + np.outer(t[1:], CORNERS[k + 1] - CORNERS[k]))
        depth = value_at(section.depth, t if k < 2 else 1 - t, np)
        ends = np.column_stack([depth[:-1], depth[1:]])
        sizes.append(np.broadcast_arrays(ends, section.width, section.web, section.flange))
    nodes, plates = np.vstack(nodes), Plates(*np.concatenate(sizes, axis=1))

    _, cos, _ = axes(nodes)
    on_roof = cos > 0.5
    weight = 1.35 * (77e3 * plates.constants()[0].mean(1) + 3e3 * on_roof) + 1.5 * 4.8e3 * cos
    corners = (STEPS * np.cumsum(BAYS)[[0, 2]]).tolist()
    braced = range(0, len(nodes), STEPS)
    found = general_method(nodes, plates, np.outer(weight, [0, -1]), braced, corners)
    return found[~on_roof].max(), found[on_roof].max()


@pytest.mark.slow
@pytest.mark.guard
def test_a_given_portal_agrees_with_beam_elements():
    plates = "width: 0.22, web: 0.008, flange: 0.012"
    column = f"structure.column={{kind: i, {plates}, depth: [0.25, 0.7]}}"
    beam = f"structure.beam={{kind: i, {plates}, depth: [0.65, 0.45]}}"
    model = load("steel_portal", [column, beam]).model
    assert highest(model)["general_method"] == approx(max(by_hand(model.structure)), rel=0.01)


@pytest.mark.slow
def test_the_optimum_has_no_caution_and_holds_by_beam_elements():
    result = optimise(load("steel_portal").model, Sqp(starts=1))
    assert (result.status, result.cautions) == ("optimal", {})
    assert by_hand(result.design.structure) == approx((1, 1), abs=0.005)
