"""Jacked ties and external tendons, for the bridges of Dischinger (1936).

Lengths are in m and loads act downwards. `bending` is the concrete's EI in N m², `axial` its EA
in N, and `tie` or `tendon` the steel's EA. Forces in steel and stresses are positive in tension,
and moments when sagging. `strain` is the concrete's free lengthening less the steel's: negative
for shrinkage, creep or a warmer tendon.
"""

from math import cos, inf, pi
from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.calling import OneNumber, compiled, formula
from rkopt.formulas.numerics import gauss, hypot
from rkopt.formulas.vaults import Faces
from rkopt.parameters.units import Number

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

AlongTendon: TypeAlias = Float[Array | np.ndarray, " #stations"]

_TONNE = 9806.65  # N


class TiedArch(NamedTuple):
    """A two-hinged parabola of one section. An infinite `tie` stands for rigid abutments."""

    span: Number
    rise: Number
    bending: Number
    axial: Number
    tie: Number = inf


class Jacking(NamedTuple):
    """How far the tie is shortened, and how far the crown then stands below its drawn height."""

    stroke: Number
    crown_drop: Number


class Stiffened(NamedTuple):
    """Thrusts in N, and the girder's largest |M| in N m."""

    dead_thrust: Number
    live_thrust: Number
    half_span_moment: Number
    worst_moment: Number
    """Under the worst length of live load."""


class Envelope(NamedTuple):
    """The extremes of a stress, in Pa."""

    least: Number
    greatest: Number


class RoadLoad(NamedTuple):
    """A load in N/m, and one in N that acts with it."""

    uniform: Number
    point: Number


@formula
def jacking_stroke(arch: TiedArch, thrust: Number, strain: Number = 0.0) -> Number:
    """Dischinger's shortening of the tie, in m, that frees the arch of dead-load bending."""
    shortening, _ = _flexibilities(arch)
    return thrust * (shortening + arch.span / arch.tie) - strain * arch.span


@formula
def jacking_at_stress(
    span: Number, rise: Number, arch_strain: Number, tie_strain: Number
) -> Jacking:
    """As `jacking_stroke`, for an evenly stressed arch, which becomes a smaller copy of itself.

    The strains are stress over modulus: negative in the arch, positive in the tie.
    """
    return Jacking(span * (tie_strain - arch_strain), -rise * arch_strain)


@formula
def creep_change(arch: TiedArch, thrust: Number, creep: Number) -> Number:
    """The change of a jacked arch's thrust in N, by the rate-of-creep law with this coefficient.

    The moment is minus this times the height of the axis. Dischinger held that none arises, but
    creep shortens the arch and not its tie, so most of the rib-shortening moment returns.
    """
    shortening, concrete = _flexibilities(arch)
    rate = concrete / (concrete + arch.span / arch.tie)
    return thrust * shortening / concrete * jnp.expm1(-creep * rate)


@compiled
def tendon_change(
    x: AlongTendon,
    eccentricity: AlongTendon | OneNumber,
    bending: AlongTendon | OneNumber,
    axial: AlongTendon | OneNumber,
    tendon: Number,
    moment: AlongTendon | OneNumber = 0.0,
    strain: Number = 0.0,
) -> Number:
    """The change of force in N in Dischinger's flat, unbonded tendon, by the trapezium rule.

    It lies `eccentricity` below the centroid, and `moment` is the load's in the girder without
    it. In a continuous girder the tendon must follow a moment diagram of that girder.
    """

    def integral(density: Number) -> Array:
        return jnp.trapezoid(jnp.ones_like(x) * density, x)

    gap = integral(moment * eccentricity / bending + strain)
    flexibility = integral(eccentricity**2 / bending + 1 / axial + 1 / tendon)
    return gap / flexibility


@formula
def parabolic_tendon_change(
    span: Number,
    eccentricity: Number,
    bending: Number,
    axial: Number,
    tendon: Number,
    *,
    uniform: Number = 0.0,
    point: Number = 0.0,
    strain: Number = 0.0,
) -> Number:
    """As `tendon_change`, for a prismatic simple span with `eccentricity` at its middle.

    `uniform` is in N/m, and `point` in N at midspan.
    """
    gap = (uniform * span / 15 + 5 * point / 48) * span * eccentricity / bending + strain
    flexibility = 8 * eccentricity**2 / (15 * bending) + 1 / axial + 1 / tendon
    return gap / flexibility


@formula
def girder_stresses(
    moment: Number, force: Number, eccentricity: Number, area: Number, top: Number, bottom: Number
) -> Faces:
    """Edge stresses in Pa under a tendon `force`; `top` and `bottom` are section moduli in m³.

    Dischinger makes force times eccentricity equal the dead-load moment, so that both are equal.
    """
    mean = -force / area
    unbalanced = moment - force * eccentricity
    return Faces(mean - unbalanced / top, mean + unbalanced / bottom)


@formula
def stress_envelope(dead: Number, first: Number, second: Number, thermal: Number) -> Envelope:
    """Dischinger's sum: dead load, either live load or none, and temperature of either sign."""
    live = jnp.array([0, first, second])
    return Envelope(
        least=dead + live.min() - jnp.abs(thermal),
        greatest=dead + live.max() + jnp.abs(thermal),
    )


@formula
def stiffened_arch(span: Number, rise: Number, dead: Number, live: Number) -> Stiffened:
    """Dischinger's slender arch, or self-anchored cable, on a girder hinged at midspan.

    Loads are in N/m. A tie stressed beyond the thrust compresses the girder by the difference; a
    cable compresses it by the whole thrust.
    """
    thrust_per_load = span**2 / (8 * rise)
    x = 1 - cos(2 * pi / 9)  # the worst section, as a fraction of the span
    worst = x * (1 - x) * (1 - 2 * x) / (2 * (3 - 2 * x))
    return Stiffened(
        dead_thrust=dead * thrust_per_load,
        live_thrust=live * thrust_per_load,
        half_span_moment=live * span**2 / 64,
        worst_moment=live * span**2 * worst,
    )


@formula
def road_load(span: Number) -> RoadLoad:
    """The traffic that Dischinger puts on 8.5 m of road and 4 m of footway. A rule of his time."""
    on_road = 0.525 - span / 1000  # tf/m²
    on_footway = 0.5
    return RoadLoad(
        uniform=_TONNE * (8.5 * on_road + 4 * on_footway),
        point=_TONNE * (48 - 45 * on_road),
    )


def _flexibilities(arch: TiedArch) -> tuple[Number, Number]:
    """How far the concrete lets the span close under a unit thrust.

    First for the thrust of a funicular load, which only shortens the rib; then for a pull between
    the springings, which bends it too.
    """
    from_crown, weights = gauss(24)
    secant = hypot(1.0, 4 * arch.rise / arch.span * from_crown)
    height = arch.rise * (1 - from_crown**2)
    pull = height**2 * secant / arch.bending + 1 / (secant * arch.axial)
    shortening = arch.span * (weights @ secant) / arch.axial
    return shortening, arch.span * weights @ pull
