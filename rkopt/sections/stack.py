"""A reinforced section as plain numbers."""

from functools import reduce
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number
from rkopt.sections.shapes import Layered, Section

Pointwise: TypeAlias = Float[Array, "*#points"]
"""One value for each of many sections or loads, whose axes broadcast together."""
PointwiseMask: TypeAlias = Bool[ArrayLike, "*#points"]

_TRACE_OF_STEEL = 1e-9
"""As a share of the section's area: too little to show in a capacity, but it is never zero."""
_DEPTH_PER_COVER = 20
"""Places that trace of steel in a plain section, which has no cover."""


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
    between_webs: Number = 0.0
    """The clear width inside a box."""

    @classmethod
    def of(cls, section: Section, layers: int = 0) -> "Stack":
        """About the centroid of the outline. Empty layers are added to make up `layers`."""
        if not isinstance(section, Layered):
            raise InputError("section", "must be a rectangle, a T, an I or a box")
        if varying := section.varying_sizes():
            cause = "must be one number here: use `jax.vmap` for many sections"
            raise InputError(varying[0], cause)
        section.validate()

        rectangles = section.rectangles()
        lowest_width, _ = rectangles[-1]
        rectangles += [(lowest_width, 0.0)] * (layers - len(rectangles))
        return cls(
            widths=tuple(width for width, _ in rectangles),
            thicknesses=tuple(thickness for _, thickness in rectangles),
            top_steel=_or_zero(section.top_steel),
            bottom_steel=_or_zero(section.bottom_steel),
            cover=section.depth / _DEPTH_PER_COVER if section.cover is None else section.cover,
            stirrups=_or_zero(section.stirrups),
            axis=section.properties().top,
            between_webs=section.between_webs(),
        )

    @property
    def depth(self) -> Number:
        return reduce(jnp.add, self.thicknesses)

    @property
    def effective_depth(self) -> Number:
        """From either face to the bars of the other."""
        return self.depth - self.cover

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

    def bar_levels(self) -> tuple[Number, Number]:
        """The depths below the top of the top bars and of the bottom bars."""
        return self.cover, self.effective_depth

    def bars(self, trace: float = _TRACE_OF_STEEL) -> list[tuple[Number, Number]]:
        """The area and the depth of the top bars, then of the bottom bars.

        Each face gains this `trace` of the section's area, so that no capacity is quite zero.
        """
        extra = trace * self.area
        top_level, bottom_level = self.bar_levels()
        return [(self.top_steel + extra, top_level), (self.bottom_steel + extra, bottom_level)]

    def turned(self, over: PointwiseMask) -> "Stack":
        """Upside down wherever `over` is true."""
        upside_down = self._replace(
            widths=self.widths[::-1],
            thicknesses=self.thicknesses[::-1],
            top_steel=self.bottom_steel,
            bottom_steel=self.top_steel,
            axis=self.depth - self.axis,
        )

        def choose(turned: Number, upright: Number) -> Number:
            return upright if turned is upright else jnp.where(over, turned, upright)

        return jax.tree.map(choose, upside_down, self)


def _or_zero(area: Number | None) -> Number:
    return 0.0 if area is None else area
