"""Timber members, entered as frames, against worked cases and closed forms.

The figures of the four cases are those of eurocodepy 2027.0.12, with the size factor of
EN 1995-1-1:2004. The joist's kcrit is from Benoit, Legrand and Tastet, Calcul des structures en
bois (2008), example 2.3.2, as the tests of github.com/xcfem/xc quote it.
"""

import numpy as np
import pytest
from pytest import approx

from rkopt import InputError
from rkopt.experiment import dumps, load, loads
from rkopt.search.validate import validate
from rkopt.sections.codes.eurocode5 import grain, stability, strengths
from rkopt.sections.corners import Corners
from rkopt.sections.shapes import Rectangle
from tests.steel import highest, utilisations

EXACT = Corners()
MEMBER = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [7 m, 0]}
  members:
    beam: {from: A, to: B, section: {kind: rectangle, width: 140 mm, depth: 480 mm}}
  supports: {A: pinned, B: roller}
material: gl24h
loads:
  thrust: {kind: point, joint: B, force: [-70 kN, 0]}
  side: {kind: distributed, value: 9795.918}
combinations:
  design: {thrust: 1, side: 1}
limits:
  check: {kind: eurocode5, service_class: 2, duration: short}
"""
SECTION = "structure.members.beam.section"
ONLY_SIDE = ["~loads.thrust", "~combinations.design.thrust"]
JOIST = [
    *ONLY_SIDE,
    "material=timber_c24",
    "structure.joints.B.0=5",
    f"{SECTION}={{kind: rectangle, width: 50 mm, depth: 200 mm}}",
    "loads.side.value=800",
    "limits.check.duration=medium",
]
FLOOR = """
structure:
  kind: continuous_beam
  spans: [6 m]
  section: {kind: rectangle, width: 200 mm, depth: 300 mm}
material: timber_c24
loads:
  dead: {kind: distributed, value: 4 kN/m}
  live: {kind: distributed, value: 1 kN/m, optional: true}
combinations:
  ultimate: {dead: 1.35, live: 1.5}
  service: {dead: 1, live: 1}
limits:
  check: {kind: eurocode5, service_class: 2, duration: medium}
  combinations: [ultimate]
  parts:
    sag: {displacement: 30 mm, combinations: [service]}
