"""A taper is held against differences of the sizes and places themselves, at very many stations."""

import jax
import numpy as np
import pytest
from pytest import approx

import rkopt as rk
from rkopt.experiment import dumps, loads
from rkopt.mechanics.mesh import Mesh
from rkopt.parameters.packing import pack
from rkopt.search.problem import problem_of

TAPER = 0.1
DEPTH = rk.Spline([0.9, 0.5, 0.85, 0.4, 0.6], taper=TAPER)
SECTION = rk.Rectangle(width=0.4, depth=DEPTH)
PLAIN = rk.Rectangle(width=0.4, depth=0.5)
THICKNESS = rk.Spline([0.3, 0.1, 0.25, 0.12, 0.1], taper=TAPER)
heavy = [pytest.mark.slow, pytest.mark.guard]

STRUCTURES = {
    "circle": rk.Arch(span=20.0, rise=9.0, axis="circle", section=SECTION),
    "stepped": rk.Arch(span=20.0, rise=6.0, step=5.0, symmetric=False, section=SECTION),
    "shared": rk.Frame(
        joints={"A": (0, 0), "B": (0, 5), "C": (9, 7), "D": (12, 0)},
        supports={"A": "fixed", "D": "fixed"},
        sections={"one": SECTION},
        members={
            "post": rk.Member(from_="A", to="B", section="one", part=(0.1, 0.6)),
            "beam": rk.Member(from_="B", to="C", section="one", rise=2.0, part=(0, 1, 0.2)),
            "leg": rk.Member(from_="C", to="D", section="one", part=(1, 0)),
        },
    ),
    "beam": rk.ContinuousBeam(spans=(9.0, 4.0, 7.0), section=SECTION),
    "bridge": rk.DeckArch(
        span=30.0, rise=8.0, clearance=1.0, panels=3, rib=SECTION, deck=PLAIN, post=PLAIN
    ),
    "dome": rk.Dome(radius=9.0, rise=4.0, meridian="ellipsoid", thickness=THICKNESS, edge="fixed"),
    "tank": rk.Tank(
        radius=6.0,
        height=9.0,
        base="fixed",
        thickness=THICKNESS,
        roof=rk.Cap(rise=2.0, meridian="paraboloid", thickness=THICKNESS),
    ),
}


def model_of(structure):
    material = rk.Material(modulus=30e9, poisson=0.2, unit_weight=25e3)
    return rk.Model(structure=structure, material=material, loads={"own": rk.SelfWeight()})


def steepest(outline):
    """By member, from differences."""
    x, y, depth = (np.diff(outline.columns[name]) for name in ("x", "y", "depth"))
    length = np.hypot(x, y)
    slopes = np.abs(depth) / np.where(length > 1e-6, length, np.inf)
    return dict(zip(outline.members, slopes.max(-1), strict=True))


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name == "shared" else heavy) for name in STRUCTURES]
)
def test_the_check_is_the_steepest_slope_of_each_member(name):
    layout, numbers = pack(model_of(STRUCTURES[name]))
    problem = problem_of(layout)

    def both(numbers):
        model = problem.filled(numbers)
        checks = model.structure.solve(model, problem.mesh.refined()).assessment().checks
        (check,) = (check for name, check in checks.items() if name.startswith("taper."))
        return check, model.structure.outline(model, Mesh(1500))

    check, outline = jax.jit(both)(numbers)
    slopes = steepest(outline)
    assert set(check.members) == {member for member, slope in slopes.items() if slope > 1e-9}
    for member in set(check.members):
        found = TAPER * check.utilisation[:, np.array(check.members) == member].max()
        # A difference is a mean, so it falls a little short of a peak at a knot.
        assert slopes[member] * (1 - 2e-4) <= found <= slopes[member] * 1.01


CANTILEVER = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [{min: 4 m, max: 6 m}, 0]}
  supports: {A: fixed}
  members:
    arm:
      from: A
      to: B
      section: {kind: rectangle, width: 0.2, depth: {min: 0.05, max: 2, points: 4, taper: 5 %}}
