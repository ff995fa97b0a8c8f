"""The limit on lateral buckling: its refusals, derivatives, estimates of error and optima."""

import jax
import numpy as np
import pytest
from jax.flatten_util import ravel_pytree

from rkopt import (
    Arch,
    Bar,
    Braces,
    Distributed,
    Free,
    Generic,
    Hangers,
    InputError,
    ISection,
    Lane,
    Limits,
    Method,
    Point,
    Polyline,
    Posts,
    Rectangle,
    SelfWeight,
    TiedArch,
    TSection,
    optimise,
)
from rkopt.mechanics.mesh import Mesh
from rkopt.report.text.design import record
from rkopt.search.validate import validate
from tests.frames import chain
from tests.lateral import STEEL, factor_and_error, limited, solution
from tests.space_beams import PINNED, Beams, extrapolated, rectangle
from tests.stability import numpy_jit

guard = pytest.mark.guard
slow = pytest.mark.slow
RIB = Rectangle(width=0.5, depth=1.0)
ROD = Bar(area=0.01)
SIMPLY = {0: "pinned", 1: "roller"}


def arch(section=RIB, **load):
    return limited(Arch(span=40.0, rise=8.0, section=section), deck=Distributed(value=1e4, **load))


def truss(**loads):
    frame = chain([(0, 0), (2, 1), (4, 0)], {0: "pinned", 2: "pinned"}, ROD)
    return limited(frame, **loads).replace(limits=Limits())


