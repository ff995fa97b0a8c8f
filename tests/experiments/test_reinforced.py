"""The concrete optima, checked again by structuralcodes, and Load Model 1 by PyCBA."""

import jax
import jax.numpy as jnp
import numpy as np
import pycba
import pytest
from pytest import approx

from experiments import oengo_charts
from rkopt import Limits, Sqp, Swept, analyse, optimise, sweep
from rkopt.experiment import load, loads
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.mesh import Mesh
from rkopt.sections import utilisation
from tests.sections import peer

# Searching with this limit takes long to compile, so the tests show that it holds without.
NO_BUCKLING = ["~limits.buckling"]


@jax.jit
def corners(design):
    """The sections at the stations, and [3, situations, corners, members, stations] of forces.

    The corners are found from many fixed directions, with no help from the checks.
    """
    situations = design.structure.solve(design, Mesh(16).refined()).solved.situations
    frame = situations[0].envelope.frame
    angles = np.linspace(0, 2 * np.pi, 36, endpoint=False)
    at_stations, rows = frame.members.at_stations, frame.rows
    depth = at_stations(frame.properties.depth)
    ways = [(np.cos(angle) / 2, 0, np.sin(angle)) for angle in angles] + [(0, 1, 0), (0, -1, 0)]
    ways += [(0.4, shift, sense) for shift in (-1, -0.5, 0.5, 1) for sense in (1, -1)]
    weights = np.array(ways).T[..., None, None] * jnp.stack([depth, depth, depth**0])[:, None]
    gauge = LinearResponse(weights, rows)
    ultimate = [s for s in situations if s.combination != "characteristic"]
    forces = jnp.stack([s.envelope.concomitant(gauge, s.factors) for s in ultimate], axis=1)
    forces = forces.at[2].add(forces[0] * (at_stations(frame.properties.top) - depth / 2))
    section = frame.groups[0].section
    names = ("width", "depth", "cover", "top_steel", "bottom_steel", "stirrups")
    return section.updated(**{name: at_stations(frame.size(name)) for name in names}), forces


def added_tension(section, shear, greatest_shear):
    """0.5 V cot θ, at the steepest angle at which the stirrups carry the greatest V."""
    lever = np.minimum(0.9 * (section.depth - section.cover), section.depth - 2 * section.cover)
    cotangent = greatest_shear / (section.stirrups * lever * 500e6 / 1.15)
    return 0.5 * abs(shear) * cotangent.clip(1, 2.5)


def with_added_tension(sections, normal, shear, moment):
    """N and M as they are, and with that tension in the bottom bars, and in the top bars."""
    found = [(normal, moment)]
    uncapped = added_tension(sections, shear, abs(shear).max(axis=1, keepdims=True))
    for sense in (1, -1):
        greatest = (sense * moment).max(axis=(1, 3), keepdims=True)
        most = (greatest - sense * moment) / (sections.depth - sections.cover)
        tension = np.minimum(uncapped, most)
        to_bars = sense * (sections.depth / 2 - sections.cover)
        found.append((normal + tension, moment + tension * to_bars))
    return np.concatenate(found, axis=1)


def recheck(result):
    """The highest utilisation in bending, with the tension from shear, and in shear.

    Our own solver picks the worst corner at each station, and structuralcodes judges it.
    """
    design = result.design
    sections, forces = jax.tree.map(np.asarray, corners(design))
    code, grade = design.limits.check, design.material.strength
    stations = forces.shape[-2:]
    pulled, bent = with_added_tension(sections, *forces).reshape(2, -1, *stations)
    normal, shear, moment = forces.reshape(3, -1, *stations)
    laws = code.laws(design.material, design.reinforcement)
    ours = np.asarray(utilisation(sections, laws, pulled, bent))
    # The check bounds the added tension by envelopes, which may read a little above any corner.
    assert -3e-3 < result.utilisation["bending"] - ours.max() < 5e-3
    found = []
    highest = np.unravel_index(ours.max(0).argmax(), stations)
    for place in [highest, *list(np.ndindex(stations))[::5]]:
        section = jax.tree.map(lambda size, place=place: float(size[place]), sections)
        worst = (ours[(..., *place)].argmax(), *place)
        bending = 0.0
        if ours[worst] > 0.8:
            other = peer.calculator(section, grade, code.alpha_cc)
            bending = bent[worst] / peer.moment_capacity(other, pulled[worst], bent[worst] < 0)
        cut = (abs(shear[(..., *place)]).argmax(), *place)
        at_hinge = abs(moment[cut]) < 0.02 * abs(shear[cut])
        resistance = max(
            peer.shear_resistance(section, grade, normal[cut], hogging, code.alpha_cc)
            for hogging in ((False, True) if at_hinge else (moment[cut] < 0,))
        )
        found.append((bending, abs(shear[cut]) / resistance))
    return np.max(found, axis=0)


def total(result, measure):
    return sum(amounts[measure] for amounts in result.quantities.values())


