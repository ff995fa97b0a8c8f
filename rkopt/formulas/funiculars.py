"""Arches without bending, and the least material that they need.

Lengths are in m, loads in N/m of span and unit weights in N/m³. Stresses are in Pa, given as
positive. Heights are above the springings, at a fraction `at` of the span.
"""

from math import inf
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array

from rkopt.formulas.calling import formula
from rkopt.formulas.numerics import arcosh_squared, hypot, newton_root, stumpff, through_zero
from rkopt.parameters.units import Number

__all__ = [
    "ConstantStressArch",
    "LegayArch",
    "best_rise_ratio",
    "constant_stress_arch",
    "constant_stress_limit_span",
    "legay_arch",
    "one_section_volume",
    "parabola_length",
    "parabola_volume",
]


class LegayArch(NamedTuple):
    """A point of the axis in m, and the reactions in N: inwards and upwards."""

    height: Number
    thrust: Number
    vertical: Number


class ConstantStressArch(NamedTuple):
    """A point of the axis in m with its area in m², the thrust in N and the whole volume in m³."""

    height: Number
    area: Number
    thrust: Number
    volume: Number


class _EqualStrength(NamedTuple):
    """Ratios of the catenary's angle θ that stay finite without weight, when θ is zero.

    The axis falls by (σ/γ) ln sec(θ ξ) at ξ half spans from the crown, so u = γf/σ = −ln cos θ.
    """

    tangent_squared: Number
    """tan²θ / 2u."""
    tangent_excess: Number
    """(tan θ − θ) / tan³θ."""
    angle_squared: Number
    """θ² / 2u."""


@formula
def parabola_length(span: Number, rise: Number) -> Number:
    """The length of a parabolic axis, in m."""

    def arsinh_over_slope(square: Array) -> Array:
        return jnp.arcsinh(jnp.sqrt(square)) / jnp.sqrt(square)

    slope_squared = (4 * rise / span) ** 2
    ratio = through_zero(slope_squared, arsinh_over_slope, 1.0, -1 / 6, 3 / 40, -5 / 112)
    return span * (jnp.sqrt(1 + slope_squared) + ratio) / 2


@formula
def parabola_volume(
    span: Number,
    rise: Number,
    load: Number,
    stress: Number,
    tie_stress: Number = inf,
    hanger_stress: Number = inf,
    post_stress: Number = inf,
) -> Number:
    """The classical volume in m³ of a weightless parabola, every member fully stressed.

    Give a stress for a tie, for hangers to a deck at the springings' level, or for posts to a
    deck at the crown's, and they count too.
    """
    chords, webs = _volume_per_force(stress, tie_stress, hanger_stress, post_stress)
    return load * span * (chords * span**2 / (8 * rise) + 2 * webs * rise / 3)


@formula
def best_rise_ratio(
    stress: Number = 1.0,
    tie_stress: Number = inf,
    hanger_stress: Number = inf,
    post_stress: Number = inf,
) -> Number:
    """The rise over span at which `parabola_volume` is least: √3/4 for the arch alone."""
    chords, webs = _volume_per_force(stress, tie_stress, hanger_stress, post_stress)
    return jnp.sqrt(3 * chords / (16 * webs))


@formula
def one_section_volume(span: Number, rise: Number, load: Number, stress: Number) -> Number:
    """The volume in m³ of a weightless parabola that has the springing's section throughout."""
    force = load * span * hypot(span / (8 * rise), 1 / 2)
    return force / stress * parabola_length(span, rise)


@formula
def legay_arch(
    span: Number, rise: Number, load: Number, ratio: Number, at: Number = 0.5
) -> LegayArch:
    """Legay's catenary: the thrust line of a load that grows with the depth below the crown.

    `load` is the crown's, and `ratio` the springing's over it. A ratio of 1 gives the parabola.
    """
    # The load is cosh(k ξ) times the crown's, at ξ half spans from it.
    k_squared = arcosh_squared(ratio)
    offset = 2 * at - 1
    fullness = stumpff(2, k_squared)
    drop = offset**2 * stumpff(2, k_squared * offset**2) / fullness
    return LegayArch(
        height=rise * (1 - drop),
        thrust=load * span**2 * fullness / (4 * rise),
        vertical=load * span * stumpff(1, k_squared) / 2,
    )


