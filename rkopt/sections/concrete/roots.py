"""What the solvers of a section share: a root finder, and the direction of a load."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
from jaxtyping import ArrayLike, Int

from rkopt.parameters.units import Number
from rkopt.sections.stack import Pointwise

PointwiseFunction: TypeAlias = Callable[[Pointwise], Pointwise]

_HALVINGS = 28
"""They leave a bracket of 4e-9 of its length, and a secant step about squares that error."""


class _Bracket(NamedTuple):
    start: Pointwise
    length: Pointwise
    at_start: Pointwise
    """The residual there, which is negative."""
    at_end: Pointwise


def bisect(residual: PointwiseFunction, start: Pointwise, length: float) -> Pointwise:
    """Where, within `length` of `start`, a residual turns from negative to positive.

    It acts entry by entry. Halving cannot fail at a kink, and one secant step ends it.
    """

    def halve(_: Int[ArrayLike, ""], bracket: _Bracket) -> _Bracket:
        half = bracket.length / 2
        middle = bracket.start + half
        at_middle = residual(middle)
        falls_short = at_middle < 0
        return _Bracket(
            start=jnp.where(falls_short, middle, bracket.start),
            length=half,
            at_start=jnp.where(falls_short, at_middle, bracket.at_start),
            at_end=jnp.where(falls_short, bracket.at_end, at_middle),
        )

    one = jnp.ones_like(start)
    whole = _Bracket(start, jnp.asarray(length, float), -one, one)
    last = jax.lax.fori_loop(0, _HALVINGS, halve, whole)
    return last.start + last.length * last.at_start / (last.at_start - last.at_end)


def root(residual: PointwiseFunction, start: Pointwise, length: float) -> Pointwise:
    """As `bisect`, with derivatives of any order by the implicit function theorem."""

    def solve_tangent(linearised: PointwiseFunction, change: Pointwise) -> Pointwise:
        slope = linearised(jnp.ones_like(start))
        return change / jnp.where(slope == 0, 1.0, slope)

    return jax.lax.custom_root(residual, start, partial(bisect, length=length), solve_tangent)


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
