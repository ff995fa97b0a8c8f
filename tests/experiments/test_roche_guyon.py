"""The main job, checked from its outline by a stiffness model that shares no code with ours."""

import numpy as np
import pytest

from rkopt import optimise
from rkopt.experiment import load

TONNE = 9806.65
PEER = 327.0
"""m³, by SLSQP over OpenSeesPy, with six values a size."""


@pytest.fixture(scope="module")
def bridge():
    return optimise(load("roche_guyon").model)


def edge_stresses(x, y, area, inertia, depth):
    """The least and the greatest stress in a polygon of prismatic members, both ends fixed."""
    modulus, count = 2.2e6 * TONNE, len(x)
    stiffness, heat, members = np.zeros((3 * count,) * 2), np.zeros(3 * count), []
    weight, plan = np.zeros(count), np.zeros(count)
    for k, (dx, dy) in enumerate(zip(np.diff(x), np.diff(y), strict=True)):
        length, own = np.hypot(dx, dy), np.s_[3 * k : 3 * k + 6]
        (c, s), (a, i) = (dx / length, dy / length), (v[k : k + 2].mean() for v in (area, inertia))
        turn = np.array([-s, c, 0, s, -c, 0]) / length
        strains = np.array([[-c, -s, 0, c, s, 0], turn + np.eye(6)[2], turn + np.eye(6)[5]])
        basic = modulus / length * np.array([[a, 0, 0], [0, 4 * i, 2 * i], [0, 2 * i, 4 * i]])
        stiffness[own, own] += strains.T @ basic @ strains
        heat[own] += strains[0] * (locked := modulus * a * 1.1e-5 * 25)
        weight[k : k + 2] += 2.5 * TONNE * a * length / 2
        plan[k : k + 2] += dx / 2
        members.append((own, basic @ strains, locked))
    loads = np.c_[-np.eye(3 * count)[:, 1::3], heat]
    moved = np.zeros(loads.shape)
    moved[3:-3] = np.linalg.solve(stiffness[3:-3, 3:-3], loads[3:-3])
    lines = []
    for k, (own, response, locked) in enumerate(members):
        normal, *moments = response @ moved[own]
        normal[-1] -= locked
        for node, moment in zip((k, k + 1), moments, strict=True):
            bending = moment * depth[node] / (2 * inertia[node])
            lines += [normal / area[node] + bending, normal / area[node] - bending]
    lines, season = np.array(lines)[:, :-1], np.abs(np.array(lines)[:, -1])
    dead, lane = lines @ (weight + 4.6 * TONNE * plan), lines * 2 * TONNE * plan
    return (dead + lane.clip(max=0).sum(1) - season).min(), (
        dead + lane.clip(0).sum(1) + season
    ).max()


def test_the_rib_is_no_heavier_than_the_peers_and_lighter_than_the_bridge(bridge):
    assert bridge.status == "optimal"
    assert bridge.volume == pytest.approx(323.1, rel=2e-3)
    assert bridge.volume < PEER
    assert bridge.volume / 169.4 < 2.23  # the mean area as built, along an axis of 169.4 m
    assert bridge.buckling_factor > 3


def test_the_rib_holds_its_limits_in_another_solver(bridge):
    table = bridge.outline.table()
    least, most = edge_stresses(*(table[name] for name in ("x", "y", "area", "inertia", "depth")))
    assert -least == pytest.approx(1250 * TONNE, rel=5e-3)
    assert most == pytest.approx(1.2e6, rel=1e-2)


@pytest.mark.slow
@pytest.mark.parametrize(("variant", "volume"), [("jacked", 277.6), ("rise", 237.3)])
def test_more_freedom_needs_less_concrete(bridge, variant, volume):
    result = optimise(load(f"roche_guyon_{variant}").model)
    assert result.status == "optimal"
    assert result.volume == pytest.approx(volume, rel=3e-3)
    assert result.volume < bridge.volume
