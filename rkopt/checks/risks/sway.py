"""A warning for the stresses from loads across the plane, which second order would raise.

With μ as 1 over the lateral buckling factor, it adds about μ / (1 - μ) of the stress from the
lateral moment. That is exact if the sway has the shape of the buckling mode, after Timoshenko.
"""

from collections.abc import Mapping

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.risks.margins import ROUNDING, figure, under, worst_entry
from rkopt.checks.risks.strength import allowed_stresses
from rkopt.checks.solved import SolvedFrame
from rkopt.mechanics.frames.dofs import LATERAL_MOMENT
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.risk import Risk, Screening

_NEGLIGIBLE_GROWTH = 0.05
"""Of the limit: half of what EN 1992-1-1, 5.8.2(6), lets one ignore in the plane."""


class SwayRisk(Risk[FrameModel]):
    """Of the situations in which the lateral buckling factor is limited, and so is known."""

    titles: tuple[str, ...]
    combinations: tuple[str, ...]
    inverse_factors: Float[Array | np.ndarray, " situations"]
    peaks: Float[Array | np.ndarray, "situations 2 members stations"]
    """The greatest tension and the greatest compression."""
    lateral: Float[Array | np.ndarray, "situations members stations"]
    """The greatest stress from the lateral moment alone."""

    @classmethod
    def of(cls, solved: SolvedFrame) -> list[Risk]:
        """None unless a load acts across the plane and its lateral buckling is limited."""
        weights = solved.edge_stresses.across
        if weights is None or solved.model.limits.lateral_buckling is None:
            return []
        per_moment = weights[LATERAL_MOMENT].max(0)
        places = {(s.envelope, s.combination): place for place, s in enumerate(solved.situations)}
        tried = [each for found in solved.lateral_bifurcations for each in found.tried()]
        peaks = []
        lateral = []
        for (envelope, combination, factors), _, _ in tried:
            assert envelope.across is not None
            moments = envelope.across.effects.forces[LATERAL_MOMENT]
            lateral.append(jnp.abs(envelope.bounds_of_cases(moments, factors)).max(0) * per_moment)
            peaks.append(solved.stress_peaks[places[envelope, combination]].max(1))
        risk = cls(
            titles=tuple(situation.title for situation, _, _ in tried),
            combinations=tuple(situation.combination for situation, _, _ in tried),
            inverse_factors=jnp.stack([ratios.max() for _, _, ratios in tried]),
            peaks=jnp.stack(peaks),
            lateral=jnp.stack(lateral),
        )
        return [risk]

    def screen(self, described: FrameModel, checks: Mapping[str, Check]) -> Screening:
        nearness = np.asarray(self.inverse_factors)
        if not (nearness < 1).all():  # it buckles, and its factor says so
            return Screening()
        allowed = np.array([allowed_stresses(described, name) for name in self.combinations])
        # In a member's greater limit, as a small limit on tension would make much of little.
        scale = np.where(np.isinf(allowed), 0.0, allowed).max(1, keepdims=True)
        scale = np.where(scale > 0, scale, 1.0)[..., None]
        first = 1 + (np.asarray(self.peaks) - allowed[..., None]) / scale
        added = np.einsum("k,kms->kms", nearness / (1 - nearness), self.lateral)[:, None] / scale
        second = np.where(added > _NEGLIGIBLE_GROWTH, first + added, 0.0)
        worst = worst_entry(second)
        if second[worst] <= ROUNDING:
            return Screening()
        situation, _, member, _ = worst
        warning = (
            "At second order across the plane, the utilisation of "
            f"`{described.topology.members[member]}`{under(self.titles[situation])} would rise "
            f"from {first[worst]:.2f} to about {second[worst]:.2f}, since the lateral buckling "
            f"factor is only {figure(1 / nearness[situation])}. Allow for it in the loads across "
            "the plane, or raise limits.lateral_buckling."
        )
        return Screening(warnings=[warning])
