"""What the checks leave out is said, and never passes for a limit that holds."""

import pytest

from rkopt import optimise, sweep
from rkopt.experiment import loads

BRACKET = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [4, 0], C: [0, 3]}
  supports: {A: pinned, C: pinned}
  members:
    arm: {from: A, to: B, section: {kind: rectangle, width: 0.3, depth: 0.5}}
    stay: {from: C, to: B, cable: true, section: {kind: bar, area: rigid}}
material: c30_37
loads: {tip: {kind: point, joint: B, force: [0, -30 kN]}}
"""


def said(*overrides):
    model = loads(BRACKET, overrides).model
    not_checked, warnings, _ = model.structure.caveats(model)
    return " | ".join([*warnings, *not_checked])


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ("loads.tip.force=[0, 30 kN]", "`tip` acts upward"),
        ("loads.q={kind: distributed, members: [arm], value: -3 kN/m}", "`q` acts upward"),
        ("loads.q={kind: lane, members: [arm], value: -3 kN/m}", "`q` acts upward"),
        (
            "structure.members.stay.section.area=0.01; limits.parts.p={members: [arm], tension: 0}",
            "tension in stay: no limit was set",
        ),
        (
            "reinforcement=b500; limits.parts.p={members: [arm], check: eurocode2}",
            "Eurocode 2 needs design loads",
        ),
        ("limits.buckling=3", "snap-through"),
        ("limits.wall_buckling=2", "`limits.wall_buckling` has no effect"),
        ("limits.wall_buckling=2", "Strength is not checked"),
    ],
)
def test_a_gap_is_named(overrides, words):
    assert words in said(*overrides.split("; "))
    assert words not in said()


def test_a_rigid_cable_cannot_push():
    pulled, pushed = (
        optimise(loads(BRACKET, [f"loads.tip.force=[0, {force} kN]"]).model) for force in (-30, 30)
    )
    assert (pulled.status, pushed.status) == ("analysed", "violated")
    assert pushed.governing["slack"].member == "stay"


def test_an_impossible_inertia_is_warned_of():
    outline = optimise(loads(BRACKET).model).outline
    assert not outline.warnings()
    swollen = outline.columns | {"inertia": 3.1 * outline.columns["inertia"]}
    assert "`arm` has more inertia" in outline.updated(columns=swollen).warnings()[0]


def test_a_sweep_says_that_it_left_buckling_out():
    found = sweep(loads(BRACKET, ["loads.tip.factor={values: [1, 2]}"]).model)
    assert "Buckling was not calculated" in found.warnings[-1]
