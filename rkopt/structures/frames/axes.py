"""The shapes that an arch or a curved member can take."""

from math import factorial
from types import ModuleType
from typing import Annotated, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.mesh import epsilon, gap
from rkopt.parameters.choices import Free
from rkopt.parameters.profiles import value_at
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Coordinate, Number, Unit

Parameters = Float[Array | np.ndarray, "*points"]

_UPRIGHT = np.pi / 2 + 1e-9
"""The steepest slope of an axis, with room for the rounding of an exact half circle."""
_NEAR_PARABOLA = 1e-3
"""A load ratio that exceeds 1 by less than this takes its k² from a series."""
_SERIES_TERMS = 15
"""Of cosh: enough for float64 at the greatest load ratio."""


class Chord(NamedTuple):
    """An axis runs from the origin to (`span`, `step`), and `rise` above that line at midspan."""

    span: Number
    rise: Number
    step: Number = 0.0
    symmetric: bool = False
    rescales: bool = True
    """False if the rise is a table's own."""

    @property
    def crown(self) -> tuple[Number, Number]:
        """x and y at midspan."""
        return self.span / 2, self.step / 2 + self.rise


class Curve(NamedTuple):
    """Points of an axis, and their rates of change with its parameter."""

    along: Float[Array | np.ndarray, "*points"]
    """x over the span."""
    y: Float[Array | np.ndarray, "*points"]
    d_along: Float[Array | np.ndarray, "*points"]
    d_y: Float[Array | np.ndarray, "*points"]


class Axis(Record):
    """The shape of an axis."""

    kind: ClassVar[str]
    for_arches_alone: ClassVar[bool] = False
    """Whether it needs more than a chord, so that a member of a frame cannot take it."""

    def height(self, xi: Number, chord: Chord) -> Number:
        """Height over rise, where `xi` runs from -1 to 1."""
        return 1 - xi**2

    def curve(self, t: Parameters, chord: Chord) -> Curve:
        """At these parameters, which run from 0 to 1."""
        xi = 2 * jnp.asarray(t) - 1
        height, slope = jax.jvp(lambda xi: self.height(xi, chord), (xi,), (jnp.full_like(xi, 2),))
        return Curve(
            along=t,
            y=chord.rise * height + chord.step * t,
            d_along=jnp.ones_like(xi),
            d_y=chord.rise * slope + chord.step,
        )

    def parameter(self, along: Number, chord: Chord) -> Number:
        """The parameter at this fraction of the span."""
        return along

    def kinks(self) -> list[Number]:
        """Fractions of the span at which the slope jumps."""
        return []

    def overhangs(self, chord: Chord) -> bool:
        """Whether it would lean out beyond its ends. Not for `jit`."""
        return False


class Parabola(Axis):
    """The thrust line of a load that is even in plan."""

    kind = "parabola"


class Circle(Axis):
    """A circular arc, up to a half circle. Its parameter runs evenly along the arc."""

    kind = "circle"

    def curve(self, t: Parameters, chord: Chord) -> Curve:
        slope, half_angle = _angles(chord, jnp)
        arc = jnp.sqrt(chord.span**2 + chord.step**2) / jnp.sinc(half_angle / np.pi)
        # The straight line from the start to each point.
        reach = arc * t * jnp.sinc(half_angle * t / np.pi)
        bearing = slope + half_angle * (1 - t)
        tangent = bearing - half_angle * t
        return Curve(
            along=reach * jnp.cos(bearing) / chord.span,
            y=reach * jnp.sin(bearing),
            d_along=arc * jnp.cos(tangent) / chord.span,
            d_y=arc * jnp.sin(tangent),
        )

    def parameter(self, along: Number, chord: Chord) -> Number:
        """The sine of a circle's slope runs evenly with x."""
        slope, half_angle = _angles(chord, jnp)
        curved = (jnp.abs(half_angle) > epsilon() ** 0.5) & (along > 0) & (along < 1)
        sine = (1 - along) * jnp.sin(slope + half_angle) + along * jnp.sin(slope - half_angle)
        turned = slope + half_angle - jnp.arcsin(jnp.where(curved, sine, 0.0))
        return jnp.where(curved, turned / jnp.where(curved, 2 * half_angle, 1.0), along)

    def overhangs(self, chord: Chord) -> bool:
        slope, half_angle = _angles(chord, np)
        return bool(half_angle + np.abs(slope) > _UPRIGHT)


def _angles(chord: Chord, xp: ModuleType) -> tuple[Number, Number]:
    """The slope of the chord, and the angle between chord and circle at either end."""
    to_crown = xp.arctan2(2 * chord.rise + chord.step, chord.span)
    from_crown = xp.arctan2(2 * chord.rise - chord.step, chord.span)
    return xp.arctan2(chord.step, chord.span), to_crown + from_crown


