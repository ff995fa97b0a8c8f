"""Natural frequencies in the plane."""

from itertools import pairwise

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.optimize import brentq

from rkopt import InputError, Limits, analyse, optimise, sweep
from rkopt.experiment import load
from rkopt.parameters.choices import Free, substitute
from rkopt.search.validate import validate
from tests.beam_modes import BeamModel
from tests.stability import numpy_jit
from tests.vibration import assert_true_slopes, heavy, model_of

G = 9.80665
BEAM = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [10, 0]}
  supports: {A: pinned, B: roller}
  members: {beam: {from: A, to: B, section: {kind: rectangle, width: 0.6, depth: 0.1}}}
material: {modulus: 30 GPa, unit_weight: 2500 kg/m^3}
limits: {frequency: 1.5 Hz}
"""
BENDING, PER_METRE = 1.5e6, 150.0
SIMPLE = np.pi / 200 * np.sqrt(BENDING / PER_METRE) * np.arange(1, 5) ** 2
EULER = np.pi**2 * BENDING / 100
LADEN = (
    BEAM
    + """
loads:
  even: {kind: distributed, value: 150 kg/m, factor: 2}
  crowd: {kind: lane, value: 300 kg/m}
  lump: {kind: point, at: 0.5, force: [0, -900 kg]}
masses: {even: 0, crowd: 0, lump: 0}
analysis: {segments: 12}
"""
)
TEN_BAR_AREAS = [35.13223, 14.71431, 35.13224, 14.71431, 0.645, 4.55894, 23.70088, 23.70088]
TEN_BAR_AREAS += [12.41792, 12.41793]
"""In cm²: the optimum by SLSQP on a stiffness model, with the data of Issa, Pereira and Cunha."""


@numpy_jit
def frequencies(model):
    return analyse(model).response.frequencies


@pytest.mark.parametrize(
    ("shares", "per_metre"),
    [([], 150), (["masses.even=1"], 450), (["masses.even=0.5", "masses.crowd=0.3"], 390)],
)
def test_a_simple_beam_with_the_mass_of_its_loads(shares, per_metre):
    expected = SIMPLE * np.sqrt(PER_METRE / per_metre)
    assert_allclose(frequencies(model_of(LADEN, *shares)), expected, rtol=1e-5)


@pytest.mark.parametrize("at", [0.5, 0.31, 0.02])
def test_one_mass_on_a_weightless_beam_has_two_modes_and_no_more(at):
    found = frequencies(
        model_of(LADEN, "material.unit_weight=0", "masses.lump=1", f"loads.lump.at={at}")
    )
    left, right = 10 * at, 10 - 10 * at
    stiffnesses = np.array([3 * BENDING * 10 / (left * right) ** 2, 30e9 * 0.06 / left])
    assert_allclose(found[:2], np.sqrt(stiffnesses / 900) / (2 * np.pi), rtol=1e-8)
    assert np.isinf(found[2:]).all()


@pytest.mark.parametrize("at", [0.0, 0.3, 1.0])
def test_a_concentrated_mass_within_a_member_or_at_its_end(at):
    peer = BeamModel()
    peer.beam(np.linspace([0, 0], [10, 0], 41), lambda _: (1.8e9, BENDING, PER_METRE))
    peer.hold((0, 0), [0, 1])
    peer.hold((10, 0), [1])
    peer.point_mass((10 * at, 0), 900, np.eye(2, 3))
    found = frequencies(model_of(LADEN, "masses.lump=1", f"loads.lump.at={at}"))
    assert_allclose(found, peer.frequencies(), rtol=1e-4)


def ten_bar(areas=TEN_BAR_AREAS):
    model = load("ten_bar_frequencies").model
    return substitute(model, Free, lambda key, _: 1e-4 * areas[int(key.split(".")[2]) - 1])


def test_bars_have_consistent_mass_in_both_directions():
    found = frequencies(ten_bar())
    assert_allclose(found, [7.0, 16.19127, 20.0, 20.0], rtol=1e-6)


@heavy
def test_the_ten_bar_truss_reaches_its_optimum_where_two_modes_meet():
    result = optimise(load("ten_bar_frequencies").model)
    assert (result.status, result.active, result.warnings) == ("optimal", ("frequency",), ())
    assert result.objective == approx(524.4508, rel=2e-5)
    assert_allclose(result.frequencies, [7.0, 16.19127, 20.0, 20.0], rtol=1e-4)
    assert np.isfinite(result.starts).all()


@pytest.mark.slow
def test_the_limit_can_be_swept_and_the_frequencies_mapped():
    sized = BEAM.replace("depth: 0.1", "depth: {min: 0.05, max: 1}")
    swept = sweep(model_of(sized, "limits.frequency={values: [2 Hz, 4 Hz, 8 Hz]}"))
    assert_allclose(swept.volume, 0.6 * np.array([2, 4, 8]) / SIMPLE[0], rtol=5e-4)
    assert_allclose(swept.columns()["utilisation.frequency"], 1, rtol=5e-4)

    model = model_of(BEAM).updated(limits=Limits(frequency=[1, 2]))

    def first(modulus):
        stiffer = model.updated(material=model.material.updated(modulus=modulus))
        return analyse(stiffer).response.frequencies[0]

    assert_allclose(jax.jit(jax.vmap(first))(np.array([3e10, 12e10])), SIMPLE[0] * np.array([1, 2]))


@pytest.mark.slow
def test_a_cantilever():
    roots = [brentq(lambda x: np.cos(x) * np.cosh(x) + 1, k, k + 2) for k in (1, 4, 7, 10)]
    model = model_of(BEAM, "structure.supports.A=fixed", "structure.supports.B=null")
    assert_allclose(frequencies(model), np.square(roots) * SIMPLE[0] / np.pi**2, rtol=1e-6)


@pytest.mark.slow
def test_a_free_ring_has_double_roots():
    """After Hoppe. Springs that are all but slack stand in for no supports."""
    quarters = "\n".join(
        f"    {a}{b}: {{from: {a}, to: {b}, section: rod, rise: {10 - 50**0.5}, axis: circle}}"
        for a, b in pairwise("WNESW")
    ).replace("axis: circle", "axis: {kind: circle}")
    model = model_of(f"""
