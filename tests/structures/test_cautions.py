"""Screening for what no limit covers, against closed forms, and how its findings are shown."""

import json

import jax
import numpy as np
import pytest
from scipy.optimize import brentq

from rkopt import InputError, analyse, optimise, report, sweep
from rkopt.experiment import load, loads

E, LENGTH = 210e9, 5.0
PLATE = np.pi**2 * E / (12 * (1 - 0.3**2))
"""Euler's stress of a steel plate, times (c/t)²."""

COLUMN = """
structure:
  kind: frame
  joints: {foot: [0, 0], head: [0, 5]}
  supports: {foot: pinned, head: {kind: roller, angle: 90 deg}}
  members:
    post: {from: foot, to: head, section: {kind: rectangle, width: 0.2, depth: 0.1}}
material: s235
loads:
  weight: {kind: point, joint: head, force: [0, -100 kN]}
  wind: {kind: distributed, members: [post], value: 1 kN/m, direction: right}
limits: {compression: 150 MPa, tension: 150 MPa}
"""
BRACKET = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [4, 0], C: [0, 3]}
  supports: {A: pinned, C: pinned}
  members:
    strut: {from: A, to: B, section: {kind: bar, area: 20 cm^2}}
    stay: {from: C, to: B, section: {kind: bar, area: 1 cm^2}}
