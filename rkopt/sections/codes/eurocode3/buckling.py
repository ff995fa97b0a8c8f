"""The buckling curves (6.3.1, 6.3.2), and the factors of Annex B for beam-columns."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array

from rkopt.parameters.units import Number
from rkopt.sections.codes.eurocode3.resistance import Steel
from rkopt.sections.codes.eurocode3.steps import beyond, greatest
from rkopt.sections.corners import Corners
from rkopt.sections.members import ByRow, BySet, MomentDiagram

A, B, C, D = 0.21, 0.34, 0.49, 0.76
"""The imperfection factors of the curves: tables 6.1 and 6.3."""
_STOCKY = 1e-8
"""A square of the slenderness that is as good as none, and whose root has a slope."""
_BEND = 0.2
"""The scale of the corner at which a curve leaves 1."""
_NO_MOMENT = 1e-6
"""Of the resistance: a diagram of less has no shape."""


class Curves(NamedTuple):
    """Imperfection factors, by tables 6.2, 6.4 and 6.5."""

    in_plane: Number
    across: Number
    general: Number
    rolled: Number

    @classmethod
    def of(cls, steel: Steel, tapered: ByRow | bool = False) -> "Curves":
        """A `tapered` I counts as deep, since its curve would change along it."""
        section, corners, thick = steel.section, steel.corners, steel.thick
        aspect = greatest(corners, jnp.asarray(section.depth / section.width))
        deep = jnp.where(tapered, 1.0, beyond(corners, aspect / 2))
        squat = beyond(corners, 1.2 / aspect, inclusive=True)
        one_on = squat + thick * (1 - squat)
        welded_lateral = C + deep * (D - C)
        rolled = (
            A + one_on * (B - A),
            B + one_on * (C - B),
            A + deep * (B - A),
            B + deep * (C - B),
        )
        welded = (B + thick * (C - B), C + thick * (D - C), welded_lateral, welded_lateral)
        closed = C + section.is_hot * (A - C) + section.is_welded * (B - C)
        of_open = jnp.where(section.is_welded > 0, jnp.stack(welded), jnp.stack(rolled))
        others = jnp.stack(jnp.broadcast_arrays(closed, closed, D, D))
        return cls(*jnp.where(section.is_open > 0, of_open, others))


def slenderness_of(resistance: Number, inverse_critical: Number) -> Array:
    """λ = √(resistance / critical load)."""
    return jnp.sqrt(resistance * inverse_critical + _STOCKY)


def weakening(corners: Corners, slenderness: Number, imperfection: Number) -> Array:
    """1/χ, by (6.49) and (6.56)."""
    phi = (1 + imperfection * (slenderness - 0.2) + slenderness**2) / 2
    return corners.greater(phi + jnp.sqrt(phi**2 - slenderness**2), 1.0, _BEND)


def weakening_of_rolled(
    corners: Corners, slenderness: Number, imperfection: Number, correction: Number = 1.0
) -> Array:
    """1/χLT by (6.57), and by (6.58) with a `correction` kc below 1."""
    square = slenderness**2
    phi = (1 + imperfection * (slenderness - 0.4) + 0.75 * square) / 2
    least = corners.greater(square, 1.0, _BEND)
    plain = corners.greater(phi + jnp.sqrt(phi**2 - 0.75 * square), least, _BEND)
    reach = corners.positive_part(1 - 2 * (slenderness - 0.8) ** 2, 1.0)
    return corners.greater(plain * (1 - (1 - correction) / 2 * reach), least, _BEND)


def moment_correction(diagram: MomentDiagram, resistance: BySet) -> Array:
    """kc = 1/√C1, with Serna's C1 from the moments at the quarter points; 1 if they are unknown."""
    _, first, middle, third, _ = diagram.moments / resistance
    most = (diagram.greatest / resistance) ** 2 + _NO_MOMENT**2
    inverse_square = (most + 9 * first**2 + 16 * middle**2 + 9 * third**2) / (35 * most)
    return jnp.where(diagram.across, jnp.clip(inverse_square**0.25, 0.6, 1.0), 1.0)


def uniform_moment_factor(
    corners: Corners, diagram: MomentDiagram, scale: BySet, more: BySet
) -> Array:
    """Cm of table B.3, under a uniform load, which is safe for point loads too.

    The table sees only the ends and the middle. So Cm tends to 1 as far as the diagram peaks
    elsewhere, or as `more` is added to it. `scale` is a moment that the member can carry.
    """
    start, _, middle, _, end = diagram.moments / scale
    from_start = jnp.abs(start) >= jnp.abs(end)
    larger, smaller = jnp.where(from_start, start, end), jnp.where(from_start, end, start)
    sign = jnp.where(larger < 0, -1.0, 1.0)
    hogging, middle = larger * sign + _NO_MOMENT, middle * sign
    reversal = jnp.minimum(smaller * sign / hogging, 0.0)

    # The table's rows, each times the moment that it is a share of.
    alike = 0.2 * hogging + 0.8 * middle
    opposed = 0.1 * (1 - reversal) * hogging - 0.8 * middle
    by_ends = corners.greater(jnp.maximum(alike, opposed), 0.4 * hogging, hogging)
    by_middle = 0.95 * jnp.abs(middle) + 0.05 * hogging * jnp.where(
        middle < 0, -1 - 2 * reversal, 1.0
    )
    ends_govern = hogging >= jnp.abs(middle)
    seen = jnp.where(ends_govern, hogging, jnp.abs(middle))
    spared = seen - jnp.where(ends_govern, by_ends, by_middle)
    return 1 - spared / jnp.maximum((diagram.greatest + more) / scale + _NO_MOMENT, seen)


def in_plane_factor(corners: Corners, plastic: BySet, slenderness: Array, pressed: Array) -> Array:
    """kyy over Cmy, by table B.1. `pressed` is N over Nb,y,Rd."""
    capped = corners.lesser(slenderness, 1.0, 1.0)
    return 1 + pressed * (plastic * (capped - 0.2) + (1 - plastic) * 0.6 * capped)


def twisting_factor(
    corners: Corners, plastic: BySet, slenderness: Array, pressed: Array, uniformity: BySet
) -> Array:
    """kzy of a section that can twist, by table B.2. `pressed` is N over Nb,z,Rd."""
    # Far beyond its resistance, more compression must not seem to relieve the member.
    pressed = corners.lesser(pressed, 2.0, 1.0)
    relief = 0.05 * corners.lesser(slenderness, 1.0, 1.0) * pressed / (uniformity - 0.25)
    of_plastic = corners.lesser(1 - 2 * relief, 0.6 + slenderness, _BEND)
    return plastic * of_plastic + (1 - plastic) * (1 - relief)