structure:
  kind: frame
  joints: {{W: [-10, 0], N: [0, 10], E: [10, 0], S: [0, -10]}}
  supports: {{W: &slack {{kind: spring, x: 0.01 N/m, y: 0.01 N/m}}, E: *slack}}
  sections: {{rod: {{kind: round, depth: 0.1}}}}
  members:
{quarters}
material: {{modulus: 30 GPa, unit_weight: 2500 kg/m^3}}
limits: {{frequency: {[1e-4] * 9}}}
""")
    n = np.repeat([2, 3, 4], 2)
    scale = np.sqrt(30e9 * 0.1**2 / 16 / 2500) / 10**2 / (2 * np.pi)
    assert_allclose(frequencies(model)[3:], n * (n**2 - 1) / np.sqrt(n**2 + 1) * scale, rtol=1e-4)


PUSHED = BEAM + f"loads: {{push: {{kind: point, joint: B, force: [{-EULER / 2}, 0]}}}}"


@heavy
@pytest.mark.parametrize("of_euler", [0.5, -3.0])
def test_second_order_counts_the_normal_force(of_euler):
    model = model_of(PUSHED, "analysis.order=2", f"loads.push.force=[{-of_euler * EULER}, 0]")
    expected = SIMPLE * np.sqrt(1 - of_euler / np.arange(1, 5) ** 2)
    assert_allclose(frequencies(model), expected, rtol=1e-5)


@heavy
def test_a_beam_that_has_buckled_has_no_frequency():
    model = model_of(PUSHED, "analysis.order=2", f"loads.push.force=[{-1.2 * EULER}, 0]")
    assert frequencies(model)[0] == 0


@heavy
def test_first_order_warns_if_the_normal_force_would_break_the_limit():
    result = optimise(model_of(PUSHED))
    assert result.status == "analysed"
    assert result.frequencies[0] == approx(SIMPLE[0], rel=1e-6)
    assert any("from 1.57 Hz to about 1.11 Hz" in warning for warning in result.warnings)
    assert not any("Hz" in w for w in optimise(model_of(PUSHED, "limits.frequency=1.1")).warnings)

    failing = optimise(model_of(PUSHED, "limits.frequency=2"))
    assert failing.status == "violated"
    assert "frequency is 1.571 Hz against a limit of 2 Hz" in failing.message


ARCH = """
structure:
  kind: arch
  span: 40
  rise: 8
  supports: two_hinged
  section: {kind: rectangle, width: 1, depth: [0.9, 0.5]}
