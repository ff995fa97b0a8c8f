"""Eurocode 3 on single members and lone sections, through experiment files.

The figures are those of steelsnakes 0.0.1a11, in kN and m. Those of Mcr rest on tabulated C1 and
C2, which are within 1 % of the eigenvalue that we use.
"""

import numpy as np
import pytest
from pytest import approx

from rkopt import InputError
from rkopt.experiment import loads
from rkopt.sections.codes.eurocode3.resistance import Steel
from rkopt.sections.codes.eurocode3.stability import general_method
from rkopt.sections.corners import Corners
from tests.steel import highest, member, utilisations

WELDED = "{kind: i, depth: 500 mm, width: 280 mm, web: 9 mm, flange: 13 mm}"
LONE = """
structure: {{kind: section, section: {section}, forces: [[{normal} kN, {moment} kN*m, {shear} kN]]}}
material: s355
limits: {{check: eurocode3}}
"""


def interaction(model):
    """The left sides of (6.61) and (6.62)."""
    return utilisations(model)["beam_column"].max((1, 2, 3, 4))


def lone(section, normal=0, moment=0, shear=0):
    if "{" not in section:
        section = f"{{kind: profile, name: {section}}}"
    text = LONE.format(section=section, normal=normal, moment=moment, shear=shear)
    return utilisations(loads(text).model)


@pytest.mark.parametrize(
    ("name", "length", "force", "resistances"),
    [("HEB 340", 4.335, 3326, (5648.56, 4194.5)), ("CHS 244.5x10", 4, 1630, (2296.01, 2296.01))],
)
def test_a_column(name, length, force, resistances):
    found = utilisations(member(name, 355, length, force))["flexural_buckling"].ravel()
    assert force / found == approx(resistances, rel=0.002)


@pytest.mark.parametrize(
    ("method", "resistance"),
    [
        ("general", 81.8138),
        pytest.param("rolled", 90.8274, marks=pytest.mark.slow),
        ("modified", 92.2786),
    ],
)
def test_a_beam_with_its_load_on_the_top_flange(method, resistance):
    check = f"{{kind: eurocode3, lateral_torsional: {method}}}"
    beam = member("IPE 330", 235, 5.7, side=90 * 8 / 5.7**2, height=", height: 165 mm", check=check)
    found = highest(beam)
    assert 90 / found["lateral_torsional_buckling"] == approx(resistance, rel=0.01)
    assert 90 / found["section"] == approx(189.018, rel=0.002)


def test_a_hollow_beam_column():
    column = member("SHS 150x150x6.3", 355, 5, 600, moments=(20, 0))
    assert interaction(column) == approx([1.10038, 0.9843], rel=0.002)
    assert 600 / highest(column)["flexural_buckling"] == approx(740.582, rel=0.002)
    at_its_limit = member("SHS 150x150x6.3", 355, 5, 600, moments=(47.0685, 0))
    assert highest(at_its_limit)["section"] == approx(1, rel=0.002)


def test_a_rolled_beam_column():
    column = member("HEB 240", 275, 6, 700, side=110 * 8 / 36)
    found = utilisations(column)
    assert 700 / found["flexural_buckling"].ravel() == approx([2331.92, 1356.54], rel=0.002)
    assert 110 / found["lateral_torsional_buckling"].max() == approx(243.294, rel=0.01)
    assert interaction(column) == approx([0.790372, 0.934817], rel=0.01)
    at_its_limit = member("HEB 240", 275, 6, 700, side=248.665 * 8 / 36)
    assert highest(at_its_limit)["section"] == approx(1, rel=0.002)


THREE_BAYS = f"""
structure:
  kind: frame
  joints: {{A: [0, 0], B: [0, 4], C: [0, 8], D: [0, 12]}}
  supports: {{A: pinned, D: {{kind: spring, x: rigid}}}}
  lateral_supports: {{B: fork, C: fork}}
  sections: {{welded: {WELDED}}}
  members:
    lower: {{from: A, to: B, section: welded}}
    middle: {{from: C, to: B, section: welded}}
    upper: {{from: C, to: D, section: welded}}
material: s355
loads:
  foot: {{kind: point, joint: A, moment: -330 kN*m}}
  head: {{kind: point, joint: D, force: [0, -500 kN], moment: 330 kN*m}}
limits: {{check: eurocode3}}
"""


