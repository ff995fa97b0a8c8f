"""Tubes and barrels against Sanders' bending theory, solved here by Ritz's method."""

import numpy as np
import pytest
from numpy.polynomial import legendre
from numpy.testing import assert_allclose

from rkopt.formulas import shells
from rkopt.loads import Distributed, SelfWeight
from rkopt.model.limits import Limits
from rkopt.model.model import Model
from rkopt.sections.material import Material
from rkopt.structures.shells import Barrel, Liquid, PlanLoad, SurfacePressure, Tube

NODES, WEIGHTS = legendre.leggauss(100)


def polynomials(count, half, points):
    """Legendre's polynomials over a length of 2 × half, and their first two derivatives."""
    series = [legendre.legder(np.eye(count), order) / half**order for order in range(3)]
    return [legendre.legval(points, terms).T for terms in series]


def elastic(strains, thickness, poisson):
    """Forces and moments from strains and changes of curvature, for a unit modulus."""
    law = np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]]) / (1 - poisson**2)
    return np.tensordot(np.kron(np.diag([thickness, thickness**3 / 12]), law), strains, 1)


def stiffness(strains, thickness, poisson):
    forces = elastic(strains, thickness, poisson) * WEIGHTS[:, None]
    return np.tensordot(strains, forces, ([0, 1], [0, 1]))


