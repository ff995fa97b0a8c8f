"""What an arch or a frame reports of one design."""

from typing import Any

import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Shaped

from rkopt.mechanics.frames.actions import Effects
from rkopt.mechanics.frames.dofs import PLANE
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.frames.topology import JointMask
from rkopt.model.check import Check
from rkopt.model.solution import Response
from rkopt.parameters.record import Record
from rkopt.structures.frames.influence_lines import Ordinates

ByStation = Float[Array | np.ndarray, "members stations"]

_CROWDED = 1e-9
"""Stations this near, as a fraction of their member, stand about one break. Forces that differ by
this share are the same."""


class Elevation(Record):
    """What a figure needs besides the axis."""

    t: ByStation
    """The parameter of the axis."""
    cos: ByStation
    sin: ByStation
    top: ByStation
    """From the axis to the top face."""
    depth: ByStation
    joints: Float[Array | np.ndarray, "translations joints"]
    restraints: Restraints
    """Of the finished structure."""


class FrameResponse(Response):
    """In SI. The two halves of an arch are two members."""

    members: tuple[str, ...]
    joints: tuple[str, ...]
    x: ByStation
    y: ByStation
    cases: dict[str, Effects]
    """Each load that has one position and sign, and their sum `total`, less loads in a group."""
    envelope: Float[Array | np.ndarray, "2 dofs members stations"]
    """The least and the greatest N, V and M, each taken alone."""
    stress: Float[Array | np.ndarray, "2 faces members stations"]
    """The least and the greatest stress in the top and bottom faces."""
    influence_lines: dict[str, Ordinates]
    elevation: Elevation

    @property
    def peak_compression(self) -> Float[ArrayLike, ""]:
        """The largest compressive stress under any arrangement of the loads, as positive."""
        return -self.stress[0].min()

    @property
    def peak_tension(self) -> Float[ArrayLike, ""]:
        """The largest tensile stress; negative if there is compression everywhere."""
        return self.stress[1].max()

    def along_members(self, check: Check) -> Float[np.ndarray, "members stations"]:
        """A check's highest utilisation at each station; NaN in the members that it leaves out."""
        highest = np.full(np.shape(self.x), np.nan)
        utilisation = np.asarray(check.utilisation)
        highest[list(check.rows)] = utilisation.reshape(-1, *utilisation.shape[-2:]).max(0)
        return highest

    def forces_table(self) -> dict[str, Shaped[np.ndarray, " rows"]]:
        kept = self._distinct_stations()
        count = len(self.cases)
        forces = np.concatenate([np.asarray(c.forces)[:, kept] for c in self.cases.values()], 1)
        return {
            "load": np.repeat(list(self.cases), kept.sum()),
            "member": np.tile(np.repeat(self.members, kept.sum(1)), count),
            "x": np.tile(np.asarray(self.x)[kept], count),
            "y": np.tile(np.asarray(self.y)[kept], count),
            **dict(zip(PLANE.forces, forces, strict=True)),
        }

    def summary(self) -> dict[str, Any]:
        supported = np.asarray(self.elevation.restraints.supported)
        every = np.ones(len(self.joints), bool)
        cases = self.cases.items()
        return {
            "reactions": {name: self._by_joint(c.reactions, supported) for name, c in cases},
            "displacements": {name: self._by_joint(c.displacements, every) for name, c in cases},
        }

    def _by_joint(
        self, values: Float[Array | np.ndarray, "dofs joints"], wanted: JointMask
    ) -> dict[str, list[float]]:
        rows = np.asarray(values).T + 0.0  # so that no zero is negative
        return {self.joints[joint]: rows[joint].tolist() for joint in np.flatnonzero(wanted)}

    def _distinct_stations(self) -> Bool[np.ndarray, "members stations"]:
        """Of those crowded about a break, the first; and the last too if a force jumps there."""
        apart = np.diff(np.asarray(self.elevation.t), prepend=-1, append=2) > _CROWDED
        kept = apart[:, :-1].copy()
        forces = np.array([case.forces for case in self.cases.values()])
        for member, last in zip(*np.nonzero(apart[:, 1:] & ~kept), strict=True):
            first = np.flatnonzero(kept[member, :last])[-1]
            own = forces[:, :, member]
            jump = np.abs(own[..., last] - own[..., first]).max()
            kept[member, last] = jump > _CROWDED * np.abs(own).max()
        return kept


class ArchResponse(FrameResponse):
    """That of an arch, which is also drawn along its span."""

    def along_members(self, check: Check) -> Float[np.ndarray, "members stations"]:
        """Its right half is not checked where it mirrors the left."""
        left, right = super().along_members(check)
        return np.stack([left, right if len(check.rows) > 1 else left[::-1]])
