"""Bending with axial force (6.1), and the tension that shear adds to the bars (6.2.3(7))."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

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
from rkopt.sections.corners import at_least, at_most

BENDING_PROBES = bending_probes(STEEL_GOVERNS, CONCRETE_GOVERNS)

_SAGGING = senses(len(BENDING_PROBES)) > 0
_STEEL_GOVERNS = np.array([True, True, False, False])[:, None, None]
"""Which of the entries."""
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

    size = abs(shear)
    added = _added_tension(section, laws, section.chord_shear or ChordShear((size, size), size))
    # Tension can relieve the concrete, so the entries in which that governs go without.
    tension = _STEEL_GOVERNS * added
    normal = normal + tension
    moment = moment + tension * pulled_bars(section).below_axis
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
    least = at_least(-normal, 0.0) * eccentricity
    shortfall = least - moment
    raised_by = corners.positive_part(shortfall, least + _TRACE_OF_MOMENT)
    # Once the moment exceeds the least one the other way, the floor falls away with it.
    return moment + at_most(raised_by, 2 * least)


class PulledBars(NamedTuple):
    """Those that each entry stretches."""

    area: ByEntry
    below_axis: ByEntry
    compressed_width: ByEntry
    """Of the opposite face."""


def pulled_bars(section: Reinforced) -> PulledBars:
    """The bottom bars in sagging, and the top bars in hogging."""
    stack = section.stack
    (top, top_level), (bottom, bottom_level) = stack.bars()
    return PulledBars(
        area=jnp.where(_SAGGING, bottom, top),
        below_axis=jnp.where(_SAGGING, bottom_level, top_level) - stack.axis,
        compressed_width=jnp.where(_SAGGING, stack.widths[0], stack.widths[-1]),
    )


def excess_tension(section: Reinforced, laws: Laws) -> ByEntry:
    """By how much ΔF_td exceeds its cap along members; zero in the entries that go without it."""
    assert section.chord_shear is not None
    tension, most = _tension_and_cap(_with_effective_flanges(section), laws, section.chord_shear)
    assert most is not None
    return _STEEL_GOVERNS * (tension - most)


def _added_tension(section: Reinforced, laws: Laws, shear: ChordShear) -> ByEntry:
    stack = section.stack
    tension, most = _tension_and_cap(section, laws, shear)
    if most is None:
        return tension
    return section.corners.lesser(tension, most, _USUAL_STRESS * stack.web * stack.depth)


def _tension_and_cap(
    section: Reinforced, laws: Laws, shear: ChordShear
) -> tuple[ByEntry, ByEntry | None]:
    """ΔF_td = 0.5 V cot θ by (6.18), but M / z + ΔF_td is at most M_max / z along a member."""
    tension = jnp.where(_SAGGING, *shear.acting) * tension_per_shear(section, laws, shear.greatest)
    if shear.spare_moment is None:
        return tension, None
    return tension, jnp.where(_SAGGING, *shear.spare_moment) / _lever_at_yield(section, laws)


def _lever_at_yield(section: Reinforced, laws: Laws) -> Number:
    """From the yielding bars to the middle of a stress block, or at least to the other bars.

    With this z, and not 0.9 d, bars that carry M_max are just enough wherever that cap applies.
    """
    stack = section.stack
    bars = pulled_bars(section)
    block = bars.area * laws.tensile_yield / (bars.compressed_width * laws.strength)
    return stack.effective_depth - section.corners.lesser(block / 2, stack.cover, stack.depth)
