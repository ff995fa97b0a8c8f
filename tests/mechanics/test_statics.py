"""Faults that frame programs are known for, each against statics or a closed form."""

import jax
import numpy as np
import pytest

from rkopt import (
    Bar,
    Circle,
    Distributed,
    Frame,
    Generic,
    Material,
    Member,
    Model,
    Point,
    Roller,
    SelfWeight,
    Settlement,
    Spring,
    Temperature,
    analyse,
)
from rkopt.mechanics.mesh import Mesh
from tests.frames import BEAM, UNIT, chain, close, solve, solved


@pytest.mark.parametrize("hinges", [{0: ["to"]}, {1: ["from"]}, {0: ["to"], 1: ["from"]}])
def test_a_hinge_acts_alike_on_either_side_of_its_joint(hinges):
    beam = chain([(0, 0), (5, 0), (10, 0)], {0: "fixed", 2: "fixed"}, hinges=hinges)
    load = solve(beam, q=Distributed(value=9.0))["q"]
    close(load.reactions.T[[0, 2]], [[0, 45, 112.5], [0, 45, -112.5]])
    close(load.displacements[1, 1], -0.087890625)
    close([load.movements[2, 0, -1], load.movements[2, 1, 0]], [-0.0234375, 0.0234375])


def test_a_truss_solves_though_no_joint_can_turn():
    bar = Bar(area=1.0)
    ends = {"left": "AC", "right": "CB", "tie_1": "AD", "tie_2": "DB", "post": "DC"}
    truss = Frame(
        joints={"A": (0, 0), "B": (5, 0), "C": (2.5, 2), "D": (2.5, 0)},
        supports={"A": "pinned", "B": "pinned"},
        members={name: Member(from_=a, to=b, section=bar) for name, (a, b) in ends.items()},
    )
    forces = solve(truss, apex=Point(joint="C", force=(0, -20.0)))["apex"].forces
    close(forces[0, :2], -10 * np.hypot(2.5, 2) / 2)
    close(forces[1:], 0.0)


def rolling(turn):
    """A beam on a pin and a roller at 45°, all turned by an angle."""
    along = np.array([np.cos(turn), np.sin(turn)])
    beam = chain([(0, 0), 10 * along], {0: "pinned", 1: Roller(angle=turn + np.pi / 4)})
    load = Distributed(value=1.0, direction=turn - np.pi / 2, per="length")
    return solve(beam, q=load, pull=Point(joint="1", force=10 * along))


def test_an_inclined_roller_pushes_square_to_its_track():
    level, turned = rolling(0.0), rolling(1.1)
    close(level["q"].reactions.T, [[5, 5, 0], [-5, 5, 0]])
    close(level["pull"].reactions.T, [[-10, 0, 0], [0, 0, 0]])
    close(level["pull"].forces[0], 10.0)
    close(turned["total"].forces, level["total"].forces)


def test_weight_follows_the_length_of_sloping_members():
    points = [(0, 0), (2, 2), (4, 0), (6, 2), (8, 0)]
    zigzag = chain(points, {0: "pinned", 4: "pinned"}, Generic(area=1.0, inertia=1.0))
    loads = {"along": Distributed(value=1.0, per="length"), "plan": Distributed(value=1.0)}
    cases = solve(zigzag, own=SelfWeight(), **loads)
    lifts = [cases[name].reactions[1, [0, 4]] for name in ("own", "along", "plan")]
    close(lifts, [[32**0.5] * 2, [32**0.5] * 2, [4, 4]])


@pytest.mark.parametrize("end", [(4, 0), (0, 4)])
def test_a_load_along_the_axis_runs_out_at_the_free_end(end):
    loads = {
        "word": Distributed(value=3.0, direction="along"),
        "angle": Distributed(value=3.0, direction=np.arctan2(*end[::-1]), per="length"),
    }
    cases = solve(chain([(0, 0), end], {0: "fixed"}), **loads)
    for name in loads:
        close(cases[name].forces[0, 0], np.linspace(12, 0, 49))


def simple_beam(start, end):
    return solve(
        chain([(start, 0), (end, 0)], {0: "pinned", 1: "roller"}),
        one=Distributed(value=1.0),
        two=Distributed(value=2.0),
        pull=Point(joint="1", force=(10.0, 0), factor=1.4),
        twist=Point(at=0.5, moment=10.0),
    )


def test_loads_add_up_and_keep_their_factor():
    cases = simple_beam(0, 4)
    close(cases["one"].reactions[1] + cases["two"].reactions[1], [6, 6])
    close(cases["pull"].reactions[0], [-14, 0])
    close(cases["total"].reactions[:2], [[-14, 0], [8.5, 3.5]])


def test_sagging_is_positive_on_the_right_hand_face_and_shear_is_its_slope():
    forward, backward = simple_beam(0, 4)["one"], simple_beam(4, 0)["one"]
    close([forward.forces[2].max(), forward.forces[1, 0, 0]], [2, 2])
    close(backward.forces[1:], -forward.forces[1:])
    close(backward.movements[1], forward.movements[1])


