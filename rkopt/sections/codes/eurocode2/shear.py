"""Shear resistance, to 6.2 of EN 1992-1-1.

d is the effective depth, b_w the least width, and σ_cp the mean axial compression.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.units import Number
from rkopt.sections.checks import ByEntry, Forces, Reinforced, senses
from rkopt.sections.codes.eurocode2.materials import MPA, grade_of
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.corners import at_least, at_most, between, smooth_step
from rkopt.sections.stack import Pointwise

SHEAR_PROBES = np.array([[(lever, sign, 0) for lever in (0.1, 0, 0.4)] for sign in (1, -1)] * 2)
"""Each sign of V, with more or less of the tension that weakens the web."""

_LEVER_ARM = 0.9
"""z over d, 6.2.3(1)."""
_CROSSED_BARS = 0.01
"""The least z over d."""
_LEAST_COTANGENT = 1.0
_MOST_COTANGENT = 2.5
"""Of the struts' angle θ, (6.7N)."""
_SIZE_EFFECT_DEPTH = 0.2
"""In m."""
_MOST_SIZE_FACTOR = 2.0
_MOST_STEEL_RATIO = 0.02
_MOST_HELPFUL_COMPRESSION = 0.2
"""Of f_cd. These four bound the terms of (6.2.a)."""
_LEAST_STEEL_RATIO = 1e-9
"""The cube root of ρ_l has no finite slope at zero."""
_LEAST_STRUT_FACTOR = 0.1
"""α_cw would vanish as σ_cp reaches f_cd, where the check of bending has failed already."""
_HINGE_REACH = 0.1
"""Of the depth. So near to where the moment changes sign, the better face's bars count in part."""
_LEAST_SHEAR_STRENGTH = 1e3
"""In Pa. Tension can cancel the whole resistance, and the utilisation must stay finite."""
_TRACE_OF_FORCE = 1e-3
"""In N. It keeps ratios and roots finite where there is no shear, or there are no stirrups."""


class Shear(NamedTuple):
    """Design resistances in N (6.2.2 and 6.2.3)."""

    resistance: Float[Array, "*points"]
    """The greater of `concrete` and the lesser of `stirrups` and `struts`."""
    concrete: Float[Array, "*points"]
    stirrups: Float[Array, "*points"]
    struts: Float[Array, "*points"]
    cotangent: Float[Array, "*points"]
    """Of the struts' angle: the best from 1 to 2.5."""


def shear_resistance(
    section: Reinforced, laws: Laws, gamma_c: Number, normal: Number, tension_steel: Number
) -> Shear:
    """With upright stirrups. N is positive in tension, and `laws` are the design laws.

        V_Rd,s   = ties cot θ                  (6.8)
        V_Rd,max = struts / (cot θ + tan θ)    (6.9)

    The lesser is greatest where they are equal, at 1 + cot² θ = struts / ties.
    """
    unreinforced = _without_stirrups(section, laws, gamma_c, normal, tension_steel)
    ties = _ties(section, laws)
    struts = _struts(section, laws, normal)
    at_flattest = struts / (1 + _MOST_COTANGENT**2)
    at_steepest = struts / (1 + _LEAST_COTANGENT**2)
    cotangent = jnp.sqrt(struts / between(ties, at_flattest, at_steepest) - 1)

    yielding = ties * cotangent
    crushing = struts / (cotangent + 1 / cotangent)
    resistance = at_least(unreinforced, at_most(yielding, crushing))
    return Shear(*jnp.broadcast_arrays(resistance, unreinforced, yielding, crushing, cotangent))


def shear_utilisation(section: Reinforced, laws: Laws, gamma_c: Number, forces: Forces) -> ByEntry:
    """For either sign of V: against the stirrups at the flattest angle, and then the struts.

    The truss of `shear_resistance` is the lesser of two resistances, 2.5 ties and √(t (struts − t))
    with t held between struts / 7.25 and struts / 2. Each has its own entries.

    Along a member either the concrete carries every loading, or the stirrups carry the greatest
    shear. A choice for each loading would have its worst case between the corners of the envelope,
    where the search for loads cannot find it.
    """
    normal, shear, _ = forces
    own_way = senses(len(SHEAR_PROBES)) * shear
    tension_steel = _stretched_steel(section, forces)
    unreinforced = _without_stirrups(section, laws, gamma_c, normal, tension_steel)
    of_concrete = own_way / at_least(unreinforced, _LEAST_SHEAR_STRENGTH * section.stack.area)
    if not np.any(section.linked):
        return of_concrete

    ties = _ties(section, laws) + _TRACE_OF_FORCE
    greatest = abs(shear) if section.chord_shear is None else section.chord_shear.greatest
    of_stirrups = greatest / (_MOST_COTANGENT * ties)
    # This rounding rises with both utilisations, so it never turns the search for loads back.
    yielding = of_concrete - section.corners.positive_part(of_concrete - of_stirrups, 1.0)

    struts = _struts(section, laws, normal)
    useful = between(ties, struts / (1 + _MOST_COTANGENT**2), struts / (1 + _LEAST_COTANGENT**2))
    crushing = own_way / at_least(unreinforced, jnp.sqrt(useful * (struts - useful)))
    return jnp.where(np.arange(len(SHEAR_PROBES))[:, None, None] < 2, yielding, crushing)


