"""The shapes that an arch or a curved member can take."""

from math import factorial
from typing import Annotated, Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.mesh import epsilon, gap
from rkopt.parameters.choices import Free
from rkopt.parameters.profiles import value_at
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Coordinate, Number, Unit


class Chord(NamedTuple):
    """An axis runs from the origin to (`span`, `step`), and `rise` above that line at midspan."""

    span: Number
    rise: Number
    step: Number = 0.0
    symmetric: bool = False


class Curve(NamedTuple):
    """Points of an axis, and their rates of change with its parameter."""

    along: Float[Array, "*points"]
    """x over the span."""
    y: Float[Array, "*points"]
    d_along: Float[Array, "*points"]
    d_y: Float[Array, "*points"]


class Axis(Record):
    """The shape of an axis."""

    kind: ClassVar[str]

    def _height(self, xi: Any, chord: Chord) -> Any:
        """Height over rise, where `xi` runs from -1 to 1."""
        return 1 - xi**2

    def _curve(self, t: Any, chord: Chord) -> Curve:
        xi = 2 * jnp.asarray(t) - 1
        height, slope = jax.jvp(lambda xi: self._height(xi, chord), (xi,), (jnp.full_like(xi, 2),))
        y, d_y = chord.rise * height + chord.step * t, chord.rise * slope + chord.step
        return Curve(t, y, jnp.ones_like(xi), d_y)

    def _parameter(self, along: Any, chord: Chord) -> Any:
        """The parameter at this fraction of the span."""
        return along

    def _kinks(self) -> list[Any]:
        """Fractions of the span at which the slope jumps."""
        return []


class Parabola(Axis):
    """The thrust line of a load that is even in plan."""

    kind = "parabola"


class Circle(Axis):
    """A circular arc, up to a half circle. Its parameter runs evenly along the arc."""

    kind = "circle"

    def _angles(self, chord: Chord) -> tuple[Any, Any]:
        """The slope of the chord, and the angle between chord and arc."""
        halves = (jnp.arctan2(2 * chord.rise + s * chord.step, chord.span) for s in (1, -1))
        return jnp.arctan2(chord.step, chord.span), sum(halves)

    def _curve(self, t: Any, chord: Chord) -> Curve:
        slope, half = self._angles(chord)
        length = jnp.sqrt(chord.span**2 + chord.step**2) / jnp.sinc(half / np.pi)
        reach, bearing = length * t * jnp.sinc(half * t / np.pi), slope + half * (1 - t)
        tangent = bearing - half * t
        return Curve(
            reach * jnp.cos(bearing) / chord.span,
            reach * jnp.sin(bearing),
            length * jnp.cos(tangent) / chord.span,
            length * jnp.sin(tangent),
        )

    def _parameter(self, along: Any, chord: Chord) -> Any:
        slope, half = self._angles(chord)
        curved = (jnp.abs(half) > epsilon() ** 0.5) & (along > 0) & (along < 1)
        sine = (1 - along) * jnp.sin(slope + half) + along * jnp.sin(slope - half)
        turned = slope + half - jnp.arcsin(jnp.where(curved, sine, 0.0))
        return jnp.where(curved, turned / jnp.where(curved, 2 * half, 1.0), along)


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

    def _height(self, xi: Any, chord: Chord) -> Any:
        # Power series in k², where cosh k is the load ratio, have no 0/0 at the parabola.
        excess = self.load_ratio - 1
        far = jnp.arccosh(jnp.where(excess > 1e-3, self.load_ratio, 2.0)) ** 2
        square = jnp.where(excess > 1e-3, far, excess * (2 - excess / 3 + 4 * excess**2 / 45))
        series = jnp.array([1 / factorial(2 * n + 2) for n in range(14, -1, -1)])
        return 1 - xi**2 * jnp.polyval(series, square * xi**2) / jnp.polyval(series, square)


class SplineAxis(Axis):
    """A parabola with a smooth correction that leaves the springings and the crown in place."""

    kind = "spline"
    bulge: Annotated[Number, Unit("", varies=True)] = Free(-0.6, 0.9, start=0.0, points=5)
    """With ξ from -1 to 1, the height is multiplied by 1 + ξ²·bulge; unless symmetric, ξ·bulge."""

    def _height(self, xi: Any, chord: Chord) -> Any:
        if chord.symmetric:
            return (1 - xi**2) * (1 + xi**2 * value_at(self.bulge, 1 - jnp.abs(xi)))
        return (1 - xi**2) * (1 + xi * value_at(self.bulge, (1 + xi) / 2))


class ThrustLine(Axis):
    """The line that the dead load follows, with the arch's own weight and fill as they turn out."""

    kind = "thrust_line"
    loads: tuple[str, ...] = ()
    """Unless listed: all weights and forces that always act."""


class Table(Axis):
    """An axis through measured points, which also place the arch."""

    kind = "table"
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

    def _own(self) -> tuple[Any, Any]:
        """The fractions of the span, and the heights above the chord."""
        x, y = (jnp.asarray(self.points) - jnp.asarray(self.points[0])).T
        return x / x[-1], y - y[-1] * x / x[-1]

    def _hermite(self, along: Any, beside: Any) -> tuple[Any, Any]:
        """Height above the chord and its rate, in the interval that holds the fraction `beside`."""
        knots, heights = self._own()
        steps = jnp.diff(knots)
        slopes = first = last = jnp.diff(heights) / steps
        if self.smooth:
            inner = (slopes[1:] * steps[:-1] + slopes[:-1] * steps[1:]) / (steps[:-1] + steps[1:])
            first = jnp.concatenate([2 * slopes[:1] - inner[:1], inner])
            last = jnp.concatenate([inner, 2 * slopes[-1:] - inner[-1:]])
        k = jnp.sum(jnp.asarray(beside)[..., None] >= knots[1:-1], axis=-1)
        s, a, b = (along - knots[k]) / steps[k], (first - slopes)[k], (last - slopes)[k]
        height = heights[k] + steps[k] * s * (slopes[k] + (1 - s) * (a * (1 - s) - b * s))
        return height, slopes[k] + a * (1 - s) * (1 - 3 * s) + b * s * (3 * s - 2)

    def _rise(self) -> Any:
        return self._hermite(0.5, 0.5)[0]

    def _curve(self, t: Any, chord: Chord) -> Curve:
        # At a pointed crown, each half of the arch takes the slope on its own side.
        height, slope = self._hermite(t, t + np.array([[-1], [1]]) * gap() / 16)
        scale = 1.0 if chord.rise is None else chord.rise / self._rise()
        y, d_y = scale * height + chord.step * t, scale * slope + chord.step
        return Curve(t, y, jnp.ones_like(y), d_y)

    def _kinks(self) -> list[Any]:
        return [] if self.smooth else list(self._own()[0][1:-1])
