"""Crack widths, long-term deflection, slender members and zones, each from an experiment file.

The two worked cases were made with the open packages blueprints, eurocodepy and structuralcodes.
The other figures come from the plain formulas here, which share no code with rkopt.
"""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from rkopt import InputError, Zones, optimise
from rkopt.experiment import loads
from rkopt.parameters.plain import plain
from rkopt.parameters.profiles import value_at
from tests.steel import highest, utilisations

STEEL, CONCRETE = 200e9, 33e9
TENSILE = 0.3e6 * 30 ** (2 / 3)
MATERIALS = """
material: {strength: 30 MPa, modulus: 33 GPa}
reinforcement: {strength: 500 MPa, modulus: 200 GPa}
"""
BEAM = """
structure:
  kind: frame
  joints: {{A: [0, 0], B: [7, 0]}}
  supports: {{A: {left}, B: roller}}
  members:
    beam:
      from: A
      to: B
      section: {{kind: rectangle, width: 0.3, depth: 0.55, cover: 0.05, {bars}}}
loads:
  w: {{kind: {kind}, members: [beam], value: {load} kN/m}}
limits: {limits}
analysis: {analysis}
"""
COLUMN = """
structure:
  kind: frame
  joints: {{A: [0, 0], B: [0, {length}]}}
  supports: {supports}
  members:
    column:
      from: A
      to: B
      section:
        {{kind: rectangle, width: 0.4, depth: 0.4, cover: 0.05,
         top_steel: 1473 mm^2, bottom_steel: 1473 mm^2}}
loads:
  head: {{kind: point, joint: B, force: [0, -{thrust} kN], moment: {moment} kN*m}}
  foot: {{kind: point, joint: A, moment: -{moment} kN*m}}
limits: {{check: {{kind: eurocode2, slender: {{effective_creep: 1.2}}}}}}
"""
PINNED = "{A: pinned, B: {kind: roller, angle: 90 deg}}"
CRACKS = "{check: {kind: crack_width, width: 0.3 mm, bar: 20 mm}}"
LONG_TERM = "{long_term: {creep: 2, shrinkage: 0.0004}}"


def beam(limits, load=24, **keys):
    usual = {"bars": "bottom_steel: 1473 mm^2", "left": "pinned", "kind": "distributed"}
    keys = usual | {"analysis": "{}"} | keys
    return loads(BEAM.format(limits=limits, load=load, **keys) + MATERIALS).model


def column(length, thrust, moment, supports=PINNED):
    text = COLUMN.format(length=length, thrust=thrust, moment=moment, supports=supports)
    return loads(text + MATERIALS).model


def cracked(area, ratio):
    """The depth of the neutral axis and the inertia of the beam, with bars in tension alone."""
    share = ratio * area / (0.3 * 0.5)
    x = 0.5 * (np.sqrt(share**2 + 2 * share) - share)
    return x, 0.3 * x**3 / 3 + ratio * area * (0.5 - x) ** 2


def crack_width(moment, area):
    ratio = STEEL / CONCRETE
    x, inertia = cracked(area, ratio)
    stress = ratio * moment * (0.5 - x) / inertia
    share = area / (0.3 * min(2.5 * 0.05, (0.55 - x) / 3))
    strain = max(stress - 0.4 * TENSILE / share * (1 + ratio * share), 0.6 * stress) / STEEL
    if 0.3 * np.pi * 0.01**2 / area > 5 * 0.05:
        return 1.3 * (0.55 - x) * strain
    return (3.4 * 0.04 + 0.8 * 0.5 * 0.425 * 0.02 / share) * strain


def curvature(moment, area):
    modulus = CONCRETE / 3
    ratio = STEEL / modulus
    centre = (0.165 * 0.275 + (ratio - 1) * area * 0.5) / (0.165 + (ratio - 1) * area)
    whole = 0.3 * 0.55**3 / 12 + 0.165 * (centre - 0.275) ** 2
    whole += (ratio - 1) * area * (0.5 - centre) ** 2
    cracking = TENSILE * whole / (0.55 - centre)
    share = np.where(moment > cracking, 1 - 0.5 * (cracking / np.maximum(moment, 1)) ** 2, 0)
    one, two = (
        (moment / modulus + 4e-4 * ratio * area * (0.5 - axis)) / inertia
        for axis, inertia in ((centre, whole), cracked(area, ratio))
    )
    return (1 - share) * one + share * two


def column_utilisation(thrust, moment):
    """The load over the failure load on its own ray, by fibres."""
    z = (np.arange(4000) + 0.5) * 1e-4
    bars = np.array([0.05, 0.35])

    def resisted(x):
        def concrete(levels):
            return 20e6 * (1 - (1 - np.clip(3.5e-3 * (1 - levels / x) / 2e-3, 0, 1)) ** 2)

        steel = np.clip(STEEL * 3.5e-3 * (1 - bars / x), -500e6 / 1.15, 500e6 / 1.15)
        forces = np.append(concrete(z) * 0.4e-4, (steel - concrete(bars)) * 1473e-6)
        return forces.sum(), forces @ (0.2 - np.append(z, bars))

    x = brentq(lambda x: resisted(x)[0] * moment - resisted(x)[1] * thrust, 0.02, 0.4)
    return thrust / resisted(x)[0]


def buckling_load(thrust, length):
    k2 = min(0.2, thrust / (0.16 * 20e6) * length / (0.4 / 12**0.5) / 170)
    stiffness = 1.5**0.5 * k2 / 2.2 * CONCRETE / 1.2 * 0.4**4 / 12 + STEEL * 2946e-6 * 0.15**2
    return np.pi**2 * stiffness / length**2