TIED = TiedArch(span=40.0, rise=8.0, rib=RIB, deck=RIB, hanger=ROD)
REFUSED = {
    "tee": (
        arch(TSection(width=1.0, depth=1.0, web=0.2, flange=0.2)),
        "lateral_buckling.*shear centre",
    ),
    "unequal flanges": (
        arch(ISection(width=1.0, depth=1.0, web=0.2, flange=0.2, bottom_width=0.5)),
        "lateral_buckling.*shear centre",
    ),
    "no constants": (arch(Generic(area=1.0, inertia=1.0)), "lateral_buckling.*lateral_inertia"),
    "no post at the crown": (arch(through=Posts(level=8.0)), "deck.through.level.*`crown`"),
    "deck above the hangers": (arch(through=Hangers(level=2.0)), "deck.through.level.*`left`"),
    "slanting": (arch(through=Hangers(level=0.0), direction="normal"), "deck.through.*vertical"),
    "second order": (
        arch(height=0.5).replace(analysis=Method(order=2)),
        "deck.height.*second order",
    ),
    "above a bar": (truss(snow=Distributed(value=1.0, height=0.1)), "snow.height.*is a bar"),
    "above a pin": (truss(p=Point(joint="1", force=(0, -1), height=0.1)), "p.height.*hinged"),
    "a bridge has its own": (
        limited(TIED, q=Distributed(value=1.0, members=("deck",), through=Hangers(level=-1.0))),
        "q.through.*members of its own",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_the_theory_does_not_cover_is_refused_by_name(case):
    model, words = REFUSED[case]
    with pytest.raises(InputError, match=words):
        validate(model)


def test_hangers_may_start_from_nothing_and_may_be_confined_to_where_they_reach():
    validate(arch(through=Hangers(level=0.0)))
    validate(arch(through=Hangers(level=2.0), between=(0.1, 0.9)))


@slow
def test_hangers_that_miss_the_deck_between_joints_leave_the_result_unresolved():
    def result(first):
        return optimise(arch(through=Hangers(level=2.0), between=(first, 0.9)))

    assert result(0.1).status == "analysed"
    assert result(0.02).status == "not_converged"
    assert "`deck` have no length" in result(0.02).message


def varied():
    """Every kind of number that the factor depends on."""
    structure = Arch(
        span=30.0,
        rise=6.0,
        section=ISection(width=Polyline((0.3, 0.2)), depth=0.6, web=0.012, flange=0.02),
        bracing={"stay": Braces(at=(0.31,), stiffness=3e4)},
    )
    return limited(
        structure,
        STEEL,
        own=SelfWeight(),
        deck=Distributed(value=5e3, height=-0.3, through=Hangers(level=-1.0)),
        hoist=Point(at=0.71, force=(2e3, -2e4), height=0.4),
        crowd=Lane(value=3e3, through=Posts(level=12.0)),
    )


@slow
def test_derivatives_by_every_number_agree_with_differences():
    numbers, rebuilt = ravel_pytree(varied())

    @jax.jit
    @jax.value_and_grad
    def factor(logarithms):
        model = rebuilt(numbers * jax.numpy.exp(logarithms))
        return solution(model, Mesh(16)).lateral_buckling().factor

    value, slopes = factor(np.zeros(len(numbers)))
    steps = 1e-5 * np.eye(len(numbers))
    differences = [(factor(step)[0] - factor(-step)[0]) / 2e-5 for step in steps]
    assert (np.abs(slopes) > 1e-3 * value).sum() >= 15
    np.testing.assert_allclose(slopes, differences, atol=1e-4 * value)


@slow
def test_at_a_double_root_the_two_modes_together_have_the_right_slope():
    def inverse_factors(stiffness):
        bracing = {"middle": Braces(at=(0.5,), stiffness=stiffness)}
        strut = chain([(0, 0), (10, 0)], SIMPLY, Rectangle(width=0.1, depth=0.6))
        model = limited(strut.replace(bracing=bracing), push=Point(joint="1", force=(-1e5, 0.0)))
        return solution(model).solved.lateral_bifurcations[0].modes.inverse_factor[0, :2]

    full = 16 * np.pi**2 * 30e9 * 5e-5 / 10**3
    with_slopes = numpy_jit(lambda k: jax.jvp(inverse_factors, (k,), (k,)))
    (first, second), slopes = with_slopes(full)
    change = with_slopes(full * 1.0001)[0].sum() - with_slopes(full * 0.9999)[0].sum()
    assert first == pytest.approx(second, rel=1e-6)
    assert slopes.sum() == pytest.approx(change / 2e-4, rel=1e-4)


def awkward(seed, method):
    """A beam with a waist, under a thrust or a pull, and a load high above some point."""
    waist, at, push, height = np.random.default_rng(seed).uniform(
        [0.03, 0.05, -2e5, 0.0], [0.1, 0.95, 1e5, 2.0]
    )
    width = Polyline((0.12, 0.12, waist, 0.12, 0.12), at=(0.0, 0.55, 0.6, 0.65, 1.0))
    beam = chain(
        [(0, 0), (10, 0)], SIMPLY, Rectangle(width=width, depth=0.6), lateral_supports="fixed"
    )
    load = Point(member="m0", at=at, force=(-push, -1e5), height=height)
    return limited(beam, load=load).replace(analysis=method, limits=Limits(lateral_buckling=1e3))


@slow
def test_a_factor_is_right_or_is_known_to_be_unresolved():
    rough = np.array([factor_and_error(awkward(k, Method(segments=12))) for k in range(60)])
    fine = np.array(
        [factor_and_error(awkward(k, Method(segments=96, terms=96))) for k in range(60)]
    )
    misses = np.abs(rough[:, 0] / fine[:, 0] - 1)
    assert rough[:, 1].min() < 5e-3
    assert misses.max() > 0.01
    assert (misses < 1.2 * rough[:, 1] + fine[:, 1]).all()


@slow
@guard
def test_an_optimum_is_at_its_limit_in_beam_elements():
    section = Rectangle(width=Free(0.1, 1.5, points=3), depth=Free(0.3, 1.5))
    rib = Arch(
        span=40.0, rise=10.0, supports="two_hinged", lateral_supports="fixed", section=section
    )
    model = limited(rib, own=SelfWeight(), deck=Distributed(value=3e4, height=0.5))
    result = optimise(model.replace(limits=Limits(buckling=3.0, lateral_buckling=3.0)))
    table = result.outline.table()

    def by_beams(elements):
        beams = Beams(30e9, 12.5e9)
        x = np.linspace(0, 40, elements + 1)
        points = np.c_[x, x * (40 - x) / 40]

        def sizes(middle):
            return rectangle(
                *(np.interp(middle[0], table["x"], table[k]) for k in ("width", "depth"))
            )

        beams.line(points, sizes)
        areas = np.array([each.section.area for each in beams.elements])
        beams.spread(points, 25e3 * areas * np.hypot(*np.diff(points, axis=0).T))
        beams.spread(points, 3e4 * np.diff(x), height=0.5)
        for springing in points[[0, -1]]:
            beams.hold(springing, PINNED)
        return beams.factor()

    assert result.status == "optimal"
    assert "lateral_buckling" in result.active
    assert extrapolated(by_beams, 40) == pytest.approx(3.0, rel=2e-3)
    assert record(result)["lateral_buckling_factor"] == pytest.approx(3.0, rel=1e-3)
    assert np.abs(result.lateral_buckling.mode[0]).max() == pytest.approx(1.0)
