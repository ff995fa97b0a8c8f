"""What the solvers of a section share: a root finder, and the direction of a load."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Int

from rkopt.parameters.units import Number
from rkopt.sections.stack import Pointwise, PointwiseMask

PointwiseFunction: TypeAlias = Callable[[Pointwise], Pointwise]

_NARROWEST = 2.0**-28
"""The share of the first bracket that is left. A secant step about squares that error."""
_MOST_STEPS = 100
"""Most searches take about 10. Halving alone would take 28, and a very flat root more."""


class _Point(NamedTuple):
    place: Pointwise
    residual: Pointwise


class _Bracket(NamedTuple):
    best: _Point
    opposite: _Point
    """The root lies between these two, of which `best` has the smaller residual."""
    previous: _Point
    """The best before, or the last that was tried."""
    last_moves: tuple[Pointwise, Pointwise]
    steps: Int[Array, ""]

    def towards(self, other: _Point) -> Pointwise:
        """From the best place to where its secant through the other point crosses zero."""
        place, residual = self.best
        return (other.place - place) * residual / (residual - other.residual)


def bracketed_root(residual: PointwiseFunction, start: Pointwise, length: float) -> Pointwise:
    """Where, within `length` of `start`, a residual turns from negative to positive.

    It acts entry by entry, by Dekker's method with Brent's safeguard: secants, and halving wherever
    they stray or do not shorten, so that it cannot fail at a kink.
    """
    narrowest = length * max(_NARROWEST, float(jnp.finfo(start.dtype).eps))

    def is_open(bracket: _Bracket) -> Bool[Array, ""]:
        width = abs(bracket.opposite.place - bracket.best.place)
        return (width > narrowest).any() & (bracket.steps < _MOST_STEPS)

    def narrowed(bracket: _Bracket) -> _Bracket:
        best, opposite, previous, (before_last, last), steps = bracket
        across = opposite.place - best.place
        width = abs(across)
        share = bracket.towards(previous) / across
        trusted = (share >= 0) & (share * width < jnp.minimum(width, before_last) / 2)
        # After the middle it tries the end that is left, since a secant needs its residual.
        share = jnp.where(trusted & (steps > 1), share, jnp.where(steps == 1, 1.0, 0.5))
        # A move of some length passes a root that is all but found, and so closes the bracket.
        least = jnp.minimum(narrowest / 2 / width, 0.5)
        share = jnp.clip(share, least, 1 - least)

        place = best.place + share * across
        found = _Point(place, residual(place))
        other = _choose((found.residual < 0) == (best.residual < 0), opposite, best)
        is_best = abs(found.residual) <= abs(other.residual)
        return _Bracket(
            best=_choose(is_best, found, other),
            opposite=_choose(is_best, other, found),
            previous=_choose(is_best, best, found),
            last_moves=(last, share * width),
            steps=steps + 1,
        )

    # Of the residuals at the ends only the signs are known.
    endless = jnp.full_like(start, jnp.inf)
    first = _Point(start, -endless)
    whole = _Bracket(
        first, _Point(start + length, endless), first, (endless, endless), jnp.array(0)
    )
    closed = jax.lax.while_loop(is_open, narrowed, whole)
    return closed.best.place + closed.towards(closed.opposite)


def _choose(condition: PointwiseMask, first: _Point, second: _Point) -> _Point:
    return jax.tree.map(partial(jnp.where, condition), first, second)


def root(residual: PointwiseFunction, start: Pointwise, length: float) -> Pointwise:
    """As `bracketed_root`, with derivatives of any order by the implicit function theorem."""

    def solve_tangent(linearised: PointwiseFunction, change: Pointwise) -> Pointwise:
        slope = linearised(jnp.ones_like(start))
        return change / jnp.where(slope == 0, 1.0, slope)

    solve = partial(bracketed_root, length=length)
    return jax.lax.custom_root(residual, start, solve, solve_tangent)


def zeros_for(*trees: tuple | ArrayLike) -> Pointwise:
    """Of the shape to which all their arrays broadcast."""
    shapes = [jnp.shape(leaf) for leaf in jax.tree.leaves(trees)]
    return jnp.zeros(jnp.broadcast_shapes(*shapes))


class LoadRay(NamedTuple):
    """A load as a vector (N, M / depth), in which both components are forces."""

    size: Pointwise
    axial: Pointwise
    """The first component of its unit vector."""
    bending: Pointwise
    """The second."""

    @classmethod
    def of(cls, normal: Number, moment: Number, depth: Number) -> "LoadRay":
        """No load at all counts as sagging, and has finite derivatives."""
        bending = moment / depth
        square = normal**2 + bending**2
        unloaded = square == 0
        size = jnp.sqrt(jnp.where(unloaded, 1.0, square))
        return cls(
            size=jnp.where(unloaded, 0.0, size),
            axial=jnp.where(unloaded, 0.0, normal / size),
            bending=jnp.where(unloaded, 1.0, bending / size),
        )
