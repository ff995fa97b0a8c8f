"""Whatever the user wrote either changes the result or is named in a warning. Little compiles."""

import time

import numpy as np
import pytest

from rkopt import Bar, Frame, Member
from rkopt.experiment import load, loads
from rkopt.experiment.presets import names
from rkopt.search.reservations import qualified
from rkopt.search.validate import validate
from rkopt.search.walk import pinned
from rkopt.structures.frames.unjoined import unjoined_warnings

HALL = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [0, 4], C: [8, 4], D: [8, 0]}
  supports: {A: fixed, D: roller}
  sections: {s: {kind: rectangle, width: 0.3, depth: 0.5}, rod: {kind: bar, area: 0.001}}
  members:
    left: {from: A, to: B, section: s}
    roof: {from: B, to: C, section: s}
    right: {from: C, to: D, section: s}
    brace: {from: A, to: C, section: rod}
    cross: {from: B, to: D, section: rod}
material: c30_37
loads:
  own: {kind: self_weight}
  q: {kind: distributed, members: [roof], value: 5 kN/m}
limits: {compression: 10 MPa, tension: 2 MPa}
"""
SECTION = """
structure:
  kind: section
  section: {kind: rectangle, width: 0.3, depth: 0.5}
  forces: {span: [0, 50 kN*m], pier: [0, -80 kN*m]}
