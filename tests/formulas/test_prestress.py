"""Dischinger's figures, in m and tonne-force."""

import numpy as np
from pytest import approx
from scipy.optimize import minimize

from rkopt.formulas import arches, funiculars, polygons, prestress
from tests.formulas.sources import TONNE, assert_reproduces, figures

CASES = figures("long_spans")
TIED = prestress.TiedArch(100, 15, 1e6, 4e6, 1.7e6)
THRUST = 20 * 100**2 / (8 * 15)
GIRDER = (3.4, 2.1e6 * 29.3, 2.1e6 * 10.46, 2.1e7 * 0.282)


def test_creep_brings_back_the_moment():
    change = prestress.creep_change(TIED, THRUST, 2)
    assert_reproduces({"delta_H": change, "M_crown": -15 * change}, CASES["tied_arch_creep"], 0.01)


def test_the_stroke_frees_the_arch_of_bending():
    at = np.linspace(0, 1, 401)
    chain = polygons.Chain(100 * at, 60 * at * (1 - at), 1e6, 4e6)
    stroke = prestress.jacking_stroke(TIED, THRUST, -2e-4)
    forces = polygons.chain_forces(
        chain, "two_hinged", loads=5, strain=-2e-4, spread=THRUST * 100 / 1.7e6 - stroke
    )
    assert np.abs(forces.moment).max() < 1e-6 * THRUST
    stroke, drop = prestress.jacking_at_stress(100, 15, -60 / 210e3, 2100 / 2.1e6)
    ours = {"stroke": stroke, "rise_over_crown_drop": 15 / drop}
    assert_reproduces(ours, CASES["tied_arch_jacking"])


def test_the_suspended_span():
    uniform, point = np.array(prestress.road_load(70)) / TONNE
    dead, live = 29.65 * 70**2 / 8, uniform * 70**2 / 8 + point * 70 / 4
    steel = 36 * np.pi * 5**2
    ours = {"p": uniform, "P": point, "M_g": dead, "M_p": live, "M_max": dead + live}
    ours |= {"A_s": steel, "Z": 1.9 * steel, "lever_arm": dead / 5350}
    assert_reproduces(ours, CASES["gerber_suspended_span"])

    def change(**actions):
        return prestress.parabolic_tendon_change(70, *GIRDER, **actions)

    extra = change(uniform=uniform, point=point)
    top, bottom = prestress.girder_stresses(0, change(strain=-5e-5), 3.4, 10.46, 17.78, 8.75)
    ours = {
        "X": extra,
        "tendon_share": extra * 3.4 / live,
        "stress_loss": -change(strain=-4e-4) / 2.82,
        "thermal_top": -top / 10,
        "thermal_bottom": bottom / 10,
    }
    assert_reproduces(ours, CASES["tendon_live_load_and_losses"])


def test_any_profile_agrees_with_the_parabola():
    x = np.linspace(0, 70, 401)
    moment = 6 * x * (70 - x) / 2 + 30 * np.minimum(x, 70 - x) / 2
    general = prestress.tendon_change(x, 3.4 * x * (70 - x) / 35**2, *GIRDER[1:], moment, -1e-4)
    closed = prestress.parabolic_tendon_change(70, *GIRDER, uniform=6, point=30, strain=-1e-4)
    assert general == approx(float(closed), rel=1e-4)


def test_his_table_of_stress_envelopes():
    faces = {
        "I_top": [-51.3, -19.0, 0, 1.3],
        "I_bottom": [-51.0, 26.7, 0, 7.4],
        "II_top": [-46.7, -42.3, 37.2, 0.1],
        "II_bottom": [-46.7, 43.6, -39.8, 3.6],
        "III_top": [-53.5, -2.4, 36.4, 10.1],
        "III_bottom": [-53.5, 0.3, -16.3, 1.6],
    }
    ours = {}
    for face, (dead, first, second, thermal) in faces.items():
        for factor, tag in [(1, ""), (2, "_2x")]:
            extremes = prestress.stress_envelope(dead, factor * first, factor * second, thermal)
            ours[f"{face}_min{tag}"], ours[f"{face}_max{tag}"] = extremes
    assert_reproduces(ours, CASES["stress_envelope_table_2"])


def test_the_stiffened_arch():
    dead, live, half_span, worst = prestress.stiffened_arch(100, 100 / 7, 27, 6)
    ours = {
        "H_g": dead,
        "H_g_plus_p": dead + live,
        "tie_area_needed": (dead + live) / 2.1,
        "girder_compression": 2000 * 2.4 - dead,
    }
    assert_reproduces(ours, CASES["stiffened_tied_arch"])
    hinged, at = arches.ParabolicArch(100, 100 / 7, "three_hinged"), np.linspace(0, 0.5, 201)
    assert half_span == approx(float(arches.half_load(hinged, 6, at).moment.max()))
    assert worst == approx(float(arches.lane_load(hinged, 6, at, "sag").moment.max()), rel=1e-4)


def test_prices_do_not_move_the_best_rise_of_a_tied_arch():
    concrete, steel = 600 / 1, 21000 / 60  # stress over price
    assert funiculars.best_rise_ratio(concrete, steel, steel) == approx(3**0.5 / 4)


def test_the_least_girder_of_70_m():
    def midspan(sizes):
        depth, slab = sizes
        widths, thick = np.array([11.5, 1, slab]), np.array([0.25, depth, 0.25])
        levels, areas = np.array([depth - 0.125, depth / 2, 0.125]), widths * thick
        area, centroid = areas.sum(), np.average(levels, weights=areas)
        inertia = areas @ (thick**2 / 12 + (levels - centroid) ** 2)
        dead, live = (5 + 2.4 * area) * 70**2 / 8, 5.87 * 70**2 / 8 + 27.5 * 70 / 4
        force, moduli = dead / (centroid - 0.3), inertia / np.array([depth - centroid, centroid])
        top, bottom = prestress.girder_stresses(dead + live, force, centroid - 0.3, area, *moduli)
        return area + 60 * force / 19000, area, force, np.array([1 + top / 700, -bottom / 700])

    limits = {"type": "ineq", "fun": lambda sizes: midspan(sizes)[3]}
    best = minimize(lambda s: midspan(s)[0], [4, 5], bounds=[(2, 8), (0, 11.5)], constraints=limits)
    ours = dict(
        zip(
            ["objective", "A", "Z", "h", "b"], [*midspan(best.x)[:3], *best.x.round(6)], strict=True
        )
    )
    assert_reproduces(ours, CASES["girder_optimum_70m"])