@pytest.mark.parametrize("load, area", [(24, 1473), (6, 1473), (30, 3000), (6, 350)])
def test_crack_width_follows_the_formulas(load, area):
    found = highest(beam(CRACKS, load, bars=f"bottom_steel: {area} mm^2"))["crack_width"]
    assert found * 0.3e-3 == approx(crack_width(load * 1e3 * 49 / 8, area * 1e-6), rel=1e-4)


def test_the_worked_beam_deflects_as_published():
    found = highest(beam("{displacement: span/250}", analysis=LONG_TERM))["displacement"]
    assert found * 28 == approx(25.4663, rel=0.002)


@pytest.mark.parametrize("load", [8, 14, 30])
def test_deflection_is_the_integral_of_the_curvature(load):
    x = (np.arange(7000) + 0.5) / 2000
    expected = (curvature(load * 1e3 * x * (7 - x) / 2, 1473e-6) * x).sum() / 2000
    found = highest(beam("{displacement: span/250}", load, analysis=LONG_TERM))["displacement"]
    assert found * 0.028 == approx(expected, rel=0.01)


@pytest.mark.slow
@pytest.mark.guard
def test_a_lane_deflects_a_simple_beam_as_a_full_load_does():
    found = highest(beam("{displacement: 28 mm}", kind="lane", analysis=LONG_TERM))
    assert found["displacement"] * 28 == approx(25.4663, rel=0.002)


def test_the_worked_column_has_the_published_buckling_load_and_moment():
    found = highest(column(7, 1800, 135))
    assert 1800e3 / (0.99 * found["slender_stability"]) == approx(3985.9e3, rel=0.002)
    assert found["slender_bending"] == approx(column_utilisation(1800e3, 320.149e3), rel=0.01)


@pytest.mark.parametrize("length, thrust, moment", [(7, 1800, 135), (5, 900, 150), (10, 600, 60)])
def test_a_pinned_column_follows_the_secant_formula(length, thrust, moment):
    found = highest(column(length, thrust, moment))["slender_bending"]
    thrust, moment = thrust * 1e3, moment * 1e3
    nearness = thrust / buckling_load(thrust, length)
    imperfection = thrust * np.clip(2 / length**0.5, 2 / 3, 1) / 200 * length / 2
    moment /= np.cos(np.pi / 2 * nearness**0.5)
    moment += imperfection * (1 + np.pi**2 / 8 * nearness / (1 - nearness))
    assert found == approx(column_utilisation(thrust, moment), rel=0.002)


@pytest.mark.slow
@pytest.mark.guard
def test_a_cantilever_buckles_over_twice_its_length_and_leans():
    found = highest(column(4, 900, 100, "{A: fixed}"))
    nearness = 900e3 / buckling_load(900e3, 8)
    angle = np.pi / 2 * nearness**0.5
    moment = 100e3 / np.cos(angle) + 900e3 * 4 / 200 * np.tan(angle) / angle
    assert 0.99 * found["slender_stability"] == approx(nearness, rel=0.002)
    assert found["slender_bending"] == approx(column_utilisation(900e3, moment), rel=0.002)


def test_zones_are_constant_and_are_checked_on_both_sides_of_their_ends():
    bars = "bottom_steel: {zones: [6 cm^2, 15 cm^2, 9 cm^2], at: [0, 0.23, 0.8, 1]}"
    found = utilisations(beam(CRACKS, bars=bars))["crack_width"].max()
    assert found * 0.3e-3 == approx(crack_width(24e3 * 49 * 0.23 * 0.77 / 2, 6e-4), rel=1e-4)
    assert value_at(Zones([1, 2, 4]), np.array([0, 0.3, 0.4, 0.7, 1]), np).tolist() == [
        1,
        1,
        2,
        4,
        4,
    ]


@pytest.mark.slow
@pytest.mark.guard
def test_free_zones_each_reach_the_limit_and_are_written_as_zones():
    bars = "bottom_steel: {min: 4 cm^2, max: 40 cm^2, zones: 3, at: [0, 0.2, 0.8, 1]}"
    model = beam(CRACKS, bars=bars)
    priced = {"material": model.material.updated(cost=100.0), "objective": "cost"}
    result = optimise(model.updated(reinforcement=model.reinforcement.updated(cost=8e3), **priced))
    written = plain(result.design.structure.members["beam"].section.bottom_steel)
    moments = 24e3 * 49 * np.array([0.08, 0.125, 0.08])
    widths = [crack_width(*each) for each in zip(moments, written["zones"], strict=True)]
    assert widths == approx([0.3e-3] * 3, rel=0.005)
    again = beam(CRACKS, bars=f"bottom_steel: {written}")
    assert plain(again.structure.members["beam"].section.bottom_steel) == written


@pytest.mark.parametrize(
    "limits, keys, words",
    [
        (CRACKS, {"bars": "bottom_steel: {zones: [0.001, 0.002], at: [0, 1]}"}, "3 ends"),
        (CRACKS, {"bars": "bottom_steel: {min: 0.001, max: 0.002, zones: 2, points: 3}"}, "beside"),
        ("{check: {kind: crack_width, bar: 20 mm}}", {"bars": "stirrups: 0.001"}, "has none"),
        (CRACKS, {"analysis": LONG_TERM}, "none is set"),
        (
            "{check: {kind: eurocode2, slender: {effective_creep: 1}}}",
            {"analysis": "{order: 2}"},
            "first order",
        ),
    ],
)
def test_what_cannot_be_honoured_is_refused(limits, keys, words):
    with pytest.raises(InputError, match=words):
        optimise(beam(limits, **keys))
