"""Slices, transposes and broadcasts, which are most of a traced function, at no cost.

They only change how a node is looked at. However many follow one another, they are carried out
in one or two calls when the entries are needed, and a broadcast is mostly left to NumPy.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import partial
from math import prod
from operator import itemgetter, methodcaller
from typing import NamedTuple

import numpy as np

from rkopt.runtime.interpreter.graph import Graph, Kernel, Node, Shape

Region = tuple[range | int | None, ...]
"""An index into an array, with ranges for slices since those can be hashed."""
_Index = tuple[slice | int | None, ...]


class View(NamedTuple):
    """One array of the traced function."""

    node: Node
    shape: Shape
    dtype: np.dtype
    picks: tuple[range | int, ...]
    """What it takes along each axis of the node."""
    sources: tuple[int | None, ...]
    """For each of its own axes, that of the node; None if nothing changes along it."""

    @classmethod
    def of(cls, node: Node, dtype: np.dtype, shape: Shape | None = None) -> "View":
        """All of a node, broadcast to the shape."""
        picks = tuple([0 if size == 1 else range(size) for size in node.shape])
        sources = tuple([None if size == 1 else axis for axis, size in enumerate(node.shape)])
        return cls(node, node.shape if shape is None else shape, dtype, picks, sources)

    @property
    def compact_shape(self) -> Shape:
        """With 1 along the axes where nothing changes."""
        pairs = zip(self.shape, self.sources, strict=True)
        return tuple([1 if source is None else size for size, source in pairs])

    def sliced(self, axis: int, part: slice) -> "View":
        size = len(range(self.shape[axis])[part])
        picks = list(self.picks)
        sources = list(self.sources)
        if (source := sources[axis]) is not None:
            taken = picks[source][part]  # type: ignore[index]
            picks[source] = taken[0] if size == 1 else taken
            sources[axis] = None if size == 1 else source
        shape = (*self.shape[:axis], size, *self.shape[axis + 1 :])
        return View(self.node, shape, self.dtype, tuple(picks), tuple(sources))

    def with_axes(self, axes: Iterable[int]) -> "View":
        """These axes, in this order. Those that are left out must have one entry."""
        axes = list(axes)
        shape = tuple([self.shape[axis] for axis in axes])
        sources = tuple([self.sources[axis] for axis in axes])
        return View(self.node, shape, self.dtype, self.picks, sources)

    def broadcast(self, shape: Shape, places: Iterable[int]) -> "View":
        """`places` are those of its own axes in the new shape."""
        by_place = dict(zip(places, self.sources, strict=False))
        sources = tuple(map(by_place.get, range(len(shape))))
        return View(self.node, shape, self.dtype, self.picks, sources)

    def is_everywhere(self, number: float) -> bool:
        known = self.node.known
        return known is not None and known.size == 1 and known.item() == number


def constant(graph: Graph, values: np.ndarray) -> View:
    return View.of(graph.constant(values), values.dtype)


def compact(graph: Graph, view: View) -> Node:
    """Its entries, in its compact shape."""
    node = view.node
    shape = view.compact_shape
    order = [source for source in view.sources if source is not None]
    in_order = order == sorted(order)
    if in_order and shape == node.shape and View.of(node, view.dtype).picks == view.picks:
        return node

    region: list[range | int | None] = list(view.picks)
    if in_order:
        return graph.call(shape, [node], _taking, _with_new_axes(region, view.sources))
    region += [None] * (len(shape) - len(order))
    new_axes = iter(range(len(order), len(shape)))
    axes = [next(new_axes) if each is None else sorted(order).index(each) for each in view.sources]
    taken_shape = tuple([shape[axes.index(axis)] for axis in range(len(axes))])
    taken = node
    if taken_shape != node.shape or View.of(node, view.dtype).picks != view.picks:
        taken = graph.call(taken_shape, [node], _taking, tuple(region))
    return graph.call(shape, [taken], methodcaller, "transpose", 0, *[1 + axis for axis in axes])


def spread(graph: Graph, view: View, axes: Collection[int] | None = None) -> Node:
    """Its entries, written out along these axes or along all."""
    node = compact(graph, view)
    shape = view.shape
    if axes is not None:
        shape = tuple([(shape if i in axes else node.shape)[i] for i in range(len(shape))])
    if shape == node.shape:
        return node
    return assembled(graph, shape, view.dtype, [((), node)])


def assembled(
    graph: Graph, shape: Shape, dtype: np.dtype, parts: Sequence[tuple[Region, Node]]
) -> Node:
    """A new array, into whose regions these parts are written in turn."""
    regions, nodes = zip(*parts, strict=True)
    return graph.call(shape, nodes, _assembling, shape, dtype, regions)


def reshaped(graph: Graph, node: Node, shape: Shape) -> Node:
    if shape == node.shape:
        return node
    lanes = -1 if prod(shape) else 1  # an empty array is a constant
    return graph.call(shape, [node], methodcaller, "reshape", lanes, *shape)


def _with_new_axes(picks: Sequence[range | int | None], sources: Sequence[int | None]) -> Region:
    """The picks, with a new axis wherever a view that keeps their order has no source."""
    region: list[range | int | None] = []
    done = 0
    for source in sources:
        if source is None:
            region.append(None)
        else:
            region += picks[done : source + 1]
            done = source + 1
    return (*region, *picks[done:])


def _index(region: Region) -> _Index:
    """For NumPy, with all the lanes."""

    def as_slice(part: range) -> slice:
        return slice(part.start, part.stop if part.stop >= 0 else None, part.step)

    return (slice(None), *[as_slice(part) if isinstance(part, range) else part for part in region])


def _taking(region: Region) -> Kernel:
    return itemgetter(_index(region))


def _assembling(shape: Shape, dtype: np.dtype, regions: Sequence[Region]) -> Kernel:
    return partial(_assemble, shape, dtype, tuple(map(_index, regions)))


def _assemble(
    shape: Shape, dtype: np.dtype, regions: Sequence[_Index], *parts: np.ndarray
) -> np.ndarray:
    whole = np.empty((max(map(len, parts)), *shape), dtype)
    for region, part in zip(regions, parts, strict=False):
        whole[region] = part
    return whole
