"""Jacked ties and external tendons, for the bridges of Dischinger (1936).

Lengths are in m and loads act downwards. `bending` is the concrete's EI in N m², `axial` its EA
in N, and `tie` or `tendon` the steel's EA. Forces in steel and stresses are positive in tension,
and moments when sagging. `strain` is the concrete's free lengthening less the steel's: negative
for shrinkage, creep or a warmer tendon.
"""

from math import cos, inf, pi
from typing import Any, NamedTuple, TypeAlias

import jax.numpy as jnp
from jaxtyping import Float

from rkopt.formulas._calling import Real, compiled, formula, hypot
from rkopt.formulas._series import gauss
from rkopt.formulas.vaults import Faces

__all__ = [
    "Envelope",
    "Jacking",
    "RoadLoad",
    "Stiffened",
    "TiedArch",
    "creep_change",
    "girder_stresses",
    "jacking_at_stress",
    "jacking_stroke",
    "parabolic_tendon_change",
    "road_load",
    "stiffened_arch",
    "stress_envelope",
    "tendon_change",
]

Stations: TypeAlias = Float[Any, " #stations"]


class TiedArch(NamedTuple):
    """A two-hinged parabola of one section. An infinite `tie` stands for rigid abutments."""

    span: Real
    rise: Real
    bending: Real
    axial: Real
    tie: Real = inf


class Jacking(NamedTuple):
    """How far the tie is shortened, and how far the crown then stands below its drawn height."""

    stroke: Real
    crown_drop: Real


class Stiffened(NamedTuple):
    """Thrusts in N, and the girder's largest |M| in N m."""

    dead_thrust: Real
    live_thrust: Real
    half_span_moment: Real
    worst_moment: Real
    """Under the worst length of live load."""


class Envelope(NamedTuple):
    """The extremes of a stress, in Pa."""

    least: Real
    greatest: Real


class RoadLoad(NamedTuple):
    """A load in N/m, and one in N that acts with it."""

    uniform: Real
    point: Real


@formula
def jacking_stroke(arch: TiedArch, thrust: Real, strain: Real = 0.0) -> Real:
    """Dischinger's shortening of the tie, in m, that frees the arch of dead-load bending."""
    along, _ = _flexibilities(arch)
    return thrust * (along + arch.span / arch.tie) - strain * arch.span


@formula
def jacking_at_stress(span: Real, rise: Real, arch_strain: Real, tie_strain: Real) -> Jacking:
    """As `jacking_stroke`, for an evenly stressed arch, which becomes a smaller copy of itself.

    The strains are stress over modulus: negative in the arch, positive in the tie.
    """
    return Jacking(span * (tie_strain - arch_strain), -rise * arch_strain)


@formula
def creep_change(arch: TiedArch, thrust: Real, creep: Real) -> Real:
    """The change of a jacked arch's thrust in N, by the rate-of-creep law with this coefficient.

    The moment is minus this times the height of the axis. Dischinger held that none arises, but
    creep shortens the arch and not its tie, so most of the rib-shortening moment returns.
    """
    along, concrete = _flexibilities(arch)
    rate = concrete / (concrete + arch.span / arch.tie)
    return thrust * along / concrete * jnp.expm1(-creep * rate)


@compiled
def tendon_change(
    x: Stations,
    eccentricity: Stations,
    bending: Stations,
    axial: Stations,
    tendon: Real,
    moment: Stations = 0.0,
    strain: Real = 0.0,
) -> Real:
    """The change of force in N in Dischinger's flat, unbonded tendon, by the trapezium rule.

    It lies `eccentricity` below the centroid, and `moment` is the load's in the girder without
    it. In a continuous girder the tendon must follow a moment diagram of that girder.
    """
    ones = jnp.ones_like(x)
    gap = jnp.trapezoid(ones * (moment * eccentricity / bending + strain), x)
    return gap / jnp.trapezoid(ones * (eccentricity**2 / bending + 1 / axial + 1 / tendon), x)


@formula
def parabolic_tendon_change(
    span: Real,
    eccentricity: Real,
    bending: Real,
    axial: Real,
    tendon: Real,
    *,
    uniform: Real = 0.0,
    point: Real = 0.0,
    strain: Real = 0.0,
) -> Real:
    """As `tendon_change`, for a prismatic simple span with `eccentricity` at its middle.

    `uniform` is in N/m, and `point` in N at midspan.
    """
    gap = (uniform * span / 15 + 5 * point / 48) * span * eccentricity / bending + strain
    return gap / (8 * eccentricity**2 / (15 * bending) + 1 / axial + 1 / tendon)


@formula
def girder_stresses(
    moment: Real, force: Real, eccentricity: Real, area: Real, top: Real, bottom: Real
) -> Faces:
    """Edge stresses in Pa under a tendon `force`; `top` and `bottom` are section moduli in m³.

    Dischinger makes force times eccentricity equal the dead-load moment, so that both are equal.
    """
    left = moment - force * eccentricity
    return Faces(-force / area - left / top, -force / area + left / bottom)


@formula
def stress_envelope(dead: Real, first: Real, second: Real, thermal: Real) -> Envelope:
    """Dischinger's sum: dead load, either live load or none, and temperature of either sign."""
    live = jnp.array([0, first, second])
    return Envelope(dead + live.min() - jnp.abs(thermal), dead + live.max() + jnp.abs(thermal))


@formula
def stiffened_arch(span: Real, rise: Real, dead: Real, live: Real) -> Stiffened:
    """Dischinger's slender arch, or self-anchored cable, on a girder hinged at midspan.

    Loads are in N/m. A tie stressed beyond the thrust compresses the girder by the difference; a
    cable compresses it by the whole thrust.
    """
    lever, x = span**2 / (8 * rise), 1 - cos(2 * pi / 9)  # x: the worst section
    worst = x * (1 - x) * (1 - 2 * x) / (2 * (3 - 2 * x))
    return Stiffened(dead * lever, live * lever, live * span**2 / 64, live * span**2 * worst)


@formula
def road_load(span: Real) -> RoadLoad:
    """The traffic that Dischinger puts on 8.5 m of road and 4 m of footway. A rule of his time."""
    lane, tonne = 0.525 - span / 1000, 9806.65
    return RoadLoad(tonne * (8.5 * lane + 4 * 0.5), tonne * (48 - 45 * lane))


def _flexibilities(arch: TiedArch) -> tuple[Real, Real]:
    """How far the concrete lets the span close under a unit thrust: funicular, and as a pull."""
    s, weights = gauss(24)
    secant = hypot(1, 4 * arch.rise / arch.span * s)
    pull = (arch.rise * (1 - s**2)) ** 2 * secant / arch.bending + 1 / (secant * arch.axial)
    return arch.span * (weights @ secant) / arch.axial, arch.span * weights @ pull
