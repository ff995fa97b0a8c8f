"""The buckling factor and its limit, against closed forms, a table and brute force."""

from itertools import product

import jax
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from rkopt import (
    Arch,
    Bar,
    Distributed,
    Frame,
    Generic,
    InputError,
    Lane,
    Limits,
    Material,
    Member,
    Method,
    Model,
    Point,
    Secant,
    Spring,
    Temperature,
    Train,
    analyse,
)
from rkopt.formulas.stability import buckling_coefficients
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.stability.buckling import weakest
from tests.frames import UNIT, chain
from tests.stability import BENDING, EULER, FIGURES, LENGTH, SLENDER, numpy_jit, strut

ONE = Limits(buckling=1.0)
RISE_RATIOS = (0.05, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5)


@numpy_jit
def factors(model):
    """[loadings, modes]"""
    return model.limits.buckling / analyse(model).checks["buckling"].utilisation[..., 0]


@numpy_jit
def reported(model):
    return model.structure.solve(model, Mesh(12).refined()).buckling()


def parabola(rise_ratio, supports, inertia="constant"):
    """Its load is such that the factor is C in the critical thrust C EI/l²."""
    arch = Arch(
        span=1.0,
        rise=rise_ratio,
        supports=supports,
        section=Generic(area="rigid", inertia=1.0),
        inertia_law=Secant() if inertia == "secant" else None,
    )
    loads = {"deck": Distributed(value=8 * rise_ratio)}
    return Model(structure=arch, material=UNIT, loads=loads, limits=ONE)


@pytest.mark.parametrize("inertia", ["constant", "secant"])
@pytest.mark.parametrize("supports", ["three_hinged", "two_hinged", "fixed"])
def test_parabolas_buckle_as_tabulated(supports, inertia):
    rows = [row for name, row in FIGURES["buckling"][inertia].items() if name.startswith(supports)]
    ours = np.array([factors(parabola(r, supports, inertia))[0, : len(rows)] for r in RISE_RATIOS])
    assert ours == approx(np.sort(rows, axis=0).T, rel=5e-4)


def test_other_rises_agree_with_the_ritz_solution():
    for rise_ratio in np.random.default_rng(5).uniform(0.02, 0.7, 5).tolist():
        exact = np.sort(buckling_coefficients(rise_ratio, "three_hinged"))
        assert factors(parabola(rise_ratio, "three_hinged"))[0, :2] == approx(exact, rel=1e-7)


def column(load, shear_area=1e30):
    structure = strut(SLENDER.replace(shear_area=shear_area))
    loads = {"push": Point(joint="1", force=(-load, 0.0))}
    return Model(
        structure=structure, material=Material(modulus=1.0, shear_modulus=1.0), loads=loads
    )


@pytest.mark.parametrize("share", [1e-9, 1e-3, 1.0, 1e3])
def test_the_factor_is_right_far_from_one(share):
    factor, (ux, uy) = reported(column(share * EULER))
    assert factor == approx(1 / share, rel=1e-9)
    assert uy[0] == approx(np.sin(np.linspace(0, np.pi, 49)), abs=1e-7)
    assert ux == approx(0, abs=1e-9)


@pytest.mark.parametrize("load", [-EULER, -1e6 * EULER, 0.0])
def test_nothing_buckles_without_compression(load):
    factor, mode = reported(column(load))
    assert factor == np.inf
    assert not np.any(mode)


def test_shear_lowers_the_load_as_engesser_says():
    assert reported(column(EULER, shear_area=3 * EULER)).factor == approx(3 / 4, rel=1e-9)


