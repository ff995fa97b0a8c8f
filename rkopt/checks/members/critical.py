"""Each member's critical loads, from the factor at which the whole structure buckles.

A member that carries N when the structure buckles at 1/μ times its loads has 1/Ncr = μ/N. That is
exact for the members that drive the mode. For any other it is too safe, without bound as N falls.
So it is capped by what the member can do alone:

- If its ends are held, it buckles no sooner than a pin-ended strut as long as its longest bay.
- If not, it keeps the structure's factor, unless it has only a small share of the greatest stress.
"""

from collections.abc import Mapping
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.checks.members.sets import STRAIN_SOFTNESS
from rkopt.checks.members.stability import Stability
from rkopt.mechanics.frames.dofs import NORMAL, ROTATION, SHEAR
from rkopt.mechanics.frames.lateral.frame import LateralFrame
from rkopt.mechanics.frames.topology import MemberMask, Topology
from rkopt.mechanics.smoothing import largest
from rkopt.mechanics.stability.euler import SOLID_ROUND, bars_with_inertia, struts
from rkopt.mechanics.stability.members.sideways import Bays
from rkopt.mechanics.stability.members.straights import Straights
from rkopt.model.lengths import BucklingLengths
from rkopt.parameters.record import units_of
from rkopt.sections.corners import Corners, smooth_step
from rkopt.sections.members import CriticalLoads

_ByMember = Float[Array | np.ndarray, "members 1"]
_ByStation = Float[Array, "members stations"]
_BySet = Float[Array, "sets members 1"]
_Broadcast = Float[Array, "... members 1"]
"""For each set, for each of several ways, or one for all."""

_HELD, _SWAYS = 0.1, 0.6
"""The rotation of a straight under a couple of its Euler load times its length. Up to the first,
its ends are held. A column that sways between rigid beams has 0.82, and a cantilever 3.3."""
_IDLE = 0.1
"""Of the greatest strain in the structure. A member with less takes only a part in its buckling."""
_CANTILEVER = 4.0
"""The Euler load of a pin-ended strut over that of a cantilever."""
_NO_STRAIN = 1e-9
_LEAST = 1e-20
"""An inverse load that is as good as none, and can still be the scale of a rounding."""


class GivenLength(NamedTuple):
    """One kind of `BucklingLengths`."""

    members: Bool[np.ndarray, "members 1"]
    length: Float[Array | np.ndarray, "members 1"]
    """1 m where none is given."""


def given_lengths(
    lengths: Mapping[str, BucklingLengths], topology: Topology
) -> dict[str, GivenLength]:
    """By the key of each kind. A later name takes the place of an earlier one."""
    found = {}
    for kind in units_of(BucklingLengths()):
        given = GivenLength(~topology.mask()[:, None], np.ones((len(topology.members), 1)))
        for name, own in lengths.items():
            if (length := getattr(own, kind)) is not None:
                listed = topology.mask([name])[:, None]
                given = GivenLength(given.members | listed, jnp.where(listed, length, given.length))
        found[kind] = given
    return found


class Flexibilities(NamedTuple):
    """Of the sections, at the stations."""

    axial: _ByStation
    shear: _ByStation
    bending: _ByStation
    """1/EI. A bar has that of its `inertia_ratio`, or of a solid round."""
    lateral: _ByStation
    torsional_stiffness: _ByStation
    warping_stiffness: _ByStation
    polar_radius_squared: _ByStation
    edge_strain: _ByStation
    """Per unit of moment."""

    @classmethod
    def of(cls, across: LateralFrame) -> "Flexibilities":
        frame, constants = across.plane, across.of_sections
        compliance, bends = frame.members.compliance, frame.geometry.bends()[:, None]
        bending, lateral = compliance[ROTATION], 1 / constants.lateral_inertia / frame.modulus
        torsion = constants.torsion_constant
        if not bends.all():
            given = bars_with_inertia(frame.geometry)[:, None]
            ratio = jnp.where(given, frame.size("inertia_ratio"), SOLID_ROUND)
            of_bars = compliance[NORMAL] * (1 / frame.properties.area) / ratio * ~bends
            bending, lateral = bending + of_bars, lateral + of_bars
            torsion = jnp.where(bends, torsion, 1.0)
        warps = frame.geometry.members_where(lambda section: section.warps())[:, None]
        at_points = jnp.stack(
            [
                compliance[NORMAL],
                compliance[SHEAR],
                bending,
                lateral,
                torsion * frame.torsional_modulus(),
                constants.warping_constant * frame.modulus * warps,
                constants.polar_radius_squared,
                compliance[ROTATION] * frame.properties.depth / 2,
            ]
        )
        return cls(*frame.members.at_stations(at_points))

    def at_start(self) -> "Flexibilities":
        """Which is all of a uniform member."""
        return Flexibilities(*jnp.stack(self)[..., :1])

    def in_plane(self, length: _ByMember) -> _ByStation:
        """1/Ncr of a pin-ended strut, by Euler and Engesser."""
        return jnp.square(length / np.pi) * self.bending + self.shear

    def across(self, length: _ByMember) -> _ByStation:
        return jnp.square(length / np.pi) * self.lateral

    def against_twist(
        self, length: _ByMember, warps: Bool[Array | np.ndarray, "..."] | bool = True
    ) -> _ByStation:
        """GJ + π² ECw / L²."""
        return self.torsional_stiffness + self.warping_stiffness * (np.pi / length) ** 2 * warps

    def lateral_torsional(self, length: _ByMember) -> _ByStation:
        """1/Mcr between forks, under a uniform moment."""
        return jnp.sqrt(self.across(length) / self.against_twist(length) + _LEAST)


