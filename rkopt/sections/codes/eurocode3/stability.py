"""The stability of members: uniform ones by 6.3.1 to 6.3.3, and any other by 6.3.4."""

from typing import Literal, NamedTuple, TypeAlias

import jax.numpy as jnp
from jaxtyping import Array

from rkopt.parameters.units import Number
from rkopt.sections.codes.eurocode3.buckling import (
    Curves,
    in_plane_factor,
    moment_correction,
    slenderness_of,
    twisting_factor,
    uniform_moment_factor,
    weakening,
    weakening_of_rolled,
)
from rkopt.sections.codes.eurocode3.resistance import Classes, Steel
from rkopt.sections.codes.eurocode3.steps import greatest, size_of
from rkopt.sections.members import BySet, LoadedMembers, SectionForces, Utilisations

LateralMethod: TypeAlias = Literal["general", "rolled", "modified"]

_SWAY_UNIFORMITY = 0.9
"""Cmy of a member that buckles in a sway mode."""
_NEAREST, _NEAREST_SEARCHED = 0.99, 0.9
"""Of the critical load: the bow of a member is magnified no further."""
_IDLE = 1e-6
"""A utilisation that is as good as none, and can be divided by."""


class SteelMembers(NamedTuple):
    """Under each set of forces."""

    members: LoadedMembers
    steel: Steel
    classes: Classes
    swayed: SectionForces
    """At second order, with the sway imperfection."""
    compression: BySet
    """The greatest among those."""
    gamma_m1: Number

    def uniform(self, method: LateralMethod) -> Utilisations:
        """A beam-column is checked in both ways of 5.2.2, which stand on its second axis.

        One has the swayed forces and the member's own length. The other has the forces of first
        order, and the length of the structure's buckling mode.
        """
        steel, classes, curves = self._at_start()
        members, corners, critical = self.members, steel.corners, self.members.critical
        squash, resistance = steel.squash_load, classes.modulus * steel.strength
        n = jnp.stack([self.compression, members.compression]) * self.gamma_m1 / squash
        moments = jnp.stack([self.swayed.moment, members.first_order.moment])

        inverse_loads = jnp.stack([critical.braced, critical.in_plane, critical.across])
        slenderness = slenderness_of(squash, inverse_loads)
        imperfections = jnp.stack([curves.in_plane, curves.in_plane, curves.across])[:, None]
        weaker = weakening(corners, slenderness, imperfections)
        ny, nz = n * weaker[:2], n * weaker[2]
        tipping = self._tipping(steel, curves, resistance, method)
        m = size_of(corners, moments / resistance) * tipping * self.gamma_m1

        beyond_diagram = jnp.abs(self.swayed.moment - members.second_order.moment) / resistance
        more = greatest(corners, beyond_diagram) * resistance
        uniformity = uniform_moment_factor(corners, members.diagram, resistance, more)
        braced = jnp.where(members.diagram.in_plane, uniformity, 1.0)
        cm = jnp.stack([braced, braced + critical.sway * (_SWAY_UNIFORMITY - braced)])
        kyy = cm * in_plane_factor(corners, classes.plastic, slenderness[:2], ny)
        between_braces = jnp.where(members.diagram.across, uniformity, 1.0)
        of_open = twisting_factor(corners, classes.plastic, slenderness[2], nz, between_braces)
        kzy = jnp.where(steel.section.is_open > 0, of_open, (0.8 - 0.2 * classes.plastic) * kyy)
        return {
            "flexural_buckling": jnp.stack([ny[1], nz[1]]),
            "lateral_torsional_buckling": m[0] * (steel.section.tips > 0),
            "beam_column": jnp.stack([ny + kyy * m, nz + kzy * m]),
        }

    def general(self) -> Array:
        """1/αult,k counts the magnified bow of 5.3.2(11) at every station."""
        steel, critical = self.steel, self.members.critical
        corners, curves = steel.corners, Curves.of(steel, self.members.sections.tapered)
        share = -self.swayed.normal / steel.squash_load
        n = (share + size_of(corners, share)) / 2
        m = size_of(corners, self.swayed.moment / (self.classes.modulus * steel.strength))

        # N e₀ / W fy = α (λ - 0.2) n, and λ² = μ/n.
        nearness = jnp.minimum(
            critical.factor_in_plane, _NEAREST_SEARCHED if corners.rounded else _NEAREST
        )
        bow = corners.positive_part(slenderness_of(n, critical.factor_in_plane) - 0.2 * n, 0.1)
        in_plane = n + m + curves.in_plane * bow / (1 - nearness)
        lateral = steel.section.tips * jnp.maximum(curves.general - curves.across, 0.0)
        used = general_method(steel, in_plane, critical.factor_across, curves.across + lateral)
        return jnp.multiply(self.gamma_m1, used)

    def _at_start(self) -> tuple[Steel, Classes, Curves]:
        """One station is all of a uniform member."""
        section = self.steel.section
        steel = self.steel._replace(section=type(section)(*jnp.stack(section)[..., :1]))
        classes = Classes(*(jnp.asarray(each)[..., :1] for each in self.classes))
        return steel, classes, Curves.of(steel)

    def _tipping(
        self, steel: Steel, curves: Curves, resistance: BySet, method: LateralMethod
    ) -> Array:
        """1/χLT. Only an I has the curves of 6.3.2.3."""
        inverse_moment = self.members.critical.lateral_torsional * steel.section.tips
        slenderness = slenderness_of(resistance, inverse_moment)
        general = weakening(steel.corners, slenderness, curves.general)
        if method == "general":
            return general
        kc = moment_correction(self.members.diagram, resistance) if method == "modified" else 1.0
        rolled = weakening_of_rolled(steel.corners, slenderness, curves.rolled, kc)
        return jnp.where(steel.section.is_open > 0, rolled, general)


def general_method(steel: Steel, in_plane: BySet, across: BySet, imperfection: Number) -> Array:
    """1/(χop αult,k) of (6.63), from 1/αult,k and 1/αcr,op.

    It rises with the first, so each station may take its own: the greatest is that of the member.
    """
    in_plane = in_plane + _IDLE
    slenderness = slenderness_of(1 / in_plane, across)
    return jnp.multiply(in_plane, weakening(steel.corners, slenderness, imperfection))
