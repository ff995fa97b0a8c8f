"""A result is either right or says that it is unresolved, against closed forms and elements."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import eigh
from scipy.optimize import brentq

from rkopt import (
    Bar,
    Distributed,
    Frame,
    Free,
    Generic,
    InputError,
    Limits,
    Material,
    Member,
    Method,
    Model,
    Point,
    Polyline,
    Rectangle,
    Round,
    SelfWeight,
    Spring,
    Sqp,
    Train,
    analyse,
    optimise,
)
from tests.frames import UNIT, chain
from tests.stability import numpy_jit, strut

STEEL = Material(modulus=210e9, unit_weight=78.5e3)
SLIDING_CLAMP = Spring(y="rigid", rotation="rigid")


@numpy_jit
def judged(model):
    analysis = analyse(model)
    return analysis.utilisation, analysis.resolved, analysis.response.cases["total"]


def tie(length=30.0, diameter=0.02, pull=50e3):
    """A round rod under its own weight, clamped at both ends."""
    return Model(
        structure=chain(
            [(0, 0), (length, 0)], {0: "fixed", 1: SLIDING_CLAMP}, Round(depth=diameter)
        ),
        material=STEEL,
        loads={"own": SelfWeight(), "pull": Point(joint="1", force=(pull, 0.0))},
        limits=Limits(tension=235e6),
        analysis=Method(order=2),
    )


def clamping(length=30.0, diameter=0.02, pull=50e3):
    """M = (w/k²)(u coth u - 1) with u = kL/2, and the stress there."""
    area = np.pi * diameter**2 / 4
    k = np.sqrt(pull / (STEEL.modulus * area * diameter**2 / 16))
    u = k * length / 2
    moment = STEEL.unit_weight * area / k**2 * (u / np.tanh(u) - 1)
    return moment, pull / area + moment / (area * diameter / 8)


def test_a_tie_is_right_or_unresolved_and_a_stocky_one_is_never_doubted():
    random = np.random.default_rng(12)
    flags = []
    for length, diameter, stress in random.uniform([1, 0.015, 2e7], [25, 0.06, 2e8], (60, 3)):
        pull = stress * np.pi * diameter**2 / 4
        numbers = float(length), float(diameter), float(pull)
        used, resolved, total = judged(tie(*numbers))
        moment, peak = clamping(*numbers)
        if resolved:
            assert -total.forces[2, 0, 0] == approx(moment, rel=5e-3)
            assert used["tension"] == approx(peak / 235e6, rel=1e-3)
        kl = 4 * length / diameter * np.sqrt(stress / STEEL.modulus)
        assert resolved or kl > 35
        flags.append(resolved)
    assert 10 < sum(flags) < 50


@pytest.mark.slow
@pytest.mark.guard
def test_a_slender_tie_is_refined_until_it_is_seen_to_fail():
    found = optimise(tie())
    assert found.status == "violated" and found.design.analysis.terms == 48
    assert found.governing["tension"].value == approx(243.7e6, rel=3e-4)
    # The closed form leaves out the rod's stretch, which adds half its strain: 0.04 %.
    assert -found.analysis.response.cases["total"].forces[2, 0, 0] == approx(66.37, rel=5e-4)


def with_posts(model, count):
    """With idle cantilevers beside it, which leave each member fewer terms."""
    frame = model.structure
    joints, supports, members = dict(frame.joints), dict(frame.supports), dict(frame.members)
    for k in range(count):
        joints |= {f"foot{k}": (float(k), 2.0), f"head{k}": (float(k), 3.0)}
        supports[f"foot{k}"] = "fixed"
        members[f"post{k}"] = Member(from_=f"foot{k}", to=f"head{k}", section=Round(depth=0.1))
    return model.replace(structure=Frame(joints=joints, supports=supports, members=members))


@pytest.mark.slow
def test_a_tie_among_many_members_is_refined_too():
    found = optimise(with_posts(tie(), 30))
    assert found.status == "violated"
    assert found.governing["tension"].value == approx(243.7e6, rel=3e-4)


@pytest.mark.slow
def test_the_least_tie_is_sized_for_its_true_moment():
    found = optimise(tie(diameter=Free(0.015, 0.04)), Sqp(starts=1))
    assert found.status == "optimal"
    exact = brentq(lambda diameter: clamping(diameter=diameter)[1] - 235e6, 0.015, 0.04)
    assert list(found.variables.values()) == approx([exact], rel=5e-4)


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (Method(terms=5), "must be from 6 to 96"),
        (Method(terms=97, segments=100), "must be from 6 to 96"),
        (Method(terms=24), "set analysis.segments to 24 or more"),
    ],
)
def test_terms_that_cannot_be_had_are_refused(method, cause):
    with pytest.raises(InputError, match=rf"analysis\.terms: .*{cause}"):
        analyse(tie().replace(analysis=method))


ELEMENTS = 200
WEAK_FROM, WEAK_TO = 0.3, 0.4


def column(loaded_to, pull, weak, prop):
    """Of unit length, clamped at 0. Up to `loaded_to` it is pressed by 1, and pulled beyond."""
    at = (0.0, WEAK_FROM, WEAK_FROM, WEAK_TO, WEAK_TO, 1.0)
    section = Generic(area=1e6, inertia=Polyline([1.0, 1.0, weak, weak, 1.0, 1.0], at=at))
    return Model(
        structure=chain([(0, 0), (1, 0)], {0: "fixed", 1: Spring(y=prop)}, section),
        material=UNIT,
        loads={
            "push": Point(member="m0", at=loaded_to, force=(-1 - pull, 0.0)),
            "pull": Point(joint="1", force=(pull, 0.0)),
        },
        analysis=Method(segments=24),
    )


def by_elements(loaded_to, pull, weak, prop):
    """Its buckling factor, from cubic elements with their consistent geometric stiffness."""
    bending = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    leaning = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30
    elastic, geometric = np.zeros((2, 2 * ELEMENTS + 2, 2 * ELEMENTS + 2))
    for element, middle in enumerate((np.arange(ELEMENTS) + 0.5) / ELEMENTS):
        dofs = slice(2 * element, 2 * element + 4)
        elastic[dofs, dofs] += bending * ELEMENTS**3 * (weak if WEAK_FROM < middle < WEAK_TO else 1)
        geometric[dofs, dofs] += leaning * ELEMENTS * (1 if middle < loaded_to else -pull)
    elastic[-2, -2] += prop
    return 1 / eigh(geometric[2:, 2:], elastic[2:, 2:], eigvals_only=True)[-1]


@numpy_jit
def buckled(model):
    analysis = analyse(model)
    return analysis.utilisation["buckling"], analysis.resolved


def test_a_buckling_factor_is_right_or_unresolved():
    """Columns with a weak stretch, of which some are in compression only near their foot."""
    random = np.random.default_rng(3)
    flags = []
    for _ in range(40):
        loaded_to = round(random.uniform(0.15, 1) ** 2 * ELEMENTS) / ELEMENTS
        pull, weak, prop = (10 ** random.uniform([-2, -2, -1], [1.5, 0, 4])).tolist()
        exact = by_elements(loaded_to, pull, weak, prop)
        model = column(loaded_to, pull, weak, prop).replace(limits=Limits(buckling=float(exact)))
        used, resolved = buckled(model)
        assert not resolved or used == approx(1, abs=3e-3)
        flags.append(resolved)
    assert 5 < sum(flags) < 35


def test_a_uniform_column_is_not_doubted():
    numbers = 0.995, 0.0, 1.0, 1e4
    limits = Limits(buckling=float(by_elements(*numbers)))
    used, resolved = buckled(column(*numbers).replace(limits=limits))
    assert resolved and used == approx(1, rel=1e-4)


def test_a_peak_between_the_stations_is_noticed():
    """A beam's moment peaks at 1/2 + M/(qL²) of its span, and one segment has five stations."""

    def beam(end_moment):
        loads = {"deck": Distributed(value=1.0), "end": Point(joint="1", moment=end_moment)}
        peak = (5 + end_moment / 10) ** 2 / 2
        return Model(
            structure=strut(Generic(area=1.0, inertia=0.5, depth=1.0)),
            material=UNIT,
            loads=loads,
            limits=Limits(tension=peak),
            analysis=Method(segments=1),
        )

    for end_moment in np.linspace(0, 25, 26).tolist():
        used, resolved, _ = judged(beam(end_moment))
        assert resolved == (used["tension"] > 1 - 2e-3)


