"""Where and when limits on members hold, and the worst that the loads do there."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.checks.solved import SolvedFrame
from rkopt.checks.worst import WorstLoads, worst_of_envelopes
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.topology import MemberMask, Rows
from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Whereabouts
from rkopt.model.frame_model import FrameModel
from rkopt.model.limits import Limit
from rkopt.parameters.names import some
from rkopt.parameters.units import Number

ScopePeaks = Float[Array, "situations 2 measures rows stations"]
"""The largest reading, and the largest of its negative."""

_SOFTNESS = 2e-3
"""Kinks in an envelope are rounded over this share of the limit: twice what a limit may be missed
by, so that the re-check has little to make good."""


class Scope(NamedTuple):
    """One set of limits, with its members and its situations."""

    prefix: str
    """Of the names of its checks."""
    limit: Limit
    situations: Sequence[DesignSituation]
    mesh: Mesh
    rows: dict[str, np.ndarray]
    """The members to check, by the name of each limit that covers any."""
    joints: tuple[str, ...] = ()

    @property
    def plain_softness(self) -> float | None:
        """For the envelope of a utilisation."""
        return _SOFTNESS if self.mesh.rounds_kinks else None

    def softness(self, scale: Number = 1.0) -> Number | None:
        """For the envelope of something whose limit is about `scale`."""
        return _SOFTNESS * scale if self.mesh.rounds_kinks else None

    def peaks(self, response: LinearResponse, scale: Number) -> ScopePeaks:
        """Of a response whose limit is about `scale`."""
        peaks = jnp.stack([each.peaks(response, self.softness(scale)) for each in self.situations])
        standing = np.array([each.envelope.frame.restraints.standing for each in self.situations])
        if response.of_movement or standing.all():
            return peaks
        # A member that is not there in a stage has no stress, which would touch a limit of zero.
        return jnp.where(standing[:, None, None, response.members, None], peaks, -scale)

    def worst_loads(
        self, response: LinearResponse, peaks: ScopePeaks, among: Bool[np.ndarray, "..."]
    ) -> WorstLoads | None:
        """Those behind the largest of the peaks that `among` picks, if the mesh explains itself."""
        if not self.mesh.explains:
            return None
        responses = [response] * len(self.situations)
        return worst_of_envelopes(self.situations, responses, jnp.where(among, peaks, -jnp.inf))


def scopes(solved: SolvedFrame) -> Iterator[Scope]:
    """That of each part of the limits, and then that of the general ones."""
    model = solved.model
    coverage = model.limits.coverage(solved.frame.topology, model.combinations)
    for prefix, limit, members, joints in coverage:
        situations = [each for each in solved.situations if limit.holds_under(each.combination)]
        rows = {name: np.flatnonzero(mask & solved.checked) for name, mask in members.items()}
        rows = {name: found for name, found in rows.items() if found.size}
        yield Scope(prefix, limit, situations, solved.mesh, rows, joints)


def at_stations(frame: DiscreteFrame, rows: Rows, drawn: bool = True) -> Whereabouts:
    """Where a check stands that is made at every station of some members."""
    x, y = frame.stations()[:, rows]
    members = tuple(frame.topology.members[row] for row in rows)
    return {"x": x, "y": y, "members": members, "rows": tuple(rows.tolist()) if drawn else ()}


def unlimited(described: FrameModel, name: str, exempt: MemberMask, subject: str = "") -> list[str]:
    """Words for a limit that is missing, with its members if only some lack it.

    Members that are `exempt` are judged in another way. A `subject` replaces the limit's name.
    """
    covered = exempt.copy()
    for coverage in described.coverage():
        covered |= coverage.covered(name)
    links = described.geometry.members_where(lambda s: s.is_rigid() and not s.bends)
    lacking = described.topology.named(~covered & ~links)
    if not lacking:
        return []
    where = f" in {some(lacking)}" if covered.any() else ""
    return [f"{subject or name}{where}: no limit was set"]
