"""The class of a section (5.5), and its resistance to N, V and M (6.2)."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from rkopt.parameters.units import Number
from rkopt.sections.codes.eurocode3.section import SteelSection
from rkopt.sections.codes.eurocode3.steps import beyond, greatest, size_of
from rkopt.sections.corners import Corners
from rkopt.sections.members import ByRow, BySet, SectionForces

MPA = 1e6
THICK, THICKEST = 0.040, 0.080
"""In m. Table 3.1 lowers the yield stress beyond the first, and ends at the second."""
_TRACE_OF_STRESS = 1e-3
"""Of the yield stress. A web that carries nothing counts as bent, not as compressed."""
_MOST_LOST = 0.99
"""Of the shear area's strength. The check of shear itself has all but failed by then."""
_SOME = 1e-9
"""Keeps the slope of a power finite at zero."""


class Steel(NamedTuple):
    """Sections with their steel. Arrays are [rows, stations]."""

    section: SteelSection
    strength: Number
    """fy, in Pa."""
    thick: Number
    """Whether its thickest plate is thicker than 40 mm."""
    corners: Corners

    @classmethod
    def of(cls, section: SteelSection, strength: Number, corners: Corners) -> "Steel":
        """`strength` is that of thin plates."""
        thick = beyond(corners, greatest(corners, jnp.asarray(section.thickness / THICK)))
        loss = jnp.clip(20 * MPA + (strength - 355 * MPA) * 10 / 65, 20 * MPA, 30 * MPA)
        return cls(section, strength - loss * thick, thick, corners)

    @property
    def epsilon(self) -> Array:
        return jnp.sqrt(235 * MPA / self.strength)

    @property
    def squash_load(self) -> Number:
        return self.section.area * self.strength


class Classes(NamedTuple):
    """Under each set of forces."""

    plastic: BySet
    """1 in classes 1 and 2, and 0 in class 3."""
    in_class_3: Array
    """For the web, the flange or tube, and the thickness: a ratio that exceeds 1 out of range."""
    modulus: BySet
    """Wpl or Wel."""


def classify(steel: Steel, compression: BySet, moment: BySet, tapered: ByRow) -> Classes:
    """By table 5.2, with the member's greatest compression and its greatest bending stress.

    A tapered member is taken as elastic, since its class would change along it.
    """
    section, corners, epsilon = steel.section, steel.corners, steel.epsilon
    web = section.web_width / section.web / epsilon
    flange = 1 / epsilon ** (1 + section.is_round)

    # With s the share of N in the stress at the web's edge, 42ε / (0.67 + 0.33ψ) has no branches.
    from_normal = compression / steel.squash_load
    at_web = section.web_width / section.depth / (section.elastic_modulus * steel.strength)
    from_moment = greatest(corners, size_of(corners, moment * at_web))
    share = from_normal / (from_normal + from_moment + _TRACE_OF_STRESS)
    elastic_web = web * (0.34 + 0.66 * share) / 42
    others = (section.flange_in_class_3 * flange, section.thickness / THICKEST)
    in_class_3 = jnp.stack(jnp.broadcast_arrays(elastic_web, *others))

    elastic = jnp.zeros((len(compression), 1, 1))
    if tapered.all():
        return Classes(elastic, in_class_3, section.elastic_modulus + elastic)
    compressed = 0.5 + compression / (2 * section.web_width * section.webs * steel.strength)
    plastic_web = web * (13 * corners.lesser(compressed, 1.0, 1.0) - 1) / 456
    plastic = (1 - beyond(corners, plastic_web)) * ~tapered
    plastic *= 1 - beyond(corners, section.flange_in_class_2 * flange)
    gain = section.plastic_modulus - section.elastic_modulus
    return Classes(plastic, in_class_3, section.elastic_modulus + plastic * gain)


def shear_resistance(steel: Steel, eta: Number, gamma_m0: Number, gamma_m1: Number) -> Array:
    """Vpl,Rd of 6.2.6, or Vb,Rd of a slender web that is stiffened at its supports alone.

    That is by EN 1993-1-5, 5.2 and 5.3, with non-rigid end posts and no help from the flanges.
    """
    section, corners = steel.section, steel.corners
    web_area = section.web_depth * section.webs
    area = jnp.maximum(section.shear_area, eta * web_area * section.counts_webs)
    plastic = area / gamma_m0
    slenderness = section.web_depth / section.web / steel.epsilon
    buckling = 0.83 * 86.4 / slenderness * web_area / gamma_m1
    slender = beyond(corners, slenderness * eta / 72)
    lost = slender * (plastic - corners.lesser(buckling, plastic, plastic))
    return (plastic - lost) * steel.strength / np.sqrt(3)


def section_utilisations(
    steel: Steel, classes: Classes, forces: SectionForces, shear: BySet, gamma_m0: Number
) -> Array:
    """Two entries, by 6.2.8 to 6.2.10. `shear` is V over its resistance.

    High shear lowers the strength of the webs by ρ, and that of a round tube everywhere.
    """
    section, corners, plastic = steel.section, steel.corners, classes.plastic
    rho = jnp.clip(2 * shear - 1, 0.0, _MOST_LOST) ** 2
    lost = rho * section.web_depth * section.webs
    lever = section.web_depth * (
        plastic / 4 + (1 - plastic) * section.web_depth / section.depth / 6
    )
    strength = steel.strength * (1 - rho * section.is_round) / gamma_m0
    area = section.area - lost
    n = size_of(corners, forces.normal / (area * strength))
    m = size_of(corners, forces.moment / ((classes.modulus - lost * lever) * strength))

    in_webs = corners.lesser(1 - section.flange_area / area, 0.5, 0.5)
    with_flanges = n + m * (1 - plastic * in_webs / 2)
    of_tube = n + plastic * ((n + _SOME) ** 1.7 - n) + m
    is_round = section.is_round > 0
    return jnp.stack([jnp.where(is_round, n, m), jnp.where(is_round, of_tube, with_flanges)])
