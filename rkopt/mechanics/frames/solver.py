"""The one frame solver: a flexibility for each member, and equations over the joints alone.

A member has three basic forces: the force along its chord and the moment at either end. A hinge
switches one off. Compatibility and equilibrium are kept as separate equations, so a member may be
exactly inextensible; the usual stiffness matrix only serves to solve them, by iterative refinement.
"""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Int

from rkopt.mechanics.frames.dofs import CHORD_FORCE, ROTATION
from rkopt.mechanics.frames.element import Members, triple
from rkopt.mechanics.linalg import cholesky, substitute
from rkopt.mechanics.mesh import epsilon

AtMembers = Float[Array, "3 cases members"]
AtJoints = Float[Array, "3 cases joints"]


class Restraints(NamedTuple):
    """How members and supports are joined."""

    ends: Int[np.ndarray, "2 members"]
    active_forces: Bool[np.ndarray, "3 members"]
    """Which basic forces exist: along the chord, at the start, at the end."""
    supported: Bool[np.ndarray, " joints"]
    fixed_dofs: Bool[np.ndarray, "3 joints"]
    """In each support's own axes."""
    spring: Float[ArrayLike, "3 joints"]
    angle: Float[ArrayLike, " joints"] | None
    """From the global axes to each support's own; None if no support is inclined."""

    @property
    def standing(self) -> Bool[np.ndarray, " members"]:
        """The members that carry anything. Not for traced restraints."""
        return np.asarray(self.active_forces)[CHORD_FORCE]

    def unresisted_rotations(self) -> Bool[np.ndarray, " joints"]:
        """The joints at which neither a member nor a support resists a moment. Not for `jit`."""
        fixed = np.asarray(self.fixed_dofs)[ROTATION]
        sprung = np.asarray(self.spring)[ROTATION] > 0
        return np.asarray(self.loose()) & ~fixed & ~sprung

    def loose(self) -> Any:
        """The joints whose rotation no member takes part in, such as those of a truss."""
        xp: Any = jnp if isinstance(self.active_forces, jax.Array) else np
        joints = np.shape(self.fixed_dofs)[1]
        carried = xp.ravel(xp.asarray(self.active_forces)[1:]).astype(int)
        extent = {"length": joints} if xp is jnp else {"minlength": joints}
        return xp.bincount(self.ends.ravel(), carried, **extent) == 0

    def turned(self, vector: Any, sign: int = 1, joints: Any = slice(None)) -> Any:
        """From the global axes into the supports' own, or with `sign=-1` back."""
        if self.angle is None:
            return vector
        angle = sign * jnp.asarray(self.angle)[joints]
        cos, sin = jnp.cos(angle), jnp.sin(angle)
        x, y, rotation = vector
        return triple(cos * x + sin * y, cos * y - sin * x, rotation)

    def kinematics(self, dx: Any, dy: Any) -> Float[Array, "3 6 members"]:
        """Stretch and end rotations of members with these chords, per movement of their ends."""
        square = dx**2 + dy**2
        ex, ey, nx, ny = dx / square**0.5, dy / square**0.5, -dy / square, dx / square
        zero, one = jnp.zeros_like(ex), jnp.ones_like(ex)
        start = jnp.array([[-ex, -nx, nx], [-ey, -ny, ny], [zero, -one, zero]])
        end = jnp.array([[ex, nx, -nx], [ey, ny, -ny], [zero, zero, one]])
        both = [self.turned(start, joints=self.ends[0]), self.turned(end, joints=self.ends[1])]
        return jnp.concatenate(both).swapaxes(0, 1)


class Ends(NamedTuple):
    """The solution at the joints and at the start of each member."""

    wrench: AtMembers
    displacement: AtMembers
    basic: AtMembers
    displacements: AtJoints
    reactions: AtJoints
    accurate: Bool[Array, ""]
    """False if the equations have no solution, or rounding has spoilt it."""


