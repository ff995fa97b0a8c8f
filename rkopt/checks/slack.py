"""A cable or a hanger must not go into compression."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.scope import Scope, at_stations
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.worst import WorstLoads
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.stresses import edge_stresses
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check, stress_scale
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.names import quoted

_RIGID_AREA = 0.01
"""In m²: a rigid cable has no stress, so its force is measured as if it had this area."""


class Slack(FrameCriterion):
    """A limit of zero on the compression in every member that is marked as a cable.

    With σ the least stress, positive in tension, and s a tenth of the cable's limit on tension,

        utilisation = 1 - σ / (s + max(σ, 0))

    That is s / (s + σ) while the cable is taut, so it lies between 0 and 1. It runs on with the
    same slope into compression. Utilisations are [situations, faces, rows, stations].
    """

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        frame = solution.frame
        cables = np.flatnonzero(frame.geometry.cables)
        if not cables.size:
            return {}
        described = FrameModel(solution.model, frame.geometry)
        taut = _taut_members(described)
        situations = [each for each in solution.situations if taut[each.combination].any()]
        standing = np.array([each.envelope.frame.restraints.standing for each in situations])
        applies = np.array([taut[each.combination] for each in situations]) & standing

        bends = frame.geometry.bends()[cables].any()
        stress = edge_stresses(situations[-1].envelope, cables, bends, _RIGID_AREA)
        scope = Scope("", solution.model.limits, situations, solution.mesh, {})
        reference = _reference_stresses(described)[cables, None]
        _, compression = scope.peaks(stress, reference.min()).swapaxes(0, 1)
        scale = reference + jnp.maximum(-compression, 0.0)
        utilisation = jnp.where(applies[:, None, cables, None], 1 + compression / scale, 0.0)

        place = at_stations(frame, cables, drawn=False)
        place["arrangement"] = _slackest_loads(scope, stress, utilisation)
        check = Check(utilisation=utilisation, limit=0.0, scale=scale, unit="Pa", **place)
        return {"slack": check.updated(built_in=True)}

    def caveats(self, described: FrameModel) -> Caveats:
        cables = described.geometry.cables
        left_out = [name for name, taut in _taut_members(described).items() if any(cables & ~taut)]
        return Caveats([f"slack cables under {quoted(left_out)}"] if left_out else [])


def _slackest_loads(
    scope: Scope,
    stress: LinearResponse,
    utilisation: Float[Array, "situations faces rows stations"],
) -> WorstLoads | None:
    on_either_side = jnp.stack([utilisation, utilisation], axis=1)
    in_compression = np.array([False, True]).reshape(2, 1, 1, 1)
    return scope.worst_loads(stress, on_either_side, in_compression)


def _taut_members(described: FrameModel) -> dict[str, MemberMask]:
    """By combination, the cables that must stay taut: those whose strength is limited under it.

    A combination for deflection often leaves out the weights that keep a cable taut. So a cable
    whose limits list no combinations, or which has none, follows the general limits on strength.
    """
    limits, cables = described.model.limits, described.geometry.cables
    every = described.combination_names()
    sets_strength = limits.strength_limits() or limits.buckling is not None
    usual = (limits.combinations or every) if sets_strength else every

    taut = {name: np.zeros_like(cables) for name in every}
    for coverage in described.coverage():
        limited = cables & coverage.covered(*coverage.limit.strength_limits())
        for name in coverage.limit.combinations or usual:
            taut[name] |= limited
    unlimited = cables & ~np.any(list(taut.values()), axis=0)
    for name in usual:
        taut[name] |= unlimited
    return taut


def _reference_stresses(described: FrameModel) -> Float[Array, " members"]:
    """What each member's limit of zero is measured in. A part's tension goes before the general."""
    reference = jnp.full(len(described.topology.members), stress_scale(0.0, None))
    for coverage in reversed(described.coverage()):
        own = stress_scale(0.0, coverage.limit.tension)
        reference = jnp.where(coverage.covered("tension"), own, reference)
    return reference
