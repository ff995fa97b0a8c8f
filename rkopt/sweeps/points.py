"""The points of a sweep: where they are, in what order to solve them, and which are neighbours."""

import warnings
from math import prod
from typing import Any

import numpy as np
from jaxtyping import Bool, Float, Int

from rkopt.model.model import Model
from rkopt.parameters.choices import Swept, find, substitute
from rkopt.parameters.packing import pack
from rkopt.parameters.record import InputError

Places = Float[np.ndarray, "points swept"]
"""In the unit cube."""
Indices = Int[np.ndarray, " points"]


class Points:
    """A grid of all swept numbers, or a Sobol sample within their ranges."""

    def __init__(self, model: Model, sample: int | None, seed: int) -> None:
        axes = {key: np.asarray(swept.values, float) for key, swept in find(model, Swept).items()}
        if not axes:
            raise InputError("", "nothing is swept: call `optimise`, or make a number `Swept`")
        self.keys = tuple(axes)
        self.shape = tuple(map(len, axes.values())) if sample is None else (sample,)
        self.count = prod(self.shape)
        low, high = np.array([(values.min(), values.max()) for values in axes.values()]).T
        if sample is None:
            grid = np.meshgrid(*axes.values(), indexing="ij", copy=False)
            self.values = np.stack(grid, axis=-1).reshape(self.count, -1)
        else:
            self.values = low + (high - low) * _sobol(len(axes), sample, seed)
        self.layout, self._numbers = pack(substitute(model, Swept, lambda *_: np.nan))

        # Designs follow powers of their spans and stresses, which logarithms make straight.
        places = np.log(self.values, where=low > 0, out=self.values.copy())
        extent = np.ptp(places, axis=0)
        self.places: Places = (places - places.min(0)) / np.where(extent > 0, extent, 1)

    def numbers(self, indices: Indices) -> Float[np.ndarray, "points numbers"]:
        numbers = np.tile(self._numbers, (len(indices), 1))
        numbers[:, np.isnan(self._numbers)] = self.values[indices]
        return numbers


def tiles(places: Places, count: int, indices: Any = None) -> list[Indices]:
    """The points in `count` compact groups of nearly equal size."""
    indices = np.arange(len(places)) if indices is None else indices
    if count == 1:
        return [np.sort(indices)]
    own, half = places[indices], count // 2
    order = indices[np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")]
    cut = len(order) * half // count
    return tiles(places, half, order[:cut]) + tiles(places, count - half, order[cut:])


def spread(places: Places, count: int, taken: Places) -> Indices:
    """Points in an order in which each is the farthest from those before, and from the `taken`."""
    gaps = _squares(places, taken).min(1) if len(taken) else 9 + _squares(places, 0.5)[:, 0]
    order = np.zeros(count, int)
    for k in range(count):
        order[k] = gaps.argmax()
        gaps = np.minimum(gaps, ((places - places[order[k]]) ** 2).sum(1))
        gaps[order[k]] = -1
    return order


def neighbours(places: Places, known: Places) -> Int[np.ndarray, "points near"]:
    """Enough of the nearest known points to interpolate between, nearest first."""
    count, squares = min(len(known), 4 * places.shape[1] + 2), _squares(places, known)
    near = np.argpartition(squares, count - 1, axis=1)[:, :count]
    return np.take_along_axis(near, np.take_along_axis(squares, near, 1).argsort(1), 1)


def weights(
    offsets: Float[np.ndarray, "points near swept"], used: Bool[np.ndarray, "points near"]
) -> Float[np.ndarray, "points near"]:
    """To interpolate from the `used` neighbours, which stand at these offsets from each point.

    They are those of Duchon's cubic spline, which serves grids and samples alike.
    """
    points, count, size = offsets.shape
    offsets = offsets / (np.abs(offsets).max((1, 2), keepdims=True) + 1e-12)
    system = np.zeros((points, count + size + 1, count + size + 1))
    system[:, :count, :count] = np.linalg.norm(offsets[:, :, None] - offsets[:, None], axis=3) ** 3
    system[:, :count, count], system[:, :count, count + 1 :] = 1, offsets
    system[:, count:, :count] = system[:, :count, count:].swapaxes(1, 2)
    # Neighbours may coincide or lie in one line. One that is not used gets no say.
    slack = np.hstack([np.where(used, 1e-8, 1e12), np.tile([0] + [-1e-4] * size, (points, 1))])
    system += slack[:, None] * np.eye(count + size + 1)
    right = np.zeros(system.shape[:2])
    right[:, :count], right[:, count] = np.linalg.norm(offsets, axis=2) ** 3, 1
    return np.linalg.solve(system, right[..., None])[:, :count, 0]


def _squares(first: Places, second: Any) -> Float[np.ndarray, "first second"]:
    """Of the distances."""
    second = np.broadcast_to(second, np.shape(second) or (1, first.shape[1]))
    return sum((a[:, None] - b) ** 2 for a, b in zip(first.T, second.T, strict=True))  # type: ignore[return-value]


def _sobol(size: int, count: int, seed: int) -> Places:
    from scipy.stats import qmc

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # best at powers of 2
        return qmc.Sobol(size, rng=seed).random(count)