class Solver:
    """Factorises once, then solves any number of load cases."""

    def __init__(self, members: Members, restraints: Restraints, passes: int) -> None:
        """`passes` of refinement recover rigid members and the digits lost to conditioning."""
        self.members, self.restraints, self.passes = members, restraints, passes
        self.chord = dx, dy = members.x[:, -1], members.y[:, -1]
        self.kinematics = restraints.kinematics(dx, dy)
        self.unit = restraints._replace(angle=None).kinematics(dx, dy)[:, :3].swapaxes(0, 1)
        """The wrench at a member's start, per basic force."""
        self.flexibility_density = members.flexibility_density()
        flexibility = _apply(
            self.unit.swapaxes(0, 1), _apply(self.flexibility_density.sum(-1), self.unit)
        )
        # Along the chord of a slender member, bending terms would cancel and leave only rounding.
        pulled = members.forces(self.unit[:, 0, :, None])
        stretch = sum(f**2 * c for f, c in zip(pulled, members.compliance, strict=True))
        first = np.outer([1, 0, 0], [1, 0, 0])[..., None]
        self.flexibility = jnp.where(first, (stretch * members.ds).sum(-1), flexibility)
        self.active_forces = jnp.asarray(restraints.active_forces)[:, None]
        idle = restraints.loose() & (restraints.spring[2] == 0)  # type: ignore[index]
        self.free = ~(restraints.fixed_dofs | (np.arange(3)[:, None] == 2) & idle)[:, None]
        self.spring = jnp.asarray(restraints.spring)[:, None]
        self.stiffness, self.factor = self._factorise()

    def solve(
        self,
        carried: AtMembers,
        relative_displacement: AtMembers,
        lack_of_fit: Any = 0.0,
        loads: AtJoints | None = None,
        support_displacements: AtJoints | None = None,
        imposed: AtMembers | None = None,
        checked: Any = np.True_,
    ) -> Ends:
        """Solve for what the loads do to each member while its start is left free.

        `carried` is their wrench and `drift` the twist lost, both at the member's end. `opening`
        adds to its stretch and end rotations. `loads` act on the joints, `moves` are those of the
        ground under them, and `imposed` gives basic forces that the members do not carry.
        `checked` marks the cases that must be accurate.
        """
        restraints, (dx, dy) = self.restraints, self.chord
        moment = dx * carried[1] - dy * carried[0] - carried[2]
        known = triple(0.0, 0.0, -moment) + (0.0 if imposed is None else imposed)
        misfit = (
            _apply(self.flexibility, known)
            + _apply(self.unit.swapaxes(0, 1), relative_displacement)
            + lack_of_fit
        )
        far = restraints.turned(triple(carried[0], carried[1], -moment), joints=restraints.ends[1])
        pushed = self._gather(jnp.concatenate([0 * far, far])) - self._resist(known)
        if loads is not None:
            pushed += restraints.turned(loads)
        ground = 0.0 if support_displacements is None else restraints.turned(support_displacements)
        right = (misfit if support_displacements is None else misfit - self._deform(ground), pushed)
        right = (right[0] * self.active_forces, right[1] * self.free)

        basic, moved = self._solution(right)
        left_over = jax.lax.stop_gradient(_minus(right, self._equations((basic, moved))))
        error, _ = self._estimate(left_over)
        locked = _apply(self.stiffness, right[0])
        allowed = epsilon() ** 0.4 * _size(basic) + epsilon() ** 0.75 * _size(locked)
        allowed += epsilon() ** 0.4 * _size(right[1])
        accurate = jnp.all((_size(error) <= allowed) & jnp.isfinite(allowed) | ~checked)

        restrained = jnp.asarray(restraints.fixed_dofs)[:, None] | (self.spring != 0)
        reactions = restraints.turned((self._resist(basic) - pushed) * restrained, -1)
        displacements = restraints.turned(moved + ground, -1)
        start, end = (displacements[:, :, joints] for joints in restraints.ends)
        # Taken from the chord, a member's own rotation is right on either side of a hinge.
        swing = (dx * (end[1] - start[1]) - dy * (end[0] - start[0])) / (dx**2 + dy**2)
        rotation = swing - (_apply(self.flexibility, basic) + misfit)[1]
        wrench = _apply(self.unit, basic + known)
        displacement = triple(start[0], start[1], rotation)
        own = basic if imposed is None else basic + imposed
        return Ends(wrench, displacement, own, displacements, reactions, accurate)

    def _solution(self, right: tuple[AtMembers, AtJoints]) -> tuple[AtMembers, AtJoints]:
        """Solved as one array: reverse mode fails if only one of two parts has a derivative."""

        def whole(function: Any, unknowns: Any) -> Any:
            return jnp.concatenate(function(parts(unknowns)), axis=-1)

        def parts(unknowns: Any) -> Any:
            return unknowns[..., : right[0].shape[-1]], unknowns[..., right[0].shape[-1] :]

        solved = jax.lax.custom_linear_solve(
            partial(whole, self._equations),
            jnp.concatenate(right, axis=-1),
            lambda _, loads: whole(partial(self._refine, self._equations), loads),
            symmetric=True,
        )
        return parts(solved)

    def _deform(self, moved: Any) -> AtMembers:
        at_ends = [moved[:, :, joints] for joints in self.restraints.ends]
        return _apply(self.kinematics, jnp.concatenate(at_ends))

    def _resist(self, basic: AtMembers) -> AtJoints:
        return self._gather(_apply(self.kinematics.swapaxes(0, 1), basic))

    def _gather(self, at_ends: Float[Array, "6 cases members"]) -> AtJoints:
        both = jnp.concatenate([at_ends[:3], at_ends[3:]], axis=-1)
        ends, joints = self.restraints.ends.ravel(), self.free.shape[-1]
        if joints <= 64:  # a small product is quicker to compile and to run than a scatter
            return both @ np.eye(joints)[ends]
        return jnp.zeros((*both.shape[:2], joints)).at[:, :, ends].add(both)

    def _equations(self, unknowns: tuple[AtMembers, AtJoints]) -> tuple[AtMembers, AtJoints]:
        basic, moved = unknowns[0] * self.active_forces, unknowns[1] * self.free
        compatibility = self._deform(moved) - _apply(self.flexibility, basic)
        return compatibility * self.active_forces, (
            self._resist(basic) + self.spring * moved
        ) * self.free

    def _factorise(self) -> tuple[Any, Any]:
        """Each member's stiffness, and the Cholesky factor of the whole."""
        flexibility, kinematics, compliance, chord = jax.lax.stop_gradient(
            (self.flexibility, self.kinematics, self.members.compliance, self.chord)
        )
        if self.passes:
            length = jnp.hypot(*chord)
            give = _stand_in(compliance, length) * length * (compliance[0, :, 0] == 0)
            flexibility = flexibility.at[0, 0].add(give)
        both = self.active_forces & self.active_forces.swapaxes(0, 1)
        stiffness = both * _inverse(jnp.where(both, flexibility, np.eye(3)[..., None]))
        local = _apply(kinematics.swapaxes(0, 1), _apply(stiffness, kinematics))
        free, joints = self.free.ravel(), self.free.shape[-1]
        index = np.concatenate(
            [np.arange(3)[:, None] * joints + end for end in self.restraints.ends]
        )
        matrix = jnp.diag(jnp.where(free, jax.lax.stop_gradient(self.spring).ravel(), 1.0))
        matrix = matrix.at[index[:, None], index].add(local * free[index[:, None]] * free[index])
        return stiffness, cholesky(jax.lax.stop_gradient(matrix))

    def _estimate(self, right: tuple[AtMembers, AtJoints]) -> tuple[AtMembers, AtJoints]:
        """The direct stiffness method."""
        locked = _apply(self.stiffness, right[0])
        loads = ((right[1] + self._resist(locked)) * self.free).swapaxes(1, 2)
        moved = substitute(self.factor, loads.reshape(len(self.factor), -1))
        moved = moved.reshape(loads.shape).swapaxes(1, 2)
        return _apply(self.stiffness, self._deform(moved)) - locked, moved

    def _refine(self, equations: Any, right: Any) -> Any:
        if not self.passes:
            return self._estimate(right)

        def improve(_: int, unknowns: Any) -> Any:
            return _minus(unknowns, self._estimate(_minus(equations(unknowns), right)))

        return jax.lax.fori_loop(0, self.passes + 1, improve, jax.tree.map(jnp.zeros_like, right))


