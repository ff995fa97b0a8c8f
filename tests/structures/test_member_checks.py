"""What a check of members is handed: lengths, sway and forces, against closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from rkopt import Profile
from rkopt.experiment import loads
from tests.steel import highest, member, utilisations

MODULUS, STRENGTH = 210e9, 235e6
SHAPE = Profile(name="HEB 200").steel_shape()
AREA, PLASTIC, INERTIA = SHAPE.in_plane()
CURVE_B, CURVE_C = 0.34, 0.49

FRAME = """
structure:
  kind: frame
  sections: {{heb: {{kind: profile, name: HEB 200}}}}
{structure}
material: s235
loads:
{loads}
limits: {{check: eurocode3}}
{more}
"""
COLUMN = """
  joints: {A: [0, 0], B: [0, 4]}
  supports: {A: fixed%s}
  members: {column: {from: A, to: B, section: heb}}
"""


def frame(structure, forces, more=""):
    return loads(FRAME.format(structure=structure, loads=forces, more=more)).model


def resistance(length, inertia=INERTIA, curve=CURVE_B, area=AREA):
    """As the lower root of Ayrton and Perry's quadratic."""
    euler, squash = np.pi**2 * MODULUS * inertia / length**2, area * STRENGTH
    bow = curve * max(np.sqrt(squash / euler) - 0.2, 0)
    return np.roots([1, -(squash + (1 + bow) * euler), squash * euler]).min()


@pytest.mark.parametrize(
    ("head", "ratio"), [("", 2.0), (", B: {kind: spring, x: rigid}", 0.6992)], ids=["free", "held"]
)
def test_a_column_with_a_fixed_foot(head, ratio):
    column = frame(COLUMN % head, "  top: {kind: point, joint: B, force: [0, -300 kN]}")
    in_plane, across = 300e3 / utilisations(column)["flexural_buckling"].ravel()
    assert in_plane == approx(resistance(4 * ratio), rel=1e-3)
    assert across == approx(resistance(4 * ratio, SHAPE.across().inertia, CURVE_C), rel=1e-3)


def test_sway_and_its_imperfection_magnify_the_moment():
    column = frame(COLUMN % "", "  top: {kind: point, joint: B, force: [10 kN, -300 kN]}")
    moment = (10e3 + 300e3 / 200) * 4 / (1 - 300e3 * 4**2 / (3 * MODULUS * INERTIA))
    assert utilisations(column)["section"][0].max() * PLASTIC * STRENGTH == approx(moment, rel=1e-6)


@pytest.mark.slow
@pytest.mark.guard
def test_an_analysis_of_second_order_takes_the_place_of_the_sway():
    forces = "  top: {kind: point, joint: B, force: [10 kN, -300 kN]}"
    column = frame(COLUMN % "", forces, "analysis: {order: 2, imperfection: 1 mm}")
    kl = 4 * np.sqrt(300e3 / (MODULUS * INERTIA))
    bow = 300e3 * 1e-3 / (1 - (2 * kl / np.pi) ** 2)
    lean = 300e3 / 200 * 4 / (1 - kl**2 / 3)
    found = utilisations(column)["section"][0].max() * PLASTIC * STRENGTH
    assert found == approx(10e3 * 4 * np.tan(kl) / kl + bow + lean, rel=2e-3)


PORTAL = """
  joints: {A: [0, 0], B: [0, 4], C: [6, 4], D: [6, 0]}
  supports: {A: pinned, D: pinned}
  bracing: {eaves: {joints: [B, C]}}
  members:
    left: {from: A, to: B, section: heb}
    beam: {from: B, to: C, section: heb}
    right: {from: C, to: D, section: heb}
"""


def test_the_columns_of_a_portal_sway_and_its_idle_beam_is_spared():
    forces = "".join(f"  {j}: {{kind: point, joint: {j}, force: [0, -200 kN]}}\n" for j in "BC")
    found = utilisations(frame(PORTAL, forces))["flexural_buckling"]
    # Timoshenko's kh tan kh = 6 h / L, less the give of the columns along their length.
    stiffness = 6 * 4 / 6 / (1 + 24 * INERTIA * 4 / (AREA * 6**3))
    kh = brentq(lambda kh: kh * np.tan(kh) - stiffness, 0.1, 1.5)
    assert 200e3 / found[0, 0, [0, 2], 0] == approx(resistance(4 * np.pi / kh), rel=1e-3)
    assert found[:, 0, 1].max() < 1e-3


def test_a_brace_halves_the_length_across_the_plane_alone():
    column = member("SHS 120x120x5", 235, 8, 100, more="bracing: {mid: {at: [0.5]}}")
    area, _, inertia = Profile(name="SHS 120x120x5").steel_shape().in_plane()
    wanted = [resistance(length, inertia, 0.21, area) for length in (8, 4)]
    assert 100e3 / utilisations(column)["flexural_buckling"].ravel() == approx(wanted, rel=1e-3)


TRUSS = """
  joints: {A: [0, 0], B: [8, 0], C: [4, 3]}
  supports: {A: pinned, B: roller}
  bracing: {ridge: {joints: [C]}}
  members:
    left: {from: A, to: C, section: heb, hinges: [from, to]}
    right: {from: C, to: B, section: {kind: bar, area: 30 cm^2, inertia_ratio: 1}}
    tie: {from: A, to: B, section: {kind: bar, area: 10 cm^2}}
"""


def test_struts_and_bars_have_their_own_lengths():
    found = utilisations(frame(TRUSS, "  top: {kind: point, joint: C, force: [0, -120 kN]}"))
    strut, bar, tie = found["flexural_buckling"][:, 0, :, 0].T
    wanted = [resistance(5), resistance(5, SHAPE.across().inertia, CURVE_C)]
    assert 100e3 / strut == approx(wanted, rel=1e-3)
    assert 100e3 / bar == approx(resistance(5, 30e-4**2, CURVE_C, 30e-4), rel=1e-3)
    assert not tie.any()
    assert found["section"][:, 0, 2].max() == approx(80e3 / 10e-4 / STRENGTH, rel=0.01)


TWO_SPANS = """
  joints: {A: [0, 0], B: [5, 0], C: [10, 0]}
  supports: {A: pinned, B: roller, C: roller}
  bracing: {slab: {continuous: true}}
  members: {one: {from: A, to: B, section: heb}, two: {from: B, to: C, section: heb}}
"""


@pytest.mark.slow
@pytest.mark.guard
def test_a_lane_stands_where_it_is_worst():
    found = utilisations(
        frame(TWO_SPANS, "  crowd: {kind: lane, members: [one, two], value: 20 kN/m}")
    )
    moments = found["section"][0].max(0)[0] * PLASTIC * STRENGTH / (20e3 * 5**2)
    assert moments[-1] == approx(1 / 8, rel=1e-3)
    assert moments[: len(moments) // 2].max() == approx(49 / 512, rel=1e-3)
    assert found["lateral_torsional_buckling"] == approx(found["section"][0], abs=0.02)


def test_the_general_method_bows_a_strut_as_its_curve_does():
    """A tube that is said to taper, and is held across the plane, fails at Nb,Rd."""
    tube = "{kind: pipe, depth: [200 mm, 200 mm], wall: 8 mm}"
    area, inertia = np.pi * 0.192 * 0.008, np.pi / 64 * (0.2**4 - 0.184**4)
    force = resistance(7, inertia, CURVE_C, area) / 1e3
    strut = member(tube, 235, 7, force, more="bracing: {wall: {continuous: true}}")
    assert highest(strut)["general_method"] == approx(1, rel=1e-3)
