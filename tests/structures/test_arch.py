"""Arches against a polygon of straight members, closed forms and finite differences."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.flatten_util import ravel_pytree

from rkopt import (
    Arch,
    Box,
    Catenary,
    Chalos,
    Circle,
    Distributed,
    Fill,
    Generic,
    Jack,
    Lane,
    Limits,
    Material,
    Method,
    Model,
    Point,
    Rectangle,
    Secant,
    SelfWeight,
    Settlement,
    Shrinkage,
    Spline,
    SplineAxis,
    Table,
    Temperature,
    ThrustLine,
    Train,
    analyse,
)
from tests.frames import chain, close, solve

CONCRETE = Material(modulus=3e10, unit_weight=25e3, expansion=1e-5)
RIB = Rectangle(width=1.0, depth=0.8)
RIGID = Generic(area="rigid", inertia=0.05)
X = np.linspace(0, 40, 401)
PARABOLA = X * (40 - X) / 50


def through(*points):
    """The circle through three points, at X."""
    x, y = np.array(points, dtype=float).T
    a, b, c = np.linalg.solve(np.c_[2 * x, 2 * y, np.ones(3)], x**2 + y**2)
    return b + np.sqrt(c + a**2 + b**2 - (X - a) ** 2)


KINKED = [(0, 0), (10, 7), (20, 8), (32, 5), (40, 1)]
AXES = {
    "parabola": ({"step": 3.0}, PARABOLA + 3 * X / 40),
    "circle": ({"axis": Circle(), "step": -2.0}, through((0, 0), (20, 7), (40, -2))),
    "catenary": (
        {"axis": Catenary(load_ratio=3.0)},
        12 - 4 * np.cosh(np.arccosh(3) * (X / 20 - 1)),
    ),
    "spline": ({"axis": SplineAxis(bulge=0.3)}, PARABOLA * (1 + 0.3 * (X / 20 - 1) ** 2)),
    "smooth table": (
        {"axis": Table(points=[(x, x * (40 - x)) for x in (0, 7, 25, 31, 40)])},
        PARABOLA,
    ),
    "straight table": (
        {"axis": Table(points=KINKED, smooth=False)},
        np.interp(X, *np.transpose(KINKED)),
    ),
}
SUPPORTS = ["fixed", "one_hinged", "two_hinged", "three_hinged", "fixed", "one_hinged"]


@pytest.mark.parametrize(("axis", "supports"), list(zip(AXES, SUPPORTS, strict=True)))
def test_an_arch_is_the_limit_of_a_polygon(axis, supports):
    keys, y = AXES[axis]
    rise = None if axis == "straight table" else 8.0
    arch = Arch(span=40.0, rise=rise, supports=supports, section=RIB, **keys)
    end = "fixed" if supports in ("fixed", "one_hinged") else "pinned"
    hinges = {199: ["to"]} if supports in ("one_hinged", "three_hinged") else {}
    polygon = chain(np.c_[X, y], {0: end, 400: end}, RIB, hinges)
    loads = {"own": SelfWeight(), "frost": Temperature(change=-20.0, gradient=5.0)}
    crowd, axle = Distributed(value=2e4), Point(force=(1e4, -1e5), at=0.7)
    sink = Settlement(joint="right", move=(0.01, -0.02), rotation=1e-3)
    ours = solve(
        arch, CONCRETE, **loads, crowd=crowd.replace(between=(0.1, 0.6)), axle=axle, sink=sink
    )
    theirs = solve(
        polygon,
        CONCRETE,
        **loads,
        crowd=crowd.replace(members=[f"m{k}" for k in range(40, 240)]),
        axle=axle.replace(at=None, joint="280"),
        sink=sink.replace(joint="400"),
    )
    close(ours["total"].reactions, theirs["total"].reactions[:, ::200], 2e-4)
    close(ours["total"].displacements, theirs["total"].displacements[:, ::200], 2e-4)


def test_the_thrust_line_of_fill_is_legays_catenary():
    arch = Arch(span=40.0, rise=8.0, axis=ThrustLine(), section=RIGID)
    loads = {"fill": Fill(level=10.0, unit_weight=2e4, width=1.0)}
    response = jax.jit(lambda m: analyse(m).response)(
        Model(structure=arch, material=CONCRETE, loads=loads)
    )
    k = np.arccosh(5)
    close(response.y, 10 - 2 * np.cosh(k * (response.x / 20 - 1)), 1e-8)
    close(response.cases["fill"].reactions[0, 0], 2e4 * 40**2 / (4 * k**2), 1e-8)


def test_any_dead_load_leaves_its_thrust_line_unbent():
    section = Rectangle(width=1.0, depth=[1.2, 0.5, 0.9])
    arch = Arch(
        span=40.0,
        rise=8.0,
        step=3.0,
        supports="three_hinged",
        axis=ThrustLine(),
        section=section,
        symmetric=False,
    )
    cases = solve(
        arch,
        CONCRETE,
        own=SelfWeight(factor=1.1),
        fill=Fill(level=[9.0, 12.0], unit_weight=1.8e4),
        post=Point(at=0.3, force=(2e4, -2e5)),
        keystone=Point(joint="crown", force=(0, -1e5)),
        lorry=Point(at=0.8, force=(0, -1e5), group="traffic"),
    )
    assert np.abs(cases["total"].forces[2]).max() < 1e-7 * np.abs(cases["own"].forces[2]).max()


def test_jacks_add_their_force_at_the_elastic_centre_and_can_undo_shrinkage():
    arch = Arch(span=40.0, rise=8.0, section=RIGID, inertia_law=Secant())
    cases = solve(
        arch,
        CONCRETE,
        force=Jack(force=1e4),
        centred=Jack(force=1e4, moment=0.0),
        stroke=Jack(stroke=40 * 2e-4),
        shrinkage=Shrinkage(strain=2e-4),
    )
    close(cases["force"].forces[::2, 0, -1], [-1e4, -1e4 * 8 / 3])
    close(cases["centred"].forces[::2, 0, -1], [-1e4, 0])
    close(cases["shrinkage"].reactions[0, 0], -45 * 3e10 * 0.05 * 2e-4 / (4 * 8**2))
    close(cases["stroke"].forces, -cases["shrinkage"].forces)


def bridge():
    section = Box(width=Spline([2.0, 1.5, 1.4]), depth=1.1, web=0.2, flange=[0.3, 0.2])
    arch = Arch(
        span=60.0,
        rise_ratio=0.2,
        step=1.0,
        axis=ThrustLine(),
        section=section,
        inertia_law=Chalos(ratio=2.0),
    )
    loads = {
        "own": SelfWeight(),
        "fill": Fill(level=15.0, unit_weight=5e3),
        "works": Distributed(value=[1e4, 2e4], between=(0.23, 0.61)),
        "post": Point(at=0.43, force=(1e3, -5e4)),
        "lane": Lane(value=2e4),
        "lorry": Train(axles=[1e5, 2e5], spacing=[2.9]),
        "season": Temperature(range=20.0, gradient=4.0),
        "jacks": Jack(force=5e4),
    }
    limits = Limits(compression=1e7, tension=1e6, displacement=0.05)
    return Model(
        structure=arch,
        material=CONCRETE,
        loads=loads,
        limits=limits,
        analysis=Method(segments=2),
    )


def test_every_number_has_the_gradient_of_finite_differences():
    numbers, rebuild = ravel_pytree(bridge())

    def measure(numbers):
        analysis = analyse(rebuild(numbers))
        springing = analysis.checks["compression"].utilisation[..., 0, 0].sum()
        return (
            analysis.volume / 100 + springing + analysis.response.cases["total"].displacements[1, 1]
        )

    numbers = np.asarray(numbers)
    slope = jax.jit(lambda numbers, step: jax.jvp(measure, (numbers,), (step,)))
    for step in 1e-6 * np.diag(np.where(numbers == 0, 1, numbers)):
        (above, after), (below, before) = slope(numbers + step, step), slope(numbers - step, step)
        np.testing.assert_allclose(before + after, above - below, rtol=1e-4, atol=1e-11)


def test_a_load_that_stands_on_a_station_still_has_the_gradient_of_its_place():
    def thrust(at, end):
        arch = Arch(span=40.0, rise=8.0, supports="three_hinged", section=RIB)
        loads = {"p": Point(at=at, force=(0, -1.0)), "q": Distributed(value=1.0, between=(0, end))}
        model = Model(structure=arch, material=CONCRETE, loads=loads)
        return analyse(model).response.cases["total"].reactions[0, 0]

    gradient = jax.jit(jax.grad(thrust, (0, 1)))
    close(gradient(0.25, 0.125), [40 / 16, 40**2 * 0.125 / 16])
    close(gradient(0.75, 0.5), [-40 / 16, 40**2 * 0.5 / 16])


def test_gradients_stay_finite_where_the_arch_is_straight_and_nothing_acts():
    def stress(rise, load):
        arch = Arch(span=10.0, rise=rise, axis=Circle(), section=RIB)
        loads = {"lane": Lane(value=load), "half": Distributed(value=load, between=(0, 0.5))}
        return analyse(Model(structure=arch, material=CONCRETE, loads=loads)).response.stress.sum()

    gradient = jax.jit(jax.grad(stress, (0, 1)))
    assert np.isfinite([gradient(0.0, 0.0), gradient(0.0, 1.0), gradient(5.0, 1.0)]).all()


def test_a_lanes_envelope_converges_with_the_mesh():
    """Boussiron's worst hogging at the springing, which is 0.01728 p l² exactly."""

    def error(segments):
        arch = Arch(span=1.0, rise=0.2, section=RIGID, inertia_law=Secant())
        loads, method = {"lane": Lane(value=1.0)}, Method(segments=segments)
        model = Model(structure=arch, material=CONCRETE, loads=loads, analysis=method)
        return jax.jit(
            lambda: jnp.abs(analyse(model).response.envelope[0, 2, 0, 0] / -0.01728 - 1)
        )()

    coarse, fine = error(2), error(8)
    assert fine < coarse / 16
    assert fine < 1e-5
