"""What an arch or a frame reports of one design."""

from typing import Any, Literal

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads import Lane
from rkopt.mechanics.frames.discrete import DiscreteFrame, Effects
from rkopt.mechanics.frames.influence import Influence, LinearResponse
from rkopt.mechanics.frames.solver import Solver
from rkopt.model.solution import Response
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Fraction

_FORCES, _MOVEMENTS, _REACTIONS = ("N", "V", "M"), ("ux", "uy"), ("Rx", "Ry", "Rm")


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

    def _ordinates(self, frame: DiscreteFrame, solver: Solver) -> "Ordinates":
        topology, members = frame.topology, frame.members
        chain = Lane(value=1.0, members=self.members)._chain(topology)
        influence = Influence.by_station(solver, chain)
        if self.joint is not None:
            joint = topology.joints.index(self.joint)
            values = influence.reactions[_REACTIONS.index(self.of), 0, joint]
        else:
            rows = np.flatnonzero(topology.mask([self.member] if self.member else ()))
            along = members.at_stations(frame.along)[rows]
            support_displacements = self.of in _MOVEMENTS
            unit = np.eye(3)[(_MOVEMENTS if support_displacements else _FORCES).index(self.of)]
            weights = unit[:, None, None, None] * jnp.ones(along.shape)
            lines = influence.lines(LinearResponse(weights, rows, support_displacements))
            values = lines.reshape(along.size, -1)[jnp.argmin(jnp.abs(along - self.at))]
        x, y = members.at_stations(frame.position())[:, chain]
        return Ordinates(of=self.of, x=x, y=y, values=values.reshape(x.shape))


class Ordinates(Record):
    """An influence line. Each array is [members, stations], by the position of the load."""

    of: str
    x: Any
    y: Any
    values: Any


class FrameResponse(Response):
    """In SI. Arrays are [members, stations], and the two halves of an arch are two members."""

    members: tuple[str, ...]
    joints: tuple[str, ...]
    x: Any
    y: Any
    cases: dict[str, Effects]
    """Each load that has one position and sign, and their sum `total`, less loads in a group."""
    envelope: Any
    """[2, 3, members, stations]: the least and the greatest N, V and M, each taken alone."""
    stress: Any
    """[2, 2, members, stations]: the least and the greatest stress in the top and bottom faces."""
    influence_lines: dict[str, Ordinates]
    _sketch: dict[str, Any]
    """What else a figure needs: slopes, faces, joints, supports and hinges."""

    @property
    def peak_compression(self) -> Float[Array, ""]:
        """The largest compressive stress under any arrangement of the loads, as positive."""
        return -self.stress[0].min()

    @property
    def peak_tension(self) -> Float[Array, ""]:
        """The largest tensile stress; negative if there is compression everywhere."""
        return self.stress[1].max()

    def _distinct(self) -> np.ndarray:
        """The stations worth a row: of those crowded about a break, the first and the last."""
        t = np.asarray(self._sketch["t"])
        apart = np.diff(t, prepend=-1, append=2) > 1e-9
        keep = apart[:, :-1].copy()
        forces = np.array([case.forces for case in self.cases.values()])
        for member, last in zip(*np.nonzero(apart[:, 1:] & ~keep), strict=True):
            first = np.flatnonzero(keep[member, :last])[-1]
            jump = forces[:, :, member, last] - forces[:, :, member, first]
            keep[member, last] = np.abs(jump).max() > 1e-9 * np.abs(forces[:, :, member]).max()
        return keep

    def forces_table(self) -> dict[str, Any]:
        keep, cases = self._distinct(), len(self.cases)
        forces = np.concatenate([np.asarray(c.forces)[:, keep] for c in self.cases.values()], 1)
        return {
            "load": np.repeat(list(self.cases), keep.sum()),
            "member": np.tile(np.repeat(self.members, keep.sum(1)), cases),
            "x": np.tile(np.asarray(self.x)[keep], cases),
            "y": np.tile(np.asarray(self.y)[keep], cases),
            **dict(zip(_FORCES, forces, strict=True)),
        }

    def summary(self) -> dict[str, Any]:
        def table(name: str, wanted: Any) -> dict[str, Any]:
            rows = {load: np.asarray(getattr(c, name)).T + 0.0 for load, c in self.cases.items()}
            joints = np.flatnonzero(wanted)
            return {
                load: {self.joints[j]: r[j].tolist() for j in joints} for load, r in rows.items()
            }

        return {
            "reactions": table("reactions", self._sketch["supported"]),
            "displacements": table("displacements", np.ones(len(self.joints))),
        }