material: {modulus: 30 GPa, unit_weight: 2500 kg/m^3}
loads:
  deck: {kind: distributed, value: 2000 kg/m}
masses: {deck: 0.8}
"""


@heavy
def test_an_arch_that_is_checked_by_halves_keeps_its_antisymmetric_modes():
    def properties(along):
        depth = 0.5 + 0.4 * abs(2 * along - 1)
        cos = 1 / np.hypot(1, 0.8 * (1 - 2 * along))
        return 30e9 * depth, 30e9 * depth**3 / 12, 2500 * depth + 1600 * cos

    x = np.linspace(0, 40, 201)
    peer = BeamModel()
    peer.beam(np.stack([x, x * (40 - x) / 50], 1), properties)
    peer.hold((0, 0), [0, 1])
    peer.hold((40, 0), [0, 1])
    assert_allclose(frequencies(model_of(ARCH)), peer.frequencies(), rtol=1e-4)


PORTAL = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [0, 5], C: [8, 6], D: [8, 0], E: [12, 3]}
  supports: {A: fixed, D: {kind: spring, x: rigid, y: 50 MN/m, rotation: 8 MN*m/rad}}
  sections: {post: {kind: generic, area: 0.02, inertia: 4e-5}, rod: {kind: bar, area: 0.004}}
  members:
    left: {from: A, to: B, section: post}
    roof: {from: B, to: C, section: {kind: generic, area: 0.03, inertia: 3e-4}}
    right: {from: D, to: C, section: post}
    upper: {from: C, to: E, section: rod}
    lower: {from: D, to: E, section: rod}
material: {modulus: 200 GPa, unit_weight: 7850 kg/m^3}
loads:
  plant: {kind: weights, member: roof, values: [9000 kg, 4000 kg], at: [0.25, 0.6]}
  sign: {kind: point, joint: E, force: [0, -1500 kg]}
  lamp: {kind: point, member: upper, at: 1, force: [0, -500 kg]}
masses: {plant: 1, sign: 1, lamp: 1}
limits: {frequency: 1 Hz}
"""


PLANT = {(2, 5.25): 9000, (4.8, 5.6): 4000}


def portal():
    """Without its loads."""
    peer = BeamModel()
    for start, end in [([0, 0], [0, 5]), ([8, 0], [8, 6])]:
        peer.beam(np.linspace(start, end, 21), lambda _: (4e9, 8e6, 157.0))
    peer.beam(np.linspace([0, 5], [8, 6], 21), lambda _: (6e9, 6e7, 235.5))
    peer.bar((8, 6), (12, 3), 8e8, 31.4)
    peer.bar((8, 0), (12, 3), 8e8, 31.4)
    peer.hold((0, 0), [0, 1, 2])
    peer.hold((8, 0), [0])
    peer.spring((8, 0), [0, 50e6, 8e6])
    return peer


