"""Lateral buckling against closed forms, and against beam elements that were run elsewhere.

Straight beams and circular arches have the forms of Euler, Prandtl, Timoshenko and Vlasov, or the
roots of their equations. The parabolas' values are extrapolated from two meshes of beam elements.
"""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from rkopt import (
    Arch,
    Braces,
    Circle,
    ContinuousBracing,
    Distributed,
    Frame,
    Generic,
    Hangers,
    Member,
    Point,
    Posts,
    Rectangle,
    Roller,
)
from rkopt.loads.attachment import Attachment
from rkopt.mechanics.frames.tilt import SWAY, LoadTilt, Tilt
from tests.frames import chain
from tests.lateral import CONCRETE, I_BEAM, I_CONSTANTS, STEEL, lateral_factor, limited, solution

guard = pytest.mark.guard
slow = pytest.mark.slow
BLADE = Rectangle(width=0.1, depth=0.6)
SPAN = 10.0
SIMPLY = {0: "pinned", 1: "roller"}
KEEPS_ITS_DIRECTION = -1e12
"""The level of a deck so far below that its hangers stay vertical. One layout then serves all."""


def agrees(model, expected, within=1e-5):
    assert lateral_factor(model) == pytest.approx(expected, rel=within)


def beam(supports, section=BLADE, material=CONCRETE, span=SPAN, keys=None, **loads):
    """All loads are there, so that cases share a layout. The `moment` sags."""
    push, moment, even, tip, middle, height = (
        loads.get(name, 0.0) for name in ("push", "moment", "even", "tip", "middle", "height")
    )
    return limited(
        chain([(0, 0), (span, 0)], supports, section, **keys or {}),
        material,
        start=Point(joint="0", moment=-moment),
        end=Point(joint="1", force=(-push, -tip), moment=moment, height=height),
        even=Distributed(value=even, height=height),
        middle=Point(member="m0", at=0.5, force=(0.0, -middle)),
    )


@slow
@guard
@pytest.mark.parametrize(
    ("loads", "expected"),
    [
        ({"push": 1.0}, 148044.066),
        ({"moment": 1.0}, 575528.6668),
        ({"middle": 1.0}, 310263.9531),
        ({"even": 1.0}, 51872.00026),
        ({"even": 1.0, "height": 0.3}, 50092.66106),
        ({"even": 1.0, "height": -0.3}, 53712.07958),
    ],
)
def test_a_beam_on_forks(loads, expected):
    """Polynomials follow the kink under a point load only slowly."""
    agrees(beam(SIMPLY, **loads), expected, 5e-4 if "middle" in loads else 1e-5)


@slow
@pytest.mark.parametrize(
    ("loads", "expected"),
    [
        ({"push": 1.0}, 37011.0165),
        ({"tip": 1.0}, 73509.40129),
        ({"even": 1.0}, 23547.63995),
        ({"tip": 1.0, "height": 0.3}, 71587.02193),
        ({"tip": 1.0, "height": -0.3}, 75289.69452),
    ],
)
def test_a_cantilever(loads, expected):
    agrees(beam({0: "fixed"}, **loads), expected)


@slow
def test_a_beam_that_is_clamped_across_its_plane():
    agrees(beam(SIMPLY, keys={"lateral_supports": "fixed"}, moment=1.0), 1151057.334)


@slow
@pytest.mark.parametrize(
    ("stiffness", "expected"), [(118435.2528, 380569.7212), (236870.5056, 592176.2641)]
)
def test_a_strut_on_a_spring_up_to_the_double_root(stiffness, expected):
    bracing = {"middle": Braces(at=(0.5,), stiffness=stiffness)}
    agrees(beam(SIMPLY, keys={"bracing": bracing}, push=1.0), expected)


def uniform_moment(span, monosymmetry=0.0):
    _, _, lateral, torsion, warping = I_CONSTANTS
    euler = np.pi**2 * 210e9 * lateral / span**2
    twisting = 81e9 * torsion + np.pi**2 * 210e9 * warping / span**2
    return euler * (np.sqrt(monosymmetry**2 / 4 + twisting / euler) - monosymmetry / 2)


