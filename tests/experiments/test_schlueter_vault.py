import numpy as np
from pytest import approx

from rkopt import optimise
from rkopt.experiment import load
from rkopt.formulas import polygons, vaults
from tests.formulas.sources import KGF_CM2, TONNE, assert_close, figures

BRIDGE = figures("schlueter_vault")
NODES = np.array(BRIDGE["frame_model"]["x"]) + 9.86
COMPRESSION, TENSION, VOLUME = 43.9865, 30.773, 10.4182


def test_the_bridge_as_drawn_has_its_recomputed_values():
    result = optimise(load("schlueter_vault_built").model)
    response = result.analysis.response
    assert result.status == "analysed"
    assert result.volume == approx(VOLUME, rel=1e-5)
    assert result.governing["compression"].value / KGF_CM2 == approx(COMPRESSION, rel=1e-4)
    assert result.governing["tension"].value / KGF_CM2 == approx(TENSION, rel=1e-4)
    places = NODES[BRIDGE["frame_model"]["section_nodes"]] - 9.86
    stations = np.abs(response.x.ravel() - places[:, None]).argmin(1)
    for name in ("dead", "one_sided", "full"):
        ours, expected = response.cases[name], BRIDGE["load_cases"][name]
        assert ours.reactions[0, 0] / TONNE == approx(expected["H"]["recomputed"], rel=1e-4)
        assert_close(ours.forces[2].ravel()[stations] / TONNE, expected["M"]["recomputed"], 1e-4)


def section(depth):
    inertia = depth**3 / 12 + 0.009054 * (depth / 2 - 0.025) ** 2
    return depth + 0.009054, inertia, 2 * inertia / depth


def peak_stresses(axis, thickness):
    """The contest judged without the solver, by Mörsch's sums on 440 members, in t and m."""
    x = np.interp(np.arange(441) / 10, np.arange(45), NODES)
    middles, y = (x[1:] + x[:-1]) / 2, axis(x)
    secant, depth = np.hypot(1, np.diff(y) / np.diff(x)), thickness(middles)
    area, inertia, _ = section(depth)
    end_area, _, end_modulus = section(thickness(np.array([x[:-1] + 1e-9, x[1:] - 1e-9])))
    road = np.interp(
        np.minimum(middles, 19.72 - middles), NODES[1:22:2], BRIDGE["slices"]["road_height"]
    )
    dead = 2.4 * depth * secant + 1.8 * (road - axis(middles) - depth / 2 * secant)
    chain, stresses = polygons.Chain(x, y, 2e6 * inertia, 2e6 * area), []
    cases = [np.zeros(22), *BRIDGE["traffic"].values()]
    for traffic in [*cases, *(case[::-1] for case in cases)]:
        loads = np.zeros(441)
        loads[10::20] = traffic
        for strain in (-36e-5, 36e-5):
            forces = polygons.chain_forces(chain, loads=loads, distributed=dead, strain=strain)
            ends = np.array([np.array(forces.moment)[:-1], np.array(forces.moment)[1:]])
            stresses.append(vaults.edge_stresses(forces.normal, ends, end_area, end_modulus))
    return -np.min(stresses) / 10, np.max(stresses) / 10


def test_the_contest_gives_the_bridge_its_own_stresses():
    model = BRIDGE["frame_model"]
    peaks = peak_stresses(
        lambda x: np.interp(x, NODES, model["height"]),
        lambda x: np.array(model["member_thickness"])[np.searchsorted(NODES, x) - 1],
    )
    assert peaks == approx((COMPRESSION, TENSION), rel=5e-3)


def test_the_redesign_is_lighter_at_no_more_stress():
    model = load("schlueter_vault").model
    # The buckling limit is far from active, and is slow to compile.
    result = optimise(model.replace(limits=model.limits.replace(buckling=None)))
    assert result.buckling_factor > 4 * model.limits.buckling
    x, y, depth = (result.outline.columns[key][0] for key in ("x", "y", "depth"))
    assert result.status == "optimal"
    assert result.volume == approx(5.815, rel=3e-3)  # a regression pin
    compression, tension = peak_stresses(
        lambda at: np.interp(at, x, y), lambda at: np.interp(at, x, depth)
    )
    assert compression == approx(COMPRESSION, rel=2e-3)
    assert tension < TENSION
