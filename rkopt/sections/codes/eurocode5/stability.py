"""Columns and beams that may buckle, by the equivalent member of 6.3.

The forces are those of first order. Slenderness follows from the critical loads of the structure,
scaled to the fifth-percentile stiffness. A tapered or a curved member has no buckling length, so
each of its sections takes the slenderness at which its own stress would be critical.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.units import Number
from rkopt.sections.codes.eurocode5.strengths import Grade, Resistances, Sizes
from rkopt.sections.corners import Corners, smooth_step
from rkopt.sections.members import BySet, LoadedMembers

SENSES = np.array([1.0, -1.0])[:, None, None, None]
"""Sagging and hogging each have an entry, so that neither has a kink where M changes sign."""
_STOCKY = 0.3
"""The relative slenderness up to which a column reaches its strength."""
_K_M = 0.7
"""6.1.6(2), for rectangles."""
_LINE = (1.56, 0.75)
_ELASTIC = 1.4
"""6.34: kcrit is 1.56 − 0.75 λ up to this slenderness, and 1/λ² beyond it."""
_SOFTWOOD = 0.78
"""In 6.32."""
_TABLE = np.array([0.0, 0.2, 0.6, 0.2, 0.0])
"""Weights on a moment diagram that give the three spans of Table 6.1: 1, 0.9 and 0.8."""
_ON_COMPRESSED_EDGE, _ON_STRETCHED_EDGE = 2.0, -0.5
"""In depths: what a load on that edge adds to those lengths."""
_IDLE = 0.005
"""Of its strength. A member with less compression would need λ above 11 to be what buckles."""
_SCALE = 0.2
"""Corners are rounded over 1 % of a factor."""
_TRACE = 1e-8
"""Keeps roots and ratios smooth where there is no load."""

_Entries = Float[Array, "_entries sets rows stations"]


def column_factor(slenderness_squared: Number, crookedness: Number, corners: Corners) -> BySet:
    """1/kc, by 6.25 to 6.29."""
    slenderness = jnp.sqrt(slenderness_squared + _TRACE)
    k = (1 + crookedness * (slenderness - _STOCKY) + slenderness_squared) / 2
    return corners.greater(k + jnp.sqrt(k**2 - slenderness_squared), 1.0, _SCALE / 2)


def beam_factor(slenderness_squared: Number, corners: Corners) -> BySet:
    """1/kcrit, by 6.34. The line is taken until it reaches 1, which removes a step of 0.25 %."""
    slenderness = jnp.sqrt(jnp.minimum(slenderness_squared, _ELASTIC**2) + _TRACE)
    inelastic = 1 / (_LINE[0] - _LINE[1] * slenderness)
    beyond = jnp.maximum(slenderness_squared - _ELASTIC**2, 0.0)
    return corners.greater(inelastic + beyond, 1.0, _SCALE)


def beam_slenderness_squared(length: Number, grade: Grade, sizes: Sizes) -> BySet:
    """fmk/σcrit at this effective length: by 6.32 for one piece of solid timber, or else 6.31."""
    rigidity = _rigidity(grade.modulus, grade.shear_modulus, sizes)
    of_softwood = _SOFTWOOD * sizes.width**2 * grade.modulus / sizes.depth
    is_sawn = (grade.product.laminated == 0) & (sizes.layers == 1)
    stress_by_length = jnp.where(is_sawn, of_softwood, rigidity / sizes.section_modulus)
    return grade.bending * length / stress_by_length


class Stability(NamedTuple):
    """Each method gives the utilisations in the plane, and those across it."""

    members: LoadedMembers
    grade: Grade
    sizes: Sizes
    resistances: Resistances
    bending: _Entries
    """The design stress over the strength, in each of the `SENSES`."""

    def of_uniform(self) -> tuple[_Entries, _Entries]:
        """Straight members of one section: 6.23; and 6.24 with 6.33 and 6.35."""
        grade, sizes, critical = self.grade, self.sizes, self.members.critical
        # 6.21 is Euler's load, with no strain in shear.
        in_shear = jnp.divide(grade.analysed_shear_compliance, sizes.shear_area)[:, :1]
        inverse_loads = jnp.stack([jnp.maximum(critical.in_plane - in_shear, 0.0), critical.across])
        squash_load = grade.compression * sizes.area
        slenderness = squash_load * inverse_loads * grade.analysed_modulus / grade.modulus
        factors = column_factor(slenderness, grade.product.crookedness, self._corners)
        about_y, about_z = factors * self.members.compression / self.resistances.compression

        slenderness = beam_slenderness_squared(self._effective_length(), grade, sizes)
        bending = self.bending.max(0)
        tipping = bending * beam_factor(slenderness, self._corners)
        across = [about_z + _K_M * self.bending, jnp.stack([tipping, tipping**2 + about_z])]
        return about_y + self.bending, jnp.concatenate(across)

    def of_general(self) -> tuple[_Entries, _Entries]:
        """Tapered or curved members: 6.23; and σc/(kc fc) + σm/(kcrit fm) at one slenderness."""
        grade, sizes, corners = self.grade, self.sizes, self._corners
        forces, critical = self.members.first_order, self.members.critical
        squash_load = grade.compression * sizes.area
        pressed = corners.positive_part(-forces.normal / squash_load, _IDLE) + _TRACE
        bent = jnp.abs(forces.moment) / (grade.bending * sizes.section_modulus)

        softer = grade.analysed_modulus / grade.modulus
        softer_across = jnp.maximum(softer, grade.analysed_torsional_modulus / grade.shear_modulus)
        takes_part = smooth_step(self.members.compression / squash_load / _IDLE)
        in_plane = critical.factor_in_plane * softer * takes_part / pressed
        across = critical.factor_across * softer_across / (pressed + bent)

        factors = column_factor(jnp.stack([in_plane, across]), grade.product.crookedness, corners)
        about_y, about_z = factors * pressed / self.resistances.reduction
        return about_y + self.bending, about_z + self.bending * beam_factor(across, corners)

    @property
    def _corners(self) -> Corners:
        return self.members.sections.corners

    def _effective_length(self) -> BySet:
        """That which gives the structure's Mcr. On forks it is no less than that of Table 6.1."""
        grade, diagram = self.grade, self.members.diagram
        rigidity = _rigidity(grade.analysed_modulus, grade.analysed_torsional_modulus, self.sizes)
        found = rigidity * self.members.critical.lateral_torsional
        spans = self.members.fork_spans()
        fullness = jnp.abs(jnp.tensordot(_TABLE, diagram.moments, 1)) / (diagram.greatest + _TRACE)
        tabulated = spans.length * fullness
        if spans.load_height is not None:
            edge = jnp.clip(2 * spans.load_height, -self.sizes.depth, self.sizes.depth)
            tabulated += edge * jnp.where(edge > 0, _ON_COMPRESSED_EDGE, -_ON_STRETCHED_EDGE)
        tabulated *= spans.on_forks & diagram.across
        return self._corners.greater(found, tabulated, _SCALE * found + _TRACE)


def _rigidity(modulus: Number, shear_modulus: Number, sizes: Sizes) -> BySet:
    """Mcr times the effective length: π √(EIz GJ)."""
    bending = modulus * sizes.lateral_inertia
    return np.pi * jnp.sqrt(bending * shear_modulus * sizes.torsion_constant)
