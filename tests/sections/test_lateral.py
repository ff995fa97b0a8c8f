"""The constants of sections across the plane, their corners and their walls."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from pytest import approx

from rkopt import InputError, Material
from rkopt.experiment import loads
from rkopt.search.validate import validate
from rkopt.sections.shapes import (
    Bar,
    Box,
    BuiltUp,
    Generic,
    ISection,
    Pipe,
    Properties,
    Rectangle,
    Round,
    Section,
    TSection,
)
from rkopt.sections.shapes.torsion import Plates, of_open
from tests.sections import warping

WARPING_ANALYSES = [
    (Rectangle(width=1, depth=1), [0.140577, 0.0001343739]),
    (Rectangle(width=1, depth=1.5), [0.2936411, 0.003790343]),
    (Rectangle(width=1, depth=2), [0.4573634, 0.02032277]),
    (Rectangle(width=1, depth=4), [1.123252, 0.3429106]),
    (Rectangle(width=1, depth=10), [3.12325, 6.642912]),
    (Box(width=1.4, depth=1.5, web=0.15, flange=0.15), [0.3483242, 0.0003226733]),
    (Box(width=1.4, depth=3, web=0.15, flange=0.3), [1.09609, 0.1624432]),
    (Box(width=3, depth=1, web=0.15, flange=0.15), [0.4981023, 0.04731395]),
    (Box(width=1.4, depth=1, web=0.15, flange=0.45), [0.2323249, 0.001102023]),
    (Box(width=1.4, depth=4, web=0.15, flange=0.45), [1.622527, 0.6306011]),
    (Box(width=0.2, depth=0.4, web=0.01, flange=0.01), [0.0001924299, 1.69042e-07]),
    (Box(width=0.2, depth=0.4, web=0.008, flange=0.016), [0.0001851543, 5.218488e-07]),
    (ISection(width=0.2, depth=0.5, web=0.01, flange=0.016), [6.877778e-07, 1.248854e-06]),
    (ISection(width=0.3, depth=0.3, web=0.011, flange=0.019), [1.455303e-06, 1.687407e-06]),
    (ISection(width=0.6, depth=1.2, web=0.15, flange=0.2), [0.003902636, 0.00173951]),
    (
        ISection(
            width=0.3, depth=0.6, web=0.01, flange=0.02, bottom_width=0.15, bottom_flange=0.012
        ),
        [1.051433e-06, 1.075346e-06, 0.05107031, -0.448415],
    ),
    (
        TSection(width=0.2, depth=0.2, web=0.01, flange=0.015),
        [2.808892e-07, 3.795372e-10, 0.007817814, -0.127127],
    ),
    (
        TSection(width=1.2, depth=0.8, web=0.3, flange=0.15),
        [0.006790025, 0.000234677, 0.1308721, -0.272351],
    ),
    (
        TSection(width=1.0, depth=1.2, web=0.2, flange=0.2),
        [0.005295696, 0.0003109115, 0.1367003, -0.706599],
    ),
]
"""J and Cw, and where they are not those of symmetry, the shear centre's depth and β. From
Saint-Venant's warping function by bilinear elements, on two meshes and extrapolated."""
UNEQUAL_BOX = Box(width=1.2, depth=1, web=0.03, flange=0.05, bottom_width=0.8, bottom_flange=0.03)
OUTLINED = [
    *(WARPING_ANALYSES[k][0] for k in (2, 6, 14, 15, 17)),
    UNEQUAL_BOX,
    Round(depth=0.3),
    Pipe(depth=0.3, wall=0.02),
]


def name_of(value):
    return getattr(value, "kind", "")


@jax.jit
def across(section):
    return section.lateral_properties(), section.properties(), section.stress_points()


@pytest.mark.parametrize(("section", "expected"), WARPING_ANALYSES, ids=name_of)
def test_constants_agree_with_the_warping_function(section, expected):
    found, plane, _ = jax.tree.map(np.asarray, across(section))
    constant, warps, *offset = expected
    assert found.torsion_constant == approx(constant, rel=0.005)
    if section.kind == "box":
        # No analysis counts it. Thin walls miss what lies within their thickness.
        assert 0 <= found.warping_constant < warps
        assert found.warping_constant > 0.83 * warps or warps < 0.02 * constant * section.depth**2
    else:
        assert found.warping_constant == approx(warps, rel=0.005)
    assert section.is_doubly_symmetric() == (not offset)
    centre_and_beta = [plane.top - found.shear_centre, found.monosymmetry]
    assert centre_and_beta == approx(offset or [section.depth / 2, 0], rel=0.005)


