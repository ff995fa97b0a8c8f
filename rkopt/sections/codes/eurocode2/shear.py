"""Shear resistance, to 6.2 of EN 1992-1-1.

d is the effective depth, b_w the least width, and σ_cp the mean axial compression.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.parameters.units import Number
from rkopt.sections.codes.eurocode2.materials import MPA, grade_of
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.material import Material
from rkopt.sections.stack import Pointwise, Stack

_LEVER_ARM = 0.9
"""z over d, 6.2.3(1)."""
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
    stack: Stack,
    concrete: Material,
    laws: Laws,
    gamma_c: Number,
    normal: Number,
    tension_steel: Number,
) -> Shear:
    """With upright stirrups. N is positive in tension, and `laws` are the design laws."""
    grade = grade_of(concrete)
    depth = stack.effective_depth
    web_area = stack.web * depth
    compression = -normal / stack.area

    # ν f_cd b_w d, with ν = 0.6 (1 − f_ck / 250) from (6.6N)
    crushing = 0.6 * (1 - grade / 250) * laws.strength * web_area

    # V_Rd,c = (v + 0.15 σ_cp) b_w d from (6.2), and at most half of `crushing` by (6.5)
    strength = _shear_strength(grade, gamma_c, depth, tension_steel / web_area)
    helpful = jnp.minimum(compression, _MOST_HELPFUL_COMPRESSION * laws.strength)
    unreinforced = jnp.clip(web_area * (strength + 0.15 * helpful), 0.0, crushing / 2)

    # Axial force weakens the struts as prestress does (6.11.cN), but is never counted as a help.
    strut_factor = jnp.clip(2.5 * (1 - compression / laws.strength), _LEAST_STRUT_FACTOR, 1.0)
    stirrups, struts, cotangent = _best_truss(
        ties=_LEVER_ARM * depth * stack.stirrups * laws.tensile_yield,
        struts=_LEVER_ARM * crushing * strut_factor,
    )
    resistance = jnp.maximum(unreinforced, jnp.minimum(stirrups, struts))
    return Shear(*jnp.broadcast_arrays(resistance, unreinforced, stirrups, struts, cotangent))


def _shear_strength(
    grade: Number, gamma_c: Number, depth: Number, steel_ratio: Number
) -> Pointwise:
    """Of concrete with no stirrups and no axial force, in Pa.

    v = 0.18 / γ_c · k (100 ρ_l f_ck)^(1/3) by (6.2.a), and at least 0.035 √(k³ f_ck) by (6.3N),
    where k = 1 + √(200 mm / d).
    """
    size_factor = jnp.minimum(1 + jnp.sqrt(_SIZE_EFFECT_DEPTH / depth), _MOST_SIZE_FACTOR)
    steel_ratio = jnp.clip(steel_ratio, _LEAST_STEEL_RATIO, _MOST_STEEL_RATIO)
    with_bars = 0.18 / gamma_c * size_factor * (100 * steel_ratio * grade) ** (1 / 3)
    least = 0.035 * jnp.sqrt(size_factor**3 * grade)
    return jnp.maximum(with_bars, least) * MPA


def _best_truss(ties: Number, struts: Number) -> tuple[Number, Number, Number]:
    """V_Rd,s, V_Rd,max, and the cot θ at which the lesser of them is greatest.

        V_Rd,s   = ties cot θ                  ties   = z f_ywd A_sw / s      (6.8)
        V_Rd,max = struts / (cot θ + tan θ)    struts = α_cw b_w z ν f_cd     (6.9)

    The two are equal where 1 + cot² θ = struts / ties.
    """
    at_flattest = struts / (1 + _MOST_COTANGENT**2)
    at_steepest = struts / (1 + _LEAST_COTANGENT**2)
    cotangent = jnp.sqrt(struts / jnp.clip(ties, at_flattest, at_steepest) - 1)
    return ties * cotangent, struts / (cotangent + 1 / cotangent), cotangent
