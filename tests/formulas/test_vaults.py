"""Schlüter's worked bridge, in his units: m, tonne-force, compression positive."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt.formulas import arches, funiculars, polygons, vaults
from tests.formulas.sources import assert_close, assert_gradient, figures

BRIDGE = figures("schlueter_vault")
MODEL, SLICES, CASES = BRIDGE["frame_model"], BRIDGE["slices"], BRIDGE["load_cases"]
X, HEIGHT, SECTIONS = (np.array(MODEL[key]) for key in ("x", "height", "section_nodes"))
MODULUS, HEAT = 2e6, 30 * 1.2e-5


def section(thickness):
    thickness = np.array(thickness)
    return thickness + 0.009054, thickness**3 / 12 + 0.009054 * (thickness / 2 - 0.025) ** 2


def mirrored(half):
    return np.concatenate([half, half[::-1]])


def at_nodes(slice_loads):
    loads = np.zeros(45)
    loads[1::2] = slice_loads
    return loads


AREA, INERTIA = section(MODEL["member_thickness"])
VAULT = polygons.Chain(X, HEIGHT, MODULUS * INERTIA, MODULUS * AREA)
DEAD = at_nodes(mirrored(SLICES["dead"]))


def assert_entry(ours, entry, rel=1e-4):
    assert_close(ours, entry["recomputed"], rel)
    if "printed" in entry:
        np.testing.assert_allclose(ours, entry["printed"], rtol=0, atol=entry["print_atol"])


def in_the_books_terms(forces):
    ends = np.pad(forces.normal, 1, mode="edge")
    normal, moment = (ends[1:] + ends[:-1]) / 2, np.array(forces.moment)
    area, inertia = section(MODEL["node_thickness"])
    modulus = 2 * inertia / MODEL["node_thickness"]
    top, bottom = -np.array(vaults.edge_stresses(normal, moment, area, modulus)) / 10
    centre = polygons.elastic_centre(VAULT)[1]
    return {
        "H": forces.thrust,
        "V": forces.vertical,
        "Mc": moment[0] - forces.thrust * centre + forces.vertical * 9.86,
        "N": -normal[SECTIONS],
        "M": moment[SECTIONS],
        "stress_top": top[SECTIONS],
        "stress_bottom": bottom[SECTIONS],
        "bending_stress_top": (moment / modulus / 10)[SECTIONS],
        "crown_stress_top_bottom": [top[22], bottom[22]],
        "largest_stress": np.abs([top, bottom]).max(),
    }


@pytest.mark.parametrize(
    ("case", "actions"),
    [
        ("dead", {"loads": DEAD}),
        ("dead_with_axis_on_thrust_line", {"loads": DEAD}),
        ("one_sided", {"loads": at_nodes(BRIDGE["traffic"]["one_sided"])}),
        ("full", {"loads": at_nodes(BRIDGE["traffic"]["full"])}),
        ("warming_30K", {"strain": HEAT}),
        ("right_abutment_sinks_50mm", {"settlement": 0.05}),
    ],
)
def test_load_cases(case, actions):
    axis = vaults.thrust_line(X, DEAD, 3.94).height if "thrust_line" in case else HEIGHT
    ours = in_the_books_terms(polygons.chain_forces(VAULT._replace(y=axis), **actions))
    for name, entry in CASES[case].items():
        assert_entry(ours[name], entry)


def test_influence_lines():
    lines = jax.vmap(lambda loads: polygons.chain_forces(VAULT, loads=loads))(np.eye(45))
    centre = polygons.elastic_centre(VAULT)[1]
    assert_entry(3.94 - centre, MODEL["centre_below_crown"])
    expected = BRIDGE["influence_lines"]
    centre_moment = lines.moment[:, 0] - lines.thrust * centre + lines.vertical * 9.86
    assert_entry(lines.thrust[1:22:2], expected["H"])
    assert_entry(lines.vertical[1::2], expected["V"])
    assert_entry(centre_moment[1::2], expected["Mc"])
    for kern in BRIDGE["kern_influence_lines"].values():
        free = -np.maximum(kern["x"] - X, 0) * (X[12] + 1e-9 > X)
        line = free + centre_moment - lines.thrust * kern["y"] + lines.vertical * kern["x"]
        assert_entry(line[2:43:2], kern)


def test_the_books_slice_sums():
    x = mirrored(SLICES["distance_from_crown"]) * np.repeat([-1, 1], 11)
    height = 3.94 - mirrored(SLICES["drop_below_crown"])
    area, inertia = section(mirrored(SLICES["thickness"]))
    vault, expected = (19.72, x, height, 1, MODULUS * inertia, MODULUS * area), BRIDGE["slice_sums"]
    warm = vaults.slice_sums(*vault, strain=HEAT)
    thrust = vaults.thrust_line(X, DEAD, 3.94).thrust
    assert_entry(3.94 - warm.centre, expected["centre_below_crown"])
    assert_entry(warm.thrust, expected["Ht"])
    assert_entry(thrust, expected["Hg"])
    assert_entry(-thrust * warm.shortening, expected["He"])
    for name, loads in BRIDGE["traffic"].items():
        ours = vaults.slice_sums(*vault, loads)[:3]
        assert np.array(ours) == approx([expected[name][key] for key in ("H", "V", "Mc")], rel=1e-4)


def test_three_hinges_carry_the_gap_to_the_thrust_line():
    line = vaults.thrust_line(X, DEAD, 3.94)
    assert_close(line.height, MODEL["thrust_line_height"], 1e-5)
    moments = vaults.three_hinged_moments(X, HEIGHT, DEAD)
    assert moments.max() / line.thrust == approx(0.120686, rel=1e-4)
    assert np.isfinite(vaults.thrust_line(X, 0 * DEAD, 3.94).height).all()


def test_the_axis_under_fill_is_legays():
    x = np.linspace(0, 30, 401)

    def axis(fill):
        return vaults.dead_load_axis(x, 6.0, lambda h: (2e4 + fill * (6 - h)) * 30 / 400)

    def legay(fill):
        return funiculars.legay_arch(30, 6, 2e4, 1 + fill * 6 / 2e4, x / 30)

    ours, change = jax.jvp(axis, (18e3,), (1.0,))
    expected, expected_change = jax.jvp(legay, (18e3,), (1.0,))
    assert_close(ours.height, expected.height, 1e-5)
    assert_close(change.height, expected_change.height, 1e-4)
    assert ours.thrust == approx(float(expected.thrust[0]), rel=1e-4)


def test_schaechterles_estimate_is_the_first_term_of_rib_shortening():
    span, rise, thickness = 50.0, 10.0, 0.05
    arch = arches.ParabolicArch(span, rise, bending=thickness**3 / 12, axial=thickness)
    forces = arches.uniform_load(arch, 1.0, np.array([0.5, 0]))
    thrust = span**2 / (8 * rise)
    depths = thickness * np.array([1, np.hypot(1, 4 * rise / span) ** (1 / 3)])
    expected = [forces.thrust[0] - thrust, *(6 * forces.moment / depths**2)]
    ours = vaults.rib_shortening(thrust, span, rise, thickness)
    assert np.array(ours) == approx(np.array(expected), rel=1e-4)


def test_the_middle_third_rule():
    assert np.array(vaults.kern_moments(-6.0, 0.6, 0.6 / 6)) == approx([-1.2, 0])


@pytest.mark.parametrize("supports", ["fixed", "two_hinged"])
def test_a_fine_polygon_approaches_the_parabolic_arch(supports):
    at = np.linspace(0, 1, 401)
    middles = (at[1:] + at[:-1]) / 2
    secant = np.hypot(1, 4 * 7 / 40 * (1 - 2 * middles))
    bending = 3e8 * arches.reduced_inertia(middles, 2.5, 1.5) * secant
    chain = polygons.Chain(40 * at, 28 * at * (1 - at), bending)
    arch = arches.ParabolicArch(40.0, 7.0, supports, 2.5, 1.5, 3e8)
    ours = polygons.chain_forces(
        chain,
        supports,
        loads=5e4 * (np.arange(401) == 120),
        distributed=3e3 * (middles < 0.5),
        curvature=1e-4 / secant,
        spread=0.01,
    )

    def expected(at):
        return np.sum(
            [
                arches.point_load(arch, 5e4, 0.3, at),
                arches.half_load(arch, 3e3, at),
                arches.free_strain(arch, -0.01 / 40, at, 1e-4),
            ],
            axis=0,
        )

    assert_close(ours.moment, expected(at)[3], 1e-4)
    assert_close(ours.normal, expected(middles)[2], 1e-4)


def test_an_abutment_turns():
    """Turning the whole vault is free, so turning its right end mirrors turning its left."""
    right = polygons.chain_forces(VAULT, turn=1e-3)
    left = polygons.chain_forces(VAULT, turn=-1e-3, settlement=1e-3 * 19.72)
    assert_close(left.moment[::-1], -np.array(right.moment), 1e-10)


def test_gradients_of_the_sums():
    def forces(x):
        chain = polygons.Chain(X, x[0] * HEIGHT, x[1] * VAULT.bending)
        return polygons.chain_forces(chain, loads=DEAD, strain=x[2])

    assert_gradient(forces, [1, 1, HEAT])
