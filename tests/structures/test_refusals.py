"""An arch or a frame that makes no sense is refused with its key and its cause."""

import pytest

from rkopt import InputError
from rkopt.experiment import load

ARCH = """
structure: {kind: arch, span: 40, rise: 8, section: {kind: rectangle, width: 1, depth: 0.8}}
material: {modulus: 30 GPa}
"""
FRAME = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [0, 5], C: [10, 5], D: [10, 0]}
  supports: {A: fixed, D: pinned}
  members:
    left: {from: A, to: B, section: {kind: generic, area: 0.2, inertia: 0.004}}
    beam: {from: B, to: C, hinges: [to], section: {kind: generic, area: rigid, inertia: 0.008}}
    right: {from: D, to: C, section: {kind: bar, area: 0.1}}
material: {modulus: 30 GPa, unit_weight: 25 kN/m^3, expansion: 1.0e-5}
"""
ARCH_FAULTS = [
    ("structure.rise_ratio=0.2", "structure.rise_ratio: give either"),
    ("structure.rise=null", "structure.rise: is missing"),
    ("structure.axis=circle; structure.rise={min: 5, max: 25}", "structure.rise: .*overhang"),
    (
        "structure.axis=circle; structure.span={values: [20, 40, 60]};"
        " structure.rise={values: [6, 8, 14]}",
        "structure.rise: .*overhang",
    ),
    ("structure.axis=thrust_line", "structure.axis: .*needs a dead load"),
    ("structure.axis={kind: catenary, load_ratio: 0.5}", "load_ratio: must be 1 or more"),
    ("structure.axis={kind: table, points: [[0, 0], [9, 3], [8, 0]]}", "points.2: x must rise"),
    ("loads.own={kind: self_weight}", "material.unit_weight: is missing, but loads.own"),
    ("loads.t={kind: temperature, range: 9}", "material.expansion: is missing"),
    ("loads.total={kind: lane, value: 9}", "loads.total: .*kept for the sum"),
    ("loads.p={kind: point, force: [0, -1]}", "loads.p: give one place"),
    ("loads.s={kind: settlement, joint: crown}", "loads.s.joint: .*has no support"),
    ("loads.t={kind: train, axles: [1, 2]}", "loads.t.spacing: 2 axles need 1"),
    ("loads.j={kind: jack, force: 9}; structure.supports=three_hinged", "loads.j: statics alone"),
    ("loads.q={kind: lane, value: 9}; combinations.a={p: 1}", "combinations.a.p: there is no load"),
]  # fmt: skip
FRAME_FAULTS = [
    ("structure.members.left.to=b", "left.to: there is no joint `b`: did you mean `B`"),
    ("structure.joints.E=[3, 3]", "joints.E: no member reaches it"),
    ("structure.joints.B=[{same: C}, 5]; structure.joints.C=[{same: B}, 5]", "follows itself"),
    ("structure.members.beam.material=steel", "beam.material: there is no material `steel`"),
    ("structure.members.right.rise=1", "members.right: a bar is straight"),
    ("loads.own={kind: self_weight}", "loads.own.members: member `beam` has a rigid area"),
    ("loads.q={kind: distributed, members: [left], value: 9}", "loads.q.per: .*use `per: length`"),
    ("loads.m={kind: point, joint: C, moment: 9}", "loads.m.moment: every member is hinged"),
    ("loads.p={kind: point, at: 0.5, force: [0, -9]}", "loads.p.member: is missing"),
    ("loads.l={kind: lane, value: 9}", "loads.l.members: list the members"),
    ("loads.l={kind: lane, members: [left], value: 9}", "`left` is vertical"),
    ("loads.t={kind: temperature, gradient: 9}", "loads.t.gradient: member `left` needs a `depth`"),
    ("limits.parts.p={members: [roof], tension: 0}", "parts.p.members: there is no member `roof`"),
]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "overrides", "words"),
    [(ARCH, *fault) for fault in ARCH_FAULTS] + [(FRAME, *fault) for fault in FRAME_FAULTS],
    ids=[overrides for overrides, _ in ARCH_FAULTS + FRAME_FAULTS],
)
def test_the_fault_is_named(text, overrides, words, tmp_path):
    (file := tmp_path / "faulty.yaml").write_text(text)
    with pytest.raises(InputError, match=words):
        load(file, overrides.split("; "))
