"""`kind: section`."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import InputError, analyse
from rkopt.experiment import load, loads
from rkopt.mechanics.mesh import Mesh
from rkopt.report.figures.sections import section_figures
from rkopt.sections import utilisation
from tests.sections import peer
from tests.sections.samples import design_laws

COLUMN = """
structure:
  kind: section
  section: {kind: rectangle, width: 0.4, depth: 0.4, cover: 0.05, top_steel: 1e-3,
    bottom_steel: 2e-4}
  forces: [[-2500 kN, 0], [-2500 kN, 200 kN*m], [0, 20 kN*m], [0, -20 kN*m, 60 kN], [0, 0]]
material: c30_37
reinforcement: b500
limits: {check: eurocode2, compression: 20 MPa}
"""


def test_the_rules_of_eurocode_2_that_depend_on_the_forces():
    model = loads(COLUMN).model
    checks = jax.tree.map(np.asarray, analyse(model).checks)
    shares = {
        name: np.max(checks[name].utilisation, axis=0).ravel() for name in checks if name != "fit"
    }
    # A thrust on the axis counts as 20 mm off it, and the weaker side is the one with less steel.
    moved = utilisation(model.structure.section, design_laws(), -2500e3, np.array([-50e3, 200e3]))
    assert np.asarray(shares["bending"][:2]) == approx(np.asarray(moved))
    least = 0.26 * 0.3 * 30 ** (2 / 3) / 500 * 0.4 * 0.35
    assert shares["min_steel"] == approx([0, least / 2e-4, least / 2e-4, least / 1e-3, 0], rel=1e-3)
    assert shares["min_column_steel"][[0, 2]] == approx([250e3 * 1.15 / 500e6 / 12e-4, 0], rel=1e-3)
    unlinked = model.structure.section.replace(stirrups=0.0)
    assert shares["shear"][3] == approx(60e3 / peer.shear_resistance(unlinked, 30e6, 0, True))
    assert shares["max_steel"] == approx(12e-4 / 0.0064)
    assert any("links in section" in item for item in model.structure.caveats(model).not_checked)


def test_the_sizes_are_tabulated_by_name():
    model = loads(COLUMN).model
    columns = list(model.structure.outline(model, Mesh(1)).table())
    assert columns[6:] == ["bottom_steel", "cover", "top_steel", "width"]


@pytest.mark.parametrize(
    ("override", "key"),
    [
        ("loads.own={kind: self_weight}", "loads"),
        ("limits.displacement=0.01", "limits.displacement"),
        ("limits.buckling=3", "limits.buckling"),
        ("limits.parts.service.displacement=0.01", "limits.parts.service.displacement"),
        ("limits.parts.service.members=[web]", "limits.parts.service.members"),
        ("materials.other=c25_30", "materials"),
        ("analysis.order=2", "analysis"),
        ("structure.section={kind: bar, area: 0.1}", "structure.section.kind"),
        ("limits.combinations=[spam]", "limits.combinations"),
        ("structure.section.depth=[0.5, 0.7]", "structure.section.depth"),
        ("structure.section={kind: round, depth: 0.5}", "limits.check"),
        ("structure.forces=[]", "structure.forces"),
        ("structure.forces.span=[1 kN]", "structure.forces"),
        ("~reinforcement", "reinforcement"),
    ],
)
def test_what_one_section_cannot_use_is_refused(override, key):
    with pytest.raises(InputError) as refusal:
        load("concrete_section", [override])
    assert refusal.value.key.startswith(key)


@pytest.mark.slow
@pytest.mark.guard
def test_each_ultimate_check_is_reported():
    accident = "{check: {kind: eurocode2, gamma_c: 1.2, gamma_s: 1}, combinations: ['2', '3']}"
    overrides = ["limits.combinations=['1', '2']", f"limits.parts.accident={accident}"]
    model = loads(COLUMN, overrides).model
    response = jax.device_get(analyse(model).response)
    demands = response.summary()["demands"]
    usual, accidental = (
        demands["2"][f"failure{by}"] for by in ("", " by limits.parts.accident.check")
    )
    assert 1.15 < accidental["moment"] / usual["moment"] < 1.25
    assert demands["3"]["failure"]["bottom_steel_stress"] == approx(500e6)
    assert "failure" not in demands["4"]
    assert {"interaction", "interaction_2", "failure_2"} <= section_figures(model, response).keys()
