"""The picture of a load, as plain data for the report to draw."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import ArrayLike, Float

from rkopt.mechanics.frames.topology import MemberMask, Topology

AlongMembers = Float[np.ndarray, "members stations 2"]
Spots = Float[np.ndarray, "spots 2"]
DOWN = np.array([0.0, -1.0])


class Canvas(NamedTuple):
    """The structure as it is drawn, with every y multiplied by `stretch`."""

    topology: Topology
    joints: Float[np.ndarray, "joints 2"]
    axis: AlongMembers
    tangent: AlongMembers
    top: AlongMembers
    stretch: float

    def along(self) -> Float[np.ndarray, "members stations"]:
        """The fraction of each member's chord."""
        axis = self.axis / (1, self.stretch)
        chord = axis[:, -1:] - axis[:, :1]
        return ((axis - axis[:, :1]) * chord).sum(-1) / (chord**2).sum(-1)

    def nearest(self, members: MemberMask, fractions: Float[ArrayLike, " spots"]) -> Spots:
        """The stations of these members that are nearest to some fractions."""
        distances = np.abs(self.along()[members].reshape(-1, 1) - np.asarray(fractions))
        return self.axis[members].reshape(-1, 2)[distances.argmin(0)]


class Arrows(NamedTuple):
    """Forces that point at some spots, or movements that point `away` from them."""

    spots: Spots
    vector: Float[np.ndarray, " 2"]
    away: bool = False


class CurvedArrows(NamedTuple):
    """Moments or rotations, anticlockwise if positive."""

    spots: Spots
    sense: float


class Band(NamedTuple):
    """A line load."""

    members: MemberMask
    vectors: AlongMembers


class Regions(NamedTuple):
    """Areas to shade."""

    polygons: Float[np.ndarray, "polygons corners 2"]


class MarkedMembers(NamedTuple):
    members: MemberMask


class MarkedSpots(NamedTuple):
    spots: Spots


class Amount(NamedTuple):
    """A number or a range in SI, which the report writes in engineers' units."""

    values: Float[ArrayLike, "..."]
    unit: str


Glyph = Arrows | CurvedArrows | Band | Regions | MarkedMembers | MarkedSpots


class Glyphs(NamedTuple):
    """What to draw, in order, and the size of the load in words."""

    marks: Sequence[Glyph] = ()
    label: Sequence[str | Amount] = ()
    """Its pieces are written one after another. With none, the load's kind is written."""


def listed(amounts: Sequence[str | Amount]) -> list[str | Amount]:
    """Pieces of a label, with commas between them."""
    return [piece for amount in amounts for piece in (", ", amount)][1:]
