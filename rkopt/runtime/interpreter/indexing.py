"""The primitives that read or write at places which are themselves arrays.

Each is a matter of windows that start at given indices. The windows are first turned into
positions in the flattened operand. Mostly the indices are constants, and then so are those.
"""

from collections.abc import Sequence
from enum import Enum, auto
from functools import partial
from math import prod
from typing import NamedTuple

import numpy as np

from rkopt.runtime.interpreter.elementwise import converted, entrywise
from rkopt.runtime.interpreter.graph import Graph, Kernel, Node, Shape, given
from rkopt.runtime.interpreter.rules import RULES, Wanted, rule
from rkopt.runtime.interpreter.views import View, constant, reshaped, spread

_OUTSIDE = -1
"""The position of every entry of a window that does not fit. It points at a spare last entry."""


class _Axes(NamedTuple):
    """The dimension numbers of XLA's gather. Those of its scatter mean the same, in this order."""

    offset_dims: Shape
    collapsed_slice_dims: Shape
    start_index_map: Shape
    operand_batching_dims: Shape = ()
    start_indices_batching_dims: Shape = ()


class _Mode(Enum):
    """What becomes of a window that does not fit. JAX's own modes have these names."""

    CLIP = auto()
    FILL_OR_DROP = auto()


class _Windows(NamedTuple):
    operand: Shape
    sizes: Shape
    """Of a window, along each axis of the operand."""
    axes: _Axes
    shape: Shape
    """Of all the windows together."""
    clipped: bool
    """Whether a window that does not fit is moved until it does."""

    def positions(self, graph: Graph, indices: View) -> Node:
        return graph.call(self.shape, [spread(graph, indices)], _Windows.kernel, self)

    def kernel(self) -> Kernel:
        strides = np.array([prod(self.operand[axis + 1 :]) for axis in range(len(self.operand))])
        indexed = list(self.axes.start_index_map)
        last_starts = np.subtract(self.operand, self.sizes, dtype=int)[indexed]
        in_window = self.axes.offset_dims
        of_starts = [1 if axis in in_window else size for axis, size in enumerate(self.shape)]
        return partial(
            _positions,
            strides[indexed].astype(int),
            last_starts,
            self._offsets(strides),
            (-1, *of_starts),
            self.clipped,
        )

    def _offsets(self, strides: Sequence[int] | np.ndarray) -> np.ndarray:
        """The positions if every index were zero."""
        axes = self.axes
        absent = (*axes.collapsed_slice_dims, *axes.operand_batching_dims)
        in_window = [axis for axis in range(len(self.operand)) if axis not in absent]
        of_indices = [axis for axis in range(len(self.shape)) if axis not in axes.offset_dims]
        batched = [of_indices[axis] for axis in axes.start_indices_batching_dims]
        own_axes = (*axes.offset_dims, *batched)
        operand_axes = (*in_window, *axes.operand_batching_dims)

        counts = np.indices(self.shape, sparse=True)
        offsets = np.zeros(self.shape, int)
        for own, of_operand in zip(own_axes, operand_axes, strict=True):
            offsets += counts[own] * strides[of_operand]
        return offsets


def _positions(
    strides: np.ndarray,
    last_starts: np.ndarray,
    offsets: np.ndarray,
    shape_of_starts: Shape,
    clipped: bool,
    indices: np.ndarray,
) -> np.ndarray:
    starts = np.minimum(np.maximum(indices, 0), last_starts)
    positions = (starts @ strides).reshape(shape_of_starts) + offsets
    if clipped:
        return positions
    fits = (starts == indices).all(-1).reshape(shape_of_starts)
    return np.where(fits, positions, _OUTSIDE)


@rule("gather")
def _gather(
    wanted: Wanted,
    operand: View,
    indices: View,
    *,
    dimension_numbers: Sequence[Shape],
    slice_sizes: Shape,
    mode: Enum,
    fill_value: float | None = None,
) -> View:
    graph, shape, dtype = wanted
    fills = mode.name == _Mode.FILL_OR_DROP.name
    windows = _Windows(
        operand.shape, slice_sizes, _Axes(*dimension_numbers), shape, clipped=not fills
    )
    positions = windows.positions(graph, indices)
    flat = reshaped(graph, spread(graph, operand), (prod(operand.shape),))
    taken = View.of(graph.call(shape, [flat, positions], given, _take), dtype)
    if not fills:
        return taken
    outside = constant(graph, np.array(_OUTSIDE))
    missing = entrywise(np.equal, wanted, View.of(positions, np.dtype(int)), outside)
    return entrywise(np.where, wanted, missing, constant(graph, np.array(fill_value, dtype)), taken)


