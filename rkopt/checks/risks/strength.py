"""The caution `material_strength`: a stress near or past the strength, that no limit keeps down."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.risks.margins import (
    ROUNDING,
    covered_by_code,
    figure,
    missing_margin,
    under,
    worst_entry,
)
from rkopt.checks.solved import SolvedFrame
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.model import material_key
from rkopt.model.risk import Caution, Risk, Screening
from rkopt.parameters.dimensions import limit_text
from rkopt.parameters.names import some
from rkopt.sections.material import Material

NAME = "material_strength"
SIDES = ("tension", "compression")
"""In the order of the peaks of a stress."""

_ByCase = Float[np.ndarray, "cases members"]


class Stressed(NamedTuple):
    """The tension, or the compression, in some members of one material. Both count as positive."""

    side: str
    members: Sequence[str]
    titles: Sequence[str]
    """Of the cases."""
    material_name: str
    material: Material
    stress: _ByCase
    allowed: _ByCase
    """The strictest limit; infinite where there is none."""
    plain: bool = True
    """False if there may be bars in it that take the tension."""


class _Excess(NamedTuple):
    ratio: float
    finding: str
    cure: str


class FrameStrengthRisk(Risk[FrameModel]):
    """The stresses in the faces of the members of an arch or a frame."""

    titles: tuple[str, ...]
    combinations: tuple[str, ...]
    peaks: tuple[Float[Array | np.ndarray, "2 faces members stations"], ...]
    """Of each situation."""

    @classmethod
    def of(cls, solved: SolvedFrame) -> "FrameStrengthRisk":
        return cls(
            titles=tuple(each.title for each in solved.situations),
            combinations=tuple(each.combination for each in solved.situations),
            peaks=tuple(solved.stress_peaks),
        )

    def screen(self, described: FrameModel, checks: Mapping[str, Check]) -> Screening:
        unjudged = ~covered_by_code(described, NAME)
        reinforced = described.geometry.members_where(lambda section: section.is_reinforced())
        parts = [
            *self._parts(described, unjudged & ~reinforced, plain=True),
            *self._parts(described, unjudged & reinforced, plain=False),
        ]
        found = screen_strength(parts, missing_margin(described.model))
        bars = unchecked_bars(described.topology.named(unjudged & reinforced))
        return Screening.joined([found, bars])

    def _parts(self, described: FrameModel, among: MemberMask, plain: bool) -> Iterator[Stressed]:
        stress = np.max(self.peaks, axis=(2, 4))
        allowed = np.array([allowed_stresses(described, name) for name in self.combinations])
        made_of = np.array(described.geometry.made_of)
        for name, material in described.model.all_materials().items():
            own = among & (made_of == name)
            members = described.topology.named(own)
            for sense, side in enumerate(SIDES if members else ()):
                by_case = stress[:, sense, own], allowed[:, sense, own]
                yield Stressed(side, members, self.titles, name, material, *by_case, plain)


def allowed_stresses(described: FrameModel, combination: str) -> Float[np.ndarray, "2 members"]:
    """The strictest limits on tension and on compression; infinite where there is none."""
    allowed = np.full((len(SIDES), len(described.topology.members)), np.inf)
    for each in described.coverage():
        for sense, side in enumerate(SIDES):
            if side in each.members and each.limit.holds_under(combination):
                stricter = np.minimum(allowed[sense], getattr(each.limit, side))
                allowed[sense] = np.where(each.members[side], stricter, allowed[sense])
    return allowed


def unchecked_bars(members: Sequence[str]) -> Screening:
    """For reinforced members that no code check judges."""
    phrase = f"the stress in the reinforcement of {some(members)}, which needs limits.check"
    return Screening(not_screened=[phrase] if members else [])


def screen_strength(parts: Sequence[Stressed], margin: float) -> Screening:
    """Of any structure. `margin` is the factor that turns its loads into design loads."""
    known = [part for part in parts if part.material.strength is not None]
    unknown = [part for part in parts if part.material.strength is None and _is_unlimited(part)]
    not_screened = [
        f"stress that has no limit, since {material_key(part.material_name)}.strength is not given"
        for part in unknown
    ]
    excesses = [excess for part in known if (excess := _excess(part, margin)) is not None]
    if not excesses:
        return Screening({}, not_screened, [each for part in known for each in _too_lax(part)])
    worst = max(excesses, key=lambda excess: excess.ratio)
    cures = dict.fromkeys(excess.cure for excess in [worst, *excesses])
    return Screening({NAME: Caution(worst.ratio, " ".join([worst.finding, *cures]))}, not_screened)


def _is_unlimited(part: Stressed) -> bool:
    """Whether a member has this stress, and no limit on it in any case."""
    return bool(((part.stress > 0).any(0) & np.isinf(part.allowed).all(0)).any())


def _excess(part: Stressed, margin: float) -> _Excess | None:
    """A limit within the material's `strength` covers it: in concrete, as a nominal tension."""
    strength = float(part.material.stated("strength"))
    covered = part.allowed <= strength * ROUNDING
    capacity, source = strength, "its strength"
    if part.side == "tension" and part.plain:
        capacity, source = part.material.strength_in_tension()
    ratios = np.where(covered, 0.0, part.stress / capacity)

    # Whoever limits a member under one combination has chosen its margin.
    nearness = ratios * np.where(covered.any(0), 1.0, margin)
    if not (nearness > ROUNDING).any():
        return None
    case, member = worst_entry(np.where(nearness > ROUNDING, ratios, 0.0))
    ratio = float(ratios[case, member])
    message = (
        f"`{part.members[member]}` has {limit_text(part.stress[case, member], 'Pa')} of "
        f"{part.side}{under(part.titles[case])}: {figure(ratio)} times {source}, "
        f"{limit_text(capacity, 'Pa')}."
    )
    if ratio <= 1:
        message += " No load has a factor, so that leaves too little margin."
    cure = _remedy(part.side, part.allowed[case, member], bool(covered[:, member].any()))
    if capacity < strength:
        cure += " Or reinforce it, and set limits.check."
    return _Excess(ratio, message, cure)


def _remedy(side: str, allowed: float, limited_elsewhere: bool) -> str:
    if np.isfinite(allowed):
        return f"Lower limits.{side} from {limit_text(allowed, 'Pa')}."
    if limited_elsewhere:
        return f"List it under limits.combinations, so that limits.{side} holds there."
    return f"Set limits.{side}."


def _too_lax(part: Stressed) -> list[str]:
    """A limit above the strength does no harm in this design, but is probably a slip."""
    strength = float(part.material.stated("strength"))
    lax = np.isfinite(part.allowed) & (part.allowed > strength * ROUNDING)
    if not lax.any():
        return []
    limit = limit_text(part.allowed[lax].max(), "Pa")
    key = f"{material_key(part.material_name)}.strength"
    return [f"The limit on {part.side}, {limit}, is above {key}, {limit_text(strength, 'Pa')}."]
