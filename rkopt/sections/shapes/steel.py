"""The doubly symmetric shapes of steelwork, with their fillets and their rounded corners.

Each is a sum of rectangles and spandrels, some of them taken away. A spandrel is what a quarter
circle leaves of its square. Area, inertias and plastic moduli are exact.
"""

from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np

from rkopt.parameters.units import Number
from rkopt.sections.shapes.polygon import Corners, Polygon
from rkopt.sections.shapes.walls import Wall

_SPANDREL_AREA = 1 - np.pi / 4
_SPANDREL_FIRST_MOMENT = 5 / 6 - np.pi / 4
_SPANDREL_INERTIA = 1 - 5 * np.pi / 16
"""Of radius 1, about a straight edge."""
_ARC = np.linspace(0, np.pi / 2, 13)


class AreaMoments(NamedTuple):
    """About an axis of symmetry: ∫ dA, ∫ |y| dA and ∫ y² dA."""

    area: Number
    plastic_modulus: Number
    inertia: Number

    def plus(self, other: "AreaMoments") -> "AreaMoments":
        return AreaMoments(*(one + two for one, two in zip(self, other, strict=True)))

    def less(self, other: "AreaMoments") -> "AreaMoments":
        return AreaMoments(*(one - two for one, two in zip(self, other, strict=True)))


class IShape(NamedTuple):
    """Two equal flanges on one web, with fillets of this `radius`. In m."""

    depth: Number
    width: Number
    web: Number
    flange: Number
    radius: Number

    @property
    def clear_depth(self) -> Number:
        return self.depth - 2 * self.flange

    def in_plane(self) -> AreaMoments:
        clear_depth = self.clear_depth
        plates = _rectangle(self.width, self.depth).less(
            _rectangle(self.width - self.web, clear_depth)
        )
        return plates.plus(_spandrels(self.radius, clear_depth / 2, inwards=True))

    def across(self) -> AreaMoments:
        flanges = _rectangle(2 * self.flange, self.width)
        plates = flanges.plus(_rectangle(self.clear_depth, self.web))
        return plates.plus(_spandrels(self.radius, self.web / 2, inwards=False))

    def shear_area(self) -> Number:
        """For shear strain."""
        return self.web * self.depth

    def plastic_shear_area(self, area: Number) -> Number:
        """Av of EN 1993-1-1, 6.2.6(3), given its whole area."""
        return area - (2 * self.width - self.web - 2 * self.radius) * self.flange

    def torsion_constant(self) -> Number:
        """As in the makers' tables, with the circle that fits into each junction."""
        _, width, web, flange, radius = self
        plates = 2 / 3 * (width - 0.63 * flange) * flange**3 + self.clear_depth * web**3 / 3
        circle = ((radius + web / 2) ** 2 + flange * (2 * radius + flange)) / (2 * radius + flange)
        return plates + 2 * web / flange * (0.145 + 0.1 * radius / flange) * circle**4

    def warping_constant(self) -> Number:
        return self.flange * self.width**3 * (self.depth - self.flange) ** 2 / 24

    def walls(self) -> list[Wall]:
        outstand = (self.width - self.web) / 2 - self.radius
        upper, lower = self.flange / 2, self.depth - self.flange / 2
        root = self.flange + self.radius
        levels = (root, self.depth - root)
        return [
            Wall("top flange", "outstand", outstand, self.flange, (upper, upper)),
            Wall("web", "internal", self.depth - 2 * root, self.web, levels, on_axis=True),
            Wall("bottom flange", "outstand", outstand, self.flange, (lower, lower)),
        ]

    def polygon(self) -> Polygon:
        depth, width, web, flange, radius = map(float, self)
        fillet = [web / 2 + radius, flange + radius] - radius * _quarter_circle()
        tip = np.array([[width / 2, 0], [width / 2, flange]])
        return Polygon(_mirrored(np.vstack([tip, fillet]), depth))


class RectangularTube(NamedTuple):
    """One thickness all round, with corners of an outer `radius` and an `inner_radius`. In m."""

    depth: Number
    width: Number
    wall: Number
    radius: Number
    inner_radius: Number

    def in_plane(self) -> AreaMoments:
        return self._moments(self.width, self.depth)

    def across(self) -> AreaMoments:
        return self._moments(self.depth, self.width)

    def _moments(self, breadth: Number, height: Number) -> AreaMoments:
        walls = 2 * self.wall
        hollow = _rounded(breadth - walls, height - walls, self.inner_radius)
        return _rounded(breadth, height, self.radius).less(hollow)

    def shear_area(self) -> Number:
        return 2 * self.wall * self.depth

    def plastic_shear_area(self, area: Number) -> Number:
        return area * self.depth / (self.width + self.depth)

    def torsion_constant(self) -> Number:
        """Bredt's, on the wall's midline, with the wall's own: as in EN 10210-2."""
        depth, width, wall = self.depth - self.wall, self.width - self.wall, self.wall
        radius = (self.radius + self.inner_radius) / 2
        perimeter = 2 * (depth + width) - (8 - 2 * np.pi) * radius
        enclosed = depth * width - (4 - np.pi) * radius**2
        return 4 * enclosed**2 * wall / perimeter + perimeter * wall**3 / 3

    def warping_constant(self) -> Number:
        return 0.0

    def walls(self) -> list[Wall]:
        corner = 1.5 * self.wall  # EN 1993-1-1, table 5.2, takes a side less three walls
        flange, web = self.width - 2 * corner, self.depth - 2 * corner
        upper, lower = self.wall / 2, self.depth - self.wall / 2
        return [
            Wall("top flange", "internal", flange, self.wall, (upper, upper)),
            Wall("web", "internal", web, self.wall, (corner, self.depth - corner)),
            Wall("bottom flange", "internal", flange, self.wall, (lower, lower)),
        ]

    def polygon(self) -> Polygon:
        depth, width, wall, radius, inner_radius = map(float, self)
        outline = _mirrored(_corner(width / 2, 0.0, radius), depth)
        hole = _mirrored(_corner(width / 2 - wall, wall, inner_radius), depth)
        return Polygon(outline, holes=(hole,))