def _take(flat: np.ndarray, positions: np.ndarray) -> np.ndarray:
    if len(positions) == 1:
        return flat.take(positions[0], axis=1)
    return flat.take(_in_lanes(positions, flat))


def _in_lanes(positions: np.ndarray, flat: np.ndarray) -> np.ndarray:
    """As positions among all the lanes of a flat array."""
    lanes, size = flat.shape
    return positions + size * np.arange(lanes).reshape(-1, *[1] * (positions.ndim - 1))


def _scatter(
    operation: np.ufunc | None,
    wanted: Wanted,
    operand: View,
    indices: View,
    updates: View,
    *,
    dimension_numbers: Sequence[Shape],
    mode: Enum,
) -> View:
    if not prod(updates.shape):
        return operand
    graph, shape, dtype = wanted
    axes = _Axes(*dimension_numbers)
    absent = (*axes.collapsed_slice_dims, *axes.operand_batching_dims)
    window = iter(updates.shape[axis] for axis in axes.offset_dims)
    sizes = tuple(1 if axis in absent else next(window) for axis in range(len(shape)))
    windows = _Windows(shape, sizes, axes, updates.shape, mode.name == _Mode.CLIP.name)
    flat = reshaped(graph, spread(graph, operand), (prod(shape),))
    arguments = flat, windows.positions(graph, indices), spread(graph, updates)
    written = graph.call(flat.shape, arguments, partial, _write, operation)
    return View.of(reshaped(graph, written, shape), dtype)


def _write(
    operation: np.ufunc | None, flat: np.ndarray, positions: np.ndarray, updates: np.ndarray
) -> np.ndarray:
    lanes = max(len(flat), len(positions), len(updates))
    written = np.zeros((lanes, flat.shape[1] + 1), flat.dtype)
    written[:, :-1] = flat
    places = _in_lanes(positions, written).ravel()
    if len(updates) < lanes:
        updates = updates.repeat(lanes, axis=0)
    if operation is None:
        written.ravel()[places] = updates.ravel()
    else:
        operation.at(written.ravel(), places, updates.ravel())
    return written[:, :-1]


RULES["scatter-add"] = partial(_scatter, np.add)
RULES["scatter-sub"] = partial(_scatter, np.subtract)
RULES["scatter-mul"] = partial(_scatter, np.multiply)
RULES["scatter-min"] = partial(_scatter, np.minimum)
RULES["scatter-max"] = partial(_scatter, np.maximum)
RULES["scatter"] = partial(_scatter, None)


@rule("dynamic_slice")
def _dynamic_slice(wanted: Wanted, operand: View, *starts: View, slice_sizes: Shape) -> View:
    if not starts:
        return operand
    every = tuple(range(len(starts)))
    return _gather(
        wanted,
        operand,
        _as_indices(wanted, starts),
        dimension_numbers=_Axes(every, (), every),
        slice_sizes=slice_sizes,
        mode=_Mode.CLIP,
    )


@rule("dynamic_update_slice")
def _dynamic_update(wanted: Wanted, operand: View, update: View, *starts: View) -> View:
    if not starts:
        return update
    every = tuple(range(len(starts)))
    axes = _Axes(every, (), every)
    indices = _as_indices(wanted, starts)
    mode = _Mode.CLIP
    return _scatter(None, wanted, operand, indices, update, dimension_numbers=axes, mode=mode)


def _as_indices(wanted: Wanted, starts: Sequence[View]) -> View:
    whole = np.dtype(int)
    entries = [converted(wanted, start, whole).broadcast((1,), ()) for start in starts]
    joined = RULES["concatenate"](
        Wanted(wanted.graph, (len(starts),), whole), *entries, dimension=0
    )
    assert isinstance(joined, View)
    return joined
