"""Results by combination, negative factors, and springs at the ends of members."""

import csv
import json
from itertools import product

import numpy as np
import pytest
from pytest import approx

from rkopt import InputError, analyse, optimise, report
from rkopt.experiment import loads

BEAM = """
structure: {kind: continuous_beam, spans: [8, 12], section: {kind: rectangle, width: 0.4, depth: 1}}
material: {modulus: 30 GPa, expansion: 1.0e-5}
loads:
  dead: {kind: distributed, value: 10 kN/m}
  crowd: {kind: lane, members: [beam], value: 6 kN/m}
  axle: {kind: train, members: [beam], axles: [50 kN]}
  wind: {kind: distributed, value: 14 kN/m, optional: true}
combinations:
  "=down": {dead: [1, 1.35], crowd: 1.5, axle: 1.2}
  up: {dead: 0.9, wind: -1.5, crowd: -0.5}
limits:
  compression: 20 MPa
  parts: {sag: {members: [span_1], displacement: 10 mm, combinations: [up]}}
analysis: {segments: 8}
"""


def middle_reaction(x, first=8.0, second=12.0):
    """Its influence line, by Müller-Breslau: the deflection of the beam without that support."""
    span = first + second
    near, far = np.where(x < first, x, span - x), np.where(x < first, second, first)
    return far * near * (span**2 - far**2 - near**2) / (2 * first**2 * second**2)


@pytest.fixture(scope="module")
def beam(tmp_path_factory):
    result, folder = optimise(loads(BEAM).model), tmp_path_factory.mktemp("beam")
    report.write(folder, result)
    return result, folder


def test_reactions_with_traffic_and_negative_factors(beam):
    x = (np.arange(20_000) + 0.5) / 1000
    left = (20 - x - 12 * middle_reaction(x)) / 20
    above, below = left.clip(min=0).sum() / 1000, left.clip(max=0).sum() / 1000
    whole = above + below
    expected = {
        "=down": (
            10e3 * whole + 9e3 * below + 60e3 * left.min(),
            13.5e3 * whole + 9e3 * above + 60e3,
        ),
        "up": ((9e3 - 21e3) * whole - 3e3 * above, 9e3 * whole - 3e3 * below),
    }
    written = json.loads((beam[1] / "result.json").read_text())["combinations"]
    assert list(written) == list(expected)
    for name, (least, greatest) in expected.items():
        found = written[name]["reactions"]["support_1"]
        assert (found["min"][1], found["max"][1]) == approx((least, greatest), abs=1e-4 * greatest)
        python = beam[0].analysis.response.combinations[name].reactions
        assert python[:, 1, 0] == approx([found["min"][1], found["max"][1]])


def test_the_envelopes_are_written_by_combination(beam):
    with (beam[1] / "envelopes.csv").open() as file:
        rows = list(csv.DictReader(file))
    header = "combination member x y N_min N_max V_min V_max M_min M_max"
    assert list(rows[0]) == header.split()
    assert {row["combination"] for row in rows} == {"'=down", "up"}
    hogging = -(8**3 + 12**3) / (8 * 20)  # over the middle support, under 1 N/m
    pier = next(r for r in rows if r["combination"] == "up" and float(r["x"]) == 8)
    assert float(pier["M_min"]) == approx(9e3 * hogging)
    assert float(pier["M_max"]) == approx((9e3 - 21e3 - 3e3) * hogging)


def test_the_shape_that_is_drawn_is_the_one_that_governs(beam):
    result, folder = beam
    deflection, governing = (
        result.analysis.response.deflection,
        result.governing["parts.sag.displacement"],
    )
    assert np.abs(deflection.movements[:, 0]).max() == approx(governing.value, rel=1e-6)
    assert deflection.loads.describe() == governing.loads
    assert governing.loads.startswith("up: dead × 0.9")
    page = (folder / "report.html").read_text("utf-8")
    assert "under each combination" in page and "sum of the loads" not in page


POST = """
structure:
  kind: frame
  joints: {1: [0, 0], 2: [0, 4]}
  supports: {1: fixed}
  members: {1: {from: 1, to: 2, section: {kind: rectangle, width: 0.3, depth: 0.4}}}
material: {modulus: 30 GPa}
loads:
  D: {kind: point, joint: 2, force: [0, -300 kN], moment: 10 kN*m}
  W: {kind: point, joint: 2, force: [5 kN, 0]}
combinations: {with: {D: 1.2, W: 1}, against: {D: 0.9, W: -1}}
limits: {tension: 3 MPa}
analysis: {segments: 2}
"""


def test_a_negative_factor_reverses_a_load():
    worst = optimise(loads(POST).model).governing["tension"]
    assert worst.value == approx(1.375e6)
    assert worst.loads == "against: D × 0.9, W × -1"


def test_a_range_is_reversed_with_the_change_that_it_adds_to():
    model = loads(
        POST,
        [
            "structure.supports.2=pinned",
            "material.expansion=1e-5",
            "loads.heat={kind: temperature, change: 10, range: 25}",
            "combinations.with.heat=[-1, 0.4]",
        ],
    ).model
    random = np.random.default_rng(3)
    for factors in random.uniform(-2, 2, (4, 2)):
        combinations = model.combinations | {"with": {"heat": factors}}
        found = analyse(model.replace(combinations=combinations)).response.combinations["with"]
        forces = [-30e9 * 0.12 * 1e-5 * f * t for f, t in product(factors, (-15, 35))]
        assert found.envelope[:, 0, 0, 0] == approx(np.array([min(forces), max(forces)]))


COLUMN = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [0, 28 ft]}
  supports: {A: fixed}
  members:
    post: {from: A, to: B, section: {kind: generic, area: rigid, inertia: 484 in^4, depth: 13.8 in}}