"""


def model_of(text, overrides=()):
    return loads(text, list(overrides)).model


def used(text, overrides=()):
    return highest(model_of(text, overrides))


def grade_of(name):
    return strengths.Grade.of(loads(MEMBER, [f"material={name}"]).model.material)


def combined(*overrides):
    return loads(FLOOR, list(overrides)).model.combined()


def sizes_of(width, depth):
    return strengths.Sizes.of(Rectangle(width=width, depth=depth))


@pytest.mark.parametrize(
    ("name", "length", "side", "expected"),
    [
        ("timber_c24", 1.0, 0.198, 1.0),
        ("timber_c24", 1.0, 0.073, 0.822436),
        ("gl24h", 7.0, 0.48, 0.893409),
        ("gl24h", 7.0, 0.14, 0.126896),
    ],
)
def test_column_factor(name, length, side, expected):
    grade = grade_of(name)
    squared = 12 * (length / side / np.pi) ** 2 * grade.compression / grade.modulus
    factor = stability.column_factor(squared, grade.product.crookedness, EXACT)
    assert float(1 / factor) == approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "sizes", "length", "expected"),
    [("timber_c24", (0.05, 0.2), 4.9, 0.602), ("gl24h", (0.14, 0.48), 6.3, 0.992301)],
)
def test_beam_factor(name, sizes, length, expected):
    squared = stability.beam_slenderness_squared(length, grade_of(name), sizes_of(*sizes))
    assert float(1 / stability.beam_factor(squared, EXACT)) == approx(expected, rel=2e-3)


def test_a_slender_beam_buckles_elastically():
    assert float(stability.beam_factor(4.0, EXACT)) == approx(4.0, rel=1e-3)


def test_size_factor():
    sizes = np.array([0.02, 0.1, 0.198, 0.48, 0.9])
    solid = strengths.size_factor(sizes, grade_of("timber_c24"), EXACT)
    glulam = strengths.size_factor(sizes, grade_of("gl24h"), EXACT)
    assert np.asarray(solid) == approx([1.3, 1.5**0.2, 1, 1, 1])
    assert np.asarray(glulam) == approx([1.1, 1.1, 1.1, 1.02257, 1], rel=1e-5)


def test_factors_of_a_curved_beam():
    assert float(grain.curved_bending_factor(0.9 / 8.45)) == approx(1.04408, rel=1e-5)
    assert float(grain.lamella_factor(8.0, 0.04, EXACT)) == approx(0.96)
    assert float(grain.volume_factor(0.7)) == approx(0.427544, rel=1e-5)


def test_beam_column():
    checks = utilisations(model_of(MEMBER))
    found = {name: float(entries.max()) for name, entries in checks.items()}
    assert found["bending"] == approx(0.635256, rel=2e-3)
    assert found["column"] == approx(0.699096, rel=2e-3)
    assert found["lateral_stability"] == approx(0.917182, rel=2e-3)
    assert float(checks["lateral_stability"][-1].max()) == approx(0.880208, rel=5e-3)
    # The case rounds its shear to 34 kN.
    assert found["shear"] == approx(0.449496 * 9795.918 * 3.5 / 34e3, rel=2e-3)


@pytest.mark.slow
@pytest.mark.guard
def test_short_column():
    sizes = f"{SECTION}={{kind: rectangle, width: 73 mm, depth: 198 mm}}"
    column = [
        "material=timber_c24",
        "structure.joints.B.0=1",
        sizes,
        "limits.check.duration=medium",
    ]
    found = used(MEMBER, [*column, "loads.thrust.force.0=-5000", "loads.side.value=16000"])
    assert found["bending"] == approx(0.28462, rel=2e-3)
    assert found["column"] == approx(0.310671, rel=2e-3)


@pytest.mark.slow
@pytest.mark.guard
def test_joist_with_its_load_on_top():
    found = used(MEMBER, [*JOIST, "+loads.side.height=100 mm"])
    assert found["bending"] == approx(0.507812, rel=2e-3)
    assert found["shear"] == approx(0.181903, rel=2e-3)
    assert found["bending"] / found["lateral_stability"] == approx(0.602, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "length"),
    [
        ("loads.side={kind: point, member: beam, at: 0.5, force: [0, -2 kN]}", 4.0),
        ("+loads.side.height=-100 mm", 4.4),
        ("+structure.buckling_lengths={beam: {lateral_torsional: 3 m}}", 3.0),
    ],
)
def test_effective_lengths(change, length):
    found = used(MEMBER, [*JOIST, change])
    slenderness = np.sqrt(24 * 0.2 * length / (0.78 * 0.05**2 * 7400))
    k_crit = found["bending"] / found["lateral_stability"]
    assert k_crit == approx(1.56 - 0.75 * slenderness, rel=2e-3)


@pytest.mark.slow
@pytest.mark.guard
def test_curved_beam():
    """Two thirds of its volume are the case's 0.7 m³. At its apex M is 130 kN·m, and V 15 kN."""
    radius = 8.45
    angle = 1.5 * 0.7 / (0.18 * 0.9) / radius / 2
    span, rise = 2 * radius * np.sin(angle), radius * (1 - np.cos(angle))
    at_ends = 130e3 - 15e3 * span / 2
    curved = [
        "material=gl28h",
        f"structure.joints.B.0={span}",
        f"+structure.members.beam.rise={rise}",
        "+structure.members.beam.axis=circle",
        f"{SECTION}={{kind: rectangle, width: 180 mm, depth: 900 mm}}",
        "loads.side={kind: point, member: beam, at: 0.5, force: [0, -30 kN]}",
        f"loads.thrust={{kind: point, joint: B, force: [0, 0], moment: {at_ends}}}",
        f"+loads.left={{kind: point, joint: A, moment: {-at_ends}}}",
        "+combinations.design.left=1",
        "limits.check.duration=medium",
    ]
    found = used(MEMBER, curved)
    assert found["bending"] == approx(0.324686, rel=2e-3)
    assert found["shear"] == approx(0.0925432, rel=2e-3)
    assert found["across_grain"] == approx(0.836255, rel=2e-3)


