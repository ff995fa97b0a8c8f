"""Built-in checks keep cables taut and joints apart, and an optimum can always be read back."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import Sqp, analyse, optimise, sweep
from rkopt.experiment import loads
from rkopt.parameters.packing import pack
from rkopt.search.problem import problem_of
from rkopt.search.validate import validate
from rkopt.sweeps.points import SweepPoints
from rkopt.sweeps.tables import collected

HUNG = """
structure:
  kind: frame
  joints: {roof: [0, 3], hook: [0, 0]}
  supports: {roof: pinned, hook: {kind: roller, angle: 90 deg}}
  members: {rod: {from: roof, to: hook, cable: true, section: {kind: bar, area: 10 cm^2}}}
material: {modulus: 210 GPa}
loads:
  weight: {kind: point, joint: hook, force: [0, -90 kN]}
  wind: {kind: point, joint: hook, force: [0, 20 kN]}
combinations: {ultimate: {weight: 1, wind: 1.5}, service: {wind: 1}}
limits:
  tension: 300 MPa
  combinations: [ultimate]
  parts: {lift: {displacement: 9 mm, combinations: [service]}}
analysis: {segments: 1}
"""


@pytest.mark.parametrize(
    ("overrides", "stress"),
    [
        ([], 60e6),
        (["limits.parts.rod={members: [rod], tension: 300 MPa}"], 60e6),
        (["limits.parts.lift.tension=300 MPa"], -20e6),
        (["limits.combinations=[]"], -20e6),
    ],
)
def test_slack_holds_under_the_combinations_that_limit_the_cables_strength(overrides, stress):
    """The rod has 60 MPa under `ultimate`, and -20 MPa under `service`, which has no weight."""
    model = loads(HUNG, overrides).model
    slack = jax.jit(lambda model: analyse(model).utilisation["slack"])(model)
    assert slack == approx(30e6 / (30e6 + stress) if stress > 0 else 1 - stress / 30e6)
    left_out = "slack cables under `service`" in model.structure.caveats(model).not_checked
    assert left_out == (stress > 0)


@pytest.mark.parametrize(
    ("joints", "rows"),
    [
        ("{A: [0, 0], B: [1, 0], C: [2, 0], D: [3, 0]}", None),
        ("{A: [0, 0], B: [1, 0], C: [2, 0], D: [3, {min: 0, max: 1}]}", ("CD",)),
        (
            "{A: [0, {mirror: D, about: 0}], B: [1, 0], C: [2, 0], D: [3, {min: 0, max: 1}]}",
            ("AB", "CD"),
        ),
    ],
)
def test_lengths_are_checked_only_where_joints_are_free(joints, rows):
    model = loads(f"""
        structure:
          kind: frame
          joints: {joints}
          supports: {{A: fixed}}
          sections: {{s: {{kind: rectangle, width: 0.2, depth: {{min: 0.1, max: 1}}}}}}
          members:
            AB: {{from: A, to: B, section: s}}
            BC: {{from: B, to: C, section: s}}
            CD: {{from: C, to: D, section: s}}
        material: {{modulus: 30 GPa}}
    """).model
    layout, numbers = pack(model)
    problem = problem_of(layout)
    start = problem.variables.start(numbers)
    _, assessment = jax.eval_shape(lambda: problem.assess(numbers, start, problem.mesh))
    assert getattr(assessment.checks.get("length"), "members", None) == rows


@pytest.mark.slow
@pytest.mark.guard
def test_a_joint_that_would_merge_stops_where_the_reader_accepts_it():
    """The lightest rod has no length. A second one gives the frame its size."""
    overrides = [
        "structure.joints={roof: [0, 3], hook: [0, {min: 0, max: 4, start: 1}], far: [9, 3]}",
        "structure.supports.far=pinned",
        "structure.members.beam={from: roof, to: far, section: {kind: bar, area: 1 cm^2}}",
    ]
    result = optimise(loads(HUNG, overrides).model, Sqp(starts=1))
    assert (result.status, result.active) == ("optimal", ("length",))
    assert 3 - result.variables["structure.joints.hook.1"] == approx(9e-4, rel=0.2)
    validate(result.design)


@pytest.mark.slow
@pytest.mark.guard
def test_a_design_that_would_be_refused_is_never_optimal():
    """The shortest arc of this rise overhangs its ends, which it does not at the start."""
    text = """
        structure:
          kind: frame
          joints: {A: [0, 0], B: [{min: 2 m, max: 12 m}, 0]}
          supports: {A: pinned, B: pinned}
          members:
            rib: {from: A, to: B, rise: 2 m, axis: circle, section: {kind: round, depth: 0.3}}
        material: {modulus: 30 GPa}
        loads: {deck: {kind: distributed, value: 5 kN/m}}
        limits: {compression: 1000 MPa}
        analysis: {segments: 2}
    """
    result = optimise(loads(text).model, Sqp(starts=1))
    assert result.status == "not_converged"
    assert "rib.rise: is more than that of a half circle" in result.message
    rises = loads(text, ["structure.members.rib.rise={values: [0.5 m, 2 m]}"]).model
    assert sweep(rises, Sqp(starts=1)).status.tolist() == ["optimal", "not_converged"]


def test_chunks_that_were_saved_without_a_check_still_join():
    model = loads(HUNG, ["loads.wind.factor={values: [1, 2]}"]).model
    common = {"status": np.array([0]), "volume": np.ones(1), "objective": np.ones(1)}
    old = {**common, "index": np.array([0])}
    new = {**common, "index": np.array([1]), "utilisation length": np.array([0.5])}
    found = collected(model, SweepPoints(model, None, 0), [old, new])
    np.testing.assert_equal(found.utilisation["length"], [np.nan, 0.5])