class RoundTube(NamedTuple):
    """Of the outer diameter `depth`. In m."""

    depth: Number
    wall: Number

    @property
    def width(self) -> Number:
        return self.depth

    def in_plane(self) -> AreaMoments:
        diameter, wall = self.depth - self.wall, self.wall
        area = np.pi * wall * diameter
        plastic_modulus = wall * (diameter**2 + wall**2 / 3)
        return AreaMoments(area, plastic_modulus, area * (diameter**2 + wall**2) / 8)

    def across(self) -> AreaMoments:
        return self.in_plane()

    def shear_area(self) -> Number:
        return np.pi / 2 * self.wall * (self.depth - self.wall)

    def plastic_shear_area(self, area: Number) -> Number:
        return 2 / np.pi * area

    def torsion_constant(self) -> Number:
        return 2 * self.in_plane().inertia

    def warping_constant(self) -> Number:
        return 0.0

    def walls(self) -> list[Wall]:
        return [Wall("wall", "round", self.depth, self.wall, (0.0, self.depth))]

    def polygon(self) -> Polygon:
        radius, wall = float(self.depth) / 2, float(self.wall)
        return RectangularTube(2 * radius, 2 * radius, wall, radius, radius - wall).polygon()


class WeldedBox(NamedTuple):
    """Two equal flanges on two webs, which stand flush with their edges. In m."""

    depth: Number
    width: Number
    web: Number
    flange: Number

    def in_plane(self) -> AreaMoments:
        return _rectangle(self.width, self.depth).less(_rectangle(*self._hollow()))

    def across(self) -> AreaMoments:
        return _rectangle(self.depth, self.width).less(_rectangle(*self._hollow()[::-1]))

    def _hollow(self) -> tuple[Number, Number]:
        return self.width - 2 * self.web, self.depth - 2 * self.flange

    def plastic_shear_area(self, area: Number) -> Number:
        return area - 2 * self.width * self.flange

    def walls(self) -> list[Wall]:
        width, depth = self._hollow()
        upper, lower = self.flange / 2, self.depth - self.flange / 2
        return [
            Wall("top flange", "internal", width, self.flange, (upper, upper)),
            Wall("web", "internal", depth, self.web, (self.flange, self.depth - self.flange)),
            Wall("bottom flange", "internal", width, self.flange, (lower, lower)),
        ]


ProfileShape: TypeAlias = IShape | RectangularTube | RoundTube
SteelShape: TypeAlias = ProfileShape | WeldedBox


def inner_radius_of_cold_tube(radius: Number, wall: Number) -> Number:
    """A bent strip keeps its thickness round a corner."""
    return jnp.maximum(radius - wall, 0.0)


def _rectangle(breadth: Number, height: Number) -> AreaMoments:
    area = breadth * height
    first_moment = area * height / 4
    return AreaMoments(area, first_moment, first_moment * height / 3)


def _spandrels(radius: Number, distance: Number, inwards: bool) -> AreaMoments:
    """Four, each with a straight edge this far from the axis, and lying within or beyond it."""
    square = radius**2
    area = 4 * _SPANDREL_AREA * square
    about_edge = (-4 if inwards else 4) * _SPANDREL_FIRST_MOMENT * square * radius
    first_moment = area * distance + about_edge
    inertia = distance * (first_moment + about_edge) + 4 * _SPANDREL_INERTIA * square**2
    return AreaMoments(area, first_moment, inertia)


def _rounded(breadth: Number, height: Number, radius: Number) -> AreaMoments:
    return _rectangle(breadth, height).less(_spandrels(radius, height / 2, inwards=True))


def _quarter_circle() -> Corners:
    return np.column_stack([np.sin(_ARC), np.cos(_ARC)])


def _corner(side: float, level: float, radius: float) -> Corners:
    """The upper right one, from the top round to the side."""
    return [side - radius, level + radius] + radius * _quarter_circle() * [1, -1]


def _mirrored(upper_right: Corners, depth: float) -> Corners:
    right_side = np.vstack([upper_right, [0, depth] + upper_right[::-1] * [1, -1]])
    return np.vstack([right_side, right_side[::-1] * [-1, 1]])