def exact_barrel(radius, thickness, span, edge, weight, snow=0.0):
    """At midspan, for ν = 0: the edge's Nx and sag × E; the crown's Nx, Nθ and moment."""

    def strains(points, wave):
        """Of u cos(wave x), and of v and the outward w times sin(wave x)."""
        f, f1, f2 = polynomials(20, radius * edge, points)
        o = 0 * f
        rows = [
            [-wave * f, o, o],
            [o, f1, f / radius],
            [f1, wave * f, o],
            [o, o, wave**2 * f],
            [o, f1 / radius, -f2],
            [-f1 / (2 * radius), 1.5 * wave * f / radius, -2 * wave * f1],
        ]
        return np.array([np.hstack(row) for row in rows])

    def sinking(points):
        f, angle = polynomials(20, 1, points)[0], edge * points[:, None]
        return np.hstack([0 * f, f * np.sin(angle), -f * np.cos(angle)])

    found, points = np.zeros(5), np.array([1.0, 0.0])
    for odd in range(1, 60, 2):
        wave = odd * np.pi / span
        load = (WEIGHTS * (weight + snow * np.cos(edge * NODES))) @ sinking(NODES)
        moves = np.linalg.solve(stiffness(strains(NODES, wave), thickness, 0), load)
        moves *= 4 / (odd * np.pi) * (-1) ** (odd // 2)
        nx, hoop, _, _, moment, _ = elastic(strains(points, wave) @ moves, thickness, 0)
        found += [nx[0], sinking(points)[0] @ moves, nx[1], hoop[1], -moment[1]]
    return found


def exact_tube(radius, thickness, span, poisson, inward, tangential, n):
    """m over the middle of two equal spans, from one span that is clamped at x = 0."""

    def strains(points):
        """Of u and the outward w times cos nθ, and v times sin nθ; and those three."""
        p, p1, p2 = polynomials(60, span / 2, points)
        x, o = span * (1 + points[:, None]) / 2, 0 * p

        def times(g, g1, g2):
            return g * p, g1 * p + g * p1, g2 * p + 2 * g1 * p1 + g * p2

        u, u1, _ = times(x, 1, 0)
        v, v1, _ = times(x * (span - x), span - 2 * x, -2)
        w, w1, w2 = times(x**2 * (span - x), 2 * x * span - 3 * x**2, 2 * span - 6 * x)
        rows = [
            [u1, o, o],
            [o, n * v / radius, w / radius],
            [-n * u / radius, v1, o],
            [o, o, -w2],
            [o, n * v / radius**2, n**2 * w / radius**2],
            [n * u / (2 * radius**2), 1.5 * v1 / radius, 2 * n * w1 / radius],
        ]
        return np.array([np.hstack(row) for row in rows]), np.hstack(
            [o, tangential * v, -inward * w]
        )

    inside, work = strains(NODES)
    moves = np.linalg.solve(stiffness(inside, thickness, poisson), WEIGHTS @ work)
    return -elastic(strains(np.array([-1.0]))[0] @ moves, thickness, poisson)[0, 0]


def barrel(radius, thickness, span, degrees, weight, snow=0.0):
    edge = np.radians(degrees)
    shape = {"width": 2 * radius * np.sin(edge), "rise": radius * (1 - np.cos(edge))}
    return Model(
        structure=Barrel(span=span, thickness=thickness, **shape),
        material=Material(unit_weight=weight / thickness),
        loads={"own": SelfWeight(), "snow": PlanLoad(value=snow)},
        limits=Limits(compression=1e4, tension=1e4),
    )


def tube(span, poisson, weight=0, liquid=0, line=0, outside=0):
    return Model(
        structure=Tube(radius=5, thickness=0.05, length=2 * span, supports=(span,), diaphragm=0.2),
        material=Material(modulus=30e6, poisson=poisson, unit_weight=weight / 0.05),
        loads={
            "own": SelfWeight(),
            "water": Liquid(unit_weight=liquid),
            "deck": Distributed(value=line),
            "vacuum": SurfacePressure(value=outside, side="outside"),
        },
        limits=Limits(compression=1e4, tension=1e4, buckling=1),
    )


def test_scordelis_and_los_roof_is_too_short_to_be_a_beam(solve):
    edge_force, sag, crown_force, _, moment = exact_barrel(25, 0.25, 50, np.radians(40), 90)
    found = [edge_force, sag / 4.32e8, crown_force, moment]
    assert_allclose(found, [75666.4, 0.3006008, -1613.505, -2056.998], rtol=0.01)
    response, assessment = solve(barrel(25, 0.25, 50, 40, 90))
    assert response.columns["Nx"].max() == pytest.approx(35347.69, rel=1e-5)
    assert assessment.checks["validity"].utilisation.max() > 2


def test_a_long_barrel(solve):
    edge_force, _, crown_force, _, moment = exact_barrel(5, 0.05, 40, np.radians(40), 1.25)
    exact = [edge_force, crown_force, moment]
    assert_allclose(exact, [1573.875, -802.0404, -2.505188], rtol=1e-4)
    response, assessment = solve(barrel(5, 0.05, 40, 40, 1.25))
    nx, moments = response.columns["Nx"], response.columns["M"]
    assert_allclose([nx.max(), nx.min(), moments.min()], exact, rtol=0.01)
    assert assessment.checks["tension"].utilisation.max() == pytest.approx(1571.009 / 500)
    assert assessment.checks["validity"].utilisation.max() < 1


@pytest.mark.parametrize("degrees", [20, 40, 60, 90])
@pytest.mark.parametrize(("weight", "snow"), [(2, 0), (0, 2)])
def test_a_barrel_at_the_end_of_its_range(solve, degrees, weight, snow):
    edge = np.radians(degrees)
    span = 5 * edge**2 / np.sqrt(0.05 / 5)
    edge_force, _, *crown = exact_barrel(5, 0.05, span, edge, weight, snow)
    response, assessment = solve(barrel(5, 0.05, span, degrees, weight, snow))
    found = [response.columns[name][32, 0, 24] for name in ("Nx", "Ntheta", "M")]
    assert assessment.checks["validity"].utilisation.max() == pytest.approx(1)
    assert response.columns["Nx"].max() == pytest.approx(edge_force, rel=0.05)
    # The crown's forces are over-estimated in a shallow barrel, and a little low in a deep one.
    assert all(np.divide(found, crown) > 0.9)
    assert_allclose(found, crown, rtol=0.1 if degrees >= 40 else 0.4)


@pytest.mark.parametrize(
    ("span", "poisson", "inward", "tangential", "n", "moment"),
    [
        (20, 0, 2.5, 2.5, 1, -36.30494),
        (15, 0.2, 1, 0, 2, -17.46163),
        (20, 0.2, 50, 0, 1, -294.9552),
    ],
)
def test_the_three_moment_equation_is_near_bending_theory(
    span, poisson, inward, tangential, n, moment
):
    exact = exact_tube(5, 0.05, span, poisson, inward, tangential, n)
    assert exact == pytest.approx(moment, rel=2e-3)
    membrane = shells.tube_support_moments(
        5, [span, span], poisson, inward=inward, tangential=tangential, harmonic=n
    )
    assert membrane[1] == pytest.approx(exact, rel=0.01)


def test_a_tube_under_its_weight_and_full_of_water(solve):
    response, assessment = solve(tube(20, 0, weight=2.5))
    assert response.columns["Nx"][0, 0, -1] == pytest.approx(36.36364, rel=1e-6)
    assert assessment.volumes["material"] == pytest.approx(20 * np.pi + 3 * 5 * np.pi)
    columns = solve(tube(20, 0.2, liquid=10))[0].columns
    assert columns["Nx"][0, 1, 0] == pytest.approx(293.1034, rel=1e-6)
    assert_allclose(columns["Ntheta"], 10 * (5 - columns["z"]) * 5, atol=1e-9)
    ends = np.pi * 5 * columns["Nxtheta"][18, 0, [0, -1]]
    assert ends[0] - ends[1] == pytest.approx(10 * np.pi * 25 * 20)


def test_a_tube_under_vacuum_buckles_just_below_donnells_load(solve):
    ratio = solve(tube(20, 0.2, outside=0.2))[1].checks["buckling"].utilisation.max()
    donnell = shells.cylinder_buckling_factor(5, 0.05, 20, 30e6, 0.2, hoop=1)
    assert 0.9 < 1 / (0.1 * ratio) / donnell <= 1
