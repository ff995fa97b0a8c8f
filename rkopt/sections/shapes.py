"""Cross-sections and their elastic, uncracked properties."""

from typing import Annotated, ClassVar, Literal, NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.record import InputError, Record, units_of
from rkopt.parameters.units import Area, Inertia, Length, Number, Size, Unit

SteelArea: TypeAlias = Annotated[Number, Unit("m^2", "non_negative", varies=True, plausible=(0, 1))]
Stirrups: TypeAlias = Annotated[
    Number, Unit("m^2/m", "non_negative", varies=True, plausible=(0, 0.1))
]


class Properties(NamedTuple):
    """In SI, about the centroid, with any steel transformed into the section's own material.

    A property that does not limit the member is infinite: a rigid area, the inertia of a bar,
    the section moduli where no depth is known.
    """

    area: Float[Array, "*points"]
    inertia: Float[Array, "*points"]
    modulus_top: Float[Array, "*points"]
    """Bending moment per unit of stress in the top face, m³."""
    modulus_bottom: Float[Array, "*points"]
    shear_area: Float[Array, "*points"]
    top: Float[Array, "*points"]
    """Distance from the centroid to the top face."""
    depth: Float[Array, "*points"]
    gross_area: Float[Array, "*points"]
    """What is cast and weighs: the outline's area."""
    steel_area: Float[Array, "*points"]
    """The volume of bars and stirrups per length."""


class Section(Record):
    """A cross-section. Its top is on the left, looking along the member from its start."""

    kind: ClassVar[str]
    bends: ClassVar[bool] = True
    """False for a section that carries axial force alone."""
    outer_sizes: ClassVar[tuple[str, ...]] = ("width", "depth", "bottom_width")
    """The sizes that make room for its walls as they grow. Any other size takes up room."""

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        """Elastic properties; `modular_ratio` is the steel's modulus over the section's."""
        raise TypeError("choose a kind of section")

    def fit_ratios(self) -> list[Number]:
        """Ratios that exceed 1 where the walls no longer fit inside the outline."""
        return []

    def is_reinforced(self) -> bool:
        return False

    def has_stirrups(self) -> bool:
        return False

    def is_rigid(self) -> bool:
        """Whether its area is given as `rigid`."""
        return False

    def hides_bending_stress(self) -> bool:
        """Whether it bends, but has no depth from which the stress could follow."""
        return False

    def sizes(self) -> dict[str, Number]:
        """The numbers that describe it, by key, less those that are left out or `rigid`."""
        given = {name: getattr(self, name) for name in units_of(self)}
        return {name: size for name, size in given.items() if not isinstance(size, str | None)}

    def stiffened(self, factor: Number) -> "Section":
        """The section deepened until its inertia is `factor` times as large."""
        inertia = self.properties().inertia * factor
        section = self
        for _ in range(6):  # Newton's method on log I against log depth, which is nearly linear
            depth = section.depth  # type: ignore[attr-defined]
            now = section.properties().inertia
            slope = jnp.log(self.updated(depth=depth * 1.001).properties().inertia / now) / 1e-3
            section = self.updated(depth=depth * (inertia / now) ** (1 / slope))
        return section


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

    def bars(self) -> list[tuple[Number, Number]]:
        """Area of each layer of steel, and its depth below the top."""
        top = [] if self.top_steel is None else [(self.top_steel, self.cover)]
        if self.bottom_steel is None:
            return top
        return [*top, (self.bottom_steel, self.depth - self.cover)]

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        parts, level = [], 0.0  # area, depth of its centre, own inertia
        for width, thickness in self.rectangles():
            parts.append((width * thickness, level + thickness / 2, width * thickness**3 / 12))
            level = level + thickness
        gross = sum(area for area, _, _ in parts)
        parts += [((modular_ratio - 1) * area, z, 0.0) for area, z in self.bars()]
        area = sum(area for area, _, _ in parts)
        top = sum(area * z for area, z, _ in parts) / area
        inertia = sum(own + area * (z - top) ** 2 for area, z, own in parts)
        steel = sum(area for area, _ in self.bars())
        if self.stirrups is not None:  # each leg comes with one crossing of the web, and a hook
            steel += self.stirrups * ((self.depth - self.cover) + (self._web() - self.cover))
        return _properties(
            area, inertia, inertia / top, inertia / (self.depth - top), self._shear_area(),
            top, self.depth, gross, steel,
        )  # fmt: skip

    def _web(self) -> Number:
        return self.width

    def _shear_area(self) -> Number:
        return 5 / 6 * self.width * self.depth

    def fit_ratios(self) -> list[Number]:
        return [] if self.cover is None else [2 * self.cover / self.depth]

    def is_reinforced(self) -> bool:
        return any(area is not None for area in (self.top_steel, self.bottom_steel, self.stirrups))

    def has_stirrups(self) -> bool:
        return self.stirrups is not None

    def validate(self) -> None:
        if self.cover is None and self.is_reinforced():
            raise InputError("cover", "is needed with steel: from the face to the bars' centres")


