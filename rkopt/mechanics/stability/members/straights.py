"""Members that carry on in one straight line, and so buckle and bend as one."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.runs import Runs

_IN_LINE = 1e-3
"""A joint lies on a line if it is off it by no more than this share of its distance along it."""
_INSIDE = 1e-6
"""Of a straight: its ends are read this far in, beyond any moment that is applied there."""


class Straights(NamedTuple):
    """Each member's row lists its run. Those that are `in_line` with it are its straight."""

    fellows: Int[np.ndarray, "members longest"]
    signs: Float[np.ndarray, "members longest"]
    """-1 for one that points the other way."""
    in_line: Bool[Array | np.ndarray, "members longest"]
    lengths: Float[Array, " members"]
    """Of the members themselves."""
    places: Float[Array, "members longest stations"]
    """Of the stations of the fellows, from 0 to 1 along the straight."""

    @classmethod
    def of(cls, frame: DiscreteFrame) -> "Straights":
        members = frame.members
        runs = Runs.of(frame.restraints)
        signs = np.where(runs.opposed, -1.0, 1.0)
        lengths = members.ds.sum(-1)
        is_own = runs.members == frame.rows[:, None]
        is_own &= is_own.cumsum(1) == 1  # a row is filled up with its own member
        straight = ~frame.geometry.curved
        others = (runs.members != frame.rows[:, None]) & straight[:, None] & straight[runs.members]
        t = jnp.asarray(members.at_stations(members.t))
        if not others.any():
            alone = np.ones((len(t), 1))
            return cls(frame.rows[:, None], alone, alone > 0, lengths, t[:, None])

        stations = frame.stations()
        dx, dy = frame.geometry.chords()[..., None, None]
        x, y = stations[:, runs.members] - stations[:, :, None, :1]
        along, off = x * dx + y * dy, y * dx - x * dy
        reach = jnp.abs(along).max(-1, keepdims=True)
        in_line = is_own | (others & (jnp.abs(off) <= _IN_LINE * reach).all(-1))
        first = jnp.where(in_line[..., None], along, 0.0).min((1, 2), keepdims=True)
        last = jnp.where(in_line[..., None], along, 0.0).max((1, 2), keepdims=True)
        return cls(runs.members, signs, in_line, lengths, (along - first) / (last - first))

    @property
    def whole_lengths(self) -> Float[Array, " members"]:
        """Of the straight of each member."""
        return (self.lengths[self.fellows] * self.in_line).sum(-1)

    def chord_weights(self) -> Float[Array, "members members"]:
        """From the mean rotation of each member to that of each member's straight."""
        count = len(self.lengths)
        if self.fellows.shape[1] == 1:
            return jnp.eye(count)
        shares = self.lengths[self.fellows] * self.in_line / self.whole_lengths[:, None]
        return jnp.einsum("mf,mfk->mk", shares, np.eye(count)[self.fellows])

    def read(
        self, moments: Float[Array, "sets members stations"], fractions: tuple[float, ...]
    ) -> Float[Array, "fractions sets members"]:
        """At these fractions of each straight, straight between the stations."""
        wanted = np.clip(fractions, _INSIDE, 1 - _INSIDE)[:, None, None, None] + _INSIDE / 2
        behind, ahead = self.places[..., :-1], self.places[..., 1:]
        holds = ((behind <= wanted) != (ahead <= wanted)) & self.in_line[..., None]
        onward = (wanted - behind) / jnp.where(holds, ahead - behind, 1.0) * holds
        values = self.along(moments)
        of_starts = jnp.einsum("qmfs,kmfs->qkm", holds - onward, values[..., :-1])
        return of_starts + jnp.einsum("qmfs,kmfs->qkm", onward, values[..., 1:])

    def along(
        self, moments: Float[Array, "sets members stations"]
    ) -> Float[Array, "sets members longest stations"]:
        """Those of each member's straight, with its own sign; zero in the rest of its run."""
        return moments[:, self.fellows] * (self.signs * self.in_line)[..., None]
