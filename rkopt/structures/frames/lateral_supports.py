"""How an arch or a frame is held across its plane: by what is given, and by what is assumed."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from jaxtyping import Bool

from rkopt.mechanics.frames.dofs import ACROSS
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.lateral.cuts import InnerBraces
from rkopt.mechanics.frames.lateral.holds import LateralHolds
from rkopt.mechanics.frames.topology import JointMask, MemberMask
from rkopt.mechanics.mesh import Mesh
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.names import some
from rkopt.parameters.numerics import skipped_if_traced
from rkopt.structures.frames.bracing import Bracing, Lengths

LateralSupport: TypeAlias = Literal["fixed", "fork", "pinned", "free"]
LateralSupports: TypeAlias = LateralSupport | dict[str, LateralSupport] | None

_HELD = {"free": 0, "pinned": 1, "fork": 2, "fixed": 3}
"""How many of uz, the twist and the slope each holds."""
_COMPONENT = np.arange(ACROSS.count)[:, None]


class Holding(NamedTuple):
    """What a structure says of its hold across the plane."""

    geometry: FrameGeometry
    lengths: Lengths
    supports: LateralSupports
    bracing: Mapping[str, Bracing]
    bearings: tuple[str, ...] = ()
    """Joints that count as supported across the plane, though they are not in it."""
    arms: tuple[str, ...] = ()
    """Bars whose start moves rigidly with the joint at their end."""

    def holds(self, mesh: Mesh) -> LateralHolds:
        """In NumPy's arrays, unless some number is traced."""
        fixed_dofs = self._supported_dofs()
        holds = LateralHolds(
            fixed_dofs, np.zeros(fixed_dofs.shape[1]), ~self.geometry.topology.mask()
        )
        if self.arms:
            holds = holds._replace(arms=self.geometry.topology.mask(self.arms))
        inner = []
        for bracing in self.bracing.values():
            placed = bracing.placed(self.geometry, self.lengths, mesh)
            if (stiffness := bracing.spring()) is None:
                braced = (_COMPONENT == 0) & (placed.at_joints > 0)
                holds = holds._replace(fixed_dofs=holds.fixed_dofs | braced)
            else:
                holds = holds._replace(spring=holds.spring + stiffness * placed.at_joints)
            holds = holds._replace(
                kept_straight=holds.kept_straight | placed.kept_straight,
                crowded=holds.crowded | placed.crowded,
            )
            inner += [] if placed.inner is None else [placed.inner]
        return holds._replace(inner=InnerBraces.joined(inner)) if inner else holds

    def swinging(self, standing: MemberMask) -> JointMask:
        """The joints that only bars reach, and that nothing holds. Not for `jit`."""
        of_bars = self.joints_of(standing) & ~self.joints_of(standing & self.geometry.bends())
        return of_bars & ~np.asarray(self.holds(Mesh(1)).held)

    def unguided(self) -> JointMask:
        """Those `swinging` in the whole structure that no arm guides either. Not for `jit`."""
        topology = self.geometry.topology
        guided = topology.ends[0, topology.mask(self.arms) & bool(self.arms)]
        return self.swinging(topology.mask()) & ~np.isin(np.arange(len(topology.joints)), guided)

    def joints_of(self, members: MemberMask) -> JointMask:
        topology = self.geometry.topology
        return np.isin(np.arange(len(topology.joints)), topology.ends[:, members])

    def assumptions(self) -> list[str]:
        """Phrases for the supports of which the user has said nothing. Not for `jit`."""
        topology = self.geometry.topology
        names = np.array(topology.joints)
        assumed = self._bearing() & self.joints_of(self.geometry.bends()) & ~self._given()
        fixed = self.geometry.restraints.fixed_dofs.all(0)
        phrases = []
        if (assumed & fixed).any():
            phrases.append(f"fixed supports at {some(names[assumed & fixed])}")
        if (assumed & ~fixed).any():
            phrases.append(f"forks at {some(names[assumed & ~fixed])}")
        return phrases

    def validate(self, described: FrameModel) -> None:
        if isinstance(self.supports, dict):
            for joint in self.supports:
                described.require_joints(f"structure.lateral_supports.{joint}", [joint])
        for name, bracing in self.bracing.items():
            with skipped_if_traced():
                bracing.validate_on(described, self.lengths, f"structure.bracing.{name}")

    def _bearing(self) -> JointMask:
        return self.geometry.restraints.supported | self.geometry.topology.at(self.bearings)

    def _words(self) -> dict[str, str]:
        """The lateral supports that are given, by joint."""
        if isinstance(self.supports, str):
            joints = np.array(self.geometry.topology.joints)[self._bearing()]
            return dict.fromkeys(joints.tolist(), self.supports)
        return dict(self.supports or {})

    def _given(self) -> JointMask:
        return self.geometry.topology.at(list(self._words()))

    def _supported_dofs(self) -> Bool[np.ndarray, "dofs joints"]:
        """Unless given, a support that is fixed in the plane is fixed, and any other is a fork."""
        words = self._words()
        given = np.array([_HELD[words.get(name, "free")] for name in self.geometry.topology.joints])
        fixed = self.geometry.restraints.fixed_dofs.all(0)
        usual = self._bearing() * (_HELD["fork"] + fixed)
        return given + usual * ~self._given() > _COMPONENT
