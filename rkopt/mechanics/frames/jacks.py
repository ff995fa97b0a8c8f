"""The gaps that jacks must force into members, to reach the forces that are asked of them."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.actions import Actions, Effects, respond
from rkopt.mechanics.frames.dofs import MOMENT, NORMAL
from rkopt.mechanics.frames.solver import Solver
from rkopt.parameters.units import Number

LackOfFit = Float[Array, "dofs members"]


class ControlledJack(NamedTuple):
    """A jack that is worked while the permanent loads act."""

    member: int
    force: Number | None
    """The whole tension that its member then holds. None asks for the least bending."""


def unit_gap(solver: Solver, member: int, force: int) -> LackOfFit:
    """Of a unit stroke (`NORMAL`) or a unit kink (`MOMENT`) at the end of one member.

    By virtual work, it deforms the member by the N or M that each basic force makes there.
    """
    members = solver.members
    at_ends = members.forces(solver.unit[..., None])[force, :, :, -1]
    return at_ends * (np.arange(len(members.x)) == member)


def jacked_to(solver: Solver, member: int, normal: Number, moment: Number | None) -> LackOfFit:
    """The gap that adds this N, and if asked this M, at the end of one member."""
    wanted = {NORMAL: normal} if moment is None else {NORMAL: normal, MOMENT: moment}
    units = jnp.stack([unit_gap(solver, member, force) for force in wanted], axis=1)
    effects, _ = respond(solver, Actions(lack_of_fit=units))
    stiffness = jnp.stack([effects.forces[force, :, member, -1] for force in wanted])
    strokes = _cramer(stiffness, jnp.array(list(wanted.values()), dtype=float))
    return (units * strokes[:, None]).sum(1)


def controlled_gaps(
    solver: Solver, jacks: Sequence[ControlledJack], before: Effects
) -> Float[Array, "dofs jacks members"]:
    """The gaps that these jacks force together, on top of the effects of one summed case.

    A jack with no force follows Dischinger's rule. ∫ M² ds / EI is least when ∫ M m ds / EI = 0,
    where m is the moment that its own unit stroke makes.
    """
    members = solver.members
    units = jnp.stack([unit_gap(solver, jack.member, NORMAL) for jack in jacks], axis=1)
    unit_forces = respond(solver, Actions(lack_of_fit=units))[0].forces
    curvatures = unit_forces[MOMENT] * members.compliance[MOMENT] * members.ds

    def watched(
        forces: Float[Array, "dofs *cases members points"],
    ) -> Float[Array, " jacks *cases"]:
        readings = [
            (forces[MOMENT] * curvature).sum((-2, -1))
            if jack.force is None
            else forces[NORMAL, ..., jack.member, -1]
            for jack, curvature in zip(jacks, curvatures, strict=True)
        ]
        return jnp.stack(readings)

    wanted = jnp.array([0.0 if jack.force is None else jack.force for jack in jacks])
    strokes = jnp.linalg.solve(watched(unit_forces), wanted - watched(before.forces))
    return units * strokes[:, None]


def _cramer(matrix: Float[Array, "n n"], right: Float[Array, " n"]) -> Float[Array, " n"]:
    """One or two equations, which are too few to be worth a call to LAPACK."""
    if len(right) == 1:
        return right / matrix[0, 0]
    (a, b), (c, d) = matrix
    return jnp.array([[d, -b], [-c, a]]) @ right / (a * d - b * c)
