"""The solver and the closed forms for frames, on random geometry.

All the frames stand unconnected in one model, so that the solver compiles once.
"""

from itertools import pairwise
from types import SimpleNamespace

import jax
import numpy as np
import pytest

from rkopt import (
    Bar,
    Distributed,
    Frame,
    Generic,
    Material,
    Member,
    Method,
    Model,
    Point,
    Secant,
    Settlement,
    Temperature,
    analyse,
)
from rkopt.formulas import beams, frames, polygons, trusses
from tests.formulas.sources import assert_close

FEET = ("pinned", "fixed")
TRUSS = trusses.layouts(5)[1]
solved = jax.jit(lambda model: analyse(model).response.cases["total"])


def drawn(seed):
    random = np.random.default_rng(seed)
    sizes = ["span", "height", "beam", "column", "beam_axial", "column_axial", "tie"]
    loads = ["uniform", "point", "push", "wind", "earth", "strain", "spread", "settlement", "turn"]
    numbers = {name: random.uniform(3, 12) for name in sizes}
    numbers |= {name: random.normal() for name in loads}
    numbers |= {name: random.uniform(0.1, 0.45) for name in ("position", "level")}
    numbers |= {name: random.uniform(0.5, 3) for name in ("rise", "arm")}
    return SimpleNamespace(
        **numbers, scatter=random.uniform(0, 4, (5, 2)) + np.c_[4 * np.arange(5), [0] * 5]
    )


def gallery(n):
    """Joints are named `frame.0`, `frame.1` and so on; members like their frame and their ends."""
    joints, supports, members = {}, {}, {}

    def section(inertia, area="rigid"):
        return Generic(area=area, inertia=inertia)

    def add(name, points, held, links):
        joints.update({f"{name}.{k}": (float(x), float(y)) for k, (x, y) in enumerate(points)})
        supports.update({f"{name}.{k}": kind for k, kind in held.items()})
        for (a, b), shape in links.items():
            keys = shape if isinstance(shape, dict) else {"section": shape}
            members[f"{name}.{a}{b}"] = Member(from_=f"{name}.{a}", to=f"{name}.{b}", **keys)

    def run(*shapes):
        return dict(zip(pairwise(range(len(shapes) + 1)), shapes, strict=True))

    span, h, x = n.span, n.height, n.position * n.span
    beam, column = section(n.beam), section(n.column)
    prop = {"section": column, "hinges": ("from", "to")}
    soft_beam, soft_column = section(n.beam, n.beam_axial), section(n.column, n.column_axial)
    curved = {"section": beam, "rise": n.rise, "inertia_law": Secant()}
    outline, pins = [(0, 0), (0, h), (span, h), (span, 0)], {0: "pinned", 3: "pinned"}
    for feet in FEET:
        points = [(0, 0), (0, n.level * h), (0, h), (x, h), (span, h), (span, 0), (-n.arm, h)]
        links = run(soft_column, soft_column, soft_beam, soft_beam, soft_column) | {(6, 2): beam}
        add(feet, points, {0: feet, 5: feet}, links)
        points = [(0, 0), (0, h), (x, h), (0.7 * span, h), *outline[2:], (x, 0), (0.7 * span, 0)]
        links = run(column, beam, beam, beam, column) | {(6, 2): prop, (7, 3): prop}
        add(f"props_{feet}", points, {0: feet, 5: feet, 6: "pinned", 7: "pinned"}, links)
        add(f"chain_{feet}", n.scatter, {0: feet, 4: feet}, run(*[soft_beam, soft_column] * 2))
    add("mixed", outline, {0: "pinned", 3: "fixed"}, run(column, beam, column))
    points = [*outline[:2], (span / 2, h + n.rise), *outline[2:]]
    add("gable", points, {0: "pinned", 4: "pinned"}, run(column, beam, beam, column))
    add("curved", [*outline, (-n.arm, h)], pins, run(column, curved, column) | {(4, 1): beam})
    add("tied", [*outline], pins, run(column, curved, column) | {(2, 1): Bar(area=n.tie)})
    links = run(column, beam, column) | {(2, 4): beam, (4, 5): column}
    add("bays", [*outline, (2 * span, h), (2 * span, 0)], pins | {5: "pinned"}, links)
    deck = [(-n.tie, h), (0, h), (x, h), (span, h), (span + n.arm, h)]
    held, links = {0: "roller", 4: "roller"}, run(section(n.beam_axial), beam, beam, column)
    legs = {(5, 1): column, (6, 3): column}
    add("legs", [*deck, (0, 0), (span, 0)], held | {5: "pinned", 6: "pinned"}, links | legs)
    add("beam", deck, held | {1: "pinned", 3: "roller"}, links)
    add(
        "simple",
        [(0, 0), (x, 0), (span / 2, 0), (span, 0)],
        {0: "pinned", 3: "roller"},
        run(*[beam] * 3),
    )
    straight = [(0, 0), (span, 0)]
    add("cantilever", straight, {0: "fixed"}, run(beam.replace(shear_area=n.tie)))
    add("propped", straight, {0: "fixed", 1: "roller"}, run(beam))
    add("clamped", straight, {0: "fixed", 1: "fixed"}, run(soft_beam))
    add("truss", n.scatter, {0: "pinned", 1: "roller"}, dict.fromkeys(TRUSS, Bar(area=1.0)))
    return Frame(joints=joints, supports=supports, members=members)


