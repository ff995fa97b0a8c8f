"""A tree of records as one vector of numbers, and its free numbers as one vector of variables.

Only the `Layout` is static, so a changed span, limit, bound or start compiles nothing.
"""

from collections.abc import Iterator
from math import prod
from types import ModuleType
from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jax.tree_util import PyTreeDef
from jaxtyping import Array, Bool, Float, Int, PyTree, Real

from rkopt.parameters.choices import Free, find, substitute
from rkopt.parameters.followers import Followers
from rkopt.parameters.profiles import Spline
from rkopt.parameters.ties import Ties

Numbers: TypeAlias = Float[Array | np.ndarray, " numbers"]
Fractions: TypeAlias = Float[Array | np.ndarray, " variables"]
"""Each variable's place between its bounds, from 0 to 1."""
_NumbersOfPoints: TypeAlias = Float[Array | np.ndarray, "*#points numbers"]
_VariablesOfPoints: TypeAlias = Float[Array | np.ndarray, "*#points variables"]
"""Of one model, or of many points of a sweep at once."""

_LEAVES_IN_A_STACK = 64  # a large frame has thousands: too many to handle singly, or to compile
_NO_START = -1  # in place of the index of a start
_LINEAR_WIDTH = 2.0  # a step of 1 then crosses half the range
_LEAST_WIDTH = 1e-6  # bounds may coincide, and the search divides by the width
_START_MARGIN = 0.1  # of the range: random starts keep clear of the bounds
_START_RANGE = 0.8  # what the two margins leave


class Layout(NamedTuple):
    """All of a tree but its numbers."""

    tree: PyTreeDef
    shapes: tuple[tuple[int, ...], ...]

    @property
    def size(self) -> int:
        return sum(map(prod, self.shapes))

    def indices(self) -> PyTree:
        """The tree, with each number replaced by its place in the vector."""
        ends = np.cumsum([prod(shape) for shape in self.shapes])
        places = np.split(np.arange(self.size), ends[:-1]) if self.shapes else []
        return self.tree.unflatten(map(np.reshape, places, self.shapes))


def pack(tree: PyTree) -> tuple[Layout, Numbers]:
    """The numbers are NumPy's unless some are traced."""
    leaves, structure = jax.tree.flatten(tree)
    layout = Layout(structure, tuple(np.shape(leaf) for leaf in leaves))
    traced = {}
    known = []
    for position, leaf in enumerate(leaves):
        if isinstance(leaf, jax.core.Tracer):
            traced[position] = leaf
            leaf = np.zeros(leaf.shape)
        known.append(np.ravel(leaf))
    numbers = np.concatenate([[], *known]).astype(float)
    if traced:
        return layout, _with_traced(numbers, layout, traced)
    return layout, numbers


def _with_traced(numbers: Numbers, layout: Layout, traced: dict[int, jax.core.Tracer]) -> Numbers:
    """The vector with the traced leaves, given by their positions in the tree, put in place."""
    alike: dict[tuple[tuple[int, ...], np.dtype], list[int]] = {}
    for position, leaf in traced.items():
        alike.setdefault((leaf.shape, leaf.dtype), []).append(position)
    offsets = np.cumsum([0, *map(prod, layout.shapes)])
    places = []
    stacks = []
    for (shape, _), positions in alike.items():
        places.append(np.add.outer(offsets[positions], range(prod(shape))).ravel())
        for first in range(0, len(positions), _LEAVES_IN_A_STACK):
            block = positions[first : first + _LEAVES_IN_A_STACK]
            stack = jnp.stack([traced[position] for position in block])
            stacks.append(stack.astype(float))
    where = np.concatenate(places).astype(int)
    return jnp.asarray(numbers).at[where].set(jnp.concatenate(stacks, axis=None))


def fill(indices: PyTree, numbers: Numbers) -> PyTree:
    """A tree of indices as a tree of numbers."""
    return _filled(indices, numbers, numbers, np.zeros(len(numbers), bool))


def _filled(
    indices: PyTree,
    given: Float[Array | np.ndarray, " _given"],
    everything: Float[Array | np.ndarray, " everything"],
    moving: Bool[np.ndarray, " everything"],
) -> PyTree:
    """Numbers that are not `moving` are the same in `given` as in `everything`."""

    def pick(index: Real[np.ndarray | np.generic, "*leaf"]) -> PyTree:
        # A number that is given must not seem to depend on the variables, or derivatives would
        # be carried through everything that it touches.
        places = np.asarray(index).astype(int)
        source = everything if moving[places].any() else given
        if places.ndim == 0:
            return source[int(places)]
        if places.ndim == 1 and places.size and np.all(np.diff(places) == 1):
            return source[places[0] : places[-1] + 1]  # cheaper to compile than a gather
        return source[places]

    return jax.tree.map(pick, indices)