class Demands(NamedTuple):
    """The greatest in each member, and never negative."""

    compression: _BySet
    moment: _BySet


class StageMembers(NamedTuple):
    """All the members, as they stand in one stage."""

    across: LateralFrame
    straights: Straights
    general: MemberMask
    given: Mapping[str, GivenLength]
    corners: Corners
    flexibilities: Flexibilities
    bays: Bays
    has_tilts: bool

    def critical_loads(
        self, found: Stability, forces: Float[Array, "dofs sets members stations"], most: Demands
    ) -> CriticalLoads:
        own = self.flexibilities.at_start()
        normal_alone, moments_alone, together = found.across.T[..., None, None]
        in_plane = found.in_plane.inverse_factors[:, None, None]
        pressed, felt = self._counted(most.compression, own.axial)
        braced, swaying, sway = self._in_plane(found, own, in_plane / pressed, in_plane / felt)
        bent, felt_moment = self._counted(most.moment, own.edge_strain)
        factors = (
            self._factors(forces, in_plane, together) if self.general.any() else (0 * bent,) * 2
        )
        return CriticalLoads(
            braced,
            swaying,
            sway * jnp.ones_like(pressed),
            self._flexural(own, normal_alone / pressed, normal_alone / felt),
            self._lateral_torsional(own, moments_alone / bent, moments_alone / felt_moment),
            *factors,
        )

    def _counted(self, force: _BySet, strain: _ByMember) -> tuple[_BySet, _BySet]:
        """The force, kept from zero; and the same, raised to what a member that is not idle has."""
        strain = jnp.where(strain > 0, strain, _LEAST)
        strains = force * strain + _NO_STRAIN
        softness = STRAIN_SOFTNESS if self.corners.rounded else None
        least = _IDLE * largest(strains[..., 0], softness)[:, None, None]
        return strains / strain, self.corners.greater(strains, least, least) / strain

    def _capped(self, of_structure: _BySet, cap: _Broadcast) -> _Broadcast:
        return self.corners.lesser(of_structure, cap, cap + _LEAST)

    def _unless_given(self, kind: str, found: _Broadcast, given: _ByMember) -> _Broadcast:
        members = self.given[kind].members
        return jnp.where(members, given, found) if members.any() else found

    def _in_plane(
        self, found: Stability, own: Flexibilities, whole: _BySet, felt: _BySet
    ) -> tuple[_BySet, _BySet, _ByMember]:
        geometry = self.across.plane.geometry
        alone = (struts(geometry) | ~geometry.bends())[:, None]
        length = self.straights.whole_lengths[:, None]
        pinned = own.in_plane(length)
        softness = found.chord_flexibility[:, None] * length / (pinned + _LEAST)
        sway = smooth_step((softness - _HELD) / (_SWAYS - _HELD)) * ~alone
        both = self._capped(whole, jnp.stack([pinned + 0 * felt, pinned + sway * felt]))
        given = own.in_plane(self.given["in_plane"].length)
        braced, swaying = self._unless_given("in_plane", jnp.where(alone, pinned, both), given)
        return braced, swaying, sway

    def _flexural(self, own: Flexibilities, whole: _BySet, felt: _BySet) -> _BySet:
        geometry, length = self.across.plane.geometry, self.straights.lengths[:, None]
        longest, held, forked, unbraced = (each[:, None] for each in self.bays)
        pinned = own.across(longest * length)
        twisting = own.polar_radius_squared / own.against_twist(length, forked)
        either = self.corners.greater(pinned, twisting, pinned + twisting + _LEAST)
        found = self._capped(whole, jnp.where(held, either, _CANTILEVER * either + felt))
        # A joint that is a hinge in the plane is not relied on to fix a strut across it.
        hinged = struts(geometry)[:, None] & unbraced
        if hinged.any():
            found = jnp.where(hinged, self.corners.greater(found, pinned, pinned + _LEAST), found)
        found = jnp.where(geometry.bends()[:, None], found, own.across(length))
        return self._unless_given("across", found, own.across(self.given["across"].length))

    def _lateral_torsional(self, own: Flexibilities, whole: _BySet, felt: _BySet) -> _BySet:
        on_forks = own.lateral_torsional(self.straights.lengths[:, None])
        cap = _CANTILEVER * on_forks + felt
        if not self.has_tilts:  # or a load above the axis could tip it sooner
            cap = jnp.where(self.bays.forked[:, None], on_forks, cap)
            cap *= ~self.across.plane.holds.kept_straight[:, None]
        given = own.lateral_torsional(self.given["lateral_torsional"].length)
        return self._unless_given("lateral_torsional", self._capped(whole, cap), given)

    def _factors(
        self, forces: Float[Array, "dofs sets members stations"], in_plane: Array, across: Array
    ) -> tuple[_BySet, _BySet]:
        """Given lengths count with each station's section and forces, by Dunkerley's sum."""
        own, lengths = self.flexibilities, self.given
        across = across * ~(lengths["across"].members & lengths["lateral_torsional"].members)
        in_plane = in_plane * ~lengths["in_plane"].members
        if not any(each.members.any() for each in lengths.values()):
            return in_plane, across * self.general[:, None]
        per_force = (own.in_plane, own.across, own.lateral_torsional)
        compression, moment = jnp.maximum(-forces[NORMAL], 0.0), jnp.abs(forces[ROTATION])
        given = [
            force * inverse_load(length.length) * length.members
            for force, inverse_load, length in zip(
                (compression, compression, moment), per_force, lengths.values(), strict=True
            )
        ]
        softness = 1e-3 if self.corners.rounded else None
        more = largest(jnp.stack([given[0], given[1] + given[2]]), softness)[..., None]
        return in_plane + more[0], (across + more[1]) * self.general[:, None]
