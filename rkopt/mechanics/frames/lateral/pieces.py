"""Members that are cut into pieces where braces hold them, so that every brace is at a joint.

The pieces share the points of the members' own mesh, which has a station at every cut. So whatever
is known at the points of the members, such as their forces in the plane, is known at those of the
pieces without interpolation. Only the number of pieces is static: where they end may be traced.
All pieces have equally many points, and a short one repeats its last station, which has no length.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int, Shaped

from rkopt.mechanics.frames.element import Element
from rkopt.mechanics.frames.lateral.cuts import Cuts

_Values = Array | np.ndarray


class Pieces:
    """In the order of their members. The joints of the frame come first, and then the cuts."""

    def __init__(
        self, members: Element, ends: Int[np.ndarray, "2 members"], joints: int, cuts: Cuts | None
    ) -> None:
        self._members = members
        self._cuts = cuts
        counts = np.zeros(ends.shape[1], int) if cuts is None else cuts.counts
        self.rows = np.repeat(np.arange(len(counts)), counts + 1)
        """[pieces]: the member of each."""
        self._first_piece = np.searchsorted(self.rows, np.arange(len(counts)))
        rank = np.arange(len(self.rows)) - self._first_piece[self.rows]
        self.is_first = rank == 0
        """[pieces]: those that start where their member does."""
        self.is_last = rank == counts[self.rows]
        next_cut = joints + np.arange(len(self.rows)) - self.rows
        inner_ends = np.stack([next_cut - 1, next_cut])
        self.ends = np.where([self.is_first, self.is_last], ends[:, self.rows], inner_ends)
        """[2, pieces]: the joints at which each starts and ends."""
        if cuts is not None:
            self._bounds = _bounding_stations(members, cuts)
            self._first = self._bounds[self.rows, rank]
            self._points = self._own_points(self._bounds[self.rows, rank + 1], cuts.most_segments)

    def of(
        self, values: Shaped[_Values, "*leading #members #points"]
    ) -> Shaped[Array, "*leading _pieces _points"]:
        """Values at the points of the members, at those of the pieces."""
        if self._cuts is None:
            return jnp.asarray(values)
        everywhere = jnp.broadcast_to(values, (*values.shape[:-2], *self._members.t.shape))
        return everywhere[..., self.rows[:, None], self._points]

    def from_starts(
        self, values: Float[_Values, "*leading members points"]
    ) -> Float[_Values, "*leading _pieces _points"]:
        """As `of`, of what runs up along each member: less its value where the piece starts."""
        if self._cuts is None:
            return values
        at_start = jnp.asarray(self._members.at_stations(values))[..., self.rows, self._first]
        return self.of(values) - (at_start * ~self.is_first)[..., None]

    def on_members(
        self, values: Float[Array, "*leading pieces _own_stations"]
    ) -> Float[Array, "*leading _members _stations"]:
        """Values at the stations of the pieces, at those of the members.

        A station at a cut takes those of the piece that ends there.
        """
        if self._cuts is None:
            return values
        station = np.arange(self._members.segments + 1)
        passed = (self._bounds[:, 1:-1, None] < station) & self._cuts.exists[..., None]
        piece = self._first_piece[:, None] + passed.sum(1)
        own_station = jnp.minimum(station - self._first[piece], values.shape[-1] - 1)
        return values[..., piece, own_station]

    def _own_points(self, last: Int[Array, " pieces"], most: int) -> Int[Array, "pieces _points"]:
        """Among those of its member: the Gauss points of each piece, and then its stations."""
        order = self._members.order
        all_gauss = self._members.segments * order
        gauss = order * self._first[:, None] + np.arange(most * order)
        gauss = jnp.where(gauss < order * last[:, None], gauss, all_gauss + last[:, None])
        stations = jnp.minimum(self._first[:, None] + np.arange(most + 1), last[:, None])
        return jnp.concatenate([gauss, all_gauss + stations], axis=1)


def _bounding_stations(members: Element, cuts: Cuts) -> Int[Array, "members _bounds"]:
    """The first station of each member, the first at each of its cuts, and the first at its end."""
    return (members.at_stations(members.t)[:, None] < cuts.bounds()[..., None]).sum(-1)
