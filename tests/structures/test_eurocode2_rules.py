"""The rules of Eurocode 2 that an optimiser would slip through, against statics and the code."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import InputError, analyse, optimise
from rkopt.experiment import load, loads
from rkopt.mechanics.frames.runs import Runs
from rkopt.mechanics.frames.spans import Spans
from rkopt.sections import Box, TSection, moment_capacity, oengo_laws
from rkopt.sections.corners import Corners
from tests.sections import peer
from tests.sections.samples import B500, C30, design_laws

YIELD = 500e6 / 1.15
MATERIALS = """
material: c30_37
reinforcement: b500
limits: {check: eurocode2}
"""
T = "kind: t, width: 4, web: 0.3, flange: 0.12, depth: 0.6, cover: 0.05"


def lone(forces, depth=0.6, cover=0.05, top=6e-4, bottom=6e-4, stirrups=6e-4):
    sizes = f"depth: {depth}, cover: {cover}, top_steel: {top}, bottom_steel: {bottom}"
    section = f"{{kind: rectangle, width: 0.3, {sizes}, stirrups: {stirrups}}}"
    structure = f"structure: {{kind: section, section: {section}, forces: [{forces}]}}"
    return loads(structure + MATERIALS).model


def test_shear_adds_to_the_tension_of_a_tie():
    found = analyse(lone([520e3, 0.0, 320e3])).utilisation
    cotangent = 320e3 / (0.9 * 0.55 * 6e-4 * YIELD)
    # Two bare chords would read this. The concrete outside the bars lengthens the lever a little.
    of_chords = (520e3 + 320e3 * cotangent) / (12e-4 * YIELD)
    assert 0.95 * of_chords < found["bending"] <= of_chords
    assert found["shear"] == approx(cotangent / 2.5)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("stirrups", "tension"),
    [(30e-4, 0.5 * 200e3), (5e-4, 0.5 * 200e3**2 / (0.495 * 5e-4 * YIELD)), ("null", 200e3 / 0.9)],
)
def test_the_bars_carry_the_moment_and_the_added_tension(sign, stirrups, tension):
    for_moment = 15e-4 * YIELD
    moment = for_moment * (0.55 - 99 / 238 * for_moment / (17 / 21 * 20e6 * 0.3))
    bars = (for_moment + tension) / YIELD
    top, bottom = (0.0, bars)[::sign]
    model = lone([0.0, sign * moment, -sign * 200e3], top=top, bottom=bottom, stirrups=stirrups)
    assert analyse(model).utilisation["bending"] == approx(1, rel=1e-5)


def test_the_lever_arm_stays_between_the_bars():
    found = analyse(lone([250e3, 0.0, 108e3], depth=0.25, cover=0.065)).utilisation
    assert found["shear"] == approx(108e3 / (2.5 * 0.12 * 6e-4 * YIELD))


@pytest.mark.parametrize(
    "override",
    [
        "reinforcement.strength=1860 MPa",
        "reinforcement.strength={min: 400 MPa, max: 700 MPa}",
        "reinforcement.strength={values: [400 MPa, 500 MPa, 700 MPa]}",
        "material.strength={min: 20 MPa, max: 100 MPa}",
        "material.strength={min: 8 MPa, max: 50 MPa}",
    ],
)
@pytest.mark.parametrize("experiment", ["concrete_section", "concrete_portal"])
def test_a_strength_beyond_the_code_is_refused(experiment, override):
    with pytest.raises(InputError, match="Eurocode 2 covers") as refusal:
        load(experiment, [override])
    assert refusal.value.key == override.split("=")[0]


def left_out(model):
    return "; ".join(model.structure.caveats(model).not_checked)


def test_mild_steel_is_accepted_and_named():
    model = lone([0.0, 1e3])
    mild = model.replace(reinforcement=model.reinforcement.replace(strength=240e6))
    assert "start at 400 MPa" in left_out(mild)
    assert "400 MPa" not in left_out(model)


def test_a_flange_is_held_to_the_peak_strain_but_not_by_oengo():
    box = Box(
        width=2, depth=2, web=0.2, flange=0.2, cover=0.06, top_steel=0.015, bottom_steel=0.015
    )
    failure = moment_capacity(box, design_laws(), -16e6)
    assert failure.moment == approx(18.12e6, rel=5e-4)
    assert 0.95 * failure.top_strain + 0.05 * failure.bottom_strain == approx(-2e-3)
    laws = oengo_laws(C30, B500)
    assert moment_capacity(box, laws, -16e6).top_strain == approx(-laws.crushing_strain)


def frame(joints, supports, members, section=T):
    """Each member is named by its two joints."""
    listed = ", ".join(f"{a}{b}: {{from: {a}, to: {b}, section: s}}" for a, b in members.split())
    parts = f"joints: {joints}, supports: {supports}, members: {{{listed}}}"
    return f"structure: {{kind: frame, {parts}, sections: {{s: {{{section}}}}}}}" + MATERIALS


def test_a_beam_in_two_members_against_statics():
    """Its flange counts for 2.24 m, and the greatest moment lies beyond the first member."""
    section = f"{T}, bottom_steel: 32e-4, stirrups: 10e-4"
    joints = "{A: [0, 0], B: [1, 0], C: [6, 0]}"
    text = frame(joints, "{A: pinned, C: roller}", "AB BC", section)
    text += "loads: {q: {kind: distributed, members: [AB, BC], value: 100 kN/m, factor: 1.5}}\n"
    model = loads(text + "analysis: {segments: 5}").model
    check = jax.tree.map(np.asarray, analyse(model).checks["bending"])
    x, found = check.x.ravel(), check.utilisation.max((0, 1)).ravel()

    moment, shear = 75e3 * x * (6 - x), 150e3 * abs(3 - x)
    tension = 0.5 * shear * np.clip(shear / (0.495 * 10e-4 * YIELD), 1, 2.5)
    narrowed = TSection(width=2.24, web=0.3, flange=0.12, depth=0.6, cover=0.05, bottom_steel=32e-4)
    capacity = peer.moment_capacity(peer.calculator(narrowed, 30e6), 0, False)
    chord = np.minimum(moment / capacity + tension / (32e-4 * YIELD), 675e3 / capacity)
    assert found == approx(chord, rel=0.012)
    assert found[0] == approx(chord[0], rel=1e-4)
    assert found.max() == approx(675e3 / capacity, rel=1e-5)
    assert "effective width" not in left_out(model) and "inclined chords" in left_out(model)


@pytest.mark.slow
def test_the_cheapest_bars_reach_the_supports():
    bars = "bottom_steel: {min: 2 cm^2, max: 100 cm^2, points: 5}"
    section = f"{{{T}, {bars}, stirrups: {{min: 2 cm^2/m, max: 30 cm^2/m}}}}"
    text = f"structure: {{kind: continuous_beam, spans: [6], section: {section}}}" + MATERIALS
    text += "loads: {q: {kind: distributed, value: 100 kN/m, factor: 1.5}}\nobjective: cost"
    result = optimise(loads(text).model)
    assert result.status == "optimal"
    at_supports = result.variables["structure.section.bottom_steel"][[0, -1]]
    assert at_supports == approx(0.5 * 450e3 * 2.5 / YIELD, rel=0.01)


def geometry_of(*parts):
    return loads(frame(*parts)).model.structure.drawing().geometry()


def test_the_points_of_zero_moment_follow_figure_5_2():
    joints = "{A: [0, 0], B: [8, 0], C: [12, 0], D: [18, 0], E: [20, 0]}"
    geometry = geometry_of(joints, "{A: pinned, B: roller, D: roller}", "AB BC DC DE")
    spans = Spans.of(geometry)
    x = np.array([[0, 4, 8], [8, 11, 12], [18, 13, 12], [18, 19, 20]], float)
    inner, overhang = 0.15 * (8 + 10), 0.15 * 10 + 2
    expected = [[6.8, 6.8, inner], [inner, 7, 7], [overhang, 7, 7], [overhang] * 3]
    assert spans.known.all()
    assert spans.between_zero_moments(np.stack([x, 0 * x])) == approx(np.array(expected))
    runs = Runs.of(geometry.restraints)
    assert runs.members.tolist() == [[0, 0], [1, 2], [1, 2], [3, 3]]
    assert runs.opposed.tolist() == [[False, False], [False, True], [True, False], [False, False]]


def test_a_flange_of_unknown_span_is_named():
    joints = "{A: [0, 0], B: [0, 4], C: [5, 4], D: [10, 4], E: [10, 0], F: [5, 3]}"
    feet = "{A: pinned, E: pinned}"
    portal = loads(frame(joints.replace(", F: [5, 3]", ""), feet, "AB BC CD DE")).model
    assert "effective width" not in left_out(portal)
    with_hanger = loads(frame(joints, feet, "AB BC CD DE CF")).model
    assert "effective width of the flanges in BC, CD" in left_out(with_hanger)
    assert "effective width" in left_out(load("concrete_section").model)


def test_roundings_have_no_kink_and_err_on_the_safe_side():
    x, corners = np.linspace(0.8, 1.2, 4001), Corners(rounded=True)
    errors = {
        "greater": np.maximum(x, 1) - corners.greater(x, 1.0, 1.0),
        "lesser": corners.lesser(x, 1.0, 1.0) - np.minimum(x, 1),
        "positive_part": corners.positive_part(x - 1, 1.0) - np.maximum(x - 1, 0),
    }
    for name, error in errors.items():
        assert error.min() > -1e-12 and error.max() < 0.013, name
        assert error[abs(x - 1) > 0.05] == approx(0, abs=1e-12), name
        # The error must take up the whole of the corner's change of slope, and add none.
        bends = np.sort(abs(np.diff(error, 2))) / 1e-4
        assert bends[-1] == approx(1, abs=0.01) and bends[-2] < 0.01, name