material: s355
loads: {tip: {kind: point, joint: B, force: [0, -1 kN]}}
"""
DOME = """
structure: {kind: dome, radius: 20 m, rise: 8 m, edge: tangential, thickness: 20 mm}
material: c30_37
loads: {snow: {kind: plan, value: 2 kPa}}
"""


def run(text, *overrides):
    return optimise(loads(text, list(overrides)).model)


def euler_load(width, depth):
    return np.pi**2 * E * width * depth**3 / 12 / LENGTH**2


def column(weight, wind=1e3, width=0.2, limit=150e6, more=()):
    return run(
        COLUMN,
        f"loads.weight.force=[0, {-weight}]",
        f"loads.wind.value={wind}",
        f"structure.members.post.section.width={width}",
        f"limits.compression={limit}",
        f"limits.tension={limit}",
        *more,
    )


def section(shape, forces, *overrides):
    text = f"structure: {{kind: section, section: {shape}, forces: [{forces}]}}\nmaterial: s235"
    return run(text, *overrides)


def test_a_sound_design_gets_no_caution(tmp_path):
    result = column(100e3)
    assert (result.cautions, result.not_screened, result.warnings) == ({}, (), ())
    report.write(tmp_path, result, figures=False)
    assert json.loads((tmp_path / "result.json").read_text("utf-8"))["cautions"] == {}
    assert '<div class="verdict">' in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(("factor", "cautioned"), [(0.5, True), (2.9, True), (3.1, False)])
def test_buckling_below_the_usual_factor(factor, cautioned):
    result = column(euler_load(0.2, 0.1) / factor, limit=235e6)
    assert ("buckling" in result.cautions) == cautioned
    if cautioned:
        value, message = result.cautions["buckling"]
        assert value == pytest.approx(factor, rel=1e-4)
        assert "`post`" in message and "limits.buckling" in message
        assert message in result.warnings


def test_a_caution_heads_the_summary_and_the_report_and_leaves_the_status(tmp_path):
    result = column(euler_load(0.2, 0.1) / 2.9, limit=235e6)
    ((value, message),) = result.cautions.values()
    assert result.status == "analysed" and "may not stand" in result.message
    summary = " ".join(report.summary(result).split())
    assert "in-plane buckling factor 2.9, with 1 caution" in summary
    assert summary.count(message) == 1 and summary.index(message) < summary.index("Utilisation")

    report.write(tmp_path, result, figures=False)
    record = json.loads((tmp_path / "result.json").read_text("utf-8"))
    assert record["cautions"] == {"buckling": {"value": value, "message": message}}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index('"verdict cautioned"') < page.index(message) < page.index("Quantities")


def test_second_order_is_that_of_timoshenkos_bowed_beam_column():
    weight, wind, bow = euler_load(0.2, 0.1) / 4, 10e3, LENGTH / 200
    u = np.pi / 2 * np.sqrt(1 / 4)
    moment = wind * LENGTH**2 / 4 * (1 / np.cos(u) - 1) / u**2 + weight * bow / (1 - 1 / 4)
    stress = weight / 0.02 + moment / (0.2 * 0.1**2 / 6)
    result = column(weight, wind)
    assert result.status == "analysed" and list(result.cautions) == ["second_order"]
    value, message = result.cautions["second_order"]
    assert value == pytest.approx(stress / 150e6, rel=2e-3)
    assert "25 mm" in message and "analysis.order" in message
    assert not column(weight, wind, limit=1.01 * stress).cautions


def test_lateral_buckling_is_eulers_about_the_weak_axis():
    result = column(euler_load(0.1, 0.04) / 2, wind=1e-3, width=0.04)
    assert list(result.cautions) == ["lateral_buckling"]
    value, message = result.cautions["lateral_buckling"]
    assert value == pytest.approx(2, rel=1e-3)
    assert all(part in message for part in ("`post`", "forks at foot", "limits.lateral_buckling"))


def test_a_limit_above_the_strength_covers_nothing():
    wind = 30e3
    stress = 1e3 / 0.02 + wind * LENGTH**2 / 8 / (0.2 * 0.1**2 / 6)
    value, message = column(1e3, wind, limit=2350e6).cautions["material_strength"]
    assert value == pytest.approx(stress / 235e6) and "Lower limits.compression" in message

    harmless = column(1e3, limit=2350e6)
    assert not harmless.cautions and "above material.strength" in harmless.warnings[0]
    covered = column(1e3, wind, limit=235e6)
    assert covered.status == "violated" and not covered.cautions


def test_only_an_analysis_of_plain_numbers_has_cautions():
    model = loads(DOME).model
    assert analyse(model).cautions == optimise(model).cautions != {}
    with pytest.raises(InputError, match="cautions"):
        _ = jax.jit(analyse)(model).cautions


@pytest.mark.parametrize(
    ("euler_factor", "load_factor", "cautioned"),
    [(2.9, 1.0, True), (3.1, 1.0, False), (1.9, 1.5, True), (2.1, 1.5, False)],
)
def test_a_bar_of_unknown_shape_is_a_solid_round(euler_factor, load_factor, cautioned):
    diameter = np.sqrt(4 * 20e-4 / np.pi)
    critical = np.pi**2 * E * (np.pi * diameter**4 / 64) / 4.0**2
    tip = critical * 3 / 4 / euler_factor / load_factor
    result = run(BRACKET, f"loads.tip.force=[0, {-tip}]", f"loads.tip.factor={load_factor}")
    assert ("bar_buckling" in result.cautions) == cautioned
    assert any("lateral buckling" in phrase for phrase in result.not_screened)
    if cautioned:
        value, message = result.cautions["bar_buckling"]
        assert value == pytest.approx(euler_factor)
        assert all(words in message for words in ("`strut`", "solid round", "inertia_ratio"))


@pytest.mark.parametrize(
    ("share", "load_factor", "cautioned"),
    [(0.65, 1.0, False), (0.7, 1.0, True), (0.99, 1.5, False), (1.01, 1.5, True)],
)
def test_working_loads_must_leave_a_margin_of_strength(share, load_factor, cautioned):
    tip = share * 355e6 * 1e-4 * 3 / 5 / load_factor
    result = run(BRACKET, f"loads.tip.force=[0, {-tip}]", f"loads.tip.factor={load_factor}")
    assert ("material_strength" in result.cautions) == cautioned
    if cautioned:
        assert result.cautions["material_strength"].value == pytest.approx(share)


def test_plain_concrete_is_screened_by_its_tensile_strength():
    """EN 1992-1-1, table 3.1, gives 2.9 MPa for C30/37."""
    shape, moment = "{kind: rectangle, width: 0.3, depth: 0.6}", "[0, 90 kN*m]"
    result = section(shape, moment, "material=c30_37")
    assert result.cautions["material_strength"].value == pytest.approx(5 / 2.9, rel=2e-3)
    assert not section(shape, moment, "material=c30_37", "limits.tension=9 MPa").cautions
    assert not section(shape, moment, "material=timber_c24").cautions
    given = section(shape, moment, "material=c30_37", "material.tensile_strength=2 MPa")
    assert given.cautions["material_strength"].value == pytest.approx(2.5)


def i_section(web, flange, forces, *overrides):
    """With 1 m between its flanges, and outstands of 0.2 m."""
    sizes = f"width: {0.4 + web}, depth: {1 + 2 * flange}, web: {web}, flange: {flange}"
    return section(f"{{kind: i, {sizes}}}", forces, *overrides)


def i_properties(web, flange):
    width, depth = 0.4 + web, 1 + 2 * flange
    return web + 2 * width * flange, (width * depth**3 - 0.4) / 12, depth


@pytest.mark.parametrize(
    ("even", "bending", "coefficient"),
    [(1.0, 0.0, 4.0), (0.0, 1.0, 23.9), (0.5, 0.5, 7.81), (0.75, 0.25, 8.2 / 1.55)],
)
def test_a_web_has_the_buckling_coefficients_of_en_1993_1_5(even, bending, coefficient):
    area, inertia, _ = i_properties(0.003, 0.03)
    stress = 100e6
    forces = f"[{-even * stress * area}, {bending * stress * inertia / 0.5}, 0]"
    value, message = i_section(0.003, 0.03, forces).cautions["wall_slenderness"]
    assert value == pytest.approx(stress / (coefficient * PLATE * 0.003**2), rel=5e-3)
    assert "web" in message and "limits.wall_buckling" in message


def test_a_web_buckles_in_shear_and_a_flange_on_the_compressed_side():
    _, _, depth = i_properties(0.003, 0.03)
    sheared = i_section(0.003, 0.03, f"[0, 0, {50e6 * 0.003 * depth}]")
    expected = 50e6 / (5.34 * PLATE * 0.003**2)
    assert sheared.cautions["wall_slenderness"].value == pytest.approx(expected)

    _, inertia, _ = i_properties(0.03, 0.005)
    hogged = i_section(0.03, 0.005, f"[0, {-100e6 * inertia / 0.5025}, 0]")
    value, message = hogged.cautions["wall_slenderness"]
    assert value == pytest.approx(100e6 / (0.43 * PLATE * (0.005 / 0.2) ** 2))
    assert "bottom flange" in message


def test_walls_of_class_3_get_no_caution_at_yield():
    web, flange = 1 / 124, 0.2 / 14
    _, inertia, depth = i_properties(web, flange)
    assert not i_section(web, flange, f"[0, {235e6 * inertia / (depth / 2)}, 0]").cautions

    def tube(slenderness):
        wall = 0.9 / slenderness
        area = np.pi * (0.9 - wall) * wall
        return section(f"{{kind: pipe, depth: 0.9, wall: {wall}}}", f"[{-235e6 * area}, 0]")

    assert not tube(90).cautions and list(tube(150).cautions) == ["wall_slenderness"]


def test_a_shell_is_screened_and_its_limit_covers_it():
    result = run(DOME)
    assert result.cautions["buckling"].value == pytest.approx(result.buckling_factor)
    assert "in-plane" not in report.summary(result).splitlines()[0]
    assert not run(DOME, "limits.buckling=3").cautions
    weak = run(DOME, "material.strength=1 MPa", "limits.buckling=3")
    stress = run(DOME, "limits.compression=1 MPa", "limits.tension=1 MPa").utilisation
    assert weak.cautions["material_strength"].value == pytest.approx(max(stress.values()))


BOX = "structure.members.post.section={kind: box, width: 0.4, depth: 0.4, web: %s, flange: 3 mm}"


@pytest.mark.slow
@pytest.mark.guard
def test_the_limit_on_walls_finds_the_thinnest_that_hold():
    overrides = ["loads.weight.force=[0, -200 kN]", "loads.wind.value=1e-3"]

    def ratio(web):
        stress = 200e3 / (2 * 0.4 * 0.003 + 2 * 0.394 * web)
        return stress / (4 * PLATE * (web / 0.394) ** 2)

    thin = run(COLUMN, BOX % "2 mm", *overrides)
    assert thin.cautions["wall_slenderness"].value == pytest.approx(ratio(0.002), rel=1e-4)
    cured = run(COLUMN, BOX % "{min: 1 mm, max: 3 mm}", *overrides, "limits.wall_buckling=1.02")
    assert cured.status == "optimal" and not cured.cautions
    thinnest = brentq(lambda web: 1.02 * ratio(web) - 1, 1e-3, 1e-2)
    assert cured.variables["structure.members.post.section.web"] == pytest.approx(thinnest, 1e-3)


@pytest.mark.slow
def test_wind_across_the_plane_counts_in_the_walls_and_the_strength():
    wind = ["loads.wind.direction=across", "loads.wind.value=50 kN/m", "loads.weight.factor=1e-9"]
    result = run(COLUMN, BOX % "2 mm", *wind, "limits={compression: 2350 MPa, tension: 2350 MPa}")
    stress = 50e3 * LENGTH**2 / 8 * 0.2 / ((0.4**4 - 0.394 * 0.396**3) / 12)
    expected = stress / (4 * PLATE * (0.002 / 0.394) ** 2)
    assert result.cautions["wall_slenderness"].value == pytest.approx(expected, rel=1e-4)
    assert result.cautions["material_strength"].value == pytest.approx(stress / 235e6)


@pytest.mark.slow
@pytest.mark.guard
def test_the_keys_that_cautions_name_cover_them():
    weight = euler_load(0.2, 0.1) / 2.5
    cautions = column(weight, 9e3).cautions
    assert set(cautions) == {"buckling", "second_order"}
    keys = ["limits.buckling=2", "analysis={order: 2, imperfection: 25 mm}"]
    exact = column(weight, 9e3, more=keys)
    assert not exact.cautions
    assert exact.utilisation["compression"] == pytest.approx(cautions["second_order"].value, 5e-3)

    bars = ["structure.members.strut.section.inertia_ratio=0.08", "loads.tip.force=[0, -20 kN]"]
    assert "solid round" not in run(BRACKET, *bars).cautions["bar_buckling"].message
    assert "bar_buckling" not in run(BRACKET, *bars, "limits.buckling=3").cautions


@pytest.mark.slow
@pytest.mark.guard
def test_a_combination_that_the_limits_leave_out_is_screened():
    result = run(
        COLUMN,
        f"loads.weight.force=[0, {-euler_load(0.1, 0.09) / 4}]",
        "structure.members.post.section.width=0.09",
        "combinations={usual: {weight: 1, wind: 1}, rare: {weight: 4, wind: 14}}",
        "limits={buckling: 3, lateral_buckling: 3, combinations: [usual]}",
        "limits.parts.rare={tension: 235 MPa, combinations: [rare]}",
        "loads.wind.value=1e-3",
    )
    assert result.status == "analysed"
    assert result.cautions["buckling"].value == pytest.approx(1 / 0.81, rel=1e-3)
    assert result.cautions["lateral_buckling"].value == pytest.approx(1, rel=1e-3)
    for name in ("buckling", "lateral_buckling"):
        assert "List `rare` under limits.combinations" in result.cautions[name].message


@pytest.mark.slow
@pytest.mark.guard
def test_a_portal_on_pins_is_screened_as_braced_at_its_corners_and_says_so():
    portal = """
    structure:
      kind: portal
      span: 12 m
      height: 5 m
      supports: pinned
      column: {kind: rectangle, width: 0.3 m, depth: 0.5 m}
      beam: {kind: rectangle, width: 0.3 m, depth: 0.8 m}
    material: {modulus: 30 GPa, poisson: 0.2}
    loads: {roof: {kind: distributed, members: [roof], value: 20 kN/m}}
    limits: {compression: 15 MPa, tension: 15 MPa}
    """
    stout = run(portal)
    assert not stout.cautions and "mechanism" in stout.not_screened[0]
    assert "Not screened: toppling" in report.summary(stout)
    thin = run(portal, "structure.beam.width=0.05", "structure.column.width=0.05")
    assert "a brace at eaves_1, eaves_2" in thin.cautions["lateral_buckling"].message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ("{kind: t, width: 0.2, depth: 0.2, web: 0.02, flange: 0.02}", "shear centre of `post`"),
        ("{kind: generic, area: 0.02, inertia: 1e-4, depth: 0.2}", "walls of post"),
        ("{kind: generic, area: 0.02, inertia: 1e-4, depth: 0.2}", "no constants across"),
    ],
    ids=["t", "walls", "constants"],
)
def test_what_cannot_be_screened_is_said(shape, words):
    assert words in " ".join(run(COLUMN, f"structure.members.post.section={shape}").not_screened)


@pytest.mark.slow
def test_a_sweep_is_not_screened(monkeypatch):
    monkeypatch.setattr("rkopt.structures.shells.solution.all_risks", None)
    swept = sweep(
        loads(DOME, ["loads.snow.value={values: [1 kPa, 2 kPa]}", "limits.tension=9e6"]).model
    )
    assert swept.status.tolist() == ["analysed"] * 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "caution", "value"),
    [("ten_bar_truss", "bar_buckling", 0.0046), ("roche_guyon", "lateral_buckling", 2.89)],
)
def test_a_shipped_optimum_that_would_not_stand_says_so(name, caution, value):
    """The values are regression pins."""
    experiment = load(name)
    result = optimise(experiment.model, experiment.settings.optimiser)
    assert result.status == "optimal"
    assert result.cautions[caution].value == pytest.approx(value, rel=0.01)