class Variables:
    """The free numbers of a layout.

    Those with a positive lower bound are searched in their logarithm, in which stress and volume
    are far nearer to linear. A fraction f of the way between the bounds stands for

        lower · (upper / lower)^f      if lower > 0
        lower + f · (upper - lower)    otherwise
    """

    def __init__(self, layout: Layout) -> None:
        self.places: dict[str, Int[np.ndarray, "*points"]] = {}
        """In the vector of variables, by dotted key."""
        self.count = 0
        described = layout.indices()
        frees = find(described, Free)
        for key, free in frees.items():
            places = self.count + np.arange(free.points or 1)
            self.count += len(places)
            self.places[key] = places if free.points else places.reshape(())

        size = layout.size
        ties = Ties(described)
        self._followers = Followers(size, self.places)
        sources = [np.zeros((3, 0), int)]
        for key, free in frees.items():
            sources.append(
                _indices_of_bounds_and_start(ties.untied(free, self._followers.index, key))
            )
        self._lower, self._upper, self._start = np.hstack(sources)

        def vary(key: str, free: Free) -> PyTree:
            places = size + self.places[key]
            return Spline(places, free.taper) if free.points else places

        self.indices = substitute(ties.untied(described, self._followers.index), Free, vary)
        """The tree with nothing left free or following, to `fill`."""

    def fill(
        self,
        indices: PyTree,
        numbers: Numbers,
        values: Float[Array | np.ndarray, " variables"] | tuple[()] = (),
    ) -> PyTree:
        """The tree of `indices`, however it has been rearranged, with these numbers in it."""
        given = everything = self._given(numbers)
        if len(values):
            xp = _array_module(numbers) if isinstance(values, np.ndarray) else jnp
            everything = self._followers.appended_to(xp.concatenate([numbers, values]), xp)
        return _filled(indices, given, everything, self._followers.moving())

    def fill_each(
        self,
        indices: PyTree,
        numbers: Float[np.ndarray, "points numbers"],
        values: Float[np.ndarray, "points variables"],
    ) -> Iterator[PyTree]:
        """As `fill` at each of many points, in a fraction of the time. Not for `jit`."""
        everything = self._followers.appended_to(np.hstack([numbers, values]), np)
        places, tree = jax.tree.flatten(indices)
        leaves = [everything[:, np.asarray(place).astype(int)] for place in places]
        by_point = ([leaf[point] for leaf in leaves] for point in range(len(numbers)))
        return (jax.tree.unflatten(tree, own) for own in by_point)

    def bounds(self, numbers: _NumbersOfPoints) -> tuple[_VariablesOfPoints, _VariablesOfPoints]:
        """The lower and the upper."""
        given = self._given(numbers)
        return given[..., self._lower], given[..., self._upper]

    def values(
        self, numbers: _NumbersOfPoints, fractions: _VariablesOfPoints
    ) -> _VariablesOfPoints:
        """The variables in SI, at these fractions of the way between their bounds."""
        xp = _array_module(numbers)
        lower, upper = self.bounds(numbers)
        growth = _log_ratio(upper, lower)
        linear = lower + fractions * (upper - lower)
        return xp.where(lower > 0, lower * xp.exp(fractions * growth), linear)

    def widths(self, numbers: _NumbersOfPoints) -> _VariablesOfPoints:
        """How far apart the bounds are, in a measure where a step of 1 is a large change."""
        xp = _array_module(numbers)
        lower, upper = self.bounds(numbers)
        growth = _log_ratio(upper, lower)
        return xp.where(lower > 0, xp.maximum(growth, _LEAST_WIDTH), _LINEAR_WIDTH)

    def start(self, numbers: Numbers) -> Fractions:
        """As given, or else midway between the bounds."""
        xp = _array_module(numbers)
        lower, upper = self.bounds(numbers)
        midway = (lower + upper) / 2
        start = xp.where(self._start == _NO_START, midway, self._given(numbers)[self._start])
        whole = xp.where(lower > 0, _log_ratio(upper, lower), upper - lower)
        along = xp.where(lower > 0, _log_ratio(start, lower), start - lower)
        return xp.clip(along / xp.where(whole > 0, whole, 1.0), 0, 1)

    def starts(
        self, numbers: Numbers, count: int, seed: int
    ) -> Float[Array | np.ndarray, "starts variables"]:
        """The usual start, then a seeded Latin hypercube of others.

        A size that varies starts as a straight taper, thicker at one end or the other, since those
        lead to different minima; a jagged start would only waste steps.
        """
        random = np.random.default_rng(seed)
        others = np.zeros((count, self.count))
        for places in self.places.values():
            first = _one_in_each_stratum(random, count - 1)
            last = _one_in_each_stratum(random, count - 1)
            tapers = np.linspace(first, last, places.size).T
            others[1:, places.ravel()] = _START_MARGIN + _START_RANGE * tapers
        first_row = np.eye(count, 1)
        return self.start(numbers) * first_row + others

    def _given(self, numbers: _NumbersOfPoints) -> Float[Array | np.ndarray, "*#points _given"]:
        """With the numbers that follow them. Those that follow a variable mean nothing here."""
        if not len(self._followers):
            return numbers
        xp = _array_module(numbers)
        unknown = np.ones((*numbers.shape[:-1], self.count))
        return self._followers.appended_to(xp.concatenate([numbers, unknown], axis=-1), xp)


def _indices_of_bounds_and_start(free: Free) -> Int[np.ndarray, "3 points"]:
    """Of a free number whose fields hold their indices in the vector of numbers."""
    start = _NO_START if free.start is None else np.asarray(free.start)
    count = free.points or 1
    return np.array([np.broadcast_to(index, count) for index in (free.min, free.max, start)])


def _array_module(numbers: Float[Array | np.ndarray, "..."]) -> ModuleType:
    """With NumPy nothing compiles."""
    return np if isinstance(numbers, np.ndarray) else jnp


def _log_ratio(value: _VariablesOfPoints, lower: _VariablesOfPoints) -> _VariablesOfPoints:
    """ln(value / lower) where the lower bound is positive, and zero elsewhere."""
    xp = _array_module(lower)
    numerator = xp.where(lower > 0, value, 1.0)
    denominator = xp.where(lower > 0, lower, 1.0)
    return xp.log(numerator / denominator)


def _one_in_each_stratum(random: np.random.Generator, count: int) -> Float[np.ndarray, " strata"]:
    """A number in each of `count` equal parts of [0, 1], in random order."""
    return (random.permutation(count) + random.random(count)) / max(count, 1)