@pytest.mark.parametrize(
    ("kind", "least", "most"), [(TSection, 0.99, 1.005), (ISection, 0.99, 1.005), (Box, 0.96, 1.03)]
)
def test_torsion_holds_from_thin_walls_to_thick(kind, least, most):
    random = np.random.default_rng(1)
    thickest = 0.47 if kind is Box else 0.95
    for _ in range(8):
        width, flange, share = np.exp(
            random.uniform(*np.log([[0.25, 0.02, 0.02], [3, 0.45, thickest]]))
        )
        section = kind(
            width=float(width), depth=1.0, web=float(share * width), flange=float(flange)
        )
        constant, _, _ = warping.solve(section, cells=6)
        assert least < float(across(section)[0].torsion_constant) / constant < most


def test_an_unequal_box_has_its_shear_centre_nearer_the_larger_flange():
    found, plane, _ = across(UNEQUAL_BOX)
    constant, _, centre = warping.solve(UNEQUAL_BOX)
    assert float(found.torsion_constant) == approx(constant, rel=0.01)
    assert float(plane.top - found.shear_centre) == approx(centre, rel=0.02)


def moments_of(corners):
    """The area, ∫ z² dA and ∫ level² dA of a polygon, by Green's theorem."""
    here, after = corners.T, np.roll(corners, -1, axis=0).T
    cross = here[0] * after[1] - after[0] * here[1]
    return np.abs([cross.sum() / 2, *((here**2 + here * after + after**2) @ cross / 12)])


@pytest.mark.parametrize("section", OUTLINED, ids=name_of)
def test_inertias_and_corners_are_those_of_the_outline(section):
    found, plane, points = jax.tree.map(np.asarray, across(section))
    polygon = section.polygon()
    outline, *holes = (each - [0, plane.top] for each in (polygon.outline, *polygon.holes))
    area, lateral, inertia = moments_of(outline) - sum(map(moments_of, holes))
    tolerance = 2e-3 if section.is_round else 1e-9
    assert [plane.area, plane.inertia] == approx([area, inertia], rel=tolerance)
    assert found.lateral_inertia == approx(lateral, rel=tolerance)
    assert found.polar_radius_squared == approx((lateral + inertia) / area, rel=tolerance)

    angle = np.linspace(0, 2 * np.pi, 37)[:, None]
    of_y, of_z = np.cos(angle) * points.y, np.abs(np.sin(angle)) * points.z
    furthest = np.hypot(of_y, of_z) if section.is_round else of_y + of_z
    drawn = np.sin(angle) * outline[:, 0] - np.cos(angle) * outline[:, 1]
    assert furthest.max(1) == approx(drawn.max(1), rel=tolerance)


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.parametrize(
    "section",
    [Rectangle(width=1.0, depth=1.0), OUTLINED[3], UNEQUAL_BOX, OUTLINED[-1]],
    ids=name_of,
)
def test_slopes_agree_with_finite_differences(section):
    sizes, form = jax.tree.flatten(section)

    def constants(logarithms):
        found = jax.tree.unflatten(form, list(jnp.exp(logarithms))).lateral_properties()
        return jnp.log(jnp.stack(found[:2]) + found.warping_constant)

    at = np.log(sizes)
    steps = 1e-6 * np.eye(len(at))
    with_slope = jax.jit(jax.vmap(lambda x, step: jax.jvp(constants, (x,), (step,))))
    ahead, _ = with_slope(at + steps, steps)
    behind, slopes = with_slope(at - steps, steps)
    assert np.asarray(slopes) == approx(np.asarray(ahead - behind) / 2, rel=1e-3, abs=1e-10)


@pytest.mark.parametrize("kind", [ISection, Box])
def test_walls_that_do_not_fit_leave_the_constants_finite(kind):
    found, _, _ = across(kind(width=0.2, depth=0.3, web=0.3, flange=0.2))
    assert np.isfinite(found).all()
    assert found.torsion_constant > 0


def test_a_pipe_is_the_difference_of_two_rounds():
    outer, bore, pipe = map(across, (Round(depth=0.3), Round(depth=0.26), OUTLINED[-1]))
    assert float(outer[0].torsion_constant) == approx(np.pi * 0.3**4 / 32)
    difference = outer[0].torsion_constant - bore[0].torsion_constant
    assert float(pipe[0].torsion_constant) == approx(float(difference))
    solid = across(Pipe(depth=0.3, wall=0.4))
    assert float(solid[1].inertia) == approx(float(outer[1].inertia))


