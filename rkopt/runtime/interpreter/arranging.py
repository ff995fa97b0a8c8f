"""The primitives that move entries to places which are known beforehand."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from rkopt.runtime.interpreter.graph import Shape
from rkopt.runtime.interpreter.rules import Wanted, rule
from rkopt.runtime.interpreter.views import View, assembled, compact, constant, reshaped, spread


@rule("stop_gradient", "copy", "copy_p")
def _same(_: Wanted, operand: View) -> View:
    return operand


@rule("iota")
def _iota(wanted: Wanted, *, dimension: int, shape: Shape, dtype: np.dtype) -> View:
    counting = constant(wanted.graph, np.arange(shape[dimension], dtype=dtype))
    return counting.broadcast(shape, [dimension])


@rule("broadcast_in_dim")
def _broadcast(_: Wanted, operand: View, *, shape: Shape, broadcast_dimensions: Shape) -> View:
    return operand.broadcast(shape, broadcast_dimensions)


@rule("transpose")
def _transpose(_: Wanted, operand: View, *, permutation: Shape) -> View:
    return operand.with_axes(permutation)


@rule("squeeze")
def _squeeze(_: Wanted, operand: View, *, dimensions: Shape) -> View:
    return operand.with_axes(axis for axis in range(len(operand.shape)) if axis not in dimensions)


@rule("slice")
def _slice(
    wanted: Wanted,
    operand: View,
    *,
    start_indices: Shape,
    limit_indices: Shape,
    strides: Shape | None,
) -> View:
    for axis, size in enumerate(wanted.shape):
        if size != operand.shape[axis]:
            stride = strides[axis] if strides else 1
            operand = operand.sliced(axis, slice(start_indices[axis], limit_indices[axis], stride))
    return operand


@rule("rev")
def _reverse(_: Wanted, operand: View, *, dimensions: Shape) -> View:
    for axis in dimensions:
        operand = operand.sliced(axis, slice(None, None, -1))
    return operand


@rule("split")
def _split(_: Wanted, operand: View, *, sizes: Shape, axis: int) -> list[View]:
    ends = zip(sizes, accumulate(sizes), strict=True)
    return [operand.sliced(axis, slice(end - size, end)) for size, end in ends]


@rule("unstack")
def _unstack(wanted: Wanted, operand: View, *, axis: int) -> list[View]:
    layers = _split(wanted, operand, sizes=(1,) * operand.shape[axis], axis=axis)
    return [_squeeze(wanted, layer, dimensions=(axis,)) for layer in layers]


@rule("reshape")
def _reshape(wanted: Wanted, operand: View, *, new_sizes: Shape, dimensions: Shape | None) -> View:
    if dimensions is not None:
        operand = operand.with_axes(dimensions)
    operand = operand.with_axes(_long_axes(operand.shape))
    places = _long_axes(new_sizes)
    if operand.shape == tuple(new_sizes[place] for place in places):
        return operand.broadcast(new_sizes, places)
    return View.of(reshaped(wanted.graph, spread(wanted.graph, operand), new_sizes), wanted.dtype)


@rule("concatenate")
def _concatenate(wanted: Wanted, *operands: View, dimension: int) -> View:
    parts = [operand for operand in operands if operand.shape[dimension]]
    if len(parts) == 1:
        return parts[0]
    nodes = [compact(wanted.graph, part) for part in parts]
    shape = [max(sizes) for sizes in zip(*(node.shape for node in nodes), strict=True)]
    shape[dimension] = wanted.shape[dimension]
    before = tuple(map(range, shape[:dimension]))
    sizes = [part.shape[dimension] for part in parts]
    ends = zip(sizes, accumulate(sizes), strict=True)
    regions = [(*before, range(end - size, end)) for size, end in ends]
    placed = list(zip(regions, nodes, strict=True))
    whole = assembled(wanted.graph, tuple(shape), wanted.dtype, placed)
    return View.of(whole, wanted.dtype, wanted.shape)


@rule("stack")
def _stack(wanted: Wanted, *operands: View, axis: int) -> View:
    shape = (*wanted.shape[:axis], 1, *wanted.shape[axis + 1 :])
    places = [place for place in range(len(shape)) if place != axis]
    layers = [operand.broadcast(shape, places) for operand in operands]
    return _concatenate(wanted, *layers, dimension=axis)


@rule("pad")
def _pad(
    wanted: Wanted, operand: View, padding: View, *, padding_config: Sequence[tuple[int, int, int]]
) -> View:
    """On a larger array first, since padding that is negative cuts entries off."""
    shape = []
    region = []
    for size, (low, high, between) in zip(operand.shape, padding_config, strict=True):
        end = max(low, 0) + size + max(size - 1, 0) * between
        region.append(range(max(low, 0), end, between + 1))
        shape.append(end + max(high, 0))
    graph = wanted.graph
    background = compact(graph, padding.broadcast(tuple(shape), ()))
    parts = [((), background), (tuple(region), compact(graph, operand))]
    padded = View.of(assembled(graph, tuple(shape), wanted.dtype, parts), wanted.dtype)
    for axis, (low, _, _) in enumerate(padding_config):
        cut = max(-low, 0)
        padded = padded.sliced(axis, slice(cut, cut + wanted.shape[axis]))
    return padded


def _long_axes(shape: Shape) -> list[int]:
    return [axis for axis, size in enumerate(shape) if size != 1]
