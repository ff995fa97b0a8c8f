"""What holds for every kind of shell: exact gradients, and a refusal of what it cannot do."""

import re

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.flatten_util import ravel_pytree

from rkopt.loads import Distributed, SelfWeight, Temperature
from rkopt.mechanics.mesh import Mesh
from rkopt.model.limits import Limits, Part
from rkopt.model.model import Method, Model
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline
from rkopt.search.validate import validate
from rkopt.sections.material import Material
from rkopt.structures.shells import (
    Barrel,
    Cap,
    Dome,
    Edges,
    FoundForm,
    HeightGrid,
    Hypar,
    Liquid,
    Paraboloid,
    PlanLoad,
    Rib,
    Ring,
    Roof,
    Tank,
    Tube,
)

CONCRETE = Material(modulus=30e9, poisson=0.2, unit_weight=25e3)
LIMITS = Limits(compression=10e6, tension=2e6, buckling=2.0)
OWN, SNOW, WATER = SelfWeight(), PlanLoad(value=1e3), Liquid(unit_weight=1e4)

TANK = Tank(radius=8.0, height=6.0, base="hinged", thickness=[0.3, 0.2])
COVERED = TANK.replace(
    roof=Cap(slope=Spline((0.7, 0.4, 0.05)), thickness=0.1),
    top_ring=Ring(width=0.4, depth=0.3),
    capacity=1000.0,
)
DOME = Dome(radius=20.0, rise=8.0, edge="fixed", thickness=0.1)
PLAN = {"length": 20.0, "width": 14.0, "thickness": 0.08, "edge_members": Rib(area=[0.2, 0.1])}
SADDLE = Roof(surface=Hypar(rise=5.0), edges=Edges(front="held", left="held"), **PLAN)
VAULT = Roof(surface=Paraboloid(rise_x=2.0, rise_y=1.2), **PLAN)
FOUND = Roof(surface=FoundForm(thrust_x=[3e4, 4e4], thrust_y=3e4), edges="held", **PLAN)
TUBE = Tube(radius=2.0, thickness=0.1, length=50.0, supports=(22.0,))
BARREL = Barrel(span=24.0, width=7.0, rise=2.0, thickness=0.08, diaphragm=0.2)


def model(structure, **keys):
    loads = {"own": OWN, "live": WATER if isinstance(structure, Tank | Tube) else SNOW}
    keys = {"material": CONCRETE, "loads": loads, "limits": LIMITS, **keys}
    return Model(structure=structure, **keys)


@pytest.mark.parametrize(
    "structure",
    [COVERED, SADDLE.replace(tie=Rib(area=0.1)), VAULT, FOUND, TUBE, BARREL],
    ids=["covered tank", "hypar", "paraboloid", "found form", "tube", "barrel"],
)
def test_reverse_gradients_match_finite_differences(structure):
    limits = LIMITS if structure is COVERED else Limits(compression=10e6)
    numbers, rebuild = ravel_pytree(model(structure, limits=limits))
    numbers = np.array(numbers)

    def measure(numbers):
        trial = rebuild(numbers)
        assessment = trial.structure.solve(trial, Mesh(6)).assessment()
        peaks = [jnp.sum(check.utilisation**2) for check in assessment.checks.values()]
        return jnp.log1p(jnp.stack([*peaks, assessment.volumes["material"]])).sum()

    both = jax.jit(jax.value_and_grad(measure))
    gradient = np.array(both(numbers)[1])
    for step in 1e-6 * numbers * np.random.default_rng(0).normal(size=(3, len(numbers))):
        change = (both(numbers + step)[0] - both(numbers - step)[0]) / 2
        assert gradient @ step == pytest.approx(float(change), rel=1e-4)


def test_a_batch_of_covered_tanks_runs_and_lowers_for_a_gpu():
    """Its wall and its roof are two batches of matrices, which on a CPU can block each other."""

    def moment(radius):
        trial = model(COVERED.replace(radius=radius))
        return trial.structure.solve(trial, Mesh(32)).response().columns["M1"].min()

    batch, radii = jax.jit(jax.vmap(moment)), np.linspace(6, 12, 8)
    assert np.all(np.diff(batch(radii)) < 0)
    assert jax.export.export(batch, platforms=["cuda"])(radii).platforms == ("cuda",)


def on_top_ring(**keys):
    return Limits(parts={"p": Part(members=("top_ring",), **keys)})


SADDLE_HEIGHTS = [[0, 1, 0], [-1, 0, -1], [0, 1, 0]]
CYLINDER_HEIGHTS = [[0, 1, 0]] * 3


