"""The caution `wall_slenderness`: a wall near local buckling, which no limit holds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from rkopt.checks.risks.margins import (
    LOAD_FACTOR,
    ROUNDING,
    USUAL_FACTOR,
    figure,
    under,
    worst_entry,
)
from rkopt.model.limits import Limits
from rkopt.model.risk import Caution, Screening
from rkopt.parameters.units import Number

NAME = "wall_slenderness"

_MOST_OF_CLASS_3 = 0.8
"""No wall of class 3 in EN 1993-1-1 comes nearer to its buckling stress before it yields: that of
a web in bending, with c/t = 124 ε. Beyond it, a part of the wall stops carrying its share."""


class LoadedWalls(NamedTuple):
    """How near the walls of some members come to buckling."""

    members: Sequence[str]
    names: Sequence[Sequence[str]]
    """Of the plates of each member."""
    titles: Sequence[str]
    """Of the cases."""
    combinations: Sequence[str]
    ratios: Float[np.ndarray, "cases plates members"]
    """The stress over the buckling stress."""


def margins_to_yield(
    margin: float, stress: Float[np.ndarray, "cases members"], strengths: Sequence[Number | None]
) -> Float[np.ndarray, "cases 1 members"]:
    """The margin that the loads lack, but no more than takes each member to its strength."""
    strength = np.array([np.inf if each is None else each for each in strengths])
    with np.errstate(divide="ignore"):
        return np.clip(strength / np.abs(stress), 1.0, margin)[:, None]


def screen_walls(
    walls: LoadedWalls, limits: Limits, margins: Float[np.ndarray, "cases 1 members"] | float
) -> Screening:
    """Of any structure. `margins` turn its loads into design loads."""
    limit = limits.wall_buckling
    near = walls.ratios * margins > _MOST_OF_CLASS_3 * ROUNDING
    is_limited = limit is not None
    if is_limited:  # the margin is then the user's, and only a wall that buckles is named
        left_out = np.array([not limits.holds_under(name) for name in walls.combinations])
        near = (walls.ratios > ROUNDING) & left_out[:, None, None]
    if not near.any():
        return Screening()

    case, plate, member = worst = worst_entry(np.where(near, walls.ratios, 0.0))
    ratio = float(walls.ratios[worst])
    wall = f"The {walls.names[member][plate]} of `{walls.members[member]}`"
    finding = f"{wall} is at {figure(ratio)} times its buckling stress{under(walls.titles[case])}."
    usual = f"{USUAL_FACTOR / LOAD_FACTOR:g} on design loads, or {USUAL_FACTOR:g} on working loads"
    cure = f"Set limits.wall_buckling, usually to {usual}."
    if is_limited:
        cure = "List that under limits.combinations, so that limits.wall_buckling holds there."
    return Screening({NAME: Caution(ratio, f"{finding} {cure}")})