def linked(own, leaning, hanging):
    """A cantilever whose head is linked to that of a pin-ended post, and to a hanger."""
    places = {"A": (0, 0), "B": (0, LENGTH), "C": (5, LENGTH), "D": (5, 0), "E": (-5, LENGTH)}
    bars = {name: Bar(area="rigid") for name in ("BC", "DC", "BE", "FE")}
    frame = Frame(
        joints={**places, "F": (-5, 2 * LENGTH)},
        supports={"A": "fixed", "D": "pinned", "F": "pinned"},
        members={
            name: Member(from_=name[0], to=name[1], section=section)
            for name, section in {"AB": SLENDER, **bars}.items()
        },
    )
    weights = zip("BCE", (own, leaning, hanging), strict=True)
    loads = {joint: Point(joint=joint, force=(0.0, -weight)) for joint, weight in weights}
    return Model(structure=frame, material=UNIT, loads=loads)


def test_a_leaning_post_softens_and_a_hanger_stiffens():
    assert reported(linked(0.0, 1.0, 0.0)).factor == approx(3 * BENDING / LENGTH**2, rel=1e-7)
    assert reported(linked(0.0, 1.0, 1.5)).factor == np.inf
    for leaning, hanging in [(2.0, 0.0), (1.0, 1.0), (0.0, 0.5), (0.0, 1.0)]:
        # The cantilever's sway stiffness under P is P/(L (tan u/u - 1)), with u = L √(P/EI).
        net = leaning - hanging
        u = brentq(lambda u, net=net: net * np.sin(u) - (1 + net) * u * np.cos(u), 0.1, 4.0)
        exact = u**2 * BENDING / LENGTH**2
        assert reported(linked(1.0, leaning, hanging)).factor == approx(exact, rel=1e-7)


def bent(values, **loads):
    """Two bays on pinned feet, with a weak column at the right."""
    joints = {f"{row}{k}": (8.0 * k, y) for k in range(3) for row, y in (("f", 0.0), ("h", 5.0))}
    ends = [("f0", "h0"), ("f1", "h1"), ("f2", "h2"), ("h0", "h1"), ("h1", "h2")]
    members = {
        a + b: Member(from_=a, to=b, section=Generic(area=50.0, inertia=value))
        for (a, b), value in zip(ends, values, strict=True)
    }
    supports = {"f0": "pinned", "f1": "pinned", "f2": "pinned", "h0": Spring(x=values[0] / 3)}
    frame = Frame(joints=joints, supports=supports, members=members)
    return Model(structure=frame, material=UNIT, loads=loads, limits=ONE)


def test_the_worst_of_many_arrangements_is_found():
    """Four loads that come and go, a group of two and a range, against each of their 96 ways."""
    random = np.random.default_rng(1)
    for _ in range(3):
        inertias = random.uniform(0.3, 3, 5).tolist()
        forces = random.normal([0, -0.5], [1, 1], (6, 2)) / 10
        points = [Point(joint=f"h{k % 3}", force=force) for k, force in enumerate(forces)]
        free = {f"p{k}": point.replace(optional=True) for k, point in enumerate(points[:4])}
        free |= {f"p{k}": points[k].replace(group="one") for k in (4, 5)}
        found = factors(bent(inertias, **free, heat=Temperature(range=0.05))).min()

        def fixed(amounts, sense, points=points, inertias=inertias):
            placed = {f"p{k}": points[k].replace(factor=a) for k, a in enumerate(amounts)}
            return bent(inertias, **placed, heat=Temperature(change=0.05 * sense))

        ways = product(product([0.0, 1.0], repeat=4), [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)], [-1, 1])
        lowest = min(factors(fixed(on + one, sense)).min() for on, one, sense in ways)
        assert found == approx(lowest, rel=1e-6)


def test_a_train_is_placed_where_it_does_most_harm():
    inertias = [3.0, 2.0, 0.3, 2.0, 2.0]
    train = Train(members=["h0h1", "h1h2"], axles=[0.1])
    found = factors(bent(inertias, train=train)).min()
    points = [
        Point(member="h1h2", at=at, force=(0.0, -0.1)) for at in np.linspace(0.5, 1, 7).tolist()
    ]
    assert found == approx(min(factors(bent(inertias, p=p)).min() for p in points), rel=1e-3)


