"""Loads across the plane, and the supports and braces that take them."""

import json
import re
from itertools import combinations

import jax
import numpy as np
import pytest
from Pynite import FEModel3D
from pytest import approx

from rkopt import (
    Arch,
    Bar,
    Braces,
    Circle,
    ContinuousBeam,
    ContinuousBracing,
    DeckArch,
    Distributed,
    Frame,
    Free,
    Generic,
    InputError,
    Lane,
    Limits,
    Material,
    Member,
    Method,
    Model,
    Point,
    Portal,
    Rectangle,
    Round,
    Stage,
    Swept,
    TiedArch,
    analyse,
    optimise,
    report,
    sweep,
)
from rkopt.experiment import loads as from_text
from rkopt.report.exports import check_exports
from rkopt.search.room import with_room
from rkopt.search.validate import validate
from tests.frames import chain, close

MODULUS, SHEAR_MODULUS = 30e9, 12.5e9
CONCRETE = Material(modulus=MODULUS, poisson=0.2)
SECTION = Rectangle(width=0.3, depth=0.6)
INERTIA = 0.6 * 0.3**3 / 12
WIND = Distributed(value=2000.0, direction="across")
JOINTS = 7


def model_of(structure, limits=Limits(), **loads):  # noqa: B008
    return Model(structure=structure, material=CONCRETE, loads=loads, limits=limits)


@jax.jit
def _cases(model):
    return analyse(model).response.across.cases


def across(structure, **loads):
    """The effects of each load. Nothing else is compiled."""
    return jax.device_get(_cases(with_room(model_of(structure, **loads))))


def beam(**keys):
    return ContinuousBeam(spans=[10.0], section=SECTION, **keys)


# Closed forms, and beam elements.


def test_a_parabola_under_wind():
    """Against beam elements on two meshes, extrapolated."""
    arch = Arch(span=100.0, rise=20.0, section=Rectangle(width=1.0, depth=2.0))
    wind = across(arch, wind=WIND)["wind"]
    assert float(wind.displacements[0, 1]) == approx(0.1778216823, rel=1e-6)
    close(wind.reactions[:, 0], [-109823.0084, -1413651.836, 1697937.433], 1e-6)


@pytest.mark.slow
@pytest.mark.guard
def test_a_balcony_and_a_curved_cantilever():
    """By Castigliano's theorem, for circles of radius r."""
    r, bending, torsion = 10.0, MODULUS * 1e-4, SHEAR_MODULUS * 2e-4
    section = Generic(area=0.1, inertia=1e-3, lateral_inertia=1e-4, torsion_constant=2e-4)
    balcony = Arch(span=2 * r, rise=r, axis=Circle(), section=section)
    found = across(balcony, even=WIND.replace(value=1.0), point=Point(joint="crown", across=1.0))
    at_end = [np.pi * r / 2, r**2 * (np.pi / 2 - 4 / np.pi), r**2]
    close(np.abs(found["even"].forces[:, 0, 0]), at_end, 1e-8)
    assert abs(float(found["even"].forces[2, 0, -1])) == approx(r**2 * (4 / np.pi - 1))
    close(np.abs(found["point"].forces[1:, 0, 0]), [r * (0.5 - 1 / np.pi), r / 2], 1e-8)

    rise = r * (1 - np.sqrt(0.5))
    quarter = Frame(
        joints={"A": (0.0, 0.0), "B": (r, r)},
        supports={"A": "fixed"},
        members={"arc": Member(from_="A", to="B", rise=rise, axis=Circle(), section=section)},
    )
    tip = across(quarter, tip=Point(joint="B", across=1.0))["tip"].displacements[0, 1]
    assert float(tip) == approx(r**3 * (np.pi / 4 / bending + (3 * np.pi / 4 - 2) / torsion))


