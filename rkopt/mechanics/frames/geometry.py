"""An arch or a frame before it is meshed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.frames.topology import MemberMask, Topology
from rkopt.sections.shapes import Section

ByMember = TypeVar("ByMember")


class SectionGroup(NamedTuple):
    """Members whose sections are of one kind. Each size has a row for each of them."""

    members: Int[np.ndarray, " group"]
    section: Section


class FrameGeometry(NamedTuple):
    """Outside `jit` its numbers are NumPy's."""

    topology: Topology
    joints: Float[Array | np.ndarray, "translations joints"]
    restraints: Restraints
    sections: tuple[SectionGroup, ...]
    """As described, and not yet sampled along the members."""
    made_of: tuple[str, ...]
    """The name of each member's material."""
    curved: MemberMask
    cables: MemberMask
    links: MemberMask
    """Rigid bars that a template adds to guide a tendon. They are neither weighed nor checked."""
    parts: Float[np.ndarray, "members 3"] | None = None
    """Where a section is read at each member's start, middle and end; else as `Topology` says."""
    in_plan: bool = False
    """Whether the fractions of a member are measured in x, and not along its chord."""
    stiffened: MemberMask | None = None
    """The members whose section follows a law of inertia, where that is not plain from a curve."""
    overhangs: tuple[tuple[int, int, float], ...] = ()
    """A member, its start (0) or its end (1), and the share of its length by which a distributed
    load that lists it reaches beyond that."""

    def members_where(self, test: Callable[[Section], bool]) -> MemberMask:
        """The members whose section passes the test."""
        passes = np.zeros(len(self.made_of), bool)
        for members, section in self.sections:
            passes[members] = test(section)
        return passes

    def bends(self) -> MemberMask:
        """The members that are not bars."""
        return self.members_where(lambda section: section.bends)

    def chords(self) -> Float[Array | np.ndarray, "translations members"]:
        """From the start of each member to its end."""
        start, end = self.joints.T[self.topology.ends]
        return (end - start).T

    def directions(self) -> Float[np.ndarray, "translations members"]:
        """The cosine and the sine of each chord's slope. Not for `jit`."""
        chords = np.asarray(self.chords())
        return chords / np.linalg.norm(chords, axis=0)


def in_order(groups: Sequence[np.ndarray], parts: Sequence[ByMember]) -> ByMember:
    """Trees of arrays, one for each group of members, as one tree in the order of the members."""
    if len(parts) == 1:
        return parts[0]
    order = np.argsort(np.concatenate(groups))
    return jax.tree.map(lambda *rows: jnp.concatenate(rows)[order], *parts)
