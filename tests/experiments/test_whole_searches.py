"""Whole searches through stages and at second order, against closed forms."""

import jax
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from rkopt import analyse, optimise
from rkopt.experiment import load, loads

TWO_SPANS = """
structure:
  kind: continuous_beam
  spans: [12, 12]
  section: {kind: rectangle, width: 0.4, depth: {min: 0.2, max: 2}}
  stages:
    erect: {hinges: [support_2]}
    join: {load: [surfacing]}
material: {modulus: 30 GPa}
loads:
  slab: {kind: distributed, value: 30 kN/m}
  surfacing: {kind: distributed, value: 20 kN/m}
limits: {compression: 12 MPa, tension: 12 MPa}
"""
COLUMN = """
structure:
  kind: frame
  joints: {foot: [0, 0], head: [0, 6]}
  supports: {foot: fixed}
  members:
    post: {from: foot, to: head, section: {kind: rectangle, width: 0.3, depth: {min: 0.1, max: 1}}}
material: {modulus: 30 GPa}
loads: {roof: {kind: point, joint: head, force: [10 kN, -400 kN]}}
limits: {compression: 20 MPa}
analysis: {order: 2, segments: 6}
"""


@pytest.mark.slow
@pytest.mark.guard
def test_two_spans_that_are_joined_after_they_are_loaded():
    result = optimise(loads(TWO_SPANS).model)
    end_reaction = 30e3 * 12 / 2 + 3 * 20e3 * 12 / 8
    moment = end_reaction**2 / (2 * 50e3)
    assert result.status == "optimal"
    assert result.design.structure.section.depth == approx(
        np.sqrt(6 * moment / (0.4 * 12e6)), rel=1e-3
    )


@pytest.mark.slow
@pytest.mark.guard
def test_a_column_that_sways_at_second_order():
    def excess(depth):
        k = np.sqrt(400e3 / (30e9 * 0.3 * depth**3 / 12))
        moment = 10e3 * np.tan(k * 6) / k
        return 400e3 / (0.3 * depth) + 6 * moment / (0.3 * depth**2) - 20e6

    result = optimise(loads(COLUMN).model)
    assert result.status == "optimal"
    assert result.volume == approx(6 * 0.3 * brentq(excess, 0.22, 1.0), rel=1e-3)


@pytest.mark.slow
@pytest.mark.optimised
def test_the_slope_of_an_arch_under_traffic_agrees_with_differences():
    model = optimise(load("benchmark_arch").model).design

    @jax.jit
    def stress(depth_factor):
        section = jax.tree.map(lambda size: size * depth_factor, model.structure.section)
        scaled = model.replace(structure=model.structure.replace(section=section))
        return analyse(scaled).response.stress[0].mean()

    difference = float(stress(1 + 1e-6) - stress(1 - 1e-6)) / 2e-6
    assert float(jax.jacfwd(stress)(1.0)) == approx(difference, rel=1e-5)
