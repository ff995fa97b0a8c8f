"""Equilibrium on the deformed shape, against closed forms, the elastica and another program."""

import jax
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_bvp

from rkopt import (
    Arch,
    Bar,
    Catenary,
    Distributed,
    Fill,
    Generic,
    InputError,
    Lane,
    Limits,
    Material,
    Method,
    Model,
    Point,
    Temperature,
    analyse,
)
from tests.formulas.sources import assert_reproduces
from tests.frames import UNIT, chain, close
from tests.stability import BENDING, EULER, FIGURES, LENGTH, SLENDER, numpy_jit, strut

SECOND = Method(order=2)


@numpy_jit
def solved(model):
    """The effects of the loads, x at the stations, and the utilisations."""
    analysis = analyse(model)
    return analysis.response.cases, analysis.response.x, analysis.utilisation


def along(x, values, places):
    return np.interp(places, np.ravel(x), np.ravel(values))


def legay_arch(supports, span, rise, ratio, bending, axial, dead, live, between=(0.0, 0.5)):
    """The dead load grows with the depth below the crown, as a fill level with the crown does."""
    section = Generic(area=axial, inertia=bending)
    axis = Catenary(load_ratio=ratio)
    loads = {
        "dead": Distributed(value=dead),
        "fill": Fill(level=rise, unit_weight=dead * (ratio - 1) / rise, width=1.0),
        "live": Distributed(value=live, between=between),
    }
    arch = Arch(span=span, rise=rise, supports=supports, axis=axis, section=section)
    return Model(structure=arch, material=UNIT, loads=loads, analysis=SECOND)


@pytest.mark.parametrize("name", FIGURES["second_order"])
def test_arches_agree_with_corotational_elements(name):
    inputs, results = FIGURES["second_order"][name].values()
    cases, x, _ = solved(legay_arch(*inputs))
    assert list(cases) == ["total"]
    total, span = cases["total"], inputs[1]
    places = {"left": 0, "quarter": 0.25, "crown": 0.5, "three_quarter": 0.75, "right": 1}
    places = {key: at * span for name, at in places.items() if (key := f"M_{name}") in results}
    close(along(x, total.forces[2], list(places.values())), [results[key] for key in places], 1e-3)
    assert total.reactions[0, 0] == approx(results["H"], rel=1e-4)
    assert -along(x, total.movements[1], span / 4) == approx(results["w_quarter"], rel=2e-3)


@pytest.mark.parametrize(("slenderness", "limit"), [(10, 19.3948), (20, 23.9172), (50, 26.6746)])
def test_a_flat_three_hinged_arch_snaps_through(slenderness, limit):
    """The limit loads are from OpenSeesPy's corotational elements, as q l⁴/(8 f EI)."""

    def under(share):
        axial, load = 1e6 * (slenderness / 10) ** 2, share * limit * 0.8
        cases, _, used = solved(legay_arch("three_hinged", 100.0, 10.0, 1.0, 1e6, axial, load, 0.0))
        return cases["total"], used["equilibrium"]

    total, used = under(0.998)
    assert used < 1 and np.isfinite(total.forces).all()
    for share in (1.002, 1.2, 3.0, 30.0):
        total, used = under(share)
        assert used > 1.01
        assert all(np.isnan(values).all() for values in jax.tree.leaves(total))
    assert under(1.04)[1] * 0.99 == approx(1.04, rel=2e-3)


def beam_column(push, across=0.0, imperfection=0.0, section=SLENDER):
    loads = {"push": Point(joint="1", force=(-push, 0.0)), "across": Distributed(value=across)}
    method, limits = Method(order=2, imperfection=imperfection), Limits(compression=1.0)
    return Model(
        structure=strut(section), material=UNIT, loads=loads, analysis=method, limits=limits
    )


def test_a_strut_bends_more_between_its_joints():
    k = np.sqrt(EULER / 2 / BENDING)
    cases, x, _ = solved(beam_column(EULER / 2, 0.01))
    exact = 0.01 * (np.cos(k * (x - LENGTH / 2)) / np.cos(k * LENGTH / 2) - 1) / k**2
    close(cases["total"].forces[2], exact, 1e-6)