def test_a_moment_within_a_span_makes_the_diagram_jump():
    twist = simple_beam(0, 5)["twist"]
    close(twist.reactions[1], [2, -2])
    close([twist.forces[2].max(), twist.forces[2].min()], [5, -5])
    close(np.diff(twist.forces[2, 0]).min(), -10)


@pytest.mark.parametrize("count", [10, 100, 1000])
def test_a_finely_divided_cantilever_is_neither_refused_nor_spoilt(count):
    points = np.linspace((0, 0), (10, 0), count + 1)
    model = Model(
        structure=chain(points, {0: "fixed"}, Generic(area=1e6, inertia=5000.0)),
        material=UNIT,
        loads={"tip": Point(joint=str(count), force=(0, -10.0))},
    )
    analysis = jax.jit(lambda: (a := analyse(model), a.sound, a.response.cases["tip"])[1:])
    sound, tip = analysis()
    assert sound
    close(tip.displacements[1, -1], -2 / 3)
    close(tip.reactions[:, 0], [0, 10, 100])


def test_springs_share_a_load_and_a_settlement_with_the_beam():
    beam = chain(
        [(0, 0), (2, 0)], {0: Spring(x="rigid", y="rigid", rotation=1e4), 1: Spring(y=500.0)}
    )
    cases = solve(
        beam, tip=Point(joint="1", force=(0, -1.0)), sink=Settlement(joint="1", move=(0, -1.0))
    )
    cantilever = 1 / (2**3 / (3 * 8000) + 2**2 / 1e4)
    close(cases["tip"].displacements[1, 1], -1 / (cantilever + 500))
    close(cases["tip"].reactions[1, 1], 500 / (cantilever + 500))
    close(cases["sink"].reactions[1, 1], -1 / (1 / cantilever + 1 / 500))


def test_a_ring_of_curved_members_follows_the_closed_form():
    half = {"section": Generic(area="rigid", inertia=1.0), "rise": 2.0, "axis": Circle()}
    ring = Frame(
        joints={"foot": (0, 0), "top": (0, 4)},
        supports={"foot": "fixed"},
        members={
            "a": Member(from_="foot", to="top", **half),
            "b": Member(from_="top", to="foot", **half),
        },
    )
    squeezed = solve(ring, load=Point(joint="top", force=(0, -1.0)))["load"]
    close(squeezed.displacements[1, 1], -(np.pi / 4 - 2 / np.pi) * 2**3)
    close(squeezed.forces[2, 0, [0, 24]], [2 / np.pi, 2 / np.pi - 1])


def test_a_warm_top_face_is_held_down_by_sagging_moments():
    beam = chain([(0, 0), (5, 0)], {0: "fixed", 1: "fixed"}, BEAM.replace(depth=0.5))
    heat = solve(
        beam, Material(modulus=2.0, expansion=1e-5), t=Temperature(change=3.0, gradient=10.0)
    )
    close(heat["t"].forces[0], -2 * 1e6 * 3e-5)
    close(heat["t"].forces[2], 2 * 8000 * 1e-4 / 0.5)


def test_each_member_has_its_own_material():
    members = {
        "soft": Member(from_="A", to="B", section=BEAM),
        "stiff": Member(from_="B", to="C", section=BEAM, material="stiff"),
    }
    bar = Frame(
        joints={"A": (0, 0), "B": (1, 0), "C": (2, 0)},
        supports={"A": "fixed", "C": "fixed"},
        members=members,
    )
    loads = {"pull": Point(joint="B", force=(4.0, 0))}
    model = Model(
        structure=bar, material=UNIT, materials={"stiff": Material(modulus=3.0)}, loads=loads
    )
    close(solved(model)["pull"].reactions[0], [-1, 0, -3])


def test_a_rigid_member_that_cannot_lengthen_has_no_solution():
    beam = chain([(0, 0), (5, 0)], {0: "pinned", 1: "pinned"}, Generic(area="rigid", inertia=1.0))
    loads = {"q": Distributed(value=1.0), "heat": Temperature(change=0.0)}
    sound = jax.jit(lambda loads: analyse(Model(structure=beam, material=UNIT, loads=loads)).sound)
    assert sound(loads)
    assert not sound(loads | {"heat": Temperature(change=1e-6)})


def test_reverse_mode_works_where_only_the_joints_loads_have_a_derivative():
    beam = chain([(0, 0), (2, 0)], {0: "fixed"})

    def tip(force):
        model = Model(
            structure=beam, material=UNIT, loads={"p": Point(joint="1", force=(0, force))}
        )
        return beam.solve(model, Mesh(2, 4)).response().cases["p"].displacements[1, 1]

    close(jax.jit(jax.grad(tip))(1.0), 2**3 / (3 * 8000))
