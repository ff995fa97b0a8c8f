"""What a structure remembers of the way it was built: its effects, added up step by step."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.actions import Actions, Effects, respond
from rkopt.mechanics.frames.chords import AtMembers
from rkopt.mechanics.frames.solver import Solver

CREEP_STEPS = 8
"""They follow the rate-of-creep law to about 0.1 % of the change, up to a coefficient of 4."""


class StressHistory(NamedTuple):
    """The sum of all steps so far, for each load case."""

    effects: Effects
    basic: AtMembers
    accurate: Bool[Array, ""]

    @classmethod
    def blank(cls, solver: Solver, cases: int) -> "StressHistory":
        """Before anything has acted."""
        dofs = solver.members.dofs.count
        at_points = jnp.zeros((dofs, cases, *solver.members.x.shape))
        at_joints = jnp.zeros((dofs, cases, len(solver.restraints.supported)))
        effects = Effects(
            forces=at_points, movements=at_points, reactions=at_joints, displacements=at_joints
        )
        return cls(effects, at_points[..., 0], jnp.array(True))

    def only(self, kept: Bool[np.ndarray, " cases"]) -> "StressHistory":
        """With the other cases forgotten."""

        def forget(
            values: Float[Array, "dofs cases *places"],
        ) -> Float[Array, "dofs cases *places"]:
            places = tuple(range(1, values.ndim - 1))
            return values * np.expand_dims(kept, places)

        return StressHistory(jax.tree.map(forget, self.effects), forget(self.basic), self.accurate)

    def after(self, solver: Solver, actions: Actions) -> "StressHistory":
        """With further actions on this structure. What it can no longer carry is let go."""
        released = -self.basic * ~solver.restraints.active_forces[:, None]
        step, ends = respond(solver, actions, released)
        if not solver.restraints.standing.all():
            step = _stretch_absent_members(solver, step)
        return StressHistory(
            effects=jax.tree.map(jnp.add, self.effects, step),
            basic=self.basic + ends.basic,
            accurate=self.accurate & ends.accurate,
        )

    def crept(
        self,
        solver: Solver,
        creep: Float[Array | np.ndarray, "members 1"],
        lasting: Bool[np.ndarray, " cases"],
        shrinkage: Float[Array | np.ndarray, "dofs cases members points"] | float = 0.0,
    ) -> "StressHistory":
        """After the `lasting` cases have crept by Dischinger's law, dε = dσ/E + σ dφ/E.

        In each step Δφ, the stresses at its start cause the free strain σ Δφ/E, and what they
        change by meets a lowered modulus. The free strains of `shrinkage` grow in step with φ.
        """
        members = solver.members
        step = creep / CREEP_STEPS
        # The series of Δφ / (1 - exp(-Δφ)), which makes a step exact under full restraint.
        ageing = 1 + step / 2 + step**2 / 12
        softer = members.updated(compliance=members.compliance * ageing)
        aged = Solver(softer, solver.restraints, solver.passes)

        def advance(history: StressHistory, _: None) -> tuple[StressHistory, None]:
            flow = members.strains(history.effects.forces) * (lasting[:, None, None] * step)
            actions = Actions(strains=flow + shrinkage / CREEP_STEPS)
            return history.after(aged, actions), None

        return jax.lax.scan(advance, self, length=CREEP_STEPS)[0]


def _stretch_absent_members(solver: Solver, step: Effects) -> Effects:
    """A member that is not there stretches freely, and so keeps up with both its joints."""
    members, restraints = solver.members, solver.restraints
    _, end = restraints.ends
    shortfall = step.displacements[:, :, end] - step.movements[..., -1]
    is_translation = np.arange(members.dofs.count) < members.dofs.translations
    shortfall *= np.outer(is_translation, ~restraints.standing)[:, None]
    return step.updated(movements=step.movements + shortfall[..., None] * members.t)