def test_the_slope_of_its_moment_is_that_of_the_closed_form():
    def moment(push):
        return analyse(beam_column(push, 0.01)).response.cases["total"].forces[2, 0, 24]

    def exact(push):
        return 0.01 * BENDING / push * (1 / jax.numpy.cos((push / BENDING) ** 0.5 * LENGTH / 2) - 1)

    close(numpy_jit(jax.grad(moment))(EULER / 2), jax.grad(exact)(EULER / 2), 1e-5)


@pytest.mark.parametrize("kl", [3.0, 20.0])
def test_a_tie_bends_less(kl):
    k = kl / LENGTH
    cases, x, _ = solved(beam_column(-BENDING * k**2, 0.01))
    exact = 0.01 * (1 - np.cosh(k * (x - LENGTH / 2)) / np.cosh(kl / 2)) / k**2
    close(cases["total"].forces[2], exact, 2e-3)


def test_a_rigid_beam_between_two_pins_cannot_sag_at_all():
    beam = chain([(0, 0), (LENGTH, 0)], {0: "pinned", 1: "pinned"}, SLENDER.replace(area="rigid"))
    loads = {"across": Distributed(value=1.0)}
    model = Model(structure=beam, material=UNIT, loads=loads, analysis=SECOND)
    sound, used = numpy_jit(lambda m: (analyse(m).sound, analyse(m).utilisation))(model)
    assert not sound or used["equilibrium"] > 1.01


@pytest.mark.parametrize("across", [0.0, 0.01, -0.01])
def test_an_imperfection_grows_and_takes_the_worse_side(across):
    bow, push = 1e-3, 0.8 * EULER
    cases, _, used = solved(beam_column(push, across, bow))
    k = np.sqrt(push / BENDING)
    moment = push * bow / (1 - 0.8) + abs(across) * (1 / np.cos(k * LENGTH / 2) - 1) / k**2
    assert np.abs(cases["total"].forces[2]).max() == approx(moment, rel=1e-5)
    assert used["compression"] == approx(moment / (2 * BENDING), rel=1e-5)
    assert used["equilibrium"] * 0.99 == approx(0.8, rel=1e-4)


@pytest.mark.parametrize("share", [1.001, 1.1, 4.5, 100.0])
@pytest.mark.parametrize("across", [0.0, 0.1])
def test_a_strut_past_its_euler_load_has_a_status_and_no_numbers(share, across):
    cases, _, used = solved(beam_column(share * EULER, across))
    assert used["equilibrium"] > 1.01
    assert np.isnan(used["compression"]) and np.isnan(cases["total"].displacements).all()


def cantilever(force, moment):
    frame = chain([(0, 0), (LENGTH, 0)], {0: "fixed"}, Generic(area="rigid", inertia=BENDING))
    loads = {"tip": Point(joint="1", force=(0.0, force), moment=moment)}
    return solved(Model(structure=frame, material=UNIT, loads=loads, analysis=SECOND))[0]["total"]


@pytest.mark.parametrize("load", [1.0, 10.0])
def test_a_cantilever_follows_the_elastica(load):
    def rates(s, state):
        turn, curvature, _, _ = state
        return [curvature, -load * np.cos(turn), np.cos(turn) - 1, np.sin(turn)]

    def ends(root, tip):
        return [root[0], tip[1], root[2], root[3]]

    s = np.linspace(0, 1, 50)
    turn, curvature, ux, uy = solve_bvp(rates, ends, s, np.zeros((4, 50)) + 1, tol=1e-8).y
    force = load * BENDING / LENGTH**2
    total = cantilever(force, 0.0)
    close(total.displacements[:, 1], [ux[-1] * LENGTH, uy[-1] * LENGTH, turn[-1]], 1e-6)
    assert total.reactions[2, 0] == approx(-curvature[0] * BENDING / LENGTH, rel=1e-6)
    assert total.forces[0, 0, -1] == approx(force * np.sin(turn[-1]), rel=1e-6)


def test_a_moment_rolls_a_cantilever_into_a_ring():
    total = cantilever(0.0, 2 * np.pi * BENDING / LENGTH)
    close(total.displacements[:, 1], [-LENGTH, 0, 2 * np.pi], 1e-7)


