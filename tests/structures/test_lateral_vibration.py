"""Natural frequencies across the plane."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rkopt import InputError, analyse, optimise, report
from rkopt.search.validate import validate
from tests.beam_modes import BeamModel
from tests.stability import numpy_jit
from tests.vibration import assert_true_slopes, heavy, model_of

E, G = 30e9, 12.5e9
BEAM = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [10, 0]}
  supports: {A: pinned, B: roller}
  members: {beam: {from: A, to: B, section: {kind: rectangle, width: 0.1, depth: 0.6}}}
material: {modulus: 30 GPa, poisson: 0.2, unit_weight: 2500 kg/m^3}
limits: {lateral_frequency: 1.5 Hz}
"""
SIMPLE = np.pi / 2 * np.arange(1, 5) ** 2
EULER = np.pi**2 * E * 5e-5 / 100
PUSHED = BEAM + f"loads: {{push: {{kind: point, joint: B, force: [{-EULER / 2}, 0]}}}}"


@numpy_jit
def solved(model):
    analysis = analyse(model)
    (error,) = [each.size for each in analysis.errors if "frequency" in each.subject]
    return analysis.response.vibrations()["lateral_frequencies"], error


def frequencies(model):
    return solved(model)[0].frequencies


def rectangle(width, depth):
    """GJ, EI across the plane, and the mass and the polar inertia per length."""
    long, short = max(width, depth), min(width, depth)
    n = np.arange(1, 20, 2)
    series = (np.tanh(n * np.pi * long / 2 / short) / n**5).sum()
    torsion = long * short**3 / 3 * (1 - 192 * short / np.pi**5 / long * series)
    mass = 2500 * width * depth
    return G * torsion, E * depth * width**3 / 12, mass, mass * (width**2 + depth**2) / 12


def test_a_beam_on_forks_and_the_estimate_of_its_normal_force():
    vibration, error = solved(model_of(PUSHED))
    assert_allclose(vibration.frequencies, SIMPLE, rtol=1e-5)
    softened = SIMPLE * np.sqrt(1 - 0.5 / np.arange(1, 5) ** 2)
    assert_allclose(vibration.under_load, softened, rtol=1e-5)
    assert error < 2e-3


@heavy
def test_a_cantilever_bends_in_three_modes_and_then_twists():
    model = model_of(BEAM, "structure.supports.A=fixed", "structure.supports.B=null")
    torsion, _, _, polar = rectangle(0.1, 0.6)
    expected = [0.55959121, 3.506898251, 9.819416649, np.sqrt(torsion / polar) / 40]
    assert_allclose(frequencies(model), expected, rtol=1e-4)


@pytest.mark.slow
def test_second_order_counts_the_normal_force():
    model = model_of(PUSHED, "analysis.order=2")
    assert_allclose(frequencies(model), SIMPLE * np.sqrt(1 - 0.5 / np.arange(1, 5) ** 2), rtol=1e-5)
    buckled = model_of(PUSHED, "analysis.order=2", f"loads.push.force=[{-1.2 * EULER}, 0]")
    assert frequencies(buckled)[0] == 0


@pytest.mark.slow
@pytest.mark.parametrize("waves", [2, 3, 4])
def test_a_ring_by_its_arc_between_two_nodes(waves):
    """After Michell. Where the ring's mode neither moves nor twists, it is as if on a fork."""
    half = np.pi / waves / 2
    model = model_of(f"""
structure:
  kind: arch
  span: {20 * np.sin(half)}
  rise: {10 * (1 - np.cos(half))}
  axis: {{kind: circle}}
  supports: two_hinged
  lateral_supports: fork
  section: {{kind: round, depth: 0.1}}
material: {{modulus: 30 GPa, poisson: 0.2, unit_weight: 2500 kg/m^3}}
limits: {{lateral_frequency: 0.1 Hz}}
""")
    scale = np.sqrt(E * 0.1**2 / 16 / 2500) / 10**2 / (2 * np.pi)
    expected = waves * (waves**2 - 1) / np.sqrt(waves**2 + 1.2) * scale
    assert_allclose(frequencies(model)[0], expected, rtol=1e-4)


@pytest.mark.slow
def test_an_i_beam_counts_its_warping():
    area, in_plane, lateral, torsion, warping = 0.0111, 4.6e-4, 2.1e-5, 7e-7, 1.25e-6
    section = (
        f"{{kind: generic, area: {area}, inertia: {in_plane}, lateral_inertia: {lateral}, "
        f"torsion_constant: {torsion}, warping_constant: {warping}}}"
    )
    model = model_of(BEAM.replace("{kind: rectangle, width: 0.1, depth: 0.6}", section))
    polar = in_plane + lateral
    k = np.pi / 10 * np.arange(1, 3)
    bending = k**2 * np.sqrt(E * lateral / (2500 * area))
    twisting = k * np.sqrt((G * torsion + E * warping * k**2) / (2500 * polar))
    assert_allclose(frequencies(model), np.sort([*bending, *twisting]) / (2 * np.pi), rtol=1e-4)


ARCH = """
structure:
  kind: arch
  span: 40
  rise: 8
  section: {kind: rectangle, width: 0.8, depth: [0.9, 0.5]}
  bracing:
    post: {at: [0.25]}
    stay: {at: [0.6], stiffness: 900 kN/m}
material: {modulus: 30 GPa, poisson: 0.2, unit_weight: 2500 kg/m^3}
loads:
  deck: {kind: distributed, value: 9000 kg/m, through: {kind: hangers, level: 0 m}}
  cladding: {kind: distributed, value: 400 kg/m}
  lamp: {kind: point, at: 0.8, force: [0, -6000 kg], height: 1.2 m}
  mast: {kind: point, joint: crown, force: [0, -3000 kg], height: 2 m}
masses: {deck: 1, cladding: 0.5, lamp: 1, mast: 1}
limits: {lateral_frequency: 1 Hz}
"""


