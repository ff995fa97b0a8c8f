"""The caution `bar_buckling`: a bar near its Euler load, which `limits.buckling` does not hold."""

from collections.abc import Mapping

import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.euler import euler_buckling, judged_alone, of_unknown_shape
from rkopt.checks.risks.buckling import how_near, least_factor, remedy
from rkopt.checks.risks.margins import (
    LOAD_FACTOR,
    ROUNDING,
    USUAL_FACTOR,
    covered_by_code,
    figure,
    missing_margin,
    under,
    worst_entry,
)
from rkopt.checks.solved import SolvedFrame
from rkopt.mechanics.frames.dofs import NORMAL
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.mechanics.stability.euler import bowing
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.risk import Caution, Risk, Screening
from rkopt.parameters.names import some

NAME = "bar_buckling"

_LEAST_ON_DESIGN_LOADS = USUAL_FACTOR / LOAD_FACTOR
"""A bar's length is certain, and codes let a slender one come near its Euler load. So, unlike a
whole structure, it needs the usual factor only on working loads."""
_NO_FORCE = 1e-6
"""Of the greatest normal force in the frame. Less is rounding."""


class BarBucklingRisk(Risk[FrameModel]):
    """Of the members that stay straight in the frame's own modes."""

    titles: tuple[str, ...]
    combinations: tuple[str, ...]
    inverse_factors: Float[Array | np.ndarray, "situations rows"]

    def screen(self, described: FrameModel, checks: Mapping[str, Check]) -> Screening:
        model, limits = described.model, described.model.limits
        screened = _screened(described.geometry)
        unknown = of_unknown_shape(described.geometry)[screened]
        usual = _LEAST_ON_DESIGN_LOADS * missing_margin(model)
        if_known = [least_factor(limits.buckling, limits.holds_under(c)) for c in self.combinations]
        least = np.where(unknown, usual, np.minimum(if_known, usual)[:, None])
        near = (self.inverse_factors * least > ROUNDING) & ~covered_by_code(described, NAME)[
            screened
        ]
        if not near.any():
            return Screening()

        ratios = np.where(near, self.inverse_factors, 0.0)
        situation, row = worst_entry(ratios)
        factor = 1 / float(ratios[situation, row])
        member = described.topology.named(screened)[row]
        finding = f"buckles between its ends {how_near(factor)}: the factor is {figure(factor)}"
        sentences = [f"`{member}` {finding}{under(self.titles[situation])}."]
        if (count := near.any(0).sum()) > 1:
            past = (ratios > 1).any(0).sum()
            sentences.append(f"In all, {count} bars are near their Euler loads, and {past} past.")
        if near[:, unknown].any():
            sentences.append(_of_unknown_shapes(limits.buckling is not None))
        else:
            cure = remedy("limits.buckling", limits.buckling, self.combinations[situation])
            sentences.append(cure)
        return Screening({NAME: Caution(factor, " ".join(sentences))})


class RigidBarRisk(Risk[FrameModel]):
    """A rigid bar has no area from which an Euler load could be guessed."""

    force_peaks: tuple[Float[Array | np.ndarray, "2 dofs members stations"], ...]

    def screen(self, described: FrameModel, checks: Mapping[str, Check]) -> Screening:
        tension, compression = np.max(self.force_peaks, axis=(0, -1))[:, NORMAL]
        pressed = compression > _NO_FORCE * np.maximum(tension, compression).max()
        if not (members := described.topology.named(pressed & _rigid_bars(described.geometry))):
            return Screening()
        return Screening(not_screened=[f"buckling of {some(members)}, as a rigid bar has no shape"])


def bar_risks(solved: SolvedFrame) -> list[Risk]:
    """None in a frame without bars."""
    geometry, situations = solved.frame.geometry, solved.first_order
    risks: list[Risk] = []
    if (rows := np.flatnonzero(_screened(geometry))).size:
        risk = BarBucklingRisk(
            titles=tuple(each.title for each in situations),
            combinations=tuple(each.combination for each in situations),
            inverse_factors=euler_buckling(solved, rows, situations).inverse_factors,
        )
        risks.append(risk)
    if _rigid_bars(geometry).any():
        risks.append(RigidBarRisk(force_peaks=tuple(solved.force_peaks)))
    return risks


def _screened(geometry: FrameGeometry) -> MemberMask:
    return of_unknown_shape(geometry) | (judged_alone(geometry) & ~bowing(geometry))


def _rigid_bars(geometry: FrameGeometry) -> MemberMask:
    """Less the cables, which `slack` keeps in tension, and the links, which are not real."""
    rigid = geometry.members_where(lambda section: section.is_rigid() and not section.bends)
    return rigid & ~geometry.cables & ~geometry.links & ~judged_alone(geometry)


def _of_unknown_shapes(is_limited: bool) -> str:
    assumed = "Bars of unknown shape were taken as solid rounds."
    if is_limited:
        return (
            f"{assumed} Give their sections an `inertia_ratio`, so that limits.buckling holds them."
        )
    return f"{assumed} Give their sections an `inertia_ratio`, and set limits.buckling."