@pytest.mark.slow
@pytest.mark.guard
def test_double_tapered_beam():
    """6.38 with 6.40 along its top edge, and 6.50 with 6.54 at its ridge."""
    ridged = [f"{SECTION}.depth=[0.6, 0.95, 0.6]", "+limits.check.sawn_edge=top"]
    checks = utilisations(model_of(MEMBER, [*ONLY_SIDE, *ridged]))
    x = np.linspace(0, 3.5, 351)
    depth, slope, reduction = 0.6 + 0.1 * x, 0.1, 0.9 / 1.25
    stress = 9795.918 * x * (7 - x) / 2 * 6 / (0.14 * depth**2)
    k_m_alpha = (1 + (24 / (1.5 * 3.5) * slope) ** 2 + (24 / 2.5 * slope**2) ** 2) ** -0.5
    along_edge = stress.max() / (k_m_alpha * 24e6 * reduction)
    at_ridge = (1 + 1.4 * slope + 5.4 * slope**2) * stress[-1] / (24e6 * reduction)
    assert float(checks["bending"].max()) == approx(max(along_edge, at_ridge), rel=3e-3)

    k_vol = (0.01 / (0.14 * 0.95**2)) ** 0.2
    expected = 0.2 * slope * stress[-1] / (1.4 * k_vol * 0.5e6 * reduction)
    across = checks["across_grain"].ravel()
    assert float(across[len(across) // 2]) == approx(expected, rel=3e-3)


@pytest.mark.slow
@pytest.mark.guard
def test_built_up_tie_beam():
    """Hartmann's efficiency of 0.8 in 6.17, with kh of the whole depth."""
    built_up = f"{SECTION}={{kind: built_up, width: 120 mm, depth: 140 mm}}"
    pulled = ["loads.thrust.force.0=40 kN", "loads.side.value=300", "limits.check.service_class=3"]
    found = used(MEMBER, ["material=timber_c24", built_up, *pulled])
    stresses = 40e3 / (0.12 * 0.14) / 14.5e6 + 300 * 49 / 8 / (0.8 * 0.12 * 0.14**2 / 6) / 24e6
    assert found["bending"] == approx(stresses / (150 / 140) ** 0.2 * 1.3 / 0.7, rel=1e-4)


def test_permanent_load_alone_governs_and_displacement_creeps():
    found = used(FLOOR)
    stress = 1.35 * 4e3 * 36 / 8 / (0.2 * 0.3**2 / 6)
    assert found["bending"] == approx(stress / (0.6 * 24e6 / 1.3), rel=1e-4)
    final_load = 4e3 * (1 + 0.8) + 1e3 * (1 + 0.3 * 0.8)
    sag = 5 * final_load * 6**4 / (384 * 11e9 * 0.2 * 0.3**3 / 12)
    assert found["parts.sag.displacement"] == approx(sag / 0.03, rel=1e-4)


@pytest.mark.slow
@pytest.mark.guard
def test_with_the_combinations_of_en_1990():
    marked = ["+loads.dead.action=permanent", "+loads.live.action=storage", "loads.live.value=5e3"]
    limits = "limits={check: eurocode5, displacement: span/200}"
    found = used(FLOOR, [*marked, "~combinations", "+basis=en1990", "~limits", f"+{limits}"])
    stress = (1.35 * 4e3 + 1.5 * 5e3) * 36 / 8 / (0.2 * 0.3**2 / 6)
    assert found["bending"] == approx(stress / (0.7 * 24e6 / 1.3), rel=1e-4)
    final_load = 4e3 * (1 + 0.8) + 5e3 * (1 + 0.8 * 0.8)
    sag = 5 * final_load * 6**4 / (384 * 11e9 * 0.2 * 0.3**3 / 12)
    assert found["displacement"] == approx(sag / 0.03, rel=1e-4)


def test_longer_loads_act_alone():
    model = combined()
    assert model.combinations["ultimate_permanent_alone"] == {"dead": 1.35}
    assert model.limits.combinations == ("ultimate", "ultimate_permanent_alone")
    assert model.limits.parts["sag"].combinations == ("service",)
    assert model.combined().combinations == model.combinations


def test_each_marked_duration_acts_without_the_shorter_ones():
    wind = ["+loads.wind={kind: distributed, value: 1e3, action: wind}"]
    marks = ["+loads.dead.action=permanent", "+loads.live.action=imposed"]
    model = combined(*wind, *marks, "+combinations.ultimate.wind=0.9")
    found = {model.duration_of(n): [*model.combinations[n]] for n in model.limits.combinations}
    assert found == {
        "permanent": ["dead"],
        "medium": ["dead", "live"],
        "short": ["dead", "live", "wind"],
    }


def test_a_combination_has_a_duration_of_its_own():
    own = ["+combinations.alone={dead: 1.35, duration: permanent}"]
    experiment = loads(FLOOR, [*own, "limits.combinations=[ultimate, alone]"])
    model = experiment.model.combined()
    assert list(model.combinations) == ["ultimate", "service", "alone"]
    assert model.combinations["alone"] == {"dead": 1.35}
    assert model.duration_of("alone") == "permanent"
    assert loads(dumps(experiment.model)).model.durations == {"alone": "permanent"}


def test_loads_that_may_be_permanent_are_named():
    assert not combined().lasting().caveats().not_checked
    (doubt,) = combined("loads.live.optional=false").lasting().caveats().not_checked
    assert "`dead`" in doubt
    (warning,) = combined("~limits.check.duration").lasting().caveats().warnings
    assert "count as permanent" in warning


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ("material=s355", "material.timber"),
        ("structure.section={kind: round, depth: 0.3}", "limits.check"),
        ("limits.check.service_class=4", "limits.check.service_class"),
        ("+limits.check.lamella=60 mm", "limits.check.lamella"),
        ("+combinations.ultimate.duration=brief", "combinations.ultimate.duration"),
        ("combinations.ultimate.dead=short", "combinations.ultimate.dead"),
        ("+durations={ultimat: short}", "durations.ultimat"),
        ("+analysis.order=2", "analysis.order"),
    ],
)
def test_refusals(change, key):
    with pytest.raises(InputError) as caught:
        validate(model_of(FLOOR, [change]))
    assert caught.value.key == key


def test_sawn_timber_cannot_be_curved():
    with pytest.raises(InputError, match="one piece of glulam"):
        validate(load("glulam_arch", ["material=timber_c24"]).model)
