import jax
import jax.numpy as jnp
import numpy as np
import pytest
from pytest import approx

from rkopt import InputError
from rkopt.sections import (
    Rectangle,
    Regime,
    capacity,
    interaction_curve,
    moment_capacity,
    utilisation,
)
from rkopt.sections.concrete.ultimate import tangent_utilisation
from rkopt.sections.shapes import Round
from rkopt.sections.stack import Stack
from tests.sections import peer
from tests.sections.samples import SHAPES, all_round, design_laws, integrate, random_i_sections

HOGGING = np.repeat([False, True], 4)


def peers_laws(grade=30e6):
    """structuralcodes lets a whole flange reach the crushing strain."""
    return design_laws(grade)._replace(holds_flanges=np.False_)


def forces_of(section, laws, top, bottom):
    strength, peak, _, exponent, modulus, yielding = map(float, laws[:6])

    def strain(level):
        return top + (bottom - top) * level / section.depth

    return integrate(
        section,
        lambda z: strength * ((1 + strain(z) / peak).clip(0, 1) ** exponent - 1),
        lambda z: (modulus * strain(z)).clip(-yielding, yielding),
    )


@pytest.mark.parametrize(("shape", "grade"), [*((name, 30e6) for name in SHAPES), ("t", 70e6)])
def test_moment_capacity_agrees_with_structuralcodes(shape, grade):
    section = SHAPES[shape]
    normal = np.tile([3e5, 0, -8e5, -2e6], 2)
    ours = moment_capacity(section, peers_laws(grade), normal, HOGGING)
    other = peer.calculator(section, grade)
    theirs = [peer.moment_capacity(other, *case) for case in zip(normal, HOGGING, strict=True)]
    # Above C50 structuralcodes replaces the curve by chords.
    assert ours.moment == approx(theirs, rel=1e-6 if grade <= 50e6 else 2e-3, abs=1)
    assert ours.normal == approx(normal, abs=0.01)


def test_the_whole_curve_agrees_with_structuralcodes():
    section = SHAPES["i"]
    domain = peer.calculator(section, 30e6).calculate_nm_interaction_domain(
        num=35, complete_domain=True
    )
    normal, moment = (np.resize(values, 64) for values in (domain.n, -domain.m_y / 1e3))
    assert normal.min() == approx(float(interaction_curve(section, design_laws()).normal[100]))
    assert utilisation(section, peers_laws(), normal, moment) == approx(1, abs=2e-3)


def test_beyond_either_axial_limit_is_a_status_and_no_number():
    section, steel = SHAPES["rectangle"], 31e-4
    limits = np.array([steel * 500e6 / 1.15, -(0.18 - steel) * 20e6 - steel * 400e6])
    normal = np.tile(np.append(1.01 * limits, 0.999 * limits), 2)
    failure = moment_capacity(section, design_laws(), normal, HOGGING)
    beyond = np.tile([True, True, False, False], 2)
    assert np.array_equal(failure.regime == Regime.BEYOND, beyond)
    assert all(np.array_equal(np.isnan(values), beyond) for values in failure[:-1])


def test_the_curve_closes_about_the_centroid_with_unequal_steel():
    curve = interaction_curve(SHAPES["rectangle"], design_laws())
    points = np.array([curve.normal, curve.moment]).T
    pull, push = 500e6 / 1.15, 400e6 - 20e6
    assert points[[0, -1]] == approx(np.tile([31e-4 * pull, 19e-4 * pull * 0.25], (2, 1)), rel=1e-6)
    assert points[100] == approx([-3.6e6 - 31e-4 * push, -19e-4 * push * 0.25], rel=1e-6)
    turns = np.diff(np.unwrap(np.arctan2(curve.moment, curve.normal)))
    assert turns.min() > 0 and turns.sum() == approx(2 * np.pi)
    assert (np.abs(np.diff(points, axis=0)) < 0.15 * np.ptp(points, axis=0)).all()


@pytest.mark.parametrize("grade", [30e6, 80e6])
def test_strains_integrate_back_to_a_multiple_of_the_load(grade):
    laws, (normal, moment) = design_laws(grade), all_round()
    for section in random_i_sections(0, 6):
        failure = jax.tree.map(np.asarray, capacity(section, laws, normal, moment))
        shares = np.asarray(utilisation(section, laws, normal, moment))
        assert failure.normal * shares == approx(normal, abs=1)
        assert failure.moment * shares == approx(moment, abs=1)
        for k in range(0, 64, 4):
            found = forces_of(section, laws, failure.top_strain[k], failure.bottom_strain[k])
            assert found == approx((failure.normal[k], failure.moment[k]), rel=1e-4, abs=200)


def test_derivatives_match_differences_and_the_optimisers_version():
    normal, moment = (values[1::4] for values in all_round())

    def both(numbers):
        depth, steel, grade, factor = numbers * np.array([0.7, 25e-4, 60e6, 1.0])
        section, laws = SHAPES["t"].replace(depth=depth, bottom_steel=steel), design_laws(grade)
        forces = (normal * factor, moment / factor)
        return jnp.stack(
            [
                utilisation(section, laws, *forces),
                tangent_utilisation(Stack.of(section), laws, *forces),
            ]
        )

    pushed = jax.jit(lambda at, way: jax.jvp(both, (at,), (way,)))
    for way in np.eye(4):
        values, slopes = pushed(np.ones(4), way)
        ahead, behind = (pushed(1 + step * way, way)[0] for step in (1e-5, -1e-5))
        assert slopes == approx(np.asarray(ahead - behind) / 2e-5, rel=1e-5, abs=1e-6)
        assert values[0] == approx(np.asarray(values[1]), rel=1e-8)


def test_second_derivative_of_a_yielding_beam():
    def moment(area):
        section = Rectangle(width=0.3, depth=0.6, cover=0.05, bottom_steel=area)
        return moment_capacity(section, design_laws()).moment

    block, centre = 17 / 21, 99 / 238
    expected = -2 * centre / block * (500e6 / 1.15) ** 2 / (20e6 * 0.3)
    assert jax.jit(jax.jacfwd(jax.grad(moment)))(1e-3) == approx(expected, rel=1e-5)


def test_gradients_are_finite_without_load_moment_or_steel():
    normal, moment = np.array([[0, 1e5, -1e6, 0, -1e6], [0, 0, 0, 1e5, 1e4]])

    def total(area, normal, moment):
        section = Rectangle(width=0.3, depth=0.6, cover=0.05, top_steel=area, bottom_steel=area)
        quick = tangent_utilisation(Stack.of(section), design_laws(), normal, moment)
        return (utilisation(section, design_laws(), normal, moment) + quick).sum(), quick

    gradient = jax.jit(jax.grad(total, (0, 1, 2), has_aux=True))
    for area in (1e-3, 0.0):
        slopes, shares = gradient(area, normal, moment)
        assert all(np.isfinite(values).all() for values in (*slopes, shares))
    assert shares[0] == 0 and shares[2] == approx(1 / 3.6) and min(shares[1], shares[3]) > 1e5


def test_unsuitable_sections_are_refused():
    with pytest.raises(InputError, match="rectangle, a T"):
        moment_capacity(Round(depth=0.5), design_laws())
    with pytest.raises(InputError, match="vmap"):
        moment_capacity(Rectangle(width=0.3, depth=np.array([0.5, 0.6])), design_laws())
    with pytest.raises(InputError, match="cover"):
        moment_capacity(Rectangle(width=0.3, depth=0.5, top_steel=1e-3), design_laws())