@heavy
def test_a_braced_arch_with_masses_above_it_and_a_deck_that_stays_still():
    def properties(along):
        torsion, bending, mass, polar = rectangle(0.8, 0.5 + 0.4 * abs(2 * along - 1))
        return torsion, bending, mass + 200 / np.hypot(1, 0.8 * (1 - 2 * along)), polar

    x = np.linspace(0, 40, 201)
    points = np.stack([x, x * (40 - x) / 50], 1)
    peer = BeamModel(across=True)
    peer.beam(points, properties)
    peer.hold(points[0], [0, 1, 2])
    peer.hold(points[-1], [0, 1, 2])
    peer.hold(points[50], [0])
    peer.spring(points[120], [9e5, 0, 0])
    peer.point_mass(points[160], 6000, np.array([[1, 1.2, 0]]))
    peer.point_mass(points[100], 3000, np.array([[1, 2, 0]]))
    assert_allclose(frequencies(model_of(ARCH)), peer.frequencies(), rtol=1e-4)


PORTAL = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [0, 5], C: [8, 6], D: [8, 0]}
  supports: {A: fixed, D: fixed}
  sections: {post: {kind: rectangle, width: 0.35, depth: 0.4}}
  members:
    left: {from: A, to: B, section: post}
    roof: {from: B, to: C, section: {kind: rectangle, width: 0.25, depth: 0.6}}
    right: {from: D, to: C, section: post}
    tie: {from: A, to: C, section: {kind: bar, area: 0.01}}
material: {modulus: 30 GPa, poisson: 0.2, unit_weight: 2500 kg/m^3}
loads:
  plant: {kind: point, member: roof, at: 0.25, force: [0, -5000 kg]}
masses: {plant: 0.7}
limits: {lateral_frequency: 1 Hz}
"""


@pytest.mark.slow
def test_a_portal_with_a_bar():
    peer = BeamModel(across=True)
    for foot, head in [([0, 0], [0, 5]), ([8, 0], [8, 6])]:
        peer.beam(np.linspace(foot, head, 41), lambda _: rectangle(0.35, 0.4))
        peer.hold(foot, [0, 1, 2])
    peer.beam(np.linspace([0, 5], [8, 6], 41), lambda _: rectangle(0.25, 0.6))
    peer.bar((0, 0), (8, 6), 0.0, 25.0)
    peer.point_mass((2, 5.25), 3500, np.eye(1, 3))
    vibration, error = solved(model_of(PORTAL))
    assert np.abs(vibration.frequencies / peer.frequencies() - 1).max() < error
    finer = model_of(PORTAL, "analysis.terms=24", "analysis.segments=24")
    assert_allclose(frequencies(finer), peer.frequencies(), rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (ARCH, ["loads.lamp.at=0.8137", "structure.bracing.post.at=[0.2637]"]),
        (PORTAL, ["analysis.order=2"]),
    ],
    ids=["arch", "portal"],
)
def test_slopes_agree_with_finite_differences(text, changes):
    """The arch's places are clear of its stations, where the mesh changes as they pass."""
    model = model_of(text, *changes)
    assert_true_slopes(model, lambda response: np.arange(4, 0, -1) @ response.lateral_frequencies)


@pytest.mark.slow
def test_too_few_terms_are_noticed_and_their_error_is_not_understated():
    vibration, error = solved(model_of(BEAM, "analysis.terms=6", "analysis.segments=6"))
    assert 2e-3 < abs(vibration.frequencies[3] / SIMPLE[3] - 1) < error


@heavy
def test_a_beam_is_sized_by_both_frequencies_and_the_report_shows_its_modes(tmp_path):
    """Each is in proportion to one size, as the beam has no mass but its own."""
    sizes = "{kind: rectangle, width: {min: 0.05, max: 0.5}, depth: {min: 0.1, max: 1}}"
    text = BEAM.replace("{kind: rectangle, width: 0.1, depth: 0.6}", sizes)
    limits = "limits={frequency: 8 Hz, lateral_frequency: [1 Hz, 9 Hz]}"
    result = optimise(model_of(text, limits))
    assert result.status == "optimal"
    per_hertz = 0.1 / SIMPLE[0]
    width, depth = (
        result.variables[f"structure.members.beam.section.{k}"] for k in ("width", "depth")
    )
    assert_allclose([width, depth], [9 / 4 * per_hertz, 8 * per_hertz], rtol=5e-4)

    report.write(tmp_path, result)
    record = json.loads((tmp_path / "result.json").read_text())
    assert_allclose(record["frequencies"][:2], [8, 32], rtol=5e-4)
    assert_allclose(record["lateral_frequencies"][:3], [2.25, 9, 20.25], rtol=5e-4)
    assert record["lateral_frequencies"] == list(result.lateral_frequencies)
    assert (tmp_path / "vibration.png").exists() and (tmp_path / "lateral_vibration.png").exists()
    assert "Frequency across the plane" in report.summary(result)


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ("{kind: t, width: 0.6, depth: 0.6, web: 0.1, flange: 0.1}", "shear centre"),
        ("{kind: generic, area: 0.06, inertia: 0.0018}", "lateral_inertia"),
    ],
)
def test_a_section_that_the_theory_does_not_cover_is_refused(section, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        validate(model_of(BEAM.replace("{kind: rectangle, width: 0.1, depth: 0.6}", section)))
    assert refusal.value.key == "limits.lateral_frequency"
