"""What a structure remembers of the way it was built: its effects, added up step by step."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.actions import Actions, Effects, respond
from rkopt.mechanics.frames.solver import AtMembers, Solver

CREEP_STEPS = 8
"""They follow the rate-of-creep law to about 0.1 % of the change, up to a coefficient of 4."""


class History(NamedTuple):
    """The sum of all steps so far, for each load case."""

    effects: Effects
    basic: AtMembers
    accurate: Any

    @classmethod
    def blank(cls, solver: Solver, cases: int) -> "History":
        along = jnp.zeros((3, cases, *solver.members.x.shape))
        at_joints = jnp.zeros((3, cases, len(solver.restraints.supported)))
        effects = Effects(
            forces=along, movements=along, reactions=at_joints, displacements=at_joints
        )
        return cls(effects, along[..., 0], jnp.array(True))

    def only(self, kept: Bool[np.ndarray, " cases"]) -> "History":
        """With the other cases forgotten."""
        effects, basic = jax.tree.map(
            lambda values: values * kept.reshape(-1, *[1] * (values.ndim - 2)), self[:2]
        )
        return History(effects, basic, self.accurate)

    def after(self, solver: Solver, actions: Actions) -> "History":
        """With further actions on this structure. What it can no longer carry is let go."""
        members, restraints = solver.members, solver.restraints
        active_forces = np.asarray(restraints.active_forces)
        step, ends = respond(solver, actions, -self.basic * ~active_forces[:, None])
        if not active_forces[0].all():
            # A member that is not there stretches freely, and so keeps up with both its joints.
            short = step.displacements[:, :, restraints.ends[1]] - step.movements[..., -1]
            short *= np.outer([1, 1, 0], ~active_forces[0])[:, None]
            step = step.updated(movements=step.movements + short[..., None] * members.t)
        effects, basic = jax.tree.map(jnp.add, self[:2], (step, ends.basic))
        return History(effects, basic, self.accurate & ends.accurate)

    def crept(
        self,
        solver: Solver,
        creep: Float[Array, "members 1"],
        lasting: Bool[np.ndarray, " cases"],
        shrinkage: Any = 0.0,
    ) -> "History":
        """After the `lasting` cases have crept by Dischinger's law, dε = dσ/E + σ dφ/E.

        The free strains of `shrinkage` grow in step with the coefficient φ.
        """
        members, step = solver.members, creep / CREEP_STEPS
        # The series of Δφ / (1 - exp(-Δφ)), which makes a step exact under full restraint.
        ageing = 1 + step / 2 + step**2 / 12
        softer = members.updated(compliance=members.compliance * ageing)
        aged = Solver(softer, solver.restraints, solver.passes)

        def advance(history: History, _: None) -> tuple[History, None]:
            flow = members.strains(history.effects.forces) * (lasting[:, None, None] * step)
            return history.after(aged, Actions(strains=flow + shrinkage / CREEP_STEPS)), None

        return jax.lax.scan(advance, self, length=CREEP_STEPS)[0]