@pytest.mark.parametrize("span", [10.0, 4.0, 1.0])
def test_warping_runs_on_through_a_joint_whichever_way_its_members_are_drawn(span):
    """Without warping the shortest would have an eighth of its strength."""
    structure = Frame(
        joints={"A": (0.0, 0.0), "B": (0.4 * span, 0.0), "C": (span, 0.0)},
        supports={"A": "pinned", "C": "roller"},
        members={end: Member(from_=end, to="B", section=I_BEAM) for end in "AC"},
    )
    moments = {"left": Point(joint="A", moment=-1.0), "right": Point(joint="C", moment=1.0)}
    assert uniform_moment(10.0) == pytest.approx(191476.3032)
    agrees(limited(structure, STEEL, **moments), uniform_moment(span))


@slow
def test_a_strut_that_is_held_all_along_buckles_by_twisting():
    bracing = {"slab": ContinuousBracing(continuous=True)}
    agrees(beam(SIMPLY, I_BEAM, STEEL, keys={"bracing": bracing}, push=1.0), 1903654.371)


class Monosymmetric(Generic):
    """With Wagner's β, but its shear centre on its axis. No real shape is, so none is offered."""

    def lateral_properties(self):
        symmetric = super().lateral_properties()
        return symmetric._replace(monosymmetry=symmetric.monosymmetry - 0.3)


@slow
def test_wagners_term_of_the_moment():
    assert uniform_moment(SPAN, -0.3) == pytest.approx(269122.3474)
    agrees(beam(SIMPLY, Monosymmetric(**vars(I_BEAM)), STEEL, moment=1.0), 269122.3474)


@slow
@pytest.mark.parametrize("moment", [1.0, -1.0])
def test_a_right_angled_frame(moment):
    leg = SPAN / np.sqrt(2)
    points = [(0, 0), (leg, leg), (2 * leg, 0)]
    frame = chain(points, {0: "pinned", 2: "roller"}, BLADE, lateral_supports="fixed")
    loads = {"left": Point(joint="0", moment=-moment), "right": Point(joint="2", moment=moment)}
    agrees(limited(frame, **loads), 575528.6668)


RADIUS = 10.0


class AimedAtTheCentre(Attachment):
    def tilt(self, frame, forces):
        at_points = np.eye(4)[SWAY, :, None, None] * frame.members.ds / RADIUS
        return LoadTilt(Tilt(at_points, jnp.zeros((4, 2))), jnp.zeros(()))


class Spokes(Distributed):
    """1 N/m, through spokes from the centre."""

    def attachment(self):
        return AimedAtTheCentre(height=0.0)


def circle(degrees, pressure=0.0, moment=0.0, section=BLADE, material=CONCRETE, load=Distributed):
    """Its roller slides along the tangent, so that the forces are the same all along."""
    half = np.radians(degrees) / 2
    rise = RADIUS * (1 - np.cos(half))
    structure = Frame(
        joints={"A": (0.0, 0.0), "B": (2 * RADIUS * np.sin(half), 0.0)},
        supports={"A": "pinned", "B": Roller(angle=-half)},
        members={"arc": Member(from_="A", to="B", section=section, rise=rise, axis=Circle())},
    )
    thrust = pressure * RADIUS
    return limited(
        structure,
        material,
        pressure=load(value=pressure, direction="normal", per="length"),
        start=Point(joint="A", moment=-moment),
        end=Point(joint="B", force=(-thrust * np.cos(half), thrust * np.sin(half)), moment=moment),
    )


@slow
@guard
@pytest.mark.parametrize(
    ("degrees", "pressure", "moment", "expected"),
    [
        (60, 1.0, 0.0, 9926.235084),
        (60, 0.0, 1.0, 363954.9159),
        (60, 0.0, -1.0, 737694.5464),
        (120, 1.0, 0.0, 802.517699),
        (120, 0.0, 1.0, 90387.30111),
        (120, 0.0, -1.0, 464126.9316),
    ],
)
def test_a_circular_arch_on_forks(degrees, pressure, moment, expected):
    agrees(circle(degrees, pressure, moment), expected)


