"""Sections that are stacks of rectangles, plain or reinforced: rectangle, T, I and box."""

from abc import abstractmethod
from typing import Annotated, ClassVar, NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from rkopt.parameters.record import InputError, StandIn
from rkopt.parameters.units import Length, Number, Size, Unit
from rkopt.sections.catalogues.catalogue import Making
from rkopt.sections.shapes import torsion
from rkopt.sections.shapes.box_torsion import of_box
from rkopt.sections.shapes.lateral import LateralProperties, StressPoints
from rkopt.sections.shapes.polygon import BarLayer, Polygon, stacked_corners
from rkopt.sections.shapes.properties import Properties
from rkopt.sections.shapes.section import Section
from rkopt.sections.shapes.steel import IShape, SteelShape, WeldedBox
from rkopt.sections.shapes.walls import Wall

SteelArea: TypeAlias = Annotated[Number, Unit("m^2", "non_negative", varies=True, plausible=(0, 1))]
Stirrups: TypeAlias = Annotated[
    Number, Unit("m^2/m", "non_negative", varies=True, plausible=(0, 0.1))
]

_SHEAR_COEFFICIENT = 5 / 6
"""Of a solid rectangle."""


class AreaElement(NamedTuple):
    """A rectangle or a layer of bars, as it enters the parallel-axis theorem."""

    area: Number
    level: Number
    """Of its centroid, measured downwards."""
    own_inertia: Number = 0.0


class Layered(Section):
    """A stack of rectangles, with optional bars `cover` (to their centres) inside either face."""

    width: Size
    depth: Size
    top_steel: SteelArea | None = None
    bottom_steel: SteelArea | None = None
    stirrups: Stirrups | None = None
    """The area of all their upright legs, per length of the member."""
    cover: Length | None = None
    """From either face to the centres of its bars."""

    def rectangles(self) -> list[tuple[Number, Number]]:
        """Width and thickness of each rectangle, from the top down."""
        return [(self.width, self.depth)]

    def between_webs(self) -> Number:
        """The clear width, where there are two."""
        return 0.0

    def bars(self) -> list[tuple[Number, Number]]:
        """Area of each layer of steel, and its depth below the top."""
        layers = []
        if self.top_steel is not None:
            layers.append((self.top_steel, self._stated_cover()))
        if self.bottom_steel is not None:
            layers.append((self.bottom_steel, self.depth - self._stated_cover()))
        return layers

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        rectangles = self._rectangle_elements()
        # Each bar takes the place of concrete that the rectangles have counted.
        bars = [AreaElement((modular_ratio - 1) * area, level) for area, level in self.bars()]
        elements = rectangles + bars

        area = sum(each.area for each in elements)
        centroid = sum(each.area * each.level for each in elements) / area
        inertia = sum(
            each.own_inertia + each.area * (each.level - centroid) ** 2 for each in elements
        )
        return Properties.of(
            area=area,
            inertia=inertia,
            shear_area=self._shear_area(),
            top=centroid,
            depth=self.depth,
            gross_area=sum(each.area for each in rectangles),
            steel_area=self._steel_area(),
        )

    def _centroid(self) -> Number:
        """Of the outline, below the top face."""
        rectangles = self._rectangle_elements()
        first_moment = sum(each.area * each.level for each in rectangles)
        return first_moment / sum(each.area for each in rectangles)

    def _rectangle_elements(self) -> list[AreaElement]:
        elements = []
        upper_edge: Number = 0.0
        for width, thickness in self.rectangles():
            level = upper_edge + thickness / 2
            elements.append(AreaElement(width * thickness, level, width * thickness**3 / 12))
            upper_edge = upper_edge + thickness
        return elements

    def _steel_area(self) -> Number:
        """The volume of bars and stirrups per length."""
        bars = sum((area for area, _ in self.bars()), 0.0)
        if self.stirrups is None:
            return bars
        # Each leg comes with one crossing of the web, and a hook.
        cover = self._stated_cover()
        leg_length = (self.depth - cover) + (self._web() - cover)
        return bars + self.stirrups * leg_length

    def _stated_cover(self) -> Number:
        if self.cover is None:
            raise InputError("cover", "is needed with steel: from the face to the bars' centres")
        return self.cover

    def _web(self) -> Number:
        return self.width

    def _shear_area(self) -> Number:
        return _SHEAR_COEFFICIENT * self.width * self.depth

    def polygon(self) -> Polygon:
        widths, thicknesses = np.array(self.rectangles(), dtype=float).T
        return Polygon(
            outline=stacked_corners(widths, thicknesses),
            bars=self._bar_layers(widths),
            stirrups=None if self.stirrups is None else float(self.stirrups),
        )

    def _bar_layers(self, widths: Float[np.ndarray, " rectangles"]) -> tuple[BarLayer, ...]:
        layers = []
        for area, level in self.bars():
            width = widths[0] if level < self.depth / 2 else widths[-1]
            length = max(width - 2 * float(self._stated_cover()), width / 2)
            layers.append(BarLayer(float(area), float(level), length, width))
        return tuple(layers)

    def fit_ratios(self) -> list[Number]:
        return [] if self.cover is None else [2 * self.cover / self.depth]

    def is_reinforced(self) -> bool:
        return any(area is not None for area in (self.top_steel, self.bottom_steel, self.stirrups))

    def has_stirrups(self) -> bool:
        return self.stirrups is not None

    def validate(self) -> None:
        if self.is_reinforced():
            self._stated_cover()