material: {modulus: 29000 ksi}
loads:
  snow: {kind: point, joint: B, force: [1 kip, -160 kip]}
  crane: {kind: point, joint: B, force: [1 kip, -160 kip]}
combinations: {winter: {snow: 1}, lifting: {crane: 1}}
analysis: {order: 2, segments: 4}
"""


def test_at_second_order_no_buckled_state_is_a_result():
    model = loads(COLUMN).model
    push, thrust = np.abs(model.loads["snow"].force)
    k = np.sqrt(thrust / (model.material.modulus * model.structure.members["post"].section.inertia))
    moment = push * np.tan(k * 28 * 0.3048) / k

    result = optimise(model)
    response = result.analysis.response
    assert result.status == "analysed"
    for extremes in response.combinations.values():
        assert extremes.reactions[:, 2, 0] == approx([moment, moment], rel=1e-4)
        assert extremes.envelope[0, 2].min() == approx(-moment, rel=1e-4)
    assert np.isnan(response.cases["total"].forces).all()  # together the loads would buckle it

    crane = model.loads["crane"]
    light = optimise(model.replace(loads=model.loads | {"crane": crane.replace(factor=0.01)}))
    assert light.analysis.response.cases["total"].reactions[2, 0] > moment
    heavy = optimise(model.replace(loads=model.loads | {"crane": crane.replace(factor=2.2)}))
    winter, lifting = heavy.analysis.response.combinations.values()
    assert heavy.status == "violated"
    assert winter.reactions[0, 2, 0] == approx(moment, rel=1e-4)
    assert np.isnan(lifting.reactions[..., 0]).all() and np.isnan(lifting.envelope).all()


@pytest.mark.slow
@pytest.mark.guard
def test_traffic_reaches_the_reactions_at_second_order():
    """A beam with no normal force is the same at either order."""
    first = analyse(loads(BEAM, ["analysis.segments=2"]).model).response
    second = analyse(loads(BEAM, ["analysis={order: 2, segments: 2}"]).model).response
    for name, extremes in first.combinations.items():
        assert second.combinations[name].reactions == approx(extremes.reactions, abs=1.0)


STAGED = """
structure:
  kind: continuous_beam
  spans: [10, 10]
  section: {kind: rectangle, width: 0.4, depth: 1}
  stages: {erect: {hinges: [support_2]}, open: {load: [crowd]}}
material: {modulus: 30 GPa}
loads:
  slab: {kind: distributed, value: 16 kN/m}
  crowd: {kind: lane, members: [beam], value: 8 kN/m}
analysis: {segments: 2}
"""


def test_after_stages_the_combination_is_that_of_the_finished_structure():
    response = analyse(loads(STAGED).model).response
    assert response.combinations["all"].reactions[:, 1, 0] == approx(
        np.array([80e3 - 5e3, 80e3 + 35e3]), rel=1e-5
    )
    assert response.stages["erect"]["all"].reactions[:, 1, 0] == approx(np.array([80e3, 80e3]))
    assert list(response.summary()["stages"]) == ["erect", "open"]
    table = response.further_tables()["stage_envelopes.csv"]
    assert table["M_max"][table["stage"] == "erect"].max() == approx(16e3 * 10**2 / 8)


SEMI_RIGID = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [6, 0]}
  supports: {A: fixed, B: {kind: spring, y: rigid, rotation: rigid}}
  members:
    beam:
      from: A
      to: B
      section: {kind: generic, area: 0.01, inertia: 1.0e-4, depth: 0.3}
      springs: {from: 5 MN*m/rad, to: 20 MN*m/rad}
material: {modulus: 200 GPa}
loads:
  floor: {kind: distributed, value: 10 kN/m}
  push: {kind: point, joint: B, force: [-100 kN, 0]}
limits: {buckling: 3}
analysis: {segments: 4}
"""


def with_springs(model, start, end):
    beam = model.structure.members["beam"].replace(springs={"from": start, "to": end})
    return model.replace(structure=model.structure.replace(members={"beam": beam}))


def test_springs_at_a_members_ends_against_the_force_method():
    model, rigidity = loads(SEMI_RIGID).model, 200e9 * 1e-4

    def hogging(springs):
        return analyse(with_springs(model, *springs)).response.envelope[0, 2, 0, [0, -1]]

    def exact(springs):
        flexibility = np.array([[2, 1], [1, 2]]) / rigidity + np.diag(1 / springs)
        return -np.linalg.solve(flexibility, np.full(2, 10e3 * 6**3 / (24 * rigidity)))

    for springs in 10 ** np.random.default_rng(1).uniform(4, 10, (5, 2)):
        assert hogging(springs) == approx(exact(springs), rel=1e-8)


def test_springs_at_a_members_ends_set_its_buckling_length():
    """With equal springs, tan u = -2 u EI / (k L), where P = EI (2 u / L)²."""
    model, rigidity = loads(SEMI_RIGID).model, 200e9 * 1e-4
    for u in (1.7, 2.3, 3.0):
        spring = -2 * u * rigidity / (6 * np.tan(u))
        utilisation = analyse(with_springs(model, spring, spring)).utilisation["buckling"]
        assert 3 / utilisation * 100e3 == approx(rigidity * (u / 3) ** 2, rel=1e-4)


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("hinges=[to]", "springs.to: that end is also under `hinges`"),
        ("springs.start=1e6", "springs.start: there is no end `start`"),
        ("section={kind: bar, area: 0.01}", "springs: a bar is pin-ended"),
    ],
)
def test_a_spring_that_cannot_act_is_refused(override, words):
    with pytest.raises(InputError, match=words):
        loads(SEMI_RIGID, [f"structure.members.beam.{override}"])