@slow
@pytest.mark.parametrize(("degrees", "expected"), [(60, 11166.8817), (120, 1444.502471)])
def test_a_circular_arch_whose_load_stays_aimed_at_its_centre(degrees, expected):
    agrees(circle(degrees, 1.0, load=Spokes), expected)


@slow
@guard
@pytest.mark.parametrize(("moment", "expected"), [(1.0, 56313.19089), (-1.0, 513180.7714)])
def test_a_circular_arch_that_warps(moment, expected):
    agrees(circle(60, 0.0, moment, I_BEAM, STEEL), expected)


def parabola(rise, keys=None, **load):
    arch = Arch(span=100.0, rise=rise, section=Rectangle(width=1.0, depth=2.0), **keys or {})
    return limited(arch, deck=Distributed(value=1e5, **load))


@jax.jit
def both_factors(model):
    solved = solution(model)
    return solved.lateral_buckling().factor, solved.buckling().factor


def agrees_in_both_planes(model, lateral, in_plane):
    found = tuple(map(float, both_factors(model)))
    assert found[0] == pytest.approx(lateral, rel=1e-5)
    assert found[1] == pytest.approx(in_plane, rel=1e-3)


@pytest.mark.parametrize(
    ("rise", "level", "height", "lateral", "in_plane"),
    [
        (10.0, KEEPS_ITS_DIRECTION, 0.0, 1.445686597, 12.62156276),
        (20.0, KEEPS_ITS_DIRECTION, 0.0, 2.03668844, 20.78216093),
        (30.0, KEEPS_ITS_DIRECTION, 0.0, 1.956256617, 24.07648527),
        (40.0, KEEPS_ITS_DIRECTION, 0.0, 1.622045356, 23.53195652),
        (50.0, KEEPS_ITS_DIRECTION, 0.0, 1.282153804, 21.07200391),
        (20.0, KEEPS_ITS_DIRECTION, 1.0, 2.012171061, 20.49496277),
        (10.0, 0.0, 0.0, 3.774193586, 12.91148013),
        (20.0, 0.0, 0.0, 5.809427964, 22.69035031),
        (30.0, 0.0, 0.0, 6.264124421, 29.04252697),
    ],
)
def test_a_fixed_parabola(rise, level, height, lateral, in_plane):
    model = parabola(rise, through=Hangers(level=level), height=height)
    agrees_in_both_planes(model, lateral, in_plane)


@slow
@guard
@pytest.mark.parametrize(
    ("rise", "lateral", "in_plane"),
    [
        (10.0, 0.4094234505, 11.95178623),
        (20.0, 0.3782908619, 15.63640094),
        (30.0, 0.280182341, 13.1973317),
    ],
)
def test_a_parabola_under_posts(rise, lateral, in_plane):
    agrees_in_both_planes(parabola(rise, through=Posts(level=rise + 2)), lateral, in_plane)


@slow
@pytest.mark.parametrize(
    ("rise", "loaded", "expected"),
    [
        (10.0, 1.0, 1.407650393),
        (20.0, 1.0, 2.027024583),
        (30.0, 1.0, 1.953633183),
        (40.0, 1.0, 1.621274838),
        (50.0, 1.0, 1.281899235),
        (20.0, 0.5, 3.935160138),
    ],
)
def test_a_two_hinged_parabola(rise, loaded, expected):
    keys = {"supports": "two_hinged", "lateral_supports": "fixed"}
    agrees(parabola(rise, keys, between=(0.0, loaded)), expected)


QUARTERS = (0.25, 0.5, 0.75)
HELD = {
    "braces": ({"bracing": {"b": Braces(at=QUARTERS)}}, 13.22929079),
    "springs": ({"bracing": {"b": Braces(at=QUARTERS, stiffness=2e5)}}, 3.07009608),
    "bedding": ({"bracing": {"b": ContinuousBracing(continuous=True, stiffness=2e4)}}, 4.540605959),
    "forks": ({"lateral_supports": "fork"}, 0.3112883966),
}


@slow
@pytest.mark.parametrize("held", HELD)
def test_a_parabola_that_is_held_in_other_ways(held):
    keys, expected = HELD[held]
    agrees(parabola(20.0, keys), expected, 1e-4)