class Rectangle(Layered):
    """A solid rectangle."""

    kind = "rectangle"


class Flanged(Layered):
    """Flanges of thickness `flange` on one or more webs, each of thickness `web`."""

    _webs: ClassVar[int] = 1
    web: Size
    flange: Size

    def _web(self) -> Number:
        return self.web

    def _shear_area(self) -> Number:
        return self._webs * self.web * self.depth

    def fit_ratios(self) -> list[Number]:
        top, (webs, clear), *bottom = self.rectangles()
        flanges = [webs / width for width, _ in (top, *bottom)]
        return [1 - clear / self.depth, *flanges, *super().fit_ratios()]


class TSection(Flanged):
    """A flange on top of one web."""

    kind = "t"

    def rectangles(self) -> list[tuple[Number, Number]]:
        return [(self.width, self.flange), (self.web, self.depth - self.flange)]


class ISection(Flanged):
    """Two flanges on one web. The bottom flange is like the top one unless given."""

    kind = "i"
    bottom_width: Size | None = None
    bottom_flange: Size | None = None

    def rectangles(self) -> list[tuple[Number, Number]]:
        width = self.width if self.bottom_width is None else self.bottom_width
        flange = self.flange if self.bottom_flange is None else self.bottom_flange
        clear = self.depth - self.flange - flange
        return [(self.width, self.flange), (self._webs * self.web, clear), (width, flange)]


class Box(ISection):
    """Two flanges on two webs."""

    kind = "box"
    _webs = 2


class Round(Section):
    """A solid circle of diameter `depth`."""

    kind = "round"
    depth: Size

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        area, top = np.pi * self.depth**2 / 4, self.depth / 2
        inertia = area * top**2 / 4
        modulus = inertia / top
        return _properties(area, inertia, modulus, modulus, 0.9 * area, top, self.depth, area, 0)


class Generic(Section):
    """A section known by its properties, symmetric about its centroid.

    A `rigid` area does not stretch and counts no material. Bending stress needs the `depth`.
    """

    kind = "generic"
    area: Area | Literal["rigid"]
    inertia: Inertia
    depth: Size | None = None
    shear_area: Area | None = None

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        area, gross = (np.inf, 0.0) if isinstance(self.area, str) else (self.area, self.area)
        depth = 0.0 if self.depth is None else self.depth
        modulus = np.inf if self.depth is None else 2 * self.inertia / depth
        shear = np.inf if self.shear_area is None else self.shear_area
        return _properties(area, self.inertia, modulus, modulus, shear, depth / 2, depth, gross, 0)

    def is_rigid(self) -> bool:
        return isinstance(self.area, str)

    def hides_bending_stress(self) -> bool:
        return self.depth is None

    def stiffened(self, factor: Number) -> Section:
        return self.updated(inertia=self.inertia * factor)


class Bar(Section):
    """A straight, pin-ended member that carries axial force alone."""

    kind = "bar"
    bends = False
    area: Area | Literal["rigid"]

    def is_rigid(self) -> bool:
        return isinstance(self.area, str)

    def properties(self, modular_ratio: Number = 1.0) -> Properties:
        area, gross = (np.inf, 0.0) if isinstance(self.area, str) else (self.area, self.area)
        return _properties(area, np.inf, np.inf, np.inf, np.inf, 0, 0, gross, 0)


def _properties(*values: Number) -> Properties:
    return Properties(*jnp.broadcast_arrays(*(jnp.asarray(v, dtype=float) for v in values)))