material: {modulus: 30 GPa}
loads: {tip: {kind: point, joint: B, force: [0, -30 kN]}}
limits: {compression: 10 MPa}
"""


@pytest.mark.slow
@pytest.mark.guard
def test_a_cantilever_of_free_length_thins_as_fast_as_it_may():
    """The root needs √(6 P L / b σ) = 0.6 m, and a slope of 0.075 would be needed to follow M."""
    result = rk.optimise(loads(CANTILEVER).model)
    assert result.status == "optimal"
    assert result.volume == approx(0.2 * 4 * (0.6 + 0.4) / 2, rel=2e-3)
    assert steepest(result.outline)["arm"] == approx(0.05, rel=1e-3)
    assert "taper.depth" in result.active
    # dV/d taper = -b L² / 2
    assert result.shadow_prices["taper.depth"] == approx(0.2 * 4**2 / 2, rel=0.02)

    text = dumps(result.design)
    again = rk.optimise(loads(text).model)
    assert again.status == "analysed"
    assert again.utilisation["taper.depth"] == approx(result.utilisation["taper.depth"])
    stricter = rk.optimise(loads(text, ["structure.members.arm.section.depth.taper=0.04"]).model)
    assert stricter.status == "violated"
    assert "taper.depth is 0.05" in stricter.message


TAPERED = "{min: 0.3, max: 1, points: 3, taper: 0.1}"
DEPTH_KEY = "structure.section.depth"


@pytest.mark.parametrize(
    ("experiment", "overrides", "key", "cause"),
    [
        ("benchmark_arch", [f"{DEPTH_KEY}.taper=0"], f"{DEPTH_KEY}.taper", "more than zero"),
        ("benchmark_arch", [f"{DEPTH_KEY}.taper=2 m"], f"{DEPTH_KEY}.taper", "a pure number"),
        (
            "benchmark_arch",
            [f"{DEPTH_KEY}.taper=0.1", f"{DEPTH_KEY}.points=null"],
            f"{DEPTH_KEY}.taper",
            "needs `points`",
        ),
        (
            "benchmark_arch",
            [f"{DEPTH_KEY}={{through: [1, 2], taper: 0.1}}"],
            f"{DEPTH_KEY}.taper",
            "goes with",
        ),
        (
            "benchmark_arch",
            ["structure.span={min: 9, max: 99, taper: 0.1}"],
            "structure.span.taper",
            "cannot vary",
        ),
        (
            "benchmark_arch",
            [f"{DEPTH_KEY}.taper=0.1", "structure.inertia_law=secant"],
            "structure.inertia_law",
            "more than its `taper`",
        ),
        (
            "benchmark_arch",
            [f"structure.axis={{kind: spline, bulge: {TAPERED}}}"],
            "structure.axis.bulge.taper",
            "sizes of a section",
        ),
        (
            "optimum_tied_arch",
            [f"structure.hanger={{kind: bar, area: {TAPERED}}}"],
            "structure.hanger.area.taper",
            "keeps one size",
        ),
        (
            "hypar_roof",
            [f"structure.edge_members.area={TAPERED}"],
            "structure.edge_members.area.taper",
            "sizes of a section",
        ),
    ],
)
def test_a_taper_that_cannot_be_checked_is_refused(experiment, overrides, key, cause):
    with pytest.raises(rk.InputError, match=cause) as raised:
        rk.experiment.load(experiment, overrides)
    assert raised.value.key == key


def test_the_taper_of_an_area_has_its_unit():
    area = "{kind: bar, area: {spline: [0.1, 0.2], taper: 50 cm^2/m}}"
    model = loads(
        CANTILEVER, [f"structure.members.arm.section={area}", "structure.supports.B=roller"]
    ).model
    assert model.structure.members["arm"].section.area.taper == approx(0.005)
