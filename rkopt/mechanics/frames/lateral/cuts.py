"""Where to cut members for the braces along them, when only the most that there can be is static.

A member is always cut as often as it has room for. Cuts that no brace needs are spread evenly in
its longest bay, where they hold nothing and so change nothing.
"""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.mesh import Mesh
from rkopt.parameters.numerics import numerics

NEAREST = 2e-3
"""Of a member's length. Braces that are nearer to each other or to a joint stand together, as a
shorter piece would be too stiff to solve for beside the others."""
_LEAST_SEGMENTS = 3
"""In a piece. Their six Gauss points carry the six terms that one half wave needs."""
_TERMS_PER_SEGMENT = 4
"""The search takes half of the terms, and has two Gauss points in a segment."""


class InnerBraces(NamedTuple):
    """Braces between the ends of members. One that is neither rigid nor sprung is not there."""

    along: Float[Array | np.ndarray, "members braces"]
    """The fraction of the named member."""
    rigid: Bool[Array | np.ndarray, "members braces"]
    clamped: Bool[Array | np.ndarray, "members braces"]
    """Whether the slope is held too, as by a slab."""
    spring: Float[Array | np.ndarray, "members braces"]
    room: Int[np.ndarray, " members"]
    """The most that are there in each member."""

    @classmethod
    def joined(cls, parts: Sequence["InnerBraces"]) -> "InnerBraces":
        *by_brace, rooms = zip(*parts, strict=True)
        along, rigid, clamped, spring = (numerics(each).hstack(each) for each in by_brace)
        return cls(along, rigid, clamped, spring, np.sum(rooms, axis=0))

    @property
    def present(self) -> Bool[Array | np.ndarray, "members braces"]:
        return self.rigid | (self.spring > 0)


class Cuts(NamedTuple):
    """Where members are cut, in order along each, and what holds them there."""

    counts: Int[np.ndarray, " members"]
    """A member with fewer than others has the rest at its end."""
    t: Float[Array, "members cuts"]
    """The parameter of the axis."""
    rigid: Bool[Array, "members cuts"]
    clamped: Bool[Array, "members cuts"]
    spring: Float[Array, "members cuts"]
    mesh: Mesh
    """The least that every piece has."""
    most_segments: int
    """In any one piece."""

    @classmethod
    def of(
        cls, braces: InnerBraces, t: Float[Array, "members braces"], mesh: Mesh, breaks: int
    ) -> "Cuts":
        """`t` is the parameter at each brace, and `breaks` the most that a member's mesh has."""
        most = int(braces.room.max())
        leads, held = _merged(braces, t)
        taken = jnp.sort(jnp.where(leads, t, 1.0))[:, :most]
        everywhere = jnp.hstack([jnp.where(leads, t, 1.0), _spare(taken, braces.room)])
        order = jnp.argsort(everywhere)[:, :most]
        rigid, clamped, spring = (
            jnp.take_along_axis(jnp.pad(each, ((0, 0), (0, most))), order, 1) for each in held
        )
        for_terms = ceil((mesh.terms or 0) / _TERMS_PER_SEGMENT)
        segments = max(_LEAST_SEGMENTS, for_terms, ceil(mesh.segments / (most + 1)))
        return cls(
            counts=braces.room,
            t=jnp.take_along_axis(everywhere, order, 1),
            rigid=rigid,
            clamped=clamped,
            spring=spring,
            mesh=mesh._replace(segments=segments),
            most_segments=(segments + mesh.segments + 2 * breaks) * mesh.split,
        )

    @property
    def exists(self) -> Bool[np.ndarray, "members cuts"]:
        return np.arange(self.t.shape[1]) < self.counts[:, None]

    def bounds(self) -> Float[Array, "members bounds"]:
        """The start of each member, its cuts and its end."""
        return _with_ends(self.t)

    def stations(self) -> Float[Array, "members stations"]:
        """At the cuts, and at even steps in each piece."""
        bounds = self.bounds()
        steps = np.arange(self.mesh.segments) / self.mesh.segments
        in_pieces = bounds[:, :-1, None] + jnp.diff(bounds)[..., None] * steps
        return in_pieces.reshape(len(bounds), -1)[:, 1:]


def _merged(
    braces: InnerBraces, t: Float[Array, "members braces"]
) -> tuple[Bool[Array, "members braces"], list[Array]]:
    """The first of each group that stands together, and whether it is rigid, clamped and sprung."""
    present = braces.present
    near = (jnp.abs(t[..., None] - t[:, None]) < NEAREST) & present[:, None]
    earlier = np.tri(t.shape[1], k=-1, dtype=bool)
    leads = present & ~(near & earlier).any(-1)
    led = near & leads[..., None]
    rigid = (led & braces.rigid[:, None]).any(-1)
    clamped = (led & braces.clamped[:, None]).any(-1)
    return leads, [rigid, clamped, (led * braces.spring[:, None]).sum(-1)]


def _spare(
    taken: Float[Array, "members cuts"], room: Int[np.ndarray, " members"]
) -> Float[Array, "members cuts"]:
    """The cuts that are left over, in the longest bay. The rest are at the end."""
    bounds = _with_ends(taken)
    bays = jnp.diff(bounds)
    start = jnp.take_along_axis(bounds, bays.argmax(1)[:, None], 1)
    length = jnp.take_along_axis(bays, bays.argmax(1)[:, None], 1)
    count = (room - (taken < 1).sum(1))[:, None]
    rank = np.arange(1, taken.shape[1] + 1)
    return jnp.where(rank <= count, start + length * rank / (count + 1), 1.0)


def _with_ends(t: Float[Array, "members cuts"]) -> Float[Array, "members bounds"]:
    return jnp.pad(t, ((0, 0), (1, 1)), constant_values=(0.0, 1.0))