def tension_per_shear(section: Reinforced, laws: Laws, shear: Number) -> Pointwise:
    """The tension that a unit of shear adds to each chord, where the web must carry `shear`.

    With stirrups it is 0.5 cot θ by (6.18), for the steepest struts at which they suffice.
    Without, the moment is shifted by d (6.2.2(5)), which makes it d / z.
    """
    corners = section.corners
    needed = shear / (_ties(section, laws) + _TRACE_OF_FORCE)
    # The least stirrups lie exactly at the flattest angle, so its rounding begins only there.
    flattest = _MOST_COTANGENT + corners.reach(_MOST_COTANGENT)
    cotangent = corners.lesser(at_most(needed, 2 * flattest), flattest, _MOST_COTANGENT)
    cotangent = corners.greater(cotangent, _LEAST_COTANGENT, _MOST_COTANGENT)
    shifted = section.stack.effective_depth / _lever_arm(section)
    return jnp.where(section.linked, cotangent / 2, shifted)


def _lever_arm(section: Reinforced) -> Pointwise:
    """z = 0.9 d, and at most the distance between the two layers of bars."""
    depth = section.stack.effective_depth
    # Bars that have crossed fail the check of their fit, but z must stay positive on the way.
    between_bars = at_least(depth - section.stack.cover, _CROSSED_BARS * depth)
    return section.corners.lesser(_LEVER_ARM * depth, between_bars, (1 - _LEVER_ARM) * depth)


def _ties(section: Reinforced, laws: Laws) -> Pointwise:
    """z f_ywd A_sw / s"""
    return _lever_arm(section) * section.stack.stirrups * laws.tensile_yield


def _struts(section: Reinforced, laws: Laws, normal: Number) -> Pointwise:
    """α_cw b_w z ν f_cd"""
    stack = section.stack
    # Axial force weakens the struts as prestress does (6.11.cN), but is never counted as a help.
    weakened = 2.5 * (1 + normal / (stack.area * laws.strength))
    factor = section.corners.lesser(at_least(weakened, _LEAST_STRUT_FACTOR), 1.0, 1.0)
    return factor * stack.web * _lever_arm(section) * _cracked_strength(section, laws)


def _cracked_strength(section: Reinforced, laws: Laws) -> Number:
    """ν f_cd, with ν = 0.6 (1 − f_ck / 250) from (6.6N)."""
    return 0.6 * (1 - grade_of(section.concrete) / 250) * laws.strength


def _stretched_steel(section: Reinforced, forces: Forces) -> ByEntry:
    """The bars of the weaker face that can be in tension. At a hinge the better face counts.

    Along a member any arrangement of the loads may stretch a face, not only that of the worst
    shear. Otherwise the resistance would jump wherever one arrangement takes over from another.
    """
    stack = section.stack
    along = section.chord_shear
    if along is None or along.stretching is None:
        _, shear, moment = forces
        sagging, hogging = moment, -moment
    else:
        shear = along.greatest
        sagging, hogging = along.stretching
    near_hinge = _HINGE_REACH * stack.depth * (abs(shear) + _TRACE_OF_FORCE)
    both = stack.bottom_steel + stack.top_steel + _LEAST_STEEL_RATIO * stack.area
    better = section.corners.greater(stack.bottom_steel, stack.top_steel, both)
    lost_below = (better - stack.bottom_steel) * smooth_step(sagging / near_hinge)
    lost_above = (better - stack.top_steel) * smooth_step(hogging / near_hinge)
    return better - lost_below - lost_above


def _without_stirrups(
    section: Reinforced, laws: Laws, gamma_c: Number, normal: Number, tension_steel: Number
) -> Pointwise:
    """V_Rd,c = (v + 0.15 σ_cp) b_w d from (6.2), and at most 0.5 ν f_cd b_w d by (6.5)."""
    stack = section.stack
    web_area = stack.web * stack.effective_depth
    strength = _shear_strength(section, gamma_c, tension_steel / web_area)
    most_helpful = _MOST_HELPFUL_COMPRESSION * laws.strength
    helpful = section.corners.lesser(-normal / stack.area, most_helpful, most_helpful)
    most = _cracked_strength(section, laws) / 2
    return between(strength + 0.15 * helpful, 0.0, most) * web_area


def _shear_strength(section: Reinforced, gamma_c: Number, steel_ratio: Number) -> Pointwise:
    """Of concrete with no stirrups and no axial force, in Pa.

    v = 0.18 / γ_c · k (100 ρ_l f_ck)^(1/3) by (6.2.a), and at least 0.035 √(k³ f_ck) by (6.3N),
    where k = 1 + √(200 mm / d).
    """
    corners = section.corners
    grade = grade_of(section.concrete)
    size_effect = jnp.sqrt(_SIZE_EFFECT_DEPTH / section.stack.effective_depth)
    size_factor = corners.lesser(1 + size_effect, _MOST_SIZE_FACTOR, 1.0)
    steel_ratio = corners.lesser(steel_ratio, _MOST_STEEL_RATIO, _MOST_STEEL_RATIO)
    steel_ratio = at_least(steel_ratio, _LEAST_STEEL_RATIO)
    with_bars = 0.18 / gamma_c * size_factor * (100 * steel_ratio * grade) ** (1 / 3)
    least = 0.035 * jnp.sqrt(size_factor**3 * grade)
    return corners.greater(with_bars, least, least) * MPA
