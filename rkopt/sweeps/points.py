"""The points of a sweep: a grid of its swept numbers, or a sample of them."""

import warnings
from math import prod

import numpy as np
from jaxtyping import Float, Int

from rkopt.model.model import Model
from rkopt.parameters.choices import Swept, find, substitute
from rkopt.parameters.packing import pack
from rkopt.parameters.record import InputError
from rkopt.search.room import with_room

PointIndices = Int[np.ndarray, " chosen"]
"""Some of the points of a sweep, by their rows in its table."""


class SweepPoints:
    """A grid of all swept numbers, or a Sobol sample within their ranges."""

    def __init__(self, model: Model, sample: int | None, seed: int) -> None:
        swept = find(model, Swept)
        if not swept:
            raise InputError("", "nothing is swept: call `optimise`, or make a number `Swept`")
        axes = [np.asarray(number.values, float) for number in swept.values()]
        low = np.array([axis.min() for axis in axes])
        high = np.array([axis.max() for axis in axes])

        self.keys = tuple(swept)
        self.shape = tuple(map(len, axes)) if sample is None else (sample,)
        self.count = prod(self.shape)
        if sample is None:
            grid = np.meshgrid(*axes, indexing="ij", copy=False)
            self.values = np.stack(grid, axis=-1).reshape(self.count, -1)
        else:
            self.values = low + (high - low) * _sobol(len(axes), sample, seed)
        self.places = _in_unit_cube(self.values, low)
        """Where distances between the points are measured."""

        self.layout, given = pack(substitute(with_room(model), Swept, lambda *_: np.nan))
        self._given = np.asarray(given)
        """The model's numbers, with NaN for each that is swept."""

    def numbers(self, indices: PointIndices) -> Float[np.ndarray, "chosen numbers"]:
        """All the numbers of the model at each of these points."""
        numbers = np.tile(self._given, (len(indices), 1))
        numbers[:, np.isnan(self._given)] = self.values[indices]
        return numbers


def _in_unit_cube(
    values: Float[np.ndarray, "points swept"], low: Float[np.ndarray, " swept"]
) -> Float[np.ndarray, "points swept"]:
    # Designs follow powers of their spans and stresses, which logarithms make straight.
    places = np.log(values, where=low > 0, out=values.copy())
    extent = np.ptp(places, axis=0)
    return (places - places.min(0)) / np.where(extent > 0, extent, 1)


def _sobol(dimensions: int, count: int, seed: int) -> Float[np.ndarray, "points swept"]:
    from scipy.stats import qmc

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # best at powers of 2
        return qmc.Sobol(dimensions, rng=seed).random(count)
