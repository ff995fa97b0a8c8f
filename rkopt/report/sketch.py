"""The geometry of an arch or a frame, in NumPy, for figures and drawings."""

from typing import NamedTuple, TypeAlias

import numpy as np
from jaxtyping import Bool, Float, Int

from rkopt.mechanics.frames.dofs import CHORD_FORCE, END_MOMENTS
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.model.outline import Outline
from rkopt.report.vectors import norm, turned
from rkopt.structures.frames.response import FrameResponse

Points: TypeAlias = Float[np.ndarray, "members stations 2"]
StationValues: TypeAlias = Float[np.ndarray, "members stations"]

_VERTICAL = 1e-6
"""In radians: a member that leans by less is a post."""
_COINCIDENT = 1e-8
"""Of a member's length: stations that are closer give no direction."""


class Sketch(NamedTuple):
    """Members with their faces, and how they are joined and held. Lengths are in metres."""

    members: tuple[str, ...]
    joints: tuple[str, ...]
    axis: Points
    tangent: Points
    top: Points
    bottom: Points
    ends: Int[np.ndarray, "2 members"]
    hinged: Bool[np.ndarray, "2 members"]
    sprung_ends: Bool[np.ndarray, "2 members"]
    held: Bool[np.ndarray, "dofs joints"]
    sprung: Bool[np.ndarray, "dofs joints"]
    angle: Float[np.ndarray, " joints"]
    """From the global axes to each support's own."""
    standing: MemberMask
    """False for a member that is taken out before the last stage."""
    stretch: float = 1.0
    """By how much every y has been multiplied."""

    @classmethod
    def of(cls, response: FrameResponse) -> "Sketch":
        """The design that gave this response."""
        elevation = response.elevation
        tangent = np.stack([np.asarray(elevation.cos), np.asarray(elevation.sin)], -1)
        above_axis = np.asarray(elevation.top)
        depth = np.asarray(elevation.depth)
        ends = np.asarray(elevation.restraints.ends)
        active_forces = np.asarray(elevation.restraints.active_forces)
        fixed_dofs = np.asarray(elevation.restraints.fixed_dofs)
        spring = np.asarray(elevation.restraints.spring)
        angle = elevation.restraints.angle
        end_flexibility = elevation.restraints.end_flexibility
        if end_flexibility is None:
            end_flexibility = np.zeros(active_forces.shape)

        axis = np.stack([np.asarray(response.x), np.asarray(response.y)], -1)
        top, bottom = _faces(axis, tangent, above_axis, depth)
        standing = active_forces[CHORD_FORCE]
        # The solver holds a joint that no member reaches, but there is no support to draw.
        reached = np.isin(np.arange(len(response.joints)), ends[:, standing])
        return cls(
            members=response.members,
            joints=response.joints,
            axis=axis,
            tangent=tangent,
            top=top,
            bottom=bottom,
            ends=ends,
            hinged=~active_forces[END_MOMENTS],
            sprung_ends=np.asarray(end_flexibility)[END_MOMENTS] > 0,
            held=fixed_dofs & reached,
            sprung=spring > 0,
            angle=np.zeros(len(response.joints)) if angle is None else np.asarray(angle),
            standing=standing,
        )

    def reshaped(self, outline: Outline) -> "Sketch":
        """The same structure with another design's axis and depth."""
        x = self._by_member(np.asarray(outline.columns["x"]))
        y = self._by_member(np.asarray(outline.columns["y"]))
        depth = np.zeros(x.shape)
        if "depth" in outline.columns:
            depth = self._by_member(np.nan_to_num(np.asarray(outline.columns["depth"])))
        axis = np.stack([x, y], -1)
        tangent = _tangents(axis)
        # An outline does not say where its centroid lies, so that keeps its share of the depth.
        above = norm(self.top - self.axis).sum(1)
        whole = norm(self.top - self.bottom).sum(1)
        share = np.divide(above, whole, out=np.full(len(whole), 0.5), where=whole > 0)
        top, bottom = _faces(axis, tangent, share[:, None] * depth, depth)
        return self._replace(axis=axis, tangent=tangent, top=top, bottom=bottom)

    def _by_member(
        self, column: Float[np.ndarray, "rows points"]
    ) -> Float[np.ndarray, "members stations"]:
        """An arch's outline is one row, and its halves are two members."""
        if len(column) >= len(self.members):
            return column
        middle = column.size // 2
        return np.stack([column[0, : middle + 1], column[0, middle:]])

    def only(self, members: MemberMask) -> "Sketch":
        """These members, with the supports that they reach."""
        reached = np.isin(np.arange(len(self.joints)), self.ends[:, members])
        return self._replace(
            members=tuple(np.array(self.members)[members].tolist()),
            axis=self.axis[members],
            tangent=self.tangent[members],
            top=self.top[members],
            bottom=self.bottom[members],
            ends=self.ends[:, members],
            hinged=self.hinged[:, members],
            sprung_ends=self.sprung_ends[:, members],
            held=self.held & reached,
            sprung=self.sprung & reached,
            standing=self.standing[members],
        )

    def stretched(self, factor: float) -> "Sketch":
        """With the heights exaggerated."""
        scale = (1, factor)
        tangent = self.tangent * scale
        return self._replace(
            axis=self.axis * scale,
            tangent=tangent / norm(tangent)[..., None],
            top=self.top * scale,
            bottom=self.bottom * scale,
            stretch=factor,
        )

    @property
    def normal(self) -> Points:
        """Towards each member's top face."""
        return turned(self.tangent)

    @property
    def chords(self) -> Float[np.ndarray, "members 2"]:
        """From each member's start to its end."""
        return self.axis[:, -1] - self.axis[:, 0]

    @property
    def chord_lengths(self) -> Float[np.ndarray, " members"]:
        return norm(self.chords)

    @property
    def depth(self) -> StationValues:
        """Zero where it is not known."""
        return norm(self.top - self.bottom)

    @property
    def sense(self) -> Float[np.ndarray, " members"]:
        """1 for a member drawn to the right or straight up, and -1 for one drawn the other way."""
        dx, dy = self.chords.T
        return np.sign(np.where(np.abs(dx) > _VERTICAL * np.abs(dy), dx, dy))

    @property
    def places(self) -> Float[np.ndarray, "joints 2"]:
        """Where the joints are."""
        places = np.zeros((len(self.joints), 2))
        places[self.ends[0]] = self.axis[:, 0]
        places[self.ends[1]] = self.axis[:, -1]
        return places

    @property
    def supported(self) -> Bool[np.ndarray, " joints"]:
        """The joints that are held or sprung in any direction."""
        return (self.held | self.sprung).any(0)

    @property
    def outlines(self) -> Float[np.ndarray, "members corners 2"]:
        """Along each member's top face and back along its bottom one."""
        return np.concatenate([self.top, self.bottom[:, ::-1]], axis=1)

    @property
    def deep(self) -> MemberMask:
        """The members whose depth is known."""
        return (self.top != self.bottom).any((1, 2))

    @property
    def pinned(self) -> MemberMask:
        """The members with a hinge at both ends."""
        return self.hinged[0] & self.hinged[1]


def _faces(
    axis: Points, tangent: Points, above_axis: StationValues, depth: StationValues
) -> tuple[Points, Points]:
    """The top face and the bottom one."""
    normal = turned(tangent)
    top = axis + above_axis[..., None] * normal
    bottom = axis + (above_axis - depth)[..., None] * normal
    return top, bottom


def _tangents(axis: Points) -> Points:
    """Each halves the angle between the steps on either side of its station."""
    steps = np.diff(axis, axis=1)
    lengths = norm(steps)
    # Stations that crowd about a break take the direction of the last real step.
    real = lengths > _COINCIDENT * lengths.sum(1, keepdims=True)
    own_or_first = np.where(real, np.arange(real.shape[1]), real.argmax(1, keepdims=True))
    last_real = np.maximum.accumulate(own_or_first, axis=1)
    steps = np.take_along_axis(steps, last_real[..., None], axis=1)
    directions = steps / norm(steps)[..., None]
    directions = np.pad(directions, ((0, 0), (1, 1), (0, 0)), mode="edge")
    tangent = directions[:, :-1] + directions[:, 1:]
    return tangent / norm(tangent)[..., None]
