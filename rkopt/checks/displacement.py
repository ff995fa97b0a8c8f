"""Displacements in x, in y and across the plane, along members and at named joints."""

import numpy as np
from jaxtyping import Int

from rkopt.checks.creep import after_creep
from rkopt.checks.long_term import in_the_long_term, left_out, validate_long_term
from rkopt.checks.scope import Scope, at_stations, scopes, unlimited
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.span_deflection import span_check, spans_in_words, validate_spans
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import UX, UY, UZ
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.topology import Rows
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.span_limit import SpanLimit
from rkopt.parameters.names import some
from rkopt.parameters.units import Number

_Pick = tuple[slice, slice] | tuple[Int[np.ndarray, "rows 1"], Int[np.ndarray, "rows 1"]]
"""Indexes the rows and the stations that count."""


class Displacement(FrameCriterion):
    """Utilisations are [situations, signs, axes, rows, stations]. z counts if a load acts in it."""

    limits = ("displacement",)
    in_parts = True

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        checks = {}
        for elastic in scopes(solution):
            scope = in_the_long_term(solution, after_creep(elastic, solution.model))
            if (limit := scope.limit.displacement) is None:
                continue
            on_members = "displacement" in scope.rows
            if isinstance(limit, SpanLimit):
                if on_members:
                    checks[f"{scope.prefix}displacement"] = span_check(solution, scope, limit)
                continue
            if on_members:
                checks[f"{scope.prefix}displacement"] = _of_members(solution.frame, scope, limit)
            if scope.joints:
                name = "joint_displacement" if on_members else "displacement"
                checks[scope.prefix + name] = _of_joints(solution.frame, scope, limit)
        return checks

    def validate(self, described: FrameModel) -> None:
        validate_long_term(described)
        for coverage in described.coverage():
            if isinstance(limit := coverage.limit.displacement, SpanLimit):
                validate_spans(described, coverage, limit)

    def caveats(self, described: FrameModel) -> Caveats:
        joints = [joint for coverage in described.coverage() for joint in coverage.joints]
        subject = f"displacement (other than at {some(joints)})" if joints else "displacement"
        not_checked = unlimited(described, "displacement", ~described.topology.mask(), subject)
        for coverage in described.coverage():
            if isinstance(limit := coverage.limit.displacement, SpanLimit):
                not_checked.append(spans_in_words(described, coverage, limit))
        return Caveats([*not_checked, *left_out(described)])


def _of_members(frame: DiscreteFrame, scope: Scope, limit: Number) -> Check:
    rows = scope.rows["displacement"]
    return _check(frame, scope, limit, rows, np.s_[:, :]).updated(**at_stations(frame, rows))


def _of_joints(frame: DiscreteFrame, scope: Scope, limit: Number) -> Check:
    """A joint moves with the end of any member that reaches it."""
    topology = frame.topology
    joints = np.array([topology.joints.index(name) for name in scope.joints])
    ends, rows = np.array([np.argwhere(topology.ends == joint)[0] for joint in joints]).T
    stations = np.where(ends == 0, 0, -1)
    check = _check(frame, scope, limit, rows, (np.arange(len(rows))[:, None], stations[:, None]))
    x, y = frame.geometry.joints[:, joints, None]
    return check.updated(x=x, y=y, members=scope.joints)


def _check(frame: DiscreteFrame, scope: Scope, limit: Number, rows: Rows, pick: _Pick) -> Check:
    movement = LinearResponse.of_movements([UX, UY], frame.members, rows)
    if any(situation.envelope.across is not None for situation in scope.situations):
        movement = _with_sway(movement)
    peaks = scope.peaks(movement, limit)
    among = np.zeros(peaks.shape[-2:], bool)
    among[pick] = True
    return Check(
        utilisation=peaks[(..., *pick)] / limit,
        limit=limit,
        scale=limit,
        unit="m",
        arrangement=scope.worst_loads(movement, peaks, among),
    )


def _with_sway(in_plane: LinearResponse) -> LinearResponse:
    """With uz as one more measure."""
    weights = np.pad(in_plane.weights, ((0, 0), (0, 1), (0, 0), (0, 0)))
    across = np.zeros(weights.shape)
    across[UZ, -1] = 1.0
    return in_plane._replace(weights=weights, across=across)
