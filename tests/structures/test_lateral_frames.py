"""Lateral buckling of frames, bridges and moving loads, against beam elements in space."""

from itertools import pairwise, product

import numpy as np
import pytest

from rkopt import (
    Arch,
    Bar,
    Braces,
    Circle,
    ContinuousBracing,
    DeckArch,
    Distributed,
    Frame,
    Girder,
    Hangers,
    Lane,
    Member,
    Point,
    Polyline,
    Posts,
    Rectangle,
    SelfWeight,
    Stage,
    TiedArch,
    Train,
    Weights,
)
from tests.frames import chain
from tests.lateral import (
    CONCRETE,
    I_BEAM,
    I_CONSTANTS,
    STEEL,
    factor_and_error,
    lateral_factor,
    limited,
    solution,
)
from tests.space_beams import FIXED, PINNED, RZ, Beams, Constants, X, Y, Z, extrapolated, rectangle
from tests.stability import numpy_jit

guard = pytest.mark.guard
slow = pytest.mark.slow
WITHIN = 3e-4


def agrees(model, by_beams, elements, within=WITHIN):
    assert lateral_factor(model) == pytest.approx(extrapolated(by_beams, elements), rel=within)


def in_concrete():
    return Beams(30e9, 12.5e9)


def plan(points):
    return np.abs(np.diff(points[:, 0]))


def portal_points(span, eaves, apex):
    return np.array([(0, 0), (0, eaves), (span / 2, apex), (span, eaves), (span, 0)], float)


def portal(points, section, height, wind, material=CONCRETE, **keys):
    rafters = ("m1", "m2")
    return limited(
        chain(points, {0: "pinned", 4: "pinned"}, section, lateral_supports="fixed", **keys),
        material,
        roof=Distributed(value=2e4, members=rafters, height=height),
        wind=Point(joint="1", force=(wind, -5e4), height=height),
    )


def loaded_portal(beams, points, elements, height, wind):
    for foot in points[[0, -1]]:
        beams.hold(foot, PINNED)
    for start, end in pairwise(points[1:-1]):
        rafter = np.linspace(start, end, elements + 1)
        beams.spread(rafter, 2e4 * plan(rafter), height=height)
    beams.load(points[1], wind, -5e4, height)


@pytest.mark.parametrize("seed", range(3))
def test_a_pitched_portal_with_loads_at_a_height(seed):
    """The normal force alone would give these several times their factor."""
    span, eaves, pitch, width, height, wind = np.random.default_rng(seed).uniform(
        [10, 4, 0.5, 0.15, -0.5, -5e4], [20, 7, 4, 0.3, 0.5, 5e4]
    )
    points = portal_points(span, eaves, eaves + pitch)

    def by_beams(elements):
        beams = in_concrete()
        for start, end in pairwise(points):
            beams.line(np.linspace(start, end, elements + 1), rectangle(width, 0.9))
        loaded_portal(beams, points, elements, height, wind)
        return beams.factor()

    agrees(portal(points, Rectangle(width=width, depth=0.9), height, wind), by_beams, 10)


