"""An arch or a frame as arrays, and its linear response to loads that have one position."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.element import Members, triple
from rkopt.mechanics.frames.solver import Ends, Restraints, Solver
from rkopt.parameters.record import Record
from rkopt.sections.shapes import Properties, Section

AtPoints = Float[Array, "members points"]


class Topology(NamedTuple):
    """The names in a structure, and what they point to. All of it is static."""

    members: tuple[str, ...]
    """The two halves of an arch share one name."""
    joints: tuple[str, ...]
    ends: Int[np.ndarray, "2 members"]
    stretch: Float[np.ndarray, "2 members"]
    """The fractions of the named member at which each starts and ends."""
    symmetric: bool = False
    """Whether lists of values run from either end to the middle."""
    sets: Mapping[str, tuple[str, ...]] = {}
    """Further names, each for several members."""

    def names(self) -> dict[str, tuple[str, ...]]:
        """The members that each name stands for."""
        return {**{name: (name,) for name in self.members}, **self.sets}

    def expand(self, names: Sequence[str]) -> list[str]:
        """The members with these names, in order; all of them if none is listed."""
        listed = [member for name in names for member in self.sets.get(name, [name])]
        return list(dict.fromkeys(listed or self.members))

    def mask(self, names: Sequence[str]) -> Bool[np.ndarray, " members"]:
        wanted = set(self.expand(names))
        return np.array([member in wanted for member in self.members])

    def at(self, names: Sequence[str]) -> Bool[np.ndarray, " joints"]:
        return np.isin(self.joints, names)

    def profile(self, along: Any) -> Any:
        """Where to read a list of values, at these fractions of a named member."""
        return 1 - abs(2 * along - 1) if self.symmetric else along

    def corners(self, fractions: np.ndarray) -> np.ndarray:
        """The inverse of `profile`."""
        return np.concatenate([fractions / 2, 1 - fractions / 2]) if self.symmetric else fractions


class Group(NamedTuple):
    """Members whose sections are of one kind. Each size is [members, points]."""

    members: Int[np.ndarray, " members"]
    section: Section


class DiscreteFrame(NamedTuple):
    """Everything that loads and checks need to know about an arch or a frame."""

    topology: Topology
    joints: Float[Array, "2 joints"]
    restraints: Restraints
    members: Members
    along: AtPoints
    """The fraction of the named member's chord; of an arch, of its span."""
    locate: Callable[[Any], Float[Array, " members"]]
    """From such a fraction to each member's parameter: outside [0, 1] if it is not there."""
    groups: tuple[Group, ...]
    properties: Properties
    made_of: tuple[str, ...]
    """Each member's material, by the names of `Model._materials`."""
    unit_weight: Float[Array, "members 1"]
    expansion: Float[Array, "members 1"]

    def position(self) -> Float[Array, "2 members points"]:
        start = self.joints[:, self.topology.ends[0], None]
        return start + jnp.stack([self.members.x, self.members.y])

    def size(self, name: str) -> AtPoints:
        """One size of the sections, such as the width; NaN where they have none."""
        sizes = jnp.full(self.members.x.shape, jnp.nan)
        for members, section in self.groups:
            if not isinstance(size := getattr(section, name, None), str | None):
                sizes = sizes.at[members].set(size)
        return sizes


class Actions(Record):
    """What a load does to a frame. Stacked cases add an axis after the first."""

    wrench: Any = None
    """[3, members, points]: of the loads on each member, up to each point."""
    strains: Any = None
    """[3, members, points]: free axial strain, shear strain and curvature."""
    lack_of_fit: Any = None
    """[3, members]: a gap forced into each member, as stretch and end rotations."""
    loads: Any = None
    """[3, joints]"""
    support_displacements: Any = None
    """[3, joints]: of the ground under the supports."""


class Effects(Record):
    """The response to loads in one position, in SI. Stacked cases add an axis after the first."""

    forces: Any
    """[3, members, stations]: N, positive in tension; V; and M, positive when sagging."""
    movements: Any
    """[3, members, stations]: ux, uy and anticlockwise rotation."""
    reactions: Any
    """[3, joints]: on the structure."""
    displacements: Any
    """[3, joints]"""


def stack(cases: Sequence[Actions]) -> Actions:
    """Many load cases as one, with zeros where a case has nothing of a kind."""
    stacked = {}
    for name in vars(Actions()):
        parts = [getattr(case, name) for case in cases]
        if given := [part for part in parts if part is not None]:
            zero = jnp.zeros(given[0].shape)
            stacked[name] = jnp.stack([zero if part is None else part for part in parts], axis=1)
    return Actions(**stacked)


def respond(solver: Solver, actions: Actions, imposed: Any = None) -> tuple[Effects, Ends]:
    """The effects of stacked cases at every point, Gauss points included, and at the ends."""
    members = solver.members
    cases = jax.tree.leaves(actions)[0].shape[1]
    wrench = jnp.zeros((3, cases, *members.x.shape)) if actions.wrench is None else actions.wrench
    free = 0.0 if actions.strains is None else actions.strains
    relative_displacement = jnp.einsum(
        "ijmp,jcmp->icm", solver.flexibility_density, members.at_gauss(wrench)
    )
    if actions.strains is not None:
        relative_displacement += members.at_gauss(
            members.relative_displacement(free) * members.ds
        ).sum(-1)
    ends = solver.solve(
        wrench[..., -1],
        relative_displacement,
        0.0 if actions.lack_of_fit is None else actions.lack_of_fit,
        actions.loads,
        actions.support_displacements,
        imposed,
    )
    forces = members.forces(wrench + ends.wrench[..., None])
    lost = members.integral(members.relative_displacement(members.strains(forces) + free))
    movements = members.movements(ends.displacement[..., None] - lost)
    effects = Effects(
        forces=forces,
        movements=movements,
        reactions=ends.reactions,
        displacements=ends.displacements,
    )
    return effects, ends


def spread(members: Members, fx: Any, fy: Any, moment: Any = 0.0) -> Actions:
    """Forces and moments per length of the axis."""
    return Actions(wrench=members.integral(members.wrench(fx, fy, moment)))


def stretched(members: Members, axial: Any, curvature: Any = 0.0) -> Actions:
    """Free strain, and free curvature with the sign of sagging."""
    return Actions(strains=triple(axial, jnp.zeros(members.x.shape), curvature))