@pytest.mark.parametrize(
    ("bad", "key", "words"),
    [
        (model(SADDLE.replace(edges="diaphragm")), "structure.edges", "straight lines"),
        (model(SADDLE.replace(edges="held")), "structure.edges", "two held edges"),
        (model(SADDLE.replace(edges=Edges(left="free"))), "structure.edges", "none can be free"),
        (model(VAULT.replace(edges=Edges(left="free"))), "structure.edges", "without bound"),
        (model(VAULT.replace(edges="held")), "structure.edges", "thrust open"),
        (model(FOUND.replace(edges="diaphragm")), "structure.edges", "must be held"),
        (model(VAULT.replace(tie=Rib(area=0.1))), "structure.tie", "no thrust"),
        (model(VAULT.replace(corner=0.0)), "structure.corner", "0.03"),
        (model(SADDLE.replace(tie=Rib(area=[0.1, 0.2]))), "structure.tie.area", "one number"),
        *[
            (model(VAULT.replace(surface=HeightGrid(heights=heights))), "surface.heights", words)
            for heights, words in (
                (SADDLE_HEIGHTS, "curve downwards"),
                (CYLINDER_HEIGHTS, "curve downwards"),
                ([[0, 1, 0], [1, 2], [0, 1, 0]], "equal rows"),
            )
        ],
        (model(DOME.replace(slope=0.5)), "structure.rise", "either"),
        (model(DOME.replace(rise=None, slope=[0.0, 0.5])), "structure.slope", "only at the crown"),
        (
            model(DOME.replace(rise=None, slope=Polyline((1, 1, 0.5, 0.5), (0, 0.5, 0.5, 1)))),
            "structure.slope",
            "step",
        ),
        (model(DOME.replace(theory="membrane", edge="sliding")), "structure.ring", "thrust"),
        (
            model(DOME.replace(ring=Ring(width=1.0, depth=1.0, material="steel"))),
            "structure.ring.material",
            "materials",
        ),
        (model(TUBE.replace(supports=(30.0, 20.0))), "structure.supports", "left to right"),
        (model(TANK, loads={"snow": SNOW}), "loads.snow", "roof"),
        (model(TANK, loads={"frost": Temperature(change=-9.0)}), "loads.frost.kind", "liquid"),
        (model(TANK, loads={"a": WATER.replace(optional=True)}), "loads.a.optional", "omit"),
        (model(TANK, loads={"a": WATER.replace(group="g")}), "loads.a.group", "omit"),
        (model(TANK, loads={"a": SelfWeight(members=("wall",))}), "loads.a.members", "omit"),
        (model(TUBE, loads={"a": WATER.replace(depth=1.0)}), "loads.a.depth", "omit"),
        (model(TUBE, loads={"a": Distributed(value=[1e3, 0])}), "loads.a.value", "one number"),
        (model(TANK, combinations={"uls": {"own": 1.35}}), "combinations", "omit"),
        (model(TANK, analysis=Method(order=2)), "analysis.order", "omit"),
        (model(TANK, reinforcement=CONCRETE), "reinforcement", "omit"),
        (model(BARREL, limits=Limits(displacement=0.1)), "limits.displacement", "omit"),
        (model(TANK, material=CONCRETE.replace(poisson=None)), "material.poisson", "needed"),
        (model(DOME, material=CONCRETE.replace(modulus=None)), "material.modulus", "buckling"),
        (model(DOME, material=CONCRETE.replace(modulus=[3e10, 2e10])), "material.modulus", "one"),
        (
            model(TANK, limits=Limits(parts={"p": Part(members=("ring",), tension=1e6)})),
            "limits.parts.p.members",
            "has none",
        ),
        (
            model(DOME.replace(theory="membrane"), limits=Limits(displacement=0.1)),
            "limits.displacement",
            "omit",
        ),
        (model(TANK, limits=Limits(combinations=("uls",))), "limits.combinations", "omit"),
        (model(COVERED, limits=on_top_ring(displacement=0.1)), "parts.p.displacement", "omit"),
        (
            model(COVERED, limits=on_top_ring(tension=1e6, combinations=("uls",))),
            "limits.parts.p.combinations",
            "omit",
        ),
        (model(TANK, analysis=Method(imperfection=0.1)), "analysis.imperfection", "omit"),
        (
            model(TANK, material=CONCRETE.replace(modulus=None), limits=Limits(displacement=0.1)),
            "material.modulus",
            "displacement",
        ),
        (
            model(
                DOME.replace(ring=Ring(width=1.0, depth=1.0, material="steel")),
                materials={"steel": Material(modulus=2e11)},
            ),
            "materials.steel.unit_weight",
            "ring",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_key_and_the_reason(bad, key, words):
    with pytest.raises(InputError, match=f"{re.escape(key)}: .*{words}"):
        validate(bad)


def test_a_hypar_on_diaphragms_is_allowed_under_a_plan_load_alone():
    assert SADDLE.surface.why_ill_posed(Edges(), self_weight=False) is None


def test_a_thick_shell_gets_a_warning():
    assert not TANK.caveats(model(TANK)).warnings
    thick = TANK.replace(radius=1.0)
    assert "too thick" in thick.caveats(model(thick)).warnings[0]


@pytest.mark.parametrize(("thickness", "warned"), [(0.19, False), (0.21, True)])
def test_so_does_a_barrel_that_is_thicker_than_a_fifth_of_its_radius(thickness, warned):
    half_circle = Barrel(span=30.0, width=2.0, rise=1.0, thickness=thickness)
    warnings = half_circle.caveats(model(half_circle)).warnings
    assert any("too thick" in warning for warning in warnings) == warned