@pytest.mark.slow
@pytest.mark.guard
def test_the_portal_for_least_cost_and_for_least_carbon():
    cheap, green = (
        optimise(load("concrete_portal", [*NO_BUCKLING, f"objective={name}"]).model, Sqp(starts=1))
        for name in ("cost", "carbon")
    )
    for result in (cheap, green):
        assert result.status == "optimal" and result.buckling_factor > 10
        bending, shear = recheck(result)
        assert bending == approx(1, abs=3e-3) and shear < 1.003
    assert total(green, "carbon") < 0.97 * total(cheap, "carbon")
    steel = [result.quantities["reinforcement"]["volume"] for result in (cheap, green)]
    assert steel[0] < steel[1] and cheap.volume > green.volume


@pytest.mark.slow
def test_the_arch_under_load_model_1():
    result = optimise(load("reinforced_arch", NO_BUCKLING).model, Sqp(starts=1))
    assert result.status == "optimal" and result.buckling_factor > 3
    assert result.objective == approx(10610, rel=2e-3)  # a regression pin
    bending, shear = recheck(result)
    assert bending == approx(1, abs=5e-3) and shear < 1.003


def test_the_cheapest_section_just_carries_its_forces():
    result = optimise(load("concrete_section").model)
    assert result.status == "optimal"
    assert result.objective == approx(108.90, rel=1e-3)  # a regression pin
    section, forces = result.design.structure.section, result.design.structure.forces
    other = peer.calculator(section, 30e6)
    normal, moment, shear = forces["support"]
    tension = added_tension(section, shear, shear)
    to_top_bars = section.cover - float(section.properties().top)
    pulled = (normal + tension, moment + tension * to_top_bars)
    span, support, strut = (
        moment / peer.moment_capacity(other, normal, moment < 0)
        for normal, moment in (forces["span"], pulled, forces["strut"])
    )
    assert (span, support) == approx((1, 1), abs=2e-3) and strut < 1
    assert peer.shear_resistance(section, 30e6, normal, True) > shear


def test_a_sweep_redraws_oengos_chart():
    moments = np.array([0.15, 0.25, 0.35, 0.6])
    tension, compression = oengo_charts.least_steel(0.1, moments)
    assert oengo_charts.his_moment(tension[:3], 0.1) == approx(moments[:3], rel=6e-3)
    assert compression[:3] == approx(0, abs=1e-5) and compression[3] > 0.1


def test_the_tandems_envelope_agrees_with_pycba():
    spans = [18.0, 24.0]
    model = loads("""
code: road_bridge
structure: {kind: continuous_beam, spans: [18, 24], section: {kind: rectangle, width: 1, depth: 1}}
material: c30_37
reinforcement: b500
loads: {tandem: {members: [beam]}, lane: {members: [beam]}}
""").model
    assert (model.loads["lane"].value, model.combinations["ultimate"]["lane"]) == (9e3 * 3, 1.35)
    alone = model.replace(loads={"tandem": model.loads["tandem"]}, combinations={}, limits=Limits())
    response = analyse(alone).response
    beam = pycba.BeamAnalysis(spans, 1e6, [-1, 0] * 3)
    beam.npts = 48
    theirs = pycba.BridgeAnalysis(beam, pycba.VehicleLibrary.EU.get_lm1()).run_vehicle(0.1)
    x, envelope = np.ravel(response.x), np.asarray(response.envelope).reshape(2, 3, -1) / 1e3
    inner = np.abs(x[:, None] - np.cumsum([0, *spans])).min(1) > 0.1
    for ours, other in ((envelope[1, 2], theirs.Mmax), (envelope[0, 2], theirs.Mmin)):
        assert ours[inner] == approx(
            np.interp(x[inner], theirs.x, other), abs=5e-3 * abs(other).max()
        )
    for ours, other in ((envelope[1, 1], theirs.Vmax), (envelope[0, 1], theirs.Vmin)):
        assert ours[inner] == approx(
            np.interp(x[inner], theirs.x, other), abs=8e-3 * abs(other).max()
        )


def test_the_timber_beam_deflects_by_its_reduced_inertia():
    model = load("timber_beam").model
    section = model.structure.section.replace(width=0.16, depth=0.55)
    found = [
        analyse(
            model.replace(
                structure=model.structure.replace(section=section.replace(efficiency=share))
            )
        )
        for share in (0.8, 1.0)
    ]
    dowelled, solid = (analysis.utilisation for analysis in found)
    assert dowelled["displacement"] / solid["displacement"] == approx(1.75)
    assert dowelled["tension"] / solid["tension"] == approx(1.25)
    assert 0.95 < dowelled["displacement"] < 1


def test_the_timber_beam_is_sized_by_its_reduced_inertia():
    model = load("timber_beam").model
    section = model.structure.section.replace(efficiency=Swept([0.8, 1.0]))
    found = sweep(model.replace(structure=model.structure.replace(section=section)))
    assert set(found.status) == {"optimal"}
    assert found.volume[0] == approx(1.2184, rel=1e-3)  # a regression pin
    assert found.utilisation["displacement"] == approx([1, 1], abs=1e-3)
    # Slip leaves 1/1.75 of the inertia, and the deeper beam weighs a little more.
    dowelled, solid = found.variables["structure.section.depth"]
    assert 1.75 < (dowelled / solid) ** 3 < 1.77
