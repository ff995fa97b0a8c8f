"""The caution `buckling`: a low factor of linear buckling that `limits.buckling` does not hold."""

from collections.abc import Mapping

import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.risks.margins import (
    LOAD_FACTOR,
    ROUNDING,
    USUAL_FACTOR,
    bears_on_safety,
    covered_by_code,
    figure,
    under,
)
from rkopt.checks.solved import SolvedFrame
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.limits import Limits
from rkopt.model.risk import Caution, Risk, Screening
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number

NAME = "buckling"


class WeakestMode(Record):
    """How one situation buckles, in a mode whose largest movement is 1 m."""

    title: str
    combination: str
    inverse_factor: Float[Array | np.ndarray, ""]
    rotation: Float[Array | np.ndarray, "members gauss"]
    compression: Float[Array | np.ndarray, "members gauss"]
    """Times the length that each point stands for."""

    def driving_member(self) -> int:
        """The one whose compression does the most work in the mode. Not for `jit`."""
        return int((self.compression * self.rotation**2).sum(-1).argmax())

    def half_wave(self) -> float:
        """In m: that of the sine which has the mode's height and that member's steepest slope."""
        return float(np.pi / np.abs(self.rotation[self.driving_member()]).max())


class FrameBucklingRisk(Risk[FrameModel]):
    """In the plane of an arch or a frame."""

    modes: tuple[WeakestMode, ...]

    @classmethod
    def of(cls, solved: SolvedFrame) -> "FrameBucklingRisk":
        places = screened_situations(solved)
        return cls(modes=tuple(weakest_mode(solved, place) for place in places))

    def screen(self, described: FrameModel, checks: Mapping[str, Check]) -> Screening:
        covered = covered_by_code(described, NAME)
        for mode in sorted(self.modes, key=lambda mode: -float(mode.inverse_factor)):
            if covered[mode.driving_member()]:
                continue
            member = described.topology.members[mode.driving_member()]
            place = f"in its plane{under(mode.title)}, most of all in `{member}`"
            found = screen_buckling(
                mode.inverse_factor, place, described.model.limits, mode.combination
            )
            if found.cautions:
                return found
        return Screening()


def screened_situations(solved: SolvedFrame) -> list[int]:
    """Their places. Each costs an eigenproblem, unless the buckling factor needs it anyway."""
    limits = solved.model.limits
    return [
        place
        for place, (_, combination, _) in enumerate(solved.first_order)
        if limits.buckling is None
        or limits.holds_under(combination)
        or bears_on_safety(limits, combination)
    ]


def weakest_mode(solved: SolvedFrame, situation: int) -> WeakestMode:
    """Under the worst loading of the situation in this place."""
    found = solved.bifurcations[situation]
    members = found.basis.members
    worst = found.inverse_factors.argmax()
    return WeakestMode(
        title=found.situation.title,
        combination=found.situation.combination,
        inverse_factor=found.inverse_factors[worst],
        rotation=members.at_gauss(found.basis.along(solved.first_modes[situation].rotations)),
        compression=found.compression[worst] * members.at_gauss(members.ds),
    )


def least_factor(limit: Number | None, holds: bool) -> float:
    """Below this a buckling factor gets a caution, given its limit and whether that holds here.

    A combination that a limit leaves out may be that limit's loads with their partial factors, so
    it may be lower by as much.
    """
    if limit is None:
        return USUAL_FACTOR
    return 0.0 if holds else max(min(float(limit), USUAL_FACTOR) / LOAD_FACTOR, 1.0)


def remedy(key: str, limit: Number | None, combination: str) -> str:
    """What would bring a buckling factor under the limit of this key."""
    if limit is None:
        return f"Set {key}, usually to {USUAL_FACTOR:g}."
    return f"List `{combination}` under limits.combinations, so that {key} holds there."


def how_near(factor: float) -> str:
    return "before its loads are reached" if factor < 1 else "with little to spare"


def screen_buckling(
    inverse_factor: Number, place: str, limits: Limits, combination: str = ""
) -> Screening:
    """Of any structure. `place` says in words where it buckles."""
    least = least_factor(limits.buckling, limits.holds_under(combination))
    if not inverse_factor * least > ROUNDING:
        return Screening()
    factor = 1 / float(inverse_factor)
    message = f"It buckles {how_near(factor)}: the factor is {figure(factor)} {place}."
    cure = remedy("limits.buckling", limits.buckling, combination)
    return Screening({NAME: Caution(factor, f"{message} {cure}")})