def test_a_lane_is_tried_on_the_whole_span_and_on_either_half():
    def arch(**loads):
        return parabola(0.2, "two_hinged").replace(loads={"deck": Distributed(value=1.0), **loads})

    ours = factors(arch(lane=Lane(value=2.0)))[:, 0]
    spans = [(0.0, 1.0), (0.0, 0.5), (0.5, 1.0)]
    placed = [factors(arch(lane=Distributed(value=2.0, between=span)))[0, 0] for span in spans]
    assert ours[-3:] == approx(placed, rel=1e-4)
    assert ours.min() == approx(placed[0], rel=1e-4)


def test_the_limit_holds_under_its_own_combinations():
    loads = {name: Point(joint="1", force=(-EULER, 0.0)) for name in ("dead", "live")}
    loads["lift"] = Point(joint="1", force=(EULER / 2, 0.0))
    combinations = {
        "service": {"dead": 1.0, "live": 0.5, "lift": (0.8, 1.2)},
        "other": {"dead": 9.0},
    }
    limits = Limits(buckling=3.0, combinations=["service"])
    model = Model(
        structure=strut(), material=UNIT, loads=loads, combinations=combinations, limits=limits
    )
    check, (factor, _) = numpy_jit(
        lambda m: (analyse(m).checks["buckling"], m.structure.solve(m, Mesh(12, 4)).buckling())
    )(model)
    assert factor == approx(1 / 1.1)
    assert check.utilisation.max() == approx(3.3)
    assert check.arrangement.describe() == "service: dead, live × 0.5, lift × 0.8"


def test_derivatives_by_shape_stiffness_and_traffic():
    def shares(numbers):
        rise, inertia, lane = numbers
        arch = Arch(span=10.0, rise=rise, section=Generic(area=50.0, inertia=inertia))
        loads = {"deck": Distributed(value=0.1), "lane": Lane(value=lane)}
        model = Model(structure=arch, material=UNIT, loads=loads, limits=ONE)
        return (
            model.structure.solve(model, Mesh(12))
            .assessment()
            .checks["buckling"]
            .utilisation.ravel()
        )

    both = numpy_jit(lambda numbers, change: jax.jvp(shares, (numbers,), (change,)))
    point = np.array([2.0, 1.0, 0.05])
    for change in np.diag(point) * 1e-5:
        difference = (both(point + change, change)[0] - both(point - change, change)[0]) / 2
        # Where a lane ends within the span, the derivative leaves out the shift of that end.
        assert both(point, change)[1] == approx(difference, rel=1e-4, abs=1e-12)


def test_modes_have_second_derivatives_and_survive_a_crossing():
    random = np.random.default_rng(2)
    root, softening, change = random.normal(size=(5, 4)), *random.normal(size=(2, 5, 5))
    softening, change = softening + softening.T, change + change.T

    def share(t, root, softening):
        bent = root + t * change[:, :4]
        return weakest(bent @ bent.T, softening + t * change, 2).inverse_factor

    slope = numpy_jit(jax.jacrev(share))
    curvature = numpy_jit(jax.jacfwd(jax.jacrev(share)))(0.0, root, softening)
    difference = (slope(1e-5, root, softening) - slope(-1e-5, root, softening)) / 2e-5
    assert curvature == approx(difference, rel=1e-6)
    assert np.isfinite(slope(0.0, np.eye(5, 4), np.eye(5))).all()


def test_a_frame_that_is_too_large_says_so():
    tower = chain([(0, k) for k in range(252)], {0: "fixed"})
    model = Model(structure=tower, material=UNIT, analysis=Method(segments=1))
    assert jax.eval_shape(lambda: tower.solve(model, Mesh(1, 4)).buckling()) is None
    assert any("at most 250 members" in line for line in tower.caveats(model).not_checked)
    with pytest.raises(InputError, match=r"limits\.buckling: takes at most 250"):
        analyse(model.replace(limits=ONE))
    with pytest.raises(InputError, match=r"analysis\.order: second order takes at most 250"):
        analyse(model.replace(analysis=Method(segments=1, order=2)))