@pytest.mark.slow
def test_a_train_on_one_segment_is_refined():
    """Two axles a apart cause at most P (L - a/2)²/(2L), a quarter of a from the middle."""
    model = Model(
        structure=strut(Generic(area=1.0, inertia=0.5, depth=1.0)),
        material=UNIT,
        loads={"lorry": Train(axles=[1.0, 1.0], spacing=[3.0])},
        limits=Limits(tension=8.5**2 / 20),
        analysis=Method(segments=1),
    )
    analysis = analyse(model)
    assert analysis.resolved and analysis.utilisation["tension"] == approx(1, abs=2e-3)


def test_a_section_that_changes_too_fast_for_the_mesh_is_noticed():
    """A cantilever that tapers to its tip, where a moment turns it by ∫ M/EI ds."""
    flags = []
    for tip in np.geomspace(1e-3, 0.5, 20).tolist():
        frame = chain([(0, 0), (1, 0)], {0: "fixed"}, Rectangle(width=12.0, depth=[1.0, tip]))
        loads = {"turn": Point(joint="1", moment=1.0)}
        _, resolved, total = judged(Model(structure=frame, material=UNIT, loads=loads))
        error = abs(total.displacements[2, 1] / ((1 + tip) / (2 * tip**2)) - 1)
        assert error < 1e-2 if resolved else error > 2e-3
        flags.append(resolved)
    assert any(flags) and not all(flags)