def random_frame(seed):
    """With hinges, a bar, every kind of lateral support, and braces of either kind."""
    choose, draw = np.random.default_rng(0), np.random.default_rng(seed).uniform
    grid = np.array([(3.0 * (k % 4), 3.0 * (k // 4)) for k in range(JOINTS)])
    joints = {str(k): point for k, point in enumerate(grid + draw(-1, 1, grid.shape))}
    tree = [(int(choose.integers(k)), k) for k in range(1, JOINTS)]
    others = [pair for pair in combinations(range(JOINTS), 2) if pair not in tree]
    pairs = [*tree, *choose.permutation(others)[:3]]
    members = {}
    for k, (start, end) in enumerate(pairs):
        constants = {key: draw(1e-4, 1e-2) for key in ("lateral_inertia", "torsion_constant")}
        section = Generic(area=0.1, inertia=1e-3, **constants) if k < 8 else Bar(area=0.01)
        hinges = ("from",) if k == 7 else ()
        members[f"m{k}"] = Member(from_=str(start), to=str(end), section=section, hinges=hinges)
    frame = Frame(
        joints=joints,
        supports={"0": "fixed", "3": "pinned"},
        members=members,
        lateral_supports={"3": "pinned", "6": "fixed"},
        bracing={
            "rigid": Braces(members=["m1"], at=np.sort(draw(0.1, 0.9, 2))),
            "sprung": Braces(members=["m1", "m7"], at=[draw(0.1, 0.9)], stiffness=draw(1e5, 1e7)),
            "joint": Braces(joints=["4"], stiffness=draw(1e5, 1e7)),
        },
    )
    loads = {
        "wind": Distributed(members=["m1", "m2", "m7"], value=draw(1e3, 1e4), direction="across"),
        "knock": Point(member="m1", at=draw(), across=draw(-1e4, 1e4)),
        "push": Point(joint="5", across=draw(-1e4, 1e4)),
    }
    return frame, loads


def pynite(frame, loads):
    """With a node at every brace. Bars and hinges do nothing across the plane."""
    peer = FEModel3D()
    peer.add_material("concrete", MODULUS, SHEAR_MODULUS, 0.2, 0)

    def add_node(name, place, z=False, turning=False):
        peer.add_node(name, *place, 0)
        peer.def_support(name, True, True, z, turning, turning, True)

    for name, place in frame.joints.items():
        add_node(name, place, name in "036", name in "06")
    peer.def_support_spring("4", "DZ", frame.bracing["joint"].stiffness)
    for name, member in list(frame.members.items())[:-1]:
        start, end = frame.joints[member.from_], frame.joints[member.to]
        for kind, braces in frame.bracing.items():
            for at in braces.at if name in braces.members else ():
                add_node(f"{name} {at}", start + at * (end - start), kind == "rigid")
                if kind == "sprung":
                    peer.def_support_spring(f"{name} {at}", "DZ", braces.stiffness)
        section = member.section
        peer.add_section(name, 0.1, section.lateral_inertia, 1e-3, section.torsion_constant)
        peer.add_member(name, member.from_, member.to, "concrete", name)
    wind, knock, push = loads.values()
    for name in wind.members:
        peer.add_member_dist_load(name, "FZ", wind.value, wind.value)
    peer.add_member_pt_load("m1", "FZ", knock.across, knock.at * peer.members["m1"].L())
    peer.add_node_load("5", "FZ", push.across)
    peer.analyze_linear(check_stability=False, sparse=False)
    return peer


@pytest.mark.parametrize("seed", range(6))
def test_pynite_agrees(seed):
    frame, loads = random_frame(seed)
    ours = jax.tree.map(lambda *each: sum(each), *across(frame, **loads).values())
    peer = pynite(frame, loads)

    def at_joints(*names):
        return [[getattr(peer.nodes[k], n)["Combo 1"] for k in frame.joints] for n in names]

    close(ours.displacements[:, :JOINTS], at_joints("DZ", "RX", "RY"), 1e-8)
    close(ours.reactions[:, :JOINTS], at_joints("RxnFZ", "RxnMX", "RxnMY"), 1e-8)
    total = sum(node.RxnFZ["Combo 1"] for node in peer.nodes.values())
    assert float(ours.reactions[0].sum()) == approx(total)
    ends = [(member, x) for member in peer.members.values() for x in (0, member.L())]
    _, torque, moment = np.abs(ours.forces[:, :-1][..., [0, -1]]).reshape(3, -1)
    close(torque, np.abs([member.torque(x) for member, x in ends]), 1e-8)
    close(moment, np.abs([member.moment("My", x) for member, x in ends]), 1e-8)


@pytest.mark.slow
@pytest.mark.guard
def test_a_fork_holds_the_twist_about_the_tangent_and_no_more():
    arch = Arch(span=20.0, rise=5.0, supports="two_hinged", section=SECTION)
    wind = across(arch, wind=WIND)["wind"]
    _, torque, moment = wind.forces[:, 0, 0]
    _, rx, ry = wind.displacements[:, 0]
    assert abs(moment) < 1e-9 * abs(torque)
    assert abs(rx + ry) < 1e-9 * abs(rx)  # the tangent rises at 45°


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.parametrize(("spacing", "bays"), [(10.0, 1), (5.0, 2), (4.9, 3), (2.5, 4)])
def test_braces_at_a_spacing_make_a_continuous_beam(spacing, bays):
    """One program serves every number of bays that there is room for."""
    braced = beam(bracing={"purlins": Braces(spacing=spacing, most_bays=4)})
    moments = _cases(model_of(braced, wind=WIND))["wind"].forces[2]
    greatest = {1: 1 / 8, 2: 1 / 8, 3: 1 / 10, 4: 3 / 28}[bays]
    assert float(abs(moments).max()) == approx(greatest * 2000 * (10 / bays) ** 2)


@pytest.mark.slow
@pytest.mark.guard
def test_continuous_bracing_is_an_elastic_foundation():
    """Hetényi's simply supported beam under an even load."""
    stiffness = 1e6
    bedded = beam(bracing={"slab": ContinuousBracing(continuous=True, stiffness=stiffness)})
    sway = across(bedded, wind=WIND)["wind"].movements[0].max()
    half = (stiffness / (4 * MODULUS * INERTIA)) ** 0.25 * 5
    relief = 2 * np.cosh(half) * np.cos(half) / (np.cosh(2 * half) + np.cos(2 * half))
    assert float(sway) == approx(2000 / stiffness * (1 - relief), rel=1e-3)


@pytest.mark.slow
def test_a_roof_that_is_held_all_along_can_still_twist():
    bracing = {"slab": ContinuousBracing(continuous=True, members=["roof"])}
    portal = Portal(span=12.0, height=5.0, column=SECTION, beam=SECTION, bracing=bracing)
    forces = across(portal, wind=WIND)["wind"].forces
    # The roof twists as a whole, so each column is a simple beam, and the roof carries nothing.
    assert float(np.abs(forces[2, 0]).max()) == approx(2000 * 5**2 / 8)
    assert np.abs(forces[:, 2]).max() < 1e-3


# Limits.


@jax.jit
def _checks(model):
    analysis = analyse(model)
    return analysis.utilisation, analysis.response.peak_compression, analysis.response.across


@pytest.mark.slow
@pytest.mark.guard
def test_corners_and_sway_take_the_worst_of_wind_and_traffic():
    limits = Limits(compression=1e7, tension=1e7, displacement=0.01)
    loads = {"dead": Distributed(value=3e3), "crowd": Lane(value=2e3), "wind": WIND}
    factors = {"a": {"dead": 1.35, "crowd": 1.5, "wind": (-0.9, 0.6)}, "b": {"wind": 1.5}}
    model = model_of(beam(), limits, **loads).replace(combinations=factors)
    utilisation, compression, found = _checks(model)

    in_plane = (1.35 * 3e3 + 1.5 * 2e3) * 100 / 8 / (0.3 * 0.6**2 / 6)
    stress = in_plane + 0.9 * 2000 * 100 / 8 / (0.6 * 0.3**2 / 6)
    sway = 1.5 * 5 * 2000 * 10**4 / (384 * MODULUS * INERTIA)
    assert float(compression) == approx(stress)
    assert float(utilisation["tension"]) == approx(stress / 1e7)
    assert float(utilisation["displacement"]) == approx(sway / 0.01)
    summary = found.summary(("support_1", "support_2"))
    assert summary["sway"] == approx(sway)
    at_left = summary["combinations"]["a"]["reactions"]["support_1"]
    assert (at_left["min"][0], at_left["max"][0]) == approx((-0.6e4, 0.9e4))


@pytest.mark.slow
@pytest.mark.guard
def test_a_strut_under_wind_is_warned_of_second_order_and_reported(tmp_path):
    """At a third of Euler's load, the exact moment of a beam column is 1.51 times the first."""
    euler = np.pi**2 * MODULUS * INERTIA / 10**2
    push = Point(joint="support_2", force=(-euler / 3, 0.0))
    axial, bending = euler / 3 / 0.18, 2000 * 100 / 8 / (0.6 * 0.3**2 / 6)
    limits = Limits(compression=axial + bending, lateral_buckling=2.0)
    result = optimise(model_of(beam(), limits, push=push, wind=WIND))
    half = np.pi / 2 / np.sqrt(3)
    exact = (axial + bending * 2 * (1 / np.cos(half) - 1) / half**2) / (axial + bending)
    (estimate,) = re.findall(r"across the plane.* about (\d\.\d+)", " ".join(result.warnings))
    assert float(estimate) == approx(exact, abs=0.02)

    report.write(tmp_path, result)
    across = json.loads((tmp_path / "result.json").read_text())["across"]
    assert across["lateral_moment"] == approx(25e3)
    assert across["reactions"]["wind"]["support_1"] == approx([-1e4, 0, 0], abs=1e-6)
    assert np.genfromtxt(tmp_path / "across.csv", delimiter=",", names=True)[
        "Ml_max"
    ].max() == approx(25e3)
    assert "25 kN·m" in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "across.png").exists()


@pytest.mark.slow
def test_a_sweep_of_the_span_changes_the_number_of_braces():
    section = SECTION.replace(width=Free(0.01, 1.0))
    swept = ContinuousBeam(
        spans=(Swept([4.0, 6.0, 9.0]),), section=section, bracing={"purlins": Braces(spacing=3.0)}
    )
    widths = sweep(model_of(swept, Limits(tension=1e7), wind=WIND)).variables
    moments = 2000 * np.array([2**2 / 8, 3**2 / 8, 3**2 / 10])
    close(widths["structure.section.width"], np.sqrt(6 * moments / 0.6 / 1e7), 1e-3)


@pytest.mark.slow
@pytest.mark.guard
def test_a_strut_with_twelve_braces_buckles_between_them():
    braced = beam(bracing={"purlins": Braces(spacing=0.8)})
    braced = braced.replace(section=Rectangle(width=0.02, depth=0.06))
    push = Point(joint="support_2", force=(-1e3, 0.0))
    result = optimise(model_of(braced, Limits(lateral_buckling=1.0), push=push))
    euler = np.pi**2 * MODULUS * (0.06 * 0.02**3 / 12) / (10 / 13) ** 2
    assert result.lateral_buckling_factor == approx(euler / 1e3, rel=1e-4)


@pytest.mark.slow
def test_a_round_section_takes_the_resultant_moment():
    pole = ContinuousBeam(spans=[10.0], section=Round(depth=0.5))
    model = model_of(pole, Limits(compression=1e7), dead=Distributed(value=3e3), wind=WIND)
    exact = np.hypot(3e3, 2e3) * 100 / 8 / (np.pi * 0.5**3 / 32) / 1e7
    assert exact <= float(_checks(model)[0]["compression"]) <= 1.005 * exact


@pytest.mark.slow
def test_wind_meets_what_stands_in_each_stage():
    stages = {"first": Stage(), "second": Stage(build=["m1"])}
    frame = chain([(0, 0), (4, 0), (8, 0)], {0: "fixed", 2: "fixed"}, SECTION, stages=stages)
    *_, found = _checks(model_of(frame, wind=WIND))
    assert float(np.abs(found.cases["wind"].forces[2]).max()) == approx(2000 * 8**2 / 12)
    assert float(found.greatest()["lateral_moment"].max()) == approx(2000 * 4**2 / 2)


@pytest.mark.slow
@pytest.mark.guard
def test_derivatives_match_differences():
    def measures(numbers):
        span, rise, width, at, stiffness = numbers
        bracing = {"a": Braces(at=(at, 0.75)), "b": Braces(spacing=9.0, stiffness=1e5 * stiffness)}
        bracing["b"] = bracing["b"].replace(most_bays=3)
        section = Rectangle(width=width, depth=0.6)
        arch = Arch(span=span, rise=rise, supports="two_hinged", section=section, bracing=bracing)
        model = model_of(arch, wind=WIND).replace(analysis=Method(segments=4))
        wind = analyse(model).response.across.cases["wind"]
        return wind.displacements[0, 1] * 1e3 + wind.reactions[1, 0] / 1e4

    numbers = np.array([20.0, 5.0, 0.3, 0.25, 2.0])
    both = jax.jit(jax.value_and_grad(measures))
    steps = 1e-5 * np.diag(numbers)
    differences = [(both(numbers + s)[0] - both(numbers - s)[0]) / (2 * s.sum()) for s in steps]
    np.testing.assert_allclose(both(numbers)[1], differences, rtol=1e-5)


# What is refused, and what is said.

PORTAL = Portal(span=12.0, height=5.0, rise=2.5, column=SECTION, beam=SECTION)
TRIANGLE = chain([(0, 0), (2, 2), (4, 0)], {0: "pinned", 2: "pinned"}, Bar(area=0.01))


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (PORTAL, "joint `ridge_1` can move sideways"),
        (beam(lateral_supports="pinned"), "turn about the line through support_1, support_2"),
        (TRIANGLE, "bars have no stiffness to hold 1"),
        (TRIANGLE.replace(bracing={"b": Braces(joints=["0"])}), "loads.wind.*only bars reach 1"),
        (beam().replace(section=Generic(area=1.0, inertia=1.0)), "needs the `lateral_inertia`"),
        (beam(lateral_supports={"support": "fork"}), "lateral_supports.support.*no joint"),
        (beam(bracing={"b": Braces()}), "bracing.b.*give one of"),
        (beam(bracing={"b": Braces(spacing=0.05)}), "spacing.*more than 100 bays"),
        (beam(bracing={"b": Braces(at=[0.5], members=["roof"])}), "no member `roof`"),
        (TRIANGLE.replace(bracing={"b": Braces(at=[0.5])}), "is a bar"),
    ],
    ids=range(10),
)
def test_refusals(structure, message):
    with pytest.raises(InputError, match=message):
        validate(model_of(structure, wind=WIND))


def test_what_cannot_follow_a_load_across_refuses_it():
    model = model_of(beam(), wind=WIND)
    with pytest.raises(InputError, match="second order stays in the plane"):
        validate(model.replace(analysis=Method(order=2)))
    with pytest.raises(InputError, match=r"wind\.height"):
        validate(model.replace(loads={"wind": WIND.replace(height=0.3)}))
    with pytest.raises(InputError, match="pynite model stays in the plane"):
        check_exports(["pynite"], model)
    reinforced = beam().replace(section=SECTION.replace(bottom_steel=1e-3, cover=0.05))
    with pytest.raises(InputError, match="is reinforced"):
        validate(model.replace(structure=reinforced, reinforcement=Material(modulus=2e11)))


BRIDGE = {"span": 40.0, "rise": 8.0, "rib": SECTION, "deck": SECTION}


@pytest.mark.parametrize(
    ("structure", "assumed"),
    [
        (PORTAL.replace(bracing={"b": Braces(joints=["ridge_1"])}), ["forks at foot_1, foot_2"]),
        (
            PORTAL.replace(bracing={"b": Braces(at=[0.5], members=["roof"])}),
            ["forks at foot_1, foot_2"],
        ),
        (PORTAL.replace(lateral_supports="fixed"), []),
        (TiedArch(hanger=Bar(area=1e-3), **BRIDGE), ["forks at left, right"]),
        (
            DeckArch(post=Bar(area=0.1), clearance=1.0, **BRIDGE),
            ["fixed supports at left, right", "forks at deck_0, deck_12"],
        ),
    ],
    ids=range(5),
)
def test_what_stands_says_what_it_assumed(structure, assumed):
    model = model_of(structure, wind=WIND)
    validate(model)
    assert structure.assumed_across(model) == assumed
    assert all(each in str(structure.caveats(model).not_checked) for each in assumed)


def test_there_is_room_for_the_most_braces_that_free_and_swept_numbers_allow():
    purlins = Braces(members=["roof"], spacing=Swept([2.0, 1.5]))
    portal = PORTAL.replace(span=Swept([12.0, 16.0]), rise=Free(1.0, 6.0), bracing={"b": purlins})
    assert with_room(model_of(portal)).structure.bracing["b"].most_bays == 7  # 10 m over 1.5 m


def test_every_form_of_bracing_is_read():
    text = """
    structure:
      kind: portal
      span: 12 m
      height: 5 m
      column: {kind: rectangle, width: 0.3, depth: 0.6}
      beam: {kind: rectangle, width: 0.3, depth: 0.6}
      lateral_supports: {foot_1: fixed}
      bracing:
        frames: {at: [0.2, 0.4]}
        purlins: {members: [roof], spacing: 2 m}
        eaves: {joints: [eaves_1], stiffness: 50 kN/m}
        slab: {members: [roof], continuous: true}
        sheet: {members: [left], continuous: true, stiffness: 20 kN/m^2}
    material: {modulus: 30 GPa}
    loads:
      wind: {kind: distributed, value: 4 kN/m, direction: across}
    """
    bracing = from_text(text).model.structure.bracing
    assert [each.spring() for each in bracing.values()] == [None, None, 5e4, None, 2e4]