def test_built_up_timber_twists_as_loose_layers():
    found, plane, points = across(BuiltUp(width=1.0, depth=2.0))
    assert float(found.torsion_constant) == approx(2 * 0.140577, rel=1e-5)
    assert float(found.lateral_inertia) == approx(2 / 12)
    assert float(plane.inertia / points.y[0]) == approx(0.8 * 4 / 6)


def test_a_section_says_what_it_does_not_know():
    class Plain(Section):
        kind = "plain_of_this_test"

        def properties(self, modular_ratio=1.0):
            return Properties.of(area=1.0, inertia=1.0, shear_area=1.0, top=0.4, depth=1.0)

    generic = Generic(area=0.5, inertia=2.0)
    for section in (Plain(), generic):
        assert section.lacks_across() == ["lateral_inertia", "torsion_constant"]
        assert section.hides_lateral_stress()
        assert not section.walls()
        with pytest.raises(InputError):
            section.lateral_properties()
    given = generic.replace(lateral_inertia=1.0, torsion_constant=0.3, width=2.0)
    assert not (given.lacks_across() or given.hides_lateral_stress() or given.warps())
    assert np.array(across(given)[0]) == approx([1, 0.3, 0, 6, 0, 0])
    assert not Bar(area=1.0).lacks_across()


def test_flanges_that_only_start_alike_are_not_symmetric():
    def beam(bottom_width):
        return loads(f"""
structure:
  kind: arch
  span: 20 m
  rise: 4 m
  section: {{kind: i, depth: 0.5, web: 0.01, flange: 0.02, bottom_flange: 0.02,
            width: {{min: 0.1, max: 0.4}}, bottom_width: {bottom_width}}}
material: s355
loads: {{own: {{kind: self_weight}}}}
limits: {{lateral_buckling: 3}}
""").model

    validate(beam("{same: structure.section.width}"))
    with pytest.raises(InputError, match="shear centre"):
        validate(beam("{min: 0.1, max: 0.4}"))


def test_walls_have_their_clear_widths():
    def walls(section):
        return [(wall.kind, approx(float(wall.slenderness))) for wall in section.walls()]

    sizes = {"width": 0.21, "depth": 0.54, "web": 0.01, "flange": 0.02}
    assert walls(ISection(**sizes)) == [("outstand", 5), ("internal", 50), ("outstand", 5)]
    assert walls(TSection(**sizes)) == [("outstand", 5), ("outstand", 52)]
    assert walls(Box(**sizes)) == [("internal", 9.5), ("internal", 50), ("internal", 9.5)]
    assert walls(UNEQUAL_BOX)[3:] == [("outstand", 4), ("outstand", 0)]
    assert walls(Pipe(depth=0.2, wall=0.005)) == [("round", 40)]


@pytest.mark.parametrize(
    ("material", "expected", "assumed"),
    [
        (Material(modulus=30e9, poisson=0.2), 12.5e9, False),
        (Material(modulus=30e9, poisson=0.2, shear_modulus=5e9), 5e9, False),
        (Material(modulus=208e9), 80e9, True),
        (Material(modulus=13e9, unit_weight=25e3), 5e9, True),
        (Material(modulus=11.2e9, unit_weight=4.2e3), 0.7e9, True),
        (Material(modulus=11.2e9), 0.7e9, True),
    ],
    ids=["poisson", "given", "steel", "crept concrete", "timber", "could be timber"],
)
def test_the_shear_modulus_for_torsion(material, expected, assumed):
    assert float(material.torsional_modulus()) == approx(expected)
    assert (material.torsional_assumption() is not None) == assumed


def test_the_slopes_of_an_open_section_are_those_of_its_series():
    def constants(sizes):
        return jnp.stack(of_open(Plates(*sizes), flanges=2))

    sizes = np.array([0.3, 0.02, 0.01, 0.5, 0.2, 0.03])
    steps = 1e-6 * np.diag(sizes)
    ahead, behind = np.split(jax.jit(jax.vmap(constants))(sizes + np.vstack([steps, -steps])), 2)
    slopes = jax.jit(jax.jacrev(constants))(sizes) * sizes
    np.testing.assert_allclose(slopes, (ahead - behind).T / 2e-6, rtol=1e-4)