def two_bars(sag, load):
    """Each spans 1 and has EA = 1. A negative sag makes them struts."""
    bars = chain([(-1, 0), (0, -sag), (1, 0)], {0: "pinned", 2: "pinned"}, Bar(area=1.0))
    loads = {"apex": Point(joint="1", force=(0.0, -load))}
    return Model(structure=bars, material=UNIT, loads=loads, analysis=Method(order=2))


def carried(sag, drop):
    """The load under which their joint hangs at `drop`."""
    slack, taut = np.hypot(1, sag), np.hypot(1, drop)
    return 2 * drop * (drop**2 - sag**2) / (slack * taut * (slack + taut))


def test_a_shallow_cable_follows_its_closed_form():
    used, resolved, total = judged(two_bars(0.01 / 3, 10e3 / 1e8))
    assert -3 * total.displacements[1, 1] == approx(0.12956, abs=5e-6)
    assert -1e8 * total.reactions[0, 0] == approx(107.48e3, abs=5)

    for sag, more in (
        10 ** np.random.default_rng(7).uniform([-5, -4], [-0.5, -1], (60, 2))
    ).tolist():
        load = float(carried(sag, sag + more))
        used, resolved, total = judged(two_bars(sag, load))
        assert resolved and used["equilibrium"] < 1
        assert -total.displacements[1, 1] == approx(more, rel=1e-4)
        assert -total.reactions[0, 0] == approx(load / (2 * (sag + more)), rel=1e-6)


def test_a_cable_too_flat_for_the_arithmetic_is_not_said_to_be_unstable():
    _, resolved, _ = judged(two_bars(1e-8, 1e-3))
    assert not resolved


def test_shallow_struts_snap_through_however_large_the_load():
    random = np.random.default_rng(8)
    for rise, excess in (10 ** random.uniform([-4, 0.01], [-1, 7], (40, 2))).tolist():
        limit = float(carried(-rise, np.linspace(-rise, 0, 2001)).max())
        used, resolved, total = judged(two_bars(-rise, excess * limit))
        assert resolved and np.isnan(total.displacements).all()
        assert used["equilibrium"] * 0.99 == approx(excess, rel=3e-3)


@pytest.mark.slow
def test_a_thin_rod_between_two_pins_hangs_like_a_cable():
    """Straight and unstressed, it gains the pull N³ = EA w²L²/24, less what bending carries."""
    rod = chain([(0, 0), (10, 0)], {0: "pinned", 1: "pinned"}, Round(depth=0.002))
    model = Model(
        structure=rod, material=STEEL, loads={"own": SelfWeight()}, analysis=Method(order=2)
    )
    used, _, total = judged(model)
    area = np.pi * 1e-6
    pull = (STEEL.modulus * area * (STEEL.unit_weight * area * 10) ** 2 / 24) ** (1 / 3)
    assert used["equilibrium"] < 1 and -total.reactions[0, 0] == approx(pull, rel=1e-3)
