"""What a lone section is screened for. Its forces are design forces."""

from collections.abc import Mapping

import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.risks import strength
from rkopt.model.check import Check
from rkopt.model.risk import Risk, Screening
from rkopt.structures.cross_section.demands import MEMBER, LoadedSection


class SectionStrengthRisk(Risk[LoadedSection]):
    """The stresses in its faces."""

    edge_stress: Float[Array | np.ndarray, "2 demands"]

    def screen(self, described: LoadedSection, checks: Mapping[str, Check]) -> Screening:
        if described.is_covered_by_code(strength.NAME):
            return Screening()
        plain = not described.section.is_reinforced()
        peaks = np.max(self.edge_stress, 0), -np.min(self.edge_stress, 0)
        parts = [
            strength.Stressed(
                side=side,
                members=[MEMBER],
                titles=described.labels(),
                material_name="material",
                material=described.model.material,
                stress=peak[:, None],
                allowed=_allowed(described, side)[:, None],
                plain=plain,
            )
            for side, peak in zip(strength.SIDES, peaks, strict=True)
        ]
        bars = strength.unchecked_bars([] if plain else [f"the {MEMBER}"])
        return Screening.joined([strength.screen_strength(parts, margin=1.0), bars])


def _allowed(loaded: LoadedSection, side: str) -> Float[np.ndarray, " demands"]:
    """The strictest limit on this stress; infinite where there is none."""
    allowed = np.full(len(loaded.demands), np.inf)
    for limit in loaded.limit_sets().values():
        if (stress := getattr(limit, side)) is not None:
            allowed = np.where(loaded.covered_by(limit), np.minimum(allowed, stress), allowed)
    return allowed