@formula
def constant_stress_arch(
    span: Number, rise: Number, load: Number, stress: Number, unit_weight: Number, at: Number = 0.5
) -> ConstantStressArch:
    """The catenary of equal strength, under its own weight and a uniform load.

    Beyond `constant_stress_limit_span` its area, thrust and volume are infinite.
    """
    ratios = _equal_strength(unit_weight * rise / stress)
    angle_squared = 2 * unit_weight * rise / stress * ratios.angle_squared

    def height(at: Number) -> Number:
        square = (2 * at - 1) ** 2
        drop = square * _log_secant(angle_squared * square) / _log_secant(angle_squared)
        return rise * (1 - drop)

    # The crown's curvature, less the part that self-weight needs, is left to carry the load.
    reserve = 8 * rise * ratios.angle_squared / span**2 - unit_weight / stress
    too_long = reserve <= 0
    thrust = load / jnp.where(too_long, 1, reserve)
    slope = jax.grad(height)(at) / span
    area = thrust / stress * jnp.sqrt(1 + slope**2)

    mean_slope_squared = 16 * (rise / span) ** 2 * ratios.tangent_squared
    mean_slope_squared *= jnp.sqrt(ratios.angle_squared * ratios.tangent_squared)
    mean_slope_squared *= ratios.tangent_excess
    volume = thrust / stress * span * (1 + mean_slope_squared)
    return ConstantStressArch(
        height=height(at),
        area=jnp.where(too_long, jnp.inf, area),
        thrust=jnp.where(too_long, jnp.inf, thrust),
        volume=jnp.where(too_long, jnp.inf, volume),
    )


@formula
def constant_stress_limit_span(rise_ratio: Number, stress: Number, unit_weight: Number) -> Number:
    """The span in m at which the catenary of equal strength carries only itself."""

    def residual(relative_rise: Array) -> Number:
        return relative_rise - 8 * rise_ratio**2 * _equal_strength(relative_rise).angle_squared

    # The residual rises and is concave, so Newton's steps approach the root from below.
    relative_rise = newton_root(residual, jnp.zeros_like(rise_ratio))
    return 8 * rise_ratio * _equal_strength(relative_rise).angle_squared * stress / unit_weight


def _volume_per_force(
    arch: Number, tie: Number, hanger: Number, post: Number
) -> tuple[Number, Number]:
    """From the stresses: the factors on the volume that falls with the rise, and that grows."""
    chords = 1 / arch + 1 / tie
    webs = 1 / arch + 1 / hanger + 1 / (2 * post)
    return chords, webs


def _equal_strength(relative_rise: Number) -> _EqualStrength:
    """The ratios for u = `relative_rise`."""

    def expm1_over(x: Array) -> Array:
        return jnp.expm1(x) / x

    def angle_over_tangent(square: Array) -> Array:
        return jnp.arctan(jnp.sqrt(square)) / jnp.sqrt(square)

    def excess_over_cube(square: Array) -> Array:
        return (1 - angle_over_tangent(square)) / square

    twice = 2 * relative_rise
    growth = through_zero(twice, expm1_over, 1.0, 1 / 2, 1 / 6, 1 / 24, 1 / 120)
    square = twice * growth  # tan²θ
    ratio = through_zero(square, angle_over_tangent, 1.0, -1 / 3, 1 / 5, -1 / 7, 1 / 9)
    excess = through_zero(square, excess_over_cube, 1 / 3, -1 / 5, 1 / 7, -1 / 9)
    return _EqualStrength(growth, excess, growth * ratio**2)


def _log_secant(square: Number) -> Number:
    """−ln(cos x)/x² of x²."""

    def exact(square: Array) -> Array:
        return -jnp.log(jnp.cos(jnp.sqrt(square))) / square

    return through_zero(square, exact, 1 / 2, 1 / 12, 1 / 45, 17 / 2520)