def loading(n, frame):
    def of(*names):
        return [m for m in frame.members if m.split(".")[0] in names]

    def both(*parts):
        return [f"{feet}.{part}" for feet in FEET for part in parts]

    bare = [*of("bays", "legs", "truss"), *both(62), "curved.41", "tied.21"]
    weights = [*both(3, 6), "curved.4", "legs.2", "beam.2", "simple.1", "cantilever.1", "truss.3"]
    chains, kink = [f"chain_{feet}" for feet in FEET], n.earth * (1 - n.level)
    moved = [*both(5), "gable.4", "curved.3", *(f"{chain}.4" for chain in chains)]
    sideways, move = {"direction": "right"}, (n.spread, -n.settlement)
    loads = [
        Distributed(members=[m for m in frame.members if m not in bare], value=n.uniform),
        Point(joints=[*weights, *(f"{chain}.2" for chain in chains)], force=(0.0, -n.point)),
        Point(
            joints=[*both(1), "bays.1", *(f"{chain}.1" for chain in chains)], force=(n.push, 0.0)
        ),
        *(Point(member=m, at=n.position, force=(0.0, -n.point)) for m in ("curved.12", "tied.12")),
        Distributed(members=[*both("01", 12), "curved.01"], value=n.wind, **sideways),
        Distributed(members=["curved.12"], value=n.wind, between=(0.0, 0.5), **sideways),
        Distributed(members=both("01"), value=[n.earth, kink], **sideways),
        Distributed(members=both(12), value=[kink, 0.0], **sideways),
        Temperature(members=of(*FEET, *chains, "gable", "curved"), change=n.strain),
        *(Settlement(joint=joint, move=move) for joint in moved[:-1]),
        Settlement(joint=moved[-1], move=move, rotation=n.turn),
        Settlement(joint="beam.3", move=(0.0, -n.settlement)),
    ]
    return {f"load_{k}": load for k, load in enumerate(loads)}


@pytest.fixture(scope="module", params=range(4))
def case(request):
    n = drawn(request.param)
    frame = gallery(n)
    material = Material(modulus=1.0, shear_modulus=1.0, expansion=1.0)
    model = Model(
        structure=frame, material=material, loads=loading(n, frame), analysis=Method(segments=4)
    )
    total = jax.device_get(solved(model))
    n.portal = frames.Portal(n.span, n.height, n.beam, n.column)
    n.reaction = dict(zip(frame.joints, total.reactions.T, strict=True))
    n.movement = dict(zip(frame.joints, total.displacements.T, strict=True))
    n.normal = dict(zip(frame.members, total.forces[0], strict=True))
    n.moment = dict(zip(frame.members, total.forces[2], strict=True))
    return n


def agree(solver, formula):
    assert_close(np.hstack(solver), np.hstack(jax.tree.leaves(formula)), 1e-7)


def portal_forces(n, name, left_top, right):
    (ax, ay, _), (bx, by, _) = n.reaction[f"{name}.0"], n.reaction[f"{name}.{right[1]}"]
    ends = n.moment[f"{name}.01"][0], n.moment[f"{name}.{left_top}"][-1]
    return [ax, -bx, ay, by, *ends, *n.moment[f"{name}.{right}"][[0, -1]]]


