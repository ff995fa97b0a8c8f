"""What loads in one position do to a frame, and its linear response to them."""

from collections.abc import Sequence

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import triple
from rkopt.mechanics.frames.element import Element, Members
from rkopt.mechanics.frames.solver import Ends, Solver
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number


class Actions(Record):
    """In SI and the global axes. Whatever a load does not do is None."""

    wrench: Float[Array, "dofs *cases members points"] | None = None
    """Of the loads on each member, up to each point."""
    strains: Float[Array, "dofs *cases members points"] | None = None
    """Free axial strain, shear strain and curvature."""
    lack_of_fit: Float[Array, "dofs *cases members"] | None = None
    """A gap forced into each member, as stretch and end rotations."""
    loads: Float[Array, "dofs *cases joints"] | None = None
    support_displacements: Float[Array, "dofs *cases joints"] | None = None
    end_wrench: Float[Array, "dofs *cases members"] | None = None
    """Of the loads at each member's very end. They reach its joint, and none of its sections."""

    def times(self, factor: Number) -> "Actions":
        return jax.tree.map(lambda values: values * factor, self)


class Effects(Record):
    """The response to loads in one position, in SI, at the points or at the stations alone."""

    forces: Float[Array, "dofs *cases members places"]
    """N, positive in tension; V; and M, positive when sagging."""
    movements: Float[Array, "dofs *cases members places"]
    """ux, uy and anticlockwise rotation."""
    reactions: Float[Array, "dofs *cases joints"]
    """On the structure."""
    displacements: Float[Array, "dofs *cases joints"]

    def of_cases(self, cases: int | np.ndarray) -> "Effects":
        """Of stacked cases: one by its place, or several by their places or a mask."""
        return jax.tree.map(lambda values: values[:, cases], self)

    def summed(self, cases: np.ndarray) -> "Effects":
        """Of some stacked cases acting together."""
        return jax.tree.map(lambda values: values[:, cases].sum(1), self)

    def at_stations(self, members: Element) -> "Effects":
        forces = members.at_stations(self.forces)
        return self.updated(forces=forces, movements=members.at_stations(self.movements))


def stack(cases: Sequence[Actions]) -> Actions:
    """Many load cases as one, with zeros where a case has nothing of a kind."""
    stacked = {}
    for name in vars(Actions()):
        parts = [getattr(case, name) for case in cases]
        given = [part for part in parts if part is not None]
        if given:
            zero = jnp.zeros(given[0].shape)
            stacked[name] = jnp.stack([zero if part is None else part for part in parts], axis=1)
    return Actions(**stacked)


def respond(
    solver: Solver, actions: Actions, imposed: Float[Array, "dofs cases members"] | None = None
) -> tuple[Effects, Ends]:
    """The effects of stacked cases at every point, Gauss points included, and at the ends.

    `imposed` gives basic forces that the members do not carry.
    """
    members = solver.members
    wrench = actions.wrench
    if wrench is None:
        dofs, cases = jax.tree.leaves(actions)[0].shape[:2]
        wrench = jnp.zeros((dofs, cases, *members.x.shape))
    free_strains = 0.0 if actions.strains is None else actions.strains
    lack_of_fit = 0.0 if actions.lack_of_fit is None else actions.lack_of_fit
    end_wrench = 0.0 if actions.end_wrench is None else actions.end_wrench

    # How far each member's end moves under its own loads, while its start carries nothing.
    relative = jnp.einsum("ijmp,jcmp->icm", solver.flexibility_density, members.at_gauss(wrench))
    if actions.strains is not None:
        per_length = members.relative_displacement(actions.strains)
        relative += members.at_gauss(per_length * members.ds).sum(-1)
    ends = solver.solve(
        wrench[..., -1] + end_wrench,
        relative,
        lack_of_fit,
        actions.loads,
        actions.support_displacements,
        imposed,
    )

    forces = members.forces(wrench + ends.wrench[..., None])
    strains = members.strains(forces) + free_strains
    effects = Effects(
        forces=forces,
        movements=deflected(members, ends.displacement, strains),
        reactions=ends.reactions,
        displacements=ends.displacements,
    )
    return effects, ends


def deflected(
    members: Element,
    at_start: Float[Array, "dofs cases members"],
    strains: Float[Array, "dofs cases members points"],
) -> Float[Array, "dofs cases members points"]:
    """The movement of every point, from that of its member's start and the strains between."""
    lost = members.integral(members.relative_displacement(strains))
    return members.movements(at_start[..., None] - lost)


def spread(members: Members, fx: Number, fy: Number, moment: Number = 0.0) -> Actions:
    """Forces and moments per length of the axis."""
    return Actions(wrench=members.integral(members.wrench(fx, fy, moment)))


def stretched(members: Members, axial: Number, curvature: Number = 0.0) -> Actions:
    """Free strain, and free curvature with the sign of sagging."""
    return Actions(strains=triple(axial, jnp.zeros(members.x.shape), curvature))
