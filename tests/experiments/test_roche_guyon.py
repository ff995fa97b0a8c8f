"""The main job, checked from its outline by a stiffness model that shares no code with ours."""

import numpy as np
import pytest
import roche_guyon_peer as peer

from rkopt import optimise
from rkopt.experiment import load

TONNE = 9806.65
PEER = 322.36
"""m³, by `python experiments/benchmarks/roche_guyon_peer.py`."""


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


def assert_at_its_limits_in_another_solver(result):
    table = result.outline.table()
    least, most = edge_stresses(*(table[name] for name in ("x", "y", "area", "inertia", "depth")))
    assert -least == pytest.approx(1250 * TONNE, rel=5e-3)
    assert most == pytest.approx(1.2e6, rel=1e-2)


def volume_of_outline(result):
    table = result.outline.table()
    lengths = np.hypot(np.diff(table["x"]), np.diff(table["y"]))
    return np.trapezoid(table["area"], np.cumsum([0, *lengths]))


def test_regression_pin_of_the_volume(bridge):
    assert bridge.status == "optimal"
    assert bridge.volume == pytest.approx(323.1, rel=2e-3)
    assert bridge.buckling_factor > 3


def test_the_rib_holds_its_limits_in_another_solver(bridge):
    assert_at_its_limits_in_another_solver(bridge)


def test_the_volume_is_that_of_the_outline(bridge):
    assert bridge.volume == pytest.approx(volume_of_outline(bridge), rel=5e-4)


def test_the_peer_has_the_experiments_inputs():
    model = load("roche_guyon").model
    arch, material, loads = model.structure, model.material, model.loads
    inputs = {
        "SPAN": arch.span,
        "RISE": arch.rise,
        "MODULUS": material.modulus,
        "UNIT_WEIGHT": material.unit_weight,
        "STRAIN": material.expansion * loads["season"].range,
        "DECK": loads["deck"].value,
        "LANE": loads["traffic"].value,
        "COMPRESSION": model.limits.compression,
        "TENSION": model.limits.tension,
    }
    assert {name: getattr(peer, name) for name in inputs} == pytest.approx(inputs)
    for name, bounds in peer.BOUNDS.items():
        free = getattr(arch.section, name)
        assert (free.min, free.max, free.points) == (*bounds, peer.CONTROLS)


@pytest.mark.slow
def test_the_peer_reaches_the_same_volume(bridge):
    pytest.importorskip("openseespy.opensees")
    found = peer.lightest()
    volume, _, _ = peer.analysed(peer.sizes_of(found.x))
    assert found.success
    assert volume == pytest.approx(PEER, rel=1e-4)
    # The peer limits stress at the nodes of a polygon alone, and so ends a little lighter.
    assert bridge.volume == pytest.approx(volume, rel=3e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("variant", "regression_pin"), [("jacked", 277.6), ("rise", 237.3)])
def test_the_variants_with_more_freedom(variant, regression_pin):
    result = optimise(load(f"roche_guyon_{variant}").model)
    assert result.status == "optimal"
    assert result.volume == pytest.approx(regression_pin, rel=3e-3)
    assert result.volume == pytest.approx(volume_of_outline(result), rel=5e-4)
    if variant == "rise":  # the other solver has no jacks
        assert_at_its_limits_in_another_solver(result)
