"""Schlüter's worked examples, in m and tonne-force, and his general sums as a second method."""

import numpy as np
import pytest
from pytest import approx

from rkopt.formulas import beams, frames, polygons
from rkopt.formulas.frames import Portal, PortalLoads
from tests.formulas.sources import assert_close, assert_gradient


def test_cantilevers():
    steel = (300, 2.15e6 * 1e4 / 12, 4000)
    assert beams.cantilever_sag(*steel) == approx(20.0930233)
    assert beams.cantilever_sag(*steel, shear=6.916666667e7) == approx(20.0930233 + 0.0173494)
    x = (np.arange(1000) + 0.5) / 1000
    assert beams.tapered_cantilever_sag(1, 1, 1) == approx(np.mean(x * x / x))


def test_three_equal_spans():
    assert beams.continuous_beam([4, 4, 4], uniform=1).reaction.tolist() == approx(
        [1.6, 4.4, 4.4, 1.6]
    )


def test_clamped_ends_are_the_limit_of_stiff_neighbours():
    propped = beams.continuous_beam([6, 1, 1], [1, 1e9, 1e9], [2, 0, 0])
    assert np.array(beams.propped_cantilever(6, 2)) == approx(
        np.array([propped.reaction[0], propped.moment[1]])
    )
    clamped = beams.continuous_beam([1, 6, 1], [1e9, 1, 1e9], [0, 2, 0])
    assert beams.clamped_end_moment(6, 2) == approx(float(clamped.moment[1]))


def test_a_support_that_settles_by_the_sag_carries_nothing():
    sag = beams.midspan_sag(10, 7, uniform=2, point=5, position=0.8)
    beam = beams.continuous_beam([5, 5], 7, 2, [0, 5], 0.6, [0, sag, 0])
    assert beam.reaction[1] == approx(0, abs=1e-10)


@pytest.mark.parametrize(
    ("loads", "thrust", "printed"),
    [
        (PortalLoads(uniform=0.7), 0.160265446, 0.161),
        (PortalLoads(strain=30e-5), 0.011369992, 0.0113),
        (PortalLoads(spread=0.005), -0.0473749667, -0.0473),
    ],
)
def test_the_hinged_portal(loads, thrust, printed):
    portal = Portal(4, 3, 2.1e6 * 0.00031531, 2.1e6 * 0.0001675)
    ours = frames.portal_forces(portal, "pinned", loads).left_thrust
    assert ours == approx(thrust)
    assert ours == approx(printed, rel=0.01)


def test_the_table_of_side_loads_on_pinned_feet():
    k, level = 1.3 * 4 / 9, 0.7
    expected = {
        "push": level * (3 + 3 * k - k * level**2) / 2,
        "wind": 4 * (5 * k + 6) / 8,
        "earth": 4 * (9 * k + 10) / 40,
    }
    for name, thrust in expected.items():
        ours = frames.portal_forces(
            Portal(9, 4, 1.3), "pinned", PortalLoads(level=level, **{name: 1})
        )
        assert ours.right_thrust == approx(thrust / (2 * k + 3))


@pytest.mark.parametrize(("feet", "supports"), [("pinned", "two_hinged"), ("fixed", "fixed")])
def test_portals_agree_with_the_general_sums(feet, supports):
    random = np.random.default_rng(1)
    for _ in range(5):
        span, height, beam, column, beam_axial, column_axial = random.uniform(2, 12, 6)
        position, level = random.uniform(0.1, 0.9, 2)
        uniform, point, push, strain, spread, settlement = random.normal(size=6)
        moves = {"strain": strain, "spread": spread, "settlement": settlement}
        loads = PortalLoads(uniform, point, position, push=push, level=level, **moves)
        ours = frames.portal_forces(
            Portal(span, height, beam, column), feet, loads, beam_axial, column_axial
        )
        on_beam = np.array([0, 0, 1, 1, 0])
        chain = polygons.Chain(
            span * np.array([0, 0, 0, position, 1, 1]),
            height * np.array([0, level, 1, 1, 1, 0]),
            np.where(on_beam, beam, column),
            np.where(on_beam, beam_axial, column_axial),
        )
        pushes, points = push * np.eye(6)[1], point * np.eye(6)[3]
        sums = polygons.chain_forces(
            chain, supports, loads=points, pushes=pushes, distributed=uniform, **moves
        )
        assert_close(
            [ours[0], ours[2], *ours[4:]], [*sums[:2], *np.array(sums.moment)[[0, 2, 4, 5]]], 1e-10
        )


