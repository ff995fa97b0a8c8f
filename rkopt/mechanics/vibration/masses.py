"""Where the mass of a frame sits, and the inertia forces that a displacement gives it."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.mechanics.frames.actions import Actions
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import UY
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.mechanics.mesh import gap, gauss_rule
from rkopt.mechanics.vibration.patterns import AtJoints, Field

Motion = Float[Array | np.ndarray, "ways dofs #members #points"]
"""How far a mass moves in each of some ways, per unit of each displacement of the axis."""

_SLIVER = 3
"""In gaps. The two stations of a break are two apart."""


class Body(NamedTuple):
    """The mass of the members, or of one load, in kg."""

    along: Float[Array, "members points"]
    """What each Gauss point stands for; zero at the stations."""
    at_joints: Float[Array, " joints"] | None = None
    height: Float[Array, "#members #points"] | None = None
    """Vertically above the axis. It is the same everywhere, if any of the mass is at the joints."""
    sways: bool = True
    """False if it only rises and falls, as a deck does that is held sideways by itself."""


class Mass(NamedTuple):
    """A mass in kg or a moment of inertia in kg·m², and how it follows the axis."""

    along: Float[Array, "members points"]
    at_joints: Float[Array, " joints"] | None
    motion: Motion
    """The same everywhere, if any of it is at the joints."""


def weights(
    frame: DiscreteFrame, actions: Actions
) -> tuple[Float[Array, "members points"], Float[Array, " joints"]]:
    """The downward forces of one load, at the points and at the joints."""
    start, end = frame.topology.ends
    standing = frame.restraints.standing
    along = jnp.zeros(frame.members.x.shape)
    at_joints = jnp.zeros(len(frame.topology.joints))
    if actions.loads is not None:
        at_joints -= actions.loads[UY]
    if actions.wrench is not None:
        passed = -actions.wrench[UY] * standing[:, None]
        along = _amounts(frame.members, passed)
        at_joints = at_joints.at[start].add(frame.members.at_stations(passed)[:, 0])
    if actions.end_wrench is not None:
        at_joints = at_joints.at[end].add(-actions.end_wrench[UY] * standing)
    return along, at_joints


def _amounts(
    members: Members, passed: Float[Array, "members points"]
) -> Float[Array, "members points"]:
    """The inverse of `Members.summed`.

    A concentrated load lies in a sliver of a segment, whose end moves with it. Its Gauss points
    take such shares that their centroid is that end.
    """
    nodes, _, before = gauss_rule(members.order)
    at_stations = members.at_stations(passed)
    spread = (members.by_segment(passed) - at_stations[:, :-1, None]) @ np.linalg.inv(before).T
    spread *= (jnp.diff(members.at_stations(members.t)) > _SLIVER * gap())[..., None]
    concentrated = jnp.diff(at_stations) - spread.sum(-1)
    at_end = np.linalg.inv(np.vander(nodes)).sum(0)
    amounts = (spread + concentrated[..., None] * at_end).reshape(len(passed), -1)
    return jnp.pad(amounts, ((0, 0), (0, members.segments + 1)))


class Inertia(NamedTuple):
    """The mass matrix M of a frame.

    A bar stays straight and stretches evenly, so its mass belongs to its two joints, as in the
    consistent mass matrix of a truss element.
    """

    along: Float[Array, "dofs dofs members points"]
    """Of the members that bend."""
    at_joints: Float[Array, "dofs dofs joints"]
    of_bars: Float[Array, "2 2 dofs dofs bars"]
    """Between the ends of each."""
    bar_ends: Int[np.ndarray, "2 bars"]

    @classmethod
    def of(cls, masses: Sequence[Mass], solver: Solver, bends: MemberMask) -> "Inertia":
        members, restraints = solver.members, solver.restraints
        count = members.dofs.count
        along = jnp.zeros((count, count, *members.x.shape))
        at_joints = jnp.zeros((count, count, len(restraints.supported)))
        for mass in masses:
            per_unit = (mass.motion[:, :, None] * mass.motion[:, None]).sum(0)
            along += per_unit * mass.along
            if mass.at_joints is not None:
                at_joints += per_unit[:, :, :1, 0] * mass.at_joints

        bars = np.flatnonzero(~bends)
        translates = np.arange(count) < members.dofs.translations
        shares = jnp.stack([1 - members.t[bars], members.t[bars]])
        on_bars = along[:, :, bars] * np.outer(translates, translates)[..., None, None]
        of_bars = jnp.einsum("abmp,ijmp->abijm", shares[:, None] * shares, on_bars)
        return cls(along * bends[:, None], at_joints, of_bars, restraints.ends[:, bars])

    def forces(self, displacements: Field) -> Field:
        """M u"""
        along = jnp.einsum("ijmp,jcmp->icmp", self.along, displacements.along)
        return Field(along, self.joint_forces(displacements.at_joints))

    def joint_forces(self, displacements: AtJoints) -> AtJoints:
        """The part of M u that belongs to the joints."""
        forces = jnp.einsum("ijn,jcn->icn", self.at_joints, displacements)
        if not self.bar_ends.size:
            return forces
        at_ends = jnp.einsum("abijm,jcbm->icam", self.of_bars, displacements[:, :, self.bar_ends])
        return forces.at[:, :, self.bar_ends].add(at_ends)
