"""Vallette's equation for the springing section of a fixed arch, as Boussiron (1936) uses it.

The axis follows the dead load. The springing carries it, the worst lane load and a fall in
temperature. Stresses here are allowable compressions, in Pa, given as positive.
"""

from typing import Literal, NamedTuple

import jax.numpy as jnp

from rkopt.formulas.arches import ParabolicArch, elastic_centre, lane_load
from rkopt.formulas.calling import formula
from rkopt.formulas.numerics import over_reserve
from rkopt.parameters.units import Number

__all__ = [
    "Coefficients",
    "SectionEquation",
    "boussiron_coefficients",
    "coefficients",
    "confined_stress",
    "limit_span",
    "section_equation",
    "springing_area",
    "stability_number",
    "stress_at_stability",
]

_TONNE = 9806.65  # N
_HEAVY = 0.005 / _TONNE  # m²/Pa: the slope of area against stress at a stability number of 1

# Allowable compression over strength, as fitted to Boussiron's figures.
_UNCONFINED_SHARE = 0.28
_GAIN_BY_HOOPS = 32
_GREATEST_SHARE = 0.6


class Coefficients(NamedTuple):
    """Vallette's c₁ to c₈. The first five are pure numbers."""

    deck: Number
    live_thrust: Number
    live_reaction: Number
    live_bending: Number
    shortening: Number
    own_weight: Number
    """In N/m³."""
    thermal_thrust: Number
    """In Pa/K."""
    thermal_bending: Number
    """In Pa/K."""


class SectionEquation(NamedTuple):
    """The springing's peak compression is `demand / area + own_stress`."""

    demand: Number
    """Q, in N: from the deck and the traffic."""
    own_stress: Number
    """R₀, in Pa: from self-weight and cooling, which grow with the section."""


@formula
def boussiron_coefficients(arch_type: Literal["I", "II", "III"]) -> Coefficients:
    """Boussiron's table for road bridges, in SI.

    Type I follows the secant law; II is slender at the springings and III at the crown. He prints
    0.53 for the live reaction of type III; equilibrium gives the 0.357 used here.
    """
    row = {
        "I": (0.121, 0.04, 0.35, 3.57, 0.005, 0.28, 0.0127, 1.54),
        "II": (0.124, 0.0376, 0.329, 5.95, 0.00163, 0.191, 0.0025, 0.603),
        "III": (0.125, 0.038, 0.357, 4.85, 0.002, 0.248, 0.0037, 0.61),
    }[arch_type]
    printed = Coefficients(*row)
    return printed._replace(
        own_weight=printed.own_weight * _TONNE,
        thermal_thrust=printed.thermal_thrust * _TONNE,
        thermal_bending=printed.thermal_bending * _TONNE,
    )


@formula
def coefficients(
    arch: ParabolicArch, depth: Number, shape: Number, weight: Number, thermal_stress: Number
) -> Coefficients:
    """Vallette's coefficients for any fixed arch of Chalos' family, without rib shortening.

    `depth` (m) and `shape`, I/(A depth²), belong to the springing. `weight` is the rib's, per
    length of span and per springing area, in N/m³. `thermal_stress` is Eα in Pa/K.
    """
    if arch.supports != "fixed":
        raise ValueError("supports: Vallette's equation holds for fixed arches only")
    live = lane_load(arch, 1 / arch.span)
    centre, flexibility = elastic_centre(arch)
    depth_ratio = depth / arch.span
    secant = _secant(arch.span / arch.rise)
    thermal = thermal_stress * depth_ratio / (flexibility * arch.ratio * secant)
    return Coefficients(
        deck=1 / 8,
        live_thrust=live.thrust * arch.rise / arch.span,
        live_reaction=live.vertical,
        live_bending=-live.moment / (2 * shape * depth),
        shortening=0.0,
        own_weight=weight / 8,
        thermal_thrust=thermal * shape * depth_ratio,
        thermal_bending=thermal * (1 - centre) / 2,
    )


@formula
def section_equation(
    c: Coefficients, span: Number, rise: Number, deck: Number, live: Number, cooling: Number
) -> SectionEquation:
    """Vallette's Q and R₀, for lengths in m, loads in N/m and a fall in temperature in K."""
    flatness = span / rise
    secant = _secant(flatness)
    live_normal = (c.live_thrust * flatness + c.live_reaction * 4 / flatness) / secant
    of_traffic = live * (live_normal + c.live_bending + c.shortening * flatness**2)
    of_deck = c.deck * deck * flatness * secant
    of_weight = c.own_weight * secant * span * flatness
    return SectionEquation(
        demand=span * (of_deck + of_traffic),
        own_stress=of_weight + _thermal_stress(c, flatness, cooling),
    )


@formula
def springing_area(equation: SectionEquation, stress: Number) -> Number:
    """Vallette's area in m². It is infinite where no section can carry itself."""
    return over_reserve(equation.demand, stress - equation.own_stress)


@formula
def limit_span(c: Coefficients, rise_ratio: Number, stress: Number, cooling: Number) -> Number:
    """The span in m at which self-weight and cooling use up all the stress (Boussiron)."""
    flatness = 1 / rise_ratio
    reserve = jnp.maximum(stress - _thermal_stress(c, flatness, cooling), 0)
    return reserve / (c.own_weight * _secant(flatness) * flatness)


@formula
def stability_number(equation: SectionEquation, stress: Number, mean_area: Number) -> Number:
    """Boussiron's measure of how fast the area (m²) grows as the stress is lowered.

    Above 1 he calls an arch heavy. It refers to an 8 m deck, and says nothing of buckling.
    """
    return mean_area * springing_area(equation, stress) / (equation.demand * _HEAVY)


@formula
def stress_at_stability(equation: SectionEquation, number: Number, mean_share: Number) -> Number:
    """The stress in Pa with this stability number; `mean_share` is mean over springing area."""
    return equation.own_stress + jnp.sqrt(mean_share * equation.demand / (number * _HEAVY))


@formula
def confined_stress(strength: Number, hoops: Number) -> Number:
    """Allowable compression in Pa at a ratio of hoop steel: a fit to Boussiron's figures.

    This is a rule of 1936, not mechanics and not a present code.
    """
    share = _UNCONFINED_SHARE * (1 + _GAIN_BY_HOOPS * hoops)
    return strength * jnp.minimum(share, _GREATEST_SHARE)


def _secant(flatness: Number) -> Number:
    """1/cos φ at the springing of a parabola with this span over rise."""
    return jnp.sqrt(1 + 16 / flatness**2)


def _thermal_stress(c: Coefficients, flatness: Number, cooling: Number) -> Number:
    relief = c.thermal_thrust * flatness / _secant(flatness)
    return cooling * flatness * (c.thermal_bending - relief)
