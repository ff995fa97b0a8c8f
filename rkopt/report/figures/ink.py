"""Where a panel already has ink, so that labels can keep clear of lines and of each other."""

import numpy as np
from jaxtyping import Float

from rkopt.report.vectors import Vector, norm

_CELL = 0.025
"""In inches: the grain of the map."""
_MOST_CELLS = 500
"""Along one straight piece. A longer one runs far off the paper."""


class InkMap:
    """A grid of cells over one panel. All is in inches from the panel's lower left corner."""

    def __init__(self, size: Vector) -> None:
        self._size = size
        self._inked = np.zeros((size / _CELL).astype(int) + 1, bool)

    def add_lines(self, lines: Float[np.ndarray, "*lines points 2"]) -> None:
        """Mark the cells under these polylines, by stepping along each piece a cell at a time."""
        cells = lines / _CELL
        starts = cells[..., :-1, :].reshape(-1, 2)
        pieces = np.diff(cells, axis=-2).reshape(-1, 2)
        counts = np.nan_to_num(norm(pieces)).clip(0, _MOST_CELLS).astype(int) + 2

        piece = np.repeat(np.arange(len(counts)), counts)
        earlier_steps = counts.cumsum() - counts
        shares = (np.arange(len(piece)) - earlier_steps[piece]) / (counts[piece] - 1)
        points = starts[piece] + shares[:, None] * pieces[piece]

        inside = ((points >= 0) & (points < self._inked.shape)).all(1)
        x, y = points[inside].astype(int).T
        self._inked[x, y] = True

    def claim(self, centre: Vector, half_size: Vector) -> bool:
        """Mark a rectangle, if it lies on the panel and is blank. False if it does not."""
        if (centre < half_size).any() or (centre + half_size > self._size).any():
            return False
        left, bottom = ((centre - half_size) / _CELL).astype(int)
        right, top = ((centre + half_size) / _CELL).astype(int)
        cells = self._inked[left : right + 1, bottom : top + 1]
        if cells.any():
            return False
        cells[:] = True
        return True