@pytest.mark.parametrize("how", ["forks", "lengths"])
def test_a_welded_beam_column_of_class_3_that_is_held_every_4_m(how):
    if how == "forks":
        column = loads(THREE_BAYS).model
    else:
        lengths = "buckling_lengths: {bar: {across: 4 m, lateral_torsional: 4 m}}"
        column = member(WELDED, 355, 12, 500, moments=(330, 330), more=lengths)
    found = utilisations(column)
    assert found["section"].max() == approx(0.576216, rel=0.002)
    assert 500 / found["flexural_buckling"].max((1, 2, 3)) == approx([3103.11, 2674.45], rel=0.002)
    assert 330 / found["lateral_torsional_buckling"].max() == approx(536.669, rel=0.01)
    assert interaction(column) == approx([0.820384, 0.795609], rel=0.01)
    assert found["stability"].max() < 1


def test_bending_with_high_shear():
    found = lone("IPE 400", moment=380, shear=700)
    assert 700 / found["shear"].max() == approx(875.065, rel=0.002)
    assert 380 / found["section"][0].max() == approx(425.824, rel=0.002)
    assert 380 / lone("IPE 400", moment=380)["section"][0].max() == approx(464.037, rel=0.002)


def test_the_general_method():
    in_plane = lone(WELDED, normal=-200, moment=350)["section"].max()
    assert in_plane == approx(0.530554, rel=0.002)
    steel = Steel(None, None, None, Corners())
    assert float(general_method(steel, in_plane, 1 / 3, 0.49)) == approx(0.795696, rel=0.002)


def test_a_slender_web_buckles_in_shear():
    girder = "{kind: i, depth: 640 mm, width: 250 mm, web: 6 mm, flange: 20 mm}"
    slenderness = 100 / (86.4 * np.sqrt(235 / 355))
    resistance = 0.83 / slenderness * 600 * 6 * 355 / np.sqrt(3) / 1e3
    assert 100 / lone(girder, shear=100)["shear"].max() == approx(resistance)


def test_a_thick_plate_is_weaker():
    plates = "{kind: i, depth: 500 mm, width: 300 mm, web: 20 mm, flange: %g mm}"
    for flange, strength in ((40, 355), (41, 335)):
        area = 600 * flange + 20 * (500 - 2 * flange)
        found = lone(plates % flange, normal=1000)["section"].max()
        assert found == approx(1e6 / (area * strength))


@pytest.mark.parametrize(
    ("forces", "is_class_4"), [({"normal": -500}, True), ({"normal": -500, "moment": 200}, False)]
)
def test_the_class_of_a_web_depends_on_its_forces(forces, is_class_4):
    """The web of an IPE 400 has c/t = 47.3ε in S355, and may have 42ε in pure compression."""
    assert (lone("IPE 400", **forces)["section_class"].max() > 1) == is_class_4


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"section": "{kind: rectangle, width: 0.1, depth: 0.2}"}, "is a rectangle section"),
        ({"section": WELDED.replace("}", ", bottom_width: 0.2}")}, "unequal flanges"),
        ({"strength": 690}, "covers steel of 215 to 460 MPa"),
        ({"height": ", direction: across"}, "checks bending only in it"),
        ({"more": "lateral_supports: pinned"}, "mechanism across its plane"),
        ({"more": "buckling_lengths: {beam: {across: 2 m}}"}, "there is no member `beam`"),
        (
            {"more": "buckling_lengths: {bar: {across: 2 m}}", "check": "edge_stress"},
            "has no `check` that uses them",
        ),
    ],
)
def test_what_it_does_not_cover_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        member(**{"section": "IPE 300", "strength": 355, "length": 5, "side": 1, **changes})
