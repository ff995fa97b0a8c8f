"""Jacks that are worked until a gauge reads a force, or until the structure stops bending."""

from collections.abc import Sequence
from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads.standing import MemberLoad
from rkopt.mechanics.frames.discrete import Actions, DiscreteFrame, Effects, Topology, respond
from rkopt.mechanics.frames.solver import Solver
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Force


class Stressing(MemberLoad):
    """Jacks that shorten ties or tendons while all the permanent loads so far are acting.

    Each listed member has its own jack. Without a `force` they follow Dischinger's rule and leave
    as little bending as they can: the least ∫ M² ds / EI over the whole structure.
    """

    kind = "stressing"
    force: Force | None = None
    """The whole tension that each member then holds."""

    def validate(self) -> None:
        if self.optional or self.group is not None:
            raise InputError("", "is permanent: it cannot be `optional` or in a `group`")

    def _jacked(self, topology: Topology) -> list[int]:
        return [topology.members.index(name) for name in topology.expand(self.members)]

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        """Nothing yet: the strokes come from `openings`, once the other loads are solved."""
        return Actions(lack_of_fit=jnp.zeros((3, len(frame.made_of))))


def openings(
    frame: DiscreteFrame, solver: Solver, loads: Sequence[Stressing], before: Effects
) -> Float[Array, "3 loads members"]:
    """The gaps that these loads force together, on top of the effects of one summed case."""
    jacks = [(k, m) for k, load in enumerate(loads) for m in load._jacked(frame.topology)]
    owner, member = np.array(jacks).T
    members = solver.members
    # By virtual work, a stroke deforms a member as its normal force at the jack.
    shape = members.forces(solver.unit[..., None])[0, :, :, -1]
    units = shape[:, None] * np.eye(len(members.x))[member]
    unit = respond(solver, Actions(lack_of_fit=units))[0].forces
    curvature = unit[2] * members.compliance[2] * members.ds

    def readings(forces: Any) -> Any:
        """What each jack watches: its own force, or the work of the moments on its curvature."""
        gauges = [
            (forces[2] * curvature[j]).sum((-2, -1))
            if loads[k].force is None
            else forces[0, ..., m, -1]
            for j, (k, m) in enumerate(jacks)
        ]
        return jnp.stack(gauges)

    wanted = jnp.array([0.0 if loads[k].force is None else loads[k].force for k in owner])
    strokes = jnp.linalg.solve(readings(unit), wanted - readings(before.forces))
    factors = jnp.array([load.factor for load in loads])[:, None] * np.eye(len(loads))[:, owner]
    return jnp.einsum("ijm,kj->ikm", units, factors * strokes)
