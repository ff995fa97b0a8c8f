"""The geometry of an arch or a frame, in NumPy, for figures and drawings."""

from typing import NamedTuple, Self

import numpy as np
from jaxtyping import Bool, Float, Int

from rkopt.model.outline import Outline
from rkopt.structures.frames.response import FrameResponse

Points = Float[np.ndarray, "members stations 2"]


class Sketch(NamedTuple):
    """Members with their faces, and how they are joined and held."""

    members: tuple[str, ...]
    joints: tuple[str, ...]
    axis: Points
    tangent: Points
    top: Points
    bottom: Points
    ends: Int[np.ndarray, "2 members"]
    hinged: Bool[np.ndarray, "2 members"]
    held: Bool[np.ndarray, "3 joints"]
    sprung: Bool[np.ndarray, "3 joints"]
    angle: Float[np.ndarray, " joints"]
    standing: Bool[np.ndarray, " members"]
    """False for a member that is taken out before the last stage."""
    stretch: float = 1.0
    """By how much every y has been multiplied."""

    @classmethod
    def of(cls, response: FrameResponse) -> Self:
        parts = {name: np.asarray(value) for name, value in response._sketch.items()}
        axis = np.stack([np.asarray(response.x), np.asarray(response.y)], -1)
        tangent = np.stack([parts["cos"], parts["sin"]], -1)
        inclined = response._sketch["angle"] is not None
        top, bottom = _faces(axis, tangent, parts["top"], parts["depth"])
        # The solver holds a joint that no member reaches, but there is no support to draw.
        reached = np.isin(
            np.arange(len(response.joints)), parts["ends"][:, parts["active_forces"][0]]
        )
        return cls(
            response.members, response.joints, axis, tangent, top, bottom,
            parts["ends"], ~parts["active_forces"][1:], parts["fixed_dofs"] & reached, parts["spring"] > 0,
            parts["angle"] if inclined else np.zeros(len(response.joints)), parts["active_forces"][0],
        )  # fmt: skip

    def reshaped(self, outline: Outline) -> Self:
        """The same structure with another design's axis and depth."""
        x, y, depth = (np.asarray(outline.columns[name]) for name in ("x", "y", "depth"))
        if len(x) < len(self.members):  # an arch's outline is one row, and its halves are two
            middle = x.size // 2
            x, y, depth = (np.stack([v[0, : middle + 1], v[0, middle:]]) for v in (x, y, depth))
        axis, depth = np.stack([x, y], -1), np.nan_to_num(depth)
        above, whole = (norm(self.top - face).sum(1) for face in (self.axis, self.bottom))
        share = np.divide(above, whole, out=np.full(len(whole), 0.5), where=whole > 0)
        tangent = _tangents(axis)
        top, bottom = _faces(axis, tangent, share[:, None] * depth, depth)
        return self._replace(axis=axis, tangent=tangent, top=top, bottom=bottom)

    def only(self, members: Bool[np.ndarray, " members"]) -> Self:
        """These members, with the supports that they reach."""
        reached = np.isin(np.arange(len(self.joints)), self.ends[:, members])
        return self._replace(
            members=tuple(np.array(self.members)[members].tolist()),
            axis=self.axis[members], tangent=self.tangent[members],
            top=self.top[members], bottom=self.bottom[members], standing=self.standing[members],
            ends=self.ends[:, members], hinged=self.hinged[:, members],
            held=self.held & reached, sprung=self.sprung & reached,
        )  # fmt: skip

    def stretched(self, factor: float) -> Self:
        """With the heights exaggerated."""
        axis, tangent, top, bottom = (
            points * (1, factor) for points in (self.axis, self.tangent, self.top, self.bottom)
        )
        tangent = tangent / norm(tangent)[..., None]
        return self._replace(axis=axis, tangent=tangent, top=top, bottom=bottom, stretch=factor)

    @property
    def normal(self) -> Points:
        """Towards each member's top face."""
        return turned(self.tangent)

    @property
    def sense(self) -> Float[np.ndarray, " members"]:
        """1 for a member drawn to the right or straight up, and -1 for one drawn the other way."""
        dx, dy = (self.axis[:, -1] - self.axis[:, 0]).T
        return np.sign(np.where(np.abs(dx) > 1e-6 * np.abs(dy), dx, dy))

    @property
    def places(self) -> Float[np.ndarray, "joints 2"]:
        places = np.zeros((len(self.joints), 2))
        places[self.ends[0]], places[self.ends[1]] = self.axis[:, 0], self.axis[:, -1]
        return places

    @property
    def outlines(self) -> Points:
        """Along each member's top face and back along its bottom one."""
        return np.concatenate([self.top, self.bottom[:, ::-1]], axis=1)

    @property
    def deep(self) -> Bool[np.ndarray, " members"]:
        """The members whose depth is known."""
        return (self.top != self.bottom).any((1, 2))

    @property
    def pinned(self) -> Bool[np.ndarray, " members"]:
        """The members with a hinge at both ends."""
        return self.hinged[0] & self.hinged[1]


def norm(vectors: Float[np.ndarray, "*points 2"]) -> Float[np.ndarray, "*points"]:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def turned(vectors: Float[np.ndarray, "*points 2"]) -> Float[np.ndarray, "*points 2"]:
    """By a quarter turn anticlockwise."""
    return vectors[..., ::-1] * (-1, 1)


def _faces(axis: Points, tangent: Points, top: np.ndarray, depth: np.ndarray) -> list[Points]:
    return [axis + offset[..., None] * turned(tangent) for offset in (top, top - depth)]


def _tangents(axis: Points) -> Points:
    """Stations that crowd about a break take the direction of the last real step."""
    steps = np.diff(axis, axis=1)
    real = norm(steps) > 1e-8 * norm(steps).sum(1, keepdims=True)
    index = np.where(real, np.arange(real.shape[1]), real.argmax(1, keepdims=True))
    steps = np.take_along_axis(steps, np.maximum.accumulate(index, axis=1)[..., None], axis=1)
    steps = np.pad(steps / norm(steps)[..., None], ((0, 0), (1, 1), (0, 0)), mode="edge")
    tangent = steps[:, :-1] + steps[:, 1:]
    return tangent / norm(tangent)[..., None]