material: c30_37
limits: {compression: 10 MPa}
"""
DOME = """
structure: {kind: dome, radius: 10, rise: 4, thickness: 0.1, edge: fixed}
material: c30_37
loads: {own: {kind: self_weight}}
limits: {compression: 10 MPa}
"""
TWO = "combinations={uls: {own: 1.35, q: 1.5}, sls: {q: 1}}; "
ESCAPES = "combinations={uls: {own: 1.35}, sls: {q: 1}}; "
SAG = "limits.parts.sag={displacement: 20 mm, combinations: [sls]}; "
ULS = "limits.combinations=[uls]; "
ALL = "[left, roof, right, brace, cross]"
CONCRETE = (
    "reinforcement=b500; limits.parts.u={members: [roof], check: eurocode2, combinations: [uls]}; "
)
RIGID = "structure.sections.rod.area=rigid; loads.own.members=[roof]; "
SHEARS = (
    "structure.members.roof.section="
    "{kind: generic, area: 1, inertia: 0.05, depth: 1, shear_area: 1}; "
)
INCLINED = "structure.supports.D={kind: roller, angle: 30 deg}; "
SPRUNG = "structure.supports.D={kind: spring, y: 9 MN/m}; "
SINKS = "loads.p={kind: settlement, joint: D, move: [%s]}"
LATE = "structure.stages={first: {}, second: {build: [brace]}}; "
PROP = (
    "structure.joints.E=[4, 0]; structure.supports.E=fixed; "
    "structure.members.prop={from: E, to: F, section: s}; structure.joints.F=[%s]; "
)


def caveats(overrides="", text=HALL):
    model = loads(text, [each for each in overrides.split("; ") if each]).model
    validate(model)
    return model.structure.caveats(model)


# What is written, the words that its one warning must have, and the nearest model that is sound.
FAULTS = [
    (TWO + ULS, "combination `sls`", TWO + ULS + SAG),
    (ESCAPES + ULS + SAG, "not checked under `q`:", ESCAPES + SAG),
    ("combinations={uls: {own: 1, q: 0}}", "under `q`:", "combinations={uls: {own: 1, q: [0, 1]}}"),
    (ESCAPES + CONCRETE, "not checked in roof under `q`:", TWO + CONCRETE),
    (
        ESCAPES + ULS + "limits.parts.p={members: [left, roof, right, cross], tension: 1 MPa}",
        "not checked in brace under `q`:",
        ESCAPES
        + ULS
        + f"limits.parts.p={{members: {ALL}, compression: 1 MPa, combinations: [sls]}}",
    ),
    (
        "limits.tension=null; limits.compression=null; limits.displacement=9 mm",
        "under `own`, `q`:",
        "limits.tension=null; limits.compression=null",
    ),
    (
        "limits.tension=null; structure.members.brace.cable=true",
        "not checked in brace",
        "limits.tension=null",
    ),
    (
        f"limits.parts.p={{members: {ALL}, tension: 1 MPa}}",
        "`limits.tension` has no effect",
        "limits.parts.p={members: [roof], tension: 1 MPa}",
    ),
    (
        TWO + "limits.parts={all: {check: edge_stress, combinations: [sls]}, "
        f"each: {{check: edge_stress, members: {ALL}}}}}",
        "`limits.parts.all.check` has no effect",
        TWO + "limits.parts.all={check: edge_stress, combinations: [sls]}",
    ),
    (
        RIGID + "limits.parts.p={members: [brace], tension: 1 MPa}",
        "`limits.parts.p.tension` has no effect",
        RIGID,
    ),
    (
        TWO + ULS + SAG + "limits.parts.sag.check=edge_stress",
        "`edge_stress` needs a limit",
        "limits.check=edge_stress",
    ),
    (SINKS % "2 mm, -5 mm", "`p` has no effect in x:", SINKS % "0, -5 mm"),
    (SPRUNG + SINKS % "2 mm, 0", "`p` has no effect in x:", SPRUNG + SINKS % "0, 2 mm"),
    (INCLINED + SINKS % "8.66 mm, 5 mm", "in which it rolls", INCLINED + SINKS % "0, -5 mm"),
    (
        "loads.p={kind: settlement, joint: D, rotation: 5 mrad}",
        "no effect in rotation",
        "loads.p={kind: settlement, joint: A, rotation: 5 mrad}",
    ),
    (
        "loads.p={kind: point, joint: D, force: [0, -9 kN]}",
        "`p` goes straight into the support at D",
        INCLINED + "loads.p={kind: point, joint: D, force: [0, -9 kN]}",
    ),
    (
        "loads.p={kind: point, member: left, at: 0, moment: 9 kN*m}",
        "straight into the support at A",
        "loads.p={kind: point, member: brace, at: 0, moment: 9 kN*m}",
    ),
    (
        "loads.p={kind: weights, member: right, values: [9 kN], at: [1]}",
        "straight into the support at D",
        "loads.p={kind: weights, member: right, values: [9 kN, 9 kN], at: [0, 1]}",
    ),
    (
        "loads.p={kind: temperature, members: [roof, brace], gradient: 9}",
        "`loads.p.gradient` has no effect in brace",
        "loads.p={kind: temperature, gradient: 9}",
    ),
    ("loads.q.members=[left, roof]", "`q` misses left", "loads.q.members=[]"),
    ("loads.q.between=[0.3, 0.3]", "`loads.q` has no effect", "loads.q.between=[0.3, 0.4]"),
    (
        "loads.p={kind: fill, members: [left, roof], level: 3, unit_weight: 18 kN/m^3}",
        "`loads.p` has no effect",
        "loads.p={kind: fill, members: [left, roof], level: 5, unit_weight: 18 kN/m^3}",
    ),
    ("loads.q.group=live", "alone in its group", "loads.q.group=live; loads.own.group=live"),
    (
        "materials.steel=s355",
        "`materials.steel` has no effect",
        "materials.steel=s355; structure.members.brace.material=steel",
    ),
    ("reinforcement=b500", "`reinforcement` has no effect", TWO + CONCRETE),
    (
        SHEARS,
        "`shear_area` has no effect",
        SHEARS + "material.shear_modulus=12 GPa",
    ),
    (
        "structure.members.brace.hinges=[to]",
        "in brace: a bar",
        "structure.members.brace.hinges=[from, to]",
    ),
    (
        "structure.supports.D={kind: spring, y: rigid, rotation: 1 MN*m/rad}; "
        "structure.members.right.hinges=[to]",
        "at `D` restrains no member",
        "structure.supports.D={kind: spring, y: rigid, rotation: 1 MN*m/rad}",
    ),
    (
        LATE + "loads.p={kind: self_weight, members: [brace]}; structure.stages.second.unload=[p]",
        "`p` misses brace",
        LATE + "loads.p={kind: self_weight, members: [brace]}",
    ),
    (
        LATE + "loads.p={kind: shrinkage, members: [brace], strain: 0.0002}",
        "`p` misses brace",
        LATE + "loads.p={kind: shrinkage, members: [brace], strain: 0.0002}; "
        "structure.stages.second.load=[p]",
    ),
    (
        LATE + "structure.stages.first.hinges=[brace.to]",
        "`structure.stages.first.hinges` has no effect",
        LATE + "structure.stages.first.hinges=[roof.to]",
    ),
    (
        "structure.stages={new: {}, old: {creep: 2, creeping: []}}",
        "`structure.stages.old.creep` has no effect",
        "structure.stages={new: {}, old: {creep: 2}}",
    ),
    (
        "structure.members.left.part=[1, 0]",
        "`part` has no effect in left",
        "structure.members.left.part=[1, 0]; structure.sections.s.depth=[0.4, 0.6]",
    ),
    (
        "structure.influence_lines.a={of: Ry, joint: A, member: roof}",
        "`structure.influence_lines.a.member` has no effect",
        "structure.influence_lines.a={of: Ry, joint: A, members: [roof]}",
    ),
    (PROP % "4, 4", "`F` on `roof`", PROP % "4, 3.9"),
    (
        PROP % "2, 4.75" + "structure.members.roof.rise=1",
        "`F` on `roof`",
        PROP % "2, 4" + "structure.members.roof.rise=1",
    ),
    (
        PROP % "1.172, 6.828" + "structure.members.roof.rise=4; structure.members.roof.axis=circle",
        "`F` on `roof`",
        PROP % "1.172, 6.828" + "structure.members.roof.rise=4",
    ),
    (PROP % "8, 4", "`C` and `F`", PROP % "8.1, 4"),
    (
        "loads.p={kind: point, joint: B, force: [0, 9 kN]}",
        "add `upward: true`",
        "loads.p={kind: point, joint: B, force: [0, 9 kN], upward: true}",
    ),
    (
        "loads.p={kind: point, joint: B, force: [0, -9 kN], upward: true}",
        "acts downward",
        "loads.wind_2={kind: point, joint: B, force: [0, 9 kN]}",
    ),
    ("loads.q.value=-5 kN/m", "`direction: up`", "loads.q.direction=up"),
    (
        "loads.p={kind: weights, member: roof, values: [-9 kN], at: [0.5]}",
        "`factor: -1`",
        "loads.p={kind: weights, member: roof, values: [9 kN], at: [0.5], factor: -1}",
    ),
    (
        "loads.p={kind: train, members: [roof], axles: [-9 kN]}",
        "`p` acts upward",
        "loads.p={kind: train, members: [roof], axles: [-9 kN], factor: -1}",
    ),
]


@pytest.mark.parametrize(("fault", "words", "sound"), FAULTS, ids=[words for _, words, _ in FAULTS])
def test_a_frame_is_warned_of_what_does_nothing_and_of_that_alone(fault, words, sound):
    (warning,) = caveats(fault).warnings
    assert words in warning
    assert caveats(sound).warnings == ()


@pytest.mark.parametrize(
    ("text", "fault", "words"),
    [
        (SECTION, "reinforcement=b500", "`reinforcement` has no effect"),
        (SECTION, "limits.compression=null; limits.check=edge_stress", "`edge_stress` needs"),
        (SECTION, "limits.combinations=[span]", "the forces `pier`"),
        (DOME, "materials.steel=s355", "`materials.steel` has no effect"),
        (DOME, "limits.compression=null; limits.displacement=9 mm", "not checked under `own`"),
    ],
    ids=range(5),
)
def test_so_are_a_section_and_a_shell(text, fault, words):
    (warning,) = caveats(fault, text).warnings
    assert words in warning
    assert caveats("", text).warnings == ()


def test_a_load_beside_a_preset_is_named_in_the_verdict():
    """The preset's limits list its own combinations."""
    bridge = """
        code: road_bridge
        structure:
          kind: continuous_beam
          spans: [12 m]
          section: {kind: rectangle, width: 1 m, depth: 1.2 m, cover: 60 mm, bottom_steel: 90 cm^2}
        material: c35_45
        reinforcement: b500
        loads: {crane: {kind: distributed, value: 2000 kN/m}}
        combinations: {with_crane: {own: 1.35, deck: 1.35, crane: 1.5}}
    """
    unchecked = caveats("", bridge).unchecked
    assert unchecked == ("with_crane", "crane")
    message = qualified("Every limit holds.", "analysed", unchecked, None)
    assert "Every limit" not in message and "`with_crane`, `crane`" in message
    assert not caveats("limits.combinations=[ultimate, with_crane]", bridge).unchecked


