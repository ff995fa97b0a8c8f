"""Templates, shared sections and tied coordinates."""

import jax
import numpy as np

from rkopt import (
    Bar,
    ClosedBox,
    ContinuousBeam,
    Distributed,
    Frame,
    Generic,
    Member,
    Mirror,
    Model,
    Portal,
    Rectangle,
    Same,
    analyse,
)
from tests.frames import UNIT, close, solve

RIGID = Generic(area="rigid", inertia=1.0)
HAUNCHED = Rectangle(width=0.3, depth=[0.8, 0.4, 0.5])
ROOF = Distributed(members=["roof"], value=1.0)


def test_a_flat_portal_has_schlueters_thrust():
    portal = Portal(span=8.0, height=4.0, column=RIGID, beam=RIGID.replace(inertia=3.0))
    stiffness_ratio = 3 * 4 / 8
    close(solve(portal, q=ROOF)["q"].reactions[0, 0], 8**2 / (4 * 4 * (2 * stiffness_ratio + 3)))


def test_a_gable_is_the_frame_that_a_user_would_draw():
    drawn = Frame(
        joints={
            "A": (0, 0),
            "B": (Same("A"), 4),
            "D": (Mirror("A", about=Same("E")), 0),
            "C": (Mirror("B", about=5.0), Same("B")),
            "E": (5, 6),
        },
        supports={"A": "fixed", "D": "fixed"},
        sections={"rib": HAUNCHED},
        members={
            ends: Member(from_=ends[0], to=ends[1], section="rib")
            for ends in ("AB", "BE", "CE", "DC")
        },
        sets={"roof": ["BE", "CE"]},
    )
    gable = Portal(
        span=10.0, height=4.0, rise=2.0, supports="fixed", column=HAUNCHED, beam=HAUNCHED
    )
    close(solve(gable, q=ROOF)["q"].displacements, solve(drawn, q=ROOF)["q"].displacements)


def test_tied_curved_bays_on_pendulum_columns_stay_symmetric():
    rib = RIGID.replace(inertia=[3.0, 1.0, 2.0])
    hall = Portal(
        span=10.0, height=4.0, rise=2.0, roof="curved", bays=3, inner_columns="pendulum",
        column=rib, beam=rib, tie=Bar(area="rigid"),
    )  # fmt: skip
    cases = solve(hall, plan=ROOF, sloping=ROOF.replace(per="length"))
    close(cases["plan"].forces[0, -3:], 10**2 / (8 * 2))  # the ties take a parabola's thrust
    moments = cases["sloping"].forces[2]
    close(moments[1:3], 0.0)
    close(moments[4:7], moments[4:7][::-1, ::-1])


def test_a_square_box_shares_its_moments_between_corner_and_span():
    box = ClosedBox(span=6.0, height=6.0, wall=RIGID, roof=RIGID)
    moments = solve(box, q=Distributed(members=["roof", "floor"], value=1.0, direction="normal"))
    close(moments["q"].forces[2, 1, [0, 24]], [-36 / 24, 36 / 12])


def test_three_equal_spans_have_the_textbook_reactions():
    beam = ContinuousBeam(spans=[5.0, 5.0, 5.0], section=RIGID)
    close(
        solve(beam, q=Distributed(members=["beam"], value=1.0))["q"].reactions[1], [2, 5.5, 5.5, 2]
    )


def test_the_traced_code_does_not_grow_with_the_number_of_members():
    def equations(count):
        joints = {str(k): (k, k % 2) for k in range(count + 1)}
        members = {
            f"m{k}": Member(from_=str(k), to=str(k + 1), section=HAUNCHED) for k in range(count)
        }

        def stress(load):
            frame = Frame(joints=joints, supports={"0": "fixed"}, members=members)
            model = Model(structure=frame, material=UNIT, loads={"q": Distributed(value=load)})
            return analyse(model).response.peak_tension

        return str(jax.make_jaxpr(stress)(np.float64(1))).count(" = ")

    assert equations(200) < 1.05 * equations(5)
