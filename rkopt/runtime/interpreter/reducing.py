"""The primitives that work along an axis: sums, extremes and sorting."""

from functools import partial
from operator import itemgetter

import numpy as np

from rkopt.runtime.interpreter.graph import Kernel, Shape
from rkopt.runtime.interpreter.rules import RULES, Wanted, rule
from rkopt.runtime.interpreter.views import View, compact, spread


def _reduce(operation: np.ufunc, wanted: Wanted, operand: View, *, axes: Shape) -> View:
    graph, shape, dtype = wanted
    counts_repeats = operation in (np.add, np.multiply)
    node = spread(graph, operand, axes) if counts_repeats else compact(graph, operand)
    left = tuple(size for axis, size in enumerate(node.shape) if axis not in axes)
    return View.of(graph.call(left, [node], _reducing, operation, axes, dtype), dtype, shape)


def _reducing(operation: np.ufunc, axes: Shape, dtype: np.dtype) -> Kernel:
    reduce = partial(operation.reduce, axis=tuple(1 + axis for axis in axes), dtype=dtype)
    if operation.identity is None and dtype.kind == "f":  # for when there are no entries
        return partial(reduce, initial=-np.inf if operation is np.maximum else np.inf)
    return reduce


def _accumulate(
    operation: np.ufunc, wanted: Wanted, operand: View, *, axis: int, reverse: bool
) -> View:
    graph, shape, dtype = wanted
    direction = slice(None, None, -1 if reverse else 1)
    node = spread(graph, operand.sliced(axis, direction), [axis])
    node = graph.call(node.shape, [node], partial, _accumulated, operation, 1 + axis)
    return View.of(node, dtype, shape).sliced(axis, direction)


def _accumulated(operation: np.ufunc, axis: int, values: np.ndarray) -> np.ndarray:
    return operation.accumulate(values, axis, values.dtype)


def _find(
    search: Kernel, wanted: Wanted, operand: View, *, axes: Shape, index_dtype: np.dtype
) -> View:
    (axis,) = axes
    node = compact(wanted.graph, operand)
    left = node.shape[:axis] + node.shape[axis + 1 :]
    found = wanted.graph.call(left, [node], partial, _found, search, 1 + axis, index_dtype)
    return View.of(found, index_dtype, wanted.shape)


def _found(search: Kernel, axis: int, dtype: np.dtype, values: np.ndarray) -> np.ndarray:
    return search(values, axis).astype(dtype)


for _name, _operation in {
    "sum": np.add,
    "prod": np.multiply,
    "max": np.maximum,
    "min": np.minimum,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
}.items():
    RULES[f"reduce_{_name}"] = partial(_reduce, _operation)
    RULES[f"cum{_name}"] = partial(_accumulate, _operation)
RULES["argmax"] = partial(_find, np.argmax)
RULES["argmin"] = partial(_find, np.argmin)


@rule("sort")
def _sort(wanted: Wanted, *operands: View, dimension: int, num_keys: int) -> list[View]:
    graph, shape, _ = wanted
    nodes = [spread(graph, operand) for operand in operands]
    order = graph.call(shape, nodes[:num_keys], partial, _order, 1 + dimension)
    ordered = [graph.call(shape, [n, order], partial, _in_order, 1 + dimension) for n in nodes]
    return [View.of(node, each.dtype) for node, each in zip(ordered, operands, strict=True)]


def _order(axis: int, *keys: np.ndarray) -> np.ndarray:
    """It keeps the order of equals, and the first key counts most."""
    return np.lexsort(np.broadcast_arrays(*reversed(keys)), axis)


def _in_order(axis: int, values: np.ndarray, order: np.ndarray) -> np.ndarray:
    return np.take_along_axis(values, order, axis)


@rule("top_k")
def _top(wanted: Wanted, operand: View, *, k: int, axis: int) -> list[View]:
    graph, shape, dtype = wanted
    both = graph.call((), [spread(graph, operand)], partial, _largest, k, 1 + axis)
    values, places = (graph.call(shape, [both], itemgetter, part) for part in range(2))
    return [View.of(values, dtype), View.of(places, np.dtype(np.int32))]


def _largest(count: int, axis: int, values: np.ndarray) -> list[np.ndarray]:
    """With their places. NaN counts as the largest, and of equals the first comes first."""
    rising_from_the_end = np.argsort(np.flip(values, axis), axis, kind="stable")
    falling = values.shape[axis] - 1 - np.flip(rising_from_the_end, axis)
    places = falling.take(range(count), axis)
    return [np.take_along_axis(values, places, axis), places.astype(np.int32)]