@slow
@guard
def test_a_braced_steel_portal_whose_warping_passes_the_apex_but_not_the_knees():
    points = portal_points(18.0, 6.0, 6.6)
    bracing = {
        "purlins": Braces(members=("m1", "m2"), spacing=3.1, most_bays=4),
        "rails": Braces(members=("m0", "m3"), at=(0.5,), stiffness=2e5),
    }

    def by_beams(elements):
        beams = Beams(210e9, 81e9)
        left, up, down, right = (np.linspace(*ends, elements + 1) for ends in pairwise(points))
        for line in left, np.vstack([up, down[1:]]), right:
            beams.line(line, Constants(*I_CONSTANTS))
        for purlin in (*up[:: elements // 3], *down[:: elements // 3]):
            beams.hold(purlin, [Z])
        for column in left, right:
            beams.spring(column[elements // 2], 2e5)
        loaded_portal(beams, points, elements, 0.25, 2e4)
        return beams.factor()

    agrees(portal(points, I_BEAM, 0.25, 2e4, STEEL, bracing=bracing), by_beams, 18)


@slow
@guard
def test_a_tapered_three_hinged_circle_with_weights_that_hang_beside_a_brace():
    """One weight stands on the brace, where two pieces share its station."""
    radius, half = 20.0, np.radians(60)
    span, rise = 2 * radius * np.sin(half), radius * (1 - np.cos(half))
    angles = half * np.array([-0.5, 0.25])
    at = tuple(0.5 + radius * np.sin(angles) / span)
    arch = Arch(
        span=span,
        rise=rise,
        axis=Circle(),
        supports="three_hinged",
        section=Rectangle(width=Polyline((0.4, 0.25)), depth=Polyline((0.8, 1.2))),
        lateral_supports="fixed",
        bracing={"stay": Braces(at=at[:1], stiffness=2e4)},
    )
    hung = Weights(values=(2e5, 1e5), at=at, height=-0.5, through=Hangers(level=-1.0))

    def on_axis(angle):
        return np.c_[span / 2 + radius * np.sin(angle), rise - radius * (1 - np.cos(angle))]

    def sizes(point):
        inward = 1 - abs(2 * point[0] / span - 1)
        return rectangle(0.4 - 0.15 * inward, 0.8 + 0.4 * inward)

    def by_beams(elements):
        beams = in_concrete()
        points = on_axis(np.linspace(-half, half, 2 * elements + 1))
        beams.line(points[: elements + 1], sizes, hinged=True)
        beams.line(points[elements:], sizes)
        for springing in points[[0, -1]]:
            beams.hold(springing, PINNED)
        areas = np.array([sizes(middle).area for middle in (points[1:] + points[:-1]) / 2])
        beams.spread(points, 25e3 * areas * np.hypot(*np.diff(points, axis=0).T))
        beams.spring(on_axis(angles)[0], 2e4)
        for point, weight in zip(on_axis(angles), (2e5, 1e5), strict=True):
            beams.load(point, 0.0, -weight, height=-0.5, deck=-1.0)
        return beams.factor()

    agrees(limited(arch, own=SelfWeight(), hung=hung), by_beams, 24)


@slow
def test_a_sway_frame_under_posts_and_loads_at_a_height_in_its_plane():
    points = np.array([(0, 0), (0, 5), (8, 5), (8, 0)], float)
    frame = chain(points, {0: "pinned", 3: "fixed"}, Rectangle(width=0.3, depth=0.3))
    model = limited(
        frame,
        floor=Distributed(value=5e4, members=("m1",), height=0.4, through=Posts(level=8.0)),
        mast=Point(joint="2", force=(1e4, -3e5), height=2.0),
        hoist=Point(member="m1", at=0.25, force=(0.0, -1e5), height=1.0),
    )

    def by_beams(elements):
        beams = in_concrete()
        lines = [np.linspace(*ends, elements + 1) for ends in pairwise(points)]
        for line in lines:
            beams.line(line, rectangle(0.3, 0.3))
        beams.hold(points[0], PINNED)
        beams.hold(points[-1], FIXED)
        beams.spread(lines[1], 5e4 * plan(lines[1]), height=0.4, deck=8.0)
        beams.load(points[2], 1e4, -3e5, height=2.0)
        beams.load((2, 5), 0.0, -1e5, height=1.0)
        return beams.factor((X, Y, RZ))

    in_plane = numpy_jit(lambda model: solution(model).buckling().factor)(model)
    assert float(in_plane) == pytest.approx(extrapolated(by_beams, 8), rel=1e-3)


SPAN, RISE, PANELS = 40.0, 8.0, 5
RIB, DECK, ROD = Rectangle(width=0.4, depth=0.7), Rectangle(width=0.7, depth=0.5), Bar(area=0.02)
PANEL_X = np.linspace(0, SPAN, PANELS + 1)
RIB_POINTS = np.c_[PANEL_X, 4 * RISE * PANEL_X * (SPAN - PANEL_X) / SPAN**2]


def rib_and_deck(elements, level):
    beams = in_concrete()
    for ends in pairwise(RIB_POINTS):
        beams.line(np.linspace(*ends, elements + 1), rectangle(0.4, 0.7))
    deck = np.linspace((0, level), (SPAN, level), PANELS * elements + 1)
    beams.line(deck, rectangle(0.7, 0.5))
    beams.spread(deck, 3e4 * plan(deck))
    for x, y in RIB_POINTS:
        if y != level:
            beams.bar((x, y), (x, level), 0.02)
    return beams, deck


def bridge(template, **keys):
    structure = template(span=SPAN, rise=RISE, panels=PANELS, rib=RIB, deck=DECK, **keys)
    return limited(structure, load=Distributed(value=3e4, members=("deck",)))


@slow
@pytest.mark.parametrize("slab", [pytest.param(True, marks=guard), False])
def test_a_tied_arch_is_steadied_by_its_own_hangers(slab):
    bracing = {"slab": ContinuousBracing(members=("deck",), continuous=True)} if slab else {}

    def by_beams(elements):
        beams, deck = rib_and_deck(elements, 0.0)
        beams.hold(deck[0], [X])
        for end in deck[[0, -1]]:
            beams.hold(end, [Y])
            beams.fork(end, [1.0, 0.0])
        for node in deck if slab else ():
            beams.hold(node, [Z, 4])
        return beams.factor()

    agrees(bridge(TiedArch, hanger=ROD, bracing=bracing), by_beams, 6)


@slow
def test_a_deck_arch_is_pushed_over_by_its_own_posts():
    def by_beams(elements):
        beams, deck = rib_and_deck(elements, RISE + 1)
        beams.hold(deck[0], [X])
        for end, springing in zip(deck[[0, -1]], RIB_POINTS[[0, -1]], strict=True):
            beams.fork(end, [1.0, 0.0])
            beams.hold(springing, FIXED)
        return beams.factor()

    agrees(bridge(DeckArch, post=ROD, clearance=1.0), by_beams, 6)


def king_post(camber, sag):
    """A strut under a cambered beam, whose foot only a tie holds."""
    joints = {"A": (0.0, 0.0), "B": (6.0, camber), "C": (12.0, 0.0), "foot": (6.0, -sag)}
    members = {
        "".join(ends): Member(from_=ends[0], to=ends[1], section=section)
        for section, pairs in [
            (Rectangle(width=0.2, depth=0.4), ["AB", "BC"]),
            (ROD, [(joint, "foot") for joint in "ABC"]),
        ]
        for ends in pairs
    }
    supports = {"A": "pinned", "C": "roller"}
    frame = Frame(joints=joints, supports=supports, members=members, lateral_supports="fixed")
    return joints, limited(frame, load=Point(joint="B", force=(0.0, -1e5)))


@slow
@guard
def test_tension_alone_holds_the_foot_of_a_strut_only_if_its_head_is_above_the_anchors():
    joints, model = king_post(0.5, 1.0)

    def by_beams(elements):
        beams = in_concrete()
        for start, end in "AB", "BC":
            beams.line(np.linspace(joints[start], joints[end], elements + 1), rectangle(0.2, 0.4))
        for joint in "ABC":
            beams.bar(joints[joint], joints["foot"], 0.02)
        beams.hold(joints["A"], PINNED)
        beams.hold(joints["C"], PINNED[1:])
        beams.load(joints["B"], 0.0, -1e5)
        return beams.factor()

    agrees(model, by_beams, 8)
    assert lateral_factor(king_post(-0.2, 1.0)[1]) < 1e-2


@slow
def test_a_truss_buckles_between_the_springs_at_its_joints():
    """Two bars under a thrust P lean on a spring k at the joint between them: P = k L / 2."""
    bracing = {"purlin": Braces(joints=("1",), stiffness=1e4)}
    supports = {0: "pinned", 1: "roller", 2: "roller"}
    row = chain(
        [(0, 0), (3, 0), (6, 0)], supports, ROD, bracing=bracing, lateral_supports={"1": "free"}
    )
    assert lateral_factor(limited(row, push=Point(joint="2", force=(-1e3, 0.0)))) == pytest.approx(
        15, rel=1e-3
    )
    assert lateral_factor(limited(row, push=Point(joint="2", force=(1e3, 0.0)))) == np.inf


@slow
def test_a_tendon_moves_with_its_girder():
    """The deviators are stiff arms in the other model, whose bending in the plane is free."""
    girder = Girder(
        spans=(30.0,), panels=4, deck=Rectangle(width=0.3, depth=1.5), tendon=ROD, sag=2.0
    )

    def by_beams(elements):
        beams = in_concrete()
        deck = np.linspace((0, 0), (30, 0), 4 * elements + 1)
        beams.line(deck, rectangle(0.3, 1.5))
        beams.spread(deck, 3e4 * plan(deck))
        x = np.linspace(0, 30, 5)
        tendon = np.c_[x, -8 * x * (30 - x) / 900]
        for ends in pairwise(tendon):
            beams.bar(*ends, 0.02)
        for foot in tendon[1:-1]:
            beams.line([foot, (foot[0], 0)], Constants(1e3, 1.0, 1e2, 1.0), hinged=True)
        beams.hold(deck[0], [X])
        for end in deck[[0, -1]]:
            beams.hold(end, [Y])
            beams.fork(end, [1.0, 0.0])
        return beams.factor()

    agrees(limited(girder, load=Distributed(value=3e4, members=("deck",))), by_beams, 6)


SPANS = np.array([0.0, 9.0, 21.0, 30.0])
WAY = ("m0", "m1", "m2")


def continuous(**loads):
    supports = {0: "pinned", 1: "roller", 2: "roller", 3: "roller"}
    beam = chain([(x, 0) for x in SPANS], supports, Rectangle(width=0.12, depth=0.8))
    return limited(beam, **loads)


@slow
def test_optional_loads_and_a_lane_take_the_worst_of_their_arrangements():
    def standing(on):
        return continuous(
            **{
                m: Distributed(value=1e4 * k, members=(m,), height=0.4)
                for m, k in zip(WAY, on, strict=True)
            }
        )

    patterns = [pattern for pattern in product([0.0, 1.0], repeat=3) if any(pattern)]
    factors = [lateral_factor(standing(pattern)) for pattern in patterns]
    assert min(factors) < 0.9 * factors[-1]
    full = standing([1.0] * 3)
    optional = full.replace(
        loads={m: load.replace(optional=True) for m, load in full.loads.items()}
    )
    assert lateral_factor(optional) == pytest.approx(min(factors), rel=1e-9)
    # A lane may also cover parts of spans.
    by_lane = lateral_factor(continuous(lane=Lane(value=1e4, members=WAY, height=0.4)))
    assert 0.98 * min(factors) < by_lane < (1 + 1e-6) * min(factors)


@slow
def test_the_worst_of_too_many_arrangements_to_try_is_found():
    frame = chain(
        portal_points(16.0, 5.0, 7.0), {0: "fixed", 4: "fixed"}, Rectangle(width=0.2, depth=0.8)
    )
    places = [
        ("m0", "right"),
        ("m1", "down"),
        ("m2", "down"),
        ("m3", "right"),
        ("m1", "normal"),
        ("m2", "normal"),
    ]

    def factor(values, optional):
        loads = {
            f"q{k}": Distributed(value=value, members=(member,), direction=way, optional=optional)
            for k, (value, (member, way)) in enumerate(zip(values, places, strict=True))
        }
        return factor_and_error(limited(frame, **loads))[0]

    patterns = np.array(list(product([0.0, 1.0], repeat=len(places))))[1:]
    for values in np.random.default_rng(0).uniform(-1e4, 1e4, (40, len(places))):
        lowest = min(factor(values * pattern, optional=False) for pattern in patterns)
        assert factor(values, optional=True) == pytest.approx(lowest, rel=1e-6)


@slow
def test_a_train_stands_where_it_buckles_an_arch_the_soonest():
    arch = Arch(span=40.0, rise=12.0, section=Rectangle(width=0.3, depth=1.0))
    through = Posts(level=20.0)

    def at(x):
        axles = Weights(values=(2e5, 1e5), at=(x / 40, (x + 6) / 40), through=through)
        return lateral_factor(limited(arch, own=SelfWeight(), axles=axles))

    train = Train(axles=(2e5, 1e5), spacing=(6.0,), through=through)
    found = lateral_factor(limited(arch, own=SelfWeight(), train=train))
    assert found == pytest.approx(min(map(at, np.linspace(1, 33, 129))), rel=2e-3)


@slow
def test_a_stage_has_the_stiffness_of_what_then_stands():
    """The beam's second span is built late, and restrains the first only from then on."""
    section = Rectangle(width=0.12, depth=0.8)
    points, supports = [(0, 0), (10, 0), (14, 0)], {0: "pinned", 1: "roller", 2: "roller"}
    stages = {"first": Stage(load=("dead",)), "second": Stage(build=("m1",))}
    dead = Distributed(value=1e4, members=("m0",), height=0.4)
    staged = limited(chain(points, supports, section, stages=stages), dead=dead)
    alone = limited(chain(points[:2], {0: "pinned", 1: "roller"}, section), dead=dead)
    assert lateral_factor(staged) == pytest.approx(lateral_factor(alone), rel=1e-6)
