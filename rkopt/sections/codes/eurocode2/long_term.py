"""The strains of a section that has cracked, crept and shrunk, to 7.4.3 of EN 1992-1-1."""

from typing import Annotated, NamedTuple

import jax.numpy as jnp

from rkopt.parameters.record import Record
from rkopt.parameters.units import Number, Unit
from rkopt.sections.checks import Reinforced
from rkopt.sections.codes.eurocode2.materials import Creep, mean_tensile_strength
from rkopt.sections.concrete.elastic import ActiveSection, cracked_section, uncracked_section
from rkopt.sections.corners import at_least
from rkopt.sections.stack import Pointwise, Stack

_FAR_FROM_CRACKING = 0.05
"""Of f_ctm. Any smaller stress is read as this, so that no ratio is infinite."""
_TRACE_OF_INERTIA = 1e-9
"""Of the uncracked section's. A face with no bars then opens widely, but not without end."""


class Strains(NamedTuple):
    """At the section's axis, positive in tension and in sagging."""

    axial: Pointwise
    curvature: Pointwise


class LongTerm(Record):
    """Reinforced members crack, creep and shrink, to EN 1992-1-1:2004, 7.4.3."""

    creep: Creep
    """The creep coefficient φ. All the loads of a combination are taken to last."""
    shrinkage: Annotated[Number, Unit("", "non_negative", most=2e-3)]
    """The free shrinkage strain ε_cs, such as 0.0004."""
    beta: Annotated[Number, Unit("", "non_negative", most=1.0)] = 0.5
    """For the concrete between cracks: 0.5 under lasting loads, and 1 under a single short one."""

    def strains(self, section: Reinforced, normal: Number, moment: Number) -> Strains:
        """ζ of the cracked section's and 1 − ζ of the uncracked one's, by (7.18).

        Both have the effective modulus E_cm / (1 + φ) of (7.20).
        """
        stack = section.stack
        modulus = section.concrete.stated("modulus") / (1 + self.creep)
        modular_ratio = section.steel.stated("modulus") / modulus
        whole = uncracked_section(stack, modular_ratio)
        cracked = cracked_section(stack, normal, moment, modular_ratio)
        least = _TRACE_OF_INERTIA * whole.second_moment
        share = self._cracked_share(section, _elastic(whole, normal, moment, least))

        # The bars resist shrinkage as a tension at their levels would. This gives (7.21).
        in_bars = self.shrinkage * section.steel.stated("modulus")
        pull, couple = _of_bars(stack)
        forces = (normal + in_bars * pull, moment + in_bars * couple)
        states = zip(*(_elastic(each, *forces, least) for each in (whole, cracked)), strict=True)
        axial, curvature = (((1 - share) * one + share * two) / modulus for one, two in states)
        return Strains(axial - self.shrinkage, curvature)

    def _cracked_share(self, section: Reinforced, stresses: Strains) -> Pointwise:
        """ζ = 1 − β (f_ctm / σ)² by (7.19), where the uncracked stress σ exceeds f_ctm."""
        stack = section.stack
        top = stresses.axial - stresses.curvature * stack.axis
        bottom = top + stresses.curvature * stack.depth
        ratio = at_least(top, bottom) / mean_tensile_strength(section.concrete)
        share = 1 - self.beta / at_least(ratio, _FAR_FROM_CRACKING) ** 2
        if not section.corners.rounded:
            return jnp.where(ratio > 1, share, 0.0)
        # The search cannot follow the jump, so it sees the same curve run on down to zero.
        return section.corners.positive_part(share, 1.0)


def _elastic(active: ActiveSection, normal: Number, moment: Number, least: Number) -> Strains:
    """Times the modulus, and so the stress at the axis and its rise with depth."""
    centroid = active.first_moment / active.area
    inertia = at_least(active.second_moment - active.first_moment * centroid, least)
    gradient = jnp.divide(moment - normal * centroid, inertia)
    return Strains(jnp.divide(normal, active.area) - gradient * centroid, gradient)


def _of_bars(stack: Stack) -> tuple[Number, Number]:
    """Their area, and its first moment below the axis."""
    top_level, bottom_level = stack.bar_levels()
    top = stack.top_steel * (top_level - stack.axis)
    bottom = stack.bottom_steel * (bottom_level - stack.axis)
    return stack.top_steel + stack.bottom_steel, top + bottom