@pytest.mark.parametrize("feet", FEET)
def test_portals(case, feet):
    given = {name: getattr(case, name, case.point) for name in frames.PortalLoads._fields}
    loads = frames.PortalLoads(**given)
    closed = frames.portal_forces(case.portal, feet, loads, case.beam_axial, case.column_axial)
    agree(portal_forces(case, feet, "12", "45"), closed)


def test_one_foot_fixed(case):
    agree(
        portal_forces(case, "mixed", "01", "23"), frames.one_foot_fixed(case.portal, case.uniform)
    )


def test_gable(case):
    closed = frames.gable(case.portal, case.rise, case.uniform, case.strain, case.spread)
    agree([case.reaction["gable.0"][0], case.moment["gable.12"][[0, -1]]], closed)


def test_curved_and_tied_beams(case):
    n, vertical = case, {"uniform": case.uniform, "point": case.point, "position": case.position}
    others = {"arm_moment": n.point * n.arm, "wind": n.wind, "strain": n.strain, "spread": n.spread}
    agree(
        [n.reaction["curved.0"][0]],
        frames.curved_beam_thrust(n.portal, n.rise, **vertical, **others),
    )
    agree(
        [n.reaction["tied.0"][0], n.normal["tied.21"][0]],
        frames.tied_frame(n.portal, n.rise, n.tie, **vertical),
    )


@pytest.mark.parametrize("feet", FEET)
def test_pendulum_columns(case, feet):
    closed = frames.pendulum_columns(case.portal, feet, [case.position, 0.7], case.uniform)
    agree(
        [case.reaction[f"props_{feet}.{k}"][axis] for k, axis in [(0, 0), (6, 1), (7, 1)]], closed
    )


def test_two_bays(case):
    closed = frames.two_bays(case.portal, case.push)
    agree(case.moment["bays.12"][[0, -1]], closed)
    agree(-case.moment["bays.24"][[-1, 0]], closed)


def test_three_spans(case):
    n = case
    spans, bending = [n.tie, n.span, n.arm], [n.beam_axial, n.beam, n.column]
    place = n.tie + n.position * n.span
    thrust = frames.three_span_thrust(spans, bending, n.height, n.column, n.point, place)
    agree([n.reaction["legs.5"][0]], thrust)
    closed = beams.continuous_beam(
        spans, bending, n.uniform, [0, n.point, 0], n.position, [0, 0, n.settlement, 0]
    )
    moments = [n.moment[f"beam.{m}"][[0, -1]] for m in ("01", "34")]
    agree([*moments, *(n.reaction[f"beam.{k}"][1] for k in (0, 1, 3, 4))], closed)


def test_single_beams(case):
    n = case
    sag = beams.cantilever_sag(n.span, n.beam, n.point, n.uniform, n.tie)
    agree([-n.movement["cantilever.1"][1]], sag)
    agree(
        [-n.movement["simple.2"][1]],
        beams.midspan_sag(n.span, n.beam, n.uniform, n.point, n.position),
    )
    propped = beams.propped_cantilever(n.span, n.uniform)
    agree([n.reaction["propped.1"][1], n.moment["propped.01"][0]], propped)
    agree([n.moment["clamped.01"][0]], beams.clamped_end_moment(n.span, n.uniform))


@pytest.mark.parametrize(("feet", "supports"), [("pinned", "two_hinged"), ("fixed", "fixed")])
def test_any_polygon(case, feet, supports):
    n = case
    chain = polygons.Chain(*n.scatter.T, [n.beam, n.column] * 2, [n.beam_axial, n.column_axial] * 2)
    loads = {"loads": n.point * np.eye(5)[2], "pushes": n.push * np.eye(5)[1]}
    moves = {name: getattr(n, name) for name in ("strain", "spread", "settlement", "turn")}
    closed = polygons.chain_forces(chain, supports, distributed=n.uniform, **loads, **moves)
    names = [f"chain_{feet}.{a}{a + 1}" for a in range(4)]
    normal, moment = [n.normal[m][[0, -1]].mean() for m in names], [n.moment[m][0] for m in names]
    agree([n.reaction[f"chain_{feet}.0"][:2], normal, moment, n.moment[names[-1]][-1]], closed)


def test_a_determinate_truss(case):
    closed = trusses.bar_forces(case.scatter, TRUSS, np.outer(np.eye(5)[3], [0, -case.point]))
    agree([case.normal[f"truss.{a}{b}"][0] for a, b in TRUSS], closed)
