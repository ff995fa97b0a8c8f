"""The least and the most reinforcement, to section 9 of EN 1992-1-1."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.parameters.units import Number
from rkopt.sections.checks import ByEntry, Forces, Reinforced, senses
from rkopt.sections.codes.eurocode2.materials import MPA, mean_tensile_strength
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.corners import at_least, at_most
from rkopt.sections.stack import Pointwise, Stack

_LEAST_TENSION_RATIO = 0.0013
"""Of b_t d, (9.1N)."""
_LEAST_COLUMN_RATIO = 0.002
"""Of the concrete's area, (9.12N)."""
_LEAST_SHARE_OF_THRUST = 0.1
"""That the bars of a column must be able to carry, (9.12N)."""
_MOST_RATIO = 0.04
"""Of the concrete's area, 9.5.2(3)."""
_ONSET = 0.1
"""A minimum of steel applies in full from this share of the concrete's strength, and in
proportion below it, since a step would leave the optimiser no slope to follow."""
_CREDIT = 0.001
"""This share of the steel needed counts as given, so that a section with none reads 1001."""


class SteelLimits(NamedTuple):
    """In m², and for stirrups in m² per m."""

    least_top: Float[Array, "*points"]
    """If the top face is in tension (9.2.1.1)."""
    least_bottom: Float[Array, "*points"]
    most: Float[Array, "*points"]
    """In both faces together (9.5.2)."""
    least_stirrups: Float[Array, "*points"]
    """(9.2.2)"""


def steel_limits_of(section: Reinforced) -> SteelLimits:
    """With b_t the mean width of the zone in tension, and f_ck in MPa under the root:

    A_s,min  = max(0.26 f_ctm / f_yk, 0.0013) b_t d    (9.1N)
    A_sw / s = 0.08 √f_ck / f_yk · b_w                 (9.4) and (9.5N)
    """
    stack = section.stack
    yield_stress = section.steel.stated("strength")
    cracking_ratio = 0.26 * mean_tensile_strength(section.concrete) / yield_stress
    ratio = at_least(cracking_ratio, _LEAST_TENSION_RATIO)

    def least_in(layer: int, tension_depth: Number) -> Number:
        flange_share = at_most(stack.thicknesses[layer] / tension_depth, 1.0)
        mean_width = stack.web + (stack.widths[layer] - stack.web) * flange_share
        return ratio * mean_width * stack.effective_depth

    stirrup_ratio = 0.08 * jnp.sqrt(section.concrete.stated("strength") * MPA) / yield_stress
    limits = jnp.broadcast_arrays(
        least_in(0, stack.axis),
        least_in(-1, stack.depth - stack.axis),
        _MOST_RATIO * stack.area,
        stirrup_ratio * stack.web,
    )
    return SteelLimits(*limits)


def needed_over_given(needed: Number, given: Number) -> Number:
    """Their ratio, kept finite where nothing is given, and still 1 where they are equal."""
    return (1 + _CREDIT) * needed / (given + _CREDIT * needed)


def tension_steel_utilisation(section: Reinforced, forces: Forces) -> ByEntry:
    """9.2.1.1, for the bottom face and then the top, as far as the forces stretch that face."""
    stack = section.stack
    normal, _, moment = forces
    sagging = senses(2) > 0
    face_below_axis = jnp.where(sagging, stack.depth, 0.0) - stack.axis
    tension = normal / stack.area + moment * face_below_axis * 3 / _thrice_inertia(stack)
    onset = _onset(section, tension / mean_tensile_strength(section.concrete))
    return onset * tension_steel_in_full(section)


def tension_steel_in_full(section: Reinforced) -> ByEntry:
    """The same for faces that are well stretched."""
    stack = section.stack
    sagging = senses(2) > 0
    limits = steel_limits_of(section)
    needed = jnp.where(sagging, limits.least_bottom, limits.least_top)
    given = jnp.where(sagging, stack.bottom_steel, stack.top_steel)
    return jnp.asarray(needed_over_given(needed, given))


def _onset(section: Reinforced, share_of_strength: Number) -> Pointwise:
    """From 0 to 1: how far a minimum of steel applies."""
    corners = section.corners
    # Steeper by the rounding's reach, so that the rounding never asks for less.
    rising = at_least(share_of_strength / _ONSET, 0.0) * (1 + corners.reach(1.0))
    return 1 - corners.positive_part(1 - rising, 1.0)


def _thrice_inertia(stack: Stack) -> Number:
    """Of the concrete outline: 3 I = Σ b (z_lower³ − z_upper³), with z below the axis."""
    return sum(
        width * ((lower - stack.axis) ** 3 - (upper - stack.axis) ** 3)
        for width, upper, lower in stack.layers()
    )


def column_steel_utilisation(section: Reinforced, laws: Laws, forces: Forces) -> ByEntry:
    """(9.12N): 0.10 N_Ed / f_yd, and then 0.002 A_c as far as there is a thrust."""
    stack = section.stack
    thrust = -forces[0]
    for_area = _LEAST_COLUMN_RATIO * stack.area
    for_thrust = _LEAST_SHARE_OF_THRUST * thrust / laws.tensile_yield
    onset = _onset(section, thrust / (laws.strength * stack.area))
    multiple = jnp.where(senses(2) > 0, for_thrust / for_area, onset)
    return multiple * needed_over_given(for_area, stack.top_steel + stack.bottom_steel)