def test_the_unsymmetric_roof():
    roof = polygons.Chain([0, 0, 1, 5, 5], [0, 1, 3.5, 4, 0])
    forces = polygons.chain_forces(roof, "two_hinged", distributed=[0, 1.2, 2.4, 0])
    assert np.array(forces[:2]) == approx([1.03148761, 4.92])


def test_the_closed_gable():
    bending = [0.0313, 0.00719, 0.00719, 0.0313, 0.0696]
    ring = polygons.Chain([0, 0, 6.3, 12.6, 12.6, 0], [0, 2.07, 4.8, 2.07, 0, 0], bending)
    reactions = -2.07 * 6.3 * np.array([1, 0, 0, 0, 1, 0])
    forces = polygons.chain_forces(ring, loads=reactions, distributed=[0, 2.07, 2.07, 0, 0])
    assert forces.normal[4] == approx(10.6968937)
    assert forces.moment[:3].tolist() == approx([8.69767929, -13.4448908, -1.5682607])


@pytest.mark.parametrize(
    ("loads", "polygon", "printed"),
    [
        ({"point": 1, "position": 0.1}, 0.0796177968, 0.0795),
        ({"point": 1, "position": 0.3}, 0.188580899, 0.189),
        ({"point": 1}, 0.225614578, 0.226),
        ({"uniform": 2}, 3.52776982, 3.56),
        ({"arm_moment": 5.5}, -0.407662151, -0.408),
        ({"strain": 25e-5}, 0.106160702, 0.1064),
        ({"wind": 0.75}, -3.39722434, -3.45),
    ],
)
def test_the_frame_with_a_parabolic_beam(loads, polygon, printed):
    ours = frames.curved_beam_thrust(
        Portal(11.8, 5.12, 2.1e6 * 0.008, 2.1e6 * 0.012), 1.12, **loads
    )
    assert ours == approx(polygon, rel=1e-3)  # direct stiffness on 20 chords
    assert ours == approx(printed, rel=0.02)


def test_the_fixed_portal_with_a_pendulum_column():
    thrust, reactions = frames.pendulum_columns(Portal(8, 4), "fixed", [3 / 8], 1)
    assert (thrust, reactions[0]) == approx((0.284023669, 4.67902696))


def test_gradients_hold_for_a_flat_beam_and_without_columns():
    def thrusts(x):
        flat, arch = Portal(9, 4, x[0]), Portal(9, x[1], x[0])
        return (
            frames.gable(flat, x[1], uniform=1),
            frames.curved_beam_thrust(arch, 2, uniform=1, wind=1),
            frames.portal_forces(flat, "fixed", PortalLoads(point=1, position=x[1], push=1)),
        )

    assert_gradient(thrusts, [1.3, 0])


def test_the_thrust_line_of_three_spans_on_legs_mirrors_and_kinks_nowhere():
    def line(spans, distance):
        return frames.three_span_thrust(spans, [2, 3, 2], 4, 1.5, 1, distance)

    beside = np.array([0, 2, 5 - 1e-5, 5, 5 + 1e-5, 9, 13 - 1e-5, 13, 13 + 1e-5, 15, 19])
    ours = np.array(line([5, 8, 6], beside))
    assert ours == approx(np.array(line([6, 8, 5], 19 - beside)))
    assert ours[[2, 6]] == approx(-ours[[4, 8]], rel=1e-4)
