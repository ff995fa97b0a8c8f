"""Bending with axial force (6.1), and the tension that shear adds to the bars (6.2.3(7))."""

import jax.numpy as jnp

from rkopt.parameters.units import Number
from rkopt.sections.checks import (
    CONCRETE_GOVERNS,
    STEEL_GOVERNS,
    ByEntry,
    ChordShear,
    Forces,
    Reinforced,
    bending_probes,
    on_own_side,
    senses,
)
from rkopt.sections.codes.eurocode2.materials import MPA
from rkopt.sections.codes.eurocode2.shear import tension_per_shear
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.concrete.ultimate import tangent_utilisation

BENDING_PROBES = bending_probes(STEEL_GOVERNS, CONCRETE_GOVERNS)

_DEPTH_PER_ECCENTRICITY = 30
_LEAST_ECCENTRICITY = 0.02
"""A thrust acts at least h / 30, and 20 mm, off the axis: 6.1(4)."""
_TRACE_OF_MOMENT = 1e-3
"""In N·m. It leaves a rounding some reach where there is no thrust."""
_USUAL_STRESS = 1 * MPA
"""Of the order of a web's shear stress. It gives roundings their scale."""


def bending_utilisation(section: Reinforced, laws: Laws, forces: Forces) -> ByEntry:
    """Sagging and hogging with the added tension at the level of the bars, and then without."""
    section = _with_effective_flanges(section)
    stack = section.stack
    normal, shear, moment = forces
    sense = senses(len(BENDING_PROBES))
    moment = sense * _with_least_eccentricity(section, normal, sense * moment)

    own_shear = abs(shear[..., :2, :, :])
    added = _added_tension(section, laws, section.chord_shear or ChordShear(own_shear, own_shear))
    # Tension can relieve the concrete, so the entries in which that governs go without.
    tension = jnp.concatenate([added, jnp.zeros_like(added)], axis=-3)
    top_level, bottom_level = stack.bar_levels()
    bars_below_axis = jnp.where(sense > 0, bottom_level, top_level) - stack.axis
    normal = normal + tension
    moment = moment + tension * bars_below_axis
    utilisation = tangent_utilisation(stack, laws, normal, moment)
    return on_own_side(utilisation, normal, moment, stack.depth)


def _with_effective_flanges(section: Reinforced) -> Reinforced:
    """By (5.7), min(0.2 b_i + 0.1 l₀, 0.2 l₀, b_i) counts of the width b_i beside each web."""
    stack, corners, length = section.stack, section.corners, section.between_zero_moments
    if length is None:
        return section

    def lost_of(clear_width: Number) -> Number:
        part = clear_width / 2
        counted = corners.lesser(0.2 * part + 0.1 * length, 0.2 * length, stack.web)
        return 2 * corners.positive_part(part - counted, stack.web)

    lost_inside = lost_of(stack.between_webs)
    top, bottom = (
        width - lost_inside - lost_of(width - stack.web - stack.between_webs)
        for width in (stack.widths[0], stack.widths[-1])
    )
    return section._replace(stack=stack._replace(widths=(top, *stack.widths[1:-1], bottom)))


def _with_least_eccentricity(section: Reinforced, normal: ByEntry, moment: ByEntry) -> ByEntry:
    """The moment, positive in the entry's own sense, raised to that of 6.1(4)."""
    stack, corners = section.stack, section.corners
    eccentricity = corners.greater(
        stack.depth / _DEPTH_PER_ECCENTRICITY, _LEAST_ECCENTRICITY, _LEAST_ECCENTRICITY
    )
    least = jnp.maximum(-normal, 0.0) * eccentricity
    shortfall = least - moment
    raised_by = corners.positive_part(shortfall, least + _TRACE_OF_MOMENT)
    # Once the moment exceeds the least one the other way, the floor falls away with it.
    return moment + jnp.minimum(raised_by, 2 * least)


def _added_tension(section: Reinforced, laws: Laws, shear: ChordShear) -> ByEntry:
    """ΔF_td = 0.5 V cot θ by (6.18), but M / z + ΔF_td is at most M_max / z along a member."""
    stack = section.stack
    tension = shear.acting * tension_per_shear(section, laws, shear.greatest)
    if shear.spare_moment is None:
        return tension
    most = shear.spare_moment / _lever_at_yield(section, laws)
    return section.corners.lesser(tension, most, _USUAL_STRESS * stack.web * stack.depth)


def _lever_at_yield(section: Reinforced, laws: Laws) -> Number:
    """From the yielding bars to the middle of a stress block, or at least to the other bars.

    With this z, and not 0.9 d, bars that carry M_max are just enough wherever that cap applies.
    """
    stack = section.stack
    sagging = senses(2) > 0
    bars = jnp.where(sagging, stack.bottom_steel, stack.top_steel)
    width = jnp.where(sagging, stack.widths[0], stack.widths[-1])
    block = bars * laws.tensile_yield / (width * laws.strength)
    return stack.effective_depth - section.corners.lesser(block / 2, stack.cover, stack.depth)
