"""Reinforced members, against a search of the loads by brute force and against statics."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import InputError, analyse
from rkopt.experiment import load, loads
from rkopt.search.validate import validate
from rkopt.sections import Material, Rectangle, cracked_stresses, oengo_laws, utilisation
from tests.sections.samples import B500

SPAN, RISE, DECK, AXLE = 24.0, 5.0, 30e3, 400e3
SECTION = Rectangle(width=0.6, depth=0.7, cover=0.06, top_steel=15e-4, bottom_steel=40e-4)
ARCH = """
structure:
  kind: arch
  span: 24 m
  rise: 5 m
  supports: three_hinged
  symmetric: false
  section: {kind: rectangle, width: 0.6, depth: 0.7, cover: 0.06, top_steel: 15e-4,
    bottom_steel: 40e-4}
material: c30_37
reinforcement: b500
loads:
  deck: {kind: distributed, value: 30 kN/m}
  axle: {kind: train, axles: [400 kN]}
combinations:
  ultimate: {deck: [0.9, 4], axle: 1.5}
  service: {deck: 1, axle: 1}
limits:
  check: {kind: oengo, safety: 1.2}
  combinations: [ultimate]
  parts:
    service: {check: {kind: cracked_stress, modular_ratio: 15}, combinations: [service]}
analysis: {segments: 3}
"""


def statics(x, dead_factors, live_factor):
    """N and M about the outline's centroid, [stations, loadings], with the axle everywhere."""
    x, at = x[:, None], np.linspace(0, SPAN, 25).repeat(2) + np.tile([-1e-9, 1e-9], 25)
    height, slope = 4 * RISE * x * (SPAN - x) / SPAN**2, 4 * RISE * (SPAN - 2 * x) / SPAN**2
    axle = live_factor * AXLE * ((at > 0) & (at < SPAN))
    thrust, shear = axle * np.minimum(at, SPAN - at) / 2 / RISE, axle * ((at > x) - at / SPAN)
    moment = axle * np.minimum(at, x) * (SPAN - np.maximum(at, x)) / SPAN - thrust * height
    dead = DECK * SPAN**2 / 8 / RISE * np.hypot(1, slope)
    live = (thrust + shear * slope) / np.hypot(1, slope)
    normal = np.hstack([-live - factor * dead for factor in dead_factors])
    offset = float(SECTION.properties(200 / 33).top) - 0.35
    return normal, np.tile(moment, len(dead_factors)) + normal * offset


@pytest.fixture(scope="module")
def arch():
    return jax.tree.map(np.asarray, analyse(loads(ARCH).model))


def test_no_position_of_the_load_is_worse_than_the_one_found(arch):
    check = arch.checks["safety"]
    normal, moment = statics(check.x.ravel(), (0.9, 4), 1.5)
    laws = oengo_laws(Material(strength=30e6), B500)
    tried = 1.2 * np.asarray(utilisation(SECTION, laws, normal, moment))
    # The solver's lines are straight within a segment, where the true ones are too.
    assert check.utilisation.max((0, 1)).ravel() == approx(tried.max(1), rel=2e-3)
    assert "axle with axles at x" in check.arrangement.describe()

    # The greatest N with the greatest M is no real loading, and gives another answer.
    apart = 1.2 * utilisation(SECTION, laws, normal.min(1), moment.min(1))
    assert apart.max() != approx(tried.max(), rel=0.1)


def test_service_stresses_hold_in_the_same_run(arch):
    concrete, steel = (
        arch.checks[f"parts.service.{name}_stress"] for name in ("concrete", "steel")
    )
    tried = cracked_stresses(SECTION, *statics(concrete.x.ravel(), (1,), 1), 15.0)
    worst = np.maximum(tried.top_steel, tried.bottom_steel).max(1)
    assert steel.utilisation.max((0, 1)).ravel() == approx(worst / 400e6, rel=2e-3, abs=1e-3)
    expected = np.asarray(tried.compression).max(1) / 18e6
    assert concrete.utilisation.max((0, 1)).ravel() == approx(expected, rel=2e-3)


def test_steel_is_counted_apart_from_the_concrete(arch):
    steel = arch.quantities["reinforcement"]["volume"]
    assert steel / arch.volume == approx(55e-4 / 0.42)


TIED = ["structure.rise=2 m", "structure.tie={kind: bar, area: 0.002}"]


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        (TIED, "limits.check", "`tie_1` is a bar"),
        (["material=s355"], "material.strength", "12 to 90 MPa"),
        (["reinforcement.strength=null"], "reinforcement.strength", "eurocode2"),
        (["limits.check=oengo"], "limits.check.safety", "missing"),
        (["limits.check=eurocode"], "limits.check", "eurocode2"),
    ],
)
def test_what_a_check_cannot_judge_is_refused(overrides, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        load("concrete_portal", overrides)
    assert refusal.value.key.startswith(key)


def test_a_part_may_be_checked_another_way():
    ties = "limits.parts.ties={members: [ties], check: edge_stress, tension: 200 MPa}"
    service = "limits.parts.service={check: cracked_stress, combinations: [snow_leads]}"
    model = load("concrete_portal", [*TIED, ties, service]).model
    validate(model)
    assert "shear in tie_1" in model.structure.caveats(model).not_checked
