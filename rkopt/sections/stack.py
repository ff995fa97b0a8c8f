"""A reinforced section as plain numbers, and the root finder that its solvers share."""

from collections.abc import Callable
from functools import partial, reduce
from itertools import accumulate
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from rkopt.parameters.record import InputError, Record, units_of
from rkopt.parameters.units import Number
from rkopt.sections.shapes import Layered, Section

_HALVINGS = 28


class Stack(NamedTuple):
    """Rectangles from the top down, with bars in either face. Arrays broadcast together."""

    widths: tuple[Number, ...]
    thicknesses: tuple[Number, ...]
    top_steel: Number
    bottom_steel: Number
    cover: Number
    stirrups: Number
    axis: Number
    """The depth below the top at which N acts and about which M is taken."""

    @classmethod
    def of(cls, section: Section, layers: int = 0) -> "Stack":
        """About the centroid of the outline. Empty layers are added to make up `layers`."""
        if not isinstance(section, Layered):
            raise InputError("section", "must be a rectangle, a T, an I or a box")
        for name in units_of(section):
            if isinstance(getattr(section, name), Record):
                raise InputError(name, "must be one number here: use `jax.vmap` for many sections")
        section.validate()
        parts = section.rectangles()
        widths, thicknesses = zip(
            *parts, *[(parts[-1][0], 0.0)] * (layers - len(parts)), strict=True
        )
        top, bottom, stirrups = (
            0.0 if area is None else area
            for area in (section.top_steel, section.bottom_steel, section.stirrups)
        )
        cover = section.depth / 20 if section.cover is None else section.cover
        return cls(widths, thicknesses, top, bottom, cover, stirrups, section.properties(1.0).top)

    @property
    def depth(self) -> Number:
        return reduce(jnp.add, self.thicknesses)

    @property
    def area(self) -> Number:
        return reduce(jnp.add, map(jnp.multiply, self.widths, self.thicknesses))

    @property
    def web(self) -> Number:
        """The least width: of a box, both webs together."""
        return reduce(jnp.minimum, self.widths)

    def layers(self) -> list[tuple[Number, Number, Number]]:
        """Each rectangle's width, and the depths of its upper and lower edges."""
        edges = [0.0, *accumulate(self.thicknesses)]
        return list(zip(self.widths, edges[:-1], edges[1:], strict=True))

    def bars(self, trace: float = 1e-9) -> list[tuple[Number, Number]]:
        """The area and the depth of the top bars, then of the bottom bars.

        Each face gains this `trace` of the section's area, so that no capacity is quite zero.
        """
        extra = trace * self.area
        return [
            (self.top_steel + extra, self.cover),
            (self.bottom_steel + extra, self.depth - self.cover),
        ]

    def turned(self, over: Any) -> "Stack":
        """Upside down wherever `over` is true."""
        mirror = Stack(
            self.widths[::-1], self.thicknesses[::-1], self.bottom_steel, self.top_steel,
            self.cover, self.stirrups, self.depth - self.axis,
        )  # fmt: skip
        return jax.tree.map(lambda a, b: a if a is b else jnp.where(over, a, b), mirror, self)


def bisect(residual: Callable[[Any], Any], start: Any, length: float) -> Any:
    """Where, within `length` of `start`, a residual turns from negative to positive.

    It acts entry by entry. Halving cannot fail at a kink, and one secant step ends it.
    """

    def halve(_: Any, state: Any) -> Any:
        left, step, below, above = state
        value = residual(left + step / 2)
        short = value < 0
        left = jnp.where(short, left + step / 2, left)
        return left, step / 2, jnp.where(short, value, below), jnp.where(short, above, value)

    one = jnp.ones_like(start)
    state = (start, jnp.asarray(length, float), -one, one)
    left, step, below, above = jax.lax.fori_loop(0, _HALVINGS, halve, state)
    return left + step * below / (below - above)


def root(residual: Callable[[Any], Any], start: Any, length: float) -> Any:
    """As `bisect`, with derivatives of any order by the implicit function theorem."""

    def divide(linear: Callable[[Any], Any], change: Any) -> Any:
        slope = linear(jnp.ones_like(start))
        return change / jnp.where(slope == 0, 1.0, slope)

    return jax.lax.custom_root(residual, start, partial(bisect, length=length), divide)


def zeros_for(*trees: Any) -> Any:
    """Of the shape to which all their arrays broadcast."""
    return jnp.zeros(jnp.broadcast_shapes(*map(jnp.shape, jax.tree.leaves(trees))))


def heading(normal: Number, moment: Number, depth: Number) -> tuple[Any, Any, Any]:
    """The size of (N, M / depth), and its direction. No load counts as sagging."""
    x, y = normal, moment / depth
    square = x**2 + y**2
    idle = square == 0
    size = jnp.sqrt(jnp.where(idle, 1.0, square))
    return (
        jnp.where(idle, 0.0, size),
        jnp.where(idle, 0.0, x / size),
        jnp.where(idle, 1.0, y / size),
    )
