"""The one frame solver: a flexibility for each member, and equations over the joints alone.

The unknowns are the members' basic forces q and the joints' displacements u. They satisfy

    compatibility   D u - f q = d
    equilibrium     Dᵀq + k u = p

where D is the kinematics, f the members' flexibilities and k the springs. The misfit d is what
the loads on a member deform it by, and p is the load on the joints. A hinge drops a row and a
column from the first equation, and a support from the second.

The two are kept apart, so a member may be exactly inextensible. Eliminating q gives the direct
stiffness method,

    (Dᵀf⁻¹D + k) u = p + Dᵀf⁻¹d,    q = f⁻¹(D u - d)

which needs a stand-in for a rigid member's f. It only serves as the estimate in an iterative
refinement of the two equations. Derivatives come from the equations, not from the iterations.

Nothing here is particular to the plane. That is left to the `Element`, its chords and `Restraints`.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.chords import AtMembers, PerMember
from rkopt.mechanics.frames.element import Element, multiply
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.linalg import cholesky, substitute
from rkopt.mechanics.mesh import epsilon

ElementT = TypeVar("ElementT", bound=Element)
AtJoints = Float[Array, "dofs cases joints"]
_GivenAtMembers = Float[Array | np.ndarray, "dofs cases members"]
_GivenAtJoints = Float[Array | np.ndarray, "dofs cases joints"]
_Joined = Float[Array, "dofs cases places"]
"""A `_Pair` as one array: the members, then the joints."""

REFINEMENT_PASSES = 4
"""Enough to recover rigid members, and the digits lost to conditioning."""
_ACCURACY = 0.4
"""A power of epsilon, 5e-7 in double precision: the error allowed, over the forces and loads."""
_LOCKED_ACCURACY = 0.75
"""Likewise, 2e-12, over the forces that the misfit would cause if no joint moved. A determinate
structure that is only heated has no other force, and is left with the rounding of these."""
_FEW_JOINTS = 64
"""Up to this many, a product is quicker to compile and to run than a scatter."""


class Ends(NamedTuple):
    """The solution at the joints and at the start of each member."""

    wrench: AtMembers
    displacement: AtMembers
    basic: AtMembers
    displacements: AtJoints
    reactions: AtJoints
    accurate: Bool[Array, ""]
    """False if the equations have no solution, or rounding has spoilt it."""


class _Pair(NamedTuple):
    """The unknowns (q, u), or a side (d, p) of the two equations."""

    at_members: AtMembers
    at_joints: AtJoints

    def minus(self, other: "_Pair") -> "_Pair":
        return _Pair(self.at_members - other.at_members, self.at_joints - other.at_joints)


class Solver(Generic[ElementT]):
    """Factorises once, then solves any number of load cases."""

    def __init__(self, members: ElementT, restraints: Restraints, passes: int) -> None:
        """`passes` of refinement recover rigid members and the digits lost to conditioning."""
        self.members = members
        self.restraints = restraints
        self.passes = passes
        self.chords = members.chords()

        at_start, at_end = self.chords.equilibrium()
        self.unit = at_start
        """[dofs, basic forces, members]: the wrench at a member's start, per basic force."""
        start, end = restraints.ends
        at_ends = [restraints.to_supports(at_start, start), restraints.to_supports(at_end, end)]
        self.kinematics = jnp.concatenate(at_ends).swapaxes(0, 1)
        """[basic forces, dofs of both ends, members]: D, from the supports' axes."""
        self.flexibility_density = members.flexibility_density()
        self.flexibility = members.flexibility(self.unit, self.flexibility_density)
        self.joined_flexibility = self.flexibility
        """f: that of each member, in series with any springs at its ends."""
        if restraints.end_flexibility is not None:
            diagonal = np.eye(members.dofs.count)[..., None]
            self.joined_flexibility += diagonal * restraints.end_flexibility

        # These three have an axis to broadcast over the cases.
        self.active_forces = jnp.asarray(restraints.active_forces)[:, None]
        self.free = restraints.free_dofs()[:, None]
        self.spring = jnp.asarray(restraints.spring)[:, None]
        self.stiffness = self._member_stiffness()
        self.factor = cholesky(self._stiffness_matrix())

    def solve(
        self,
        carried: _GivenAtMembers,
        relative_displacement: _GivenAtMembers,
        lack_of_fit: _GivenAtMembers | float = 0.0,
        loads: _GivenAtJoints | None = None,
        support_displacements: _GivenAtJoints | None = None,
        imposed: _GivenAtMembers | None = None,
        checked: Bool[np.ndarray, " cases"] | np.bool_ = np.True_,
    ) -> Ends:
        """Solve for what the loads do to each member while its start is left free.

        `carried` is their wrench and `relative_displacement` the displacement lost, both at the
        member's end. `lack_of_fit` adds to its stretch and end rotations. `loads` act on the
        joints, `support_displacements` are those of the ground under them, and `imposed` gives
        basic forces that the members do not carry. `checked` marks the cases that must be accurate.
        """
        restraints = self.restraints
        known, on_end = self.chords.carry_to_end(carried)
        if imposed is not None:
            known += imposed
        misfit = multiply(self.flexibility, known)
        misfit += multiply(self.unit.swapaxes(0, 1), relative_displacement)
        misfit += lack_of_fit
        joint_loads = self._joint_loads(on_end, known, loads)

        ground = None
        if support_displacements is not None:
            ground = restraints.to_supports(jnp.asarray(support_displacements))
        right = self._right_side(misfit, joint_loads, ground)
        basic, moved = unknowns = self._solution(right)

        displacements = restraints.to_global(moved if ground is None else moved + ground)
        return Ends(
            wrench=multiply(self.unit, basic + known),
            displacement=self._start_displacement(displacements, basic, misfit),
            basic=basic if imposed is None else basic + imposed,
            displacements=displacements,
            reactions=self._reactions(basic, joint_loads),
            accurate=jnp.all(self._is_accurate(unknowns, right) | ~checked),
        )

    def _joint_loads(
        self, on_end: AtMembers, known: AtMembers, loads: _GivenAtJoints | None
    ) -> AtJoints:
        """p: what reaches the joints while the members have only the `known` basic forces."""
        on_end = self.restraints.to_supports(on_end, self.restraints.ends[1])
        from_members = self._gather(jnp.concatenate([0 * on_end, on_end])) - self._resist(known)
        if loads is None:
            return from_members
        return from_members + self.restraints.to_supports(jnp.asarray(loads))

    def _right_side(
        self, misfit: AtMembers, joint_loads: AtJoints, ground: AtJoints | None
    ) -> _Pair:
        """(d, p), with u measured from the ground, and without the equations that are dropped."""
        if ground is not None:
            misfit -= self._deform(ground)
        return _Pair(misfit * self.active_forces, joint_loads * self.free)

    def _solution(self, right: _Pair) -> _Pair:
        """Solved as one array: reverse mode fails if only one of two parts has a derivative."""
        members = right.at_members.shape[-1]

        def split(joined: _Joined) -> _Pair:
            return _Pair(joined[..., :members], joined[..., members:])

        def equations(unknowns: _Joined) -> _Joined:
            return jnp.concatenate(self._equations(split(unknowns)), axis=-1)

        def solve(_: Callable[[_Joined], _Joined], right: _Joined) -> _Joined:
            return jnp.concatenate(self._refine(split(right)), axis=-1)

        joined = jnp.concatenate(right, axis=-1)
        return split(jax.lax.custom_linear_solve(equations, joined, solve, symmetric=True))

    def _is_accurate(self, unknowns: _Pair, right: _Pair) -> Bool[Array, " cases"]:
        """Whether one more pass of refinement would leave the basic forces as they are."""
        residual = jax.lax.stop_gradient(right.minus(self._equations(unknowns)))
        error = self._estimate(residual).at_members
        locked = multiply(self.stiffness, right.at_members)
        allowed = epsilon() ** _ACCURACY * _size(unknowns.at_members)
        allowed += epsilon() ** _LOCKED_ACCURACY * _size(locked)
        allowed += epsilon() ** _ACCURACY * _size(right.at_joints)
        return (_size(error) <= allowed) & jnp.isfinite(allowed)

    def _reactions(self, basic: AtMembers, joint_loads: AtJoints) -> AtJoints:
        restrained = (self.spring != 0) | self.restraints.fixed_dofs[:, None]
        return self.restraints.to_global((self._resist(basic) - joint_loads) * restrained)

    def _start_displacement(
        self, displacements: AtJoints, basic: AtMembers, misfit: AtMembers
    ) -> AtMembers:
        start, end = (displacements[:, :, joints] for joints in self.restraints.ends)
        # Of the member itself: a spring at its start lets it turn against the joint.
        deformations = multiply(self.flexibility, basic) + misfit
        return self.chords.start_displacement(start, end, deformations)

    def _deform(self, moved: AtJoints) -> AtMembers:
        """D u"""
        at_ends = [moved[:, :, joints] for joints in self.restraints.ends]
        return multiply(self.kinematics, jnp.concatenate(at_ends))

    def _resist(self, basic: AtMembers) -> AtJoints:
        """Dᵀq"""
        return self._gather(multiply(self.kinematics.swapaxes(0, 1), basic))

    def _gather(self, at_ends: Float[Array, "end_dofs cases members"]) -> AtJoints:
        """The sum at each joint of the forces at the members' starts and ends."""
        count = self.members.dofs.count
        both = jnp.concatenate([at_ends[:count], at_ends[count:]], axis=-1)
        ends = self.restraints.ends.ravel()
        joints = self.free.shape[-1]
        if joints <= _FEW_JOINTS:
            return both @ np.eye(joints)[ends]
        return jnp.zeros((*both.shape[:2], joints)).at[:, :, ends].add(both)

    def _equations(self, unknowns: _Pair) -> _Pair:
        """The left sides of compatibility and of equilibrium."""
        basic = unknowns.at_members * self.active_forces
        moved = unknowns.at_joints * self.free
        compatibility = self._deform(moved) - multiply(self.joined_flexibility, basic)
        equilibrium = self._resist(basic) + self.spring * moved
        return _Pair(compatibility * self.active_forces, equilibrium * self.free)

    def _member_stiffness(self) -> PerMember:
        """f⁻¹ among the active forces, and zero for the others."""
        flexibility = jax.lax.stop_gradient(self.joined_flexibility)
        if self.passes:
            flexibility = self.members.with_stand_in(flexibility, self.chords)
        active = self.active_forces & self.active_forces.swapaxes(0, 1)
        identity = np.eye(self.members.dofs.count)[..., None]
        return active * self.members.stiffness(jnp.where(active, flexibility, identity))

    def _stiffness_matrix(self) -> Float[Array, "unknowns unknowns"]:
        """Dᵀf⁻¹D + k, ordered by component and then by joint. What is not free gets a lone 1."""
        kinematics, spring = jax.lax.stop_gradient((self.kinematics, self.spring))
        blocks = multiply(kinematics.swapaxes(0, 1), multiply(self.stiffness, kinematics))
        free = self.free.ravel()
        offsets = np.arange(self.members.dofs.count)[:, None] * self.free.shape[-1]
        columns = np.concatenate([offsets + joints for joints in self.restraints.ends])
        rows = columns[:, None]
        matrix = jnp.diag(jnp.where(free, spring.ravel(), 1.0))
        matrix = matrix.at[rows, columns].add(blocks * free[rows] * free[columns])
        return jax.lax.stop_gradient(matrix)

    def _estimate(self, right: _Pair) -> _Pair:
        """The direct stiffness method."""
        locked = multiply(self.stiffness, right.at_members)
        loads = (right.at_joints + self._resist(locked)) * self.free
        loads = loads.swapaxes(1, 2)
        moved = substitute(self.factor, loads.reshape(len(self.factor), -1))
        moved = moved.reshape(loads.shape).swapaxes(1, 2)
        basic = multiply(self.stiffness, self._deform(moved)) - locked
        return _Pair(basic, moved)

    def _refine(self, right: _Pair) -> _Pair:
        """The estimate, improved `passes` times by the estimate for its own residual."""
        if not self.passes:
            return self._estimate(right)

        def improve(_: int | Array, unknowns: _Pair) -> _Pair:
            residual = self._equations(unknowns).minus(right)
            return unknowns.minus(self._estimate(residual))

        zero = jax.tree.map(jnp.zeros_like, right)
        return jax.lax.fori_loop(0, self.passes + 1, improve, zero)


def _size(values: Float[Array, "dofs cases places"]) -> Float[Array, " cases"]:
    return jnp.abs(values).sum((0, 2))
