"""Among places in the unit cube: compact groups, an even order, neighbours and interpolation."""

import numpy as np
from jaxtyping import Bool, Float, Int

_Places = Float[np.ndarray, "points swept"]

_NO_GAP_YET = 9
"""A squared distance that few places exceed, so that the true gaps take over from it."""
_SMOOTHING = 1e-8
"""On the spline's diagonal, since neighbours may coincide."""
_SILENCING = 1e12
"""So much smoothing that a neighbour gets no say."""
_SLOPE_DAMPING = 1e-4
"""Holds the slope at zero in a direction that the neighbours do not span, as across a line."""
_LEAST_REACH = 1e-12
"""Spares a division by zero where all neighbours are at the point itself."""


def tiles(places: _Places, count: int) -> list[Int[np.ndarray, " _members"]]:
    """The points in `count` compact groups of nearly equal size, by repeated bisection."""

    def bisect(group: Int[np.ndarray, " group"], count: int) -> list[Int[np.ndarray, " _members"]]:
        if count == 1:
            return [np.sort(group)]
        own = places[group]
        longest_side = np.ptp(own, axis=0).argmax()
        order = group[np.argsort(own[:, longest_side], kind="stable")]
        half = count // 2
        cut = len(order) * half // count
        return bisect(order[:cut], half) + bisect(order[cut:], count - half)

    return bisect(np.arange(len(places)), count)


def spread(
    places: _Places, count: int, taken: Float[np.ndarray, "taken swept"]
) -> Int[np.ndarray, " count"]:
    """Points in an order in which each is the farthest from those before, and from the `taken`.

    With none taken, the first is the farthest from the centre.
    """
    if len(taken):
        gaps = _squared_distances(places, taken).min(1)
    else:
        centre = np.full((1, places.shape[1]), 0.5)
        gaps = _NO_GAP_YET + _squared_distances(places, centre)[:, 0]
    order = np.zeros(count, int)
    for turn in range(count):
        farthest = gaps.argmax()
        order[turn] = farthest
        gaps = np.minimum(gaps, ((places - places[farthest]) ** 2).sum(1))
        gaps[farthest] = -1  # below the gap of a point that coincides with it
    return order


def neighbours(
    places: _Places, known: Float[np.ndarray, "known swept"]
) -> Int[np.ndarray, "points near"]:
    """Enough of the nearest known points to interpolate between, nearest first.

    If too few are known, the farthest is repeated.
    """
    wanted = 4 * places.shape[1] + 2  # two on either side along each axis, and two to spare
    count = min(len(known), wanted)
    squares = _squared_distances(places, known)
    near = np.argpartition(squares, count - 1, axis=1)[:, :count]
    nearest_first = np.take_along_axis(squares, near, 1).argsort(1)
    return np.take_along_axis(near, nearest_first, 1)[:, np.arange(wanted).clip(max=count - 1)]


def weights(
    offsets: Float[np.ndarray, "points near swept"], used: Bool[np.ndarray, "points near"]
) -> Float[np.ndarray, "points near"]:
    """To interpolate from the `used` neighbours, which stand at these offsets from each point.

    They are those of Duchon's cubic spline, which serves grids and samples alike. With x_i the
    offsets, Φ_ij = |x_i - x_j|³ and the rows of P being (1, x_i), the weights w solve

        Φ·w + P·a = |x|³   and   Pᵀ·w = (1, 0, …, 0),

    so they reproduce any linear function.
    """
    points, near, swept = offsets.shape
    reach = np.abs(offsets).max((1, 2), keepdims=True)
    offsets = offsets / (reach + _LEAST_REACH)
    size = near + 1 + swept

    system = np.zeros((points, size, size))
    distances = np.linalg.norm(offsets[:, :, None] - offsets[:, None], axis=3)
    system[:, :near, :near] = distances**3
    system[:, :near, near] = 1
    system[:, :near, near + 1 :] = offsets
    system[:, near:, :near] = system[:, :near, near:].swapaxes(1, 2)

    diagonal = np.zeros((points, size))
    diagonal[:, :near] = np.where(used, _SMOOTHING, _SILENCING)
    diagonal[:, near + 1 :] = -_SLOPE_DAMPING
    system += diagonal[:, None] * np.eye(size)

    rhs = np.zeros((points, size))
    rhs[:, :near] = np.linalg.norm(offsets, axis=2) ** 3
    rhs[:, near] = 1
    return np.linalg.solve(system, rhs[..., None])[:, :near, 0]


def _squared_distances(
    first: Float[np.ndarray, "first swept"], second: Float[np.ndarray, "second swept"]
) -> Float[np.ndarray, "first second"]:
    """Axis by axis, which needs no array larger than the result."""
    squares = np.zeros((len(first), len(second)))
    for axis in range(first.shape[1]):
        squares += (first[:, axis, None] - second[:, axis]) ** 2
    return squares
