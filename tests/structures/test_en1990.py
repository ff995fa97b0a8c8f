"""The combinations of EN 1990, against its expressions written out row by row."""

from itertools import product

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import En1990, InputError, analyse
from rkopt.experiment import loads
from rkopt.experiment.writing import dumps
from rkopt.sections.checks import SectionCheck

BEAM = """
structure:
  kind: continuous_beam
  spans: [6, 9]
  section: {kind: rectangle, width: 0.2, depth: 0.6}
material: {modulus: 30 GPa, unit_weight: 25 kN/m^3}
basis: en1990
loads:
  own: {kind: self_weight}
  screed: {kind: distributed, members: [span_1], value: 4 kN/m, action: permanent}
  office: {kind: distributed, members: [span_1], value: 9 kN/m, action: imposed}
  archive: {kind: distributed, members: [span_2], value: 5 kN/m, action: storage}
  snow: {kind: distributed, value: 7 kN/m, action: snow}
  a1: {kind: distributed, members: [span_1], value: 6 kN/m, action: wind, case: west}
  a2: {kind: distributed, members: [span_2], value: -8 kN/m, action: wind, case: west}
  b1: {kind: distributed, members: [span_1], value: -11 kN/m, action: wind, case: east}
  b2: {kind: distributed, members: [span_2], value: -3 kN/m, action: wind, case: east}
limits: {compression: 20 MPa, displacement: 20 mm}
analysis: {segments: 4}
"""
PSI_0 = {"office": 0.7, "archive": 1.0, "snow": 0.5, "a1": 0.6, "a2": 0.6, "b1": 0.6, "b2": 0.6}
LEADERS = (("office", "archive"), ("snow",), ("a1", "a2", "b1", "b2"))


def rows(permanent, variable):
    """Every row of the table that an engineer would write out."""
    winds = ((), ("a1", "a2"), ("b1", "b2"))
    optional = [((), (name,)) for name in ("office", "archive", "snow")]
    for leading, own, screed, *present in product(LEADERS, permanent, permanent, winds, *optional):
        acting = sum(present, ())
        factors = {name: variable * (1 if name in leading else PSI_0[name]) for name in acting}
        yield {"own": own, "screed": screed, **factors}


def combined(*overrides):
    return loads(BEAM, overrides).model.combined()


def test_six_combinations_envelop_the_rows_of_the_table():
    analysis = analyse(loads(BEAM).model)
    cases = jax.device_get(analysis.response.cases)
    assert len(analysis.response.combinations) == 6

    def under(table, read):
        return np.array([sum(f * np.asarray(read(cases[n])) for n, f in r.items()) for r in table])

    ultimate = under(rows((1, 1.35), 1.5), lambda case: case.forces)
    found = [v.envelope for k, v in analysis.response.combinations.items() if "ultimate" in k]
    assert np.max(found, axis=(0, 1)) == approx(ultimate.max(0), abs=1e-4)
    assert np.min(found, axis=(0, 1)) == approx(ultimate.min(0), abs=1e-4)
    stress = np.abs(ultimate[:, 2]).max() / (0.2 * 0.6**2 / 6)
    assert float(analysis.utilisation["compression"]) == approx(stress / 20e6)
    sag = np.abs(under(rows((1,), 1), lambda case: case.movements[1])).max()
    assert float(analysis.utilisation["displacement"]) == approx(sag / 0.02)


def test_only_the_families_that_a_limit_needs_are_made():
    ultimate = ["ultimate_imposed", "ultimate_snow", "ultimate_wind"]
    assert list(combined("~limits.displacement").combinations) == ultimate
    part = "limits.parts.sag={displacement: 9 mm, combinations: [quasi_permanent, frequent_wind]}"
    model = combined("~limits.displacement", part)
    lasting = {"own": 1, "screed": 1, "office": 0.3, "archive": 0.8}
    assert list(model.combinations) == [*ultimate, "frequent_wind", "quasi_permanent"]
    assert model.combinations["quasi_permanent"] == lasting == model.quasi_permanent()
    gusts = dict.fromkeys(LEADERS[2], 0.2)
    assert model.combinations["frequent_wind"] == lasting | gusts
    assert model.combined().combinations == model.combinations


def test_national_values_and_expressions_6_10a_and_b():
    changes = ("basis.xi=0.85", "basis.variable=1.6", "basis.psi.snow=[0.7, 0.5, 0.2]")
    found = combined(*changes).combinations
    assert found["ultimate_permanent"]["own"] == approx((1, 1.35))
    assert found["ultimate_permanent"]["snow"] == approx(1.6 * 0.7)
    assert found["ultimate_snow"]["own"] == approx((1, 0.85 * 1.35))
    assert found["ultimate_snow"]["snow"] == approx(1.6)
    written = dumps(loads(BEAM, changes).model)
    assert loads(written).model.combined().combinations == found


def test_a_check_that_depends_on_duration_gets_the_longer_loads_alone():
    class Lasting(SectionCheck):
        needs_durations = True

    model = loads(BEAM, ["~loads.archive", "~limits.displacement"]).model
    model = model.replace(limits=model.limits.replace(check=Lasting()))
    model = model.replace(basis=En1990(durations={"snow": "short"})).combined()
    assert {name: model.duration_of(name) for name in model.combinations} == {
        "ultimate_permanent_alone": "permanent",
        "ultimate_imposed_medium": "medium",
        "ultimate_imposed": "short",
        "ultimate_snow": "short",
        "ultimate_wind": "short",
    }


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("~loads.snow.action", "loads.snow.action: is missing"),
        ("loads.screed.case=x", "loads.screed.case: needs a variable `action`"),
        ("loads.a1.group=x", "loads.a1.group: does not go with `case`"),
        ("basis.psi.snw=[1,1,1]", "basis.psi.snw: .*snow"),
        ("basis.psi.snow=[0,0.2,0.5]", "the last is the least"),
        ("basis.permanent=[1.35,1]", "the smaller first"),
        ("combinations.ultimate={own: 1}", "that name is kept"),
        ("limits.combinations=[ultimat]", "limits.combinations: .*`ultimate`"),
    ],
)
def test_refusals(override, message):
    with pytest.raises(InputError, match=message):
        loads(BEAM, [override])
