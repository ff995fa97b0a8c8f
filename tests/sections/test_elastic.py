import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import InputError
from rkopt.sections import BuiltUp, Rectangle, cracked_stresses, kern
from tests.sections.samples import SHAPES, all_round, integrate, random_i_sections


def test_the_kern_of_a_rectangle_is_its_middle_third():
    assert kern(Rectangle(width=0.3, depth=0.6)) == approx((0.1, 0.1))


def test_a_thrust_at_the_kern_just_cracks_the_far_face():
    section, ratio = SHAPES["t"], 7.0
    above, below = kern(section, ratio)
    shift = section.properties().top - section.properties(ratio).top
    found = cracked_stresses(section, -1e6, 1e6 * np.array([shift + above, shift - below]), ratio)
    assert (found.bottom[0], found.top[1]) == approx((0, 0), abs=1)


def test_the_n_method_in_bending_and_its_derivatives():
    def closed(area):
        share = 15 * area / (0.3 * 0.5)
        axis = share * ((1 + 2 / share) ** 0.5 - 1)
        return 1e5 / (area * 0.5 * (1 - axis / 3))

    def ours(area):
        section = Rectangle(width=0.3, depth=0.55, cover=0.05, bottom_steel=area)
        return cracked_stresses(section, 0.0, 1e5, 15.0).bottom_steel

    def with_slopes(function):
        first = jax.grad(function)
        return jax.jit(lambda area: (function(area), *jax.jvp(first, (area,), (1.0,))))(12e-4)

    assert with_slopes(ours) == approx(np.array(with_slopes(closed)), rel=1e-5)


def test_stresses_integrate_back_to_the_load():
    normal, moment = all_round()
    for section in random_i_sections(1, 6):
        found = jax.tree.map(np.asarray, cracked_stresses(section, normal, moment, 12.0))
        assert found.sound.all()
        for k in range(0, 64, 4):

            def plane(level, top=found.top[k], bottom=found.bottom[k], depth=section.depth):
                return top + (bottom - top) * level / depth

            back = integrate(section, lambda z: np.minimum(plane(z), 0), lambda z: 12 * plane(z))
            assert back == approx((normal[k], moment[k]), rel=1e-3, abs=150)


def test_plain_concrete_carries_a_thrust_only_within_its_faces():
    normal, moment = np.array([[-1e6, -1e6, 1e5, 0], [2e5, 3.1e5, 0, 0]])
    found = cracked_stresses(Rectangle(width=0.3, depth=0.6), normal, moment, 10.0)
    assert found.sound.tolist() == [True, False, False, True]
    assert found.compression == approx(
        [2e6 / (0.3 * 0.3), np.nan, np.nan, 0], nan_ok=True, rel=1e-5
    )


@pytest.mark.parametrize(
    ("layers", "efficiency", "modulus", "inertia"),
    [
        (1, None, 1, 1),
        (2, None, 0.8, 0.571),
        (2, 0.9, 0.9, 0.75),
        (3, None, 0.6, 0.273),
        (3, 1 / 3, 1 / 3, 1 / 9),
    ],
)
def test_hartmanns_table(layers, efficiency, modulus, inertia):
    own = BuiltUp(width=0.2, depth=0.6, layers=layers, efficiency=efficiency).properties()
    assert (own.modulus_top / 0.012, own.inertia / 0.0036) == approx((modulus, inertia), abs=5e-4)
    assert own.area == approx(0.12)


@pytest.mark.parametrize("given", [{"layers": 0}, {"layers": 4}, {"efficiency": 0.4}])
def test_impossible_timber_is_refused(given):
    with pytest.raises(InputError):
        BuiltUp(width=0.2, depth=0.6, **given).validate()
