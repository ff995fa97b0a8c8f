"""Influence lines that users ask to see."""

from typing import Literal

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads.frame_load import one_or_all
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import PLANE
from rkopt.mechanics.frames.influence import Influence, LinearResponse
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.frames.topology import Topology
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Fraction
from rkopt.structures.frames.meshing import Breaks

_REACTIONS = ("Rx", "Ry", "Rm")


class Ordinates(Record):
    """An influence line, by the position of the load."""

    of: str
    x: Float[Array | np.ndarray, "chain stations"]
    y: Float[Array | np.ndarray, "chain stations"]
    values: Float[Array | np.ndarray, "chain stations"]


class InfluenceLine(Record):
    """Asks for one quantity under a downward load of 1 N that moves along members."""

    of: Literal["N", "V", "M", "ux", "uy", "Rx", "Ry", "Rm"]
    """A section force or a movement in `member`, or a reaction at `joint`."""
    member: str | None = None
    """Needed with `at`, unless there is only one."""
    at: Fraction | None = None
    """The fraction of the member; of an arch, of the span."""
    joint: str | None = None
    members: tuple[str, ...] = ()
    """Where the load travels: on all members, unless listed."""

    def validate(self) -> None:
        needed, other = ("joint", "at") if self.of in _REACTIONS else ("at", "joint")
        if getattr(self, needed) is None or getattr(self, other) is not None:
            raise InputError(needed, f"a line of {self.of} is placed by `{needed}`, not `{other}`")

    def validate_on(self, described: FrameModel, key: str) -> None:
        described.require_members(f"{key}.members", self.members)
        if self.joint is None:
            described.require_one_member(f"{key}.member", self.member)
        else:
            described.require_support(f"{key}.joint", self.joint)

    def breaks(self, topology: Topology) -> Breaks:
        """Its section needs a station."""
        return Breaks(topology.mask(one_or_all(self.member)), [] if self.at is None else [self.at])

    def ordinates(self, frame: DiscreteFrame, solver: Solver) -> Ordinates:
        chain = frame.topology.chain(self.members)
        influence = Influence.by_station(solver, chain)
        if self.joint is None:
            values = self._at_section(frame, influence)
        else:
            joint = frame.topology.joints.index(self.joint)
            values = influence.reactions[_REACTIONS.index(self.of), 0, joint]
        x, y = frame.stations()[:, chain]
        return Ordinates(of=self.of, x=x, y=y, values=values.reshape(x.shape))

    def _at_section(self, frame: DiscreteFrame, influence: Influence) -> Float[Array, " places"]:
        rows = np.flatnonzero(frame.topology.mask(one_or_all(self.member)))
        if self.of in PLANE.forces:
            response = LinearResponse.of_forces([PLANE.forces.index(self.of)], frame.members, rows)
        else:
            component = PLANE.displacements.index(self.of)
            response = LinearResponse.of_movements([component], frame.members, rows)
        along = frame.members.at_stations(frame.along)[rows]
        nearest = jnp.argmin(jnp.abs(along - jnp.asarray(self.at)))
        return influence.lines(response).reshape(along.size, -1)[nearest]
