"""A load at a member's end acts on the joint."""

import runpy

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import (
    Arch,
    Frame,
    Generic,
    Member,
    Method,
    Model,
    Point,
    Stage,
    ThrustLine,
    Weights,
    analyse,
    optimise,
    report,
)
from rkopt.experiment import loads
from rkopt.report.exports import FILES
from tests.frames import UNIT, chain, close, solve, solved

SECTION = Generic(area=50.0, inertia=2.0, depth=1.0)
KNEE = chain([(0, 0), (1, 3), (5, 4), (6, 0)], {0: "fixed", 3: "pinned"}, SECTION)
LOAD = {"force": (3.0, -7.0), "moment": 5.0}


def assert_alike(found, wanted):
    for name in ("forces", "movements", "reactions"):
        close(getattr(found, name), getattr(wanted, name))


@pytest.mark.parametrize(
    ("structure", "member", "joints"),
    [
        (KNEE, "m1", {0.0: "1", 1.0: "2"}),
        (
            Arch(span=20.0, rise=4.0, supports="two_hinged", section=SECTION),
            "arch",
            {0.0: "left", 0.5: "crown", 1.0: "right"},
        ),
    ],
    ids=["frame", "arch"],
)
def test_a_traced_load_at_an_end_is_a_load_on_the_joint(structure, member, joints):
    """Every place shares one program, in which `at` is traced."""
    on_joints = {
        f"{kind} {joint}": Point(joint=joint, **load)
        for joint in joints.values()
        for kind, load in (("point", LOAD), ("weights", {"force": (0.0, -9.0)}))
    }
    for at, joint in joints.items():
        point = Point(member=member, at=at, **LOAD)
        weights = Weights(member=member, values=[4.0, 5.0], at=[at, at])
        cases = solve(structure, point=point, weights=weights, **on_joints)
        assert_alike(cases["point"], cases[f"point {joint}"])
        if joint in ("left", "right"):  # it strains nothing, which leaves no scale to compare by
            assert cases["weights"].forces == approx(0, abs=1e-8)
            close(cases["weights"].reactions, cases[f"weights {joint}"].reactions)
        else:
            assert_alike(cases["weights"], cases[f"weights {joint}"])


@pytest.mark.slow
def test_a_reaction_keeps_its_slope_up_to_either_end():
    beam = chain([(0, 0), (4, 0)], {0: "pinned", 1: "roller"})

    @jax.jit
    def slope(at):
        def right_reaction(at):
            load = Point(at=at, force=(0.0, -10.0))
            model = Model(
                structure=beam, material=UNIT, loads={"p": load}, analysis=Method(segments=1)
            )
            return solved(model)["p"].reactions[1, 1]

        return jax.jacfwd(right_reaction)(at)

    assert [slope(at) for at in (0.0, 0.3, 1.0)] == approx([10] * 3)


def test_a_thrust_line_passes_loads_at_the_springings_by():
    """Under a weight at the crown it is a triangle, with N = P / (2 sin α) all along."""
    rib = Generic(area="rigid", inertia=2.0)
    arch = Arch(span=8.0, rise=3.0, supports="three_hinged", axis=ThrustLine(), section=rib)
    posts = Weights(values=[50.0, 6.0, 70.0], at=[0.0, 0.5, 1.0])
    normal, shear, moment = solve(arch, posts=posts)["posts"].forces
    assert normal == approx(-6 / (2 * 0.6))
    assert np.stack([shear, moment]) == approx(0, abs=1e-7)


@pytest.mark.slow
@pytest.mark.guard
def test_a_load_at_an_end_comes_and_goes_with_its_member():
    post = Frame(
        joints={"foot": (0.0, 0.0), "head": (0.0, 3.0), "tip": (2.0, 3.0)},
        supports={"foot": "fixed"},
        members={
            "post": Member(from_="foot", to="head", section=SECTION),
            "arm": Member(from_="tip", to="head", section=SECTION),
        },
        stages={"alone": Stage(), "built": Stage(build=["arm"]), "gone": Stage(remove=["arm"])},
    )
    cases = solve(post, weight=Point(member="arm", at=1.0, force=(0.0, -7.0)))
    lifts = [cases[f"stage {stage}"].reactions[1, 0] for stage in post.stages]
    assert lifts == approx([0, 7, 0], abs=1e-9)
    assert cases["stage built"].forces[:, 1] == approx(0, abs=1e-9)


@pytest.mark.slow
@pytest.mark.guard
def test_a_moment_at_a_hinged_end_bends_its_own_member_here_and_in_an_export(tmp_path):
    """Two propped cantilevers, each with half of its moment carried over to the fixed end."""
    supports = {0: "fixed", 1: "pinned", 2: "fixed"}
    beam = chain([(0, 0), (4, 0), (8, 0)], supports, SECTION, hinges={0: ("to",), 1: ("from",)})
    twists = {
        "before": Point(member="m0", at=1.0, force=(0.0, -2.0), moment=6.0),
        "after": Point(member="m1", at=0.0, force=(0.0, -3.0), moment=10.0),
    }
    result = optimise(Model(structure=beam, material=UNIT, loads=twists))
    total = result.analysis.response.cases["total"]
    at_ends = np.array([[-3, 6], [-10, 5]])
    close(total.forces[2][:, [0, -1]], at_ends)

    report.write(tmp_path, result, figures=False, exports=["pynite"])
    theirs = runpy.run_path(str(tmp_path / FILES["pynite"]))["solve"]()
    close([[first[2], second[2]] for *_, first, second in theirs["forces"]], at_ends)
    close(list(theirs["reactions"].values()), total.reactions.T)


def test_a_post_is_not_sized_for_the_weight_at_its_foot():
    """It carries 200 kN at 5 MPa, which takes 0.04 m²."""
    model = loads("""
        structure:
          kind: frame
          joints: {A: [0, 0], B: [0, 3]}
          supports: {A: fixed}
          members: {post: {from: A, to: B, section: {kind: rectangle, width: 0.2, depth: 0.2}}}
        material: {modulus: 11 GPa}
        loads: {floors: {kind: weights, values: [200 kN, 100 kN, 100 kN], at: [0, 0.5, 1]}}
        limits: {compression: 5 MPa}
    """).model
    assert jax.jit(lambda model: analyse(model).utilisation)(model)["compression"] == approx(1)
