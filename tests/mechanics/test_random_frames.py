"""Seeded random frames, against PyNite and against the laws that any frame obeys."""

from itertools import combinations

import jax
import numpy as np
import pytest
from Pynite import FEModel3D

from rkopt import Distributed, Frame, Generic, Material, Member, Point, Settlement
from tests.frames import close, solve

MODULUS = 3e10
JOINTS = 8


def random_model(layout, seed):
    """A braced ring with branches. Models of one `layout` share a compilation."""
    choose, draw = np.random.default_rng(layout), np.random.default_rng([layout, seed]).uniform
    grid = np.array([(3.0 * (k % 4), 3.0 * (k // 4)) for k in range(JOINTS)])
    joints = {str(k): point for k, point in enumerate(grid + draw(-1, 1, grid.shape))}
    tree = [(int(choose.integers(k)), k) for k in range(1, JOINTS)]
    others = [pair for pair in combinations(range(JOINTS), 2) if pair not in tree]
    hinges = [()] * len(tree) + [(), ("from",), ("to",), ("from", "to")]
    pairs = [*tree, *choose.permutation(others)[:4]]
    members = {
        f"m{k}": Member(
            from_=str(start),
            to=str(end),
            hinges=hinges[k],
            section=Generic(area=draw(0.01, 0.3), inertia=draw(1e-4, 1e-2)),
        )
        for k, (start, end) in enumerate(map(choose.permutation, pairs))
    }
    supports = dict(
        zip(map(str, choose.permutation(JOINTS)), ["fixed", "pinned", "roller"], strict=False)
    )
    loads = {
        "a": Point(joint="5", force=draw(-1e4, 1e4, 2), moment=draw(-1e4, 1e4)),
        "b": Point(joint="6", force=draw(-1e4, 1e4, 2), moment=draw(-1e4, 1e4)),
        "within": Point(member="m8", at=draw(), force=draw(-1e4, 1e4, 2), moment=draw(-1e4, 1e4)),
        "sink": Settlement(joint=next(iter(supports)), move=draw(-1e-4, 1e-4, 2)),
    }
    for direction, listed in {"up": ["m1", "m9", "m10"], "right": ["m1", "m7"]}.items():
        loads[direction] = Distributed(
            members=listed,
            value=draw(-1e4, 1e4, 2),
            direction=direction,
            per="length",
            between=np.sort(draw(size=2)),
        )
    return Frame(joints=joints, supports=supports, members=members), loads


def solve_random(frame, loads):
    return solve(frame, Material(modulus=MODULUS), **loads)


def pynite(frame, loads):
    peer = FEModel3D()
    peer.add_material("concrete", MODULUS, MODULUS / 2.4, 0.2, 0)
    for name, (x, y) in frame.joints.items():
        peer.add_node(name, x, y, 0)
        held = (
            [hold is not None for hold in frame.supports[name].stiffnesses()]
            if name in frame.supports
            else [False] * 3
        )
        peer.def_support(name, *held[:2], True, True, True, held[2])
    for name, member in frame.members.items():
        peer.add_section(name, member.section.area, 1.0, member.section.inertia, 1.0)
        peer.add_member(name, member.from_, member.to, "concrete", name)
        peer.def_releases(name, Rzi="from" in member.hinges, Rzj="to" in member.hinges)
    for load in loads.values():
        if isinstance(load, Settlement):
            for direction, move in zip(["DX", "DY"], load.move, strict=True):
                peer.def_node_disp(load.joint, direction, move)
        elif isinstance(load, Distributed):
            for name in load.members:
                direction = "FY" if load.direction == "up" else "FX"
                stretch = load.between * peer.members[name].L()
                peer.add_member_dist_load(name, direction, *load.value.through, *stretch)
        else:
            for direction, value in zip(
                ["FX", "FY", "MZ"], [*load.force, load.moment], strict=True
            ):
                if load.at is None:
                    peer.add_node_load(load.joint, direction, value)
                else:
                    place = load.at * peer.members[load.member].L()
                    peer.add_member_pt_load(load.member, direction, value, place)
    peer.analyze_linear(check_stability=False, sparse=False)
    return peer


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("layout", range(3))
def test_pynite_agrees(layout, seed):
    frame, loads = random_model(layout, seed)
    ours, peer = solve_random(frame, loads)["total"], pynite(frame, loads)

    def at_nodes(*names):
        return [[getattr(node, n)["Combo 1"] for node in peer.nodes.values()] for n in names]

    close(ours.displacements, at_nodes("DX", "DY", "RZ"), 1e-8)
    close(ours.reactions, at_nodes("RxnFX", "RxnFY", "RxnMZ"), 1e-8)
    ends = [(member, x) for member in peer.members.values() for x in (0, member.L())]
    close(ours.forces[0][:, [0, -1]].ravel(), [-m.axial(x) for m, x in ends], 1e-8)
    # PyNite turns a member's z axis over to keep its y axis upward.
    moments = [-m.moment("Mz", x) * m.T()[2, 2] for m, x in ends]
    close(ours.forces[2][:, [0, -1]].ravel(), moments, 1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_equilibrium_reciprocity_and_a_far_origin(seed):
    frame, loads = random_model(0, seed)
    cases, (x, y) = solve_random(frame, loads), np.array(list(frame.joints.values())).T

    def applied(name):
        forces = np.zeros((3, JOINTS))
        forces[:, int(loads[name].joint)] = [*loads[name].force, loads[name].moment]
        return forces

    fx, fy, moment = applied("a") + cases["a"].reactions + cases["sink"].reactions
    close(np.array([fx, fy, moment + x * fy - y * fx]).sum(1) / 1e4, 0.0)
    work = [np.sum(applied(p) * cases[q].displacements) for p, q in ("ab", "ba")]
    close(*work)
    far = frame.replace(joints={name: point + 1e6 for name, point in frame.joints.items()})
    close(solve_random(far, loads)["total"].forces, cases["total"].forces, 1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_a_scale_model_moves_in_proportion(seed):
    frame, loads = random_model(0, seed)

    def scaled(section):
        return Generic(area=section.area * 3**2, inertia=section.inertia * 3**4)

    larger = frame.replace(
        joints=jax.tree.map(lambda point: 3 * point, frame.joints),
        members={k: m.replace(section=scaled(m.section)) for k, m in frame.members.items()},
    )
    more = loads | {"up": loads["up"].replace(factor=3.0)}
    model, prototype = solve_random(frame, loads)["up"], solve_random(larger, more)["up"]
    close(prototype.displacements, model.displacements * [[3], [3], [1]])