@pytest.mark.parametrize("order", [pytest.param(1, marks=pytest.mark.guard), 2])
@pytest.mark.slow
def test_a_frame_with_bars_springs_and_weights(order):
    peer = portal()
    masses = PLANT | {(12, 3): 2000}
    for point, mass in masses.items():
        peer.point_mass(point, mass, np.eye(2, 3))
    standing = [(point, (0, -G * mass)) for point, mass in masses.items() if order == 2]
    found = frequencies(model_of(PORTAL, f"analysis.order={order}"))
    assert_allclose(found, peer.frequencies(loads=standing), rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("attached", "motions"),
    [
        ("height=1.5", [[1, 0, -1.5], [0, 1, 0]]),
        ("through={kind: hangers, level: 1 m}", [[0, 1, 0]]),
    ],
)
def test_a_mass_may_stand_off_the_axis_or_only_rise_and_fall(attached, motions):
    peer = portal()
    peer.point_mass((12, 3), 2000, np.eye(2, 3))
    for point, mass in PLANT.items():
        peer.point_mass(point, mass, np.array(motions))
    found = frequencies(model_of(PORTAL, f"loads.plant.{attached}"))
    assert_allclose(found, peer.frequencies(), rtol=5e-4)


FOOTBRIDGE = """
structure:
  kind: tied_arch
  span: 60 m
  rise: {min: 6 m, max: 14 m}
  panels: 12
  rib: &box
    kind: box
    width: {min: 150 mm, max: 600 mm}
    depth: {min: 150 mm, max: 900 mm}
    web: {min: 6 mm, max: 30 mm}
    flange: {min: 6 mm, max: 30 mm}
  deck: *box
  hanger: {kind: bar, area: {min: 3 cm^2, max: 30 cm^2}}
material: s355
loads:
  own: {kind: self_weight}
  decking: {kind: distributed, members: [deck], value: 5 kN/m}
  crowd: {kind: lane, members: [deck], value: 10 kN/m}
combinations:
  ultimate: {own: [1, 1.35], decking: [1, 1.35], crowd: 1.35}
  service: {crowd: 1}
masses: {decking: 1, crowd: 0.3}
limits:
  compression: 355 MPa
  tension: 355 MPa
  buckling: 3
  frequency: 2 Hz
  combinations: [ultimate]
  parts:
    sag: {members: [deck], displacement: 150 mm, combinations: [service]}
objective: mass
"""


@pytest.mark.slow
def test_a_footbridge_is_sized_by_its_frequency_and_beam_elements_agree():
    result = optimise(model_of(FOOTBRIDGE))
    assert result.status == "optimal"
    assert "frequency" in result.active
    bridge, steel = result.design.structure, result.design.material
    density = steel.unit_weight / G

    x = np.linspace(0, 60, 13)
    rib = np.stack([x, bridge.rise * x * (60 - x) / 900], 1)
    deck = rib * [1, 0]
    peer = BeamModel()
    for points, box, carried in [(rib, bridge.rib, 0.0), (deck, bridge.deck, 8e3 / G)]:
        width, depth = box.width - 2 * box.web, box.depth - 2 * box.flange
        area = box.width * box.depth - width * depth
        inertia = (box.width * box.depth**3 - width * depth**3) / 12
        properties = steel.modulus * area, steel.modulus * inertia, density * area + carried
        for start, end in pairwise(points):
            peer.beam(np.linspace(start, end, 5), lambda _, own=properties: own)
    for foot, head in zip(deck[1:-1], rib[1:-1], strict=True):
        peer.bar(foot, head, steel.modulus * bridge.hanger.area, density * bridge.hanger.area)
    peer.hold(deck[0], [0, 1])
    peer.hold(deck[-1], [1])
    assert_allclose(result.frequencies, peer.frequencies(), rtol=1e-4)
    assert result.frequencies[0] == approx(2, rel=1e-3)


