"""The flexibility of a frame to any patterns of load, at a cost that follows from their number.

A pattern lies on one member, or on the joints. Fⱼₖ is the work that pattern j does on the
displacements under pattern k. Let Wⱼ(s) be the wrench of pattern j up to s, Wⱼ its whole wrench,
and Aⱼ = Wⱼ - Wⱼ(s) the part that lies ahead. Under pattern k the solver gives the displacement dₖ
and the wrench Sₖ at the start of every member. With the flexibility density f = Bᵀ c B,

    Fⱼₖ = Wⱼ·dₖ - (∫ Aⱼᵀ f ds) Sₖ - ∫ Aⱼᵀ f Wₖ(s) ds

where the last integral counts only within one member.
"""

from typing import NamedTuple, cast

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.lateral.element import LateralMembers
from rkopt.mechanics.frames.solver import Solver

AlongMembers = Float[Array, "dofs cases members points"]
AtJoints = Float[Array, "dofs cases joints"]


class Field(NamedTuple):
    """Displacements, or the forces that each point and joint takes, in the global axes."""

    along: AlongMembers
    at_joints: AtJoints

    def work(self, other: "Field") -> Float[Array, " cases"]:
        """Of forces on displacements, case by case."""
        of_members = jnp.einsum("icmp,icmp->c", self.along, other.along)
        return of_members + jnp.einsum("icj,icj->c", self.at_joints, other.at_joints)


class Patterns(NamedTuple):
    """The unknowns are first each kind on each member that has it, then those on the joints."""

    along: Float[Array, "dofs kinds members points"]
    active: Bool[np.ndarray, "kinds members"]
    """Which members have each kind."""
    at_joints: Float[Array | np.ndarray, "dofs on_joints joints"]

    @property
    def on_members(self) -> int:
        """How many of the unknowns lie on members."""
        return int(self.active.sum())

    def combined(self, amounts: Float[Array, "cases unknowns"]) -> Field:
        """The sums of the patterns in these amounts."""
        unknown = self.active.cumsum().reshape(self.active.shape) - 1
        table = amounts[:, unknown] * self.active
        return Field(
            along=jnp.einsum("ikmp,ckm->icmp", self.along, table),
            at_joints=jnp.einsum("ikj,ck->icj", self.at_joints, amounts[:, self.on_members :]),
        )

    def joined(self, other: "Patterns") -> tuple["Patterns", Bool[np.ndarray, " unknowns"]]:
        """Both as one, and which of its unknowns are these."""
        both = Patterns(
            along=jnp.concatenate([self.along, other.along], axis=1),
            active=np.concatenate([self.active, other.active]),
            at_joints=jnp.concatenate([self.at_joints, other.at_joints], axis=1),
        )
        on_joints = [self.at_joints.shape[1], other.at_joints.shape[1]]
        counts = [self.on_members, other.on_members, *on_joints]
        return both, np.repeat([True, False, True, False], counts)

    def products(self, other: "Patterns") -> Float[Array, "unknowns unknowns"]:
        """The work of each on each of `other`, which has the same unknowns."""
        within = self.matrix(jnp.einsum("ijmp,ikmp->jkm", self.along, other.along))
        among_joints = jnp.einsum("ijn,ikn->jk", self.at_joints, other.at_joints)
        return within.at[self.on_members :, self.on_members :].set(among_joints)

    def matrix(self, blocks: Float[Array, "kinds kinds members"]) -> Float[Array, "rows rows"]:
        """A block for each member, as one matrix with zeros for the patterns on the joints."""
        kind, member = np.nonzero(self.active)
        row, column = np.nonzero(member[:, None] == member)
        entries = blocks[kind[row], kind[column], member[row]]
        count = self.on_members + self.at_joints.shape[1]
        return jnp.zeros((count, count)).at[row, column].set(entries, unique_indices=True)


def wrench_of(solver: Solver, forces: AlongMembers) -> AlongMembers:
    """Of the forces at a member's points, up to each point."""
    members = cast(Members | LateralMembers, solver.members)
    return members.summed(members.at_gauss(members.wrench(*forces)))


def flexibility(solver: Solver, loads: Patterns) -> Float[Array, "unknowns unknowns"]:
    """F, which is symmetric."""
    members = solver.members
    wrench = wrench_of(solver, loads.along)
    whole = wrench[..., -1]
    passed = members.at_gauss(wrench)
    ahead = whole[..., None] - passed
    lost = jnp.einsum("ijmp,jkmp->ikmp", solver.flexibility_density, passed)
    coupling = jnp.einsum("ijmp,jkmp->ikm", solver.flexibility_density, ahead)

    kind, member = np.nonzero(loads.active)
    on_joints = loads.at_joints.shape[1]
    own_member = jnp.asarray(member)[:, None] == np.arange(len(members.x))
    alone = jnp.stack([whole, lost.sum(-1)])[:, :, kind, member, None] * own_member
    carried, relative = jnp.pad(alone, ((0, 0), (0, 0), (0, on_joints), (0, 0)))
    joint_loads = jnp.pad(loads.at_joints, ((0, 0), (loads.on_members, 0), (0, 0)))
    ends = solver.solve(carried, relative, loads=joint_loads)

    by_kind = jnp.einsum("ikm,icm->kmc", whole, ends.displacement)
    by_kind -= jnp.einsum("ikm,icm->kmc", coupling, ends.wrench)
    of_joints = jnp.einsum("ikj,icj->kc", loads.at_joints, ends.displacements)
    within = loads.matrix(jnp.einsum("ijmp,ikmp->jkm", ahead, lost))
    return jnp.concatenate([by_kind[kind, member], of_joints]) - within