def _stand_in(compliance: Float[Array, "3 members points"], length: Any) -> Any:
    """1/EA for a rigid member while estimating: stiffer than all else, yet safe to factorise."""
    axial, _, bending = jnp.where(compliance > 0, compliance, jnp.inf).min((1, 2))
    least = jnp.minimum(epsilon() ** 0.25 * axial, epsilon() ** 0.5 * bending * length.max() ** 2)
    return jnp.where(jnp.isfinite(least), least, 1e-15)


def _apply(matrix: Float[Array, "i j members"], vector: Any) -> Float[Array, "i cases members"]:
    return jnp.einsum("ijm,jcm->icm", matrix, vector)


def _inverse(matrix: Float[Array, "3 3 members"]) -> Float[Array, "3 3 members"]:
    """By cofactors, scaled to a unit diagonal so that no product underflows."""
    scale = jnp.stack([matrix[i, i] for i in range(3)]) ** -0.5
    scale = scale * scale[:, None]
    (_, c, b), (_, _, a), _ = matrix * scale
    cofactors = [
        [1 - a * a, a * b - c, a * c - b],
        [a * b - c, 1 - b * b, b * c - a],
        [a * c - b, b * c - a, 1 - c * c],
    ]
    return jnp.array(cofactors) * scale / (1 + 2 * a * b * c - a * a - b * b - c * c)


def _minus(first: Any, second: Any) -> Any:
    return jax.tree.map(jnp.subtract, first, second)


def _size(values: Float[Array, "3 cases places"]) -> Float[Array, " cases"]:
    return jnp.abs(values).sum((0, 2))