class Rectangle(Layered):
    """A solid rectangle."""

    kind = "rectangle"

    def lateral_properties(self) -> LateralProperties:
        twisting = torsion.of_rectangle(self.width, self.depth)
        return LateralProperties.of(
            lateral_inertia=self.depth * self.width**3 / 12,
            torsion_constant=twisting.constant,
            warping_constant=twisting.warping,
            polar_radius_squared=(self.width**2 + self.depth**2) / 12,
        )

    def stress_points(self) -> StressPoints:
        return StressPoints.of_rectangle(self.width, self.depth)

    def is_doubly_symmetric(self) -> bool:
        return True


class Flanged(Layered):
    """Flanges of thickness `flange` on one or more webs, each of thickness `web`."""

    _webs: ClassVar[int] = 1
    web: Size
    flange: Size

    def _web(self) -> Number:
        return self.web

    def has_flanges(self) -> bool:
        return True

    def _shear_area(self) -> Number:
        return self._webs * self.web * self.depth

    def fit_ratios(self) -> list[Number]:
        top_flange, (all_webs, clear_depth), *bottom_flange = self.rectangles()
        flanges_in_depth = 1 - clear_depth / self.depth
        webs_in_flanges = [all_webs / width for width, _ in (top_flange, *bottom_flange)]
        return [flanges_in_depth, *webs_in_flanges, *super().fit_ratios()]

    def lateral_properties(self) -> LateralProperties:
        rectangles = self._rectangle_elements()
        lateral = self._lateral_inertias()
        centroid = self._centroid()
        heights = [centroid - each.level for each in rectangles]
        parts = list(zip(rectangles, heights, lateral, strict=True))
        inertia = sum(each.own_inertia + each.area * y**2 for each, y, _ in parts)
        twisting = self._torsion()
        shear_centre: Number = 0.0
        monosymmetry: Number = 0.0
        if not self.is_doubly_symmetric():
            shear_centre = centroid - twisting.shear_centre
            third_moment = sum(
                y * (each.area * y**2 + 3 * each.own_inertia + across) for each, y, across in parts
            )
            monosymmetry = third_moment / inertia - 2 * shear_centre
        return LateralProperties.of(
            lateral_inertia=sum(lateral),
            torsion_constant=twisting.constant,
            warping_constant=twisting.warping,
            polar_radius_squared=(inertia + sum(lateral)) / sum(each.area for each in rectangles),
            shear_centre=shear_centre,
            monosymmetry=monosymmetry,
        )

    def _lateral_inertias(self) -> list[Number]:
        """∫ z² dA of each rectangle."""
        return [thickness * width**3 / 12 for width, thickness in self.rectangles()]

    @abstractmethod
    def _torsion(self) -> torsion.Torsion: ...

    def stress_points(self) -> StressPoints:
        if self.is_doubly_symmetric():
            return StressPoints.of_rectangle(self.width, self.depth)
        # The inner edge of the wider flange is a corner of the outline's hull too.
        (top_width, top), *_, (bottom_width, bottom) = self.rectangles()
        y = self._centroid()
        upper = [(y, top_width / 2), (y - top, top_width / 2)]
        lower = [(y - self.depth + bottom, bottom_width / 2), (y - self.depth, bottom_width / 2)]
        return StressPoints.of(upper + lower)


class TSection(Flanged):
    """A flange on top of one web."""

    kind = "t"

    def rectangles(self) -> list[tuple[Number, Number]]:
        return [(self.width, self.flange), (self.web, self.depth - self.flange)]

    def _torsion(self) -> torsion.Torsion:
        flange = (self.width, self.flange)
        plates = torsion.Plates(*flange, self.web, self.depth - self.flange, *flange)
        return torsion.of_open(plates, flanges=1)

    def walls(self) -> list[Wall]:
        outstand, middle = (self.width - self.web) / 2, self.flange / 2
        return [
            Wall("flange", "outstand", outstand, self.flange, (middle, middle)),
            Wall(
                "web",
                "outstand",
                self.depth - self.flange,
                self.web,
                (self.flange, self.depth),
                on_axis=True,
            ),
        ]


