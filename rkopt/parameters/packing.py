"""A tree of records as one vector of numbers, and its free numbers as one vector of variables.

Only the `Layout` is static, so a changed span, limit, bound or start compiles nothing.
"""

from math import prod
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from rkopt.parameters.choices import Free, substitute
from rkopt.parameters.profiles import Spline

Numbers = Float[ArrayLike, " numbers"]
Fractions = Float[ArrayLike, " variables"]
"""Each variable's place between its bounds, from 0 to 1."""


class Layout(NamedTuple):
    """All of a tree but its numbers."""

    tree: Any
    shapes: tuple[tuple[int, ...], ...]

    @property
    def size(self) -> int:
        return sum(map(prod, self.shapes))

    def indices(self) -> Any:
        """The tree, with each number replaced by its place in the vector."""
        ends = np.cumsum([prod(shape) for shape in self.shapes])
        places = np.split(np.arange(self.size), ends[:-1]) if self.shapes else []
        return self.tree.unflatten(map(np.reshape, places, self.shapes))


def pack(tree: Any) -> tuple[Layout, Numbers]:
    """The numbers are NumPy's unless some are traced."""
    leaves, structure = jax.tree.flatten(tree)
    layout = Layout(structure, tuple(np.shape(leaf) for leaf in leaves))
    traced = [isinstance(leaf, jax.core.Tracer) for leaf in leaves]
    known = [np.zeros(v.shape) if t else v for v, t in zip(leaves, traced, strict=True)]
    numbers = np.concatenate([[], *map(np.ravel, known)]).astype(float)
    if not any(traced):
        return layout, numbers
    # A large frame has thousands of leaves: too many to handle singly, or to compile in one stack.
    alike: dict[Any, list[int]] = {}
    for k in np.flatnonzero(traced).tolist():
        alike.setdefault((leaves[k].shape, leaves[k].dtype), []).append(k)
    firsts = np.cumsum([0, *map(prod, layout.shapes)])
    places = [np.add.outer(firsts[ks], range(prod(shape))) for (shape, _), ks in alike.items()]
    blocks = [ks[first : first + 64] for ks in alike.values() for first in range(0, len(ks), 64)]
    values = [jnp.stack([leaves[k] for k in block]).astype(float) for block in blocks]
    where = np.concatenate([each.ravel() for each in places]).astype(int)
    return layout, jnp.asarray(numbers).at[where].set(jnp.concatenate(values, axis=None))


def fill(indices: Any, numbers: Any, values: Any = ()) -> Any:
    """A tree of indices as a tree of numbers. Indices beyond `numbers` point into `values`."""
    both = numbers
    if len(values):
        xp: Any = np if isinstance(numbers, np.ndarray) and isinstance(values, np.ndarray) else jnp
        both = xp.concatenate([numbers, values])

    def pick(index: np.ndarray) -> Any:
        # A number that is given must not seem to depend on the variables, or derivatives would
        # be carried through everything that it touches.
        source, index = both if np.any(index >= len(numbers)) else numbers, index.astype(int)
        if index.ndim == 1 and index.size and np.all(np.diff(index) == 1):
            return source[index[0] : index[-1] + 1]
        return source[index if index.ndim else int(index)]

    return jax.tree.map(pick, indices)


class Variables:
    """The free numbers of a layout.

    Those with a positive lower bound are searched in their logarithm, in which stress and volume
    are far nearer to linear.
    """

    def __init__(self, layout: Layout) -> None:
        self.places: dict[str, Int[np.ndarray, "*points"]] = {}
        """In the vector of variables, by dotted key."""
        bounds: list[np.ndarray] = [np.zeros((3, 0), int)]

        def vary(key: str, free: Free) -> Any:
            first, count = sum(b.shape[1] for b in bounds), free.points or 1
            places = np.arange(first, first + count).reshape((count,) if free.points else ())
            self.places[key] = places
            start = -1 if free.start is None else np.asarray(free.start)
            bounds.append(
                np.array([np.broadcast_to(i, count) for i in (free.min, free.max, start)])
            )
            indices: Any = layout.size + places
            return Spline(indices) if free.points else indices

        self.indices = substitute(layout.indices(), Free, vary)
        """The tree with nothing left free, to `fill`."""
        self._lower, self._upper, self._start = np.hstack(bounds)
        self.count = len(self._start)

    def _scale(self, numbers: Any) -> tuple[Any, Any, Any, Any]:
        xp: Any = np if isinstance(numbers, np.ndarray) else jnp
        lower, upper = self.bounds(numbers)
        growth = xp.log(xp.where(lower > 0, upper, 1.0) / xp.where(lower > 0, lower, 1.0))
        return xp, lower, upper, growth

    def values(self, numbers: Numbers, fractions: Fractions) -> Float[Array, " variables"]:
        xp, lower, upper, growth = self._scale(numbers)
        linear = lower + fractions * (upper - lower)
        return xp.where(lower > 0, lower * xp.exp(fractions * growth), linear)

    def bounds(self, numbers: Any) -> tuple[Any, Any]:
        return numbers[..., self._lower], numbers[..., self._upper]

    def widths(self, numbers: Numbers) -> Float[Array, " variables"]:
        """How far apart the bounds are, in a measure where a step of 1 is a large change."""
        xp, lower, _, growth = self._scale(numbers)
        return xp.where(lower > 0, xp.maximum(growth, 1e-6), 2.0)

    def start(self, numbers: Any) -> Fractions:
        """As given, or else midway between the bounds."""
        xp, lower, upper, growth = self._scale(numbers)
        start = xp.where(self._start < 0, (lower + upper) / 2, numbers[self._start])
        ratio = xp.where(lower > 0, start, 1.0) / xp.where(lower > 0, lower, 1.0)
        span = xp.where(lower > 0, growth, upper - lower)
        along = xp.where(lower > 0, xp.log(ratio), start - lower)
        return xp.clip(along / xp.where(span > 0, span, 1.0), 0, 1)

    def starts(self, numbers: Any, count: int, seed: int) -> Float[Any, "starts variables"]:
        """The usual start, then a seeded Latin hypercube of others.

        A size that varies starts as a straight taper, thicker at one end or the other, since those
        lead to different minima; a jagged start would only waste steps.
        """
        random, others = np.random.default_rng(seed), count - 1
        starts = np.zeros((count, self.count))
        for places in self.places.values():
            first, last = (
                (random.permutation(others) + random.random(others)) / max(others, 1) for _ in "ab"
            )
            starts[1:, places.ravel()] = 0.1 + 0.8 * np.linspace(first, last, places.size).T
        return self.start(numbers) * np.eye(count, 1) + starts
