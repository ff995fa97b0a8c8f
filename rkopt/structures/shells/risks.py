"""What a shell is screened for: buckling, and the strength of the shell and of its ribs."""

from collections.abc import Iterator, Mapping

import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.risks.buckling import screen_buckling
from rkopt.checks.risks.margins import missing_margin, worst_entry
from rkopt.checks.risks.strength import SIDES, Stressed, screen_strength
from rkopt.model.check import Check
from rkopt.model.model import Model
from rkopt.model.risk import Risk, Screening
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number


class ShellBucklingRisk(Risk[Model]):
    """Local buckling under the membrane forces."""

    members: tuple[str, ...]
    inverse_factors: Float[Array | np.ndarray, "*leading members stations"]
    x: Number
    y: Number

    def screen(self, described: Model, checks: Mapping[str, Check]) -> Screening:
        ratios, x, y = np.broadcast_arrays(self.inverse_factors, self.x, self.y)
        worst = worst_entry(ratios)
        place = f"in `{self.members[worst[-2]]}`, at x = {x[worst]:z.2f} m, y = {y[worst]:z.2f} m"
        return screen_buckling(ratios[worst], place, described.limits)


class StressedPart(Record):
    """The shell or one of its ribs, with the limits on its stresses."""

    name: str
    material: str
    least: Float[Array | np.ndarray, "*_entries"]
    greatest: Float[Array | np.ndarray, "*_entries"]
    tension: Number | None
    compression: Number | None

    def sides(self, model: Model) -> Iterator[Stressed]:
        """A concrete shell is taken to be reinforced, as its caveats say."""
        material = model.all_materials()[self.material]
        peaks = np.max(self.greatest), -np.min(self.least)
        for side, peak, limit in zip(SIDES, peaks, (self.tension, self.compression), strict=True):
            stress, allowed = np.reshape([peak, np.inf if limit is None else limit], (2, 1, 1))
            yield Stressed(side, [self.name], [""], self.material, material, stress, allowed, False)


class ShellStrengthRisk(Risk[Model]):
    """The principal stresses of the shell, and the stresses of its ribs."""

    parts: tuple[StressedPart, ...]

    def screen(self, described: Model, checks: Mapping[str, Check]) -> Screening:
        stressed = [side for part in self.parts for side in part.sides(described)]
        return screen_strength(stressed, missing_margin(described))