class ISection(Flanged):
    """Two flanges on one web. The bottom flange is like the top one unless given."""

    kind = "i"
    bottom_width: Size | None = None
    bottom_flange: Size | None = None

    def rectangles(self) -> list[tuple[Number, Number]]:
        bottom_width = self.width if self.bottom_width is None else self.bottom_width
        bottom_flange = self.flange if self.bottom_flange is None else self.bottom_flange
        clear_depth = self.depth - self.flange - bottom_flange
        return [
            (self.width, self.flange),
            (self._webs * self.web, clear_depth),
            (bottom_width, bottom_flange),
        ]

    def _plates(self) -> torsion.Plates:
        top, (_, clear_depth), bottom = self.rectangles()
        return torsion.Plates(*top, self.web, clear_depth, *bottom)

    def _torsion(self) -> torsion.Torsion:
        return torsion.of_open(self._plates(), flanges=2)

    def is_doubly_symmetric(self) -> bool:
        """Traced sizes count as unlike, so only a bottom flange that is left out always passes."""
        return _alike(self.width, self.bottom_width) and _alike(self.flange, self.bottom_flange)

    def warps(self) -> bool:
        return True

    def steel_shape(self) -> SteelShape:
        return IShape(self.depth, self.width, self.web, self.flange, 0.0)

    def making(self) -> Making:
        return "welded"

    def walls(self) -> list[Wall]:
        top_width, top, web, clear_depth, bottom_width, bottom = self._plates()
        upper, lower = top / 2, self.depth - bottom / 2
        return [
            Wall("top flange", "outstand", (top_width - web) / 2, top, (upper, upper)),
            Wall("web", "internal", clear_depth, web, (top, self.depth - bottom), on_axis=True),
            Wall("bottom flange", "outstand", (bottom_width - web) / 2, bottom, (lower, lower)),
        ]


class Box(ISection):
    """Two flanges on two webs."""

    kind = "box"
    _webs = 2

    def between_webs(self) -> Number:
        (top, _), (webs, _), (bottom, _) = self.rectangles()
        return jnp.minimum(top, bottom) - webs

    def _lateral_inertias(self) -> list[Number]:
        top_width, top, web, clear_depth, bottom_width, bottom = self._plates()
        void = self.between_webs()
        webs = clear_depth * ((void + 2 * web) ** 3 - void**3) / 12
        return [top * top_width**3 / 12, webs, bottom * bottom_width**3 / 12]

    def _torsion(self) -> torsion.Torsion:
        return of_box(self._plates())

    def warps(self) -> bool:
        return False

    def steel_shape(self) -> SteelShape:
        return WeldedBox(self.depth, self.width, self.web, self.flange)

    def walls(self) -> list[Wall]:
        top_width, top, web, clear_depth, bottom_width, bottom = self._plates()
        upper, lower = (top / 2,) * 2, (self.depth - bottom / 2,) * 2
        void = self.between_webs()
        walls = [
            Wall("top flange", "internal", void, top, upper),
            Wall("web", "internal", clear_depth, web, (top, self.depth - bottom)),
            Wall("bottom flange", "internal", void, bottom, lower),
        ]
        if self.bottom_width is None:
            return walls
        # The narrower flange has an overhang of no width.
        return [
            *walls,
            Wall("top overhang", "outstand", (top_width - void) / 2 - web, top, upper),
            Wall("bottom overhang", "outstand", (bottom_width - void) / 2 - web, bottom, lower),
        ]

    def polygon(self) -> Polygon:
        widths, thicknesses = np.array(self.rectangles(), dtype=float).T
        # The webs stand flush with the narrower flange.
        widths[1] = min(widths[0], widths[2])
        void_width = widths[1:2] - 2 * float(self.web)
        void = stacked_corners(void_width, thicknesses[1:2], top=thicknesses[0])
        outline = stacked_corners(widths, thicknesses)
        return super().polygon()._replace(outline=outline, holes=(void,))


def _alike(top: Number | StandIn, bottom: Number | StandIn | None) -> bool:
    """Whether a size of the bottom flange is known to be that of the top flange."""
    if bottom is None:
        return True
    top_values, top_form = jax.tree.flatten(top)
    bottom_values, bottom_form = jax.tree.flatten(bottom)
    if any(isinstance(value, jax.core.Tracer) for value in top_values + bottom_values):
        return False
    same_form = str(top_form) == str(bottom_form)
    return same_form and all(map(np.array_equal, top_values, bottom_values))
