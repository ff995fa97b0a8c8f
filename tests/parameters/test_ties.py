"""Numbers that follow others."""

import json

import jax
import numpy as np
import pytest
from pytest import approx

import rkopt as rk
from rkopt.experiment import dumps, load, loads, presets
from rkopt.experiment.loading import locate, read
from rkopt.parameters.keyed import slots_of
from rkopt.parameters.packing import Variables, pack
from rkopt.parameters.plain import plain
from rkopt.search.room import with_room
from rkopt.search.walk import pinned

BEAM = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [4 m, {same: A}]}
  supports: {A: fixed}
  sections:
    arm:
      kind: rectangle
      depth: {min: 0.1, max: 2}
      width: {same: structure.sections.arm.depth, times: 0.5}
  members: {arm: {from: A, to: B, section: arm}}
material: {modulus: 30 GPa}
loads: {tip: {kind: point, joint: B, force: [0, -30 kN]}}
limits: {compression: 10 MPa, tension: {same: limits.compression, times: 2}}
"""
DEPTH, WIDTH = "structure.sections.arm.depth", "structure.sections.arm.width"


def least_volume(length=4.0, ratio=0.5, stress=10e6):
    """Of a cantilever whose width is `ratio` times its depth."""
    depth = (6 * 30e3 * length / (ratio * stress)) ** (1 / 3)
    return ratio * depth**2 * length


def at_start(model):
    """As the solvers get it, which must be as it was validated."""
    layout, numbers = pack(model)
    variables = Variables(layout)
    values = variables.values(numbers, variables.start(numbers))
    design = variables.fill(variables.indices, numbers, values)
    filled, validated = (np.hstack(jax.tree.leaves(each)) for each in (design, pinned(model)))
    assert filled == approx(validated, rel=1e-12)
    return design


def test_a_chain_of_followers_takes_the_product_of_its_factors():
    overrides = [
        f"{WIDTH}.times={{same: material.poisson, times: {{min: 1, max: 3}}}}",
        "material.poisson=0.2",
        f"limits.displacement={{same: {WIDTH}, times: 1/100}}",
        "loads.tip.force.0={same: loads.tip.force.1, times: -0.1}",
    ]
    model = loads(BEAM, overrides).model
    design = at_start(model)
    assert design.structure.sections["arm"].width == approx(1.05 * 0.4)
    assert design.limits.displacement == approx(1.05 * 0.4 / 100)
    assert design.loads["tip"].force[0] == approx(3e3)
    assert plain(loads(dumps(model)).model) == plain(model)
    assert "same: structure" not in dumps(design)


@pytest.mark.parametrize(
    ("depth", "expected"),
    [
        ("[0.8, {min: 0.2, max: 0.6}]", [0.4, 0.2]),
        (
            "{through: [0.8, 0.6, 0.6], at: [0, 0.2, 1]}",
            {"through": [0.4, 0.3, 0.3], "at": [0, 0.2, 1]},
        ),
        ("{spline: [0.8, {same: structure.joints.B.0, times: 0.25}]}", {"spline": [0.4, 0.5]}),
        ("{min: 0.25, max: 1, points: 2, start: [1, 0.25]}", {"spline": [0.5, 0.125]}),
    ],
)
def test_a_follower_varies_as_its_leader_does(depth, expected):
    design = at_start(loads(BEAM, [f"{DEPTH}={depth}"]).model)
    width = plain(design.structure.sections["arm"].width)
    assert jax.tree.structure(width) == jax.tree.structure(expected)
    assert jax.tree.leaves(width) == approx(jax.tree.leaves(expected))


def test_a_size_of_another_member_inherits_the_taper():
    overrides = [
        "structure.column.depth={min: 0.2, max: 1, points: 3, taper: 0.1}",
        "structure.beam.depth={same: structure.column.depth, times: 0.8}",
    ]
    beam = at_start(load("portal_hall", overrides).model).structure.beam
    assert beam.depth.taper == approx(0.08)


def test_a_number_follows_a_joint_that_mirrors_another():
    joints = {
        "A": (1.0, 0.0),
        "B": (rk.Free(2.0, 4.0), 3.0),
        "C": (rk.Mirror("A", about=rk.Same("B")), rk.Same("B", times=0.5)),
    }
    bar = rk.Rectangle(width=0.1, depth=rk.Same("structure.joints.C.0", times=0.1))
    members = {end: rk.Member(from_="B", to=end, section=bar) for end in "AC"}
    frame = rk.Frame(joints=joints, supports={"A": "fixed"}, members=members)
    design = at_start(rk.Model(structure=frame)).structure
    assert design.members["A"].section.depth == approx(0.1 * (2 * 3 - 1))
    assert design.joints["C"][1] == approx(1.5)


def test_bounds_follow_a_swept_number():
    span = "structure.joints.B.0"
    bounds = f"{{min: {{same: {span}, times: 0.05}}, max: {{same: {span}, times: 0.2}}}}"
    model = loads(BEAM, [f"{DEPTH}={bounds}", f"{span}={{values: [1, 40]}}"]).model
    assert pinned(model).structure.sections["arm"].depth == approx(20.5 * 0.125)
    layout, numbers = pack(loads(BEAM, [f"{DEPTH}={bounds}"]).model)
    assert np.hstack(Variables(layout).bounds(numbers)) == approx([0.2, 0.8])


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_a_cell_of_a_table_follows(tmp_path, delimiter):
    rows = [
        ["joint", "x [mm]", "y [mm]"],
        ["A", "0", "500"],
        ["B", "4000", '"{same: A, times: 2}"'],
    ]
    table = tmp_path / "joints.csv"
    table.write_text("\n".join(map(delimiter.join, rows)))
    model = loads(BEAM, [f"structure.joints={table}"]).model
    assert at_start(model).structure.joints["B"] == approx((4.0, 1.0))


@pytest.mark.parametrize(
    ("override", "key", "cause"),
    [
        (f"{DEPTH}={{same: {WIDTH}}}", WIDTH, f"follows itself: {WIDTH} → {DEPTH} → {WIDTH}"),
        (f"{DEPTH}.max={{same: {WIDTH}}}", f"{DEPTH}.max", f"depend on `{DEPTH}`, which is free"),
        (f"{WIDTH}.same={DEPTH}t", WIDTH, f"did you mean `{DEPTH}`"),
        (f"{WIDTH}.same=depth", WIDTH, f"write the whole key, as in `{DEPTH}`"),
        (f"{WIDTH}.same=limits.compression", WIDTH, "is a length, so it cannot .* a stress"),
        (f"{WIDTH}.same=limits.displacement", WIDTH, "which is not given"),
        (f"{WIDTH}.times=-1", WIDTH, f"more than zero, but is -2 m when it follows `{DEPTH}`"),
        (f"{WIDTH}.times={{values: [1, 0]}}", WIDTH, "more than zero"),
        (f"{WIDTH}.times=2 m", f"{WIDTH}.times", "a pure number"),
        (f"{WIDTH}.same=structure.joints.B.1", WIDTH, "more than zero"),
        ("structure.joints.B.1={same: Z}", "structure.joints.B", "no joint `Z`"),
        (f"{DEPTH}.min={{same: structure.joints.B.0}}", DEPTH, "its min, 4, is above its max"),
        (
            f"structure.joints.B.0={{same: {DEPTH}}} {DEPTH}.points=3",
            "structure.joints.B.0",
            "varies",
        ),
    ],
)
def test_a_number_that_cannot_follow_is_refused(override, key, cause):
    with pytest.raises(rk.InputError, match=cause) as raised:
        loads(BEAM, override.replace("} s", "}\ns").split("\n"))
    assert raised.value.key == key


@pytest.mark.slow
@pytest.mark.guard
def test_the_optimum_its_slopes_and_its_sweep_are_those_of_the_closed_form(tmp_path):
    model = loads(BEAM).model
    result = rk.optimise(model)
    assert result.status == "optimal"
    assert result.volume == approx(least_volume(), rel=1e-3)
    assert rk.optimise(loads(dumps(result.design)).model).volume == approx(result.volume)
    rk.report.write(tmp_path, result, figures=False)
    assert json.loads((tmp_path / "result.json").read_text("utf-8"))["bounds"] == {DEPTH: [0.1, 2]}

    def volume(ratio):
        arm = model.structure.sections["arm"].replace(width=rk.Same(DEPTH, ratio))
        return rk.least_volume(
            model.replace(structure=model.structure.replace(sections={"arm": arm}))
        )

    assert float(jax.grad(volume)(0.5)) == approx(least_volume() / 3 / 0.5, rel=2e-3)

    overrides = [f"{WIDTH}.times={{values: [0.3, 1]}}", "limits.compression={values: [8e6, 2e7]}"]
    swept = rk.sweep(loads(BEAM, overrides).model)
    ratio, stress = swept.swept.values()
    assert swept.volume == approx(least_volume(4.0, ratio, stress), rel=1e-3)


@pytest.mark.parametrize("name", presets.names("experiment"))
def test_every_number_of_a_shipped_experiment_can_be_followed(name):
    model = read(locate(name), ()).model
    layout, _ = pack(model)
    slots = slots_of(layout.indices()).values()
    singles = {int(slot.value) for slot in slots if np.issubdtype(type(slot.value), np.integer)}
    singles |= {int(slot.value) for slot in slots if isinstance(slot.value, np.ndarray)}
    assert singles == set(range(layout.size))


def test_a_cell_that_is_cut_at_its_comma_is_refused(tmp_path):
    table = tmp_path / "joints.csv"
    table.write_text("joint,x,y\nA,0,1\nB,4,{same: A, times: 2}\n")
    with pytest.raises(rk.InputError, match="line 3"):
        loads(BEAM, [f"structure.joints={table}"])


def test_there_is_room_for_the_braces_of_an_arch_whose_bounds_follow():
    span = "{min: 100, max: {same: structure.section.width, times: 175}}"
    overrides = ["structure.bracing.purlins={spacing: 10 m}", f"structure.span={span}"]
    model = with_room(load("benchmark_arch", overrides).model)
    assert model.structure.bracing["purlins"].most_bays == 25  # 175 × 1.4 m