class Catenary(Axis):
    """Legay's axis: the thrust line of a load that grows with the depth below the crown."""

    kind = "catenary"
    load_ratio: Annotated[Number, Unit("", "positive", most=100)] = 2.0
    """The load per metre of span at the springings over that at the crown; 1 is the parabola."""

    def validate(self) -> None:
        if self.load_ratio < 1:
            raise InputError(
                "load_ratio", "must be 1 or more: the springings' load over the crown's"
            )

    def height(self, xi: Number, chord: Chord) -> Number:
        """1 - (cosh kξ - 1) / (cosh k - 1), where cosh k is the load ratio.

        As power series in k², it has no 0/0 at the parabola.
        """
        excess = self.load_ratio - 1
        near = excess <= _NEAR_PARABOLA
        exact = jnp.arccosh(jnp.where(near, 2.0, self.load_ratio)) ** 2
        square = jnp.where(near, excess * (2 - excess / 3 + 4 * excess**2 / 45), exact)
        series = jnp.array([1 / factorial(2 * n + 2) for n in reversed(range(_SERIES_TERMS))])
        return 1 - xi**2 * jnp.polyval(series, square * xi**2) / jnp.polyval(series, square)


class SplineAxis(Axis):
    """A parabola with a smooth correction that leaves the springings and the crown in place."""

    kind = "spline"
    bulge: Annotated[Number, Unit("", varies=True)] = Free(-0.6, 0.9, start=0.0, points=5)
    """With ξ from -1 to 1, the height is multiplied by 1 + ξ²·bulge; unless symmetric, ξ·bulge."""

    def height(self, xi: Number, chord: Chord) -> Number:
        if chord.symmetric:
            return (1 - xi**2) * (1 + xi**2 * value_at(self.bulge, 1 - jnp.abs(xi)))
        return (1 - xi**2) * (1 + xi * value_at(self.bulge, (1 + xi) / 2))


class ThrustLine(Axis):
    """The line that the dead load follows, with the arch's own weight and fill as they turn out."""

    kind = "thrust_line"
    for_arches_alone = True
    loads: tuple[str, ...] = ()
    """Unless listed: all weights and forces that always act."""


class Table(Axis):
    """An axis through measured points, which also place the arch."""

    kind = "table"
    for_arches_alone = True
    points: tuple[tuple[Coordinate, Coordinate], ...]
    """x and y, from the left springing to the right one."""
    smooth: bool = True
    """A curve whose slope at each point is that of the parabola through its neighbours."""

    def validate(self) -> None:
        if len(self.points) < 3:
            raise InputError("points", "needs three or more: both springings and the crown")
        x: np.ndarray = np.asarray(self.points)[:, 0]
        if (back := np.flatnonzero(np.diff(x) <= 0)).size:
            row = back[0] + 1
            cause = f"x must rise from left to right, but {x[row]:g} m follows {x[row - 1]:g} m"
            raise InputError(f"points.{row}", cause)

    def own_rise(self) -> Number:
        """At midspan, before it is scaled to any other."""
        return self._hermite(0.5, 0.5)[0]

    def curve(self, t: Parameters, chord: Chord) -> Curve:
        """Of the two halves of an arch. At a pointed crown, each takes the slope on its side."""
        height, slope = self._hermite(t, t + np.array([[-1], [1]]) * gap() / 16)
        scale = chord.rise / self.own_rise() if chord.rescales else 1.0
        y = height * scale + chord.step * t
        return Curve(along=t, y=y, d_along=jnp.ones_like(y), d_y=slope * scale + chord.step)

    def kinks(self) -> list[Number]:
        return [] if self.smooth else list(self._knots()[0][1:-1])

    def _knots(self) -> tuple[Float[Array, " knots"], Float[Array, " knots"]]:
        """The fractions of the span, and the heights above the chord."""
        x, y = (jnp.asarray(self.points) - jnp.asarray(self.points[0])).T
        return x / x[-1], y - y[-1] * x / x[-1]

    def _end_slopes(
        self, steps: Float[Array, " intervals"], secants: Float[Array, " intervals"]
    ) -> tuple[Float[Array, " intervals"], Float[Array, " intervals"]]:
        """At the start of each interval, and at its end."""
        if not self.smooth:
            return secants, secants
        inner = (secants[1:] * steps[:-1] + secants[:-1] * steps[1:]) / (steps[:-1] + steps[1:])
        at_start = jnp.concatenate([2 * secants[:1] - inner[:1], inner])
        at_end = jnp.concatenate([inner, 2 * secants[-1:] - inner[-1:]])
        return at_start, at_end

    def _hermite(self, along: Number, beside: Number) -> tuple[Array, Array]:
        """Height above the chord and its rate, in the interval that holds the fraction `beside`."""
        knots, heights = self._knots()
        steps = jnp.diff(knots)
        secants = jnp.diff(heights) / steps
        at_start, at_end = self._end_slopes(steps, secants)
        k = jnp.sum(jnp.asarray(beside)[..., None] >= knots[1:-1], axis=-1)
        s = (along - knots[k]) / steps[k]
        # How much steeper than the secant the cubic leaves and arrives.
        leaves = (at_start - secants)[k]
        arrives = (at_end - secants)[k]
        bulge = (1 - s) * (leaves * (1 - s) - arrives * s)
        height = heights[k] + steps[k] * s * (secants[k] + bulge)
        return height, secants[k] + leaves * (1 - s) * (1 - 3 * s) + arrives * s * (3 * s - 2)