@pytest.mark.slow
def test_it_is_the_finished_structure_that_vibrates():
    propped = [
        "structure.joints.C=[10, -3]",
        "structure.supports.C=fixed",
        "structure.members.prop={from: C, to: B, section: {kind: round, depth: 0.5}}",
        "structure.stages={cast: {}, struck: {remove: [prop]}}",
    ]
    assert_allclose(frequencies(model_of(BEAM, *propped)), SIMPLE, rtol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("order", [pytest.param(1, marks=pytest.mark.guard), 2])
def test_slopes_agree_with_finite_differences(order):
    model = model_of(PORTAL, "loads.lamp.at=0.6", f"analysis.order={order}")
    assert_true_slopes(
        model, lambda response: (response.frequencies ** np.arange(1, 5) ** -1.0).sum()
    )


@pytest.mark.slow
def test_the_slopes_of_a_repeated_root_have_the_right_sum():
    assert_true_slopes(ten_bar(), lambda response: response.frequencies[2:].sum(), rtol=1e-4)


@pytest.mark.slow
def test_a_second_derivative_is_refused():
    model = ten_bar()

    def first(modulus):
        stiffer = model.updated(material=model.material.updated(modulus=modulus))
        return analyse(stiffer).response.frequencies[0]

    with pytest.raises(TypeError, match="first derivatives only"):
        jax.eval_shape(jax.hessian(first), 7e10)


@pytest.mark.slow
def test_too_few_terms_are_noticed_and_their_error_is_not_understated():
    model = model_of(BEAM, "analysis.terms=6", "analysis.segments=6")
    rough = numpy_jit(analyse)(model)
    (error,) = [each for each in rough.errors if "frequency" in each.subject]
    true_error = rough.response.frequencies[3] / SIMPLE[3] - 1
    assert not rough.resolved
    assert 0.01 < true_error < error.size


@pytest.mark.parametrize(
    ("change", "key", "cause"),
    [
        ("masses.evn=1", "masses.evn", "even"),
        ("masses.even=-0.1", "masses.even", "negative"),
        ("masses.even=30", "masses.even", "more than 1"),
        ("loads.even.direction=normal", "masses.even", "no mass"),
        ("loads.even.factor=-1", "masses.even", "upward"),
        ("loads.even.value=[1 kN/m, -1 kN/m]", "masses.even", "upward"),
        ("loads.lump.force=[1 kN, 0]", "masses.lump", "no downward part"),
        ("loads.lump.force=[0, 1 kN]", "masses.lump", "upward"),
        ("material.unit_weight=null", "material.unit_weight", "limits.frequency needs it"),
        ("material.unit_weight=0", "limits.frequency", "nothing has a mass"),
        ("limits.frequency=[3 Hz, 2 Hz]", "limits.frequency", "cannot fall"),
        ("limits.frequency=[]", "limits.frequency", "1 to 20 modes"),
        ("limits.frequency=0", "limits.frequency", "more than zero"),
        ("limits.frequency=3 m", "limits.frequency", "a frequency"),
    ],
)
def test_bad_input_is_refused_by_name(change, key, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        validate(model_of(LADEN, change))
    assert refusal.value.key == key


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ("{kind: train, axles: [9 kN]}", "no one place"),
        ("{kind: settlement, joint: A, move: [0, -0.01]}", "no weight"),
        ("{kind: self_weight}", "always vibrates"),
    ],
)
def test_some_kinds_of_load_have_no_mass_to_share(other, cause):
    with pytest.raises(InputError, match=cause):
        validate(model_of(BEAM + f"loads: {{other: {other}}}\nmasses: {{other: 0.5}}"))


def test_a_shell_refuses_masses():
    with pytest.raises(InputError, match="masses: does not apply"):
        validate(load("dome", ["masses={own: 1}"]).model)


def test_a_weight_that_stays_on_and_has_no_mass_gets_a_warning():
    def warnings(*changes):
        model = model_of(LADEN, *changes)
        return " ".join(model.structure.caveats(model).warnings)

    assert not warnings("masses.crowd=null")
    assert "leave out the mass of `even`" in warnings("masses.even=null")
