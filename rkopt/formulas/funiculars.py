"""Arches without bending, and the least material that they need.

Lengths are in m, loads in N/m of span and unit weights in N/m³. Stresses are in Pa, given as
positive. Heights are above the springings, at a fraction `at` of the span.
"""

from math import inf
from typing import NamedTuple

import jax
import jax.numpy as jnp

from rkopt.formulas._calling import Real, formula, hypot
from rkopt.formulas._series import arcosh_squared, hyperbolic, through_zero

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

    height: Real
    thrust: Real
    vertical: Real


class ConstantStressArch(NamedTuple):
    """A point of the axis in m with its area in m², the thrust in N and the whole volume in m³."""

    height: Real
    area: Real
    thrust: Real
    volume: Real


@formula
def parabola_length(span: Real, rise: Real) -> Real:
    """The length of a parabolic axis, in m."""
    square = (4 * rise / span) ** 2
    ratio = through_zero(
        square, lambda s: jnp.arcsinh(jnp.sqrt(s)) / jnp.sqrt(s), 1, -1 / 6, 3 / 40, -5 / 112
    )
    return span * (jnp.sqrt(1 + square) + ratio) / 2


@formula
def parabola_volume(
    span: Real,
    rise: Real,
    load: Real,
    stress: Real,
    tie_stress: Real = inf,
    hanger_stress: Real = inf,
    post_stress: Real = inf,
) -> Real:
    """The classical volume in m³ of a weightless parabola, every member fully stressed.

    Give a stress for a tie, for hangers to a deck at the springings' level, or for posts to a
    deck at the crown's, and they count too.
    """
    chords, webs = _volume_per_force(stress, tie_stress, hanger_stress, post_stress)
    return load * span * (chords * span**2 / (8 * rise) + 2 * webs * rise / 3)


@formula
def best_rise_ratio(
    stress: Real = 1.0, tie_stress: Real = inf, hanger_stress: Real = inf, post_stress: Real = inf
) -> Real:
    """The rise over span at which `parabola_volume` is least: √3/4 for the arch alone."""
    chords, webs = _volume_per_force(stress, tie_stress, hanger_stress, post_stress)
    return jnp.sqrt(3 * chords / (16 * webs))


@formula
def one_section_volume(span: Real, rise: Real, load: Real, stress: Real) -> Real:
    """The volume in m³ of a weightless parabola that has the springing's section throughout."""
    force = load * span * hypot(span / (8 * rise), 1 / 2)
    return force / stress * parabola_length(span, rise)


@formula
def legay_arch(span: Real, rise: Real, load: Real, ratio: Real, at: Real = 0.5) -> LegayArch:
    """Legay's catenary: the thrust line of a load that grows with the depth below the crown.

    `load` is the crown's, and `ratio` the springing's over it. A ratio of 1 gives the parabola.
    """
    square, offset = arcosh_squared(ratio), 2 * at - 1
    fullness = hyperbolic(2, square)
    drop = offset**2 * hyperbolic(2, square * offset**2) / fullness
    thrust = load * span**2 * fullness / (4 * rise)
    return LegayArch(rise * (1 - drop), thrust, load * span * hyperbolic(1, square) / 2)


@formula
def constant_stress_arch(
    span: Real, rise: Real, load: Real, stress: Real, unit_weight: Real, at: Real = 0.5
) -> ConstantStressArch:
    """The catenary of equal strength, under its own weight and a uniform load.

    Beyond `constant_stress_limit_span` its area, thrust and volume are infinite.
    """
    # In terms of θ = arccos exp(−γf/σ), arranged so that no weight at all gives the parabola.
    growth, lag, fullness = _equal_strength(unit_weight * rise / stress)
    angle_squared = 2 * unit_weight * rise / stress * fullness

    def height(at: Real) -> Real:
        square = (2 * at - 1) ** 2
        return rise * (
            1 - square * _log_secant(angle_squared * square) / _log_secant(angle_squared)
        )

    spare = 8 * rise * fullness / span**2 - unit_weight / stress
    thrust = load / jnp.where(spare <= 0, 1, spare)
    area = thrust / stress * jnp.sqrt(1 + (jax.grad(height)(at) / span) ** 2)
    steepness = 16 * (rise / span) ** 2 * growth * jnp.sqrt(fullness * growth) * lag
    volume = thrust / stress * span * (1 + steepness)
    sizes = (jnp.where(spare <= 0, jnp.inf, size) for size in (area, thrust, volume))
    return ConstantStressArch(height(at), *sizes)


@formula
def constant_stress_limit_span(rise_ratio: Real, stress: Real, unit_weight: Real) -> Real:
    """The span in m at which the catenary of equal strength carries only itself."""

    def residual(relative_rise: Real) -> Real:
        fullness = _equal_strength(relative_rise)[2]
        return relative_rise - 8 * rise_ratio**2 * fullness

    # The residual rises and is concave, so Newton's steps approach the root from below.
    relative_rise = jax.lax.fori_loop(
        0, 12, lambda _, u: u - residual(u) / jax.grad(residual)(u), jnp.zeros_like(rise_ratio)
    )
    return 8 * rise_ratio * _equal_strength(relative_rise)[2] * stress / unit_weight


def _volume_per_force(arch: Real, tie: Real, hanger: Real, post: Real) -> tuple[Real, Real]:
    return 1 / arch + 1 / tie, 1 / arch + 1 / hanger + 1 / (2 * post)


def _equal_strength(relative_rise: Real) -> tuple[Real, Real, Real]:
    """tan²θ/2u, (tan θ − θ)/tan³θ and θ²/2u, where u = −ln cos θ."""
    twice = 2 * relative_rise
    growth = through_zero(twice, lambda x: jnp.expm1(x) / x, 1, 1 / 2, 1 / 6, 1 / 24, 1 / 120)
    square = twice * growth

    def angle_over_tangent(s: Real) -> Real:
        return jnp.arctan(jnp.sqrt(s)) / jnp.sqrt(s)

    ratio = through_zero(square, angle_over_tangent, 1, -1 / 3, 1 / 5, -1 / 7, 1 / 9)
    lag = through_zero(
        square, lambda s: (1 - angle_over_tangent(s)) / s, 1 / 3, -1 / 5, 1 / 7, -1 / 9
    )
    return growth, lag, growth * ratio**2


def _log_secant(square: Real) -> Real:
    """−ln(cos x)/x² of x²."""
    return through_zero(
        square, lambda s: -jnp.log(jnp.cos(jnp.sqrt(s))) / s, 1 / 2, 1 / 12, 1 / 45, 17 / 2520
    )