def test_limits_on_joints_count_as_limits_on_displacement():
    not_checked = caveats("limits.parts.sway={joints: [B, C], displacement: 9 mm}").not_checked
    (phrase,) = (phrase for phrase in not_checked if phrase.startswith("displacement"))
    assert "other than at B, C" in phrase


@pytest.mark.parametrize("name", names("experiment"))
def test_a_shipped_experiment_has_nothing_idle(name):
    """Among them are templates with coincident joints, and a truss whose bars cross."""
    model = pinned(load(name).model)
    known = ("Bending stress is not checked", "The barrel is too short")
    assert not [
        each for each in model.structure.caveats(model).warnings if not each.startswith(known)
    ]


def test_one_stray_joint_is_found_quickly_among_2000_members():
    bays = 400
    joints = {f"{chord}{k}": (k, y) for y, chord in enumerate("bt") for k in range(bays + 1)}
    pairs = [
        (f"{start}{k}", f"{end}{k + step}")
        for k in range(bays)
        for start, end, step in (
            ("b", "b", 1),
            ("t", "t", 1),
            ("b", "t", 0),
            ("b", "t", 1),
            ("t", "b", 1),
        )
    ]
    joints["stray"] = (np.float64(77.25), 0.25)
    pairs.append(("t77", "stray"))
    members = {f"{a}-{b}": Member(from_=a, to=b, section=Bar(area=1.0)) for a, b in pairs}
    drawing = Frame(joints=joints, members=members).drawing()
    began = time.process_time()
    (warning,) = unjoined_warnings(drawing)
    assert time.process_time() - began < 2
    assert ": `stray` on `b77-t78`." in warning
