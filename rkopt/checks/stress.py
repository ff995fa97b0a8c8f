"""Elastic stress in the faces of members, against limits on compression and tension."""

import jax.numpy as jnp
import numpy as np

from rkopt.checks.members.uses import judged_as_members
from rkopt.checks.resistance import section_uses
from rkopt.checks.risks.strength import FrameStrengthRisk
from rkopt.checks.risks.sway import SwayRisk
from rkopt.checks.scope import Scope, at_stations, scopes, unlimited
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.loads.across import loads_across
from rkopt.mechanics.frames.stresses import edge_stresses
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check, stress_check, stress_scale
from rkopt.model.frame_model import FrameModel
from rkopt.model.risk import Risk
from rkopt.parameters.names import some
from rkopt.parameters.units import Number

_SIDES = {"tension": 0, "compression": 1}
"""Which of the peaks of stress each limit applies to."""
_OPPOSITE = {"tension": "compression", "compression": "tension"}


class Stress(FrameCriterion):
    """N/A ± M/W of the uncracked section. Utilisations are [situations, faces, rows, stations].

    If any load acts across the plane, the corners take the place of the faces.
    """

    limits = ("compression", "tension")
    in_parts = True

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        return {
            scope.prefix + name: check
            for scope in scopes(solution)
            for name, check in _stress_checks(solution, scope).items()
        }

    def risks(self, solution: SolvedFrame) -> list[Risk]:
        return [FrameStrengthRisk.of(solution), *SwayRisk.of(solution)]

    def caveats(self, described: FrameModel) -> Caveats:
        geometry, topology = described.geometry, described.topology
        judged = np.isin(topology.members, [use.member for use in section_uses(described)])
        judged |= judged_as_members(described)
        not_checked = [
            *unlimited(described, "compression", exempt=judged | geometry.cables),
            *unlimited(described, "tension", exempt=judged),
        ]
        warnings = []
        if no_depth := topology.named(geometry.members_where(lambda s: s.hides_bending_stress())):
            not_checked.append("bending stress in generic sections that have no depth")
            if any(each.members.keys() & self.limits for each in described.coverage()):
                where = some(no_depth)
                warnings = [f"Bending stress is not checked in {where}: the section has no depth."]
        if geometry.members_where(lambda section: section.is_rigid()).any():
            not_checked.append(
                "axial stress in rigid members, whose material is not counted either"
            )
        return Caveats.joined([Caveats(not_checked, warnings), _caveats_across(described)])


def _second_order_across(least_factor: Number | None) -> str:
    """Compression multiplies the effects of a load across the plane by about 1 / (1 - 1/λ)."""
    subject = "second order across the plane"
    if least_factor is None or least_factor <= 1:
        return f"{subject}, which adds to the lateral moments and the sway"
    growth = f"{100 / (float(least_factor) - 1):.0f} % to the lateral moments and the sway"
    return f"{subject}: at a lateral factor of {float(least_factor):g} it adds about {growth}"


def _caveats_across(described: FrameModel) -> Caveats:
    if not loads_across(described.model):
        return Caveats()
    not_checked = ["the stresses from torque and warping, and the shear across the plane"]
    not_checked.append(_second_order_across(described.model.limits.lateral_buckling))
    no_width = described.geometry.members_where(lambda section: section.hides_lateral_stress())
    if not no_width.any():
        return Caveats(not_checked)
    where = some(described.topology.named(no_width))
    warning = f"Stress from lateral bending is not checked in {where}: the section has no `width`."
    return Caveats(not_checked, [warning])


def _stress_checks(solution: SolvedFrame, scope: Scope) -> dict[str, Check]:
    """Tension and compression, as far as the scope limits them, from one envelope."""
    limits = {
        name: (getattr(scope.limit, name), getattr(scope.limit, _OPPOSITE[name]))
        for name in _SIDES
        if name in scope.rows
    }
    if not limits:
        return {}
    rows = np.unique(np.concatenate([scope.rows[name] for name in limits]))
    frame = solution.frame
    stress = edge_stresses(solution.first_order[-1].envelope, rows, frame.geometry.bends().any())
    scale = jnp.stack([stress_scale(*pair) for pair in limits.values()]).min()
    peaks = scope.peaks(stress, scale)

    checks = {}
    for name, (limit, opposite) in limits.items():
        own = np.searchsorted(rows, scope.rows[name])
        among = np.zeros(peaks.shape[1:], bool)
        among[_SIDES[name], :, own] = True
        place = at_stations(frame, scope.rows[name])
        place["arrangement"] = scope.worst_loads(stress, peaks, among)
        checks[name] = stress_check(peaks[:, _SIDES[name]][:, :, own], limit, opposite, **place)
    return checks
