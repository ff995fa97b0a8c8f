"""The picture of a cross-section, as plain data.

A point is (across, level), in m: across from the vertical through the centroid, and down from the
top face.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from jaxtyping import Float

Corners: TypeAlias = Float[np.ndarray, "_corners 2"]
"""Points in order, round a closed figure or along a line."""


class BarLayer(NamedTuple):
    """One layer of reinforcement, which is drawn as a strip."""

    area: float
    level: float
    length: float
    """Of the strip."""
    section_width: float
    """Of the outline at this face."""


class Polygon(NamedTuple):
    """A section's outline, and whatever is drawn inside it."""

    outline: Corners
    holes: tuple[Corners, ...] = ()
    joints: tuple[Corners, ...] = ()
    """The lines along which separate pieces meet."""
    bars: tuple[BarLayer, ...] = ()
    stirrups: float | None = None
    """Their area per length of the member."""


def stacked_corners(
    widths: Float[np.ndarray, " rectangles"],
    thicknesses: Float[np.ndarray, " rectangles"],
    top: float = 0.0,
) -> Corners:
    """Round rectangles that are centred one under another, from the level `top` down."""
    edges = top + np.append(0, thicknesses.cumsum())
    right_side = np.column_stack([widths.repeat(2) / 2, edges.repeat(2)[1:-1]])
    left_side = right_side[::-1] * [-1, 1]
    return np.vstack([right_side, left_side])