@pytest.mark.parametrize("rise", [0.02, 0.2])
def test_two_bars_never_leap_to_the_far_side_of_their_snap_through(rise):
    """Von Mises' truss. Beyond its limit load it is in stable equilibrium, but upside down."""
    truss = chain([(-1, 0), (0, rise), (1, 0)], {0: "pinned", 2: "pinned"}, Bar(area=1.0))

    def apex(load):
        loads = {"apex": Point(joint="1", force=(0.0, -float(load)))}
        cases, _, used = solved(Model(structure=truss, material=UNIT, loads=loads, analysis=SECOND))
        return rise + cases["total"].displacements[1, 1], used["equilibrium"]

    heights = np.linspace(rise, 0, 2001)
    carried = 2 * heights * (1 / np.hypot(1, heights) - 1 / np.hypot(1, rise))
    for index in (100, 500, 800):
        assert apex(carried[index])[0] == approx(heights[index], rel=1e-7)
    for share in np.linspace(1.002, 6, 120):
        height, used = apex(share * carried.max())
        assert np.isnan(height) and used > 1.01


def slender_arch(numbers, **loads):
    rise, inertia, dead = numbers
    arch = Arch(span=100.0, rise=rise, section=Generic(area=4.0, inertia=inertia, depth=1.5))
    return Model(
        structure=arch,
        material=Material(modulus=1e6),
        loads={"dead": Distributed(value=dead), **loads},
        limits=Limits(compression=1e3),
        analysis=Method(order=2, segments=8),
    )


def test_the_envelope_of_a_lane_is_that_of_every_patch_solved_in_turn():
    model = slender_arch((20.0, 1.0, 40.0), lane=Lane(value=6.0))
    ours = numpy_jit(lambda model: analyse(model).checks["compression"].utilisation[0])(model)

    def patch(between, inside):
        dead, live = (40.0, 6.0) if inside else (46.0, -6.0)
        model = legay_arch("fixed", 100.0, 20.0, 1.0, 1e6, 4e6, dead, live, between)
        normal, _, moment = solved(model)[0]["total"].forces
        return [(sense * moment * 0.75 - normal / 4).max() / 1e3 for sense in (1, -1)]

    # The worst patches reach one springing or lie about the crown.
    pairs = [
        pair for at in np.linspace(0.3, 0.5, 13).tolist() for pair in ((0.0, at), (at, 1 - at))
    ]
    every = [patch(pair, inside) for pair in pairs for inside in (True, False)]
    assert ours.max((1, 2)) == approx(np.max(every, axis=0), rel=3e-3)


def test_an_imperfection_is_refused_at_first_order():
    with pytest.raises(InputError, match=r"analysis\.imperfection: .* `order: 2`"):
        analyse(beam_column(1.0).replace(analysis=Method(imperfection=0.1)))


@pytest.mark.parametrize("name", ["constant", "variable"])
def test_hawraneks_arch_with_its_modulus_graded_along_the_arc(name):
    at = np.linspace(0, 1, 2001)
    height = (np.cosh(np.arccosh(1.6) * (1 - at)) - 1) / 0.6
    arc = np.append(0, np.hypot(200 * np.diff(at), 100 * np.diff(height)).cumsum())
    ends = (4.1, 4.1) if name == "constant" else (4.7, 3.5)
    moduli = np.interp(arc[::250], [0, arc[-1]], ends)
    section, axis = Generic(area="rigid", inertia=1.0), Catenary(load_ratio=1.6)
    model = Model(
        structure=Arch(span=400.0, rise=100.0, axis=axis, section=section),
        material=Material(modulus=moduli, expansion=1.0),
        loads={
            "full": Distributed(value=1.0),
            "half": Distributed(value=1.0, between=(0.0, 0.5)),
            "crown": Point(joint="crown", force=(0.0, -1.0)),
            "heat": Temperature(change=1.0),
        },
    )
    cases = solved(model)[0]
    left, crown, right = (
        {load: case.forces[2][index] for load, case in cases.items()}
        for index in [(0, 0), (0, -1), (1, -1)]
    )
    thrust = {load: case.reactions[0, 0] for load, case in cases.items()}
    centre = -crown["heat"] / thrust["heat"]
    ours = {
        "full_M_springing": left["full"],
        "full_M_crown": crown["full"],
        "half_M_left": left["half"],
        "half_M_right": right["half"],
        "half_M_crown": crown["half"],
        "X": thrust["crown"],
        "Z": crown["crown"] + thrust["crown"] * centre,
        "y_e": centre,
    }
    assert_reproduces(ours, FIGURES[f"hawranek_400m_{name}_E"], rel=5e-4)
